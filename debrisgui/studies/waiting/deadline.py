"""By when a burn must start, and by when it must be decided."""

import math
from dataclasses import replace
from datetime import datetime
from typing import NamedTuple

from debrisgui.avoidance.checks.coverage_checks import figures_with
from debrisgui.avoidance.planner import bare_plan
from debrisgui.avoidance.resolve import Resolved, known_from, resolve
from debrisgui.avoidance.setup import prepare
from debrisgui.common.errors import InputError
from debrisgui.common.progress import Progress, Work, relay
from debrisgui.common.times import after, seconds_between
from debrisgui.domain.attitude import timed_maneuver
from debrisgui.domain.case import Case
from debrisgui.domain.history import new_delta_v_m_s
from debrisgui.domain.levels import is_made_worse
from debrisgui.domain.timing import burn_window_lead_s, event_deadline, usual_lead_s
from debrisgui.orbits.constants import DAY_S

_SHORTEST_LEAD_S = 60.0
_LONGEST_LEAD_S = 7 * DAY_S
_CLOSE_ENOUGH = 1.05  # the ratio of a lead that is safe to one that is not


class Start(NamedTuple):
    """How long before TCA thrust may begin, and the Δv of the safe plan that this allows."""

    lead_s: float
    delta_v_m_s: float


def starting_from(resolved: Resolved, lead_s: float) -> Case:
    """Return the case in which the decision is made and thrust may begin `lead_s` before the first TCA."""
    case, start = resolved.case, after(resolved.planned[0].conjunction.tca, -lead_s - 1e-3)
    changes = {"now": start, "commit": "0s", "given": (), "solver": "convex", "tracking": "none"}
    if not (case.maneuver.lead or case.maneuver.burn_at) and lead_s > usual_lead_s(resolved.timing.orbit_s):
        changes["lead"] = f"{lead_s:.3f}s"
    return case.with_settings(changes).but(now=None)


def _tried(resolved: Resolved, lead_s: float) -> Work[Start | None]:
    try:
        work = bare_plan(starting_from(resolved, lead_s))
        result = yield from relay(work, lambda _: Progress(0.3, "Finding the last time for a safe plan"))
    except InputError:
        return None
    return None if result.evaluation.has_failed else Start(lead_s, new_delta_v_m_s(result))


def _narrowed(resolved: Resolved, too_late_s: float, safe: Start) -> Work[Start]:
    """Bisect for the latest safe start. An earlier start allows every plan that a later one does."""
    while safe.lead_s > _CLOSE_ENOUGH * too_late_s:
        lead_s = math.sqrt(safe.lead_s * too_late_s)
        if found := (yield from _tried(resolved, lead_s)):
            safe = found
        else:
            too_late_s = lead_s
    return safe


def deadline_start(resolved: Resolved) -> Work[Start | None]:
    """Return the normal start if it has a safe plan, else the latest earlier start that has one, else None."""
    first = resolved.planned[0]
    normal_s = burn_window_lead_s(resolved.case.maneuver, resolved.timing.orbit_s)
    if normal := (yield from _tried(resolved, normal_s)):
        return normal
    ages_s = [seconds_between(date, first.conjunction.tca) for date in known_from(first, resolved.case)]
    earliest_s = min([_LONGEST_LEAD_S, *ages_s])
    earliest = (yield from _tried(resolved, earliest_s)) if earliest_s > normal_s else None
    return (yield from _narrowed(resolved, max(normal_s, _SHORTEST_LEAD_S), earliest)) if earliest else None


def last_safe_start(resolved: Resolved, safe: Start) -> Work[Start]:
    """Find the latest start with a safe plan at any Δv, to 5% of its lead, given one `safe` start."""
    if safe.lead_s <= _SHORTEST_LEAD_S or safe.lead_s > burn_window_lead_s(
        resolved.case.maneuver, resolved.timing.orbit_s
    ):
        return safe
    return (yield from _tried(resolved, _SHORTEST_LEAD_S)) or (yield from _narrowed(resolved, _SHORTEST_LEAD_S, safe))


class Deadline(NamedTuple):
    """An event's deadline, and the start that gives it a safe plan, or None if no start does."""

    decide_by: datetime
    start: Start | None


def _risky_starts(resolved: Resolved) -> list[datetime]:
    """Return when other events' planned burns begin, if they put this one at `act` or make it much worse there."""
    case, row = resolved.case, resolved.planned[0]
    planned = [
        burn.start
        for burn in case.maneuvers.burns("planned")
        if case.not_before and case.not_before < burn.start < row.conjunction.tca
    ]
    if not planned:
        return []
    run = prepare(resolved)
    ((pc, _),) = figures_with(run, [row], run.mpc.flown)
    return planned if is_made_worse(row.assessment.level, row.assessment.pc, pc, case.levels) else []


def checked_deadline(case: Case) -> Work[Deadline]:
    """Work out the deadline of a case's one event, with a plan for that event alone to check that there is time."""
    resolved = resolve(case.but(others=()).with_settings({"given": (), "tracking": "none"}))
    resolved = replace(
        resolved, case=resolved.case.but(maneuver=timed_maneuver(resolved.case, resolved.planned[0].conjunction))
    )
    start, tca = (yield from deadline_start(resolved)), resolved.planned[0].conjunction.tca
    planned = [*case.planned_starts, *_risky_starts(resolved)]
    lead_s = start.lead_s if start else 0.0
    return Deadline(event_deadline(tca, resolved.case.maneuver, resolved.timing.orbit_s, planned, lead_s), start)
