"""The burns that take the satellite back to its original orbit after the last encounter."""

from collections.abc import Generator

import numpy as np

from debrisgui.numeric import Array, transposed
from debrisgui.orbits.burns import NO_BURNS, Burns
from debrisgui.orbits.frames import rtn_axes
from debrisgui.orbits.kepler import period_s
from debrisgui.planning.convex.burn_list import Shaper
from debrisgui.planning.convex.cone import Cuts, solve_cone
from debrisgui.planning.cost import Cost
from debrisgui.planning.limits import Limits
from debrisgui.planning.vehicle import BurnSensitivity, Vehicle

_SLOTS_PER_ORBIT = 48  # in which a return burn may fall
_TOLERANCE = 0.002  # of the avoidance burns' own change to the orbit
_ROUNDS = 4  # of correcting the linear solution against the propagated orbit


def orbit_error_m(vehicle: Vehicle, burns: Burns, time_s: float) -> tuple[Array, Array]:
    """How the orbit differs from the unmaneuvered one, wherever on it the satellite is.

    Returns the radial, cross-track and three velocity errors, the last as metres per radian of orbit, and
    their derivatives by the state.
    """
    flown, coast = (vehicle.states(np.array([time_s]), each)[0] for each in (burns, NO_BURNS))
    for _ in range(4):
        coast = vehicle.dynamics.state_at(coast, 0.0, float((flown - coast)[:3] @ coast[3:] / (coast[3:] @ coast[3:])))
    flow = (vehicle.dynamics.state_at(coast, 0.0, 0.5) - vehicle.dynamics.state_at(coast, 0.0, -0.5))[:, None]
    across = np.eye(6) - flow @ np.append(coast[3:], np.zeros(3))[None] / (coast[3:] @ coast[3:])
    resolve = np.kron(np.diag([1.0, period_s(coast) / (2 * np.pi)]), rtn_axes(coast))[[0, 2, 3, 4, 5]]
    return resolve @ (flown - coast), resolve @ across


def return_burns(vehicle: Vehicle, flown: Burns, limits: Limits) -> Generator[None, None, Burns]:
    """The cheapest return within `limits`, or as near as they allow."""
    orbit_s, end_s = period_s(vehicle.state), limits.latest_s + 1.0
    cost, grid_s = Cost("fuel", orbit_s), orbit_s / _SLOTS_PER_ORBIT
    slots = limits.slots(np.arange(limits.earliest_s, limits.latest_s, grid_s))
    if not len(slots) or limits.max_burns == 0:
        return NO_BURNS
    rows = [0, 2, 3] if limits.along_track_only else slice(None)
    tolerance_m = _TOLERANCE * np.abs(orbit_error_m(vehicle, flown, end_s)[0]).max()

    def shaper(base: Burns) -> Shaper:
        error_m, slopes = (each[rows] for each in orbit_error_m(vehicle, flown + base, end_s))
        sensitivity = BurnSensitivity(vehicle, flown + base, np.array([end_s]))

        def gains(burns: Burns) -> Array:
            one_way = transposed(transposed(sensitivity.of(burns)[0]) @ slopes.T).swapaxes(0, 1) / tolerance_m
            return np.concatenate([one_way, -one_way])

        constant = np.append(error_m, -error_m) / tolerance_m - np.einsum("gkj,kj->g", gains(base), base.dv_rtn_m_s)
        cuts = Cuts(gains, constant, -np.ones(len(constant)))
        return Shaper(limits, cost, lambda burns: cuts, grid_s, orbit_s)

    first = shaper(NO_BURNS)
    solution = solve_cone(slots, first.cuts_at(NO_BURNS), limits, cost)
    solution = (yield from first.shape(solution.burns)) if solution else None
    for _ in range(_ROUNDS):
        yield
        if solution:
            solution = shaper(solution.burns).settle(solution.burns, floored=limits.min_burn_m_s > 0) or solution
    return (
        solution.burns.with_dv(limits.admit(solution.burns, solution.burns.dv_rtn_m_s)).as_printed()
        if solution
        else NO_BURNS
    )
