#!/usr/bin/python3
"""The figures of docs/joint.md, on skies that healpy makes with no code of SPSR's.

    bench/bands.py accuracy    joint and gls on the five-band sky: errors, error bars and their covariance
    bench/bands.py real        the same on WMAP's five smoothed maps, with sources planted (needs SPSR_DATA)
    bench/bands.py polarised   the errors of Q and U, by joint and by gls, on the five-band sky
    bench/bands.py speed       the five-band sky as a whole process, in healpy pairs
    bench/bands.py large       three bands at nside 1024, 2048 and 2048 with 5,000 sources, in a heap of 10 GB
    bench/bands.py crowd       50,000 sources against 5,000, in three bands at nside 512

--shrink N divides the nside of the last two by N, and their sources by N squared, for a trial.
"""
import argparse
import csv
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any, NamedTuple

import healpy as hp
import numpy as np
from numpy.typing import NDArray

sys.dont_write_bytecode = True
ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT / "reference"))

import make_sky  # noqa: E402
from public_data import public_file  # noqa: E402
from real_sky import real_sky  # noqa: E402
from unit import in_turns  # noqa: E402

WMAP_GHZ = {"K": 22.8, "Ka": 33.0, "Q": 40.7, "V": 60.8, "W": 93.5}

Floats = NDArray[np.float64]


class Channel(NamedTuple):
    nside: int
    frequency_ghz: float
    fwhm_arcmin: float
    noise_mk: float


class Run(NamedTuple):
    rows: list[dict[str, str]]
    seconds: float
    resident_gb: float
    estimated_gb: float

    def column(self, name: str) -> Floats:
        return np.array([float(row[name] or "nan") for row in self.rows])


def five(folder: Path) -> list[Path]:
    if not (folder / "five" / "survey.yaml").exists():
        subprocess.run([sys.executable, "-B", ROOT / "reference" / "make_survey.py", folder / "five"], check=True)
    return [folder / "five" / band for band in WMAP_GHZ]


def real(folder: Path) -> list[Path]:
    maps = {band: public_file(f"data/wmap9/wmap_band_smth_imap_r7_9yr_{band}_v5.fits") for band in WMAP_GHZ}
    for band, ghz in WMAP_GHZ.items():
        if not (folder / "real" / band / "sky.json").exists():
            real_sky(folder / "real" / band, maps[band], ghz, 60, 1, 1, 400, maps["K"])
    return [folder / "real" / band for band in WMAP_GHZ]


def plain(folder: Path, channels: list[Channel], count: int) -> list[Path]:
    """A CMB, a smooth Galaxy, noise whose variance spans 4 to 1, and sources: one transform for each band."""
    bands = [folder / f"{channel.frequency_ghz:.0f}" for channel in channels]
    if (bands[-1] / "sky.json").exists():
        return bands
    rng, lmax = np.random.default_rng(1), min(3000, 2 * max(channel.nside for channel in channels))
    cmb = make_sky.gaussian_alm(rng, make_sky.cmb_spectrum_mk2(lmax))
    galaxy = make_sky.gaussian_alm(rng, 1e-3 * (np.arange(lmax + 1) + 12.0) ** -2.8)
    lon, lat = make_sky.random_positions(rng, count)
    flux = make_sky.power_law(rng, count, 0.1, 40)
    for band, (nside, ghz, fwhm_arcmin, noise_mk) in zip(bands, channels):
        fwhm = np.radians(fwhm_arcmin / 60)
        sky = hp.alm2map(hp.almxfl(cmb + (ghz / 70) ** -2 * galaxy, hp.gauss_beam(fwhm, lmax)), nside, pixwin=True)
        sigma = noise_mk * (1 + np.linspace(-1, 1, len(sky)) / 3)
        sky += sigma * rng.standard_normal(len(sky))
        sky += hp.reorder(make_sky.paint(nside, lon, lat, flux * make_sky.mk_sr_per_jy(ghz),
                                         np.full(count, fwhm * make_sky.SIGMA_PER_FWHM)), n2r=True)
        band.mkdir(parents=True, exist_ok=True)
        hp.write_map(band / "map.fits", [sky, sigma**2], coord="G", dtype=np.float32, overwrite=True,
                     column_names=["I_STOKES", "II_COV"], column_units=["mK", "mK^2"])
        for name, columns in {"catalogue": [lon, lat], "truth": [lon, lat, flux]}.items():
            np.savetxt(band / f"{name}.csv", np.transpose(columns), "%.6f", ",", comments="",
                       header=",".join(["glon", "glat", "flux_jy"][: len(columns)]))
        (band / "sky.json").write_text(json.dumps({"frequencyGhz": ghz, "fwhmArcmin": fwhm_arcmin}))
    return bands


def about(band: Path) -> dict[str, Any]:
    described = json.loads((band / "sky.json").read_text())
    return {field: described[field] for field in ("frequencyGhz", "fwhmArcmin")}


def survey(bands: list[Path], method: str, listed: bool = True, java: str = "", stokes: str = "I") -> Run:
    shared = {"mask": bands[0] / "mask.fits"} | ({"catalogue": bands[0] / "catalogue.csv"} if listed else {})
    fields = {name: str(path) for name, path in shared.items() if path.exists()}
    each: dict[str, dict[str, object]] = {
        band.name: {"map": str(band / "map.fits"), **about(band)} for band in bands}
    with tempfile.TemporaryDirectory() as scratch:
        file, out = Path(scratch, "survey.yaml"), Path(scratch, "out")
        file.write_text(json.dumps({"method": method, "stokes": stokes, **fields, "bands": each}))
        start = time.perf_counter()
        process = subprocess.Popen([ROOT / "spsr", "survey", file, "--out", out], stdout=sys.stderr,
                                   env=os.environ | ({"SPSR_JAVA_OPTS": java} if java else {}))
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        if status:
            sys.exit("spsr survey failed")
        summary = out / "summary.json"
        estimate = json.loads(summary.read_text())["estimatedMemoryBytes"] if summary.exists() else np.nan
        with (out / "survey.csv").open() as table:
            return Run(list(csv.DictReader(table)), seconds,
                       usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e9, estimate / 1e9)


