"""A fast model of the risk that burns induce in conjunctions other than the targets.

A burn mostly changes when the satellite reaches each crossing of its orbit with another. So one search of a tube
round the orbit lists every close approach that a plan can create, each as a straight-line encounter at its crossing.
"""

from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple

import numpy as np

from debrisgui.assessment.assumed_covariance import set_covariances, source_covariances
from debrisgui.assessment.catalogue import Catalogue
from debrisgui.avoidance.catalogue.maneuvered_orbit import ManeuveredOrbit, path_axes
from debrisgui.common.numeric import Array, Indices, Mask, apply, dense, norm, transposed
from debrisgui.common.progress import Work
from debrisgui.common.times import seconds_between
from debrisgui.conjunction.facts import NO_FACTS, ObjectFacts
from debrisgui.conjunction.model import DEFAULT_HBR_M, Conjunction
from debrisgui.conjunction.search.crossings import crossings_of, distinct_crossings
from debrisgui.conjunction.search.refinement import CO_ORBITING_M_S
from debrisgui.conjunction.search.sweep import Reach, Tube
from debrisgui.domain.case import Case
from debrisgui.domain.events import SAME_EVENT_S
from debrisgui.domain.object_facts import facts_for
from debrisgui.domain.object_names import is_called
from debrisgui.domain.radii import searched_radius_m
from debrisgui.domain.settings import Settings
from debrisgui.orbits.burns import NO_BURNS, Burns
from debrisgui.orbits.elements import ElementSet
from debrisgui.orbits.ephemeris.sources import places_in_force
from debrisgui.orbits.frames import rtn_axes, triad
from debrisgui.risk.moved_passes import Passes, Shifts, each_pass, over_sizes

INDUCED_PC_SHARE = 0.1
"""The share of the act level that no worsened Pc may reach, and by which the summed Pc may grow at most."""
WORSENED = 1.01

# With errors of 100 m or more, the default radius gives no such Pc beyond these misses, along the orbit and off it.
_FAR_PC, _FAR_ALONG_M, _FAR_OFF_M = 1e-5, 150e3, 3e3
_MOST_WIDER = 5.0  # for a larger radius or a lower limit


def induced_pc_limit(case: Settings) -> float:
    """Return the limit on the Pc that burns may induce in anything but a target."""
    return INDUCED_PC_SHARE * case.levels.act_pc


class Crossings(NamedTuple):
    """Orbit crossings: the other object's row, each object's time there (n × 2), and their states (n × 2 × 6).

    `unburned_s` is the satellite's time there with no burns. `covariances_m2` is the sum of both objects'.
    A CDM's row is −1.
    """

    rows: Indices
    times_s: Array
    unburned_s: Array
    states: Array
    covariances_m2: Array
    radii_m: Array


def _inertial_m2(states: Array, covariances_rtn: Array) -> Array:
    axes = rtn_axes(states)
    return transposed(axes) @ covariances_rtn[..., :3, :3] @ axes


def _name_and_facts(catalogue: Catalogue, row: int) -> tuple[str, ObjectFacts]:
    sources = catalogue.sources(row)
    name, designator = sources[0].name or sources[-1].name, sources[0].designator or sources[-1].designator
    return name, facts_for(catalogue.library.known_facts, sources[0].id, name, designator, catalogue.start.year)


