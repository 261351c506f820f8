"""How much of a geomagnetic storm a TLE's prediction is exposed to, from the ap index.

A storm heats the upper air and thickens it. The extra drag is taken as proportional to x = (ap − 39)/100 where that is
positive, so that calm weather adds nothing. Drag that displaces an object by D t² in calm then displaces it by a
further multiple of D F, where F = 2 ∫ (t − s) x(s) ds over the prediction.
"""

from datetime import datetime
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from debrisgui.common.numeric import Array
from debrisgui.common.record import digest_of
from debrisgui.orbits.constants import DAY_S
from debrisgui.orbits.precise.space_weather import AP_PER_DAY, ApIndex, ap_in_use

CALM_AP = 39.0
"""The highest value of the index below Kp 5, where storms begin."""
FIT_DAYS = 2.0
"""A storm spoils the drag term of TLEs for this long after it."""
_AP_UNIT = 100.0
_SPOILING_DAYS = 0.1  # of x = 1, which spoils 63% of what any storm can


class _Integrals(NamedTuple):
    """An excess x in each three hours, and its first and second integrals up to the start of each, in days."""

    first_day: float
    excess: Array
    once: Array
    twice: Array

    def at(self, days: Array) -> tuple[Array, Array]:
        """Return both integrals at times in days since 1970. The excess is zero outside the table."""
        elapsed = days - self.first_day
        slots = np.clip(elapsed * AP_PER_DAY, 0, len(self.excess) - 1).astype(np.intp)
        rest, excess, once = elapsed - slots / AP_PER_DAY, self.excess[slots], self.once[slots]
        return once + excess * rest, self.twice[slots] + (once + excess * rest / 2) * rest

    def since(self, from_days: Array, to_days: Array) -> tuple[Array, Array]:
        """Return ∫ x(s) ds and ∫ (to − s) x(s) ds between two times. In calm both are exactly zero."""
        (once_from, twice_from), (once_to, twice_to) = self.at(from_days), self.at(to_days)
        twice = twice_to - twice_from - once_from * (to_days - from_days)
        return once_to - once_from, np.where(once_to == once_from, 0.0, np.maximum(twice, 0.0))


@lru_cache(maxsize=4)
def _integrals(index: ApIndex, above_ap: float) -> _Integrals:
    excess = np.concatenate([[0.0], np.maximum(index.values - above_ap, 0.0) / _AP_UNIT, [0.0]])
    once = np.append(0.0, np.cumsum(excess[:-1])) / AP_PER_DAY
    twice = np.append(0.0, np.cumsum(once[1:] + once[:-1])) / (2 * AP_PER_DAY)
    return _Integrals(index.first_day - 1 / AP_PER_DAY, excess, once, twice)


def storm_exposure(index: ApIndex, epoch_days: Array, age_days: Array, storm_ap: float | None = None) -> Array:
    """Return the exposure (3 × n) of TLEs that are propagated from their epochs, in days since 1970, to some ages.

    Its rows are F in days², F's rate, and how far a storm before the epoch has spoiled the TLE's drag term, from 0 to
    1. With `storm_ap`, the index is at least that throughout each prediction.
    """
    real, least_ap = _integrals(index, CALM_AP), max(storm_ap or 0.0, CALM_AP)
    once, twice = _integrals(index, least_ap).since(epoch_days, epoch_days + age_days)
    steady = (least_ap - CALM_AP) / _AP_UNIT
    # The latest hours count most: the weight falls to nothing over `FIT_DAYS`.
    recent = real.since(epoch_days, epoch_days - FIT_DAYS)[1] / FIT_DAYS
    spoiled = -np.expm1(-recent / _SPOILING_DAYS)
    return np.array([2 * twice + steady * age_days**2, 2 * (once + steady * age_days), spoiled])


def weather_digest(start: datetime, end: datetime) -> str:
    """Return a digest of the storms that bear on TLEs used between two times, or "" if there are none.

    `start` is the epoch of the oldest TLE, counting the earlier TLEs that errors are learned from.
    """
    index = ap_in_use()
    first, last = sorted(moment.timestamp() / DAY_S - index.first_day for moment in (start, end))
    begin, stop = (max(int(slot), 0) for slot in ((first - FIT_DAYS) * AP_PER_DAY, np.ceil(last * AP_PER_DAY)))
    slots = begin + np.flatnonzero(index.values[begin:stop] > CALM_AP)
    times_days = index.first_day + slots / AP_PER_DAY
    return digest_of((times_days.tolist(), index.values[slots].tolist())) if len(slots) else ""
