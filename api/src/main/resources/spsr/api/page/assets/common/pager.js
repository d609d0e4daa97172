// "1–20 of 345", between buttons for the page before and the page after.

import { button, element } from "./dom.js";
import { count } from "./format.js";

/** Gives a function that shows a page's place. Pages count from 0. */
export function pager(place, size, turnTo) {
  let shown = 0;
  const previous = button("Previous", () => turnTo(shown - 1));
  const next = button("Next", () => turnTo(shown + 1));
  const range = element("span", { className: "muted" });
  place.append(range, previous, next);
  place.hidden = true;
  return (page, total) => {
    shown = page;
    place.hidden = total === 0;
    range.textContent = `${count(page * size + 1)}–${count(Math.min(total, (page + 1) * size))} of ${count(total)}`;
    const focused = document.activeElement;
    previous.disabled = page === 0;
    next.disabled = (page + 1) * size >= total;
    if (focused === previous && previous.disabled) next.focus();
    if (focused === next && next.disabled) previous.focus();
  };
}
