"""Each CDM's figures and each event's summary, which are worked out once and kept."""

import hashlib
import json
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from debrisgui.assessment.cdm_checks import ended_alarm_findings, jump_findings
from debrisgui.assessment.table import assess_rows, assessment_basis
from debrisgui.common.progress import Progress, Work, relay
from debrisgui.common.record import Record, Utc, collector_paused, digest_of
from debrisgui.conjunction.model import Conjunction
from debrisgui.domain.commit import event_deadline
from debrisgui.domain.events import satellite_of, source_of
from debrisgui.domain.figures import Assessment, Level
from debrisgui.domain.findings import caution_texts
from debrisgui.domain.governing import RatedCdm, governing_index, replaced_cdms, with_inherited_radii
from debrisgui.domain.levels import URGENCY
from debrisgui.domain.maneuverability import coordination_findings
from debrisgui.domain.maneuvers import ManeuverLog
from debrisgui.domain.object_facts import described
from debrisgui.domain.profile import Profile, with_other_profiles
from debrisgui.domain.settings import OTHER_PROFILE_FIELDS
from debrisgui.formats.kept_facts import kept_facts, kept_stamp
from debrisgui.inbox.store.database import Inbox
from debrisgui.inbox.store.grouping import outdate, reading_of, with_norad_ids
from debrisgui.inbox.store.profiles import profiles_of
from debrisgui.inbox.store.rereading import read_again
from debrisgui.orbits.elements import object_label
from debrisgui.orbits.kepler import period_s

NO_PROFILE = Profile("")
_NO_MANEUVERS = ManeuverLog()
_EVENTS_AT_ONCE = 1000
_LONGEST_TREND = 12
_FACTS = "tables of objects"


class Figures(NamedTuple):
    """What one CDM's assessment gave. `is_sound` means that it has no blocker.

    `coordination` has the caution that another operator can maneuver the other object.
    """

    level: Level
    pc: float | None
    level_pc: float | None
    bound: float | None
    is_sound: bool
    cautions: Sequence[str]
    coordination: Sequence[str] = ()

    @classmethod
    def of(cls, row: Assessment) -> "Figures":
        """Take the figures from an assessment."""
        return cls(row.level, row.pc, row.level_pc, row.risk("moment"), row.is_usable, row.cautions)


@dataclass(slots=True)
class StoredCdm:
    """A kept CDM, with its event's satellite as primary. `basis` names the settings behind its `figures`."""

    id: int
    issued_s: float
    conjunction: Conjunction
    basis: str | None
    figures: Figures | None


class Body(NamedTuple):
    """One of an event's two objects."""

    id: str
    name: str

    @property
    def label(self) -> str:
        """The name and catalogue number, as tables show them."""
        return object_label(self.id, self.name)


class Summary(Record):
    """An event's figures, from its governing CDM. `trend` is the Pc of the CDMs from that one's source, oldest first.

    `shared_density_pc` is given where only the shared density error puts the event at `act`.
    """

    satellite: Body
    debris: Body
    tca: Utc
    issued: Utc | None
    level: Level
    pc: float | None
    bound: float | None
    miss_m: float
    orbit_s: float
    messages: int
    trend: tuple[float | None, ...]
    hypothetical: bool
    is_on_ephemeris: bool
    cautions: tuple[str, ...]
    shared_density_pc: float | None = None
    ended_alarms: tuple[str, ...] = ()  # the cautions on how it left `act`
    other_can_maneuver: bool = False  # at another operator's word; the last of the cautions then says so
    level_pc: float | None = None
    uplink_deadline: Utc | None = None  # the deadline with no plan, if the satellite's profile has stations
    pair_pc: float | None = None  # where its pair has other events ahead; it is added when the event is shown

    def as_json(self) -> str:
        """Return the summary as it is kept."""
        return self.model_dump_json(exclude=None if self.uplink_deadline else {"uplink_deadline"})

    def seen_from(self, object_id: str) -> "Summary":
        """Return the summary with this one of its objects as the satellite."""
        if self.satellite.id == object_id:
            return self
        return self.but(satellite=self.debris, debris=self.satellite, uplink_deadline=None)


