"""The check on the same debris's other passes: two orbits that cross can meet again every half orbit."""

import math
from collections.abc import Iterator

import numpy as np

from debrisgui.analysis.assess.assessment import conjunction_as_flown
from debrisgui.analysis.assess.safe_set import kappa
from debrisgui.analysis.assess.table import assess_rows
from debrisgui.analysis.checks.coverage_checks import WORSE, Figures, covering, figures_after, gravity
from debrisgui.analysis.checks.ruling import Ruling, risk_finding
from debrisgui.analysis.findings import blockers
from debrisgui.analysis.inputs.scenario import Scenario
from debrisgui.analysis.plan.attempt import Attempt
from debrisgui.analysis.progress import finish
from debrisgui.analysis.resolve import Row
from debrisgui.conjunction.approach import brackets, refine, sgp4_conjunction
from debrisgui.conjunction.events import same_pass
from debrisgui.conjunction.model import Conjunction
from debrisgui.numeric import norm
from debrisgui.orbits.constants import MU_M3_S2
from debrisgui.orbits.elements import Sgp4Orbit
from debrisgui.orbits.maneuvered import Maneuvered
from debrisgui.orbits.times import after
from debrisgui.orbits.trajectory import Trajectory
from debrisgui.planning.threat import Threat

_LEAST_REACH_SIGMAS = 6.0


def _radial_spread(threat: Threat, away_s: float) -> tuple[float, float]:
    """The most that the deviation of the two radii can be within `away_s` of TCA, and the summed eccentricity.

    From r = a(1 − e cos E): σ_r ≤ σ_a + a σ_e + a e σ_λ, and a σ_λ² more for the curve of the orbit.
    """
    pairs = threat.orbit_pairs(threat.satellite.state[None])
    elements, sigma = pairs.elements[0], norm(pairs.spread[0])
    size_m, eccentricity = (MU_M3_S2 / elements[:, 0] ** 2) ** (1 / 3), norm(elements[:, 1:3])
    longitude = sigma[:, 5] + sigma[:, 0] * away_s
    shares = 2 / 3 * sigma[:, 0] / elements[:, 0] + norm(sigma[:, 1:3]) + eccentricity * longitude + longitude**2
    return float(norm(size_m * shares)), float(eccentricity.sum())


def _other_passes(attempt: Attempt, place: int) -> Iterator[Conjunction]:
    """A row's debris at its other near passes during the run, as they would be with no new burns."""
    run, replay, index = attempt.run, attempt.replay, attempt.shown[place]
    anchored, threat, source = run.accounts[index].anchored, attempt.last.threats[index], run.rows[place].conjunction
    geometry = replay.steps[-1].sightings[place].planned
    sigmas = max(kappa(geometry, replay.risk_model, attempt.scenario.risk.limit), _LEAST_REACH_SIGMAS)
    reach_m, reach_s = sigmas * np.trace(geometry.covariance_rtn_m2) ** 0.5 + geometry.radius_m, threat.period_s / 4
    satellite: Trajectory = replay.flown
    debris: Trajectory = replay.encounters[place].debris
    own_set, other_set = source.primary.elements, source.secondary.elements
    if own_set and other_set:
        satellite = Maneuvered(Sgp4Orbit(own_set, replay.epoch), replay.flown, replay.coast)
        debris = Sgp4Orbit(other_set, replay.epoch)
    rows = (*run.rows, *run.resolved.not_covered)
    known_s = [
        run.resolved.timing.seconds(row.conjunction.tca) for row in rows if row.subject == source.secondary.label
    ]
    begin_s, end_s = max(replay.start_s, run.limits.earliest_s), replay.end_s
    for floor_m, low_s, high_s in brackets(satellite, debris, begin_s, end_s) if begin_s < end_s else ():
        if floor_m > reach_m or min(abs(low_s - each) for each in known_s) < reach_s:
            continue
        time_s, distance_m = refine(satellite, debris, low_s, high_s)
        if distance_m > reach_m or not begin_s + 1.0 < time_s < end_s - 1.0:
            continue
        sigma_m, eccentricity = _radial_spread(threat, abs(time_s - threat.tca_s))
        radial_m = abs(math.hypot(*satellite.position_m(time_s)) - math.hypot(*debris.position_m(time_s)))
        if radial_m - eccentricity * distance_m > sigmas * sigma_m + threat.radius_m:
            continue
        if own_set and other_set:
            yield sgp4_conjunction((own_set, other_set), after(replay.epoch, time_s), reach_s / 2)
        else:
            tca_s = refine(
                replay.coast, debris, max(time_s - reach_s / 2, begin_s), min(time_s + reach_s / 2, end_s)
            ).time_s
            found = conjunction_as_flown(run.builder.vehicle, anchored, threat, tca_s, anchored.included, carried=True)
            debris_then = found.secondary.but(density_error=None)  # which the message gives for its own TCA alone
            yield found.but(source=f"{source.source}, another pass", notes=(), secondary=debris_then)


def _calls_for_a_plan(row: Row, figures: Figures, scenario: Scenario) -> bool:
    """A message's other passes come from our own forces, whose error in an orbit rivals its covariance.

    Like any conjunction that was not chosen, they refute a plan only at `act`. Element sets give every pass as well
    as they give the planned one, so theirs are held to ε.
    """
    if figures.pc >= scenario.levels.act_pc:
        return True
    if not row.conjunction.secondary.elements or figures.risk <= scenario.risk.limit:
        return False
    worsened = figures.risk > WORSE * (row.assessment.risk(scenario.risk.model) or 0.0)
    return figures.pc > scenario.risk.limit or (worsened and figures.is_watched(scenario))


def repeat_passes(attempt: Attempt) -> Ruling:
    """A fast pass can come again half an orbit later. Each such pass above ε is planned for, or else named."""
    scenario, passes = attempt.scenario, list[Conjunction]()
    for place, index in enumerate(attempt.shown):
        if not attempt.last.threats[index].slow:
            passes += [new for new in _other_passes(attempt, place) if not any(same_pass(new, each) for each in passes)]
    rows = list(map(Row, passes, finish(assess_rows(passes, scenario))))
    rows = [row for row in rows if not blockers(row.assessment.findings)]
    refuting, findings, limit, timing = [], [], scenario.risk.limit, attempt.run.resolved.timing
    for row, figures in zip(rows, figures_after(attempt, rows), strict=True):
        needed = _calls_for_a_plan(row, figures, scenario)
        too_soon = timing.seconds(row.conjunction.tca) < timing.earliest_s + timing.orbit_s / 8
        if too_soon and needed and figures.pc >= min(scenario.levels.act_pc, limit):
            findings.append(
                risk_finding(
                    scenario, "too_soon_to_avoid", row.subject, severity="blocker", time=row.time, risk=figures.risk
                )
            )
        elif needed:
            refuting.append(row)
            findings.append(risk_finding(scenario, "repeat_pass", row.subject, time=row.time, risk=figures.risk))
        elif figures.risk > limit:
            severity = gravity(figures, scenario)
            findings.append(
                risk_finding(
                    scenario, "repeat_not_covered", row.subject, severity=severity, time=row.time, risk=figures.risk
                )
            )
    return covering(attempt, refuting, findings) if refuting else Ruling(findings)
