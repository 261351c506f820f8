"""Closest approaches of two trajectories, found in continuous time."""

import math
from collections.abc import Sequence
from datetime import datetime
from typing import Any, NamedTuple

import numpy as np
from numba.extending import register_jitable
from scipy.optimize import minimize_scalar

from debrisgui.conjunction.model import Conjunction, SpaceObject
from debrisgui.errors import InputError
from debrisgui.numeric import Array, norm
from debrisgui.orbits.elements import ElementSet, Sgp4Orbit
from debrisgui.orbits.frames import at_times, eme2000_from_teme, rotate_state
from debrisgui.orbits.times import after, format_utc
from debrisgui.orbits.trajectory import Trajectory
from debrisgui.record import collector_paused

GRID_S = 60.0
_LEAST_CELLS = 32


@register_jitable
def most_acceleration_m_s2(distance_m: Any) -> Any:
    """Two objects accelerate apart by at most twice surface gravity and, when near, by the tide plus drag."""
    return np.minimum(4e-6 * distance_m + 0.02, 20.0)


def least_distances_m(relative_m: Array, step_s: float) -> Array:
    """A lower bound on the distance between each two consecutive samples of a relative position."""
    begin, chord = relative_m[..., :-1, :], np.diff(relative_m, axis=-2)
    length2 = np.maximum(np.sum(chord * chord, axis=-1), 1e-300)
    share = np.clip(-np.sum(begin * chord, axis=-1) / length2, 0, 1)
    acceleration = most_acceleration_m_s2(norm(begin) + np.sqrt(length2))
    return np.asarray(norm(begin + share[..., None] * chord) - acceleration * step_s**2 / 8)


class Minimum(NamedTuple):
    """A local minimum of the distance between two trajectories."""

    time_s: float
    distance_m: float


def refine(primary: Trajectory, secondary: Trajectory, begin_s: float, end_s: float) -> Minimum:
    """The least distance in a bracket.

    It minimises the distance itself: SGP4's velocity is not quite the derivative of its position.
    """

    def squared_m2(offset_s: float) -> float:
        time_s = begin_s + offset_s
        return math.dist(primary.position_m(time_s), secondary.position_m(time_s)) ** 2

    best = minimize_scalar(squared_m2, bounds=(0, end_s - begin_s), method="bounded", options={"xatol": 1e-6})
    return Minimum(begin_s + float(best.x), math.sqrt(best.fun))


def sampled_minima(relative_m: Array, step_s: float) -> list[tuple[float, int]]:
    """Each sample nearer than its neighbours, after a lower bound on the distance around it; least first."""
    distance_m = np.concatenate([[np.inf], norm(relative_m), [np.inf]])
    index = np.flatnonzero((distance_m[1:-1] < distance_m[:-2]) & (distance_m[1:-1] <= distance_m[2:]))
    floor_m = np.concatenate([[np.inf], least_distances_m(relative_m, step_s), [np.inf]])
    return sorted(zip(np.minimum(floor_m[index], floor_m[index + 1]).tolist(), index.tolist(), strict=True))


def brackets(
    primary: Trajectory, secondary: Trajectory, begin_s: float, end_s: float
) -> list[tuple[float, float, float]]:
    """For each minimum of the distance: a lower bound on it, and the times either side of it. Least bound first."""
    assert primary.frame == secondary.frame
    begin_s = max(begin_s, primary.span_s[0], secondary.span_s[0])
    end_s = min(end_s, primary.span_s[1], secondary.span_s[1])
    times_s = np.linspace(begin_s, end_s, max(math.ceil((end_s - begin_s) / GRID_S), _LEAST_CELLS) + 1)
    minima = sampled_minima((secondary.at(times_s) - primary.at(times_s))[:, :3], times_s[1] - times_s[0])
    return [
        (floor_m, times_s[max(index - 1, 0)], times_s[min(index + 1, len(times_s) - 1)]) for floor_m, index in minima
    ]


