"""An inbox as it stood at one time: its events' summaries, their messages and their decisions."""

import math
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime, timedelta
from functools import cached_property
from typing import NamedTuple

from debrisgui.common.errors import InputError, ResourceError
from debrisgui.common.progress import Work, finish
from debrisgui.conjunction.model import Conjunction
from debrisgui.domain.profile import Profile
from debrisgui.inbox.store.database import Inbox, NotWritableError
from debrisgui.inbox.store.decisions import Decision, burn_records, decisions_on
from debrisgui.inbox.store.grouping import with_norad_ids
from debrisgui.inbox.store.profiles import profiles_of
from debrisgui.inbox.store.rereading import read_again_if_upgraded
from debrisgui.inbox.store.summaries import (
    NO_PROFILE,
    Event,
    Message,
    Summary,
    assess_events,
    catch_up,
    load_event,
    summarise,
)

BURNS_MATTER_FOR = timedelta(days=20)
_MOST_COUNTED = 500


class Shown(NamedTuple):
    """An event's summary at the view's time, and the id of the last of its messages to have arrived."""

    number: int
    summary: Summary
    last_message: int

    def seen_from(self, object_id: str) -> "Shown":
        """With this one of its objects as the satellite."""
        return self._replace(summary=self.summary.seen_from(object_id))


class View:
    """With no `as_of` every message counts, and `now` is the clock's. With one, only those created by then do."""

    def __init__(self, inbox: Inbox, as_of: datetime | None, clock: datetime) -> None:
        self.inbox, self.as_of, self.clock = inbox, as_of, clock
        self.now = as_of or clock
        self.as_of_s = as_of.timestamp() if as_of else math.inf
        self.profiles = profiles_of(inbox)
        self._counts: dict[str, int] = {}
        self._burn_records: dict[datetime, dict[str, list[list[Decision]]]] = {}

    def profile(self, satellite_id: str) -> Profile:
        """A satellite's profile, or the defaults."""
        return self.profiles.get(satellite_id, NO_PROFILE)

    def event(self, number: int) -> Event:
        """An event with the messages of this time, assessed."""
        event = load_event(self.inbox, number, self.profiles)
        event = event._replace(messages=event.known(self.as_of_s))
        finish(assess_events([event]))
        return event

    def seen_messages(self, shown: Shown) -> list[Message]:
        """The messages behind a summary that was shown, without any that have arrived since."""
        return [each for each in self.event(shown.number).messages if each.id <= shown.last_message]

    @cached_property
    def _primary_ids(self) -> set[str]:
        return {each for (each,) in self.inbox.rows("SELECT object_id FROM primaries")}

    def _event_count(self, object_id: str) -> int:
        if object_id not in self._counts:
            query = "SELECT count(*) FROM (SELECT 1 FROM events WHERE first_id = ?1 OR second_id = ?1 LIMIT ?2)"
            self._counts[object_id] = self.inbox.value(query, object_id, _MOST_COUNTED)
        return self._counts[object_id]

    def _turned_to_ours(self, summary: Summary) -> Summary:
        """An object that has burned is the satellite, since only its own plan can fly those burns.

        Where neither has, nor a profile, the rule is that of `with_satellites_first`.
        """
        first, second, burned = summary.satellite, summary.debris, self.burn_records(self.now)
        if first.id in burned or second.id in burned:
            return summary.seen_from(first.id if first.id in burned else second.id)
        if first.id in self.profiles or second.id not in self._primary_ids:
            return summary
        return summary.seen_from(second.id if self._event_count(second.id) > self._event_count(first.id) else first.id)

    def where(self, condition: str, *values: object) -> list[Shown]:
        """The events that had a message by this time, and meet a condition."""
        query = f"SELECT id, summary, last_issued_s, last_message FROM events WHERE first_issued_s <= ? AND {condition}"
        shown = []
        for number, kept, last_issued_s, last_message in self.inbox.rows(query, self.as_of_s, *values):
            if kept and last_issued_s <= self.as_of_s:
                summary = Summary.model_validate_json(kept)
            elif (event := self.event(number)).messages:
                summary = summarise(event.messages, event.profile)
                last_message = max(each.id for each in event.messages)
            else:
                continue
            shown.append(Shown(number, self._turned_to_ours(summary), last_message))
        return shown

    def ahead(self, moment: datetime, satellite_id: str | None = None) -> list[Shown]:
        """The events whose TCA is after a moment: all of them, or one satellite's."""
        if satellite_id is None:
            found = self.where("last_tca_s > ?", moment.timestamp())
        else:
            found = self.where("last_tca_s > ? AND ? IN (first_id, second_id)", moment.timestamp(), satellite_id)
        return [each for each in found if each.summary.tca > moment]

    def numbered(self, number: int) -> Shown:
        """One event. Raises `InputError` if there is none of that number."""
        found = self.where("id = ?", number) if 0 < number < 2**63 else []
        if not found:
            raise InputError(f"{self.inbox.path} has no event {number}{' by then' if self.as_of else ''}.")
        return found[0]

    def event_of(self, messages: Sequence[Conjunction]) -> Shown:
        """The event of some of the inbox's messages, as one who knew just those would have seen it."""
        first, known = with_norad_ids(self.inbox, messages[0]), {(each.tca, each.created) for each in messages}
        condition = "first_id = ? AND second_id = ? AND ? BETWEEN first_tca_s AND last_tca_s"
        for shown in self.where(condition, *sorted([first.primary.id, first.secondary.id]), first.tca.timestamp()):
            own = self.event(shown.number).messages
            if ids := [each.id for each in own if (each.conjunction.tca, each.conjunction.created) in known]:
                return shown._replace(last_message=max(ids))
        raise InputError(f"The inbox has none of these CDMs about {first.label}. Add them to it first.")

    def decisions(self, condition: str, *values: object) -> dict[int, list[Decision]]:
        """The decisions that stand at this time on the events that meet a condition: by event, oldest first."""
        return decisions_on(self.inbox, self.as_of, f"SELECT id FROM events WHERE {condition}", *values)

    def decisions_on(self, shown: Shown) -> list[Decision]:
        """Those on one event."""
        return self.decisions("id = ?", shown.number).get(shown.number, [])

    def burn_records(self, now: datetime) -> dict[str, list[list[Decision]]]:
        """For each object, the decisions on each event whose burn may be missing from a message at a time."""
        if now not in self._burn_records:
            self._burn_records[now] = burn_records(self.inbox, self.as_of, now - BURNS_MATTER_FOR)
        return self._burn_records[now]


def view_of(inbox: Inbox, as_of: datetime | None, clock: datetime) -> Work[View]:
    """The view, once what an interrupted import left is assessed. One that cannot be kept is worked out as needed."""
    yield from read_again_if_upgraded(inbox)
    with suppress(ResourceError, NotWritableError):
        yield from catch_up(inbox)
    return View(inbox, as_of, clock)
