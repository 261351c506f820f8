"""Decide when a decision no longer settles its event, by its later CDMs and by the effect of the decided burns."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache, partial

from debrisgui.common.progress import Work
from debrisgui.common.times import format_utc
from debrisgui.domain import units
from debrisgui.domain.levels import MUCH_WORSE, URGENCY, is_made_worse
from debrisgui.inbox.checks import pcs_with_all_burns, plan_failure
from debrisgui.inbox.entries import Entry
from debrisgui.inbox.lost_burns import LostBurn, lost_burns, rests_on
from debrisgui.inbox.recorded_plans import maneuvering_ids
from debrisgui.inbox.store.decisions import Decision
from debrisgui.inbox.store.summaries import Summary, summarise
from debrisgui.inbox.view import Shown, View


def _rise(summary: Summary, decision: Decision, cause: str) -> str:
    """Say how the risk has risen since a decision. `cause` is what has changed."""
    if summary.hypothetical:
        return ""
    if URGENCY[summary.level] > URGENCY[decision.level]:
        return f"{cause} has it at {summary.level}, and it was at {decision.level}."
    is_much_worse = summary.level == "act" and (summary.pc or 0.0) >= MUCH_WORSE * (decision.pc or 1.0)
    if is_much_worse and not (decision.is_burn and decision.plan):  # a plan is checked on the figures themselves
        return f"{cause} has its Pc at {units.probability(summary.pc)}, and it was {units.probability(decision.pc)}."
    return ""


def _knows_all(decision: Decision, shown: Shown) -> bool:
    return shown.last_message in decision.known and shown.summary.messages == len(decision.known)


def _raised(view: View, shown: Shown, decision: Decision) -> str:
    """Find whether a CDM that came after the decision raised the risk. A still later CDM does not undo that."""
    if _knows_all(decision, shown):
        is_as_then = view.profile(shown.summary.satellite.id).settings == decision.profile
        return _rise(shown.summary, decision, "The inbox now" if is_as_then else "Today's profile")
    event = view.event(shown.number)
    known = [message for message in event.messages if message.id in decision.known]
    is_new_profile = known and event.profile.settings != decision.profile
    if is_new_profile and (words := _rise(summarise(known, event.profile), decision, "Today's profile")):
        return words
    for issued_s in sorted({message.issued_s for message in event.messages if message.id not in decision.known}):
        messages = [
            message for message in event.messages if message.id in decision.known or message.issued_s <= issued_s
        ]
        summary = summarise(messages, event.profile)
        cause = f"The CDM of {format_utc(summary.issued, 0)}" if summary.issued else "A later CDM"
        if words := _rise(summary, decision, cause):
            return words
        if decision.is_burn and not decision.plan and summary.level == "act" and not summary.hypothetical:
            return f"{cause} has it at act, and no plan is on record to check against it."
    return _rise(shown.summary, decision, "Its pair's summed Pc") if shown.summary.pair_pc else ""


def reopened_by_cdms(view: View, shown: Shown, decisions: Sequence[Decision]) -> str:
    """Say why an event's own figures overturn its latest decision, or return an empty string."""
    return (_raised(view, shown, decisions[-1]) or decisions[-1].held_open) if decisions else ""


def _with_lost_burn(view: View, entry: Entry, lost: LostBurn) -> Entry:
    """Reopen an event that may have left `act` only through an ephemeris with a burn that has since been called off."""
    summary, decision = entry.summary, entry.decision
    is_answered = decision and entry.is_settled and (decision.is_burn or decision.knew_until > lost.dropped.id)
    if is_answered or entry.reopened or summary.level == "act" or (summary.issued or summary.tca) <= lost.planned_on:
        return entry
    event = view.event(entry.number)
    then = event.known(lost.planned_on.timestamp())
    if not then or summarise(then, event.profile).level != "act":
        return entry
    if not rests_on(lost, [message.conjunction.seen_from(summary.satellite.id) for message in event.messages]):
        return entry
    return replace(entry, reopened="Its latest CDM may include a burn that is called off. Before, it was at act.")


