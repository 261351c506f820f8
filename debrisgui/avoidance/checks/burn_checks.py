"""Checks on the burns themselves, and on the maneuvered orbit."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from debrisgui.assessment.safe_set import kappa
from debrisgui.avoidance.attempt import Attempt
from debrisgui.avoidance.checks.report import CheckReport
from debrisgui.avoidance.checks.schedule_checks import schedule_limits
from debrisgui.avoidance.orbit_change import nodes_in_orbit
from debrisgui.common.numeric import norm
from debrisgui.common.times import after, format_utc
from debrisgui.domain.events import Passes
from debrisgui.domain.findings import Finding, finding
from debrisgui.domain.wording import Severity
from debrisgui.orbits.constants import EARTH_RADIUS_M
from debrisgui.orbits.kepler import perigee_radius_m

_ATMOSPHERE_M = 100e3
_LOW_PERIGEE_M = 150e3
_NEAR_M = 5e3
_SMALL_EPSILON = 1e-4


def altitude(attempt: Attempt) -> CheckReport:
    """Check that the burns do not take the satellite into the atmosphere, and report a low perigee."""
    coast, maneuvered = (track.states for track in attempt.tracks)
    if (count := nodes_in_orbit(maneuvered)) < nodes_in_orbit(coast):
        return CheckReport([finding("reentry")], risk=1.0)
    coast, maneuvered = coast[: nodes_in_orbit(coast)], maneuvered[:count]
    lowest_m, unburned_m = (float(norm(states[:, :3]).min()) - EARTH_RADIUS_M for states in (maneuvered, coast))
    if lowest_m < min(_ATMOSPHERE_M, unburned_m - 1e3):
        return CheckReport([finding("reentry")], risk=1.0)
    perigee_m, unburned_m = (perigee_radius_m(states[-1]) - EARTH_RADIUS_M for states in (maneuvered, coast))
    if perigee_m >= min(_LOW_PERIGEE_M, unburned_m - 1e3):
        return CheckReport()
    return CheckReport(
        [finding("low_perigee", altitude_m=perigee_m) if perigee_m > 0 else finding("perigee_underground")]
    )


def hard_body(attempt: Attempt) -> CheckReport:
    """Check that the secondary's simulated truth misses. A hit by its mean can be within a lax ε, so is a caution."""
    findings, replay = [], attempt.replay
    for encounter, assessment, (time_s, distance_m) in zip(
        replay.encounters, attempt.after, attempt.closest, strict=True
    ):
        if distance_m < (assessment.conjunction.hbr_m or 0.0):
            code = "simulated_collision" if encounter.truth else "mean_hit"
            findings.append(finding(code, encounter.label, time=format_utc(after(replay.epoch, time_s), 0)))
    return CheckReport(findings)


def unscreened_pass(attempt: Attempt) -> CheckReport:
    """Report a close approach that the replay finds in a gap of an ephemeris, where no screening could."""
    findings, replay, case = [], attempt.replay, attempt.case
    for encounter, assessment, (time_s, distance_m) in zip(
        replay.encounters, attempt.after, attempt.closest, strict=True
    ):
        row, moment = assessment.conjunction, after(replay.epoch, time_s)
        tables = [body.ephemeris for body in (row.primary, row.secondary) if body.ephemeris and not body.elements]
        is_near = distance_m < min(row.miss_m, _NEAR_M)
        in_gap = is_near and any(np.isnan(table.states_at(moment, np.zeros(1))).any() for table in tables)
        if in_gap and row.but(tca=moment) not in Passes(case.conjunctions):
            findings.append(finding("unscreened_pass", encounter.label, time=format_utc(moment, 0), miss_m=distance_m))
    return CheckReport(findings)


def spacecraft_limits(attempt: Attempt) -> CheckReport:
    """Check the spacecraft's limits. A solver's plan that breaks one fails, and the user's own burns get a caution."""
    run, burns, is_own = attempt.run, attempt.new_burns, bool(attempt.case.maneuver.given)
    severity: Severity | None = None if is_own else "blocker"
    timing = run.resolved.timing
    limits = replace(run.limits, earliest_s=timing.allowed_s, blackouts_s=timing.no_burn_s)
    broken = limits.broken_by(burns) if is_own else limits.broken_by_plan(burns, run.last_tca_s)
    findings = [finding("limits_broken", severity=severity, limits=", ".join(broken))] if broken else []
    schedule = schedule_limits(attempt, severity)
    return CheckReport([*findings, *schedule.findings], schedule.remedy)


def _epsilon_findings(attempt: Attempt) -> Iterator[Finding]:
    risk = attempt.case.risk
    if attempt.case.risk_model.ignores_size and risk.limit < _SMALL_EPSILON:
        yield finding("small_epsilon")
    if not attempt.case.maneuver.given and attempt.case.is_swamped_by_errors(len(attempt.new_burns)):
        yield finding("errors_swamp_epsilon", percent=attempt.case.spacecraft.magnitude_error_percent)
    for row, assessment in zip(attempt.run.rows, attempt.after, strict=True):
        geometry = assessment.geometry(risk.model)
        if geometry and geometry.planar and not kappa(geometry, risk.model, risk.limit):
            yield finding("diluted", row.subject)
        if assessment.level == "act" and (assessment.risk(risk.model) or 0.0) <= risk.limit:
            yield finding("still_at_act", row.subject, pc=assessment.pair_pc or assessment.pc)
    missed = sum(not step.feasible for step in attempt.steps[:-1])
    if missed and len(attempt.new_burns) and not attempt.case.maneuver.given:
        yield finding("steps_infeasible", missed=missed, steps=len(attempt.steps))


def choice_of_epsilon(attempt: Attempt) -> CheckReport:
    """Say where ε is so lax that meeting it shows little, or so strict that it may be a slip."""
    return CheckReport(_epsilon_findings(attempt))
