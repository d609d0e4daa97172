// The search by position above the flux table.

import { byId, showValue } from "../common/dom.js";
import { fixed } from "../common/format.js";
import { searchFor } from "./listing.js";
import { distanceArcmin } from "./position.js";
import { view } from "./view.js";

const HELP = "Give two numbers in degrees, such as 289.95 64.36, or RA and Dec in J2000, such as 12h29m06.7s +02d03m09s or J122906.7+020309.";
const FAR_ARCMIN = 120;

const [text, frame, note] = ["source-position", "source-frame", "position-note"].map(byId);

export function showPositionSearch({ sources, position, nearest }) {
  showValue(text, view.search.text);
  showValue(frame, position?.frame ?? view.search.frame);
  frame.disabled = position?.statesFrame ?? false;
  text.oninput = () => searchFor(sources, { ...view.search, text: text.value });
  frame.oninput = () => searchFor(sources, { ...view.search, frame: frame.value });
  const words = position ? describe(position, nearest) : view.search.text.trim() && HELP;
  if (note.textContent !== words) note.textContent = words;
}

function describe(position, nearest) {
  const [lonName, latName] = position.frame === "galactic" ? ["GLON", "GLAT"] : ["RA", "Dec"];
  const arcmin = distanceArcmin(position, nearest);
  const distance = arcmin < FAR_ARCMIN ? `${fixed(arcmin, 1)}′` : `${fixed(arcmin / 60, 1)}°`;
  return `The nearest source to ${lonName} ${fixed(position.lon, 3)}°, ${latName} ${fixed(position.lat, 3)}° is ${nearest.name}, ${distance} away.`;
}
