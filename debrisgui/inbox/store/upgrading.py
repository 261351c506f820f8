"""Decide how much of an inbox an upgrade must read again.

No open event is ever shown with another build's figures. Past events, which are nearly all of a large inbox, keep
theirs unless `edition.RULES` was raised or a sample of them now comes out differently.
"""

import json
import math
from datetime import datetime

from pydantic import ValidationError

from debrisgui.common.progress import Work
from debrisgui.inbox.store.database import Inbox
from debrisgui.inbox.store.edition import edition, has_same_rules
from debrisgui.inbox.store.messages import present_reading
from debrisgui.inbox.store.problems import note_refused
from debrisgui.inbox.store.profiles import profiles_of
from debrisgui.inbox.store.rereading import OF_OTHER_BUILDS, read_again
from debrisgui.inbox.store.summaries import assess_events, load_event, summarise
from debrisgui.orbits.constants import DAY_S

_SAMPLE = 16  # events
_SAME_FIGURE = 1e-4  # far more than newer tables of the Earth's orientation change one by


def is_alike(first: object, second: object) -> bool:
    """Whether two JSON values are the same, but for the rounding of their numbers."""
    if isinstance(first, float) and isinstance(second, float):
        return math.isclose(first, second, rel_tol=_SAME_FIGURE, abs_tol=1e-30)
    if isinstance(first, dict) and isinstance(second, dict):
        return first.keys() == second.keys() and all(is_alike(first[key], second[key]) for key in first)
    if isinstance(first, list) and isinstance(second, list):
        return len(first) == len(second) and all(map(is_alike, first, second))
    return first == second


def _sample_has_changed(inbox: Inbox) -> Work[bool]:
    """Read and assess some events from all through the inbox afresh, and compare them with what is kept."""
    rows = inbox.rows(f"SELECT DISTINCT event {OF_OTHER_BUILDS} AND summary IS NOT NULL ORDER BY event DESC", edition())
    profiles = profiles_of(inbox)
    for (number,) in rows[:: math.ceil(len(rows) / _SAMPLE) or 1]:
        messages = [message for (message,) in inbox.rows("SELECT id FROM messages WHERE event = ?", number)]
        try:
            load_event(inbox, number, profiles)
            event = load_event(inbox, number, profiles, {own: present_reading(inbox, own) for own in messages})
        except (ValidationError, TypeError):  # what is kept has another form
            return True
        for message in event.messages:
            message.figures = None
        yield from assess_events([event])
        kept = inbox.value("SELECT summary FROM events WHERE id = ?", number)  # which another program may have cleared
        if kept and not is_alike(json.loads(kept), json.loads(summarise(event.messages, event.profile).as_json())):
            return True
    return False


def read_again_if_upgraded(inbox: Inbox) -> Work[None]:
    """Read all again if an upgrade has changed the figures. If this is stopped, it goes on from there next time."""
    last = inbox.note("edition")
    if last == edition():
        return
    has_changed = not has_same_rules(last) or (yield from _sample_has_changed(inbox))
    if has_changed:
        inbox.set_note("edition", "")
        yield from read_again(inbox, "1")
    with inbox.changing():
        note_refused(inbox, with_archives=has_changed)
        inbox.set_note("edition", edition())


def read_open_events_again(inbox: Inbox, now: datetime, as_of_s: float = math.inf) -> Work[None]:
    """Read again what another build read of the events that are open at a time, or were a day before it."""
    return read_again(inbox, "last_tca_s > ? AND first_issued_s <= ?", now.timestamp() - DAY_S, as_of_s)
