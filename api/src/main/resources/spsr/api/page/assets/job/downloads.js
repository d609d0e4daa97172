// The links to a job's results, and to the page itself.

import { get, url } from "../common/api.js";
import { byId, copyOnClick, element, whenChanged } from "../common/dom.js";
import { attempt, clear, empty } from "../common/state.js";
import { hasToken } from "../common/token.js";
import { JOB } from "./route.js";

const CONTENTS = new Map([
  ["cleaned.fits", "The map without its sources"],
  ["sources.fits", "The sources that were subtracted"],
  ["fluxes.csv", "Fluxes, errors and flags"],
  ["fluxes.fits", "The fluxes as a FITS table"],
  ["fluxes.vot", "The fluxes as a VOTable"],
  ["catalogue.csv", "The detected or merged sources"],
  ["diffuse.fits", "The diffuse sky"],
  ["extended.fits", "The extended sources"],
  ["summary.json", "Parameters, checksums and timings"],
  ["convergence.csv", "One row for each iteration"],
  ["residuals.csv", "What is left at each source"],
  ["spectrum.csv", "The spectra before and after"],
  ["input.png", "Mollweide view of the input"],
  ["cleaned.png", "Mollweide view of the cleaned map"],
  ["sources.png", "Mollweide view of the sources"],
  ["pictures.json", "The colour scales of the views"],
]);

export const showDownloads = whenChanged((results) => {
  const given = Object.keys(results ?? {});
  const names = new Set([...CONTENTS.keys()].filter((name) => given.includes(name)).concat(given));
  byId("downloads").replaceChildren(...[...names].map((name) =>
    element("li", {}, link(name), element("p", { className: "hint" }, CONTENTS.get(name)))));
  if (names.size > 0) clear(byId("downloads-state"));
  else empty(byId("downloads-state"), "The results appear here when the job completes.");
  byId("link-note").hidden = !hasToken();
});

/** Fetches a file and hands it to the browser. A plain link cannot carry the token. */
export async function save(path, name) {
  const href = URL.createObjectURL(await get(path, "blob"));
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

function link(name) {
  const path = `${JOB}/results/${encodeURIComponent(name)}`;
  const onclick = (event) => {
    if (hasToken()) {
      event.preventDefault();
      attempt(byId("downloads-state"), `Fetching ${name}`, () => save(path, name));
    }
  };
  return element("a", { href: url(path), download: name, onclick }, name);
}

function showLink() {
  byId("link").textContent = location.href;
}

addEventListener("linkchange", showLink);
addEventListener("hashchange", showLink);
showLink();
copyOnClick(byId("copy-link"), byId("link"));
