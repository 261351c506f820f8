"""The compiled integrator: explicit Runge-Kutta steps, for many orbits at once or for one.

Of many, each component is a row and each orbit a column ("lane"), so the inner loops become SIMD instructions. One
orbit is kept in registers instead. Both use the same forces.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.integrate import DOP853

from debrisgui.common.numeric import Array, Indices, dense, simd_kernel
from debrisgui.orbits.atmosphere import density_kg_m3
from debrisgui.orbits.constants import EARTH_RADIUS_M, EARTH_RATE_RAD_S, MU_M3_S2

_Vector = tuple[float, float, float]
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
def _gravity(x: float, y: float, z: float, j2: float) -> _Vector:
    """Two-body gravity and J2, in m/s² (Vallado, section 8.7.1).

    a = −μ/r³ · [x(1 + k(1 − 5z²/r²)), y(1 + k(1 − 5z²/r²)), z(1 + k(3 − 5z²/r²))], with k = 3/2 · J2 · (R/r)².
    """
    inverse_r = 1.0 / math.sqrt(x * x + y * y + z * z)
    inverse_r2 = inverse_r * inverse_r
    central = -MU_M3_S2 * inverse_r * inverse_r2
    oblate = 1.5 * j2 * EARTH_RADIUS_M**2 * inverse_r2
    equatorial = central * (1.0 + oblate * (1.0 - 5.0 * z * z * inverse_r2))
    return equatorial * x, equatorial * y, (equatorial + 2.0 * central * oblate) * z


@simd_kernel
def _drag(r: _Vector, v: _Vector, cd_area_over_mass: float) -> _Vector:
    """Drag in m/s², for air that turns with the Earth (Vallado, section 8.6.2).

    a = −½ · (Cd·A/m) · ρ · |w| w, with w = v − ω × r.
    """
    altitude_m = math.sqrt(r[0] ** 2 + r[1] ** 2 + r[2] ** 2) - EARTH_RADIUS_M
    wind_x, wind_y, wind_z = v[0] + EARTH_RATE_RAD_S * r[1], v[1] - EARTH_RATE_RAD_S * r[0], v[2]
    rate = -0.5 * cd_area_over_mass * density_kg_m3(altitude_m) * math.sqrt(wind_x**2 + wind_y**2 + wind_z**2)
    return rate * wind_x, rate * wind_y, rate * wind_z


@simd_kernel
def _from_rtn(position: _Vector, v: _Vector, rtn: _Vector) -> _Vector:
    """A vector that is given along an orbit's own RTN axes (RSW in Vallado, section 3.3.3), in inertial ones.

    R = r/|r|, N = (r × v)/|r × v| and T = N × R.
    """
    rx, ry, rz = position
    hx, hy, hz = ry * v[2] - rz * v[1], rz * v[0] - rx * v[2], rx * v[1] - ry * v[0]
    inverse_r = 1.0 / math.sqrt(rx * rx + ry * ry + rz * rz)
    inverse_h = 1.0 / math.sqrt(hx * hx + hy * hy + hz * hz)
    r, t, n = rtn[0] * inverse_r, rtn[1] * inverse_r * inverse_h, rtn[2] * inverse_h
    return (
        r * rx + t * (hy * rz - hz * ry) + n * hx,
        r * ry + t * (hz * rx - hx * rz) + n * hy,
        r * rz + t * (hx * ry - hy * rx) + n * hz,
    )


@simd_kernel
def _set_gravity(y: Array, j2: float, out: Array, stage: int, lanes: int) -> None:
    """Set each lane's acceleration at the stage to `_gravity`."""
    for i in range(lanes):
        out[stage, 0, i], out[stage, 1, i], out[stage, 2, i] = _gravity(y[0, i], y[1, i], y[2, i], j2)


@simd_kernel
def _add_drag(y: Array, cd_area_over_mass: float, out: Array, stage: int, lanes: int) -> None:
    """Add `_drag` to each lane's acceleration at the stage."""
    for i in range(lanes):
        drag = _drag((y[0, i], y[1, i], y[2, i]), (y[3, i], y[4, i], y[5, i]), cd_area_over_mass)
        out[stage, 0, i] += drag[0]
        out[stage, 1, i] += drag[1]
        out[stage, 2, i] += drag[2]


