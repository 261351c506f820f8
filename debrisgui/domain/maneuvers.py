"""Maneuvers, and the rule for whether a CDM or an orbit already includes a burn.

Counting a burn twice, or not at all, gives a wrong verdict, and no CDM says which applies. So the question is answered
for each burn and each CDM. Where the answer is unknown, the plan must hold either way.
"""

import hashlib
from collections.abc import Callable, Iterable, Sequence
from datetime import datetime, timedelta
from functools import partial
from itertools import chain, product
from typing import Literal, Self

from debrisgui.common.record import Record, Utc, digest_of
from debrisgui.common.times import after, seconds_between
from debrisgui.conjunction.model import Conjunction
from debrisgui.domain.burn import Burn, BurnChange, distinct_burns
from debrisgui.domain.events import SAME_EVENT_S
from debrisgui.orbits.ephemeris.sources import OrbitSource, Sources, source_date
from debrisgui.orbits.ephemeris.table import Ephemeris

TRACKED_WITHIN = timedelta(days=3)
"""Tracking from this long after a burn is taken to include it."""
INBOX = "the inbox"
LEAST_ARC_S = 1800.0
"""A routine burn that lasts this long is a thrust arc: data may include only a part of it, and it can be paused."""

ManeuverState = Literal["planned", "uplinked", "executed", "cancelled", "unconfirmed"]
COUNTED: tuple[ManeuverState, ...] = ("planned", "uplinked", "executed")
"""The states in which a maneuver's burns are propagated."""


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


def state_digest(conjunction: Conjunction) -> str:
    """Identify the data that gives the satellite's state in a conjunction."""
    satellite = conjunction.primary
    known_by = satellite.elements.epoch.isoformat() if satellite.elements else repr(satellite.state_eme2000_m)
    if satellite.ephemeris:
        known_by = satellite.ephemeris.digest
    return hashlib.sha256(f"{known_by} {conjunction.created}".encode()).hexdigest()[:12]


def statement(burn: Burn, conjunction: Conjunction, included: bool) -> BurnInMessage:
    """Record that one CDM does, or does not, include one burn."""
    return BurnInMessage(
        burn_start=burn.start,
        digest=state_digest(conjunction),
        originator=conjunction.originator,
        issued=tracked_until(conjunction),
        included=included,
    )


