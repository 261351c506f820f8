"""What needs the operator now: the events, ranked, with their deadlines, their decisions and what has changed."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime

from debrisgui.common.errors import InputError
from debrisgui.common.progress import Work
from debrisgui.common.record import collector_paused
from debrisgui.domain.findings import finding
from debrisgui.inbox.burns import due_burn
from debrisgui.inbox.checks import safe_lead_s
from debrisgui.inbox.entries import Entry, Listing
from debrisgui.inbox.reopening import reopened_by_messages, with_burns_checked
from debrisgui.inbox.store.database import Inbox
from debrisgui.inbox.store.decisions import Decision, burn_in_force
from debrisgui.inbox.store.messages import last_message
from debrisgui.inbox.store.problems import open_problems
from debrisgui.inbox.store.summaries import Summary, summarise
from debrisgui.inbox.unknown_burns import Pass, unknown_burns
from debrisgui.inbox.view import Shown, View, view_of
from debrisgui.studies.waiting.deadline import decide_by, normal_lead_s

_MOST_DEADLINES_CHECKED = 20
_SEEN = "last message seen"


def last_seen(inbox: Inbox) -> int:
    """The id of the last message that had arrived when the user last looked."""
    return int(inbox.note(_SEEN) or 0)


def mark_seen(inbox: Inbox, message: int) -> None:
    """Note that the user has looked at the inbox with its messages up to this one."""
    with inbox.changing():
        if message > last_seen(inbox):
            inbox.set_note(_SEEN, str(message))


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
    summary, is_past = shown.summary, shown.summary.tca <= view.now
    return Entry(
        shown,
        _deadline(view, summary),
        is_past,
        summary.satellite.id in view.profiles,
        decisions,
        *_change(view, shown, seen),
        reopened=reopened_by_messages(view, shown, decisions),
        is_burn_due=bool(decisions and not is_past and due_burn(view, decisions)),
    )


def _with_deadline_checked(view: View, entry: Entry) -> Work[Entry]:
    lead_s = yield from safe_lead_s(view, entry.shown)
    return replace(entry, decide_by=_deadline(view, entry.summary, lead_s), has_no_plan=lead_s is None)


def _with_deadline_before_burn(view: View, entry: Entry) -> Entry:
    """Where a planned burn may be the danger, the time to decide ends when that burn must be committed to."""
    summary, starts = entry.summary, []
    for burn in map(burn_in_force, view.burn_records(view.now).get(summary.satellite.id, ())):
        if burn and burn.plan and burn.plan.start and view.now < burn.plan.start < summary.tca:
            starts.append(burn.plan.start)
    if not starts:
        return entry
    maneuver = view.profile(summary.satellite.id).scenario.maneuver
    return replace(entry, decide_by=min(entry.decide_by, decide_by(min(starts), 0.0, maneuver, summary.orbit_s)))


def _passes_without_burns(entries: Sequence[Entry]) -> list[Pass]:
    """Those of the open events that have no burn of their own."""
    summaries = (each.summary for each in entries if not (each.is_past or (each.decision and each.decision.is_burn)))
    return [Pass((each.satellite.id, each.debris.id), each.issued or each.tca, each.tca) for each in summaries]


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
    entries = sorted((yield from with_burns_checked(view, entries)), key=lambda each: each.rank)
    urgent = [
        index
        for index, each in enumerate(entries)
        if each.needs_action and each.has_profile and each.summary.level == "act"
    ]
    for index in urgent[:_MOST_DEADLINES_CHECKED]:
        entries[index] = yield from _with_deadline_checked(view, entries[index])
    entries = [
        _with_deadline_before_burn(view, each) if each.needs_action and (each.pc_with_burns or each.burn) else each
        for each in entries
    ]
    findings = open_problems(inbox) + unknown_burns(view, _passes_without_burns(entries))
    if not newest:
        findings.append(finding("empty_inbox", str(inbox.path)))
    return Listing(sorted(entries, key=lambda each: each.rank), view.now, as_of, tuple(findings), newest)


def entry_for(view: View, shown: Shown) -> Work[tuple[Entry, Listing]]:
    """One event as the list has it, and that list."""
    listing = yield from list_events(view.inbox, view.as_of, with_past=shown.summary.tca <= view.now)
    if entry := next((each for each in listing.entries if each.number == shown.number), None):
        return entry, listing
    raise InputError(f"Event {shown.number} has changed while it was being read. Try again.")
