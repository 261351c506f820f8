"""Verify's checks: sample each target's Pc along the curved orbits, and propagate the burns with precise forces."""

import math
from collections.abc import Sequence

import numpy as np

from debrisgui.assessment.probability import with_nonlinear_pc
from debrisgui.avoidance.checks.report import risk_finding
from debrisgui.avoidance.drag import MARGIN_S, cd_area_over_mass_m2_kg, precise_states, turned_states
from debrisgui.avoidance.fixed_burns import without_proposed_changes
from debrisgui.avoidance.replayed import state_at_tca, thrusts, vehicle_of
from debrisgui.avoidance.setup import SolverOverrides
from debrisgui.common.errors import InputError
from debrisgui.common.numeric import Array, apply
from debrisgui.common.progress import Progress, Work, as_part
from debrisgui.common.record import as_tuples
from debrisgui.common.times import after, seconds_between
from debrisgui.domain.attitude import spans_of
from debrisgui.domain.burn import Burn, burn_arrays, distinct_burns
from debrisgui.domain.evaluation import check_result
from debrisgui.domain.figures import Geometry, NonlinearPc
from debrisgui.domain.findings import finding
from debrisgui.domain.history import new_burns
from debrisgui.domain.plan import Plan, PreciseReplay, Verification
from debrisgui.orbits.ephemeris.table import OrbitState
from debrisgui.orbits.frames import rtn_axes

_PC_MARGIN = 1.02  # a valid 2D Pc and a sampled one agree no better than this
_REPLAY_MARGIN = 1.01  # above 300 km, precise forces move a plan's bound by less
_MOST_REMAKES, _LEAST_AIM_SHARE = 2, 0.1
_LEAST_SCALED = 1e-15  # a ratio of smaller figures means nothing


def precise_start(plan: Plan) -> Work[OrbitState]:
    """Return the satellite's state just before the run, propagated with precise forces from the first TCA."""
    at_tca, replay = state_at_tca(plan), plan.replay
    if plan.case.spacecraft.steers_by_drag:
        at_tca = at_tca.but(cd_area_over_mass_m2_kg=cd_area_over_mass_m2_kg(plan.case.spacecraft))
    start = min([after(replay.epoch, replay.start_s), *(burn.start for burn in plan.burns)])
    start = after(start, -2 * MARGIN_S)
    (state,) = yield from precise_states(at_tca, np.array([seconds_between(at_tca.epoch, start)]))
    if not np.isfinite(state).all():
        raise InputError(f"With precise forces, {plan.satellite.label} is not in orbit at the start of the run.")
    return at_tca.but(epoch=start, state_eme2000_m=as_tuples(state), covariance_rtn_m=None, burns=())


def _displacements_m(maneuvered: Array, unburned: Array) -> Array:
    return apply(rtn_axes(unburned), (maneuvered - unburned)[:, :3])


def _shifts_rtn_m(plan: Plan, times_s: Array) -> Work[Array]:
    """Return the new burns' displacement with precise forces, minus that with the planner's."""
    replay, vehicle = plan.replay, vehicle_of(plan)
    fixed = without_proposed_changes(plan.case.maneuvers, [burn for burn in plan.burns if burn.role == "flown"])
    earlier = vehicle.states(times_s, burn_arrays(fixed, replay.epoch)) - vehicle.states(times_s)
    planned_m = _displacements_m(replay.flown.at(times_s), replay.coast.at(times_s) + earlier)
    if fixed == list(plan.burns):
        return -planned_m
    start, spans = (yield from precise_start(plan)), spans_of(new_burns([plan]))

    def states_with(burns: Sequence[Burn]) -> Work[Array]:
        return precise_states(start.but(burns=thrusts(burns)), times_s + seconds_between(start.epoch, replay.epoch))

    if spans and plan.case.spacecraft.steers_by_drag:
        start = start.but(burns=thrusts(distinct_burns(plan.burns, but=spans)))
        from_start_s = times_s + seconds_between(start.epoch, replay.epoch)
        maneuvered = yield from turned_states(start, plan.case.spacecraft, spans, from_start_s)
    else:
        maneuvered = yield from states_with(plan.burns)
    shifts_m = _displacements_m(maneuvered, (yield from states_with(fixed))) - planned_m
    if not np.isfinite(shifts_m).all():
        raise InputError(f"With precise forces, {plan.satellite.label} re-enters before the last TCA.")
    return np.asarray(shifts_m)


