#!/usr/bin/python3
"""Write a patch of sky as a ground-based telescope such as ACT gives it: a FITS image with a WCS.

    make_flat_sky.py OUT_DIR [--width 20] [--height 10] [--dec -45] [--seed 1] [--filtered]

OUT_DIR receives, in the plate carrée projection (CAR) with pixels of 0.5′, at 150 GHz and with a beam of 1.4′:
    map.fits       µK thermodynamic; 0 where unobserved
    ivar.fits      the inverse variance of the white noise, µK⁻²; 0 where unobserved
    clean.fits     map.fits without the catalogued sources
    catalogue.csv  name, ra, dec;  truth.csv adds flux_jy
    transfer.txt   with --filtered: ℓ, and the factor by which the map-maker has damped that multipole
    sky.json

The noise is white, ten times deeper in some places than in others, plus an atmosphere that is striped along the scan.
Each pixel holds the mean of the sky over its area. The sources are drawn on the sphere, so away from the equator they
are wider in pixels along the rows than along the columns.
"""
import argparse
import json
from pathlib import Path

import numpy as np
import scipy.fft
from astropy.io import fits
from astropy.wcs import WCS

from make_sky import SIGMA_PER_FWHM, Array, cmb_spectrum_mk2, mk_sr_per_jy, power_law

STEP_DEG, FWHM_ARCMIN, FREQUENCY_GHZ = 0.5 / 60, 1.4, 150.0
SIGMA = np.radians(FWHM_ARCMIN / 60) * SIGMA_PER_FWHM
SOURCES_PER_SQUARE_DEGREE = 3


def geometry(width: float, height: float, dec: float) -> tuple[WCS, tuple[int, int]]:
    shape, wcs = (round(height / STEP_DEG), round(width / STEP_DEG)), WCS(naxis=2)
    wcs.wcs.ctype, wcs.wcs.cdelt, wcs.wcs.crval = ["RA---CAR", "DEC--CAR"], [-STEP_DEG, STEP_DEG], [0, 0]
    wcs.wcs.crpix = [shape[1] / 2 + 0.5, shape[0] / 2 + 0.5 - round(dec / STEP_DEG)]  # the patch crosses RA = 0
    return wcs, shape


def paint(wcs: WCS, shape: tuple[int, int], x: Array, y: Array, flux: Array) -> Array:
    """Gaussians with the given integrals at these pixel positions, each pixel averaged over 16 sub-pixels."""
    out, step, sub = np.zeros(shape), np.radians(STEP_DEG), (np.arange(4) - 1.5) / 4
    for x0, y0, dec0, total in zip(x, y, np.radians(wcs.pixel_to_world_values(x, y)[1]), flux):
        reach = np.ceil(6 * SIGMA / step / np.array([1, np.cos(dec0)]))
        rows, columns = (np.arange(max(0, c - r), min(n, c + r + 1), dtype=int)
                         for c, r, n in zip(np.round([y0, x0]), reach, shape))
        north, east = (((pixels[:, None] + sub).ravel() - c) * step for pixels, c in ((rows, y0), (columns, x0)))
        chord2 = 4 * (np.sin(north / 2)[:, None] ** 2
                      + np.outer(np.cos(dec0) * np.cos(dec0 + north), np.sin(east / 2) ** 2))
        profile = np.exp(-0.5 * chord2 / SIGMA**2).reshape(len(rows), 4, len(columns), 4).mean((1, 3))
        out[np.ix_(rows, columns)] += total * profile / (2 * np.pi * SIGMA**2)
    return out


