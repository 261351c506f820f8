"""How much too small, too large or late a plan's burns may be before it fails."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from debrisgui.avoidance.attempt import Attempt
from debrisgui.common.numeric import Array, Mask
from debrisgui.domain.plan import Margin, Tolerance
from debrisgui.orbits.burns import Burns
from debrisgui.planning.convex.linear_model import LinearModel
from debrisgui.planning.problem import Problem

OWN_LIMIT = "ε"
_SHARES = np.concatenate([np.arange(1, 50) / 1000, np.arange(10, 101) / 200])
_DELAYS_S = np.array(
    [1, 2, 5, 10, 15, 20, 30, 45, *(60 * np.array([1, 1.5, 2, 3, 4, 5, 7, 10, 12, 15, 20, 25, 30, 45, 60]))]
)

Holds = Callable[[Burns, Array], Mask]
"""Whether new burns meet a condition at each of several multiples of their size."""


class Guard(NamedTuple):
    """A condition on a plan, valid for burns that are off by up to `most_share` in size and `most_delay_s` in time."""

    name: str
    holds: Holds
    most_share: float = np.inf
    most_delay_s: float = np.inf


def whole_problem(attempt: Attempt) -> Problem:
    """Return the run as one open-loop problem, with the controller's last estimate of each threat."""
    return replace(attempt.run.mpc.open_loop(), threats=attempt.last.threats)


def _within_aim(attempt: Attempt) -> Guard:
    """Guard the controller's limit, which checks may have tightened. The error is known, so it adds no covariance."""
    problem, new = whole_problem(attempt), attempt.new_burns
    vehicle = problem.evaluator.vehicle
    if vehicle.magnitude_error or vehicle.pointing_error_rad:
        problem = replace(
            problem,
            evaluator=replace(problem.evaluator, vehicle=replace(vehicle, magnitude_error=0.0, pointing_error_rad=0.0)),
        )
    model = LinearModel(problem, new)
    limit = max(problem.limit, model.risk)

    def holds(burns: Burns, sizes: Array) -> Mask:
        return model.total_risks(model.unmoved_m + sizes[:, None, None] * model.shift_m(burns)) <= limit

    return Guard(OWN_LIMIT, holds)


def _within_orbit_limits(attempt: Attempt) -> Guard:
    def holds(burns: Burns, sizes: Array) -> Mask:
        run = attempt.run
        return np.array(
            [run.keeps_orbit_limits(run.mpc.flown + burns.with_dv(size * burns.dv_rtn_m_s)) for size in sizes]
        )

    return Guard("the limits on the orbit", holds)


def _within_longest_burn(attempt: Attempt) -> Guard:
    """Guard that no burn is larger than the thruster gives in the longest burn, with its own error to 3σ."""
    limits, error = attempt.run.limits, attempt.run.builder.vehicle.magnitude_error

    def holds(burns: Burns, sizes: Array) -> Mask:
        longest = replace(burns, duration_s=np.full(len(burns), limits.max_burn_s))
        room = ((limits.most_along_m_s(longest, burns.dv_rtn_m_s) + 5e-6) / burns.sizes_m_s).min()
        return np.asarray(sizes <= max(room, 1.0) * (1 + 3 * error))

    return Guard("the longest burn", holds)


def _in_time(attempt: Attempt) -> list[Guard]:
    """Guard that a delay takes no burn past the last TCA, or out of the allowed times. `burn_at` is only an aim."""
    run, planned = attempt.run, attempt.new_burns
    limits = replace(run.limits, fixed_times_s=(), earliest_s=run.resolved.timing.start_s)

    def keeping(name: str, is_met: Callable[[Burns], Mask]) -> Guard:
        return Guard(name, lambda burns, sizes: np.full(len(sizes), is_met(burns)[is_met(planned)].all()))

    return [
        keeping("TCA", lambda burns: burns.start_s < run.last_tca_s),
        keeping("the allowed burn times", limits.is_in_time),
    ]


def _size_tolerance(guards: list[Guard], burns: Burns, sign: float) -> Tolerance:
    most_share = min(condition.most_share for condition in guards)
    shares, limited_by = _SHARES[: _SHARES.searchsorted(most_share, "right")], ""
    for guard in guards:
        if len(shares) and not (held := guard.holds(burns, 1 + sign * shares)).all():
            shares, limited_by = shares[: held.argmin()], guard.name
    return Tolerance(amount=shares.max(initial=0.0), limited_by=limited_by)


def _delay_tolerance(guards: list[Guard], burns: Burns) -> Tolerance:
    held_s, most_s = 0.0, min(condition.most_delay_s for condition in guards)
    for delay_s in _DELAYS_S[: _DELAYS_S.searchsorted(most_s, "right")].tolist():
        late = replace(burns, start_s=burns.start_s + delay_s)
        for guard in guards:
            if not guard.holds(late, np.ones(1))[0]:
                return Tolerance(amount=held_s, limited_by=guard.name)
        held_s = delay_s
    return Tolerance(amount=held_s, limited_by="")


def margin_of(attempt: Attempt, guard: Guard | None = None) -> Margin | None:
    """Find the largest tested size error and delay that pass, to first order, with all new burns off alike."""
    burns = attempt.new_burns
    if not len(burns):
        return None
    guards = [_within_aim(attempt)]
    if attempt.run.orbit_limits:
        guards.append(_within_orbit_limits(attempt))
    if attempt.case.maneuver.max_burn:
        guards.append(_within_longest_burn(attempt))
    if guard:
        guards.append(guard)
    return Margin(
        smaller=_size_tolerance(guards, burns, -1.0),
        larger=_size_tolerance(guards, burns, 1.0),
        late_s=_delay_tolerance([*_in_time(attempt), *guards], burns),
    )
