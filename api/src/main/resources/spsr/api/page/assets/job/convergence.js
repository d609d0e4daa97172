// Live plots of the solver's iterations.

import { byId } from "../common/dom.js";
import { isSparse } from "../common/prior.js";
import { clear, empty, loading } from "../common/state.js";
import { memo } from "../common/store.js";
import { addPlot } from "./plot.js";
import { mapUnit } from "./units.js";

let plots;

export const showConvergence = memo((job, history) => {
  byId("convergence").hidden = history.length === 0 && job.status === "COMPLETED";
  byId("convergence-plots").hidden = history.length === 0;
  if (history.length === 0) return explain(job);
  plots ??= makePlots(job);
  clear(byId("convergence-state"));
  draw(history);
});

function explain(job) {
  const state = byId("convergence-state");
  const wait = { QUEUED: "Waiting for a worker", EXECUTING: "Waiting for the first iteration" }[job.status];
  if (!wait) empty(state, "The job stopped before its first iteration.");
  else if (state.textContent !== wait) loading(state, wait);
}

const draw = memo((history) => {
  const column = (name) => history.map((row) => row[name]);
  const iterations = column("iteration");
  plots.constraint([iterations, column("residualRatio"), iterations.map(() => 1)]);
  plots.norm?.([iterations, column("l1Norm")]);
  plots.change([iterations, column("fluxChange")]);
});

function makePlots(job) {
  const unit = mapUnit(job);
  const plot = (title, label, log, ...more) =>
    addPlot(byId("convergence-plots"), { title, x: "Iteration", log, lines: [{ label, colour: "--accent" }, ...more] });
  const change = () => plot("Change in the fluxes (Jy, rms)", "Change", true);
  byId("convergence-note").hidden = job.parameters.method === "joint" || !(job.parameters.bands?.length > 1);
  if (!isSparse(job)) {
    const fit = plot("χ² per pixel", "χ²", false);
    return { constraint: (columns) => fit(columns.slice(0, 2)), change: change() };
  }
  return {
    constraint: plot("Constraint (χ²/ε², a ratio)", "χ²/ε²", true, { label: "Target", colour: "--muted", dashed: true }),
    norm: plot(`ℓ₁ norm (${unit || "the map's unit"})`, "ℓ₁", false),
    change: change(),
  };
}
