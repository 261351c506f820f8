"""The burns after the last encounter: back to the original orbit or place, or just to keep the limits on the orbit."""

from collections.abc import Generator
from dataclasses import replace
from itertools import islice
from typing import Literal, NamedTuple

import numpy as np

from debrisgui.common.numeric import Array, norm, unit
from debrisgui.orbits.burns import NO_BURNS, Burns
from debrisgui.orbits.constants import MU_M3_S2
from debrisgui.orbits.frames import rtn_axes
from debrisgui.orbits.kepler import period_s, semi_major_axis_m
from debrisgui.planning.convex.burn_list import BurnListBuilder
from debrisgui.planning.convex.cone import Cuts, solve_cone, used
from debrisgui.planning.convex.room import LimitHeadroom
from debrisgui.planning.cost import Cost
from debrisgui.planning.limits import Limits
from debrisgui.planning.orbit_limits import OrbitLimits
from debrisgui.planning.vehicle import BurnSensitivity, Vehicle

Goal = Literal["limits", "orbit", "place"]
"""What a return is for. Each includes those before it."""

_SLOTS_PER_ORBIT = 48  # in which a return burn may fall
_MOST_SLOTS = 4000
_TOLERANCE = 0.002  # of the avoidance burns' own change to the orbit
_PLACE_TOLERANCE = 1e-4  # of their drift, and of their change to the orbit for its size, which would start another
_MOST_ROUNDINGS = 200  # to whole steps, that are tried against the limits on the orbit
_MOST_RETIMED = 4  # of those that keep them
_DAMPINGS = (1.0, 1e2, 1e4, 1.0, 1e3, 1e5)  # of the least-squares steps by which the burns are moved
_PLACE_WEIGHTS = (0.25, 0.05)  # steps cannot meet the tight tolerances of a place, so those must not outweigh the rest
_ROUNDS = 4  # of correcting the linear solution against the propagated orbit


class OrbitError(NamedTuple):
    """How an orbit differs from the unmaneuvered one, and the derivatives of that by the state.

    `shape_m` holds wherever on the orbit the satellite is: the radial, cross-track and three velocity errors, the
    last as metres per radian of orbit. `place_m` is how far it is ahead, and how much larger its semi-major axis is.
    """

    shape_m: Array
    shape_slopes: Array
    place_m: Array
    place_slopes: Array


def orbit_error(vehicle: Vehicle, burns: Burns, time_s: float, kept: Burns = NO_BURNS) -> OrbitError:
    """The error that burns leave at a time, from the trajectory with only those of them that are `kept`."""
    flown, coast = (vehicle.states(np.array([time_s]), some)[0] for some in (burns, kept))
    ahead_s = 0.0
    for _ in range(4):
        step_s = float((flown - coast)[:3] @ coast[3:] / (coast[3:] @ coast[3:]))
        coast, ahead_s = vehicle.dynamics.state_at(coast, 0.0, step_s), ahead_s + step_s
    flow = vehicle.dynamics.state_at(coast, 0.0, 0.5) - vehicle.dynamics.state_at(coast, 0.0, -0.5)
    across = np.eye(6) - flow[:, None] @ np.append(coast[3:], np.zeros(3))[None] / (coast[3:] @ coast[3:])
    resolve = np.kron(np.diag([1.0, period_s(coast) / (2 * np.pi)]), rtn_axes(coast))[[0, 2, 3, 4, 5]]
    # δa = (2a²/μ) δE, and δE = v·δv − g·δr.
    by_size = 2 * semi_major_axis_m(coast) ** 2 / MU_M3_S2 * np.append(-flow[3:], coast[3:])
    return OrbitError(
        resolve @ (flown - coast),
        resolve @ across,
        np.array([ahead_s * norm(coast[3:]), by_size @ (flown - coast)]),
        np.array([np.append(unit(coast[3:]), np.zeros(3)), by_size @ across]),
    )


def _misfits(error: OrbitError, made: OrbitError, goal: Goal, along_track_only: bool) -> tuple[Array, Array]:
    """The errors that a goal sets to zero, and their slopes, in tolerances. The avoidance alone leaves `made`."""
    rows = [0, 2, 3] if along_track_only else [0, 1, 2, 3, 4]
    if goal == "limits":
        rows = []
    made_m = np.abs(made.shape_m).max()
    misfits, slopes = error.shape_m[rows] / (_TOLERANCE * made_m), error.shape_slopes[rows] / (_TOLERANCE * made_m)
    if goal != "place":
        return misfits, slopes
    tolerances_m = _PLACE_TOLERANCE * np.array([max(abs(made.place_m[0]), made_m), made_m])
    return np.append(misfits, error.place_m / tolerances_m), np.vstack(
        [slopes, error.place_slopes / tolerances_m[:, None]]
    )


