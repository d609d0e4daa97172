// The sources as the state has them listed: their columns, their order, those that pass the filters, and the open one.

import { memo } from "../common/store.js";
import { columnsOf } from "./columns.js";
import { distanceColumn, parsePosition } from "./position.js";
import { change, NO_FILTERS, view } from "./view.js";

export const NO_FLAGS = " ";
const alphabet = new Intl.Collator("en", { numeric: true });

const positionOf = memo(({ text, frame }) => parsePosition(text, frame));
const ownColumns = memo(columnsOf);
const withDistance = memo((columns, position) => (position ? columns.toSpliced(1, 0, distanceColumn(position)) : columns));
const sorted = memo((sources, column, descending) => sources.toSorted(comparison(column, descending)));
const filtered = memo((sources, filters) => sources.filter((source) => matches(source, filters)));
const foremost = memo((sources, column) => first(sources, comparison(column, startsDescending(column))));
const nearestTo = memo((sources, position) => position && first(sources, comparison(distanceColumn(position), false)));

export function listingOf(sources) {
  const position = positionOf(view.search);
  const columns = withDistance(ownColumns(sources), position);
  const chosen = columns.find(({ key }) => key === view.order?.key);
  const sortedBy = chosen ?? columns[1];
  const descending = chosen ? view.order.descending : startsDescending(sortedBy);
  return {
    sources,
    columns,
    sortedBy,
    descending,
    position,
    shown: filtered(sorted(sources, sortedBy, descending), view.filters),
    nearest: nearestTo(sources, position),
    open: sources[view.row - 1] ?? foremost(sources, ownColumns(sources)[1]),
  };
}

/** Opens a source. Filters that would hide it are cleared. */
export function choose(source) {
  change({ row: source.row, page: null, filters: matches(source, view.filters) ? view.filters : NO_FILTERS });
}

/** A position is looked for among all sources, so it clears the filters. */
export function searchFor(sources, search) {
  const nearest = nearestTo(sources, positionOf(search));
  change({ search, ...(nearest && { row: nearest.row, page: null, order: null, filters: NO_FILTERS }) });
}

export const startsDescending = ({ key }) => !["name", "distance", "glon", "glat", "ra", "dec"].includes(key);

const first = (sources, compare) => sources.reduce((best, source) => (compare(source, best) < 0 ? source : best));

/** Unknown numbers come last in both directions. */
function comparison({ value, text }, descending) {
  const sign = descending ? -1 : 1;
  if (!value) return (a, b) => sign * alphabet.compare(text(a), text(b));
  return (a, b) => {
    const [one, other] = [value(a), value(b)];
    return Number.isNaN(one) - Number.isNaN(other) || sign * (one - other) || 0;
  };
}

function matches(source, { name, flux, flag }) {
  return source.name.toLowerCase().includes(name.trim().toLowerCase())
    && (flux === "" || source.flux >= Number(flux))
    && (flag === "" || (flag === NO_FLAGS ? source.flags.length === 0 : source.flags.includes(flag)));
}
