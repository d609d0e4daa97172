// How each input was read, and the parameters as they were resolved.

import { byId, element, showFacts, whenChanged } from "../common/dom.js";
import { label } from "../common/format.js";

const showParts = whenChanged((inputs) => {
  const parts = Object.entries(inputs).flatMap(([part, read]) => [read].flat().map((one) => [part, one]));
  byId("inputs").replaceChildren(...parts.map(([part, read]) =>
    element("div", {}, element("h3", {}, label(part)), showFacts(element("dl"), facts(read)))));
});

const showParameters = whenChanged((parameters) =>
  showFacts(byId("parameters"), Object.entries(parameters).map(([name, value]) => [name, words(value)])));

export function showInputs(job) {
  showParts(job.inputs ?? {});
  showParameters(job.parameters);
}

function facts(read) {
  if (read === null || typeof read !== "object") return [["Value", words(read)]];
  return Object.entries(read).map(([name, value]) => [label(name), name === "sha256" ? `${value.slice(0, 16)}…` : words(value)]);
}

function words(value) {
  if (value === null) return "";
  if (Array.isArray(value)) return value.map(words).join("; ");
  if (typeof value === "object") return facts(value).map((fact) => fact.join(" ")).join(", ");
  if (typeof value === "boolean") return value ? "yes" : "no";
  return typeof value === "number" && !Number.isInteger(value) ? String(Number(value.toPrecision(6))) : String(value);
}
