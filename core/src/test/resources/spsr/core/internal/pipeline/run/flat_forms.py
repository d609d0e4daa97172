"""Writes flat images as telescopes give them, using astropy and healpy alone; or checks what SPSR made of one.

    flat_forms.py FOLDER           prints each case: its name, and its fields
    flat_forms.py FOLDER CASE...   checks the results in FOLDER/CASE/out
"""
import os
import sys
import warnings

import healpy as hp
import numpy as np
from astropy import units as u
from astropy.coordinates import FK4, SkyCoord
from astropy.io import fits
from astropy.table import Table
from astropy.wcs import WCS

warnings.simplefilter("ignore")
os.chdir(sys.argv[1])
SHAPE, PER_FWHM = (130, 171), 1 / np.sqrt(8 * np.log(2))
FLUX = np.array([5.0, 8, 3, 6, 4, 7])
PLACES = np.array([[30.2, 86, 140.6, 29.5, 85.3, 141], [33.7, 30, 35.2, 95.5, 99.1, 96]])
rng = np.random.default_rng(1)


def header(code, arcmin, at, axes=("RA--", "DEC-"), **cards):
    own = fits.Header(dict(CTYPE1=f"{axes[0]}-{code}", CTYPE2=f"{axes[1]}-{code}", CRVAL1=at[0], CRVAL2=at[1],
                           CRPIX1=86.0, CRPIX2=65.5, OBJECT="field"))
    own.update({"CDELT1": -arcmin / 60, "CDELT2": arcmin / 60} if arcmin else {})
    own.update(cards)
    return own


def world(cards, x, y):
    wcs = WCS(cards, naxis=2)
    wcs.wcs.bounds_check(cards["CTYPE1"][5:] != "CAR", False)
    frame = "galactic" if cards["CTYPE1"].startswith("GLON") else FK4() if cards.get("EPOCH") == 1950 else "fk5"
    return SkyCoord(*wcs.wcs_pix2world(x, y, 0), unit="deg", frame=frame)


def paint(cards, major, minor=None, angle=0, side=4):
    """In Jy/sr. Each pixel is the mean of side² Gauss-Legendre points, and the widths are in arcmin."""
    points, weights = np.polynomial.legendre.leggauss(side)
    a, b = np.radians([major / 60, (minor or major) / 60]) * PER_FWHM
    image = np.zeros(SHAPE)
    for flux, x0, y0 in zip(FLUX, *PLACES):
        rows, columns = (np.arange(int(c) - 14, int(c) + 15) for c in (y0, x0))
        at = world(cards, *np.meshgrid(*((line[:, None] + points / 2).ravel() for line in (columns, rows))))
        source = world(cards, x0, y0)
        turn = source.position_angle(at).rad - np.radians(angle)
        shape = np.exp(-0.5 * source.separation(at).rad ** 2 * (np.cos(turn) ** 2 / a**2 + np.sin(turn) ** 2 / b**2))
        means = np.einsum("ipjq,p,q", np.nan_to_num(shape).reshape(29, side, 29, side), weights / 2, weights / 2)
        image[np.ix_(rows, columns)] += flux * means / (2 * np.pi * a * b)
    return image


def start(name, cards):
    os.makedirs(name)
    where = world(cards, *PLACES).galactic
    Table({"glon": where.l.deg, "glat": where.b.deg}).write(f"{name}/catalogue.csv")


def noisy(image, sigma):
    return image + sigma * rng.standard_normal(image.shape)


def case(name, sigma, kept=1, **fields):
    """The noise and the mask that must be read are saved too, with NaN where a pixel is missing."""
    (np.ones(SHAPE) * sigma).tofile(f"{name}/sigma.f64")
    (np.ones(SHAPE) * kept).tofile(f"{name}/kept.f64")
    print(name, "map=@map.fits", *(f"{key}={value}" for key, value in fields.items()), sep="\t")


def save(path, data, cards, **more):
    cards = cards.copy()
    cards.update(more)
    fits.writeto(path, data.astype("f4"), cards)


def per_jy_sr(ghz, unit):
    return (u.Jy / u.sr).to(unit, 1, u.thermodynamic_temperature(ghz * u.GHz, 2.7255 * u.K))


