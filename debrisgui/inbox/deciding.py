"""Record a decision, with the checks that keep a wrong record from settling an event."""

from datetime import timedelta

from debrisgui.common.errors import InputError
from debrisgui.common.progress import finish
from debrisgui.common.times import format_utc
from debrisgui.domain.burn import distinct_burns
from debrisgui.domain.commit import may_be_on_board
from debrisgui.domain.events import same_pass
from debrisgui.domain.history import commands_of, counted_on
from debrisgui.domain.known_maneuvers import TIME_TO_RECORD
from debrisgui.domain.levels import URGENCY
from debrisgui.domain.result import Result
from debrisgui.inbox.burns import decided_burns, due_burn
from debrisgui.inbox.checks import pcs_with_all_burns
from debrisgui.inbox.recorded_plans import maneuvering_ids
from debrisgui.inbox.rivalry import not_counted, note_rivals
from debrisgui.inbox.store.decisions import (
    Basis,
    Decision,
    KeptPlan,
    Kind,
    burn_in_force,
    keep_decision,
    keep_pc_with_burns,
    keep_plan,
    plan_of,
    withdraw,
)
from debrisgui.inbox.store.summaries import summarise
from debrisgui.inbox.view import Shown, View

_CLOCKS_DIFFER_BY = timedelta(minutes=1)


class BurnDueError(InputError):
    """A decision would call off a planned burn that is past due, and so may have been executed."""

    def __init__(self, shown: Shown, time: str) -> None:
        super().__init__(
            f"Event {shown.number}'s planned burn was due at {time}. Later plans must know if it was executed."
        )
        self.shown = shown


class BurnUplinkedError(InputError):
    """A decision would call off a planned burn whose uplink pass has ended, so that it may be on board."""

    def __init__(self, shown: Shown, time: str) -> None:
        super().__init__(
            f"The uplink pass for event {shown.number}'s burn of {time} has ended. If that burn is on board, it will "
            "be executed, and this decision leaves it out."
        )


def _covers(view: View, plan: Result, shown: Shown) -> bool:
    messages = (message.conjunction for message in view.event(shown.number).messages)
    return any(same_pass(message, outcome.before.conjunction) for message in messages for outcome in plan.outcomes)


def _has_others_burn(view: View, shown: Shown, plan: Result) -> bool:
    """Whether the burn in force for an event is that of the satellite which a plan does not move."""
    burn = burn_in_force(view.decisions_on(shown))
    return bool(burn and burn.plan and burn.plan.satellite_id != plan.satellite.id)


def _check_burns(view: View, shown: Shown, kind: Kind, plan: Result) -> None:
    burns, satellite = commands_of([plan]), shown.summary.satellite
    if plan.satellite.id != satellite.id and plan.satellite.id not in view.profiles:
        raise InputError(
            f"That plan moves {plan.satellite.label}, and this event's satellite is {satellite.label}. "
            "To make the other object yours, give it a profile."
        )
    if plan.scenario.is_what_if:
        raise InputError("That plan rests on a candidate CDM, so it cannot be a decision about the real event.")
    if not burns and kind == "burn_flown" and plan.burns:
        raise InputError("That plan has no new burn. To record an executed burn, give the plan in which it was new.")
    if not burns:
        raise InputError("That plan has no new burn. Record the event as dismissed or monitored.")
    cdm, doubtful = plan.outcomes[0].before.conjunction, plan.scenario.maneuver.unconfirmed
    if sent := [burn for burn in doubtful if may_be_on_board(burn, cdm, plan.scenario, plan.made_at)]:
        raise InputError(
            f"That plan leaves out an earlier plan's burn of {format_utc(sent[0].start, 0)}, which may be on board. "
            "Say in Replan whether it is, and record the plan that follows."
        )
    start = format_utc(burns[0].start, 0)
    if kind == "burn_flown" and burns[0].start > view.now:
        raise InputError(f"That plan's burn is not due until {start}, so it cannot have been executed.")
    if kind == "burn_planned" and burns[0].start + TIME_TO_RECORD < view.now < shown.summary.tca:
        raise InputError(f"That plan's burn was due at {start}. Plan again, or record it as executed.")


def _pc_with_burns(view: View, shown: Shown) -> float | None:
    """Return an event's Pc with the decided burns. A dismissal may rely on another event's burn having cleared it."""
    object_ids = {shown.summary.satellite.id, shown.summary.debris.id} & maneuvering_ids(view)
    return finish(pcs_with_all_burns(view, object_ids, view.ahead(view.now))).get(shown.number) if object_ids else None


