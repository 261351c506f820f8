"""The local space in which an encounter is drawn.

Its origin is the mean debris position, because VTK's single precision jitters at orbital radius. A real
covariance is a needle, so its thin axes are stretched. That map is linear: a path touches the safe set in the
picture exactly when it does in space.
"""

import numpy as np

from debrisgui.assessment.safe_set import kappa, limit_points
from debrisgui.common.numeric import Array, norm, unit
from debrisgui.domain.figures import Geometry
from debrisgui.risk import RISK_MODELS
from debrisgui.scene.drawing.rulers import Axis
from debrisgui.uncertainty.covariance import factor

_LEAST_ASPECT, _MOST_ASPECT = 1.5, 5.0
_ASPECT_POWER = 0.3  # a longer needle is still drawn longer
_AXIS_WORDS = {"R": "radial", "T": "along-track", "N": "cross-track"}


def round_factors(needed: Array) -> Array:
    """Stretches of at least 1, in figures that can be read out."""
    return np.array([float(f"{value:.2g}") if value > 10 else max(round(value), 1) for value in needed])


def _axis_names(direction: Array) -> tuple[str, str]:
    """The RTN axes that a direction mostly lies along."""
    letters = "/".join("RTN"[axis] for axis in np.argsort(-np.abs(direction)) if abs(direction[axis]) > 0.4)
    return letters, letters


class Stretch:
    """`matrix` takes RTN metres to the scene, where the safe set's longest semi-axis is 1.

    `share` runs from 1, fully stretched, to 0, true scale. `axes` are the covariance's own, longest first.
    """

    def __init__(self, geometry: Geometry, model: str, epsilon: float, share: float = 1.0) -> None:
        variances, vectors = np.linalg.eigh(np.array(geometry.covariance_rtn_m2))
        reach_m = max(kappa(geometry, model, epsilon), 1.0) * np.sqrt(np.maximum(variances, 0.0)) + geometry.radius_m
        aspects = reach_m[2] / reach_m
        self.factors = round_factors(aspects / np.clip(aspects**_ASPECT_POWER, _LEAST_ASPECT, _MOST_ASPECT)) ** share
        self.matrix = vectors * self.factors @ vectors.T / reach_m[2]
        if aspects[0] < 1.1:  # a ball has no axes of its own
            vectors = np.eye(3)
        self.axes = [
            Axis(direction, -1.15 * each_m, 1.15 * each_m, _axis_names(direction))
            for direction, each_m in zip(vectors.T[::-1], reach_m[::-1], strict=True)
        ]

    def axes_within(self, reach: float) -> list[Axis]:
        """The axes, shortened if all that there is to see is within a small distance in the scene."""
        share = 1.0 if reach > 0.9 else 0.6 * reach
        return [axis._replace(low_m=share * axis.low_m, high_m=share * axis.high_m) for axis in self.axes]

    @property
    def words(self) -> str:
        if self.factors.max() < 1.5:
            return "True scale"
        scales = ", ".join(
            f"{_AXIS_WORDS.get(axis.names[0], axis.names[0])} scale ×{value:,.0f}"
            for axis, value in zip(self.axes, self.factors[::-1], strict=True)
            if value >= 1.5
        )
        return scales[0].upper() + scales[1:]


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
