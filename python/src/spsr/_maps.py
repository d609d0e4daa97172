"""Arrays to FITS files and back."""
import math
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from astropy import units
from astropy.io import fits
from numpy.typing import NDArray

from ._errors import refusal
from ._images import HDUS, is_pixell, split

UNSEEN = -1.6375e30
STOKES = ("I_STOKES", "Q_STOKES", "U_STOKES")
_COLUMNS = {"map": {1: ("TEMPERATURE",), 3: STOKES},
            "noise": {1: ("VALUE",), 3: STOKES, 6: ("II", "IQ", "IU", "QQ", "QU", "UU")}}


class Dress(NamedTuple):
    """What the user's array carried besides its values. The maps of the result get the same."""
    unit: Any = None
    masked: bool = False
    nested: bool = False  # whether the call said so
    hdu: Any = None  # the class of an HDU
    pixell: Any = None  # the class and the WCS of a pixell map

    @classmethod
    def of(cls, value: Any) -> "Dress":
        if isinstance(value, HDUS):
            return cls(hdu=fits.PrimaryHDU if isinstance(value, fits.PrimaryHDU) else fits.ImageHDU)
        if is_pixell(value):
            return cls(pixell=(type(value), value.wcs))
        array = split(value)[0]
        rows = array if isinstance(array, (list, tuple)) else [array]
        found = {_unit(row) for row in rows}
        if len(found) > 1:
            raise refusal("map", "Its rows have different units.", "Convert them to one.")
        return cls(found.pop(), any(hasattr(row, "mask") for row in rows))

    def frame(self, values: NDArray[Any], header: fits.Header | None) -> Any:
        """Puts an image back into the kind of object that the input was."""
        if self.pixell:
            return self.pixell[0](values, self.pixell[1])
        return self.hdu(values, header) if self.hdu else values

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


def _values(part: str, row: Any, missing: float = UNSEEN) -> NDArray[Any]:
    values = np.asarray(getattr(row, "unmasked", row))
    if values.dtype.kind not in "fiub":
        raise refusal(part, f"It holds values of type {values.dtype}.", "Give a path, or an array of real numbers.")
    single = values.dtype.kind in "fb" and values.dtype.itemsize <= 4
    values = values.astype(np.float32 if single else np.float64, copy=False)
    mask = getattr(row, "mask", False)
    return np.where(mask, values.dtype.type(missing), values) if np.any(mask) else values


def write_image(path: Path, part: str, array: Any, header: fits.Header) -> int:
    """Gives the number of planes."""
    values, unit = _values(part, array, np.nan), _unit(array)
    if values.ndim < 2:
        raise refusal(part, f"The shape {values.shape} is not that of an image.", "Give rows and columns.")
    if unit is not None and unit != units.one:
        header["BUNIT"] = unit_text(unit)
    for key in "BLANK", "BSCALE", "BZERO", "CHECKSUM", "DATASUM":
        header.remove(key, ignore_missing=True)
    fits.PrimaryHDU(values, header).writeto(path, output_verify="silentfix+ignore")
    return math.prod(values.shape[:-2])


def write_map(path: Path, part: str, array: Any, nested: bool) -> int:
    """Writes one array, or a list of its rows, and gives the number of rows."""
    rows = [_values(part, row) for row in (array if isinstance(array, (list, tuple)) or array.ndim == 2 else [array])]
    layouts = _COLUMNS.get(part, {1: ("VALUE",)})
    nside = math.isqrt(rows[0].size // 12) if rows else 0
    if len(rows) not in layouts or nside == 0 or any(row.shape != (12 * nside**2,) for row in rows):
        shape = getattr(array, "shape", [row.shape for row in rows])
        raise refusal(part, f"The shape {shape} is not that of a HEALPix map.",
                      f"Give {' or '.join(map(str, layouts))} rows of 12 nside² pixels.".replace("1 rows", "one row")
                      + " For a flat image, give (array, wcs).")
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
    """One row, or three for I, Q and U, in this ordering whatever the file's. A partial sky is filled with UNSEEN."""
    with fits.open(path) as hdus:
        rows = [hdus[1].data[name].ravel() for name in hdus[1].columns.names]
        nside, stored = hdus[1].header["NSIDE"], ordering_of(hdus[1].header["ORDERING"])
        listed = rows.pop(0) if hdus[1].header["INDXSCHM"] == "EXPLICIT" else None
        values = np.array(rows[0] if len(rows) == 1 else rows, dtype=rows[0].dtype.newbyteorder("="))
        if listed is not None:
            part, values = values, np.full((*values.shape[:-1], 12 * nside**2), UNSEEN, values.dtype)
            values[..., listed] = part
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
