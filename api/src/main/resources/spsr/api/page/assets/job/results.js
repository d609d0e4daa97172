// Loads a completed job's results, and ties the sky, the table and the cut-outs to one chosen source.

import { get } from "../common/api.js";
import { byId } from "../common/dom.js";
import { attempt, empty, failed } from "../common/state.js";
import { showCutouts } from "./cutouts.js";
import { fluxTable } from "./flux-table.js";
import { showStopReason } from "./header.js";
import { JOB, linkedRow, linkRow } from "./route.js";
import { mark, offerSources, showSky } from "./sky.js";
import { loadSources } from "./sources.js";
import { showSpectrum } from "./spectrum.js";

export function showResults(job) {
  const hasPictures = "pictures.json" in job.results;
  byId("sky").hidden = byId("sources").hidden = false;
  byId("spectrum").hidden = !hasPictures;
  showStopReason().catch((problem) => failed(byId("action-state"), problem));
  attempt(byId("sources-state"), "Loading the fluxes", () => showSources(hasPictures));
  if (hasPictures) {
    attempt(byId("sky-state"), "Loading the maps", showSky);
    attempt(byId("spectrum-state"), "Loading the spectra", showSpectrum);
  } else {
    empty(byId("sky-state"), "This job was submitted with pictures=false, so it has no views, cut-outs or spectra.");
  }
}

async function showSources(hasPictures) {
  const [sources, pictures] = await Promise.all([loadSources(hasPictures), hasPictures && get(`${JOB}/pictures`)]);
  if (sources.length === 0) return empty(byId("sources-state"), "No source was found.");

  const table = fluxTable(sources, hasPictures, choose);

  function open(source) {
    table.select(source);
    if (pictures) {
      mark(source);
      showCutouts(source, pictures.cutoutWidthDeg);
    }
  }

  function choose(source) {
    linkRow(source.row);
    open(source);
  }

  const openLinked = () => open(sources[linkedRow() - 1] ?? table.first());
  byId("source-panes").hidden = false;
  offerSources(sources, choose);
  addEventListener("hashchange", openLinked);
  openLinked();
}