def truth(band: Path) -> tuple[Floats, Floats]:
    """The sources' unit vectors, and their fluxes."""
    table: NDArray[np.void] = np.genfromtxt(band / "truth.csv", delimiter=",", names=True, dtype="f8")
    return hp.ang2vec(table["glon"], table["glat"], lonlat=True), table["flux_jy"]


def misses(run: Run, band: Path) -> Floats:
    """NaN but for the sources outside the mask with no neighbour within one FWHM."""
    centres, flux = truth(band)
    least = np.cos(np.radians(about(band)["fwhmArcmin"] / 60))
    alone = np.array([(centres @ centre > least).sum() == 1 for centre in centres])
    outside = np.array(["masked" not in row[f"flags_{band.name}"] for row in run.rows])
    return np.where(alone & outside, run.column(f"flux_jy_{band.name}") - flux, np.nan)


def errors(run: Run, band: Path) -> str:
    miss = misses(run, band)
    pull = np.nanstd(miss / run.column(f"flux_err_jy_{band.name}"))
    return f"RMSE {1e3 * np.sqrt(np.nanmean(miss**2)):6.1f} mJy, scatter of miss / error {pull:.2f}"


def accuracy(bands: list[Path]) -> None:
    joint, gls = survey(bands, "joint"), survey(bands, "gls")
    for band in bands:
        print(f"{band.name:3} joint: {errors(joint, band)};  gls: {errors(gls, band)}")
    names = [band.name for band in bands]
    covariance = np.array([[joint.column(f"flux_err_jy_{a}") ** 2 if a == b else
                            joint.column("_".join(["flux_cov_jy2", *sorted((a, b), key=names.index)]))
                            for a in names] for b in names]).T
    miss = np.array([misses(joint, band) for band in bands]).T
    known = np.isfinite(miss).all(1)
    chi2 = np.einsum("sa,sab,sb->s", miss[known], np.linalg.inv(covariance[known]), miss[known])
    print(f"chi2 for each band, with the stated covariance: {chi2.mean() / len(bands):.2f}")


def polarised(bands: list[Path]) -> None:
    for method in ("joint", "gls"):
        run = survey(bands, method, stokes="IQU")
        for band in bands:
            table = np.genfromtxt(band / "truth.csv", delimiter=",", names=True, dtype="f8")
            scored = np.isfinite(misses(run, band))
            miss = np.array([run.column(f"{part}_jy_{band.name}") - table[f"{part}_jy"] for part in "qu"])[:, scored]
            error = np.array([run.column(f"{part}_err_jy_{band.name}") for part in "qu"])[:, scored]
            print(f"{band.name:3} {method}: RMSE {1e3 * np.sqrt(np.mean(miss**2)):.1f} mJy,"
                  f" scatter of miss / error {np.std(miss / error):.2f}", flush=True)


def cost(run: Run) -> str:
    return f"{run.seconds:.0f} s, {run.resident_gb:.2f} GB resident, heap estimated at {run.estimated_gb:.2f} GB"


def speed(bands: list[Path]) -> None:
    run, timing = in_turns(512, lambda: survey(bands, "joint"), lambda run: run.seconds, rounds=5)
    print(f"{timing}: {cost(run)}")


def shrunk(channels: list[Channel], by: int) -> list[Channel]:
    return [Channel(nside // by, ghz, fwhm * by, noise / by) for nside, ghz, fwhm, noise in channels]


def large(folder: Path, by: int) -> None:
    channels = [Channel(1024, 70, 13.2, 0.06), Channel(2048, 100, 9.7, 0.045), Channel(2048, 143, 7.3, 0.02)]
    bands = plain(folder / f"large-{by}", shrunk(channels, by), 5000 // by**2)
    run = survey(bands, "joint", java="-Xmx10g")
    print(cost(run), *(f"{band.name}: {errors(run, band)}" for band in bands), sep="\n")


def crowd(folder: Path, by: int) -> None:
    channels = [Channel(512, 41, 30.6, 0.037), Channel(512, 61, 21, 0.046), Channel(512, 94, 13.2, 0.055)]
    seconds = []
    for count in (5000 // by**2, 50000 // by**2):
        bands = plain(folder / f"crowd-{by}-{count}", shrunk(channels, by), count)
        run = survey(bands, "joint")
        seconds.append(run.seconds)
        print(f"{count} sources: {cost(run)}; {bands[0].name}: {errors(run, bands[0])}")
    print(f"{seconds[1] / seconds[0]:.1f} times as long")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("what", choices=["accuracy", "real", "polarised", "speed", "large", "crowd"])
    parser.add_argument("--skies", type=Path, default=ROOT / "target" / "bench", help="where the skies are kept")
    parser.add_argument("--shrink", type=int, default=1, choices=[1, 2, 4, 8, 16])
    args = parser.parse_args()
    folder = args.skies.resolve()
    if args.what == "real":
        accuracy(real(folder))
    elif args.what in ("large", "crowd"):
        {"large": large, "crowd": crowd}[args.what](folder, args.shrink)
    else:
        {"accuracy": accuracy, "polarised": polarised, "speed": speed}[args.what](five(folder))


if __name__ == "__main__":
    main()
