"""Screen one satellite or a fleet against a catalogue."""

from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from datetime import datetime
from typing import Any, NamedTuple

import numpy as np

from debrisgui.analysis import units
from debrisgui.analysis.executors import as_finished
from debrisgui.analysis.findings import Finding, finding
from debrisgui.analysis.inputs.assumed_covariance import narrow_search_findings
from debrisgui.analysis.inputs.library import Library, Search
from debrisgui.analysis.progress import Progress, Work
from debrisgui.conjunction.approach import conjunction_at, decayed_error
from debrisgui.conjunction.model import Conjunction
from debrisgui.conjunction.screening import CO_ORBITING_M_S, screen_one
from debrisgui.conjunction.survey import survey
from debrisgui.errors import InputError
from debrisgui.orbits.constants import DAY_S
from debrisgui.orbits.elements import STALE_DAYS, ElementSet, Sgp4Orbit
from debrisgui.orbits.maneuvered import Maneuvered
from debrisgui.orbits.times import format_utc, seconds_between
from debrisgui.orbits.track import Track
from debrisgui.orbits.trajectory import Trajectory

_OBJECT_DAYS_PER_TASK = 23_000  # keeps a task to a fraction of a second and a few tens of MB
_PRIMARIES_PER_TASK = 8
_MOST_NAMED = 12


@dataclass(frozen=True)
class Screening:
    """The approaches found from `start` to `end`, and the ids of the objects that need a word.

    `left_out` had decayed or diverged by the start; `decaying` were screened until they did. `warnings` are the
    words of the `findings` about those, and the findings also give the window.
    """

    start: datetime
    conjunctions: tuple[Conjunction, ...]
    left_out: tuple[str, ...] = ()
    decaying: tuple[str, ...] = ()
    stale: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    end: datetime | None = None
    findings: tuple[Finding, ...] = ()


class Shift(NamedTuple):
    """The primary's numerical flights with and without its burns, at seconds from the start of the search."""

    flown: Track
    coast: Track


class _Task(NamedTuple):
    primaries: Sequence[ElementSet]
    objects: Sequence[ElementSet]
    start: datetime
    search: Search
    shift: Shift | None


def _run(task: _Task) -> Screening:
    orbits = [Sgp4Orbit(each, task.start) for each in task.objects]
    objects, found = survey(orbits, task.search.days * DAY_S), []
    for elements in task.primaries:
        primary: Trajectory = Sgp4Orbit(elements, task.start)
        if task.shift:
            primary = Maneuvered(primary, task.shift.flown, task.shift.coast)
        for index, time_s, passes in screen_one(primary, elements.id, orbits, objects, task.search.threshold_m):
            conjunction = conjunction_at((elements, task.objects[index]), (primary, orbits[index]), task.start, time_s)
            note = (
                f"{conjunction.secondary.label} is co-orbiting: this row is the closest of its {passes} "
                f"approaches under {CO_ORBITING_M_S:g} m/s."
            )
            found.append(conjunction.but(grouped_passes=passes, notes=(note,)) if passes else conjunction)
    ids = np.array([each.id for each in task.objects])
    dying = (objects.alive > 0) & (objects.alive < len(objects.knots_s))
    return Screening(task.start, tuple(found), tuple(ids[objects.alive == 0].tolist()), tuple(ids[dying].tolist()))


def _named(library: Library, ids: Sequence[str], code: str, **values: Any) -> Iterator[Finding]:
    if ids:
        labels = [library.by_id[each][-1].label for each in ids[: _MOST_NAMED + 1]]
        yield finding(code, units.names(labels, _MOST_NAMED), objects=units.count(len(ids), "object"), **values)


def screen(
    library: Library,
    primary_ids: Sequence[str],
    search: Search | None = None,
    executor: Executor | None = None,
    *,
    shift: Shift | None = None,
) -> Work[Screening]:
    """Every approach to each primary, in time order. Each event's `partial` holds those found so far."""
    search = search or Search()
    if not library.by_id:
        raise InputError("Screening needs element sets (TLE or OMM), and none were loaded.")
    if not primary_ids:
        raise InputError("Screening needs at least one primary: give --primary ID.")
    primary_ids = list(dict.fromkeys(library.history(each)[0].id for each in primary_ids))
    start = search.start or library.screening_start(primary_ids)
    yield Progress(0.0, "Preparing the catalogue")
    catalogue = [
        sets[0] if len(sets) == 1 else library.elements_at(each, search.start) for each, sets in library.by_id.items()
    ]
    primaries, findings = [], []
    for elements in (library.elements_at(each, search.start) for each in primary_ids):
        if survey([Sgp4Orbit(elements, start)], DAY_S).alive[0]:
            primaries.append(elements)
        else:
            findings.append(finding("primary_not_screened", elements.label, cause=str(decayed_error(elements, start))))
    if not primaries:
        raise InputError("\n".join(each.text for each in findings))

    # Every n-th object goes to a task, because a catalogue in launch order has its dense shells in runs.
    parts = max(round(len(catalogue) * max(search.days, 7) / _OBJECT_DAYS_PER_TASK), 1)
    tasks = [
        _Task(primaries[first : first + _PRIMARIES_PER_TASK], catalogue[part::parts], start, search, shift)
        for first in range(0, len(primaries), _PRIMARIES_PER_TASK)
        for part in range(min(parts, len(catalogue)))
    ]
    done: list[Screening] = []
    found: tuple[Conjunction, ...] = ()
    for answer in as_finished(_run, tasks, executor):
        if answer:
            done.append(answer[1])
            found += tuple(map(library.with_histories, answer[1].conjunctions))
        message = f"Screening: {units.count(len(found), 'conjunction')} so far"
        yield Progress(len(done) / len(tasks), message, found if answer and answer[1].conjunctions else None)

    lost, dying = ({each for part in done for each in getattr(part, name)} for name in ("left_out", "decaying"))
    left_out, decaying = (tuple(each for each in library.by_id if each in group) for group in (lost, dying))
    stale = tuple(
        each.id
        for each in catalogue
        if abs(seconds_between(each.epoch, start)) > STALE_DAYS * DAY_S and each.id not in lost
    )
    findings += _named(library, left_out, "left_out", start=format_utc(start, 0))
    findings += _named(library, decaying, "decaying")
    findings += _named(library, stale, "stale_objects", days=STALE_DAYS)
    warnings = tuple(each.text for each in findings)
    findings += narrow_search_findings(map(library.with_history, primaries), start, search)
    ordered = sorted(found, key=lambda each: (each.tca, each.primary.id, each.secondary.id))
    return Screening(
        start, tuple(ordered), left_out, decaying, stale, warnings, search.end(start), (search.window(start), *findings)
    )
