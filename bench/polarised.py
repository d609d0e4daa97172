#!/usr/bin/python3
"""The figures of docs/polarisation.md, on the skies of reference/make_survey.py, which shares no code with SPSR.

    bench/polarised.py accuracy    errors of Q and U, and their error bars, on four skies
    bench/polarised.py null        the same skies without their sources: what is called significant
    bench/polarised.py speed       gls on I, Q and U as a whole process, in healpy pairs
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
from numpy.typing import NDArray

sys.dont_write_bytecode = True
ROOT = Path(__file__).resolve().parents[1]
# A band is the same whichever others are made with it.
SURVEYS = {"five": ["--bands", "K", "Q"], "deep": ["--bands", "K", "Q", "--nside", "256", "--depth", "10"]}

Table = NDArray[np.void]


def skies(folder: Path) -> list[Path]:
    for name, flags in SURVEYS.items():
        if not (folder / name / "survey.yaml").exists():
            subprocess.run([sys.executable, "-B", ROOT / "reference" / "make_survey.py", folder / name, *flags],
                           check=True)
    return [folder / name / band for name in SURVEYS for band in ("K", "Q")]


def table(path: Path) -> Table:
    return np.genfromtxt(path, delimiter=",", names=True, dtype="f8")


def clean(sky: Path, method: str, *flags: str) -> tuple[Table, dict[str, object], float]:
    """The flux table, the summary's part on polarisation, and the seconds."""
    about = json.loads((sky / "sky.json").read_text())
    with tempfile.TemporaryDirectory() as out:
        start = time.perf_counter()
        subprocess.run([ROOT / "spsr", "clean", "--stokes=IQU", f"--method={method}", f"--out={out}",
                        f"--catalogue={sky / 'catalogue.csv'}", f"--mask={sky / 'mask.fits'}",
                        f"--fwhm-arcmin={about['fwhmArcmin']}", f"--frequency-ghz={about['frequencyGhz']}",
                        *(flags or [f"--map={sky / 'map.fits'}"])], check=True, capture_output=True)
        seconds = time.perf_counter() - start
        summary = json.loads(Path(out, "summary.json").read_text())
        return table(Path(out, "fluxes.csv")), summary["polarisation"], seconds


def scored(sky: Path) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """The sources with no neighbour within one FWHM: those outside the mask, and those inside it."""
    truth, mask = table(sky / "truth.csv"), hp.read_map(sky / "mask.fits")
    fwhm = np.radians(json.loads((sky / "sky.json").read_text())["fwhmArcmin"] / 60)
    centres = hp.ang2vec(truth["glon"], truth["glat"], lonlat=True)
    alone = (centres @ centres.T > np.cos(fwhm)).sum(1) == 1
    outside = mask[hp.vec2pix(hp.get_nside(mask), *centres.T)] > 0
    return alone & outside, alone & ~outside


def accuracy(folders: list[Path], methods: list[str]) -> None:
    for sky in folders:
        truth, (outside, inside) = table(sky / "truth.csv"), scored(sky)
        for method in methods:
            found, summary, _ = clean(sky, method)
            miss = np.array([found[f"{x}_jy"] - truth[f"{x}_jy"] for x in "qu"])
            pull = miss / np.array([found[f"{x}_err_jy"] for x in "qu"])
            print(f"{sky.parent.name} {sky.name} {method}: RMSE {1e3 * np.sqrt(np.mean(miss[:, outside]**2)):.1f} mJy;"
                  f" scatter of Q and U {pull[:, outside].std(1).round(2)}, in the mask {pull[:, inside].std():.2f},"
                  f" in blends {np.nanstd(pull[:, ~(outside | inside)]):.2f};"
                  f" beside the poles at most {np.abs(pull[:, :2]).max():.1f} sigma; {summary}")


def null(folders: list[Path], methods: list[str]) -> None:
    for sky in folders:
        outside = scored(sky)[0]
        for method in methods:
            found = clean(sky, method, f"--map={sky / 'clean.fits'}", f"--noise={sky / 'map.fits'}")[0][outside]
            print(f"{sky.parent.name} {sky.name} {method}: {np.isnan(found['p_upper_jy']).sum()} of {len(found)} called"
                  f" significant; mean P {np.mean(found['p_jy'] / found['p_err_jy']):.2f} errors")


def speed(folders: list[Path], _: list[str]) -> None:
    from unit import in_turns

    for sky in folders[:2]:
        _, timing = in_turns(512, lambda: clean(sky, "gls")[2], float, rounds=3)
        print(f"{sky.name} at nside 512: {timing}")


if __name__ == "__main__":
    tasks = {task.__name__: task for task in (accuracy, null, speed)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("task", choices=tasks)
    parser.add_argument("--methods", nargs="+", default=["fit-c", "fit-l", "gls"])
    parser.add_argument("--skies", type=Path, default=ROOT / "target" / "bench", help="where the skies are kept")
    parser.add_argument("--only", choices=SURVEYS, help="one survey's skies")
    given = parser.parse_args()
    tasks[given.task]([sky for sky in skies(given.skies) if given.only in (None, sky.parent.name)], given.methods)
