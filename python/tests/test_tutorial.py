import re
import subprocess
from pathlib import Path

import healpy as hp
import numpy as np
import pytest
from astropy.table import Table

import spsr

pytestmark = pytest.mark.filterwarnings("ignore::spsr.SpsrWarning")
CATALOGUE = "wmap_ptsrc_catalog_9yr_v5p1.txt"


@pytest.fixture
def wmap(public_data, tmp_path, monkeypatch):
    for file in Path(public_data, "data", "wmap9").iterdir():
        (tmp_path / file.name).symlink_to(file)
    monkeypatch.chdir(tmp_path)


def follow(tutorial):
    page, names = Path(__file__).parents[2] / "docs" / tutorial, {}
    exec("\n".join(re.findall(r"(?s)```python\n(.*?)```", page.read_text("utf-8"))), names)
    return names


def test_the_catalogue_tutorial_gives_a_table_and_the_counts(wmap):
    found = follow("catalogue-tutorial.md")["found"]

    table = Table.read("sources.ecsv")
    quasar = table[np.argmin(np.hypot(table["glon"] - 289.95, table["glat"] - 64.36))]
    assert quasar["counterpart"] and quasar["flux_deboosted_jy"] == pytest.approx(24.17, rel=0.05), "WMAP's 3C 273"
    assert found.counts["dn_ds_per_jy_sr"].unit == "1 / (Jy sr)" and found.negative.colnames == found.catalogue.colnames
    assert found.depth.size == 12 * 128**2 and Path("counts.pdf").stat().st_size > 0
    with pytest.raises(spsr.Refusal, match="spsr.load"):
        spsr.detect("any.fits", characterise=True)


def test_the_tutorial_runs_and_gives_what_it_says(wmap):
    follow("tutorial.md")

    fluxes = Table.read("fluxes.ecsv")
    quasar = fluxes[np.argmin(np.hypot(fluxes["glon"] - 289.95, fluxes["glat"] - 64.36))]
    assert len(fluxes) == 501 and quasar["flux_jy_K"] == pytest.approx(24.17, rel=0.05), "WMAP's flux of 3C 273"
    assert hp.get_nside(hp.read_map("Q-cleaned.fits")) == 128
    _, before, after = np.loadtxt("spectrum.txt").T
    gone = [1 - after[low:high].sum() / before[low:high].sum() for low, high in [(2, 50), (50, 150), (150, 257)]]
    assert gone == sorted(gone) and gone[2] > 0.05


def test_the_real_k_map_as_an_array_gives_the_commands_fluxes(wmap):
    file = "wmap_band_smth_imap_r7_9yr_K_v5.fits"
    subprocess.run(f"spsr clean --map {file} --catalogue {CATALOGUE} --fwhm-arcmin 60 --frequency-ghz 22.8 --method gls"
                   " --out K".split(), check=True)
    result = spsr.clean(hp.read_map(file), catalogue=CATALOGUE, unit="mK", frame="galactic", fwhm_arcmin=60,
                        frequency_ghz=22.8, method="gls")
    np.testing.assert_array_equal(result.fluxes["flux_jy"], Table.read("K/fluxes.fits")["flux_jy"])
