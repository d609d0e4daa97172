#!/usr/bin/python3
"""The figures of docs/methods.md for the run with no options, on skies that share no code with SPSR.

    bench/default.py ideal      K at nside 256: flux errors, error bars, and the scores of both maps
    bench/default.py rough      the same with elliptical beams, rough positions and resolved sources
    bench/default.py masked     bright sources planted in the mask, of that sky and of the real K map
    bench/default.py width      a beam that is stated 10% too narrow
    bench/default.py patch      error bars when a tenth of the sky is observed
    bench/default.py pairs      error bars of pairs 0.3 FWHM apart, with and without refinePositions
    bench/default.py unlisted   the rough sky, with a catalogue that lacks every third source
    bench/default.py real       WMAP's K map and catalogue. It draws docs/images/before-after.png, with matplotlib

Flags after -- go to `spsr clean`. SPSR names another launcher than this checkout's.
"""
import argparse
import csv
import json
import os
import shutil
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import healpy as hp
import numpy as np

sys.dont_write_bytecode = True
import skies  # noqa: E402

sys.path.insert(0, str(skies.TOOLS))
import make_sky  # noqa: E402
from make_rough_sky import make_rough_sky  # noqa: E402
from make_sky import Array  # noqa: E402
from real_sky import real_sky  # noqa: E402
from score_map import score_map  # noqa: E402

LAUNCHER = os.environ.get("SPSR", str(skies.ROOT / "spsr"))
OUT = skies.FOLDER / "default-out"
REAL_K = "data/wmap9/wmap_band_smth_imap_r7_9yr_K_v5.fits"
EXTRA: list[str] = []


class Scored(NamedTuple):
    """By source, over all seeds."""
    truth: Array
    flux: Array
    error: Array
    masked: Array
    alone: Array
    glat: Array

    def rmse_mjy(self, chosen: Any) -> float:
        return 1e3 * rms((self.flux - self.truth)[chosen])

    def pull(self, chosen: Any) -> float:
        return rms(((self.flux - self.truth) / self.error)[chosen])


def rms(values: Array) -> float:
    return float(np.sqrt(np.nanmean(values**2)))


def rows(path: Path) -> list[dict[str, str]]:
    return list(csv.DictReader(path.read_text().splitlines()))


def column(table: list[dict[str, str]], name: str) -> Array:
    return np.array([float(row[name] or "nan") for row in table])


def clean(*flags: str) -> list[dict[str, str]]:
    shutil.rmtree(OUT, ignore_errors=True)
    subprocess.run([LAUNCHER, "clean", f"--out={OUT}", *flags, *EXTRA], check=True, capture_output=True)
    return rows(OUT / "fluxes.csv")


def made(name: str, make: Callable[[Path], object]) -> Path:
    folder = skies.FOLDER / name
    if not (folder / "done").exists():
        shutil.rmtree(folder, ignore_errors=True)
        make(folder)
        (folder / "done").touch()
    return folder


def score(folders: list[Path], *flags: str, maps: bool = False) -> Scored:
    parts = []
    for folder in folders:
        replaced = {flag.split("=")[0] for flag in flags}
        found = clean(*(flag for flag in skies.flags(folder) if flag.split("=")[0] not in replaced), *flags)
        truth = rows(folder / "truth.csv")
        places = hp.ang2vec(column(truth, "glon"), column(truth, "glat"), lonlat=True)
        fwhm = np.radians(json.loads((folder / "sky.json").read_text())["fwhmArcmin"] / 60)
        parts.append([column(truth, "flux_jy"), column(found, "flux_jy"), column(found, "flux_err_jy"),
                      np.array(["masked" in row["flags"] for row in found]),
                      (places @ places.T > np.cos(fwhm)).sum(1) == 1, column(truth, "glat")])
        for file in (OUT / "cleaned.fits", OUT / "filled.fits") if maps else ():
            if file.exists():
                scores = ", ".join(f"{name} {value:.2f}" for name, value in score_map(folder, file).items())
                print(f"{folder.name} {file.name}: {scores}", flush=True)
    return Scored(*(np.concatenate(same) for same in zip(*parts)))


