"""The result, which is the released and saved form of a plan, and the adapters between the two."""

from collections.abc import Sequence
from datetime import datetime
from warnings import warn

from debrisgui.common.record import Utc, shared_fields
from debrisgui.conjunction.model import SpaceObject
from debrisgui.domain import units
from debrisgui.domain.attitude import is_by_attitude, spans_words
from debrisgui.domain.commit import commitment_of
from debrisgui.domain.evaluation import CheckResult, Evaluation, Status, check_result
from debrisgui.domain.figures import Assessment, Outcome, WithFindings
from debrisgui.domain.findings import Finding, finding, ranked
from debrisgui.domain.plan import Plan, PlanFigures, has_avoidance_burn
from debrisgui.domain.recommendation import Recommendation, too_late
from debrisgui.domain.recommending import recommend
from debrisgui.domain.scenario import Scenario, case_of, log_of, scenario_of


class Result(PlanFigures, WithFindings):
    """A plan and its verdict.

    Attributes:
        scenario: What was planned for.
        status: `safe`, `no_action`, or `infeasible`, which it is exactly when one of the `checks` has failed.
        outcomes: Each target before and after the burns.
        not_covered: The satellite's other events, each with its disposition.
        checks: Each check as passed, failed or not run. A result that an earlier release saved has none.
        made_at: The clock when it was planned.
    """

    scenario: Scenario
    status: Status
    outcomes: tuple[Outcome, ...]
    not_covered: tuple[Assessment, ...] = ()
    checks: tuple[CheckResult, ...] = ()
    made_at: Utc | None = None

    def __repr__(self) -> str:
        burns = (
            f"{units.count(len(self.burns), 'burn')} of {units.speed(self.delta_v_m_s)}" if self.burns else "no burn"
        )
        burns = spans_words(self.burns) if is_by_attitude(self.burns) else burns
        risks = " → ".join(map(units.probability, (self.risk_before, self.risk_after)))
        parts = [burns, f"{self.scenario.risk_model.noun} {risks}", units.count(len(self.cautions), "caution")]
        parts += [f"{len(left_out):,} not covered" for left_out in [self.evaluation.not_covered] if left_out]
        return f"<Result {self.status}{' (invented)' * self.scenario.is_invented}: {', '.join(parts)}>"

    @property
    def satellite(self) -> SpaceObject:
        """The object that maneuvers, at the first TCA."""
        return self.outcomes[0].before.conjunction.primary

    @property
    def is_by_attitude(self) -> bool:
        """Whether no thruster fires in it because the satellite has none, so that it is worded in terms of attitude."""
        return is_by_attitude(self.burns, self.scenario)

    @property
    def evaluation(self) -> Evaluation:
        """The evaluation that the status and the findings came from."""
        results = self.checks or (check_result("earlier_release", self.findings),)
        has_burns = has_avoidance_burn(self.burns, log_of(self.scenario))
        return Evaluation.model_construct(
            results=results, targets=self.outcomes, others=self.not_covered, has_burns=has_burns
        )

    @property
    def recommendation(self) -> Recommendation:
        """What a careful operator would do, on the data and at the time of the plan."""
        new = [burn for burn in self.burns if burn.role != "flown" and burn.size_m_s]
        case = case_of(self.scenario, self.made_at)
        return recommend(
            case,
            self.evaluation,
            new,
            self.catalogue,
            commitment_of(self, case.changes_to_command),
        )

    def is_overdue(self, now: datetime) -> bool:
        """Whether a real event's plan passed its checks before TCA, and its commit time has gone by since."""
        return (commit_by := self.live_commit_by) is not None and commit_by < now and not self.scenario.is_invented

    @property
    def live_commit_by(self) -> datetime | None:
        """The commit time, unless the plan fails or was made in hindsight, so that nobody would commit to it."""
        is_live = self.made_at and any(self.made_at < outcome.before.conjunction.tca for outcome in self.outcomes)
        return self.commit_by if is_live and self.status != "infeasible" else None

    def recommendation_at(self, now: datetime) -> Recommendation:
        """Return the recommendation, unless it is too late by now to commit to the plan."""
        found, rows = self.recommendation, (own.with_known_burns or own.before for own in self.outcomes)
        is_needed = any(row.level == "act" for row in rows)  # or else it advises against the burns anyway
        return too_late(found, self.commit_by) if self.commit_by and is_needed and self.is_overdue(now) else found

    def with_catalogue_changed(self) -> "Result":
        """Return the result with a caution that the catalogue which it was checked against has changed."""
        if not (self.catalogue or self.rescreening):
            return self
        use = self.scenario.catalogue and self.scenario.catalogue.but(digest="changed")
        return self.but(scenario=self.scenario.but(catalogue=use))._with_caveats([finding("catalogue_changed")])

    def with_load_warnings(self, warnings: tuple[str, ...]) -> "Result":
        """Return the result with the warnings from reading the files, and a caution if a record was skipped.

        This is deprecated: a scenario from `select` already brings those findings to its result.
        """
        warn("Result.with_load_warnings is deprecated: make the scenario with select.", DeprecationWarning, 2)
        skipped = sum(text.endswith("is skipped.") for text in warnings)
        cautions = [finding("records_skipped", records=units.count(skipped, "record"))] if skipped else []
        notes = [finding("loading_note", text=text) for text in warnings]
        result = self._with_caveats([*cautions, *notes])
        in_order = sorted(result.findings, key=lambda found: (found.severity == "note", found not in notes))
        return result.but(findings=tuple(in_order))

    def _with_caveats(self, findings: Sequence[Finding]) -> "Result":
        if not findings:
            return self
        earlier = (found for result in self.checks if result.name == "script" for found in result.findings)
        plan = plan_of_result(self)
        results = (
            check_result("script", [*findings, *earlier]),
            *(r for r in plan.evaluation.results if r.name != "script"),
        )
        return result_of(plan.but(evaluation=plan.evaluation.but(results=results)), self.scenario)


def result_of(plan: Plan, scenario: Scenario | None = None) -> Result:
    """Turn a plan into a result. Pass the `scenario` that its case was made from, if there is one, to keep it as is."""
    evaluation = plan.evaluation
    return Result.model_construct(
        **shared_fields(plan, PlanFigures),
        scenario=scenario or scenario_of(plan.case),
        status=evaluation.status,
        findings=ranked(evaluation.findings),
        outcomes=evaluation.targets,
        not_covered=evaluation.others,
        checks=evaluation.checks,
        made_at=plan.case.now,
    )


def plan_of_result(result: Result, orbits: object = None) -> Plan:
    """Turn a result back into a plan. `orbits` is the `Library` of its catalogue, if that is at hand."""
    case = case_of(result.scenario, result.made_at, orbits)
    return Plan.model_construct(**shared_fields(result, PlanFigures), case=case, evaluation=result.evaluation)
