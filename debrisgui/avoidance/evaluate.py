"""The one judge: every check, in order. "Safe" and "no action" mean that none of them found a blocker."""

from collections.abc import Sequence
from typing import NamedTuple

from debrisgui.avoidance.attempt import Attempt
from debrisgui.avoidance.checks import burn_checks, coverage_checks, orbit_checks, risk_checks
from debrisgui.avoidance.checks.repeat_passes import repeat_passes
from debrisgui.avoidance.checks.report import Check, Ruling
from debrisgui.avoidance.setup import Amendments
from debrisgui.common.errors import OutOfOrbitError
from debrisgui.common.progress import Progress, Work
from debrisgui.domain.findings import Finding, blockers, finding

CHECKS: list[Check] = [
    risk_checks.within_epsilon,
    burn_checks.altitude,
    orbit_checks.orbit_limits,
    risk_checks.other_propagators,
    risk_checks.shared_density,
    risk_checks.other_orbits,
    repeat_passes,
    risk_checks.sampled_pc,  # the slowest, so a plan that lacks a pass is made again without it
    coverage_checks.other_conjunctions,
    coverage_checks.not_covered,
    burn_checks.hard_body,
    burn_checks.unscreened_pass,
    burn_checks.spacecraft_limits,
    burn_checks.maneuverable,
    burn_checks.data_dates,
    burn_checks.flown_burns,
    orbit_checks.orbit_return,
    burn_checks.choice_of_epsilon,
]
COST_CHECKS: list[Check] = [
    risk_checks.within_epsilon,
    orbit_checks.orbit_limits,
    risk_checks.shared_density,
    coverage_checks.other_conjunctions,
]
"""Enough to put a price on a plan that is not offered to be flown."""


class Judgement(NamedTuple):
    """What the checks found. `risk` is the highest figure that refutes the plan. With a `remedy`, plan again."""

    findings: tuple[Finding, ...]
    risk: float
    remedy: Amendments | None

    @property
    def refuted(self) -> bool:
        """Whether any finding is a blocker."""
        return bool(blockers(self.findings))


def _ruling(check: Check, attempt: Attempt) -> Ruling:
    """A check that needs the flight after it has left orbit cannot pass the plan."""
    try:
        return check(attempt)
    except OutOfOrbitError as error:
        return Ruling([finding("cannot_assess", cause=str(error))])


def judge(attempt: Attempt, checks: Sequence[Check], may_amend: bool) -> Work[Judgement]:
    """Run the checks. If the first to refute the plan has a remedy, and that is allowed, the rest are not run."""
    findings: list[Finding] = []
    risk = 0.0
    for check in checks:
        yield Progress(0.96, "Checking the plan")
        ruling, refuted = _ruling(check, attempt), bool(blockers(findings))
        findings += ruling.findings
        risk = max(risk, ruling.risk)
        if ruling.remedy and may_amend and not refuted:
            return Judgement(tuple(findings), risk, ruling.remedy)
    return Judgement(tuple(findings), risk, None)
