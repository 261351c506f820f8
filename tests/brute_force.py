"""A screening of maneuvered orbits that shares nothing with the product's: dense samples of the `sgp4` package, and
burns flown by a plain Runge-Kutta integrator.
"""

from typing import NamedTuple

import erfa
import numpy as np
from scipy.interpolate import CubicHermiteSpline, CubicSpline
from scipy.optimize import minimize_scalar
from sgp4.api import SatrecArray

from debrisgui.orbits.atmosphere import BANDS
from tests.support import J2, MU, RADIUS, SPIN

_STEP_S, _SAMPLE_S = 20.0, 300.0
_BENT_M = 8.0 * (_SAMPLE_S / 2) ** 2 / 2  # the most that the tide bends a near pass between samples
_OWN_CLIMB_M = 15e3  # of a satellite whose e is under 0.01, in half a step


class Pass(NamedTuple):
    secondary: int
    time_s: float
    states: np.ndarray

    @property
    def miss_m(self):
        return np.linalg.norm(self.states[1, :3] - self.states[0, :3])

    @property
    def speed_m_s(self):
        return np.linalg.norm(self.states[1, 3:] - self.states[0, 3:])


def _axes(states):
    radial, normal = states[..., :3], np.cross(states[..., :3], states[..., 3:])
    radial, normal = (each / np.linalg.norm(each, axis=-1, keepdims=True) for each in (radial, normal))
    return np.stack([radial, np.cross(normal, radial), normal], axis=-2)


def _rates(states, cd_area_over_mass):
    r, v = states[:, :3], states[:, 3:]
    size = np.sqrt((r * r).sum(axis=1, keepdims=True))
    oblate = 1.5 * J2 * (RADIUS / size) ** 2 * ([1, 1, 3] - 5 * (r[:, 2:] / size) ** 2)
    altitude_km = (size[:, 0] - RADIUS) / 1e3
    base, density, scale = BANDS[BANDS[:, 0].searchsorted(altitude_km, "right") - 1].T
    wind = v - SPIN * r[:, [1, 0, 2]] * [-1, 1, 0]
    drag = 0.5 * density * np.exp((base - altitude_km) / scale) * cd_area_over_mass * np.sqrt((wind * wind).sum(axis=1))
    return np.concatenate([v, -MU * r / size**3 * (1 + oblate) - drag[:, None] * wind], axis=1)


def flights(results, span_s):
    """Each plan's satellite from the start of its run, with its burns and without (plans × 2 × times × 6).

    Each step's part of a burn is given half at each end of the step.
    """
    times_s = np.arange(0.0, span_s + _STEP_S, _STEP_S)
    kicks = np.zeros((len(times_s) + 1, 2 * len(results), 3))
    for number, result in enumerate(results):
        for burn in result.burns:
            begin_s = (burn.start - result.replay.epoch).total_seconds() - result.replay.start_s
            place = (begin_s + burn.duration_s * (np.arange(200) + 0.5) / 200) / _STEP_S
            for step, share in ((place.astype(int), 1 - place % 1), (place.astype(int) + 1, place % 1)):
                np.add.at(kicks[:, 2 * number], step, np.outer(share / 200, burn.dv_rtn_m_s))
    of_date = erfa.pnm00a(2440587.5, results[0].replay.epoch.timestamp() / 86400)  # J2 is about the true pole
    states = np.repeat([(each.replay.coast.states[0].reshape(2, 3) @ of_date.T).ravel() for each in results], 2, axis=0)
    drag, out = np.repeat([each.satellite.cd_area_over_mass_m2_kg for each in results], 2), []
    for kick in kicks[:-1]:
        if kick.any():
            states = states + np.pad(np.einsum("nij,ni->nj", _axes(states), kick), ((0, 0), (3, 0)))
        out.append(states)
        a = _rates(states, drag)
        b = _rates(states + _STEP_S / 2 * a, drag)
        c = _rates(states + _STEP_S / 2 * b, drag)
        states = states + _STEP_S / 6 * (a + 2 * b + 2 * c + _rates(states + _STEP_S * c, drag))
    return times_s, np.array(out).swapaxes(0, 1).reshape(len(results), 2, -1, 6)


