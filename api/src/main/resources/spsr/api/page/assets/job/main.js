// Draws the job's page from its state.

import { byId } from "../common/dom.js";
import { clear, failed, loading } from "../common/state.js";
import { memo } from "../common/store.js";
import { showConvergence } from "./convergence.js";
import { showDownloads } from "./downloads.js";
import { follow } from "./follow.js";
import { showHeader } from "./header.js";
import { showInputs } from "./inputs.js";
import { revealLinkedSource, showResults } from "./results.js";
import { readAddress, writeAddress } from "./route.js";
import { change, NO_FILTERS, view, watch } from "./view.js";

const showAddress = memo(writeAddress);

const showJobState = memo((problem, isLoaded) => {
  if (problem) failed(byId("job-state"), problem, problem.status !== 404 && followAgain);
  else if (isLoaded) clear(byId("job-state"));
  else loading(byId("job-state"), "Loading the job");
});

function followAgain() {
  change({ problem: null });
  follow();
}

function followLink() {
  const { band, row } = readAddress();
  change({ band, row, linked: row !== 0, filters: NO_FILTERS, page: null });
}

addEventListener("hashchange", followLink);
followLink();
watch(() => {
  const { job } = view;
  showJobState(view.problem, job !== null);
  byId("job").hidden = !job;
  if (!job) return;
  showAddress(view.band, view.row);
  const { band = "", summary } = job.status === "COMPLETED" ? showResults(job) : {};
  showHeader(job, summary);
  showConvergence(job, view.iterations);
  showInputs(job, band);
  showDownloads(job, band && `${band}/`);
  revealLinkedSource();
});
follow();