def tube_crossings(
    orbit: ManeuveredOrbit, burns: Burns, tube: Tube, case: Case, left_out: Sequence[Conjunction]
) -> Work[Crossings]:
    """Find the fast encounters that can matter in a tube round the orbit with new burns, except those `left_out`."""
    catalogue, row, moved = orbit.catalogue, orbit.row, orbit.moved(burns)
    volume, own = catalogue.search.volume, _name_and_facts(catalogue, row)
    radius_m = searched_radius_m(own, ("", NO_FACTS), "", case)  # against a payload of unknown size
    wider = np.clip((radius_m / DEFAULT_HBR_M) ** 2 * _FAR_PC / induced_pc_limit(case), 1.0, _MOST_WIDER)
    reach = Reach(volume.reach_m, max(volume.radial_reach_m, _FAR_OFF_M))
    rows, flights = yield from catalogue.flights(np.array([row]), reach.radial_m + tube.off_m, moved)
    tube = Tube(tube.along_m + wider * _FAR_ALONG_M, tube.off_m)
    found = yield from catalogue.swept(crossings_of, flights, np.flatnonzero(rows == row), reach, tube)
    found = distinct_crossings(found)
    others, times_s, states = rows[found[:, 0].astype(np.intp)], found[:, 1:3], found[:, 3:].reshape(-1, 2, 6)
    kept = norm(states[:, 1, 3:] - states[:, 0, 3:]) > CO_ORBITING_M_S
    kept &= (times_s[:, 1] >= 0) & (times_s[:, 1] <= catalogue.span_s)
    for other in np.unique(others[catalogue.has_ephemeris[others]]).tolist():  # the tables coast where it has no orbit
        kept[others == other] &= np.isfinite(catalogue.orbit(other).at(times_s[others == other, 1])[:, 0])
    if catalogue.has_ephemeris[row]:
        kept &= np.isfinite(catalogue.orbit(row, moved).at(times_s[:, 0])[:, 0])
    for known in left_out:
        near = np.abs(times_s[:, 1] - seconds_between(catalogue.start, known.tca)) < SAME_EVENT_S
        kept &= ~(near & (others == catalogue.row_of.get(known.secondary.id, -1)))
    for name in case.levels.attached_ids:
        kept &= ~np.isin(
            others, [index for index in np.unique(others).tolist() if is_called(catalogue.objects[index], name)]
        )
    others, times_s, states = others[kept], times_s[kept], states[kept]
    covariances_m2 = _covariances_m2(
        catalogue, np.column_stack([np.full(len(others), row), others]), times_s[:, 1], states, case
    )
    unburned_s = times_s[:, 0] - (moved[row].delay_s(times_s[:, 0]) if moved else 0.0)
    met, places = np.unique(others, return_inverse=True)
    radii_m = [
        searched_radius_m(own, _name_and_facts(catalogue, other), catalogue.objects[other].id, case)
        for other in met.tolist()
    ]
    return Crossings(others, times_s, unburned_s, states, covariances_m2, np.array(radii_m)[places])


def _covariances_m2(catalogue: Catalogue, pairs: Indices, times_s: Array, states: Array, case: Case) -> Array:
    """Return the summed position covariance of each pair of rows."""
    if not len(pairs):
        return np.zeros((0, 3, 3))
    rows, at_s, flat_states = pairs.ravel(), np.repeat(times_s, 2), states.reshape(-1, 6)
    covariances_rtn, by_set = np.empty((len(rows), 6, 6)), ~catalogue.has_ephemeris[rows]
    if by_set.any():
        used, places = np.unique(rows[by_set], return_inverse=True)
        sets = [source for row in used.tolist() for source in catalogue.sources(row) if isinstance(source, ElementSet)]
        ages_s = (catalogue.bodies["age_s"][rows] + at_s)[by_set]
        covariances_rtn[by_set] = set_covariances(sets, places, flat_states[by_set], ages_s, case.uncertainty)
    for row in np.unique(rows[~by_set]).tolist():
        sources, own = catalogue.sources(row), np.flatnonzero(rows == row)
        in_force = places_in_force(sources, catalogue.start, at_s[own])
        for place in np.unique(in_force).tolist():
            some = own[in_force == place]
            covariances_rtn[some] = source_covariances(
                sources[place], catalogue.start, at_s[some], flat_states[some], case.uncertainty
            )
    own_m2, other_m2 = _inertial_m2(states, covariances_rtn.reshape(-1, 2, 6, 6)).swapaxes(0, 1)
    return np.asarray(own_m2 + other_m2 if case.uncertainty.satellite_covariance else other_m2)


def _with_cdms(crossings: Crossings, start: datetime, cdms: Sequence[Conjunction]) -> Crossings:
    """Append assessed CDMs to the crossings, each at its own TCA."""
    if not cdms:
        return crossings
    states = np.array([[cdm.primary.state, cdm.secondary.state] for cdm in cdms])
    covariances_rtn = np.array([[cdm.primary.covariance_rtn_m, cdm.secondary.covariance_rtn_m] for cdm in cdms])
    times_s = np.array([[seconds_between(start, cdm.tca)] * 2 for cdm in cdms])
    covariances_m2, radii_m = (
        _inertial_m2(states, covariances_rtn).sum(axis=1),
        np.array([cdm.hbr_m for cdm in cdms]),
    )
    own = np.full(len(cdms), -1), times_s, times_s[:, 0], states, covariances_m2, radii_m
    return Crossings._make(map(np.concatenate, zip(crossings, own, strict=True)))


