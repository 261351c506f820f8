"""The compiled integrator: one explicit Runge-Kutta kernel over many orbits at once.

Each component is a row and each orbit a column ("lane"), so the inner loops become SIMD instructions.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.integrate import DOP853

from debrisgui.numeric import Array, Indices, dense, simd_kernel
from debrisgui.orbits.atmosphere import density_kg_m3
from debrisgui.orbits.constants import EARTH_RADIUS_M, EARTH_RATE_RAD_S, MU_M3_S2

_LANES = 64  # the stages of this many orbits fit the first-level cache


class Tableau(NamedTuple):
    """A Butcher tableau in second-order form. The last row holds the weights of the whole step."""

    velocity: Array
    position: Array
    nodes: Array


def _second_order(stages: Array, weights: Array) -> Tableau:
    velocity = np.vstack([stages, weights])
    return Tableau(dense(velocity), dense(velocity @ stages), dense(velocity.sum(axis=1)))


TABLEAUS = {
    "rk4": _second_order(np.diag([0.5, 0.5, 1.0], -1), np.array([1, 2, 2, 1]) / 6),
    "rk8": _second_order(np.asarray(DOP853.A), np.asarray(DOP853.B)),
}


@simd_kernel
def _gravity(y: Array, j2: float, out: Array, stage: int, lanes: int) -> None:
    """Set the stage's acceleration to two-body gravity and J2, in m/s² (Vallado, section 8.7.1).

    a = −μ/r³ · [x(1 + k(1 − 5z²/r²)), y(1 + k(1 − 5z²/r²)), z(1 + k(3 − 5z²/r²))], with k = 3/2 · J2 · (R/r)².
    """
    for i in range(lanes):
        inverse_r = 1.0 / math.sqrt(y[0, i] ** 2 + y[1, i] ** 2 + y[2, i] ** 2)
        inverse_r2 = inverse_r * inverse_r
        central = -MU_M3_S2 * inverse_r * inverse_r2
        oblate = 1.5 * j2 * EARTH_RADIUS_M**2 * inverse_r2
        equatorial = central * (1.0 + oblate * (1.0 - 5.0 * y[2, i] ** 2 * inverse_r2))
        out[stage, 0, i] = equatorial * y[0, i]
        out[stage, 1, i] = equatorial * y[1, i]
        out[stage, 2, i] = (equatorial + 2.0 * central * oblate) * y[2, i]


@simd_kernel
def _add_drag(y: Array, cd_area_over_mass: float, out: Array, stage: int, lanes: int) -> None:
    """Add drag in m/s², for air that turns with the Earth (Vallado, section 8.6.2).

    a = −½ · (Cd·A/m) · ρ · |w| w, with w = v − ω × r.
    """
    for i in range(lanes):
        altitude_m = math.sqrt(y[0, i] ** 2 + y[1, i] ** 2 + y[2, i] ** 2) - EARTH_RADIUS_M
        wind_x = y[3, i] + EARTH_RATE_RAD_S * y[1, i]
        wind_y = y[4, i] - EARTH_RATE_RAD_S * y[0, i]
        wind_z = y[5, i]
        rate = -0.5 * cd_area_over_mass * density_kg_m3(altitude_m) * math.sqrt(wind_x**2 + wind_y**2 + wind_z**2)
        out[stage, 0, i] += rate * wind_x
        out[stage, 1, i] += rate * wind_y
        out[stage, 2, i] += rate * wind_z


@simd_kernel
def _add_rtn(y: Array, rtn: Array, out: Array, stage: int, lanes: int) -> None:
    """Add an acceleration given along each orbit's own RTN axes (RSW in Vallado, section 3.3.3).

    R = r/|r|, N = (r × v)/|r × v| and T = N × R.
    """
    for i in range(lanes):
        rx, ry, rz = y[0, i], y[1, i], y[2, i]
        hx, hy, hz = ry * y[5, i] - rz * y[4, i], rz * y[3, i] - rx * y[5, i], rx * y[4, i] - ry * y[3, i]
        inverse_r = 1.0 / math.sqrt(rx * rx + ry * ry + rz * rz)
        inverse_h = 1.0 / math.sqrt(hx * hx + hy * hy + hz * hz)
        r, t, n = rtn[0, i] * inverse_r, rtn[1, i] * inverse_r * inverse_h, rtn[2, i] * inverse_h
        out[stage, 0, i] += r * rx + t * (hy * rz - hz * ry) + n * hx
        out[stage, 1, i] += r * ry + t * (hz * rx - hx * rz) + n * hy
        out[stage, 2, i] += r * rz + t * (hx * ry - hy * rx) + n * hz


@simd_kernel
def _combine(slopes: Array, weights: Array, stage: int, scale: float, out: Array, row: int, lanes: int) -> None:
    """Add the weighted earlier stages to three rows of `out`."""
    for earlier in range(stage):
        weight = scale * weights[stage, earlier]
        if weight != 0.0:
            for i in range(lanes):
                out[row, i] += weight * slopes[earlier, 0, i]
                out[row + 1, i] += weight * slopes[earlier, 1, i]
                out[row + 2, i] += weight * slopes[earlier, 2, i]


@simd_kernel
def _load(controls: Array, segment: int, first: int, out: Array, lanes: int) -> bool:
    """Spread a segment's control over the lanes, and say whether any of it is non-zero."""
    active = False
    for axis in range(3):
        for i in range(lanes):
            out[axis, i] = controls[segment, axis, first + i if controls.shape[2] > 1 else 0]
            active |= bool(out[axis, i] != 0.0)
    return active


