"""A small sky of known fluxes, made with healpy and astropy alone, and a real service."""
import functools
import os
import re
import subprocess
import sys
import tempfile
import time
from types import SimpleNamespace

import healpy as hp
import numpy as np
import pytest
from astropy import units as u
from astropy.coordinates import SkyCoord
from astropy.table import Table

NSIDE, FWHM_ARCMIN, GHZ = 32, 360, 30
WHERE = SkyCoord([10.0, 130.0, 250.0, 320.0], [40.0, -35.0, 62.0, -50.0], unit="deg", frame="galactic")
FLUX_JY = np.array([4000.0, 3000.0, 2000.0, 1000.0])
TOKEN = "a-token-that-is-only-for-these-tests"


@functools.cache
def images():
    """Of 1 Jy for each source, in Jy/sr. Each pixel is the mean of 256, since fewer would bias these fluxes."""
    sigma = np.radians(FWHM_ARCMIN / 60) / np.sqrt(8 * np.log(2))
    cosines = WHERE.cartesian.xyz.value.T @ np.array(hp.pix2vec(16 * NSIDE, np.arange(12 * (16 * NSIDE) ** 2)))
    return hp.ud_grade(np.exp((cosines - 1) / sigma**2) / (2 * np.pi * sigma**2), NSIDE)


def make_sky(ghz=GHZ, flux_jy=FLUX_JY, seed=1):
    """RING, in mK."""
    jy_per_sr = flux_jy @ images()
    mk = (u.Jy / u.sr).to(u.mK, 1, u.thermodynamic_temperature(ghz * u.GHz, 2.7255 * u.K))
    return mk * jy_per_sr + np.random.default_rng(seed).normal(0, 0.005, jy_per_sr.size)


@pytest.fixture(scope="session")
def sky():
    band = dict(fwhm_arcmin=FWHM_ARCMIN, frame="galactic", noise_sigma=0.005, mask=np.ones(12 * NSIDE**2, bool))
    table = Table({"name": ["3C 273", "+plus", "Été α", "0012"], "glon": WHERE.l, "glat": WHERE.b})
    keywords = dict(band, unit="mK", frequency_ghz=GHZ, method="fit-l", catalogue=table)
    return SimpleNamespace(map=make_sky(), make=make_sky, where=WHERE, flux_jy=FLUX_JY, table=table, nside=NSIDE,
                           fwhm_arcmin=FWHM_ARCMIN, keywords=lambda **changes: keywords | changes,
                           true=pytest.approx(FLUX_JY, rel=0.03))


@pytest.fixture
def scratch(tmp_path, monkeypatch):
    """The folder in which the package makes its temporary files."""
    (tmp_path / "scratch").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "scratch"))
    return tmp_path / "scratch"


@pytest.fixture(scope="session")
def public_data():
    folder = os.environ.get("SPSR_DATA", "")
    if not os.path.isdir(os.path.join(folder, "data", "wmap9")):
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)("needs data/wmap9 in SPSR_DATA")
    return os.path.abspath(folder)


@pytest.fixture(scope="session")
def service(tmp_path_factory):
    subprocess.run([sys.executable, "-m", "pip", "install", "--quiet", "--no-index", "--find-links",
                    os.environ["SPSR_WHEELS"], "spsr-serve"], check=True)
    folder = tmp_path_factory.mktemp("service")
    settings = {"SPSR_AUTH_TOKENS": f"tester:{TOKEN}", "SPSR_MAX_QUEUED_JOBS": "2",
                "SPSR_JAVA_OPTS": "-XX:TieredStopAtLevel=1"}
    with open(folder / "log", "w") as log:
        process = subprocess.Popen(["spsr", "serve", "--port=0", f"--data-dir={folder / 'data'}"], stdout=log,
                                   stderr=log, env=os.environ | settings)
    try:
        deadline = time.monotonic() + 400
        while not (found := re.search(r"http://(localhost|127\.0\.0\.1):([1-9]\d*)\D", (folder / "log").read_text())):
            assert process.poll() is None and time.monotonic() < deadline, (folder / "log").read_text()
            time.sleep(0.2)
        yield SimpleNamespace(url=f"http://127.0.0.1:{found[2]}", port=int(found[2]), token=TOKEN)
    finally:
        process.terminate()
        process.wait()


def pytest_collection_modifyitems(items):
    """The service's wheel is installed last, so all other tests show that they do without it."""
    items.sort(key=lambda item: "service" in item.fixturenames)