def _keep(view: View, shown: Shown, kind: Kind, note: str, plan_id: int | None, plan: Result | None) -> None:
    """Store a decision with the mildest figures that the user may have seen, so that worse ones reopen the event."""
    known, profile = view.seen_cdms(shown), view.profile(shown.summary.satellite.id)
    if not known:
        raise InputError(f"Event {shown.number} has joined another since it was listed. List the events again.")
    again = view.in_its_pair(shown._replace(summary=summarise(known, profile)))
    seen = [(summary.level, summary.pc) for summary in (again.summary, shown.summary)]
    for row in (outcome.before for outcome in plan.outcomes) if plan else ():
        if same_pass(row.conjunction, known[-1].conjunction):
            seen.append((row.level, row.pc))
    level, pc = min(seen, key=lambda figures: (URGENCY[figures[0]], figures[1] or 0.0))
    basis = Basis(level, pc, [message.id for message in known], profile.settings)
    uncounted = not_counted(view, shown.summary.satellite.id) if plan_id else []
    decision_id = keep_decision(view.inbox, kind, view.now, note, basis, plan_id)
    note_rivals(view, (own for own in view.decisions_on(shown) if own.id == decision_id), uncounted)
    if kind == "dismiss":  # a new view lacks any burn that this has called off
        keep_pc_with_burns(view.inbox, decision_id, _pc_with_burns(View(view.inbox, view.as_of, view.clock), shown))


def _includes_error(time: str) -> InputError:
    return InputError(
        f"That plan includes the burn of {time}. Call that burn off by deciding to monitor the event (watch), and "
        "plan again."
    )


def _check_due_burn(view: View, shown: Shown, kind: Kind, plan: Result | None, was_not_executed: bool) -> None:
    """Refuse a decision until the user has said whether an overdue planned burn was executed."""
    burn = due_burn(view, view.decisions_on(shown))
    if not (burn and (start := burn.due_since(view.now))):
        return
    time = format_utc(start, 0)
    decided = decided_burns(view, view.decisions_on(shown)).planned
    is_in_plan = plan is not None and not distinct_burns(decided[:1], but=counted_on(plan))
    if is_in_plan and was_not_executed:
        raise _includes_error(time)
    if not (was_not_executed or (is_in_plan and kind == "burn_flown")):
        raise BurnDueError(shown, time)


def _calls_off_uplinked(view: View, shown: Shown, plan: Result | None, is_not_on_board: bool) -> KeptPlan | None:
    """Refuse a decision that calls off a burn which may be on board, until the user says that it is not.

    Args:
        view: The inbox.
        shown: The event.
        plan: The decision's plan, if it is to burn.
        is_not_on_board: Whether the user has said so.

    Returns:
        The recorded plan that is then known not to be on board, if there is one.
    """
    decisions = view.decisions_on(shown)
    if not ((burn := burn_in_force(decisions)) and (plan or burn.kind == "burn_planned")):
        return None
    on_board = decided_burns(view, decisions).uplinked(view.now)
    lost = distinct_burns(on_board, but=counted_on(plan) if plan else ())
    if lost and not is_not_on_board:
        raise BurnUplinkedError(shown, format_utc(lost[0].start, 0))
    if is_not_on_board and on_board and not lost:
        raise _includes_error(format_utc(on_board[0].start, 0))
    return burn.plan if lost and burn.kind == "burn_planned" else None


def _in_force_with(view: View, plan: KeptPlan) -> list[int]:
    """Return the events whose planned burn is that of a plan."""
    in_force = ((number, burn_in_force(record)) for number, record in _sharing(view, plan).items())
    return [number for number, burn in in_force if burn and burn.kind == "burn_planned" and burn.plan == plan]


def _consequences(
    view: View, events: list[Shown], kind: Kind, plan: Result | None, was_not_executed: bool, confirmed: Decision | None
) -> list[tuple[Shown, Kind, str, int | None]]:
    """Check a decision against the burns that may be on board, and return the decisions that follow from it.

    To confirm an earlier plan's burn keeps the later plan that counts on it. A burn that is not on board for one event
    is not on board for any other.
    """
    following: dict[int, tuple[Shown, Kind, str, int | None]] = {}
    is_burn, numbers = kind in ("burn_planned", "burn_flown"), {event.number for event in events}
    for event in events:
        later = burn_in_force(view.decisions_on(event))
        if confirmed and later and later.plan and later.kind == "burn_planned" and later.plan != confirmed.plan:
            following[event.number] = event, "burn_planned", "The earlier burn was executed.", later.plan.id
        elif (plan or not is_burn) and (
            lost := _calls_off_uplinked(view, event, plan if is_burn else None, was_not_executed)
        ):
            others = (number for number in _in_force_with(view, lost) if number not in numbers)
            following |= {own: (view.numbered(own), "watch", "Its burn is not on board.", None) for own in others}
    return list(following.values())


