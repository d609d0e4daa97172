// Line plots, in the page's colours and as wide as their place.

import uPlot from "../../../webjars/uplot/dist/uPlot.esm.js";
import { element } from "../common/dom.js";
import { significant } from "../common/format.js";

const FONT = "11px system-ui, sans-serif";
const LOGARITHMIC = 3;

const colour = (name) => () => getComputedStyle(document.documentElement).getPropertyValue(name);

/**
 * Adds a plot, and gives a function that takes its data as [xs, ys, ...].
 * A line is {label, colour: a CSS variable, dashed, points}. A logarithmic plot leaves out values that are not above zero.
 */
export function addPlot(parent, { title, x, lines, log = false, logX = false, height = 190 }) {
  const place = element("div", { role: "img", ariaLabel: title });
  parent.append(element("figure", {}, element("figcaption", {}, title), place));
  const chart = new uPlot({
    width: place.clientWidth || 300,
    height,
    scales: { x: { time: false, ...(logX && { distr: LOGARITHMIC, range: logRange }) }, y: log ? { distr: LOGARITHMIC, range: logRange } : {} },
    axes: [
      axis({ size: 28, label: x, labelSize: 14, labelFont: FONT, ...(logX ? { values: tickLabels, ...logTicks } : wholeTicks) }),
      axis({ size: 58, values: tickLabels, ...(log && logTicks) }),
    ],
    series: [{ label: x, value: (_, value) => (logX ? significant(value) : value) ?? "–" }, ...lines.map(series)],
    cursor: { y: false },
  }, [[], ...lines.map(() => [])], place);
  new ResizeObserver(() => requestAnimationFrame(() =>
    place.clientWidth > 0 && chart.setSize({ width: place.clientWidth, height }))).observe(place);
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => chart.redraw());

  // Away from the pointer, the legend shows the last point.
  const showLast = () => chart.data[0].length > 0 && chart.setLegend({ idx: chart.data[0].length - 1 });
  chart.hooks.setCursor = [() => chart.cursor.idx === null && showLast()];
  const drawn = (value) => (Number.isFinite(value) && (!log || value > 0) ? value : null);
  return ([xs, ...columns]) => {
    chart.setData([xs, ...columns.map((values) => values.map(drawn))]);
    queueMicrotask(() => chart.cursor.idx ?? showLast());
  };
}

const logRange = (_, min, max) => (min === null ? [0.1, 10] : [min / 1.15, max * 1.15]);

const wholeTicks = { incrs: [1, 10, 100, 1e3, 1e4, 1e5].flatMap((power) => [power, 2 * power, 5 * power]) };

const logTicks = {
  filter: (_, ticks) => ticks,
  splits(_, axisIndex, min, max) {
    const decades = Math.log10(max / min);
    const leads = decades > 2.5 ? [1] : decades > 0.8 ? [1, 2, 5] : [1, 1.2, 1.5, 2, 3, 4, 5, 6, 8];
    const ticks = [];
    for (let power = Math.floor(Math.log10(min)); 10 ** power <= max; power += Math.ceil(decades / 7)) {
      ticks.push(...leads.map((lead) => lead * 10 ** power));
    }
    return ticks.filter((tick) => tick >= min && tick <= max);
  },
};

function axis(options) {
  const line = { stroke: colour("--line"), width: 1 };
  return { stroke: colour("--muted"), font: FONT, grid: line, ticks: { ...line, size: 4 }, ...options };
}

function series(line) {
  return {
    label: line.label,
    stroke: colour(line.colour),
    width: line.dashed ? 1 : 1.6,
    dash: line.dashed ? [5, 4] : undefined,
    points: { show: line.points ?? false },
    value: (_, value) => significant(value, 4) || "–",
  };
}

/** One notation for a whole axis. */
function tickLabels(_, ticks) {
  const plain = ticks.every((tick) => tick === 0 || (Math.abs(tick) >= 1e-4 && Math.abs(tick) < 1e6));
  return ticks.map((tick) => Number(tick.toPrecision(6))).map((tick) =>
    (plain || tick === 0 ? String(tick) : tick.toExponential().replace("+", "")));
}
