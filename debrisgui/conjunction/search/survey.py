"""From element sets to `OrbitSet`: which objects are in orbit, until when, and between which radii.

That is read off SGP4 at knots half a day apart, so drag, J2 drift and lunisolar terms are in it as SGP4 has them.
"""

import math
from collections.abc import Mapping, Sequence
from datetime import datetime
from itertools import chain
from operator import attrgetter
from typing import Any

import numpy as np
from sgp4.api import SatrecArray

from debrisgui.common.numeric import Array, Indices, kernel
from debrisgui.conjunction.search.flights import BODY, GRID_S, Bodies, OrbitSet
from debrisgui.orbits.constants import DAY_S, EARTH_RADIUS_M, MU_M3_S2
from debrisgui.orbits.elements import MOST_APOGEE_GROWTH, ElementSet, Sgp4Orbit
from debrisgui.orbits.mean_table import fit_table, osculating
from debrisgui.orbits.near_earth import RADIUS_M, MeanOrbit, State, drag_wobble, mean_orbit, set_terms, state_of
from debrisgui.orbits.trajectory import Trajectory

_KNOT_S = DAY_S / 2
# J2's short-period terms move a near-circular orbit's osculating apsides by up to 20 km from their means, and
# its true radius by 12 km more. An eccentric orbit's apogee moves in proportion to its size.
_BAND_MARGIN_M = 35e3
_APOGEE_MARGIN = 0.03
# Where SGP4's velocity is this far from the rate of its position, its drag series has diverged.
_DIVERGED_M_S = 200.0
_TRUSTED_AGE_S, _AGE_SAMPLES = 20 * DAY_S, 64
# A near-Earth orbit that is this high, and has changed its size by a smaller share, has not decayed or diverged.
_SETTLED, _SETTLED_RADIUS_M = 0.01, EARTH_RADIUS_M + 150e3
# J2 puts the radius up to 10 km off a mean orbit's, and J3 moves that by up to 1 km between knots.
_MEAN_MARGIN_M = 13e3
# Against e, for each day and for each day of the period: three times the most that SGP4's Sun and Moon give.
_LUNISOLAR_RATE, _LUNAR_DAYS = 3e-3, 30.0
_RESONANCE_SHARE = 0.005  # of the size; in GEO resonance moves it by 0.001
_AIRLESS_RADIUS_M, _MOST_ROUND = EARTH_RADIUS_M + 2500e3, 0.3
_TABLE_STEPS_S = (3 * 3600.0, 900.0, GRID_S)
_GOOD_TABLE_M = 10e3
_TABLE_SLACK_M_S = 30.0  # an ephemeris's velocities can be metres a second off the rate of its positions
_COLUMNS = attrgetter(
    *("mean_motion_rev_day", "eccentricity", "inclination_deg", "node_deg", "perigee_argument_deg"),
    *("mean_anomaly_deg", "bstar_per_radius"),
)


@kernel
def _in_orbit(state: State, farthest_m: float) -> bool:
    """Whether a position is above the ground, and not thrown out by a drag series that has turned round."""
    return EARTH_RADIUS_M**2 < state[0] ** 2 + state[1] ** 2 + state[2] ** 2 < farthest_m**2


@kernel
def _mismatch_m_s(now: State, later: State) -> float:
    """How far the mean velocity over one second is from the change of position."""
    x = later[0] - now[0] - (now[3] + later[3]) / 2
    y = later[1] - now[1] - (now[4] + later[4]) / 2
    z = later[2] - now[2] - (now[5] + later[5]) / 2
    return math.sqrt(x * x + y * y + z * z)


@kernel
def _slack_m_s(mismatch_m_s: float) -> float:
    """What is allowed for a velocity's error, where one reading found this much."""
    return 10 + 2 * mismatch_m_s


@kernel
def _add_reading(body: Any, state: State, mismatch_m_s: float) -> bool:
    """Widen a body's band and speed slack to hold a state. Returns whether the state is sound."""
    if not (_in_orbit(state, body.farthest_m) and mismatch_m_s < _DIVERGED_M_S):
        return False
    size, k, h, _, _, _ = osculating(state)
    low_m, high_m = RADIUS_M * size * (1 - math.hypot(k, h)), RADIUS_M * size * (1 + math.hypot(k, h))
    if not high_m < math.inf:
        low_m, high_m = 0.0, body.farthest_m
    body.low_m = min(body.low_m, low_m - _BAND_MARGIN_M)
    body.high_m = max(body.high_m, high_m + _BAND_MARGIN_M + _APOGEE_MARGIN * (high_m - max(low_m, EARTH_RADIUS_M)))
    body.speed_slack_m_s = max(body.speed_slack_m_s, _slack_m_s(mismatch_m_s))
    return True


@kernel
def _end_orbit(body: Any, until_s: float) -> None:
    """Mark a body that decays or diverges. On its way there it may be at any height, and its velocity is unsound."""
    body.until_s, body.low_m, body.high_m, body.speed_slack_m_s = until_s, 0.0, body.farthest_m, 4 * _DIVERGED_M_S


