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
from debrisgui.domain.commit import Commitment, commit_time, commitment_of, event_deadline, uplink_before
from debrisgui.domain.history import new_delta_v_m_s
from debrisgui.domain.levels import is_made_worse
from debrisgui.domain.timing import burn_window_lead_s, usual_lead_s
from debrisgui.orbits.constants import DAY_S

_SHORTEST_LEAD_S = 60.0
_LONGEST_LEAD_S = 7 * DAY_S
_PASS_SLACK_S = 20.0  # a plan's own orbit may put a pass a little earlier than the CDM's does
_CLOSE_ENOUGH = 1.05  # the ratio of a lead that is safe to one that is not


class Start(NamedTuple):
    """How long before TCA thrust may begin, and the Δv and the commitment of the safe plan that this allows."""

    lead_s: float
    delta_v_m_s: float
    commitment: Commitment | None = None


def normal_lead_s(resolved: Resolved) -> float:
    """Return how long before the first TCA the burn window opens."""
    return burn_window_lead_s(resolved.case.maneuver, resolved.timing.orbit_s, resolved.planned[0].conjunction.tca)


def starting_from(resolved: Resolved, lead_s: float) -> Case:
    """Return the case in which thrust may begin `lead_s` before the first TCA, and is decided on just in time."""
    case, first, normal_s = resolved.case, resolved.planned[0].conjunction, normal_lead_s(resolved)
    start = after(first.tca, -lead_s - 1e-3)
    changes = {"now": start, "commit": "0s", "given": (), "solver": "convex", "tracking": "none"}
    is_automatic = not (case.maneuver.lead or case.maneuver.burn_at)
    # The automatic lead of a plan allows for daily no-burn hours, but not for the cutoff.
    usual_s = normal_s if not resolved.timing.cutoff_s else usual_lead_s(resolved.timing.orbit_s)
    if uplink := uplink_before(start, first, case.spacecraft.stations):
        changes["now"] = after(uplink.start, -_PASS_SLACK_S)
    if (is_automatic and lead_s > usual_s) or (uplink and lead_s < normal_s):
        changes["lead"] = f"{lead_s:.3f}s"
    return case.with_settings(changes).but(now=None)


def _tried(resolved: Resolved, lead_s: float) -> Work[Start | None]:
    try:
        work = bare_plan(starting_from(resolved, lead_s))
        result = yield from relay(work, lambda _: Progress(0.3, "Finding the last time for a safe plan"))
    except InputError:
        return None
    if commitment := commitment_of(result):  # the trial gave itself no notice
        commit_by = commit_time(commitment.burn_start, result.uplink, resolved.case.maneuver, resolved.timing.orbit_s)
        commitment = commitment._replace(commit_by=commit_by)
    return None if result.evaluation.has_failed else Start(lead_s, new_delta_v_m_s(result), commitment)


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
    first, normal_s = resolved.planned[0], normal_lead_s(resolved)
    if normal := (yield from _tried(resolved, normal_s)):
        return normal
    ages_s = [seconds_between(date, first.conjunction.tca) for date in known_from(first, resolved.case)]
    earliest_s = min([_LONGEST_LEAD_S, *ages_s])
    earliest = (yield from _tried(resolved, earliest_s)) if earliest_s > normal_s else None
    return (yield from _narrowed(resolved, max(normal_s, _SHORTEST_LEAD_S), earliest)) if earliest else None


def last_safe_start(resolved: Resolved, safe: Start) -> Work[Start]:
    """Find the latest start with a safe plan at any Δv, to 5% of its lead, given one `safe` start."""
    if safe.lead_s <= _SHORTEST_LEAD_S or safe.lead_s > normal_lead_s(resolved):
        return safe
    return (yield from _tried(resolved, _SHORTEST_LEAD_S)) or (yield from _narrowed(resolved, _SHORTEST_LEAD_S, safe))


class Deadline(NamedTuple):
    """An event's deadline, and the start that gives it a safe plan, or None if no start does.

    `burn_from` is when the burn that the deadline is for starts.
    """

    decide_by: datetime
    start: Start | None
    burn_from: datetime


def _risky_starts(resolved: Resolved) -> list[datetime]:
    """Return when other events' planned burns begin, if they put this one at `act` or make it much worse there."""
    case, row = resolved.case, resolved.planned[0]
    planned = [
        burn.start
        for burn in case.maneuvers.burns("planned", "uplinked")
        if case.not_before and case.not_before < burn.start < row.conjunction.tca
    ]
    if not planned:
        return []
    run = prepare(resolved)
    ((pc, _),) = figures_with(run, [row], run.mpc.flown)
    return planned if is_made_worse(row.assessment.level, row.assessment.pc, pc, case.levels) else []


def _alone(case: Case) -> Resolved:
    resolved = resolve(case.but(others=()).with_settings({"given": (), "tracking": "none"}))
    maneuver = timed_maneuver(resolved.case, resolved.planned[0].conjunction)
    return replace(resolved, case=resolved.case.but(maneuver=maneuver))


def checked_deadline(case: Case, commitment: Commitment | None = None) -> Work[Deadline]:
    """Work out the deadline of a case's one event, with a plan for that event alone to check that there is time.

    The `commitment` of a safe plan that is at hand takes the place of that plan's.
    """
    resolved = _alone(case)
    start, first = (yield from deadline_start(resolved)), resolved.planned[0].conjunction
    planned = [*case.planned_starts, *_risky_starts(resolved)]
    lead_s, own = (start.lead_s, start.commitment) if start else (normal_lead_s(resolved), None)
    usual = event_deadline(first, resolved.case, planned, lead_s, own)
    # With stations, an event is not overdue while a later pass can still carry a safe plan.
    now = max(filter(None, [case.not_before, *known_from(resolved.planned[0], case)]), default=usual)
    if commitment and (usual >= now or case.spacecraft.stations or case.spacecraft.steers_by_drag):
        own = commitment
    burn_from = own.burn_start if own else after(first.tca, -lead_s)
    return Deadline(event_deadline(first, resolved.case, planned, lead_s, own), start, burn_from)


def next_commitment(case: Case) -> Work[Commitment | None]:
    """Return the commitment of a safe plan that is made now for a case's one event, if there is such a plan."""
    work = bare_plan(_alone(case).case)
    plan = yield from relay(work, lambda _: Progress(0.3, "Finding the next pass for a safe plan"))
    return None if plan.evaluation.has_failed else commitment_of(plan)
