#!/usr/bin/python3
"""The figures of docs/checks.md and docs/positions.md, on skies that share no code with SPSR.

    bench/sources.py positions K Q W    gls with rough and with true positions; in Q also spsr and fit-l
    bench/sources.py sizes              extended sources planted in the real K map
    bench/sources.py real               the five real maps: the checks, and what refining leaves in K
    bench/sources.py checks gls K-512   warnings, flags and time of the checks on right inputs
    bench/sources.py time K W           whole-process time with both options, over that without
"""
import csv
import json
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import healpy as hp
import numpy as np
from numpy.typing import NDArray

sys.dont_write_bytecode = True
ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT / "reference"))
import make_sky  # noqa: E402
from make_survey import make_survey  # noqa: E402
from public_data import public_file  # noqa: E402
from real_sky import real_sky  # noqa: E402

Array = NDArray[np.float64]
SKIES = ROOT / "target" / "bench"
GHZ = {"K": 22.8, "Ka": 33.0, "Q": 40.7, "V": 60.8, "W": 93.5}
REFINED = ["--refine-positions", "--position-error-arcmin=4"]


@dataclass
class Run:
    rows: list[dict[str, str]]
    summary: dict[str, Any]
    cleaned: Array
    sources: Array
    seconds: float

    def column(self, name: str) -> Array:
        return np.array([float(row.get(name) or "nan") for row in self.rows])

    def flagged(self, flag: str) -> NDArray[np.bool_]:
        return np.array([flag in row["flags"].split("|") for row in self.rows])

    def places(self) -> Array:
        return np.asarray(hp.ang2vec(self.column("glon"), self.column("glat"), lonlat=True))


def clean(*flags: str) -> Run:
    with tempfile.TemporaryDirectory() as name:
        out, start = Path(name), time.perf_counter()
        subprocess.run([str(ROOT / "spsr"), "clean", f"--out={out}", *flags], check=True, capture_output=True)
        seconds = time.perf_counter() - start
        cleaned, sources = (hp.read_map(out / f"{part}.fits", dtype=float) for part in ("cleaned", "sources"))
        rows = list(csv.DictReader((out / "fluxes.csv").read_text().splitlines()))
        return Run(rows, json.loads((out / "summary.json").read_text()), cleaned, sources, seconds)


def wmap(band: str) -> Path:
    return public_file(f"data/wmap9/wmap_band_smth_imap_r7_9yr_{band}_v5.fits")


def sky(name: str) -> Path:
    """Such as K-512, real-K, or five/K for a band of the five-band sky."""
    folder = SKIES / name
    if not (folder / "sky.json").exists():
        if name.startswith("five/"):
            make_survey(folder.parent, list(GHZ), 512, 1, 1000, 1)
        elif name.startswith("real-"):
            real_sky(folder, wmap(name[5:]), GHZ[name[5:]], 60, 1, 1, 400)
        else:
            make_sky.make_sky(folder, name.split("-")[0], int(name.split("-")[1]), 1, 1000)
    return folder


def flags_of(folder: Path, catalogue: str = "catalogue.csv") -> list[str]:
    about = json.loads((folder / "sky.json").read_text())
    files = {"map": "map.fits", "catalogue": catalogue, "noise": "noise.fits", "mask": "mask.fits"}
    given = [f"--{flag}={folder / file}" for flag, file in files.items() if (folder / file).exists()]
    return [*given, f"--fwhm-arcmin={about['fwhmArcmin']}", f"--frequency-ghz={about['frequencyGhz']}"]


def rms(values: Array) -> float:
    return float(np.sqrt(np.mean(values**2)))


def score(label: str, folder: Path, run: Run) -> None:
    """As reference/positions.py does: the sources outside the mask with no neighbour within one FWHM."""
    about = json.loads((folder / "sky.json").read_text())
    truth = np.genfromtxt(folder / "truth.csv", delimiter=",", names=True, dtype="f8")
    fwhm, nside, flux = np.radians(about["fwhmArcmin"] / 60), about["nside"], truth["flux_jy"]
    places = hp.ang2vec(truth["glon"], truth["glat"], lonlat=True)
    outside = hp.read_map(folder / "mask.fits")[hp.vec2pix(nside, *places.T)] == 1
    keep = outside & ((places @ places.T > np.cos(fwhm)).sum(1) == 1)
    width, found = np.full(keep.sum(), fwhm * make_sky.SIGMA_PER_FWHM), run.column("flux_jy")
    right = make_sky.paint(nside, truth["glon"][keep], truth["glat"][keep], flux[keep], width)
    taken = make_sky.paint(nside, run.column("glon")[keep], run.column("glat")[keep], found[keep], width)
    pull = (found - flux) / run.column("flux_err_jy")
    miss = np.degrees(np.linalg.norm(run.places() - places, axis=1)) * 60 / np.sqrt(2)
    miss /= run.column("position_err_arcmin")
    bright = keep & (flux > 5)
    print(f"{label}: RMSE {1e3 * rms((found - flux)[keep]):.0f} mJy, {rms(taken - right) / rms(right):.1%} left;"
          f" mean error under 0.5 Jy {1e3 * (found - flux)[keep & (flux < 0.5)].mean():.0f};"
          f" pulls {pull[keep].std():.2f} ({pull[bright].std():.2f} above 5 Jy),"
          f" of positions {rms(miss[keep]):.2f} ({rms(miss[bright]):.2f})", flush=True)


