"""A finished plan flown again: at even steps with its covariance, or on beyond its end."""

import math
from datetime import datetime
from typing import NamedTuple

import numpy as np

from debrisgui.analysis.assess.encounter_builder import vehicle_at
from debrisgui.analysis.result import Result, burn_arrays
from debrisgui.numeric import Array
from debrisgui.orbits.dynamics import Dynamics
from debrisgui.orbits.frames import rotate_covariance, rtn_axes
from debrisgui.orbits.times import after, seconds_between
from debrisgui.planning.vehicle import Vehicle
from debrisgui.uncertainty.forecast import Estimate

_LONGEST_STEP_S = 60.0
_LEAST_STEPS = 100
_STATES_PER_COVARIANCE = 10


class Ephemeris(NamedTuple):
    """EME2000, in metres. `covariances` belong to the moments numbered in `covariance_rows`."""

    moments: list[datetime]
    states: Array
    covariance_rows: list[int]
    covariances: Array
    dynamics: Dynamics


def vehicle_of(result: Result) -> Vehicle:
    """The satellite as the plan flew it, in seconds from the replay's epoch."""
    replay = result.replay
    return vehicle_at(result.scenario, result.satellite, replay.epoch, replay.start_s, replay.coast.states[0])


def ephemeris(result: Result) -> Ephemeris:
    """The maneuvered flight, from the start of the run to its end."""
    replay, vehicle = result.replay, vehicle_of(result)
    burns = burn_arrays(result.burns, replay.epoch)
    step_s = min(_LONGEST_STEP_S, max(round((replay.end_s - replay.start_s) / _LEAST_STEPS, 3), 1e-3))
    times_s = (vehicle.start_s + step_s * np.arange(math.ceil((replay.end_s - vehicle.start_s) / step_s) + 1)).round(3)
    rows = sorted({*range(0, len(times_s), _STATES_PER_COVARIANCE), len(times_s) - 1})
    tca_s = seconds_between(replay.epoch, result.outcomes[0].before.conjunction.tca)
    state = vehicle.states(np.array([tca_s]))[0]
    at_tca = rotate_covariance(rtn_axes(state).T, np.array(result.satellite.covariance_rtn_m))
    covariances = Estimate(tca_s, state, at_tca, vehicle.dynamics).covariance_at(times_s[rows])
    return Ephemeris(
        [after(replay.epoch, each) for each in times_s],
        vehicle.states(times_s, burns),
        rows,
        covariances + vehicle.execution_covariance(times_s[rows], burns),
        vehicle.dynamics,
    )
