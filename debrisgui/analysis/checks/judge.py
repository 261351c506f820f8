"""Judge a finished run, and gather everything that qualifies the verdict."""

from collections.abc import Iterator, Sequence
from typing import Literal

import numpy as np

from debrisgui import __version__
from debrisgui.analysis import units
from debrisgui.analysis.assess.assessment import assess_points
from debrisgui.analysis.assess.probability import with_nonlinear_pc
from debrisgui.analysis.assess.safe_set import kappa
from debrisgui.analysis.checks.plan_checks import risk_by
from debrisgui.analysis.plan.recorder import least_distance
from debrisgui.analysis.plan.setup import Run
from debrisgui.analysis.result import Outcome, Replay, Result, burn_arrays
from debrisgui.numeric import norm
from debrisgui.orbits.burns import NO_BURNS
from debrisgui.orbits.constants import EARTH_RADIUS_M
from debrisgui.orbits.kepler import perigee_radius_m
from debrisgui.orbits.times import after, format_utc
from debrisgui.planning.constraint_points import total_risk
from debrisgui.planning.convex.orbit_return import orbit_error_m
from debrisgui.planning.mpc import Step
from debrisgui.uncertainty.unscented import Unscented

_MOST_CURVED_EXCESS = 1.25
_PC_MARGIN = 1.02  # the nonlinear Pc is itself an estimate
_REENTRY_ALTITUDE_M = 150e3


def judge(run: Run, steps: Sequence[Step], replay: Replay) -> Result:
    """The verdict is the constraint after the last control, on the latest estimate and the burns as printed."""
    builder, mpc, last = run.builder, run.mpc, steps[-1]
    burns = last.flown + last.planned
    before = mpc.evaluator.constraint_points([anchored.threat for anchored in run.anchored], NO_BURNS)
    outcomes = tuple(
        Outcome(
            before=assess_points(builder, anchored, anchored.threat, points_before, NO_BURNS),
            after=assess_points(builder, anchored, threat, points_after, burns),
        )
        for anchored, threat, points_before, points_after in zip(
            run.anchored, last.threats, before, last.points, strict=True
        )
    )
    # Where the constraint may not speak for the whole pass, the nonlinear Pc is a second opinion.
    gaussian, seed = builder.scenario.risk.model == "gaussian", builder.scenario.controller.seed
    outcomes = tuple(
        each.but(after=with_nonlinear_pc(each.after, seed))
        if each.after.along_pass or (gaussian and not each.after.pc_2d_valid)
        else each
        for each in outcomes
    )
    risk = total_risk(mpc.model, last.points)
    status: Literal["safe", "no_action", "infeasible"] = "infeasible"
    if risk <= builder.scenario.risk.limit:
        status = "safe" if len(burns) else "no_action"
    closest = [least_distance(replay.flown, each.truth or each.debris) for each in replay.encounters]
    warnings = [text for outcome in outcomes for text in outcome.after.warnings]
    if len(burns) and not builder.scenario.maneuver.given and (missed := sum(not step.feasible for step in steps[:-1])):
        warnings.append(
            f"At {missed} of the {len(steps)} control steps no plan met the limit; the least risky was flown."
        )
    cautions = [text for outcome in outcomes for text in outcome.after.cautions]
    result = Result(
        scenario=builder.scenario,
        status=status,
        risk_before=total_risk(mpc.model, before),
        risk_after=risk,
        min_distance_m=min(closest)[0],
        outcomes=outcomes,
        replay=replay,
        cautions=tuple(dict.fromkeys([*cautions, *_flight_cautions(run, replay, outcomes, closest)])),
        warnings=tuple(dict.fromkeys([*_burn_warnings(run, replay), *warnings])),
        assumptions=tuple(_assumptions(run)),
        version=__version__,
    )
    pcs = (
        each.after.nonlinear.value if each.after.nonlinear else points.risk(mpc.model)
        for each, points in zip(outcomes, last.points, strict=True)
    )
    return result.but(
        cautions=(*nonlinear_caution(result, sum(pcs)), *_curvature_caution(run, result), *result.cautions)
    )


def _curvature_caution(run: Run, result: Result) -> Iterator[str]:
    """An excess too small to be an objection, or one that no burn brought about."""
    risk = result.scenario.risk
    linear = result.scenario.uncertainty.propagator == "linear" and not run.amendments.curved
    if linear and risk.model != "gaussian" and result.status != "infeasible":
        curved = risk_by(Unscented(), run, result)
        if curved > _MOST_CURVED_EXCESS * risk.limit:
            yield (
                "With the unscented propagator, which follows the orbits' curvature, the bound is "
                f"{units.probability(curved)}."
            )


def nonlinear_caution(result: Result, pc: float) -> list[str]:
    """A caution if the Pc along curved orbits is above the limit that a Gaussian plan was made for."""
    risk = result.scenario.risk
    if risk.model != "gaussian" or result.status == "infeasible" or pc <= _PC_MARGIN * risk.limit:
        return []
    return [
        f"The nonlinear Pc is {pc:.1e}, which exceeds ε = {risk.limit:g}: the 2D Pc understates the risk here. "
        "Plan with the moment model, or with a smaller ε."
    ]


