"""A run's set-up, and the cleaning of further maps with it on this machine."""
import json
import os
import subprocess
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from ._batch import Batch, Like, in_turn
from ._errors import SpsrError
from ._fields import takes_fields
from ._form import Data, FilePath, Form, shared_options
from ._maps import Dress
from ._process import Command
from ._progress import Bar
from ._results import Result
from ._store import Store


class Setup(os.PathLike[str]):
    """The setup.spsr of a run with keep_setup=True. `result.setup` is one, and `spsr.Setup(path)` opens a file."""

    def __init__(self, path: FilePath) -> None:
        self._store, self._name = Store(Path(path).parent), Path(path).name
        self._like = Like()

    @classmethod
    def _of(cls, run: Result, path: Path) -> "Setup":
        """It keeps the run's files in being."""
        setup = cls(path)
        setup._store, setup._name, setup._like = run._store, run._prefix + path.name, Like.of(run)
        return setup

    def __fspath__(self) -> str:
        return str(self._store.path(self._name))

    @takes_fields("apply")
    def apply(self, maps: Iterable[Data] | Data, *, out: FilePath | None = None, progress: bool | None = None,
              **fields: Any) -> Batch:
        """Puts each map through the linear operation that this holds. One that is bad fails alone.

        Parameters
        ----------
        maps
            A stack, or any iterable of arrays or paths, on the pixels of the data. An array with no unit has the
            data's. It is RING, unless this call or the run's had ordering="nested". `noise` is one map for all, or
            one for each.
        out
            A folder in which to keep the results. All maps are then done before the call returns, and a second call
            does only what is missing. Default: each map is done as its result is asked for, and its files go with that.
        progress
            Show a progress bar. Default: on a terminal and in a notebook.
        """
        flags = [f"--setup={os.fspath(self)}", *shared_options(fields).flags()]
        return Batch(in_turn(lambda bar: _Stream(self, flags, out, bar), maps, fields, self._like, progress), out)

    def __repr__(self) -> str:
        return f"<spsr.Setup {self._store.root / self._name}>"


class _Stream:
    """One process, which is told of each map as it comes."""
    at_once = 3  # One is read, one solved and one written.

    def __init__(self, setup: Setup, flags: list[str], out: FilePath | None, bar: Bar) -> None:
        # A temporary set-up lasts while it is held.
        self._setup, self._store, self._is_kept = setup, Store(out), out is not None
        self._command = Command(["apply", "--stream", f"--out={self._store.root}", *flags], bar, subprocess.PIPE)
        self._reports = self._command.follow()
        self._ended: dict[str, SpsrError | None] = {}

    def begin(self, name: str, form: Form) -> Callable[[], Result | SpsrError]:
        self._command.send(json.dumps({"name": name} | {part: os.path.abspath(paths[0])
                                                        for part, paths in form.files.items()}))
        return lambda: self._end(name, form.dress)

    def _end(self, name: str, dress: Dress) -> Result | SpsrError:
        while name not in self._ended:
            self._ended.update([next(self._reports)])
        if error := self._ended.pop(name):
            return error
        own = Store(self._store.root / name if self._is_kept else None)
        if not self._is_kept:
            (self._store.root / name).replace(own.root)
        return Result._read(own, dress)

    def close(self) -> None:
        self._command.close()
        self._store.close()