def decide(
    view: View, shown: Shown, kind: Kind, note: str = "", plan: Result | None = None, was_not_executed: bool = False
) -> list[Shown]:
    """Record a decision on the event as it was `shown`, at the view's time. Returns the events that it is about.

    A burn is recorded for every event that its plan covers. One with no `plan` is the burn in force, if there is one.
    """
    if view.now > view.clock + _CLOCKS_DIFFER_BY:
        raise InputError(f"A decision cannot be dated {format_utc(view.now, 0)}, which is still to come.")
    if plan and plan.scenario.is_invented:
        raise InputError("That plan is for an invented encounter, so it cannot be a decision about a real event.")
    if plan and (names := plan.scenario.registered_choices):
        raise InputError(f"That plan uses {names[0]}, which a script added. The inbox could not check it again later.")
    if plan and {*plan.scenario.maneuver.routine} - {*view.profile(plan.satellite.id).as_settings.maneuver.routine}:
        raise InputError(
            f"That plan counts on typed routine burns that the profile of {plan.satellite.label} lacks, so the inbox "
            "could not check it again later. Put them in the profile (maneuver.routine), and record it then."
        )
    events, plan_id, decisions = [shown], None, view.decisions_on(shown)
    burn = (due_burn(view, decisions) if kind == "burn_flown" else None) or burn_in_force(decisions)
    is_burn = kind in ("burn_planned", "burn_flown")
    if is_burn and plan is None and burn and burn.plan:
        plan_id, plan = burn.plan.id, plan_of(view.inbox, burn.plan)
    if was_not_executed and not is_burn and burn and burn.plan and burn.kind == "burn_flown":
        if not decided_burns(view, decisions).planned:
            raise InputError(f"Event {shown.number}'s burn is on record as executed. To change that, withdraw it.")
        plan_id, plan = burn.plan.id, None  # see `calls_off_remainder`
    if plan and not _covers(view, plan, shown):
        raise InputError(f"That plan is not for event {shown.number}, with {shown.summary.debris.label}.")
    if plan and is_burn:
        _check_burns(view, shown, kind, plan)
        debris_ids = {outcome.before.conjunction.secondary.id for outcome in plan.outcomes}
        ahead = (
            event.seen_from(plan.satellite.id)
            for event in view.ahead(min(burn.start for burn in counted_on(plan)), plan.satellite.id)
        )
        near = (event for event in ahead if event.number != shown.number and event.summary.debris.id in debris_ids)
        near = (event for event in near if not _has_others_burn(view, event, plan))  # that burn stays on record
        if _has_others_burn(view, shown, plan) and decided_burns(view, decisions).flown:
            raise InputError(
                f"Event {shown.number} has an executed burn of its other satellite on record, and the inbox keeps the "
                "burns of only one satellite for an event. Plan for the satellite that has already burned."
            )
        events = [shown.seen_from(plan.satellite.id), *(event for event in near if _covers(view, plan, event))]
    for event in events:
        _check_due_burn(view, event, kind, plan if is_burn else None, was_not_executed)
    confirmed = burn if kind == "burn_flown" and plan_id else None
    following = _consequences(view, events, kind, plan, was_not_executed, confirmed)
    new_plan = None if plan_id else plan
    with view.inbox.changing():
        plan_id = keep_plan(view.inbox, new_plan) if new_plan else plan_id
        for event in events:
            _keep(view, event, kind, note, plan_id, new_plan)
        for consequence in following:
            _keep(view, *consequence, None)
    return events


def _sharing(view: View, plan: KeptPlan) -> dict[int, list[Decision]]:
    """Return the decisions on each event for which a plan was recorded."""
    events = "SELECT event FROM decisions JOIN messages ON messages.id = message WHERE plan = ?"
    return view.decisions(f"id IN ({events})", plan.id)


def dropped_plan(view: View, shown: Shown) -> list[int] | None:
    """If an event's latest decision called off or replaced a planned burn, return the events that still keep it."""
    decisions = view.decisions_on(shown)
    burn, now = burn_in_force(decisions[:-1]), decided_burns(view, decisions)
    lost = distinct_burns(decided_burns(view, decisions[:-1]).planned, but=now.planned + now.flown)
    if not (lost and burn and burn.plan):
        return None
    others = {number: decided_burns(view, record) for number, record in _sharing(view, burn.plan).items()}
    return sorted(number for number, own in others.items() if distinct_burns(lost, but=own.planned + own.flown) != lost)


def withdraw_latest(view: View, shown: Shown) -> list[Decision]:
    """Withdraw an event's latest decision as a mistake, from every event for which it was recorded."""
    if not (decisions := view.decisions_on(shown)):
        raise InputError(f"Event {shown.number} has no decision to withdraw.")
    slip = decisions[-1]
    others = (decision for record in _sharing(view, slip.plan).values() for decision in record) if slip.plan else ()
    alike = (
        decision
        for decision in others
        if (decision.kind, decision.at, decision.plan) == (slip.kind, slip.at, slip.plan)
    )
    slips = [slip, *(decision for decision in alike if decision.event != slip.event)]
    with view.inbox.changing():
        for decision in slips:
            withdraw(view.inbox, decision)
    return slips