def write():
    y, x = np.indices(SHAPE)
    hole = np.where(np.hypot(x - 58, y - 64) < 9, np.nan, 1)
    depth = 30 * (1 + x / 100) * hole

    # ACT: I, Q and U as planes, zeros where unobserved, and native longitudes past 180 degrees.
    cards = header("CAR", 0.5, (0, 0), CRPIX1=21686.0, CRPIX2=4800.0, POLCCONV="IAU")
    cube = paint(cards, 1.4) * per_jy_sr(150, u.uK) * np.array([1, 0.1, -0.05])[:, None, None]
    weights = np.nan_to_num(depth**-2) * np.array([1, 0.5, 0.5])[:, None, None]
    for name, ivar, more in [("act", weights, {}), ("act-iqu", weights, {"stokes": "IQU"}),
                             ("act-matrix", np.eye(3)[:, :, None, None] * weights, {"stokes": "IQU"})]:
        start(name, cards)
        save(f"{name}/map.fits", np.nan_to_num(noisy(cube, hole * weights**-0.5)), cards, BUNIT="uK")
        save(f"{name}/ivar.fits", ivar, cards, **({} if ivar.ndim == 4 else {"BUNIT": "uK^-2"}))
        case(name, depth, noise="@ivar.fits", fwhmArcmin=1.4, frequencyGhz=150, **more)

    # SPT: one extension for each of T, Q, U and their weights.
    cards = header("ZEA", 0.25, (0, -57.5), BUNIT="mK", POLCCONV="IAU")
    start("spt", cards)
    sky = paint(cards, 1.2) * per_jy_sr(95, u.mK)
    parts = {"T": noisy(sky, depth / 1e3), "Q": noisy(0.1 * sky, depth / 1e3), "U": noisy(-0.05 * sky, depth / 1e3)}
    hdus = [fits.ImageHDU(data, cards, name) for name, data in parts.items()]
    cards["BUNIT"] = "mK-2"
    hdus += [fits.ImageHDU((depth / 1e3) ** -2, cards, name) for name in ("TT", "QQ", "UU")]
    fits.HDUList([fits.PrimaryHDU(), *hdus]).writeto("spt/map.fits")
    case("spt", depth / 1e3, fwhmArcmin=1.2, frequencyGhz=95, stokes="IQU")

    # Radio: Jy/beam, four axes, an elliptical beam that the pixels sample, and B1950.
    axes = dict(CTYPE3="FREQ", CRVAL3=1.4e9, CDELT3=1e6, CRPIX3=1.0, CTYPE4="STOKES", CRVAL4=1.0, CRPIX4=1.0)
    for name, cards in [("casa", header("SIN", 1 / 30, (187, 12), BMAJ=9 / 3600, BMIN=6 / 3600, BPA=35.0, **axes)),
                        ("aips", header("SIN", 1 / 30, (187, 12), EPOCH=1950.0, CROTA2=20.0, **axes,
                                        HISTORY="AIPS   CLEAN BMAJ=  2.5000E-03 BMIN=  1.6667E-03 BPA=  35.00"))]:
        start(name, cards)
        beam_sr = 2 * np.pi * 9 * 6 * np.radians(PER_FWHM / 3600) ** 2
        save(f"{name}/map.fits", noisy(paint(cards, 0.15, 0.1, 35, 1) * beam_sr, 3e-3 * hole)[None, None], cards,
             BUNIT="JY/BEAM")
        case(name, 3e-3 * hole, noiseSigma=3e-3)

    # Jy/beam again, on pixels that are twice as high as wide.
    cards = header("CAR", 1, (0, 0), CRPIX2=3665.5, BMAJ=2 / 60, RESTFRQ=1.4e9, BUNIT="Jy/beam")
    start("tall pixels", cards)
    beam_sr = 2 * np.pi * np.radians(2 * PER_FWHM / 60) ** 2
    save("tall pixels/map.fits", noisy(paint(cards, 2, side=1) * beam_sr, 3e-3 * hole), cards)
    case("tall pixels", 3e-3 * hole, noiseSigma=3e-3, fitShapes="false")

    # Herschel: a CD matrix, and extensions for the error and the coverage.
    cards = header("TAN", 0, (83, -5), CD1_1=-1.2e-3, CD1_2=9e-4, CD2_1=9e-4, CD2_2=1.2e-3, BUNIT="MJy/sr")
    start("herschel", cards)
    parts = {"image": noisy(paint(cards, 0.3) / 1e6, depth / 300), "error": depth / 300, "coverage": 1 + x * 1.0}
    fits.HDUList([fits.PrimaryHDU(header=fits.Header({"TELESCOP": "Herschel"})),
                  *(fits.ImageHDU(data, cards, name) for name, data in parts.items())]).writeto("herschel/map.fits")
    case("herschel", depth / 300, fwhmArcmin=0.3)

    # Scaled integers, with the frequency and the beam in the header.
    cards = header("SFL", 2, (30, 0), ("GLON", "GLAT"), BUNIT="K_RJ", RESTFRQ=115e9, BMAJ=0.1)
    start("integers", cards)
    kelvin = noisy(paint(cards, 6) * (u.Jy / u.sr).to(u.K, 1, u.brightness_temperature(115 * u.GHz)), 5e-6)
    hdu = fits.PrimaryHDU(np.where(hole > 0, np.round((kelvin - 1e-3) / 2e-7), -32768).astype("i2"), cards)
    hdu.header.update(BSCALE=2e-7, BZERO=1e-3, BLANK=-32768)
    hdu.writeto("integers/map.fits")
    case("integers", 5e-6 * hole, noiseSigma=5e-6)

    # Zeros off the projection.
    cards = header("AIT", 100, (0, 0), ("GLON", "GLAT"), BUNIT="Jy/sr")
    on = np.where(np.isfinite(world(cards, x, y).l), 1, np.nan)
    start("whole sky", cards)
    save("whole sky/map.fits", np.nan_to_num(noisy(paint(cards, 300), on)), cards)
    case("whole sky", on, fwhmArcmin=300, noiseSigma=1)

    # A variance with pixels of four times the area, and a HEALPix mask in another frame.
    cards = header("CEA", 6, (40, 0), BUNIT="Jy/sr", CRPIX2=-100.0)
    start("other pixels", cards)
    save("other pixels/map.fits", noisy(paint(cards, 18), 200), cards)
    save("other pixels/noise.fits", np.full((200, 200), 100.0**2), header("TAN", 12, (40, 17)), BUNIT="Jy2/sr2")
    where = world(cards, x, y).galactic
    mask = np.ones(12 * 64**2)
    mask[hp.query_disc(64, where[64, 58].cartesian.xyz.value, 0.02)] = 0
    hp.write_map("other pixels/mask.fits", mask, coord="G")
    stretch = np.cos(where.separation(SkyCoord(40, 17, unit="deg")).rad) ** 1.5
    case("other pixels", 200 * stretch, mask[hp.ang2pix(64, where.l.deg, where.b.deg, lonlat=True)],
         noise="@noise.fits", mask="@mask.fits", fwhmArcmin=18)


