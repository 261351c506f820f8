"""A library's TLEs and ephemerides, prepared once for repeated searches of one screening span."""

from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Executor
from datetime import datetime
from functools import cached_property, partial
from typing import TypeVar

import numpy as np

from debrisgui.common.executors import as_finished
from debrisgui.common.numeric import Array, Indices, Mask
from debrisgui.common.progress import Progress, Work
from debrisgui.conjunction.model import Conjunction
from debrisgui.conjunction.search.flights import BODY, Bodies, OrbitSet
from debrisgui.conjunction.search.refinement import CO_ORBITING_M_S, Approaches, distinct, grouped, refined
from debrisgui.conjunction.search.survey import orbit_set_of, survey, tabulate
from debrisgui.conjunction.search.sweep import Part, Reach, Tube, minima_of, parts_of
from debrisgui.conjunction.searched import conjunctions_at
from debrisgui.conjunction.volume import Volume
from debrisgui.domain.library import Library
from debrisgui.domain.search import Search
from debrisgui.orbits.constants import DAY_S
from debrisgui.orbits.elements import ElementSet
from debrisgui.orbits.ephemeris.sources import OrbitSource, Sources, trajectory_of
from debrisgui.orbits.maneuvered import Maneuvered
from debrisgui.orbits.trajectory import Trajectory
from debrisgui.uncertainty.element_errors.traits import DEBRIS, low_class

_Task = TypeVar("_Task")
_Answer = TypeVar("_Answer")
_OBJECT_DAYS_AT_ONCE = 50_000
_TABLE_DAYS_AT_ONCE, _EPHEMERIS_DAYS_AT_ONCE = 2000, 100
_MINIMA_AT_ONCE = 15_000


def _surveyed(task: tuple[Sequence[ElementSet], datetime, float]) -> Bodies:
    return survey(*task)


def _tabulated(task: tuple[Bodies, Sequence[Sources], datetime]) -> tuple[Bodies, list[Array]]:
    bodies, sources, start = task
    return bodies, tabulate(bodies, [trajectory_of(own, start) for own in sources])


def _is_debris(source: OrbitSource) -> bool:
    return isinstance(source, ElementSet) and low_class(source, source.name) == DEBRIS


def _in_order(
    function: Callable[[_Task], _Answer],
    tasks: Sequence[_Task],
    executor: Executor,
    span: tuple[float, float],
    message: str,
) -> Work[list[_Answer]]:
    """Run the tasks and return their results in order. Progress runs over the fractions in `span`."""
    answers = {}
    for answer in as_finished(function, tasks, executor):
        if answer:
            answers[answer[0]] = answer[1]
        yield Progress(span[0] + (span[1] - span[0]) * len(answers) / len(tasks), message)
    return [answers[number] for number in range(len(tasks))]


