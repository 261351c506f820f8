"""A burn list as arrays."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from debrisgui.common.numeric import Array, Indices, Mask, norm


@dataclass(frozen=True, eq=False)
class Burns:
    """Each burn is a constant acceleration along the satellite's own, turning RTN axes.

    A duration of 0 is an impulse. `dv_rtn_m_s` is (burns × 3), or (candidates × burns × 3) for a batch of
    plans that share their times.
    """

    start_s: Array
    duration_s: Array
    dv_rtn_m_s: Array

    def __len__(self) -> int:
        return len(self.start_s)

    def __getitem__(self, chosen: Mask | Indices) -> "Burns":
        return Burns(self.start_s[chosen], self.duration_s[chosen], self.dv_rtn_m_s[..., chosen, :])

    def __add__(self, other: "Burns") -> "Burns":
        joined = Burns(
            np.concatenate([self.start_s, other.start_s]),
            np.concatenate([self.duration_s, other.duration_s]),
            np.concatenate([self.dv_rtn_m_s, other.dv_rtn_m_s], axis=-2),
        )
        return joined[np.argsort(joined.start_s, kind="stable")]

    @property
    def end_s(self) -> Array:
        """When each burn ends."""
        return self.start_s + self.duration_s

    @property
    def sizes_m_s(self) -> Array:
        """The magnitude of each burn's Δv."""
        return norm(self.dv_rtn_m_s)

    @property
    def total_m_s(self) -> float:
        """The sum of the magnitudes."""
        return float(self.sizes_m_s.sum())

    @property
    def key(self) -> bytes:
        """Equal for equal burns, so that what follows from them can be looked up."""
        return self.start_s.tobytes() + self.duration_s.tobytes() + self.dv_rtn_m_s.tobytes()

    def with_dv(self, dv_rtn_m_s: Array) -> Self:
        """The same times and durations with other Δv vectors."""
        return replace(self, dv_rtn_m_s=dv_rtn_m_s)

    def delivered(self, times_s: Array) -> Array:
        """The share of each burn executed by each time (times × burns). At its own instant an impulse is not."""
        elapsed_s = times_s[:, None] - self.start_s
        return np.clip(elapsed_s / np.maximum(self.duration_s, 1e-12), 0.0, 1.0)

    def as_printed(self) -> "Burns":
        """Rounded to the millisecond and the µm/s, with empty burns dropped: what the operator is given."""
        start_s = self.start_s.round(3)
        rounded = Burns(start_s, (self.end_s.round(3) - start_s).round(3), self.dv_rtn_m_s.round(6) + 0.0)
        return rounded[rounded.sizes_m_s > 0]


NO_BURNS = Burns(np.zeros(0), np.zeros(0), np.zeros((0, 3)))
