"""What a risk model provides, and the edge of the region that it calls unsafe."""

from typing import NamedTuple, Protocol

import numpy as np

from debrisgui.common.numeric import Array, norm
from debrisgui.conjunction.plane import PrincipalForm


class Epsilons(NamedTuple):
    """A model's default ε, the ends of its slider, and the values that a study and the trade space try."""

    default: float
    slider: tuple[float, float]
    study: tuple[float, ...]
    trade: tuple[float, ...]


class RiskModel(Protocol):
    """A figure of risk for a mean miss and its covariance. All that differs between models is declared here."""

    @property
    def title(self) -> str:
        """The name of its figure, as at the head of a column."""

    @property
    def noun(self) -> str:
        """What its figure is called in a sentence. A bound is never called a risk, which would read as a chance."""

    @property
    def holds_for(self) -> str:
        """The distributions that its figure covers, in words."""

    @property
    def scope(self) -> str:
        """The same in two or three words that can head a figure, as in "For any distribution"."""

    @property
    def is_bound(self) -> bool:
        """Whether it needs only the moments, so that its safe set is the covariance ellipsoid scaled.

        If not, it is the Gaussian Pc, which is taken where a collision is likeliest.
        """

    @property
    def ignores_size(self) -> bool:
        """Whether its figure depends on the clearance alone, so that a useful ε is far larger than one for a Pc."""

    @property
    def epsilons(self) -> Epsilons:
        """The limits that suit it."""

    def risk(self, form: PrincipalForm) -> Array:
        """The collision probability, or a bound on it, for each miss."""

    def score(self, form: PrincipalForm) -> tuple[Array, Array]:
        """A near-linear, convex measure of each miss that rises as the risk falls, and its gradient."""

    def required_score(self, form: PrincipalForm, limit: Array | float) -> Array:
        """The score at which each risk equals `limit`; zero where no miss exceeds it."""


def boundary(model: RiskModel, form: PrincipalForm, limit: float) -> PrincipalForm:
    """Each miss moved along its own ray from the origin to where the risk equals `limit`."""
    required = model.required_score(form, limit)
    rays = form.miss_m / norm(form.miss_m)[:, None]
    # Newton's method closes in on a convex function's root from outside.
    distance_m = (required + 1) / norm(rays / form.sigma_m) + 2 * form.radius_m
    for _ in range(60):
        score, gradient = model.score(form._replace(miss_m=rays * distance_m[:, None]))
        slope = np.maximum(np.sum(gradient * rays, axis=1), 1e-300)
        distance_m = np.clip(distance_m - (score - required) / slope, distance_m / 10, distance_m * 10)
        if np.abs(score - required).max() < 1e-3:  # the step just taken has squared that error
            break
    return form._replace(miss_m=rays * distance_m[:, None])