def report(label: str, scored: Scored) -> None:
    outside = ~scored.masked
    print(f"{label}: RMSE {scored.rmse_mjy(outside & scored.alone):.1f} mJy; scatter over error"
          f" {scored.pull(outside):.2f}, above 3 Jy {scored.pull(outside & (scored.truth > 3)):.2f},"
          f" within a FWHM of another {scored.pull(outside & ~scored.alone):.2f}", flush=True)


def ideal(seeds: list[int]) -> None:
    report("ideal", score([skies.sky(f"K-256-{seed}") for seed in seeds], maps=True))


def rough(seeds: list[int]) -> None:
    folders = [made(f"rough-{seed}", lambda out: make_rough_sky(out, "K", 256, seed, 1000)) for seed in seeds]
    report("rough", score(folders, maps=True))


def masked(seeds: list[int]) -> None:
    def plant(out: Path, kind: str, seed: int) -> None:
        if kind == "real":
            real_sky(out, skies.public(REAL_K), 22.8, 60, 1, seed, 400)
        else:
            shutil.copytree(skies.sky(f"K-256-{seed}"), out)
        subprocess.run([sys.executable, "-B", skies.TOOLS / "plant_in_mask.py", out], check=True)

    for kind in ("simulated", "real"):
        scored = score([made(f"masked-{kind}-{seed}", lambda out: plant(out, kind, seed)) for seed in seeds])
        plane, rest = (scored.masked & side for side in (np.abs(scored.glat) < 4, np.abs(scored.glat) >= 4))
        print(f"{kind}: RMSE (scatter over error) within 4° of the plane {scored.rmse_mjy(plane):.0f} mJy"
              f" ({scored.pull(plane):.2f}), in the rest of the mask {scored.rmse_mjy(rest):.0f}"
              f" ({scored.pull(rest):.2f}), outside {scored.rmse_mjy(~scored.masked & scored.alone):.0f}", flush=True)


def width(seeds: list[int]) -> None:
    stated = 0.9 * make_sky.BANDS["K"].fwhm_arcmin
    scored = score([skies.sky(f"K-256-{seed}") for seed in seeds], f"--fwhm-arcmin={stated}")
    for label, chosen in (("under 1 Jy", scored.truth < 1), ("above 3 Jy", scored.truth > 3)):
        print(f"{label}: the fluxes are {scored.flux[chosen].sum() / scored.truth[chosen].sum():.3f} of the truth")


def patch(seeds: list[int]) -> None:
    def cut(out: Path, seed: int) -> None:
        shutil.copytree(skies.sky(f"K-256-{seed}"), out)
        sky, kept = hp.read_map(out / "map.fits"), hp.query_disc(256, hp.ang2vec(0, 60, lonlat=True), np.arccos(0.8))
        part = np.full_like(sky, hp.UNSEEN)
        part[kept] = sky[kept]
        hp.write_map(out / "map.fits", part, coord="G", column_units="mK", dtype=np.float32, overwrite=True)

    report("patch", score([made(f"patch-{seed}", lambda out: cut(out, seed)) for seed in seeds]))


