// The flux table. It draws one page of the listing, so it stays quick at any length.

import { button, byId, element, showValue } from "../common/dom.js";
import { count } from "../common/format.js";
import { pager } from "../common/pager.js";
import { clear, empty } from "../common/state.js";
import { memo } from "../common/store.js";
import { explain } from "./flags.js";
import { choose, listingOf, NO_FLAGS, startsDescending } from "./listing.js";
import { showPositionSearch } from "./position-search.js";
import { change, view } from "./view.js";

const PAGE_SIZE = 12;
const HIGH_RESIDUAL = 4;
const KEY_STEPS = { ArrowUp: -1, ArrowDown: 1, PageUp: -PAGE_SIZE, PageDown: PAGE_SIZE };

const table = byId("fluxes");
const filters = { name: byId("source-name"), flux: byId("source-flux"), flag: byId("source-flag") };
const showPlace = pager(byId("fluxes-pager"), PAGE_SIZE, (page) => change({ page }));

Object.entries(filters).forEach(([key, input]) => {
  input.oninput = () => change({ filters: { ...view.filters, [key]: input.value }, page: 0 });
});

export function showTable(listing) {
  const { sources, columns, shown, open } = listing;
  const has = (name) => columns.some(({ key }) => key === name);
  const lastPage = Math.ceil(shown.length / PAGE_SIZE) - 1;
  const page = Math.max(0, Math.min(lastPage, view.page ?? Math.floor(shown.indexOf(open) / PAGE_SIZE)));
  showFlagChoices(sources, view.filters.flag);
  Object.entries(filters).forEach(([key, input]) => showValue(input, view.filters[key]));
  filters.flux.hidden = !has("flux_jy");
  showPositionSearch(listing);
  showHeadings(columns);
  showOrder(listing);
  showRows(shown, columns, page, open);

  byId("worst").hidden = !has("residual");
  byId("worst").onclick = () => {
    change({ order: { key: "residual", descending: true } });
    step(listingOf(sources).shown[0]);
  };
  // The keys work wherever in the card the focus is, except in a field that has its own use for them.
  byId("sources").onkeydown = (event) => {
    if (!(event.key in KEY_STEPS) || event.target.matches("input, select")) return;
    event.preventDefault();
    const visible = shown.slice(page * PAGE_SIZE, (page + 1) * PAGE_SIZE);
    const place = visible.includes(open) ? shown.indexOf(open) + KEY_STEPS[event.key] : page * PAGE_SIZE;
    step(shown[Math.max(0, Math.min(shown.length - 1, place))]);
  };
}

function step(source) {
  if (!source) return;
  choose(source);
  table.querySelector("[aria-current] button").focus();
}

const showHeadings = memo((columns) => table.tHead.replaceChildren(element("tr", {}, ...columns.map((column) =>
  element("th", { scope: "col", className: column.value ? "number" : "" }, button(column.title), element("small", {}, column.unit))))));

function showOrder({ columns, sortedBy, descending }) {
  columns.forEach((column, place) => {
    const heading = table.tHead.rows[0].cells[place];
    heading.ariaSort = column !== sortedBy ? null : descending ? "descending" : "ascending";
    heading.firstChild.onclick = () =>
      change({ order: { key: column.key, descending: column === sortedBy ? !descending : startsDescending(column) }, page: 0 });
  });
}

const showRows = memo((shown, columns, page, open) => {
  const visible = shown.slice(page * PAGE_SIZE, (page + 1) * PAGE_SIZE);
  const hadFocus = table.tBodies[0].contains(document.activeElement);
  const stop = visible.includes(open) ? open : visible[0];
  table.tBodies[0].replaceChildren(...visible.map((source) => row(source, columns, source === open, source === stop)));
  if (hadFocus) table.querySelector("tbody [tabindex='0']")?.focus();
  showPlace(page, shown.length);
  if (shown.length > 0) clear(byId("fluxes-state"));
  else empty(byId("fluxes-state"), "No source matches.");
});

function row(source, [, ...others], isOpen, isTabStop) {
  const opener = element("button", { type: "button", tabIndex: isTabStop ? 0 : -1 }, source.name);
  const onclick = () => {
    step(source);
    // Where the source lies beneath the table, a tap would otherwise seem to do nothing.
    if (byId("source").offsetTop > table.getBoundingClientRect().bottom + scrollY) byId("source").scrollIntoView({ block: "nearest" });
  };
  return element("tr", { onclick, ariaCurrent: isOpen ? "true" : null },
    element("td", {}, opener), ...others.map((each) => cell(each, source)));
}

function cell({ key, text, value }, source) {
  const title = key === "flags" ? source.flags.map(explain).join("\n") : text(source);
  if (!value) return element("td", { className: "muted", title }, text(source));
  const high = key === "residual" && source.residual >= HIGH_RESIDUAL;
  return element("td", { className: high ? "number high" : "number" }, text(source));
}

/** The chosen flag stays a choice in a band that has none of it. */
const showFlagChoices = memo((sources, chosen) => {
  const counts = new Map(chosen.trim() ? [[chosen, 0]] : []);
  sources.flatMap((source) => source.flags).forEach((flag) => counts.set(flag, (counts.get(flag) ?? 0) + 1));
  const flags = [...counts].sort().map(([flag, rows]) => new Option(`${flag} (${count(rows)})`, flag));
  filters.flag.replaceChildren(new Option("Any flags", ""), new Option("No flags", NO_FLAGS), ...flags);
});
