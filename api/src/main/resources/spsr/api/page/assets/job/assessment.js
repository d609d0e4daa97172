// How good a detected list is: its completeness and purity, and the counts that follow.

import { byId } from "../common/dom.js";
import { significant } from "../common/format.js";
import { clear } from "../common/state.js";
import { memo } from "../common/store.js";
import { parseCsv } from "./csv.js";
import { loader, showCard } from "./loads.js";
import { addPlot } from "./plot.js";
import { summaryOf } from "./run.js";

const tablesOf = loader((whole, folder) =>
  Promise.all(["selection.csv", "counts.csv"].map(async (name) => parseCsv(await whole.file(folder + name, "text")))));

/** That of the job's own search, or else that of the band's. */
export function showAssessment(whole, band) {
  const folder = ["", `${band}/detection/`].find((place) => whole.has(`${place}selection.csv`));
  byId("assessment").hidden = folder === undefined;
  if (folder === undefined) return;
  const tables = showCard("assessment", tablesOf(whole, folder), "Loading the completeness and the counts");
  if (tables) draw(tables, summaryOf(whole).value?.[folder ? `detection.${band}` : "detection"]);
}

const draw = memo(([selection, counts], figures) => {
  clear(byId("assessment-plots"));
  const shares = (kind) => selection.filter((bin) => bin.kind === kind);
  plot({ title: "Completeness (%)", x: "True flux (Jy)" }, shares("completeness").map(({ low, high, share, share_err: error }) =>
    [Math.sqrt(low * high), 100 * share, 100 * error]), 100);
  plot({ title: "Purity (%)", x: "S/N at the start of the bin" }, shares("purity").map(({ low, share, share_err: error }) =>
    [Number(low), 100 * share, 100 * error]), 100);
  plot({ title: "Counts, dN/dS (per Jy and sr)", x: "True flux (Jy)", log: true }, counts.filter((bin) => bin.sources > 0).map((bin) =>
    [Math.sqrt(bin.low_jy * bin.high_jy), Number(bin.dn_ds_per_jy_sr), Number(bin.dn_ds_err_per_jy_sr)]));
  byId("assessment-note").textContent = figures?.medianDepthJy
    ? `${significant(figures.searchedAreaDeg2)} square degrees were searched. Half of them are 90% complete at ${significant(figures.medianDepthJy)} Jy.`
    : "";
});

/** Each bin is [x, value, error]. */
function plot(options, bins, most = Infinity) {
  const bound = (label) => ({ label, colour: "--muted", dashed: true });
  const lines = [{ label: "Value", colour: "--accent", points: true }, bound("−1σ"), bound("+1σ")];
  addPlot(byId("assessment-plots"), { ...options, lines, logX: true, height: 240 })([
    bins.map(([x]) => x),
    ...[0, -1, 1].map((side) => bins.map(([, value, error]) => Math.min(most, Math.max(0, value + side * error)))),
  ]);
}
