"""Burns, maneuvers, and the rule for whether a CDM or an orbit already includes a burn.

Counting a burn twice, or not at all, gives a wrong verdict, and no CDM says which applies. So the question is answered
for each burn and each CDM. Where the answer is unknown, the plan must hold either way.
"""

import hashlib
import math
from collections.abc import Callable, Iterable, Sequence
from datetime import datetime, timedelta
from functools import partial
from itertools import product
from typing import Literal, Self

import numpy as np
from pydantic import Field

from debrisgui.common.record import MadeByScripts, Record, Utc, Vector3, digest_of
from debrisgui.common.times import after, format_utc, seconds_between
from debrisgui.conjunction.model import Conjunction
from debrisgui.domain import units
from debrisgui.domain.events import SAME_EVENT_S
from debrisgui.orbits.burns import Burns
from debrisgui.orbits.ephemeris.sources import OrbitSource, Sources, source_date
from debrisgui.orbits.ephemeris.table import Ephemeris

TRACKED_WITHIN = timedelta(days=3)
"""Tracking from this long after a burn is taken to include it."""
INBOX = "the inbox"

ManeuverState = Literal["planned", "uplinked", "executed", "cancelled", "unconfirmed"]
COUNTED: tuple[ManeuverState, ...] = ("planned", "uplinked", "executed")
"""The states in which a maneuver's burns are propagated."""


class Burn(Record, metaclass=MadeByScripts):
    """A constant acceleration along the satellite's own RTN axes.

    Attributes:
        start: When it starts, in UTC.
        duration_s: How long it lasts. An impulse has 0.
        dv_rtn_m_s: Its radial, along-track and cross-track Δv.
        propellant_kg: The propellant that it uses.
        role: `avoid`; `return`, for a burn back to the orbit; or `flown`, for one that was fixed before the plan.
        area_m2: For a span of differential drag, the area that the satellite turns to the airflow. No thruster fires,
            and the Δv is the change of drag over the span. A thruster's burn has None.
    """

    start: Utc
    duration_s: float = Field(0.0, ge=0, le=1e7)
    dv_rtn_m_s: Vector3
    propellant_kg: float = 0.0
    role: Literal["avoid", "return", "flown"] = "avoid"
    area_m2: float | None = None

    @property
    def size_m_s(self) -> float:
        """The magnitude of the burn's Δv."""
        return math.hypot(*self.dv_rtn_m_s)

    @property
    def key(self) -> tuple[datetime, tuple[float, ...]]:
        """What makes two records the same burn: the start, and the Δv to the µm/s."""
        return self.start, tuple(round(component, 6) for component in self.dv_rtn_m_s)


def distinct_burns(burns: Iterable[Burn], but: Iterable[Burn] = ()) -> tuple[Burn, ...]:
    """Return the burns in time order, each once, without those of `but`."""
    left_out = {burn.key for burn in but}
    distinct = {burn.key: burn for burn in burns if burn.key not in left_out}
    return tuple(distinct[key] for key in sorted(distinct))


def burn_arrays(burns: Sequence[Burn], epoch: datetime) -> Burns:
    """Return the burns as the propagator takes them: in time order, at seconds from `epoch`."""
    burns = sorted(burns, key=lambda burn: burn.start)
    return Burns(
        np.array([seconds_between(epoch, burn.start) for burn in burns]),
        np.array([burn.duration_s for burn in burns]),
        np.array([burn.dv_rtn_m_s for burn in burns]).reshape(-1, 3),
    )


def burn_name(burn: Burn) -> str:
    """Describe a burn by its size and start, or a span of drag by its length and area."""
    if burn.area_m2 is not None:
        return (
            f"{units.span(burn.duration_s)} with a drag area of {burn.area_m2:,.4g} m² from {format_utc(burn.start, 0)}"
        )
    return f"{units.speed(burn.size_m_s)} at {format_utc(burn.start, 0)}"


