"""The local space in which an encounter is drawn.

Its origin is the mean debris position, because VTK's single precision jitters at orbital radius. A real
covariance is a needle, so its thin axes are stretched. That map is linear: a path touches the safe set in the
picture exactly when it does in space.
"""

import numpy as np

from debrisgui.analysis.assess.safe_set import kappa, limit_points
from debrisgui.analysis.result import Geometry
from debrisgui.numeric import Array, norm, unit
from debrisgui.risk import RISK_MODELS
from debrisgui.uncertainty.covariance import factor

_MOST_ASPECT = 1.8


class Stretch:
    """`matrix` takes RTN metres to the scene, where the safe set's longest semi-axis is 1."""

    def __init__(self, geometry: Geometry, model: str, epsilon: float) -> None:
        variances, vectors = np.linalg.eigh(np.array(geometry.covariance_rtn_m2))
        reach_m = max(kappa(geometry, model, epsilon), 1.0) * np.sqrt(np.maximum(variances, 0.0)) + geometry.radius_m
        needed = np.maximum(reach_m[2] / reach_m / _MOST_ASPECT, 1.0)
        self.factors = np.array([float(f"{value:.2g}") if value > 10 else round(value) for value in needed])
        self.metres_per_unit = float(reach_m[2])
        self.matrix = vectors * self.factors @ vectors.T / self.metres_per_unit

    @property
    def words(self) -> str:
        if self.factors.max() == 1:
            return "True scale"
        thin = " and ".join(f"×{value:,.0f}" for value in self.factors[::-1] if value > 1)
        return f"Thin axes stretched {thin}; the bar measures the long one"

    def course(self, geometry: Geometry, epsilon_sigmas: float) -> tuple[Array, Array]:
        """Where a straight pass comes nearest the safe set, and its direction."""
        miss_m, velocity = np.array(geometry.miss_rtn_m), np.array(geometry.velocity_rtn_m_s)
        if geometry.planar:
            shape = epsilon_sigmas**2 * np.array(geometry.covariance_rtn_m2) + geometry.radius_m**2 * np.eye(3)
            weighted = np.linalg.solve(shape, velocity)
            miss_m = miss_m - velocity * (weighted @ miss_m) / (weighted @ velocity)
        return self.matrix @ miss_m, unit(self.matrix @ velocity)


def spread_m(geometry: Geometry) -> Array:
    """The map from the unit sphere to the 1σ ellipsoid."""
    return factor(np.array(geometry.covariance_rtn_m2) + 1e-6 * np.eye(3))


def safe_surface_m(geometry: Geometry, model: str, epsilon: float, directions: Array) -> Array:
    """The safe set's surface for unit `directions`.

    For a bound it is the covariance ellipsoid scaled by κ. For `gaussian` it is the surface whose outline,
    seen down the relative velocity, is the contour on which Pc equals ε.
    """
    size = kappa(geometry, model, epsilon)
    if RISK_MODELS[model].is_bound:
        return size * directions @ spread_m(geometry).T
    form = geometry.form()
    axes = form.axes[0]
    if not geometry.planar:
        return np.asarray(limit_points(form, model, epsilon, directions) @ axes)
    across = norm(directions[:, :2])[:, None]
    ring = np.where(across > 1e-9, unit(directions * [1, 1, 0]), [1.0, 0.0, 0.0])
    points_m = limit_points(form, model, epsilon, ring) * across
    lower = np.linalg.cholesky(axes @ (np.array(geometry.covariance_rtn_m2) + 1e-6 * np.eye(3)) @ axes.T)
    lean = np.linalg.solve(lower[:2, :2].T, lower[2, :2])
    points_m[:, 2] = points_m[:, :2] @ lean + directions[:, 2] * (size * lower[2, 2] + geometry.radius_m)
    return np.asarray(points_m @ axes)
