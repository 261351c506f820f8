"""The risk after one along-track impulse, over a grid of burn times and sizes.

The satellite's state at a gate is a smooth function of the burn's size. So each time is flown for a few sizes,
and a polynomial through those gives the rest.
"""

import numpy as np
from scipy.interpolate import BarycentricInterpolator

from debrisgui.conjunction.plane import PrincipalForm, own_closest_approach, plane_form
from debrisgui.numeric import Array, dense
from debrisgui.orbits.burns import NO_BURNS, Burns
from debrisgui.orbits.frames import rotate_state
from debrisgui.orbits.kepler import shared_axes, to_elements
from debrisgui.planning.constraint_points import ConstraintPoints
from debrisgui.planning.problem import Problem

_NODES = np.cos(np.pi * np.arange(5) / 4)
_TIMES_AT_ONCE = 20


def _form(points: ConstraintPoints, satellite: Array, reach_s: float) -> PrincipalForm:
    if not points.planar:
        return points.form_for(satellite)
    axes, states = shared_axes(points.satellite[0], points.debris[0]), satellite.reshape(-1, 6)
    own, other = (to_elements(dense(rotate_state(axes, each))) for each in (states, points.debris))
    relative = rotate_state(axes.T, own_closest_approach(own, np.repeat(other, len(own), axis=0), reach_s)[1])
    return plane_form(relative[:, :3], relative[:, 3:], points.covariance_m2, points.radius_m)


def risk_map(problem: Problem, times_s: Array, sizes_m_s: Array) -> Array:
    """The summed risk (times × sizes). The moments are those of the unmaneuvered flight."""
    vehicle, all_points = problem.evaluator.vehicle, problem.constraint_points(NO_BURNS)
    nodes_m_s = _NODES * np.abs(sizes_m_s).max()
    weights = BarycentricInterpolator(nodes_m_s, np.eye(len(_NODES)), rng=0)(sizes_m_s)
    point_times_s = np.concatenate([points.times_s for points in all_points])
    risks = []
    for chunk_s in np.array_split(times_s, max(len(times_s) // _TIMES_AT_ONCE, 1)):
        dv = np.einsum("tk,n,a->tnka", np.eye(len(chunk_s)), nodes_m_s, [0.0, 1.0, 0.0]).reshape(-1, len(chunk_s), 3)
        burns = problem.flown.with_dv(np.tile(problem.flown.dv_rtn_m_s, (len(dv), 1, 1))) + Burns(
            chunk_s, 0 * chunk_s, dv
        )
        from_s = min(chunk_s[0], point_times_s.min())
        first = vehicle.states(np.array([from_s]), problem.flown)[0]
        flown = vehicle.dynamics.propagate(np.tile(first, (len(dv), 1)), from_s, point_times_s, burns)
        by_points = np.split(
            flown.reshape(len(point_times_s), len(chunk_s), len(_NODES), 6),
            np.cumsum([len(each.times_s) for each in all_points])[:-1],
        )
        total = np.zeros((len(chunk_s), len(sizes_m_s)))
        for points, states in zip(all_points, by_points, strict=True):
            form = _form(points, np.moveaxis(weights @ states, 0, 2), problem.threats[0].period_s / 4)
            total += problem.model.risk(form).reshape(*total.shape, -1).max(axis=2)
        risks.append(total)
    return np.concatenate(risks)
