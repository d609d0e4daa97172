"""Keywords to the files and the text of a request. Whether their values make sense is for Java to say."""
import difflib
import os
import re
import sys
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias, Union

import numpy as np
from astropy import units
from astropy.io import fits
from astropy.table import Table
from numpy.typing import NDArray

from ._errors import Fault, Refusal, UnknownKeyword, refusal
from ._fields import FIELDS, respell
from ._images import HDUS,  on_pixels_of, split
from ._maps import Dress, ordering_of, unit_text, write_image, write_map
from ._tables import is_a, is_coordinates, write_beam, write_table

if TYPE_CHECKING:
    from astropy.coordinates import SkyCoord
    from astropy.nddata import NDData
    from pandas import DataFrame

FilePath: TypeAlias = str | os.PathLike[str]
Data: TypeAlias = Union[FilePath, NDArray[Any], Table, "SkyCoord", "DataFrame", "NDData", Sequence[Any],
                        fits.PrimaryHDU, fits.ImageHDU, fits.CompImageHDU]
Bands: TypeAlias = Mapping[str, Mapping[str, Any]]
Unit: TypeAlias = Union[str, units.UnitBase]

_MAPS = ("map", "noise", "mask")
_UNITS_IN_NAMES = {"arcmin": units.arcmin, "ghz": units.GHz, "deg": units.deg}


@dataclass
class Form:
    """By the fields' own names. A path stays the text that the user gave, since a service also takes job:ID."""
    files: dict[str, list[str]] = field(default_factory=dict)
    options: dict[str, str] = field(default_factory=dict)
    dress: Dress = Dress()

    def flags(self) -> list[str]:
        """As the command takes it."""
        flags = {field.name: field.flag for field in FIELDS.values()}
        return ([f"{flags[name]}={path}" for name, paths in self.files.items() for path in paths]
                + [f"{flags[name]}={text}" for name, text in self.options.items()])


def one_band(keywords: Mapping[str, Any], scratch: Path, cleans: bool = True) -> Form:
    given = _given(keywords)
    cleans = cleans and given.get("task") != "detect"
    if cleans and "setup" not in given:
        _show_pictures_in_a_notebook(given)
    return _form(given, given, scratch, cleans)


def further_map(keywords: Mapping[str, Any], nested: bool, header: fits.Header | None, scratch: Path) -> Form:
    """One map for a set-up. Unless it says otherwise, an array has this ordering, or this header if it is flat."""
    given = _given(keywords)
    if header is not None and getattr(given.get("map"), "ndim", 0) == 2 and split(given["map"])[1] is None:
        given["map"] = given["map"], header
    form = _form(given, {"ordering": "nested" if nested else "ring"} | given, scratch, True)
    for part in "map", "noise":
        if len(form.files.get(part, ())) > 1 or "map" not in form.files:
            raise refusal(part, "It is not one map.", "Give a path or an array for each.")
    if "stokes" in form.options:
        raise refusal("map", "It has I, Q and U, and a set-up is of the intensity alone.", "Give its first row.")
    return form


def shared_options(keywords: Mapping[str, Any]) -> Form:
    """What holds for every map of a batch, but for its noise."""
    given = {keyword: value for keyword, value in _given(keywords).items() if keyword != "noise"}
    for keyword in given:
        if FIELDS[keyword].is_file or "apply" not in FIELDS[keyword].offered_by:
            raise refusal(keyword, "A map that goes through a set-up is cleaned as the data were, so this would be"
                                   " ignored.", "Leave it out.")
    return Form(options={FIELDS[keyword].name: _text(keyword, value) for keyword, value in given.items()})


def many_bands(bands: Bands, keywords: Mapping[str, Any], scratch: Path) -> tuple[Form, dict[str, Form]]:
    """What all bands share, and what each has of its own."""
    if not isinstance(bands, Mapping) or not bands or not all(isinstance(own, Mapping) for own in bands.values()):
        raise refusal("bands", "It does not give each band's keywords.", 'Write {"K": {"map": ...}, "Q": {...}}.')
    shared, forms, orderings = _given(keywords), {}, set()
    _show_pictures_in_a_notebook(shared)
    for number, (band, own) in enumerate(bands.items()):
        try:
            given = _given(own)
            orderings.add(_is_nested(shared | given))
            forms[str(band)] = _form(given, shared | given, scratch / str(number), True)
        except Refusal as refused:
            raise type(refused)(*(fault._replace(band=str(band)) for fault in refused.faults)) from None
    for part in _MAPS:
        if len(orderings) > 1 and part in shared and not all(map(_is_path, _items(part, shared[part], shared))):
            raise refusal(part, "The bands differ in ordering, so this array's is unknown.", "Give it in each band.")
    return _form(shared, shared | {"ordering": "nested" if True in orderings else "ring"}, scratch, True), forms


