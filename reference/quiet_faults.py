#!/usr/bin/python3
"""Ordinary inputs that could give a wrong result with no sign of it, each with its right answer.

    quiet_faults.py SPSR OUT_DIR [CASE...]

As in hard_inputs.py, each case is written to a folder of OUT_DIR and run, and its sources have 10 Jy. But here a
warning is no pass. The result must be right or, where the case names a message, the input may be refused with it.
"""
import re
from collections.abc import Callable
from pathlib import Path

import healpy as hp
import numpy as np
from astropy.coordinates import SkyCoord
from astropy.io import fits
from astropy.table import Table

from hard_inputs import WHERE, gauss, inputs, judge, listed, rows, run, sources
from make_sky import Array, mk_sr_per_jy

BEAM = " --fwhm-arcmin 120"
CASES: dict[str, tuple[Callable[[], str], Callable[[], bool], str | None]] = {}


def column(name: str) -> Array:
    return np.ma.filled(Table.read("out/fluxes.csv", format="ascii.csv")[name].astype(float), np.nan)


def ten_jansky() -> bool:
    flux, error = column("flux_jy"), column("flux_err_jy")
    return len(flux) == 3 and bool(np.all(np.abs(flux - 10) < 0.1) and np.all(error < 1))


def nothing_is_left() -> bool:
    return np.abs(hp.read_map("out/cleaned.fits")).max() < 0.02 * hp.read_map("map.fits").max()


def case(right: Callable[[], bool] = ten_jansky, message: str | None = None) -> Callable[[Callable[[], str]], None]:
    return lambda make: CASES.update({make.__name__.replace("_", "-"): (make, right, message)})


def given(text: str, name: str) -> str:
    return listed(text).replace("fit-l", "given") + f" --flux-column {name}"


def rough(error_name: str, errors: list[str], unit_row: str = "") -> str:
    cells = "".join(f"{s.ra.deg}\t{s.dec.deg + 0.25}\t{error}\n" for s, error in zip(WHERE, errors))
    flags = listed(f"ra\tdec\t{error_name}\n{unit_row}{cells}")
    return flags + f" --refine-positions --position-error-column {error_name}"


def banded(text: str) -> str:
    Path("band.txt").write_text(text)
    nu = np.linspace(80, 110, 3001)
    jy_per_mk_sr = np.trapz([1 / mk_sr_per_jy(ghz) for ghz in nu], nu) / np.trapz(95 / nu, nu)
    flags = inputs(sources(64, gauss(120)) / jy_per_mk_sr, unit="mK_CMB")
    return flags + BEAM + " --frequency-ghz 95 --bandpass band.txt --bandpass-kind intensity"


def polarised(names: list[str]) -> str:
    """The noise file holds six weights. Those of Q and U differ widely from pixel to pixel."""
    sky, rng = sources(64, gauss(120)), np.random.default_rng(2)
    level = np.full(sky.size, 1e-3 * sky.max())
    sigma = level * 10 ** rng.uniform(-0.5, 1, sky.size)
    weights = [level**-2, 0 * level, 0 * level, sigma**-2, 0 * level, sigma**-2]
    hp.write_map("noise.fits", weights, column_names=names, coord="C", dtype=np.float32, overwrite=True)
    flags = inputs([sky, *(sigma * rng.standard_normal((2, sky.size)))], column_names=["I", "Q", "U"])
    return flags + BEAM + " --stokes IQU --pol-convention IAU --noise noise.fits"


def weights_were_used() -> bool:
    return ten_jansky() and bool(np.all(column("q_err_jy") < 0.015))


@case(nothing_is_left, r"-9\.9")
def given_flux_that_means_not_detected() -> str:
    return given("# A flux of -9.9 means not detected\nra,dec,S\n" + rows("{ra},{dec},10.0")
                 + "".join(f"{ra},70,-9.9\n" for ra in (10, 70, 130)), "S")


@case(nothing_is_left, "flux-unit")
def given_flux_whose_unit_is_in_a_comment() -> str:
    return given("# Fluxes are in mJy\nra,dec,flux\n" + rows("{ra},{dec},10000"), "flux")


@case(nothing_is_left)
def given_flux_whose_unit_is_in_its_name() -> str:
    return given("ra,dec,fluxmJy\n" + rows("{ra},{dec},10000"), "fluxmJy")


@case(nothing_is_left)
def given_peak_flux_per_beam() -> str:
    flags = given("", "Peak_flux").replace("sources.txt", "sources.fits")
    table = Table({"RA": WHERE.ra, "DEC": WHERE.dec, "Peak_flux": [10.0] * 3})
    table["Peak_flux"].unit = "Jy/beam"
    table.write("sources.fits", overwrite=True)
    return flags


