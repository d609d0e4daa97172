// Results are looked up by what they are of, each time the page is drawn. So no part can show another band's or source's.

import { byId, sleep } from "../common/dom.js";
import { clear, failed, loading } from "../common/state.js";
import { recheck } from "./follow.js";
import { change } from "./view.js";

/**
 * Wraps `fetch(run, ...more)`. The wrapper gives a load at once: {}, which becomes {value} or {problem, retry}, and then
 * the page is drawn again. It remembers the last few, and hands older values to `drop`. With a time to settle, a held
 * arrow key asks only for the source at which it stops.
 */
export function loader(fetch, { keep = 3, settleMilliseconds = 0, drop } = {}) {
  const loads = new Map();

  async function fill(load, key, inputs) {
    await sleep(settleMilliseconds);
    if (settleMilliseconds > 0 && [...loads.keys()].at(-1) !== key) return loads.delete(key);
    try {
      load.value = await fetch(...inputs);
    } catch (problem) {
      Object.assign(load, { problem, retry: () => change(() => loads.delete(key)) });
      recheck();
    }
    change();
  }

  return (run, ...more) => {
    const key = JSON.stringify([run.band, ...more]);
    const load = loads.get(key) ?? {};
    if (!loads.delete(key)) fill(load, key, [run, ...more]);
    loads.set(key, load);
    for (const [oldKey, { value }] of [...loads].slice(0, -keep)) {
      loads.delete(oldKey);
      if (value) drop?.(value);
    }
    return load;
  };
}

const shownIn = new WeakMap();

/** Says in the element ID-state that a load is under way or has failed. Gives its value, once it has one. */
export function showProgress(id, load, text) {
  const place = byId(`${id}-state`);
  const phase = load.problem ?? (load.value ? "done" : "waiting");
  if (shownIn.get(place) !== phase) {
    shownIn.set(place, phase);
    if (load.problem) failed(place, load.problem, load.retry);
    else if (load.value) clear(place);
    else loading(place, text);
  }
  return load.value;
}

/** The same for a card, whose ID-body shows only with the value. It keeps its height meanwhile, so that nothing jumps. */
export function showCard(id, load, text) {
  const card = byId(id);
  const isWaiting = !load.value && !load.problem;
  card.style.minHeight = isWaiting ? card.style.minHeight || `${card.offsetHeight}px` : "";
  card.ariaBusy = isWaiting ? "true" : null;
  byId(`${id}-body`).hidden = !load.value;
  return showProgress(id, load, text);
}
