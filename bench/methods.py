#!/usr/bin/python3
"""The figures of docs/methods.md, on skies that share no code with SPSR.

    bench/methods.py accuracy Ka-512 real-K    flux errors and error bars of four methods
    bench/methods.py extended K-256            what subtractExtended removes
    bench/methods.py speed Ka-512              whole-process times, in healpy pairs
    bench/methods.py crowd Ka-512              50,000 sources against 5,000
"""
import argparse
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import healpy as hp
import numpy as np

sys.dont_write_bytecode = True
import skies
from unit import in_turns

sys.path.insert(0, str(skies.TOOLS))
REAL_GHZ = {"real-K": 22.8, "real-Q": 40.7}


def sky(name: str) -> Path:
    if name not in REAL_GHZ:
        return skies.sky(name)
    folder = skies.FOLDER / name
    if not (folder / "sky.json").exists():
        from public_data import public_file
        from real_sky import real_sky

        wmap = public_file(f"data/wmap9/wmap_band_smth_imap_r7_9yr_{name[5:]}_v5.fits")
        real_sky(folder, wmap, REAL_GHZ[name], 60, 1, 1, 400)
    return folder


def spsr(command: str, folder: Path, out: Path, *more: str) -> float:
    """Runs on a sky and gives the seconds. A flag in `more` replaces the sky's own."""
    replaced = {flag.split("=")[0] for flag in more} | ({"--catalogue"} if command == "detect" else set())
    own = [flag for flag in skies.flags(folder) if flag.split("=")[0] not in replaced]
    start = time.perf_counter()
    run = subprocess.run([skies.ROOT / "spsr", command, f"--out={out}", *own, *more], capture_output=True, text=True)
    if run.returncode:
        sys.exit(run.stderr)
    return time.perf_counter() - start


def table(path: Path) -> np.ndarray:
    return np.atleast_1d(np.genfromtxt(path, delimiter=",", names=True))


def read(path: Path) -> np.ndarray:
    return hp.read_map(path, dtype=float)


def rms(values: np.ndarray) -> float:
    return np.sqrt(np.mean(values**2)) if len(values) else np.nan


def accuracy(folder: Path, out: Path, methods: list[str]) -> None:
    truth = table(folder / "truth.csv")
    flux, depth = truth["flux_jy"], -np.abs(truth["glat"])  # a real background has no noise map
    if (folder / "noise.fits").exists():
        noise = read(folder / "noise.fits")
        depth = noise[hp.ang2pix(hp.get_nside(noise), truth["glon"], truth["glat"], lonlat=True)]
    for method in methods or ["fit-c", "fit-l", "sparse", "spsr"]:
        spsr("clean", folder, out, "--diffuse-prior=sparse" if method == "sparse" else f"--method={method}")
        found = table(out / "fluxes.csv")
        error = found["flux_jy"] - flux
        pulls = (error / found["flux_err_jy"])[flux > 0.8][np.argsort(depth[flux > 0.8])]
        deep, _, shallow = np.array_split(pulls, 3)
        print(f"{folder.name} {method}: RMSE {1e3 * rms(error[flux < 1]):.1f} ({1e3 * rms(error[flux >= 1]):.1f}) mJy;"
              f" pull {pulls.std():.2f}, deepest third {deep.std():.2f}, shallowest {shallow.std():.2f}", flush=True)


def extended(folder: Path, out: Path, methods: list[str]) -> None:
    """Makes the sky again, to keep the extended sources and the CMB that the tool only adds up."""
    import make_sky

    about, painted, fields = json.loads((folder / "sky.json").read_text()), [], []
    paint, draw = make_sky.paint, make_sky.gaussian_alm
    make_sky.paint = lambda *given: painted.append(paint(*given)) or painted[-1]
    make_sky.gaussian_alm = lambda *given: fields.append(draw(*given)) or fields[-1].copy()
    make_sky.make_sky(out / "sky", about["band"], about["nside"], about["seed"], 1000)
    make_sky.paint, make_sky.gaussian_alm = paint, draw
    lmax = 3 * about["nside"] - 1
    window = hp.gauss_beam(np.radians(about["fwhmArcmin"] / 60), lmax) * hp.pixwin(about["nside"])[: lmax + 1]
    regions, cmb = hp.reorder(painted[0], n2r=True), hp.alm2map(hp.almxfl(fields[1], window), about["nside"])

    spsr("clean", folder, out, "--subtract-extended")
    removed, after, inside = read(out / "extended.fits"), read(out / "cleaned.fits"), read(folder / "mask.fits") == 0
    before, peaks = after + removed, regions > 0.25 * np.quantile(regions[inside], 0.99)
    print(f"{folder.name}: largest change outside the mask {np.abs(removed[~inside]).max():.2g} mK;"
          f" of the extended sources, {removed @ regions / (regions @ regions):.0%} is removed by amplitude"
          f" and {removed[peaks].sum() / regions[peaks].sum():.0%} by flux at their peaks;"
          f" removed less their truth, rms {rms((removed - regions)[inside]):.3f} mK, against {rms(regions[inside]):.3f};"
          f" map less CMB in the mask, rms {rms((before - cmb)[inside]):.3f} before and {rms((after - cmb)[inside]):.3f} after")


def speed(folder: Path, out: Path, methods: list[str]) -> None:
    nside = json.loads((folder / "sky.json").read_text())["nside"]
    for method in methods or ["fit-c", "fit-l", "gls", "detect"]:
        flags = ("detect", folder, out) if method == "detect" else ("clean", folder, out, f"--method={method}")
        print(f"{folder.name} {method}: {in_turns(nside, lambda: spsr(*flags), float)[1]}", flush=True)


def crowd(folder: Path, out: Path, methods: list[str]) -> None:
    rng = np.random.default_rng(1)
    places = np.c_[rng.uniform(0, 360, 50_000), np.degrees(np.arcsin(rng.uniform(-1, 1, 50_000)))]
    for count in (5_000, 50_000):
        np.savetxt(out / f"{count}.csv", places[:count], "%.5f", ",", header="glon,glat", comments="")
    for method in methods or ["fit-c", "fit-l", "gls", "spsr", "spsr-paper"]:
        flags = [f"--method={method}", *(["--max-iterations=20"] if method == "spsr-paper" else [])]
        few, many = (spsr("clean", folder, out, *flags, f"--catalogue={out}/{n}.csv") for n in (5_000, 50_000))
        print(f"{folder.name} {method}: {few:.1f} s for 5,000 and {many:.1f} s for 50,000: {many / few:.1f} times", flush=True)


if __name__ == "__main__":
    tasks = {task.__name__: task for task in (accuracy, extended, speed, crowd)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("task", choices=tasks)
    parser.add_argument("sky", nargs="+")
    parser.add_argument("--method", nargs="+", default=[])
    arguments = parser.parse_args()
    for sky_name in arguments.sky:
        with tempfile.TemporaryDirectory() as scratch:
            tasks[arguments.task](sky(sky_name), Path(scratch), arguments.method)
