"""Re-screen a finished plan: does the maneuvered orbit come nearer to anything else in the catalogue?"""

from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from typing import NamedTuple

from debrisgui.assessment.screening import Screening, screen, screen_catalogue, surveyed
from debrisgui.assessment.table import assess_rows
from debrisgui.avoidance.catalogue.maneuvered_orbit import ManeuveredOrbit
from debrisgui.avoidance.checks.coverage_checks import WORSE, is_brought_to_act
from debrisgui.avoidance.checks.report import risk_finding
from debrisgui.avoidance.optimize import Options
from debrisgui.avoidance.planner import optimize, with_plan_checks
from debrisgui.avoidance.replayed import vehicle_of
from debrisgui.avoidance.setup import SolverOverrides
from debrisgui.common.errors import InputError
from debrisgui.common.executors import for_kernels
from debrisgui.common.progress import Progress, Work, because, stage, within
from debrisgui.common.times import format_utc, seconds_between
from debrisgui.conjunction.model import Conjunction
from debrisgui.conjunction.searched import without_burns
from debrisgui.domain.burn import Burn, burn_arrays
from debrisgui.domain.case import Case
from debrisgui.domain.case_building import with_storms
from debrisgui.domain.catalogue_use import catalogue_use
from debrisgui.domain.evaluation import check_result
from debrisgui.domain.events import SAME_EVENT_S, Passes, same_pass
from debrisgui.domain.figures import Outcome
from debrisgui.domain.findings import Finding, finding
from debrisgui.domain.gaps import EPHEMERIS_GAPS, findings_of, gap, gaps_of, gaps_of_kind
from debrisgui.domain.library import Library
from debrisgui.domain.plan import Plan, Rescreening
from debrisgui.domain.search import Search
from debrisgui.domain.wording import Severity
from debrisgui.orbits.constants import DAY_S
from debrisgui.orbits.elements import STALE_DAYS

_NEARER = 1.01
_ASSESSING = "Assessing the close approaches"


def _screen_maneuvered(
    plan: Plan, included: Sequence[Burn], library: Library, search: Search, executor: Executor | None
) -> Work[Screening]:
    """Screen the satellite's orbit, moved by the burns that it does not include."""
    start, epoch = plan.burns[0].start, plan.replay.epoch
    new = burn_arrays([burn for burn in plan.burns if burn.role != "flown"], epoch)
    with for_kernels(executor) as workers:
        surveying = surveyed(library, replace(search, start=start), start, workers)
        catalogue = yield from stage(surveying, 0.0, 0.6, "Preparing the catalogue")
        row, fixed = catalogue.row_of[plan.satellite.id], plan.case.maneuvers.fixed_burns
        moved = ManeuveredOrbit(catalogue, row, vehicle_of(plan), epoch, fixed, included).moved(new)
        screening = screen_catalogue(catalogue, [plan.satellite.id], moved)
        return (yield from stage(screening, 0.6, 1.0, "Screening the maneuvered orbit"))


def _ephemeris_gaps(screening: Screening) -> tuple[Finding, ...]:
    return findings_of(gaps_of_kind(gaps_of(screening.findings), *EPHEMERIS_GAPS))


def _unmoved(moved: Conjunction) -> Conjunction:
    return without_burns(moved, SAME_EVENT_S)


class _Screened(NamedTuple):
    """The close approaches that the burns create or worsen, those then above `clear`, and what was searched."""

    worsened: Rescreening
    watched: tuple[Conjunction, ...]
    findings: tuple[Finding, ...]


