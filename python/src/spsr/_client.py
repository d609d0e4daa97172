"""Runs on a service."""
import hashlib
import itertools
import os
import uuid
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from urllib.parse import quote

from astropy.table import Table

from ._batch import Batch, Like, in_turn
from ._errors import Fault, Refusal, ServiceError, SpsrError, refusal
from ._fields import respell, takes_fields
from ._form import Bands, Data, FilePath, Form, many_bands, one_band, require_out, shared_options
from ._job import Job, Outcome
from ._results import Result, Survey
from ._setup import Setup
from ._transport import Multipart, Transport


class Client:
    """A service, such as `spsr serve`. Threads may share one.

    Parameters
    ----------
    url
        Its address, such as "http://localhost:8080".
    token
        Its bearer token. Default: SPSR_TOKEN from the environment.
    patience_seconds
        How long a request waits while the service is away, or while your queue is full.
    """

    def __init__(self, url: str, token: str | None = None, *, patience_seconds: float = 600) -> None:
        if not url.lower().startswith(("http://", "https://")):
            raise refusal("url", f"{url!r} is not an address.", "Start it with http:// or https://.")
        token = (os.environ.get("SPSR_TOKEN", "") if token is None else token).strip()
        if not (token.isascii() and token.isprintable()):
            raise refusal("token", "It holds a character that no token has.", "Copy it again.")
        self._transport = Transport(url, token, patience_seconds)

    @takes_fields("submit")
    def submit(self, map: Data, *, idempotency_key: str | None = None, **fields: Any) -> Job[Result]:
        """Uploads one map, and gives its job at once.

        Parameters
        ----------
        map
            As for `spsr.clean`. Any file may also be "job:ID", which reuses that of an earlier job.
        idempotency_key
            The same key and request give the same job, as when a script is run again. Default: a new key.
        """
        with TemporaryDirectory(prefix="spsr-") as scratch:
            return self._post({"": one_band({"map": map, **fields}, Path(scratch))}, idempotency_key)

    @takes_fields("survey")
    def submit_survey(self, bands: Bands, *, idempotency_key: str | None = None, **fields: Any) -> Job[Survey]:
        """Uploads several bands as one job, and gives it at once.

        Parameters
        ----------
        bands
            Each band's keywords, as for `spsr.survey`.
        idempotency_key
            As for `submit`.
        """
        with TemporaryDirectory(prefix="spsr-") as scratch:
            shared, forms = many_bands(bands, fields, Path(scratch))
            if "" in forms:
                raise refusal("bands", "A band has no name.", "Name it.")
            return self._post({"": shared, **forms}, idempotency_key)

    @takes_fields("clean")
    def clean(self, map: Data, *, out: FilePath | None = None, progress: bool | None = None, **fields: Any) -> Result:
        """`spsr.clean` on the service. Ctrl-C aborts the job.

        Parameters
        ----------
        map, out, progress
            As for `spsr.clean`.
        """
        return _finish(self.submit(map, **fields), out, progress)

    @takes_fields("detect")
    def detect(self, map: Data, *, out: FilePath | None = None, progress: bool | None = None, **fields: Any) -> Table:
        """`spsr.detect` on the service. Ctrl-C aborts the job.

        Parameters
        ----------
        map, out, progress
            As for `spsr.clean`.
        """
        require_out(fields, out)
        with _finish(self.submit(map, task="detect", **fields), out, progress) as result:
            return result.catalogue

    @takes_fields("survey")
    def survey(self, bands: Bands, *, out: FilePath | None = None, progress: bool | None = None,
               **fields: Any) -> Survey:
        """`spsr.survey` on the service. Ctrl-C aborts the job.

        Parameters
        ----------
        bands, out, progress
            As for `spsr.survey`, but not a survey file.
        """
        return _finish(self.submit_survey(bands, **fields), out, progress)

    @takes_fields("apply")
    def apply(self, setup: Job[Result] | Setup | FilePath, maps: Iterable[Data] | Data, *, out: FilePath | None = None,
              progress: bool | None = None, at_once: int = 32, **fields: Any) -> Batch:
        """`Setup.apply` on the service, with a job for each map. A second call finds the jobs of the first.

        Parameters
        ----------
        setup
            A job with keep_setup=True, which is waited for; "job:ID"; or a Setup or its path, which is uploaded once.
        maps, out, progress
            As for `Setup.apply`.
        at_once
            How many jobs may be on their way at a time. More than there are workers keeps all of them busy.
        """
        shared_options(fields)
        if at_once < 1:
            raise refusal("at_once", f"It is {at_once}.", "Give 1 or more.")
        like = setup._like if isinstance(setup, Setup) else Like()
        if isinstance(setup, Job):
            like = Like.of(setup.result(progress=progress))
        source = f"job:{setup.id}" if isinstance(setup, Job) else setup
        return Batch(in_turn(lambda _: _Jobs(self, source, out, at_once), maps, fields, like, progress), out)

    def job(self, id: str) -> Job[Any]:
        """A job that was submitted earlier."""
        return Job(self._transport, self._transport.json("GET", f"/jobs/{quote(id, safe='')}"))

    def jobs(self, *, status: str | None = None, name: str | None = None) -> list[Job[Any]]:
        """Your jobs, newest first: all, or those with a status such as "QUEUED,EXECUTING" or a text in their name."""
        found: dict[str, Job[Any]] = {}
        for page in itertools.count():
            answer = self._transport.json("GET", "/jobs", query=dict(status=status, name=name, page=page, size=200))
            found |= {state["id"]: Job(self._transport, state) for state in answer["jobs"]}
            if (page + 1) * answer["size"] >= answer["total"]:
                break
        return list(found.values())

    def _post(self, forms: Mapping[str, Form], key: str | None) -> Job[Any]:
        body = Multipart([part for band, form in forms.items() for part in _parts(form, band)])
        if not self._transport.has_answered:
            # A wrong address or token shows before a long upload.
            self._transport.json("GET", "/jobs", query={"size": 1})
        headers = {"Content-Type": body.content_type, "Idempotency-Key": key or uuid.uuid4().hex}
        state = self._transport.json("POST", "/jobs", headers=headers, body=body)
        return Job(self._transport, state, {band: form.dress for band, form in forms.items()})

    def __repr__(self) -> str:
        return f"<spsr.Client {self._transport.url}>"


