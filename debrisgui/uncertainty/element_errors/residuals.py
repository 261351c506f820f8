"""Measured errors: each element set propagated to the epochs of its object's later sets."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from debrisgui.common.numeric import Array, Indices, Mask, kernel
from debrisgui.orbits.elements import ElementSet

MOST_AGE_DAYS = 8.0
_LEAST_AGE_DAYS = 0.02  # nearer than this, two sets are one fit issued twice


class Residuals(NamedTuple):
    """A row for each pair of an earlier set, which is `flown`, and a `later` one; both are places in a list of sets.

    `errors_m` (3 × pairs) is the later position less the propagated one, as `orbit_errors_m` measures it.
    """

    flown: Indices
    later: Indices
    age_days: Array
    errors_m: Array

    def take(self, rows: Indices | Mask | slice) -> "Residuals":
        """Some of the pairs."""
        return Residuals(
            self.flown[rows], self.later[rows], self.age_days[rows], np.ascontiguousarray(self.errors_m[:, rows])
        )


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


def measure(history: Sequence[ElementSet]) -> Residuals:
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
    pairs = Residuals(flown, later, days[later] - days[flown], errors_m)
    is_sound = (codes == 0) & (codes[own_rows[later]] == 0) & np.isfinite(errors_m.sum(axis=0))
    return pairs.take(is_sound & (pairs.age_days > _LEAST_AGE_DAYS))


def joined(parts: Sequence[Residuals], counts: Sequence[int]) -> Residuals:
    """Several objects' residuals, as places in one list of all their sets. `counts` are their numbers of sets."""
    offsets = np.repeat(np.cumsum(counts) - counts, [len(residuals.flown) for residuals in parts])
    flown, later, age_days, errors_m = (np.concatenate(column, axis=-1) for column in zip(*parts, strict=True))
    return Residuals(flown + offsets, later + offsets, age_days, errors_m)