def make_flat_sky(out: Path, width: float, height: float, dec: float, seed: int, filtered: bool) -> None:
    rng, (wcs, shape) = np.random.default_rng(seed), geometry(width, height, dec)
    unit = 1e3 * mk_sr_per_jy(FREQUENCY_GHZ)
    padded, (dy, dx) = [n + 240 for n in shape], np.radians(STEP_DEG) * np.array([1, np.cos(np.radians(dec))])
    ly, lx = 2 * np.pi * np.fft.fftfreq(padded[0], dy)[:, None], 2 * np.pi * np.fft.rfftfreq(padded[1], dx)
    ell = np.hypot(ly, lx)

    def convolved(image: Array, factor: Array) -> Array:
        return np.asarray(scipy.fft.irfft2(scipy.fft.rfft2(image, padded) * factor, padded))[: shape[0], : shape[1]]

    def field(amplitude: Array) -> Array:
        return convolved(rng.standard_normal(padded), amplitude)

    cl = 1e6 * cmb_spectrum_mk2(2000)
    cl = np.where(ell < 2000, np.interp(ell, np.arange(2001), cl), cl[-1] * (np.maximum(ell, 1) / 2000) ** -7) + 1e-5
    sky = field(np.sqrt(cl / (dx * dy)) * np.exp(-0.5 * (ell * SIGMA) ** 2))
    depth, edge = (wave / wave.std() for wave in (field(np.exp(-0.5 * (ell / 60) ** 2)) for _ in range(2)))
    sigma = 15 / (0.5 * np.cos(np.radians(dec)) ** 0.5) * 10 ** (0.5 * np.tanh(0.7 * depth))  # about 15 µK·arcmin
    knee = 2500 * (1 + 0.6 * np.exp(-0.5 * (np.arctan2(lx, np.abs(ly)) / 0.25) ** 2))
    noise = sigma * field(np.sqrt(1 + (np.maximum(ell, 300) / knee) ** -3))
    observed = edge > -1.5

    count = round(SOURCES_PER_SQUARE_DEGREE * width * height * np.cos(np.radians(dec)))
    x, y = (rng.uniform(20, n - 20, count) for n in shape[::-1])
    x, y = (c[observed[np.round(y).astype(int), np.round(x).astype(int)]] for c in (x, y))
    flux = power_law(rng, len(x), 0.005, 5)
    sources = paint(wcs, shape, x, y, flux * unit)
    out.mkdir(parents=True, exist_ok=True)
    if filtered:
        multipoles = np.arange(30001)
        transfer = 1 - np.exp(-((multipoles / 1500) ** 2))
        np.savetxt(out / "transfer.txt", np.c_[multipoles, transfer], fmt=["%d", "%.6f"], header="ell transfer")
        sky, sources, noise = (convolved(part, np.interp(ell, multipoles, transfer)) for part in (sky, sources, noise))

    for name, image, image_unit in [("map", sky + noise + sources, "uK"), ("clean", sky + noise, "uK"),
                                    ("ivar", sigma**-2, "uK-2")]:
        header = wcs.to_header()
        header["BUNIT"] = image_unit
        fits.writeto(out / f"{name}.fits", np.where(observed, image, 0).astype("f4"), header, overwrite=True)
    rows = [f"S{i:05d},{ra % 360:.6f},{de:.6f}" for i, (ra, de) in enumerate(zip(*wcs.pixel_to_world_values(x, y)))]
    (out / "catalogue.csv").write_text("name,ra,dec\n" + "".join(f"{row}\n" for row in rows))
    (out / "truth.csv").write_text("name,ra,dec,flux_jy\n" + "".join(f"{row},{s:.6f}\n" for row, s in zip(rows, flux)))
    info = {"frequencyGhz": FREQUENCY_GHZ, "fwhmArcmin": FWHM_ARCMIN, "seed": seed}
    (out / "sky.json").write_text(json.dumps(info, indent=2) + "\n")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("out", type=Path)
    parser.add_argument("--width", type=float, default=20, help="degrees of right ascension")
    parser.add_argument("--height", type=float, default=10)
    parser.add_argument("--dec", type=float, default=-45)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--filtered", action="store_true")
    args = parser.parse_args()
    make_flat_sky(args.out, args.width, args.height, args.dec, args.seed, args.filtered)
