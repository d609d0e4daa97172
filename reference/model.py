"""The operators of y = Bf + MWw + Sa + n, on RING maps."""
import json
from functools import partial
from pathlib import Path

import healpy as hp
import numpy as np
import scipy.sparse as sp

from make_sky import SIGMA_PER_FWHM, Array, gaussian, mk_sr_per_jy, pixel_means


def b3(x: Array) -> Array:
    return sum(c * np.abs(x + k) ** 3 for c, k in zip((1, -4, 6, -4, 1), range(-2, 3))) / 12 * (np.abs(x) < 2)


def soft(x: Array, threshold: float | Array) -> Array:
    return x * np.maximum(1 - threshold / np.maximum(np.abs(x), 1e-300), 0)


class Sky:
    """A folder of one band, written by a sky maker. S is orthonormal up to HEALPix's quadrature error."""

    def __init__(self, folder: str | Path, catalogue: str = "catalogue.csv") -> None:
        self.folder = folder = Path(folder)
        info = json.loads((folder / "sky.json").read_text())
        self.y = hp.read_map(folder / "map.fits", dtype=float)
        self.M = 1 - hp.read_map(folder / "mask.fits", dtype=float)
        self.npix, self.nside = len(self.y), hp.get_nside(self.y)
        self.lmax, self.transforms = 2 * self.nside, 0
        self.width = np.radians(info["fwhmArcmin"] / 60) * SIGMA_PER_FWHM
        lon, lat = np.loadtxt(folder / catalogue, delimiter=",", skiprows=1, usecols=(1, 2)).T
        self.centres = hp.ang2vec(lon, lat, lonlat=True)
        self.masked = self.M[hp.ang2pix(self.nside, lon, lat, lonlat=True)] == 1
        self.unit = mk_sr_per_jy(info["frequencyGhz"])
        self.B = self.beams(self.unit)
        self.ell, m = hp.Alm.getlm(self.lmax)
        self.both = np.where(m == 0, 1.0, 2.0)  # a stored m > 0 stands for +m and -m
        self.scale = np.sqrt(self.npix / (4 * np.pi))
        self.phi = [1.5 * b3(2.0 ** (j + 1) * self.ell / self.lmax) for j in range(3)]
        self.beam2 = np.exp(-self.ell * (self.ell + 1.0) * self.width**2)
        noise = folder / "noise.fits"
        self.sigma = hp.read_map(noise, dtype=float) if noise.exists() else self.estimate_noise()

    def beams(self, unit: float) -> sp.csc_matrix:
        rows, values = [], []
        for centre in self.centres:
            pixels = hp.query_disc(self.nside, centre, 5 * self.width, inclusive=True, nest=True)
            rows.append(hp.nest2ring(self.nside, pixels))
            values.append(unit * pixel_means(self.nside, pixels, self.width, partial(gaussian, centre, self.width)))
        starts = np.cumsum([0] + [len(r) for r in rows])
        return sp.csc_matrix((np.concatenate(values), np.concatenate(rows), starts), shape=(self.npix, len(rows)))

    def transfer(self) -> Array:
        """The harmonic transform of a source of 1 Jy: its beam and the pixel window."""
        ell = np.arange(3 * self.nside)
        return self.unit * np.exp(-0.5 * ell * (ell + 1) * self.width**2) * hp.pixwin(self.nside)[ell]

    def truth(self, column: str) -> Array:
        return np.genfromtxt(self.folder / "truth.csv", delimiter=",", names=True, dtype="f8")[column]

    def scored(self) -> Array:
        """Sources outside the mask with no neighbour within one FWHM. A few close pairs would dominate an RMSE."""
        return ~self.masked & ((self.centres @ self.centres.T > np.cos(self.width / SIGMA_PER_FWHM)).sum(1) == 1)

    def estimate_noise(self) -> Array:
        """One level for the whole sky: all that lies above lmax, outside the mask, counts as white noise."""
        high = (self.y - hp.alm2map(hp.map2alm(self.y, lmax=self.lmax), self.nside))[self.M == 0]
        return np.full(self.npix, high.std() / np.sqrt(1 - (self.lmax + 1) ** 2 / self.npix))

    def S(self, a: Array) -> Array:
        self.transforms += 1
        return hp.alm2map(a, self.nside) / self.scale

    def St(self, x: Array) -> Array:
        self.transforms += 1
        return hp.map2alm(x, lmax=self.lmax, iter=0) * self.scale

    def MW(self, w: Array) -> Array:
        parts = [w[1] - w[0], w[2] - w[1], -w[2]]
        return self.M * (w[0] + self.S(np.sum([self.St(x) * phi for x, phi in zip(parts, self.phi)], axis=0)))

    def MWt(self, x: Array) -> Array:
        x = self.M * x
        a = self.St(x)
        smooth = [x] + [self.S(a * phi) for phi in self.phi]
        return np.array([smooth[j] - smooth[j + 1] for j in range(3)])

    def l1(self, a: Array, w: Array) -> float:
        return self.both @ np.abs(a) + np.abs(w).sum()