def require_out(keywords: Mapping[str, Any], out: FilePath | None) -> None:
    """A detection gives only its table, so its other results would go with a temporary folder."""
    if keywords.get("characterise") and out is None:
        raise refusal("out", "The table cannot hold what characterise measures.",
                      "Give a folder and open it with spsr.load, or call clean.")


def _show_pictures_in_a_notebook(given: dict[str, Any]) -> None:
    if "ipykernel" in sys.modules:
        given.setdefault("pictures", True)


def _given(keywords: Mapping[str, Any]) -> dict[str, Any]:
    for keyword in keywords:
        if keyword not in FIELDS:
            near = ([name for name in FIELDS if name.startswith(respell(keyword))]
                    or difflib.get_close_matches(keyword, FIELDS, 1, 0))
            raise UnknownKeyword(Fault(keyword, "There is no such keyword.", f"The nearest is {near[0]}."))
    return {keyword: value for keyword, value in keywords.items() if value is not None}


def _is_nested(settings: Mapping[str, Any]) -> bool:
    ordering = settings.get("ordering")
    return ordering is not None and ordering_of(ordering) == "nested"


def _is_path(value: object) -> bool:
    return isinstance(value, (str, os.PathLike))


def _form(given: Mapping[str, Any], settings: Mapping[str, Any], scratch: Path, cleans: bool) -> Form:
    """The settings are the given keywords, and those that a band takes from its survey."""
    form = Form(dress=Dress(nested=_is_nested(settings)))
    scratch.mkdir(exist_ok=True)
    for keyword, value in given.items():
        name = FIELDS[keyword].name
        if not FIELDS[keyword].is_file:
            form.options[name] = _text(keyword, value)
            continue
        items = _items(keyword, value, settings)
        form.files[name] = []
        for number, item in enumerate(items, 1):
            path = scratch / (keyword if len(items) == 1 else f"{keyword}-{number}")
            if _is_path(item):
                path = item
            elif keyword == "setup":
                raise refusal(keyword, f"A {type(item).__name__} is no set-up.", "Give a result's setup, or its path.")
            elif keyword in _MAPS:
                rows = _write_pixels(path := path.with_suffix(".fits"), keyword, item, settings)
                _check_unit({"map": "unit", "noise": "noise_unit"}.get(keyword, ""), item, settings)
                if keyword == "map" and number == 1:
                    form.dress = Dress.of(item)._replace(nested=form.dress.nested)
                if keyword == "map" and rows == 3 and cleans and "stokes" not in settings:
                    form.options["stokes"] = "IQU"
            elif keyword == "transfer" and not _is_table(item):
                path = _write_transfer(path, item)
            elif keyword == "beam" and not _is_table(item):
                write_beam(path := path.with_suffix(".fits"), item)
            elif write_table(path := path.with_suffix(".vot"), keyword, item):
                for told in sorted(settings.keys() & {"catalogue_frame", "catalogue_equinox", "catalogue_unit"}):
                    raise refusal(told, "A SkyCoord knows this itself.", "Leave the keyword out.")
            form.files[name].append(os.path.expanduser(path))
    return form


def _write_pixels(path: Path, keyword: str, item: Any, settings: Mapping[str, Any]) -> int:
    """Gives the number of rows or planes, or 1 for an HDU, which is read as its file would be."""
    array, header = split(item)
    if header is None and keyword != "map" and getattr(array, "ndim", 0) > 1 and "map" in settings:
        first = _items("map", settings["map"], settings)[0]
        if (beside := _header_of(first) if _is_path(first) else split(first)[1]) is not None:
            header = on_pixels_of(beside)
    if header is None:
        return write_map(path, keyword, array, _is_nested(settings))
    planes = write_image(path, keyword, array, header)
    return 1 if isinstance(item, HDUS) else planes


