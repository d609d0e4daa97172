#!/usr/bin/python3
"""The figures of docs/detection.md: how good a detected list is, on skies that share no code with SPSR.

    bench/catalogue.py clusters    false and real sources with and without clusters, and the clusters' own fluxes
    bench/catalogue.py list        de-boosted fluxes, positions, completeness, purity and counts, against the truth
    bench/catalogue.py bright      the sources above 7σ, and the false ones
    bench/catalogue.py indices     the errors of the spectral indices
    bench/catalogue.py joint       what a search of three bands together adds to their merged lists
    bench/catalogue.py real        WMAP's K map against WMAP's catalogue (needs SPSR_DATA)
    bench/catalogue.py cost        the CPU time of characterise, over that of a plain detection

The figures are pooled over the seeds. Any further flag goes to the command, as --threshold-sigma=4 does.
"""
import argparse
import json
import resource
import shutil
import subprocess
import sys
from collections.abc import Callable, Iterable
from itertools import combinations
from pathlib import Path
from typing import Any, NamedTuple

import healpy as hp
import numpy as np
from astropy.io import fits
from astropy.table import Table, vstack
from astropy.wcs import WCS

sys.dont_write_bytecode = True
ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT / "reference"))

from make_flat_sky import make_flat_sky  # noqa: E402
from make_sky import BANDS, Array, make_sky, mk_sr_per_jy  # noqa: E402
from make_survey import make_survey  # noqa: E402
from plant_clusters import plant_clusters  # noqa: E402
from public_data import public_file  # noqa: E402

NSIDE = 256
SURVEYED = ("K", "Ka", "Q")
# The ends of each sky's counts in Jy, between which dN/dS goes as S^-2.
LAWS = {"Q": (BANDS["Q"].cut_jy, 40), "clusters": (BANDS["Q"].cut_jy, 40), "flat": (0.005, 5), "filtered": (0.005, 5)}
FILES = {"map": "map.fits", "noise": "noise.fits", "mask": "mask.fits", "transfer": "transfer.txt"}


class Bench(NamedTuple):
    folder: Path
    kind: str
    seeds: list[int]
    command: Path
    flags: list[str]

    def skies(self, kind: str = "") -> list[Path]:
        kind = kind or self.kind
        skies = [self.folder / f"{kind}-{seed}" for seed in self.seeds]
        for sky, seed in zip(skies, self.seeds):
            if (sky / "truth.csv").exists():
                continue
            if kind in ("flat", "filtered"):
                make_flat_sky(sky, 20, 10, -45, seed, kind == "filtered")
                (sky / "ivar.fits").rename(sky / "noise.fits")
            else:
                make_sky(sky, "Q", NSIDE, seed, 1000)
            if kind == "clusters":
                plant_clusters(sky)
        return skies

    def run(self, out: Path, *arguments: object) -> Path:
        shutil.rmtree(out, ignore_errors=True)
        subprocess.run([self.command, *map(str, arguments), f"--out={out}"], check=True, stdout=sys.stderr)
        return out

    def on(self, sky: Path, task: str, *flags: str) -> Path:
        files = [f"--{flag}={sky / file}" for flag, file in FILES.items() if (sky / file).exists()]
        band = [f"--fwhm-arcmin={about(sky)['fwhmArcmin']}", f"--frequency-ghz={about(sky)['frequencyGhz']}"]
        return self.run(sky / task, task, *files, *band, *flags, *self.flags)


def about(sky: Path) -> dict[str, Any]:
    return json.loads((sky / "sky.json").read_text())


def read(file: Path) -> Table:
    return Table.read(file, format="ascii.csv")


def nearest(rows: Table, others: Table) -> tuple[Array, Array]:
    """For each row, the nearest of the others and its distance in arcmin."""
    lon, lat = ("glon", "glat") if "glon" in rows.colnames and "glon" in others.colnames else ("ra", "dec")
    own, theirs = (hp.ang2vec(np.array(table[lon]), np.array(table[lat]), lonlat=True) for table in (rows, others))
    index = (own @ theirs.T).argmax(1)
    return index, 60 * np.degrees(np.linalg.norm(own - theirs[index], axis=1))


