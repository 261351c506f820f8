"""Tell a run as a story: time is slow at burns and passes, where the camera comes close, and quick between them."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from debrisgui.common.numeric import Array, norm, unit
from debrisgui.orbits.burns import Burns
from debrisgui.orbits.kepler import period_s
from debrisgui.orbits.track import Track
from debrisgui.scene.drawing.camera import rtn_of
from debrisgui.scene.mission import Approach, Storyboard
from debrisgui.scene.views.shots import NORTH, chase_back, globe_back, sunward_side

_SAMPLES_PER_S = 30
_MOST_S, _MOST_CRUISING_S = 100.0, 26.0
_MOST_BURN_BEATS, _LEAST_BURN_SHARE, _MOST_UPDATE_PAUSES = 3, 0.08, 8
# In orbits: the dive on a subject, the stretch before it, the gap within which the camera stays close, the drift after
# the first burn and after later ones, the part of a long burn that is shown close, and the opening.
_DIVE, _APPROACH, _NEAR, _FIRST_DRIFT, _LATER_DRIFT, _BURNING, _OPENING = 0.055, 0.11, 0.1, 0.42, 0.08, 0.12, 0.09
_BACK_TO_NORTH = 0.03  # of the camera's roll, at each sample


class _Leg(NamedTuple):
    """Playback `seconds` that end at `until_s`, with the camera at `closeness` and `at_pass` by then.

    `pace` is "even", "cruise", which starts and ends gently, or "in" and "out", which slow down to the next leg's rate
    and speed up from the last one's.
    """

    seconds: float
    until_s: float
    pace: str
    closeness: float
    at_pass: float
    approach: int = -1
    follows: bool = True


class _Beat(NamedTuple):
    """What is seen from close by, from `from_s` on."""

    from_s: float
    legs: list[_Leg]
    weight: float = 1.0  # on the time that the camera takes to come and go


def _pass_beats(approaches: Sequence[Approach], start_s: float, end_s: float) -> list[_Beat]:
    order = sorted(range(len(approaches)), key=lambda index: approaches[index].pass_s)
    passes_s = [approaches[index].pass_s for index in order]
    edges_s = [start_s, *((earlier + later) / 2 for earlier, later in pairwise(passes_s)), end_s]
    beats = []
    for index, (low_s, high_s) in zip(order, pairwise(edges_s), strict=True):
        approach = approaches[index]
        is_threat = approach.is_threat or len(approaches) == 1
        weight = (1.0 if len(approaches) < 4 else 0.7) * (1.0 if is_threat else 0.6)
        pass_s, (enters_s, leaves_s) = approach.pass_s, approach.crossing_s
        from_s = max(enters_s, low_s + 0.1 * (pass_s - low_s))
        until_s = min(pass_s + (0.8 if approach.is_slow else 0.35) * (leaves_s - pass_s), 0.1 * pass_s + 0.9 * high_s)
        before, after = (4.5, 3.0) if approach.is_slow else (2.2, 1.6)
        legs = [
            _Leg(weight * before, pass_s, "in", 1.0, 1.0, index),
            _Leg(weight * after, max(until_s, pass_s), "even", 1.0, 1.0, index),
        ]
        beats.append(_Beat(min(from_s, pass_s), legs, weight))
    return beats


def _burn_beats(burns: Burns, passes: Sequence[_Beat], orbit_s: float, start_s: float, end_s: float) -> list[_Beat]:
    """The largest groups of burns that no pass overlaps."""
    burns = burns[(burns.start_s >= start_s - 1e-3) & (burns.start_s < end_s)]
    gaps_s = burns.start_s[1:] - np.maximum.accumulate(burns.end_s)[:-1]
    groups = [burns[rows] for rows in np.split(np.arange(len(burns)), 1 + np.flatnonzero(gaps_s > _NEAR * orbit_s))]
    groups = sorted(groups, key=lambda group: -group.total_m_s)[:_MOST_BURN_BEATS]
    groups = [group for group in groups if group.total_m_s > _LEAST_BURN_SHARE * burns.total_m_s]
    starts_s = sorted([*(float(group.start_s[0]) for group in groups), *(beat.from_s for beat in passes), end_s])
    beats: list[_Beat] = []
    for group in sorted(groups, key=lambda group: group.start_s[0]):
        from_s = float(group.start_s[0])
        if any(beat.from_s <= from_s <= beat.legs[-1].until_s for beat in passes):
            continue
        room_s = 0.75 * (next(time_s for time_s in starts_s if time_s > from_s) - from_s)
        burning_s = min(max(group.end_s.max() - from_s, 0.01), _BURNING * orbit_s, room_s)
        drift_s = min((_LATER_DRIFT if beats else _FIRST_DRIFT) * orbit_s, room_s - burning_s)
        legs = [_Leg(1.3 if beats else 2.0 + (drift_s < burning_s) * 2, from_s + burning_s, "even", 1.0, 0.0)]
        if drift_s > burning_s / 10:
            legs.append(_Leg(0.9 if beats else 4.5, from_s + burning_s + drift_s, "out", 1.0, 0.0))
        beats.append(_Beat(from_s, legs, 0.65 if beats else 0.8))
    return beats


def _cruise(from_s: float, until_s: float, orbit_s: float, updates_s: Array) -> list[_Leg]:
    """The whole globe at speed, with a pause at each tracking update."""
    edges_s = [from_s, *updates_s[(updates_s > from_s) & (updates_s < until_s)], until_s]
    orbits = (until_s - from_s) / orbit_s
    seconds = min(3.0 * orbits**0.7, 12.0)
    return [
        _Leg(
            seconds * (high_s - low_s) / (until_s - from_s) + 0.7 * (low_s > from_s), high_s, "cruise", 0.0, 0.0
        )._replace(follows=orbits < 0.3)
        for low_s, high_s in pairwise(edges_s)
        if high_s > low_s
    ]


def _legs_between(from_s: float, before: _Beat | None, beat: _Beat, orbit_s: float, updates_s: Array) -> list[_Leg]:
    """From the start, or the end of one beat, to the start of the next."""
    gap_s, first = max(beat.from_s - from_s, 0.0), beat.legs[0]
    arrival = _Leg(3.2 * beat.weight, from_s + gap_s, "in", 1.0, first.at_pass, first.approach)
    if before and gap_s < _NEAR * orbit_s and not (first.at_pass and before.legs[0].at_pass):
        return [arrival._replace(seconds=2.2)]
    leaving, diving = _OPENING if before is None else _DIVE, _DIVE
    nearing = _APPROACH if first.at_pass and beat.weight > 0.6 else 0.0
    scale_s = min(orbit_s, gap_s / (leaving + nearing + diving))
    if before:
        legs = [_Leg(2.2 * before.weight, from_s + leaving * scale_s, "out", 0.0, before.legs[0].at_pass)]
        legs[0] = legs[0]._replace(approach=before.legs[0].approach)
    elif gap_s < 1e-3:  # nothing can move before the beat, so the camera sets off at once
        return [_Leg(0.3, from_s, "even", 0.0, 0.0), arrival._replace(seconds=3.6)]
    else:
        legs = [_Leg(2.5, from_s + leaving * scale_s, "even", 0.0, 0.0)]
    dive_s = arrival.until_s - diving * scale_s
    legs += _cruise(legs[0].until_s, max(dive_s - nearing * scale_s, legs[0].until_s), orbit_s, updates_s)
    if nearing and scale_s > orbit_s / 4:
        legs.append(_Leg(2.4 * beat.weight, dive_s, "even", 0.0, 0.0, first.approach))
    return [*legs, arrival]


def _exponential(shares: Array, last_rate: float) -> Array:
    """Rise from 0 to 1, slowing at a steady ratio until the rate is `last_rate`."""
    decays = np.geomspace(1e-3, 40, 200)
    decay = np.interp(-math.log(max(last_rate, 1e-15)), np.log(np.expm1(decays) / decays), decays)
    return np.asarray(np.expm1(-decay * shares) / math.expm1(-decay))


def _times_s(start_s: float, legs: Sequence[_Leg], counts: Sequence[int]) -> Array:
    """Sample each leg, so that one's rate runs into the next's."""
    ends_s = np.maximum.accumulate([start_s, *(leg.until_s for leg in legs)])
    spans_s = np.diff(ends_s) + 1e-12
    rates = spans_s / counts  # at which each leg starts, as far as the one before it needs to know
    pieces: list[Array] = []
    for number in reversed(range(len(legs))):
        shares: Array = np.arange(1, counts[number] + 1) / counts[number]
        mean = spans_s[number] / counts[number]
        before, after = rates[max(number - 1, 0)] / mean, rates[min(number + 1, len(legs) - 1)] / mean
        if legs[number].pace == "in":
            shares = _exponential(shares, after)
        elif legs[number].pace == "out":
            shares = 1 - _exponential(1 - shares, max(before, 0.3 if legs[number].closeness else 0.0))
        elif legs[number].pace == "cruise":
            first, last = (min(rate, 0.45) for rate in (before, after))
            shares = shares * (first + shares * (3 - 2 * first - last + shares * (first + last - 2)))
        rates[number] = shares[0] * spans_s[number]
        pieces.insert(0, ends_s[number] + shares * (ends_s[number + 1] - ends_s[number]))
    times_s = np.concatenate([[start_s], *pieces])
    return np.asarray(times_s + 1e-9 * np.arange(len(times_s)))  # so that each time has one position


def _smoothed(values: Array, seconds: float) -> Array:
    half = max(round(seconds * _SAMPLES_PER_S), 1)
    window = np.hanning(2 * half + 3)[1:-1]
    return np.convolve(np.pad(values, half, "edge"), window / window.sum(), "valid")


def _eased(shares: Array) -> Array:
    """Rise from 0 to 1, starting and ending at rest."""
    return np.asarray(shares * shares * (3 - 2 * shares))


def _across(vectors: Array, backs: Array) -> Array:
    return unit(vectors - np.sum(vectors * backs, axis=1, keepdims=True) * backs + 1e-12)


def _angles(first: Array, second: Array, backs: Array) -> list[float]:
    sines = np.sum(np.cross(first, second) * backs, axis=1)
    return list(np.arctan2(sines, np.sum(first * second, axis=1)).tolist())


def _ups(backs: Array, radials: Array, closeness: Array) -> Array:
    """Roll the camera so that up is radial in a close view, and drifts back to north, without ever snapping round."""
    norths = _across(np.tile(NORTH, (len(backs), 1)), backs)
    slips = _angles(norths, _across(np.vstack([norths[:1], norths[:-1]]), backs), backs)
    roll, before, rolls = 0.0, 0.0, []
    for slip, wanted, close in zip(
        slips, _angles(norths, _across(radials, backs), backs), closeness.tolist(), strict=True
    ):
        roll = math.remainder(roll + slip, math.tau)
        if close > before or close > 0.999:
            roll += math.remainder(wanted - roll, math.tau) * (
                1.0 if close > 0.999 else (close - before) / (1 - before)
            )
        else:
            roll -= _BACK_TO_NORTH * (1 - close) * roll
        before = close
        rolls.append(roll)
    return np.asarray(np.cos(rolls)[:, None] * norths + np.sin(rolls)[:, None] * np.cross(backs, norths))


def _all_legs(coast: Track, approaches: Sequence[Approach], burns: Burns, is_live: bool) -> list[_Leg]:
    (start_s, end_s), orbit_s = coast.span_s, period_s(coast.states[0])
    if is_live:
        last_s = max(approach.tca_s for approach in approaches)
        return [_Leg(12.0, last_s, "even", 0.0, 0.0, follows=last_s - start_s < 0.3 * orbit_s)]
    updates_s = np.unique([row.from_s for approach in approaches for row in approach.predictions if row.is_update])
    updates_s = updates_s[: len(updates_s) * (len(updates_s) <= _MOST_UPDATE_PAUSES)]
    passes = _pass_beats(approaches, start_s, end_s)
    legs: list[_Leg] = []
    before = None
    for beat in sorted([*passes, *_burn_beats(burns, passes, orbit_s, start_s, end_s)], key=lambda beat: beat.from_s):
        legs += _legs_between(legs[-1].until_s if legs else start_s, before, beat, orbit_s, updates_s) + beat.legs
        before = beat
    if (last_burn_s := burns.end_s.max(initial=start_s)) > legs[-1].until_s:
        legs.append(
            legs[-1]._replace(
                seconds=2.0, until_s=min(legs[-1].until_s + _DIVE * orbit_s, last_burn_s), pace="out", closeness=0.0
            )
        )
        legs += _cruise(legs[-1].until_s, end_s, orbit_s, updates_s)
    haste = min(_MOST_CRUISING_S / max(sum(leg.seconds for leg in legs if leg.pace == "cruise"), 1e-9), 1.0)
    return [leg._replace(seconds=haste * leg.seconds) if leg.pace == "cruise" else leg for leg in legs]


def storyboard(coast: Track, approaches: Sequence[Approach], burns: Burns, sun: Array, is_live: bool) -> Storyboard:
    """Return the playback of a run. One that `is_live` may yet change, so it keeps to the globe and to one rate."""
    legs = _all_legs(coast, approaches, burns, is_live)
    haste = min(_MOST_S / sum(leg.seconds for leg in legs), 1.0)
    counts = [max(round(haste * leg.seconds * _SAMPLES_PER_S), 2) for leg in legs]
    times_s, edges = _times_s(coast.span_s[0], legs, counts), np.cumsum([0, *counts])
    samples = np.arange(len(times_s))

    def held(values: Sequence[float]) -> Array:
        return np.repeat([values[0], *values], [1, *counts]).astype(float)

    progress = np.interp(samples, edges, [0.0, *(leg.closeness for leg in legs)])
    closeness = _eased(progress)
    at_pass = np.interp(samples, edges, [0.0, *(leg.at_pass for leg in legs)])
    is_near = held([leg.closeness == earlier.closeness == 1 for earlier, leg in pairwise([legs[0], *legs])])
    at_pass = np.where(is_near > 0, _eased(at_pass), held([leg.at_pass for leg in legs]))
    passes_s = np.array([approach.pass_s for approach in approaches])
    coming = np.where(passes_s >= times_s[:, None], passes_s, 2 * passes_s.max() - passes_s + 1e12).argmin(axis=1)
    named = held([leg.approach for leg in legs]).astype(int)
    index = np.where(named < 0, coming, named)

    states, side = coast.at(times_s), sunward_side(coast.states[0], sun)
    rtn, following = rtn_of(states), _smoothed(held([leg.follows for leg in legs]), 1.1)
    is_fast = np.array([not approach.is_slow for approach in approaches])[index, None, None]
    tca_rtn = np.where(is_fast, rtn_of(coast.at(np.array([approach.tca_s for approach in approaches])))[index], rtn)
    pass_backs = np.einsum("ni,nij->nj", np.array([approach.view.back for approach in approaches])[index], tca_rtn)
    blend, turned = at_pass[:, None], _eased(np.minimum(progress / 0.85, 1.0))
    near_backs = unit((1 - blend) * (chase_back(side) @ rtn) + blend * pass_backs + blend * (1 - blend) * rtn[:, 0])
    lift = (turned * (1 - turned))[:, None] * rtn[:, 0]  # over the top, and never through the Earth
    far_backs = globe_back(states, float(norm(coast.states[:, :3]).min()), sun, side, following)
    backs = unit((1 - turned[:, None]) * far_backs + turned[:, None] * near_backs + lift)
    ups = _ups(backs, (1 - blend) * rtn[:, 0] + blend * tca_rtn[:, 0], turned)
    return Storyboard(
        length_s=(len(times_s) - 1) / _SAMPLES_PER_S,
        times_s=times_s,
        closeness=closeness,
        at_pass=at_pass,
        back=backs,
        up=ups,
        approach=index,
    )
