"""An attempt together with the results of its checks so far."""

from typing import NamedTuple

from debrisgui.avoidance.attempt import Attempt
from debrisgui.avoidance.checks.catalogue_check import ScreenedBurns
from debrisgui.avoidance.checks.report import CheckReport
from debrisgui.avoidance.setup import SolverOverrides
from debrisgui.domain.attitude import is_by_attitude, without_burn_words
from debrisgui.domain.evaluation import CheckResult, Evaluation, check_result
from debrisgui.domain.events import Passes
from debrisgui.domain.figures import Assessment, Outcome
from debrisgui.domain.findings import Finding
from debrisgui.domain.levels import urgency
from debrisgui.domain.plan import has_avoidance_burn


def _reworded(found: Finding) -> Finding:
    return found.but(text=without_burn_words(found.text, [found.subject]))


class Trial(NamedTuple):
    """One iteration of the search for a plan.

    Attributes:
        attempt: The run of the controller, and its burns.
        results: The checks that have been made.
        events: The satellite's other events, each with its disposition.
        risk: The highest figure by which a check failed the burns.
        is_too_soon: Whether a check found a danger that comes before any burn can act.
        remedy: The overrides with which to try again, if the checks stopped early for that.
        screening: The screening of the maneuvered orbit, if the catalogue was screened.
    """

    attempt: Attempt
    results: tuple[CheckResult, ...] = ()
    events: tuple[Assessment, ...] = ()
    risk: float = 0.0
    is_too_soon: bool = False
    remedy: SolverOverrides | None = None
    screening: ScreenedBurns | None = None

    def with_report(self, name: str, report: CheckReport, has_run: bool = True) -> "Trial":
        """Return the trial once one more check has reported."""
        # A screening finds again a close approach that the table has already.
        known = Passes(event.conjunction for event in self.events if event.conjunction.is_searched)
        return self._replace(
            results=(*self.results, check_result(name, report.findings, has_run)),
            events=(*self.events, *(event for event in report.events if event.conjunction not in known)),
            risk=max(self.risk, report.risk),
            is_too_soon=self.is_too_soon or report.is_too_soon,
        )

    @property
    def failed_checks(self) -> list[str]:
        """The names of the checks that have failed."""
        return [result.name for result in self.results if result.outcome == "failed"]

    @property
    def has_failed(self) -> bool:
        """Whether any check has failed."""
        return bool(self.failed_checks)

    @property
    def price_m_s(self) -> float | None:
        """The Δv of all the burns, or None if a check has failed."""
        return None if self.has_failed else self.attempt.burns.total_m_s

    @property
    def risk_after(self) -> float:
        """The summed figure after the burns, or a higher one by which a check failed them."""
        attempt = self.attempt
        return max(attempt.summed([row.risk(attempt.case.risk.model) for row in attempt.after]), self.risk)

    @property
    def evaluation(self) -> Evaluation:
        """The evaluation made of these checks."""
        attempt = self.attempt
        known = attempt.with_known_burns or [None] * len(attempt.before)
        rows = zip(attempt.before, attempt.sampled, known, strict=True)
        results = self.results
        if is_by_attitude(attempt.replay.burns, attempt.case):
            results = tuple(result.but(findings=tuple(map(_reworded, result.findings))) for result in results)
        return Evaluation.model_construct(
            results=results,
            targets=tuple(Outcome(before=before, after=after, with_known_burns=own) for before, after, own in rows),
            others=tuple(sorted(self.events, key=urgency, reverse=True)),
            has_burns=has_avoidance_burn(attempt.replay.burns, attempt.case.maneuvers),
        )
