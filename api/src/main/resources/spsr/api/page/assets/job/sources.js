// Joins a job's fluxes with its residuals, row by row.

import { get } from "../common/api.js";
import { parseCsv } from "./csv.js";
import { JOB } from "./route.js";

const table = async (name) => parseCsv(await get(`${JOB}/results/${name}`, "text"));

/** A number that is not known is NaN. lon and lat are in the map's frame. */
export async function loadSources(withResiduals) {
  const [fluxes, residuals] = await Promise.all([table("fluxes.csv"), withResiduals ? table("residuals.csv") : []]);
  return fluxes.map((source, place) => ({
    row: place + 1,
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
    residual: parseFloat(residuals[place]?.residual),
  }));
}
