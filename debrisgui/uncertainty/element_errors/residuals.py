"""Measured errors: each element set propagated to the epochs of its object's later sets."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from debrisgui.common.numeric import Array, Indices, Mask, kernel
from debrisgui.orbits.elements import ElementSet
from debrisgui.orbits.precise.space_weather import ApIndex
from debrisgui.uncertainty.element_errors.storms import storm_exposure

MOST_AGE_DAYS = 8.0
_LEAST_AGE_DAYS = 0.02  # nearer than this, two sets are one fit issued twice
_UNIX_EPOCH_JD = 2440587.5


class Residuals(NamedTuple):
    """A row for each pair of an earlier set, which is `flown`, and a `later` one; both are places in a list of sets.

    `errors_m` (3 × pairs) is the later position less the propagated one, as `orbit_errors_m` measures it.
    `exposure` (3 × pairs) is the `storm_exposure` of each prediction.
    """

    flown: Indices
    later: Indices
    age_days: Array
    errors_m: Array
    exposure: Array

    @property
    def is_calm(self) -> Mask:
        """Whether no storm bears on each pair."""
        return np.asarray(~self.exposure.any(axis=0))

    def take(self, rows: Indices | Mask) -> "Residuals":
        """Some of the pairs."""
        places = np.flatnonzero(rows) if rows.dtype == bool else rows.astype(np.intp, copy=False)
        return Residuals._make(column.take(places, axis=-1) for column in self)


@kernel
def orbit_errors_m(positions_m: Array, velocities_m_s: Array, true_m: Array) -> Array:
    """Errors (3 × n) of states against true positions, measured round the Earth: radial, along-track and cross-track.

    T = r Δθ and N = r Δφ, in and out of the state's plane, and R = Δr − T tan γ, where γ is the trajectory-path angle.
    So an object that is only early or late on its orbit has no radial error.
    """
    errors = np.empty((3, len(true_m)))
    for row in range(len(true_m)):
        (x, y, z), (vx, vy, vz), (px, py, pz) = positions_m[row], velocities_m_s[row], true_m[row]
        hx, hy, hz = y * vz - z * vy, z * vx - x * vz, x * vy - y * vx
        r, h = np.sqrt(x * x + y * y + z * z), np.sqrt(hx * hx + hy * hy + hz * hz)
        true_r = np.sqrt(px * px + py * py + pz * pz)
        ahead = (px * (hy * z - hz * y) + py * (hz * x - hx * z) + pz * (hx * y - hy * x)) / h
        errors[1, row] = r * np.arctan2(ahead, px * x + py * y + pz * z)
        errors[0, row] = true_r - r - errors[1, row] * (x * vx + y * vy + z * vz) / h
        errors[2, row] = r * (px * hx + py * hy + pz * hz) / (h * true_r)
    return errors


def measure(history: Sequence[ElementSet], weather: ApIndex) -> Residuals:
    """Every pair of one object's sets, oldest first, up to `MOST_AGE_DAYS` apart. SGP4 may fail on some."""
    records = [tle.satrec() for tle in history]
    whole, part = np.array([(record.jdsatepoch, record.jdsatepochF) for record in records]).T.copy()
    days, first = whole - whole[0] + part, np.arange(len(records))
    ends = np.searchsorted(days, days + MOST_AGE_DAYS)
    flights = [
        record.sgp4_array(whole[begin:end], part[begin:end])
        for begin, (record, end) in enumerate(zip(records, ends.tolist(), strict=True))
    ]
    codes, r_km, v_km_s = (np.concatenate(column) for column in zip(*flights, strict=True))
    counts = ends - first
    own_rows = np.cumsum(counts) - counts  # each flight starts at its set's own epoch
    flown = np.repeat(first, counts)
    later = np.arange(len(flown)) - own_rows[flown] + flown
    errors_m = 1e3 * orbit_errors_m(r_km, v_km_s, r_km[own_rows[later]])
    age_days, epoch_days = days[later] - days[flown], (whole - _UNIX_EPOCH_JD + part)[flown]
    pairs = Residuals(flown, later, age_days, errors_m, storm_exposure(weather, epoch_days, age_days))
    is_sound = (codes == 0) & (codes[own_rows[later]] == 0) & np.isfinite(errors_m.sum(axis=0))
    return pairs.take(is_sound & (pairs.age_days > _LEAST_AGE_DAYS))


def joined(parts: Sequence[Residuals], counts: Sequence[int]) -> Residuals:
    """Several objects' residuals, as places in one list of all their sets. `counts` are their numbers of sets."""
    offsets = np.repeat(np.cumsum(counts) - counts, [len(residuals.flown) for residuals in parts])
    flown, later, *rest = (np.concatenate(column, axis=-1) for column in zip(*parts, strict=True))
    return Residuals(flown + offsets, later + offsets, *rest)
