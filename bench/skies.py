"""The skies that the benchmarks clean, made once with reference/make_sky.py, which shares no code with SPSR."""
import json
import sys
from pathlib import Path

import healpy as hp
import numpy as np

ROOT = Path(__file__).resolve().parents[1]
FOLDER = ROOT / "target" / "bench"
TOOLS = ROOT / "reference"


def planck_noise(nside: int, band) -> np.ndarray:
    """NESTED. Variances that span 100 to 1, deepest at the ecliptic poles."""
    pole = hp.ang2vec(96.38, 29.81, lonlat=True)
    z = np.abs(pole @ np.array(hp.pix2vec(nside, np.arange(12 * nside**2), nest=True)))
    sigma = 10 ** -(z**2)
    return sigma / np.median(sigma) * band.noise_mk * nside / 512


def sky(name: str) -> Path:
    """A WMAP band and an nside, such as Ka-512, or planck-2048: 143 GHz, 5,000 sources and a beam of 7' at 2048.

    Ka-512-equatorial is the same sky in other axes, and Ka-512-7 has the seed 7.
    """
    folder = FOLDER / name
    if not (folder / "sky.json").exists() and name.endswith("-equatorial"):
        sys.path.insert(0, str(TOOLS))
        from equatorial import turn

        turn(sky(name.removesuffix("-equatorial")), folder)
    elif not (folder / "sky.json").exists():
        sys.path.insert(0, str(TOOLS))
        import make_sky

        band, nside, seed = (name.split("-") + ["1"])[:3]
        usual_noise, count = make_sky.noise_sigma, 1000
        if band == "planck":
            make_sky.BANDS[band] = make_sky.Band(143.0, 7.0 * 2048 / int(nside), 0.005, 0.18, 0.02)
            make_sky.noise_sigma, count = planck_noise, 5000
        make_sky.make_sky(folder, band, int(nside), int(seed), count)
        make_sky.noise_sigma = usual_noise
    return folder


def public(name: str) -> Path:
    sys.path.insert(0, str(TOOLS))
    from public_data import public_file

    return public_file(name)


def flags(folder: Path) -> list[str]:
    """The flags of `spsr clean` for a sky."""
    about = json.loads((folder / "sky.json").read_text())
    files = {"map": "map.fits", "catalogue": "catalogue.csv", "noise": "noise.fits", "mask": "mask.fits"}
    given = [f"--{flag}={folder / file}" for flag, file in files.items() if (folder / file).exists()]
    return [*given, f"--fwhm-arcmin={about['fwhmArcmin']}", f"--frequency-ghz={about['frequencyGhz']}"]
