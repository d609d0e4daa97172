#!/usr/bin/python3
"""The figures of docs/many.md, on skies that share no code with SPSR. bench/workers has the one for the service.

    bench/many.py speed     the time for each of 50 maps at nside 512, in healpy pairs. Run it on an idle machine
    bench/many.py linear    the result for the mean of two maps, against the mean of their results
    bench/many.py splits    the cross-spectrum of two splits, over 20 skies
    bench/many.py epochs    the scatter of steady sources over 10 epochs

SPSR names another launcher than this checkout's.
"""
import argparse
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import healpy as hp
import numpy as np

sys.dont_write_bytecode = True
import skies  # noqa: E402
from default import LAUNCHER, column, rms, rows  # noqa: E402
from make_sky import BANDS, Array, cmb_spectrum_mk2, gaussian_alm  # noqa: E402
from unit import healpy_pair  # noqa: E402

FIRST_SEED = 11


class Trial:
    """One sky, and a folder for the maps that are made from it. Arrays are RING, in mK."""

    def __init__(self, band: str, nside: int, seed: int, work: Path) -> None:
        self.band, self.nside, self.sky = BANDS[band], nside, skies.sky(f"{band}-{nside}-{seed}")
        self.work = Path(tempfile.mkdtemp(dir=work))
        self.random = np.random.default_rng([seed, 1])
        self.map, self.clean, self.sigma, self.mask = (
            read(self.sky / f"{name}.fits") for name in ("map", "clean", "noise", "mask"))

    def noise(self) -> Array:
        return self.sigma * self.random.standard_normal(len(self.sigma))

    def simulation(self) -> Array:
        """Another CMB and other noise, under the same sources."""
        lmax = 2 * self.nside
        cl = cmb_spectrum_mk2(lmax) * hp.gauss_beam(np.radians(self.band.fwhm_arcmin / 60), lmax) ** 2
        return self.map - self.clean + hp.alm2map(gaussian_alm(self.random, cl), self.nside) + self.noise()

    def write(self, name: str, values: Array) -> Path:
        hp.write_map(self.work / f"{name}.fits", values, coord="G", dtype=np.float32, column_units="mK")
        return self.work / f"{name}.fits"

    def keep(self) -> None:
        spsr("clean", "--keep-setup", f"--out={self.work / 'data'}", *skies.flags(self.sky))

    def apply(self, *arguments: object) -> Path:
        spsr("apply", f"--setup={self.work / 'data' / 'setup.spsr'}", f"--out={self.work / 'out'}", *arguments)
        return self.work / "out"


def read(path: Path) -> Array:
    return hp.read_map(path, dtype=float)


def spsr(*arguments: object) -> None:
    done = subprocess.run([LAUNCHER, *map(str, arguments)], capture_output=True, text=True)
    if done.returncode:
        sys.exit(done.stderr)


def speed(work: Path, nside: int = 512, count: int = 50) -> None:
    trial = Trial("Ka", nside, FIRST_SEED, work)
    trial.keep()
    maps = [trial.write(f"sim-{i}", trial.simulation()) for i in range(count)]
    before, start = resource.getrusage(resource.RUSAGE_CHILDREN), time.perf_counter()
    trial.apply(*maps)
    seconds, after = (time.perf_counter() - start) / count, resource.getrusage(resource.RUSAGE_CHILDREN)
    cpu, pair = (after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime) / count, healpy_pair(nside)
    print(f"each of {count} maps, with the start and the files: {seconds:.2f} s, {seconds / pair:.1f} pairs of"
          f" {pair:.3f} s; {cpu:.2f} s of CPU")


