"""Tell the user, once, that an event needs action."""

import html
import shutil
import subprocess
from collections.abc import Sequence
from contextlib import suppress

from debrisgui.common.times import format_utc
from debrisgui.domain import units
from debrisgui.inbox.entries import Entry, Listing

_MOST_NAMED = 3
_PATIENCE_S = 5.0


def _cause(entry: Entry) -> tuple[int, int]:
    """Return a key for why an event needs action. A reopening gets a new key after each decision."""
    return entry.number, entry.decisions[-1].id if entry.reopened and entry.decisions else 0


class Alarms:
    """Follows an inbox's listings.

    In the first one, only what has changed since the user last looked raises an alarm.
    """

    def __init__(self) -> None:
        self._raised: set[tuple[int, int]] | None = None

    def new_in(self, listing: Listing) -> list[Entry]:
        """Return the entries that have come to need action since the last listing."""
        urgent = [entry for entry in listing.entries if entry.needs_action]
        if self._raised is None:
            new = [entry for entry in urgent if entry.new_messages and (entry.level_seen != "act" or entry.reopened)]
        else:
            new = [entry for entry in urgent if _cause(entry) not in self._raised]
        self._raised = set(map(_cause, urgent))
        return new


def alarm_words(entries: Sequence[Entry]) -> tuple[str, str]:
    """Return a notification's title, which names no object, and a line of plain text for each event."""
    lines = [
        f"{entry.summary.satellite.label} and {entry.summary.debris.label}: "
        f"{'reopened' if entry.reopened else 'act'}, Pc {units.probability(entry.pc_with_burns or entry.summary.pc)}. "
        f"Decide by {format_utc(entry.decide_by, 0)}."
        for entry in entries[:_MOST_NAMED]
    ]
    if len(entries) > _MOST_NAMED:
        lines.append(f"And {len(entries) - _MOST_NAMED:,} more.")
    title = "An event needs action" if len(entries) == 1 else f"{len(entries):,} events need action"
    return title, "\n".join(lines)


def as_notification_body(text: str) -> str:
    """Escape text for the body of a freedesktop.org notification, which is markup."""
    return html.escape(text, quote=False)


def notify_send(title: str, text: str) -> bool:
    """Raise a desktop notification through libnotify's command. Returns False where that cannot be done."""
    if program := shutil.which("notify-send"):
        body = as_notification_body(text).replace("\\", "\\\\")  # it expands escapes, as printf does
        command = [program, "--app-name=debrisgui", "--urgency=critical", "--", title, body]
        with suppress(OSError, ValueError, subprocess.TimeoutExpired):
            return subprocess.run(command, capture_output=True, timeout=_PATIENCE_S).returncode == 0
    return False
