"""Routine burns as the user types them, in the setting `maneuver.routine`."""

import math
import re
from collections.abc import Iterable, Sequence
from datetime import timedelta
from functools import lru_cache
from itertools import pairwise

from debrisgui.common.errors import InputError
from debrisgui.common.times import format_utc
from debrisgui.conjunction.model import Conjunction
from debrisgui.domain import typed
from debrisgui.domain.burn import Burn
from debrisgui.domain.burn_matching import burn_gap, is_same, is_version_of, overlap
from debrisgui.domain.gaps import Gap
from debrisgui.domain.maneuvers import COUNTED, Maneuver, ManeuverLog, tracked_until

TYPED = "Your list of routine burns"
"""The source of a typed maneuver."""
DATE_OR_WHEN = re.compile(r"(?:\s*[A-Za-z][^,;]*,\s*\d{4}[^,;]*|[^,;]*)(?:,\s*\d\d?:\d\d[^,;]*)?")
"""Matches the time with which a typed burn begins. "Dec 20, 2026, 12:00" has commas of its own."""
_FORM = "write each burn as START,R,T,N or START,R,T,N,DURATION, with the start in UTC and the Δv in mm/s"
_MOST_MM_S, _LONGEST_S = 9e5, 1e7
_KEPT_BEFORE_DATA, _KEPT_AFTER_TCA = timedelta(days=10), timedelta(days=30)


@lru_cache(maxsize=1024)
def routine_burn(text: str) -> Burn:
    """Parse one routine burn: START,R,T,N and an optional duration."""
    when = DATE_OR_WHEN.findall(text)[0]
    values = [part.strip() for part in text[len(when) + 1 :].split(",")]
    if len(values) not in (3, 4) or not typed.is_date(when):
        raise InputError(_FORM)
    return _burn_of(when, *values)


def _burn_of(when: str, radial: str, along: str, normal: str, length: str = "") -> Burn:
    r, t, n = (typed.number(value, "mm/s") for value in (radial, along, normal))
    if not 1e-3 <= math.hypot(r, t, n) <= _MOST_MM_S:
        raise InputError("a burn's Δv must be more than zero, and at most 900 m/s")
    duration_s = round(typed.duration_s(length), 3) if length else 0.0
    if duration_s > _LONGEST_S:
        raise InputError("a burn may last 115 days at most")
    return Burn(start=typed.instant(when), duration_s=duration_s, dv_rtn_m_s=(r / 1e3, t / 1e3, n / 1e3), role="flown")


def routine_cells(burn: Burn) -> tuple[str, ...]:
    """Return a routine burn as it is typed: its start, R, T, N and duration. An impulse's duration is empty."""
    unit_s, unit = next((pair for pair in ((3600, "h"), (60, "min")) if not burn.duration_s % pair[0]), (1, "s"))
    length = f"{burn.duration_s / unit_s:.12g}{unit}" if burn.duration_s else ""
    start = format_utc(burn.start, 3 if burn.start.microsecond else 0)
    return start, *(f"{component * 1e3:.10g}" for component in burn.dv_rtn_m_s), length


def _as_text(burn: Burn) -> str:
    return ",".join(filter(None, routine_cells(burn)))


def routine_text(cells: Sequence[str]) -> str:
    """Return the burn in a table's row as the setting holds it. An empty component is zero."""
    when, radial, along, normal, length = cells
    if not when:
        raise InputError("the start is missing")
    return _as_text(_burn_of(when, radial or "0", along or "0", normal or "0", length))


def checked_routine(texts: Iterable[str]) -> tuple[str, ...]:
    """Return typed burns in their standard form, in time order and each once. Two that overlap are refused."""
    burns = sorted({routine_burn.__wrapped__(text) for text in texts}, key=lambda burn: burn.key)  # "now" moves on
    for first, second in pairwise(burns):
        if overlap(first, second):
            raise InputError(f"the burn of {format_utc(second.start, 0)} starts before the previous one has ended")
    return tuple(map(_as_text, burns))


def _is_near(burn: Burn, rows: Sequence[Conjunction]) -> bool:
    """Whether a burn is neither long before all the data, nor long after every event. Files list no others either."""
    is_recent = any(burn.end > (tracked_until(row) or row.tca) - _KEPT_BEFORE_DATA for row in rows)
    return not rows or (is_recent and any(burn.start < row.tca + _KEPT_AFTER_TCA for row in rows))


def with_typed_burns(
    log: ManeuverLog, object_id: str, texts: Sequence[str], rows: Sequence[Conjunction] = ()
) -> tuple[ManeuverLog, list[Gap]]:
    """Put typed burns in a log, in place of any that were typed before.

    A burn that the log has from elsewhere counts once, as the log has it. Where the two differ, there is a gap.

    Args:
        log: The object's maneuvers.
        object_id: The object.
        texts: Its setting `maneuver.routine`.
        rows: Its conjunctions, if burns that are far from all of them are to be left out.
    """
    log, new, gaps = log.keeping(lambda entry, _: entry.source != TYPED), [], []
    known = log.as_scheduled.burns(*COUNTED, "unconfirmed")
    routine = [burn for entry in log.maneuvers if entry.purpose == "routine" for burn in entry.burns]
    for burn in (burn for burn in map(routine_burn, texts) if _is_near(burn, rows)):
        if any(is_same(burn, other) for other in known):
            continue
        if any(is_version_of(burn, other) for other in known) or any(overlap(burn, other) for other in routine):
            gaps.append(burn_gap("typed_burn_disagrees", burn))
        else:
            new.append(burn)
    entry = Maneuver(satellite_id=object_id, burns=tuple(new), state="planned", purpose="routine", source=TYPED)
    return log.with_maneuvers(entry), gaps
