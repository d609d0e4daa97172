"""Runs on this machine."""
import json
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from astropy.table import Table

from ._errors import Fault, Refusal, refusal
from ._fields import takes_fields
from ._form import Bands, Data, FilePath, Form, many_bands, one_band, require_out
from ._process import run
from ._results import CATALOGUE, Result, Survey
from ._store import Store
from ._tables import read_csv


@takes_fields("clean")
def clean(map: Data, *, out: FilePath | None = None, progress: bool | None = None, **fields: Any) -> Result:
    """Removes the point sources from one map, and measures their fluxes.

    Raises Refusal for an input that cannot be used, and warns with SpsrWarning.

    Parameters
    ----------
    map
        A path, or an array as healpy gives it: plain, masked, with a unit, or three rows for I, Q and U. Every array
        is RING unless ordering="nested". A flat image is (array, wcs), an HDU or a pixell map. A list of maps of one
        band is averaged.
    out
        A folder in which to keep the results. Default: a temporary one, which goes with the result.
    progress
        Show a progress bar. Default: on a terminal and in a notebook.
    """
    with _workplace(out) as (scratch, store):
        form = one_band({"map": map, **fields}, scratch)
        run(["clean", f"--out={store.root}", *form.flags()], progress)
        return Result._read(store, form.dress)


@takes_fields("detect")
def detect(map: Data, *, out: FilePath | None = None, progress: bool | None = None, **fields: Any) -> Table:
    """Finds the point sources in one map, and gives a table that `clean` takes as its catalogue.

    Parameters
    ----------
    map, out, progress
        As for `clean`. `spsr.load(out)` gives what `characterise` adds.
    """
    require_out(fields, out)
    with _workplace(out) as (scratch, store):
        run(["detect", f"--out={store.root}", *one_band({"map": map, **fields}, scratch, False).flags()], progress)
        found = read_csv(store.path(CATALOGUE))
        store.close()
        return found


@takes_fields("survey")
def survey(bands: Bands | FilePath, *, out: FilePath | None = None, progress: bool | None = None,
           **fields: Any) -> Survey:
    """Cleans several bands with one list of sources. The keywords hold for every band that does not give its own.

    Parameters
    ----------
    bands
        Each band's keywords, as in {"K": {"map": k, "frequency_ghz": 22.8}, ...}, or the path of a survey file.
    out
        A folder in which to keep the results. A second call with it does only what is missing.
    progress
        As for `clean`.
    """
    with _workplace(out) as (scratch, store):
        if isinstance(bands, (str, os.PathLike)):
            if given := [keyword for keyword, value in fields.items() if value is not None]:
                raise refusal(given[0], "A survey file holds all of its fields.", "Write it there.")
            file, dresses = Path(bands).expanduser().absolute(), {}
        else:
            shared, forms = many_bands(bands, fields, scratch)
            file, dresses = scratch / "survey.yaml", {band: form.dress for band, form in forms.items()}
            content = _entries(shared) | {"bands": {band: _entries(form) for band, form in forms.items()}}
            file.write_text(json.dumps(content, ensure_ascii=False), encoding="utf-8")
        try:
            run(["survey", f"--out={store.root}", str(file)], progress)
        except Refusal as refused:
            raise Refusal(*(_in_keywords(fault) for fault in refused.faults)) if dresses else refused from None
        return Survey(store, dresses)


@contextmanager
def _workplace(out: FilePath | None) -> Iterator[tuple[Path, Store]]:
    """A folder for the inputs, which goes at once, and one for the results, which goes if the run fails."""
    store = Store(out)
    try:
        with TemporaryDirectory(prefix="spsr-") as scratch:
            yield Path(scratch), store
    except BaseException:
        store.close()
        raise


def _entries(form: Form) -> dict[str, Any]:
    return {name: [os.path.abspath(path) for path in paths] for name, paths in form.files.items()} | form.options


def _in_keywords(fault: Fault) -> Fault:
    """The user never saw the survey file that the fault names."""
    place = re.fullmatch(r".*survey\.yaml(?:, band (.*?))?(?:, (\w+))?", fault.part)
    return fault._replace(part=place[2] or "bands", band=place[1] or "") if place else fault
