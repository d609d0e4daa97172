#!/usr/bin/env python3
"""The peer's fluxes, by pixell's matched filter: with_pixell.py SKY_DIR [FLUXES.csv...]

SKY_DIR comes from make_flat_sky.py, or from make_sky.py, whose map is first reprojected. Needs pixell and healpy.
The filter is read at the catalogue's positions, and twice more on what the model leaves, so that neighbours do not
disturb each other. The background's spectrum is measured from the true sky without the sources, which favours pixell.
The sources that have no neighbour within two FWHM, and that pixell can measure, are scored; so is each FLUXES.csv.
"""
import json
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import healpy as hp
import numpy as np
import scipy.ndimage
from pixell import analysis, enmap, pointsrcs, reproject, uharm, utils

Operator = Callable[[Any], Any]


def flat_patch(folder: Path, sigma: float) -> tuple[Any, Operator, Operator]:
    """The map in kelvin, the filter, and what the map-maker does to a model."""
    sky, clean, ivar = (enmap.read_map(str(folder / f"{name}.fits")).astype("f8") for name in ("map", "clean", "ivar"))
    taper, uht = enmap.apod_mask(ivar > 0, 10 * utils.arcmin), uharm.UHT(sky.shape, sky.wcs, mode="flat")
    sky, clean, ivar = enmap.unapply_window(sky) / 1e6, enmap.unapply_window(clean) / 1e6, 1e12 * ivar * taper**2
    listed = folder / "transfer.txt"
    transfer: Any = np.interp(uht.l, *np.loadtxt(listed).T) if listed.exists() else 1
    power = np.abs(enmap.fft(clean * ivar**0.5)) ** 2 / np.mean(taper**2)
    power = scipy.ndimage.uniform_filter(power, 15, mode="wrap")
    power = np.exp(scipy.ndimage.gaussian_filter(np.log(power), 4, mode="wrap"))
    beam = transfer * np.exp(-0.5 * (uht.l * sigma) ** 2)
    return (sky, lambda x: analysis.matched_filter_constcorr_lowcorr(x, beam, ivar, 1 / (0 * uht.l + power), uht),
            lambda x: enmap.ifft(transfer * enmap.fft(x)).real if np.ndim(transfer) else x)


def full_sky(folder: Path, sigma: float) -> tuple[Any, Operator, Operator]:
    observed, clean, mask = (hp.read_map(folder / f"{name}.fits", dtype=float) / unit
                             for name, unit in [("map", 1e3), ("clean", 1e3), ("mask", 1)])
    nside = hp.get_nside(clean)
    window = np.clip(2 * hp.smoothing(mask, np.radians(8), lmax=128, iter=0) - 1, 0, 1) ** 2
    power = hp.anafast(window * (clean - np.average(clean, weights=window)), lmax=2 * nside, iter=0)
    power /= np.mean(window**2)
    power[:2] = power[:10].max()
    ell, (shape, wcs) = np.arange(len(power)), enmap.fullsky_geometry(np.pi / (6 * nside))
    pixel = np.exp(-ell * (ell + 1) * hp.nside2pixarea(nside) / 24)
    power = np.exp(scipy.ndimage.gaussian_filter1d(np.log(power), 3, mode="nearest")) / pixel**2
    unwindowed = hp.smoothing(observed, beam_window=1 / pixel, lmax=2 * nside)
    sky = reproject.healpix2map(unwindowed, shape, wcs, lmax=2 * nside, niter=3)
    uht, beam = uharm.UHT(shape, wcs, mode="curved", lmax=2 * nside), np.exp(-0.5 * ell * (ell + 1) * sigma**2)
    return sky, lambda x: analysis.matched_filter_constcov(x, beam, 1 / power, uht), lambda x: x


def measure(folder: Path, where: Any, sigma: float) -> tuple[Any, Any]:
    sky, matched, observe = (flat_patch if (folder / "ivar.fits").exists() else full_sky)(folder, sigma)
    radius, flux, left = np.linspace(0, 6 * sigma, 2000), np.zeros(where.shape[1]), sky
    profile = np.array([radius, np.exp(-0.5 * (radius / sigma) ** 2)])
    for _ in range(3):
        rho, kappa = matched(left)
        kappa = (0 * rho + kappa).at(where, order=1)
        usable = kappa > 0.01 * np.median(kappa)
        flux[usable] += (rho.at(where) / kappa)[usable]
        peaks = flux / (2 * np.pi * sigma**2)
        left = sky - observe(pointsrcs.sim_objects(sky.shape, sky.wcs, where, peaks, profile, vmin=1e-10))
    return flux, np.where(usable, kappa, np.nan) ** -0.5


def table(path: Path | str) -> Any:
    return np.genfromtxt(path, delimiter=",", names=True)


folder, start = Path(sys.argv[1]), time.perf_counter()
info = json.loads((folder / "sky.json").read_text())
listed, truth = table(folder / "catalogue.csv"), table(folder / "truth.csv")["flux_jy"]
lat, lon = (listed[name] for name in (("dec", "ra") if "ra" in listed.dtype.names else ("glat", "glon")))
fwhm, centres = info["fwhmArcmin"] * utils.arcmin, hp.ang2vec(lon, lat, lonlat=True)
jy_per_kelvin_sr = utils.dplanck(1e9 * info["frequencyGhz"], utils.T_cmb)
results = {"pixell": np.array(measure(folder, np.radians([lat, lon]), fwhm * utils.fwhm)) * jy_per_kelvin_sr}
print(f"pixell took {time.perf_counter() - start:.1f} s")
scored = ((centres @ centres.T > np.cos(2 * fwhm)).sum(1) == 1) & np.isfinite(results["pixell"][1])
results |= {path: np.array([table(path)[name] for name in ("flux_jy", "flux_err_jy")]) for path in sys.argv[2:]}
for name, (flux, error) in results.items():
    miss, bright = (flux - truth)[scored], scored & (truth > np.quantile(truth, 0.95))
    print(f"{name}: {scored.sum()} of {len(truth)} sources; RMSE {1e3 * np.mean(miss**2) ** 0.5:.2f} mJy;"
          f" scatter over error {np.mean((miss / error[scored]) ** 2) ** 0.5:.2f};"
          f" the brightest 5% miss by {100 * np.std((flux / truth)[bright] - 1):.1f}%")
