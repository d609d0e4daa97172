// The user's jobs: live, paged and filtered.

import { get, nextPoll, url } from "../common/api.js";
import { byId, element } from "../common/dom.js";
import { count, moment, runTime, significant } from "../common/format.js";
import { pager } from "../common/pager.js";
import { isSparse } from "../common/prior.js";
import { clear, empty, failed, loading } from "../common/state.js";
import { badge } from "../common/status.js";

const PAGE_SIZE = 10;
const POLL_MILLISECONDS = 1500;

const name = byId("job-name");
const status = byId("job-status");
const table = byId("jobs");
const state = byId("jobs-state");
const showPlace = pager(byId("jobs-pager"), PAGE_SIZE, turnTo);
let page = 0;
let latest = 0;

export async function watchJobs() {
  name.oninput = status.oninput = () => turnTo(0);
  loading(state, "Loading the jobs");
  for (;;) {
    await refresh();
    await nextPoll(POLL_MILLISECONDS);
  }
}

function turnTo(wanted) {
  page = wanted;
  return refresh();
}

async function refresh() {
  const filters = Object.entries({ name: name.value.trim(), status: status.value }).filter(([, value]) => value);
  const query = new URLSearchParams([...filters, ["page", page], ["size", PAGE_SIZE]]);
  const asked = ++latest;
  try {
    const { jobs, total } = await get(`jobs?${query}`);
    if (asked !== latest) return;
    if (jobs.length === 0 && page > 0) return turnTo(Math.max(0, Math.min(page, Math.ceil(total / PAGE_SIZE)) - 1));
    showRows(jobs);
    showPlace(page, total);
    if (total > 0) clear(state);
    else empty(state, filters.length > 0 ? "No job matches." : "No jobs yet. Submit a map, or run the simulated sky.");
  } catch (problem) {
    failed(state, problem);
  }
}

/** Rows that stay are updated where they are, so that a link keeps the keyboard's focus. */
function showRows(jobs) {
  const body = table.tBodies[0];
  [...body.rows].filter((row) => !jobs.some((job) => job.id === row.dataset.id)).forEach((row) => row.remove());
  jobs.forEach((job, place) => {
    if (body.rows[place]?.dataset.id !== job.id) body.insertBefore(newRow(job), body.rows[place] ?? null);
    const contents = [badge(job.status), progress(job), job.parameters.method ?? "", moment(job.createdAt), runTime(job)];
    contents.forEach((content, column) => body.rows[place].cells[column + 1].replaceChildren(content));
  });
  [...body.rows].slice(jobs.length).forEach((row) => row.remove());
  table.hidden = jobs.length === 0;
}

function newRow(job) {
  const link = element("a", { href: url(`ui/jobs/${job.id}`), title: job.name }, job.name);
  const cells = ["", "muted", "", "muted", "number"].map((className) => element("td", { className }));
  const row = element("tr", {}, element("td", {}, link), ...cells);
  row.dataset.id = job.id;
  return row;
}

function progress(job) {
  const { stage, iteration, residualRatio } = job.progress ?? {};
  if (job.status === "ERROR") return job.error?.cause ?? "";
  if (job.status === "QUEUED") return "waiting for a worker";
  const parts = job.status === "EXECUTING" && stage ? [stage] : [];
  const figure = isSparse(job) ? "χ²/ε²" : "χ² per pixel";
  if (iteration > 0) parts.push(`iteration ${count(iteration)}`, `${figure} ${significant(residualRatio)}`);
  if (job.warnings.length > 0) parts.push(job.warnings.length === 1 ? "1 warning" : `${job.warnings.length} warnings`);
  return parts.join(" · ");
}
