"""Conjunctions that are found by searching two objects' orbits, and not read from a CDM."""

import math
from collections.abc import Sequence
from datetime import datetime
from typing import Any

import numpy as np

from debrisgui.common.errors import InputError
from debrisgui.common.numeric import Array
from debrisgui.common.record import collector_paused
from debrisgui.common.times import after, format_utc
from debrisgui.conjunction.approach import GRID_S, distance_minima, refine
from debrisgui.conjunction.model import Conjunction, SpaceObject
from debrisgui.orbits.elements import ElementSet, Sgp4Orbit
from debrisgui.orbits.ephemeris.sources import Sources, ephemeris_at, trajectory_of
from debrisgui.orbits.ephemeris.table import Ephemeris
from debrisgui.orbits.frames import at_times, eme2000_from_teme, rotate_state
from debrisgui.orbits.trajectory import Trajectory


def _body(sources: Sources, moment: datetime, state_eme2000_m: Any) -> SpaceObject:
    first, last = sources[0], sources[-1]
    elements = last if isinstance(last, ElementSet) else None
    ephemeris = ephemeris_at(sources, moment) if isinstance(first, Ephemeris) else None
    drag_m2_kg = ephemeris.cd_area_over_mass_m2_kg if ephemeris else None
    return SpaceObject(
        id=first.id,
        name=first.name or last.name,
        designator=first.designator or last.designator,
        state_eme2000_m=state_eme2000_m,
        cd_area_over_mass_m2_kg=last.cd_area_over_mass_m2_kg if drag_m2_kg is None else drag_m2_kg,
        elements=elements,
        ephemeris=ephemeris,
        ephemeris_name=ephemeris.name_in_messages if ephemeris else "",
    )


def conjunctions_at(
    first: Sequence[Sources],
    second: Sequence[Sources],
    origin: datetime,
    times_s: Array,
    states_teme: Array,
    delays_s: Array | None = None,
) -> list[Conjunction]:
    """Many pairs' conjunctions, from their states (n × 2 × 6, in m and m/s) at times that are whole microseconds.

    Where burns have made each first object late by `delays_s`, its state came from its sources at that earlier time.
    """
    if not len(times_s):
        return []
    states = rotate_state(at_times(eme2000_from_teme, origin, times_s)[:, None], states_teme)
    delays = [0.0] * len(times_s) if delays_s is None else delays_s.tolist()
    found = []
    with collector_paused():
        for own, other, time_s, delay_s, pair in zip(first, second, times_s.tolist(), delays, states, strict=True):
            tca, (own_state, other_state) = after(origin, time_s), pair.tolist()
            primary = _body(own, after(tca, -delay_s) if delay_s else tca, own_state)
            secondary = _body(other, tca, other_state)
            source = ", ".join({source.source: None for body in (primary, secondary) for source in body.sources[:1]})
            found.append(Conjunction(source=source, tca=tca, primary=primary, secondary=secondary))
    return found


def conjunction_at(
    sources: tuple[Sources, Sources], orbits: tuple[Trajectory, Trajectory], origin: datetime, time_s: float
) -> Conjunction:
    """The conjunction of two objects on `orbits`, which are in TEME."""
    at_tca_s = np.array([(after(origin, time_s) - origin).total_seconds()])
    states = np.stack([orbit.at(at_tca_s) for orbit in orbits], axis=1)
    return conjunctions_at([sources[0]], [sources[1]], origin, at_tca_s, states)[0]


def nearest_pass(sources: tuple[Sources, Sources], near: datetime, reach_s: float) -> Conjunction:
    """The closest approach of two objects, with no burns, within `reach_s` of a time."""
    orbits = trajectory_of(sources[0], near), trajectory_of(sources[1], near)
    if all(isinstance(trajectory, Sgp4Orbit) for trajectory in orbits):
        return conjunction_at(sources, orbits, near, refine(*orbits, -reach_s, reach_s).time_s)
    found = distance_minima(*orbits, -reach_s, reach_s)
    if not found:
        raise _no_common_span(sources, after(near, -reach_s), after(near, reach_s))
    return conjunction_at(sources, orbits, near, found[0].time_s)


