// The job's name, status, warnings and error, and what can be done with it.

import { Problem, send, url } from "../common/api.js";
import { byId, element, showFacts, whenChanged } from "../common/dom.js";
import { count, label, moment, runTime } from "../common/format.js";
import { clear, failed } from "../common/state.js";
import { badge, isActive } from "../common/status.js";
import { memo } from "../common/store.js";
import { abort, act, retry } from "./follow.js";
import { JOB } from "./route.js";
import { view } from "./view.js";

const STOP_REASONS = new Map([
  ["converged", "converged"],
  ["maxIterations", "at the limit of iterations"],
  ["constraintOutOfReach", "fluxes settled, constraint not met"],
]);

const showName = whenChanged((name) => {
  byId("name").textContent = name;
  document.title = `${name} · SPSR`;
});

const showStatus = whenChanged((status) => byId("status").replaceChildren(badge(status)));

const showSummary = whenChanged((facts) => showFacts(byId("facts"), facts));

const showWarnings = whenChanged((warnings) =>
  byId("warnings").replaceChildren(...warnings.map((warning) => element("li", { className: "notice" }, warning))));

const showError = whenChanged((error) => {
  if (!error) return clear(byId("error"));
  const cause = error.part ? `${label(error.part)}: ${error.cause}` : error.cause;
  failed(byId("error"), new Problem(0, { ...error, cause }));
});

const showActionProblem = memo((problem) => (problem ? failed(byId("action-state"), problem) : clear(byId("action-state"))));

/** The summary is that of the run that is shown, if there is one. */
export function showHeader(job, summary) {
  const { stage, iteration, resumedFromIteration } = (job.status !== "QUEUED" && job.progress) || {};
  showName(job.name);
  showStatus(job.status);
  showSummary([
    ["Method", job.parameters.method],
    ["Submitted", moment(job.createdAt)],
    ["Run time", runTime(job)],
    ["Iterations", iteration > 0 ? count(iteration) : null],
    ["Attempt", job.attempts > 1 ? job.attempts : null],
    ["Resumed from iteration", resumedFromIteration || null],
    ["Stage", job.status === "EXECUTING" ? stage : null],
    ["Stopped", STOP_REASONS.get(summary?.stopReason)],
  ]);
  showWarnings(job.warnings);
  showError(job.status === "ERROR" ? job.error : null);
  byId("again").href = url(`./?from=${job.id}`);
  showActionProblem(view.actionProblem);
  // Abort and Retry keep a place each, so that neither comes to lie under a click that was meant for the other.
  byId("abort").hidden = byId("retry").hidden = job.status === "COMPLETED";
  byId("abort").disabled = view.acting || !isActive(job);
  byId("retry").disabled = view.acting || isActive(job);
  byId("delete").disabled = view.acting;
}

byId("abort").onclick = () => act(abort);
byId("retry").onclick = () => act(retry);
byId("delete").onclick = () => {
  if (!confirm("Delete this job, with its inputs and results? This cannot be undone.")) return;
  act(async () => {
    await send("DELETE", JOB);
    location.replace(url("."));
    // The page is about to go, and must not look for the job meanwhile.
    await new Promise(() => {});
  });
};