def matched(sky: Path, found: Table, truth: Table) -> tuple[Table, Table]:
    """Both tables, with what lies within half a beam in the other."""
    index, found["miss"] = nearest(found, truth)
    reach = about(sky)["fwhmArcmin"] / 2
    found["real"], found["true_jy"] = found["miss"] < reach, truth["flux_jy"][index]
    truth["found"] = nearest(truth, found)[1] < reach
    return found, truth


def mean(values: Array) -> str:
    return f"{np.mean(values):.3f} ± {np.std(values) / np.sqrt(len(values)):.3f} of {len(values)}"


def rms(values: Array) -> str:
    return f"{np.sqrt(np.mean(np.square(values))):.2f} of {len(values)}"


def cluster_snr(plain: Path, planted: Table) -> Array:
    """Behind the best filter for each one's own size, under the spectrum of the sky without sources."""
    window = hp.smoothing(hp.read_map(plain / "mask.fits"), np.radians(5)).clip(0, 1) ** 8
    power = hp.anafast(window * hp.read_map(plain / "clean.fits"), iter=0) / np.mean(window**2)
    ell, band = np.arange(len(power)), about(plain)
    images = np.array([hp.gauss_beam(np.radians(np.hypot(band["fwhmArcmin"], size) / 60), ell[-1])
                       for size in planted["size_arcmin"]]) * hp.pixwin(NSIDE)
    information = (images**2 * (2 * ell + 1) / power).sum(1) / (4 * np.pi)
    return -planted["flux_jy"] * mk_sr_per_jy(band["frequencyGhz"]) * np.sqrt(information)


def clusters(bench: Bench) -> None:
    lists: dict[str, list[Table]] = {"Q": [], "clusters": []}
    cold, kept = [], []
    for plain, sky in zip(bench.skies("Q"), bench.skies("clusters")):
        for kind, own in (("Q", plain), ("clusters", sky)):
            found = read(bench.on(own, "clean") / "fluxes.csv")
            lists[kind].append(matched(own, found["glon", "glat", "flux_jy"], read(own / "truth.csv"))[0])
        planted = read(sky / "clusters.csv")
        listed = read(sky / "clean" / "negative.csv")
        index, miss = nearest(planted, listed)
        ratio = np.where(miss < about(sky)["fwhmArcmin"] / 2, listed["flux_jy"][index] / planted["flux_jy"], np.nan)
        cold.append(ratio[cluster_snr(plain, planted) > 8])
        centres = hp.ang2pix(NSIDE, planted["glon"], planted["glat"], lonlat=True)
        kept.append(np.abs(hp.read_map(sky / "clean" / "sources.fits") / hp.read_map(sky / "map.fits"))[centres])
    for kind, found in ((kind, vstack(tables)) for kind, tables in lists.items()):
        print(f"{kind}: {found['real'].sum()} real sources, and {np.mean(~found['real']):.1%} of the list false")
    ratios = np.concatenate(cold)
    print(f"{len(ratios)} clusters above 8σ: {np.mean(np.isfinite(ratios)):.1%} listed, median flux "
          f"{np.nanmedian(ratios):.3f} of the truth; {np.mean(np.concatenate(kept) < 0.01):.1%} of all stay whole")


def area_sr(sky: Path) -> float:
    if (sky / "mask.fits").exists():
        return 4 * np.pi * hp.read_map(sky / "mask.fits").mean()
    weights, header = fits.getdata(sky / "noise.fits", header=True)
    dec = np.radians(WCS(header).pixel_to_world_values(0, np.arange(len(weights)))[1])
    return (weights > 0).sum(1) @ np.cos(dec) * np.radians(header["CDELT2"]) ** 2


def counts_chi2(sky: Path, kind: str, sources: int) -> Array:
    counts, (faintest, brightest) = read(sky / "detect" / "counts.csv"), LAWS[kind]
    low, high = (np.clip(counts[end], faintest, brightest) for end in ("low_jy", "high_jy"))
    law = sources / area_sr(sky) * (1 / low - 1 / high) / (1 / faintest - 1 / brightest)
    pulls = (counts["dn_ds_per_jy_sr"] - law / (counts["high_jy"] - counts["low_jy"])) / counts["dn_ds_err_per_jy_sr"]
    return np.array(pulls[counts["completeness"] >= 0.5] ** 2)


