"""What a plan's burns do to the orbit."""

import math
from typing import NamedTuple

import numpy as np

from debrisgui.avoidance.attempt import Attempt
from debrisgui.avoidance.corridors import drift_m
from debrisgui.common.numeric import Array, apply, norm, transposed
from debrisgui.common.times import after
from debrisgui.domain.burn import burn_arrays
from debrisgui.domain.plan import Drift
from debrisgui.domain.replay import Replay
from debrisgui.orbits.atmosphere import BANDS
from debrisgui.orbits.constants import DAY_S, EARTH_RADIUS_M, MU_M3_S2
from debrisgui.orbits.dynamics import Dynamics, sample_times_s
from debrisgui.orbits.frames import ahead_rad, rotate_state, rtn_axes
from debrisgui.orbits.kepler import is_in_orbit, period_s, semi_major_axis_m, to_elements, to_states
from debrisgui.orbits.mean_orbit import mean_orbit

_PIECES_PER_ORBIT = 48  # a long burn is summed as impulses
_FALLING_M = 80e3  # below this altitude a satellite is falling, and has no mean orbit
_MOST_OF_LIFE = 0.9  # of the time to re-entry, beyond which the drift has no closed form


class OrbitChange(NamedTuple):
    """The change of the semi-major axis and of the orbit's plane, and the drift ahead that the first one causes."""

    semi_major_axis_m: float
    plane_rad: float
    drift_m_per_day: float


def orbit_change(replay: Replay) -> OrbitChange:
    """Apply Gauss's equations: Δa = (2a²/μ) Σ v·Δv, Δh = Σ r × Δv, and a drift of −(3/2) n Δa.

    Subtracting the two tracks' elements would not work: J2 varies them by more than a small burn does.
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
    """Return the satellite's displacement by the burns: radial, along-track and cross-track.

    The last two are arcs round the Earth, so that a long drift along the orbit does not look like a descent.
    """
    coast, maneuvered = replay.coast.at(times_s), replay.flown.at(times_s)
    radius_m, moved_radius_m = norm(coast[:, :3]), norm(maneuvered[:, :3])
    across_rad = np.arcsin(apply(rtn_axes(coast), maneuvered[:, :3])[:, 2] / moved_radius_m)
    return np.column_stack([moved_radius_m - radius_m, drift_m(maneuvered, coast), radius_m * across_rad])


def nodes_in_orbit(states: Array, above_m: float = -math.inf) -> int:
    """Count the states before the satellite leaves orbit or falls to `above_m`. The first always counts."""
    count = 1 + int(np.logical_and.accumulate(is_in_orbit(states[1:])).sum())
    return 1 + int(np.logical_and.accumulate(norm(states[1:count, :3]) > EARTH_RADIUS_M + above_m).sum())


def _drag_stretch(dynamics: Dynamics, size_m: float, elapsed_s: Array) -> Array:
    """Return the factor by which two circular orbits drift farther apart because the lower one decays faster.

    They sink by k = (Cd·A/m) ρ √(μa) / H scale heights a second, and the gap between them grows as 1 / (1 − kt).
    """
    altitude_km = (size_m - EARTH_RADIUS_M) / 1e3
    base_km, density_kg_m3, scale_km = BANDS[BANDS[:, 0] <= max(altitude_km, 0.0)][-1]
    density_kg_m3 *= math.exp((base_km - altitude_km) / scale_km)
    per_s = dynamics.cd_area_over_mass_m2_kg * density_kg_m3 * math.sqrt(MU_M3_S2 * size_m) / (1e3 * scale_km)
    sunk = np.clip(per_s * elapsed_s, 1e-12, _MOST_OF_LIFE)
    return np.asarray(-np.log1p(-sunk) / sunk)


def _coasting_drift_m(dynamics: Dynamics, maneuvered: Array, coast: Array, begun_m: float, span_s: float) -> Array:
    """Return the drift over the first and the last orbit of a coast, which hold its extremes. It starts at `begun_m`.

    Each state goes round its own ellipse at J2's secular rates (Vallado, section 9.6.1).
    """
    first_s = sample_times_s(coast, 0.0, min(period_s(coast), span_s))
    elapsed_s, states = np.append(first_s, span_s - first_s), np.array([maneuvered, coast])
    mean = mean_orbit(dynamics.about_pole(states), dynamics.j2)
    anomaly, perigee, node = mean.rates_rad_s()
    parting_s = elapsed_s * _drag_stretch(dynamics, mean.semi_major_axis_m[1], elapsed_s)
    parted_rad = (anomaly[0] - anomaly[1]) * parting_s
    turned_rad = (perigee[0] - perigee[1] + (node[0] - node[1]) * mean.cos_inclination[1]) * parting_s
    elements = np.repeat(to_elements(rotate_state(rtn_axes(coast), states))[:, None], len(elapsed_s), axis=1)
    elements[:, :, 5] += anomaly[1] * elapsed_s
    elements[0, :, 5] += parted_rad
    later_maneuvered, later_coast = np.split(to_states(elements.reshape(-1, 6)), 2)
    # The angle is known modulo whole turns, which the mean motion gives.
    roughly_rad = begun_m / norm(coast[:3]) + parted_rad
    angle_rad = roughly_rad + (ahead_rad(later_maneuvered, later_coast) - roughly_rad + math.pi) % math.tau - math.pi
    return np.asarray(norm(later_coast[:, :3]) * (angle_rad + turned_rad))


def drift_of(attempt: Attempt) -> Drift | None:
    """Return the largest along-track drift that the burns cause, until `keep_for` after the last TCA.

    Beyond the replay it is in closed form, unless it was all propagated for a drift limit. It ends where either
    orbit re-enters.
    """
    if not len(attempt.burns):
        return None
    run, limits = attempt.run, attempt.run.orbit_limits
    until_s = run.last_tca_s + run.resolved.timing.keep_for_s
    if limits and limits.corridors[0].kind == "drift":
        drifts_m = limits.changes(attempt.burns)[0]
    else:
        maneuvered, coast = attempt.replay.flown, attempt.replay.coast
        count = min(nodes_in_orbit(track.states, _FALLING_M) for track in (maneuvered, coast))
        drifts_m = drift_m(maneuvered.states[:count], coast.states[:count])
        if count < len(maneuvered.times_s) and maneuvered.times_s[count] <= until_s:
            until_s, later_m = float(maneuvered.times_s[count - 1]), drifts_m[:0]
        elif (span_s := until_s - maneuvered.times_s[-1]) > 0:
            dynamics = run.builder.vehicle.dynamics
            later_m = _coasting_drift_m(dynamics, maneuvered.states[-1], coast.states[-1], drifts_m[-1], span_s)
        else:
            drifts_m, later_m = (
                drifts_m[maneuvered.times_s[:count] <= until_s],
                drift_rtn_m(attempt.replay, np.array([until_s]))[:, 1],
            )
        drifts_m = np.append(drifts_m, later_m)
    drifts_m = np.nan_to_num(drifts_m)  # burns that end the orbit have a blocker of their own
    return Drift(along_m=drifts_m[np.abs(drifts_m).argmax()], until=after(run.builder.epoch, until_s))
