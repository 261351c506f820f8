"""Burns as a user types them."""

import math
from datetime import datetime

from debrisgui.avoidance.resolve import resolve
from debrisgui.common.errors import InputError
from debrisgui.common.record import Vector3
from debrisgui.common.times import after, format_utc, seconds_between
from debrisgui.domain import typed
from debrisgui.domain.burn import Burn
from debrisgui.domain.case import Case
from debrisgui.domain.settings import Settings
from debrisgui.domain.timing import LONGEST_RUN_S
from debrisgui.orbits.constants import DAY_S
from debrisgui.orbits.kepler import period_s

_MOST_DV_MM_S = 9e5


def executable_burn(case: Settings, start: datetime, dv_rtn_m_s: Vector3) -> Burn:
    """Return a burn rounded as it is printed, with the duration that the thruster needs."""
    spacecraft, (r, t, n) = case.spacecraft, (round(value, 6) for value in dv_rtn_m_s)
    finite = case.maneuver.style != "impulse" and spacecraft.thrust_n > 0
    length_s = (
        round((math.hypot(r, t, n) + 2e-6) * spacecraft.mass_kg / spacecraft.thrust_n + 1e-3, 3) if finite else 0.0
    )
    return Burn(
        start=start.replace(microsecond=start.microsecond // 1000 * 1000),
        duration_s=min(length_s, 1e7),
        dv_rtn_m_s=(r, t, n),
    )


def no_burn(case: Case) -> Burn:
    """Return a zero burn at the start of a run. Given as the user's own, it evaluates the case with no new burn."""
    given = case.maneuver.given
    if len(given) == 1 and not given[0].size_m_s:
        return given[0]
    timing = resolve(case).timing
    return Burn(start=after(timing.epoch, timing.lead_s), dv_rtn_m_s=(0, 0, 0))


def typed_burn(case: Case, when: str, dv_rtn_mm_s: str) -> Burn:
    """Parse a typed burn. `when` is a UTC time or a duration before the first TCA."""
    first = resolve(case).planned[0].conjunction
    with typed.about("A burn's R, T and N in mm/s", dv_rtn_mm_s):
        values = typed.numbers(dv_rtn_mm_s, "mm/s", 3)
        if not 0 < math.hypot(*values) <= _MOST_DV_MM_S:
            raise InputError("they must be three numbers, not all zero and under 900 m/s")
    with typed.about("A burn's start", when):
        if typed.is_date(when):
            start = typed.instant(when)
        else:
            start = after(first.tca, -min(typed.duration_s(when, period_s(first.primary.state)), 1e8))
    return executable_burn(case, start, (values[0] / 1e3, values[1] / 1e3, values[2] / 1e3))


def typed_other_burn(case: Case, other_id: str, when: str, dv_rtn_mm_s: str) -> Burn:
    """Parse a burn of another object, as an impulse along that object's own axes.

    `when` is a UTC time, or a duration before that object's first TCA.
    """
    own = case.but(targets=tuple(row for row in case.targets if row.involves(other_id)), other_maneuvers=())
    burn, tca = typed_burn(own, when, dv_rtn_mm_s), max(row.tca for row in own.targets)
    with typed.about("A burn's start", when):
        if not 0 < seconds_between(burn.start, tca) <= LONGEST_RUN_S:
            raise InputError(f"it must be within {LONGEST_RUN_S / DAY_S:g} days before TCA, {format_utc(tca, 0)}")
    return burn.but(duration_s=0.0)
