// The results that the page shows: a job's, or those of one of its bands.

import { get } from "../common/api.js";
import { loader } from "./loads.js";
import { JOB } from "./route.js";

/** Gives the ways to the result files and picture routes. The band is "" for the job's own. */
export function runOf(job, band) {
  const folder = band && `${band}/`;
  const route = (path, query = {}) => `${JOB}/${path}?${new URLSearchParams({ ...(band && { band }), ...query })}`;
  return {
    job,
    band,
    folder,
    route,
    has: (name) => folder + name in job.results,
    file: (name, form) => get(`${JOB}/results/${encodeURI(folder + name)}`, form),
    get: (path, query, form) => get(route(path, query), form),
  };
}

/** Every band's is needed at once, for its checks. A job that only detects may have none. */
export const summaryOf = loader((run) => (run.has("summary.json") ? run.file("summary.json") : {}), { keep: Infinity });

export const picturesOf = loader((run) => run.get("pictures"), { keep: Infinity });
