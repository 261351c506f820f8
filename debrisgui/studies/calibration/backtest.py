"""Test the risk bound on real errors: how often does a later TLE fall in a region kept out at that bound?"""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from debrisgui.common.numeric import Array

BOUNDS = (0.2, 0.1, 0.05, 0.02, 0.01, 0.005, 0.002, 0.001)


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
