"""Bounds on the collision probability that need only a mean and a covariance, as functions of the clearance m."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from debrisgui.common.numeric import Array
from debrisgui.conjunction.plane import PrincipalForm
from debrisgui.risk.clearance import clearance, signed_clearance
from debrisgui.risk.protocol import Epsilons


@dataclass(frozen=True)
class Bound:
    """A `RiskModel` given by its figure as a function of m², and by the inverse, κ² as a function of ε."""

    title: str
    holds_for: str
    of_squared_clearance: Callable[[Array], Array]
    squared_kappa: Callable[[Array], Array]
    scope: str = "For any distribution"
    noun = "worst-case bound"
    is_bound = ignores_size = True
    epsilons = Epsilons(0.01, (1e-4, 0.5), (0.05, 0.01, 0.001), (0.1, 0.05, 0.02, 0.01, 0.005, 0.002, 0.001))

    def risk(self, form: PrincipalForm) -> Array:
        return self.of_squared_clearance(clearance(form) ** 2)

    def score(self, form: PrincipalForm) -> tuple[Array, Array]:
        return signed_clearance(form)

    def required_score(self, form: PrincipalForm, limit: Array | float) -> Array:
        return np.sqrt(self.squared_kappa(np.asarray(limit))) * np.ones_like(form.radius_m)


# Theorem 1 of Ryu et al., -1 + Tr(ΣE)/ε ≤ 0, with E = Σ⁻¹/m²: the largest such ellipsoid that is clear.
ELLIPSOID = Bound(
    "Worst-case bound, paper's",
    "every distribution with this mean and covariance",
    lambda m2: 3 / np.maximum(m2, 3.0),
    lambda epsilon: 3 / epsilon,
)
# Cantelli's inequality, which Marshall and Olkin (1960) showed to be attained for any convex region.
MOMENT = Bound(
    "Worst-case bound",
    ELLIPSOID.holds_for,
    lambda m2: 1 / (1 + m2),
    lambda epsilon: 1 / epsilon - 1,
)
# The one-sided Vysochanskij–Petunin inequality.
UNIMODAL = Bound(
    "Worst-case bound, one peak",
    "every distribution with this mean and covariance whose projections have one peak",
    lambda m2: np.where(m2 >= 5 / 3, 4 / (9 * (1 + m2)), 4 / (3 * (1 + m2)) - 1 / 3),
    lambda epsilon: np.where(epsilon <= 1 / 6, 4 / (9 * epsilon), 4 / (3 * epsilon + 1)) - 1,
    "With one peak",
)
