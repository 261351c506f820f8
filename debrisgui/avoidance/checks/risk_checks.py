"""Checks that the planned conjunctions are within ε by every figure that the product can compute."""

from dataclasses import replace

import numpy as np

from debrisgui.avoidance.attempt import Attempt
from debrisgui.avoidance.checks.report import CheckReport, amended, risk_finding, tightened
from debrisgui.avoidance.setup import watched_in_full
from debrisgui.common.errors import InputError
from debrisgui.common.numeric import Mask
from debrisgui.common.times import after, format_utc
from debrisgui.domain.figures import Assessment
from debrisgui.domain.findings import Finding, finding
from debrisgui.planning.constraint_points import summed_risk, total_risk
from debrisgui.planning.evaluator import EncounterEvaluator
from debrisgui.uncertainty import CHECKING_PROPAGATOR

_RECALLED_AT_ONCE = 2
_SMALL_EXCESS = 1.1  # up to this, the chosen propagator is good enough to steer by


def _before_any_burn(attempt: Attempt) -> list[Finding]:
    """Report the worst bound above ε before the earliest burn, as when a slow encounter has already begun."""
    run, worst, found = attempt.run, attempt.case.risk.limit, []
    if attempt.case.maneuver.given or not attempt.case.risk_model.is_bound:
        return []
    for hypothesis, points in zip(run.accounts, attempt.last.points, strict=True):
        risks = np.where(points.times_s <= run.limits.earliest_s, run.mpc.model.risk(points.form), 0.0)
        if risks.max() > worst:
            worst, time = float(risks.max()), format_utc(after(run.builder.epoch, points.times_s[risks.argmax()]), 0)
            found = [
                risk_finding(
                    run.case,
                    "too_soon_to_avoid",
                    run.rows[hypothesis.row].subject,
                    severity="blocker",
                    time=time,
                    risk=worst,
                )
            ]
    return found


def within_epsilon(attempt: Attempt) -> CheckReport:
    """Check that the summed bound, or the summed best Pc, is within ε."""
    case, run, last = attempt.case, attempt.run, attempt.last
    risk, limit = attempt.constraint, case.risk.limit
    # For a Pc the controller's figure is only a guide: a slow encounter's Pc builds up over many instants.
    if not case.risk_model.is_bound and (risk > limit or any(threat.slow for threat in last.threats)):
        risk = attempt.summed([row.pc for row in attempt.after])
    if risk <= limit:
        return CheckReport()
    above = [risk_finding(case, "above_epsilon", risk=risk, epsilon=limit)]
    if unavoidable := _before_any_burn(attempt):
        return CheckReport([*unavoidable, *above], risk=risk, is_too_soon=True)
    controlled = [points for index, points in enumerate(last.points) if index not in run.mpc.deferred]
    if total_risk(run.mpc.model, controlled) <= run.mpc.epsilon < attempt.constraint:
        worst = sorted(run.mpc.deferred, key=lambda index: -last.points[index].risk(run.mpc.model))[:_RECALLED_AT_ONCE]
        recalled = {run.rows[run.accounts[index].row].conjunction for index in worst}
        return CheckReport(above, amended(attempt, recalled=run.overrides.recalled | recalled), risk)
    note = finding("replanned_tighter", judge="The Pc over the whole pass", risk=risk)
    return CheckReport(above, tightened(attempt, 0.7 * limit / risk, note), risk)


def other_propagators(attempt: Attempt) -> CheckReport:
    """Check the bound with the checking propagator or the chosen one, whichever did not drive the controller."""
    case, run = attempt.case, attempt.run
    other = case.propagator if run.overrides.by_checking_propagator else CHECKING_PROPAGATOR
    if not case.risk_model.is_bound or other.name == run.mpc.evaluator.propagator.name:
        return CheckReport()
    try:
        points = EncounterEvaluator(run.builder.vehicle, other).constraint_points(attempt.last.threats, attempt.burns)
    except InputError as error:
        return CheckReport([finding("cannot_assess", cause=str(error))])
    risk, limit = total_risk(run.mpc.model, points), case.risk.limit
    if risk <= limit:
        return CheckReport()
    disagrees = [finding("propagator_disagrees", propagator=other.name, risk=risk)]
    if other is CHECKING_PROPAGATOR and risk > _SMALL_EXCESS * limit:
        if case.uncertainty.keep_propagator:
            return CheckReport([finding("own_plan_fails", propagator=case.propagator.name, risk=risk)], risk=risk)
        note = finding("replanned_with_judge", propagator=case.propagator.name, risk=risk)
        return CheckReport(disagrees, amended(attempt, note, by_checking_propagator=True, aim=None), risk)
    note = finding("replanned_tighter", judge=f"The {other.name} propagator", risk=risk)
    margin = 0.999 if risk <= _SMALL_EXCESS * limit else 0.98
    return CheckReport(disagrees, tightened(attempt, margin * limit / risk, note), risk)


