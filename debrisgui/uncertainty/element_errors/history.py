"""What an object's earlier sets say: how well they foretold each other, which were wild, and when it maneuvered."""

from collections.abc import Iterable, Sequence
from datetime import timedelta
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from debrisgui.common.numeric import Array, Indices, Mask
from debrisgui.orbits.elements import ElementSet, set_order
from debrisgui.orbits.precise.space_weather import ApIndex
from debrisgui.uncertainty.element_errors.growth import Growth, normalised, storm_widening
from debrisgui.uncertainty.element_errors.model import ErrorModel, class_growth, history_scales, with_floor
from debrisgui.uncertainty.element_errors.residuals import MOST_AGE_DAYS, Residuals, joined, measure
from debrisgui.uncertainty.element_errors.storms import FIT_DAYS
from debrisgui.uncertainty.element_errors.traits import (
    ACTIVE,
    DEAD,
    DEBRIS,
    Traits,
    may_have_died,
    status_of,
    traits_of,
)

# A pair counts if its later set is within this window, and it spans no more sets than this.
_WINDOW_DAYS, _WINDOW_SETS, _MOST_SETS_SPANNED = 30.0, 36, 20
_LAST_STEPS = 2
_SAME_FIT = timedelta(minutes=1)
_LEAST_SIGMAS, _MOST_SIGMAS = 0.02, 100.0
_JUMP_SIGMAS = 10.0
_WILD_RATIO = 5.0
_LEAST_RAISE_M, _RAISE_SCATTERS, _LEAST_TURN_M = 5.0, 12.0, 1000.0
_MOST_STORM_DECAY = 8.0  # times the calm decay, for each 100 of ap: about three times what is usual
_STORMY_WIDENING, _STORM_SIGMAS = 1.3, 3.0
_QUIET_DAYS, _QUIET_SETS = 10.0, 8


class Cleaned(NamedTuple):
    """One object's sets, oldest first, and the numbers left out: repeats of a fit, and sets of another object."""

    sets: list[ElementSet]
    repeats: int
    foreign: int


def cleaned(sets: Iterable[ElementSet]) -> Cleaned:
    """Of a fit that is given more than once, the last stands. The object is the one that the newest set designates."""
    ordered = sorted(sets, key=set_order)
    own = [tle for tle in ordered if not ordered[-1].designator or tle.designator in ("", ordered[-1].designator)]
    distinct = [tle for tle, later in pairwise(own) if later.epoch - tle.epoch > _SAME_FIT] + own[-1:]
    # A copy from another file, such as a project's own, is no fault of the history.
    copies = sum(
        a.source != b.source and set_order(a)[:3] == set_order(b)[:3] for a, b in pairwise(own) if a.epoch == b.epoch
    )
    return Cleaned(distinct, len(own) - len(distinct) - copies, len(ordered) - len(own))


def sets_before(flown: ElementSet, sets: Iterable[ElementSet]) -> tuple[ElementSet, ...]:
    """Those of an object's sets that bear on the errors of the TLE in use. None is later than it."""
    since, until = flown.epoch - timedelta(days=_WINDOW_DAYS + MOST_AGE_DAYS), flown.epoch - _SAME_FIT
    earlier = sorted((tle for tle in sets if since <= tle.epoch < until), key=set_order)
    oldest = cleaned([*earlier, flown]).sets[-(_WINDOW_SETS + _MOST_SETS_SPANNED + 1) :][0]
    return tuple(tle for tle in earlier if tle.epoch >= oldest.epoch)


class Histories(NamedTuple):
    """Sets in order of object and then of epoch. `objects` numbers each one's object, and `days` is its epoch."""

    sets: Sequence[ElementSet]
    objects: Indices
    days: Array
    traits: Traits
    residuals: Residuals