class Event(NamedTuple):
    """An event's CDMs, oldest first, and its satellite's profile."""

    number: int
    messages: list[StoredCdm]
    profile: Profile
    other_profile: Profile = NO_PROFILE

    def known(self, as_of_s: float) -> list[StoredCdm]:
        """The CDMs that were issued by then."""
        return [message for message in self.messages if message.issued_s <= as_of_s]


@lru_cache(maxsize=1024)
def _settings_digest(profile: Profile) -> str:
    return hashlib.sha256(repr(assessment_basis(profile.as_settings)).encode()).hexdigest()[:12]


@lru_cache(maxsize=1024)
def _as_other(profile: Profile) -> tuple[float | None, ...]:
    """Return the settings of a profile that count where its satellite is the other object."""
    return () if profile is NO_PROFILE else tuple(map(profile.as_settings.setting, OTHER_PROFILE_FIELDS.values()))


def _satellite_id(conjunctions: Sequence[Conjunction], profiles: Mapping[str, Profile]) -> str:
    """Choose the object with a profile, the stricter `act` level or a thruster, or else the first in the CDMs."""
    first = str(satellite_of(conjunctions))
    ranks = {
        body.id: (own.levels.act_pc, not own.spacecraft.thrust_n, body.id != first)
        for body in (conjunctions[0].primary, conjunctions[0].secondary)
        if body.id in profiles
        for own in [profiles[body.id].as_settings]
    }
    return min(ranks, key=ranks.__getitem__, default=first)


def load_event(
    inbox: Inbox, number: int, profiles: Mapping[str, Profile], at_hand: Mapping[int, Conjunction] | None = None
) -> Event:
    """An event as it is kept. It has no CDMs if it has joined another. Those `at_hand` are not read again."""
    query = "SELECT id, issued_s, basis, figures FROM messages WHERE event = ? ORDER BY issued_s, id"
    rows, at_hand = inbox.rows(query, number), at_hand or {}
    if not rows:
        return Event(number, [], NO_PROFILE)
    conjunctions = [with_norad_ids(inbox, at_hand.get(row[0]) or reading_of(inbox, row[0])) for row in rows]
    satellite_id, facts = _satellite_id(conjunctions, profiles), kept_facts()
    conjunctions = with_inherited_radii([described(cdm, facts).seen_from(satellite_id) for cdm in conjunctions])
    other = profiles.get(conjunctions[0].secondary.id, NO_PROFILE)
    messages = [
        StoredCdm(message, date_s, cdm, basis, figures and Figures(*json.loads(figures)))
        for (message, date_s, basis, figures), cdm in zip(rows, conjunctions, strict=True)
    ]
    return Event(number, messages, profiles.get(satellite_id, NO_PROFILE), other)


def assess_events(events: Sequence[Event]) -> Work[list[StoredCdm]]:
    """Give each CDM the figures for its satellite's profile, unless it has them. Returns those that lacked them."""
    due = defaultdict(list)
    for event in events:
        for message in event.messages:
            cdm = message.conjunction
            basis = f"{_settings_digest(event.profile)} {cdm.primary.id} {cdm.hbr_m} {_as_other(event.other_profile)}"
            if cdm.primary.facts or cdm.secondary.facts:
                basis += f" {digest_of((cdm.primary.facts, cdm.secondary.facts))}"
            if message.basis != basis or message.figures is None:
                message.basis = basis
                other = event.other_profile
                due[event.profile, ((cdm.secondary.id, other),) * (other is not NO_PROFILE)].append(message)
    for (profile, others), messages in due.items():
        settings = with_other_profiles(profile.as_settings, dict(others))
        work = assess_rows([stored.conjunction for stored in messages], settings)
        rows = yield from relay(work, lambda event: Progress(event.fraction, event.message))
        for message, row in zip(messages, rows, strict=True):
            found = [] if row.level == "attached" else coordination_findings(row.conjunction, settings, "caution")
            message.figures = Figures.of(row)._replace(coordination=caution_texts(found))
    return [stored for messages in due.values() for stored in messages]