def shifted(geometry: Geometry, shift_rtn_m: Sequence[float]) -> Geometry:
    """Return the geometry with the satellite displaced."""
    return geometry.but(miss_rtn_m=as_tuples(np.add(geometry.miss_rtn_m, shift_rtn_m)))


def precise_replay(plan: Plan) -> Work[PreciseReplay]:
    """Estimate the risk with precise forces: scale each target's by the ratio that its shift causes in its geometry."""
    model, name = plan.case.risk_model, plan.case.risk.model
    geometries = [target.after.geometry(name) for target in plan.evaluation.targets]
    times_s = [
        geometry.time_s if geometry else seconds_between(plan.replay.epoch, target.after.conjunction.tca)
        for target, geometry in zip(plan.evaluation.targets, geometries, strict=True)
    ]
    shifts_m = yield from _shifts_rtn_m(plan, np.array(times_s))
    risk = plan.risk_after
    for outcome, geometry, shift_m in zip(plan.evaluation.targets, geometries, shifts_m.tolist(), strict=True):
        if geometry:
            was, now = (float(model.risk(version.form())[0]) for version in (geometry, shifted(geometry, shift_m)))
            planned = outcome.after.risk(name) or 0.0
            risk += (planned * now / was if min(planned, was) > _LEAST_SCALED else now) - planned
    return PreciseReplay(risk=min(max(risk, 0.0), 1.0), shifts_rtn_m=as_tuples(shifts_m))


def summed_nonlinear_pc(plan: Plan) -> NonlinearPc:
    """Add up the nonlinear Pcs of a plan's targets, once `verified_pc` has sampled them."""
    pcs = [outcome.after.nonlinear for outcome in plan.evaluation.targets if outcome.after.nonlinear]
    return pcs[0].but(value=sum(pc.value for pc in pcs), standard_error=math.hypot(*(pc.standard_error for pc in pcs)))


def verified_pc(plan: Plan, overrides: SolverOverrides) -> Work[tuple[Plan, SolverOverrides | None]]:
    """Check that the nonlinear Pc is within ε, even for targets whose 2D Pc is valid."""
    targets, sampled, had_failed = plan.evaluation.targets, [], plan.evaluation.has_failed
    for number, outcome in enumerate(targets):
        yield Progress(number / len(targets) / 2, "Working out the nonlinear Pc after the plan")
        after_burns = (
            outcome.after if outcome.after.nonlinear else with_nonlinear_pc(outcome.after, plan.case.controller.seed)
        )
        sampled.append(outcome.but(after=after_burns))
    plan = plan.but(evaluation=plan.evaluation.but(targets=tuple(sampled)))
    risk = summed_nonlinear_pc(plan).value
    # A plan that was made with every Pc sampled has been held to this already, with each event counted once.
    if overrides.sampled or risk <= _PC_MARGIN * plan.case.risk.limit:
        return plan.with_results([check_result("verified_pc")]), None
    remedy = None if had_failed else SolverOverrides(sampled=True)
    return plan.with_results([check_result("verified_pc", [finding("sampled_pc", risk=risk)])]), remedy


def precise_forces(plan: Plan, overrides: SolverOverrides) -> Work[tuple[Plan, SolverOverrides | None]]:
    """Check that the plan stays within ε when its burns are propagated with precise forces."""
    case, limit, precise, findings, remedy = plan.case, plan.case.risk.limit, None, [], None
    try:
        precise = yield from as_part(precise_replay(plan), 0, 2, "Propagating the plan with precise forces")
    except InputError as error:
        findings = [finding("no_precise_replay", cause=str(error))]
    if precise and precise.risk > _REPLAY_MARGIN * max(limit, plan.risk_after):
        findings = [risk_finding(case, "precise_forces_refute", risk=precise.risk)]
        if overrides.remakes < _MOST_REMAKES and not (case.maneuver.given or plan.evaluation.has_failed):
            note = risk_finding(case, "replanned_for_precise_forces", risk=precise.risk)
            aim = plan.risk_after * max(limit / precise.risk, _LEAST_AIM_SHARE)
            remedy = SolverOverrides(aim, sampled=overrides.sampled, remakes=overrides.remakes + 1, notes=(note,))
    plan = plan.but(verification=Verification(trials=(), nonlinear=summed_nonlinear_pc(plan), precise=precise))
    return plan.with_results([check_result("precise_forces", findings, has_run=precise is not None)]), remedy
