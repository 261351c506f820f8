"""Stage a whole run."""

from typing import NamedTuple

import numpy as np

from debrisgui.avoidance.orbit_change import drift_rtn_m, orbit_change
from debrisgui.common.numeric import Array
from debrisgui.common.record import as_tuples
from debrisgui.common.times import after
from debrisgui.domain.attitude import attitude_words, is_by_attitude
from debrisgui.domain.burn import burn_arrays
from debrisgui.domain.replay import ControlStep, Replay
from debrisgui.orbits.burns import Burns
from debrisgui.orbits.frames import eme2000_from_itrf, sun_direction
from debrisgui.risk import RISK_MODELS
from debrisgui.scene.mission import Mission, burn_table
from debrisgui.scene.staging.approaches import stage_approach
from debrisgui.scene.staging.spans import stage_spans
from debrisgui.scene.staging.storyboard import storyboard

_DRIFT_POINTS, _POINTS_IN_A_BURN = 1500, 12


def _due(burns: Burns, step: ControlStep) -> Burns:
    return burns[(burns.start_s >= step.time_s - 1e-3) & (burns.start_s < step.until_s - 1e-3)]


def executed_share(burns: Burns, step: ControlStep, time_s: float) -> float:
    """Return how much of a control step's Δv has been executed by a time; all of it, if the step has none."""
    due = _due(burns, step)
    return float((due.delivered(np.array([time_s])) @ due.sizes_m_s)[0] / due.total_m_s) if due.total_m_s else 1.0


class Outcome(NamedTuple):
    """What the checks made of a finished plan, which can differ from what the controller predicted.

    Attributes:
        epsilon: The user's limit. The controller may have aimed lower.
        risk: The verdict's figure.
        caveat: The verdict, unless it is plainly safe or needs no action.
        tone: A key of `palette.VERDICTS`.
    """

    epsilon: float
    risk: float | None = None
    caveat: str = ""
    tone: str = "none"


def _events(replay: Replay) -> list[int]:
    """Number the events from 0. In an older plan each encounter counts as one, which errs on the high side."""
    keys = [(row.event, index if row.event is None else 0) for index, row in enumerate(replay.encounters)]
    return [keys.index(key) for key in keys]


def _step_risks(replay: Replay, number: int, shares: Array, events: list[int]) -> Array:
    """Return the total risk in a control step, with each of some shares of its burns executed."""
    model, step = RISK_MODELS[replay.risk_model], replay.steps[number]
    by_event = np.zeros((len(events), len(shares)))
    for index, now in enumerate(step.sightings):
        before = replay.steps[number - 1].sightings[index] if number else now.but(so_far=now.unmaneuvered)
        if now.so_far.planar:
            moved_m = np.subtract(before.so_far.miss_rtn_m, before.unmaneuvered.miss_rtn_m)
            first = now.unmaneuvered
            if moved_m.any():
                first = now.so_far.but(miss_rtn_m=as_tuples(first.miss_rtn_m + moved_m))
            form, ends_m = now.so_far.form(), np.array([first.miss_rtn_m, now.so_far.miss_rtn_m])
            misses_m = np.column_stack([1 - shares, shares]) @ ends_m @ form.axes[0].T * [1.0, 1.0, 0.0]
            risks = model.risk(form.with_misses(misses_m))
            risks[shares == 0] = model.risk(first.form())[0]
        else:
            first_risk, last_risk = (model.risk(geometry.form())[0] for geometry in (before.so_far, now.so_far))
            risks = first_risk ** (1 - shares) * last_risk**shares
        by_event[events[index]] = np.maximum(by_event[events[index]], risks)
    totals = by_event.sum(axis=0)
    if all(sighting.so_far == sighting.planned for sighting in step.sightings):
        totals[shares == 1] = step.risk  # the very figure of the verdict
    return np.asarray(totals)


