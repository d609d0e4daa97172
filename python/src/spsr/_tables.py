"""Catalogues and beams to files, and tables of results from them."""
import csv
import re
import sys
import warnings
from pathlib import Path
from typing import Any

import numpy as np
from astropy import units
from astropy.io import votable
from astropy.table import Column, MaskedColumn, Table

from ._errors import refusal

_UNITS = {r"_per_jy_sr$": "1 / (Jy sr)", r"_jy(_|$)": "Jy", r"_arcmin(_|$)": "arcmin",
          r"_deg(_|$)|^(glon|glat|ra|dec|lon|lat)$": "deg"}
_FRAME_KEYWORDS = ("equinox", "radesys", "radecsys", "epoch")


def is_a(value: object, module: str, name: str) -> bool:
    """As isinstance, but it imports nothing: whoever holds such a value has imported its module."""
    return module in sys.modules and isinstance(value, getattr(sys.modules[module], name))


def is_coordinates(value: object) -> bool:
    return any(is_a(value, "astropy.coordinates", name) for name in ("SkyCoord", "BaseCoordinateFrame"))


def _positions(coordinates: Any) -> dict[str, Any]:
    from astropy.coordinates import SkyCoord
    where = SkyCoord(coordinates).reshape(-1)
    names, where = (("glon", "glat"), where) if where.frame.name == "galactic" else (("ra", "dec"), where.icrs)
    return dict(zip(names, (where.spherical.lon.to("deg"), where.spherical.lat.to("deg"))))


def _as_table(part: str, value: Any) -> Table:
    if is_coordinates(value):
        return Table({"name": [str(index) for index in range(value.size)], **_positions(value)})
    if is_a(value, "pandas", "DataFrame"):
        table = Table.from_pandas(value.rename(columns=str))
        label = str(value.index.name or "name")
        if value.index.nlevels == 1 and (value.index.name or value.index.dtype.kind == "O") and label not in value:
            table[label] = value.index.to_numpy()
        return table
    if isinstance(value, Table) or isinstance(value, dict) or getattr(getattr(value, "dtype", None), "names", None):
        return Table(value, copy=False)
    raise refusal(part, f"A {type(value).__name__} does not say what its columns are.",
                  "Give a path, an astropy table, a pandas frame or, for positions, a SkyCoord.")


def _plain_column(column: Any) -> MaskedColumn:
    """Numbers or text, one to a row, which is all that the file's reader needs to know."""
    unit = getattr(column, "unit", None)
    values = np.asarray(getattr(column, "unmasked", column))
    mask = np.broadcast_to(getattr(column, "mask", False), values.shape)
    if values.ndim > 1:
        values, mask = np.full(len(values), ""), np.ones(len(values), bool)
    elif values.dtype.kind == "S":
        values = np.char.decode(values, "utf-8", "replace")
    elif values.dtype.kind == "f":
        values = values.astype(float)
    elif values.dtype.kind == "i":
        values = values.astype(np.int64)
    else:
        values = np.array(["" if cell is None else str(cell) for cell in values], dtype=str)
    if unit == units.hourangle and values.dtype.kind in "fi":
        values, unit = 15.0 * values, units.deg
    meta = {key: text for key, text in (column.info.meta or {}).items() if key == "ucd"}
    return MaskedColumn(values, mask=mask, unit=unit, description=column.info.description, meta=meta)


def write_table(path: Path, part: str, value: Any) -> bool:
    """As a VOTable, which keeps units, UCDs and any letters. Columns keep their numbers.

    Tells whether the positions came from coordinates, which know their own frame and unit.
    """
    table = _as_table(part, value)
    placed = [name for name in table.colnames if is_coordinates(table[name])]
    if len(placed) > 1:
        raise refusal(part, f"It has several columns of coordinates: {', '.join(placed)}.", "Keep one.")
    blank = MaskedColumn(np.full(len(table), ""))
    columns = {name: blank if name in placed else _plain_column(table[name]) for name in table.colnames}
    if placed:
        for name, angles in _positions(table[placed[0]]).items():
            columns[name] = MaskedColumn(angles.value, unit="deg")
        # These would speak of the positions as they were before their conversion.
        columns |= {name: blank for name in columns if name.lower() in ("frame", *_FRAME_KEYWORDS)}
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module=r"astropy\.")
        document = votable.from_table(Table(columns))
        for key, text in ({} if placed else _frame_keywords(table.meta)).items():
            param = votable.tree.Param(document, name=key, datatype="char", arraysize="*", value=text)
            document.get_first_table().params.append(param)
        document.to_xml(str(path))
    return bool(placed) or is_coordinates(value)


def _frame_keywords(meta: dict[Any, Any]) -> dict[str, str]:
    """From the header of the table's own file. An IPAC table's keywords lie one level down."""
    ipac = meta["keywords"] if isinstance(meta.get("keywords"), dict) else {}
    stated = meta | {key: entry.get("value") for key, entry in ipac.items() if isinstance(entry, dict)}
    return {str(key).upper(): str(text) for key, text in stated.items() if str(key).lower() in _FRAME_KEYWORDS}


def write_beam(path: Path, value: Any) -> None:
    """b_ℓ from ℓ = 0, alone or as the columns T, E and B of healpy's gauss_beam(pol=True)."""
    values = np.asarray(value)
    if values.dtype.kind not in "fiu" or values.ndim == 0 or values.shape[1:] not in [(), (3,), (4,)]:
        raise refusal("beam", f"An array of {values.dtype} and shape {values.shape} is not a b_ℓ.",
                      "Give one value for each ℓ from 0, a table with named columns, or a path."
                      " A Gaussian's width is fwhm_arcmin.")
    columns = {"B_ELL": values} if values.ndim == 1 else dict(zip("TEB", values.T))
    Table({"ELL": np.arange(len(values)), **columns}).write(path, format="fits")


def read_votable(path: Path) -> Table:
    table = Table.read(path, format="votable", use_names_over_ids=True)
    for name in table.colnames:
        if table[name].dtype.kind in "OSU":
            table[name] = Column(np.ma.filled(table[name], "").tolist(), dtype=str)
    return table


def read_csv(path: Path) -> Table:
    """A CSV file of results. A column's name says its unit, and an empty number is masked."""
    with open(path, newline="", encoding="utf-8") as file:
        names, *rows = csv.reader(file)
    table = Table()
    for name, cells in zip(names, zip(*rows) if rows else [()] * len(names)):
        unit = next((unit for pattern, unit in _UNITS.items() if re.search(pattern, name)), None)
        if re.fullmatch(r"map|name|seen_(in|as)|counterpart|kind|band\w*|flags(_.*)?", name):
            # The quote keeps a spreadsheet from running a name.
            table[name] = Column([re.sub(r"^'(?=[=+@-])", "", cell) for cell in cells], dtype=str)
        elif name in ("ell", "iteration", "row", "sources"):
            table[name] = Column([int(cell) for cell in cells], dtype=int)
        else:
            table[name] = MaskedColumn([float(cell or "nan") for cell in cells], mask=[not cell for cell in cells],
                                       unit=unit, dtype=float)
    return table