class Catalogue:
    """A library's objects, in the order loaded. A row is an index into `objects`, and times are from `start`.

    An object is represented by its best ephemeris, or else by its TLE.
    """

    def __init__(self, library: Library, search: Search, start: datetime, executor: Executor) -> None:
        self.library, self.search, self.start, self.span_s = library, search, start, search.days * DAY_S
        self.objects = list(library.objects.values())
        for object_id, sets in library.by_id.items():
            if len(sets) > 1 and object_id not in library.ephemerides_by_id:
                self.objects[self.row_of[object_id]] = library.elements_at(object_id, search.start)
        self.bodies = np.zeros(len(self.objects), BODY)
        self.has_ephemeris = np.zeros(len(self.objects), bool)
        self.has_ephemeris[[self.row_of[object_id] for object_id in library.ephemerides_by_id]] = True
        self._executor = executor
        self._tables: dict[int, Array] = {}
        self._orbits: dict[int, Trajectory] = {}

    def survey(self) -> Work[None]:
        """Find each object's altitude range and how long its orbit is valid. Call this before any search."""
        sets = [source for source in self.objects if type(source) is ElementSet]
        size = max(int(_OBJECT_DAYS_AT_ONCE / max(self.search.days, 7)), 1)
        tasks = [(sets[first : first + size], self.start, self.span_s) for first in range(0, len(sets), size)]
        surveys = yield from _in_order(_surveyed, tasks, self._executor, (0.0, 0.1), "Preparing the catalogue")
        self.bodies[~self.has_ephemeris] = np.concatenate([self.bodies[:0], *surveys])
        self.bodies["until_s"][self.has_ephemeris] = self.span_s
        yield from self._tabulate(np.flatnonzero(self.has_ephemeris), _EPHEMERIS_DAYS_AT_ONCE)

    def sources(self, row: int) -> Sources:
        """Return a row's orbit sources. A TLE comes with its history."""
        first = self.objects[row]
        if isinstance(first, ElementSet):
            return (self.library.with_history(first),)
        return self.library.sources_at(first.id, self.search.start)

    @cached_property
    def row_of(self) -> dict[str, int]:
        """Each object's row, by its id."""
        return {object_id: row for row, object_id in enumerate(self.library.objects)}

    def ids(self, rows: Mask) -> tuple[str, ...]:
        """Return the ids of the marked rows."""
        return tuple(self.objects[row].id for row in np.flatnonzero(rows).tolist())

    def orbit(self, row: int, moved: Mapping[int, Trajectory] | None = None) -> Trajectory:
        """Return a row's orbit: from `moved` if it is there, else from its ephemeris, else by the reference SGP4."""
        if moved and row in moved:
            return moved[row]
        if row not in self._orbits:
            self._orbits[row] = trajectory_of(
                self.sources(row) if self.has_ephemeris[row] else self.objects[row : row + 1], self.start
            )
        return self._orbits[row]

    def _tabulate(self, rows: Indices, days_at_once: float) -> Work[None]:
        new = [row for row in rows.tolist() if row not in self._tables]
        size = max(int(days_at_once / max(self.search.days, 7)), 1)
        batches = [new[first : first + size] for first in range(0, len(new), size)]
        tasks = [(self.bodies[batch], list(map(self.sources, batch)), self.start) for batch in batches]
        answers = yield from _in_order(_tabulated, tasks, self._executor, (0.1, 0.2), "Preparing the catalogue")
        for batch, (bodies, tables) in zip(batches, answers, strict=True):
            self.bodies[batch] = bodies
            self._tables.update(zip(batch, tables, strict=True))

    def flights(
        self, primaries: Indices, radial_m: float, moved: Mapping[int, Trajectory] | None = None
    ) -> Work[tuple[Indices, OrbitSet]]:
        """Return the rows within `radial_m` of a primary's altitudes, and their orbits. `moved` replaces orbits."""
        own, moved = self.bodies[primaries], moved or {}
        tables = {}
        for row, orbit in moved.items():
            place = np.flatnonzero(primaries == row)[0]
            if self.has_ephemeris[row]:  # a delay carries it past the end of its own table
                own["until_s"][place] = self.span_s
            (tables[row],) = tabulate(own[place : place + 1], [orbit])
        wanted = self.bodies["until_s"] > 0
        if len(primaries):
            order = np.argsort(own["low_m"])
            below = np.searchsorted(own["low_m"][order], self.bodies["high_m"] + radial_m, "right")
            highest_m = np.append(-np.inf, np.maximum.accumulate(own["high_m"][order]))
            wanted &= highest_m[below] >= self.bodies["low_m"] - radial_m
            wanted[primaries] = True
        rows = np.flatnonzero(wanted)
        yield from self._tabulate(rows[self.bodies["is_deep"][rows]], _TABLE_DAYS_AT_ONCE)
        bodies = self.bodies[rows]
        for row in moved:
            bodies[np.searchsorted(rows, row)] = own[primaries == row][0]
        tables = self._tables | tables
        places = np.flatnonzero(bodies["knot_count"]).tolist()
        return rows, orbit_set_of(bodies, {place: tables[rows[place]] for place in places}, self.span_s)

    def swept(
        self,
        function: Callable[[Part], Array],
        flights: OrbitSet,
        primaries: Indices,
        reach: Reach,
        tube: Tube | None = None,
    ) -> Work[Array]:
        """Apply `function` to every part of the screening span, and concatenate the results."""
        parts = parts_of(flights, primaries, reach, tube)
        return np.concatenate((yield from _in_order(function, parts, self._executor, (0.2, 0.8), "Screening")))

    def approaches(
        self, primaries: Indices, volume: Volume, moved: Mapping[int, Trajectory] | None = None
    ) -> Work[Approaches]:
        """Find each primary's close approaches, as pairs of rows. With no primaries, find every pair's once."""
        moved = moved or {}
        rows, flights = yield from self.flights(primaries, volume.radial_reach_m, moved)
        reach = Reach(volume.reach_m, volume.radial_reach_m)
        minima = distinct((yield from self.swept(minima_of, flights, np.searchsorted(rows, primaries), reach)))
        places = minima[:, :2].astype(np.intp)
        last_nodes = np.floor(flights.bodies["until_s"][places].min(axis=1) / flights.step_s + 1e-6)
        pairs, ends_s, parts = rows[places], last_nodes * flights.step_s, []
        for first in range(0, max(len(minima), 1), _MINIMA_AT_ONCE):
            yield Progress(0.8 + 0.1 * first / max(len(minima), 1), "Refining the approaches")
            some = slice(first, first + _MINIMA_AT_ONCE)
            parts.append(
                refined(partial(self.orbit, moved=moved), pairs[some], minima[some, 3], minima[some, 5], ends_s[some])
            )
        found = Approaches._make(map(np.concatenate, zip(*parts, strict=True)))
        inside = volume.holds(found.states[:, 0], found.states[:, 1])
        if len(primaries):
            return grouped(found.take(inside), ends_s[inside])
        either = inside | volume.holds(found.states[:, 1], found.states[:, 0])
        return self._satellite_first(grouped(found.take(either), ends_s[either]), volume)

    def _satellite_first(self, found: Approaches, volume: Volume) -> Approaches:
        """Choose each pair's primary: the object whose volume holds the other, then one that may maneuver."""
        rows = np.unique(found.pairs).tolist()
        ranked = sorted(rows, key=lambda row: (_is_debris(source := self.objects[row]), len(source.id), source.id))
        ranks = np.zeros(len(self.objects), np.intp)
        ranks[ranked] = np.arange(len(ranked))
        own, other = (volume.holds(found.states[:, body], found.states[:, 1 - body]) for body in (0, 1))
        swap = other & (~own | (ranks[found.pairs[:, 1]] < ranks[found.pairs[:, 0]]))
        found.pairs[swap], found.states[swap] = found.pairs[swap, ::-1], found.states[swap, ::-1]
        return found

    def conjunctions(self, found: Approaches, moved: Mapping[int, Maneuvered] | None = None) -> list[Conjunction]:
        """Convert close approaches to conjunctions. Each TLE comes with its history."""
        first, second = (list(map(self.sources, rows)) for rows in found.pairs.T.tolist())
        delays_s = np.zeros(len(first))
        for row, orbit in (moved or {}).items():
            delays_s = np.where(found.pairs[:, 0] == row, orbit.delay_s(found.times_s), delays_s)
        conjunctions = conjunctions_at(first, second, self.start, found.times_s, found.states, delays_s)
        if self.library.known_facts:
            conjunctions = list(map(self.library.described, conjunctions))
        for place in np.flatnonzero(found.passes).tolist():
            closest, passes = conjunctions[place], int(found.passes[place])
            note = (
                f"{closest.secondary.label} is co-orbiting: this row is the closest of its {passes} "
                f"approaches under {CO_ORBITING_M_S:g} m/s."
            )
            conjunctions[place] = closest.but(grouped_passes=passes, notes=(note,))
        return conjunctions
