import gc
import warnings

import healpy as hp
import numpy as np
import pytest

import spsr

pytestmark = pytest.mark.filterwarnings("ignore::spsr.SpsrWarning")


@pytest.fixture(scope="module")
def setup(sky):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", spsr.SpsrWarning)
        return spsr.clean(hp.reorder(sky.map, r2n=True), ordering="nested", keep_setup=True,
                          **sky.keywords(method="gls")).setup


def test_an_iterator_is_read_as_it_goes_and_a_bad_map_fails_alone(sky, setup, scratch):
    factors, made = [1, -1, np.nan, 0.5, None, 2], []

    def maps():
        for seed, factor in enumerate(factors):
            made.append(factor)
            ring = sky.make(flux_jy=(factor or 0) * sky.flux_jy, seed=seed)
            yield hp.reorder(ring, r2n=True) if factor else ring[:7]

    batch = setup.apply(maps())
    first = next(batch)
    assert len(made) == 3
    assert first.fluxes["flux_jy"].data.data == sky.true
    assert first.cleaned.std() == pytest.approx(0.005, rel=0.1)
    with pytest.warns(spsr.SpsrWarning, match="map-000[24] failed"):
        rest = list(batch)
    assert -rest[0].fluxes["flux_jy"].data.data == sky.true
    with pytest.raises(spsr.Refusal):
        rest[1].cleaned
    assert list(batch.failures) == ["map-0002", "map-0004"]
    assert list(dict.fromkeys(batch.fluxes["map"])) == ["map-0000", "map-0001", "map-0003", "map-0005"]
    assert list(batch.fluxes["name"][-4:]) == list(sky.table["name"])
    del first, rest
    gc.collect()
    assert not list(scratch.rglob("*.fits"))


def test_a_stack_of_epochs_shows_what_varies_and_is_not_done_twice(sky, setup, tmp_path):
    epochs = np.array([sky.make(flux_jy=sky.flux_jy * [1, 1, flare, 1], seed=seed)
                       for seed, flare in enumerate([1, 1.2, 1], 10)])
    stored, noise = spsr.Setup(setup), np.full(epochs.shape, 0.005)

    table = stored.apply(epochs, noise=noise, noise_kind="sigma", out=tmp_path).fluxes
    written = (tmp_path / "map-0001" / "cleaned.fits").stat().st_mtime_ns

    assert list(table["variability_p"][:4] < 1e-4) == [False, False, True, False]
    assert len(list(stored.apply(epochs, noise=noise, noise_kind="sigma", out=tmp_path))) == 3
    assert (tmp_path / "map-0001" / "cleaned.fits").stat().st_mtime_ns == written


def test_what_would_spoil_every_map_ends_the_batch(sky, setup, tmp_path):
    (tmp_path / "junk.spsr").write_text("This is no set-up.")
    with pytest.raises(spsr.Refusal, match="is not a set-up"):
        next(spsr.Setup(tmp_path / "junk.spsr").apply([sky.map]))
    with pytest.raises(spsr.Refusal, match="would be ignored"):
        setup.apply([sky.map], method="gls")
    with pytest.raises(spsr.Refusal, match="as many noise maps"):
        next(setup.apply([sky.map] * 3, noise=[sky.map] * 2))


def test_a_service_cleans_a_batch_once(sky, service, tmp_path):
    client = spsr.Client(service.url, token=service.token)
    first = client.submit(sky.map, keep_setup=True, pictures=False, **sky.keywords(method="gls"))
    maps = [sky.make(flux_jy=-sky.flux_jy, seed=2), np.zeros(48), sky.make(seed=3)]
    try:
        batch = client.apply(first, maps, out=tmp_path)
        assert batch.fluxes["flux_jy"].data.data * np.repeat([-1, 1], 4) == pytest.approx(np.tile(sky.flux_jy, 2), 0.03)
        assert [each.error is None for each in batch] == [True, False, True]
        assert list(client.apply(first, maps).fluxes["flux_jy"]) == list(batch.fluxes["flux_jy"])
        assert len(client.jobs()) == 3
        uploaded = client.apply(first.result().setup, maps[::2])
        assert list(uploaded.fluxes["flux_jy"]) == list(batch.fluxes["flux_jy"])
    finally:
        for job in client.jobs():
            job.delete()
