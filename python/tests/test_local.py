import gc
import os
import pickle
import signal
import subprocess
import sys
import time
import warnings

import healpy as hp
import numpy as np
import pandas as pd
import pytest
from astropy import units as u
from astropy.coordinates import SkyCoord
from astropy.table import QTable, Table

import spsr

pytestmark = pytest.mark.filterwarnings("ignore::spsr.SpsrWarning")


def fluxes(result):
    return np.asarray(result.fluxes["flux_jy"])


def test_an_array_gives_the_true_fluxes_and_the_commands_own_results(sky, tmp_path):
    result = spsr.clean(sky.map, **sky.keywords())
    assert fluxes(result) == sky.true
    assert result.fluxes["flux_jy"].unit == u.Jy and result.fluxes["glon"].unit == u.deg
    assert list(result.fluxes["name"]) == list(sky.table["name"])
    assert type(result.cleaned) is np.ndarray and result.cleaned.dtype == sky.map.dtype and result.ordering == "ring"
    np.testing.assert_allclose(result.cleaned + result.sources, sky.map, atol=1e-6)
    assert result.cleaned.std() < 0.006

    hp.write_map(tmp_path / "map.fits", sky.map, coord="G", column_units="mK", dtype=float)
    hp.write_map(tmp_path / "mask.fits", np.ones_like(sky.map), dtype=float)
    sky.table.write(tmp_path / "list.csv")
    subprocess.run("spsr clean --map map.fits --mask mask.fits --catalogue list.csv --fwhm-arcmin 360"
                   " --frequency-ghz 30 --noise-sigma 0.005 --method fit-l --out out".split(), cwd=tmp_path, check=True)
    assert list(fluxes(result)) == list(Table.read(tmp_path / "out/fluxes.fits")["flux_jy"])
    np.testing.assert_array_equal(result.cleaned, hp.read_map(tmp_path / "out/cleaned.fits", dtype=float))
    np.testing.assert_array_equal(result.cleaned, spsr.load(tmp_path / "out").cleaned)


@pytest.mark.parametrize("word", ["nest", " NESTED"])
def test_every_spelling_of_nested_holds_for_the_mask_too(sky, word):
    keep = np.abs(hp.pix2ang(sky.nside, np.arange(sky.map.size), nest=True, lonlat=True)[1]) > 15
    result = spsr.clean(hp.reorder(sky.map, r2n=True), **sky.keywords(ordering=word, mask=keep, write_mask=True))
    with warnings.catch_warnings(action="error"):
        np.testing.assert_array_equal(result.mask, keep)
    np.testing.assert_array_equal(result.in_ordering("ring").mask, hp.reorder(keep, n2r=True))


def test_an_array_whose_pixels_contradict_its_ordering_is_refused(sky):
    x, y, _ = hp.pix2vec(sky.nside, np.arange(sky.map.size), nest=True)
    for part, arrays in dict(noise=dict(noise=0.005 * (3 + x + y), noise_sigma=None), mask=dict(mask=x < 0.5),
                             ordering=dict(ordering="n")).items():
        with pytest.raises(spsr.Refusal, match="(?i)ordering") as refused:
            spsr.clean(sky.map, **sky.keywords(**arrays))
        assert refused.value.part == part


@pytest.mark.parametrize("nest", [False, True])
def test_the_arrays_from_a_file_say_their_ordering_and_come_in_either(sky, tmp_path, nest):
    hp.write_map(tmp_path / "map.fits", hp.reorder(sky.map, r2n=True) if nest else sky.map, nest=nest, dtype=float)
    result = spsr.clean(tmp_path / "map.fits", **sky.keywords())
    with pytest.warns(spsr.SpsrWarning, match="NESTED") if nest else warnings.catch_warnings(action="error"):
        np.testing.assert_array_equal(result.cleaned, hp.read_map(result.path("cleaned.fits"), nest=nest))
    for ordering in "ring", "nested":
        other = result.in_ordering(ordering)
        with warnings.catch_warnings(action="error"):
            assert other.ordering == ordering
            expected = hp.read_map(result.path("sources.fits"), nest=ordering == "nested")
            np.testing.assert_array_equal(other.sources, expected)


