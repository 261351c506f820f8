"""The sharing of ε among several threats, as rows of the cone program.

The score that a threat needs is a convex function of its share. Chords of that curve lie above it, so they never ask
too little.
"""

from typing import NamedTuple

import numpy as np

from debrisgui.common.numeric import Array, Indices
from debrisgui.conjunction.plane import PrincipalForm
from debrisgui.risk.protocol import RiskModel

LEAST_SHARE = 1e-7
_SHARES = np.geomspace(LEAST_SHARE, 1.0, 29)
_NEAR_SHARE = np.array([0.7, 0.85, 0.95, 0.99, 1.0, 1.01, 1.05, 1.17, 1.4])
# A threat with a small share can waste little of ε, so it gets fewer chords.
_MINOR_SHARE = 0.02
_MINOR_SHARES = np.array([LEAST_SHARE, 0.03, 0.1, 0.3, 1.0])
_NEAR_MINOR_SHARE = np.array([0.3, 0.8, 1.0, 1.25, 3.0])
_FEW_CUTS = 4  # so few all get every chord


class RiskAllocation(NamedTuple):
    """Chords: the score of the cut `cut` must be at least `intercept + slope · share`.

    A cut's share is that of its `event`, counted from 0. Each event's is at most `most`, and they sum to at most
    `budget`.
    """

    event: Indices
    cut: Indices
    intercept: Array
    slope: Array
    most: Array
    budget: float


def _corners(shares: Array) -> tuple[Indices, Array]:
    """For all the cuts in turn, the rising shares at which their chords meet: closest round the present ones."""
    usual = np.hstack([np.tile(_SHARES, (len(shares), 1)), shares[:, None] * _NEAR_SHARE])
    if len(shares) > _FEW_CUTS:
        minor = np.hstack([np.tile(_MINOR_SHARES, (len(shares), 1)), shares[:, None] * _NEAR_MINOR_SHARE])
        usual[usual < shares[:, None] / 30] = 0.0
        usual[shares < _MINOR_SHARE] = 0.0
        usual[shares < _MINOR_SHARE, : minor.shape[1]] = minor[shares < _MINOR_SHARE]
    corners = np.sort(np.clip(usual, LEAST_SHARE, 1.0).round(12), axis=1)
    distinct = np.diff(corners, axis=1, prepend=0.0) > 0
    return np.nonzero(distinct)[0], corners[distinct]


def allocate(
    model: RiskModel, form: PrincipalForm, limit: float, events: Indices, shares: Array, budget: float
) -> RiskAllocation:
    """The chords for each cut of `form`, whose threat now takes `shares` of `limit`."""
    cut, corners = _corners(np.clip(shares, LEAST_SHARE, 1.0))
    scores = model.required_score(form.take(cut), limit * corners)
    # Below a score of 1 the curve bends the other way. Every cut keeps one chord.
    convex = (scores >= 1) | (np.arange(len(cut)) - np.searchsorted(cut, cut) < 2)
    cut, corners, scores = cut[convex], corners[convex], scores[convex]
    left = np.flatnonzero(cut[:-1] == cut[1:])
    slope = (scores[left + 1] - scores[left]) / (corners[left + 1] - corners[left])
    event = np.unique(events, return_inverse=True)[1]
    most = np.ones(event.max() + 1)
    np.minimum.at(most, event, corners[np.append(cut[:-1] != cut[1:], True)])
    return RiskAllocation(event, cut[left], scores[left] - slope * corners[left], slope, most, budget)
