"""Carry an ephemeris's new identity into the close approaches, the burns and the plans that were made with it."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Any, TypeVar

from debrisgui.common.record import Record
from debrisgui.conjunction.model import Conjunction, SpaceObject
from debrisgui.domain.burn import distinct_burns
from debrisgui.domain.events import satellite_of
from debrisgui.domain.gaps import findings_of, gaps_except, gaps_of
from debrisgui.domain.history import plans_for
from debrisgui.domain.result import Result
from debrisgui.domain.scenario import Scenario
from debrisgui.orbits.ephemeris.table import Ephemeris

T = TypeVar("T")
_ID_FIELDS = ("satellite_id", "object_id", "settings_for")


class _WithItselfError(Exception):
    """Both objects of a conjunction have turned out to be one."""


def _without_burns_of(scenario: Scenario, files: set[tuple[str, str]]) -> Scenario:
    """Take away the burns that some files, each given as an object's id and a file name, reported of their objects."""
    lost = [entry for entry in scenario.maneuvers if (entry.satellite_id, entry.source) in files]
    flown = distinct_burns(scenario.maneuver.flown, but=[burn for entry in lost for burn in entry.burns])
    return scenario.but(
        maneuvers=tuple(entry for entry in scenario.maneuvers if entry not in lost),
        schedules=tuple(own for own in scenario.schedules if (own.object_id, own.source) not in files),
        maneuver=scenario.maneuver.but(flown=flown),
    )


class Renaming:
    """Gives records the ids that their ephemerides have now.

    Args:
        now: The ephemerides as they are identified now.
        before: The same as they were, which tells what became of an id that no conjunction shows.
    """

    def __init__(self, now: Iterable[Ephemeris], before: Iterable[Ephemeris] = ()) -> None:
        self._now = {table.origin_key: table for table in now}
        self._before = tuple(before)

    def _latest(self, table: Ephemeris) -> Ephemeris:
        return self._now.get(table.origin_key, table)

    def _moved_ids(self, rows: Iterable[Conjunction]) -> dict[str, str]:
        """Return the new id of each object that has one in all of its rows or, with no rows, in all of its files."""
        in_rows, in_files = defaultdict(set), defaultdict(set)
        for body in (body for row in rows for body in (row.primary, row.secondary)):
            in_rows[body.id].add(self._latest(body.ephemeris).id if body.ephemeris else body.id)
        for table in self._before:
            in_files[table.id].add(self._latest(table).id)
        return {old: min(new) for old, new in (in_files | in_rows).items() if len(new) == 1 and old not in new}

    def _is_outdated(self, rows: Iterable[Conjunction]) -> bool:
        tables = (body.ephemeris for row in rows for body in (row.primary, row.secondary))
        return any(table and table != self._latest(table) for table in tables)

    def _body(self, body: SpaceObject, ids: Mapping[str, str]) -> SpaceObject:
        table = body.ephemeris and self._latest(body.ephemeris)
        object_id = table.id if table else ids.get(body.id, body.id)
        if object_id == body.id:
            return body if table == body.ephemeris else body.but(ephemeris=table)
        named = table or body
        return body.but(
            id=object_id, name=named.name, designator=named.designator, ephemeris=table, elements=None, facts=None
        )

    def _renamed(self, value: Any, ids: Mapping[str, str]) -> Any:
        """Rename all that a value holds. A list drops each entry in which an object now meets itself."""
        if isinstance(value, SpaceObject):
            return self._body(value, ids)
        if isinstance(value, Record) and not isinstance(value, Ephemeris):
            old = {name: getattr(value, name) for name in type(value).model_fields}
            new = {name: self._renamed(part, ids) for name, part in old.items()}
            new |= {name: ids[old[name]] for name in _ID_FIELDS if old.get(name) in ids}
            if isinstance(value, Conjunction) and new["primary"].id == new["secondary"].id:
                raise _WithItselfError
            changes = {name: part for name, part in new.items() if part is not old[name]}
            return value.but(**changes) if changes else value
        if type(value) is not tuple or not (value and isinstance(value[0], Record)):
            return value
        kept = []
        for part in value:
            with suppress(_WithItselfError):
                kept.append(self._renamed(part, ids))
        return value if list(map(id, kept)) == list(map(id, value)) else tuple(kept)

    def record(self, value: T, rows: Sequence[Conjunction]) -> T:
        """Return a record renamed. `rows` are the conjunctions in it, which show what became of each id."""
        ids = self._moved_ids(rows)
        return self._renamed(value, ids) if ids or self._is_outdated(rows) else value

    def rows(self, rows: tuple[Conjunction, ...]) -> tuple[Conjunction, ...]:
        """Return conjunctions renamed, without those of an object with itself."""
        return tuple(dict.fromkeys(self._renamed(rows, {}))) if self._is_outdated(rows) else rows

    def as_planned(self, targets: tuple[Conjunction, ...], plans: Sequence[Result]) -> tuple[Conjunction, ...]:
        """Return some targets, or their satellite's latest plan's if those turn out to be of another object.

        That happens when a later file was taken for an update, and is then parted from the one that was planned on.
        """
        satellite_id = satellite_of(targets)
        for plan in plans_for(satellite_id, plans)[:1]:
            planned, chosen = (
                self._moved_ids(rows).get(satellite_id or "") for rows in (plan.scenario.conjunctions, targets)
            )
            if planned != chosen and all(row.primary.ephemeris for row in (*plan.scenario.conjunctions, *targets)):
                return plan.scenario.conjunctions
        return targets

    def scenario(self, scenario: Scenario, plans: Sequence[Result]) -> Scenario:
        """Return a scenario renamed. Its satellite's burns go with the ephemeris that they were planned on.

        Once any ephemeris is of another object, a screening no longer holds. It is forgotten if its satellite is gone.
        """
        if (targets := self.as_planned(scenario.conjunctions, plans)) is not scenario.conjunctions:
            scenario = scenario.but(conjunctions=targets, others=())
        scenario = self.record(scenario, scenario.conjunctions + scenario.others)
        moved = [table for table in self._before if table.id != self._latest(table).id]
        if not moved:
            return scenario
        if screened := scenario.screened:
            is_gone = screened.satellite_id in {table.id for table in moved} - {
                table.id for table in self._now.values()
            }
            scenario = scenario.but(screened=None if is_gone else screened.but(orbit_count=0))
        outdated = ["message_disagrees", "message_keeps_states"]  # loading compares the CDMs with the files again
        use = scenario.catalogue
        if use and not use.search and use.objects <= len({table.id for table in self._before}):
            scenario = scenario.but(catalogue=None)  # that unscreened catalogue was only these files
            outdated.append("not_screened")
        scenario = scenario.but(findings=findings_of(gaps_except(gaps_of(scenario.findings), *outdated)))
        return _without_burns_of(scenario, {(table.id, table.file_name) for table in moved})

    def plans(self, plans: tuple[Result, ...]) -> tuple[Result, ...]:
        """Return plans renamed, without any that avoided the satellite itself."""
        kept = tuple(
            self.record(plan, plan.scenario.conjunctions + plan.scenario.others)
            for plan in plans
            if len(self.rows(plan.scenario.conjunctions)) == len(plan.scenario.conjunctions)
        )
        return plans if list(map(id, kept)) == list(map(id, plans)) else kept
