"""The checks on an event that need an evaluation: whether its decided burn and its deadline still hold."""

import json
from collections.abc import Callable, Iterable
from contextlib import suppress
from datetime import datetime
from functools import partial
from typing import NamedTuple

from debrisgui.avoidance.checks.change_checks import change_findings
from debrisgui.avoidance.checks.coverage_checks import figures_with, rows_within_reach, summed_by_pair
from debrisgui.avoidance.evaluate import QUICK_CHECKS, evaluate
from debrisgui.avoidance.resolve import resolve
from debrisgui.avoidance.setup import prepare
from debrisgui.common.errors import InputError, ResourceError
from debrisgui.common.progress import Progress, Work, finish, relay
from debrisgui.common.record import digest_of
from debrisgui.common.times import format_utc, next_minute, parse_utc
from debrisgui.domain.attitude import fired
from debrisgui.domain.case import Case
from debrisgui.domain.commit import command_start, commit_estimate, uplink_before
from debrisgui.domain.events import Passes
from debrisgui.domain.findings import blockers, finding, ranked
from debrisgui.domain.governing import current_cdms
from debrisgui.domain.history import changed_burns, new_burns
from debrisgui.domain.profile import Profile
from debrisgui.domain.result import Result
from debrisgui.domain.setting_groups import RiskSettings
from debrisgui.inbox.lost_burns import no_longer_decided
from debrisgui.inbox.recorded_plans import counted_maneuvers
from debrisgui.inbox.store.database import NotWritableError, storable
from debrisgui.inbox.store.decisions import Decision, plan_of
from debrisgui.inbox.store.edition import edition
from debrisgui.inbox.view import Shown, View
from debrisgui.inbox.workspace import event_case
from debrisgui.studies.own_pair import SAME_PRICE
from debrisgui.studies.waiting.deadline import checked_deadline, next_commitment

_EITHER_WAY = " The latest CDM may already include the burn, or may not, so the plan must hold either way."


def _answer(view: View, question: str, basis: object, work_out: Callable[[], Work[str]]) -> Work[str]:
    """Return the cached answer to a question if its basis is unchanged, or else work out and cache a new one."""
    digest = digest_of((edition(), basis))
    kept = view.inbox.value("SELECT answer FROM answers WHERE question = ? AND basis = ?", question, digest)
    if kept is not None:
        return str(kept)
    answer = storable((yield from relay(work_out(), lambda _: Progress(0.9, "Checking plans and deadlines"))))
    with suppress(ResourceError, NotWritableError), view.inbox.changing():
        view.inbox.run("INSERT OR REPLACE INTO answers VALUES (?, ?, ?)", (question, digest, answer))
    return answer


def _inputs_of(view: View, events: list[Shown]) -> object:
    """Return all that the case for some events is built from, as a cache key.

    That is their CDMs and, for both objects of each, the whole profile and every record of a burn.
    """
    object_ids = {body.id for event in events for body in (event.summary.satellite, event.summary.debris)}
    records, counted = view.burn_records(view.now), counted_maneuvers(view, view.now)
    decisions = (decision for known in object_ids for record in records.get(known, ()) for decision in record)
    return (
        sorted((event.number, event.last_message, event.summary.messages) for event in events),
        sorted((decision.id, bool(decision.due_since(view.now))) for decision in decisions),
        [(known, view.profiles[known].settings) for known in sorted(object_ids & view.profiles.keys())],
        [(known, counted[known]) for known in sorted(object_ids & counted.keys())],
    )


def _standard(plan: Result, today: Case, decision: Decision) -> RiskSettings:
    """Return the risk settings that a decided plan must meet.

    They are the plan's own model and ε, or the profile's if that is laxer or has changed since. A radius that was given
    for the plan can only raise a CDM's own.
    """
    own, then = plan.scenario.risk, Profile("", settings=decision.profile).as_settings.risk
    risk = today.risk.but(least_hbr_m=max(today.risk.least_hbr_m or 0, own.hbr_m or own.least_hbr_m or 0) or None)
    if (then.model, then.limit) != (risk.model, risk.limit):
        return risk
    return risk.but(model=own.model, epsilon=max(own.limit, risk.limit) if own.model == risk.model else own.limit)


def _with_plans_events(plan: Result, today: Case, decision: Decision) -> Case:
    """Return today's case for a plan's events. It keeps an assumed covariance, but never a simulated one."""
    together, covariance = Passes(plan.scenario.conjunctions), plan.scenario.uncertainty.covariance
    return today.but(
        now=None,
        targets=(*today.targets, *(cdm for cdm in today.others if cdm in together)),
        others=tuple(cdm for cdm in today.others if cdm not in together),
        risk=_standard(plan, today, decision),
        uncertainty=today.uncertainty.but(covariance="source" if covariance == "fix" else covariance),
    ).with_settings({"now": None, "commit": "0s"})


