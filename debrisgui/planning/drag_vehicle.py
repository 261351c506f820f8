"""A satellite with no thruster, whose burns are spans in which it turns another area to the airflow."""

import math
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property, partial

import numpy as np

from debrisgui.common.memo import Memo
from debrisgui.common.numeric import Array, Mask, apply, transposed
from debrisgui.common.record import as_tuples
from debrisgui.orbits.burns import NO_BURNS, Burns
from debrisgui.orbits.ephemeris.table import OrbitState
from debrisgui.orbits.frames import rtn_axes
from debrisgui.orbits.kepler import is_in_orbit, period_s, shape_of
from debrisgui.orbits.precise.flight import Rows, surface_forces_m_s2
from debrisgui.planning.vehicle import Vehicle

_CELLS_PER_ORBIT, _ECCENTRIC, _ECCENTRIC_CELL_S = 16, 0.01, 60.0
_CELLS_AT_ONCE = 256


@dataclass(frozen=True, eq=False, kw_only=True)
class DragVehicle(Vehicle):
    """A span's Δv is spread over it as the drag is, which the air of the precise forces gives along the orbit.

    The density can change severalfold between day and night, and that moves the satellite radially as well.
    `magnitude_error` is the error of the density, which all spans share.

    Attributes:
        epoch: The date from which its times count.
        fired_s: The duration of each earlier burn of a thruster, by which that is told from a span.
        fired_errors: The magnitude and pointing errors of such a burn, on which the density has no bearing.
    """

    epoch: datetime
    fired_s: tuple[float, ...] = ()
    fired_errors: tuple[float, float] = (0.0, 0.0)
    _drags: Memo[Array] = field(default_factory=lambda: Memo(256), init=False, repr=False)

    @cached_property
    def _cell_s(self) -> float:
        is_round = shape_of(self.state)[1] < _ECCENTRIC
        return period_s(self.state) / _CELLS_PER_ORBIT if is_round else _ECCENTRIC_CELL_S

    def _drag_rtn_m_s2(self, block: int) -> Array:
        """The drag for a Cd·A/m of 1 m²/kg at the middle of each cell of one block of time."""
        times_s = self.start_s + self._cell_s * (_CELLS_AT_ONCE * block + np.arange(_CELLS_AT_ONCE) + 0.5)
        states, drag_m_s2 = self.states(times_s), np.zeros((_CELLS_AT_ONCE, 3))
        if (is_up := is_in_orbit(states)).any():
            body = OrbitState(epoch=self.epoch, state_eme2000_m=as_tuples(self.state), cd_area_over_mass_m2_kg=1.0)
            inertial_m_s2 = surface_forces_m_s2(body, Rows(times_s[is_up], states[is_up]))[0]
            drag_m_s2[is_up] = apply(rtn_axes(states[is_up]), inertial_m_s2)
        return drag_m_s2

    def unit_drag(self, begin_s: float, end_s: float) -> Burns:
        """The drag between two times on a Cd·A/m of 1 m²/kg, as short burns that tile that time."""
        first, last = ((time_s - self.start_s) / self._cell_s for time_s in (begin_s, end_s))
        cells = np.arange(math.floor(first), max(math.ceil(last), math.floor(first) + 1))
        edges_s = np.concatenate([[begin_s], self.start_s + self._cell_s * cells[1:], [end_s]])
        cells = np.maximum(cells, 0)
        blocks = range(cells[-1] // _CELLS_AT_ONCE + 1)
        table_m_s2 = np.vstack([self._drags.get(block, partial(self._drag_rtn_m_s2, block)) for block in blocks])
        return Burns(edges_s[:-1], np.diff(edges_s), table_m_s2[cells] * np.diff(edges_s)[:, None])

    @cached_property
    def _with_thruster(self) -> Vehicle:
        return Vehicle(self.dynamics, self.start_s, self.state, *self.fired_errors, self.exact_s)

    def _is_fired(self, burns: Burns) -> Mask:
        return np.isin(burns.duration_s, (0.0, *self.fired_s))

    def _pieces(self, span: Burns) -> Burns:
        """Spread one span's Δv over it. A burn, or a span in no air, stays whole."""
        if self._is_fired(span)[0]:
            return span
        drag = self.unit_drag(float(span.start_s[0]), float(span.end_s[0]))
        if not (along_m_s := drag.dv_rtn_m_s[:, 1].sum()):
            return span
        return drag.with_dv(drag.dv_rtn_m_s * span.dv_rtn_m_s[0, 1] / along_m_s)[drag.sizes_m_s > 0]

    def _each_spread(self, burns: Burns) -> list[Burns]:
        return [self._pieces(burns[np.array([index])]) for index in range(len(burns))]

    def _fly(self, times_s: Array, burns: Burns) -> Array:
        return super()._fly(times_s, sum(self._each_spread(burns), NO_BURNS))

    def execution_covariance_by_burn(self, times_s: Array, burns: Burns, about: Burns) -> Array:
        """What each span or burn adds (times × burns × 6 × 6)."""
        is_fired, parts = self._is_fired(burns), np.zeros((len(times_s), len(burns), 6, 6))
        parts[:, is_fired] = self._with_thruster.execution_covariance_by_burn(times_s, burns[is_fired], about)
        parts[:, ~is_fired] = self._density_covariance(times_s, burns[~is_fired], about)
        return parts

    def _density_covariance(self, times_s: Array, burns: Burns, about: Burns) -> Array:
        """Each span's part (times × spans × 6 × 6) of σ² s sᵀ, where s is the shift that all the spans give."""
        if not (len(burns) and self.magnitude_error):
            return np.zeros((len(times_s), len(burns), 6, 6))
        rising_s, places = np.unique(times_s, return_inverse=True)
        slopes = self.sensitivity(about, rising_s)
        at_start = np.stack([slopes.start_shifts(pieces) for pieces in self._each_spread(burns)], axis=1)
        shifts = self.magnitude_error * (slopes.transitions[:, None] @ at_start[..., None])[places]
        parts = shifts @ transposed(shifts.sum(axis=1, keepdims=True))
        return np.asarray((parts + transposed(parts)) / 2)
