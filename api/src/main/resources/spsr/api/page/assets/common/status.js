// A job's status, as both pages show it.

import { element } from "./dom.js";
import { capital } from "./format.js";

export const isActive = (job) => job.status === "QUEUED" || job.status === "EXECUTING";

export function badge(status) {
  return element("span", { className: `badge ${status.toLowerCase()}` }, capital(status.toLowerCase()));
}