def test_nested_masked_arrays_come_back_so_and_the_mask_shares_their_ordering(sky):
    nested = hp.ma(hp.reorder(sky.map, r2n=True).astype(np.float32))
    nested.mask = np.arange(nested.size) % 1000 == 7
    nested.data[nested.mask] = 1e6
    keep = np.ones(nested.size)
    keep[hp.query_disc(sky.nside, sky.where[1].cartesian.xyz.value, 0.2, nest=True)] = 0
    result = spsr.clean(nested, **sky.keywords(ordering="nested", mask=keep, catalogue=sky.where.fk4))
    assert fluxes(result) == sky.true
    assert ["masked" in flags for flags in result.fluxes["flags"]] == [False, True, False, False]
    np.testing.assert_array_equal(result.cleaned.mask, nested.mask)
    assert result.cleaned.dtype == np.float32 and hp.mask_bad(result.cleaned.filled()).sum() == nested.mask.sum()
    assert np.abs(result.cleaned + result.sources - nested).max() < 1e-5


def test_units_come_from_quantities_and_go_back_on_the_maps(sky):
    hours = pd.DataFrame({"ra": sky.where.icrs.ra.hour, "dec": sky.where.icrs.dec.deg}, index=list("abcd"))
    result = spsr.clean(1e3 * sky.map * u.uK, **sky.keywords(
        unit=None, noise_sigma=None, noise=np.full(sky.map.size, 0.005) * u.mK, fwhm_arcmin=6 * u.deg,
        frequency_ghz=3e10 * u.Hz, catalogue=hours, catalogue_unit="hours"))
    assert fluxes(result) == sky.true and list(result.fluxes["name"]) == list("abcd")
    assert np.all(np.abs(fluxes(result) - sky.flux_jy) < 5 * result.fluxes["flux_err_jy"])
    assert result.cleaned.unit == u.uK and 4 * u.uK < result.cleaned.std() < 6 * u.uK


def test_a_beam_may_be_b_ell_and_unseen_pixels_stay_unseen(sky):
    holed = np.where(np.arange(sky.map.size) < 20, hp.UNSEEN, sky.map)
    table = QTable({"id": [11, 12, 13, 14], "where": sky.where.geocentrictrueecliptic, "bands": np.ones((4, 3)),
                    "equinox": ["B1950"] * 4})
    beam = hp.gauss_beam(np.radians(sky.fwhm_arcmin / 60), 200)
    result = spsr.clean(holed, **sky.keywords(fwhm_arcmin=None, beam=beam, catalogue=table))
    assert fluxes(result) == sky.true and list(result.fluxes["name"]) == ["11", "12", "13", "14"]
    np.testing.assert_array_equal(hp.mask_bad(result.cleaned), hp.mask_bad(holed))


def test_several_maps_and_catalogues_are_averaged_and_merged_with_their_own_units(sky, tmp_path):
    brighter = sky.make(flux_jy=1.5 * sky.flux_jy)
    hp.write_map(tmp_path / "a map.fits", brighter, coord="G", column_units="mK", dtype=float)
    icrs = sky.where[2:].icrs
    other = QTable({"ra": icrs.ra.to(u.hourangle), "dec": icrs.dec.to(u.rad)})
    result = spsr.clean([tmp_path / "a map.fits", sky.make(flux_jy=0.5 * sky.flux_jy, seed=2)],
                        **sky.keywords(catalogue=[sky.table[:3], other]))
    assert fluxes(result) == sky.true
    assert list(result.catalogue["name"][:3]) == list(sky.table["name"][:3])


@pytest.mark.parametrize("as_list", [False, True])
def test_three_rows_are_i_q_and_u(sky, as_list):
    rows = [sky.map, sky.make(flux_jy=0.2 * sky.flux_jy, seed=2), sky.make(flux_jy=-0.1 * sky.flux_jy, seed=3)]
    variance, none = np.full(sky.map.size, 0.005**2), np.zeros(sky.map.size)
    covariance = np.array([variance, none, none, variance, none, variance])
    beam = hp.gauss_beam(np.radians(sky.fwhm_arcmin / 60), 200, pol=True)
    given = (dict(map=rows, stokes="IQU", noise_sigma=None, noise=covariance, fwhm_arcmin=None, beam=beam) if as_list
             else dict(map=hp.ma(rows)))
    result = spsr.clean(**sky.keywords(pol_convention="IAU", **given))
    assert fluxes(result) == sky.true and result.fluxes["q_jy"].unit == u.Jy
    for column, share in [("q_jy", 0.2), ("u_jy", -0.1)]:
        assert np.asarray(result.fluxes[column]) == pytest.approx(share * sky.flux_jy, rel=0.03, abs=10)
    assert np.all(result.fluxes["q_err_jy"] < 10)
    np.testing.assert_allclose(result.cleaned + result.sources, rows, atol=1e-6)