@simd_kernel
def integrate(
    states: Array,
    times_s: Array,
    slots: Indices,
    kicks_rtn_m_s: Array,
    thrust_rtn_m_s2: Array,
    step_s: float,
    j2: float,
    cd_area_over_mass: float,
    tableau: Tableau,
    out: Array,
) -> None:
    """Fly `states` (orbits × 6) through `times_s`, writing node k to `out[slots[k]]` unless that is -1.

    Each segment starts with its kick and holds its thrust; both are (segments × 3 × orbits, or × 1).
    """
    stages = tableau.velocity.shape[1]
    y, trial = np.zeros((6, _LANES)), np.zeros((6, _LANES))
    slopes, control = np.zeros((stages, 3, _LANES)), np.zeros((3, _LANES))
    for first in range(0, len(states), _LANES):
        lanes = min(_LANES, len(states) - first)
        for i in range(lanes):
            for row in range(6):
                y[row, i] = states[first + i, row]
        for node in range(len(times_s)):
            if slots[node] >= 0:
                for i in range(lanes):
                    for row in range(6):
                        out[slots[node], first + i, row] = y[row, i]
            if node == len(times_s) - 1:
                break
            if _load(kicks_rtn_m_s, node, first, control, lanes):
                slopes[0] = 0.0
                _add_rtn(y, control, slopes, 0, lanes)
                for row in range(3):
                    for i in range(lanes):
                        y[3 + row, i] += slopes[0, row, i]
            thrusting = _load(thrust_rtn_m_s2, node, first, control, lanes)
            span_s = times_s[node + 1] - times_s[node]
            steps = math.ceil(abs(span_s) / step_s * (1 - 1e-12))
            h = span_s / max(steps, 1)
            for _ in range(steps):
                for stage in range(stages + 1):
                    drift_s = h * tableau.nodes[stage]
                    for row in range(3):
                        for i in range(lanes):
                            trial[row, i] = y[row, i] + drift_s * y[3 + row, i]
                            trial[3 + row, i] = y[3 + row, i]
                    _combine(slopes, tableau.position, stage, h * h, trial, 0, lanes)
                    if thrusting or cd_area_over_mass > 0.0 or stage == stages:
                        _combine(slopes, tableau.velocity, stage, h, trial, 3, lanes)
                    if stage < stages:
                        _gravity(trial, j2, slopes, stage, lanes)
                        if cd_area_over_mass > 0.0:
                            _add_drag(trial, cd_area_over_mass, slopes, stage, lanes)
                        if thrusting:
                            _add_rtn(trial, control, slopes, stage, lanes)
                y, trial = trial, y