def _header_of(path: FilePath) -> fits.Header | None:
    """That of a file's image. Java says what is wrong with a file that cannot be read."""
    with suppress(OSError), fits.open(os.path.expanduser(path)) as hdus:
        return next((hdu.header for hdu in hdus if hdu.is_image and "CTYPE2" in hdu.header), None)
    return None


def _write_transfer(path: Path, item: Any) -> Path:
    """A factor for each multipole from 0, two columns of multipole and factor, or an image in Fourier space."""
    values = np.asarray(split(item)[0])
    if values.ndim == 2 and min(values.shape) > 2:
        write_image(path := path.with_suffix(".fits"), "transfer", values,
                    item.header.copy() if isinstance(item, HDUS) else fits.Header())
        return path
    columns = np.c_[np.arange(len(values)), values] if values.ndim == 1 else values.T if len(values) == 2 else values
    np.savetxt(path := path.with_suffix(".txt"), columns, fmt="%.9g", header="ell transfer")
    return path


def _is_table(value: object) -> bool:
    return (isinstance(value, (Table, dict)) or is_a(value, "pandas", "DataFrame")
            or bool(getattr(getattr(value, "dtype", None), "names", None)))


def _items(keyword: str, value: Any, settings: Mapping[str, Any]) -> list[Any]:
    """A part's files or their contents. A list is several of them, unless it is plainly one array."""
    if isinstance(value, fits.HDUList):
        raise refusal(keyword, "It is a whole HDUList.", "Give the file's path, or one of its images.")
    if split(value)[1] is not None:
        return [value]
    if not isinstance(value, (list, tuple)):
        return [np.asarray(value) if keyword in _MAPS and not _is_path(value) and not hasattr(value, "ndim") else value]
    if not value:
        raise refusal(keyword, "The list is empty.", "Give something in it, or leave the keyword out.")
    if isinstance(value[0], (int, float, np.number)):
        return [np.array(value)]
    if keyword == "catalogue" and all(is_coordinates(item) and item.isscalar for item in value):
        from astropy.coordinates import SkyCoord
        return [SkyCoord([SkyCoord(item).icrs for item in value])]
    if keyword in _MAPS and len(value) in (3, 6) and all(getattr(item, "ndim", 0) == 1 for item in value):
        # healpy reads such a list as one polarised map, where SPSR would average it.
        if str(settings.get("stokes")).upper() == "IQU":
            return [value]
        raise refusal(keyword, f"A list of {len(value)} arrays may be one polarised map, or several maps of one band.",
                      'For the first, give stokes="IQU". For the second, give [row[None] for row in rows].')
    if len(value) > 1 and not FIELDS[keyword].repeats:
        raise refusal(keyword, "It is a list.", "Give one.")
    return [item for each in value for item in _items(keyword, each, settings)]


def _check_unit(keyword: str, array: Any, settings: Mapping[str, Any]) -> None:
    """The keyword may add the kind of temperature to an array's own unit, but must not quietly rescale it."""
    own, stated = Dress.of(array).unit, settings.get(keyword)
    if own is not None and stated is not None:
        kinds = r"(?i)[_, ]*(cmb|rj|thermodynamic|antenna)$"
        first, second = (units.Unit(re.sub(kinds, "", re.sub("[µμ]", "u", str(unit))), parse_strict="silent")
                         for unit in (own, stated))
        if first.is_equivalent(second) and first != second:
            raise refusal(keyword, f"The array is in {own}, not in {stated}.", "Convert it, or leave the keyword out.")


def _text(keyword: str, value: Any) -> str:
    if isinstance(value, (bool, np.bool_)):
        return str(value).lower()
    if isinstance(value, units.UnitBase):
        return unit_text(value)
    if isinstance(value, units.Quantity) and (unit := _UNITS_IN_NAMES.get(keyword.rpartition("_")[2])):
        if not value.unit.is_equivalent(unit):
            raise refusal(keyword, f"{value} cannot be converted to {unit}.", f"Give it in {unit}.")
        return str(value.to_value(unit))
    return str(value)
