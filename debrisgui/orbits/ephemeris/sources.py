"""An object's orbit from all that gives it: ephemerides where they reach, and an element set elsewhere."""

from collections.abc import Iterable, Sequence
from datetime import datetime

import numpy as np

from debrisgui.common.numeric import Array, Indices, transposed
from debrisgui.orbits.elements import ElementSet, Sgp4Orbit
from debrisgui.orbits.ephemeris.arcs import SLACK_S
from debrisgui.orbits.ephemeris.table import Ephemeris
from debrisgui.orbits.frames import at_times, eme2000_from_teme, rotate_covariance, rotate_state, rtn_axes
from debrisgui.orbits.trajectory import Trajectory

OrbitSource = ElementSet | Ephemeris
Sources = Sequence[OrbitSource]
"""One object's, best first. Only the last may be an element set."""


def source_date(source: OrbitSource) -> datetime:
    """The date by which a source is ranked, and which its exports carry."""
    return (source.made or source.start) if isinstance(source, Ephemeris) else source.epoch


def best_first(ephemerides: Iterable[Ephemeris]) -> tuple[Ephemeris, ...]:
    """The latest made first, those of element sets last, and each table once. The order of loading plays no part.

    Where files have the same table, as an OCM and its OEM do, one that lists its burns stands for them.
    """

    def rank(ephemeris: Ephemeris) -> tuple[bool, datetime, datetime, datetime, str, str]:
        made = source_date(ephemeris)
        return (
            not ephemeris.is_from_elements,
            made,
            ephemeris.created or made,
            ephemeris.start,
            ephemeris.digest,
            ephemeris.source,
        )

    ranked = sorted(ephemerides, key=rank)
    by_table = {ephemeris.digest: ephemeris for ephemeris in ranked}
    by_table |= {ephemeris.digest: ephemeris for ephemeris in ranked if ephemeris.burns}
    return tuple(reversed(by_table.values()))


class EphemerisOrbit(Trajectory):
    """An ephemeris, at seconds from a chosen origin."""

    def __init__(self, ephemeris: Ephemeris, origin: datetime) -> None:
        self.ephemeris, self.origin = ephemeris, origin

    @property
    def span_s(self) -> tuple[float, float]:
        begin_s, end_s = self.ephemeris.seconds_from(self.origin, self.ephemeris.times_s[[0, -1]]).tolist()
        return begin_s, end_s

    def at(self, times_s: Array) -> Array:
        return self.ephemeris.states_at(self.origin, times_s)

    def covariance_at(self, times_s: Array) -> Array | None:
        if not len(self.ephemeris.covariance_times_s):
            return None
        covariances_rtn = self.ephemeris.covariances_rtn_at(self.origin, times_s)
        return rotate_covariance(transposed(rtn_axes(self.at(times_s))), covariances_rtn)


class Spliced(Trajectory):
    """At each time, the first of some sources that has a state then. It is in TEME, as element sets are."""

    def __init__(self, sources: Sources, origin: datetime) -> None:
        self.sources, self.origin = sources, origin
        self._parts: list[Trajectory] = [
            EphemerisOrbit(ephemeris, origin) for ephemeris in sources if isinstance(ephemeris, Ephemeris)
        ]
        if isinstance(sources[-1], ElementSet) and (orbit := Sgp4Orbit(sources[-1], origin)).reaches_origin():
            self._parts.append(orbit)

    @property
    def frame(self) -> str:
        return "TEME"

    @property
    def span_s(self) -> tuple[float, float]:
        begins_s, ends_s = zip(*(trajectory.span_s for trajectory in self._parts), strict=True)
        return min(begins_s), max(ends_s)

    def at(self, times_s: Array) -> Array:
        states, lacking = np.full((len(times_s), 6), np.nan), np.flatnonzero(np.isfinite(times_s))
        for part in self._parts:
            found = part.at(times_s[lacking])
            is_there = np.isfinite(found[:, 0])
            there, found, lacking = lacking[is_there], found[is_there], lacking[~is_there]
            if len(there) and part.frame != self.frame:
                found = rotate_state(transposed(at_times(eme2000_from_teme, self.origin, times_s[there])), found)
            states[there] = found
            if not len(lacking):
                break
        return states


def eme2000_states(orbit: Trajectory, origin: datetime, times_s: Array) -> Array:
    """An orbit's states in EME2000, whichever frame it is in. `origin` is that of its times."""
    states = orbit.at(times_s)
    return rotate_state(at_times(eme2000_from_teme, origin, times_s), states) if orbit.frame == "TEME" else states


def places_in_force(sources: Sources, origin: datetime, times_s: Array) -> Indices:
    """For each time, the place of the source that gives the orbit then. Where none does, it is the nearest."""
    away_s = np.full((len(sources), len(times_s)), SLACK_S)
    for place, source in enumerate(sources):
        if isinstance(source, Ephemeris):
            begins_s, ends_s = source.spans_s(origin).T[:, :, None]
            away_s[place] = np.maximum(np.maximum(begins_s - times_s, times_s - ends_s).min(axis=0), SLACK_S)
    return np.asarray(away_s.argmin(axis=0))


def ephemeris_at(sources: Sources, moment: datetime) -> Ephemeris | None:
    """The ephemeris in force at an instant; None where an element set is."""
    source = sources[places_in_force(sources, moment, np.zeros(1))[0]] if len(sources) > 1 else sources[0]
    return source if isinstance(source, Ephemeris) else None


def trajectory_of(sources: Sources, origin: datetime) -> Trajectory:
    """An object's orbit in TEME, at seconds from an origin."""
    return Sgp4Orbit(sources[0], origin) if isinstance(sources[0], ElementSet) else Spliced(sources, origin)


def uncovered_s(sources: Sources, origin: datetime, span_s: float) -> list[tuple[float, float]]:
    """The stretches from 0 to `span_s` that no ephemeris among the sources covers."""
    covered_s = [
        span for source in sources if isinstance(source, Ephemeris) for span in source.spans_s(origin).tolist()
    ]
    holes, reached_s = [], 0.0
    for begin_s, end_s in [*sorted(covered_s), [span_s, span_s]]:
        if min(begin_s, span_s) > reached_s + 1e-3:
            holes.append((reached_s, min(begin_s, span_s)))
        reached_s = max(reached_s, end_s)
    return holes
