// One field of the form, built from its description in GET /fields.

import { button, element, showValue, whenChanged } from "../common/dom.js";
import { capital, label } from "../common/format.js";
import { notice } from "../common/state.js";
import { draft, has, set, valuesOf } from "./draft.js";
import { fileList } from "./file-list.js";
import { fillsOf } from "./preset.js";

/**
 * Gives {node, input, show}. The suffix tells the controls of one field in several bands apart, and `scopeOf` gives the
 * scope whose value it shows. With `onRemove`, the field can be taken away.
 */
export function control(field, suffix, scopeOf, onRemove) {
  const id = `field-${field.name}${suffix}`;
  const isFile = field.type === "FILE" || field.type === "FILES";
  const editor = (isFile ? fileList : valueEditor)(field, (value) => set(scopeOf(), field.name, value));
  const input = Object.assign(editor.input, { id, name: field.name });
  const problem = element("div", { id: `${id}-problem` });
  const remark = element("p", { id: `${id}-note`, className: "hint remark", role: "status" });
  const absent = field.whenAbsent.startsWith("required") ? capital(field.whenAbsent) : `Default: ${field.whenAbsent}`;
  const hint = `${field.description} ${absent}.`;
  const node = element("div", { className: "field" },
    element("div", { className: "caption" },
      element("label", { htmlFor: id, title: hint }, label(field.name)), element("code", {}, field.name),
      onRemove && Object.assign(button("×", onRemove), { ariaLabel: `Remove the field ${label(field.name)}`, title: "Remove this field" })),
    editor.node, problem, remark,
    element("p", { id: `${id}-hint`, className: "hint" }, hint));
  input.setAttribute("aria-describedby", `${id}-problem ${id}-note ${id}-hint`);

  const showFaults = whenChanged((faults) => {
    input.ariaInvalid = faults.length > 0 ? "true" : null;
    problem.replaceChildren(...faults.map(({ cause, remedy }) => notice(cause, remedy)));
  });
  const showRemark = whenChanged(({ note = "", action }) =>
    remark.replaceChildren(...[note, action && button(action.label, action.run)].filter(Boolean)));
  const unfold = whenChanged((wanted) => wanted && node.closest("details")?.setAttribute("open", ""));

  /** `faults` are all of the form's. A note may come with an action, {label, run}. */
  function show(faults, { note, action, placeholder } = {}) {
    const scope = scopeOf();
    node.hidden = !scope;
    if (!scope) return;
    const own = faults.filter((fault) => fault.scope === scope && fault.field === field.name);
    editor.show(scope.values.get(field.name), own.length > 0);
    input.placeholder = placeholder ?? fillsOf(draft.service.presets, scope)[field.name] ?? "";
    node.classList.toggle("given", has(scope, field.name));
    node.classList.toggle("repeated", valuesOf(scope, field.name).length > 1);
    showFaults(own.map(({ cause, remedy }) => ({ cause, remedy })));
    showRemark({ note, action });
    unfold(own.length > 0 || faults.some((fault) => fault.named?.includes(field.name)));
  }

  return { node, input, show };
}

function valueEditor(field, onChange) {
  const input = Object.assign(inputFor(field), { oninput: () => onChange(input.value) });
  function show(value = "") {
    // The service takes more spellings of a choice than it lists.
    if (input.options && ![...input.options].some((option) => option.value === value)) input.add(new Option(value));
    showValue(input, value);
  }
  return { node: input, input, show };
}

function inputFor(field) {
  if (field.type === "CHOICE") return choice(field.choices);
  if (field.type === "BOOLEAN") return choice(["true", "false"]);
  // Plain text even for numbers: a browser would send a mistyped number as nothing, and the default would apply.
  return element("input", { type: "text", spellcheck: false, inputMode: field.type === "TEXT" ? "text" : "decimal" });
}

function choice(values) {
  return element("select", {}, new Option("—", ""), ...values.map((value) => new Option(value)));
}
