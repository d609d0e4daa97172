#!/usr/bin/python3
"""Write a real radio image in any projection, with sources of known flux planted in it.

    parkes.py OUT_DIR [--projection SIN] [--seed 1]

The image is the Parkes Multibeam continuum map of the field 1904-66 at 1.4 GHz. astropy's tests hold its pixels in one
projection and its headers in all, so it is resampled to the header that is asked for. It has ragged and noisy rims,
glitches, no noise map, and a source of 14 Jy beside its edge.

OUT_DIR receives map.fits, and truth.csv with the name, ra, dec and flux_jy of the planted sources.
"""
import argparse
import warnings
from pathlib import Path

import astropy
import numpy as np
from astropy.io import fits
from astropy.wcs import WCS, FITSFixedWarning
from scipy import ndimage

PROJECTIONS = ["CAR", "CEA", "TAN", "SIN", "ZEA", "SFL", "AIT"]
PLANTED = 15


def parkes(out: Path, projection: str, seed: int) -> None:
    warnings.simplefilter("ignore", FITSFixedWarning)
    shipped = Path(astropy.__file__).parent
    values, own = fits.getdata(shipped / "modeling/tests/data/1904-66_AZP.fits", header=True)
    cards = shipped / f"wcs/tests/data/maps/1904-66_{projection}.hdr"
    header = fits.Header.fromfile(cards, endcard=False, padding=False)
    sky = WCS(header).pixel_to_world(*np.indices(values.shape)[::-1])
    places, missing = WCS(own).world_to_pixel(sky)[::-1], np.isnan(values)
    nearest = ndimage.distance_transform_edt(missing, return_distances=False, return_indices=True)
    image = ndimage.map_coordinates(values[tuple(nearest)], places, order=5, mode="nearest")
    image[ndimage.map_coordinates(1.0 * missing, places, order=1, cval=1) > 0.3] = np.nan

    rng, rows = np.random.default_rng(seed), ["name,ra,dec,flux_jy\n"]
    for number in range(PLANTED):
        # At least two beams from the rim and from anything bright, so that a planted source has one match.
        blank = ndimage.distance_transform_edt(np.pad(np.abs(image) < 0.25, 1))[1:-1, 1:-1] > 7
        y, x = rng.choice(np.argwhere(blank)) + rng.uniform(-0.5, 0.5, 2)
        centre, flux_jy = WCS(header).pixel_to_world(x, y), 10 ** rng.uniform(-0.3, 0.7)
        image += flux_jy * 0.5 ** ((2 * sky.separation(centre).deg / header["BMAJ"]) ** 2)
        rows.append(f"P{number},{centre.ra.deg:.6f},{centre.dec.deg:.6f},{flux_jy:.6f}\n")
    out.mkdir(parents=True, exist_ok=True)
    fits.writeto(out / "map.fits", image.astype("f4"), header, overwrite=True, output_verify="ignore")
    (out / "truth.csv").write_text("".join(rows))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("out", type=Path)
    parser.add_argument("--projection", choices=PROJECTIONS, default="SIN")
    parser.add_argument("--seed", type=int, default=1)
    args = parser.parse_args()
    parkes(args.out, args.projection, args.seed)
