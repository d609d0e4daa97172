// The empty, loading and failed states of a part of the page.

import { button, element } from "./dom.js";

export function clear(place) {
  place.replaceChildren();
}

export function empty(place, text) {
  place.replaceChildren(element("p", { className: "empty" }, text));
}

export function loading(place, text) {
  place.replaceChildren(element("p", { className: "empty loading", role: "status" }, text));
}

export function notice(cause, remedy, action) {
  return element("p", { className: "notice bad", role: "alert" },
    element("span", {}, element("strong", {}, cause), " ", remedy), action);
}

/** Shows a problem of the API, or any other error. */
export function failed(place, problem, retry) {
  place.replaceChildren(notice(problem.message, problem.remedy, retry && button("Try again", retry)));
}

/** Runs a task that fills a part of the page, and offers to run it again if it fails. */
export async function attempt(place, text, task) {
  loading(place, text);
  const shown = place.firstChild;
  try {
    await task();
    shown.remove();
  } catch (problem) {
    failed(place, problem, () => attempt(place, text, task));
  }
}