def sgp4_orbit(elements, start):
    """TEME states at seconds from `start`."""
    satrec, days = elements.satrec(), start.timestamp() / 86400

    def at(times_s):
        _, r_km, v_km_s = satrec.sgp4_array(np.full(len(times_s), 2440587.5 + days // 1), days % 1 + times_s / 86400)
        return 1e3 * np.concatenate([r_km, v_km_s], axis=1)

    return at


def maneuvered(unburned, times_s, flown, coast):
    """An orbit that is as late on its path as `flown` is on that of `coast`, and as far off it."""
    path = CubicHermiteSpline(times_s, coast[:, :3], coast[:, 3:])
    then_s = times_s.copy()
    for _ in range(12):
        then_s += ((flown[:, :3] - path(then_s)) * path(then_s, 1)).sum(axis=1) / (path(then_s, 1) ** 2).sum(axis=1)
        then_s = then_s.clip(times_s[0], times_s[-1])
    off_m = np.einsum("nij,nj->ni", _axes(np.hstack([path(then_s), path(then_s, 1)])), flown[:, :3] - path(then_s))
    change = CubicSpline(times_s, np.column_stack([times_s - then_s, off_m]))

    def at(wanted_s):
        changes = change(wanted_s.clip(times_s[0], None))
        states = unburned(wanted_s - changes[:, 0])
        states[:, :3] += np.einsum("nij,ni->nj", _axes(states), changes[:, 1:])
        return states

    return at


def _near(orbits, sets, start, span_s, threshold_m):
    """(orbit, set, time) wherever straight-line motion from a sample comes near enough."""
    satrecs, days = SatrecArray([each.satrec() for each in sets]), start.timestamp() / 86400
    eccentricities = np.array([each.eccentricity for each in sets])
    for times_s in np.array_split(np.arange(0, span_s + _SAMPLE_S, _SAMPLE_S), span_s // 7200 + 1):
        codes, r_km, v_km_s = satrecs.sgp4(np.full(len(times_s), 2440587.5 + days // 1), days % 1 + times_s / 86400)
        own = np.array([each(times_s) for each in orbits])
        for column, time_s in enumerate(times_s):
            r, v = np.where(codes[:, column, None] == 0, 1e3 * r_km[:, column], 1e9), 1e3 * v_km_s[:, column]
            own_r, radii = own[:, column, :3], np.sqrt((r * r).sum(axis=1))
            squares = (own_r * own_r).sum(axis=1)[:, None] + radii**2 - 2 * own_r @ r.T
            climb_m = (
                np.abs((r * v).sum(axis=1)) / radii * _SAMPLE_S / 2 + 8.0 * (_SAMPLE_S / 2) ** 2 / 2 * eccentricities
            )
            level = np.abs(np.linalg.norm(own_r, axis=1)[:, None] - radii) < threshold_m + climb_m + _OWN_CLIMB_M
            first, second = np.nonzero(level & (squares < (9500 * _SAMPLE_S) ** 2))
            apart, closing = r[second] - own_r[first], v[second] - own[first, column, 3:]
            delay_s = (-(apart * closing).sum(axis=1) / ((closing * closing).sum(axis=1) + 1e-9)).clip(-155, 155)
            near = ((apart + closing * delay_s[:, None]) ** 2).sum(axis=1) < (threshold_m + _BENT_M) ** 2
            yield np.column_stack([first[near], second[near], time_s + delay_s[near]])


def screening(orbits, own_ids, sets, start, span_s, threshold_m):
    """For each orbit, its passes at 10 m/s or more."""
    near = np.concatenate(list(_near(orbits, sets, start, span_s, threshold_m)))
    near = near[
        np.array([each.id for each in sets])[near[:, 1].astype(int)] != np.array(own_ids)[near[:, 0].astype(int)]
    ]
    others = {int(each): sgp4_orbit(sets[int(each)], start) for each in np.unique(near[:, 1])}

    def states_of(functions, column):
        states, order = np.empty((len(near), 6)), np.argsort(near[:, column], kind="stable")
        for rows in np.split(order, np.flatnonzero(np.diff(near[order, column])) + 1):
            states[rows] = functions[int(near[rows[0], column])](near[rows, 2])
        return states

    for most_m in (threshold_m + 3e3, threshold_m + 100):
        relative = states_of(others, 1) - states_of(orbits, 0)
        speeds2 = (relative[:, 3:] ** 2).sum(axis=1)
        delay_s = (-(relative[:, :3] * relative[:, 3:]).sum(axis=1) / (speeds2 + 1e-9)).clip(-200, 200)
        near[:, 2] += delay_s
        near = near[
            (np.linalg.norm(relative[:, :3] + relative[:, 3:] * delay_s[:, None], axis=1) < most_m) & (speeds2 > 81)
        ]
    found = [[] for _ in orbits]
    for first, second, time_s in near.tolist():
        pair, rows = (orbits[int(first)], others[int(second)]), found[int(first)]

        def states(offset_s, pair=pair, time_s=time_s):
            return np.concatenate([each(np.array([time_s + offset_s])) for each in pair])

        best = minimize_scalar(lambda each: (np.diff(states(each)[:, :3], axis=0) ** 2).sum(), bounds=(-300, 300))
        new = Pass(int(second), time_s + best.x, states(best.x))
        is_known = any(each.secondary == new.secondary and abs(each.time_s - new.time_s) < 60 for each in rows)
        if (
            new.miss_m <= threshold_m
            and new.speed_m_s >= 10
            and 0 < new.time_s < span_s
            and abs(best.x) < 299
            and not is_known
        ):
            rows.append(new)
    return found
