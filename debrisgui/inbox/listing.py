"""What needs the operator now: the events, ranked, with their deadlines, their decisions and what has changed."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from typing import NamedTuple

from debrisgui.analysis import units
from debrisgui.analysis.assess.levels import URGENCY
from debrisgui.analysis.findings import Finding, finding
from debrisgui.analysis.progress import Work
from debrisgui.analysis.waiting.deadline import decide_by, normal_lead_s
from debrisgui.errors import InputError
from debrisgui.inbox.checks import at_act_with_burns, refutation, safe_lead_s
from debrisgui.inbox.store.database import Inbox
from debrisgui.inbox.store.decisions import Decision, burn_in_force
from debrisgui.inbox.store.messages import last_message
from debrisgui.inbox.store.problems import open_problems
from debrisgui.inbox.store.summaries import Summary, summarise
from debrisgui.inbox.view import Shown, View, view_of
from debrisgui.orbits.times import format_utc
from debrisgui.record import collector_paused

_MOST_DEADLINES_CHECKED = 20
_MUCH_WORSE = 10.0  # a Pc that was at act already has no level to rise to
_SEEN = "last message seen"


@dataclass(frozen=True)
class Entry:
    """One event. `reopened` says why its latest decision no longer settles it, if it does not.

    `level_seen` is its level when the user last looked, and None if it is new since. `has_no_plan` means that its
    deadline was checked, and no start gives a safe plan. `pc_with_burns` is set where another event's burn,
    which its messages may lack, puts it at `act` or makes it much worse there.
    """

    shown: Shown
    decide_by: datetime
    is_past: bool
    has_profile: bool
    decisions: Sequence[Decision]
    level_seen: str | None
    new_messages: int
    reopened: str = ""
    has_no_plan: bool = False
    pc_with_burns: float | None = None

    @property
    def number(self) -> int:
        """The event's number in its inbox."""
        return self.shown.number

    @property
    def summary(self) -> Summary:
        """Its figures."""
        return self.shown.summary

    @property
    def decision(self) -> Decision | None:
        """The decision in force: the latest, unless the event has been reopened."""
        return self.decisions[-1] if self.decisions and not self.reopened else None

    @property
    def burn(self) -> Decision | None:
        """The decision on its burn that is in force, whether or not that still holds."""
        return burn_in_force(self.decisions)

    def is_burn_due(self, now: datetime) -> bool:
        """Whether its planned burn should have begun, and is not yet recorded as flown."""
        burn = self.burn
        return bool(burn and burn.due_since(now))

    @property
    def is_settled(self) -> bool:
        """Whether nothing more is asked of the user. To watch an event does not settle it."""
        return self.decision is not None and self.decision.kind != "watch"

    @property
    def needs_action(self) -> bool:
        """Whether it is open, real and unsettled, and at `act` or reopened."""
        is_open = not (self.is_past or self.summary.hypothetical or self.is_settled)
        return is_open and (self.summary.level == "act" or bool(self.reopened or self.pc_with_burns))

    @property
    def _tier(self) -> float:
        if (self.pc_with_burns and not self.is_settled) or (self.reopened and self.burn):  # a burn may be the danger
            return URGENCY["act"]
        if self.decision and self.decision.kind == "burn_planned":  # it is still to be flown
            return (URGENCY["act"] + URGENCY["watch"]) / 2
        return -1 if self.is_settled else URGENCY[self.summary.level]

    @property
    def rank(self) -> tuple[object, ...]:
        """By level, and then by deadline. What is settled comes later, and what is past comes last."""
        summary = self.summary
        return (
            self.is_past,
            summary.hypothetical,
            -self._tier,
            self.decide_by,
            summary.tca,
            summary.satellite,
            summary.debris,
        )


class Listing(NamedTuple):
    """The entries in order, at `now`. `last_message` is the id to which `mark_seen` would bring the user."""

    entries: list[Entry]
    now: datetime
    as_of: datetime | None
    findings: tuple[Finding, ...]
    last_message: int