class InducedRisk(NamedTuple):
    """For each burn size: the summed Pc of the other conjunctions, and the induced risk as a share of its limit.

    `beyond` is the highest Pc that the burns worsen outside the screening volume, as a share of `induced_pc_limit`.
    """

    pc: Array
    share: Array
    beyond: Array


class InducedRiskModel:
    """Estimates quickly how a change to the burns changes the Pc of some crossings and CDMs.

    Miss vectors are linearized about the new burns `reference`, where they are exact. Induced risk is counted from
    the orbit with no new burn, whose summed Pc is `pc_before`.
    """

    def __init__(
        self,
        crossings: Crossings,
        cdms: Sequence[Conjunction],
        orbit: ManeuveredOrbit,
        reference: Burns,
        limit: float,
        pc_before: float,
    ) -> None:
        self.crossings = crossings = _with_cdms(crossings, orbit.catalogue.start, cdms)
        self._orbit, self._limit, self.pc_before = orbit, limit, pc_before
        own, other, is_cdm = crossings.states[:, 0], crossings.states[:, 1], crossings.rows < 0
        plane = triad(other[:, 3:] - own[:, 3:], own[:, :3])[:, 1:]
        apart_m = other[:, :3] - own[:, :3] - other[:, 3:] * np.diff(crossings.times_s)
        self._from_path = plane @ transposed(path_axes(own))
        covariances_m2, to_rtn = (
            _entries(plane @ crossings.covariances_m2 @ transposed(plane)),
            rtn_axes(own) @ transposed(plane),
        )
        self._passes = Passes(
            dense(apply(plane, apart_m)), covariances_m2, dense(crossings.radii_m), dense(to_rtn), is_cdm
        )
        volume = orbit.catalogue.search.volume
        self._volume_m = np.array([volume.reach_m, *(volume.box_rtn_m or [np.inf] * 3)])
        place = np.interp(crossings.unburned_s, orbit.times_s, np.arange(len(orbit.times_s)))
        self._before = np.minimum(place.astype(np.intp), len(orbit.times_s) - 2)
        self._share = (place - self._before)[:, None]
        # The crossings already include the reference burns, and the CDMs do not.
        self._unburned = np.where(is_cdm[:, None], 0.0, -self._shift(reference)[0]), self._shift(orbit.lacking)[1]
        pcs, listed = self.each_pass(NO_BURNS)
        self._worsened_above = WORSENED * np.column_stack([np.where(listed, pcs, 0.0), pcs])

    def _shift(self, burns: Burns) -> tuple[Array, Array]:
        """Return what burns add to each miss vector and to each covariance."""
        spread: Array = np.zeros((len(self._before), 3))
        if not len(burns):
            return np.zeros((len(self._before), 2)), spread
        displacement_m, spread_m2 = self._orbit.response(burns)
        moved_m = (1 - self._share) * displacement_m[self._before] + self._share * displacement_m[self._before + 1]
        if spread_m2 is not None:
            spread = _entries(self._from_path @ spread_m2[self._before] @ transposed(self._from_path))
        return dense(-np.einsum("nij,nj->ni", self._from_path, moved_m)), spread

    def _shifts(self, scaled: Burns, fixed: Burns) -> Shifts:
        (fixed_m, fixed_m2), (slopes_m, slopes_m2) = self._shift(fixed), self._shift(scaled)
        return Shifts(self._unburned[0] + fixed_m, slopes_m, self._unburned[1] + fixed_m2, slopes_m2)

    def each_pass(self, new: Burns) -> tuple[Array, Mask]:
        """Return each crossing's Pc after new burns, and whether it is then within the screening volume."""
        return each_pass(self._passes, self._shifts(new, NO_BURNS), 1.0, self._volume_m)

    def induced_risk(self, scaled: Burns, sizes: Array, fixed: Burns = NO_BURNS) -> InducedRisk:
        """Return the risk induced by the new burns `fixed` + size × `scaled`, for each of `sizes`."""
        shifts = self._shifts(scaled, fixed)
        pcs, listed, beyond = over_sizes(self._passes, shifts, dense(sizes), self._volume_m, self._worsened_above)
        induced = np.max([pcs - self.pc_before, listed, INDUCED_PC_SHARE * beyond], axis=0)
        return InducedRisk(pcs, induced / self._limit, beyond / self._limit)


def _entries(covariances_m2: Array) -> Array:
    return dense(covariances_m2[:, [0, 0, 1], [0, 1, 1]])
