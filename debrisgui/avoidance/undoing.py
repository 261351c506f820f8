"""Find the smallest along-track burns by which the other object would undo a plan."""

import math
from datetime import datetime

import numpy as np
from scipy.linalg import null_space

from debrisgui.common.numeric import Array, norm
from debrisgui.common.times import after, seconds_between
from debrisgui.conjunction.plane import plane_form
from debrisgui.domain.coordination import MOST_UNDOING_M_S, UndoingBurn
from debrisgui.domain.figures import Assessment, Geometry
from debrisgui.orbits.constants import DAY_S
from debrisgui.orbits.dynamics import Dynamics, true_pole
from debrisgui.orbits.frames import rtn_axes
from debrisgui.orbits.kepler import period_s
from debrisgui.risk import RISK_MODELS

_LONGEST_LEAD_S = 7 * DAY_S
_TIMES_PER_ORBIT = 48
_HALVINGS = 20


def _shifts_per_m_s(row: Assessment, times_s: Array) -> Array:
    """Return how far 1 m/s along the other object's track, at each time from TCA, moves it at TCA, in EME2000."""
    dynamics = Dynamics(pole=true_pole(row.conjunction.tca.date()))
    states, transitions = dynamics.transition(row.conjunction.secondary.state, 0.0, times_s)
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


def undoing_burns(row: Assessment, earliest: datetime, pc: float) -> list[UndoingBurn]:
    """Find the smallest prograde and retrograde impulse of the other object that raise a fast encounter's Pc.

    The miss is linear in a small burn, and the Pc has one peak along that line, so each time needs one bisection.

    Args:
        row: The encounter after the satellite's burns, with a Pc under `pc`.
        earliest: The time from which the other object could burn.
        pc: The Pc to reach.

    Returns:
        One burn for each direction that can reach it.
    """
    conjunction, geometry = row.conjunction, row.geometry("gaussian")
    assert geometry
    other = conjunction.secondary.state
    lead_s = min(max(seconds_between(earliest, conjunction.tca), 1.0), _LONGEST_LEAD_S)
    times_s = np.linspace(-lead_s, 0.0, math.ceil(lead_s / period_s(other) * _TIMES_PER_ORBIT), endpoint=False)
    shifts_m = _shifts_per_m_s(row, times_s)
    shifts_rtn_m = -shifts_m @ rtn_axes(conjunction.primary.state).T  # the miss is from the other object
    worst_m_s, found = _worst_sizes_m_s(geometry, shifts_rtn_m), []
    reaches = _pcs(geometry, shifts_rtn_m * worst_m_s[:, None]) >= pc
    for sign in (1, -1):
        if not len(places := np.flatnonzero(reaches & (sign * worst_m_s > 0))):
            continue
        low, high = np.zeros(len(places)), worst_m_s[places]
        for _ in range(_HALVINGS):
            middle = (low + high) / 2
            is_enough = _pcs(geometry, shifts_rtn_m[places] * middle[:, None]) >= pc
            low, high = np.where(is_enough, low, middle), np.where(is_enough, middle, high)
        least = int(np.abs(high).argmin())
        higher_m, ahead_m, _ = rtn_axes(other) @ shifts_m[places[least]] * high[least]
        found.append(
            UndoingBurn(
                start=after(conjunction.tca, float(times_s[places[least]])),
                dv_m_s=float(high[least]),
                pc=pc,
                later_s=float(-ahead_m / norm(other[3:])),
                higher_m=float(higher_m),
            )
        )
    return found