def return_burns(
    vehicle: Vehicle, flown: Burns, limits: Limits, goal: Goal, orbit_limits: OrbitLimits | None, kept: Burns = NO_BURNS
) -> Generator[None, None, Burns]:
    """The cheapest return within `limits` and `orbit_limits`, or as near as they allow.

    Those of the `flown` burns that are `kept`, such as routine ones, are not undone: the return is to their orbit.
    """
    if len(kept) == len(flown):
        if not (orbit_limits and orbit_limits.breach(flown)):
            return NO_BURNS
        goal = "limits"
    if limits.direction * (flown.dv_rtn_m_s[:, 1].sum() - kept.dv_rtn_m_s[:, 1].sum()) > 0:
        return NO_BURNS  # more thrust the same way undoes nothing
    orbit_s, end_s = period_s(vehicle.state), limits.latest_s + 1.0
    grid_s = max(orbit_s / _SLOTS_PER_ORBIT, (limits.latest_s - limits.earliest_s) / _MOST_SLOTS)
    cost, slots = Cost("fuel", orbit_s), limits.slots(np.arange(limits.earliest_s, limits.latest_s, grid_s))
    if not len(slots) or limits.max_burns == 0:
        return NO_BURNS
    made = orbit_error(vehicle, flown, end_s, kept)
    if limits.has_duty_cycle:  # a train ends where on the orbit it began, and is judged there, where `made` is least
        made = made._replace(shape_m=made.shape_m / 4)

    def builder(base: Burns) -> BurnListBuilder:
        error = orbit_error(vehicle, flown + base, end_s, kept)
        misfits, slopes = _misfits(error, made, goal, not limits.axes.all())
        sensitivity = BurnSensitivity(vehicle, flown + base, np.array([end_s]))

        def gains(burns: Burns) -> Array:
            one_way = (slopes @ sensitivity.of(burns)[0]).swapaxes(0, 1)
            return np.concatenate([one_way, -one_way])

        constant = np.append(misfits, -misfits) - np.einsum("gkj,kj->g", gains(base), base.dv_rtn_m_s)
        room = LimitHeadroom(orbit_limits, flown, base) if orbit_limits else None
        cuts = Cuts(gains, constant, -np.ones(len(constant)), room=room)
        return BurnListBuilder(limits, cost, lambda burns: cuts, grid_s, orbit_s)

    first = builder(NO_BURNS)
    solution = solve_cone(slots, first.cuts_at(NO_BURNS), limits, cost)
    if solution and goal == "place":  # the drift that is undone may be too long for the first slopes to time the burns
        yield
        first = builder(used(solution.burns))
        solution = solve_cone(slots, first.cuts_at(NO_BURNS), limits, cost)
    solution = (yield from first.shape(solution.burns)) if solution else None
    for _ in range(_ROUNDS):
        yield
        if solution:
            solution = (yield from builder(solution.burns).corrected(solution.burns)) or solution
    if solution and limits.step_m_s:
        return _in_whole_steps(builder(solution.burns), solution.burns, goal)
    return (
        solution.burns.with_dv(limits.admit(solution.burns, solution.burns.dv_rtn_m_s)).as_printed()
        if solution
        else NO_BURNS
    )


def _in_whole_steps(builder: BurnListBuilder, burns: Burns, goal: Goal) -> Burns:
    """The return in whole steps that keeps the limits on the orbit, and misses its goal by least.

    What the sizes can no longer trim is made up by moving the burns.
    """
    cuts, options = builder.cuts_at(burns), builder.roundings(burns)
    weights = np.ones(len(cuts.constant) // 2)
    if goal == "place":
        weights[-2:] = _PLACE_WEIGHTS
    constant = weights * cuts.constant[: len(weights)]

    def effects(plan: Burns) -> Array:
        return np.asarray(weights[:, None, None] * cuts.rows(plan)[: len(weights)])

    def misfit(plan: Burns) -> Array:
        return np.asarray(constant + np.einsum("gkj,kj->g", effects(plan), plan.dv_rtn_m_s))

    def retimed(plan: Burns) -> Burns:
        for damping in _DAMPINGS if len(weights) else ():
            later = replace(plan, start_s=plan.start_s + 1.0)
            per_orbit = builder.period_s * np.einsum("gkj,kj->gk", effects(later) - effects(plan), plan.dv_rtn_m_s)
            shifts = np.linalg.solve(per_orbit.T @ per_orbit + damping * np.eye(len(plan)), -per_orbit.T @ misfit(plan))
            moved = builder.sized(replace(plan, start_s=plan.start_s + builder.period_s * shifts))
            if moved and not crosses(moved) and np.linalg.norm(misfit(moved)) < np.linalg.norm(misfit(plan)):
                plan = moved
        return plan

    def crosses(plan: Burns) -> bool:
        return bool(cuts.room and len(cuts.room.crossed(plan)))

    misfits = np.linalg.norm(constant + np.einsum("gkj,nkj->ng", effects(burns), options), axis=1)
    order = np.lexsort((norm(options).sum(axis=1), misfits.clip(1.0)))[:_MOST_ROUNDINGS]
    sized = filter(None, (builder.sized(burns.with_dv(options[index])) for index in order))
    plans = list(islice((plan for plan in sized if not crosses(plan)), _MOST_RETIMED))
    return min(map(retimed, plans), key=lambda plan: max(float(np.linalg.norm(misfit(plan))), 1.0), default=NO_BURNS)
