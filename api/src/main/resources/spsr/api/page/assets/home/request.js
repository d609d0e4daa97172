// The request that the draft stands for.

import { BAND_NAME, draft, isEmpty, plainScope, valuesOf } from "./draft.js";

const LONGEST_NAME = 40;

/** The bands that take part in a job of several. */
export const sentBands = () => (draft.several ? draft.bands.filter((band) => !isEmpty(band)) : []);

/** A band's name as a folder and a column can have it. One that has none is numbered. */
export function nameOf(band) {
  const typed = (valuesOf(band, BAND_NAME)[0] ?? "").normalize("NFKD").replace(/\p{M}/gu, "");
  const usable = typed.replace(/^[^A-Za-z0-9]+/, "").replace(/[^\w.+-]+/g, "_").slice(0, LONGEST_NAME);
  return usable || `band${draft.bands.indexOf(band) + 1}`;
}

/** Every part, as {name, value, scope, field}, where the value is a text or a File. The bands keep their order. */
export function parts() {
  const of = (scope, field, name) =>
    valuesOf(scope, field).map((value) => ({ name, value: value.reference ?? value, scope, field }));
  const fields = draft.service.fields.map((field) => field.name);
  return [
    ...fields.filter(plainScope).flatMap((field) => of(plainScope(field), field, field)),
    ...sentBands().flatMap((band) => fields.flatMap((field) => of(band, field, `${field}.${nameOf(band)}`))),
  ];
}

/** The same, as [name, value]. */
export const entries = () => parts().map(({ name, value }) => [name, value]);