def on_source(conjunction: Conjunction, source: OrbitSource) -> Conjunction:
    """Return a conjunction as if a TLE or an ephemeris gave the satellite's orbit in it."""
    satellite = conjunction.primary.but(elements=source, ephemeris=None, ephemeris_name="", orbit_fit=None)
    if isinstance(source, Ephemeris):
        satellite = satellite.but(elements=None, ephemeris=source, ephemeris_name=source.name_in_messages)
    return conjunction.but(primary=satellite, created=None, originator="")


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
    `maneuvers` hold the routine burns as they were scheduled, and `burns` gives them with the `changes` made.
    """

    maneuvers: tuple[Maneuver, ...] = ()
    statements: tuple[BurnInMessage, ...] = ()
    answer: bool | None = None
    replanned_at: Utc | None = None
    schedules: tuple[BurnSchedule, ...] = ()
    called_off: tuple[Burn, ...] = ()
    changes: tuple[BurnChange, ...] = ()

    def burns(self, *states: ManeuverState) -> tuple[Burn, ...]:
        """Return the burns of the maneuvers in these states, in time order."""
        listed = (burn for entry in self.maneuvers if entry.state in states for burn in entry.burns)
        return distinct_burns(changed for burn in listed for changed in self.as_changed(burn))

    def as_changed(self, burn: Burn) -> tuple[Burn, ...]:
        """Return what becomes of a scheduled burn: itself, unless it is changed."""
        return next((change.burns for change in self.changes if change.original.key == burn.key), (burn,))

    @property
    def as_scheduled(self) -> Self:
        """The log with no change made to its routine burns."""
        return self.but(changes=())

    @property
    def proposed_changes(self) -> tuple[BurnChange, ...]:
        """The changes that are a plan's own, since they have not been decided on."""
        return tuple(change for change in self.changes if change.state == "proposed")

    def without_changes(self, changes: Sequence[BurnChange]) -> Self:
        """Return the log with some changes undone."""
        return self.but(changes=tuple(change for change in self.changes if change not in changes))

    def change_of(self, burn: Burn) -> BurnChange | None:
        """Return the change that a burn comes from, if any."""
        return next((change for change in self.changes if any(own.contains(burn) for own in change.burns)), None)

    def is_arc(self, burn: Burn) -> bool:
        """Whether a burn is a routine thrust arc, or a part of one."""
        routine = (own for entry in self.maneuvers if entry.purpose == "routine" for own in entry.burns)
        return any(own.duration_s >= LEAST_ARC_S and own.contains(burn) for own in routine)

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
        burn = change.original if (change := self.change_of(burn)) else burn
        whole = (entry for entry in self.maneuvers if any(own.key == burn.key for own in entry.burns))
        routine = (entry for entry in self.maneuvers if entry.purpose == "routine")
        return next(chain(whole, (entry for entry in routine if any(own.contains(burn) for own in entry.burns))), None)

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

    def _stated(self, conjunction: Conjunction, burn: Burn) -> bool | None:
        """Return the last statement of whether this very conjunction includes a burn, if there is one."""
        known = (stated for stated in reversed(self.statements) if stated.burn_start == burn.start)
        return next((stated.included for stated in known if stated.digest == state_digest(conjunction)), None)

    def includes(self, conjunction: Conjunction, burn: Burn) -> bool | None:
        """Say whether the primary's state in a conjunction includes one of its burns.

        Returns:
            True or False, or None where that cannot be known.
        """
        if self.changes and (change := self.change_of(burn)):
            return self._includes_changed(conjunction, burn, change)
        satellite, tracked = conjunction.primary, tracked_until(conjunction)
        if (said := self._stated(conjunction, burn)) is not None:
            return said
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
                return self.answer if self.is_arc(burn) else None
        for stated in (stated for stated in self.statements if stated.burn_start == burn.start):
            is_earlier = stated.originator == conjunction.originator and stated.issued and stated.issued <= tracked
            if stated.included and is_earlier:
                return True
        observed = satellite.orbit_fit.last_observation if satellite.orbit_fit else None
        if self.answer is None and is_tracked_since(burn, tracked) and (observed or tracked) > end:
            return True
        if self.answer and burn.start > tracked and burn in self.planned_avoidance:  # `answer` is about executed burns
            return None
        return self.answer

    def _includes_changed(self, conjunction: Conjunction, burn: Burn, change: BurnChange) -> bool | None:
        """A changed burn is included where the conjunction has just that in place of the original."""
        answers = {
            (burn in included or not burn.size_m_s) and change.original not in included
            for included in self.hypotheses(conjunction)
        }
        return answers.pop() if len(answers) == 1 else None

    def _may_show(self, conjunction: Conjunction, change: BurnChange) -> tuple[bool, ...]:
        """Say whether a conjunction's data follows a change, and not the routine plan. Give both if that is unknown."""
        table, original, tracked = conjunction.primary.ephemeris, change.original, tracked_until(conjunction)
        if state_digest(conjunction) in change.lacking_in:
            return (False,)
        if change.replacement and len(held_by(table, change.replacement)) == len(change.replacement):
            return (True,)
        if held_by(table, [original]):
            return (False,)
        is_listed = table and table.lists_burns and not table.data_date and table.start <= original.start < table.stop
        if is_listed or (tracked and is_tracked_since(original, tracked)) or self._is_settled_in(table, original):
            return (True,)
        if conjunction.primary.ephemeris_name or tracked is None:
            said = self._stated(conjunction, original)  # what was said of an earlier CDM was about the original
            return (True,) if (self.answer if said is None else said) else (False, True)
        if tracked <= change.start:
            return (False,)
        return (False, True) if self.is_arc(original) else (True,)  # a fit may carry an arc on through its pause

    def _with_change_made(self, change: BurnChange) -> Self:
        """Return a log in which a change's replacement is scheduled in place of its original."""

        def made(entry: Maneuver) -> Maneuver:
            burns = (change.replacement if burn.key == change.original.key else (burn,) for burn in entry.burns)
            return entry.but(burns=tuple(chain.from_iterable(burns)))

        return self.but(maneuvers=tuple(map(made, self.maneuvers)))

    def _parts_included(self, conjunction: Conjunction, arc: Burn, answer: bool | None) -> list[tuple[Burn, ...]]:
        """List how much a conjunction may include of an arc that it does not include whole.

        Its orbit coasts from its last observation, or else it has not yet caught up with the thrust.
        """
        satellite, tracked = conjunction.primary, tracked_until(conjunction)
        if tracked is None:
            return [()]
        observed = min(tracked, (satellite.orbit_fit and satellite.orbit_fit.last_observation) or tracked)
        is_dated = satellite.ephemeris or not satellite.ephemeris_name  # a CDM does not date an operator's ephemeris
        cuts = [observed] if observed < arc.end else []
        if not (cuts and answer is False and is_dated):
            cuts.insert(0, min(observed, tracked - TRACKED_WITHIN))
        return [arc.between(arc.start, cut) if cut < arc.end else () for cut in cuts]

    def hypotheses(self, conjunction: Conjunction) -> list[tuple[Burn, ...]]:
        """Return the maneuver-inclusion hypotheses: each set of burns that a conjunction may include.

        Besides fixed burns, a set may hold the first part of an arc, or the original of a burn that is changed. Either
        must be taken out of the orbit when the fixed burns are put in.
        """
        logs = [self.as_scheduled]
        for change in self.changes:
            shown = self._may_show(conjunction, change)
            logs = [log._with_change_made(change) if is_shown else log for log in logs for is_shown in shown]
        found = []
        for log in logs:
            arcs = {arc: log.includes(conjunction, arc) for arc in filter(self.is_arc, log.fixed_burns)}
            for whole in log._whole_burn_hypotheses(conjunction):
                parts = (self._parts_included(conjunction, arc, arcs[arc]) for arc in arcs if arc not in whole)
                found += [(*whole, *chain.from_iterable(chosen)) for chosen in product(*map(dict.fromkeys, parts))]
        return list(dict.fromkeys(found))

    def _whole_burn_hypotheses(self, conjunction: Conjunction) -> list[tuple[Burn, ...]]:
        """Return each set of whole burns that a conjunction may include.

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
            ends = [source.stop] if isinstance(source, Ephemeris) else [after(burn.end, 1) for burn in self.fixed_burns]
            found += self.hypotheses(on_source(conjunction, source).but(tca=max([conjunction.tca, *ends])))
        return list(dict.fromkeys(found))

    def with_answer_tied_to(self, conjunctions: Sequence[Conjunction]) -> Self:
        """Tie the user's answer to the CDMs that are loaded now, so that it is not assumed of one loaded later."""
        if self.answer is None or not self.fixed_burns:
            return self
        statements = [
            statement(burn, conjunction, included)
            for burn in self.as_scheduled.fixed_burns
            for conjunction in conjunctions
            if (included := self.as_scheduled.includes(conjunction, burn)) is not None
        ]
        return self.with_statements(statements).but(answer=None)
