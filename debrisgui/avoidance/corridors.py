"""Turn the settings that limit the orbit into corridors that a plan must stay in."""

from functools import partial

import numpy as np

from debrisgui.avoidance.resolve import Resolved
from debrisgui.common.errors import InputError
from debrisgui.common.numeric import Array, norm
from debrisgui.domain import units
from debrisgui.domain.timing import LONGEST_RUN_S, check_span
from debrisgui.orbits.constants import EARTH_RADIUS_M, EARTH_RATE_RAD_S
from debrisgui.orbits.dynamics import Dynamics, sample_times_s
from debrisgui.orbits.ephemeris.sources import trajectory_of
from debrisgui.orbits.frames import ahead_rad, longitudes_deg, rtn_axes
from debrisgui.orbits.kepler import period_s
from debrisgui.orbits.mean_orbit import mean_orbit
from debrisgui.planning.orbit_limits import Corridor, OrbitLimits
from debrisgui.planning.vehicle import Vehicle

_DECAYED_M = 100e3  # checking ends where the coasting satellite falls to this altitude
_GEO_PERIOD_SHARE = 0.02  # by which a geosynchronous period may differ from the sidereal day
_GEO_COS_INCLINATION = 0.5
# Half of the last digit that the findings print.
_ALTITUDE_RESOLUTION_M, _LONGITUDE_RESOLUTION_DEG = 0.5, 0.0005


def drift_m(maneuvered: Array, coast: Array) -> Array:
    """Return how far the maneuvered states are ahead of the coasting ones, as an arc round the Earth."""
    return np.asarray(norm(coast[:, :3]) * np.unwrap(ahead_rad(maneuvered, coast)))


def _band(band_km: tuple[float, float], coast: Array, dynamics: Dynamics) -> Corridor:
    def altitude_m(states: Array) -> Array:
        return mean_orbit(dynamics.about_pole(states), dynamics.j2).semi_major_axis_m - EARTH_RADIUS_M

    unburned_m = altitude_m(coast)
    return Corridor(
        "altitude",
        1e3 * band_km[0],
        1e3 * band_km[1],
        unburned_m,
        lambda maneuvered, _: altitude_m(maneuvered) - unburned_m,
        _ALTITUDE_RESOLUTION_M,
    )


def _within_half_turn(angles_deg: Array) -> Array:
    return (angles_deg + 180) % 360 - 180


def _box(box_deg: tuple[float, float], resolved: Resolved, times_s: Array, coast: Array) -> Corridor:
    """Build the longitude box, on the TLE or ephemeris if any: it includes lunisolar and tesseral perturbations."""
    satellite, epoch = resolved.planned[0].conjunction.primary, resolved.timing.epoch
    orbit_s, cos_inclination = period_s(satellite.state), rtn_axes(satellite.state)[2, 2]
    if abs(orbit_s * EARTH_RATE_RAD_S / (2 * np.pi) - 1) > _GEO_PERIOD_SHARE or cos_inclination < _GEO_COS_INCLINATION:
        raise InputError(
            f"A longitude box is for a satellite in GEO, but {satellite.label} goes round in {units.span(orbit_s)}, "
            f"at an inclination of {np.degrees(np.arccos(cos_inclination)):.0f}°. Clear maneuver.longitude_box_deg."
        )
    longitude_deg = partial(longitudes_deg, frame="EME2000", origin=epoch, times_s=times_s)
    unburned_deg = coast_deg = longitude_deg(coast)
    if satellite.sources:
        own_deg = longitudes_deg(trajectory_of(satellite.sources, epoch).at(times_s), "TEME", epoch, times_s)
        known = np.isfinite(own_deg)  # beyond an ephemeris, the coast carries on from where that ends
        unburned_deg = coast_deg + np.interp(times_s, times_s[known], _within_half_turn(own_deg - coast_deg)[known])
    west_deg, width_deg = box_deg[0], (box_deg[1] - box_deg[0]) % 360
    middle_deg = west_deg + width_deg / 2
    return Corridor(
        "longitude",
        west_deg,
        west_deg + width_deg,
        middle_deg + _within_half_turn(unburned_deg - middle_deg),
        lambda maneuvered, _: _within_half_turn(longitude_deg(maneuvered) - coast_deg),
        _LONGITUDE_RESOLUTION_DEG,
    )


def orbit_limits(
    resolved: Resolved, vehicle: Vehicle, until_s: float, stop_window_s: tuple[float, float] | None = None
) -> OrbitLimits | None:
    """Return the case's orbit limits up to `until_s`, or None. An altitude band alone needs no stop to the drift."""
    maneuver = resolved.case.maneuver
    if not (maneuver.max_drift_km or maneuver.altitude_band_km or maneuver.longitude_box_deg):
        return None
    check_span(resolved.case, min(until_s - vehicle.start_s, LONGEST_RUN_S))
    times_s = sample_times_s(vehicle.state, vehicle.start_s, max(until_s, vehicle.start_s + 1.0))
    coast = vehicle.states(times_s)
    in_orbit = np.logical_and.accumulate(norm(coast[:, :3]) > EARTH_RADIUS_M + _DECAYED_M)
    if not in_orbit[:2].all():
        raise InputError("The satellite is re-entering, so it cannot keep limits on its orbit.")
    times_s, coast, corridors = times_s[in_orbit], coast[in_orbit], []
    if maneuver.max_drift_km:
        most_m = 1e3 * maneuver.max_drift_km
        corridors.append(Corridor("drift", -most_m, most_m, np.zeros(len(times_s)), drift_m))
    if maneuver.longitude_box_deg:
        corridors.append(_box(maneuver.longitude_box_deg, resolved, times_s, coast))
    if not corridors:
        stop_window_s = None
    if maneuver.altitude_band_km:
        corridors.append(_band(maneuver.altitude_band_km, coast, vehicle.dynamics))
    return OrbitLimits(vehicle, times_s, tuple(corridors), stop_window_s)
