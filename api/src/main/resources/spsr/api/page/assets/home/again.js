// Fills the draft from an earlier job. Its files are named as job:ID/PART, so they are not uploaded again.

import { get, url } from "../common/api.js";
import { splitBand } from "../common/bands.js";
import { byId, element } from "../common/dom.js";
import { bytes } from "../common/format.js";
import { BAND_NAME, draft, isOfOneMap, newScope } from "./draft.js";

/** Does nothing unless the address names a job, as ?from=ID. */
export async function fillFromEarlierJob() {
  const id = new URLSearchParams(location.search).get("from");
  if (!id) return;
  const job = await get(`jobs/${encodeURIComponent(id)}`);
  fill(job);
  byId("submit-title").textContent = "Run again with changes";
  byId("earlier").replaceChildren(
    "These are the files and fields of ", element("a", { href: url(`ui/jobs/${job.id}`) }, job.name),
    ". The new job gets its own copies of the files, with no upload. ",
    element("a", { href: url(".") }, "Start with an empty form"), ".");
  byId("earlier").hidden = false;
}

function fill(job) {
  const names = job.parameters.bands ?? [];
  const files = [...new Set(job.files.map((file) => file.part))].map((part) => [part, [{
    reference: `job:${job.id}/${part}`,
    name: job.files.filter((file) => file.part === part).map((file) => `${file.name} (${bytes(file.bytes)})`).join(", "),
  }]]);
  draft.several = names.length > 0;
  draft.bands.push(...names.slice(1).map(newScope));
  names.forEach((name, place) => draft.bands[place].values.set(BAND_NAME, name));

  for (const [part, value] of [...Object.entries(job.options), ...files]) {
    const [field, band] = splitBand(part);
    const lacking = draft.bands.filter(({ values }) => !values.has(field));
    if (band) draft.bands[names.indexOf(band)].values.set(field, value);
    else if (isOfOneMap(field)) lacking.forEach(({ values }) => values.set(field, value));
    else draft.shared.values.set(field, value);
  }
}