@kernel
def _flies_at(body: Any, minutes: float) -> bool:
    """Whether near-Earth SGP4 has a body in orbit, so long after its epoch."""
    return _in_orbit(state_of(mean_orbit(body, minutes)), body.farthest_m)


@kernel
def _add_settled_reading(body: Any, orbit: MeanOrbit) -> bool:
    """Widen a body's band to hold a mean orbit that is far from decay. Returns whether it is."""
    eccentricity = math.sqrt(orbit.ex**2 + orbit.ey**2) + drag_wobble(body)
    low_m, high_m = RADIUS_M * orbit.size * (1 - eccentricity), RADIUS_M * orbit.size * (1 + eccentricity)
    if not (abs(orbit.size / body.size - 1) < _SETTLED and low_m > _SETTLED_RADIUS_M and high_m < body.farthest_m):
        return False
    body.low_m, body.high_m = min(body.low_m, low_m - _MEAN_MARGIN_M), max(body.high_m, high_m + _MEAN_MARGIN_M)
    return True


@kernel
def _survey_near_earth(body: Any, knots_s: Array) -> None:
    """Fill in a near-Earth body's band, and the last minute at which it is still in orbit."""
    if abs(body.age_s) > _TRUSTED_AGE_S:
        for sample in range(_AGE_SAMPLES):
            if not _flies_at(body, body.age_s / 60 * sample / (_AGE_SAMPLES - 1)):
                return _end_orbit(body, 0.0)
    for knot in range(len(knots_s)):
        minutes = (body.age_s + knots_s[knot]) / 60
        orbit = mean_orbit(body, minutes)
        if _add_settled_reading(body, orbit) and knot < len(knots_s) - 1:
            continue
        state = state_of(orbit)
        mismatch_m_s = _mismatch_m_s(state, state_of(mean_orbit(body, minutes + 1 / 60)))
        body.speed_slack_m_s = max(body.speed_slack_m_s, _slack_m_s(mismatch_m_s))
        if not (
            (mismatch_m_s < _DIVERGED_M_S and _add_settled_reading(body, orbit))
            or _add_reading(body, state, mismatch_m_s)
        ):
            until_s = knots_s[max(knot - 1, 0)]
            while until_s + GRID_S < knots_s[knot] and _flies_at(body, (body.age_s + until_s + GRID_S) / 60):
                until_s += GRID_S
            return _end_orbit(body, until_s)
    return None


@kernel
def _survey_high_orbit(body: Any, bstar: float, span_s: float) -> None:
    """Give a band to a deep-space body that is too high and too round for anything to bring it down.

    The Sun and the Moon change e in proportion to itself, and to the period.
    """
    days = abs(body.age_s) / DAY_S + span_s / DAY_S + _LUNAR_DAYS
    periods_a_day = body.motion * 1440 / math.tau
    eccentricity = body.eccentricity * (1 + _LUNISOLAR_RATE * days / periods_a_day) + _RESONANCE_SHARE
    low_m = RADIUS_M * body.size * (1 - eccentricity)
    if (
        low_m > _AIRLESS_RADIUS_M
        and eccentricity < _MOST_ROUND
        and eccentricity < 2 * body.eccentricity + _RESONANCE_SHARE
        and abs(bstar) < 1
    ):
        body.low_m, body.high_m, body.speed_slack_m_s = (
            low_m,
            RADIUS_M * body.size * (1 + eccentricity),
            _slack_m_s(0.0),
        )


@kernel
def _survey_sets(bodies: Bodies, columns: Array, ages_s: Array, knots_s: Array) -> None:
    """Fill in every body's SGP4 terms, and survey those that need no deep-space theory."""
    for index in range(len(bodies)):
        body: Any = bodies[index]
        set_terms(body, columns[index])
        size_m = (MU_M3_S2 / (columns[index, 0] * math.tau / DAY_S) ** 2) ** (1 / 3)
        body.age_s, body.farthest_m = ages_s[index], MOST_APOGEE_GROWTH * size_m * (1 + body.eccentricity)
        body.until_s, body.low_m = knots_s[-1], math.inf
        if body.is_deep:
            _survey_high_orbit(body, columns[index, 6], knots_s[-1])
        else:
            _survey_near_earth(body, knots_s)