def check(name):
    table = Table.read(f"{name}/out/fluxes.fits")
    np.testing.assert_allclose(table["flux_jy"], FLUX, rtol=0.01, err_msg=name)
    if "q_jy" in table.colnames:
        np.testing.assert_allclose(np.hypot(table["q_jy"], table["u_jy"]), FLUX * np.hypot(0.1, 0.05), rtol=0.05)
    given, cleaned, sources = (fits.open(f"{name}/{file}.fits", checksum=True)
                               for file in ("map", "out/cleaned", "out/sources"))
    sigma = np.fromfile(f"{name}/sigma.f64").reshape(SHAPE)
    assert len(cleaned) == {"spt": 4, "herschel": 2}.get(name, 1), name
    for before, after, model in zip(given, cleaned, sources):
        for key in set(before.header) - {"BITPIX", "BSCALE", "BZERO", "BLANK", "HISTORY"}:
            assert after.header[key] == before.header[key], (name, key)
        if before.data is not None:
            np.testing.assert_allclose(after.data + model.data, before.data, atol=1e-6 * np.nanmax(before.data))
            assert np.nanmax(np.abs(after.data.reshape(-1, *SHAPE)[0] / sigma)) < 6, name
    assert fits.getdata(f"{name}/out/mask.fits").squeeze().shape == SHAPE
    if name == "casa":
        white = (3e-3 * np.radians(2 / 3600)) ** 2
        np.testing.assert_allclose(np.median(Table.read(f"{name}/out/spectrum.csv")["cl_after"]), white, rtol=0.1)


if len(sys.argv) == 2:
    write()
for folder in sys.argv[2:]:
    check(folder)