def histories_of(objects: Sequence[Sequence[ElementSet]], measured: Sequence[Residuals]) -> Histories:
    """From each object's sets, which are `cleaned`, and their residuals."""
    sets, counts = [tle for history in objects for tle in history], [len(history) for history in objects]
    days = np.array([tle.epoch.timestamp() for tle in sets]) / 86400
    numbers = np.repeat(np.arange(len(objects)), counts)
    histories = Histories(sets, numbers, days, traits_of(sets), joined(measured, counts))
    classes = histories.traits.low_class
    for history, pairs, end in zip(objects, measured, np.cumsum(counts).tolist(), strict=True):
        if classes[end - 1] in (ACTIVE, DEAD) and may_have_died(history[-1]) and not status_of(history):
            own = np.arange(end - len(history), end)
            classes[own] = _class_of_old_payload(
                Histories(history, own * 0, days[own], histories.traits.take(own), pairs)
            )
    return histories


def history_of(sets: Sequence[ElementSet], weather: ApIndex) -> Histories:
    """Measure one object's sets, which are `cleaned`."""
    return histories_of([sets], [measure(sets, weather)])


def _class_of_old_payload(history: Histories) -> int:
    """A recent maneuver shows that an old payload works, and enough days with none confirm that it is dead."""
    is_recent = history.days >= history.days[-1] - _WINDOW_DAYS - MOST_AGE_DAYS
    if len(maneuvers(history, is_wild=~is_recent)):  # which passes over the older sets
        return ACTIVE
    is_quiet = np.ptp(history.days[is_recent]) >= _QUIET_DAYS and np.count_nonzero(is_recent) >= _QUIET_SETS
    return DEAD if is_quiet else int(history.traits.low_class[-1])


def _of_steps(histories: Histories, values: Array, sets_spanned: int) -> Array:
    """For each set, the value of the pair that ends at it and spans so many sets; NaN where there is none."""
    pairs, found = histories.residuals, np.full(len(histories.days), np.nan)
    rows = pairs.later - pairs.flown == sets_spanned
    found[pairs.later[rows]] = values[rows]
    return found


class Steps(NamedTuple):
    """For each set: how many deviations it is from the one before, were the object passive; and whether it is wild.

    A wild set is far from both its neighbours, which agree with each other. The newest cannot yet be known to be.
    """

    sigmas: Array
    is_wild: Mask

    @property
    def is_newest_astray(self) -> bool:
        """Of one object: whether its last step, from a sound set, is a jump and far beyond its usual steps."""
        usual = self.sigmas[:-1][np.isfinite(self.sigmas[:-1])]
        least = max(_JUMP_SIGMAS, _WILD_RATIO * np.quantile(usual, 0.75)) if len(usual) else _JUMP_SIGMAS
        return bool(self.sigmas[-1] > least and not self.is_wild[-2])


def steps_of(histories: Histories, model: ErrorModel) -> Steps:
    """How each set follows the last."""
    pairs = histories.residuals.take(histories.residuals.later - histories.residuals.flown <= 2)
    passive = histories.traits._replace(low_class=np.full_like(histories.objects, DEBRIS))
    distances = normalised(pairs, with_floor(class_growth(model, passive), passive)).distances
    near = histories._replace(residuals=pairs)
    into, over = _of_steps(near, distances, 1), np.append(_of_steps(near, distances, 2)[1:], np.nan)
    away = np.minimum(into, np.append(into[1:], np.nan))
    return Steps(into, (away > _JUMP_SIGMAS) & (away > _WILD_RATIO * over))


class Evidence(NamedTuple):
    """For each set, the logarithms (3 axes × 4 × sets) of four sizes of its object's errors so far, in deviations of
    the class: the geometric mean; that of the last steps to this set; the root mean square, which is mostly of
    maneuvers; and the second again where it is over 1, as under thrust. `pairs` counts what they rest on.
    """

    logs: Array
    pairs: Array


