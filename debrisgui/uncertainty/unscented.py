"""The unscented transform, with the weights of Ryu et al.: 1/(2n+1) for the mean and 1/2n for the covariance."""

import math

import numpy as np

from debrisgui.common.numeric import transposed
from debrisgui.uncertainty.protocol import ErrorModel, Moments

_N = 6
_SIGMA_POINTS = math.sqrt(_N) * np.vstack([np.zeros(_N), np.eye(_N), -np.eye(_N)])


class Unscented:
    """Each independent source has its own 13 points; their shifts of the mean and their covariances add."""

    name = "unscented"
    follows_orbit = True

    def moments(self, model: ErrorModel) -> Moments:
        values = model.propagate(np.kron(np.eye(model.sources), _SIGMA_POINTS))
        nominal = values[:, 0]
        by_source = values.reshape(len(values), model.sources, len(_SIGMA_POINTS), -1) - nominal[:, None, None]
        shifts = by_source.mean(axis=2, keepdims=True)
        spread = (by_source - shifts).reshape(values.shape)
        return Moments(nominal + shifts.sum(axis=(1, 2)), transposed(spread) @ spread / (2 * _N))
