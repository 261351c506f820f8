"""Each object's position covariance over a run, for drawing. No verdict depends on it."""

from dataclasses import replace

import numpy as np

from debrisgui.common.numeric import Array, transposed
from debrisgui.domain.replay import PositionSpreads
from debrisgui.orbits.dynamics import usual_step_s
from debrisgui.orbits.frames import rtn_axes
from debrisgui.planning.tracking import Timeline
from debrisgui.uncertainty.forecast import Estimate, Forecast

_NODES_PER_ORBIT, _FEWEST_NODES, _MOST_NODES = 12, 24, 200
_JUST_AFTER_S = 1e-3
_LONGER_STEPS = 9  # about 12 to an orbit, which keeps a deviation within 1% over days


def _position_covariances_rtn_m2(estimates: list[Estimate], times_s: Array) -> Array:
    """Propagate each time's estimate to that time, linearly. Times that share an estimate are propagated together."""
    covariances_m2 = np.zeros((len(times_s), 3, 3))
    places: dict[Estimate, list[int]] = {}
    for place, estimate in enumerate(estimates):
        places.setdefault(estimate, []).append(place)
    for estimate, shared in places.items():
        if estimate.covariance.any() or estimate.noise_density.any():
            step_s = _LONGER_STEPS * usual_step_s(estimate.state, "rk8")
            rough = replace(estimate, dynamics=replace(estimate.dynamics, integrator="rk8", step_s=step_s))
            states, slopes = Forecast(rough, times_s[shared]).linearised()
            factors_m = rtn_axes(states) @ slopes[:, :3]
            covariances_m2[shared] = factors_m @ transposed(factors_m)
    return covariances_m2


def position_spreads(timeline: Timeline, start_s: float, end_s: float) -> PositionSpreads:
    """Sample the covariances of one encounter's two objects from `start_s` to `end_s`, as they were known then."""
    known_s, latest = np.array([time_s for time_s, _ in timeline]), timeline[-1][1]
    count = np.clip(round(_NODES_PER_ORBIT * (end_s - start_s) / latest.period_s), _FEWEST_NODES, _MOST_NODES)
    updates_s = known_s[(known_s > start_s) & (known_s < end_s - _JUST_AFTER_S)]
    marks_s = np.concatenate([[start_s, latest.tca_s, end_s], updates_s, updates_s + _JUST_AFTER_S])
    grid_s = np.linspace(start_s, end_s, count)
    is_apart = np.abs(grid_s[:, None] - marks_s).min(axis=1) > _JUST_AFTER_S
    times_s = np.union1d(grid_s[is_apart], marks_s)
    in_force = np.maximum(np.searchsorted(known_s, times_s), np.searchsorted(known_s, start_s, side="right")) - 1
    threats = [timeline[index][1] for index in in_force]
    return PositionSpreads(
        times_s=times_s,
        satellite_rtn_m2=_position_covariances_rtn_m2([threat.satellite for threat in threats], times_s),
        other_rtn_m2=_position_covariances_rtn_m2([threat.debris for threat in threats], times_s),
    )
