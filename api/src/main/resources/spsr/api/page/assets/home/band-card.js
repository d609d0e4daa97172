// One band of the form: its name, and the fields that are its own.

import { button, byId, element } from "../common/dom.js";
import { label } from "../common/format.js";
import { control } from "./control.js";
import { BAND_NAME, draft, fieldNamed, isEmpty, removeBand, removeField, set, valuesOf } from "./draft.js";
import { explainFills, fillsOf } from "./preset.js";
import { nameOf } from "./request.js";

const USUAL = ["map", "preset", "fwhmArcmin", "frequencyGhz", "noise"];
const OF_THE_JOB = ["name", "task", "method", "mergeRadiusArcmin"];
const NAME = { name: BAND_NAME, type: "TEXT", description: "Such as K or 143.", whenAbsent: "its number" };

/** Gives {node, show}. */
export function bandCard(band) {
  const suffix = `-band${band.id}`;
  const name = control(NAME, suffix, () => band);
  const controls = new Map();
  const grid = element("div", { className: "fields" }, name.node);
  const note = element("p", { className: "hint remark", role: "status" });
  const more = element("select", { ariaLabel: "Give this band another field" }, new Option("Another field…", ""),
    ...draft.service.fields.filter((field) => !OF_THE_JOB.includes(field.name)).map((field) => new Option(label(field.name), field.name)));
  more.onchange = () => {
    const field = more.value;
    more.value = "";
    set(band, field, "");
    controls.get(field).input.focus();
  };
  const remove = button("Remove this band", () => {
    removeBand(band);
    byId("add-band").focus();
  });

  function add(field) {
    const onRemove = () => {
      removeField(band, field);
      more.focus();
    };
    controls.set(field, control(fieldNamed(field), suffix, () => band, !USUAL.includes(field) && onRemove));
    grid.append(controls.get(field).node);
  }

  function show(faults) {
    const fields = [...new Set([...USUAL, ...band.values.keys()])].filter((field) => field !== BAND_NAME);
    fields.filter((field) => !controls.has(field)).forEach(add);
    for (const [field, each] of controls) {
      if (fields.includes(field)) {
        each.show(faults);
      } else {
        each.node.remove();
        controls.delete(field);
      }
    }
    const [typed = nameOf(band)] = valuesOf(band, BAND_NAME);
    name.show(faults, { placeholder: nameOf(band), note: typed === nameOf(band) ? "" : `Sent as ${nameOf(band)}` });
    [...more.options].forEach((option) => (option.hidden = option.disabled = fields.includes(option.value)));
    const text = isEmpty(band) ? "An empty band is not sent." : explainFills(fillsOf(draft.service.presets, band));
    if (note.textContent !== text) note.textContent = text;
    remove.hidden = draft.bands.length === 1;
  }

  const node = element("div", { className: "band", role: "group", ariaLabel: "Band" },
    grid, note, element("div", { className: "actions" }, more, remove));
  return { node, show };
}
