// The form for a new job: a view of the draft.

import { get } from "../common/api.js";
import { byId, copyOnClick, element, whenChanged } from "../common/dom.js";
import { failed, notice } from "../common/state.js";
import { fillFromEarlierJob } from "./again.js";
import { arrange, showFolds } from "./arrange.js";
import { showBands } from "./bands.js";
import { control } from "./control.js";
import { curlAdvice, curlLine } from "./curl.js";
import { change, draft, has, plainScope, shareWithAll, watch } from "./draft.js";
import { standingFaults } from "./faults.js";
import { explainFills, fillsOf } from "./preset.js";
import { entries, nameOf, sentBands } from "./request.js";
import { sendDraft } from "./sending.js";

export async function showForm() {
  draft.service = await get("fields");
  await fillFromEarlierJob().catch((problem) => failed(byId("earlier-state"), problem));
  const controls = new Map(draft.service.fields.map((field) => [field.name, control(field, "", () => plainScope(field.name))]));
  arrange(controls);
  watch(() => {
    const faults = standingFaults();
    controls.forEach(({ show }, field) => show(faults, remarkOn(field)));
    showBands(faults);
    showFolds();
    showProblems({
      general: faults.filter((fault) => !fault.scope),
      marked: byId("form").querySelectorAll(".field:not([hidden]) [aria-invalid]").length,
    });
    showSending(draft.sending);
    showText("form-note", draft.outcome.note ?? "");
    showText("curl", curlLine(entries()));
    showText("curl-note", curlAdvice(entries()));
  });
  addEventListener("tokenchange", () => change());

  const form = byId("form");
  form.onsubmit = async (event) => {
    event.preventDefault();
    await sendDraft();
    const marked = form.querySelector(".field:not([hidden]) [aria-invalid]");
    marked?.closest("details")?.setAttribute("open", "");
    (marked ?? byId("submit")).focus();
    marked?.closest(".field").scrollIntoView({ block: "nearest" });
  };
  form.querySelectorAll("details:has(.given)").forEach((fold) => (fold.open = true));
  copyOnClick(byId("copy-curl"), byId("curl"));
  keepStrayDrops();
  form.hidden = false;
}

/** What a field outside the bands has to say beside its value. */
function remarkOn(field) {
  if (field === "preset") return { note: explainFills(fillsOf(draft.service.presets, draft.bands[0])) };
  const others = has(draft.shared, field) ? sentBands().filter((band) => has(band, field)).map(nameOf) : [];
  return others.length === 0 ? {} : {
    note: `Not used for ${others.join(", ")}, which ${others.length > 1 ? "have their" : "has its"} own.`,
    action: { label: "Use it for every band", run: () => shareWithAll(field) },
  };
}

const showProblems = whenChanged(({ general, marked }) => byId("form-problem").replaceChildren(
  ...general.map(({ cause, remedy }) => notice(cause, remedy)),
  ...(marked > 1 ? [element("p", { className: "notice bad" }, `${marked} fields need a change.`)] : [])));

function showSending(sending) {
  const [bar, text, cancel] = byId("upload").children;
  byId("upload").hidden = !sending;
  // What is on the screen stays what is being sent.
  byId("entries").disabled = byId("submit").disabled = Boolean(sending);
  Object.assign(bar, { max: sending?.total || 1, value: sending?.sent ?? 1 });
  text.textContent = sending?.text ?? "";
  Object.assign(cancel, { onclick: sending?.cancel ?? null, disabled: !sending?.cancel });
}

function showText(id, text) {
  if (byId(id).textContent !== text) byId(id).textContent = text;
}

/** A file that misses its zone would otherwise replace the page, and the form with it. */
function keepStrayDrops() {
  for (const type of ["dragover", "drop"]) {
    addEventListener(type, (event) => {
      if (event.target.type !== "file" && event.dataTransfer.types.includes("Files")) event.preventDefault();
    });
  }
}
