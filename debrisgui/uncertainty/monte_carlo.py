"""Sample moments of Gaussian draws propagated through the nonlinear dynamics."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from debrisgui.common.numeric import Array, transposed
from debrisgui.uncertainty.protocol import ErrorModel, Moments


@lru_cache(maxsize=8)
def _matched_draws(samples: int, dimensions: int, seed: int) -> Array:
    """Mirrored draws with exactly zero mean and unit covariance.

    Fifty raw draws can understate a deviation by a fifth, and a plan made on that would be wrongly safe.
    """
    half = np.random.default_rng([seed, dimensions]).standard_normal((max(samples // 2, dimensions), dimensions))
    draws = np.vstack([half, -half])
    return np.asarray(np.linalg.solve(np.linalg.cholesky(np.cov(draws.T)), draws.T).T)


@dataclass(frozen=True)
class MonteCarlo:
    """The sample mean and covariance of `samples` seeded points. Raw draws are used as they come, as in the paper."""

    samples: int
    seed: int
    is_raw: bool = False
    name = "monte-carlo"
    follows_orbit = True

    def moments(self, model: ErrorModel) -> Moments:
        draws: Array
        if self.is_raw:
            draws = np.random.default_rng(self.seed).standard_normal((self.samples, 6 * model.sources))
        else:
            draws = _matched_draws(self.samples, 6 * model.sources, self.seed)
        values = model.propagate(draws)
        mean = values.mean(axis=1)
        spread = values - mean[:, None]
        return Moments(mean, transposed(spread) @ spread / (values.shape[1] - 1))
