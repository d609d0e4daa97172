#!/usr/bin/python3
"""Add up to 250 isolated sources of 20 to 60 Jy inside a sky's mask, in place: plant_in_mask.py SKY_DIR

SKY_DIR comes from make_sky.py or real_sky.py. The new rows of catalogue.csv and truth.csv are named M0000 and so on.
"""
import json
import sys
from pathlib import Path

import healpy as hp
import numpy as np
from astropy.io import fits

from make_sky import SIGMA_PER_FWHM, Array, mk_sr_per_jy, paint, random_positions

folder = Path(sys.argv[1])
info, mask = json.loads((folder / "sky.json").read_text()), hp.read_map(folder / "mask.fits")
rng, width = np.random.default_rng([info["seed"], 2]), np.radians(info["fwhmArcmin"] / 60) * SIGMA_PER_FWHM
chosen: list[Array] = []
for centre in hp.ang2vec(*random_positions(rng, 6000), lonlat=True):
    if mask[hp.vec2pix(info["nside"], *centre)] == 0 and all(centre @ other < np.cos(8 * width) for other in chosen):
        chosen.append(centre)
lon, lat = np.round(hp.vec2ang(np.array(chosen[:250]), lonlat=True), 5)
flux = rng.uniform(20, 60, len(lon))
with fits.open(folder / "map.fits", mode="update") as file:
    sky = file[1].data.field(0)
    added = paint(info["nside"], lon, lat, flux * mk_sr_per_jy(info["frequencyGhz"]), np.full(len(flux), width))
    sky += added.reshape(sky.shape)
with (folder / "catalogue.csv").open("a") as listed, (folder / "truth.csv").open("a") as truth:
    for i, row in enumerate(zip(lon, lat, flux)):
        listed.write("M{:04d},{:.5f},{:.5f}\n".format(i, *row))
        truth.write("M{:04d},{:.5f},{:.5f},{:.6f}\n".format(i, *row))
