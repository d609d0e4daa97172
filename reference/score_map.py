#!/usr/bin/python3
"""Score a cleaned map against the true sky without the sources: score_map.py SKY_DIR MAP.fits...

    spectrum  The worst of eight bins of ℓ, as far as the beam reaches: the map's power less the true sky's, outside the
              mask, over that bin's cosmic variance. 0 is perfect, and a cosmologist wants it under 0.5.
    remains   The power within one FWHM of the 50 brightest sources, over the true sky's there. Both are whitened by the
              true sky's spectrum first. 1 is perfect: above it sources are left, and below it sky has gone with them.
    worst     The same for the worst of those 50.
"""
import json
import sys
from pathlib import Path

import healpy as hp
import numpy as np
import scipy.ndimage

from make_sky import SIGMA_PER_FWHM


def score_map(folder: Path, path: Path) -> dict[str, float]:
    true, given, mask = (hp.read_map(file, dtype=float) for file in (folder / "clean.fits", path, folder / "mask.fits"))
    nside, fwhm = hp.get_nside(true), np.radians(json.loads((folder / "sky.json").read_text())["fwhmArcmin"] / 60)
    lmax = min(2 * nside, int(3.5 / (fwhm * SIGMA_PER_FWHM)))
    window = np.clip(2 * hp.smoothing(mask, np.radians(8), lmax=128, iter=0) - 1, 0, 1) ** 2
    power, true_power = (hp.anafast(window * (x - np.average(x, weights=window)), lmax=lmax, iter=0)
                         for x in (given, true))
    ell, share = np.arange(lmax + 1), np.mean(window**2) ** 2 / np.mean(window**4)
    edges = np.linspace(2, lmax, 9).astype(int)
    biases = [np.average(power[a:b] / true_power[a:b] - 1, weights=2 * ell[a:b] + 1)
              * np.sqrt(share * (b * b - a * a) / 2) for a, b in zip(edges, edges[1:])]

    true_power[:2] = true_power[:10].max()
    whiten = np.exp(-0.5 * scipy.ndimage.gaussian_filter1d(np.log(true_power), lmax / 100, mode="nearest"))
    whiten *= np.sin(np.pi / 2 * np.minimum(1, 4 * (1 - ell / lmax))) ** 2
    white, true_white = (hp.alm2map(hp.almxfl(hp.map2alm(x, lmax=lmax), whiten), nside) for x in (given, true))
    table = np.genfromtxt(folder / "truth.csv", delimiter=",", names=True, dtype="f8")
    table = table[mask[hp.ang2pix(nside, table["glon"], table["glat"], lonlat=True)] == 1]
    brightest = table[np.argsort(-np.nan_to_num(table["flux_jy"]))[:50]]
    discs = [hp.query_disc(nside, centre, fwhm)
             for centre in hp.ang2vec(brightest["glon"], brightest["glat"], lonlat=True)]
    left, there = (np.array([np.mean(x[disc] ** 2) for disc in discs]) for x in (white, true_white))
    return {"spectrum": max(biases, key=abs), "remains": left.mean() / there.mean(), "worst": left.max() / there.mean()}


if __name__ == "__main__":
    for each in sys.argv[2:]:
        scores = score_map(Path(sys.argv[1]), Path(each))
        print(each, ", ".join(f"{name} {value:.2f}" for name, value in scores.items()))