def _broken_limits(view: View, shown: Shown, plan: Result, decision: Decision) -> Work[str]:
    """Say which of the profile's present limits a plan's future burns or changes break, or return an empty string."""
    profile = view.profile(shown.summary.satellite.id)
    burns = [] if any(burn.start < view.now for burn in new_burns([plan])) else new_burns([plan])
    changes = [change for change in changed_burns(plan) if change.start >= view.now]
    is_as_planned = profile.settings == decision.profile and plan.scenario.spacecraft == profile.as_settings.spacecraft
    if is_as_planned or not profile.settings or not (start := command_start(burns, changes)):
        return ""
    case = _with_plans_events(plan, event_case(view, shown), decision)
    # The command may have gone up before the latest CDM came, so any pass since the decision will do.
    if stations := case.spacecraft.stations:
        uplink = uplink_before(start, plan.outcomes[0].before.conjunction, stations)
        if uplink is None or uplink.end < decision.at:
            stranded = finding("burn_before_uplink", time=format_utc(start, 0))
            return f"The plan does not fit the profile. {stranded.text}"
    case = case.with_settings({"stations": ()})
    broken = list(change_findings(case, changes))
    if burns and not broken:
        # Spans that are still in reach have been checked already, with today's mass and areas.
        is_by_drag = case.spacecraft.steers_by_drag and not fired(burns)
        evaluation = yield from evaluate(case, burns, ["spacecraft_limits", *["drag"] * (not is_by_drag)])
        broken = [*blockers(evaluation.check("drag").findings), *evaluation.check("spacecraft_limits").findings]
    return f"The plan does not fit the profile. {broken[0].text}" if broken else ""


def _failure_of(view: View, shown: Shown, decision: Decision) -> Work[str]:
    assert decision.plan
    plan = plan_of(view.inbox, decision.plan)
    if decision.kind == "burn_planned" and (lost := no_longer_decided(view, plan.scenario.maneuver.flown)):
        return f"The plan counts on the burn of {format_utc(lost[0].start, 0)}, which is called off."
    case = _with_plans_events(plan, event_case(view, shown, keeps_planned_burns=True), decision)
    try:
        today = yield from evaluate(case, (), QUICK_CHECKS)
        evaluation = today.with_failures_of(plan.evaluation)
        causes = [cause.text for cause in blockers(ranked(evaluation.findings))]
        causes += [
            finding("still_at_act", target.after.conjunction.secondary.label, pc=target.after.pc).text
            for target in evaluation.targets
            if target.after.level == "act"
        ]
        if evaluation.has_failed and not today.has_failed:
            return f"The plan failed a check that the inbox cannot make again. {causes[0]}"
        if causes:
            is_unknown = any(len(case.maneuvers.hypotheses(cdm)) > 1 for cdm in current_cdms(case.targets))
            return f"The plan does not hold on the latest CDMs. {causes[0]}{_EITHER_WAY if is_unknown else ''}"
        return (yield from _broken_limits(view, shown, plan, decision))
    except InputError as error:
        return f"The plan cannot be checked on the latest CDMs: {error}"


def _of_satellite(satellite_id: str, ahead: list[Shown]) -> list[Shown]:
    own = (event for event in ahead if satellite_id in (event.summary.satellite.id, event.summary.debris.id))
    return [event.seen_from(satellite_id) for event in own]


def plan_failure(view: View, shown: Shown, burn: Decision, ahead: list[Shown]) -> Work[str]:
    """Say why an open event's decided burn fails on today's CDMs, or return an empty string if it holds."""
    assert burn.plan
    basis = burn.id, _inputs_of(view, _of_satellite(burn.plan.satellite_id, ahead))
    own = shown.seen_from(burn.plan.satellite_id)
    return (yield from _answer(view, f"plan of {shown.number}", basis, lambda: _failure_of(view, own, burn)))


def _pcs_after_burns(view: View, own: list[Shown]) -> Work[str]:
    yield Progress(0.0, "Propagating the decided burns")
    for first in sorted(own, key=lambda event: event.summary.tca):
        case = event_case(view, first, keeps_planned_burns=True).but(now=None).with_settings({"now": None})
        if not case.maneuvers.fixed_burns:
            break
        with suppress(InputError):  # no flight can start from an unusable message, but it can from the next event's
            resolved = resolve(case)
            rows = [*resolved.planned, *rows_within_reach(resolved, resolved.timing.start_s)]
            run = prepare(resolved)
            act_pc = case.levels.act_pc
            after = zip(rows, summed_by_pair(rows, figures_with(run, rows, run.mpc.flown), case), strict=True)
            at_act = [(row, pc) for row, (pc, _) in after if pc >= act_pc or row.assessment.level == "act"]
            return json.dumps([(view.event_of([row.conjunction]).number, pc) for row, pc in at_act])
    return "[]"


def pcs_with_burns(view: View, satellite_id: str, ahead: list[Shown]) -> Work[dict[int, float]]:
    """Return the Pc with the decided burns of each open event that is at `act` with or without them, by number."""
    own = _of_satellite(satellite_id, ahead)
    basis = _inputs_of(view, own)
    return dict(
        json.loads((yield from _answer(view, f"burns of {satellite_id}", basis, lambda: _pcs_after_burns(view, own))))
    )


