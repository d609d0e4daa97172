// A completed job's results: those of the chosen band, with the sky, the table and the cut-outs at one source.

import { byId, whenChanged } from "../common/dom.js";
import { clear, empty, failed } from "../common/state.js";
import { switcher } from "../common/switcher.js";
import { showAllBands } from "./all-bands.js";
import { showAssessment } from "./assessment.js";
import { failedChecks, showChecks, showFailures } from "./checks.js";
import { showConventions } from "./conventions.js";
import { showSource } from "./cutouts.js";
import { showTable } from "./flux-table.js";
import { listingOf } from "./listing.js";
import { showCard, showProgress } from "./loads.js";
import { runOf, summaryOf } from "./run.js";
import { showSky } from "./sky.js";
import { sourcesOf } from "./sources.js";
import { showSpectrum } from "./spectrum.js";
import { change, view } from "./view.js";

/** Gives {band, summary} of the run that it shows, as far as they are known. */
export function showResults(job) {
  const whole = runOf(job, "");
  const survey = whole.has("survey.csv") ? showProgress("bands", summaryOf(whole), "Loading the bands") : {};
  if (!survey) return {};
  const runs = survey.bands?.map(({ name }) => runOf(job, name)) ?? [whole];
  const run = runs.find(({ band }) => band === view.band) ?? runs[0];
  const summary = summaryOf(run).value;

  byId("sources").hidden = false;
  const sources = showCard("sources", sourcesOf(run), "Loading the sources");
  const listing = sources?.length > 0 ? listingOf(sources) : null;
  byId("sources-body").hidden = !listing;
  byId("worst").disabled = !listing;
  const chooseBand = (band) => change({ band, row: listing?.open.row ?? view.row });
  showBands(runs, run, chooseBand);
  showFailures(runs, chooseBand);
  showChecks(run);
  showSky(run, listing);
  showSpectrum(run);
  showAssessment(whole, run.band);
  showAllBands(whole, survey.bands, listing?.open, !sources);
  showAbsence({ isEmpty: sources?.length === 0, ...strayLink(run, listing) });
  if (listing) {
    showTable(listing);
    showSource(run, listing);
    showConventions(summary ?? {});
  }
  return { band: run.band, summary };
}

function showBands(runs, shown, onChoose) {
  byId("bands").hidden = runs.length < 2;
  switcher(byId("band-switch"), runs.map(({ band }) => band), shown.band, onChoose);
  runs.forEach((run, place) => {
    const hasFailed = failedChecks(run).length > 0;
    Object.assign(byId("band-switch").children[place], { className: hasFailed ? "failed" : "", title: hasFailed ? "A check failed" : "" });
  });
}

/** The band or the row that the address names in vain. */
function strayLink(run, listing) {
  if (view.band !== "" && view.band !== run.band) return { stray: `the band ${view.band}` };
  return listing && view.row !== 0 && view.row !== listing.open.row ? { stray: `row ${view.row}` } : {};
}

const showAbsence = whenChanged(({ isEmpty, stray }) => {
  if (isEmpty) empty(byId("sources-absent"), "No source was found.");
  else if (stray) failed(byId("sources-absent"), { message: `The link names ${stray}, which this job does not have.` });
  else clear(byId("sources-absent"));
});

/** It waits until the cards have their heights, or the source would be pushed out of view again. */
export function revealLinkedSource() {
  if (!view.linked || byId("sources").hidden || document.querySelector(".card[aria-busy]:not([hidden])")) return;
  view.linked = false;
  byId("sources").scrollIntoView();
  byId("source").scrollIntoView({ block: "nearest" });
  byId("fluxes").querySelector("[aria-current] button")?.focus({ preventScroll: true });
}