@simd_kernel
def _add_rtn(y: Array, rtn: Array, out: Array, stage: int, lanes: int) -> None:
    """Add to each lane an acceleration that is given along its own RTN axes: see `_from_rtn`."""
    for i in range(lanes):
        push = _from_rtn((y[0, i], y[1, i], y[2, i]), (y[3, i], y[4, i], y[5, i]), (rtn[0, i], rtn[1, i], rtn[2, i]))
        out[stage, 0, i] += push[0]
        out[stage, 1, i] += push[1]
        out[stage, 2, i] += push[2]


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
    """Propagate `states` (orbits × 6) through `times_s`, writing node k to `out[slots[k]]` unless that is -1.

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
                        _set_gravity(trial, j2, slopes, stage, lanes)
                        if cd_area_over_mass > 0.0:
                            _add_drag(trial, cd_area_over_mass, slopes, stage, lanes)
                        if thrusting:
                            _add_rtn(trial, control, slopes, stage, lanes)
                y, trial = trial, y


@simd_kernel
def _plus(vector: _Vector, scale: float, other: _Vector) -> _Vector:
    """vector + scale · other."""
    return vector[0] + scale * other[0], vector[1] + scale * other[1], vector[2] + scale * other[2]


@simd_kernel
def integrate_one(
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
    """`integrate` for one orbit. At stage s, r = r₀ + c h v₀ + h² Σ Āₛₖ aₖ and v = v₀ + h Σ Aₛₖ aₖ."""
    velocity, position, nodes = tableau
    stages = velocity.shape[1]
    slopes = np.zeros((stages, 3))
    r, v = (states[0, 0], states[0, 1], states[0, 2]), (states[0, 3], states[0, 4], states[0, 5])
    for node in range(len(times_s)):
        if slots[node] >= 0:
            for axis in range(3):
                out[slots[node], 0, axis], out[slots[node], 0, 3 + axis] = r[axis], v[axis]
        if node == len(times_s) - 1:
            break
        kick = kicks_rtn_m_s[node, 0, 0], kicks_rtn_m_s[node, 1, 0], kicks_rtn_m_s[node, 2, 0]
        thrust = thrust_rtn_m_s2[node, 0, 0], thrust_rtn_m_s2[node, 1, 0], thrust_rtn_m_s2[node, 2, 0]
        if kick != (0.0, 0.0, 0.0):
            v = _plus(v, 1.0, _from_rtn(r, v, kick))
        thrusting, span_s = thrust != (0.0, 0.0, 0.0), times_s[node + 1] - times_s[node]
        steps = math.ceil(abs(span_s) / step_s * (1 - 1e-12))
        h = span_s / max(steps, 1)
        for _ in range(steps):
            for stage in range(stages + 1):
                moved = sped = (0.0, 0.0, 0.0)
                for earlier in range(stage):
                    slope = slopes[earlier, 0], slopes[earlier, 1], slopes[earlier, 2]
                    moved = _plus(moved, position[stage, earlier], slope)
                    sped = _plus(sped, velocity[stage, earlier], slope)
                trial_r, trial_v = _plus(_plus(r, h * nodes[stage], v), h * h, moved), _plus(v, h, sped)
                if stage == stages:
                    r, v = trial_r, trial_v
                    break
                pull = _gravity(trial_r[0], trial_r[1], trial_r[2], j2)
                if cd_area_over_mass > 0.0:
                    pull = _plus(pull, 1.0, _drag(trial_r, trial_v, cd_area_over_mass))
                if thrusting:
                    pull = _plus(pull, 1.0, _from_rtn(trial_r, trial_v, thrust))
                slopes[stage, 0], slopes[stage, 1], slopes[stage, 2] = pull


@simd_kernel
def coast_each(
    states: Array, spans_s: Array, steps_s: Array, j2: float, cd_areas_over_mass: Array, tableau: Tableau
) -> Array:
    """Each of `states` (orbits × 6) after its own span, with its own step and drag, and no burn."""
    out, no_control, slots = np.empty((len(states), 6)), np.zeros((1, 3, 1)), np.array([-1, 0])
    one = np.empty((1, 1, 6))
    for i in range(len(states)):
        times_s, drag = np.array([0.0, spans_s[i]]), cd_areas_over_mass[i]
        integrate_one(states[i : i + 1], times_s, slots, no_control, no_control, steps_s[i], j2, drag, tableau, one)
        for row in range(6):
            out[i, row] = one[0, 0, row]
    return out
