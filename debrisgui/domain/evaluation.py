"""An evaluation: the result of every check on a set of burns, and the disposition of each event."""

from collections.abc import Iterable
from typing import Literal

from debrisgui.common.record import Record
from debrisgui.domain.figures import Assessment, Outcome
from debrisgui.domain.findings import Finding, blockers

Status = Literal["safe", "no_action", "infeasible"]
CheckOutcome = Literal["passed", "failed", "not_run"]

CHECK_NAMES = (
    *("risk", "altitude", "orbit_limits", "propagators", "shared_density", "later_orbits", "repeat_passes"),
    *("nonlinear_pc", "drag"),
    *("other_conjunctions", "coverage", "hard_body", "unscreened_pass", "spacecraft_limits", "data"),
    "coordination",
    *("maneuvers", "orbit_return", "epsilon", "catalogue", "rescreening", "verified_pc", "precise_forces"),
    "real_errors",
)
"""Every check, in the order in which they run. docs/method.md says what each one asks."""


class CheckResult(Record):
    """The result of one check on a set of burns.

    Attributes:
        name: The check, as docs/method.md lists it.
        outcome: `passed`, `failed` or `not_run`.
        findings: What it had to say.
    """

    name: str
    outcome: CheckOutcome
    findings: tuple[Finding, ...] = ()


def check_result(name: str, findings: Iterable[Finding] = (), has_run: bool = True) -> CheckResult:
    """Record a check's findings. A check fails exactly when it reports a blocker."""
    findings = tuple(findings)
    outcome: CheckOutcome = "failed" if blockers(findings) else "passed" if has_run else "not_run"
    return CheckResult.model_construct(name=name, outcome=outcome, findings=findings)


class Evaluation(Record):
    """The verdict on some burns. Its status and findings are computed from its checks, and cannot be set.

    Attributes:
        results: The checks that were asked for. Any other counts as not run.
        targets: Each target's assessment before and after the burns.
        others: The satellite's other events, each with its disposition, the most urgent first.
        has_burns: Whether the satellite makes an avoidance maneuver, new or already decided.
    """

    results: tuple[CheckResult, ...]
    targets: tuple[Outcome, ...] = ()
    others: tuple[Assessment, ...] = ()
    has_burns: bool = False

    @property
    def checks(self) -> tuple[CheckResult, ...]:
        """Every registered check, with those that were not asked for as not run."""
        not_run = {name: check_result(name, has_run=False) for name in CHECK_NAMES}
        return tuple((not_run | {result.name: result for result in self.results}).values())

    def check(self, name: str) -> CheckResult:
        """Return one check's result."""
        return next(result for result in self.checks if result.name == name)

    @property
    def has_failed(self) -> bool:
        """Whether any check has failed."""
        return any(result.outcome == "failed" for result in self.results)

    @property
    def status(self) -> Status:
        """The verdict. This is the only place where one is decided."""
        if self.has_failed:
            return "infeasible"
        return "safe" if self.has_burns else "no_action"

    @property
    def findings(self) -> tuple[Finding, ...]:
        """The findings of all checks, unmerged. A re-screening removes the caution that no catalogue was screened."""
        is_answered = self.check("catalogue").outcome == "not_run" and self.check("rescreening").outcome != "not_run"
        results = (result for result in self.results if not (is_answered and result.name == "catalogue"))
        return tuple(found for result in results for found in result.findings)

    @property
    def not_covered(self) -> tuple[Assessment, ...]:
        """The future events that this evaluation does not cover."""
        return tuple(event for event in self.others if event.disposition == "not_covered")

    def uncovered_risk(self, model: str) -> float:
        """Sum a model's risk over the events that are not covered. A risk that could not be computed counts as 1."""
        risks = (event.risk(model) for event in self.not_covered)
        return min(sum((1.0 if risk is None else risk for risk in risks), 0.0), 1.0)

    def with_results(self, results: Iterable[CheckResult]) -> "Evaluation":
        """Return the evaluation of the same burns once more checks have been made.

        A failed check stays failed until that same check passes, so one that could not run replaces no failure.
        """
        by_name = {result.name: result for result in self.results}
        for result in results:
            if result.outcome != "not_run" or self.check(result.name).outcome != "failed":
                by_name[result.name] = result
        return self.but(results=tuple(by_name.values()))

    def with_failures_of(self, earlier: "Evaluation") -> "Evaluation":
        """Return this evaluation with the failures of an earlier one, of the same burns, that it has not re-run."""
        has_run = {result.name for result in self.results if result.outcome != "not_run"}
        failures = (result for result in earlier.results if result.outcome == "failed" and result.name not in has_run)
        return self.with_results(failures)
