"""Limits on where burns may take the satellite: its drift along the orbit, its mean altitude and its longitude."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import numpy as np

from debrisgui.common.memo import Memo
from debrisgui.common.numeric import Array, Indices, norm
from debrisgui.orbits.burns import NO_BURNS, Burns
from debrisgui.orbits.kepler import period_s
from debrisgui.planning.vehicle import BurnSensitivity, Vehicle

_NUDGE = np.array([10.0, 10.0, 10.0, 1e-2, 1e-2, 1e-2])


@dataclass(frozen=True, eq=False)
class Corridor:
    """One figure of the orbit, and the edges that it must keep between.

    `unburned` is the figure at each watched time. `change` gives what burns add to it, from the states with them and
    without. A change under `resolution` does not count as going farther out.
    """

    kind: Literal["drift", "altitude", "longitude"]
    low: float
    high: float
    unburned: Array
    change: Callable[[Array, Array], Array]
    resolution: float = 0.0

    @cached_property
    def room(self) -> Array:
        """How far the figure may rise, and how far it may fall (2 × times). Beyond an edge, no farther."""
        to_edges = np.array([self.high - self.unburned, self.unburned - self.low])
        return np.where(to_edges.min(axis=1, keepdims=True) < 0, np.maximum(to_edges, self.resolution), to_edges)


@dataclass(frozen=True, eq=False)
class OrbitLimits:
    """Corridors that are watched at `times_s`. Burns may fall in `stop_window_s`, after the last pass, to keep them.

    Each side of each corridor at each time is one *edge*. Figures for all of them are (2 × corridors × times).
    """

    vehicle: Vehicle
    times_s: Array
    corridors: tuple[Corridor, ...]
    stop_window_s: tuple[float, float] | None = None
    _changes: Memo[Array] = field(default_factory=Memo, init=False, repr=False)

    @cached_property
    def room(self) -> Array:
        """How far the unburned trajectory is from each edge."""
        return np.stack([corridor.room for corridor in self.corridors], axis=1)

    @cached_property
    def _coast(self) -> Array:
        return self.vehicle.states(self.times_s)

    def changes(self, burns: Burns) -> Array:
        """What the burns add to each figure (corridors × times), on the nonlinear dynamics."""

        def fly() -> Array:
            flown = self.vehicle.states(self.times_s, burns)
            with np.errstate(invalid="ignore"):  # a flight into the ground has no mean orbit
                return np.array([corridor.change(flown, self._coast) for corridor in self.corridors])

        return self._changes.get(burns.key, fly)

    def overshoots(self, burns: Burns) -> Array:
        """How far the burns go beyond the nearer edge (corridors × times): negative inside, infinite if not known."""
        return np.asarray(np.nan_to_num(towards_edges(self.changes(burns)) - self.room, nan=np.inf).max(axis=0))

    def breach(self, burns: Burns) -> float:
        """The worst overshoot, as a share of its corridor's width: 0 for burns that keep every limit."""
        widths = np.array([corridor.high - corridor.low for corridor in self.corridors])
        return max(float((self.overshoots(burns).max(axis=1) / widths).max()), 0.0) if len(burns) else 0.0

    @cached_property
    def _sensitivity(self) -> BurnSensitivity:
        return BurnSensitivity(self.vehicle, NO_BURNS, self.times_s)

    @cached_property
    def _slopes(self) -> Array:
        """The derivative of each figure by the state at the start (corridors × times × 6)."""
        coast = self._coast
        by_state = [
            [corridor.change(coast + nudge, coast) - corridor.change(coast - nudge, coast) for nudge in np.diag(_NUDGE)]
            for corridor in self.corridors
        ]
        return np.asarray(np.einsum("cit,tij->ctj", by_state / (2 * _NUDGE[:, None]), self._sensitivity.transitions))

    @cached_property
    def leverage(self) -> Array:
        """About the most that one m/s can have changed each figure by each time (corridors × times)."""
        most = np.maximum.accumulate(norm(self._slopes[..., 3:]), axis=1)
        in_first_orbit = self.times_s <= self.times_s[0] + period_s(self.vehicle.state)
        return np.asarray(np.maximum(most, most[:, in_first_orbit][:, -1:]))

    def linear_changes(self, burns: Burns) -> Array:
        """`changes`, to first order in the burns."""
        return np.asarray(np.einsum("ctj,tj->ct", self._slopes, self._sensitivity.start_shifts(burns)))

    def gains(self, edges: Indices, slots: Burns) -> Array:
        """How far each m/s in each slot goes towards some of the edges, by their flat index (edges × slots × 3)."""
        side, corridor, time = np.unravel_index(edges, self.room.shape)
        slopes = np.where(side[:, None], -1.0, 1.0) * self._slopes[corridor, time]
        return self._sensitivity.through(slopes[:, None], self.times_s[time], slots)[:, :, 0]

    def kept_by(self, burns: Burns) -> bool:
        """Whether the burns keep every limit, to first order."""
        return bool((towards_edges(self.linear_changes(burns)) <= self.room).all())


def towards_edges(changes: Array) -> Array:
    """Changes of the figures as steps towards the upper edges and towards the lower ones."""
    return np.array([changes, -changes])
