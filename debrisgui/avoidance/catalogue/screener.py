"""The check named "catalogue": screen an attempt's maneuvered orbit, or say why that was not done."""

from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass

from debrisgui.assessment.catalogue import Catalogue
from debrisgui.assessment.cdm_checks import tle_disagreement
from debrisgui.avoidance.attempt import Attempt
from debrisgui.avoidance.catalogue.span import ScreeningSpan, catalogue_for, older_set_findings, unburned_row
from debrisgui.avoidance.catalogue.targets import screen_satellite
from debrisgui.avoidance.checks.catalogue_check import confirmed
from debrisgui.avoidance.checks.coverage_checks import is_brought_to_act, left_out_report
from debrisgui.avoidance.checks.report import CheckReport
from debrisgui.avoidance.resolve import resolve
from debrisgui.avoidance.setup import prepare
from debrisgui.avoidance.trial import Trial
from debrisgui.common.errors import InputError
from debrisgui.common.progress import Work, stage
from debrisgui.conjunction.model import Conjunction
from debrisgui.domain import units
from debrisgui.domain.case import Case
from debrisgui.domain.events import Passes
from debrisgui.domain.figures import Assessment
from debrisgui.domain.findings import Finding, finding
from debrisgui.domain.gaps import SEARCH_GAPS, findings_of, gap, gaps_except, gaps_of_kind
from debrisgui.domain.governing import current_cdms
from debrisgui.domain.library import Library
from debrisgui.domain.search import Search
from debrisgui.orbits.elements import ElementSet


def _without_screened_rows(case: Case, catalogue: Catalogue) -> Case:
    """Drop the other conjunctions, and the gaps, that the screening gives anew."""
    start, end, row_of = catalogue.start, catalogue.search.end(catalogue.start), catalogue.row_of

    def is_screened(row: Conjunction) -> bool:
        is_within = start <= row.tca <= end and catalogue.search.volume.holds_miss(row)
        return row.is_searched and row.secondary.id in row_of and is_within

    # A project may have been saved without the catalogue that it was chosen from.
    lacking = [
        gap("catalogue_lacking", objects=units.count(len(row_of), "object"), unsearched=count)
        for unscreened in gaps_of_kind(case.gaps, "not_screened")
        if (count := int(unscreened.facts["unsearched"] or 0)) >= len(row_of)
    ]
    renewed = set(SEARCH_GAPS) - {"newer_elements", "replanned_after_rescreening", "passive_satellite"}
    others = tuple(row for row in case.others if not is_screened(row))
    return case.but(others=others, gaps=(*gaps_except(case.gaps, *renewed), *lacking), screened=None)


def _with_induced_targets(case: Case, catalogue: Catalogue) -> Work[Case]:
    """Also plan for each close approach ahead that the fixed burns have brought to `act`."""
    run = prepare(resolve(case))
    span, targets, gaps = ScreeningSpan(catalogue, run), list(case.targets), list(case.gaps)
    for orbit in span.orbits:
        for row in span.others(run, (yield from span.before(orbit)).rows):
            if row.level != "act" or case.has_passed(row.conjunction) or row.conjunction in Passes(targets):
                continue
            unburned = yield from unburned_row(row.conjunction, case)
            if is_brought_to_act(unburned.assessment, row.pc or 0.0, case):
                targets.append(unburned.conjunction)
                gaps.append(gap("flown_into_danger", unburned.subject, time=unburned.time))
    covered = Passes(targets[len(case.targets) :])
    others = tuple(row for row in case.others if not (row.is_searched and row in covered))
    return case.but(targets=tuple(targets), others=others, gaps=tuple(gaps))