def _after_burns(
    plan: Plan, chosen: Sequence[Conjunction], library: Library, search: Search, executor: Executor | None
) -> Work[_Screened]:
    """Screen from the first burn on, leaving out the `chosen` close approaches."""
    case, moved, warnings, findings = plan.case, list[Conjunction](), list[str](), list[Finding]()
    if plan.burns:
        yield Progress(0.0, "Propagating the maneuvered orbit")
        start = plan.burns[0].start
        sources = library.sources_at(plan.satellite.id, start)
        hypotheses = case.maneuvers.source_hypotheses(plan.evaluation.targets[0].before.conjunction, sources)
        for done, included in enumerate(hypotheses):
            low, high = (0.85 * count / len(hypotheses) for count in (done, done + 1))
            screening = yield from within(_screen_maneuvered(plan, included, library, search, executor), low, high)
            moved += [found for found in screening.conjunctions if not any(same_pass(found, own) for own in chosen)]
            warnings += screening.warnings
            findings += _ephemeris_gaps(screening)
        findings.append(search.window(start))
        if (age_s := abs(seconds_between(sources[0].epoch, start))) > STALE_DAYS * DAY_S:
            findings.append(finding("stale_catalogue", sources[0].label, age_s=age_s))
    as_catalogued = list(map(_unmoved, moved))
    rows = yield from stage(assess_rows([*as_catalogued, *moved], case), 0.85, 1.0, _ASSESSING)
    outcomes, watched = [], []
    for unmoved, before, after in zip(as_catalogued, rows[: len(moved)], rows[len(moved) :], strict=True):
        if before.level == "attached":
            continue
        was, now = (row.risk(case.risk.model) or 0.0 for row in (before, after))
        worse = now > _NEARER * was or _NEARER * after.conjunction.miss_m < before.conjunction.miss_m
        if worse or is_brought_to_act(before, after.pc or 0.0, case):
            outcomes.append(Outcome(before=before, after=after))
        if after.level != "clear":
            watched.append(unmoved)
    worsened = Rescreening(
        objects=len(library.objects),
        days=search.days,
        threshold_m=search.threshold_m,
        outcomes=tuple(outcomes),
        warnings=tuple(dict.fromkeys(warnings)),
    )
    return _Screened(worsened, tuple(watched), tuple(findings))


def _before_burns(
    plan: Plan, library: Library, search: Search, executor: Executor | None
) -> Work[tuple[list[Conjunction], list[Finding]]]:
    """Find the close approaches above `clear` before the first burn, or in the whole span if there is no burn."""
    satellite_id = plan.satellite.id
    start = search.start or library.screening_start([satellite_id])
    days = min([search.days, *(seconds_between(start, burn.start) / DAY_S for burn in plan.burns)])
    if days <= 0:
        return [], []
    search = replace(search, days=days)
    words = "Screening the time before the first burn" if plan.burns else "Screening the catalogue"
    screening = yield from stage(screen(library, [satellite_id], search, executor), 0.0, 0.85, words)
    ahead = [found for found in screening.conjunctions if not plan.case.has_passed(found)]
    rows = yield from stage(assess_rows(ahead, plan.case), 0.85, 1.0, _ASSESSING)
    watched = [found for found, row in zip(ahead, rows, strict=True) if row.level in ("act", "watch")]
    return watched, [search.window(start), *_ephemeris_gaps(screening)]


def _was_checked(plan: Plan, conjunction: Conjunction) -> bool:
    """Whether a close approach lies in the span that the plan's own catalogue check covered."""
    check = plan.catalogue
    return check is not None and check.start <= conjunction.tca <= check.end


def _with_others(plan: Plan, passes: Sequence[Conjunction]) -> Case:
    """Return a plan's case with these close approaches among its others, so that later plans check them too."""
    case, others = plan.case, list(plan.case.others)
    for found in passes:
        if not (_was_checked(plan, found) or any(same_pass(found, known) for known in (*case.targets, *others))):
            others.append(found)
    return with_storms(case.but(others=tuple(others)))


def _at_act(found: Rescreening, case: Case) -> list[Outcome]:
    return [outcome for outcome in found.outcomes if is_brought_to_act(outcome.before, outcome.after.pc or 0.0, case)]


def _induced_finding(outcome: Outcome, case: Case) -> Finding | None:
    """Make the finding for a close approach that the burns bring to `act`, or raise above ε."""
    before, after, model = outcome.before, outcome.after, case.risk.model
    subject, time = after.conjunction.secondary.label, format_utc(after.conjunction.tca, 0)
    risk = after.risk(model) or 0.0
    if is_brought_to_act(before, after.pc or 0.0, case):
        return finding("rescreened_act", subject, time=time, pc=after.pc)
    if risk > max(case.risk.limit, WORSE * (before.risk(model) or 0.0)):
        severity: Severity = "note" if after.level == "clear" else "caution"
        return risk_finding(case, "rescreened_watch", subject, severity=severity, time=time, risk=risk)
    return None


