"""What a run gives. Each file is read when it is first used."""
import base64
import csv
import html
import json
import os
import shutil
from collections.abc import Collection, Iterable, Iterator, Mapping
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from astropy.io import fits
from astropy.table import Table
from numpy.typing import NDArray

from ._errors import SpsrError, warn
from ._fields import respell
from ._images import read_image
from ._maps import Dress, ordering_of, read_map
from ._store import Store
from ._tables import read_csv, read_votable

if TYPE_CHECKING:
    from ._setup import Setup

SUMMARY, SURVEY_TABLE, CATALOGUE = "summary.json", "survey.csv", "catalogue.csv"
_CHARACTERISE = "Give characterise=True, and no catalogue."


class Picture:
    """A PNG image, which a notebook shows."""

    def __init__(self, store: Store, name: str) -> None:
        self._store, self._name = store, name

    @cached_property
    def png(self) -> bytes:
        return self._store.path(self._name).read_bytes()

    def _repr_png_(self) -> bytes:
        return self.png


class _Files:
    def __init__(self, store: Store, files: Iterable[str], warnings: Iterable[str], prefix: str = "") -> None:
        self._store, self._prefix = store, prefix
        self.files: list[str] = list(files)
        self.warnings: list[str] = [respell(text) for text in warnings]
        store.hold(prefix + name for name in self.files)

    def path(self, name: str) -> Path:
        """One of `files`. Unless the run had an `out`, the file lasts only as long as this result."""
        return self._path(name, f"It wrote {', '.join(self.files)}.")

    def _path(self, name: str, remedy: str) -> Path:
        if name not in self.files:
            raise SpsrError(f"This run wrote no {name}. {remedy}")
        return self._store.path(self._prefix + name)

    @cached_property
    def catalogue(self) -> Table:
        """The sources that were detected, or merged from several catalogues."""
        return read_csv(self._path(CATALOGUE, "It was given one catalogue."))

    @cached_property
    def negative(self) -> Table:
        """The cold spots that a search found, such as clusters. They stay in the maps."""
        return read_csv(self._searched("negative.csv", "Only a search for positive sources does."))

    @cached_property
    def selection(self) -> Table:
        """The list's completeness in bins of Jy, and its purity in bins of S/N."""
        return read_csv(self._searched("selection.csv", _CHARACTERISE))

    @cached_property
    def counts(self) -> Table:
        """dN/dS, corrected for completeness, purity and boosting."""
        return read_csv(self._searched("counts.csv", _CHARACTERISE))

    def _searched(self, name: str, remedy: str) -> Path:
        return self._path(self._of_search(name), remedy)

    def _of_search(self, name: str) -> str:
        return f"detection/{name}" if f"detection/{name}" in self.files else name

    @cached_property
    def summary(self) -> dict[str, Any]:
        """summary.json: how the run was understood, and how it went."""
        return dict(json.loads(self.path(SUMMARY).read_bytes()))

    def save(self, folder: str | os.PathLike[str]) -> Path:
        """Copies every file into a folder, which `spsr.load` opens."""
        root = Path(folder).expanduser()
        for name in sorted(self.files, key=lambda name: name.endswith(SUMMARY)):
            source, target = self.path(name), root / name
            target.parent.mkdir(parents=True, exist_ok=True)
            if not (target.exists() and target.samefile(source)):
                shutil.copyfile(source, target)
        return root

    def close(self) -> None:
        """Removes the temporary files now. What has been read stays."""
        self._store.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