def _burn_warnings(run: Run, replay: Replay) -> Iterator[str]:
    maneuver, new = run.builder.scenario.maneuver, [burn for burn in replay.burns if burn.role != "flown"]
    sources = [each.conjunction for each in run.anchored]
    known = [each.secondary.elements.epoch if each.secondary.elements else each.created for each in sources]
    latest = max(filter(None, known), default=None)
    if (
        new
        and latest
        and new[0].start < latest < sources[-1].tca
        and run.builder.scenario.uncertainty.tracking == "none"
    ):
        yield (
            f"The first burn comes before the data that it rests on ({format_utc(latest, 0)}); set maneuver.now "
            "to prevent that."
        )
    if run.amendments.curved:
        yield (
            "The linear propagator misses the orbits' curvature here, so these figures are the unscented one's. "
            "A safe plan holds for both."
        )
    if run.builder.scenario.risk.model != "gaussian" and replay.epsilon < 1e-4:
        yield "An ε this small suits the gaussian model. For a bound it means 100σ or more; 0.01 is usual."
    if maneuver.flown:
        how = (
            "already included in the files' states"
            if maneuver.flown_in_source
            else "added to the files' states, which must not include them"
        )
        yield f"The flown burns are taken as {how}."
    if maneuver.return_to_orbit and replay.burns:
        burns, vehicle = burn_arrays(replay.burns, replay.epoch), run.mpc.evaluator.vehicle
        left_m, made_m = (
            np.abs(orbit_error_m(vehicle, each, replay.end_s)[0]).max()
            for each in (burns, burns[burns.start_s < run.anchored[-1].threat.tca_s])
        )
        drift_m = float(norm((replay.flown.states[-1] - replay.coast.states[-1])[:3]))
        how = (
            "restore the orbit to within"
            if left_m < 0.05 * made_m
            else "cannot restore the orbit within the limits: it is still off by"
        )
        yield (
            f"The return burns {how} {units.length(left_m, 2)}. The satellite ends {units.length(drift_m, 2)} "
            "from its original place on it."
        )


def _flight_cautions(
    run: Run, replay: Replay, outcomes: Sequence[Outcome], closest: Sequence[tuple[float, float]]
) -> Iterator[str]:
    avoiding = burn_arrays(tuple(burn for burn in replay.burns if burn.role == "avoid"), replay.epoch)
    if broken := run.limits.broken_by(run.builder.given if run.builder.scenario.maneuver.given else avoiding):
        yield f"These burns break the spacecraft's limits: {', '.join(broken)}."
    perigee_m, before_m = (
        perigee_radius_m(track.states[-1]) - EARTH_RADIUS_M for track in (replay.flown, replay.coast)
    )
    if perigee_m < min(_REENTRY_ALTITUDE_M, before_m - 1e3):
        where = f"to {perigee_m / 1e3:.0f} km" if perigee_m > 0 else "into the Earth"
        yield f"These burns lower perigee {where}: the satellite would re-enter unless it burns again."
    for encounter, outcome, (distance_m, time_s) in zip(replay.encounters, outcomes, closest, strict=True):
        moment = format_utc(after(replay.epoch, time_s), 0)
        assert outcome.after.governing
        geometry = outcome.after.governing.geometry
        reach_m = (
            kappa(geometry, replay.risk_model, replay.epsilon) * np.trace(geometry.covariance_rtn_m2) ** 0.5
            + geometry.radius_m
        )
        if not kappa(geometry, replay.risk_model, replay.epsilon):
            yield (
                f"No miss of {encounter.label}, not even a direct hit, could exceed this ε: it is too lax, or the "
                "Pc is diluted."
            )
        if distance_m < geometry.radius_m:
            which = "simulated true" if encounter.truth else "mean"
            yield f"The {which} position of {encounter.label} comes within the hard-body radius at {moment}."
        elif (
            abs(time_s - encounter.tca_s) > max(encounter.half_pass_s, run.builder.period_s / 4)
            and distance_m < reach_m
        ):
            unmoved_m = least_distance(
                replay.coast, encounter.truth or encounter.debris, time_s, run.builder.period_s / 4
            )[0]
            yield (
                f"{encounter.label} comes nearer on another pass, {units.length(distance_m)} at {moment}"
                f"{f' ({units.length(unmoved_m)} without the burns)' * bool(replay.burns)}, "
                "which this plan does not cover."
            )


def _assumptions(run: Run) -> Iterator[str]:
    scenario = run.builder.scenario
    uncertainty, forces = scenario.uncertainty, scenario.forces
    yield f"The {scenario.risk.model} limit holds for {run.mpc.model.holds_for}."
    yield f"The mean and covariance are taken as right; they come from the {uncertainty.propagator} propagator."
    if uncertainty.covariance == "fix" or uncertainty.tracking == "fixes":
        yield (
            f"Tracking is simulated, with an assumed covariance of {uncertainty.fix_sigma_m:g} m and "
            f"{uncertainty.fix_sigma_m_s:g} m/s (1σ) on each axis."
        )
    if not uncertainty.satellite_covariance:
        yield "The satellite's own position is taken as exact."
    names = ["two-body gravity", *["J2"] * forces.j2, *["drag"] * forces.drag]
    yield f"Forces: {', '.join(names)}. The two objects' errors are independent."
    if not (scenario.spacecraft.magnitude_error_percent or scenario.spacecraft.pointing_error_deg):
        yield "Burns are flown exactly as listed."
    yield "Only the listed conjunctions are covered."
    if any(anchored.conjunction.secondary.elements for anchored in run.anchored):
        yield "Results from element sets are for analysis, not for flight decisions."
