"""HEALPix arrays to FITS files and back."""
import math
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from astropy import units
from astropy.io import fits
from numpy.typing import NDArray

from ._errors import refusal

UNSEEN = -1.6375e30
STOKES = ("I_STOKES", "Q_STOKES", "U_STOKES")
_COLUMNS = {"map": {1: ("TEMPERATURE",), 3: STOKES},
            "noise": {1: ("VALUE",), 3: STOKES, 6: ("II", "IQ", "IU", "QQ", "QU", "UU")}}


class Dress(NamedTuple):
    """What the user's array carried besides its values. The maps of the result get the same."""
    unit: Any = None
    masked: bool = False
    nested: bool = False  # whether the call said so

    @classmethod
    def of(cls, array: Any) -> "Dress":
        rows = array if isinstance(array, (list, tuple)) else [array]
        found = {_unit(row) for row in rows}
        if len(found) > 1:
            raise refusal("map", "Its rows have different units.", "Convert them to one.")
        return cls(found.pop(), any(hasattr(row, "mask") for row in rows))

    def put_on(self, values: NDArray[Any]) -> Any:
        if not self.masked:
            return values if self.unit is None else values << self.unit
        missing = ~(values > UNSEEN / 2)
        if self.unit is None:
            return np.ma.MaskedArray(values, missing, fill_value=UNSEEN)
        from astropy.utils.masked import Masked
        return Masked(values << self.unit, missing)


def _unit(array: Any) -> Any:
    """numpy's masked arrays hide a Quantity inside."""
    return getattr(array.data if isinstance(array, np.ma.MaskedArray) else array, "unit", None)


def ordering_of(text: object) -> str:
    """"ring" or "nested". A word that is not known must never leave an array to be taken as RING."""
    word = str(text).strip().lower()
    if word not in ("ring", "nest", "nested"):
        raise refusal("ordering", f"{text!r} is not an ordering.", 'Give "ring" or "nested".')
    return "ring" if word == "ring" else "nested"


def ring_numbers(nside: int) -> NDArray[np.int64]:
    """The RING number of each NESTED pixel (Górski et al. 2005, ApJ 622, 759, section 4)."""
    within = np.arange(nside**2, dtype=np.int64)
    x, y = np.zeros_like(within), np.zeros_like(within)
    for bit in range(nside.bit_length()):
        x |= (within >> 2 * bit & 1) << bit
        y |= (within >> 2 * bit + 1 & 1) << bit
    faces = []
    for row, column in np.ndindex(3, 4):
        ring = (row + 2) * nside - x - y - 1
        quarter = np.minimum(np.minimum(ring, 4 * nside - ring), nside)
        start = np.select([ring < nside, ring > 3 * nside],
                          [2 * quarter * (quarter - 1), 12 * nside**2 - 2 * quarter * (quarter + 1)],
                          2 * nside * (2 * ring - nside - 1))
        unshifted = np.where(quarter == nside, (ring - nside) & 1, 0)
        along = ((2 * column + (row != 1)) * quarter + x - y + 1 + unshifted) // 2 - 1
        faces.append(start + along % (4 * quarter))
    return np.concatenate(faces)


def unit_text(unit: Any) -> str:
    return str(unit).replace(" / ", "/")


def _values(part: str, row: Any) -> NDArray[Any]:
    values = np.asarray(getattr(row, "unmasked", row))
    if values.dtype.kind not in "fiub":
        raise refusal(part, f"It holds values of type {values.dtype}.", "Give a path, or an array of real numbers.")
    single = values.dtype.kind in "fb" and values.dtype.itemsize <= 4
    values = values.astype(np.float32 if single else np.float64, copy=False)
    mask = getattr(row, "mask", False)
    return np.where(mask, values.dtype.type(UNSEEN), values) if np.any(mask) else values


def write_map(path: Path, part: str, array: Any, nested: bool) -> int:
    """Writes one array, or a list of its rows, and gives the number of rows."""
    rows = [_values(part, row) for row in (array if isinstance(array, (list, tuple)) or array.ndim == 2 else [array])]
    layouts = _COLUMNS.get(part, {1: ("VALUE",)})
    nside = math.isqrt(rows[0].size // 12) if rows else 0
    if len(rows) not in layouts or nside == 0 or any(row.shape != (12 * nside**2,) for row in rows):
        shape = getattr(array, "shape", [row.shape for row in rows])
        raise refusal(part, f"The shape {shape} is not that of a HEALPix map.",
                      f"Give {' or '.join(map(str, layouts))} rows of 12 nside² pixels.".replace("1 rows", "one row"))
    unit = Dress.of(array).unit
    table = np.empty(12 * nside**2, [(name, np.result_type(*rows).newbyteorder(">")) for name in layouts[len(rows)]])
    for name, row in zip(layouts[len(rows)], rows):
        table[name] = row
    hdu = fits.BinTableHDU(table)
    hdu.header.update(PIXTYPE="HEALPIX", ORDERING="NESTED" if nested else "RING", NSIDE=nside, INDXSCHM="IMPLICIT")
    if unit is not None and unit != units.one:
        for column in hdu.columns:
            column.unit = unit_text(unit)
    hdu.writeto(path)
    return len(rows)


def read_map(path: Path, ordering: str) -> NDArray[Any]:
    """One row, or three for I, Q and U, in this ordering whatever the file's."""
    with fits.open(path) as hdus:
        rows = [hdus[1].data[name].ravel() for name in hdus[1].columns.names]
        values = np.array(rows[0] if len(rows) == 1 else rows, dtype=rows[0].dtype.newbyteorder("="))
        nside, stored = hdus[1].header["NSIDE"], ordering_of(hdus[1].header["ORDERING"])
    if stored == ordering:
        return values
    if nside & (nside - 1):
        raise refusal("ordering", f"A map of nside {nside} cannot be NESTED.", 'Give "ring".')
    numbers = ring_numbers(nside)
    if ordering == "nested":
        return values[..., numbers]
    ring = np.empty_like(values)
    ring[..., numbers] = values
    return ring
