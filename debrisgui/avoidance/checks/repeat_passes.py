"""Check repeat approaches of the same object: two orbits that cross can meet again every half orbit."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from debrisgui.assessment.assessment import conjunction_with_burns, geometry_of
from debrisgui.assessment.safe_set import kappa
from debrisgui.assessment.table import assess_rows
from debrisgui.avoidance.attempt import Attempt
from debrisgui.avoidance.checks.coverage_checks import WORSE, Figures, covering, figures_after, severity_of
from debrisgui.avoidance.checks.report import CheckReport, risk_finding
from debrisgui.avoidance.near_passes import Bracket, node_brackets
from debrisgui.avoidance.resolve import Row
from debrisgui.common.numeric import norm
from debrisgui.common.progress import finish
from debrisgui.common.times import after
from debrisgui.conjunction.approach import Minimum, refine
from debrisgui.conjunction.model import Conjunction
from debrisgui.conjunction.searched import another_pass
from debrisgui.domain.case import Case
from debrisgui.domain.events import SAME_EVENT_S
from debrisgui.orbits.constants import MU_M3_S2
from debrisgui.orbits.ephemeris.sources import OrbitSource, trajectory_of
from debrisgui.orbits.maneuvered import Maneuvered
from debrisgui.orbits.track import Track
from debrisgui.orbits.trajectory import Trajectory
from debrisgui.uncertainty.orbit_pair import OrbitPairs

_LEAST_REACH_SIGMAS = 6.0


class _TemeTrack(Track):
    """A table of states in the frame of SGP4."""

    @property
    def frame(self) -> str:
        return "TEME"


class _Pair(NamedTuple):
    """The maneuvered satellite and one secondary, their bracketed approaches, and a function that refines one."""

    satellite: Trajectory
    secondary: Trajectory
    brackets: list[Bracket]
    refined: Callable[[float, float], Minimum]


def _pairs(attempt: Attempt, places: Sequence[int]) -> Iterator[_Pair]:
    """Yield the pair for each of these rows. Rows with the same orbit sources share one."""
    epoch, (coast, burned) = attempt.run.builder.epoch, attempt.tracks

    @cache
    def maneuvered(own: tuple[OrbitSource, ...]) -> Track:
        states = Maneuvered(trajectory_of(own, epoch), burned, coast).at(burned.times_s)
        return _TemeTrack(times_s=burned.times_s, states=states)

    @cache
    def by_sources(own: tuple[OrbitSource, ...], other: tuple[OrbitSource, ...]) -> _Pair:
        satellite, secondary = maneuvered(own), trajectory_of(other, epoch)
        near = node_brackets(satellite, secondary.at(satellite.times_s))
        return _Pair(satellite, secondary, near, cache(partial(refine, satellite, secondary)))

    for place in places:
        source = attempt.run.rows[place].conjunction
        if source.is_searched:
            yield by_sources(source.primary.sources, source.secondary.sources)
        else:
            secondary = attempt.replay.encounters[place].debris
            yield _Pair(burned, secondary, attempt.near_passes(place), partial(refine, burned, secondary))


def _radial_spread(pairs: OrbitPairs, away_s: float) -> tuple[float, float]:
    """Return a bound on the radial σ of the pair within `away_s` of TCA, and their summed eccentricity.

    From r = a(1 − e cos E): σ_r ≤ σ_a + a σ_e + a e σ_λ, and a σ_λ² more for the curve of the orbit.
    """
    elements, sigma = pairs.elements[0], norm(pairs.spread[0])
    size_m, eccentricity = (MU_M3_S2 / elements[:, 0] ** 2) ** (1 / 3), norm(elements[:, 1:3])
    longitude = sigma[:, 5] + sigma[:, 0] * away_s
    shares = 2 / 3 * sigma[:, 0] / elements[:, 0] + norm(sigma[:, 1:3]) + eccentricity * longitude + longitude**2
    return float(norm(size_m * shares)), float(eccentricity.sum())


def _other_passes(
    attempt: Attempt, place: int, pair: _Pair, known_s: list[float], found_s: list[float]
) -> Iterator[Conjunction]:
    """Yield the other close approaches of a row's secondary during the run, as they would be with no new burns.

    `known_s` are the TCAs of that object's rows. `found_s` holds its other TCAs so far, and gains the new ones.
    """
    run, index, (coast, _) = attempt.run, attempt.riskiest[place], attempt.tracks
    anchored, threat, source = run.accounts[index].anchored, attempt.last.threats[index], run.rows[place].conjunction
    geometry, risk = geometry_of(threat, attempt.last.points[index]), attempt.case.risk
    sigmas = max(kappa(geometry, risk.model, risk.limit), _LEAST_REACH_SIGMAS)
    reach_m, reach_s = sigmas * np.trace(geometry.covariance_rtn_m2) ** 0.5 + geometry.radius_m, threat.period_s / 4
    satellite, secondary = pair[:2]
    begin_s, end_s = max(coast.span_s[0], run.limits.earliest_s), coast.span_s[1]
    orbits = cache(lambda: threat.orbit_pairs(threat.satellite.state[None]))
    for floor_m, low_s, high_s in pair.brackets:
        if floor_m > reach_m:
            break
        if min(abs(low_s - known_tca_s) for known_tca_s in known_s) < reach_s or any(
            abs(low_s - found_tca_s) < SAME_EVENT_S for found_tca_s in found_s
        ):
            continue
        time_s, distance_m = pair.refined(low_s, high_s)
        if distance_m > reach_m or not begin_s + 1.0 < time_s < end_s - 1.0:
            continue
        sigma_m, eccentricity = _radial_spread(orbits(), abs(time_s - threat.tca_s))
        radial_m = abs(math.hypot(*satellite.position_m(time_s)) - math.hypot(*secondary.position_m(time_s)))
        if radial_m - eccentricity * distance_m > sigmas * sigma_m + threat.radius_m:
            continue
        found_s.append(time_s)
        if source.is_searched:
            yield another_pass(source, after(run.builder.epoch, time_s), reach_s / 2)
        else:
            tca_s = refine(
                coast, secondary, max(time_s - reach_s / 2, begin_s), min(time_s + reach_s / 2, end_s)
            ).time_s
            found = conjunction_with_burns(
                run.builder.vehicle, anchored, threat, tca_s, anchored.included, carried=True
            )
            secondary_then = found.secondary.but(density_error=None)  # the CDM gives it for its own TCA only
            yield found.but(source=f"{source.source}, another pass", notes=(), secondary=secondary_then)


def _all_other_passes(attempt: Attempt) -> list[Conjunction]:
    run, passes = attempt.run, list[Conjunction]()
    known_s: dict[str, list[float]] = defaultdict(list)
    found_s: dict[str, list[float]] = defaultdict(list)
    for row in (*run.rows, *run.resolved.not_covered):
        known_s[row.subject].append(run.resolved.timing.seconds(row.conjunction.tca))
    fast = [place for place, index in enumerate(attempt.riskiest) if not attempt.last.threats[index].slow]
    for place, pair in zip(fast, _pairs(attempt, fast), strict=True):
        subject = run.rows[place].subject
        passes += _other_passes(attempt, place, pair, known_s[subject], found_s[subject])
    return passes


def _calls_for_a_plan(row: Row, figures: Figures, case: Case) -> bool:
    """Whether a repeat approach must become a target.

    One propagated from a CDM fails a plan only at `act`, like any unchosen conjunction, because our force error over
    an orbit is as large as the CDM's covariance. One found by screening is as accurate as the target, so is held to ε.
    """
    if figures.pc >= case.levels.act_pc:
        return True
    if not row.conjunction.is_searched or figures.risk <= case.risk.limit:
        return False
    worsened = figures.risk > WORSE * (row.assessment.risk(case.risk.model) or 0.0)
    return figures.pc > case.risk.limit or (worsened and figures.is_watched(case))


def repeat_passes(attempt: Attempt) -> CheckReport:
    """Check the repeat approaches of fast encounters. Each one above ε is planned for, or else reported."""
    case, passes = attempt.case, _all_other_passes(attempt)
    rows = list(map(Row, passes, finish(assess_rows(passes, case))))
    rows = [row for row in rows if row.assessment.is_usable]
    failing, findings, limit, timing = [], [], case.risk.limit, attempt.run.resolved.timing
    is_too_soon = False
    for row, figures in zip(rows, figures_after(attempt, rows), strict=True):
        needed = _calls_for_a_plan(row, figures, case)
        too_soon = timing.seconds(row.conjunction.tca) < timing.earliest_s + timing.orbit_s / 8
        if too_soon and needed and figures.pc >= min(case.levels.act_pc, limit):
            is_too_soon = True
            findings.append(
                risk_finding(
                    case, "too_soon_to_avoid", row.subject, severity="blocker", time=row.time, risk=figures.risk
                )
            )
        elif needed:
            failing.append(row)
            findings.append(risk_finding(case, "repeat_pass", row.subject, time=row.time, risk=figures.risk))
        elif figures.risk > limit:
            severity = severity_of(figures, case)
            findings.append(
                risk_finding(
                    case, "repeat_not_covered", row.subject, severity=severity, time=row.time, risk=figures.risk
                )
            )
    report = covering(attempt, failing, findings) if failing else CheckReport(findings)
    return report._replace(is_too_soon=is_too_soon)
