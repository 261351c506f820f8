"""The elliptical bound: the most collision probability that any bell-shaped distribution can give.

The distributions are those with the given mean and covariance whose density falls with the Mahalanobis distance. They
include the Gaussian, every Student's t that has a covariance, and every scale mixture of Gaussians. In d dimensions
each is a mixture of uniform distributions on ellipsoids of Mahalanobis radius ρ, with E[ρ²] = d + 2 (Khinchin's
theorem). One such ellipsoid reaches the hard body only if ρ ≥ m, the clearance, and then puts at most A/ρᵈ in it,
where A = rᵈ/Πσ is the body's size in deviations. By Markov's inequality, P(ρ ≥ m) ≤ (d + 2)/m². So

    bound = min(unimodal, A/mᵈ × min(1, (d + 2)/m²))

On an encounter plane d = 2, and at an instant of a slow encounter d = 3.
"""

import numpy as np

from debrisgui.common.numeric import Array
from debrisgui.conjunction.plane import PrincipalForm
from debrisgui.risk.bounds import UNIMODAL
from debrisgui.risk.clearance import clearance, signed_clearance
from debrisgui.risk.protocol import Epsilons

_LEAST_CLEARANCE = 1e-50  # keeps the powers of a direct hit's clearance finite


def elliptical_bound(clearances: Array, sizes: Array | float, dimensions: Array | int) -> Array:
    """Return the bound for each clearance m and size A, in two or three dimensions."""
    m = np.maximum(clearances, _LEAST_CLEARANCE)
    by_size = sizes / m**dimensions * np.minimum(1.0, (dimensions + 2) / m**2)
    return np.asarray(np.fmin(UNIMODAL.of_squared_clearance(m**2), by_size))


def _size_and_dimensions(form: PrincipalForm) -> tuple[Array, Array]:
    is_counted = np.isfinite(form.sigma_m)
    return np.where(is_counted, form.radius_m[:, None] / form.sigma_m, 1.0).prod(axis=1), is_counted.sum(axis=1)


class Elliptical:
    """The `RiskModel` of the elliptical bound. It assumes a shape, so it is not distribution-free."""

    title = "Heavy-tail bound"
    noun = "heavy-tail bound"
    holds_for = "every bell-shaped (elliptical) distribution with this mean and covariance, however heavy its tails"
    scope = "With heavy tails"
    is_bound, ignores_size = True, False
    epsilons = Epsilons(1e-4, (1e-7, 1e-2), (1e-3, 1e-4, 1e-5), (1e-2, 1e-3, 3e-4, 1e-4, 3e-5, 1e-5, 1e-6))

    def risk(self, form: PrincipalForm) -> Array:
        return elliptical_bound(clearance(form), *_size_and_dimensions(form))

    def score(self, form: PrincipalForm) -> tuple[Array, Array]:
        return signed_clearance(form)

    def required_score(self, form: PrincipalForm, limit: Array | float) -> Array:
        sizes, dimensions = _size_and_dimensions(form)
        near, far = (sizes / limit) ** (1 / dimensions), ((dimensions + 2) * sizes / limit) ** (1 / (dimensions + 2))
        return np.asarray(np.minimum(np.minimum(near, far), UNIMODAL.required_score(form, limit)))
