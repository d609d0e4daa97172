// What is wrong with the draft. A fault is {scope, field, cause, remedy}; one with no scope is of the whole form.

import { splitBand } from "../common/bands.js";
import { bytes, label } from "../common/format.js";
import { BAND_NAME, draft, fieldNamed, has, isOfOneMap, plainScope, valuesOf } from "./draft.js";
import { nameOf, parts, sentBands } from "./request.js";

const BAND_PREFIX = /^Band \S+: /;

/** The faults to show: the form's own, and those of the last refusal that nothing has been done about. */
export function standingFaults() {
  const isUntouched = ([scope, field, value]) =>
    [draft.shared, ...draft.bands].includes(scope) && (scope.values.get(field) || "") === value;
  return [...ownFaults(), ...draft.refusal.filter((fault) => fault.basis.every(isUntouched))];
}

/** What the service could not see, or only after an upload of gigabytes. */
export const ownFaults = () => [...sentBands().flatMap(faultsOfBand), ...unusedFields(), ...excessOfSize()];

function faultsOfBand(band) {
  const fault = (field, cause, remedy) => [{ scope: band, field, cause, remedy }];
  // The service would average two bands of one name, and never hear of an empty one.
  const twin = sentBands().find((other) => nameOf(other).toLowerCase() === nameOf(band).toLowerCase());
  if (twin !== band) return fault(BAND_NAME, "Another band has this name.", "Give each its own.");
  const isSent = parts().some(({ scope }) => scope === band);
  return isSent || !draft.tried ? [] : fault("map", "The band has nothing but a name.", "Choose its map, or remove it.");
}

function unusedFields() {
  const bands = sentBands();
  return [...draft.shared.values.keys()]
    .filter((field) => has(draft.shared, field) && bands.length > 0 && bands.every((band) => has(band, field)))
    .map((field) => ({ scope: draft.shared, field, cause: "No band would use this.", remedy: "Use it for every band, or remove it." }));
}

function excessOfSize() {
  const limit = draft.service.limits.uploadBytes;
  const files = parts().filter(({ value }) => value instanceof File).sort((a, b) => b.value.size - a.value.size);
  const total = files.reduce((sum, { value }) => sum + value.size, 0);
  return total <= limit ? [] : [{
    ...files[0],
    cause: `The files hold ${bytes(total)}, and this service takes at most ${bytes(limit)}.`,
    remedy: "Send smaller files, or run spsr clean on your own machine.",
  }];
}

/** Ties each fault of a problem to its scope and field, and gives a band the fields that would mend its faults. */
export function takeRefusal(problem) {
  const errors = problem.errors?.length > 0 ? problem.errors : [{ part: problem.part, cause: problem.message, remedy: problem.remedy }];
  draft.refusal = gathered(errors.map(placed)).map((fault) => ({ ...fault, basis: basisOf(fault) }));
  for (const { scope, field, named } of draft.refusal.filter((fault) => sentBands().includes(fault.scope))) {
    [field, ...named.filter(isOfOneMap)].filter((each) => !scope.values.has(each)).forEach((each) => scope.values.set(each, ""));
  }
}

function placed({ part, cause, remedy }) {
  const [field, bandName] = splitBand(part ?? "");
  const band = sentBands().find((each) => nameOf(each) === bandName);
  const scope = fieldNamed(field) && (bandName === "" ? plainScope(field) : band);
  if (!scope) return { cause: fieldNamed(field) ? `${label(part)}: ${cause}` : cause, remedy };
  // A remedy quotes the fields that it asks for.
  const named = [...(remedy ?? "").matchAll(/'(\w+)'|\b(method)\b/g)].map((match) => match[1] ?? match[2]).filter(fieldNamed);
  return { scope, field, named, cause: band ? cause.replace(BAND_PREFIX, "") : cause, remedy };
}

/** What every band lacks alike, such as the frame of their one catalogue, is mended once for all. */
function gathered(faults) {
  const bands = sentBands();
  return faults.flatMap((fault) => {
    const alike = faults.filter(({ scope, field, cause }) =>
      field === fault.field && cause === fault.cause && bands.includes(scope) && !has(scope, field));
    if (!alike.includes(fault) || alike.length < bands.length || isOfOneMap(fault.field)) return [fault];
    return fault === alike[0] ? [{ ...fault, scope: draft.shared }] : [];
  });
}

/** The [scope, field, value] on which a fault rests: its own field, those that its remedy names, and a file that it names. */
function basisOf({ scope, field, named, cause }) {
  if (!scope) return [];
  const scopes = scope === draft.shared ? [scope, ...draft.bands] : [scope, draft.shared];
  return scopes.flatMap((each) => {
    const blamed = [...each.values.keys()].filter((other) =>
      valuesOf(each, other).some((value) => value.name && cause.includes(value.name)));
    return [field, ...named, ...blamed].map((other) => [each, other, each.values.get(other) || ""]);
  });
}
