"""Closest approaches of two element sets, found in continuous time on SGP4."""

import math
from datetime import datetime
from typing import Any

import numpy as np
from numba.extending import register_jitable
from scipy.optimize import minimize_scalar

from debrisgui.conjunction.model import Conjunction, SpaceObject
from debrisgui.errors import InputError
from debrisgui.numeric import Array, norm
from debrisgui.orbits.elements import ElementSet, Sgp4Orbit
from debrisgui.orbits.frames import eme2000_from_teme, rotate_state
from debrisgui.orbits.times import after, format_utc
from debrisgui.record import as_tuples

GRID_S = 60.0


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


def refine(primary: Sgp4Orbit, secondary: Sgp4Orbit, begin_s: float, end_s: float) -> tuple[float, float]:
    """The time and size (m) of the least distance in a bracket.

    It minimises the distance itself: SGP4's velocity is not quite the derivative of its position.
    """

    def squared_km2(offset_s: float) -> float:
        time_s = begin_s + offset_s
        return math.dist(primary.position_teme_km(time_s), secondary.position_teme_km(time_s)) ** 2

    best = minimize_scalar(squared_km2, bounds=(0, end_s - begin_s), method="bounded", options={"xatol": 1e-6})
    return begin_s + float(best.x), math.sqrt(best.fun) * 1e3


def sampled_minima(relative_m: Array, step_s: float) -> list[tuple[float, int]]:
    """Each sample nearer than its neighbours, after a lower bound on the distance around it; least first."""
    distance_m = np.concatenate([[np.inf], norm(relative_m), [np.inf]])
    index = np.flatnonzero((distance_m[1:-1] < distance_m[:-2]) & (distance_m[1:-1] <= distance_m[2:]))
    floor_m = np.concatenate([[np.inf], least_distances_m(relative_m, step_s), [np.inf]])
    return sorted(zip(np.minimum(floor_m[index], floor_m[index + 1]).tolist(), index.tolist(), strict=True))


def conjunction_at(primary: Sgp4Orbit, secondary: Sgp4Orbit, time_s: float) -> Conjunction:
    tca = after(primary.origin, time_s)
    rotation = eme2000_from_teme(tca)
    at_tca = np.array([(tca - primary.origin).total_seconds()])

    def space_object(orbit: Sgp4Orbit) -> SpaceObject:
        elements = orbit.elements
        return SpaceObject(
            id=elements.id,
            name=elements.name,
            designator=elements.designator,
            state_eme2000_m=as_tuples(rotate_state(rotation, orbit.states_teme(at_tca)[0])),
            cd_area_over_mass_m2_kg=elements.cd_area_over_mass_m2_kg,
            elements=elements,
        )

    source = ", ".join(dict.fromkeys([primary.elements.source, secondary.elements.source]))
    return Conjunction(source=source, tca=tca, primary=space_object(primary), secondary=space_object(secondary))


def decayed_error(elements: ElementSet, moment: datetime) -> InputError:
    return InputError(
        f"{elements.label} has decayed by {format_utc(moment, 0)}, or SGP4 diverges on the way there from its "
        f"epoch, {format_utc(elements.epoch, 0)}. Use a newer element set or a start nearer the epoch."
    )


def find_approaches(
    primary: ElementSet, secondary: ElementSet, start: datetime, span_s: float, threshold_m: float
) -> list[Conjunction]:
    """Every approach within the threshold, and at least the closest, in time order."""
    if primary.id == secondary.id:
        raise InputError(f"The satellite and the debris are the same object, {primary.label}. Pick two objects.")
    orbits = Sgp4Orbit(primary, start), Sgp4Orbit(secondary, start)
    times_s = np.linspace(0.0, span_s, max(math.ceil(span_s / GRID_S), 2) + 1)
    positions_m, notes = [], []
    for orbit in orbits:
        position_m = orbit.states_teme(times_s)[:, :3]
        lost = np.flatnonzero(np.isnan(position_m[:, 0]))
        if not orbit.reaches_origin() or (len(lost) and lost[0] < 3):
            raise decayed_error(orbit.elements, start)
        if len(lost):
            moment = format_utc(after(start, times_s[lost[0]]), 0)
            notes.append(f"{orbit.elements.label} decays at about {moment}; the search ends there.")
            times_s = times_s[: lost[0]]
        positions_m.append(position_m)

    found: list[tuple[float, float]] = []
    closest_m = math.inf
    last = len(times_s) - 1
    for floor_m, index in sampled_minima(positions_m[1][: last + 1] - positions_m[0][: last + 1], times_s[1]):
        if floor_m > max(threshold_m, closest_m):
            break
        found.append(refine(*orbits, times_s[max(index - 1, 0)], times_s[min(index + 1, last)]))
        closest_m = min(closest_m, found[-1][1])

    conjunctions = []
    for time_s, miss_m in sorted(found):
        if miss_m <= max(threshold_m, closest_m):
            at_edge = bool(min(time_s, times_s[-1] - time_s) < 1e-3)
            edge = ["The least distance falls at the edge of the search window; widen the window."] * at_edge
            conjunctions.append(conjunction_at(*orbits, time_s).but(notes=(*notes, *edge)))
    return conjunctions
