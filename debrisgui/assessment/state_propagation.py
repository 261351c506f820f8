"""Propagate one state with precise forces into an ephemeris with a covariance."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from debrisgui.common.errors import InputError
from debrisgui.common.numeric import Array, norm, transposed, unit
from debrisgui.common.progress import Progress, Work
from debrisgui.common.times import format_utc, seconds_between
from debrisgui.domain.findings import Finding, finding
from debrisgui.orbits.constants import DAY_S, EARTH_RADIUS_M
from debrisgui.orbits.dynamics import Dynamics, true_pole
from debrisgui.orbits.ephemeris.table import LOWER_TRIANGLE, Ephemeris, OrbitState
from debrisgui.orbits.frames import rotate_covariance, rtn_axes
from debrisgui.orbits.iers.orientation import known_span
from debrisgui.orbits.precise import flight
from debrisgui.orbits.precise.flight import Rows
from debrisgui.orbits.precise.space_weather import Coverage, table_in_use
from debrisgui.uncertainty.defaults import assumed_covariance_rtn
from debrisgui.uncertainty.flight_errors import TrajectoryErrors, covariances_along

# Every figure here is 1σ. docs/validation.md says how they compare with real errors.
_STATE_SIGMA_RTN_M, _STATE_GROWTH_M_PER_DAY = (2.0, 5.0, 2.0), 50.0  # a state fitted to GNSS
_DENSITY_SHARE, _DAILY_DENSITY_SHARE = 0.15, 0.15
_FORECAST_SHARE, _MONTHLY_SHARE = 0.25, 0.5  # more, where the weather is forecast by the day or by the month
_PRESSURE_SHARE, _UNKNOWN_AREA_SHARE = 0.2, 0.6
# Tides, albedo and attitude, in RTN: at the surface, and at any height. They come and go with each orbit, and so
# hardly change its period, as a noise along the track would.
_NOISE_M2_S3, _HIGH_NOISE_M2_S3 = np.array([1e-10, 1e-13, 3e-11]), 1e-14
_BURN_SIZE_SHARE, _BURN_POINTING_RAD = 0.03, math.radians(1.0)
_NAMING = ("id", "name", "designator", "source", "created", "data_date", "is_candidate")
_FRESH_WEATHER_S = 3 * DAY_S
_NOTABLE_DRAG_ALTITUDE_M = 1000e3


def propagated_states(initial: OrbitState, begin_s: float, end_s: float) -> Work[Rows]:
    """Propagate a state from `begin_s` to `end_s`, a span that is widened to include its epoch."""
    sides, done_s = (list[Rows](), list[Rows]()), 0.0
    for side, until_s in zip(sides, (min(begin_s, 0.0), max(end_s, 0.0)), strict=True):
        for leg in flight.legs(initial, until_s):
            side.append(leg)
            done_s += abs(leg.times_s[-1] - leg.times_s[0])
            yield Progress(done_s / (max(end_s, 0.0) - min(begin_s, 0.0)), "Propagating with precise forces")
    rows = flight.joined_legs(*sides)
    if len(rows.times_s) < 2 or rows.times_s[0] == rows.times_s[-1]:
        raise InputError(f"The state of {format_utc(initial.epoch, 0)} is re-entering, so it gives no ephemeris.")
    return rows


def _burn_kicks_m_s(initial: OrbitState, rows: Rows) -> Iterator[Array]:
    """Yield each burn's magnitude and pointing errors (steps × 3 × 3)."""
    begins_s, ends_s = rows.times_s[:-1], rows.times_s[1:]
    for start_s, end_s, burn in flight.burn_spans_s(initial):
        shares = np.abs(np.clip(ends_s, start_s, end_s) - np.clip(begins_s, start_s, end_s)) / max(
            end_s - start_s, 1e-6
        )
        shares[(begins_s == ends_s) & (begins_s == start_s) & (start_s == end_s)] = 1.0
        direction = unit(burn.inertial_dv_m_s(rows.states[:-1]))
        along = direction[:, :, None] * direction[:, None, :]
        errors = _BURN_SIZE_SHARE * along + _BURN_POINTING_RAD * (np.eye(3) - along)
        yield errors * (shares * math.hypot(*burn.dv_m_s))[:, None, None]


