// One source: its numbers, and the sky around it before and after.

import { byId, element, showFacts } from "../common/dom.js";
import { capital, significant } from "../common/format.js";
import { failed } from "../common/state.js";
import { memo } from "../common/store.js";
import { switcher } from "../common/switcher.js";
import { factsOf } from "./columns.js";
import { cutoutCanvas } from "./cutout-canvas.js";
import { save } from "./downloads.js";
import { fileName } from "./file-names.js";
import { explain } from "./flags.js";
import { loader, showProgress } from "./loads.js";
import { picturesOf } from "./run.js";
import { colourBar } from "./scale.js";
import { change, view } from "./view.js";
import { stokesOf, unitOf } from "./views.js";

const ZOOMS = [0.5, 1, 2, 4];
const MAX_WIDTH_DEG = 30;

const zoom = byId("cutout-zoom");
const panels = byId("cutouts");
const cutoutsOf = loader((run, query) => run.get("cutouts", query), { keep: 12, settleMilliseconds: 60 });

zoom.onchange = () => change({ zoom: Number(zoom.value) });

export function showSource(run, { open, columns }) {
  describe(open, columns);
  const hasCutouts = run.has("pictures.json") && !Number.isNaN(open.glon);
  const pictures = hasCutouts ? picturesOf(run) : {};
  byId("cutout-tools").hidden = !pictures.value;
  byId("cutout-panels").hidden = !hasCutouts;
  if (!hasCutouts) return;
  const load = pictures.value ? chosenCutouts(run, open, pictures.value) : pictures;
  const cutouts = showProgress("cutouts", load, "");
  panels.hidden = "problem" in load;
  panels.ariaBusy = cutouts ? null : "true";
  if (cutouts) draw(cutouts, stokesIn(pictures.value));
}

const stokesIn = (pictures) => (stokesOf(pictures).includes(view.cutoutStokes) ? view.cutoutStokes : "I");

/** Shows the choices that there are, and gives the load of the chosen cut-outs. */
function chosenCutouts(run, source, pictures) {
  const stokes = stokesIn(pictures);
  const factor = Math.min(view.zoom, offerZooms(pictures.cutoutWidthDeg).at(-1));
  const query = { glon: source.glon, glat: source.glat, widthDeg: factor * pictures.cutoutWidthDeg, stokes };
  zoom.value = factor;
  switcher(byId("cutout-stokes"), stokesOf(pictures), stokes, (cutoutStokes) => change({ cutoutStokes }));
  const name = fileName(run.job, `${run.folder}cutout-${source.row}${stokes === "I" ? "" : `-${stokes}`}.png`);
  byId("cutout-save").onclick = () =>
    save(run.route("cutouts.png", query), name).catch((problem) => failed(byId("cutouts-state"), problem));
  return cutoutsOf(run, query);
}

const offerZooms = memo((usualWidthDeg) => {
  const factors = ZOOMS.filter((factor) => factor * usualWidthDeg <= MAX_WIDTH_DEG);
  zoom.replaceChildren(...factors.map((factor) => new Option(`${significant(factor * usualWidthDeg, 2)}° wide`, factor)));
  return factors;
});

const describe = memo((source, columns) => {
  byId("source-title").textContent = source.name;
  showFacts(byId("source-facts"), factsOf(source, columns));
  byId("source-flags").replaceChildren(...source.flags.map((flag) => element("li", {}, explain(flag))));
});

const draw = memo((cutouts, stokes) => {
  const { size, unit, skyScale, sourceScale } = cutouts;
  const letter = stokes === "I" ? "" : ` ${stokes}`;
  const resting = `${capital(cutouts.frame)} north is up, and longitude rises to the left.`;
  const readout = element("p", { className: "hint" }, resting);
  const onpointermove = ({ offsetX, offsetY, target }) => {
    const sample = (offset) => Math.max(0, Math.min(size - 1, Math.floor((size * offset) / target.clientWidth)));
    const value = (name) => significant(cutouts[name][sample(offsetY) * size + sample(offsetX)], 5) || "missing";
    readout.textContent = `Before ${value("before")}, model ${value("model")}, after ${value("after")} ${unit}`;
  };
  const panel = (name) => {
    const canvas = Object.assign(cutoutCanvas(cutouts, name, `Cut-out: ${name}`), { onpointermove });
    canvas.onpointerleave = () => (readout.textContent = resting);
    return element("figure", {}, element("figcaption", {}, capital(name) + letter), canvas);
  };
  panels.replaceChildren(
    panel("before"), panel("model"), panel("after"),
    element("div", { className: "bars" },
      colourBar(skyScale, `Before and after, ${unitOf(stokes, unit)}`), colourBar(sourceScale, `Model, ${unit}`)),
    readout);
});
