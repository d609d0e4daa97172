"""Runs on a service."""
import itertools
import os
import uuid
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from urllib.parse import quote

from astropy.table import Table

from ._errors import Fault, Refusal, SpsrError, refusal
from ._fields import respell, takes_fields
from ._form import Bands, Data, FilePath, Form, many_bands, one_band, require_out
from ._job import Job, Outcome
from ._results import Result, Survey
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
