"""Many maps for one set-up: how they are given, and how their results come back."""
import itertools
import os
import re
import shutil
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping, Sized
from contextlib import closing
from functools import cached_property
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple, Protocol

from astropy.io import fits
from astropy.table import Table

from ._errors import Refusal, SpsrError, refusal, warn
from ._form import FilePath, Form, further_map
from ._images import is_pair, split
from ._process import run
from ._progress import Bar
from ._results import SUMMARY, Result
from ._store import Store
from ._tables import read_csv

FLUXES = "fluxes.csv"


class Applied(Result):
    """One map of a batch, with its `name`. If it failed, `error` says why, and reading any result raises that."""

    def __init__(self, name: str, outcome: Result | SpsrError) -> None:
        self.name = name
        self.error = outcome if isinstance(outcome, SpsrError) else None
        if isinstance(outcome, SpsrError):
            super().__init__(Store(Path()), (), ())
        else:
            super().__init__(outcome._store, outcome.files, outcome.warnings, outcome._dress)

    def _path(self, name: str, remedy: str) -> Path:
        if self.error:
            raise self.error
        return super()._path(name, remedy)


class Like(NamedTuple):
    """What a bare array takes from the call that made the set-up."""
    nested: bool = False
    header: fits.Header | None = None

    @classmethod
    def of(cls, run: Result) -> "Like":
        is_flat = "ordering" not in run.summary["parameters"]
        return cls(run._dress.nested, run.wcs.celestial.to_header(relax=True) if is_flat else None)


class Cleaner(Protocol):
    """Where the maps are cleaned: here, or on a service."""
    at_once: int

    def begin(self, name: str, form: Form) -> Callable[[], Result | SpsrError]:
        """Gives what waits for that map's result or its own failure. The form's files last until then."""

    def close(self) -> None: ...


class Batch(Iterator[Applied]):
    """The results of many maps, in the order of the maps. `failures` has the error of each that failed, by name."""

    def __init__(self, results: Generator[Applied, None, None], out: FilePath | None) -> None:
        self.failures: dict[str, SpsrError] = {}
        self._store, self._results, self._is_kept = Store(out), results, out is not None
        self._done: list[str] = []
        self._ahead: deque[Applied] = deque()
        if (self._store.root / SUMMARY).exists():
            raise refusal("out", f"{out} holds a run, whose {FLUXES} would be replaced.", "Give another folder.")
        if self._is_kept:
            self._ahead.extend(map(self._note, results))
            self._collect()

    def __next__(self) -> Applied:
        return self._ahead.popleft() if self._ahead else self._note(next(self._results))

    def close(self) -> None:
        """Leaves the rest of the maps undone."""
        self._results.close()

    @cached_property
    def fluxes(self) -> Table:
        """The fluxes of all maps as one table, whose first column is `map`. Any maps still to come are done for it."""
        if not self._is_kept:
            deque(self, maxlen=0)
            self._collect()
        if not self._done:
            raise next(iter(self.failures.values()), SpsrError("The batch has no maps."))
        return read_csv(self._store.path(FLUXES))

    def _note(self, each: Applied) -> Applied:
        if each.error:
            self.failures[each.name] = each.error
            warn(f"{each.name} failed: {each.error}")
            return each
        self._done.append(each.name)
        if not self._is_kept:
            # Its own folder goes with it, and the table needs these two.
            (self._store.root / each.name).mkdir()
            for name in FLUXES, SUMMARY:
                shutil.copyfile(each.path(name), self._store.root / each.name / name)
        return each

    def _collect(self) -> None:
        if self._done:
            run(["collect", f"--out={self._store.root}", *(str(self._store.root / name) for name in self._done)], False)


def in_turn(open_cleaner: Callable[[Bar], Cleaner], maps: Any, fields: Mapping[str, Any], like: Like,
            progress: bool | None) -> Generator[Applied, None, None]:
    """Keeps the cleaner busy, and takes each map from its iterator only when there is room for it."""
    maps = [maps] if _is_one(maps, like) else maps
    count = len(maps) if isinstance(maps, Sized) else 0
    entries = _entries(maps, fields.get("noise"), like)
    waiting: deque[tuple[str, Callable[[], Result | SpsrError] | Refusal]] = deque()
    with (closing(Bar(progress)) as bar, TemporaryDirectory(prefix="spsr-") as scratch,
          closing(open_cleaner(bar)) as cleaner):
        for ended in itertools.count(1):
            for name, sky, noise in itertools.islice(entries, cleaner.at_once - len(waiting)):
                try:
                    form = further_map({**fields, "map": sky, "noise": noise}, like.nested, like.header,
                                       Path(scratch, name))
                    waiting.append((name, cleaner.begin(name, form)))
                except Refusal as refused:
                    waiting.append((name, _of_one_map(refused)))
            if not waiting:
                return
            name, wait = waiting.popleft()
            outcome = wait if isinstance(wait, Refusal) else wait()
            shutil.rmtree(Path(scratch, name), ignore_errors=True)
            bar.stage("maps")
            bar.iteration({"iteration": ended}, count)
            yield Applied(name, outcome)


def _of_one_map(refused: Refusal) -> Refusal:
    """A fault of the set-up or of a keyword would be that of every map, so it ends the batch."""
    if refused.part in ("map", "noise", "unit", "noise_unit", "column", "frame", "ordering"):
        return refused.with_traceback(None)  # That would keep a result and its files in being.
    raise refused


def _is_one(value: Any, like: Like) -> bool:
    """Whether it is one map, and not a stack or a sequence of them."""
    if isinstance(value, (str, os.PathLike)) or is_pair(value):
        return True
    array, header = split(value)
    return getattr(array, "ndim", None) == (1 if header is None and like.header is None else 2)


def _entries(maps: Iterable[Any], noise: Any, like: Like) -> Iterator[tuple[str, Any, Any]]:
    """Each map with its name and its noise. A file is named as the command names it, and an array by its index."""
    for_all = noise is None or _is_one(noise, like)
    mismatch = refusal("noise", "There are not as many noise maps as maps.",
                       "Give one for all, or one for each in the same order.")
    if not for_all and isinstance(maps, Sized) and isinstance(noise, Sized) and len(noise) != len(maps):
        raise mismatch
    noises, taken = itertools.repeat(noise) if for_all else iter(noise), {FLUXES, SUMMARY}
    for index, sky in enumerate(maps):
        if (own := next(noises, mismatch)) is mismatch:
            raise mismatch
        is_file = isinstance(sky, (str, os.PathLike)) and not str(sky).startswith("job:")
        name = re.sub(r"(?i)\.(fits?|fts)(\.(gz|fz))?$", "", Path(sky).name).lstrip(".") if is_file else ""
        while not name or name.lower() in taken:
            name = f"{name or 'map'}-{index:04d}"
        taken.add(name.lower())
        yield name, sky, own
