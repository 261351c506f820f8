"""Fly a plan's burns with precise forces, and see how far that moves each miss."""

from collections.abc import Sequence

import numpy as np

from debrisgui.assessment.state_propagation import flown_rows
from debrisgui.avoidance.replayed import state_at_tca, thrusts, vehicle_of
from debrisgui.common.errors import InputError
from debrisgui.common.numeric import Array, apply
from debrisgui.common.progress import Work
from debrisgui.common.record import as_tuples
from debrisgui.common.times import after, seconds_between
from debrisgui.domain.result import Geometry, PreciseReplay, Result, burn_arrays
from debrisgui.domain.settings import Burn
from debrisgui.orbits.dynamics import Dynamics, true_pole
from debrisgui.orbits.ephemeris.arcs import Arcs
from debrisgui.orbits.ephemeris.table import OrbitState
from debrisgui.orbits.frames import rtn_axes
from debrisgui.orbits.iers.leap_seconds import elapsed_s

_MARGIN_S = 1.0
_LEAST_SCALED = 1e-15  # a ratio of smaller figures means nothing


def _flight(initial: OrbitState, times_s: Array) -> Work[Array]:
    """The states at seconds from the state's epoch; NaN after re-entry."""
    times_s = elapsed_s(initial.epoch, times_s)
    rows = yield from flown_rows(initial, times_s.min() - _MARGIN_S, times_s.max() + _MARGIN_S)
    joined = np.ones(len(rows.times_s) - 1, bool)
    return Arcs(*rows, joined, Dynamics(pole=true_pole(initial.epoch.date()))).at(times_s)


def precise_start(result: Result) -> Work[OrbitState]:
    """The satellite just before its run, on the precise orbit that has it where its source does at the first TCA."""
    at_tca, replay = state_at_tca(result), result.replay
    start = min([after(replay.epoch, replay.start_s), *(each.start for each in result.burns)])
    start = after(start, -2 * _MARGIN_S)
    (state,) = yield from _flight(at_tca, np.array([seconds_between(at_tca.epoch, start)]))
    if not np.isfinite(state).all():
        raise InputError(f"With precise forces, {result.satellite.label} is not in orbit at the start of the run.")
    return at_tca.but(epoch=start, state_eme2000_m=as_tuples(state), covariance_rtn_m=None, burns=())


def _displacements_m(flown: Array, unburned: Array) -> Array:
    return apply(rtn_axes(unburned), (flown - unburned)[:, :3])


def _shifts_rtn_m(result: Result, times_s: Array) -> Work[Array]:
    """The new burns' displacement with precise forces, less that in the planner's own tracks."""
    replay, vehicle = result.replay, vehicle_of(result)
    flown = [each for each in result.burns if each.role == "flown"]
    earlier = vehicle.states(times_s, burn_arrays(flown, replay.epoch)) - vehicle.states(times_s)
    planned_m = _displacements_m(replay.flown.at(times_s), replay.coast.at(times_s) + earlier)
    if len(flown) == len(result.burns):
        return -planned_m
    start = yield from precise_start(result)

    def flight(burns: Sequence[Burn]) -> Work[Array]:
        return _flight(start.but(burns=thrusts(burns)), times_s + seconds_between(start.epoch, replay.epoch))

    shifts_m = _displacements_m((yield from flight(result.burns)), (yield from flight(flown))) - planned_m
    if not np.isfinite(shifts_m).all():
        raise InputError(f"With precise forces, {result.satellite.label} re-enters before the last TCA.")
    return np.asarray(shifts_m)


def shifted(geometry: Geometry, shift_rtn_m: Sequence[float]) -> Geometry:
    """The geometry with the satellite moved."""
    return geometry.but(miss_rtn_m=as_tuples(np.add(geometry.miss_rtn_m, shift_rtn_m)))


def precise_replay(result: Result) -> Work[PreciseReplay]:
    """Each pass's figure changes in the ratio that its shift changes the figure of its geometry."""
    model, name = result.scenario.risk_model, result.scenario.risk.model
    geometries = [each.after.geometry(name) for each in result.outcomes]
    times_s = [
        geometry.time_s if geometry else seconds_between(result.replay.epoch, each.after.conjunction.tca)
        for each, geometry in zip(result.outcomes, geometries, strict=True)
    ]
    shifts_m = yield from _shifts_rtn_m(result, np.array(times_s))
    risk = result.risk_after
    for outcome, geometry, shift_m in zip(result.outcomes, geometries, shifts_m.tolist(), strict=True):
        if geometry:
            was, now = (float(model.risk(each.form())[0]) for each in (geometry, shifted(geometry, shift_m)))
            planned = outcome.after.risk(name) or 0.0
            risk += (planned * now / was if min(planned, was) > _LEAST_SCALED else now) - planned
    return PreciseReplay(risk=min(max(risk, 0.0), 1.0), shifts_rtn_m=as_tuples(shifts_m))
