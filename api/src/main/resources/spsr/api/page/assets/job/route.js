// What the page's address says: the job, and the source that is open.

export const JOB = `jobs/${location.pathname.split("/").at(-1)}`;

/** A row of the flux table, counted from 1, or 0. */
export function linkedRow() {
  return Number(new URLSearchParams(location.hash.slice(1)).get("source"));
}

export function linkRow(row) {
  history.replaceState(null, "", `#source=${row}`);
  dispatchEvent(new Event("linkchange"));
}
