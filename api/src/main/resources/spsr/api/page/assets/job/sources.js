// Joins a job's fluxes with its residuals, row by row.

import { parseCsv } from "./csv.js";
import { loader } from "./loads.js";

export const sourcesOf = loader(loadSources);

/**
 * A number that is not known is NaN. lon and lat are in the map's frame, flat is x and y in a flat view's pixels,
 * and cells has every column as text.
 * A job that only detects has a catalogue in the place of the fluxes.
 */
async function loadSources(run) {
  const table = async (name) => (run.has(name) ? parseCsv(await run.file(name, "text")) : []);
  const [fluxes, residuals] = await Promise.all([
    table(run.has("fluxes.csv") ? "fluxes.csv" : "catalogue.csv"),
    table("residuals.csv"),
  ]);
  return fluxes.map((source, place) => ({
    row: place + 1,
    cells: residuals[place] ? { ...source, residual: residuals[place].residual } : source,
    // The file puts a quote before a name that a spreadsheet would run as a formula.
    name: source.name.replace(/^'(?=[=+\-@])/, ""),
    glon: parseFloat(source.glon),
    glat: parseFloat(source.glat),
    ra: parseFloat(source.ra),
    dec: parseFloat(source.dec),
    flux: parseFloat(source.flux_jy),
    error: parseFloat(source.flux_err_jy),
    flags: source.flags.split(/[\s;|,]+/).filter(Boolean),
    lon: parseFloat(residuals[place]?.lon),
    lat: parseFloat(residuals[place]?.lat),
    flat: residuals[place]?.view_x === undefined ? null : [residuals[place].view_x, residuals[place].view_y].map(parseFloat),
    residual: parseFloat(residuals[place]?.residual),
  }));
}
