"""When two records of a burn, such as a file's and the user's, are of one burn."""

import math

from debrisgui.common.times import format_utc, seconds_between
from debrisgui.domain.burn import Burn
from debrisgui.domain.gaps import Gap, gap
from debrisgui.orbits.ephemeris.table import SAME_BURN_S, SAME_DELTA_V_SHARE

_MOVED_MANEUVER_S = 1800.0


def _is_as_large(burn: Burn, other: Burn) -> bool:
    return math.dist(burn.dv_rtn_m_s, other.dv_rtn_m_s) <= SAME_DELTA_V_SHARE * burn.size_m_s


def _is_as_early(burn: Burn, other: Burn, within_s: float = SAME_BURN_S) -> bool:
    return abs(seconds_between(burn.start, other.start)) < within_s


def is_same(burn: Burn, other: Burn) -> bool:
    """Whether two burns differ by no more than another program's rounding."""
    return _is_as_early(burn, other) and _is_as_large(burn, other)


def is_version_of(burn: Burn, other: Burn) -> bool:
    """Whether two burns are one, perhaps revised in size or moved in time."""
    return _is_as_early(burn, other, _MOVED_MANEUVER_S if _is_as_large(burn, other) else SAME_BURN_S)


def overlap(burn: Burn, other: Burn) -> bool:
    """Whether two burns would fire at the same time."""
    return burn.start == other.start or (burn.start < other.end and other.start < burn.end)


def burn_gap(kind: str, burn: Burn, file: str | None = None) -> Gap:
    """Make a gap that gives a burn's time and size."""
    time = format_utc(burn.start, 0)
    return gap(kind, time, time=time, size_m_s=burn.size_m_s, severity=None, **({"file": file} if file else {}))
