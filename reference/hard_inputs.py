#!/usr/bin/python3
"""Small, ordinary inputs that are easy to misread, each with its right answer.

    hard_inputs.py SPSR OUT_DIR [CASE...]

SPSR is the command. Each case is written to a folder of OUT_DIR, with its flags in `command`, and is run. Its sources
have 10 Jy. A case passes when fluxes and positions are right or, where it names a message, when a warning or a refusal
matches that.
"""
import csv
import os
import re
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path

import healpy as hp
import numpy as np
from astropy.coordinates import FK5, SkyCoord
from astropy.io import fits
from astropy.table import Table

from make_sky import Array, mk_sr_per_jy
from public_data import public_file

WHERE = SkyCoord([187.28, 40.3, 300.7], [-20.45, -0.6, 35.2], unit="deg")
SPACED = WHERE.to_string("hmsdms", sep=" ", precision=1)
CASES: dict[str, tuple[Callable[[], str], str | None]] = {}


def case(message: str | None = None) -> Callable[[Callable[[], str]], None]:
    return lambda make: CASES.update({make.__name__.replace("_", "-"): (make, message)})


def gauss(arcmin: float) -> Array:
    return hp.gauss_beam(np.radians(arcmin / 60), 800)


def sources(nside: int, b_ell: Array, where: SkyCoord = WHERE) -> Array:
    """A RING map in Jy/sr: the beam's profile, averaged over 64 sub-pixels, and a little noise."""
    radius = 20 / np.argmax(b_ell < 0.5)
    angle, sky = np.linspace(0, radius, 2000), np.zeros(12 * nside**2)
    profile = np.polynomial.legendre.legval(np.cos(angle), (2 * np.arange(len(b_ell)) + 1) * b_ell / (4 * np.pi))
    for centre in where.cartesian.xyz.value.T:
        pixels = hp.query_disc(nside, centre, radius, inclusive=True, nest=True)
        fine = np.array(hp.pix2vec(8 * nside, (64 * pixels[:, None] + np.arange(64)).ravel(), nest=True))
        response = np.interp(np.arccos(np.clip(centre @ fine, -1, 1)), angle, profile, right=0)
        sky[pixels] += 10 * response.reshape(-1, 64).mean(1)
    return hp.reorder(sky, n2r=True) + 1e-3 * sky.max() * np.random.default_rng(1).standard_normal(sky.size)


def inputs(sky: Array | list[Array] | None = None, catalogue: str | None = None, unit: str | list[str] = "Jy/sr",
           **header: object) -> str:
    sky = sources(64, gauss(120)) if sky is None else sky
    hp.write_map("map.fits", sky, coord="C", column_units=unit, dtype=np.float32, overwrite=True, **header)
    hp.write_map("mask.fits", np.ones(12 * 16**2), coord="C", dtype="f4", overwrite=True)
    Path("sources.txt").write_text(catalogue or "ra,dec\n" + "".join(f"{s.ra.deg},{s.dec.deg}\n" for s in WHERE))
    return "--map map.fits --mask mask.fits --catalogue sources.txt --method fit-l"


def listed(text: str) -> str:
    return inputs(catalogue=text) + " --fwhm-arcmin 120"


def rows(form: str, where: SkyCoord = WHERE) -> str:
    return "".join(form.format(i=i, ra=s.ra.deg, dec=s.dec.deg, spaced=SPACED[i]) + "\n" for i, s in enumerate(where))


def votable(coosys: str, ref: str, where: SkyCoord, tail: str = "") -> str:
    fields = "".join(f'<FIELD name="{name}" datatype="double" unit="deg" {ref}/>' for name in ("ra", "dec"))
    return (f'<?xml version="1.0"?>\n<VOTABLE version="1.4" xmlns="http://www.ivoa.net/xml/VOTable/v1.3">'
            f"<RESOURCE>{coosys}<TABLE>{fields}<DATA><TABLEDATA>\n{rows('<TR><TD>{ra}</TD><TD>{dec}</TD></TR>', where)}"
            f"</TABLEDATA></DATA></TABLE>{tail}</RESOURCE></VOTABLE>\n")


def byte_by_byte(columns: str, body: str) -> str:
    rule = "-" * 60 + "\n"
    return (f"Byte-by-byte Description of file: t.dat\n{rule}   Bytes Format Units  Label  Explanations\n{rule}"
            f"{columns}{rule}{body}")


def split(suffix: str = "", tenths: bool = False) -> str:
    seconds = ("   7- 10  I4    0.1s   RAds   Tenths of a second" if tenths
               else f"   7- 10  F4.1  s      RAs{suffix}   Seconds")
    columns = (f"   1-  2  I2    h      RAh{suffix}   Hours (J2000)\n   4-  5  I2    min    RAm{suffix}   Minutes\n"
               f"{seconds}\n      12  A1    ---    DE-{suffix}   Sign\n"
               f"  13- 14  I2    deg    DEd{suffix}   Degrees (J2000)\n"
               f"  16- 17  I2    arcmin DEm{suffix}   Minutes\n")
    body = rows("{spaced}")
    return byte_by_byte(columns, re.sub(r"(?m)^(.{6})(..)\.(.)", r"\1 \2\3", body) if tenths else body)


