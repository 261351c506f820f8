"""A propagated trajectory that can be read at any time."""

from collections.abc import Sequence
from typing import Any, Self

import numpy as np
from pydantic import model_validator

from debrisgui.common.numeric import Array
from debrisgui.common.record import PackedArray, Record
from debrisgui.orbits.trajectory import Trajectory


def hermite_weights(x: Any, span_s: Any) -> tuple[Any, Any, Any, Any]:
    """The weights of r₀, v₀, r₁ and v₁ in the position at the share x of a cubic Hermite arc."""
    return (1 + 2 * x) * (1 - x) ** 2, span_s * x * (1 - x) ** 2, x * x * (3 - 2 * x), span_s * x * x * (x - 1)


class Track(Record, Trajectory):
    """States at increasing times, joined by cubic Hermite arcs."""

    times_s: PackedArray
    states: PackedArray

    @model_validator(mode="after")
    def _matching(self) -> Self:
        if self.times_s.ndim != 1 or len(self.times_s) < 2 or self.states.shape != (len(self.times_s), 6):
            raise ValueError("a track needs one state for each of at least two times")
        return self

    @property
    def span_s(self) -> tuple[float, float]:
        return float(self.times_s[0]), float(self.times_s[-1])

    def position_m(self, time_s: float) -> Sequence[float]:
        """The same arc as `at`, in plain floats, which is several times quicker for one time."""
        index = min(max(int(self.times_s.searchsorted(time_s)) - 1, 0), len(self.times_s) - 2)
        (begin_s, end_s), (first, last) = (
            self.times_s[index : index + 2].tolist(),
            self.states[index : index + 2].tolist(),
        )
        w0, w1, w2, w3 = hermite_weights(min(max((time_s - begin_s) / (end_s - begin_s), 0.0), 1.0), end_s - begin_s)
        return [w0 * first[axis] + w1 * first[3 + axis] + w2 * last[axis] + w3 * last[3 + axis] for axis in range(3)]

    def at(self, times_s: Array | float) -> Array:
        """The states at `times_s`; outside the track, its first or last state."""
        clipped_s = np.clip(times_s, self.times_s[0], self.times_s[-1])
        index = np.clip(np.searchsorted(self.times_s, clipped_s) - 1, 0, len(self.times_s) - 2)
        span_s = (self.times_s[index + 1] - self.times_s[index])[..., None]
        x = (clipped_s - self.times_s[index])[..., None] / span_s
        r0, v0 = self.states[index, :3], self.states[index, 3:]
        chord, v1 = (self.states[index + 1, :3] - r0) / span_s, self.states[index + 1, 3:]
        square, cube = 3 * chord - 2 * v0 - v1, v0 + v1 - 2 * chord
        position = r0 + span_s * x * (v0 + x * (square + x * cube))
        return np.concatenate([position, v0 + x * (2 * square + 3 * x * cube)], axis=-1)
