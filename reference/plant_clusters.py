#!/usr/bin/python3
"""Add 100 galaxy clusters to a sky of make_sky.py, in place: plant_clusters.py SKY_DIR

Below 217 GHz a cluster is a cold spot. These are Gaussians of −3 to −60 Jy, with sizes of 0 to 1 FWHM, outside the mask
and away from the catalogue's sources. They are sky, so they go into clean.fits too. clusters.csv lists them.
"""
import json
import sys
from pathlib import Path

import healpy as hp
import numpy as np
from astropy.io import fits

from make_sky import SIGMA_PER_FWHM, Array, mk_sr_per_jy, paint, power_law, random_positions
from make_survey import write_table


def plant_clusters(folder: Path) -> None:
    info, mask = json.loads((folder / "sky.json").read_text()), hp.read_map(folder / "mask.fits")
    rng, fwhm = np.random.default_rng([info["seed"], 3]), np.radians(info["fwhmArcmin"] / 60)
    sources = np.loadtxt(folder / "truth.csv", delimiter=",", skiprows=1, usecols=(1, 2))
    taken = list(hp.ang2vec(*sources.T, lonlat=True))
    chosen: list[Array] = []
    for centre in hp.ang2vec(*random_positions(rng, 2000), lonlat=True):
        alone = np.max(np.array(taken + chosen) @ centre) < np.cos(3 * fwhm)
        if alone and mask[hp.query_disc(info["nside"], centre, 4 * fwhm)].all():
            chosen.append(centre)
    lon, lat = np.round(hp.vec2ang(np.array(chosen[:100]), lonlat=True), 5)
    flux, size = -power_law(rng, len(lon), 3, 60), fwhm * rng.uniform(0, 1, len(lon))
    spots = paint(info["nside"], lon, lat, flux * mk_sr_per_jy(info["frequencyGhz"]),
                  np.hypot(fwhm, size) * SIGMA_PER_FWHM)
    for name in ("map", "clean"):
        with fits.open(folder / f"{name}.fits", mode="update") as file:
            sky = file[1].data.field(0)
            sky += spots.reshape(sky.shape)
    write_table(folder / "clusters.csv", glon=lon, glat=lat, flux_jy=flux, size_arcmin=60 * np.degrees(size))


if __name__ == "__main__":
    plant_clusters(Path(sys.argv[1]))
