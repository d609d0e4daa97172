// How the map bore out what was said of it. Any check and any figure of summary.json is shown; some have better words.

import { button, byId, element, showFacts, whenChanged } from "../common/dom.js";
import { count, fixed, label, significant } from "../common/format.js";
import { notice } from "../common/state.js";
import { memo } from "../common/store.js";
import { showCard } from "./loads.js";
import { summaryOf } from "./run.js";

const TITLES = { sources: "Each source" };
const QUESTIONS = {
  beam: "Are the bright, isolated sources as wide as the beam?",
  positions: "Do the bright sources lie where the catalogue has them?",
  noise: "Does the map scatter as much as its noise says?",
  sources: "Is what is left like the sky around it?",
  map: "Do the places of the brightest sources look like blank sky in cleaned.fits?",
};
/** In the order in which to show them. */
const TERMS = new Map([
  ["fwhmArcmin", "Measured FWHM"],
  ["widthFactor", "Over the stated width"],
  ["fluxRatio", "Reported over true flux"],
  ["rmsOffsetArcmin", "Offset, rms"],
  ["shiftArcmin", "Common shift"],
  ["offsetSources", "Sources off their place"],
  ["significance", "Flux above blank sky"],
  ["scatterOverStated", "Scatter over stated noise"],
  ["poorFit", "Sources flagged poorFit"],
  ["remains", "Power over blank sky's"],
  ["worst", "At the worst source"],
  ["standingOut", "Sources that stand out"],
  ["sources", "Sources used"],
]);
const UNITS = [[/Arcmin$/, "′"], [/Deg$/, "°"], [/Jy$/, " Jy"], [/^significance$/, " σ"]];

const titleOf = (key) => TITLES[key] ?? label(key);

/** The keys of those that a run has failed; none while its summary loads. */
export const failedChecks = (run) =>
  Object.entries(summaryOf(run).value?.checks ?? {}).filter(([, { passed }]) => passed === false).map(([key]) => key);

/** Names, at the top of the page, the failed checks of every band. */
export function showFailures(runs, onChooseBand) {
  const failures = runs.map((run) => ({ band: run.band, keys: failedChecks(run), isUnread: "problem" in summaryOf(run) }));
  listFailures(failures.filter(({ keys, isUnread }) => keys.length > 0 || isUnread));
  byId("failures").onclick = ({ target }) => {
    if (!target.matches("button")) return;
    onChooseBand(target.value);
    byId("checks").scrollIntoView();
  };
}

const listFailures = whenChanged((failures) => byId("failures").replaceChildren(...failures.map(({ band, keys, isUnread }) => {
  const names = new Intl.ListFormat("en").format(keys.map((key) => `the ${titleOf(key).toLowerCase()}`));
  const cause = isUnread ? "The checks could not be read." : `The check${keys.length > 1 ? "s" : ""} of ${names} failed.`;
  return notice(band ? `Band ${band}: ${cause}` : cause, "", Object.assign(button("Show"), { value: band }));
})));

/** Results from before there were checks have none. */
export function showChecks(run) {
  const summary = showCard("checks", summaryOf(run), "Loading the checks");
  byId("checks").hidden = summary !== undefined && !summary.checks;
  byId("checks-band").textContent = run.band && `Band ${run.band}`;
  if (summary?.checks) showCards(summary.checks, summary.power);
}

const showCards = memo((checks, power) => byId("checks-body").replaceChildren(...Object.entries(checks).map(([key, figures]) =>
  element("div", { id: `check-${key}` },
    element("h3", {}, titleOf(key), key !== "sources" && verdict(figures.passed)),
    element("p", { className: "hint" }, QUESTIONS[key]),
    showFacts(element("dl"), factsOf(withWidthError(figures))))), ...(power ? [powerCard(power)] : [])));

/** It is no test, so it has no verdict. A method that makes no draw states no bias. */
function powerCard({ poisson, unit, bias = [] }) {
  const [most] = bias.toSorted((a, b) => a.share - b.share);
  return element("div", { id: "check-power" },
    element("h3", {}, "Power"),
    element("p", { className: "hint" }, "What has the subtraction taken from the spectrum? A fit takes some sky too, which filled.fits has back."),
    showFacts(element("dl"), [
      ["Poisson power of the sources", `${significant(poisson)} ${unit.replace("^2", "²")}`],
      ["Most bias in cleaned.fits", most && `${significant(100 * most.share)}% at ℓ = ${most.fromEll} to ${most.toEll}`],
    ]));
}

function verdict(passed) {
  const [tone, words] = { true: ["completed", "Passed"], false: ["error", "Failed"] }[passed] ?? ["", "Not tested"];
  return element("span", { className: `badge ${tone}` }, words);
}

/** The measured FWHM is the stated one times the factor, so their relative errors are the same. */
function withWidthError(figures) {
  const fwhmErrorArcmin = (figures.fwhmArcmin * figures.widthFactorError) / figures.widthFactor;
  return fwhmErrorArcmin > 0 ? { fwhmErrorArcmin, ...figures } : figures;
}

/** A figure's error has its name with "Error" in it, and stands beside it. */
function factsOf(figures) {
  const names = Object.keys(figures).filter((name) => Number.isFinite(figures[name]));
  const errorOf = (name) => names.find((other) => other !== name && other.replace("Error", "") === name);
  const errors = names.map(errorOf);
  return [...new Set([...TERMS.keys(), ...names])].filter((name) => names.includes(name) && !errors.includes(name)).map((name) => {
    const [pattern = /$/, unit = ""] = UNITS.find(([each]) => each.test(name)) ?? [];
    return [TERMS.get(name) ?? label(name.replace(pattern, "")), measured(figures[name], figures[errorOf(name)], unit)];
  });
}

/** An error is given to two digits, and its value to the same place. */
function measured(value, error, unit) {
  if (!(error > 0)) return (Number.isInteger(value) ? count(value) : significant(value)) + unit;
  const decimals = Math.min(9, Math.max(0, 1 - Math.floor(Math.log10(error))));
  return `${fixed(value, decimals)}${unit} ± ${fixed(error, decimals)}${unit}`;
}
