"""Where other orbits cross a tube round a primary's: every approach that a change of its timing could create."""

import math

import numpy as np

from debrisgui.common.numeric import Array, dense, kernel
from debrisgui.conjunction.search.flights import Bodies, state_at
from debrisgui.conjunction.search.sweep import Part, minima_in, windows_of

_ROUNDS = 4
_SAME_S = 120.0
_COPLANAR_SINE = 0.05  # more than that of any two planes whose crossing the filters cannot time


@kernel
def _crossings(bodies: Bodies, knots: Array, rows: Array, off_m: float) -> Array:
    """From rows of two bodies and a time for each: the other body, the two times, and the two states there.

    If the times differ, they are moved to where the paths are nearest, by Gauss-Newton steps on r₁ + a v₁ = r₂ + b v₂.
    """
    found, count = np.empty((len(rows), 15)), 0
    for row in range(len(rows)):
        first, second, own_s, other_s = bodies[int(rows[row, 0])], bodies[int(rows[row, 1])], rows[row, 2], rows[row, 3]
        for _ in range(_ROUNDS):
            a, b = state_at(first, knots, own_s), state_at(second, knots, other_s)
            x, y, z = b[0] - a[0], b[1] - a[1], b[2] - a[2]
            aa, bb, ab = (
                a[3] ** 2 + a[4] ** 2 + a[5] ** 2,
                b[3] ** 2 + b[4] ** 2 + b[5] ** 2,
                a[3] * b[3] + a[4] * b[4] + a[5] * b[5],
            )
            ax, bx = a[3] * x + a[4] * y + a[5] * z, b[3] * x + b[4] * y + b[5] * z
            own_step_s, other_step_s = (
                (ax * bb - bx * ab) / (aa * bb - ab * ab),
                (ax * ab - bx * aa) / (aa * bb - ab * ab),
            )
            is_timed = rows[row, 2] != rows[row, 3]
            if not is_timed or max(abs(own_step_s), abs(other_step_s)) < 0.3:
                apart_m = math.sqrt(max(x * x + y * y + z * z - own_step_s * ax + other_step_s * bx, 0.0))
                if other_s <= second.until_s and (not is_timed or apart_m <= off_m + second.error_m):
                    found[count, 0], found[count, 1], found[count, 2] = rows[row, 1], own_s, other_s
                    for axis in range(6):
                        found[count, 3 + axis], found[count, 9 + axis] = a[axis], b[axis]
                    count += 1
                break
            own_s, other_s = own_s + own_step_s, other_s + other_step_s
    return found[:count]


def crossings_of(part: Part) -> Array:
    """A row for each crossing of a part's tube: the other body, when each of the two is there, and their states.

    Nearly coplanar orbits have no one crossing. Their rows are their closest approaches, within as much as a drift
    along the tube can move a head-on pass.
    """
    assert part.tube is not None
    flights, windows, off_m = part.flights, windows_of(part), part.reach.radial_m + part.tube.off_m
    coplanar = np.isnan(windows[:, 4])
    minima = minima_in(flights, windows[coplanar], off_m + _COPLANAR_SINE * part.tube.along_m)
    rows = np.concatenate([windows[~coplanar][:, [0, 1, 4, 5]], minima[:, [0, 1, 3, 3]]])
    return _crossings(flights.bodies, flights.knots, dense(rows), off_m)


def distinct_crossings(rows: Array) -> Array:
    """Each once. A long tube meets one crossing from several segments."""
    rows = rows[np.lexsort((rows[:, 2], rows[:, 0]))]
    passages = np.cumsum((np.diff(rows[:, 0], prepend=-1) != 0) | (np.diff(rows[:, 2], prepend=-np.inf) > _SAME_S))
    order = np.lexsort((rows[:, 1], passages))
    is_new = (np.diff(passages[order], prepend=0) != 0) | (np.diff(rows[order, 1], prepend=-np.inf) > _SAME_S)
    return np.asarray(rows[order[is_new]])
