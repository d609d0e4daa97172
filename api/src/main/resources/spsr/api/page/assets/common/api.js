// Calls the service. Reads wait out a restart; writes are never repeated unasked.

import { element, sleep } from "./dom.js";
import { authorization, replaceToken } from "./token.js";

// Found from this file's own address, so that any path prefix works.
const ROOT = new URL("../../../", import.meta.url);
const OUTAGES = [502, 503, 504];
const ANSWER_MILLISECONDS = 30_000;
const LONGEST_PAUSE_MILLISECONDS = 4000;

const banner = element("p", { id: "outage", role: "alert", hidden: true },
  "The service is not answering. This page will carry on by itself when it is back.");
document.body.prepend(banner);
let waiting = 0;

export const url = (path) => new URL(path, ROOT).href;

/** A refusal, or the error of a job, with the part at fault and the remedy where the service names them. */
export class Problem extends Error {
  constructor(status, details) {
    super(details.cause ?? details.detail ?? `The service answered with status ${status}.`);
    this.status = status;
    this.part = details.part;
    this.remedy = details.remedy;
    this.errors = details.errors;
  }

  static parse(status, text) {
    try {
      return new Problem(status, JSON.parse(text));
    } catch {
      return new Problem(status, {});
    }
  }

  static unreachable() {
    return new Problem(0, { cause: "The service could not be reached.", remedy: "Try again in a moment." });
  }
}

/** One request. The form of the answer is "json", "text" or "blob". */
export async function send(method, path, form = "text", more = {}) {
  const headers = { ...authorization(), ...more };
  const timeout = new AbortController();
  const timer = setTimeout(() => timeout.abort(), ANSWER_MILLISECONDS);
  let response;
  let body;
  try {
    response = await fetch(url(path), { method, headers, signal: timeout.signal }).finally(() => clearTimeout(timer));
    body = await response[response.ok ? form : "text"]();
  } catch {
    throw Problem.unreachable();
  }
  if (response.status === 401) {
    await replaceToken(headers);
    return send(method, path, form, more);
  }
  if (!response.ok) throw Problem.parse(response.status, body);
  return body;
}

export async function get(path, form = "json") {
  for (let pause = 500; ; pause = Math.min(2 * pause, LONGEST_PAUSE_MILLISECONDS)) {
    try {
      const body = await send("GET", path, form);
      banner.hidden ||= waiting === 0;
      return body;
    } catch (problem) {
      if (problem.status !== 0 && !OUTAGES.includes(problem.status)) {
        banner.hidden ||= waiting === 0;
        throw problem;
      }
      banner.hidden = false;
      waiting++;
      await sleep(pause);
      waiting--;
    }
  }
}

/** Pauses between two polls, and for as long as nobody can see the tab. */
export async function nextPoll(milliseconds) {
  await sleep(milliseconds);
  while (document.hidden) {
    await new Promise((resolve) => document.addEventListener("visibilitychange", resolve, { once: true }));
  }
}