def _risk_history(replay: Replay, burns: Burns) -> tuple[Array, Array]:
    times_s, risks, events = [], [], _events(replay)
    changing = [
        (number, step)
        for number, step in enumerate(replay.steps)
        if not number or len(_due(burns, step)) or step.sightings != replay.steps[number - 1].sightings
    ]
    # A long burn, or a span of drag, runs on through the steps after its own.
    ends_s = [*(step.time_s for _, step in changing[1:]), replay.steps[-1].until_s]
    for (number, step), until_s in zip(changing, ends_s, strict=True):
        due, own_s = _due(burns, step), np.array([step.time_s])
        if len(due):
            during_s = np.linspace(due.start_s, due.end_s + 1e-6, _POINTS_IN_A_BURN if len(due) < 4 else 2)
            own_s = np.unique(np.minimum(np.append(own_s, during_s), max(until_s, due.start_s.max() + 1e-3)))
        shares = np.array([executed_share(burns, step, time_s) for time_s in own_s[:-1]] + [1.0])
        times_s.append(own_s)
        risks.append(_step_risks(replay, number, shares, events))
    return np.maximum.accumulate(np.concatenate(times_s)), np.concatenate(risks)


def _plan(replay: Replay, burns: Burns, step: ControlStep) -> Burns:
    if step.planned is None:
        return burns[burns.start_s >= step.time_s - 1e-3]
    return burn_arrays(step.planned, replay.epoch)


def stage(replay: Replay, outcome: Outcome, is_live: bool = False) -> Mission:
    """Work out all that the views draw of a run, which `is_live` while it is still being planned."""
    replay = replay.but(coast=replay.no_new_burn)  # the ghost executes the burns that were fixed beforehand
    burns = burn_arrays(replay.burns, replay.epoch)
    # A plan from format 9 or earlier has no track with only its fixed burns, so its ghost executes none.
    new_burns = burn_arrays(
        [burn for burn in replay.burns if burn.role != "flown" or not replay.with_fixed_burns], replay.epoch
    )
    approaches = tuple(stage_approach(replay, index, outcome.epsilon) for index in range(len(replay.encounters)))
    suns = np.array([sun_direction(after(replay.epoch, time_s)) for time_s in (replay.start_s, replay.end_s)])
    first_burn_s = max(new_burns.start_s.min(initial=replay.end_s), replay.start_s)
    drift_times_s = np.linspace(first_burn_s, replay.end_s, _DRIFT_POINTS if len(new_burns) else 1)
    risk_times_s, risks = _risk_history(replay, burns)
    if outcome.risk is not None:  # what the checks found beyond the controller's figure was there all along
        risks = np.append(np.maximum(risks[:-1], outcome.risk * (outcome.risk > 1.001 * risks[-1])), outcome.risk)
    drift_m, drift_words = drift_rtn_m(replay, drift_times_s), ""
    if len(burns) == len(new_burns) == 1 and abs(drift_m[-1, 1]) > 3 * np.abs(drift_m[:, 0]).max():
        is_lower = orbit_change(replay).semi_major_axis_m < 0
        drift_words = (
            f"A {'lower orbit runs ahead' if is_lower else 'higher orbit falls behind'}, in one loop an orbit."
        )
    attitudes = tuple(map(attitude_words, replay.burns)) if is_by_attitude(replay.burns) else ()
    noun = "change of attitude" if attitudes else "burn"
    return Mission(
        epoch=replay.epoch,
        satellite_label=replay.satellite_label,
        ghost_label=f"with no {'new ' * (len(new_burns) < len(burns))}{noun}" if len(new_burns) else "",
        has_known_burns=len(new_burns) < len(burns),
        epsilon=outcome.epsilon,
        caveat=outcome.caveat,
        tone=outcome.tone,
        earth_axes=eme2000_from_itrf(replay.epoch),
        suns=suns,
        coast=replay.coast,
        flown=replay.flown,
        approaches=approaches,
        burns=burn_table(burns),
        attitudes=attitudes,
        plans=tuple(burn_table(_plan(replay, burns, step)) for step in replay.steps),
        steps_s=[*(step.time_s for step in replay.steps), replay.steps[-1].until_s],
        horizon_s=replay.horizon_s,
        risk_times_s=risk_times_s,
        risks=risks,
        drift_times_s=drift_times_s,
        drift_m=drift_m,
        drift_words=drift_words,
        storyboard=storyboard(replay.coast, approaches, new_burns, suns[0], is_live),
        spans=tuple(stage_spans(replay)),
    )
