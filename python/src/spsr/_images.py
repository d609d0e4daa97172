"""Flat images to FITS files and back."""
from pathlib import Path
from typing import Any

import numpy as np
from astropy.io import fits
from numpy.typing import NDArray

from ._tables import is_a

HDUS = (fits.PrimaryHDU, fits.ImageHDU, fits.CompImageHDU)


def is_pair(value: object) -> bool:
    """Whether it is (array, wcs) or (array, header), as reproject takes them."""
    return (isinstance(value, (list, tuple)) and len(value) == 2
            and (isinstance(value[1], fits.Header) or is_a(value[1], "astropy.wcs", "WCS")))


def is_pixell(value: object) -> bool:
    return is_a(value, "pixell.enmap", "ndmap")


def split(value: Any) -> tuple[Any, fits.Header | None]:
    """The array of an image, and its header. Anything else has none."""
    if isinstance(value, HDUS):
        return value.data, value.header.copy()
    if is_pair(value):
        return value[0], value[1].copy() if isinstance(value[1], fits.Header) else value[1].to_header(relax=True)
    if is_a(value, "astropy.nddata", "NDData") and value.wcs is not None:
        array = value.data if value.unit is None else value.data << value.unit
        header = fits.Header(value.meta) if isinstance(value.meta, fits.Header) else fits.Header()
        header.update(value.wcs.to_header(relax=True))
        return array if value.mask is None else np.ma.MaskedArray(array, value.mask), header
    if is_pixell(value):
        header = value.wcs.to_header(relax=True)
        header["POLCCONV"] = "COSMO"  # pixell turns U to this when it reads a file.
        return np.asarray(value), header
    return value, None


def on_pixels_of(header: fits.Header) -> fits.Header:
    """For a bare array beside an image: its WCS, and nothing of what it holds."""
    from astropy.wcs import WCS
    return WCS(header, fix=False).celestial.to_header(relax=True)


def read_image(path: Path) -> tuple[NDArray[Any], fits.Header]:
    """I, Q and U in three extensions become three planes."""
    with fits.open(path) as hdus:
        images = [hdu for hdu in hdus if hdu.data is not None]
        values = images[0].data if len(images) == 1 else [hdu.data for hdu in images]
        header = images[0].header.copy()
        for key in "CHECKSUM", "DATASUM":
            del header[key]
        return np.array(values, dtype=images[0].data.dtype.newbyteorder("=")), header
