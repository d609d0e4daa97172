// A colour scale as the API describes it: the colour of a value, and the bar.

import { element } from "../common/dom.js";

const MISSING = [153, 153, 153, 255];

/** Gives a function from a value, or null, to [red, green, blue, alpha]. */
export function colouring({ min, max, centre, softening, colours }) {
  const stretch = (value) => Math.asinh((value - centre) / softening);
  const [low, high] = [stretch(min), stretch(max)];
  const levels = colours.map((hex) => [1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16)).concat(255));
  return (value) => {
    if (value === null) return MISSING;
    const level = Math.floor((levels.length * (stretch(value) - low)) / (high - low));
    return levels[Math.max(0, Math.min(levels.length - 1, level))];
  };
}

export function colourBar(scale, caption) {
  const strip = element("div", { className: "strip" });
  strip.style.background = `linear-gradient(to right, ${scale.colours.join(",")})`;
  strip.append(...scale.ticks.map(({ label, position }) => {
    const tick = element("span", {}, label.replace(/^-/, "−"));
    tick.style.left = `${100 * position}%`;
    return tick;
  }));
  return element("div", { className: "colour-bar" }, strip, element("p", {}, caption));
}