class _Jobs:
    """Cleans each map of a batch in a job of its own."""

    def __init__(self, client: Client, setup: FilePath, out: FilePath | None, at_once: int) -> None:
        self._client, self._setup, self._out, self.at_once = client, setup, out, at_once

    def begin(self, name: str, form: Form) -> Callable[[], Result | SpsrError]:
        form.files["setup"], form.options["name"] = [os.path.expanduser(self._setup)], name
        job = self._client._post({"": form}, _digest(form))
        if not os.fspath(self._setup).startswith("job:"):
            self._setup = f"job:{job.id}"
        if job.state["status"] in ("ERROR", "ABORTED"):
            job.retry()
        return lambda: self._end(job, name)

    def _end(self, job: Job[Result], name: str) -> Result | SpsrError:
        try:
            return job.result(out=None if self._out is None else Path(self._out, name), progress=False)
        except ServiceError:
            raise
        except SpsrError as error:
            return error

    def close(self) -> None:
        """Jobs that have been submitted go on."""


def _digest(form: Form) -> str:
    """The same for the same request, as its idempotency key."""
    digest = hashlib.sha256()
    for name, value in _parts(form, ""):
        if isinstance(value, Path):
            with open(value, "rb") as file:
                value = hashlib.file_digest(file, "sha256").hexdigest()
        digest.update(repr((name, value)).encode())
    return digest.hexdigest()


def _parts(form: Form, band: str) -> Iterator[tuple[str, str | Path]]:
    suffix = f".{band}" if band else ""
    for name, text in form.options.items():
        yield name + suffix, text
    for name, paths in form.files.items():
        for path in paths:
            if not (path.startswith("job:") or os.path.isfile(path) and os.access(path, os.R_OK)):
                raise Refusal(Fault(respell(name), f"{path} is not a file that can be read.", "Check the path.", band))
            yield name + suffix, path if path.startswith("job:") else Path(path)


def _finish(job: Job[Outcome], out: FilePath | None, progress: bool | None) -> Outcome:
    try:
        return job.result(out=out, progress=progress)
    except KeyboardInterrupt:
        with suppress(SpsrError):
            job.abort()
        raise