def _accepts(view: View, entry: Entry, last_burn: int) -> bool:
    """Whether an event was settled on all that is known today: its CDMs, its profile and its satellite's burns."""
    decision = entry.decision
    if not (decision and entry.is_settled and decision.knew_until > last_burn and _knows_all(decision, entry.shown)):
        return False
    return decision.profile == view.profile(entry.summary.satellite.id).settings


def _with_plan_checked(view: View, entry: Entry, ahead: list[Shown], last_burn: int) -> Work[Entry]:
    """Check an event's own burn. An executed one is always checked, and only a dismissal can accept that it fails."""
    decision, burn = entry.decision, entry.burn
    if not (decision and burn):
        return entry
    failure = yield from plan_failure(view, entry.shown, burn, ahead)
    is_accepted = decision.kind == "dismiss" and _accepts(view, entry, last_burn)
    return replace(entry, plan_fails=failure, reopened=("" if is_accepted else failure) or decision.held_open)


def _with_others_burns(view: View, entry: Entry, pc: float | None, last_burn: int) -> Entry:
    """Apply the effect of other events' burns.

    `pc` is the Pc with them, or None if they change nothing that matters.
    """
    decision, summary = entry.decision, entry.summary
    levels = view.profile(summary.satellite.id).as_settings.levels
    act_pc = levels.act_pc
    is_at_act = summary.level == "act" if pc is None else pc >= act_pc
    if entry.burn or not is_at_act:
        return replace(entry, is_cleared_by_burn=not entry.burn and summary.level == "act")
    if decision and entry.is_settled and decision.pc_with_burns is not None and decision.pc_with_burns < act_pc:
        entry = replace(
            entry, reopened="Another maneuver had cleared it, but that one is called off or no longer clears it."
        )
    if pc is None or not is_made_worse(summary.level, summary.pair_pc or summary.pc, pc, levels):
        return entry
    if entry.decision and not _accepts(view, entry, last_burn):
        entry = replace(entry, reopened="Another maneuver makes it worse.")
    return replace(entry, pc_with_burns=pc)


def _with_other_objects_burns(view: View, entry: Entry, pc: float) -> Entry:
    """Reopen a dismissed event that its other object's burns have since made much worse.

    A routine or an announced burn of that object comes with no decision, so only the Pc shows that it is new.
    """
    decision, act_pc = entry.decision, view.profile(entry.summary.satellite.id).as_settings.levels.act_pc
    if not (decision and decision.kind == "dismiss" and pc >= act_pc):
        return entry
    accepted_pc = decision.pc_with_burns or decision.pc or 0.0
    is_worse = accepted_pc < act_pc or pc >= MUCH_WORSE * accepted_pc
    return replace(entry, reopened="A maneuver of the other object makes it worse.") if is_worse else entry


def _last_burn(records: list[list[Decision]]) -> int:
    """Return the id of the last decision that changed an orbit. Recording a planned burn as executed changes none."""
    plans = {
        decision.plan.id: decision.id
        for record in records
        for decision in reversed(record)
        if decision.is_burn and decision.plan
    }
    return max(plans.values(), default=0)


def with_burns_checked(view: View, entries: list[Entry]) -> Work[list[Entry]]:
    """Return the entries, with each open one checked against its satellite's decided burns."""
    ahead, maneuvering = [listed.shown for listed in entries if not listed.is_past], maneuvering_ids(view)
    last_burns = {known: _last_burn(view.burn_records(view.now).get(known, [])) for known in maneuvering}
    pcs = yield from pcs_with_all_burns(view, maneuvering, ahead)
    checked, lost = [], cache(partial(lost_burns, view))
    for entry in entries:
        if not entry.is_past and (entry.decisions or entry.number in pcs):
            last_burn = max(last_burns.get(body.id, 0) for body in (entry.summary.satellite, entry.summary.debris))
            entry = yield from _with_plan_checked(view, entry, ahead, last_burn)
            entry = _with_others_burns(view, entry, pcs.get(entry.number), last_burn)
            if entry.summary.debris.id in maneuvering:
                entry = _with_other_objects_burns(view, entry, pcs.get(entry.number, 0.0))
        for lost_burn in (
            lost(entry.summary.satellite.id) if entry.summary.is_on_ephemeris and not entry.is_past else ()
        ):
            entry = _with_lost_burn(view, entry, lost_burn)
        checked.append(entry)
    return checked