class Result(_Files):
    """One cleaned map. Its maps have the input's ordering and unit, and are masked if the input was.

    `warnings` holds what was assumed or looks doubtful, and `files` the names of all results.
    """

    def __init__(self, store: Store, files: Iterable[str], warnings: Iterable[str], dress: Dress = Dress(),
                 prefix: str = "") -> None:
        super().__init__(store, files, warnings, prefix)
        self._dress = dress
        self._ordering: str | None = None

    @classmethod
    def _read(cls, store: Store, dress: Dress = Dress(), prefix: str = "", listed: Iterable[str] = ()) -> "Result":
        """A band also takes the files of its own search, from among those that its survey has listed."""
        summary = json.loads(store.path(prefix + SUMMARY).read_bytes())
        searched = [name.removeprefix(prefix) for name in listed if name.startswith(prefix + "detection/")]
        return cls(store, dict.fromkeys([*summary["results"], SUMMARY, *searched]), summary["warnings"], dress, prefix)

    def in_ordering(self, ordering: str) -> "Result":
        """The same result, whose arrays are all "ring" or all "nested", whatever the input was."""
        other = Result(self._store, self.files, (), self._dress, self._prefix)
        other.warnings, other._ordering = self.warnings, ordering_of(ordering)
        return other

    def _pixels(self, name: str, remedy: str) -> NDArray[Any]:
        path = self._path(name, remedy)
        if "ordering" not in self.summary["parameters"]:
            framed: NDArray[Any] = self._dress.frame(*read_image(path))
            return framed
        if self.ordering == "nested" and not (self._ordering or self._dress.nested):
            warn('The arrays of this result are NESTED, as its file was, and healpy takes an array as RING.'
                 ' Say which you want: result.in_ordering("ring") or result.in_ordering("nested").')
        return read_map(path, self.ordering)

    def _map(self, name: str, remedy: str) -> NDArray[Any]:
        dressed: NDArray[Any] = self._dress.put_on(self._pixels(name, remedy))
        return dressed

    @cached_property
    def cleaned(self) -> NDArray[Any]:
        """The map without its sources."""
        return self._map("cleaned.fits", "It only detected.")

    @cached_property
    def sources(self) -> NDArray[Any]:
        """The sources that were subtracted."""
        return self._map("sources.fits", "It only detected, or went through a set-up.")

    @cached_property
    def filled(self) -> NDArray[Any]:
        """The map for statistics, in which a random draw puts back the sky that the fit took with each source."""
        return self.draw(1)

    def draw(self, number: int) -> NDArray[Any]:
        """One of the filled maps of a run with `draws`, counted from 1. It is read anew each time."""
        if number == 1:
            return self._map("filled.fits", "Only spsr with its default prior, gls and joint do, unless fill=False.")
        return self._map(f"filled-{number}.fits", "Draws are counted from 1, up to the run's `draws`.")

    @cached_property
    def wcs(self) -> Any:
        """The astropy WCS of a flat map's arrays."""
        from astropy.wcs import WCS
        if "ordering" in self.summary["parameters"]:
            raise SpsrError("A HEALPix map has no WCS.")
        with fits.open(self._path("cleaned.fits" if "cleaned.fits" in self.files else "depth.fits",
                                  "It only detected.")) as hdus:
            return WCS(next(hdu.header for hdu in hdus if hdu.header["NAXIS"]))

    @cached_property
    def diffuse(self) -> NDArray[Any]:
        return self._map("diffuse.fits", "Give components=True.")

    @cached_property
    def extended(self) -> NDArray[Any]:
        return self._map("extended.fits", "Give components=True.")

    @cached_property
    def mask(self) -> NDArray[Any]:
        """The mask that was used: 0 where extended sources were expected."""
        return self._pixels("mask.fits", "Give write_mask=True.")

    @cached_property
    def source_mask(self) -> NDArray[Any]:
        """0 around each source."""
        return self._pixels("source-mask.fits", "Give source_mask=True.")

    @cached_property
    def depth(self) -> NDArray[Any]:
        """The flux in Jy at which the list is 90% complete. A pixel that was not searched is missing."""
        return self._pixels(self._of_search("depth.fits"), _CHARACTERISE)

    @cached_property
    def fluxes(self) -> Table:
        """One row for each row of the catalogue, in its order. A flux that could not be measured is masked."""
        if "fluxes.vot" in self.files:
            return read_votable(self.path("fluxes.vot"))
        return read_csv(self._path("fluxes.csv", "It only detected."))

    @cached_property
    def setup(self) -> "Setup":
        """What a run with keep_setup=True stored, to put further maps through the same linear operation."""
        from ._setup import Setup
        return Setup._of(self, self._path("setup.spsr", "Give keep_setup=True."))

    @cached_property
    def convergence(self) -> Table:
        return read_csv(self._path("convergence.csv", "It only detected, or went through a set-up."))

    @cached_property
    def spectrum(self) -> Table:
        """The pseudo-C_ℓ outside the mask, before and after, in the square of the map's unit."""
        return read_csv(self._path("spectrum.csv", "Give pictures=True."))

    @property
    def ordering(self) -> str:
        """That of every array: "ring" or "nested". It is the input's, unless `in_ordering` gave this result."""
        return self._ordering or str(self.summary["parameters"].get("ordering", "ring"))

    @cached_property
    def pictures(self) -> dict[str, Picture]:
        """"input", "cleaned", "sources" and any cut-outs, if the run had pictures=True."""
        return {name.removesuffix(".png"): Picture(self._store, self._prefix + name)
                for name in self.files if name.endswith(".png")}

    def __repr__(self) -> str:
        return f"<spsr.Result with {len(self.warnings)} warnings: {', '.join(self.files)}>"

    def _repr_html_(self) -> str:
        views = "".join(f'<img alt="{name}" title="{name}" style="max-width: 32%" src="data:image/png;base64,'
                        f'{base64.b64encode(self.pictures[name].png).decode()}">'
                        for name in ("input", "cleaned", "sources") if name in self.pictures)
        return _html(self.warnings, self.fluxes if "fluxes.csv" in self.files else self.catalogue, views)


