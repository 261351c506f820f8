"""Linearise the two orbits about the likeliest errors that bring them together, not about their means.

The mean states may be tens of kilometres from where a collision would happen, and a straight line through
them then misplaces a thin covariance by many of its own widths.
"""

from typing import NamedTuple

import numpy as np

from debrisgui.conjunction.plane import PrincipalForm, instant_form, own_closest_approach, plane_form
from debrisgui.numeric import Array, apply, dense, norm, transposed
from debrisgui.orbits.constants import EARTH_RADIUS_M
from debrisgui.risk.clearance import signed_clearance
from debrisgui.risk.gaussian import log_pc
from debrisgui.uncertainty.orbit_pair import OrbitPair, displace, linearise

_ITERATIONS = 25
FAR = 1e3  # a clearance at which nothing counts


class Linearised(NamedTuple):
    """At each time: the design point, the relative state there and its slopes, and the straight-line model."""

    errors: Array
    states: Array
    slopes: Array
    form: PrincipalForm
    clearance: Array


def _step(pair: OrbitPair, errors: Array, times_s: Array, planar: bool) -> Linearised:
    """One Gauss-Newton step. A time at which the orbits cannot meet gets a clearance of `FAR`."""
    states, slopes = linearise(pair, dense(errors), dense(times_s))
    lost = ~np.isfinite(slopes).all(axis=(1, 2))
    states[lost], slopes[lost] = 1.0, np.eye(6, 12)
    position = slopes[:, :3]
    mean_m, covariance_m2 = states[:, :3] - apply(position, errors), position @ transposed(position)
    # While the pair is still far apart, the line is only good to the orbits' sag over that distance.
    sag_m = np.sum(states[:, :3] ** 2, axis=1) / EARTH_RADIUS_M
    covariance_m2 = covariance_m2 + sag_m[:, None, None] ** 2 * np.eye(3)
    if planar:
        form = plane_form(mean_m, states[:, 3:], covariance_m2, pair.radius_m)
    else:
        form = instant_form(mean_m, covariance_m2, pair.radius_m)
    clearance, gradient = signed_clearance(form)
    better = -np.clip(clearance, 0.0, FAR)[:, None] * apply(transposed(form.axes @ position), gradient)
    better[lost] = errors[lost]
    return Linearised(better, states, slopes, form, np.where(lost, FAR, np.minimum(clearance, FAR)))


def at_instants(pair: OrbitPair, times_s: Array) -> Linearised:
    errors: Array = np.zeros((len(times_s), 12))
    moving = np.arange(len(times_s))
    for _ in range(_ITERATIONS):
        better = _step(pair, errors[moving], times_s[moving], planar=False).errors
        settled = norm(better - errors[moving]) < 1e-3 * (1 + norm(better))
        errors[moving], moving = better, moving[~settled]
        if not len(moving):
            break
    step = _step(pair, errors, times_s, planar=False)
    # Where the pair has not been brought together, the line says nothing.
    step.clearance[norm(step.states[:, :3]) > 2 * pair.radius_m + 100] = FAR
    return step


def peak_overlap(pair: OrbitPair, reach_s: float) -> tuple[float, float]:
    """For a fast pass: when a collision is likeliest, and the 2D Pc taken there (after Hall 2021)."""
    errors: Array = np.zeros((1, 12))
    elements = np.empty((2, 6))
    for _ in range(_ITERATIONS):
        displace(pair, dense(errors[0]), elements)
        time_s = np.nan_to_num(own_closest_approach(elements[:1], elements[1:], reach_s)[0])
        step = _step(pair, errors, time_s, planar=True)
        moved, errors = np.abs(step.errors - errors).max(), step.errors
        if moved < 1e-3:
            break
    return float(time_s[0]), float(np.exp(log_pc(step.form)[0][0])) * bool(step.clearance[0] < FAR)