def distance_minima(
    primary: Trajectory, secondary: Trajectory, begin_s: float, end_s: float, threshold_m: float = 0.0
) -> list[Minimum]:
    """Every minimum within the threshold, and at least the closest, in time order."""
    found: list[Minimum] = []
    closest_m = math.inf
    for floor_m, low_s, high_s in brackets(primary, secondary, begin_s, end_s):
        if floor_m > max(threshold_m, closest_m):
            break
        found.append(refine(primary, secondary, low_s, high_s))
        closest_m = min(closest_m, found[-1].distance_m)
    return sorted(each for each in found if each.distance_m <= max(threshold_m, closest_m))


def _catalogued(elements: ElementSet, state_eme2000_m: Any) -> SpaceObject:
    return SpaceObject(
        id=elements.id,
        name=elements.name,
        designator=elements.designator,
        state_eme2000_m=state_eme2000_m,
        cd_area_over_mass_m2_kg=elements.cd_area_over_mass_m2_kg,
        elements=elements,
    )


def _conjunction(first: ElementSet, second: ElementSet, tca: datetime, states: Sequence[list[float]]) -> Conjunction:
    source = first.source if first.source == second.source else f"{first.source}, {second.source}"
    primary, secondary = _catalogued(first, states[0]), _catalogued(second, states[1])
    return Conjunction(source=source, tca=tca, primary=primary, secondary=secondary)


def conjunction_at(
    sets: tuple[ElementSet, ElementSet], orbits: tuple[Trajectory, Trajectory], origin: datetime, time_s: float
) -> Conjunction:
    """The conjunction of two catalogued objects that fly `orbits`, which are in TEME."""
    tca = after(origin, time_s)
    rotation, at_tca_s = eme2000_from_teme(tca), np.array([(tca - origin).total_seconds()])
    return _conjunction(*sets, tca, [rotate_state(rotation, orbit.at(at_tca_s)[0]).tolist() for orbit in orbits])


def conjunctions_at(
    first: Sequence[ElementSet], second: Sequence[ElementSet], origin: datetime, times_s: Array, states_teme: Array
) -> list[Conjunction]:
    """Many pairs' conjunctions, from their states (n × 2 × 6, in m and m/s) at times that are whole microseconds."""
    if not len(times_s):
        return []
    states = rotate_state(at_times(eme2000_from_teme, origin, times_s)[:, None], states_teme)
    with collector_paused():
        return [
            _conjunction(primary, secondary, after(origin, time_s), pair.tolist())
            for primary, secondary, time_s, pair in zip(first, second, times_s.tolist(), states, strict=True)
        ]


def sgp4_conjunction(sets: tuple[ElementSet, ElementSet], near: datetime, reach_s: float) -> Conjunction:
    """The closest approach of two element sets, with no burns, within `reach_s` of a time."""
    orbits = Sgp4Orbit(sets[0], near), Sgp4Orbit(sets[1], near)
    return conjunction_at(sets, orbits, near, refine(*orbits, -reach_s, reach_s).time_s)


def decayed_error(elements: ElementSet, moment: datetime) -> InputError:
    """The error for an element set that SGP4 cannot carry to `moment`."""
    return InputError(
        f"{elements.label} has decayed by {format_utc(moment, 0)}, or SGP4 diverges on the way there from its "
        f"epoch, {format_utc(elements.epoch, 0)}. Use a newer element set or a start nearer the epoch."
    )


def find_approaches(
    primary: ElementSet, secondary: ElementSet, start: datetime, span_s: float, threshold_m: float
) -> list[Conjunction]:
    """Two element sets' approaches within the threshold, and at least the closest, in time order."""
    if primary.id == secondary.id:
        raise InputError(f"The satellite and the debris are the same object, {primary.label}. Pick two objects.")
    orbits = Sgp4Orbit(primary, start), Sgp4Orbit(secondary, start)
    times_s = np.linspace(0.0, span_s, max(math.ceil(span_s / GRID_S), 2) + 1)
    notes = []
    for orbit in orbits:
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
        conjunctions.append(conjunction_at((primary, secondary), orbits, start, time_s).but(notes=tuple(own_notes)))
    return conjunctions