def _disagreements(case: Case, catalogue: Catalogue) -> Iterator[Finding]:
    """Caution where the TLE that is screened has the satellite somewhere else than its CDM does."""
    cdms = [row for row in current_cdms(case.conjunctions) if not (row.is_searched or row.hypothetical)]
    tle = catalogue.sources(catalogue.row_of[str(case.satellite_id)])[0]
    if isinstance(tle, ElementSet) and not case.maneuvers.fixed_burns:  # an ephemeris is compared when it is loaded
        nearest = sorted(cdms, key=lambda cdm: abs(cdm.tca - tle.epoch))[:1]
        yield from (found for cdm in nearest for found in tle_disagreement(tle, cdm, case.uncertainty))


@dataclass(eq=False)
class Screener:
    """Screens attempts against a case's catalogue.

    Attributes:
        case: The case to plan: without the rows that the screening gives anew, and with any targets that it added.
        catalogue: The catalogue over the screening span, or None if it is not screened.
        findings: What holds for every attempt, such as why the catalogue is not screened.
        distant: The close approaches in the span that was asked for, if the targets lie too far from it to join it.
    """

    case: Case
    catalogue: Catalogue | None = None
    findings: Sequence[Finding] = ()
    distant: Sequence[Assessment] = ()
    span: ScreeningSpan | None = None

    def _not_screened(self, attempt: Attempt) -> CheckReport:
        use, findings = (
            self.case.catalogue,
            [*self.findings, *findings_of(gaps_of_kind(self.case.gaps, "not_screened"))],
        )
        if use and len(attempt.burns):
            remedy = "Plan against the whole catalogue to check them."
            if not use.has_satellite:
                remedy = f"To check them, load a TLE of {attempt.run.rows[0].conjunction.primary.label} too."
            findings.append(finding("catalogue_unchecked", objects=units.count(use.objects, "object"), remedy=remedy))
        return CheckReport(findings)

    def checked(self, trial: Trial) -> Work[Trial]:
        """Return a trial with the result of the check against the catalogue."""
        attempt = trial.attempt
        if self.catalogue is None or "altitude" in trial.failed_checks:  # after re-entry there is no orbit to screen
            return trial.with_report("catalogue", self._not_screened(attempt), has_run=False)
        self.span = self.span or ScreeningSpan(self.catalogue, attempt.run)
        found = yield from confirmed(self.span, attempt)
        distant = left_out_report(self.distant, self.case)
        report = CheckReport(
            [*found.findings, *self.findings, *distant.findings], events=[*found.not_covered, *distant.events]
        )
        return trial.with_report("catalogue", report)._replace(screening=found)


def _screener(case: Case, library: Library, search: Search, executor: Executor) -> Work[Screener]:
    catalogue = yield from catalogue_for(resolve(case), library, search, executor)
    own, satellite_id = _without_screened_rows(case, catalogue), str(case.satellite_id)
    if (
        case.maneuvers.fixed_burns
        and (more := (yield from _with_induced_targets(own, catalogue))).targets != own.targets
    ):
        own, catalogue = more, (yield from catalogue_for(resolve(more), library, search, executor))
    findings = [*older_set_findings(catalogue, library, satellite_id), *_disagreements(case, catalogue)]
    asked_start = search.start or library.screening_start([satellite_id])
    if catalogue.start <= asked_start < catalogue.search.end(catalogue.start):
        return Screener(own, catalogue, findings)
    distant = yield from screen_satellite(case, library, satellite_id, search, executor)
    return Screener(own, catalogue, [*findings, *distant.findings], distant.check.conjunctions)


def screener_for(case: Case, is_wanted: bool, executor: Executor) -> Work[Screener]:
    """Prepare a case's catalogue for screening, if the case asks for that and the check `is_wanted`.

    A catalogue that cannot be used does not deny a CDM its plan. The check is then not run, and a caution says why.
    """
    search = case.catalogue.search if case.catalogue and is_wanted else None
    if search is None:
        return Screener(case)
    if case.orbits is None:
        return Screener(case, findings=[finding("catalogue_unusable", cause="Its orbits were not given.")])
    try:
        return (yield from stage(_screener(case, case.orbits, search, executor), 0.0, 1.0, "Preparing the catalogue"))
    except InputError as error:
        return Screener(case, findings=[finding("catalogue_unusable", cause=str(error))])