def _rated(message: StoredCdm) -> RatedCdm:
    figures = message.figures
    assert figures
    return RatedCdm(
        message.conjunction, figures.is_sound, (URGENCY[figures.level], figures.level_pc or 0.0, figures.bound or 0.0)
    )


def summarise(messages: Sequence[StoredCdm], profile: Profile) -> Summary:
    """Summarise an event from some of its assessed CDMs."""
    conjunctions = [message.conjunction for message in messages]
    replaced = replaced_cdms(conjunctions, profile.as_settings.uncertainty.prefer) if len(messages) > 1 else {}
    current = [index for index in range(len(messages)) if index not in replaced]
    place = current[governing_index([_rated(messages[index]) for index in current])] if len(current) > 1 else current[0]
    lead, figures = conjunctions[place], messages[place].figures
    assert figures
    earlier = [conjunctions[old] for old, new in replaced.items() if new == place]
    own = source_of(lead)
    by_date = {
        message.issued_s: message.figures for message in messages[:place] if source_of(message.conjunction) == own
    }
    by_date[messages[place].issued_s] = figures
    is_raised_to_act = figures.level == "act" and (figures.pc or 0.0) < profile.as_settings.levels.act_pc
    at_act = [message.conjunction for message in messages if message.figures and message.figures.level == "act"]
    ended = caution_texts(
        ended_alarm_findings(
            conjunctions, lead, at_act.__contains__, profile.as_settings.uncertainty.prefer, _NO_MANEUVERS
        )
    )
    settings = profile.as_settings
    assessed = (messages[index].figures for index in (place, *current))
    coordination = next((own.coordination for own in assessed if own and own.coordination), ())
    return Summary(
        satellite=Body(lead.primary.id, lead.primary.name),
        debris=Body(lead.secondary.id, lead.secondary.name),
        tca=lead.tca,
        issued=lead.created,
        level=figures.level,
        pc=figures.pc,
        bound=figures.bound,
        miss_m=lead.miss_m,
        orbit_s=period_s(lead.primary.state),
        messages=len(messages),
        trend=tuple(figures.pc for figures in by_date.values() if figures)[-_LONGEST_TREND:],
        hypothetical=lead.hypothetical,
        is_on_ephemeris=bool(lead.primary.ephemeris_name),
        cautions=(
            *ended,
            *caution_texts(jump_findings(lead, earlier, _NO_MANEUVERS)),
            *figures.cautions,
            *coordination,
        ),
        other_can_maneuver=bool(coordination),
        ended_alarms=() if figures.level == "act" else ended,
        level_pc=figures.level_pc,
        uplink_deadline=event_deadline(lead, settings) if settings.spacecraft.stations else None,
        shared_density_pc=figures.level_pc if is_raised_to_act else None,
    )


def catch_up(inbox: Inbox, at_hand: Mapping[int, Conjunction] | None = None) -> Work[None]:
    """Assess and summarise each event that has changed. Other writers are held up only while the results are kept."""
    if (inbox.note(_FACTS) or "") != (stamp := kept_stamp()):
        with inbox.changing():
            outdate(inbox, "1")
            inbox.set_note(_FACTS, stamp)
    yield from read_again(inbox, "summary IS NULL")
    due = inbox.rows("SELECT id, revision FROM events WHERE summary IS NULL")
    profiles = profiles_of(inbox) if due else {}
    for first in range(0, len(due), _EVENTS_AT_ONCE):
        revisions = dict(due[first : first + _EVENTS_AT_ONCE])
        with collector_paused():
            events = [
                event for revision in revisions if (event := load_event(inbox, revision, profiles, at_hand)).messages
            ]
        assessed = yield from assess_events(events)
        with collector_paused():
            summaries = [
                (summarise(event.messages, event.profile).as_json(), event.number, revisions[event.number])
                for event in events
            ]
        with inbox.changing():
            figures = ((message.basis, json.dumps(message.figures), message.id) for message in assessed)
            inbox.run_each("UPDATE messages SET basis = ?, figures = ? WHERE id = ?", figures)
            # An event that has changed again meanwhile is left to whoever changed it.
            inbox.run_each("UPDATE events SET summary = ? WHERE id = ? AND revision = ?", summaries)
