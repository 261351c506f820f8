"""Evaluate burns: run the checks on them, with no solver. "Safe" and "no action" mean that no check failed."""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor

from debrisgui.assessment.table import assess_rows, with_pairs_summed
from debrisgui.avoidance.attempt import Attempt, run_controller
from debrisgui.avoidance.catalogue.screener import screener_for
from debrisgui.avoidance.checks import burn_checks, coverage_checks, data_checks, orbit_checks, risk_checks
from debrisgui.avoidance.checks.change_checks import routine_limit_findings
from debrisgui.avoidance.checks.coordination_check import coordination
from debrisgui.avoidance.checks.drag_check import drag
from debrisgui.avoidance.checks.repeat_passes import repeat_passes
from debrisgui.avoidance.checks.report import CheckReport
from debrisgui.avoidance.own_burns import no_burn
from debrisgui.avoidance.resolve import resolve
from debrisgui.avoidance.setup import prepare
from debrisgui.avoidance.trial import Trial
from debrisgui.common.errors import OutOfOrbitError
from debrisgui.common.executors import for_kernels
from debrisgui.common.progress import Progress, Work
from debrisgui.domain.burn import Burn
from debrisgui.domain.case import Case
from debrisgui.domain.evaluation import Evaluation, check_result
from debrisgui.domain.figures import Assessment
from debrisgui.domain.findings import finding
from debrisgui.domain.library import Library


def _spacecraft_limits(attempt: Attempt) -> CheckReport:
    report = burn_checks.spacecraft_limits(attempt)
    return report._replace(findings=[*report.findings, *routine_limit_findings(attempt)])


ATTEMPT_CHECKS: dict[str, Callable[[Attempt], CheckReport]] = {
    "risk": risk_checks.within_epsilon,
    "altitude": burn_checks.altitude,
    "orbit_limits": orbit_checks.orbit_limits,
    "propagators": risk_checks.other_propagators,
    "shared_density": risk_checks.shared_density,
    "later_orbits": risk_checks.other_orbits,
    "repeat_passes": repeat_passes,
    "nonlinear_pc": risk_checks.sampled_pc,  # the slowest, so a plan that lacks a target is made again without it
    "drag": drag,
    "other_conjunctions": coverage_checks.no_induced_risk,
    "coverage": coverage_checks.coverage,
    "hard_body": burn_checks.hard_body,
    "unscreened_pass": burn_checks.unscreened_pass,
    "spacecraft_limits": _spacecraft_limits,
    "data": data_checks.data,
    "coordination": coordination,
    "maneuvers": data_checks.maneuvers,
    "orbit_return": orbit_checks.orbit_return,
    "epsilon": burn_checks.choice_of_epsilon,
}

QUICK_CHECKS = tuple(ATTEMPT_CHECKS)
"""The checks that need no catalogue."""
PLAN_CHECKS = (*QUICK_CHECKS, "catalogue")
"""The checks of a plan that is offered to be executed. Verify and re-screening add the rest."""
DATA_CHECKS = ("risk", "coverage", "data", "coordination", "maneuvers")
"""Enough checks to say that the targets are above ε, and what the data lacks."""
COST_CHECKS = ("risk", "orbit_limits", "shared_density", "other_conjunctions")
"""Enough checks to put a price on a plan that is not offered to be executed."""


def _report(name: str, attempt: Attempt) -> CheckReport:
    """Run one check. It fails if it needs the satellite's orbit after re-entry."""
    try:
        return ATTEMPT_CHECKS[name](attempt)
    except OutOfOrbitError as error:
        return CheckReport([finding("cannot_assess", cause=str(error))])


def check_attempt(attempt: Attempt, names: Sequence[str], may_amend: bool = False) -> Work[Trial]:
    """Run some of the `ATTEMPT_CHECKS` in their order.

    With `may_amend`, if the first check to fail has a remedy, the rest are not run and the trial carries the remedy.
    """
    trial = Trial(attempt)
    for name in filter(ATTEMPT_CHECKS.__contains__, names):
        yield Progress(0.96, "Checking the plan")
        report, had_failed = _report(name, attempt), trial.has_failed
        trial = trial.with_report(name, report)
        if report.remedy and may_amend and not had_failed:
            return trial._replace(remedy=report.remedy)
    return trial


def with_own_burns(case: Case, burns: Sequence[Burn]) -> Case:
    """Return the case in which these burns, or none, are evaluated in place of a plan."""
    return case.with_values({"maneuver.given": tuple(burns) or (no_burn(case),)})


def evaluate_without_targets(case: Case, rows: Sequence[Assessment]) -> Evaluation:
    """Evaluate a satellite that has no target, and so makes no new burn.

    Args:
        case: The case, whose `screened` says how its catalogue was screened.
        rows: The assessments of the case's other conjunctions.
    """
    library: Library | None = case.orbits
    is_screened = bool(case.screened and library and case.screened.orbit_count == library.orbit_count)
    coverage = coverage_checks.coverage_without_targets(case, rows)
    results = (
        check_result("coverage", coverage.findings),
        check_result("data", data_checks.data_without_targets(case, rows)),
        check_result("catalogue", has_run=is_screened),
    )
    return Evaluation.model_construct(results=results, others=tuple(coverage.events))


def evaluate(
    case: Case, burns: Sequence[Burn] = (), checks: Sequence[str] = PLAN_CHECKS, executor: Executor | None = None
) -> Work[Evaluation]:
    """Evaluate new burns in a case, on top of the maneuvers that it already has.

    Args:
        case: The satellite's situation.
        burns: The new burns. With none, the evaluation is of the case as it stands.
        checks: The names of the checks to run. The evaluation lists every other as not run.
        executor: Where the catalogue is screened.
    """
    if not case.targets:
        return evaluate_without_targets(case, with_pairs_summed((yield from assess_rows(case.others, case)), case))
    with for_kernels(executor) as workers:
        screener = yield from screener_for(with_own_burns(case, burns), "catalogue" in checks, workers)
        attempt = yield from run_controller(prepare(resolve(screener.case)))
        trial = yield from screener.checked((yield from check_attempt(attempt, checks)))
    return trial.evaluation
