"""Any orbit as a table of mean elements, which change so slowly that a few knots give every state between them.

That lets one compiled routine propagate deep-space element sets and maneuvered orbits. A row is a, and the equinoctial
k, h, q, p and λ, with a in Earth radii, and last a bound on the error of position next to that knot, in metres.
"""

import math

import numpy as np

from debrisgui.common.numeric import Array, kernel
from debrisgui.orbits.near_earth import KE, RADIUS_M, MeanOrbit, State, state_of

_Row = tuple[float, float, float, float, float, float]
_ROUNDS = 12
_LEAST_ERROR_M = 20.0


@kernel
def wrapped(angle: float) -> float:
    """The same angle, within half a turn of zero."""
    return angle - math.tau * math.floor(angle / math.tau + 0.5) if math.isfinite(angle) else math.nan


@kernel
def osculating(state: State) -> _Row:
    """The equinoctial elements of a state in m and m/s (Broucke and Cefola 1972)."""
    speed = RADIUS_M * KE / 60
    x, y, z = state[0] / RADIUS_M, state[1] / RADIUS_M, state[2] / RADIUS_M
    vx, vy, vz = state[3] / speed, state[4] / speed, state[5] / speed
    hx, hy, hz, r = y * vz - z * vy, z * vx - x * vz, x * vy - y * vx, math.sqrt(x * x + y * y + z * z)
    momentum = math.sqrt(hx * hx + hy * hy + hz * hz)
    p, q = hx / max(momentum + hz, 1e-12), -hy / max(momentum + hz, 1e-12)
    scale = 1 / (1 + p * p + q * q)
    along_f = scale * ((1 - p * p + q * q) * x + 2 * p * q * y - 2 * p * z)
    along_g = scale * (2 * p * q * x + (1 + p * p - q * q) * y + 2 * q * z)
    e_cos, e_sin = momentum**2 / r - 1, momentum * (x * vx + y * vy + z * vz) / r
    k, h = (e_cos * along_f + e_sin * along_g) / r, (e_cos * along_g - e_sin * along_f) / r
    beta = math.sqrt(1 - k * k - h * h)
    centre = 2 * math.atan2(e_sin, 1 + beta + e_cos) + beta * e_sin / (1 + e_cos)
    return momentum**2 / beta**2, k, h, q, p, math.atan2(along_g, along_f) - centre


@kernel
def _orbit_of(a: float, k: float, h: float, q: float, p: float, longitude: float) -> MeanOrbit:
    """Equinoctial elements as SGP4 takes them."""
    node = math.atan2(p, q)
    sin_n, cos_n = math.sin(node), math.cos(node)
    return MeanOrbit(a, k * cos_n + h * sin_n, h * cos_n - k * sin_n, 2 * math.atan(math.hypot(p, q)), node, longitude)


@kernel
def between_knots(knots: Array, first: int, count: int, place: float) -> MeanOrbit:
    """The orbit at a fractional `place` among the `count` knots from row `first`, by linear interpolation."""
    whole = min(max(int(place), 0), count - 2)
    row, after, before = first + whole, place - whole, 1 - (place - whole)
    return _orbit_of(
        before * knots[row, 0] + after * knots[row + 1, 0],
        before * knots[row, 1] + after * knots[row + 1, 1],
        before * knots[row, 2] + after * knots[row + 1, 2],
        before * knots[row, 3] + after * knots[row + 1, 3],
        before * knots[row, 4] + after * knots[row + 1, 4],
        before * knots[row, 5] + after * knots[row + 1, 5],
    )


@kernel
def _fit_knot(state: State, row: Array) -> float:
    """Write the mean elements that give a state, by x ← x + osc(state) − osc(state_of(x)). Returns the miss in m."""
    wanted, miss_m = osculating(state), math.inf
    for index in range(6):
        row[index] = wanted[index]
    for _ in range(_ROUNDS):
        trial = state_of(_orbit_of(row[0], row[1], row[2], row[3], row[4], row[5]))
        miss_m = math.sqrt((trial[0] - state[0]) ** 2 + (trial[1] - state[1]) ** 2 + (trial[2] - state[2]) ** 2)
        got = osculating(trial)
        for index in range(5):
            row[index] += wanted[index] - got[index]
        row[5] += wrapped(wanted[5] - got[5])
        if miss_m < 2.0:
            break
    return miss_m


@kernel
def _fit_knots(states: Array, step_s: float) -> Array:
    """The knots of even samples of an orbit, with each one's miss as its error. A sample that is NaN stays so."""
    knots, last = np.full((len(states), 7), np.nan), -1
    for index in range(len(states)):
        x, y, z, vx, vy, vz = states[index]
        if math.isnan(x):
            continue
        miss_m = _fit_knot((x, y, z, vx, vy, vz), knots[index])
        knots[index, 6] = miss_m if miss_m < math.inf else math.inf
        if last >= 0:
            expected = knots[last, 5] + KE * knots[last, 0] ** -1.5 * (index - last) * step_s / 60
            knots[index, 5] = expected + wrapped(knots[index, 5] - expected)
        last = index
    return knots


def fit_table(states: Array, step_s: float) -> Array:
    """The knots of three or more even samples of an orbit. Where samples are NaN, the knots coast across.

    A chord strays from a smooth curve by an eighth of the second difference, and from a step by all of it. The
    whole is allowed, times the most that a position moves for each element.
    """
    knots, places = _fit_knots(states, step_s), np.arange(len(states))
    known = np.flatnonzero(~np.isnan(states[:, 0]))
    if len(states) < 3 or not len(known) or not np.isfinite(knots[known]).all():
        return np.full((len(states), 7), np.inf)
    if len(known) < len(states):
        knots = np.column_stack([np.interp(places, known, column) for column in knots[known].T])
        knots[:, 5] += KE * knots[:, 0] ** -1.5 * step_s / 60 * (places - np.clip(places, known[0], known[-1]))
    bend, (size, k, h) = np.abs(np.diff(knots, 2, axis=0)).T, knots[2:, :3].T
    e = np.minimum(np.hypot(k, h), 0.9999)
    shares = np.sqrt((1 + e) / (1 - e)) * (bend[5] + 3 * (bend[1] + bend[2])) + 4 * (1 + e) * (bend[3] + bend[4])
    knots[:, 6] += _LEAST_ERROR_M + np.pad(RADIUS_M * (2 * bend[0] + size * shares), 1, "edge")
    return knots