def _findings(plan: Plan, found: Rescreening) -> Iterator[Finding]:
    """Name what the burns worsen, unless another check has. Objects stay unscreened if this catalogue lacks them."""
    for unscreened in gaps_of_kind(plan.case.gaps, "not_screened"):
        if found.objects <= int(unscreened.facts["unsearched"] or 0):
            yield unscreened.as_finding()
    known = Passes(plan.case.others)
    for outcome in sorted(found.outcomes, key=lambda outcome: -(outcome.after.pc or 0.0)):
        row = outcome.after.conjunction
        is_said = (row in known or _was_checked(plan, row)) and not _at_act(found.but(outcomes=(outcome,)), plan.case)
        if not is_said and (induced := _induced_finding(outcome, plan.case)):
            yield induced


def _with_targets(case: Case, outcomes: Sequence[Outcome]) -> Case:
    """Return the case with these close approaches as targets too. One that it knows already keeps its row."""
    new, gaps = list[Conjunction](), []
    for found in (_unmoved(outcome.after.conjunction) for outcome in outcomes):
        if found not in Passes([*case.targets, *new]):
            new.append(next((row for row in case.others if row.is_searched and same_pass(row, found)), found))
            gaps.append(gap("replanned_after_rescreening", found.secondary.label, time=format_utc(found.tca, 0)))
    others = tuple(row for row in case.others if row not in new)
    return with_storms(case.but(targets=(*case.targets, *new), others=others, gaps=(*case.gaps, *gaps)))


class _RescreeningCheck:
    """The check named "rescreening". It screens again only when the burns have changed."""

    def __init__(self, plan: Plan, library: Library, search: Search, executor: Executor | None) -> None:
        self._chosen = [outcome.before.conjunction for outcome in plan.evaluation.targets]
        self._where = library, search, executor
        self._screened: dict[tuple[Burn, ...], _Screened] = {}

    def __call__(self, plan: Plan, overrides: SolverOverrides) -> Work[tuple[Plan, SolverOverrides | None]]:
        if plan.burns not in self._screened:
            share = 0.65 if plan.burns else 0.0
            later = yield from within(_after_burns(plan, self._chosen, *self._where), 0.0, share)
            unchanged, spans = yield from within(_before_burns(plan, *self._where), share, 1.0)
            self._screened[plan.burns] = _Screened(
                later.worsened, (*unchanged, *later.watched), (*spans, *later.findings)
            )
        found, case = self._screened[plan.burns], plan.case
        if not plan.evaluation.has_failed:
            case = _with_targets(case, _at_act(found.worsened, case))
        if case.targets == plan.case.targets:
            case = _with_others(plan, found.watched)
        result = check_result("rescreening", [*_findings(plan, found.worsened), *found.findings])
        is_grown = case.conjunctions != plan.case.conjunctions or case.targets != plan.case.targets
        return plan.but(rescreening=found.worsened).with_results([result]), SolverOverrides(
            case=case
        ) if is_grown else None


def rescreen_plan(plan: Plan, library: Library, search: Search, executor: Executor | None = None) -> Work[Plan]:
    """Screen a plan's maneuvered orbit for `search.days` from its first burn, and plan again for what that finds.

    Burns that bring a close approach to `act` fail, and the plan is made again with that as a target too. Any other at
    `act` or `watch`, from the start of the search on, joins the case's others. A plan that was made against the
    catalogue is only ever made again against it.
    """
    satellite, case = plan.satellite, plan.case
    if satellite.id not in library.objects or len(library.objects) < 2:
        raise InputError(f"Re-screening needs a catalogue that includes {satellite.label}. Load one first.")
    checks = [_RescreeningCheck(plan, library, search, executor)]
    if plan.catalogue and not (case.catalogue and case.catalogue.digest == library.digest):
        case = case.but(catalogue=catalogue_use(library, satellite.id, search), orbits=library)
        planning = optimize(case, Options(plan_checks=checks, executor=executor))
        return because("Planning again for the new catalogue", planning)
    return with_plan_checks(plan.but(case=case.but(orbits=library)), checks, executor)
