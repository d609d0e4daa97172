"""The unit of every timing: healpy's transform pair, best of seven."""
import timeit
from collections.abc import Callable
from typing import TypeVar

import healpy as hp
import numpy as np

Run = TypeVar("Run")


def healpy_pair(nside: int) -> float:
    y = np.random.default_rng(1).standard_normal(12 * nside**2)
    return min(timeit.repeat(lambda: hp.alm2map(hp.map2alm(y, lmax=2 * nside, iter=0), nside), number=1, repeat=7))


def in_turns(nside: int, work: Callable[[], Run], seconds: Callable[[Run], float], rounds: int = 7) -> tuple[Run, str]:
    """The median run and its cost. A shared host changes speed, so each run is set against a pair timed right after it."""
    turns = [(work(), healpy_pair(nside)) for _ in range(rounds)]
    turns.sort(key=lambda turn: seconds(turn[0]) / turn[1])
    ratios = [seconds(run) / pair for run, pair in turns]
    run, pair = turns[rounds // 2]
    return run, f"{seconds(run):.1f} s, {ratios[rounds // 2]:.0f} pairs of {pair:.3f} s ({ratios[0]:.0f} to {ratios[-1]:.0f})"


def healpy_spin_pair(nside: int) -> float:
    qu, lmax = list(np.random.default_rng(1).standard_normal((2, 12 * nside**2))), 2 * nside
    return min(timeit.repeat(lambda: hp.alm2map_spin(hp.map2alm_spin(qu, 2, lmax), nside, 2, lmax), number=1, repeat=7))
