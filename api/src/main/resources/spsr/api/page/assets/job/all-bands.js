// One source in every band: its spectrum, and its cut-outs before and after.

import { byId, element } from "../common/dom.js";
import { fixed, significant } from "../common/format.js";
import { failed } from "../common/state.js";
import { memo } from "../common/store.js";
import { decimalsFor } from "./columns.js";
import { parseCsv } from "./csv.js";
import { cutoutCanvas } from "./cutout-canvas.js";
import { fluxPlot } from "./flux-plot.js";
import { loader, showCard } from "./loads.js";
import { runOf } from "./run.js";

const surveyOf = loader(async (whole) => parseCsv(await whole.file("survey.csv", "text")));

/** For each band {cutouts} or {problem}, or nothing if it has no pictures. */
const cutoutsOf = loader(({ job }, bands, glon, glat) => Promise.all(bands.map(({ name }) => {
  const run = runOf(job, name);
  return run.has("pictures.json") && run.get("cutouts", { glon, glat }).then((cutouts) => ({ cutouts }), (problem) => ({ problem }));
})), { settleMilliseconds: 200 });

/** The bands are those of the job's summary, in order of frequency. The source may be still loading. */
export function showAllBands(whole, bands, source, isLoading) {
  byId("all-bands").hidden = !bands || !(isLoading || Number.isFinite(source?.glon));
  if (byId("all-bands").hidden) return;
  const rows = showCard("all-bands", isLoading ? {} : surveyOf(whole), "Loading the bands");
  if (rows) draw(bands, source.name, rows[source.row - 1], cutoutsOf(whole, bands, source.glon, source.glat).value);
}

const draw = memo((bands, sourceName, row, pictures) => {
  const points = bands.map(({ name, frequencyGhz }) => ({
    band: name,
    frequencyGhz,
    flux: parseFloat(row[`flux_jy_${name}`]),
    error: parseFloat(row[`flux_err_jy_${name}`]),
  }));
  const plotted = points.filter(({ frequencyGhz }) => frequencyGhz > 0);
  byId("all-bands-title").textContent = `${sourceName} in every band`;
  byId("spectral-index").textContent = [spectralIndex(row), row.kind && `Kind: ${row.kind}`].filter(Boolean).join(". ");
  byId("flux-plot").replaceChildren(plotted.length > 0 ? fluxPlot(plotted) : "No band has a frequency.");
  byId("band-cutouts").replaceChildren(...points.map((point, place) => figure(point, pictures?.[place])));
});

function figure({ band, frequencyGhz, flux, error }, picture) {
  const decimals = decimalsFor([error]);
  const figures = [fixed(flux, decimals), fixed(error, decimals)].filter(Boolean).join(" ± ");
  return element("figure", {},
    element("figcaption", {}, band, frequencyGhz > 0 && element("small", {}, ` ${significant(frequencyGhz)} GHz`)),
    element("p", {}, Number.isFinite(flux) ? `${figures} Jy` : "not measured"),
    ...(picture === false ? [] : panels(band, picture ?? {})));
}

function panels(band, { cutouts, problem }) {
  const place = element("div", { ariaBusy: cutouts || problem ? null : "true" });
  if (problem) failed(place, problem);
  if (!cutouts) return [place];
  const { skyScale, unit, widthDeg } = cutouts;
  place.append(...["before", "after"].map((panel) => cutoutCanvas(cutouts, panel, `Band ${band}, ${panel}`)));
  return [place, element("p", { className: "hint" },
    `${significant(widthDeg, 2)}° wide, ${significant(skyScale.min, 2)} to ${significant(skyScale.max, 2)} ${unit}`)];
}

function spectralIndex(row) {
  const [index, error] = [row.spectral_index, row.spectral_index_err].map(parseFloat);
  return Number.isFinite(index) ? `Spectral index ${fixed(index, 2)} ± ${fixed(error, 2)}` : "No spectral index could be fitted";
}