class BurnInMessage(Record):
    """A statement that a burn is, or is not, in the satellite's state of the CDM that `digest` identifies."""

    burn_start: Utc
    digest: str
    originator: str
    issued: Utc | None
    included: bool


class Maneuver(Record):
    """Burns of one object that share a purpose and a state.

    `source` is the inbox or the file that reported it, and is empty for the user's own record. `planned_for` gives
    the other object's id and the TCA of each event that an avoidance maneuver was planned for. A routine maneuver
    `is_in_doubt` if a later file neither confirms nor cancels it.
    """

    satellite_id: str
    burns: tuple[Burn, ...]
    state: ManeuverState
    purpose: Literal["avoidance", "routine"] = "avoidance"
    source: str = ""
    planned_for: tuple[tuple[str, Utc], ...] = ()
    is_in_doubt: bool = False

    @property
    def id(self) -> str:
        """A digest of the satellite and the burns, which is the same wherever the maneuver is recorded."""
        return digest_of((self.satellite_id, [burn.key for burn in self.burns]))

    def is_for(self, conjunction: Conjunction) -> bool:
        """Whether it was planned for this conjunction's event."""
        return any(
            conjunction.involves(other_id) and abs(seconds_between(tca, conjunction.tca)) < SAME_EVENT_S
            for other_id, tca in self.planned_for
        )


class BurnSchedule(Record):
    """The burns that an OPM or an OCM of a date plans for an object between two times. There may be none."""

    object_id: str
    source: str
    dated: Utc
    start: Utc
    stop: Utc
    burns: tuple[Burn, ...]

    @property
    def is_export(self) -> bool:
        """Whether it is from our own export, which has an empty span because it may not list all of its burns."""
        return self.start == self.stop

    def covers(self, burn: Burn) -> bool:
        """Whether it would list a burn at that time, if one were planned."""
        return self.start <= burn.start < self.stop


def tracked_until(conjunction: Conjunction) -> datetime | None:
    """Return the latest time at which the satellite can have been tracked for this conjunction."""
    source = conjunction.primary.orbit_source
    return source.epoch if source else conjunction.created


def is_tracked_since(burn: Burn, tracked: datetime) -> bool:
    """Whether tracking of a date is late enough to be taken to include a burn."""
    return tracked > after(burn.start, burn.duration_s) + TRACKED_WITHIN


def _state_digest(conjunction: Conjunction) -> str:
    satellite = conjunction.primary
    known_by = satellite.elements.epoch.isoformat() if satellite.elements else repr(satellite.state_eme2000_m)
    if satellite.ephemeris:
        known_by = satellite.ephemeris.digest
    return hashlib.sha256(f"{known_by} {conjunction.created}".encode()).hexdigest()[:12]


def statement(burn: Burn, conjunction: Conjunction, included: bool) -> BurnInMessage:
    """Record that one CDM does, or does not, include one burn."""
    return BurnInMessage(
        burn_start=burn.start,
        digest=_state_digest(conjunction),
        originator=conjunction.originator,
        issued=tracked_until(conjunction),
        included=included,
    )


def held_by(source: OrbitSource | None, burns: Iterable[Burn]) -> list[Burn]:
    """Return those of the burns that an ephemeris declares that it includes."""
    return [burn for burn in burns if isinstance(source, Ephemeris) and source.holds(burn.start, burn.dv_rtn_m_s)]


def possibly_lacking(source: OrbitSource, burns: Sequence[Burn]) -> tuple[Burn, ...]:
    """Return those of an object's burns that its TLE or ephemeris neither declares nor is late enough to include."""
    recent = (burn for burn in burns if not is_tracked_since(burn, source_date(source)))
    return distinct_burns(recent, but=held_by(source, burns))


def _prefixes(burns: Sequence[Burn]) -> list[Sequence[Burn]]:
    return [burns[:count] for count in range(len(burns) + 1)]


