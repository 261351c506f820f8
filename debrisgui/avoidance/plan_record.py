"""Build the `Result`, once, from a plan and what the checks found."""

from collections.abc import Iterable, Iterator, Sequence

from debrisgui import __version__
from debrisgui.assessment.table import assess_one, past_notes
from debrisgui.avoidance.attempt import Attempt
from debrisgui.avoidance.checks.coverage_checks import uncovered_rows
from debrisgui.avoidance.evaluate import Judgement
from debrisgui.avoidance.setup import WATCHED_DAYS, WATCHED_ORBITS
from debrisgui.domain.findings import Finding, blockers, ranked, without
from debrisgui.domain.levels import urgency
from debrisgui.domain.result import Outcome, Result, Status
from debrisgui.domain.settings import Burn

FOR_ANALYSIS = "Results from element sets are for analysis, not for flight decisions."
ONLY_LISTED = "Only the listed conjunctions are covered."


def status_of(findings: Iterable[Finding], burns: Sequence[Burn]) -> Status:
    """The only place where a status is decided."""
    if blockers(findings):
        return "infeasible"
    return "safe" if burns else "no_action"


def _propagator_used(attempt: Attempt) -> str:
    evaluator = attempt.run.mpc.evaluator
    any_slow = any(threat.slow for threat in attempt.last.threats)
    return (evaluator.propagator if any_slow else evaluator.plane_propagator).name


def _assumptions(attempt: Attempt) -> Iterator[str]:
    scenario = attempt.scenario
    uncertainty, forces = scenario.uncertainty, scenario.forces
    yield f"The {scenario.risk_model.noun} holds for {scenario.risk_model.holds_for}."
    if scenario.risk_model.is_bound:
        yield f"The mean and covariance are taken as right; they come from the {_propagator_used(attempt)} propagator."
    else:
        yield "The mean and covariance are taken as right. The Pc is the linear 2D one where valid, else nonlinear."
    if uncertainty.covariance == "fix" or uncertainty.tracking == "fixes":
        yield (
            f"Tracking is simulated, with an assumed covariance of {uncertainty.fix_sigma_m:g} m and "
            f"{uncertainty.fix_sigma_m_s:g} m/s (1σ) on each axis."
        )
    if not uncertainty.satellite_covariance:
        yield "The satellite's own position is taken as exact."
    names = [name for name, used in (("two-body gravity", True), ("J2", forces.j2), ("drag", forces.drag)) if used]
    rows = [row.assessment for row in attempt.run.rows]
    shared = ", but for the air's density" if any(each.correlated and not each.along_pass for each in rows) else ""
    yield f"Forces: {', '.join(names)}. The two objects' errors are independent{shared}."
    if not (scenario.spacecraft.magnitude_error_percent or scenario.spacecraft.pointing_error_deg):
        yield "Burns are flown exactly as listed."
    yield ONLY_LISTED
    if any(threat.slow for threat in attempt.last.threats):
        yield f"A slow pass is checked for {WATCHED_ORBITS} orbits after TCA, or {WATCHED_DAYS} days if that is less."
    if any(row.conjunction.primary.flown_set or row.conjunction.secondary.flown_set for row in attempt.run.rows):
        yield FOR_ANALYSIS
        if not uncertainty.uses_table:
            yield (
                f"The errors of element sets were fitted to {uncertainty.calibration.name}. A storm, or a maneuver "
                "unlike the usual ones, would exceed them."
            )


def risk_after(attempt: Attempt, judgement: Judgement) -> float:
    """The summed figure after the burns, or a higher one by which a check refuted them."""
    return max(attempt.summed([each.risk(attempt.scenario.risk.model) for each in attempt.after]), judgement.risk)


def _risk_before(attempt: Attempt) -> float:
    """The table's figures, unless another propagator than the table's made the plan."""
    run, scenario = attempt.run, attempt.scenario
    rows = [row.assessment for row in run.rows]
    if run.amendments.by_judge:
        by_judge = scenario.with_settings({"propagator": run.mpc.evaluator.propagator.name})
        rows = [assess_one(row.conjunction, by_judge) for row in run.rows]
    return attempt.summed([each.risk(scenario.risk.model) for each in rows])


def build_result(
    attempt: Attempt, judgement: Judgement, advice: tuple[str, ...] = (), pc_only_delta_v_m_s: float | None = None
) -> Result:
    """The result of the last attempt."""
    run = attempt.run
    outcomes = tuple(
        Outcome(before=row.assessment, after=after) for row, after in zip(run.rows, attempt.sampled, strict=True)
    )
    findings = [*judgement.findings, *run.amendments.notes, *run.resolved.findings]
    for outcome in outcomes:
        findings += outcome.before.findings
        # What held before the burns is said once, with the table's figures.
        said = ["shared_density"] if outcome.before.pc_2d_valid else ["shared_density", "invalid_2d"]
        findings += without(outcome.after.findings, *said)
    findings += past_notes(row.conjunction for row in run.rows)
    return Result(
        scenario=run.scenario,
        status=status_of(findings, attempt.replay.burns),
        findings=ranked(findings),
        risk_before=_risk_before(attempt),
        risk_after=risk_after(attempt, judgement),
        min_distance_m=min(each.distance_m for each in attempt.closest),
        outcomes=outcomes,
        replay=attempt.replay,
        propagator_used=_propagator_used(attempt),
        not_covered=tuple(sorted((row.assessment for row in uncovered_rows(attempt)), key=urgency, reverse=True)),
        pc_only_delta_v_m_s=pc_only_delta_v_m_s,
        advice=advice,
        assumptions=tuple(_assumptions(attempt)),
        version=__version__,
    )
