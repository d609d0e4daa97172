// Describes whatever columns a table of sources has. A column's name ends in its unit.

import { capital, fixed } from "../common/format.js";

const UNITS = new Map([["jy", "Jy"], ["arcmin", "arcmin"], ["deg", "deg"]]);
const DECIMALS = new Map([["arcmin", 2], ["deg", 1], ["colour_correction", 3], ["counterpart_chance", 4]]);
const WORDS = new Map([["err", "error"], ["upper", "upper limit"], ["snr", "S/N"], ["sep", "separation"], ["deboosted", "de-boosted"]]);
const TITLES = new Map([["flux_err_jy", "Error"], ["pol_angle_deg", "Angle (Gal.)"], ["pol_angle_eq_deg", "Angle (eq.)"], ["pol_angle_err_deg", "Angle error"]]);
const POSITIONS = new Map([["glon", "GLON"], ["glat", "GLAT"], ["ra", "RA"], ["dec", "Dec"]]);
const TEXTS = ["name", "flags", "seen_in", "seen_as", "counterpart"];
/** Twenty numbers with which a later run draws the source again. */
const FOR_PROGRAMS = "shape";
const FIRST = ["name", "flux_jy", "flux_err_jy", "snr", "residual", "flags"];

/**
 * The columns in the order in which to show them, the positions last. Each is {key, title, unit, value, text}, where
 * `value` gives a source's number, and is absent for a column of words.
 */
export function columnsOf(sources) {
  const rank = (key) => (FIRST.includes(key) ? FIRST.indexOf(key) : FIRST.length + POSITIONS.has(key));
  const fluxDecimals = decimalsFor(sources.map((source) => source.error));
  return Object.keys(sources[0].cells).filter((key) => key !== FOR_PROGRAMS).toSorted((a, b) => rank(a) - rank(b)).map((key) =>
    (isText(key, sources) ? textColumn(key) : numberColumn(key, fluxDecimals)));
}

/** [term, value] pairs for one source, with each error beside its value. */
export function factsOf(source, columns) {
  const errorOf = ({ key }) => columns.find((other) => other.key !== key && other.key.replace("_err", "") === key);
  const errors = columns.map(errorOf);
  const shown = columns.filter((column) =>
    !errors.includes(column) && !POSITIONS.has(column.key) && column.key !== "name" && column.key !== "flags");
  const angles = (lon, lat) => (Number.isFinite(lon) ? `${fixed(lon, 3)}°, ${fixed(lat, 3)}°` : "");
  return [
    ...shown.map((column) => [column.title, measurement(source, column, errorOf(column))]),
    ["GLON, GLAT", angles(source.glon, source.glat)],
    ["RA, Dec", angles(source.ra, source.dec)],
  ];
}

function measurement(source, column, errorColumn) {
  const figures = [column.text(source), errorColumn?.text(source)].filter(Boolean).join(" ± ");
  if (column.text(source) === "") return column.key === "flux_jy" ? "not measured" : "";
  return figures + ({ deg: "°", arcmin: "′", Jy: " Jy" }[column.unit] ?? "");
}

function isText(key, sources) {
  return TEXTS.includes(key) || sources.some(({ cells }) => Number.isNaN(Number(cells[key])));
}

function textColumn(key) {
  const text = (source) => (key === "name" ? source.name : source.cells[key].replaceAll("|", " "));
  return { key, title: titleOf(key.split("_")), unit: "", text };
}

function numberColumn(key, fluxDecimals) {
  const value = (source) => parseFloat(source.cells[key]);
  const column = (title, unit, decimals) => ({ key, title, unit, value, text: (source) => fixed(value(source), decimals) });
  if (POSITIONS.has(key)) return column(POSITIONS.get(key), "deg", 2);
  if (key === "residual") return column("Residual", "ratio", 1);
  const words = key.split("_");
  const unit = UNITS.get(words.at(-1)) ?? "";
  const title = TITLES.get(key) ?? titleOf(unit ? words.slice(0, -1) : words);
  return column(title, unit, unit === "Jy" ? fluxDecimals : DECIMALS.get(unit || key) ?? 2);
}

const titleOf = (words) => capital(words.map((word) => WORDS.get(word) ?? word).join(" "));

/** Millijanskys, or more where a typical error needs them to show two digits. */
export function decimalsFor(errors) {
  const sorted = errors.filter((error) => error > 0).sort((a, b) => a - b);
  return Math.min(9, Math.max(3, 1 - Math.floor(Math.log10(sorted[sorted.length >> 1] ?? 1))));
}
