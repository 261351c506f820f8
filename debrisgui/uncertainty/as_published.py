"""The propagators as Ryu et al. print them, or as their figures suggest that they ran. docs/paper.md has the reasons.

Each variant changes only how the other object's errors are drawn, so it wraps a sound propagator.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.linalg import block_diag

from debrisgui.common.numeric import Array
from debrisgui.uncertainty.between_nodes import PositionsBetweenNodes
from debrisgui.uncertainty.covariance import factor, symmetric_power
from debrisgui.uncertainty.forecast import Estimate
from debrisgui.uncertainty.protocol import ErrorModel, Moments, Propagator
from debrisgui.uncertainty.relative import ForecastMiss

STAGE_NOISE_SCALE = float(np.linalg.norm([1, 2, 2, 1]) / 6)
"""The σ of an RK4 step's noise if each of its four stages draws its own, against one draw that is held."""
_STATE_SIZE, _KM = 6, 1e3


def _estimate_in(model: ErrorModel) -> Estimate | None:
    """Find the estimate that a model's last sources belong to. A covariance that is given at TCA has none."""
    if isinstance(model, PositionsBetweenNodes):
        model = model.nodes
    elif isinstance(model, ForecastMiss):
        model = model.debris
    return getattr(model, "estimate", None)


def _printed_root(covariance: Array) -> Array:
    """Return the map of standard errors under which sigma points lie on the columns of chol(√(nP)), with P in km."""
    root_km = symmetric_power(_STATE_SIZE * covariance / _KM**2, 0.5, 0.0)
    return np.asarray(np.linalg.pinv(factor(covariance)) @ factor(root_km) * _KM / np.sqrt(_STATE_SIZE))


@dataclass(frozen=True)
class _Redrawn:
    """An error model whose standard errors first pass through a linear map."""

    model: ErrorModel
    turn: Array

    @property
    def sources(self) -> int:
        return self.model.sources

    def linearised(self) -> tuple[Array, Array]:
        value, derivative = self.model.linearised()
        return value, derivative @ self.turn

    def propagate(self, errors: Array) -> Array:
        return self.model.propagate(errors @ self.turn.T)

    def widest_first(self) -> Self:
        return self


@dataclass(frozen=True)
class AsPublished:
    """A propagator whose process noise is scaled, and whose first errors may follow the paper's printed formula."""

    sound: Propagator
    noise_scale: float = 1.0
    has_printed_root: bool = False

    @property
    def name(self) -> str:
        return self.sound.name

    @property
    def follows_orbit(self) -> bool:
        return self.sound.follows_orbit

    def moments(self, model: ErrorModel) -> Moments:
        if (estimate := _estimate_in(model)) is None:
            return self.sound.moments(model)
        blocks = [_printed_root(estimate.covariance) if self.has_printed_root else np.eye(_STATE_SIZE)]
        blocks += [self.noise_scale * np.eye(_STATE_SIZE)] * bool(estimate.noise_density.any())
        unchanged = [np.eye(_STATE_SIZE)] * (model.sources - len(blocks))
        return self.sound.moments(_Redrawn(model, block_diag(*unchanged, *blocks)))
