import http.client
import threading
import time
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import healpy as hp
import numpy as np
import pytest
from astropy import units as u
from astropy.io import fits

import spsr

pytestmark = pytest.mark.filterwarnings("ignore::spsr.SpsrWarning")
ENDLESS = dict(method="spsr", tolerance=0, max_iterations=100000)


@pytest.fixture
def client(service):
    client = spsr.Client(service.url, token=service.token)
    yield client
    for job in client.jobs():
        job.delete()


@pytest.fixture
def proxy(service):
    """Stands before the real service, and does each of its `faults` once, to the first request that it fits."""
    class Relay(BaseHTTPRequestHandler):
        def relay(self):
            body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
            server.seen.append((self.command, self.path, self.headers.get("Range")))
            fault = next((each for each in server.faults if each[0] in f"{self.command} {self.path}"), None)
            kind = server.faults.pop(server.faults.index(fault))[1] if fault else None
            if kind == "away":
                self.send_response(503)
                self.send_header("Retry-After", "1")
                return self.end_headers()
            connection = http.client.HTTPConnection("127.0.0.1", service.port)
            connection.request(self.command, self.path, body, dict(self.headers))
            answer = connection.getresponse()
            content = answer.read()
            connection.close()
            if kind != "lost":
                self.send_response(answer.status)
                self.send_header("Content-Length", str(len(content)))
                self.send_header("ETag", answer.getheader("ETag", ""))
                self.end_headers()
                self.wfile.write({"cut": content[:50000], "damaged": content[::-1]}.get(kind, content))

        do_GET = do_POST = relay

    with ThreadingHTTPServer(("127.0.0.1", 0), Relay) as server:
        server.faults, server.seen, server.url = [], [], f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever).start()
        yield server
        server.shutdown()


def test_a_job_gives_what_a_local_run_does(sky, client, scratch, tmp_path):
    keywords = sky.keywords(unit=None, frame=None)
    local, job = spsr.clean(sky.map * u.mK, **keywords), client.submit(sky.map * u.mK, **keywords)
    with pytest.warns(spsr.SpsrWarning, match="(?i)galactic"):
        result = job.result(progress=True)
    assert job.status == "COMPLETED" and result.warnings == local.warnings
    assert list(result.fluxes["flux_jy"]) == pytest.approx(list(local.fluxes["flux_jy"]), rel=1e-6)
    assert np.asarray(result.fluxes["flux_jy"]) == sky.true and "<img" in result._repr_html_()
    assert u.allclose(result.cleaned, local.cleaned, atol=1e-6 * u.mK)
    local.close()
    assert not list(scratch.glob("*/sources.fits")), "it was not asked for"

    client.job(job.id).result(out=tmp_path / "all")
    assert np.array_equal(spsr.load(tmp_path / "all").sources, result.sources.value)
    again = client.clean(f"job:{job.id}", **sky.keywords(method="fit-c", catalogue=f"job:{job.id}"))
    assert np.asarray(again.fluxes["flux_jy"]) == sky.true and again.summary["parameters"]["method"] == "fit-c"


def test_the_service_detects(sky, client):
    assert len(client.detect(sky.map, **sky.keywords(catalogue=None, method=None))) == 4


def test_a_joint_fit_of_several_bands_is_one_job_and_gives_what_a_local_one_does(sky, client):
    bands = {"low": {"map": sky.map, "frequency_ghz": 30},
             "60": {"map": sky.make(60, sky.flux_jy * 2, seed=2) * u.mK, "frequency_ghz": 60}}
    keywords = sky.keywords(frequency_ghz=None, method="joint", pictures=False, write_mask=True)
    remote, local = client.survey(bands, **keywords), spsr.survey(bands, **keywords)
    assert len(client.jobs()) == 1 and list(remote) == list(local) == ["low", "60"]
    assert np.asarray(remote.fluxes["flux_jy_60"]) / 2 == sky.true and remote["60"].cleaned.unit == u.mK
    np.testing.assert_allclose(remote["low"].cleaned, local["low"].cleaned, atol=1e-6)
    assert sorted(remote.files) == sorted(local.files) and remote.warnings == local.warnings
    with pytest.raises(spsr.Refusal) as raised:
        client.submit_survey(bands | {"60": {"map": sky.map, "frequency_ghz": -1}}, **keywords)
    assert (raised.value.band, raised.value.part) == ("60", "frequency_ghz")


