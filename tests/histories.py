"""Histories of element sets, made and real, and their errors as the sgp4 package alone measures them."""

import csv
import lzma
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from functools import cache

import erfa
import numpy as np

from debrisgui.analysis import Library, element_covariance
from debrisgui.formats import read_files
from debrisgui.orbits.precise.space_weather import bundled_folder
from tests import made
from tests.support import MU, rtn

# Sentinel-3A turned its plane on 19 December 2018. No earlier set could know of that.
SENTINEL_FROM = datetime(2018, 12, 20, tzinfo=UTC)
_TAI_LESS_UTC_S = 37


def state_m(elements, moment):
    code, r_km, v_km_s = elements.satrec().sgp4_tsince((moment - elements.epoch).total_seconds() / 60)
    return np.full(6, np.nan) if code else 1e3 * np.append(r_km, v_km_s)


def error_m(state, true_m):
    """Radial, along-track and cross-track, measured round the Earth."""
    (x, y, z), radius_m = rtn(state) @ true_m[:3], np.linalg.norm(state[:3])
    return np.array([np.linalg.norm(true_m[:3]) - radius_m, radius_m * np.arctan2(y, x), z])


def radial_error_m(flown, later, turns):
    """Some orbits after the later set's epoch."""
    moment = later.epoch + timedelta(turns / later.mean_motion_rev_day)
    return error_m(state_m(flown, moment), state_m(later, moment))[0]


def distance(error, covariance):
    return float(np.sqrt(error @ np.linalg.solve(covariance[:3, :3], error)))


def moved_on(elements, days, ahead_m=0.0, higher_m=0.0):
    """The set that a perfect fit would give some days on, were there no drag; then displaced."""
    record, size_m = elements.satrec(), (MU / (elements.mean_motion_rev_day * np.pi / 43200) ** 2) ** (1 / 3)
    turned = np.degrees(np.array([record.nodedot, record.argpdot, record.mdot]) * 1440 * days)
    return replace(
        elements,
        epoch=elements.epoch + timedelta(days),
        node_deg=float(elements.node_deg + turned[0]) % 360,
        perigee_argument_deg=float(elements.perigee_argument_deg + turned[1]) % 360,
        mean_anomaly_deg=float(elements.mean_anomaly_deg + turned[2] + np.degrees(ahead_m / size_m)) % 360,
        mean_motion_rev_day=elements.mean_motion_rev_day * (1 - 1.5 * higher_m / size_m),
    )


def history(last=made.SATELLITE_SET, days=20, scatter_m=0.5, burn_days_before=None, seed=0):
    """A set a day, up to `last`. Each has an error of its size, and a burn may have raised the orbit by 200 m."""
    rng, sets = np.random.default_rng(seed), []
    for back in range(days, 0, -1):
        true = moved_on(last, -back)
        if burn_days_before and back > burn_days_before:
            true = moved_on(moved_on(last, -burn_days_before, higher_m=-200), burn_days_before - back)
        sets.append(moved_on(true, 0, higher_m=rng.normal(0, scatter_m)))
    return [*sets, last]


@cache
def real_histories(reference):
    return read_files([reference / "tle_history"])


@cache
def bundled_ap():
    """The bundled table's first day, and its ap for every three hours from then."""
    with (bundled_folder() / "SW-All.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["AP1"]]
    first = datetime.fromisoformat(rows[0]["DATE"]).replace(tzinfo=UTC)
    return first, [float(row[f"AP{slot}"]) for row in rows for slot in range(1, 9)]


@cache
def sentinel(reference):
    """Its element sets, and its precise positions in TEME every 17 minutes. UT1 − UTC was −0.04 s, and is left out."""
    folder, times, positions_m = reference / "ephemerides" / "precise", [], []
    with lzma.open(folder / "sentinel-3a.sp3.xz", "rt") as file:
        for words in map(str.split, file):
            if words[:1] == ["*"]:
                times.append(datetime(*map(int, words[1:6]), tzinfo=UTC) - timedelta(seconds=_TAI_LESS_UTC_S))
            elif words and words[0].startswith("PL"):
                positions_m.append(1e3 * np.array(words[1:4], dtype=float))
    truth = [
        (time, erfa.rz(erfa.gmst82(2440587.5, time.timestamp() / 86400), np.eye(3)).T @ position_m)
        for time, position_m in zip(times[::17], positions_m[::17], strict=True)
    ]
    return read_files([folder / "sentinel-3a.tle.xz"]).element_sets, truth


def sentinel_rows(reference):
    """For each whole day of age: the rms error, and the model's rms deviation with one set and with its history."""
    (sets, truth), rows = sentinel(reference), []
    for flown in (each for each in sets if SENTINEL_FROM < each.epoch < truth[-1][0]):
        libraries = Library((flown,)), Library(tuple(each for each in sets if each.epoch <= flown.epoch))
        for time, true_m in truth:
            if 0 <= (age := (time - flown.epoch) / timedelta(1)) < 7.5:
                variances = [element_covariance(each, flown.id, time).diagonal()[:3] for each in libraries]
                rows.append([round(age), *error_m(state_m(flown, time), true_m) ** 2, *np.concatenate(variances)])
    rows = np.array(rows)
    return [np.sqrt(rows[rows[:, 0] == age, 1:].mean(axis=0)).reshape(3, 3) for age in range(8)]
