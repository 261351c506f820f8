"""Linearise the two orbits about the likeliest errors that bring them together, not about their means.

The mean states may be tens of kilometres from where a collision would happen, and a straight line through
them then misplaces a thin covariance by many of its own widths.
"""

import math
from typing import NamedTuple

import numpy as np

from debrisgui.common.numeric import Array, Indices, dense, kernel, norm
from debrisgui.conjunction.plane import PrincipalForm, own_closest_approach
from debrisgui.orbits.constants import EARTH_RADIUS_M
from debrisgui.risk.clearance import nearest_point
from debrisgui.risk.gaussian import log_pc
from debrisgui.uncertainty.orbit_pair import OrbitPair, displace, linearise
from debrisgui.uncertainty.relative import REACH_ORBITS

_ITERATIONS = 25
FAR = 1e3  # a clearance at which nothing counts


class DesignPoints(NamedTuple):
    """Each row's time, likeliest errors, relative state there with its slopes, and straight-line model."""

    times_s: Array
    errors: Array
    states: Array
    slopes: Array
    form: PrincipalForm
    clearance: Array

    @property
    def pc(self) -> Array:
        """For fast passes, the 2D Pc taken at the design point (after Hall 2021)."""
        return np.where(self.clearance < FAR, np.exp(log_pc(self.form)[0]), 0.0)


@kernel
def _principal_axes(slopes: Array, count: int, axes: Array, spread: Array, sigma_m: Array) -> None:
    """Turn the first `count` rows of `axes` until the errors along them are independent, thinnest first.

    One-sided Jacobi rotations (Hestenes 1958) of `spread` = axes · slopes, whose row lengths are the deviations.
    """
    for row in range(3):
        for error in range(12):
            spread[row, error] = 0.0
            for axis in range(3):
                spread[row, error] += axes[row, axis] * slopes[axis, error]
    for _ in range(12):
        turned = False
        for p in range(count):
            for q in range(p + 1, count):
                pp, qq, pq = 0.0, 0.0, 0.0
                for error in range(12):
                    pp, qq = pp + spread[p, error] ** 2, qq + spread[q, error] ** 2
                    pq += spread[p, error] * spread[q, error]
                if pq * pq <= 1e-20 * pp * qq and pp <= qq:
                    continue
                angle, turned = 0.5 * math.atan2(2 * pq, qq - pp), True
                cosine, sine = math.cos(angle), math.sin(angle)
                for rows in (spread, axes):
                    for column in range(rows.shape[1]):
                        a, b = rows[p, column], rows[q, column]
                        rows[p, column], rows[q, column] = cosine * a - sine * b, sine * a + cosine * b
        if not turned:
            break
    for row in range(3):
        variance_m2 = 1e-12
        for error in range(12):
            variance_m2 += spread[row, error] ** 2
        sigma_m[row] = math.sqrt(variance_m2) if row < count else math.inf


@kernel
def _plane_axes(state: Array, axes: Array) -> None:
    """Write orthonormal rows, the last along the relative velocity (Duff et al. 2017)."""
    speed_m_s = math.sqrt(state[3] ** 2 + state[4] ** 2 + state[5] ** 2)
    x, y, z = state[3] / speed_m_s, state[4] / speed_m_s, state[5] / speed_m_s
    sign = math.copysign(1.0, z)
    a = -1 / (sign + z)
    axes[0, 0], axes[0, 1], axes[0, 2] = 1 + sign * x * x * a, sign * x * y * a, -sign * x
    axes[1, 0], axes[1, 1], axes[1, 2] = x * y * a, sign + y * y * a, -y
    axes[2, 0], axes[2, 1], axes[2, 2] = x, y, z


@kernel
def _converge(elements: Array, spread: Array, pairs: Indices, planar: bool, out: DesignPoints) -> None:
    """Gauss-Newton steps z ← −m Jᵀ∇m, where m is the clearance of the model that is linear about z.

    This is the iteration of Hasofer and Lind (1974). On a plane, the time follows the closest approach.
    """
    moved, along, gradient = np.empty((2, 6)), np.empty((3, 12)), np.empty(3)
    for row in range(len(pairs)):
        pair = OrbitPair(elements[pairs[row]], spread[pairs[row]], out.form.radius_m[row])
        errors, state, slopes = out.errors[row], out.states[row], out.slopes[row]
        miss_m, sigma_m, axes = out.form.miss_m[row], out.form.sigma_m[row], out.form.axes[row]
        for _ in range(_ITERATIONS):
            if planar:
                displace(pair, errors, moved)
                out.times_s[row] = own_closest_approach(moved[:1], moved[1:], REACH_ORBITS)[0][0]
            linearise(pair, errors, out.times_s[row], state, slopes)
            if not math.isfinite(slopes.sum()):  # the errors have left Earth orbit, so the two cannot meet
                state[:], slopes[:], miss_m[:], sigma_m[:], out.clearance[row] = 1.0, 1.0, FAR, 1.0, FAR
                break
            if planar:
                _plane_axes(state, axes)
            _principal_axes(slopes, 2 if planar else 3, axes, along, sigma_m)
            # While the pair is still far apart, the line is only good to the orbits' sag over that distance.
            sag_m = (state[0] ** 2 + state[1] ** 2 + state[2] ** 2) / EARTH_RADIUS_M
            for axis in range(2 if planar else 3):
                sigma_m[axis] = math.hypot(sigma_m[axis], sag_m)
                miss_m[axis] = axes[axis, 0] * state[0] + axes[axis, 1] * state[1] + axes[axis, 2] * state[2]
                for error in range(12):
                    miss_m[axis] -= along[axis, error] * errors[error]
            out.clearance[row] = min(nearest_point(miss_m, sigma_m, pair.radius_m, gradient), FAR)
            step2, size2 = 0.0, 0.0
            for error in range(12):
                pull = along[0, error] * gradient[0] + along[1, error] * gradient[1] + along[2, error] * gradient[2]
                better = -max(out.clearance[row], 0.0) * pull
                step2, size2, errors[error] = step2 + (better - errors[error]) ** 2, size2 + better**2, better
            if step2 < 1e-6 * (1 + size2 * (not planar)):
                break


def _design_points(
    elements: Array, spread: Array, pairs: Indices, radii_m: Array, times_s: Array, planar: bool
) -> DesignPoints:
    count = len(pairs)
    form = PrincipalForm(np.zeros((count, 3)), np.ones((count, 3)), dense(radii_m), np.tile(np.eye(3), (count, 1, 1)))
    out = DesignPoints(
        np.array(times_s), np.zeros((count, 12)), np.empty((count, 6)), np.empty((count, 6, 12)), form, np.empty(count)
    )
    _converge(dense(elements), dense(spread), pairs, planar, out)
    return out


def at_instants(pair: OrbitPair, times_s: Array) -> DesignPoints:
    """The likeliest way for the pair to be together at each time."""
    rows, radii_m = np.zeros(len(times_s), np.intp), np.full(len(times_s), pair.radius_m)
    points = _design_points(pair.elements[None], pair.spread[None], rows, radii_m, times_s, planar=False)
    # Where the pair has not been brought together, the line says nothing.
    points.clearance[norm(points.states[:, :3]) > 2 * pair.radius_m + 100] = FAR
    return points


def likeliest_collisions(elements: Array, spread: Array, radii_m: Array) -> DesignPoints:
    """For each fast pass, as in `OrbitPairs`: when a collision is likeliest, and the encounter plane there."""
    return _design_points(elements, spread, np.arange(len(radii_m)), radii_m, np.zeros(len(radii_m)), planar=True)
