// Where each field stands in the form. One that the API gains, and that fits no other fold, goes into the last.

import { byId, element } from "../common/dom.js";

const IN_VIEW = {
  "main-files": ["map", "catalogue"],
  "beam-fields": ["preset", "fwhmArcmin", "frequencyGhz", "beam"],
  "run-fields": ["method", "name"],
};

const FOLDS = [
  ["Noise and mask", /^(noise|mask|sigma0)/],
  ["Map details", /^(unit|column|frame|ordering)$/],
  ["Catalogue and detection", /^(catalogue|(lon|lat|name)Column|merge|threshold|detect|characterise|counterparts|retained)/],
  ["Calibration", /^(bandpass|spectralIndex)/],
  ["Positions, sizes and fluxes", /^(refine|position|fitSizes|size|allowNegative|flux)/],
  ["Polarisation", /^(stokes|pol)/],
  ["Beam details", /^(beam|fwhm|angle|transfer)/],
  ["One set-up for many maps", /^(keepSetup|setup)$/],
  ["Solver and results", /./],
];

/** The controls are by field name, in the API's order. */
export function arrange(controls) {
  const left = new Set(controls.keys());
  const take = (names) => names.filter((name) => left.delete(name)).map((name) => controls.get(name).node);
  Object.entries(IN_VIEW).forEach(([place, names]) => byId(place).append(...take(names)));
  byId("folds").append(...FOLDS.map(([title, pattern]) => element("details", {},
    element("summary", {}, title),
    element("div", { className: "fields" }, ...take([...left].filter((name) => pattern.test(name))))))
    .filter((fold) => fold.querySelector(".field")));
}

/** A fold says how many of its fields are given, and goes when the bands have them all. */
export function showFolds() {
  for (const fold of byId("folds").children) {
    const given = fold.querySelectorAll(".field.given:not([hidden])").length;
    fold.firstChild.dataset.given = given || "";
    fold.hidden = !fold.querySelector(".field:not([hidden])");
  }
}