def shared_density(attempt: Attempt) -> CheckReport:
    """Check that fast encounters stay within ε with the density error that both objects share."""
    case, run, threats = attempt.case, attempt.run, attempt.last.threats
    risks = np.array([points.risk(run.mpc.model) for points in attempt.last.points])
    independent = risks.copy()
    for index, (hypothesis, threat) in enumerate(zip(run.accounts, threats, strict=True)):
        applies = hypothesis.anchored.conjunction.shares_density and not threat.slow
        if applies and (after := attempt.hypothesis_after(index)).correlated:
            risks[index] = after.correlated.by_model[case.risk.model]
            if not (case.risk_model.is_bound or len(attempt.burns)):  # only burns are held to an invalid 2D Pc
                risks[index] = after.level_pc
    risk, limit = float(summed_risk(risks, [encounter.event for encounter in threats])), case.risk.limit
    if risk <= limit or (risks <= independent).all():
        return CheckReport()
    # The wider covariance's figure falls more slowly with the miss, about as the ratio of their logarithms.
    slope = np.clip(np.log(max(attempt.constraint, 1e-300)) / np.log(min(risk, 0.5)), 1.0, 3.0)
    note = finding("replanned_tighter", judge="The shared density error", risk=risk)
    remedy = tightened(attempt, float((0.998 * limit / risk) ** slope), note)
    return CheckReport([risk_finding(case, "correlated_above", risk=risk)], remedy, risk)


def _other_orbits(attempt: Attempt, index: int) -> CheckReport:
    run, case, threat = attempt.run, attempt.case, attempt.last.threats[index]
    row, earliest_s = run.rows[run.accounts[index].row], run.limits.earliest_s
    watched = watched_in_full(threat, earliest_s)
    if watched.pass_span_s == threat.pass_span_s:
        return CheckReport()
    try:
        (points,) = replace(run.mpc.evaluator, propagator=CHECKING_PROPAGATOR).constraint_points(
            [watched], attempt.burns
        )
    except InputError as error:
        return CheckReport([finding("later_orbits_unknown", row.subject, cause=str(error))])
    rest = total_risk(run.mpc.model, [other for other in attempt.last.points if other.event != threat.event])
    risks, times_s = run.mpc.model.risk(points.form) + rest, points.times_s
    above = (risks > case.risk.limit) & ((times_s < threat.pass_span_s[0]) | (times_s > threat.pass_span_s[1]))
    if not above.any():
        return CheckReport()

    def worst_of(chosen: Mask) -> tuple[str, float]:
        worst = int(np.argmax(risks * chosen))
        return format_utc(after(run.builder.epoch, times_s[worst]), 0), float(risks[worst])

    # No burn has much effect for half an orbit. Until then, only a figure at the watch level is worth any price.
    from_s = earliest_s + threat.period_s / 2
    if not (above & (times_s >= from_s)).any():
        time, risk = worst_of(above)
        if risk < (case.levels.watch_bound if case.risk_model.ignores_size else case.levels.act_pc):
            return CheckReport([risk_finding(case, "too_soon_to_avoid", row.subject, time=time, risk=risk)])
        if above[0]:  # the two are that close already when the first burn can start
            return CheckReport(
                [risk_finding(case, "too_soon_to_avoid", row.subject, severity="blocker", time=time, risk=risk)],
                risk=risk,
                is_too_soon=True,
            )
        from_s = earliest_s
    time, risk = worst_of(above & (times_s >= from_s))
    note = finding("replanned_longer_watch", row.subject, time=time)
    remedy = amended(attempt, note, watch_from_s={**run.overrides.watch_from_s, row.conjunction: from_s})
    return CheckReport([risk_finding(case, "later_orbit", row.subject, time=time, risk=risk)], remedy, risk)


def other_orbits(attempt: Attempt) -> CheckReport:
    """Check slow encounters over the whole run and the orbits after it, since co-orbiting objects meet again."""
    findings: list[Finding] = []
    risk, is_too_soon, remedies = 0.0, False, []
    for index, threat in enumerate(attempt.last.threats):
        if threat.slow and index not in attempt.run.mpc.deferred:
            report = _other_orbits(attempt, index)
            remedies += [report.remedy] if report.remedy else []
            findings, risk = [*findings, *report.findings], max(risk, report.risk)
            is_too_soon |= report.is_too_soon
    if not remedies:
        return CheckReport(findings, risk=risk, is_too_soon=is_too_soon)
    earlier = attempt.run.overrides.watch_from_s
    watches = (pair for remedy in remedies for pair in remedy.watch_from_s.items() if pair not in earlier.items())
    return CheckReport(findings, replace(remedies[0], watch_from_s={**earlier, **dict(watches)}), risk)


def sampled_pc(attempt: Attempt) -> CheckReport:
    """Check that the nonlinear Pc is within ε. Every risk model covers the Gaussian distribution."""

    def pc_of(row: Assessment) -> float | None:
        shown = row.pc or 0.0 if row.along_pass else 0.0  # a slow encounter's figure is never given as less than this
        return max(row.nonlinear.value, shown) if row.nonlinear else row.pc

    risk = attempt.summed(list(map(pc_of, attempt.sampled)))
    limit = attempt.case.risk.limit
    if risk <= limit or not any(row.nonlinear for row in attempt.sampled):
        return CheckReport()
    margin = 0.7 if any(row.along_pass for row in attempt.sampled) else 0.98
    note = finding("replanned_tighter", judge="The nonlinear Pc", risk=risk)
    return CheckReport([finding("sampled_pc", risk=risk)], tightened(attempt, margin * limit / risk, note), risk)
