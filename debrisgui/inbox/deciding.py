"""Recording a decision, with the checks that keep a wrong record from settling an event."""

from datetime import datetime

from debrisgui.analysis import units
from debrisgui.analysis.inputs.history import new_burns
from debrisgui.analysis.result import Result
from debrisgui.conjunction.events import same_pass
from debrisgui.errors import InputError
from debrisgui.inbox.store.decisions import Decision, Kind, keep_decision, keep_plan, plan_of, withdraw
from debrisgui.inbox.store.summaries import summarise
from debrisgui.inbox.view import Shown, View
from debrisgui.orbits.times import format_utc


def _plan_words(plan: Result) -> str:
    burns = new_burns([plan])
    if not burns:
        return "no burn"
    return f"{units.speed(sum(each.size_m_s for each in burns))} from {format_utc(burns[0].start, 0)}"


def _covers(view: View, plan: Result, shown: Shown) -> bool:
    messages = (each.conjunction for each in view.event(shown.number).messages)
    return any(same_pass(message, each.before.conjunction) for message in messages for each in plan.outcomes)


def _check_burns(view: View, shown: Shown, kind: Kind, plan: Result) -> None:
    burns, satellite = new_burns([plan]), shown.summary.satellite
    if plan.satellite.id != satellite.id:
        raise InputError(
            f"That plan moves {plan.satellite.label}, and this event's satellite is {satellite.label}. "
            "To make the other object yours, give it a profile."
        )
    if plan.scenario.is_what_if:
        raise InputError("That plan rests on a what-if message, so it is no decision about the real event.")
    if not burns:
        raise InputError("That plan has no new burn. Record the event as dismissed or watched.")
    start = format_utc(burns[0].start, 0)
    if kind == "burn_flown" and burns[0].start > view.now:
        raise InputError(f"That plan's burn is not due until {start}, so it cannot have been flown.")
    if kind == "burn_planned" and burns[0].start < view.now < shown.summary.tca:
        raise InputError(f"That plan's burn was due at {start}. Plan again, or record it as flown.")


def _keep(view: View, shown: Shown, kind: Kind, note: str, plan_id: int | None, at: datetime) -> None:
    known = view.seen_messages(shown)
    if not known:
        raise InputError(f"Event {shown.number} has joined another since it was listed. List the events again.")
    summary = summarise(known, view.profile(shown.summary.satellite.id))
    keep_decision(view.inbox, kind, at, note, (summary.level, summary.pc), [each.id for each in known], plan_id)


def decide(view: View, shown: Shown, kind: Kind, note: str = "", plan: Result | None = None) -> list[Shown]:
    """Record a decision on the event as it was `shown`, at the view's time. Returns the events that it is about.

    A burn is recorded for every event that its plan covers. A flown one with no `plan` is the planned one.
    """
    events, plan_id, earlier = [shown], None, view.decisions_on(shown)
    is_burn = kind in ("burn_planned", "burn_flown")
    if kind == "burn_flown" and plan is None and earlier and earlier[-1].is_burn and earlier[-1].plan_id:
        plan_id, plan = earlier[-1].plan_id, plan_of(view.inbox, earlier[-1].plan_id)
    if plan and not _covers(view, plan, shown):
        raise InputError(f"That plan is not for event {shown.number}, with {shown.summary.debris.label}.")
    if plan and is_burn:
        _check_burns(view, shown, kind, plan)
        debris_ids = {each.before.conjunction.secondary.id for each in plan.outcomes}
        near = view.ahead(plan.burns[0].start, shown.summary.satellite.id)
        near = [each for each in near if each.number != shown.number and each.summary.debris.id in debris_ids]
        events += [each for each in near if _covers(view, plan, each)]
    with view.inbox.changing():
        if plan and plan_id is None:
            plan_id = keep_plan(view.inbox, plan, _plan_words(plan))
        for each in events:
            _keep(view, each, kind, note, plan_id, view.now)
    return events


def withdraw_latest(view: View, shown: Shown) -> Decision:
    """Take back an event's latest decision, as a slip."""
    if not (decisions := view.decisions_on(shown)):
        raise InputError(f"Event {shown.number} has no decision to withdraw.")
    withdraw(view.inbox, decisions[-1])
    return decisions[-1]
