// What the page's address says: the job, and the band and the source that are open.

export const JOB = `jobs/${location.pathname.split("/").at(-1)}`;

/** {band, row}, where the row of the flux table counts from 1. They are "" and 0 when the address names none. */
export function readAddress() {
  const place = new URLSearchParams(location.hash.slice(1));
  return { band: place.get("band") ?? "", row: Number(place.get("source")) || 0 };
}

export function writeAddress(band, row) {
  const place = new URLSearchParams({ ...(band && { band }), ...(row && { source: row }) });
  history.replaceState(null, "", place.size > 0 ? `#${place}` : location.pathname + location.search);
}
