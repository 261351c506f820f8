"""Write up a trial as a `Plan`: its figures, its assumptions and its margin."""

from collections.abc import Iterator

from debrisgui import __version__
from debrisgui.avoidance.attempt import Attempt
from debrisgui.avoidance.margins import margin_of
from debrisgui.avoidance.setup import WATCHED_DAYS, WATCHED_ORBITS
from debrisgui.avoidance.timeline import command_of
from debrisgui.avoidance.trial import Trial
from debrisgui.common.times import format_utc
from debrisgui.domain.attitude import without_burn_words
from debrisgui.domain.case import Case
from debrisgui.domain.evaluation import check_result
from debrisgui.domain.findings import Finding, finding
from debrisgui.domain.plan import Margin, Plan
from debrisgui.orbits.precise.flight import USUAL_DRAG_COEFFICIENT

FOR_ANALYSIS = "Results from element sets are for analysis, not for flight decisions."
_ONLY_LISTED = "Only the listed conjunctions are covered."
_WITH_CATALOGUE = (
    "Only the listed conjunctions are held to ε. In the rest of the catalogue, the burns raise no Gaussian Pc to a "
    "tenth of the act level, and do not raise the sum by more than that."
)


def _propagator_used(attempt: Attempt) -> str:
    evaluator = attempt.run.mpc.evaluator
    any_slow = any(threat.slow for threat in attempt.last.threats)
    return (evaluator.propagator if any_slow else evaluator.plane_propagator).name


def _assumptions(attempt: Attempt, is_screened: bool) -> Iterator[str]:
    case = attempt.case
    uncertainty, forces = case.uncertainty, case.forces
    yield f"The {case.risk_model.noun} holds for {case.risk_model.holds_for}."
    if case.risk_model.is_bound:
        yield f"The mean and covariance are taken as right; they come from the {_propagator_used(attempt)} propagator."
    else:
        yield "The mean and covariance are taken as right. The Pc is the linear 2D one where valid, else nonlinear."
    if uncertainty.is_simulated:
        yield (
            f"Tracking is simulated, with an assumed covariance of {uncertainty.fix_sigma_m:g} m and "
            f"{uncertainty.fix_sigma_m_s:g} m/s (1σ) on each axis."
        )
    if not uncertainty.satellite_covariance:
        yield "The satellite's own position is taken as exact."
    names = [name for name, used in (("two-body gravity", True), ("J2", forces.j2), ("drag", forces.drag)) if used]
    rows = [row.assessment for row in attempt.run.rows]
    shared = ", but for the air's density" if any(row.correlated and not row.along_pass for row in rows) else ""
    yield f"Forces: {', '.join(names)}. The two objects' errors are independent{shared}."
    if case.spacecraft.steers_by_drag:
        yield (
            f"A change of attitude is instant, Cd is {USUAL_DRAG_COEFFICIENT:g}, and the air is NRLMSISE-00's. Its "
            f"density may be off by {case.spacecraft.density_error_percent:g}% (1σ), alike over the whole plan."
        )
    elif case.spacecraft.has_thruster and not (
        case.spacecraft.magnitude_error_percent or case.spacecraft.pointing_error_deg
    ):
        yield "Burns are executed exactly as listed."
    covered = _WITH_CATALOGUE if is_screened else _ONLY_LISTED
    yield covered if case.spacecraft.has_thruster else without_burn_words(covered)
    if any(threat.slow for threat in attempt.last.threats):
        yield f"A slow pass is checked for {WATCHED_ORBITS} orbits after TCA, or {WATCHED_DAYS} days if that is less."
    if any(row.conjunction.primary.flown_set or row.conjunction.secondary.flown_set for row in attempt.run.rows):
        yield FOR_ANALYSIS
        if not uncertainty.uses_table:
            yield (
                f"The errors of element sets were fitted to {uncertainty.calibration.name}. An unforecast storm, "
                "or a maneuver unlike the usual ones, would exceed them."
            )


def _margin(trial: Trial) -> Margin | None:
    """Work out how far a trial's burns may be off, unless a check has failed them."""
    return None if trial.has_failed else margin_of(trial.attempt, trial.screening.guard if trial.screening else None)


def _catalogue_notes(trial: Trial, cheapest: Trial, margin: Margin | None) -> Iterator[Finding]:
    """Note if the catalogue ruled out the cheapest burns, or leaves less margin than the thruster's error."""
    if (
        trial is not cheapest
        and cheapest.has_failed
        and cheapest.screening
        and (worst := cheapest.screening.worst_conjunction)
    ):
        time, delta_v_m_s = format_utc(worst.tca, 0), cheapest.attempt.burns.total_m_s
        yield finding("moved_to_lane", worst.secondary.label, delta_v_m_s=delta_v_m_s, time=time)
    error = trial.attempt.case.spacecraft.magnitude_error_percent / 100
    sides = (margin.smaller, margin.larger) if margin else ()
    if trial.screening and any(side.limited_by == trial.screening.guard.name and side.amount < error for side in sides):
        yield finding("narrow_lane", percent=100 * error)


def plan_record(case: Case, trial: Trial, cheapest: Trial, is_bare: bool = False) -> Plan:
    """Write up a trial.

    Args:
        case: The case that was asked for.
        trial: The attempt that became the plan, with its checks.
        cheapest: The first trial for the targets, before the catalogue was considered.
        is_bare: Whether to leave out how far the burns may be off, and the replay's covariances over time.
    """
    attempt, catalogue, margin = trial.attempt, None, None if is_bare else _margin(trial)
    if trial.screening:
        alone_m_s = None if set(cheapest.failed_checks) - {"catalogue"} else cheapest.attempt.burns.total_m_s
        catalogue = trial.screening.check.but(targets_only_delta_v_m_s=alone_m_s)
        *results, last = trial.results
        notes = _catalogue_notes(trial, cheapest, margin)
        trial = trial._replace(results=(*results, check_result(last.name, [*last.findings, *notes])))
    uplink, commit_by = command_of(attempt.run, attempt.replay.burns)
    return Plan.model_construct(
        case=case,
        evaluation=trial.evaluation,
        risk_before=attempt.summed([row.risk(attempt.case.risk.model) for row in attempt.before]),
        risk_after=trial.risk_after,
        min_distance_m=float(min(closest.distance_m for closest in attempt.closest)),
        replay=attempt.replay if is_bare else attempt.recorder.replay_with_spreads(),
        propagator_used=_propagator_used(attempt),
        assumptions=tuple(_assumptions(attempt, catalogue is not None)),
        catalogue=catalogue,
        margin=margin,
        uplink=uplink,
        commit_by=commit_by,
        version=__version__,
    )
