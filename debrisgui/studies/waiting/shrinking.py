"""How far tracking will shrink an event's covariance by a later CDM."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from debrisgui.common.numeric import Array
from debrisgui.domain.cadence import LEAST_CDMS, last_expected_lead_s, spaced
from debrisgui.orbits.constants import DAY_S

# From NASA CARA's event-rate tables for Hubble: the long axis ends at these medians of its size so many days out.
_DAYS_OUT = (0.0, 1.0, 2.0, 3.0)
_LOG_FINAL_SHARES = np.log([1.0, 0.45, 0.16, 0.10])
_FAR_POWER = math.log(0.16 / 0.10) / math.log(3 / 2)
STALL_CHANCE = 0.1  # in the same tables, the chance that it does not shrink at all
# Those medians go nearly as (lead + 1 day)²: an orbit is propagated from the middle of its tracking, not its end.
_DATA_AGE_S, _USUAL_POWER, _POWER_SPREAD = DAY_S, 2.0, 1.0
_LEAST_LOG_SPAN = 0.15
_STRONGEST = 2.0  # times the usual shrinking, in logarithms


def _log_final_share(lead_s: float) -> float:
    """Return ln of the median ratio of final to current long axis. Beyond 3 days it is a power of the lead."""
    days = lead_s / DAY_S
    if days > _DAYS_OUT[-1]:
        return float(_LOG_FINAL_SHARES[-1]) - _FAR_POWER * math.log(days / _DAYS_OUT[-1])
    return float(np.interp(days, _DAYS_OUT, _LOG_FINAL_SHARES))


class Shrinking(NamedTuple):
    """The distribution of a covariance's shrinking on its short and long axes.

    ln(σ′/σ) is −`mean` − `scatter`·z for a standard normal z, and at most 0; with probability `stall` it is 0. `lead_s`
    is the lead of the last CDM expected in time. `fitted_to` counts the event's CDMs that were fitted, if any.
    """

    mean: Array
    scatter: Array
    most: float
    stall: float
    lead_s: float
    fitted_to: int

    def ratios(self, uniform: Array) -> Array:
        """Map points (n × 2) of the unit square to σ′/σ (n × 2)."""
        logs = np.clip(self.mean + self.scatter * ndtri(uniform[:, :1]), 0.0, self.most)
        return np.asarray(np.exp(-logs * (uniform[:, 1:] >= self.stall)))


def shrinking_by(leads_s: Sequence[float], sigmas_m: Array, deadline_lead_s: float) -> Shrinking:
    """Estimate the shrinking from each CDM's lead and its short and long sigma (n × 2), oldest first.

    With enough CDMs, ln σ is a random walk along ln(lead + 1 day), whose drift and scatter are the event's own.
    Otherwise the long axis follows the median, with the scatter at which one event in ten does not shrink.
    """
    kept = spaced(leads_s)
    own_s, logs = np.array(leads_s)[kept], np.log(sigmas_m[kept])
    lead_s = last_expected_lead_s(leads_s, deadline_lead_s)
    steps = -np.diff(np.log(own_s + _DATA_AGE_S))
    if len(kept) < LEAST_CDMS or steps.sum() < _LEAST_LOG_SPAN:
        mean = np.array([0.0, _log_final_share(lead_s) - _log_final_share(own_s[-1])])
        return Shrinking(mean, mean / -ndtri(STALL_CHANCE), _STRONGEST * mean[1], 0.0, lead_s, 0)
    ahead, falls = math.log((own_s[-1] + _DATA_AGE_S) / (lead_s + _DATA_AGE_S)), -np.diff(logs, axis=0)
    power = falls.sum(axis=0) / steps.sum()
    variance = ((falls - np.outer(steps, power)) ** 2 / steps[:, None]).sum(axis=0) / (len(steps) - 1)
    # A short, noisy history says little of the power, so the fit is weighed against the usual one, by Bayes' rule.
    trust = _POWER_SPREAD**2 / (_POWER_SPREAD**2 + variance / steps.sum())
    power = trust * power + (1 - trust) * np.array([0.0, _USUAL_POWER])
    scatter = np.sqrt(variance * (ahead + trust * ahead**2 / steps.sum()))
    return Shrinking(power * ahead, scatter, _STRONGEST * _USUAL_POWER * ahead, STALL_CHANCE, lead_s, len(kept))
