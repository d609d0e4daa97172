// Keeps the state's job as the service has it. A job that has ended is followed too: it may be retried or deleted elsewhere.

import { get, nextPoll, Problem, send } from "../common/api.js";
import { isActive } from "../common/status.js";
import { JOB } from "./route.js";
import { change, view } from "./view.js";

const ACTIVE_POLL_MILLISECONDS = 600;
const STOPPED_POLL_MILLISECONDS = 3000;

let wake = () => {};
let actions = 0;

/** Reads the job now, and not at the next poll. */
export const recheck = () => wake();

addEventListener("visibilitychange", () => document.hidden || recheck());

export async function follow() {
  try {
    for (;;) {
      const woken = new Promise((resolve) => (wake = resolve));
      const before = actions;
      const read = await get(JOB);
      // A completed job no longer changes, so nothing need be drawn again.
      const job = view.job?.status === "COMPLETED" ? view.job : read;
      const iterations = await iterationsOf(job);
      if (before === actions) change({ job, iterations, problem: null });
      await Promise.race([woken, nextPoll(isActive(job) ? ACTIVE_POLL_MILLISECONDS : STOPPED_POLL_MILLISECONDS)]);
    }
  } catch (problem) {
    if (problem.status !== 404) return change({ problem });
    const cause = view.job ? `The job ${view.job.name} has been deleted.` : "There is no such job.";
    const remedy = view.job ? "Its inputs and results are gone." : "It was deleted, or is another user's.";
    change({ job: null, problem: new Problem(404, { cause, remedy }) });
  }
}

/** Those of the job's present attempt. A new one may go back to a checkpoint, or to the start. */
async function iterationsOf(job) {
  if (job.status === "QUEUED") return [];
  let known = job.attempts === view.job?.attempts ? view.iterations : [];
  const last = () => known.at(-1)?.iteration ?? 0;
  const reached = job.progress?.iteration ?? 0;
  if (last() > reached) known = [];
  while (last() < reached) {
    const { iterations } = await get(`${JOB}/convergence?after=${last()}`);
    if (iterations.length === 0) break;
    known = known.concat(iterations);
  }
  return known;
}

/** Runs a task that changes the job, and that gives what then changes in the state. */
export async function act(task) {
  change({ acting: true, actionProblem: null });
  const outcome = await task().catch((actionProblem) => ({ actionProblem }));
  actions++;
  change({ acting: false, ...outcome });
  recheck();
}

export const abort = async () => ({ job: await send("POST", `${JOB}/abort`, "json") });
export const retry = async () => ({ job: await send("POST", `${JOB}/retry`, "json"), iterations: [] });
