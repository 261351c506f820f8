"""A smooth function that is known at evenly spaced times, read between them by the polynomial through six of them.

Unlike a spline it costs next to nothing to set up, which matters for a table of a week that is read at a few times.
"""

import numpy as np

from debrisgui.common.numeric import Array, Indices

_NODES = np.arange(6)
_BASIS = np.linalg.inv(np.vander(_NODES - 2.0, increasing=True))  # row p: each node's weight in the factor of xᵖ


class EvenTable:
    """`values` has a row, of any shape, for each of at least six `times_s`. Beyond them it is extrapolated."""

    def __init__(self, times_s: Array, values: Array) -> None:
        self._start_s, self._step_s = float(times_s[0]), float(times_s[-1] - times_s[0]) / (len(times_s) - 1)
        self._shape, self._values = values.shape[1:], values.reshape(len(values), -1)
        cells = np.arange(len(values) - 1)
        self._totals = np.cumsum(np.vstack([np.zeros(self._values.shape[1]), self._areas(cells, cells + 1.0)]), axis=0)

    def _place(self, times_s: Array) -> tuple[Indices, Array]:
        """The cell that holds each time, and the time in steps from the start."""
        steps = (times_s - self._start_s) / self._step_s
        return np.clip(steps, 0, len(self._values) - 2).astype(np.intp), steps

    def _first_nodes(self, cells: Indices) -> Indices:
        return np.clip(cells - 2, 0, len(self._values) - len(_NODES))

    def _weighted(self, first: Indices, powers: Array) -> Array:
        return np.asarray(((powers @ _BASIS)[:, None] @ self._values[first[:, None] + _NODES])[:, 0])

    def _areas(self, cells: Indices, steps: Array) -> Array:
        """The integral from the start of each cell to a time in steps."""
        first = self._first_nodes(cells)
        low, high = (
            np.vander(position - first - 2.0, len(_NODES) + 1, increasing=True)[:, 1:] for position in (cells, steps)
        )
        return self._weighted(first, self._step_s * (high - low) / (_NODES + 1))

    def at(self, times_s: Array) -> Array:
        """The function at each time."""
        cells, steps = self._place(times_s)
        first = self._first_nodes(cells)
        values = self._weighted(first, np.vander(steps - first - 2.0, len(_NODES), increasing=True))
        return values.reshape(-1, *self._shape)

    def integral(self, times_s: Array) -> Array:
        """Its integral from the first time to each time."""
        cells, steps = self._place(times_s)
        return np.asarray(self._totals[cells] + self._areas(cells, steps)).reshape(-1, *self._shape)
