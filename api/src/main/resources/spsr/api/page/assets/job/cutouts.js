// One source: its numbers, and the sky around it before and after.

import { get } from "../common/api.js";
import { byId, element, showFacts, sleep } from "../common/dom.js";
import { capital, fixed, significant } from "../common/format.js";
import { clear, failed } from "../common/state.js";
import { save } from "./downloads.js";
import { JOB } from "./route.js";
import { colourBar, colouring } from "./scale.js";

const ZOOMS = [0.5, 1, 2, 4];
const MAX_WIDTH_DEG = 30;
// A held arrow key then asks only for the source at which it stops.
const SETTLE_MILLISECONDS = 60;

const zoom = byId("cutout-zoom");
const panels = byId("cutouts");
const state = byId("cutouts-state");
let latest = 0;

export async function showCutouts(source, usualWidthDeg) {
  if (zoom.length === 0) offerZooms(usualWidthDeg);
  const query = new URLSearchParams({ glon: source.glon, glat: source.glat, widthDeg: zoom.value });
  const again = () => showCutouts(source, usualWidthDeg);
  describe(source);
  zoom.onchange = again;
  byId("cutout-save").onclick = () =>
    save(`${JOB}/cutouts.png?${query}`, `cutout-${source.row}.png`).catch((problem) => failed(state, problem));
  byId("source").hidden = false;
  panels.ariaBusy = "true";
  clear(state);

  const asked = ++latest;
  await sleep(SETTLE_MILLISECONDS);
  if (asked !== latest) return;
  try {
    const cutouts = await get(`${JOB}/cutouts?${query}`);
    if (asked === latest) draw(cutouts);
  } catch (problem) {
    if (asked !== latest) return;
    clear(panels);
    panels.ariaBusy = null;
    failed(state, problem, again);
  }
}

function offerZooms(usualWidthDeg) {
  zoom.append(...ZOOMS.filter((factor) => factor * usualWidthDeg <= MAX_WIDTH_DEG).map((factor) => {
    const width = factor * usualWidthDeg;
    return new Option(`${significant(width, 2)}° wide`, width, false, factor === 1);
  }));
}

function describe(source) {
  const error = Number.isFinite(source.error) ? ` ± ${fixed(source.error, 3)}` : "";
  byId("source-title").textContent = source.name;
  showFacts(byId("source-facts"), [
    ["Flux", Number.isFinite(source.flux) ? `${fixed(source.flux, 3)}${error} Jy` : "not measured"],
    ["RA, Dec", `${fixed(source.ra, 3)}°, ${fixed(source.dec, 3)}°`],
    ["Residual", fixed(source.residual, 1)],
    ["Flags", source.flags.join(", ")],
  ]);
}

function draw(cutouts) {
  const { size, unit, skyScale, sourceScale } = cutouts;
  const resting = `${capital(cutouts.frame)} north is up, and longitude rises to the left.`;
  const readout = element("p", { className: "hint" }, resting);
  const onpointermove = ({ offsetX, offsetY, target }) => {
    const sample = (offset) => Math.max(0, Math.min(size - 1, Math.floor((size * offset) / target.clientWidth)));
    const value = (name) => significant(cutouts[name][sample(offsetY) * size + sample(offsetX)], 5) || "missing";
    readout.textContent = `Before ${value("before")}, model ${value("model")}, after ${value("after")} ${unit}`;
  };
  const panel = (name, scale) => {
    const canvas = element("canvas", { width: size, height: size, role: "img", ariaLabel: `Cut-out: ${name}`, onpointermove });
    canvas.onpointerleave = () => (readout.textContent = resting);
    const colours = Uint8ClampedArray.from(cutouts[name].flatMap(colouring(scale)));
    canvas.getContext("2d").putImageData(new ImageData(colours, size), 0, 0);
    return element("figure", {}, element("figcaption", {}, capital(name)), canvas);
  };
  panels.replaceChildren(
    panel("before", skyScale), panel("model", sourceScale), panel("after", skyScale),
    element("div", { className: "bars" },
      colourBar(skyScale, `Before and after, ${unit}`), colourBar(sourceScale, `Model, ${unit}`)),
    readout);
  panels.ariaBusy = null;
}
