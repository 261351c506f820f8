"""Many orbits over one window, in the form that the compiled filters propagate."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from debrisgui.common.numeric import Array, kernel
from debrisgui.orbits.mean_table import between_knots
from debrisgui.orbits.near_earth import TERMS, MeanOrbit, State, mean_orbit, state_of

BODY = np.dtype(
    [
        *TERMS,
        *((name, np.float64) for name in ("age_s", "farthest_m", "until_s", "low_m", "high_m", "speed_slack_m_s")),
        *((name, np.float64) for name in ("knot_s", "error_m")),
        *((name, np.intp) for name in ("first_knot", "knot_count")),
    ],
    align=True,
)
"""One object. It flies from the start to `until_s`, between the radii `low_m` and `high_m`, and its velocity is
within `speed_slack_m_s` of the rate of its position. If it has knots, those give its orbit to within `error_m`.
"""

Bodies = NDArray[np.void]
GRID_S = 60.0


class OrbitSet(NamedTuple):
    """`bodies` are records of `BODY`, and `knots` the rows of their tables. Times are seconds from the start."""

    bodies: Bodies
    knots: Array
    span_s: float

    @property
    def step_s(self) -> float:
        """The step of the grid on which distances are compared, which divides the window."""
        return self.span_s / max(math.ceil(self.span_s / GRID_S), 2)


@kernel
def orbit_at(body: Any, knots: Array, time_s: float) -> MeanOrbit:
    """A body's mean orbit, from its table if it has one, and else from SGP4."""
    if body.knot_count:
        return between_knots(knots, body.first_knot, body.knot_count, time_s / body.knot_s)
    return mean_orbit(body, (body.age_s + time_s) / 60)


@kernel
def error_between_m(body: Any, knots: Array, begin_s: float, end_s: float) -> float:
    """The most that a body's table is off between two times. A jump in it then costs only the time around it."""
    error_m = 0.0
    if body.knot_count:
        for knot in range(max(int(begin_s / body.knot_s) - 1, 0), min(int(end_s / body.knot_s) + 3, body.knot_count)):
            error_m = max(error_m, knots[body.first_knot + knot, 6])
    return error_m


@kernel
def state_at(body: Any, knots: Array, time_s: float) -> State:
    """A body's TEME state, in m and m/s."""
    return state_of(orbit_at(body, knots, time_s))


@kernel
def relative_at(first: Any, second: Any, knots: Array, time_s: float) -> State:
    """The second body's state less the first's."""
    a, b = state_at(first, knots, time_s), state_at(second, knots, time_s)
    return b[0] - a[0], b[1] - a[1], b[2] - a[2], b[3] - a[3], b[4] - a[4], b[5] - a[5]