def evidence_of(histories: Histories, growth: Growth, is_wild: Mask) -> Evidence:
    """Each set's evidence comes from it and earlier sets alone. A wild set counts for no other.

    Errors are measured against the storm term too. A pair whose σ is largely a storm's says little of calm weather, so
    it counts only if the storm cannot explain its error.
    """
    pairs, count = histories.residuals, len(histories.days)
    pairs = pairs.take((pairs.later - pairs.flown <= _MOST_SETS_SPANNED) & ~is_wild[pairs.flown])
    errors = normalised(pairs, growth)
    is_calm = storm_widening(growth, pairs.flown, pairs.age_days, pairs.exposure) < _STORMY_WIDENING
    counts = is_calm | (errors.distances > _STORM_SIGMAS)
    pairs, squares = pairs.take(counts), errors.errors_sigma[:, counts] ** 2 + _LEAST_SIGMAS**2
    rows = (np.ones(len(pairs.later)), *np.log(squares) / 2, *np.minimum(squares, _MOST_SIGMAS**2))
    own = np.array([np.bincount(pairs.later, weights, count) for weights in rows], dtype=float)
    running = np.hstack([np.zeros((len(own), 1)), np.cumsum(own * ~is_wild, axis=1)])
    places = np.arange(count)
    calendar = histories.days + histories.objects * 1e6  # which keeps each object's window to itself
    first = np.maximum(np.searchsorted(calendar, calendar - _WINDOW_DAYS), places - _WINDOW_SETS + 1)
    sums = running[:, places] - running[:, first] + own
    means = sums[1:] / np.maximum(sums[0], 1)
    is_last = pairs.later - pairs.flown <= _LAST_STEPS
    last = np.array([np.bincount(pairs.later[is_last], row[is_last], count) for row in rows[:4]])
    latest = np.where(last[0] > 0, last[1:] / np.maximum(last[0], 1), means[:3])
    spread = np.log(np.maximum(means[3:], _LEAST_SIGMAS**2)) / 2
    return Evidence(np.stack([means[:3], latest, spread, np.maximum(latest, 0.0)], axis=1), sums[0])


class Learned(NamedTuple):
    """For each set: its growth from the class alone and with its history, and how many pairs that rests on."""

    alone: Growth
    with_history: Growth
    pairs: Array
    steps: Steps


def learn(histories: Histories, model: ErrorModel) -> Learned:
    """The errors of every set, as a plan would take them when that set was the newest."""
    traits, growth, steps = histories.traits, class_growth(model, histories.traits), steps_of(histories, model)
    evidence = evidence_of(histories, growth, steps.is_wild)
    scales = history_scales(model, traits, *evidence)
    return Learned(with_floor(growth, traits), with_floor(growth.scaled(scales), traits), evidence.pairs, steps)


def maneuvers(history: Histories, is_wild: Mask) -> Indices:
    """Of one object: the first set after each maneuver. That is a step in the orbit's size or plane, beyond its drift
    and its usual scatter. Steps in a row are one maneuver, which the fits take a while to follow.
    """
    sound = np.flatnonzero(~is_wild)
    if len(sound) < 2 or history.traits.low_class[-1] == DEBRIS:
        return sound[:0]
    sets, gaps_days = [history.sets[place] for place in sound.tolist()], np.diff(history.days[sound])
    size_m = np.array([tle.semi_major_axis_m for tle in sets])
    tilt_m = np.radians([tle.inclination_deg for tle in sets]) * size_m.mean()
    # SGP4's along-track displacement D t² goes with a decay of (4/3) D / n each day.
    traits = history.traits.take(sound[:-1])
    per_drag = 4 / 3 / (traits.mean_motion_rad_s * 86400)
    # A storm adds to the decay, and the fits that follow it may take a step or two to catch up.
    storm_rate, spoiled = (
        np.nan_to_num(_of_steps(history, row, 1))[sound[1:]] for row in history.residuals.exposure[1:]
    )
    storm_days = _MOST_STORM_DECAY * storm_rate / 2 + spoiled * FIT_DAYS
    decay_m = per_drag * (traits.drag_m_day2 * gaps_days + (traits.drag_m_day2 + traits.air_m_day2) * storm_days)
    is_step = np.zeros(len(gaps_days), dtype=bool)
    for values_m, least_m in ((size_m, _LEAST_RAISE_M + decay_m), (tilt_m, _LEAST_TURN_M)):
        steps_m = np.diff(values_m)
        steps_m = np.abs(steps_m - np.median(steps_m / gaps_days) * gaps_days)
        usual_m = np.quantile(steps_m / np.sqrt(gaps_days), 0.4) * np.sqrt(np.maximum(gaps_days, 1))
        is_step |= steps_m > np.maximum(least_m, _RAISE_SCATTERS * usual_m)
    return np.asarray(sound[1:][is_step & ~np.append(False, is_step[:-1])])
