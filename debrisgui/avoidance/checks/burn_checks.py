"""Checks on the burns themselves, and on the flight that they give."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from debrisgui.assessment.safe_set import kappa
from debrisgui.avoidance.attempt import Attempt
from debrisgui.avoidance.checks.report import Ruling
from debrisgui.avoidance.orbit_change import nodes_in_orbit
from debrisgui.avoidance.resolve import known_from
from debrisgui.common.numeric import norm
from debrisgui.common.times import after, format_utc
from debrisgui.domain.events import Passes
from debrisgui.domain.findings import Finding, finding
from debrisgui.domain.history import each_once, latest_data
from debrisgui.domain.maneuvers import includes
from debrisgui.orbits.constants import EARTH_RADIUS_M
from debrisgui.orbits.kepler import perigee_radius_m

_ATMOSPHERE_M = 100e3
_LOW_PERIGEE_M = 150e3
_NEAR_M = 5e3
_CALLED_OFF = 0.5  # a plan with less than this share of an earlier burn reads as calling it off
_SMALL_EPSILON = 1e-4
_FLOWN_CODES = {True: "flown_included", False: "flown_added", None: "flown_either_way"}


def altitude(attempt: Attempt) -> Ruling:
    """The burns must not take the satellite into the atmosphere, and should not leave it about to enter."""
    coast, flown = (each.states for each in attempt.flights)
    if (count := nodes_in_orbit(flown)) < nodes_in_orbit(coast):
        return Ruling([finding("reentry")], risk=1.0)
    coast, flown = coast[: nodes_in_orbit(coast)], flown[:count]
    lowest_m, unburned_m = (float(norm(states[:, :3]).min()) - EARTH_RADIUS_M for states in (flown, coast))
    if lowest_m < min(_ATMOSPHERE_M, unburned_m - 1e3):
        return Ruling([finding("reentry")], risk=1.0)
    perigee_m, unburned_m = (perigee_radius_m(states[-1]) - EARTH_RADIUS_M for states in (flown, coast))
    if perigee_m >= min(_LOW_PERIGEE_M, unburned_m - 1e3):
        return Ruling()
    return Ruling([finding("low_perigee", altitude_m=perigee_m) if perigee_m > 0 else finding("perigee_underground")])


def hard_body(attempt: Attempt) -> Ruling:
    """The simulated true debris must miss. A mean that hits can still be within a lax ε, but is worth a caution."""
    findings, replay = [], attempt.replay
    for encounter, each, (time_s, distance_m) in zip(replay.encounters, attempt.after, attempt.closest, strict=True):
        if distance_m < (each.conjunction.hbr_m or 0.0):
            code = "simulated_collision" if encounter.truth else "mean_hit"
            findings.append(finding(code, encounter.label, time=format_utc(after(replay.epoch, time_s), 0)))
    return Ruling(findings)


def unscreened_pass(attempt: Attempt) -> Ruling:
    """The replay flies on where an ephemeris has no orbit, and may come on a pass that no search could find."""
    findings, replay, scenario = [], attempt.replay, attempt.scenario
    for encounter, each, (time_s, distance_m) in zip(replay.encounters, attempt.after, attempt.closest, strict=True):
        row, moment = each.conjunction, after(replay.epoch, time_s)
        tables = [body.ephemeris for body in (row.primary, row.secondary) if body.ephemeris and not body.elements]
        is_near = distance_m < min(row.miss_m, _NEAR_M)
        in_gap = is_near and any(np.isnan(table.states_at(moment, np.zeros(1))).any() for table in tables)
        if in_gap and row.but(tca=moment) not in Passes(scenario.conjunctions + scenario.others):
            findings.append(finding("unscreened_pass", encounter.label, time=format_utc(moment, 0), miss_m=distance_m))
    return Ruling(findings)


def spacecraft_limits(attempt: Attempt) -> Ruling:
    """Solvers keep the limits; a burn that the user typed may not."""
    burns = attempt.new_burns
    if not attempt.scenario.maneuver.given:
        burns = burns[burns.start_s <= attempt.run.last_tca_s]
    broken = replace(attempt.run.limits, earliest_s=attempt.run.resolved.timing.allowed_s).broken_by(burns)
    return Ruling([finding("limits_broken", limits=", ".join(broken))] if broken else [])


def maneuverable(attempt: Attempt) -> Ruling:
    """A plan for an object that cannot maneuver is most likely for the wrong one of the two."""
    satellites = (each.primary for row in attempt.run.rows for each in row.accounts)
    return Ruling([finding("not_maneuverable", each.label) for each in satellites if each.maneuverable is False][:1])


def data_dates(attempt: Attempt) -> Ruling:
    """A burn cannot be decided before its data exists. A free burn never is; one that the user fixed may be."""
    run, timing, findings = attempt.run, attempt.run.resolved.timing, []
    if timing.waits_for_data:
        code, date = "commit_clamped" if timing.commit_s else "lead_clamped", after(timing.epoch, timing.earliest_s)
        findings.append(finding(code, date=format_utc(date, 0)))
    latest = max((date for row in run.rows for date in known_from(row, run.scenario)), default=None)
    if latest and len(burns := attempt.new_burns) and burns.start_s[0] < timing.seconds(latest) - 1e-3:
        time = format_utc(after(timing.epoch, burns.start_s[0]), 0)
        findings.append(finding("burn_before_data", time=time, date=format_utc(latest, 0)))
    return Ruling(findings)


def flown_burns(attempt: Attempt) -> Ruling:
    """Say how each flown burn was counted in each message, and which burns may have been flown too."""
    maneuver = attempt.scenario.maneuver
    findings = [
        finding(_FLOWN_CODES[includes(conjunction, burn, maneuver)], row.subject, time=format_utc(burn.start, 0))
        for burn in maneuver.flown
        for row in attempt.run.rows
        for conjunction in row.accounts
    ]
    now = max(filter(None, [maneuver.now, latest_data(attempt.scenario)]), default=None)
    for burn in each_once(maneuver.unconfirmed, but=maneuver.flown + maneuver.given):
        time = format_utc(burn.start, 0)
        if now and burn.start < now:
            findings.append(finding("burn_unconfirmed", time, time=time, size_m_s=burn.size_m_s))
        elif attempt.new_burns.total_m_s < _CALLED_OFF * burn.size_m_s:
            findings.append(finding("burn_in_ephemeris", time, time=time, size_m_s=burn.size_m_s))
    return Ruling(findings)


def _epsilon_findings(attempt: Attempt) -> Iterator[Finding]:
    risk = attempt.scenario.risk
    if attempt.scenario.risk_model.is_bound and risk.limit < _SMALL_EPSILON:
        yield finding("small_epsilon")
    for row, each in zip(attempt.run.rows, attempt.after, strict=True):
        geometry = each.geometry(risk.model)
        if geometry and geometry.planar and not kappa(geometry, risk.model, risk.limit):
            yield finding("diluted", row.subject)
        if each.level == "act" and (each.risk(risk.model) or 0.0) <= risk.limit:
            yield finding("still_at_act", row.subject, pc=each.pc)
    missed = sum(not step.feasible for step in attempt.steps[:-1])
    if missed and len(attempt.new_burns) and not attempt.scenario.maneuver.given:
        yield finding("steps_infeasible", missed=missed, steps=len(attempt.steps))


def choice_of_epsilon(attempt: Attempt) -> Ruling:
    """Say where ε is so lax that meeting it shows little, or so strict that it may be a slip."""
    return Ruling(_epsilon_findings(attempt))
