"""Playback time. It lingers on the burns and slows towards each TCA, where kilometres pass in a blink."""

from typing import NamedTuple

import numpy as np

from debrisgui.assessment.safe_set import kappa
from debrisgui.common.numeric import Array, norm
from debrisgui.domain.maneuvers import burn_arrays
from debrisgui.domain.replay import ControlStep, Replay
from debrisgui.orbits.burns import Burns

PLAY_S = 24.0  # the whole timeline, at the automatic speed
_SHARES = {"even": 0.45, "burns": 0.15, "passes": 0.4}
_SHORTEST_SHOWN_BURN = 0.004  # of the run


def shown_burns(replay: Replay) -> Burns:
    """The burns, with those too brief to see drawn out a little."""
    burns = burn_arrays(replay.burns, replay.epoch)
    least_s = _SHORTEST_SHOWN_BURN * (replay.end_s - replay.start_s)
    return Burns(burns.start_s, np.maximum(burns.duration_s, least_s), burns.dv_rtn_m_s)


def thrust_rtn(burns: Burns, time_s: float) -> Array:
    """The thrust at a time, as a share of the run's strongest."""
    rates = burns.dv_rtn_m_s / burns.duration_s[:, None]
    burning = (burns.start_s < time_s) & (time_s <= burns.end_s)
    return np.asarray(burning @ rates / norm(rates).max(initial=1e-300))


def executed_share(burns: Burns, step: ControlStep, time_s: float) -> float:
    """How much of a control step's Δv has been executed by a time; all of it, if the step has none."""
    due = burns[(burns.start_s >= step.time_s) & (burns.start_s < step.until_s)]
    return float((due.delivered(np.array([time_s])) @ due.sizes_m_s)[0] / due.total_m_s) if len(due) else 1.0


def pass_time_s(replay: Replay, index: int) -> float:
    """When an encounter is at its closest, with the burns."""
    return min(max(replay.steps[-1].sightings[index].planned.time_s, replay.start_s), replay.end_s)


def countdown(replay: Replay, index: int, time_s: float) -> str:
    """The time from an encounter's listed TCA, from which the plots count too."""
    seconds = time_s - replay.encounters[index].tca_s
    hours, rest = divmod(round(abs(seconds), 2), 3600)
    sign = "T−" if seconds < -0.005 else "T+"
    if abs(seconds) < 59.99:
        return f"{sign}{rest:05.2f} s"
    return f"{sign}{int(hours):02}:{int(rest // 60):02}:{int(rest % 60):02}"


class Clock(NamedTuple):
    """Maps a position on the timeline, from 0 to 1, to a time of the run and back."""

    positions: Array
    times_s: Array

    def time_s(self, position: float) -> float:
        return float(np.interp(position, self.positions, self.times_s))

    def position(self, time_s: float) -> float:
        return float(np.interp(time_s, self.times_s, self.positions))


def even_clock(start_s: float, end_s: float) -> Clock:
    """A clock that runs at one rate."""
    return Clock(np.array([0.0, 1.0]), np.array([start_s, end_s]))


def run_clock(replay: Replay) -> Clock:
    """The whole run, with most room for the burns and the passes."""
    start_s, end_s, burns = replay.start_s, replay.end_s, shown_burns(replay)
    centres_s = np.array([pass_time_s(replay, index) for index in range(len(replay.encounters))])
    crossings_s = []
    for sighting in replay.steps[0].sightings:
        geometry = sighting.planned
        size_m = (
            max(kappa(geometry, replay.risk_model, replay.epsilon), 1) * np.trace(geometry.covariance_rtn_m2) ** 0.5
        )
        speed_m_s = max(float(norm(np.array(geometry.velocity_rtn_m_s))), 1e-6)
        crossings_s.append(max((size_m + geometry.radius_m) / speed_m_s / 4, 1e-3))
    near_s = centres_s[:, None] + np.sinh(np.linspace(-16, 16, 321)) * np.array(crossings_s)[:, None]
    knots_s = np.concatenate([near_s.ravel(), np.linspace(start_s, end_s, 200), burns.start_s, burns.end_s])
    times_s = np.unique(np.clip(knots_s, start_s, end_s))
    stretched = np.arcsinh((times_s[:, None] - centres_s) / crossings_s)
    parts = {
        "even": times_s,
        "burns": burns.delivered(times_s) @ burns.sizes_m_s,
        "passes": (stretched + 4 * np.tanh(stretched / 2)).sum(axis=1),
    }
    total = np.sum(
        [_SHARES[name] * (part - part[0]) / max(np.ptp(part), 1e-300) for name, part in parts.items()],
        axis=0,
    )
    return Clock(total / total[-1], times_s)


def nearest_encounter(replay: Replay, clock: Clock, time_s: float) -> int:
    """The encounter whose pass is nearest on the timeline."""
    position = clock.position(time_s)
    return min(
        range(len(replay.encounters)),
        key=lambda index: abs(clock.position(pass_time_s(replay, index)) - position),
    )
