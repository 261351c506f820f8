"""What a plan's burns do to the orbit."""

import math
from typing import NamedTuple

import numpy as np

from debrisgui.analysis.result import Replay, burn_arrays
from debrisgui.numeric import Array, apply, norm, transposed
from debrisgui.orbits.constants import DAY_S, MU_M3_S2
from debrisgui.orbits.frames import rtn_axes
from debrisgui.orbits.kepler import period_s, semi_major_axis_m

_PIECES_PER_ORBIT = 48  # a long burn is summed as impulses


class OrbitChange(NamedTuple):
    """The change of the semi-major axis and of the orbit's plane, and the drift ahead that the first one causes."""

    semi_major_axis_m: float
    plane_rad: float
    drift_m_per_day: float


def orbit_change(replay: Replay) -> OrbitChange:
    """By Gauss's equations: Δa = (2a²/μ) Σ v·Δv, Δh = Σ r × Δv, and a drift of −(3/2) n Δa.

    The elements of the two flights cannot just be subtracted: J2 ripples them by more than a small burn changes them.
    """
    burns, state = burn_arrays(replay.burns, replay.epoch), replay.coast.states[0]
    orbit_s, energy, turn = period_s(state), 0.0, np.zeros(3)
    for start_s, duration_s, dv_rtn_m_s in zip(burns.start_s, burns.duration_s, burns.dv_rtn_m_s, strict=True):
        pieces = 1 + int(_PIECES_PER_ORBIT * duration_s / orbit_s)
        states = replay.flown.at(start_s + duration_s * (np.arange(pieces) + 0.5) / pieces)
        axes = rtn_axes(states)
        dv_m_s = apply(transposed(axes), np.tile(dv_rtn_m_s / pieces, (pieces, 1)))
        energy += float(np.sum(states[:, 3:] * dv_m_s))
        turn += np.cross(states[:, :3], dv_rtn_m_s[2] / pieces * axes[:, 2]).sum(axis=0)
    delta_a_m = 2 * semi_major_axis_m(state) ** 2 / MU_M3_S2 * energy
    plane_rad = float(norm(turn) / norm(np.cross(state[:3], state[3:])))
    return OrbitChange(delta_a_m, plane_rad, -1.5 * math.tau / orbit_s * delta_a_m * DAY_S)


def drift_rtn_m(replay: Replay, times_s: Array) -> Array:
    """How far the burns have moved the satellite from its unburned place: up, ahead and across.

    The last two are measured round the Earth, so that a long drift along the orbit does not look like a descent.
    """
    coast, flown = replay.coast.at(times_s), replay.flown.at(times_s)
    radius_m, moved_radius_m = norm(coast[:, :3]), norm(flown[:, :3])
    radial_m, along_m, cross_m = apply(rtn_axes(coast), flown[:, :3]).T
    ahead_rad, across_rad = np.unwrap(np.arctan2(along_m, radial_m)), np.arcsin(cross_m / moved_radius_m)
    return np.column_stack([moved_radius_m - radius_m, radius_m * ahead_rad, radius_m * across_rad])
