"""The maneuvered flight at even steps, with the satellite's covariance."""

import math
from datetime import datetime
from typing import NamedTuple

import numpy as np

from debrisgui.analysis.plan.setup import prepare
from debrisgui.analysis.result import Result, burn_arrays
from debrisgui.numeric import Array
from debrisgui.orbits.dynamics import Dynamics
from debrisgui.orbits.times import after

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


def ephemeris(result: Result) -> Ephemeris:
    run, replay = prepare(result.scenario), result.replay
    vehicle, burns = run.mpc.evaluator.vehicle, burn_arrays(result.burns, replay.epoch)
    step_s = min(_LONGEST_STEP_S, max(round((replay.end_s - replay.start_s) / _LEAST_STEPS, 3), 1e-3))
    times_s = (vehicle.start_s + step_s * np.arange(math.ceil((replay.end_s - vehicle.start_s) / step_s) + 1)).round(3)
    rows = sorted({*range(0, len(times_s), _STATES_PER_COVARIANCE), len(times_s) - 1})
    covariances = run.anchored[0].threat.satellite.covariance_at(times_s[rows])
    covariances = covariances + vehicle.execution_covariance(times_s[rows], burns)
    return Ephemeris(
        [after(replay.epoch, each) for each in times_s],
        vehicle.states(times_s, burns),
        rows,
        covariances,
        vehicle.dynamics,
    )
