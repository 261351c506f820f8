"""The limits on the orbit as rows of the cone program.

There is a row for each edge at each of thousands of times, and few of them bind. So a program starts with those that
bound the last one, and takes in any others that its solution crosses.
"""

import numpy as np

from debrisgui.common.numeric import Array, Indices
from debrisgui.orbits.burns import Burns
from debrisgui.planning.orbit_limits import OrbitLimits, towards_edges

_MARGIN = 1e-3  # of the room, which is left for the linear model's error
_ROUNDING_M_S = 2e-6  # what printing may do to a list of burns
_CROSSED_M_S = 1e-7  # less than this is the cone solver's tolerance
_ROWS_AT_ONCE = 6  # for each side of each corridor


class LimitHeadroom:
    """What the limits leave for new burns beside those `flown`: exact at the plan `base`, and first-order around it.

    Distances to the edges are in m/s, as the least burn that could cover them.
    """

    def __init__(self, limits: OrbitLimits, flown: Burns, base: Burns) -> None:
        self._limits = limits
        self._leverage = np.broadcast_to(limits.leverage, limits.room.shape).ravel()
        margin = np.minimum(_MARGIN * limits.room + _ROUNDING_M_S * limits.leverage, limits.room / 2)
        taken = towards_edges(np.nan_to_num(limits.changes(flown + base)) - limits.linear_changes(base))
        self.left_m_s: Array = (limits.room - margin - taken).ravel() / self._leverage
        self.binding: Indices = np.zeros(0, np.intp)

    def gains(self, edges: Indices, slots: Burns) -> Array:
        """How much of the room to some edges each m/s in each slot takes (edges × slots × 3)."""
        return np.asarray(self._limits.gains(edges, slots) / self._leverage[edges, None, None])

    def crossed(self, burns: Burns) -> Indices:
        """Of the edges that burns in these slots can act on, and cross: the worst, and a few spread over the rest."""
        times_s = self._limits.times_s
        beyond_m_s = towards_edges(self._limits.linear_changes(burns)).ravel() / self._leverage - self.left_m_s
        chosen = [np.zeros(0, np.intp)]
        for number, side_m_s in enumerate(beyond_m_s.reshape(-1, len(times_s))):
            if len(times := np.flatnonzero((side_m_s > _CROSSED_M_S) & (times_s > burns.start_s[0]))):
                spread = times[np.linspace(0, len(times) - 1, _ROWS_AT_ONCE - 1).astype(np.intp)]
                chosen.append(number * len(times_s) + np.append(spread, times[side_m_s[times].argmax()]))
        return np.concatenate(chosen)
