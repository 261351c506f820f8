"""Test the risk bounds on real errors: how often does a later TLE fall in a region kept out at that bound?"""

from typing import NamedTuple

import numpy as np
from scipy.special import chndtr, ndtr

from debrisgui.common.numeric import Array
from debrisgui.risk.bounds import MOMENT
from debrisgui.risk.elliptical import elliptical_bound

BOUNDS = (0.2, 0.1, 0.05, 0.02, 0.01, 0.005, 0.002, 0.001)
CLEARANCES = (3, 4, 5, 7, 10)
"""How far each disc's edge is from the mean, in deviations."""
_DISC_RADIUS, _DIRECTIONS = 1.0, 72
_CLEARANCES = np.array(CLEARANCES, dtype=float)
DISC_RISKS: dict[str, tuple[float, ...]] = {
    "gaussian": tuple(chndtr(_DISC_RADIUS**2, 2, (_CLEARANCES + _DISC_RADIUS) ** 2).tolist()),
    "elliptical": tuple(elliptical_bound(_CLEARANCES, _DISC_RADIUS**2, 2).tolist()),
    "moment": tuple(MOMENT.of_squared_clearance(_CLEARANCES**2).tolist()),
}
"""What each risk model gives for a disc at each of `CLEARANCES`."""


class Backtest(NamedTuple):
    """For each of `BOUNDS`: the Gaussian Pc of a region at that bound, and the share of errors that fell in it.

    The region is all that lies beyond a plane m deviations from the mean. No convex region at that distance is larger,
    and its bound is 1/(1 + m²). It is placed on each of the six sides: above, below, ahead, behind, left and right.
    """

    title: str
    pairs: int
    gaussian: tuple[float, ...]
    mean_side: tuple[float, ...]
    worst_side: tuple[float, ...]


def backtest(title: str, errors_sigma: Array) -> Backtest:
    """Test the bounds on normalised errors (3 × n)."""
    sigmas = np.sqrt(1 / np.array(BOUNDS) - 1)
    sides = [side[side > sigmas.min()] for side in (*errors_sigma, *-errors_sigma)]
    shares = np.array([(side[:, None] > sigmas).sum(axis=0) for side in sides]) / errors_sigma.shape[1]
    columns = ndtr(-sigmas), shares.mean(axis=0), shares.max(axis=0)
    return Backtest(title, errors_sigma.shape[1], *(tuple(column.tolist()) for column in columns))


class DiscBacktest(NamedTuple):
    """For each of `CLEARANCES`: the share of one class's errors that fell in a disc, whose radius is one deviation.

    The disc lies in the plane of the radial and along-track errors, and is placed in every direction from the mean.
    `weather` is "calm" or "storm", and `with_history` says whether the covariances used the objects' earlier TLEs.
    """

    title: str
    weather: str
    with_history: bool
    pairs: int
    mean_direction: tuple[float, ...]
    worst_direction: tuple[float, ...]


def disc_backtest(title: str, weather: str, with_history: bool, errors_sigma: Array) -> DiscBacktest:
    """Count the hits on discs by normalised errors (3 × n)."""
    points, pairs = errors_sigma[0] + 1j * errors_sigma[1], errors_sigma.shape[1]
    distances, directions = np.abs(points), np.exp(2j * np.pi * np.arange(_DIRECTIONS) / _DIRECTIONS)
    shares = np.empty((len(CLEARANCES), _DIRECTIONS))
    for row, centre in enumerate((_CLEARANCES + _DISC_RADIUS).tolist()):
        near = points[np.abs(distances - centre) < _DISC_RADIUS]
        shares[row] = [np.count_nonzero(np.abs(near - place) < _DISC_RADIUS) / pairs for place in centre * directions]
    means, worst = shares.mean(axis=1).tolist(), shares.max(axis=1).tolist()
    return DiscBacktest(title, weather, with_history, pairs, tuple(means), tuple(worst))
