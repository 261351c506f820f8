"""A satellite's week with no burn, and which of its approaches call for one."""

from collections.abc import Iterable, Sequence
from concurrent.futures import Executor
from typing import NamedTuple

from debrisgui.assessment.catalogue import Catalogue
from debrisgui.assessment.screening import screen_catalogue, surveyed
from debrisgui.assessment.selection import SEARCH_CODES
from debrisgui.assessment.table import assess_rows, riskiest
from debrisgui.avoidance.catalogue.asked import WeekAsked
from debrisgui.avoidance.catalogue.induced_risk import Background, harm_limit, tube_crossings
from debrisgui.avoidance.catalogue.maneuvered_orbit import WeekFlight
from debrisgui.avoidance.catalogue.span import check_has_satellite, decay_findings, older_set_findings
from debrisgui.avoidance.checks.catalogue_check import beyond_findings, beyond_volume, catalogue_check
from debrisgui.common.executors import for_kernels
from debrisgui.common.numeric import Array, dense
from debrisgui.common.progress import Progress, Work, relay
from debrisgui.conjunction.model import Conjunction
from debrisgui.conjunction.search.sweep import Tube
from debrisgui.domain.events import Passes
from debrisgui.domain.findings import Finding, ranked, without
from debrisgui.domain.library import Library
from debrisgui.domain.result import Assessment, CatalogueCheck
from debrisgui.domain.scenario import Scenario
from debrisgui.domain.search import Search
from debrisgui.orbits.burns import NO_BURNS
from debrisgui.orbits.dynamics import Dynamics
from debrisgui.orbits.ephemeris.table import Ephemeris
from debrisgui.planning.vehicle import Vehicle


class Outlook(NamedTuple):
    """`table` holds a satellite's approaches, and `targets` those at `act`. `findings` are the search's.

    With no targets the answer is "no action", which `verdict_findings` qualify.
    """

    satellite_id: str
    label: str
    table: tuple[Conjunction, ...]
    targets: tuple[Conjunction, ...]
    check: CatalogueCheck
    findings: tuple[Finding, ...]
    ahead: tuple[Assessment, ...]  # the rows that have not passed

    @property
    def verdict_findings(self) -> tuple[Finding, ...]:
        """See `no_target_findings`."""
        return no_target_findings(self.findings, self.ahead)


def no_target_findings(findings: Iterable[Finding], rows: Iterable[Assessment]) -> tuple[Finding, ...]:
    """A search's findings, and whatever undermines the figures of a row at `watch`."""
    doubts = (each for row in rows if row.level == "watch" for each in row.findings if each.severity != "note")
    return ranked([*findings, *(each.but(severity="caution") for each in doubts)])


def outlook(
    scenario: Scenario, library: Library, satellite_id: str, search: Search, executor: Executor | None = None
) -> Work[Outlook]:
    """Screen and assess one satellite, with a scenario's settings."""
    check_has_satellite(library, satellite_id, satellite_id)
    with for_kernels(executor) as workers:
        work = _outlook(scenario, library, satellite_id, search, workers)
        return (yield from relay(work, lambda event: Progress(event.fraction, event.message)))


def with_kept_targets(
    found: Outlook, kept: Sequence[Conjunction], scenario: Scenario, has_burns: bool
) -> Work[Outlook]:
    """The outlook whose targets are `kept`, which outrank its own account of their passes, and the rest at `act`.

    The screening leaves burns out and a plan does not, so a satellite that has any keeps at least its riskiest pass.
    """
    spoken_for = Passes(kept)
    targets = (*kept, *(each for each in found.targets if each not in spoken_for))
    if not targets and has_burns:
        targets = tuple(filter(None, [(yield from riskiest(found.table, scenario))]))
    screened = [each for each in kept if each.is_searched]
    replaced = Passes(screened)
    table = (*screened, *(each for each in found.table if each not in replaced))
    return found._replace(targets=targets, table=table)


def _first_state(catalogue: Catalogue, row: int) -> Array:
    """A state on a row's orbit. An ephemeris may begin after the window does."""
    source = catalogue.objects[row]
    return dense(source.states[0] if isinstance(source, Ephemeris) else catalogue.orbit(row).at(dense([0.0]))[0])


def _outlook(
    scenario: Scenario, library: Library, satellite_id: str, search: Search, executor: Executor
) -> Work[Outlook]:
    start = search.start or library.screening_start([satellite_id])
    catalogue = yield from surveyed(library, search, start, executor)
    screening = yield from screen_catalogue(catalogue, [satellite_id])
    rows = yield from assess_rows(screening.conjunctions, scenario)
    at_act = [each for each, row in zip(screening.conjunctions, rows, strict=True) if row.level == "act"]
    targets, row, beyond = (
        tuple(each for each in at_act if not scenario.has_passed(each)),
        catalogue.row_of[satellite_id],
        [],
    )
    if not targets:  # a plan looks outside the volume for itself
        flight = WeekFlight(catalogue, row, Vehicle(Dynamics(), 0.0, _first_state(catalogue, row)), start)
        crossings = yield from tube_crossings(flight, NO_BURNS, Tube(0.0, 0.0), scenario, ())
        background = Background(crossings, (), flight, NO_BURNS, harm_limit(scenario), 0.0)
        beyond = yield from beyond_volume(flight, background, NO_BURNS, rows, scenario)
    findings = (
        *without(scenario.findings, *SEARCH_CODES),
        *screening.findings,
        WeekAsked(satellite_id, catalogue.objects[row].label, search, library.orbit_count).note(),
        *older_set_findings(catalogue, library, satellite_id),
        *decay_findings(catalogue, row),
        *beyond_findings(beyond, scenario),
    )
    check = catalogue_check(catalogue, rows, rows, beyond)
    ahead = tuple(each for each in rows if not scenario.has_passed(each.conjunction))
    return Outlook(satellite_id, catalogue.objects[row].label, screening.conjunctions, targets, check, findings, ahead)