def positions(*bands: str) -> None:
    for band in bands:
        folder = sky(f"five/{band}")
        for method in ("gls", "spsr", "fit-l") if band == "Q" else ("gls",):
            cases = [("rough", "rough.csv", True), ("true", "catalogue.csv", False),
                     ("true, refined", "catalogue.csv", True)]
            for label, catalogue, refined in cases if method == "gls" else cases[:2]:
                run = clean(*flags_of(folder, catalogue), f"--method={method}", *(REFINED if refined else []))
                score(f"{band} {method} {label}", folder, run)


def sizes() -> None:
    """60 sources of 60 Jy and 30' to 80', at least 3 degrees from any other, join the 400 planted points."""
    folder, rng = sky("real-K"), np.random.default_rng(12)
    truth = np.genfromtxt(folder / "truth.csv", delimiter=",", names=True, dtype="f8")
    mask, chosen = hp.read_map(folder / "mask.fits"), list(hp.ang2vec(truth["glon"], truth["glat"], lonlat=True))
    for place in hp.ang2vec(*make_sky.random_positions(rng, 2000), lonlat=True):
        alone = (np.array(chosen) @ place).max() < np.cos(np.radians(3))
        if len(chosen) < len(truth) + 60 and mask[hp.vec2pix(128, *place)] and alone:
            chosen.append(place)
    (lon, lat), size = hp.vec2ang(np.array(chosen[len(truth):]), lonlat=True), rng.uniform(30, 80, 60)
    width = np.radians(np.hypot(size, 60) / 60) * make_sky.SIGMA_PER_FWHM
    added = make_sky.paint(128, lon, lat, np.full(60, 60 * make_sky.mk_sr_per_jy(22.8)), width)
    hp.write_map(folder / "wide.fits", hp.read_map(folder / "map.fits", nest=True) + added, nest=True, coord="G",
                 column_units="mK", dtype=np.float32, overwrite=True)
    rows = "".join(f"E{i},{x},{y}\n" for i, (x, y) in enumerate(zip(lon, lat)))
    (folder / "wide.csv").write_text((folder / "catalogue.csv").read_text() + rows)
    for method in ("gls", "spsr", "fit-l"):
        flags = [f"--map={folder / 'wide.fits'}", *flags_of(folder, "wide.csv")[1:]]
        run = clean(*flags, f"--method={method}", "--fit-sizes")
        flux, flagged = run.column("flux_jy")[-60:], run.flagged("extended")
        size_pulls = (run.column("size_arcmin")[-60:] - size) / run.column("size_err_arcmin")[-60:]
        print(f"{method}: {flagged[-60:].mean():.0%} flagged, median flux {np.median(flux):.1f} Jy,"
              f" pulls {rms((flux - 60) / run.column('flux_err_jy')[-60:]):.2f},"
              f" of sizes {rms(size_pulls[flagged[-60:]]):.2f};"
              f" {flagged[:-60][np.isfinite(truth['flux_jy'])].mean():.1%} of planted points flagged", flush=True)


def left_at(run: Run, places: Array) -> Array:
    """The rms in μK of the cleaned map about a plane, within 90' of each place."""
    found = []
    for place in places:
        pixels = hp.query_disc(128, place, np.radians(1.5))
        design = np.array(hp.pix2vec(128, pixels)).T
        plane = design @ np.linalg.lstsq(design, run.cleaned[pixels], rcond=None)[0]
        found.append(1e3 * rms(run.cleaned[pixels] - plane))
    return np.array(found)


def real() -> None:
    catalogue = public_file("data/wmap9/wmap_ptsrc_catalog_9yr_v5p1.txt")
    for band, ghz in GHZ.items():
        flags = [f"--map={wmap(band)}", f"--catalogue={catalogue}",
                 "--fwhm-arcmin=60", f"--frequency-ghz={ghz}", "--method=gls"]
        plain = clean(*flags)
        print(band, json.dumps(plain.summary["checks"]), flush=True)
        if band == "K":
            refined = clean(*flags, *REFINED, "--fit-sizes")
            places = plain.places()[np.argsort(-plain.column("flux_jy"))[:40]]
            print(f"  rms left at the 40 brightest: {rms(left_at(plain, places)):.1f} μK as listed,"
                  f" {rms(left_at(refined, places)):.1f} refined,"
                  f" {rms(left_at(refined, places * [-1, -1, 1])):.1f}"
                  f" on blank sky at their latitudes; {refined.flagged('extended').sum()} extended", flush=True)


def checks(method: str, *names: str) -> None:
    for name in names:
        run = clean(*flags_of(sky(name)), f"--method={method}")
        failed = [key for key, figures in run.summary["checks"].items() if figures.get("passed") is False]
        cost = run.summary["timingsSeconds"]["checking"]
        print(f"{name} {method}: failed {failed}, poorFit {run.flagged('poorFit').mean():.1%},"
              f" width x {run.summary['checks']['beam']['widthFactor']:.3f},"
              f" {cost / (run.seconds - cost):.1%} more time", flush=True)


def times(*bands: str) -> None:
    for band in bands:
        for method in ("fit-l", "gls", "spsr"):
            flags = [*flags_of(sky(f"five/{band}"), "rough.csv"), f"--method={method}"]
            plain, both = clean(*flags).seconds, clean(*flags, *REFINED, "--fit-sizes").seconds
            print(f"{band} {method}: {plain:.1f} s, and {both / plain:.2f} times that with both options", flush=True)


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["positions", *words]:
            positions(*words)
        case ["sizes"]:
            sizes()
        case ["real"]:
            real()
        case ["checks", *words]:
            checks(*words)
        case ["time", *words]:
            times(*words)
        case _:
            sys.exit(__doc__)
