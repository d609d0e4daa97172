// Sends the draft, and takes the post back if the user cancels it.

import { Problem, send } from "../common/api.js";
import { bytes } from "../common/format.js";
import { change, draft } from "./draft.js";
import { ownFaults, takeRefusal } from "./faults.js";
import { entries, parts } from "./request.js";
import { newKey, submit } from "./upload.js";

// The browser's Back button may bring the page back as it was left.
addEventListener("pageshow", ({ persisted }) => persisted && change({ sending: null }));

export async function sendDraft() {
  if (draft.sending) return;
  const key = draft.outcome.key ?? newKey();
  change({ tried: true });
  if (ownFaults().length > 0) return;
  change({ refusal: [], outcome: {} });
  const stop = new AbortController();
  const show = (text, sent, total) => change({ sending: { text, sent, total, cancel: () => stop.abort() } });
  const onProgress = (sent, total) =>
    show(sent < total ? `Uploading: ${bytes(sent)} of ${bytes(total)}` : "Checking the files", sent, total);
  try {
    show("Uploading", 0, 1);
    await refuseChangedFiles();
    await submit(entries(), key, { onProgress, signal: stop.signal });
    if (!stop.signal.aborted) return change({ sending: { text: "Opening the job" } });
    await cancel(key);
  } catch (problem) {
    change(() => {
      takeRefusal(problem);
      // With no clear answer there may be a job, which a post with the same key would find.
      Object.assign(draft, { sending: null, outcome: problem.status === 0 || problem.status >= 500 ? { key } : {} });
    });
  }
}

/** Hanging up is not enough: the service may have the whole request already. */
async function cancel(key) {
  change({ sending: { text: "Cancelling" } });
  try {
    await send("POST", "submissions/cancel", "text", { "Idempotency-Key": key });
  } catch (problem) {
    throw new Problem(problem.status, {
      cause: `The post could not be cancelled. ${problem.message}`,
      remedy: "If its job appears below, delete it.",
    });
  }
  change({ sending: null, outcome: { note: "Cancelled. There is no job." } });
}

/** The browser cannot read a file that has changed, and the service's kept copy would be the old one. */
async function refuseChangedFiles() {
  const errors = [];
  for (const { name, value } of parts().filter((part) => part.value instanceof File)) {
    await value.slice(0, 1).arrayBuffer().catch(() =>
      errors.push({ part: name, cause: `${value.name} has changed or moved since you chose it.`, remedy: "Choose it again." }));
  }
  if (errors.length > 0) throw new Problem(400, { errors });
}
