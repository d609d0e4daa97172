// Posts a job. It uses XMLHttpRequest because fetch cannot report an upload's progress.

import { Problem, url } from "../common/api.js";
import { authorization, replaceToken } from "../common/token.js";

/** Posts with one key give one job, so a post whose answer was lost can be repeated. */
export function newKey() {
  return Array.from(crypto.getRandomValues(new Uint32Array(4)), (word) => word.toString(36)).join("-");
}

/** The names under which the service has kept the files of refused posts. */
const kept = new WeakMap();

/** Sends [field name, text or File] entries and opens the job's page. It does nothing if the signal stops it. */
export async function submit(entries, key, { onProgress, signal } = {}) {
  if (signal?.aborted) return;
  const files = entries.filter(([, value]) => value instanceof File);
  const uploads = files.filter(([, file]) => !kept.has(file));
  const body = new FormData();
  entries.forEach(([name, value]) => body.append(name, kept.get(value) ?? value));
  const headers = authorization();
  const request = new XMLHttpRequest();
  request.open("POST", url("jobs"));
  Object.entries({ ...headers, "Idempotency-Key": key, Prefer: "keep-files" }).forEach(([name, value]) => request.setRequestHeader(name, value));
  request.upload.onprogress = (event) => onProgress?.(event.loaded, event.total);
  request.upload.onload = (event) => onProgress?.(event.total, event.total);
  signal?.addEventListener("abort", () => request.abort());
  await new Promise((resolve) => {
    request.onloadend = resolve;
    request.send(body);
  });

  if (signal?.aborted) return;
  if (request.status === 401) {
    await replaceToken(headers);
    return submit(entries, key, { onProgress, signal });
  }
  if (request.status === 404 && uploads.length < files.length) {
    files.forEach(([, file]) => kept.delete(file));
    return submit(entries, key, { onProgress, signal });
  }
  const keptAs = request.getResponseHeader("Kept-Files");
  for (const [part, file] of keptAs ? uploads : []) {
    const place = uploads.filter(([name]) => name === part).findIndex(([, other]) => other === file);
    kept.set(file, `${keptAs}/${part}/${place + 1}`);
  }
  if (request.status === 0) {
    throw new Problem(0, {
      cause: "The upload did not get through.",
      remedy: "Send it again.",
    });
  }
  if (request.status >= 300) throw Problem.parse(request.status, request.responseText);
  location.assign(url(`ui/jobs/${JSON.parse(request.responseText).id}`));
}
