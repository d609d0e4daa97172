// The views of the sky: Mollweide, or a flat image or a patch as itself.
// They share one place, so that switching between them blinks the sources on and off.

import { byId, element } from "../common/dom.js";
import { capital } from "../common/format.js";
import { memo } from "../common/store.js";
import { switcher } from "../common/switcher.js";
import { choose } from "./listing.js";
import { loader, showCard } from "./loads.js";
import { picturesOf } from "./run.js";
import { colourBar } from "./scale.js";
import { change, view } from "./view.js";
import { stokesOf, viewsOf } from "./views.js";

const HALF_WIDTH = 1000;
const FLAT_WIDTH = 1600;
const PICK_RADIUS = 25;
const RADIANS = Math.PI / 180;

const overlay = byId("sky-overlay");
const marker = shape("circle", { class: "marker", r: 17, visibility: "hidden" });

const imagesOf = loader((run, stokes) => Promise.all(viewsOf(run, picturesOf(run).value, stokes).map(async (each) =>
  ({ ...each, src: URL.createObjectURL(await run.get(`pictures/${each.file}`, {}, "blob")) }))),
{ keep: 9, drop: (views) => views.forEach(({ src }) => URL.revokeObjectURL(src)) });

/** The listing is null while the sources load, and when there are none. */
export function showSky(run, listing) {
  const hasPictures = run.has("pictures.json");
  byId("sky").hidden = !run.has("cleaned.fits");
  byId("sky-absent").hidden = hasPictures;
  byId("sky-pictures").hidden = !hasPictures;
  const load = hasPictures ? picturesOf(run) : {};
  const pictures = load.value;
  const choices = pictures ? stokesOf(pictures) : [];
  const stokes = choices.includes(view.skyStokes) ? view.skyStokes : "I";
  switcher(byId("sky-stokes"), choices, stokes, (skyStokes) => change({ skyStokes }));
  byId("sky-frame").textContent = pictures ? `${capital(pictures.frame)} coordinates${pictures.projection ? `, in the projection ${pictures.projection}` : ""}. Click near a source to open it.` : "";
  if (!hasPictures) return void (byId("sky").ariaBusy = null);

  const views = showCard("sky", pictures ? imagesOf(run, stokes) : load, "Loading the maps");
  if (!views) return;
  offerViews(views, Boolean(pictures.projection));
  showView(views, views[view.skyView] ?? views[0]);
  mark(listing?.open);
  overlay.onclick = (event) => listing && pick(listing.sources, event);
}

const offerViews = memo((views, flat) => {
  byId("sky-pictures").classList.toggle("flat", flat);
  byId("sky-choices").replaceChildren(...views.map(({ title, src }, skyView) => {
    const thumbnail = element("span", { className: "mollweide" }, element("img", { src, alt: "" }));
    return element("button", { type: "button", onclick: () => change({ skyView }) }, thumbnail, title);
  }));
  overlay.replaceChildren(...(flat ? [] : graticule()), marker);
});

const showView = memo((views, shown) => {
  const { title, src, scale, caption } = shown;
  views.forEach((each, place) => (byId("sky-choices").children[place].ariaPressed = String(each === shown)));
  Object.assign(byId("sky-picture"), { src, alt: `${byId("sky-pictures").matches(".flat") ? "Flat" : "Mollweide"} view: ${title}` });
  overlay.classList.toggle("on-dark", title.startsWith("Sources") && scale.min === 0);
  byId("sky-bar").replaceChildren(colourBar(scale, caption));
});

function mark(source) {
  const [cx, cy] = Number.isFinite(source?.lon) ? placeOf(source) : [];
  if (!(Math.abs(cx) <= HALF_WIDTH && Math.abs(cy) <= HALF_WIDTH / 2)) return marker.setAttribute("visibility", "hidden");
  Object.entries({ cx, cy, visibility: "visible" }).forEach(([name, value]) => marker.setAttribute(name, value));
}

const placeOf = ({ lon, lat, flat }) => (flat
  ? [(2 * flat[0] / FLAT_WIDTH - 1) * HALF_WIDTH, (2 * flat[1] / FLAT_WIDTH - 0.5) * HALF_WIDTH]
  : project(centred(lon), lat));

const placesOf = memo((sources) => sources.map(placeOf));

function pick(sources, event) {
  const { x, y } = new DOMPoint(event.clientX, event.clientY).matrixTransform(overlay.getScreenCTM().inverse());
  const distances = placesOf(sources).map(([cx, cy]) => Math.hypot(cx - x, cy - y)).map((distance) => (Number.isNaN(distance) ? Infinity : distance));
  const nearest = distances.reduce((best, distance, place) => (distance < distances[best] ? place : best), 0);
  if (distances[nearest] <= PICK_RADIUS) {
    choose(sources[nearest]);
    byId("source").scrollIntoView({ block: "nearest" });
    byId("fluxes").querySelector("[aria-current] button").focus({ preventScroll: true });
  }
}

function graticule() {
  const line = (points) => shape("polyline", { points: points.map(([lon, lat]) => project(lon, lat)).join(" ") });
  const text = (words, [x, y]) => Object.assign(shape("text", { x: x + 8, y: y - 8 }), { textContent: words });
  const latitudes = Array.from({ length: 91 }, (_, step) => 2 * step - 90);
  return [
    shape("ellipse", { class: "outline", rx: HALF_WIDTH, ry: HALF_WIDTH / 2 }),
    ...[-120, -60, 0, 60, 120].flatMap((lon) =>
      [line(latitudes.map((lat) => [lon, lat])), text(`${(lon + 360) % 360}°`, project(lon, -30))]),
    ...[-60, -30, 0, 30, 60].map((lat) => line([[-180, lat], [180, lat]])),
    ...[-60, 30, 60].map((lat) => text(`${lat > 0 ? "+" : "−"}${Math.abs(lat)}°`, project(0, lat))),
  ];
}

const centred = (lon) => (lon > 180 ? lon - 360 : lon);

/** From degrees to the overlay's coordinates. It solves 2θ + sin 2θ = π sin(lat) by halving, which holds at the poles. */
function project(lon, lat) {
  const target = Math.PI * Math.sin(lat * RADIANS);
  let theta = 0;
  for (let step = Math.PI / 4; step > 1e-5; step /= 2) {
    theta += 2 * theta + Math.sin(2 * theta) < target ? step : -step;
  }
  return [(-lon / 180) * Math.cos(theta) * HALF_WIDTH, (-Math.sin(theta) * HALF_WIDTH) / 2];
}

function shape(tag, attributes) {
  const node = document.createElementNS(overlay.namespaceURI, tag);
  Object.entries(attributes).forEach(([name, value]) => node.setAttribute(name, value));
  return node;
}
