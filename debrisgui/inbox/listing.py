"""What needs the operator now: the events, ranked, with their deadlines, their decisions and what has changed."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime

from debrisgui.common.errors import InputError
from debrisgui.common.progress import Work
from debrisgui.common.record import collector_paused
from debrisgui.domain.attitude import timed_maneuver
from debrisgui.domain.commit import commit_minute, window_opening
from debrisgui.domain.findings import finding
from debrisgui.inbox.burns import due_burn
from debrisgui.inbox.checks import checked_deadline_of, recorded_commit_time
from debrisgui.inbox.disputes import open_disputes
from debrisgui.inbox.entries import Entry, Listing
from debrisgui.inbox.recorded_plans import routine_cautions
from debrisgui.inbox.reopening import reopened_by_cdms, with_burns_checked
from debrisgui.inbox.store.database import Inbox
from debrisgui.inbox.store.decisions import Decision
from debrisgui.inbox.store.messages import SEEN, last_message
from debrisgui.inbox.store.problems import open_problems
from debrisgui.inbox.store.summaries import Summary, summarise
from debrisgui.inbox.unknown_burns import Pass, unknown_burns
from debrisgui.inbox.view import Shown, View

_MOST_DEADLINES_CHECKED = 20


def last_seen(inbox: Inbox) -> int:
    """Return the id of the last CDM that had arrived when the user last looked."""
    return int(inbox.note(SEEN) or 0)


def mark_seen(inbox: Inbox, message: int) -> None:
    """Record that the user has seen the inbox's CDMs up to this one."""
    with inbox.changing():
        if message > last_seen(inbox):
            inbox.set_note(SEEN, str(message))


def _change(view: View, shown: Shown, seen: int) -> tuple[str | None, int]:
    """Return an event's level when the user last looked, and how many CDMs have come since."""
    if shown.last_message <= seen:
        return shown.summary.level, 0
    if not (seen and view.inbox.value("SELECT 1 FROM messages WHERE event = ? AND id <= ?", shown.number, seen)):
        return None, shown.summary.messages
    event = view.event(shown.number)
    known = [message for message in event.messages if message.id <= seen]
    return summarise(known, event.profile).level if known else None, len(event.messages) - len(known)


def _usual_deadline(view: View, summary: Summary) -> datetime:
    """Return the commit time of a burn at the opening of the window, which needs no plan."""
    maneuver, orbit_s = timed_maneuver(view.profile(summary.satellite.id).as_settings), summary.orbit_s
    return summary.uplink_deadline or commit_minute(
        window_opening(summary.tca, maneuver, orbit_s), None, maneuver, orbit_s
    )


def _planned_deadline(view: View, entry: Entry) -> datetime | None:
    """Return the commit time of an event's planned burn, if that is still ahead."""
    burn = entry.burn
    is_ahead = burn and burn.kind == "burn_planned" and burn.plan and burn.plan.start and burn.plan.start > view.now
    return recorded_commit_time(view, burn) if burn and is_ahead else None


def _with_planned_deadline(view: View, entry: Entry) -> Entry:
    """A planned burn's commit time is the deadline. If its plan is in doubt, a new one may be due sooner."""
    if (planned := _planned_deadline(view, entry)) is None:
        return entry
    return replace(entry, decide_by=min(planned, entry.decide_by) if entry.reopened else planned)


def _entry(view: View, shown: Shown, decisions: Sequence[Decision], seen: int) -> Entry:
    summary, is_past = shown.summary, shown.summary.tca <= view.now
    return Entry(
        shown,
        _usual_deadline(view, summary),
        is_past,
        summary.satellite.id in view.profiles,
        decisions,
        *_change(view, shown, seen),
        reopened=reopened_by_cdms(view, shown, decisions),
        is_burn_due=bool(decisions and not is_past and due_burn(view, decisions)),
    )


def _with_deadline_checked(view: View, entry: Entry) -> Work[Entry]:
    deadline, has_plan = yield from checked_deadline_of(view, entry.shown)
    has_no_plan = not has_plan and entry.needs_action and entry.summary.level == "act"
    return replace(entry, decide_by=deadline or entry.decide_by, has_no_plan=has_no_plan)


def _passes_without_burns(entries: Sequence[Entry]) -> list[Pass]:
    """Return the close approaches of the open events that have no burn of their own."""
    summaries = (
        entry.summary for entry in entries if not (entry.is_past or (entry.decision and entry.decision.is_burn))
    )
    return [
        Pass((summary.satellite.id, summary.debris.id), summary.issued or summary.tca, summary.tca)
        for summary in summaries
    ]


def checked_entries(view: View, with_past: bool = False, seen: int = 0) -> Work[list[Entry]]:
    """Return the events with their decisions and burns checked, in no order and with their usual deadlines."""
    with collector_paused():
        events = view.where("1") if with_past else view.ahead(view.now)
        decisions = view.decisions("last_tca_s > ?", -1e12 if with_past else view.now.timestamp())
        entries = [_entry(view, event, decisions.get(event.number, ()), seen) for event in events]
    disputed = {number for dispute in open_disputes(view) for number in dispute.events}
    return [
        replace(entry, reopened=f"Two records disagree on its burn. {entry.reopened}".strip())
        if entry.number in disputed
        else entry
        for entry in (yield from with_burns_checked(view, entries))
    ]


def list_events(view: View, with_past: bool = False, seen: int | None = None) -> Work[Listing]:
    """List the events of an inbox at one time. Changes are those since the CDM `seen`, or the user's last look."""
    inbox, as_of = view.inbox, view.as_of
    newest, seen = last_message(inbox), last_seen(inbox) if seen is None else seen
    entries = sorted((yield from checked_entries(view, with_past, seen)), key=lambda entry: entry.rank)
    # Only limits or burns can move a deadline from the usual one, and only a plan can tell how far.
    urgent = [
        index
        for index, entry in enumerate(entries)
        if not entry.is_past
        and (entry.burn or entry.pc_with_burns or (entry.has_profile and entry.summary.level == "act"))
    ]
    for index in urgent[:_MOST_DEADLINES_CHECKED]:
        entries[index] = yield from _with_deadline_checked(view, entries[index])
    entries = [_with_planned_deadline(view, entry) for entry in entries]
    disputes = [dispute.caution for dispute in open_disputes(view)]
    findings = list(
        dict.fromkeys([*open_problems(inbox), *disputes, *unknown_burns(view, _passes_without_burns(entries))])
    )
    findings += routine_cautions(view, [entry.shown for entry in entries if not entry.is_past])
    if not newest:
        findings.append(finding("empty_inbox", str(inbox.path)))
    return Listing(sorted(entries, key=lambda entry: entry.rank), view.now, as_of, tuple(findings), newest)


def entry_for(view: View, shown: Shown) -> Work[tuple[Entry, Listing]]:
    """Return one event's entry, and the list that it is in."""
    listing = yield from list_events(view, with_past=shown.summary.tca <= view.now)
    if entry := next((listed for listed in listing.entries if listed.number == shown.number), None):
        return entry, listing
    raise InputError(f"Event {shown.number} has changed while it was being read. Try again.")
