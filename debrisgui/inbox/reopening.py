"""When a decision no longer settles its event: by what the messages say, and by what the decided burns do."""

from collections.abc import Sequence
from dataclasses import replace

from debrisgui.analysis import units
from debrisgui.analysis.assess.levels import URGENCY
from debrisgui.analysis.progress import Work
from debrisgui.inbox.checks import at_act_with_burns, refutation
from debrisgui.inbox.entries import Entry
from debrisgui.inbox.store.decisions import Decision, burn_in_force
from debrisgui.inbox.store.summaries import Summary, summarise
from debrisgui.inbox.view import Shown, View
from debrisgui.orbits.times import format_utc

_MUCH_WORSE = 10.0  # a Pc that was at act already has no level to rise to


def _rise(summary: Summary, decision: Decision, cause: str) -> str:
    """`cause` is what has changed since the decision."""
    if summary.hypothetical:
        return ""
    if URGENCY[summary.level] > URGENCY[decision.level]:
        return f"{cause} has it at {summary.level}, and it was at {decision.level}."
    is_much_worse = summary.level == "act" and (summary.pc or 0.0) >= _MUCH_WORSE * (decision.pc or 1.0)
    if is_much_worse and not (decision.is_burn and decision.plan):  # a plan is checked on the figures themselves
        return f"{cause} has its Pc at {units.probability(summary.pc)}, and it was {units.probability(decision.pc)}."
    return ""


def _knows_all(decision: Decision, shown: Shown) -> bool:
    return shown.last_message in decision.known and shown.summary.messages == len(decision.known)


def _raised(view: View, shown: Shown, decision: Decision) -> str:
    """Whether a message that the decision did not know made things worse. One that follows does not undo that."""
    if _knows_all(decision, shown):
        return _rise(shown.summary, decision, "The inbox now")
    event = view.event(shown.number)
    for issued_s in sorted({each.issued_s for each in event.messages if each.id not in decision.known}):
        messages = [each for each in event.messages if each.id in decision.known or each.issued_s <= issued_s]
        summary = summarise(messages, event.profile)
        cause = f"The message of {format_utc(summary.issued, 0)}" if summary.issued else "A later message"
        if words := _rise(summary, decision, cause):
            return words
        if decision.is_burn and not decision.plan and summary.level == "act" and not summary.hypothetical:
            return f"{cause} has it at act, and no plan is on record to check against it."
    return ""


def _rests_on_lost_burn(shown: Shown, decisions: Sequence[Decision]) -> str:
    """A message on the operator's ephemeris may have left `act` only by the burn that has just been called off."""
    burn, summary = burn_in_force(decisions[:-1]), shown.summary
    if burn is None or burn.kind != "burn_planned" or decisions[-1].is_burn or not _knows_all(decisions[-1], shown):
        return ""
    if summary.is_on_ephemeris and URGENCY[summary.level] < URGENCY[burn.level] and not _knows_all(burn, shown):
        return f"Its latest message may include the burn that was called off. Without that, it was at {burn.level}."
    return ""


def reopened_by_messages(view: View, shown: Shown, decisions: Sequence[Decision]) -> str:
    """Why an event's own figures overturn its latest decision; empty if they do not."""
    return (_raised(view, shown, decisions[-1]) or _rests_on_lost_burn(shown, decisions)) if decisions else ""


def _with_plan_checked(view: View, entry: Entry, ahead: list[Shown]) -> Work[Entry]:
    """A flown burn is checked whatever was decided after it, unless that was decided on all of today's messages."""
    decision, burn = entry.decision, entry.burn
    if entry.is_past or not (decision and burn) or (not decision.is_burn and _knows_all(decision, entry.shown)):
        return entry
    return replace(entry, reopened=(yield from refutation(view, entry.shown, burn, ahead)))


def _with_burns_flown(entry: Entry, pc: float, last_burn: int) -> Entry:
    """A dismissal answers for a Pc that burns give only if it came after them, and on the same messages."""
    decision, summary = entry.decision, entry.summary
    if entry.burn or (summary.level == "act" and pc < _MUCH_WORSE * (summary.pc or 0.0)):
        return entry
    if decision and entry.is_settled and decision.id > last_burn and _knows_all(decision, entry.shown):
        return replace(entry, pc_with_burns=pc)
    return replace(
        entry, pc_with_burns=pc, reopened="Another event's burn makes it worse." if decision else entry.reopened
    )


def with_burns_checked(view: View, entries: list[Entry]) -> Work[list[Entry]]:
    ahead, checked = [each.shown for each in entries if not each.is_past], {}
    for entry in entries:
        checked[entry.number] = yield from _with_plan_checked(view, entry, ahead)
    for satellite_id, records in view.burn_records(view.now).items():
        # To record as flown a burn that was planned changes no orbit.
        plans = {each.plan.id: each.id for record in records for each in reversed(record) if each.is_burn and each.plan}
        for number, pc in (yield from at_act_with_burns(view, satellite_id, ahead)).items():
            if number in checked:
                checked[number] = _with_burns_flown(checked[number], pc, max(plans.values()))
    return list(checked.values())
