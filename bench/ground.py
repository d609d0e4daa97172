#!/usr/bin/python3
"""The figures of docs/ground.md, on skies that share no code with SPSR. Time them on an idle machine.

    bench/ground.py accuracy    five flat patches, plain and filtered, beside pixell
    bench/ground.py speed       patches of 20° × 10° and 60° × 20°: time and memory, beside pixell
    bench/ground.py real        the Parkes field in seven projections, with sources planted and no catalogue
    bench/ground.py filtered    a filtered HEALPix map: the fluxes, and the spectrum of filled.fits
    bench/ground.py patch       3% of the sky at nside 2048, against the whole

PIXELL_PYTHON names a Python that has pixell and healpy, if this one does not.
"""
import argparse
import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

import healpy as hp
import numpy as np
from astropy.coordinates import SkyCoord

sys.dont_write_bytecode = True
import skies  # noqa: E402
from default import LAUNCHER, OUT, clean, column, made, rms, rows, score  # noqa: E402
from make_flat_sky import make_flat_sky  # noqa: E402
from parkes import PROJECTIONS, parkes  # noqa: E402

PIXELL = [os.environ.get("PIXELL_PYTHON", sys.executable), "-B", str(skies.TOOLS / "with_pixell.py")]


def flat(seed: int, width: int = 20, height: int = 10, filtered: bool = False) -> Path:
    return made(f"flat-{width}-{seed}-{filtered}", lambda out: make_flat_sky(out, width, height, -45, seed, filtered))


def flags(folder: Path) -> list[str]:
    files = {"noise": folder / "ivar.fits", "transfer": folder / "transfer.txt"}
    return [*skies.flags(folder), *(f"--{flag}={file}" for flag, file in files.items() if file.exists())]


def cost(*command: str) -> tuple[float, float]:
    """The seconds and the resident GB of a whole process."""
    Path("/proc/self/clear_refs").write_text("5")  # A child would inherit this process's own peak.
    start = time.perf_counter()
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"{' '.join(command)} failed")
    return time.perf_counter() - start, usage.ru_maxrss * 1024 / 1e9


def ours(folder: Path) -> tuple[float, float]:
    shutil.rmtree(OUT, ignore_errors=True)
    return cost(LAUNCHER, "clean", f"--out={OUT}", *flags(folder))


def accuracy(seeds: list[int]) -> None:
    for filtered in (False, True):
        for seed in seeds:
            folder = flat(seed, filtered=filtered)
            measured = np.isfinite(column(clean(*flags(folder)), "flux_jy"))
            print(f"{folder.name}: {measured.sum()} of {len(measured)} measured", flush=True)
            subprocess.run([*PIXELL, folder, OUT / "fluxes.csv"], check=True)


def speed(seeds: list[int]) -> None:
    for width, height in ((20, 10), (60, 20)):
        folder = flat(seeds[0], width, height)
        own, theirs = np.median([(ours(folder), cost(*PIXELL, str(folder))) for _ in range(3)], axis=0)
        print(f"{width}° × {height}°: {own[0]:.1f} s and {own[1]:.2f} GB, or {own[0] / (width * height * 0.0144):.2f} s"
              f" for a million pixels; pixell {theirs[0]:.1f} s and {theirs[1]:.2f} GB", flush=True)


def real(seeds: list[int]) -> None:
    def places(table: list[dict[str, str]]) -> SkyCoord:
        return SkyCoord(column(table, "ra"), column(table, "dec"), unit="deg")

    misses, errors = [], []
    for seed, projection in enumerate(PROJECTIONS, seeds[0]):
        folder = made(f"parkes-{projection}-{seed}", lambda out: parkes(out, projection, seed))
        found, truth = clean(f"--map={folder / 'map.fits'}"), rows(folder / "truth.csv")
        nearest, apart, _ = places(truth).match_to_catalog_sky(places(found))
        seen, flux = apart.arcmin < 5, column(found, "flux_jy")
        misses += list((flux[nearest] - column(truth, "flux_jy"))[seen])
        errors += list(column(found, "flux_err_jy")[nearest][seen])
        print(f"{projection}: {seen.sum()} of {len(truth)} planted sources and {len(found) - seen.sum()} others;"
              f" the brightest is {found[flux.argmax()]['name']}, with {flux.max():.1f} Jy", flush=True)
    print(f"RMSE {1e3 * rms(np.array(misses)):.0f} mJy; scatter over error {rms(np.divide(misses, errors)):.2f}")


def filtered(seeds: list[int]) -> None:
    def damp(out: Path, seed: int) -> None:
        shutil.copytree(skies.sky(f"K-256-{seed}"), out)
        lost = np.exp(-((np.arange(768) / 100) ** 2))
        np.savetxt(out / "transfer.txt", np.c_[np.arange(768), 1 - lost], ["%d", "%.6f"], header="ell transfer")
        for file in (out / "map.fits", out / "clean.fits"):
            sky = hp.read_map(file, dtype=float)
            hp.write_map(file, sky - hp.smoothing(sky, beam_window=lost, lmax=512), coord="G", column_units="mK",
                         dtype=np.float32, overwrite=True)

    folders = [made(f"filtered-{seed}", lambda out: damp(out, seed)) for seed in seeds]
    scored = score(folders, f"--transfer={folders[0] / 'transfer.txt'}", maps=True)
    print(f"the fluxes are {scored.flux @ scored.truth / (scored.truth @ scored.truth):.4f} of the truth;"
          f" RMSE {scored.rmse_mjy(scored.alone):.1f} mJy")


def patch(_: list[int]) -> None:
    whole = skies.sky("planck-2048")

    def cut(out: Path) -> None:
        shutil.copytree(whole, out, ignore=shutil.ignore_patterns("*.fits"))
        kept = hp.query_disc(2048, hp.ang2vec(100, 50, lonlat=True), np.arccos(0.94))
        for name, label in (("map", "TEMPERATURE"), ("noise", "SIGMA")):
            part = np.full(12 * 2048**2, hp.UNSEEN, dtype=np.float32)
            part[kept] = hp.read_map(whole / f"{name}.fits")[kept]
            hp.write_map(out / f"{name}.fits", part, partial=True, coord="G", column_names=[label], column_units="mK",
                         dtype=np.float32)

    truth, misses = column(rows(whole / "truth.csv"), "flux_jy"), []
    for folder in (made("patch-2048", cut), whole):
        seconds, resident = ours(folder)
        misses.append(column(rows(OUT / "fluxes.csv"), "flux_jy") - truth)
        inside = misses[-1][np.isfinite(misses[0])]
        print(f"{folder.name}: {seconds:.1f} s and {resident:.2f} GB;"
              f" RMSE {1e3 * np.sqrt(np.mean(inside**2)):.1f} mJy for the patch's {len(inside)} sources", flush=True)


if __name__ == "__main__":
    tasks = {task.__name__: task for task in (accuracy, speed, real, filtered, patch)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("task", nargs="+", choices=tasks)
    parser.add_argument("--seeds", type=int, nargs="+", default=[11, 12, 13, 14, 15])
    arguments = parser.parse_args()
    for task_name in arguments.task:
        tasks[task_name](arguments.seeds)
