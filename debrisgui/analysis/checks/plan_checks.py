"""Second opinions on a plan that meets its constraint. Each one that objects amends the run, or overturns it."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from debrisgui.analysis import units
from debrisgui.analysis.plan.recorder import least_distance
from debrisgui.analysis.plan.setup import Amendments, Run
from debrisgui.analysis.result import Result, burn_arrays
from debrisgui.errors import InputError
from debrisgui.numeric import norm
from debrisgui.orbits.constants import EARTH_RADIUS_M
from debrisgui.orbits.times import after, format_utc
from debrisgui.planning.constraint_points import EncounterEvaluator, total_risk
from debrisgui.uncertainty.linear import Linear
from debrisgui.uncertainty.protocol import Propagator
from debrisgui.uncertainty.unscented import Unscented

_LOWEST_ALTITUDE_M = 100e3
# The unscented transform overstates a curved spread, so only a clear excess counts against a linear plan.
_MOST_CURVED_EXCESS = 3.0


class Objection(NamedTuple):
    """`risk` is the figure that speaks against the plan; `remedy` is what to try next, if anything."""

    text: str
    risk: float
    remedy: Amendments | None = None


def risk_by(propagator: Propagator, run: Run, result: Result) -> float:
    evaluator, burns = (
        EncounterEvaluator(run.mpc.evaluator.vehicle, propagator),
        burn_arrays(result.burns, result.replay.epoch),
    )
    try:
        return total_risk(run.mpc.model, evaluator.constraint_points(run.mpc.threats_at(np.inf), burns))
    except InputError:
        return 1.0


def _tightened(run: Run, result: Result, risk: float, margin: float) -> Amendments:
    aim = min(result.risk_after * result.scenario.risk.limit / risk, run.mpc.epsilon)
    return replace(run.amendments, aim=max(margin * aim, 1e-30))


def _reentry(run: Run, result: Result) -> Objection | None:
    flown_m, coast_m = (norm(track.states[:, :3]).min() for track in (result.replay.flown, result.replay.coast))
    if flown_m < min(EARTH_RADIUS_M + _LOWEST_ALTITUDE_M, coast_m - 1e3):
        return Objection("The burns take the satellite into the atmosphere during the run.", 1.0)
    return None


def _hit_on_another_pass(run: Run, result: Result) -> Objection | None:
    for index, (encounter, anchored) in enumerate(zip(result.replay.encounters, run.anchored, strict=True)):
        distance_m, time_s = least_distance(result.replay.flown, encounter.debris)
        away_s = abs(time_s - encounter.tca_s)
        if distance_m < anchored.threat.radius_m and away_s > max(encounter.half_pass_s, run.builder.period_s / 4):
            moment = format_utc(after(result.replay.epoch, time_s), 0)
            wider = replace(
                run.amendments, watch_s={**run.amendments.watch_s, index: away_s + run.builder.period_s / 4}
            )
            text = f"{encounter.label} comes within the hard-body radius on another pass, at {moment}."
            return Objection(text, 1.0, wider if anchored.threat.slow else None)
    return None


def _whole_slow_pass(run: Run, result: Result) -> Objection | None:
    """A slow pass's Pc builds up over many instants, so each instant may have to be held to less than ε."""
    pc = sum(each.after.nonlinear.value for each in result.outcomes if each.after.along_pass and each.after.nonlinear)
    if pc <= result.scenario.risk.limit:
        return None
    text = f"Over the whole slow pass the nonlinear Pc is {units.probability(pc)}, above ε."
    return Objection(text, pc, _tightened(run, result, pc, 0.7))


def _curvature(run: Run, result: Result) -> Objection | None:
    """A linear covariance stays put while a long drift turns the pass, and a solver will exploit the gap."""
    scenario = result.scenario
    if scenario.uncertainty.propagator != "linear" or scenario.risk.model == "gaussian" or not result.burns:
        return None
    if run.amendments.curved:  # the plan must still hold for the propagator that was asked for
        risk = risk_by(Linear(), run, result)
        text = f"With the linear propagator the bound is {units.probability(risk)}, above ε."
        return Objection(text, risk, _tightened(run, result, risk, 0.98)) if risk > scenario.risk.limit else None
    risk = risk_by(Unscented(), run, result)
    if risk <= _MOST_CURVED_EXCESS * scenario.risk.limit:
        return None
    text = (
        "The linear propagator misses the orbits' curvature: with the unscented one the bound is "
        f"{units.probability(risk)}."
    )
    return Objection(text, risk, replace(run.amendments, curved=True))


_CHECKS: tuple[Callable[[Run, Result], Objection | None], ...] = (
    _reentry,
    _hit_on_another_pass,
    _whole_slow_pass,
    _curvature,
)


def first_objection(run: Run, result: Result) -> Objection | None:
    return next(filter(None, (check(run, result) for check in _CHECKS)), None)