def another_pass(row: Conjunction, near: datetime, reach_s: float) -> Conjunction:
    """The closest approach of a searched pass's two objects, with no burns, within `reach_s` of a time."""
    found = nearest_pass((row.primary.sources, row.secondary.sources), near, reach_s)
    return found.but(
        primary=found.primary.but(facts=row.primary.facts), secondary=found.secondary.but(facts=row.secondary.facts)
    )


def without_burns(moved: Conjunction, reach_s: float) -> Conjunction:
    """A searched pass as its two objects' sources give it."""
    return another_pass(moved, moved.tca, reach_s)


def decayed_error(elements: ElementSet, moment: datetime) -> InputError:
    """The error for an element set that SGP4 cannot carry to `moment`."""
    return InputError(
        f"{elements.label} has decayed by {format_utc(moment, 0)}, or SGP4 diverges on the way there from its "
        f"epoch, {format_utc(elements.epoch, 0)}. Use a newer element set or a start nearer the epoch."
    )


def span_words(sources: Sources) -> str:
    """From when to when an object's ephemerides run, as a sentence; nothing if it has none."""
    ephemerides = [ephemeris for ephemeris in sources if isinstance(ephemeris, Ephemeris)]
    if not ephemerides:
        return ""
    start, stop = min(ephemeris.start for ephemeris in ephemerides), max(ephemeris.stop for ephemeris in ephemerides)
    return f"The ephemeris of {ephemerides[0].label} runs from {format_utc(start, 0)} to {format_utc(stop, 0)}. "


def _no_common_span(sources: tuple[Sources, Sources], start: datetime, end: datetime) -> InputError:
    return InputError(
        f"There is no time from {format_utc(start, 0)} to {format_utc(end, 0)} at which both {sources[0][0].label} and "
        f"{sources[1][0].label} have an orbit. {''.join(map(span_words, sources))}An ephemeris is never extrapolated."
    )


def find_approaches(
    primary: Sources, secondary: Sources, start: datetime, span_s: float, threshold_m: float
) -> list[Conjunction]:
    """Two objects' approaches within the threshold, and at least the closest, in time order."""
    if primary[0].id == secondary[0].id:
        raise InputError(f"The satellite and the debris are the same object, {primary[0].label}. Pick two objects.")
    orbits = trajectory_of(primary, start), trajectory_of(secondary, start)
    times_s = np.linspace(0.0, span_s, max(math.ceil(span_s / GRID_S), 2) + 1)
    notes = []
    for orbit in (orbit for orbit in orbits if isinstance(orbit, Sgp4Orbit)):
        lost = np.flatnonzero(np.isnan(orbit.at(times_s)[:, 0]))
        if not orbit.reaches_origin() or (len(lost) and lost[0] < 3):
            raise decayed_error(orbit.elements, start)
        if len(lost):
            moment = format_utc(after(start, times_s[lost[0]]), 0)
            notes.append(f"{orbit.elements.label} decays at about {moment}; the search ends there.")
            times_s = times_s[: lost[0]]

    conjunctions = []
    for time_s, _ in distance_minima(*orbits, 0.0, times_s[-1], threshold_m):
        own_notes = list(notes)
        if min(time_s, times_s[-1] - time_s) < 1e-3:
            own_notes.append("The least distance falls at the edge of the search window; widen the window.")
        elif any(np.isnan(trajectory.at(time_s + np.array([-0.01, 0.01]))).any() for trajectory in orbits):
            own_notes.append("The least distance falls at the edge of an ephemeris, so a closer one may lie beyond it.")
        conjunctions.append(conjunction_at((primary, secondary), orbits, start, time_s).but(notes=tuple(own_notes)))
    if not conjunctions:
        raise _no_common_span((primary, secondary), start, after(start, span_s))
    return conjunctions
