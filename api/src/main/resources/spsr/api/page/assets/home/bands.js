// The choice between one map and several bands, and the bands' cards.

import { byId } from "../common/dom.js";
import { switcher } from "../common/switcher.js";
import { bandCard } from "./band-card.js";
import { addBand, chooseSeveral, draft, isEmpty } from "./draft.js";
import { nameOf } from "./request.js";

const [ONE, SEVERAL] = ["One map", "Several bands"];
const cards = new Map();

byId("add-band").onclick = () => {
  addBand();
  byId("band-cards").lastChild.querySelector("input").focus();
};

export function showBands(faults) {
  const { several, bands } = draft;
  switcher(byId("mode"), [ONE, SEVERAL], several ? SEVERAL : ONE, (mode) => chooseSeveral(mode === SEVERAL));
  byId("bands").hidden = !several;
  byId("one-beam").hidden = several;
  byId("options-title").textContent = several ? "Options, for each band that has no value of its own" : "Options";
  const aside = several ? [] : bands.slice(1).filter((band) => !isEmpty(band)).map(nameOf);
  byId("set-aside").textContent = aside.length > 0 ? `Kept under “${SEVERAL}”, and not sent: ${aside.join(", ")}.` : "";

  const shown = several ? bands : [];
  for (const [band, card] of cards) {
    if (!shown.includes(band)) {
      card.node.remove();
      cards.delete(band);
    }
  }
  for (const band of shown) {
    if (!cards.has(band)) {
      cards.set(band, bandCard(band));
      byId("band-cards").append(cards.get(band).node);
    }
    cards.get(band).show(faults);
  }
}