def linear(work: Path, nside: int = 256, count: int = 3) -> None:
    for seed in range(FIRST_SEED, FIRST_SEED + count):
        trial = Trial("K", nside, seed, work)
        trial.keep()
        other = trial.simulation()
        maps = {"data": trial.map, "other": other, "mean": (trial.map + other) / 2}
        out = trial.apply(*(trial.write(name, values) for name, values in maps.items()))
        data, simulated, mean = (column(rows(out / name / "fluxes.csv"), "flux_jy") for name in maps)
        run = rows(trial.work / "data" / "fluxes.csv")
        flux, error = column(run, "flux_jy"), column(run, "flux_err_jy")
        off, again = np.abs(mean - (data + simulated) / 2) / error, np.abs(data - flux)[flux > 0] / error[flux > 0]
        print(f"seed {seed}, in errors: from linear {rms(off):.1g} rms, {np.nanmax(off):.1g} at worst;"
              f" the data from the run's fluxes above 0 {rms(again):.2f} rms, {again.max():.2f} at worst", flush=True)


def splits(work: Path, nside: int = 256, count: int = 20) -> None:
    """Each estimate is set against the cross-spectrum of the same two splits with no sources in them."""
    edges = np.array([2, 50, 100, 150, 200, 250, 300, 350, 400]) * nside // 256
    edges[0] = 2
    found: dict[str, list[Array]] = {}
    for seed in range(FIRST_SEED, FIRST_SEED + count):
        trial = Trial("K", nside, seed, work)
        trial.keep()
        # Half of the difference between two splits is noise as strong as that of their mean, and independent of it.
        apart = trial.noise()
        out = trial.apply(*(trial.write(name, trial.map + sign * apart)
                            for name, sign in {"full": 0, "a": 1, "b": -1}.items()))
        window = np.clip(2 * hp.smoothing(trial.mask, np.radians(8), lmax=128, iter=0) - 1, 0, 1) ** 2

        def cross(a: Array, b: Array) -> Array:
            cl = hp.anafast(*(window * (x - np.average(x, weights=window)) for x in (a, b)), lmax=edges[-1], iter=0)
            ell = np.arange(len(cl))
            return np.add.reduceat(cl * (2 * ell + 1), edges)[:-1]

        true, filled = cross(trial.clean + apart, trial.clean - apart), read(out / "full" / "filled.fits")
        estimates = {"the recipe": cross(filled + apart, filled - apart)}
        for file in "cleaned.fits", "filled.fits":
            estimates[f"each split's own {file}"] = cross(read(out / "a" / file), read(out / "b" / file))
        for name, estimate in estimates.items():
            share = 100 * (estimate / true - 1)
            found.setdefault(name, []).append(np.append(share, share.mean()))
    print(f"the bias in %, over {count} skies, in bins with the edges {edges}; then the mean of the bins")
    for name, shares in found.items():
        means, errors = np.mean(shares, axis=0), np.std(shares, axis=0, ddof=1) / np.sqrt(count)
        print(f"{name}:", ", ".join(f"{mean:.2f} ± {error:.2f}" for mean, error in zip(means, errors)))


def epochs(work: Path, nside: int = 256, count: int = 3) -> None:
    """The sky's own noise is shared by all epochs, as its CMB is. Their noise is 1 to 3 times that."""
    for seed in range(FIRST_SEED, FIRST_SEED + count):
        trial = Trial("K", nside, seed, work)
        trial.keep()
        levels = list(enumerate(np.linspace(1, 3, 10)))
        out = trial.apply(*(f"--noise={trial.write(f'noise-{i}', level * trial.sigma)}" for i, level in levels),
                          "--noise-kind=sigma",
                          *(trial.write(f"epoch-{i}", trial.map + level * trial.noise()) for i, level in levels))
        table = [row for row in rows(out / "fluxes.csv") if row["map"] == "epoch-0" and row["variability_p"]]
        each = column(table, "variability_chi2") / column(table, "variability_dof")
        print(f"seed {seed}: χ² per degree of freedom {each.mean():.3f} ± {each.std() / np.sqrt(len(each)):.3f};"
              f" {np.sum(column(table, 'variability_p') < 0.01)} of {len(each)} sources have p < 0.01", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("figure", choices=["speed", "linear", "splits", "epochs"])
    parser.add_argument("--nside", type=int)
    parser.add_argument("--count", type=int, help="of maps for speed, and otherwise of skies")
    given = {name: value for name, value in vars(parser.parse_args()).items() if value}
    with tempfile.TemporaryDirectory() as scratch:
        globals()[given.pop("figure")](Path(scratch), **given)