def _likely_subsets(burns: Sequence[Burn]) -> list[Sequence[Burn]]:
    """List the first few, the last few, each one alone and all but each one. Of up to three, that is every subset."""
    places = range(len(burns))
    singles = ([burns[place]] for place in places)
    all_but_one = ([*burns[:place], *burns[place + 1 :]] for place in places)
    return [*_prefixes(burns), *(burns[place:] for place in places), *singles, *all_but_one]


class ManeuverLog(Record):
    """One satellite's maneuvers, and what is known of which CDMs include them.

    `answer` is the user's answer to "do later CDMs include the executed burns?", or None if they have given none.
    `replanned_at` is the time at which the user last said which burns had been executed. `schedules` give its
    routine maneuvers. `called_off` are burns that an inbox once had as planned, and a plan or a file may still list.
    """

    maneuvers: tuple[Maneuver, ...] = ()
    statements: tuple[BurnInMessage, ...] = ()
    answer: bool | None = None
    replanned_at: Utc | None = None
    schedules: tuple[BurnSchedule, ...] = ()
    called_off: tuple[Burn, ...] = ()

    def burns(self, *states: ManeuverState) -> tuple[Burn, ...]:
        """Return the burns of the maneuvers in these states, in time order."""
        return distinct_burns(burn for entry in self.maneuvers if entry.state in states for burn in entry.burns)

    @property
    def fixed_burns(self) -> tuple[Burn, ...]:
        """The burns that every plan must propagate: those executed, and those decided on."""
        return self.burns(*COUNTED)

    @property
    def planned_avoidance(self) -> tuple[Burn, ...]:
        """The avoidance burns that are decided on and not yet executed."""
        return self.without_routine().burns("planned", "uplinked")

    def maneuver_of(self, burn: Burn) -> Maneuver | None:
        """Return the maneuver that a burn belongs to."""
        return next((entry for entry in self.maneuvers if any(own.key == burn.key for own in entry.burns)), None)

    def keeping(self, is_kept: Callable[[Maneuver, Burn], bool]) -> Self:
        """Return the log with only the burns that pass a test."""
        cut = (entry.but(burns=tuple(filter(partial(is_kept, entry), entry.burns))) for entry in self.maneuvers)
        return self.but(maneuvers=tuple(entry for entry in cut if entry.burns))

    def with_only(self, burns: Iterable[Burn]) -> Self:
        """Return the log with just these of its burns."""
        keys = {burn.key for burn in burns}
        return self.keeping(lambda _, burn: burn.key in keys)

    def without_routine(self) -> Self:
        """Return the log with only its avoidance maneuvers."""
        return self.keeping(lambda entry, _: entry.purpose != "routine")

    def with_maneuvers(self, *maneuvers: Maneuver) -> Self:
        """Return the log with more maneuvers, which replace any earlier record of their burns."""
        keys = {burn.key for entry in maneuvers for burn in entry.burns}
        earlier = self.keeping(lambda _, burn: burn.key not in keys).maneuvers
        return self.but(maneuvers=(*earlier, *(entry for entry in maneuvers if entry.burns)))

    def with_statements(self, statements: Iterable[BurnInMessage]) -> Self:
        """Return the log with more statements. The last one about a burn and a CDM counts."""
        return self.but(statements=tuple(dict.fromkeys([*self.statements, *statements])))

    def _is_settled_in(self, table: Ephemeris | None, burn: Burn) -> bool:
        """Whether an OPM or an OCM starts after a routine burn, so that it already shows whatever was executed."""
        if table is None or table.data_date or not table.lists_burns:
            return False
        is_later = min(table.start, source_date(table)) >= after(burn.start, burn.duration_s)
        return is_later and any(entry.purpose == "routine" and burn in entry.burns for entry in self.maneuvers)

    def includes(self, conjunction: Conjunction, burn: Burn) -> bool | None:
        """Say whether the primary's state in a conjunction includes one of its burns.

        Returns:
            True or False, or None where that cannot be known.
        """
        satellite, tracked = conjunction.primary, tracked_until(conjunction)
        known = [stated for stated in self.statements if stated.burn_start == burn.start]
        if own := [stated for stated in known if stated.digest == _state_digest(conjunction)]:
            return own[-1].included
        if held_by(satellite.ephemeris, [burn]) or self._is_settled_in(satellite.ephemeris, burn):
            return True
        if burn.start >= conjunction.tca:
            return False
        if tracked is None:
            return self.answer
        end = after(burn.start, burn.duration_s)
        if not satellite.ephemeris_name:  # an operator's ephemeris can hold a burn in advance, but tracking cannot
            if tracked <= burn.start:
                return False
            if tracked < end:
                return None
        for stated in known:
            is_earlier = stated.originator == conjunction.originator and stated.issued and stated.issued <= tracked
            if stated.included and is_earlier:
                return True
        observed = satellite.orbit_fit.last_observation if satellite.orbit_fit else None
        if self.answer is None and is_tracked_since(burn, tracked) and (observed or tracked) > end:
            return True
        if self.answer and burn.start > tracked and burn in self.planned_avoidance:  # `answer` is about executed burns
            return None
        return self.answer

    def hypotheses(self, conjunction: Conjunction) -> list[tuple[Burn, ...]]:
        """Return the maneuver-inclusion hypotheses: each set of fixed burns that a conjunction may include.

        Tracking picks up burns in time order, so a hypothesis never skips an earlier uncertain burn. An operator's
        ephemeris may have had any of the routine burns in advance. A burn that is in doubt may not be executed, which
        has the same effect as its being included already: there is nothing to add.
        """
        answers = {burn: self.includes(conjunction, burn) for burn in self.fixed_burns}
        certain = [burn for burn, answer in answers.items() if answer]
        unknown = [burn for burn, answer in answers.items() if answer is None]
        free = [burn for entry in self.maneuvers if entry.is_in_doubt for burn in entry.burns]
        if conjunction.primary.ephemeris_name:
            free += distinct_burns(unknown, but=self.without_routine().fixed_burns)
        loose = distinct_burns((burn for burn in free if burn.start < conjunction.tca), but=certain)
        choices = product(_prefixes(distinct_burns(unknown, but=loose)), _likely_subsets(loose))
        return list(dict.fromkeys((*certain, *distinct_burns([*tracked, *rest])) for tracked, rest in choices))

    def source_hypotheses(self, conjunction: Conjunction, sources: Sources) -> list[tuple[Burn, ...]]:
        """Return the maneuver-inclusion hypotheses for the TLEs and ephemerides that may give the primary's orbit.

        They are for the whole of that orbit, so they have the burns after the conjunction too.
        """
        found = []
        for source in sources:
            satellite = conjunction.primary.but(elements=source, ephemeris=None, ephemeris_name="", orbit_fit=None)
            ends = [after(burn.start, burn.duration_s + 1) for burn in self.fixed_burns]
            if isinstance(source, Ephemeris):
                satellite = satellite.but(elements=None, ephemeris=source, ephemeris_name=source.name_in_messages)
                ends = [source.stop]
            until = max([conjunction.tca, *ends])
            found += self.hypotheses(conjunction.but(primary=satellite, tca=until, created=None, originator=""))
        return list(dict.fromkeys(found))

    def with_answer_tied_to(self, conjunctions: Sequence[Conjunction]) -> Self:
        """Tie the user's answer to the CDMs that are loaded now, so that it is not assumed of one loaded later."""
        if self.answer is None or not self.fixed_burns:
            return self
        statements = [
            statement(burn, conjunction, included)
            for burn in self.fixed_burns
            for conjunction in conjunctions
            if (included := self.includes(conjunction, burn)) is not None
        ]
        return self.with_statements(statements).but(answer=None)
