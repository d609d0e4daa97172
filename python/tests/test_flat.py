import pickle
import re
import subprocess
import sys
from pathlib import Path

import healpy as hp
import numpy as np
import pytest
from astropy import units as u
from astropy.coordinates import SkyCoord
from astropy.io import fits
from astropy.nddata import CCDData
from astropy.table import Table
from astropy.wcs import WCS

import spsr

pytestmark = pytest.mark.filterwarnings("ignore::spsr.SpsrWarning")
ROOT = Path(__file__).parents[2]
WIDE = WCS(dict(CTYPE1="RA---CAR", CTYPE2="DEC--CAR", CDELT1=-1 / 120, CDELT2=1 / 120, CRPIX1=50.0, CRPIX2=40.0))
FLUX_JY, SIGMA_PIXELS = np.array([3.0, 1.0]), 2.0
WHERE = SkyCoord.from_pixel([25.3, 70], [30, 52.6], WIDE)
KEYWORDS = dict(catalogue=WHERE, fwhm_arcmin=0.5 * SIGMA_PIXELS * np.sqrt(8 * np.log(2)), method="fit-l")


def image():
    """In Jy/beam, with a noise of 1 mJy."""
    y, x = np.indices((80, 100))
    return np.random.default_rng(1).normal(0, 1e-3, x.shape) + sum(
        flux * np.exp(-0.5 * ((x - x0) ** 2 + (y - y0) ** 2) / SIGMA_PIXELS**2)
        for flux, x0, y0 in zip(FLUX_JY, *WHERE.to_pixel(WIDE)))


def assert_cleaned(result, cleaned):
    assert np.asarray(result.fluxes["flux_jy"]) == pytest.approx(FLUX_JY, rel=0.005)
    assert cleaned.shape[-2:] == (80, 100) and np.nanmax(np.abs(cleaned)) < 0.006


@pytest.mark.parametrize("wrap", [lambda array: (array, WIDE), lambda array: CCDData(array, wcs=WIDE)])
def test_an_array_with_a_wcs_keeps_its_unit_and_lends_its_wcs_to_the_noise(wrap):
    result = spsr.clean(wrap(image() * u.Jy / u.beam), noise=np.full((80, 100), 1.0) * u.mJy / u.beam, **KEYWORDS)
    assert_cleaned(result, result.cleaned.to_value(u.Jy / u.beam))
    assert result.summary["inputs"]["noise"][0]["toMapUnit"] == pytest.approx(1e-3)
    assert result.wcs.pixel_to_world(25.3, 30).separation(WHERE[0]).arcsec < 1e-6


def test_an_hdu_comes_back_as_one_and_a_mask_as_a_mask():
    hdu = fits.ImageHDU(image()[None].astype("f4"), WIDE.to_header(), "SCI")
    hdu.header.update(BUNIT="Jy/beam", OBSERVER="Ada")
    result = pickle.loads(pickle.dumps(kept := spsr.clean(hdu, **KEYWORDS)))
    assert type(result.cleaned) is fits.ImageHDU and result.cleaned.header["OBSERVER"] == "Ada"
    assert result.cleaned.data.shape == (1, 80, 100) and result.cleaned.data.dtype == np.float32
    assert_cleaned(kept, result.cleaned.data)

    masked = np.ma.MaskedArray(image(), np.indices((80, 100))[1] > 90)
    result = spsr.clean((masked, WIDE), unit="Jy/beam", **KEYWORDS)
    np.testing.assert_array_equal(result.cleaned.mask, masked.mask)


def test_a_pixell_map_comes_back_as_one():
    enmap = pytest.importorskip("pixell.enmap")
    cube = enmap.enmap(image() * np.array([1, 0.5, -0.2])[:, None, None], WIDE)
    result = spsr.clean(cube, unit="Jy/beam", **KEYWORDS)
    assert type(result.cleaned) is enmap.ndmap and len(result.cleaned) == 3
    assert result.cleaned.wcs.to_header() == cube.wcs.to_header()
    assert_cleaned(result, result.cleaned)


def test_a_partial_file_gives_the_arrays_that_healpy_reads(sky, tmp_path):
    south = hp.pix2vec(sky.nside, np.arange(sky.map.size))[2] < -0.97
    hp.write_map(tmp_path / "part.fits", np.where(south, hp.UNSEEN, sky.map), partial=True, dtype=float)
    result = spsr.clean(tmp_path / "part.fits", **sky.keywords())
    np.testing.assert_array_equal(result.cleaned, hp.read_map(result.path("cleaned.fits"), dtype=float))
    np.testing.assert_array_equal(result.cleaned == hp.UNSEEN, south)


def test_the_tutorial_for_a_ground_based_map_gives_the_true_fluxes(tmp_path, monkeypatch):
    page = (ROOT / "docs" / "ground.md").read_text("utf-8")
    script, *arguments = re.findall(r"python3 (.*) && cd patch", page)[0].split()
    subprocess.run([sys.executable, ROOT / script, *arguments], cwd=tmp_path, check=True)
    monkeypatch.chdir(tmp_path / "patch")
    exec("\n".join(re.findall(r"(?s)```python\n(.*?)```", page)), {})

    truth, fluxes, found = Table.read("truth.csv"), Table.read("fluxes.ecsv"), Table.read("found.ecsv")
    assert 0.6 < np.sqrt(np.mean(((fluxes["flux_jy"] - truth["flux_jy"]) / fluxes["flux_err_jy"]) ** 2)) < 1.5
    assert found["flux_jy"].max() == pytest.approx(truth["flux_jy"].max(), rel=0.03)
    assert np.abs(fits.getdata("results/cleaned.fits") - fits.getdata("clean.fits")).max() < 0.1 * fits.getdata(
        "map.fits").max()


def test_bare_images_go_through_a_setup_on_its_wcs():
    setup = spsr.clean((image() * u.Jy / u.beam, WIDE), keep_setup=True, **KEYWORDS | dict(method="gls")).setup
    shifted = WIDE.deepcopy()
    shifted.wcs.crpix += 0.5
    first, second, elsewhere = setup.apply([image(), -2 * image(), (image(), shifted)])
    assert_cleaned(first, first.cleaned)
    assert np.asarray(second.fluxes["flux_jy"]) == pytest.approx(-2 * FLUX_JY, rel=0.005)
    assert "not the pixels of the set-up" in str(elsewhere.error)