def pcs_with_all_burns(view: View, object_ids: Iterable[str], ahead: list[Shown]) -> Work[dict[int, float]]:
    """Return the highest Pc that `pcs_with_burns` gives each event, for any of some objects that have a burn."""
    pcs: dict[int, float] = {}
    satellites = {shown.number: shown.summary.satellite.id for shown in ahead}
    for object_id in sorted(object_ids):
        for number, pc in (yield from pcs_with_burns(view, object_id, ahead)).items():
            ours = satellites.get(number, object_id)
            # Another operator's burn can put an event at act, but only a CDM shows that it has cleared one.
            is_ours = object_id == ours or object_id in view.profiles or object_id in view.burn_records(view.now)
            if is_ours or pc >= view.profile(ours).as_settings.levels.act_pc:
                pcs[number] = max(pc, pcs.get(number, 0.0))
    return pcs


def _deadline_for(view: View, shown: Shown) -> Work[str]:
    try:
        deadline = yield from checked_deadline(case := event_case(view, shown, is_alone=True))
    except InputError:
        return ""
    price_m_s = deadline.start.delta_v_m_s if deadline.start and case.spacecraft.has_thruster else None
    return json.dumps([format_utc(deadline.decide_by), deadline.start is not None, price_m_s])


def _next_deadline_for(view: View, shown: Shown) -> Work[str]:
    try:
        commitment = yield from next_commitment(event_case(view, shown, is_alone=True))
    except InputError:
        return ""
    return format_utc(commitment.commit_by) if commitment else ""


def _commit_time_for(view: View, burn: Decision) -> Work[str]:
    assert burn.plan and burn.plan.start
    yield Progress(0.0, "Reading the plan")
    plan, profile = plan_of(view.inbox, burn.plan), view.profile(burn.plan.satellite_id)
    if plan.commit_by and profile.settings == burn.profile:
        return format_utc(plan.commit_by)
    today = commit_estimate(burn.plan.start, plan.outcomes[0].before.conjunction, profile.as_settings)
    is_sooner = plan.commit_by is None or today < plan.commit_by.replace(second=0)
    return format_utc(today if is_sooner else plan.commit_by or today)


def recorded_commit_time(view: View, burn: Decision) -> datetime:
    """Return the commit time of a recorded plan: its own, unless the profile has since changed to an earlier one."""
    assert burn.plan
    basis = burn.plan, burn.profile, view.profile(burn.plan.satellite_id).settings
    return parse_utc(finish(_answer(view, f"commit time of {burn.id}", basis, lambda: _commit_time_for(view, burn))))


class _Side(NamedTuple):
    """An event's deadline if one of its objects moves, whether that has a safe plan, and the plan's Δv if known."""

    time: datetime | None
    has_plan: bool
    price_m_s: float | None


def _side_of(view: View, shown: Shown) -> Work[_Side]:
    satellite_id, basis = shown.summary.satellite.id, _inputs_of(view, [shown])
    question = f"deadline of {shown.number} for {satellite_id}"
    answer = yield from _answer(view, question, basis, lambda: _deadline_for(view, shown))
    time, has_plan, price_m_s = json.loads(answer) if answer else (None, False, None)
    spacecraft, now = view.profile(satellite_id).as_settings.spacecraft, next_minute(view.now)
    # The usual pass is missed, but another may serve. A plan by drag starts at once, so it can always be made anew.
    if time and has_plan and (spacecraft.stations or spacecraft.steers_by_drag) and parse_utc(time) < now:
        later = yield from _answer(view, f"next {question}", (basis, now), partial(_next_deadline_for, view, shown))
        time, price_m_s = later or time, None
    return _Side(parse_utc(time) if time else None, has_plan, price_m_s)


def _of_mover(view: View, shown: Shown, ours: _Side, theirs: _Side) -> _Side:
    """Choose the side of the own satellite that would move. Where Δv does not settle that, the earlier one counts."""
    safe = {side: side.time for side in (ours, theirs) if side.has_plan and side.time}
    timely = [side for side, time in safe.items() if time >= view.now]
    if not timely:
        return max(safe, key=safe.__getitem__, default=ours)
    risks = (view.profile(body.id).as_settings.risk for body in (shown.summary.satellite, shown.summary.debris))
    is_by_price = len({(risk.model, risk.limit) for risk in risks}) == 1
    if len(timely) == 2 and is_by_price and ours.price_m_s is not None and theirs.price_m_s is not None:
        return theirs if ours.price_m_s > SAME_PRICE * theirs.price_m_s else ours
    return min(timely, key=safe.__getitem__)


def checked_deadline_of(view: View, shown: Shown) -> Work[tuple[datetime | None, bool]]:
    """Check an event's deadline with a plan. Return it, or None if no plan can be tried, and whether any is safe.

    Between two of the user's own satellites, it is the deadline of the one that would move.
    """
    side, other_id = (yield from _side_of(view, shown)), shown.summary.debris.id
    if {shown.summary.satellite.id, other_id} <= view.profiles.keys():
        side = _of_mover(view, shown, side, (yield from _side_of(view, shown.seen_from(other_id))))
    return side.time, side.has_plan