@case()
def wmap_w_preset() -> str:
    b_ell = Table.read(public_file("instruments/wmap_beam_W.tbl"), format="ascii.ipac")["B"].value
    return inputs(sources(512, np.asarray(b_ell))) + " --preset wmap-w"


@case()
def planck_857_in_kelvin() -> str:
    return inputs(sources(64, gauss(120)) / 2.2681e6, unit="K_CMB") + " --preset planck-857 --fwhm-arcmin 120"


@case()
def beam_with_a_numerical_floor() -> str:
    b_ell = fits.getdata(public_file("instruments/LFI_RIMO_R3.31.fits"), "BEAMWF_030X030")["BL"].ravel()[::8]
    np.savetxt("beam.txt", np.c_[np.arange(len(b_ell)), b_ell], header="ell b_l")
    return inputs(sources(128, b_ell[:113])) + " --beam beam.txt"


@case("(?i)wider|narrower")
def beam_stated_too_narrow() -> str:
    return inputs() + " --fwhm-arcmin 105"


@case("(?i)wider|narrower")
def width_given_in_degrees() -> str:
    return inputs() + " --fwhm-arcmin 2"


@case("beam-kind")
def beam_that_says_it_is_squared() -> str:
    np.savetxt("beam.txt", np.c_[np.arange(801), gauss(120) ** 2], header="Window function W_l = B_l^2\nell W_ell")
    return inputs() + " --beam beam.txt"


@case("beam-column")
def beams_of_several_channels() -> str:
    Table({"ELL": np.arange(801), "BL_11": gauss(170), "BL_17": gauss(120)}).write("beam.fits", overwrite=True)
    return inputs() + " --beam beam.fits"


@case()
def b1950_in_ipac() -> str:
    return listed("\\equinox = 'B1950'\n|       ra|      dec|\n|   double|   double|\n"
                  + rows(" {ra:9.4f} {dec:9.4f}", WHERE.fk4))


@case()
def b1950_in_a_column() -> str:
    return listed("ra,dec,equinox\n" + rows("{ra},{dec},B1950", WHERE.fk4))


@case()
def b1950_in_vizier_comments() -> str:
    return listed("#Coosys\tB1950:\teq_FK4 B1950\n"
                  "#Column\tRAdeg\t(F8.4)\tRight ascension (B1950)\t[ucd=pos.eq.ra;meta.main]\n"
                  "#Column\tDEdeg\t(F8.4)\tDeclination (B1950)\t[ucd=pos.eq.dec;meta.main]\nRAdeg\tDEdeg\ndeg\tdeg\n"
                  "--------\t--------\n" + rows("{ra:.4f}\t{dec:.4f}", WHERE.fk4))


@case()
def b1950_in_the_only_coosys() -> str:
    return listed(votable('<COOSYS ID="c" system="eq_FK4" equinox="B1950"/>', "", WHERE.fk4))


@case()
def fk5_of_another_equinox() -> str:
    where = WHERE.transform_to(FK5(equinox="J1975"))
    return listed(votable('<COOSYS ID="c" system="eq_FK5" equinox="J1975"/>', 'ref="c"', where))


@case("(?i)incomplete|cut|error")
def votable_whose_query_failed() -> str:
    return listed(votable("", "", WHERE[:2], '<INFO name="QUERY_STATUS" value="ERROR">Timed out</INFO>'))


@case()
def split_position_with_a_suffix() -> str:
    return listed(split("8"))


@case()
def split_position_named_by_its_first_part() -> str:
    return listed(split()) + " --lon-column RAh --lat-column DEd --catalogue-frame equatorial"


@case()
def split_position_in_tenths() -> str:
    return listed(split(tenths=True))


@case()
def description_with_a_misprint() -> str:
    columns = ("   1-  7  F7.3  deg    RAdeg  RA\n   9- 15  F7.3  deg    DEdeg  Dec\n"
               "  17- 11  F5.2  Jy     Flux   Flux\n")
    return listed(re.sub("(?m)^(?=.)", "#", byte_by_byte(columns, "")) + rows("{ra:7.3f} {dec:7.3f} 10.00"))


@case()
def empty_cells_saved_as_nul() -> str:
    return listed("NAME\tRA\tDEC\tOTHER\n" + rows("s{i}\t{ra}\t{dec}\t\0"))


@case()
def vizier_with_a_second_table() -> str:
    return listed("#Table\tsources:\n_RAJ2000\t_DEJ2000\ndeg\tdeg\n------\t------\n" + rows("{ra}\t{dec}")
                  + "\n#Table\trefs:\nRef\tTitle\n \t \n---\t-----\nx99\tA survey\n")


@case()
def ds9_regions() -> str:
    return listed("# Region file format: DS9 version 4.1\nfk5\n" + rows('circle({ra},{dec},300") # text={{s{i}}}'))


