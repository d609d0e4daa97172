"""A test sky in equatorial axes, where its mask crosses nearly every ring."""
import json
import shutil
from pathlib import Path

import healpy as hp
import numpy as np

import make_sky


def turn(galactic: Path, folder: Path) -> None:
    """The diffuse sky is turned in harmonic space. The sources are painted again."""
    about = json.loads((galactic / "sky.json").read_text())
    nside, rotator = about["nside"], hp.Rotator(coord=["G", "C"])
    under = hp.vec2pix(nside, *rotator(hp.pix2vec(nside, np.arange(12 * nside**2), nest=True), inv=True))
    noise, mask = (hp.read_map(galactic / f"{name}.fits")[under] for name in ("noise", "mask"))
    # Above this multipole the beam leaves only noise, which is drawn again.
    lmax = 2 * nside
    white = hp.reorder(noise * np.random.default_rng(2).standard_normal(len(noise)), n2r=True)
    turned = rotator.rotate_alm(hp.map2alm(hp.read_map(galactic / "clean.fits", dtype=float), lmax=lmax))
    clean = hp.reorder(white + hp.alm2map(turned - hp.map2alm(white, lmax=lmax), nside), r2n=True)
    glon, glat, flux_jy = np.loadtxt(galactic / "truth.csv", delimiter=",", skiprows=1, usecols=(1, 2, 3), unpack=True)
    ra, dec = rotator(glon, glat, lonlat=True)
    sigma = np.full(len(ra), np.radians(about["fwhmArcmin"] / 60) * make_sky.SIGMA_PER_FWHM)
    sources = make_sky.paint(nside, ra, dec, flux_jy * make_sky.mk_sr_per_jy(about["frequencyGhz"]), sigma)
    folder.mkdir(parents=True, exist_ok=True)
    for name, data, column, unit in [("map", clean + sources, "TEMPERATURE", "mK"), ("noise", noise, "SIGMA", "mK"),
                                     ("mask", mask, "MASK", "")]:
        hp.write_map(folder / f"{name}.fits", data, nest=True, coord="C", dtype=np.float32, column_names=[column],
                     column_units=unit, overwrite=True)
    for name in ("catalogue.csv", "truth.csv", "sky.json"):
        shutil.copy(galactic / name, folder)
