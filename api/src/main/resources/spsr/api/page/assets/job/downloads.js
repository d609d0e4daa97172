// The links to a job's results, and to the page itself.

import { get, url } from "../common/api.js";
import { byId, copyOnClick, element, whenChanged } from "../common/dom.js";
import { attempt, clear, empty } from "../common/state.js";
import { hasToken } from "../common/token.js";
import { fileName, prefixOf } from "./file-names.js";
import { JOB } from "./route.js";

const CONTENTS = new Map([
  ["survey.csv", "Every band's fluxes, and the spectral indices"],
  ["cleaned.fits", "The map without its sources: the best estimate of each pixel, to look at or to measure"],
  ["filled.fits", "The map for power spectra and other statistics: a random draw puts back the sky that the fit took"],
  ["sources.fits", "The sources that were subtracted"],
  ["fluxes.csv", "Fluxes, errors and flags"],
  ["fluxes.fits", "The fluxes as a FITS table"],
  ["fluxes.vot", "The fluxes as a VOTable"],
  ["catalogue.csv", "The detected or merged sources"],
  ["negative.csv", "The cold spots that were found, such as clusters. They stay in the map"],
  ["positive.csv", "The positive sources that were found. They stay in the map"],
  ["selection.csv", "The list's completeness against flux, and its purity against S/N"],
  ["depth.fits", "The flux at which the list is 90% complete, at each place"],
  ["counts.csv", "The source counts, corrected for completeness, purity and boosting"],
  ["null-test.csv", "The S/N at places with no source, which gives the bands' covariance"],
  ["mask.fits", "The mask that was used: 0 where extended sources are expected"],
  ["source-mask.fits", "A mask that is 0 around each source"],
  ["diffuse.fits", "The diffuse sky"],
  ["extended.fits", "The extended sources"],
  ["setup.spsr", "The set-up, with which further maps go through the same linear operation"],
  ["summary.json", "Parameters, checksums and timings"],
  ["convergence.csv", "One row for each iteration"],
  ["residuals.csv", "What is left at each source"],
  ["spectrum.csv", "The spectra before and after"],
  ["input.png", "View of the input"],
  ["cleaned.png", "View of the cleaned map"],
  ["sources.png", "View of the sources"],
  ["mask.png", "View of the mask"],
  ["source-mask.png", "View of the mask of the sources"],
  ...["Q", "U"].flatMap((stokes) => [["input", "input"], ["cleaned", "cleaned map"], ["sources", "sources"]].map(([view, what]) =>
    [`${view}-${stokes.toLowerCase()}.png`, `View of ${stokes} in the ${what}`])),
  ["pictures.json", "The colour scales of the views"],
]);

const FURTHER_DRAW = /^filled-\d+\.fits$/;

/** Of a job with bands, it lists the shared results and those of one band. */
export function showDownloads({ id, name, results }, folder) {
  showLinks({ id, name, results, folder });
  showLink(location.href);
  byId("link-note").hidden = !hasToken();
}

const showLinks = whenChanged((job) => {
  const bare = (name) => name.slice(name.lastIndexOf("/") + 1);
  const given = Object.keys(job.results ?? {}).filter((name) => name === bare(name) || name.startsWith(job.folder));
  const names = new Set(["", job.folder].flatMap((folder) => [...CONTENTS.keys()].map((name) => folder + name))
    .filter((name) => given.includes(name)).concat(given));
  byId("downloads").replaceChildren(...[...names].map((name) =>
    element("li", {}, link(job, name), element("p", { className: "hint" }, CONTENTS.get(bare(name)) ?? (FURTHER_DRAW.test(bare(name)) && "Another draw of filled.fits")))));
  if (names.size > 0) clear(byId("downloads-state"));
  else empty(byId("downloads-state"), "The results appear here when the job completes.");
});

/** Fetches a file and hands it to the browser. A plain link cannot carry the token. */
export async function save(path, name) {
  const href = URL.createObjectURL(await get(path, "blob"));
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

function link(job, name) {
  const path = `${JOB}/results/${encodeURI(name)}?${new URLSearchParams({ prefix: prefixOf(job) })}`;
  const onclick = (event) => {
    if (hasToken()) {
      event.preventDefault();
      attempt(byId("downloads-state"), `Fetching ${name}`, () => save(path, fileName(job, name)));
    }
  };
  return element("a", { href: url(path), download: fileName(job, name), onclick }, name);
}

const showLink = whenChanged((href) => (byId("link").textContent = href));

copyOnClick(byId("copy-link"), byId("link"));