@case()
def both_coordinates_in_one_cell() -> str:
    return listed("#|identifier|typ|coord1 (ICRS,J2000/2000)\n-|----------|---|-----------------------\n"
                  + rows("{i}|source {i}  |QSO|{spaced}"))


@case()
def sexagesimal_with_spaces() -> str:
    return listed("# name ra dec\n" + rows("s{i} {spaced}"))


@case("(?i)32768|one value")
def unobserved_sky_filled_with_a_number() -> str:
    sky = sources(64, gauss(120)) * mk_sr_per_jy(23)
    sky[hp.pix2ang(64, np.arange(sky.size), lonlat=True)[1] > 50] = -32768
    return inputs(sky, unit="mK").replace("fit-l", "gls") + " --fwhm-arcmin 120 --frequency-ghz 23"


@case("INDXSCHM")
def full_sky_called_explicit() -> str:
    flags = inputs() + " --fwhm-arcmin 120"
    fits.setval("map.fits", "INDXSCHM", value="EXPLICIT", ext=1)
    return flags


@case()
def map_with_its_mask_beside_it() -> str:
    sky = sources(64, gauss(120))
    return inputs([sky, np.ones_like(sky)], unit=["Jy/sr", ""], column_names=["CMB", "MASK"]) + " --fwhm-arcmin 120"


@case("(?i)negative|polaris")
def stokes_q_as_the_map() -> str:
    sky = sources(64, gauss(120))
    flags = inputs([sky, -sky, sky], column_names=["I_STOKES", "Q_STOKES", "U_STOKES"])
    return flags + " --fwhm-arcmin 120 --column Q_STOKES"


@case("noise-kind")
def inverse_variance_with_no_label() -> str:
    sky = sources(64, gauss(120)) * mk_sr_per_jy(23)
    hp.write_map("noise.fits", np.full(sky.size, (1e-3 * sky.max()) ** -2), dtype="f4", overwrite=True)
    return inputs(sky, unit="mK") + " --fwhm-arcmin 120 --frequency-ghz 23 --noise noise.fits"


@case()
def dipole_left_in() -> str:
    sky = sources(64, gauss(120)) * mk_sr_per_jy(23)
    sky += 3.36 * WHERE[0].cartesian.xyz.value @ np.array(hp.pix2vec(64, np.arange(sky.size)))
    latitude = hp.pix2ang(64, np.arange(sky.size), lonlat=True)[1]
    sky += 3 * np.exp(-0.5 * (latitude + 50) ** 2 / 8**2)  # what the mask is for
    return inputs(sky, unit="mK").replace("--mask mask.fits ", "") + " --fwhm-arcmin 120 --frequency-ghz 23"


@case()
def narrow_beam_on_the_pole() -> str:
    pole = SkyCoord([0], [90], unit="deg")
    return inputs(sources(64, gauss(52.8), pole), "ra,dec\n0,90\n") + " --fwhm-arcmin 52.8"


def is_right(name: str) -> bool:
    table = list(csv.DictReader(Path("out/fluxes.csv").open()))
    flux, error, ra, dec = (np.array([float(row[key] or "nan") for row in table])
                            for key in ("flux_jy", "flux_err_jy", "ra", "dec"))
    placed = "pole" in name or len(table) == 3 and SkyCoord(ra, dec, unit="deg").separation(WHERE).arcmin.max() < 0.2
    tolerance = 0.2 if name in ("wmap-w-preset", "dipole-left-in", "narrow-beam-on-the-pole") else 0.06
    return bool(placed and np.all(np.abs(flux - 10) < tolerance)
                and np.all(error < 1) and not any("masked" in row["flags"] for row in table))


def run(spsr: Path, flags: str) -> subprocess.CompletedProcess[str]:
    Path("command").write_text(f"spsr clean {flags} --out out\n")
    done = subprocess.run([spsr, "clean", *flags.split(), "--out", "out"], capture_output=True, text=True)
    Path("log").write_text(done.stderr)
    return done


def passes(spsr: Path, name: str) -> bool:
    make, message = CASES[name]
    done = run(spsr, make())
    said = bool(message and done.returncode in (0, 2) and re.search(message, done.stderr))
    return done.returncode == 0 and is_right(name) or said


def judge(cases: list[str], passes: Callable[[Path, str], bool]) -> None:
    """Runs the cases that the command line names, or all."""
    command, root, names = Path(sys.argv[1]).resolve(), Path(sys.argv[2]).resolve(), sys.argv[3:] or cases
    failed: list[str] = []
    if "SPSR_DATA" in os.environ:  # each case runs in its own folder
        os.environ["SPSR_DATA"] = os.path.abspath(os.environ["SPSR_DATA"])
    for each in names:
        (root / each).mkdir(parents=True, exist_ok=True)
        os.chdir(root / each)
        failed += [] if passes(command, each) else [each]
    print(f"{len(names) - len(failed)} of {len(names)} are right" + "".join(f"; not {name}" for name in failed))
    sys.exit(bool(failed))


if __name__ == "__main__":
    judge(list(CASES), passes)
