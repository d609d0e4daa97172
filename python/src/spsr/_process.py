"""Runs the command, and follows what it reports."""
import json
import os
import signal
import subprocess
from collections import deque
from collections.abc import Iterator
from contextlib import closing, suppress

from spsr_runtime import COMMAND

from ._errors import Fault, Refusal, SpsrError, reported_fault, warn
from ._fields import respell
from ._progress import Bar

_SECONDS_TO_STOP = 5


class Command:
    """The running command. Once it is closed, Java has ended."""

    def __init__(self, arguments: list[str], bar: Bar, stdin: int = subprocess.DEVNULL) -> None:
        flags = f"{os.environ.get('SPSR_JAVA_OPTS', '')} -Dspsr.events=true"
        self._process = subprocess.Popen(
            [*COMMAND, *arguments], env=os.environ | {"SPSR_JAVA_OPTS": flags}, stdin=stdin,
            stdout=subprocess.PIPE, stderr=subprocess.STDOUT, encoding="utf-8", errors="replace")
        self._bar = bar
        self._faults: list[Fault] = []
        self._failures: list[str] = []
        self._warned: set[tuple[str, str]] = set()
        self._log: deque[str] = deque(maxlen=60)

    def send(self, line: str) -> None:
        """Should the command have ended, `follow` tells why."""
        with suppress(BrokenPipeError):
            print(line, file=self._process.stdin, flush=True)

    def follow(self) -> Iterator[tuple[str, SpsrError | None]]:
        """Gives each map of a batch as it ends, with its failure. At the end, raises that of the command."""
        for line in self._process.stdout or ():
            if not (line.startswith("{") and '"event"' in line and line.endswith("}\n")):
                self._log.append(line)
                continue
            event = json.loads(line)
            kind, band, content = event["event"], event["band"], event["content"]
            if kind == "stage":
                self._bar.stage(content["text"], band)
            elif kind == "iteration":
                self._bar.iteration(content["progress"], content["planned"])
            elif kind == "warning" and (band, content["text"]) not in self._warned:
                self._warned.add((band, content["text"]))
                warn(content["text"], band)
            elif kind == "refusal":
                self._faults.append(reported_fault(content, band))
            elif kind == "failure":
                self._failures.append(f"band {band}: " * bool(band) + respell(content["text"]))
            elif kind == "ended":
                yield content["map"], self._error() if self._faults or self._failures else None
        status = self._process.wait()
        if status == -signal.SIGKILL:
            raise SpsrError("The run was killed, which is what a system does when memory runs out.")
        if status != 0:
            raise self._error()

    def _error(self) -> SpsrError:
        """From what has been reported since the last one."""
        faults, failures, self._faults, self._failures = self._faults, self._failures, [], []
        if faults and not failures:
            return Refusal(*faults)
        error = SpsrError("\n".join([*failures, *map(str, faults)]) or "The command failed.")
        error.add_note("The command's last lines:\n" + "".join(self._log))
        return error

    def close(self) -> None:
        with suppress(BrokenPipeError), self._process as process:
            process.terminate()
            try:
                process.wait(_SECONDS_TO_STOP)
            except subprocess.TimeoutExpired:
                pass
            finally:
                process.kill()
                process.wait()


def run(arguments: list[str], progress: bool | None) -> None:
    """Whatever ends the call, Ctrl-C included, has ended Java by the time that it returns."""
    with closing(Bar(progress)) as bar, closing(Command(arguments, bar)) as command:
        deque(command.follow(), maxlen=0)