def test_detected_sources_are_a_table_that_clean_takes(sky):
    found = spsr.detect(sky.map, **sky.keywords(catalogue=None, method=None))
    assert len(found) == 4
    found = found[sky.where.match_to_catalog_sky(SkyCoord(found["ra"], found["dec"]))[0]]
    assert sky.where.separation(SkyCoord(found["ra"], found["dec"])).max() < 20 * u.arcmin
    assert fluxes(spsr.clean(sky.map, **sky.keywords(catalogue=found))) == sky.true


def test_a_survey_gives_each_band_and_the_spectral_indices(sky):
    bands = {"low": {"map": sky.map, "frequency_ghz": 30},
             "60": {"map": sky.make(60, sky.flux_jy * 2, seed=2) * u.mK, "frequency_ghz": 60}}
    survey = spsr.survey(bands, **sky.keywords(frequency_ghz=None))
    assert list(survey) == ["low", "60"] and fluxes(survey["low"]) == sky.true and survey["60"].cleaned.unit == u.mK
    assert np.asarray(survey.fluxes["flux_jy_60"]) / 2 == sky.true and survey.fluxes["flux_jy_60"].unit == u.Jy
    assert list(survey.fluxes["spectral_index"]) == pytest.approx([1] * 4, abs=0.1)


@pytest.mark.parametrize("mistake, part", [({"frequency_ghz": -1}, "frequency_ghz"), ({}, "frequency_ghz"),
                                           ({"frequency": 30}, "frequency")])
def test_a_surveys_refusal_names_the_band_and_the_keyword(sky, mistake, part):
    with pytest.raises(spsr.Refusal) as raised:
        spsr.survey({"K": {"map": sky.map, **mistake}}, **sky.keywords(frequency_ghz=None))
    assert (raised.value.band, raised.value.part) == ("K", part)


def test_warnings_are_pythons_and_point_at_the_callers_line(sky):
    with pytest.warns(spsr.SpsrWarning, match="(?i)galactic") as caught:
        result = spsr.clean(sky.map, **sky.keywords(frame=None))
    ours = [each for each in caught if each.category is spsr.SpsrWarning]
    assert {each.filename for each in ours} == {__file__}
    assert sorted(str(each.message) for each in ours) == sorted(result.warnings)


def test_a_refusal_names_every_fault_as_a_keyword_and_leaves_no_file(sky, scratch):
    with pytest.raises(spsr.Refusal) as raised:
        spsr.clean(sky.map, **sky.keywords(fwhm_arcmin=-1, max_iterations="many"))
    assert {fault.part for fault in raised.value.faults} == {"fwhm_arcmin", "max_iterations"}
    assert pickle.loads(pickle.dumps(raised.value)).faults == raised.value.faults
    with pytest.raises(spsr.Refusal) as raised:
        spsr.clean(sky.map, **sky.keywords(fwhm_arcmin=None))
    assert "fwhm_arcmin" in raised.value.remedy and raised.value.cause in str(raised.value)
    assert list(scratch.iterdir()) == []


@pytest.mark.parametrize("part, changes", [
    ("map", lambda sky: {"map": sky.map[:-1]}),
    ("map", lambda sky: {"map": np.array([sky.map] * 3).T}),
    ("map", lambda sky: {"map": [sky.map] * 3}),
    ("map", lambda sky: {"map": sky.map.astype(complex)}),
    ("map", lambda sky: {"map": None}),
    ("map", lambda sky: {"map": "absent.fits"}),
    ("unit", lambda sky: {"map": sky.map * u.K, "unit": "mK_CMB"}),
    ("noise", lambda sky: {"noise": 0.005}),
    ("beam", lambda sky: {"beam": 360}),
    ("fwhm_arcmin", lambda sky: {"fwhm_arcmin": 3 * u.kg}),
    ("catalogue", lambda sky: {"catalogue": np.ones((4, 2))}),
    ("catalogue", lambda sky: {"catalogue": []}),
    ("catalogue", lambda sky: {"catalogue": pd.DataFrame({"glon": [1.0, 50.0], "glat": [20.0, 200.0]})}),
    ("catalogue_equinox", lambda sky: {"catalogue": sky.where.fk4, "catalogue_equinox": "B1950"}),
    ("fwhmArcmin", lambda sky: {"fwhmArcmin": 60})])