@kernel
def _survey_samples(bodies: Bodies, rows: Indices, states: Array, knots_s: Array) -> None:
    """Survey some bodies from their states at each knot, and then at a second after the first knot and the last."""
    last = len(knots_s) - 1
    for place in range(len(rows)):
        for knot in range(last + 1):
            x, y, z, vx, vy, vz = states[place, knot]
            now, mismatch_m_s = (x, y, z, vx, vy, vz), 0.0
            if knot in (0, last):
                x, y, z, vx, vy, vz = states[place, last + 1 + knot // last]
                mismatch_m_s = _mismatch_m_s(now, (x, y, z, vx, vy, vz))
            if not _add_reading(bodies[rows[place]], now, mismatch_m_s):
                _end_orbit(bodies[rows[place]], knots_s[knot] - 1.0 if knot else 0.0)
                break


def _reference_states(orbits: Sequence[Sgp4Orbit], times_s: Array) -> Array:
    """(orbits × times × 6) from the `sgp4` package, with NaN where it fails."""
    first = orbits[0]
    days = np.full(len(times_s), first.satrec.jdsatepoch), first.satrec.jdsatepochF + (times_s + first.age_s) / DAY_S
    codes, r_km, v_km_s = SatrecArray([orbit.satrec for orbit in orbits]).sgp4(*days)
    return np.where(codes[..., None] == 0, np.concatenate([r_km, v_km_s], axis=-1) * 1e3, np.nan)


def survey(sets: Sequence[ElementSet], start: datetime, span_s: float) -> Bodies:
    """A body for each set. One that is not in orbit at the start has an `until_s` of 0."""
    knots_s, bodies = np.linspace(0.0, span_s, max(math.ceil(span_s / _KNOT_S), 2) + 1), np.zeros(len(sets), BODY)
    ages_s = np.array([(start - tle.epoch).total_seconds() for tle in sets])
    columns = np.fromiter(chain.from_iterable(map(_COLUMNS, sets)), np.float64).reshape(-1, 7)
    _survey_sets(bodies, columns, ages_s, knots_s)
    rows = np.flatnonzero(np.isinf(bodies["low_m"]))
    if len(rows):
        orbits = [Sgp4Orbit(sets[row], start) for row in rows.tolist()]
        _survey_samples(bodies, rows, _reference_states(orbits, np.append(knots_s, [1.0, span_s + 1.0])), knots_s)
        lost = [abs(orbit.age_s) > _TRUSTED_AGE_S and not orbit.reaches_origin() for orbit in orbits]
        bodies["until_s"][rows[lost]] = 0.0
    return bodies


def _samples(orbit: Trajectory, span_s: float, most_step_s: float) -> tuple[Array, Array]:
    times_s = np.linspace(0.0, span_s, max(math.ceil(span_s / most_step_s), 3) + 1)
    return times_s, orbit.at(times_s)


def _with_table(body: Any, times_s: Array, knots: Array) -> Array:
    error_m = float(knots[:, 6].max(initial=0.0))
    body["knot_s"], body["knot_count"], body["error_m"] = times_s[1], len(knots), error_m
    body["until_s"] = times_s[len(knots) - 1] if len(knots) > 2 and math.isfinite(error_m) else 0.0
    return knots


def _deep_space_table(body: Any, orbit: Sgp4Orbit) -> Array:
    """The coarsest table that is good. One whose orbit ends in the window is fine, and ends with it."""
    for most_s in _TABLE_STEPS_S:
        times_s, states = _samples(orbit, float(body["until_s"]), most_s)
        count = int(np.logical_and.accumulate(np.isfinite(states[:, 0])).sum())
        knots = fit_table(states[:count], times_s[1])
        knots[:, 6] = knots[:, 6].max(initial=0.0)  # so far apart, a bend can hide between the knots
        if count == len(states) and knots[0, 6] < _GOOD_TABLE_M:
            break
    return _with_table(body, times_s, knots)


def _fine_table(body: Any, orbit: Trajectory) -> Array:
    """A knot every minute, and the band that those give, for an orbit that may have burns, gaps and a late start."""
    times_s, states = _samples(orbit, float(body["until_s"]), GRID_S)
    count = int(np.flatnonzero(np.isfinite(states[:, 0])).max(initial=-3)) + 2  # it may end within the next step
    knots = _with_table(body, times_s, fit_table(states[: max(count, 3)], times_s[1]))
    if body["until_s"]:
        size_m, eccentricity = RADIUS_M * knots[:, 0], np.hypot(knots[:, 1], knots[:, 2])
        body["low_m"] = (size_m * (1 - eccentricity)).min() - _BAND_MARGIN_M
        body["high_m"] = (size_m * (1 + eccentricity)).max() + _BAND_MARGIN_M
        body["farthest_m"] = max(body["farthest_m"], MOST_APOGEE_GROWTH * body["high_m"])
        body["speed_slack_m_s"] = max(body["speed_slack_m_s"], _TABLE_SLACK_M_S)
    return knots


def tabulate(bodies: Bodies, orbits: Sequence[Trajectory]) -> list[Array]:
    """The knots of bodies that near-Earth SGP4 does not give, up to the `until_s` that each has so far."""
    return [
        _deep_space_table(body, orbit) if isinstance(orbit, Sgp4Orbit) else _fine_table(body, orbit)
        for body, orbit in zip(bodies, orbits, strict=True)
    ]


def orbit_set_of(bodies: Bodies, tables: Mapping[int, Array], span_s: float) -> OrbitSet:
    """The bodies, joined to their tables."""
    counts = [len(table) for table in tables.values()]
    bodies["first_knot"][list(tables)] = np.cumsum([0, *counts])[:-1]
    return OrbitSet(bodies, np.concatenate([np.zeros((0, 7)), *tables.values()]), span_s)