def last_seen(inbox: Inbox) -> int:
    """The id of the last message that had arrived when the user last looked."""
    return int(inbox.note(_SEEN) or 0)


def mark_seen(inbox: Inbox, message: int) -> None:
    """Note that the user has looked at the inbox with its messages up to this one."""
    with inbox.changing():
        if message > last_seen(inbox):
            inbox.set_note(_SEEN, str(message))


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


def _change(view: View, shown: Shown, seen: int) -> tuple[str | None, int]:
    """Its level when the user last looked, and how many messages have come since."""
    if shown.last_message <= seen:
        return shown.summary.level, 0
    if not (seen and view.inbox.value("SELECT 1 FROM messages WHERE event = ? AND id <= ?", shown.number, seen)):
        return None, shown.summary.messages
    event = view.event(shown.number)
    known = [each for each in event.messages if each.id <= seen]
    return summarise(known, event.profile).level if known else None, len(event.messages) - len(known)


def _deadline(view: View, summary: Summary, lead_s: float | None = None) -> datetime:
    maneuver = view.profile(summary.satellite.id).scenario.maneuver
    return decide_by(summary.tca, lead_s or normal_lead_s(maneuver, summary.orbit_s), maneuver, summary.orbit_s)


def _entry(view: View, shown: Shown, decisions: Sequence[Decision], seen: int) -> Entry:
    summary = shown.summary
    return Entry(
        shown,
        _deadline(view, summary),
        summary.tca <= view.now,
        summary.satellite.id in view.profiles,
        decisions,
        *_change(view, shown, seen),
        reopened=(_raised(view, shown, decisions[-1]) or _rests_on_lost_burn(shown, decisions)) if decisions else "",
    )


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


def _with_burns_checked(view: View, entries: list[Entry]) -> Work[list[Entry]]:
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


def _with_deadline_checked(view: View, entry: Entry) -> Work[Entry]:
    lead_s = yield from safe_lead_s(view, entry.shown)
    return replace(entry, decide_by=_deadline(view, entry.summary, lead_s), has_no_plan=lead_s is None)


def list_events(
    inbox: Inbox, as_of: datetime | None = None, with_past: bool = False, seen: int | None = None
) -> Work[Listing]:
    """The inbox now, or as it stood `as_of`. Changes are those since the message `seen`, or the user's last look."""
    view = yield from view_of(inbox, as_of)
    newest, seen = last_message(inbox), last_seen(inbox) if seen is None else seen
    with collector_paused():
        events = view.where("1") if with_past else view.ahead(view.now)
        decisions = view.decisions("last_tca_s > ?", -1e12 if with_past else view.now.timestamp())
        entries = [_entry(view, each, decisions.get(each.number, ()), seen) for each in events]
    entries = sorted((yield from _with_burns_checked(view, entries)), key=lambda each: each.rank)
    urgent = [
        index
        for index, each in enumerate(entries)
        if each.needs_action and each.has_profile and each.summary.level == "act"
    ]
    for index in urgent[:_MOST_DEADLINES_CHECKED]:
        entries[index] = yield from _with_deadline_checked(view, entries[index])
    findings = open_problems(inbox)
    if not newest:
        findings.append(finding("empty_inbox", str(inbox.path)))
    return Listing(sorted(entries, key=lambda each: each.rank), view.now, as_of, tuple(findings), newest)


def entry_for(view: View, shown: Shown) -> Work[tuple[Entry, Listing]]:
    """One event as the list has it, and that list."""
    listing = yield from list_events(view.inbox, view.as_of, with_past=shown.summary.tca <= view.now)
    if entry := next((each for each in listing.entries if each.number == shown.number), None):
        return entry, listing
    raise InputError(f"Event {shown.number} has changed while it was being read. Try again.")