def test_refusals_are_in_the_keywords_spelling(sky, client):
    with pytest.raises(spsr.Refusal) as raised:
        client.submit(sky.map, **sky.keywords(fwhm_arcmin=-1, max_iterations="many"))
    assert {fault.part for fault in raised.value.faults} == {"fwhm_arcmin", "max_iterations"}
    with pytest.raises(spsr.Refusal, match="map: absent.fits"):
        client.submit("absent.fits")


def test_the_token_comes_from_the_environment_and_a_wrong_one_is_named_nowhere(service, sky, monkeypatch):
    monkeypatch.setenv("SPSR_TOKEN", service.token + "\n")
    assert spsr.Client(service.url).jobs() == []
    with pytest.raises(spsr.ServiceError) as raised:
        spsr.Client(service.url, token="mistyped").submit(sky.map, **sky.keywords())
    assert raised.value.status == 401 and "mistyped" not in str(raised.value)


def test_the_same_key_gives_the_same_job(sky, client):
    first, second = (client.submit(sky.map, idempotency_key="run 1", **sky.keywords()) for _ in range(2))
    assert first.id == second.id
    with pytest.raises(spsr.Refusal):
        client.submit(2 * sky.map, idempotency_key="run 1", **sky.keywords())


def test_many_jobs_wait_through_a_full_queue_and_each_gets_its_own_result(sky, client, service):
    def submit(scale):
        return client.submit(scale * sky.map, name=str(scale), pictures=False, **sky.keywords())

    blocker = client.submit(sky.map, **sky.keywords(**ENDLESS))
    while blocker.status == "QUEUED":
        time.sleep(0.1)
    with pytest.raises(TimeoutError):
        blocker.result(timeout=0.1)
    jobs = [submit(1), submit(2)]
    with pytest.raises(spsr.ServiceError) as raised:
        spsr.Client(service.url, service.token, patience_seconds=0).submit(sky.map, **sky.keywords())
    assert raised.value.status == 429
    with ThreadPoolExecutor() as pool:
        waiting = [pool.submit(submit, scale) for scale in (3, 4)]
        time.sleep(1)
        assert not any(each.done() for each in waiting)
        blocker.abort()
        jobs += [each.result() for each in waiting]
    ended = list(spsr.as_completed(jobs, timeout=300))
    assert sorted(job.state["name"] for job in ended) == list("1234")
    for job in ended:
        assert np.asarray(job.result().fluxes["flux_jy"]) / int(job.state["name"]) == sky.true
    with pytest.raises(spsr.SpsrError, match="aborted"):
        blocker.result()


def test_an_outage_a_lost_answer_and_a_cut_download_cost_nothing(sky, client, service, proxy):
    proxy.faults += [("POST", "away"), ("POST", "lost"), ("wait=", "away"), ("cleaned.fits", "cut"),
                     ("sources.fits", "damaged")]
    result = spsr.Client(proxy.url, service.token).clean(sky.map, **sky.keywords())
    assert len(client.jobs()) == 1
    with pytest.raises(spsr.ServiceError, match="damaged"):
        result.sources
    np.testing.assert_allclose(result.cleaned + result.sources, sky.map, atol=1e-6)
    assert proxy.faults == []


def test_a_download_that_keeps_breaking_off_goes_on_for_as_long_as_bytes_arrive(sky, client, service, proxy):
    job = client.submit(np.array([sky.map] * 3), **sky.keywords())
    whole = job.result().cleaned
    result = spsr.Client(proxy.url, service.token, patience_seconds=0.2).job(job.id).result()
    proxy.faults += [("cleaned.fits", "cut")] * 4
    assert np.array_equal(result.cleaned, whole) and not proxy.faults


def test_an_upload_is_streamed(sky, client, tmp_path):
    hp.write_map(tmp_path / "large.fits", sky.map, dtype=float)
    fits.append(tmp_path / "large.fits", np.zeros(4_000_000))
    tracemalloc.start()
    job = client.submit(tmp_path / "large.fits", **sky.keywords())
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert max(file["bytes"] for file in job.state["files"]) > 32e6 and peak < 8e6
