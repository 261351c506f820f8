"""Find the smallest along-track burns by which the other object would undo a plan."""

import math
from collections.abc import Callable
from datetime import datetime
from functools import partial

import numpy as np
from scipy.linalg import null_space
from scipy.optimize import brentq, minimize_scalar

from debrisgui.assessment.table import assess_one
from debrisgui.avoidance.resolve import with_other_burns
from debrisgui.common.numeric import Array, norm
from debrisgui.common.times import after, seconds_between
from debrisgui.conjunction.model import Conjunction
from debrisgui.conjunction.plane import plane_form
from debrisgui.domain.burn import Burn
from debrisgui.domain.coordination import MOST_UNDOING_M_S, UndoingBurn
from debrisgui.domain.figures import Assessment, Geometry
from debrisgui.domain.settings import Settings
from debrisgui.orbits.constants import DAY_S
from debrisgui.orbits.dynamics import Dynamics, true_pole
from debrisgui.orbits.frames import rtn_axes
from debrisgui.orbits.kepler import period_s
from debrisgui.risk import RISK_MODELS

_LONGEST_LEAD_S = 7 * DAY_S
_TIMES_PER_ORBIT = 48
_HALVINGS = 20
_MOST_CONFIRMED = 4
_TOLERANCE = 0.005


def _shifts_per_m_s(conjunction: Conjunction, times_s: Array) -> Array:
    """Return how far 1 m/s along the other object's track, at each time from TCA, moves it at TCA, in EME2000."""
    dynamics = Dynamics(pole=true_pole(conjunction.tca.date()))
    states, transitions = dynamics.transition(conjunction.secondary.state, 0.0, times_s)
    impulses = np.zeros((len(times_s), 6, 1))
    impulses[:, 3:, 0] = [rtn_axes(state)[1] for state in states]
    return np.asarray(np.linalg.solve(transitions, impulses)[:, :3, 0])


def _pcs(geometry: Geometry, shifts_rtn_m: Array) -> Array:
    """Return the 2D Pc with each shift added to the miss."""
    velocities, covariances = (
        np.array([figure] * len(shifts_rtn_m)) for figure in (geometry.velocity_rtn_m_s, geometry.covariance_rtn_m2)
    )
    form = plane_form(geometry.miss_rtn_m + shifts_rtn_m, velocities, covariances, geometry.radius_m)
    return RISK_MODELS["gaussian"].risk(form)


def _worst_sizes_m_s(geometry: Geometry, shifts_rtn_m: Array) -> Array:
    """Return the signed multiple of each shift at which the miss is fewest σ from the hard body."""
    plane = null_space([geometry.velocity_rtn_m_s])
    blurred_m2 = plane.T @ geometry.covariance_rtn_m2 @ plane + np.eye(2) * geometry.radius_m**2 / 4
    weighted = shifts_rtn_m @ plane @ np.linalg.inv(blurred_m2) @ plane.T
    sizes_m_s = -(weighted @ geometry.miss_rtn_m) / (weighted * shifts_rtn_m).sum(axis=1)
    return np.asarray(np.clip(sizes_m_s, -MOST_UNDOING_M_S, MOST_UNDOING_M_S))


def _least_sizes_m_s(geometry: Geometry, shifts_rtn_m: Array, worst_m_s: Array, pc: float) -> Array:
    """Return the least multiple of each shift that reaches a Pc, which has one peak on the way to `worst_m_s`."""
    low, high = np.zeros(len(worst_m_s)), worst_m_s
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        is_enough = _pcs(geometry, shifts_rtn_m * middle[:, None]) >= pc
        low, high = np.where(is_enough, low, middle), np.where(is_enough, middle, high)
    return high


def _confirmed_m_s(assess: Callable[[float], Assessment], linear_m_s: float, pc: float) -> float | None:
    """Correct a linear estimate by assessing the burn itself. Return None if no burn at its time reaches the Pc."""

    def excess(dv_m_s: float) -> float:
        return (assess(dv_m_s).pc or 0.0) - pc

    def clearance(dv_m_s: float) -> float:
        return risks.clearance if (risks := assess(dv_m_s).governing) else math.inf

    low_m_s, high_m_s = linear_m_s * (1 - _TOLERANCE), linear_m_s * (1 + _TOLERANCE)
    if excess(high_m_s) < 0:
        span_m_s = min(0.0, 3 * linear_m_s), max(0.0, 3 * linear_m_s)
        high_m_s = minimize_scalar(clearance, bounds=span_m_s, options={"xatol": abs(linear_m_s) * _TOLERANCE}).x
    elif excess(low_m_s) < 0:
        return linear_m_s
    return float(brentq(excess, 0.0, high_m_s, rtol=_TOLERANCE)) if excess(0.0) < 0 <= excess(high_m_s) else None


def undoing_burns(row: Assessment, settings: Settings, earliest: datetime, pc: float) -> list[UndoingBurn] | None:
    """Find the smallest prograde and retrograde impulse of the other object that raise a fast encounter's Pc.

    Every time is tried with the miss linear in the burn. The best are then propagated and assessed in full.

    Args:
        row: The encounter after the satellite's burns, with a Pc under `pc`.
        settings: The settings that it was assessed with.
        earliest: The time from which the other object could burn.
        pc: The Pc to reach.

    Returns:
        One burn for each direction that can reach it, or None if there seemed to be one and none was confirmed.
    """
    conjunction, geometry = row.along_orbits or row.conjunction, row.geometry("gaussian")
    assert geometry
    other = conjunction.secondary.state
    lead_s = min(max(seconds_between(earliest, conjunction.tca), 1.0), _LONGEST_LEAD_S)
    times_s = np.linspace(-lead_s, 0.0, math.ceil(lead_s / period_s(other) * _TIMES_PER_ORBIT), endpoint=False)
    shifts_m = _shifts_per_m_s(conjunction, times_s)
    shifts_rtn_m = -shifts_m @ rtn_axes(conjunction.primary.state).T  # the miss is from the other object
    worst_m_s, found = _worst_sizes_m_s(geometry, shifts_rtn_m), []
    reaches = _pcs(geometry, shifts_rtn_m * worst_m_s[:, None]) >= pc

    def assess(start: datetime, dv_m_s: float) -> Assessment:
        return assess_one(with_other_burns(conjunction, [Burn(start=start, dv_rtn_m_s=(0, dv_m_s, 0))]), settings)

    for sign in (1, -1):
        if not len(places := np.flatnonzero(reaches & (sign * worst_m_s > 0))):
            continue
        sizes_m_s = _least_sizes_m_s(geometry, shifts_rtn_m[places], worst_m_s[places], pc)
        for best in np.abs(sizes_m_s).argsort()[:_MOST_CONFIRMED]:
            start = after(conjunction.tca, float(times_s[places[best]]))
            if dv_m_s := _confirmed_m_s(partial(assess, start), float(sizes_m_s[best]), pc):
                higher_m, ahead_m, _ = (rtn_axes(other) @ shifts_m[places[best]] * dv_m_s).tolist()
                later_s = -ahead_m / float(norm(other[3:]))
                found.append(UndoingBurn(start=start, dv_m_s=dv_m_s, pc=pc, later_s=later_s, higher_m=higher_m))
                break
    return found if found or not reaches.any() else None