def judge(bench: Bench) -> None:
    lists, chi2, deep = [], [], []
    # By kind and bin: the members, those that were found or are real, and those that were said to be.
    bins: dict[tuple[str, float], Array] = {}
    for sky in bench.skies():
        out = bench.on(sky, "detect", "--characterise")
        found, truth = matched(sky, read(out / "catalogue.csv"), read(sky / "truth.csv"))
        lists.append(found[[name for name in found.colnames if name not in ("name", "flags")]])
        chi2.append(counts_chi2(sky, bench.kind, len(truth)))
        deep.append(truth["found"][np.abs(truth["flux_jy"] / depth_at(out, truth) - 1) < 0.1])
        for kind, low, high, share, _ in read(out / "selection.csv"):
            values, good = (found["snr"], found["real"]) if kind == "purity" else (truth["flux_jy"], truth["found"])
            good = good[(values >= low) & (values < high)]
            bins[kind, low] = bins.get((kind, low), 0) + np.array([len(good), good.sum(), share * len(good)])
    real = (found := vstack(lists))[found["real"]]
    for low, high in ((5, 6), (6, 8), (8, np.inf)):
        own = real[(real["snr"] >= low) & (real["snr"] < high)]
        inside = (own["flux_deboosted_low_jy"] < own["true_jy"]) & (own["true_jy"] < own["flux_deboosted_high_jy"])
        print(f"{low} to {high}σ: flux over truth {np.mean(own['flux_jy'] / own['true_jy']):.3f}, de-boosted "
              f"{mean(own['flux_deboosted_jy'] / own['true_jy'])}, {np.mean(inside):.0%} within the interval; "
              f"position's miss over error {rms(own['miss'] / own['position_err_arcmin'] / np.sqrt(2))}")
    print(f"All positions: {rms(real['miss'] / real['position_err_arcmin'] / np.sqrt(2))}")
    for (kind, low), (members, good, stated) in sorted(bins.items()):
        if members >= 100:
            print(f"{kind} from {low:.3g}: stated {stated / members:.1%}, true {good / members:.1%} of {members:.0f}")
    print(f"Found within 10% of the flux of depth.fits: {mean(np.concatenate(deep))}")
    print("χ² per bin of the counts, by seed:", *(f"{own.mean():.2f} ({len(own)} bins)" for own in chi2))


def depth_at(out: Path, rows: Table) -> Array:
    if "glon" in rows.colnames:
        depth = hp.read_map(out / "depth.fits")
        return depth[hp.ang2pix(hp.get_nside(depth), rows["glon"], rows["glat"], lonlat=True)]
    depth, header = fits.getdata(out / "depth.fits", header=True)
    return depth[WCS(header).world_to_array_index_values(rows["ra"], rows["dec"])]


def bright(bench: Bench) -> None:
    """A source's own σ is the error of its flux in a run that is given its position."""
    for sky in bench.skies():
        given = read(bench.on(sky, "clean", f"--catalogue={sky / 'catalogue.csv'}", "--fill=false") / "fluxes.csv")
        found, truth = matched(sky, read(bench.on(sky, "detect") / "catalogue.csv"), read(sky / "truth.csv"))
        above = truth["found"][truth["flux_jy"] > 7 * given["flux_err_jy"].data]
        print(f"{sky.name}: {above.sum()} of {len(above)} above 7σ; {np.sum(~found['real'])} of {len(found)} false")


def indices(bench: Bench) -> None:
    """The simulated sources follow no power law, so only two bands have a true index."""
    for method in bench.flags or ["spsr", "fit-l", "joint"]:
        for pair in combinations(SURVEYED, 2):
            pulls = np.concatenate([index_pulls(bench, seed, pair, method) for seed in bench.seeds])
            print(f"{method}, {' and '.join(pair)}: miss over error {rms(pulls[:, 0])}; "
                  f"{rms(pulls[:, 1])} if the bands were taken as independent")


def survey(bench: Bench, seed: int, names: Iterable[str], **fields: str) -> tuple[Path, Table]:
    sky = bench.folder / f"survey-{seed}"
    if not (sky / "survey.yaml").exists():
        make_survey(sky, list(SURVEYED), NSIDE, seed, 1000, 1)
    bands = {band: {"map": f"{band}/map.fits", "frequencyGhz": BANDS[band].frequency_ghz,
                    "fwhmArcmin": BANDS[band].fwhm_arcmin} for band in names}
    (sky / "run.yaml").write_text(json.dumps(fields | {"mask": "K/mask.fits", "bands": bands}))
    return sky, read(bench.run(sky / "run", "survey", sky / "run.yaml") / "survey.csv")


