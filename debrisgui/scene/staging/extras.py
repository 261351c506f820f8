"""Stage what the window shows beside a run: the propagators, the solver's search and the catalogue."""

from collections.abc import Collection, Sequence
from datetime import datetime

import numpy as np

from debrisgui.assessment.catalogue_positions import CataloguePositions
from debrisgui.assessment.growth import Growth
from debrisgui.common import palette
from debrisgui.common.times import seconds_between
from debrisgui.domain import units
from debrisgui.domain.figures import Assessment
from debrisgui.domain.replay import Replay
from debrisgui.domain.setting_words import choice_words
from debrisgui.domain.solver_rounds import SolverRound
from debrisgui.orbits.frames import eme2000_from_itrf, sun_direction
from debrisgui.scene.staging.approaches import stage_approach
from debrisgui.scene.staging.zones import root_of
from debrisgui.scene.views.backdrop import Daylight
from debrisgui.scene.views.catalogue_view import TYPES, Catalogue
from debrisgui.scene.views.graph_view import box_round
from debrisgui.scene.views.pass_picture import Compared, Overlay, Search
from debrisgui.scene.views.uncertainty_view import SIGMAS, Cloud, Clouds
from debrisgui.studies.hindsight import estimate_offset_m
from debrisgui.studies.sweeps import Study

REFERENCES = ("linear", "monte-carlo")
"""Drawn beside the chosen propagator: the simplest one, and the scatter that they all stand for."""
_MOST_NAMED = 3


def _colour(propagator: str) -> str:
    return palette.PROPAGATORS.get(propagator, palette.SERIES[-1])


def stage_clouds(growth: Growth, epoch: datetime, chosen: str, with_all: bool = False) -> Clouds:
    """Stage the growth of the other object's uncertainty, for a mission with an epoch."""
    clouds, reaches_m = [], []
    for name, spread in growth.spreads.items():
        sigmas_m = np.sqrt(np.einsum("tii->ti", spread.covariance_m2))
        reaches_m += [spread.mean_m - SIGMAS * sigmas_m, spread.mean_m + SIGMAS * sigmas_m, spread.points_m[-1]]
        count, words = spread.points_m.shape[1], choice_words("uncertainty.propagator", name)
        parts = (
            f"{count:,} samples"
            if name == REFERENCES[1]
            else f"{count} sigma points and {SIGMAS}σ ellipsoid"
            if count
            else f"{SIGMAS}σ ellipsoid"
        )
        if with_all or name in (chosen, *REFERENCES):
            clouds.append(Cloud(f"● {words}: {parts}", _colour(name), name == chosen, *spread))
    times_s = growth.times_s + seconds_between(epoch, growth.epoch)
    return Clouds(
        f"Where {growth.label} may be, from {growth.origin}.", times_s, box_round(np.vstack(reaches_m)), tuple(clouds)
    )


def stage_search(search: SolverRound | None, index: int) -> Search | None:
    """Stage a round of the solver, if it saw a close approach."""
    if search is None or index not in search.misses_rtn_m:
        return None
    best = search.kept[0]
    cost = f"best {units.speed(search.delta_v_m_s[best])}" if search.feasible[best] else "none is safe"
    words = f"Solver: {units.count(len(search.feasible), 'candidate')}, {cost}"
    return Search(search.misses_rtn_m[index], search.feasible, search.kept, words)


def stage_comparison(study: Study | None, index: int) -> list[Compared]:
    """Stage a study of the propagators, about the first one's mean."""
    runs = [run for run in study.runs if index < len(run.first_sightings)] if study else []
    return [
        Compared(
            choice_words("uncertainty.propagator", run.propagator),
            _colour(run.propagator),
            np.subtract(runs[0].first_sightings[index].unmaneuvered.miss_rtn_m, sighting.unmaneuvered.miss_rtn_m),
            SIGMAS * root_of(sighting.planned),
            np.array(sighting.planned.miss_rtn_m),
        )
        for run in runs
        for sighting in [run.first_sightings[index]]
    ]


def stage_overlay(replay: Replay, index: int, other: Replay, place: int, name: str, colour: str) -> Overlay:
    """Stage another run's encounter at a `place`, to be drawn over a replay's at an `index`."""
    last, offset_m = (
        stage_approach(other, place, other.epsilon).predictions[-1],
        estimate_offset_m(replay, index, other, place),
    )
    if offset_m is None:
        return Overlay(name, colour, last)
    offset_m, course = last.slide @ offset_m, last.planned
    course = course.but(miss_m=course.miss_m + offset_m, nearest_m=course.nearest_m + offset_m)
    return Overlay(name, colour, last.but(centre_m=last.centre_m + offset_m, planned=course))


def stage_catalogue(positions: CataloguePositions) -> Catalogue:
    """Stage the loaded objects."""
    daylight = Daylight(eme2000_from_itrf(positions.epoch), sun_direction(positions.epoch))
    numbers = {name: number for number, name in enumerate(TYPES)}
    types = np.array([numbers[name] for name in positions.types], dtype=np.intp)
    return Catalogue(positions.epoch, daylight, positions.ids, positions.labels, types, positions.positions_eme2000_m)


def with_choice(
    catalogue: Catalogue,
    satellite_id: str | None,
    other_ids: Collection[str],
    threat_ids: Collection[str],
    changes: tuple[Sequence[Assessment], Sequence[Assessment]],
) -> Catalogue:
    """Pick out the chosen objects, those with a close approach, and the approaches that the burns remove and create."""
    places, (removed, created) = {object_id: index for index, object_id in enumerate(catalogue.ids)}, changes
    chosen = [(satellite_id, palette.WITH_BURNS), *((object_id, palette.DEBRIS) for object_id in other_ids)]
    created = sorted(created, key=lambda row: -(row.pc or 0.0))
    return catalogue._replace(
        chosen=[(places[object_id], colour) for object_id, colour in chosen if object_id in places],
        threats=np.array([places[object_id] for object_id in threat_ids if object_id in places], dtype=np.intp),
        removed_m=np.array([row.conjunction.primary.state[:3] for row in removed]).reshape(-1, 3),
        created=[
            (
                row.conjunction.primary.state[:3],
                row.conjunction.secondary.label * (rank < _MOST_NAMED and row.level != "clear"),
            )
            for rank, row in enumerate(created)
        ],
    )