def pairs(seeds: list[int]) -> None:
    """The 100 brightest sources get a companion of half their flux."""
    def double(out: Path, seed: int) -> None:
        shutil.copytree(skies.sky(f"K-256-{seed}"), out)
        band, truth = make_sky.BANDS["K"], rows(out / "truth.csv")
        chosen = np.argsort(-column(truth, "flux_jy"))[:100]
        lon, lat, flux = (column(truth, name)[chosen] for name in ("glon", "glat", "flux_jy"))
        lat, flux = lat - np.sign(lat) * 0.3 * band.fwhm_arcmin / 60, flux / 2
        sigma = np.full(100, np.radians(band.fwhm_arcmin / 60) * make_sky.SIGMA_PER_FWHM)
        added = make_sky.paint(256, lon, lat, flux * make_sky.mk_sr_per_jy(band.frequency_ghz), sigma)
        hp.write_map(out / "map.fits", hp.read_map(out / "map.fits", nest=True) + added, nest=True, coord="G",
                     column_units="mK", dtype=np.float32, overwrite=True)
        for name, columns in (("catalogue.csv", [lon, lat]), ("truth.csv", [lon, lat, flux])):
            with (out / name).open("a") as file:
                file.writelines(",".join([f"P{i}", *map(str, row)]) + "\n" for i, row in enumerate(zip(*columns)))

    folders = [made(f"pairs-{seed}", lambda out: double(out, seed)) for seed in seeds]
    report("as listed", score(folders))
    report("refined", score(folders, "--refine-positions"))


def unlisted(seeds: list[int]) -> None:
    def thin(out: Path, seed: int) -> None:
        make_rough_sky(out, "K", 256, seed, 1000)
        for file in (out / "catalogue.csv", out / "truth.csv"):
            file.write_text("".join(line for i, line in enumerate(file.read_text().splitlines(True)) if i % 3 != 2))

    report("unlisted", score([made(f"unlisted-{seed}", lambda out: thin(out, seed)) for seed in seeds]))


def real(_: list[int]) -> None:
    import matplotlib.pyplot as plt

    catalogue = skies.public("data/wmap9/wmap_ptsrc_catalog_9yr_v5p1.txt")
    found = clean(f"--map={skies.public(REAL_K)}", f"--catalogue={catalogue}", "--fwhm-arcmin=60",
                  "--frequency-ghz=22.8")
    lon, lat = column(found, "glon"), column(found, "glat")
    places = hp.ang2vec(lon, lat, lonlat=True)
    named = {"3C 273": (289.95, 64.36), "M87": (283.78, 74.49)}
    nearest = {name: int(np.argmax(places @ hp.ang2vec(*at, lonlat=True))) for name, at in named.items()}
    for name, row in nearest.items():
        print(f"{name}: {found[row]['flux_jy']} ± {found[row]['flux_err_jy']} Jy, flags '{found[row]['flags']}'")
    print(json.loads((OUT / "summary.json").read_text())["checks"]["map"])
    maps = {"WMAP K: 3C 273": skies.public(REAL_K), "cleaned.fits": OUT / "cleaned.fits",
            "filled.fits": OUT / "filled.fits"}
    figure, axes = plt.subplots(1, 3, figsize=(9, 3), layout="constrained")
    for axis, (title, path) in zip(axes, maps.items()):
        sky = hp.read_map(path)
        offsets = np.linspace(-4, 4, 200)
        rotator = hp.Rotator(rot=[*named["3C 273"], 0], inv=True)
        at = rotator(*(grid.ravel() for grid in np.meshgrid(-offsets, offsets)), lonlat=True)
        image = axis.imshow(hp.get_interp_val(sky, *at, lonlat=True).reshape(200, 200), origin="lower",
                            extent=(4, -4, -4, 4), cmap="RdBu_r", vmin=-0.2, vmax=0.4)
        axis.set(title=title, xlabel="degrees")
    figure.colorbar(image, ax=axes, label="mK", extend="both")
    figure.savefig(skies.ROOT / "docs" / "images" / "before-after.png", dpi=90)


if __name__ == "__main__":
    tasks = {task.__name__: task for task in (ideal, rough, masked, width, patch, pairs, unlisted, real)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("task", nargs="+", choices=tasks)
    parser.add_argument("--seeds", type=int, nargs="+", default=[11, 12, 13, 14, 15])
    split = sys.argv.index("--") if "--" in sys.argv else len(sys.argv)
    arguments = parser.parse_args(sys.argv[1:split])
    EXTRA += sys.argv[split + 1:]
    for task_name in arguments.task:
        tasks[task_name](arguments.seeds)
