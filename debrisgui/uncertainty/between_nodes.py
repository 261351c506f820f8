"""A forecast's positions at any time, without flying its points again."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from debrisgui.common.numeric import Array, Indices, dense, kernel, transposed
from debrisgui.orbits.track import hermite_weights
from debrisgui.uncertainty.forecast import Forecast


@kernel
def _weighted_ends(states: Array, nominal: Array, index: Indices, weights: Array) -> Array:
    """w₀δr₀ + w₁δv₀ + w₂δr₁ + w₃δv₁ for each time and point, where δ is the offset at the nodes either side."""
    out = np.empty((len(index), states.shape[1], 3))
    for row in range(len(index)):
        node = index[row]
        w0, w1, w2, w3 = weights[row]
        for point in range(states.shape[1]):
            for axis in range(3):
                out[row, point, axis] = (
                    w0 * (states[node, point, axis] - nominal[node, axis])
                    + w1 * (states[node, point, 3 + axis] - nominal[node, 3 + axis])
                    + w2 * (states[node + 1, point, axis] - nominal[node + 1, axis])
                    + w3 * (states[node + 1, point, 3 + axis] - nominal[node + 1, 3 + axis])
                )
    return out


@dataclass(frozen=True)
class PositionsBetweenNodes:
    """The `ErrorModel` of an object's position at `times_s`, less its error-free value.

    `nodes` is its forecast at the integrator's own steps. Only each point's offset from the error-free trajectory is
    interpolated, by cubic Hermite arcs, which is good to a few parts in 10⁸ of that offset.
    """

    nodes: Forecast
    times_s: Array

    @property
    def sources(self) -> int:
        return self.nodes.sources

    def _interpolated(self, states: Array, nominal: Array) -> Array:
        """Positions (times × points × 3) from states (nodes × points × 6), less `nominal` (nodes × 6)."""
        nodes_s = self.nodes.times_s
        index = np.clip(np.searchsorted(nodes_s, self.times_s) - 1, 0, len(nodes_s) - 2)
        span_s = nodes_s[index + 1] - nodes_s[index]
        weights = np.column_stack(hermite_weights((self.times_s - nodes_s[index]) / span_s, span_s))
        return _weighted_ends(dense(states), dense(nominal), index, weights)

    def linearised(self) -> tuple[Array, Array]:
        states, slopes = self.nodes.linearised()
        return np.zeros((len(self.times_s), 3)), transposed(self._interpolated(transposed(slopes), 0 * states))

    def widest_first(self) -> Self:
        return replace(self, nodes=self.nodes.widest_first())

    def propagate(self, errors: Array) -> Array:
        states = self.nodes.propagate(np.vstack([errors, np.zeros(errors.shape[1])]))
        return self._interpolated(states, states[:, -1])[:, :-1]