def joint(bench: Bench) -> None:
    for method in ("fit-c", "joint"):
        runs = (survey(bench, seed, SURVEYED, method=method) for seed in bench.seeds)
        found = vstack([matched(sky / "Q", table["glon", "glat"], read(sky / "K" / "truth.csv"))[0]
                        for sky, table in runs])
        print(f"{method}: {found['real'].sum()} real sources, and {np.mean(~found['real']):.1%} of the list false")


def index_pulls(bench: Bench, seed: int, pair: tuple[str, str], method: str) -> Array:
    sky, table = survey(bench, seed, pair, method=method, catalogue="K/catalogue.csv")
    low, high = (read(sky / band / "truth.csv")["flux_jy"] for band in pair)
    span = np.log(BANDS[pair[1]].frequency_ghz / BANDS[pair[0]].frequency_ghz)
    apart = np.hypot(*(table[f"flux_err_jy_{band}"] / table[f"flux_jy_{band}"] for band in pair)) / span
    miss = table["spectral_index"] - np.log(high / low) / span
    pulls = np.ma.column_stack([miss / table["spectral_index_err"], miss / apart]).filled(np.nan)
    outside = np.array(["masked" not in str(flags) for flags in table[f"flags_{pair[0]}"]])
    clear = (low > 5 * table[f"flux_err_jy_{pair[0]}"]) & (high > 5 * table[f"flux_err_jy_{pair[1]}"])
    return pulls[outside & clear & np.isfinite(pulls[:, 0])]


def real(bench: Bench) -> None:
    theirs = public_file("data/wmap9/wmap_ptsrc_catalog_9yr_v5p1.txt")
    out = bench.run(bench.folder / "real-K-list", "detect", "--characterise", f"--counterparts={theirs}",
                    f"--map={public_file('data/wmap9/wmap_band_smth_imap_r7_9yr_K_v5.fits')}",
                    "--fwhm-arcmin=60", "--frequency-ghz=22.8", *bench.flags)
    found, selection = read(out / "catalogue.csv"), read(out / "selection.csv")
    wmap = Table(np.loadtxt(theirs, usecols=(2, 3, 4)), names=("glon", "glat", "flux_jy"))
    wmap = wmap[depth_at(out, wmap) > 0]
    has, high = ~found["counterpart"].mask, np.abs(found["glat"]) > 20
    print(f"{has.sum()} of {len(found)} sources have a counterpart, {found['counterpart_chance'].sum():.2f} of them by "
          f"chance; beyond 20° from the plane, {has[high].sum()} of {high.sum()}")
    seen = nearest(wmap, found)[1] < 30
    for kind, low, top, share, error in selection:
        own = seen[(wmap["flux_jy"] >= low) & (wmap["flux_jy"] < top)]
        if kind == "completeness" and len(own):
            print(f"{low:.2f} to {top:.2f} Jy: complete to {share:.0%} ± {error:.0%}; "
                  f"found {own.mean():.0%} of WMAP's {len(own)}")


def cost(bench: Bench) -> None:
    def seconds(sky: Path, *flags: str) -> float:
        before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
        bench.on(sky, "detect", *flags)
        return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before

    for sky in bench.skies():
        print(f"{sky.name}: {seconds(sky, '--characterise') / seconds(sky):.2f} times a plain detection")


def main() -> None:
    tasks: dict[str, Callable[[Bench], None]] = {
        "clusters": clusters, "list": judge, "bright": bright, "indices": indices, "joint": joint, "real": real,
        "cost": cost}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("what", choices=tasks)
    parser.add_argument("--sky", choices=LAWS, default="Q", help="for list, bright and cost")
    parser.add_argument("--seeds", type=int, nargs="+", default=list(range(41, 49)))
    parser.add_argument("--skies", type=Path, default=ROOT / "target" / "bench", help="where the skies are kept")
    parser.add_argument("--command", type=Path, default=ROOT / "spsr", help="another build to run")
    args, flags = parser.parse_known_args()
    tasks[args.what](Bench(args.skies.resolve(), args.sky, args.seeds, args.command, flags))


if __name__ == "__main__":
    main()