@case(message="(?i)weighted")
def map_stored_times_its_weight() -> str:
    sky = sources(64, gauss(120))
    weight = 2 + hp.pix2vec(64, np.arange(sky.size))[2]
    return inputs([sky * weight, weight], column_names=["T", "TT"], extra_header=[("WEIGHTED", True)]) + BEAM


@case(weights_were_used)
def polarised_weights_that_are_called_so() -> str:
    return polarised(["TT", "TQ", "TU", "QQ", "QU", "UU"]) + " --noise-kind inverse-variance --noise-column TT"


@case(weights_were_used, "noise-kind")
def polarised_weights_with_no_label() -> str:
    return polarised(["II", "IQ", "IU", "QQ", "QU", "UU"])


@case(message="(?i)unit|degree")
def position_errors_in_unlabelled_degrees() -> str:
    return rough("err_dec", ["0.25"] * 3)


@case()
def position_error_that_means_unknown() -> str:
    return rough("err", ["15", "-1", "15"])


@case()
def position_errors_in_seconds_of_time() -> str:
    return rough("e_RAs", ["70"] * 3, "deg\tdeg\ts\n---\t---\t---\n")


@case()
def bandpass_given_by_its_two_edges() -> str:
    return banded("# GHz response\n80 1\n110 1\n")


@case()
def bandpass_with_keywords_in_its_comments() -> str:
    return banded("# name: f090\n# xunit: GHz\n" + "".join(f"{nu} 1\n" for nu in np.arange(80, 110.1, 0.25)))


@case(message="(?i)noise|outside the band")
def bandpass_with_noise_far_from_the_band() -> str:
    nu = np.arange(0, 1500, 0.25)
    noise = np.random.default_rng(3).normal(-0.002, 0.01, len(nu)) * np.abs(np.tanh((nu - 95) / 60))
    response = ((nu >= 80) & (nu <= 110)) + noise
    return banded("".join(f"{a} {b:.5f}\n" for a, b in zip(nu, response)))


@case()
def name_that_a_spreadsheet_could_not_compute() -> str:
    return listed("name,ra,dec\n" + rows("s{i},{ra},{dec}").replace("s1", "#N/A"))


@case(lambda: bool(np.all(np.abs(column("flux_jy")[:3] - 10) < 0.1) and np.isnan(column("flux_jy")[3])))
def unobserved_sky_filled_with_zeros() -> str:
    sky = sources(64, gauss(120))
    sky[np.abs(hp.pix2ang(64, np.arange(sky.size), lonlat=True)[1]) > 50] = 0
    return inputs(sky, "ra,dec\n" + rows("{ra},{dec}") + "20,75\n") + BEAM


@case(message="ordering")
def header_with_the_wrong_ordering() -> str:
    sky = sources(64, gauss(120))
    sky += 0.3 * sky.max() * hp.pix2vec(64, np.arange(sky.size))[0]
    flags = inputs(sky) + BEAM
    fits.setval("map.fits", "ORDERING", value="NESTED", ext=1)
    return flags


@case(lambda: bool(np.all(np.abs(column("flux_jy") - 10) < 0.1)), "frame")
def equatorial_map_that_does_not_say_so() -> str:
    rng = np.random.default_rng(4)
    where = SkyCoord(np.arange(0, 360, 18), rng.uniform(-60, 60, 20), unit="deg")
    catalogue = "ra,dec\n" + "".join(f"{s.ra.deg},{s.dec.deg}\n" for s in where)
    flags = inputs(sources(64, gauss(120), where), catalogue) + BEAM
    fits.delval("map.fits", "COORDSYS", ext=1)
    return flags


@case(lambda: bool(np.all(np.abs(column("flux_jy") + 10) < 0.1)))
def stokes_q_with_negative_sources() -> str:
    sky = sources(64, gauss(120))
    return inputs([sky, -sky, sky], column_names=["I_STOKES", "Q_STOKES", "U_STOKES"]) + BEAM + " --column Q_STOKES"


def header_is_kept() -> bool:
    header = fits.getheader("out/cleaned.fits", 1)
    own = header.get("TELESCOP") == "LiteBIRD" and header.get("FREQ") == 40.0
    return own and "CHECKSUM" in header and "HISTORY" in header


@case(header_is_kept)
def map_with_keywords_of_its_own() -> str:
    return inputs(extra_header=[("TELESCOP", "LiteBIRD"), ("FREQ", 40.0)]) + BEAM


def passes(spsr: Path, name: str) -> bool:
    make, right, message = CASES[name]
    done = run(spsr, make())
    refusal = done.stderr[done.stderr.rfind("spsr clean:"):]
    return right() if done.returncode == 0 else bool(message and done.returncode == 2 and re.search(message, refusal))


if __name__ == "__main__":
    judge(list(CASES), passes)