class Survey(_Files, Mapping[str, Result]):
    """Several cleaned bands. `survey["K"]` is one band's Result."""

    def __init__(self, store: Store, dresses: Mapping[str, Dress], files: Collection[str] = (),
                 warnings: Iterable[str] = ()) -> None:
        with open(store.path(SURVEY_TABLE), newline="", encoding="utf-8") as file:
            names = [name.removeprefix("flux_jy_") for name in next(csv.reader(file)) if name.startswith("flux_jy_")]
        summary = store.root / SUMMARY
        # Bands that were run one by one have no common summary, so an older one is another run's.
        if not files and summary.exists() and summary.stat().st_mtime >= store.path(SURVEY_TABLE).stat().st_mtime:
            whole = json.loads(summary.read_bytes())
            files, warnings = whole["results"], whole["warnings"]
        listed = files or [path.relative_to(store.root).as_posix() for path in store.root.glob("*/detection/*.*")]
        self._bands = {name: Result._read(store, dresses.get(name, Dress()), f"{name}/", listed) for name in names}
        own = [name for name in (SURVEY_TABLE, CATALOGUE) if (store.root / name).exists()]
        own += [f"{name}/{file}" for name, band in self.items() for file in band.files]
        said = [f"band {name}: {text}" for name, band in self.items() for text in band.warnings]
        super().__init__(store, dict.fromkeys(files or own), warnings if files else said)

    @cached_property
    def fluxes(self) -> Table:
        """One row for each source, with its flux in each band and its spectral index."""
        return read_csv(self.path(SURVEY_TABLE))

    def __getitem__(self, band: str) -> Result:
        return self._bands[band]

    def __iter__(self) -> Iterator[str]:
        return iter(self._bands)

    def __len__(self) -> int:
        return len(self._bands)

    def __repr__(self) -> str:
        return f"<spsr.Survey of {', '.join(self)} with {len(self.warnings)} warnings>"

    def _repr_html_(self) -> str:
        return _html(self.warnings, self.fluxes)


def _html(warnings: list[str], table: Table, pictures: str = "") -> str:
    listed = "".join(f"<li>{html.escape(text)}</li>" for text in warnings)
    return f"<div>{pictures}</div><ul>{listed}</ul>{table._repr_html_()}"


def load(folder: str | os.PathLike[str]) -> Result | Survey:
    """Opens the results that the command, `out=` or `save` left in a folder."""
    store = Store(folder)
    return Survey(store, {}) if (store.root / SURVEY_TABLE).exists() else Result._read(store)
