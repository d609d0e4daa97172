// The power spectrum outside the mask, before and after.

import { byId } from "../common/dom.js";
import { clear, empty } from "../common/state.js";
import { memo } from "../common/store.js";
import { loader, showCard } from "./loads.js";
import { addPlot } from "./plot.js";

const MAX_BINS = 128;

const spectrumOf = loader((run) => run.get("spectrum"));

export function showSpectrum(run) {
  byId("spectrum").hidden = !run.has("pictures.json");
  if (byId("spectrum").hidden) return;
  const spectrum = showCard("spectrum", spectrumOf(run), "Loading the spectra");
  if (spectrum) draw(spectrum);
}

const draw = memo(({ ell, before, after, unit, skyFraction }) => {
  clear(byId("spectrum-note"));
  clear(byId("spectrum-plots"));
  if (ell.length === 0) return empty(byId("spectrum-plots"), "No observed pixel lies outside the mask.");
  const width = Math.ceil(ell.length / MAX_BINS);
  const span = width * (ell[1] - ell[0]);
  const bandPowers = (cl) => binned(cl.map((power, i) => (ell[i] * (ell[i] + 1) * power) / (2 * Math.PI)), width);
  const [centres, was, is] = [binned(ell, width), bandPowers(before), bandPowers(after)];
  const plot = (options) => addPlot(byId("spectrum-plots"), { x: "Multipole ℓ", height: 240, ...options });
  plot({
    title: `ℓ(ℓ+1) Cℓ / 2π, in (${unit})²`,
    log: true,
    lines: [{ label: "Before", colour: "--contrast" }, { label: "After", colour: "--accent" }],
  })([centres, was, is]);
  plot({
    title: "Share of the power that was removed (%)",
    lines: [{ label: "Removed", colour: "--accent" }],
  })([centres, was.map((power, i) => 100 * (1 - is[i] / power))]);
  byId("spectrum-note").textContent = `Pseudo-spectra of ${(100 * skyFraction).toFixed(Math.max(1, -Math.floor(Math.log10(100 * skyFraction))))}% of the sky, divided by that `
    + `share${span > 1 ? `, in bins of ${span} multipoles` : ""}. The beam and the noise are still in them.`;
});

function binned(values, width) {
  return Array.from({ length: Math.ceil(values.length / width) }, (_, bin) => {
    const members = values.slice(bin * width, (bin + 1) * width);
    return members.reduce((sum, value) => sum + value) / members.length;
  });
}
