"""The places where the chance constraint is checked.

A fast pass has one gate, its encounter plane at the true closest approach. A slow pass has a gate at each of
many instants, among them every instant at which the clearance is least.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from debrisgui.common.numeric import Array
from debrisgui.conjunction.plane import PrincipalForm, instant_form, plane_form
from debrisgui.risk.clearance import signed_clearance
from debrisgui.risk.protocol import RiskModel


@dataclass(frozen=True, eq=False)
class ConstraintPoints:
    """One threat's constraint under one plan. `debris` is the mean state; the covariance is both objects'."""

    times_s: Array
    satellite: Array
    debris: Array
    covariance_m2: Array
    radius_m: float
    planar: bool
    event: int = 0
    _risks: dict[str, float] = field(default_factory=dict, init=False, repr=False)

    def form_for(self, satellite: Array) -> PrincipalForm:
        """The form for other satellite states (any number × constraint points × 6), flattened."""
        relative = satellite - self.debris
        if self.planar:
            relative = relative.reshape(-1, 6)
            return plane_form(relative[:, :3], relative[:, 3:], self.covariance_m2, self.radius_m)
        return self.form.with_misses(np.einsum("gij,...gj->...gi", self.form.axes, relative[..., :3]))

    @cached_property
    def form(self) -> PrincipalForm:
        """The miss at each point, as the risk models take it."""
        if self.planar:
            return self.form_for(self.satellite)
        return instant_form((self.satellite - self.debris)[:, :3], self.covariance_m2, self.radius_m)

    def risk(self, model: RiskModel) -> float:
        """The model's figure at the worst point."""
        if model.title not in self._risks:
            self._risks[model.title] = float(model.risk(self.form).max())
        return self._risks[model.title]

    def _arrays(self) -> tuple[Array, Array, Array, Array]:
        return self.times_s, self.satellite, self.debris, self.covariance_m2

    def only(self, rows: Sequence[int] | np.ndarray) -> "ConstraintPoints":
        """Some of the points."""
        times_s, satellite, debris, covariance_m2 = (array[rows] for array in self._arrays())
        return ConstraintPoints(times_s, satellite, debris, covariance_m2, self.radius_m, self.planar, self.event)

    def joined(self, other: "ConstraintPoints") -> "ConstraintPoints":
        """The points of both, in time order and each time once."""
        times_s, satellite, debris, covariance_m2 = map(
            np.concatenate, zip(self._arrays(), other._arrays(), strict=True)
        )
        both = ConstraintPoints(times_s, satellite, debris, covariance_m2, self.radius_m, self.planar, self.event)
        return both.only(np.unique(times_s, return_index=True)[1])

    def tightest(self) -> "ConstraintPoints":
        """The point of least clearance."""
        return self if len(self.times_s) == 1 else self.only([int(np.argmin(signed_clearance(self.form)[0]))])


def _rate_planes(model: RiskModel, planes: Sequence[ConstraintPoints]) -> None:
    """Fill in the `form` and the `risk` of many fast passes at once, which costs little more than one does."""
    if len(planes) < 2:
        return
    relative = np.concatenate([points.satellite - points.debris for points in planes])
    covariances_m2 = np.concatenate([points.covariance_m2 for points in planes])
    form = plane_form(
        relative[:, :3], relative[:, 3:], covariances_m2, np.array([points.radius_m for points in planes])
    )
    for row, (points, risk) in enumerate(zip(planes, model.risk(form).tolist(), strict=True)):
        vars(points)["form"], points._risks[model.title] = form.take(slice(row, row + 1)), risk


def total_risk(model: RiskModel, points: Sequence[ConstraintPoints]) -> float:
    """The figure that a plan must keep within ε."""
    _rate_planes(
        model, [constraint for constraint in points if constraint.planar and model.title not in constraint._risks]
    )
    return float(
        summed_risk(
            np.array([constraint.risk(model) for constraint in points]), [constraint.event for constraint in points]
        )
    )


def summed_risk(risks: Array, events: Sequence[int]) -> Array:
    """The sum over the events of each one's riskiest threat. The threats are along the last axis."""
    if len(set(events)) == len(events):
        return np.asarray(risks.sum(axis=-1))
    total = np.zeros(risks.shape[:-1])
    for event in set(events):
        total += risks[..., np.equal(events, event)].max(axis=-1)
    return total
