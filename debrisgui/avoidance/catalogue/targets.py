"""Screen a satellite with no burn, and choose which of its close approaches are targets."""

from collections.abc import Sequence
from concurrent.futures import Executor
from itertools import filterfalse
from typing import NamedTuple

from debrisgui.assessment.screening import screen_catalogue, surveyed
from debrisgui.assessment.table import assess_rows, riskiest, with_pairs_summed
from debrisgui.avoidance.catalogue.induced_risk import InducedRiskModel, induced_pc_limit, tube_crossings
from debrisgui.avoidance.catalogue.maneuvered_orbit import ManeuveredOrbit, coasting_vehicle
from debrisgui.avoidance.catalogue.other_burns import at_act_by_other_burns
from debrisgui.avoidance.catalogue.span import check_has_satellite, decay_findings, older_set_findings, with_start
from debrisgui.avoidance.checks.catalogue_check import (
    BEYOND,
    OTHER_BURNS,
    beyond_findings,
    beyond_volume,
    catalogue_check,
)
from debrisgui.common.executors import for_kernels
from debrisgui.common.progress import Work, stage
from debrisgui.conjunction.model import Conjunction
from debrisgui.conjunction.search.sweep import Tube
from debrisgui.conjunction.searched import without_burns
from debrisgui.domain.case import Case
from debrisgui.domain.events import SAME_EVENT_S, Passes
from debrisgui.domain.findings import Finding
from debrisgui.domain.governing import speaks_for
from debrisgui.domain.library import Library
from debrisgui.domain.plan import CatalogueCheck
from debrisgui.domain.search import Search
from debrisgui.orbits.burns import NO_BURNS


class ScreeningResult(NamedTuple):
    """A satellite's screening with no burns: its close approaches, those at `act`, and the findings."""

    table: tuple[Conjunction, ...]
    at_act: tuple[Conjunction, ...]
    check: CatalogueCheck
    findings: tuple[Finding, ...]


def screen_satellite(
    case: Case, library: Library, satellite_id: str, search: Search, executor: Executor | None = None
) -> Work[ScreeningResult]:
    """Screen one satellite against a catalogue, and assess what is found with a case's settings."""
    check_has_satellite(library, satellite_id, satellite_id)
    with for_kernels(executor) as workers:
        return (yield from _screening_result(case, library, satellite_id, search, workers))


def targets_from(
    found: ScreeningResult, kept: Sequence[Conjunction], case: Case, has_burns: bool
) -> Work[tuple[Conjunction, ...]]:
    """Choose a screened satellite's targets: those `kept`, and whatever else is at `act`.

    A screening leaves burns out and a plan does not, so a satellite that `has_burns` keeps its riskiest approach.
    """
    searched = Passes(row for row in kept if row.is_searched)
    targets = (*kept, *(row for row in found.at_act if row not in searched and not speaks_for(kept, row)))
    if targets or not has_burns:
        return targets
    ahead = list(filterfalse(case.but(targets=found.table).has_passed, found.table))
    return tuple(filter(None, [(yield from riskiest(ahead or found.table, lambda _: case))]))


def _screening_result(
    case: Case, library: Library, satellite_id: str, search: Search, executor: Executor
) -> Work[ScreeningResult]:
    search, start = with_start(search, library, satellite_id, case)
    catalogue = yield from stage(surveyed(library, search, start, executor), 0.0, 0.5, "Preparing the catalogue")
    screening = yield from stage(screen_catalogue(catalogue, [satellite_id]), 0.5, 0.6, "Screening the catalogue")
    rows = yield from stage(assess_rows(screening.conjunctions, case), 0.6, 0.75, "Assessing the close approaches")
    case = case.but(targets=screening.conjunctions)  # so that the clock counts if any of them is still ahead
    rows = with_pairs_summed(rows, case)
    at_act = [found for found, row in zip(screening.conjunctions, rows, strict=True) if row.level == "act"]
    row, beyond = catalogue.row_of[satellite_id], []
    for induced in (yield from stage(at_act_by_other_burns(case, catalogue, row), 0.75, 0.8, OTHER_BURNS)):
        at_act += [] if induced in Passes(at_act) else [without_burns(induced, SAME_EVENT_S)]
    targets = tuple(found for found in at_act if not case.has_passed(found))
    if not targets:  # a plan looks outside the volume for itself
        orbit = ManeuveredOrbit(catalogue, row, coasting_vehicle(catalogue, row), start)
        crossings = yield from stage(tube_crossings(orbit, NO_BURNS, Tube(0.0, 0.0), case, ()), 0.8, 0.95, BEYOND)
        model = InducedRiskModel(crossings, (), orbit, NO_BURNS, induced_pc_limit(case), 0.0)
        beyond = yield from stage(beyond_volume(orbit, model, NO_BURNS, rows, case), 0.95, 1.0, BEYOND)
    findings = (
        *screening.findings,
        *older_set_findings(catalogue, library, satellite_id),
        *decay_findings(catalogue, row),
        *beyond_findings(beyond, case),
    )
    check = catalogue_check(catalogue, rows, rows, beyond)
    return ScreeningResult(screening.conjunctions, targets, check, findings)