def _errors(initial: OrbitState, rows: Rows) -> TrajectoryErrors:
    spans_s, middles_s = np.diff(rows.times_s)[:, None], (rows.times_s[:-1] + rows.times_s[1:]) / 2
    drag_m_s, pressure_m_s = (
        (force[:-1] + force[1:]) / 2 * spans_s for force in flight.surface_forces_m_s2(initial, rows)
    )
    weather = table_in_use()[1]
    is_forecast, is_monthly = (
        middles_s > seconds_between(initial.epoch, date) for date in (weather.measured, weather.daily)
    )
    is_monthly |= middles_s < seconds_between(initial.epoch, weather.first)
    unknown_drag, unknown_pressure = (
        _UNKNOWN_AREA_SHARE if ratio is None else 0.0
        for ratio in (initial.cd_area_over_mass_m2_kg, initial.cr_area_over_mass_m2_kg)
    )
    days = np.floor(middles_s / DAY_S)
    drag_shares = np.column_stack(
        [
            np.full(len(days), math.hypot(_DENSITY_SHARE, unknown_drag)),
            np.select([is_monthly, is_forecast], [_MONTHLY_SHARE, _FORECAST_SHARE]),
            _DAILY_DENSITY_SHARE * (days[:, None] == np.unique(days)),
        ]
    )
    kicks_m_s = [
        drag_m_s[:, :, None] * drag_shares[:, None],
        pressure_m_s[:, :, None] * math.hypot(_PRESSURE_SHARE, unknown_pressure),
        *_burn_kicks_m_s(initial, rows),
    ]
    nearness, axes = EARTH_RADIUS_M / norm(rows.states[:-1, :3]), rtn_axes(rows.states[:-1])
    noise_rtn = _HIGH_NOISE_M2_S3 + _NOISE_M2_S3 * nearness[:, None] ** 6
    return TrajectoryErrors(np.concatenate(kicks_m_s, axis=2), transposed(axes) @ (noise_rtn[:, :, None] * axes))


def _covariances_rtn(initial: OrbitState, rows: Rows) -> Array:
    state, dynamics = np.array(initial.state_eme2000_m), Dynamics(pole=true_pole(initial.epoch.date()))
    at_epoch = assumed_covariance_rtn(state, 0.0, _STATE_SIGMA_RTN_M, _STATE_GROWTH_M_PER_DAY)
    if initial.covariance_rtn_m:
        at_epoch = np.array(initial.covariance_rtn_m)
    first = rotate_covariance(rtn_axes(state).T, at_epoch)
    covariances, place = np.tile(first, (len(rows.times_s), 1, 1)), int(np.searchsorted(rows.times_s, 0.0))
    for side in (slice(place, None), slice(place, None, -1)):
        part = Rows(rows.times_s[side], rows.states[side])
        if len(part.times_s) > 1:
            covariances[side] = covariances_along(*part, first, _errors(initial, part), dynamics)
    return rotate_covariance(rtn_axes(rows.states), (covariances + transposed(covariances)) / 2)


def propagated_ephemeris(initial: OrbitState, begin_s: float, end_s: float, **about: Any) -> Work[Ephemeris]:
    """Propagate an ephemeris between two times from the state's epoch. `about` supplies its names and dates."""
    rows = yield from propagated_states(initial, begin_s, end_s)
    known = "the given" if initial.covariance_rtn_m else "an assumed"
    return Ephemeris(
        **{name: value for name, value in about.items() if name in _NAMING},
        cd_area_over_mass_m2_kg=flight.areas_over_mass_m2_kg(initial)[0],
        origin=initial.epoch,
        times_s=rows.times_s,
        states=rows.states,
        covariance_times_s=rows.times_s,
        covariances_rtn=_covariances_rtn(initial, rows)[:, *LOWER_TRIANGLE],
        covariance_source=f"{known} covariance of {format_utc(initial.epoch, 0)}, carried on with errors of the forces",
        covariance_is_assumed=initial.covariance_rtn_m is None,
        flown_from=initial,
        weather_dates=tuple(table_in_use()[1]),
        burns=initial.burns,
    )


def propagation_findings(ephemeris: Ephemeris) -> Iterator[Finding]:
    """Report the caveats of an ephemeris that we propagated from one state."""
    initial, label = ephemeris.flown_from, ephemeris.label
    if initial is None or ephemeris.weather_dates is None:
        return
    has_drag = ephemeris.cd_area_over_mass_m2_kg != 0
    if has_drag and norm(ephemeris.states[:, :3]).min() < EARTH_RADIUS_M + _NOTABLE_DRAG_ALTITUDE_M:
        weather = Coverage(*ephemeris.weather_dates)
        if ephemeris.start < weather.first or ephemeris.stop > weather.last:
            yield finding("no_space_weather", label, first=f"{weather.first:%F}", last=f"{weather.last:%F}")
        elif ephemeris.stop > weather.daily or seconds_between(weather.measured, initial.epoch) > _FRESH_WEATHER_S:
            yield finding("stale_space_weather", label, measured=f"{weather.measured:%F}")
        if initial.cd_area_over_mass_m2_kg is None:
            yield finding("assumed_drag", label, cd_area_over_mass=ephemeris.cd_area_over_mass_m2_kg)
    if initial.covariance_rtn_m is None:
        yield finding("assumed_state_covariance", label, sigma="/".join(f"{sigma:g}" for sigma in _STATE_SIGMA_RTN_M))


def orientation_findings(ephemeris: Ephemeris) -> Iterator[Finding]:
    """Caution if an ephemeris reaches outside the table of the Earth's orientation."""
    first, last = known_span()
    if ephemeris.start < first or ephemeris.stop > last:
        yield finding("no_earth_orientation", ephemeris.label, first=f"{first:%F}", last=f"{last:%F}")
