"""HTTP with a service: tokens, streaming, and waiting while it is busy or away."""
import hashlib
import os
import random
import time
import uuid
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import requests

from ._errors import Fault, Refusal, ServiceError, SpsrError, reported_fault

_BLOCK = 1 << 20
# What has arrived of a block is lost when the connection breaks.
_DOWNLOAD_BLOCK = 1 << 14
_BUSY = (429, 502, 503, 504)
_BROKEN = (requests.ConnectionError, requests.Timeout, requests.exceptions.ChunkedEncodingError)
# A large upload is checked and stored before it is answered.
_SECONDS_TO_CONNECT, _SECONDS_TO_ANSWER = 60, 900


class Multipart:
    """A form that is read from disk as it is sent, and can be sent again."""

    def __init__(self, parts: list[tuple[str, str | Path]]) -> None:
        boundary = uuid.uuid4().hex
        self.content_type = f"multipart/form-data; boundary={boundary}"
        self._pieces: list[bytes | Path] = []
        for name, value in parts:
            file = f'; filename="{_quoted(value.name)}"' if isinstance(value, Path) else ""
            head = f'--{boundary}\r\nContent-Disposition: form-data; name="{_quoted(name)}"{file}\r\n\r\n'
            self._pieces += [head.encode(errors="replace"), value if isinstance(value, Path) else value.encode(),
                             b"\r\n"]
        self._pieces.append(f"--{boundary}--\r\n".encode())

    def __len__(self) -> int:
        return sum(piece.stat().st_size if isinstance(piece, Path) else len(piece) for piece in self._pieces)

    def __iter__(self) -> Iterator[bytes]:
        for piece in self._pieces:
            if isinstance(piece, Path):
                with piece.open("rb") as file:
                    yield from iter(lambda: file.read(_BLOCK), b"")
            elif piece:
                yield piece


def _quoted(text: str) -> str:
    return text.translate({ord(each): f"%{ord(each):02X}" for each in '"\\\r\n'})


class _Patience:
    def __init__(self, seconds: float) -> None:
        self._seconds, self._pause = seconds, 0.25
        self._deadline: float | None = None

    def wait(self, failure: SpsrError, retry_after: str = "") -> None:
        """Pauses before another try, or raises the failure. The time counts from the first one."""
        self._deadline = self._deadline or time.monotonic() + self._seconds
        left = self._deadline - time.monotonic()
        if left <= 0:
            raise failure
        self._pause = min(2 * self._pause, 30)
        pause = float(retry_after) if retry_after.isdigit() else self._pause
        time.sleep(min(left, max(pause, 0.5) * random.SystemRandom().uniform(1, 1.25)))


class Transport:
    """It holds no connection, so threads may share it."""

    def __init__(self, url: str, token: str | None, patience_seconds: float) -> None:
        self.url, self._token, self._patience_seconds = url.rstrip("/"), token, patience_seconds
        self.has_answered = False

    def _authorise(self, request: requests.PreparedRequest) -> requests.PreparedRequest:
        if self._token:
            request.headers["Authorization"] = f"Bearer {self._token}"
        return request

    def send(self, method: str, path: str, *, query: Mapping[str, Any] | None = None,
             headers: Mapping[str, str] | None = None, body: Multipart | None = None,
             stream: bool = False) -> requests.Response:
        patience = _Patience(self._patience_seconds)
        while True:
            try:
                answer = requests.request(method, self.url + path, params=query, headers=headers, data=body,
                                          auth=self._authorise, stream=stream, allow_redirects=False,
                                          timeout=(_SECONDS_TO_CONNECT, _SECONDS_TO_ANSWER))
            except requests.RequestException as broken:
                failure = ServiceError(f"{self.url} cannot be reached: {broken}")
                # An address that has never answered is more likely mistyped than away.
                if not (self.has_answered and isinstance(broken, _BROKEN)):
                    raise failure from None
                patience.wait(failure)
                continue
            self.has_answered = True
            if answer.status_code < 300:
                return answer
            with answer:
                if answer.status_code not in _BUSY:
                    raise _failure(answer)
                patience.wait(_failure(answer), answer.headers.get("Retry-After", ""))

    def json(self, method: str, path: str, **more: Any) -> dict[str, Any]:
        answer = self.send(method, path, **more)
        try:
            return dict(answer.json())
        except (ValueError, TypeError):
            raise ServiceError(f"{self.url} does not answer as SPSR does.", answer.status_code) from None

    def download(self, path: str, target: Path) -> None:
        """Goes on from where a connection broke, and checks the whole against its SHA-256."""
        partial = target.with_name(f".{target.name}.{uuid.uuid4().hex}")
        try:
            self._download(path, partial)
            os.replace(partial, target)
        finally:
            partial.unlink(missing_ok=True)

    def _download(self, path: str, partial: Path) -> None:
        patience, digest, size = _Patience(self._patience_seconds), hashlib.sha256(), None
        furthest = 0
        with partial.open("wb") as file:
            while size is None or file.tell() < size:
                headers = {"Accept-Encoding": "identity"} | ({"Range": f"bytes={file.tell()}-"} if file.tell() else {})
                with self.send("GET", path, headers=headers, stream=True) as answer:
                    if answer.status_code != 206:
                        file.seek(0)
                        file.truncate()
                        digest = hashlib.sha256()
                    expected, length = answer.headers.get("ETag", ""), answer.headers.get("Content-Length")
                    size = file.tell() + int(length) if length else None
                    try:
                        for block in answer.iter_content(_DOWNLOAD_BLOCK):
                            file.write(block)
                            digest.update(block)
                        size = file.tell() if size is None else size
                    except _BROKEN:
                        pass
                if file.tell() > furthest:
                    patience, furthest = _Patience(self._patience_seconds), file.tell()
                if size is None or file.tell() < size:
                    patience.wait(ServiceError(f"The download of {self.url}{path} keeps breaking off."))
        if expected and digest.hexdigest() not in expected:
            raise ServiceError(f"{self.url}{path} arrived damaged. Ask for it again.")


def faults_of(problem: Mapping[str, Any]) -> list[Fault]:
    return [reported_fault(each) for each in problem.get("errors") or [dict(problem)]]


def _failure(answer: requests.Response) -> SpsrError:
    try:
        problem = answer.json()
        if answer.status_code in (400, 413, 422):
            return Refusal(*faults_of(problem))
        return ServiceError(f"{problem['cause']} {problem['remedy']}", answer.status_code)
    except (ValueError, KeyError, TypeError, AttributeError):
        moved = f" It points to {answer.headers['Location']}." if answer.is_redirect else ""
        return ServiceError(f"{answer.url} answered {answer.status_code} {answer.reason}.{moved}", answer.status_code)
