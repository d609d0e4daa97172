// The job that is being written: the form's one state. The fields, the request and the curl line are all drawn from it.
//
// Values belong to a scope: a band, or what all bands share. A value is a text, or a list of files in which
// {reference, name} stands for an earlier job's. One map is the first band, with the others set aside.

import { store } from "../common/store.js";
import { bandNameOf } from "./preset.js";

/** What describes one map. Given for all bands, it would override the headers of the others. */
const OF_ONE_MAP = /^(map|preset|fwhmArcmin|frequencyGhz|unit|column|frame|ordering|polConvention|sigma0|transfer|retained|(noise|beam|bandpass).*)$/;
/** A band's name is kept among its values, under a name that no field has. */
export const BAND_NAME = "band";

let scopes = 0;
export const newScope = () => ({ id: scopes++, values: new Map() });

export const { state: draft, change, watch } = store({
  /** The answer of GET /fields. */
  service: null,
  shared: newScope(),
  bands: [newScope()],
  several: false,
  /** The faults of the last refusal. */
  refusal: [],
  /** Whether the user has asked for the job, so that what is still lacking is a fault. */
  tried: false,
  /** What became of the last post, until the next edit: {note}, or the {key} of one that may have made a job. */
  outcome: {},
  /** {text, sent, total, cancel} while a post is under way. */
  sending: null,
});

export const isOfOneMap = (field) => OF_ONE_MAP.test(field);
export const fieldNamed = (name) => draft.service.fields.find((field) => field.name === name);

/** A value as a list: its files, its text, or nothing. */
export function valuesOf(scope, field) {
  const value = scope.values.get(field) ?? "";
  return Array.isArray(value) ? value : [value.trim()].filter(Boolean);
}

export const has = (scope, field) => valuesOf(scope, field).length > 0;
export const isEmpty = (scope) => ![...scope.values.keys()].some((field) => has(scope, field));

/** Whose value a field outside the bands' cards shows; null when only the cards have that field. */
export function plainScope(field) {
  const [first] = draft.bands;
  if (draft.several) return isOfOneMap(field) ? null : draft.shared;
  return isOfOneMap(field) || first.values.has(field) ? first : draft.shared;
}

function edit(alter) {
  change(() => {
    alter();
    draft.outcome = {};
    draft.refusal = draft.refusal.filter((fault) => fault.scope);
  });
}

export function set(scope, field, value) {
  edit(() => {
    if (field === "preset") followPreset(scope, value);
    scope.values.set(field, value);
    // New files for all bands are meant to be used, in the place of those that every band took from the earlier job.
    const isInherited = (band) => has(band, field) && valuesOf(band, field).every((file) => file.reference);
    if (scope === draft.shared && has(scope, field) && draft.bands.every(isInherited)) dropOwn(field);
  });
}

/** A name that the user has chosen stays. */
function followPreset(band, preset) {
  const name = valuesOf(band, BAND_NAME)[0] ?? "";
  if (name === "" || name.toLowerCase() === bandNameOf(band.values.get("preset") ?? "").toLowerCase()) {
    band.values.set(BAND_NAME, bandNameOf(preset));
  }
}

const dropOwn = (field) => draft.bands.forEach((band) => band.values.delete(field));

export const shareWithAll = (field) => edit(() => dropOwn(field));
export const removeField = (band, field) => edit(() => band.values.delete(field));
export const addBand = () => edit(() => draft.bands.push(newScope()));
export const removeBand = (band) => edit(() => draft.bands.splice(draft.bands.indexOf(band), 1));

export function chooseSeveral(several) {
  if (several === draft.several) return;
  edit(() => {
    Object.assign(draft, { several, refusal: [], tried: false });
    if (several) {
      const [first] = draft.bands;
      if (!has(first, BAND_NAME)) followPreset(first, first.values.get("preset") ?? "");
      if (draft.bands.length === 1) draft.bands.push(newScope());
      if (!has(draft.shared, "method")) draft.shared.values.set("method", "joint");
    } else {
      if (!draft.bands.every(isEmpty)) draft.bands = draft.bands.filter((band) => !isEmpty(band));
      const [first] = draft.bands;
      // An empty field of the band's own would hide the shared one.
      first.values = new Map([...first.values].filter(([field]) => has(first, field)));
      if (draft.shared.values.get("method") === "joint") draft.shared.values.delete("method");
    }
  });
}
