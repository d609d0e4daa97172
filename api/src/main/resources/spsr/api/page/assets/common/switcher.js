// A row of buttons of which one is pressed.

import { button } from "./dom.js";

/** Shows a button for each name, and hides the place when there is nothing to choose. Buttons that stay keep the focus. */
export function switcher(place, names, chosen, onChoose) {
  if (place.children.length !== names.length || names.some((name, at) => place.children[at].textContent !== name)) {
    place.replaceChildren(...names.map((name) => button(name, null)));
  }
  names.forEach((name, at) =>
    Object.assign(place.children[at], { ariaPressed: String(name === chosen), onclick: () => onChoose(name) }));
  place.hidden = names.length < 2;
}
