"""The ways to round a plan's burns to whole steps of the thruster."""

from itertools import product

import numpy as np

from debrisgui.common.numeric import Array, Mask, unit
from debrisgui.orbits.burns import Burns
from debrisgui.planning.limits import Limits

_MOST_VARIED = 5  # of the burns, so many are tried at every size near their own
_NEAR = (-1, 0, 1, 2)  # steps above a size that is rounded down
_SCALES = np.concatenate([1 + np.linspace(0, 0.1, 26), np.geomspace(1.1, 4.0, 40)])


def _carried(counts: Array, is_prograde: Mask) -> Array:
    """Round each plan's counts so that what one burn loses is carried to the next that thrusts the same way."""
    rounded = np.zeros_like(counts)
    for same in (is_prograde, ~is_prograde):
        rounded[:, same] = np.diff(np.round(np.cumsum(counts[:, same], axis=1)), axis=1, prepend=0.0)
    return rounded


def roundings(limits: Limits, burns: Burns, most_m_s: Array) -> Array:
    """Δv (plans × burns × 3) near that of the burns, in whole steps and in the same directions.

    The plans keep the least burn, the budget and each burn's `most_m_s`. A burn that is dropped has no Δv.
    """
    step_m_s = limits.step_m_s
    counts, most = burns.sizes_m_s / step_m_s, np.floor((most_m_s + 3e-6) / step_m_s)
    scaled = _carried(np.minimum(_SCALES[:, None] * counts, most), burns.dv_rtn_m_s[:, 1] > 0)
    varied = np.argsort(-np.abs(counts - counts.round()))[:_MOST_VARIED]
    near = np.tile(scaled[0], (len(_NEAR) ** len(varied), 1))
    near[:, varied] = np.floor(counts[varied]) + np.array(list(product(_NEAR, repeat=len(varied))))
    sizes_m_s = step_m_s * np.unique(
        np.clip(np.vstack([near, scaled, np.ceil(_SCALES[:, None] * counts)]), 0, most), axis=0
    )
    is_allowed = ((sizes_m_s == 0) | (sizes_m_s >= limits.least_m_s)).all(axis=1)
    is_allowed &= sizes_m_s.sum(axis=1) <= limits.max_total_m_s + 1e-9
    return np.asarray(sizes_m_s[is_allowed, :, None] * unit(burns.dv_rtn_m_s))