def test_an_input_that_could_be_misread_is_refused(sky, part, changes):
    with pytest.raises(spsr.Refusal) as raised:
        spsr.clean(**sky.keywords(map=sky.map) | changes(sky))
    assert raised.value.part == part


def test_a_table_that_says_b1950_is_never_read_as_j2000(sky):
    old = sky.where.fk4
    table = Table({"ra": old.ra.deg, "dec": old.dec.deg}, meta={"EQUINOX": 1950.0})
    result = spsr.clean(sky.map, **sky.keywords(catalogue=table))
    assert SkyCoord(result.fluxes["ra"], result.fluxes["dec"]).separation(sky.where).max() < 5 * u.arcsec


def test_temporary_results_go_with_the_result_but_survive_pickling_and_saving(sky, scratch, tmp_path, capsys):
    result = spsr.clean(sky.map, **sky.keywords(method="spsr", max_iterations=5, tolerance=0, pictures=True),
                        progress=True)
    assert "solving" in capsys.readouterr().err and list(result.convergence["iteration"]) == [1, 2, 3, 4, 5]
    assert result.pictures["cleaned"]._repr_png_().startswith(b"\x89PNG")
    assert result._repr_html_().count("<img") == 3 and "3C 273" in result._repr_html_()
    with pytest.raises(spsr.SpsrError, match="components=True"):
        result.diffuse
    pickled, saved = pickle.dumps(result), result.save(tmp_path / "kept")
    del result
    gc.collect()
    assert list(scratch.iterdir()) == []
    with pickle.loads(pickled) as copy:
        np.testing.assert_array_equal(copy.cleaned, hp.read_map(saved / "cleaned.fits", dtype=float))
    assert list(scratch.iterdir()) == []


def test_each_draw_differs_from_the_cleaned_map_under_the_sources_alone(sky):
    result = spsr.clean(sky.map, **sky.keywords(method="spsr", draws=2))
    np.testing.assert_array_equal(result.filled, result.draw(1))
    under = hp.ang2pix(sky.nside, sky.where.l.deg, sky.where.b.deg, lonlat=True)
    for first, second in (result.filled, result.cleaned), (result.filled, result.draw(2)):
        assert np.all(first[under] != second[under]) and np.mean(first == second) > 0.5
    with pytest.raises(spsr.SpsrError, match="filled-3.fits"):
        result.draw(3)


def test_a_result_never_reads_a_later_runs_files(sky, tmp_path):
    first = spsr.clean(sky.map, out=tmp_path, **sky.keywords())
    spsr.clean(2 * sky.map, out=tmp_path, **sky.keywords())
    with pytest.raises(spsr.SpsrError, match="replaced"):
        first.fluxes


@pytest.mark.skipif(sys.platform != "linux", reason="It finds Java through /proc")
@pytest.mark.parametrize("sent", [signal.SIGINT, signal.SIGKILL])
def test_java_ends_with_its_caller(sky, scratch, tmp_path, sent):
    np.save(tmp_path / "sky.npy", sky.map)
    script = ("import signal, numpy, spsr; signal.signal(signal.SIGINT, signal.default_int_handler);"
              "spsr.clean(numpy.load('sky.npy'), unit='mK', fwhm_arcmin=360, frequency_ghz=30, progress=True,"
              " catalogue={'glon': [10], 'glat': [40]}, tolerance=0, max_iterations=100000)")
    with subprocess.Popen([sys.executable, "-c", script], cwd=tmp_path, stderr=subprocess.PIPE,
                          env=os.environ | {"TMPDIR": str(scratch)}) as caller:
        shown = b""
        while b"residual" not in shown:
            shown += (more := caller.stderr.read1())
            assert more, shown
        with open(f"/proc/{caller.pid}/task/{caller.pid}/children") as children:
            java = int(children.read())
        caller.send_signal(sent)
        rest = caller.stderr.read()

    def running():
        try:
            with open(f"/proc/{java}/stat") as stat:
                return stat.read().split()[2] != "Z"
        except (FileNotFoundError, ProcessLookupError):
            return False

    if sent == signal.SIGINT:
        assert b"KeyboardInterrupt" in rest and not running() and list(scratch.iterdir()) == []
    deadline = time.monotonic() + 30
    while running():
        assert time.monotonic() < deadline
        time.sleep(0.1)
