"""Compare what the controller knew at each step of a run with the outcome, when the estimates changed."""

from typing import NamedTuple

import numpy as np

from debrisgui.assessment.safe_set import kappa
from debrisgui.common.numeric import Array, norm
from debrisgui.conjunction.plane import time_to_closest_s
from debrisgui.domain.replay import EncounterSnapshot, Replay
from debrisgui.orbits.frames import rtn_axes
from debrisgui.orbits.track import Track
from debrisgui.risk import RISK_MODELS


class Knowledge(NamedTuple):
    """An encounter as one control step predicted it with no new burn. `reach_m` is the safe set's longest semi-axis."""

    before_tca_s: float
    miss_m: float
    risk: float
    reach_m: float


def has_news(replay: Replay, index: int) -> bool:
    """Whether the estimate of an encounter's other object changed during the run."""
    first, last = (step.sightings[index].unmaneuvered for step in (replay.steps[0], replay.steps[-1]))
    return first != last


def knowledge(replay: Replay, index: int, number: int) -> Knowledge:
    """Return what the controller knew of encounter `index` at step `number`."""
    step = replay.steps[number]
    sighting = step.sightings[index]
    geometry, form = sighting.unmaneuvered, sighting.unmaneuvered.form()
    size = kappa(geometry, replay.risk_model, replay.epsilon * sighting.share_of_epsilon)
    return Knowledge(
        replay.encounters[index].tca_s - step.time_s,
        float(norm(np.array(geometry.miss_rtn_m))),
        float(RISK_MODELS[replay.risk_model].risk(form)[0]),
        size * float(form.sigma_m[np.isfinite(form.sigma_m)].max()),
    )


def estimate_shift_m(first: EncounterSnapshot, later: EncounterSnapshot) -> Array:
    """Return the RTN shift between two estimates of the other object. The unmaneuvered satellite cancels out."""
    return np.subtract(first.unmaneuvered.miss_rtn_m, later.unmaneuvered.miss_rtn_m)


def _miss_rtn_m(replay: Replay, index: int, satellite: Track, debris: Track) -> Array:
    time_s = tca_s = replay.encounters[index].tca_s
    for _ in range(3):
        time_s += float(time_to_closest_s(satellite.at(time_s) - debris.at(time_s)))
    return np.asarray(rtn_axes(replay.no_new_burn.at(tca_s)) @ (satellite.at(time_s) - debris.at(time_s))[:3])


def true_miss_rtn_m(replay: Replay, index: int, satellite: Track) -> Array | None:
    """Return the miss from the simulated true object to the satellite; None with no truth or a slow encounter."""
    encounter = replay.encounters[index]
    if encounter.truth is None or encounter.half_pass_s:
        return None
    return _miss_rtn_m(replay, index, satellite, encounter.truth)


def listed_miss_m(replay: Replay, index: int, satellite: Track) -> float:
    """Return a fast encounter's miss from the latest estimate, as in tables, not from a curved scatter's mean."""
    return float(norm(_miss_rtn_m(replay, index, satellite, replay.encounters[index].debris)))


def estimate_offset_m(replay: Replay, index: int, other: Replay, place: int) -> Array | None:
    """Return where another run's final estimate of the other object lies from this run's, in RTN.

    The satellite with no burn is taken as the point that the two runs share. It is None unless both are of a fast
    pass at nearly the same relative velocity, and so share an encounter plane.
    """
    own, theirs = (run.steps[-1].sightings[number].unmaneuvered for run, number in ((replay, index), (other, place)))
    first, second = (run.steps[0].sightings[number].unmaneuvered for run, number in ((replay, index), (other, place)))
    speed_m_s = norm(np.array(first.velocity_rtn_m_s))
    is_alike = norm(np.subtract(first.velocity_rtn_m_s, second.velocity_rtn_m_s)) < 1e-2 * speed_m_s
    if not (own.planar and theirs.planar and is_alike):
        return None
    return np.subtract(own.miss_rtn_m, theirs.miss_rtn_m)
