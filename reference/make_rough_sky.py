#!/usr/bin/python3
"""Write the sky of make_sky.py with sources as a real telescope shows them, and a catalogue as rough as a real one.

    make_rough_sky.py OUT_DIR [--band K] [--nside 256] [--seed 1] [--sources 1000]

The files are those of make_sky.py, and the stated beam is still its round Gaussian. But:
    the images are ellipses of that area, along the ecliptic's meridians. Their axis ratio is 1.3 at the ecliptic
        and falls to 1 at its poles, as Planck's catalogue has it at 30 GHz;
    catalogue.csv is off by 0.05 FWHM on each axis;
    one source in twenty is resolved, with a size of 0.3 to 0.8 FWHM.
truth.csv has the true places, and adds size_arcmin (the intrinsic FWHM), fwhm_major, fwhm_minor (the beam's, in
arcmin) and angle (degrees, from Galactic north through east).
"""
import argparse
from pathlib import Path

import healpy as hp
import numpy as np

from make_sky import BANDS, SIGMA_PER_FWHM, Array, make_sky, mk_sr_per_jy
from make_survey import south_and_east, write_table

ECLIPTIC_POLE = hp.ang2vec(96.38, 29.81, lonlat=True)


def paint_ellipses(nside: int, centres: Array, flux: Array, widths: Array, angle: Array) -> Array:
    """A NESTED map of Gaussians with the given integrals. widths[source] are the two sigmas, in radians."""
    out, (south, east) = np.zeros(12 * nside**2), south_and_east(centres)
    along = -south * np.cos(angle)[:, None] + east * np.sin(angle)[:, None]
    for centre, axis, total, (major, minor) in zip(centres, along, flux, widths):
        pixels = hp.query_disc(nside, centre, 6 * max(major, minor), inclusive=True, nest=True)
        fine = np.array(hp.pix2vec(4 * nside, (16 * pixels[:, None] + np.arange(16)).ravel(), nest=True)).T
        profile = np.exp(-0.5 * ((fine @ axis / major) ** 2 + (fine @ np.cross(centre, axis) / minor) ** 2))
        out[pixels] += total * profile.reshape(-1, 16).mean(1) / (2 * np.pi * major * minor)
    return out


def make_rough_sky(out: Path, name: str, nside: int, seed: int, count: int) -> None:
    make_sky(out, name, nside, seed, count)
    band, rng = BANDS[name], np.random.default_rng([seed, 1])
    lon, lat, flux = np.loadtxt(out / "truth.csv", delimiter=",", skiprows=1, usecols=(1, 2, 3)).T
    centres = hp.ang2vec(lon, lat, lonlat=True)
    south, east = axes = np.array(south_and_east(centres))

    ratio = 1 + 0.3 * np.sqrt(1 - (centres @ ECLIPTIC_POLE) ** 2)
    beam = band.fwhm_arcmin * np.c_[ratio**0.5, ratio**-0.5]
    angle = np.arctan2(east @ ECLIPTIC_POLE, -south @ ECLIPTIC_POLE) + rng.normal(0, 0.1, len(flux))
    size = band.fwhm_arcmin * rng.uniform(0.3, 0.8, len(flux)) * (rng.random(len(flux)) < 0.05)
    widths = np.radians(np.hypot(beam, size[:, None]) / 60) * SIGMA_PER_FWHM
    observed = hp.read_map(out / "clean.fits", nest=True, dtype=float)
    observed += paint_ellipses(nside, centres, flux * mk_sr_per_jy(band.frequency_ghz), widths, angle)
    hp.write_map(out / "map.fits", observed, nest=True, coord="G", dtype=np.float32, column_names=["TEMPERATURE"],
                 column_units="mK", overwrite=True)

    offsets = rng.normal(0, np.radians(0.05 * band.fwhm_arcmin / 60), (2, len(flux), 1))
    rough_lon, rough_lat = hp.vec2ang(centres + (offsets * axes).sum(0), lonlat=True)
    write_table(out / "catalogue.csv", glon=rough_lon, glat=rough_lat)
    write_table(out / "truth.csv", glon=lon, glat=lat, flux_jy=flux, size_arcmin=size, fwhm_major=beam[:, 0],
                fwhm_minor=beam[:, 1], angle=np.degrees(angle))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("out", type=Path)
    parser.add_argument("--band", choices=BANDS, default="K")
    parser.add_argument("--nside", type=int, default=256)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--sources", type=int, default=1000)
    args = parser.parse_args()
    make_rough_sky(args.out, args.band, args.nside, args.seed, args.sources)
