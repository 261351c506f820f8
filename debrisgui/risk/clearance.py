"""The least Mahalanobis distance from the mean miss to the keep-out disc or sphere."""

import math

import numpy as np

from debrisgui.common.numeric import Array, dense, kernel
from debrisgui.conjunction.plane import PrincipalForm


@kernel
def nearest_point(miss_m: Array, sigma_m: Array, radius_m: float, gradient: Array) -> float:
    """The signed clearance of one miss; writes its gradient. Inside, it is minus the depth in deviations.

    The nearest point is xᵢ = μᵢ / (1 + λσᵢ²) with |x| = R. 1/|x| is concave in λ, so Newton's method from
    λ = 0 converges without overshoot (Moré and Sorensen 1983).
    """
    axes = 2 if math.isinf(sigma_m[2]) else 3
    gradient[:] = 0.0
    length2, spread2 = 0.0, 0.0
    for i in range(axes):
        length2 += miss_m[i] ** 2
        spread2 += (miss_m[i] * sigma_m[i]) ** 2
    if length2 <= radius_m**2:
        if spread2 == 0.0:
            gradient[0] = 1 / sigma_m[0]
            return float(-radius_m / sigma_m[0])
        for i in range(axes):
            gradient[i] = miss_m[i] / math.sqrt(spread2)
        return (math.sqrt(length2) - radius_m) * math.sqrt(length2 / spread2)
    multiplier = 0.0
    for _ in range(100):
        length2, slope = 0.0, 0.0
        for i in range(axes):
            shrink = 1 / (1 + multiplier * sigma_m[i] ** 2)
            length2 += (miss_m[i] * shrink) ** 2
            slope += (miss_m[i] * sigma_m[i]) ** 2 * shrink**3
        step = (math.sqrt(length2) / radius_m - 1) * length2 / slope
        multiplier += step
        if not step > 1e-14 * multiplier:
            break
    spread2 = 0.0
    for i in range(axes):
        gradient[i] = miss_m[i] / (1 + multiplier * sigma_m[i] ** 2)
        spread2 += (gradient[i] * sigma_m[i]) ** 2
    gradient /= math.sqrt(spread2)
    return multiplier * math.sqrt(spread2)


@kernel
def _clearances(miss_m: Array, sigma_m: Array, radius_m: Array) -> tuple[Array, Array]:
    """min √Σ((xᵢ − μᵢ)/σᵢ)² over |x| ≤ R and its gradient, for each row: see `nearest_point`."""
    values, gradients = np.empty(len(miss_m)), np.empty_like(miss_m)
    for row in range(len(miss_m)):
        values[row] = nearest_point(miss_m[row], sigma_m[row], radius_m[row], gradients[row])
    return values, gradients


def signed_clearance(form: PrincipalForm) -> tuple[Array, Array]:
    """Clearances, negative inside the keep-out region so that they stay ordered there, and their gradients."""
    return _clearances(dense(form.miss_m), dense(form.sigma_m), dense(form.radius_m))


def clearance(form: PrincipalForm) -> Array:
    """The clearance m of each miss. A miss that cannot be computed counts as a hit."""
    return np.fmax(signed_clearance(form)[0], 0.0)
