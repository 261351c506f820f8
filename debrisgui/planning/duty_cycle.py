"""Burn times that keep the longest burn and the rest between burns.

A *train* is a list of slots, none longer than the longest burn, with a rest after each. Any thrust within a train keeps
both limits, so a solver that is given one has only the sizes and directions left to choose.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from debrisgui.common.numeric import Array, Indices
from debrisgui.orbits.burns import NO_BURNS, Burns
from debrisgui.planning.limits import Limits

_MOST_EVEN_SLOTS = 96
_AMPLE_M_S = 1.0  # a slot that can give this much gains nothing by outlasting a control step


def possible_burns(limits: Limits, lengths_s: Sequence[float], grid_s: float) -> Burns:
    """Empty burns of each length that start about every `grid_s`, cut to their windows. They overlap each other.

    The starts are spaced so that burns of the first length can follow each other with just the rest between them.
    """
    if limits.fixed_times_s:
        return limits.slots(np.zeros(0))
    lengths_ms = np.zeros(1) if limits.impulsive else np.maximum(np.floor(np.array(lengths_s) * 1e3 + 1e-4), 1)
    pitch_ms = max(lengths_ms[0] + limits.rest_ms, 1)
    spacing_ms = math.ceil(pitch_ms / max(round(pitch_ms / grid_s / 1e3), 1))
    spans_ms = [np.zeros((0, 2))]
    for low_ms, high_ms in np.round(np.array(limits.windows_s()) * 1e3):
        starts_ms = np.append(np.arange(low_ms, high_ms, spacing_ms), np.maximum(high_ms - lengths_ms, low_ms))
        spans_ms += [np.column_stack([starts_ms, np.minimum(high_ms - starts_ms, length)]) for length in lengths_ms]
    start_s, duration_s = np.unique(np.concatenate(spans_ms), axis=0).T / 1e3
    slots = Burns(start_s, duration_s, np.zeros((len(start_s), 3)))
    return slots[limits.caps_m_s(slots) > limits.least_m_s]


def best_train(slots: Burns, values: Array, rest_ms: int) -> Indices:
    """Choose the slots of greatest summed value that leave the rest between them (weighted interval scheduling)."""
    order = np.flatnonzero(values > 0)
    order = order[np.argsort(slots.end_s[order], kind="stable")]
    starts_ms, ends_ms = np.round(slots.start_s[order] * 1e3), np.round(slots.end_s[order] * 1e3)
    before = np.minimum(np.searchsorted(ends_ms, starts_ms - rest_ms, "right"), np.arange(len(order))).tolist()
    totals, total = [0.0], 0.0
    for value, count in zip(values[order].tolist(), before, strict=True):
        total = max(total, value + totals[count])
        totals.append(total)
    chosen, count = [], len(order)
    while count:
        if totals[count] > totals[count - 1]:
            chosen.append(count - 1)
            count = before[count - 1]
        else:
            count -= 1
    return np.asarray(order[chosen[::-1]])


def train_around(kept: Burns, slots: Burns, values: Array, rest_ms: int) -> Burns:
    """The best train that holds the burns `kept`, with their Δv cleared."""
    starts_s, durations_s = np.append(kept.start_s, slots.start_s), np.append(kept.duration_s, slots.duration_s)
    both = Burns(starts_s, durations_s, np.zeros((len(starts_s), 3)))
    return both[best_train(both, np.append(np.full(len(kept), 2 * np.abs(values).sum() + 1), values), rest_ms)]


def even_train(limits: Limits, steps_s: Array, kept: Burns = NO_BURNS) -> Burns:
    """The slots for a solver that does not choose its times: the control steps, or else a train round those `kept`."""
    slots = limits.slots(steps_s)
    if not (limits.has_duty_cycle and len(slots)):
        return slots
    step_s = float(np.diff(steps_s).max(initial=1.0))
    useful_s = min(limits.rest_s, _AMPLE_M_S / max(limits.acceleration_m_s2, 1e-12))
    length_s = 0.0 if limits.impulsive else min(limits.max_burn_s, max(step_s, useful_s))
    least_pitch_s = 0.0 if limits.fixed_times_s else limits.open_s / _MOST_EVEN_SLOTS
    sparse = replace(limits, rest_s=max(limits.rest_s, least_pitch_s - length_s))
    slots = possible_burns(sparse, [length_s], step_s)
    return train_around(kept[limits.is_in_time(kept)], slots, slots.duration_s + limits.impulsive, sparse.rest_ms)
