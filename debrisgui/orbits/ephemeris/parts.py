"""One forecast that comes in several files, as when there is a file for each day."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from operator import attrgetter

import numpy as np

from debrisgui.common.numeric import Array
from debrisgui.common.times import seconds_between
from debrisgui.orbits.ephemeris.arcs import SLACK_S
from debrisgui.orbits.ephemeris.table import Ephemeris
from debrisgui.orbits.iers.leap_seconds import elapsed_s

ONE_RUN, _MOST_OVERLAP, _MOST_GAP = timedelta(hours=1), timedelta(hours=1), timedelta(days=1)
_START, _STOP = attrgetter("start"), attrgetter("stop")


def _follows(earlier: Ephemeris, later: Ephemeris) -> bool:
    first, second = earlier.forecast_date, later.forecast_date
    is_one_run = not (first or second) or bool(
        earlier.made and later.made and abs(later.made - earlier.made) <= ONE_RUN
    )
    is_next = earlier.start < later.start and earlier.stop < later.stop
    is_table = not (earlier.flown_from or later.flown_from)
    return is_one_run and is_next and is_table and -_MOST_OVERLAP <= later.start - earlier.stop <= _MOST_GAP


def parts_with(one: Ephemeris, ephemerides: Sequence[Ephemeris]) -> list[Ephemeris]:
    """It, and those of its object's that were made with it and lead up to it or on from it, in time order."""
    parts = [one]
    while earlier := max(
        (ephemeris for ephemeris in ephemerides if _follows(ephemeris, parts[0])), key=_STOP, default=None
    ):
        parts.insert(0, earlier)
    while later := min(
        (ephemeris for ephemeris in ephemerides if _follows(parts[-1], ephemeris)), key=_START, default=None
    ):
        parts.append(later)
    return parts


def current_from(ephemerides: Sequence[Ephemeris]) -> datetime:
    """Where the best forecast starts; or when it was made, if that is earlier and another has the time between."""
    start, made = parts_with(ephemerides[0], ephemerides)[0].start, ephemerides[0].forecast_date
    if made is None or made >= start:
        return start
    return min(start, *(max(ephemeris.start, made) for ephemeris in ephemerides if ephemeris.stop > made))


def _rows_after(part: Ephemeris, own_s: float) -> tuple[Array, Array, Array]:
    """Its times, states and gaps from one of its own times on, with a row at that time if it has an orbit then."""
    kept = int(np.searchsorted(part.times_s, own_s + SLACK_S))
    times_s, states, gaps = part.times_s[kept:], part.states[kept:], np.array(part.gaps) - kept
    if not np.isfinite(first := part.arcs.at(np.array([own_s]))).all():
        return times_s, states, np.append(0, gaps[gaps >= 0] + 1) - 1
    return np.append(own_s, times_s), np.vstack([first, states]), gaps[gaps >= 0] + 1


def joined(parts: Sequence[Ephemeris]) -> Ephemeris:
    """The parts as one table. Where two overlap the earlier counts, and where they do not meet there is a gap."""
    whole = parts[0]
    for part in parts[1:]:
        offset_s = float(elapsed_s(whole.origin, np.array(seconds_between(whole.origin, part.origin))))
        end_s = float(whole.times_s[-1])
        times_s, states, gaps = _rows_after(part, end_s - offset_s)
        is_later = part.covariance_times_s + offset_s >= end_s - SLACK_S
        whole = Ephemeris(
            **{name: getattr(whole, name) for name in Ephemeris.model_fields}
            | {
                "times_s": np.append(whole.times_s, np.maximum(times_s + offset_s, end_s)),
                "states": np.vstack([whole.states, states]),
                "gaps": (*whole.gaps, *(gaps + len(whole.times_s)).astype(int).tolist()),
                "covariance_times_s": np.append(
                    whole.covariance_times_s, np.maximum(part.covariance_times_s[is_later] + offset_s, end_s)
                ),
                "covariances_rtn": np.vstack([whole.covariances_rtn, part.covariances_rtn[is_later]]),
                "burns": tuple(dict.fromkeys(whole.burns + part.burns)),
            }
        )
    return whole
