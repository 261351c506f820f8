"""The shape of a keep-out zone, the stretch that makes it legible, and the side from which to see it."""

from typing import NamedTuple

import numpy as np

from debrisgui.assessment.safe_set import circle, kappa, limit_points
from debrisgui.common.numeric import Array, norm, unit
from debrisgui.domain.figures import Geometry
from debrisgui.domain.replay import SlowPass
from debrisgui.risk import RISK_MODELS
from debrisgui.risk.protocol import boundary
from debrisgui.scene.drawing.camera import RING_POINTS, axes_from
from debrisgui.scene.drawing.rulers import round_factors
from debrisgui.scene.drawing.solids import shell
from debrisgui.uncertainty.covariance import symmetric_power

_LEAST_SHARES = np.array([0.33, 0.42, 0.0])  # of the longest semi-axis: what the thinner ones are stretched to
_AXIS_WORDS = ("radial", "along-track", "cross-track")
_DIRECTIONS = np.random.default_rng(0).normal(size=(300, 3)) / 2


class Zone(NamedTuple):
    """The fields of a `Prediction` of the same names. Where no miss exceeds ε, the shape is that of 1σ."""

    has_zone: bool
    ring_m: Array
    pole_m: Array
    slide: Array

    @property
    def shape_m(self) -> Array:
        """The map from the unit sphere to the ellipsoid that it is most like."""
        moments = 2 * self.ring_m[1:].T @ self.ring_m[1:] / (RING_POINTS - 1) + np.outer(self.pole_m, self.pole_m)
        return symmetric_power(moments, 0.5, 1e-9)


def root_of(geometry: Geometry) -> Array:
    """Return the symmetric square root of the covariance, in metres."""
    return symmetric_power(np.array(geometry.covariance_rtn_m2), 0.5, 1e-6)


def zone_of(geometry: Geometry, model: str, epsilon: float) -> Zone:
    """Return the surface whose outline, down the relative velocity, is the contour on which the risk equals ε.

    A slow pass has no such direction, and its surface is exact in the planes of its axes.
    """
    form, size = geometry.form(), kappa(geometry, model, epsilon)
    axes, directions = form.axes[0], circle(RING_POINTS)
    if not geometry.planar:
        directions = np.vstack([np.roll(directions, 1, axis=1), [1.0, 0.0, 0.0]])
    reach_m = np.where(np.isfinite(form.sigma_m), form.sigma_m + form.radius_m, 0.0)
    points_m = (limit_points(form, model, epsilon, directions) if size else directions * reach_m) @ axes
    if not geometry.planar:
        return Zone(size > 0, points_m[:-1], points_m[-1], np.eye(3))
    bulk_m2 = max(size, 1.0) ** 2 * np.array(geometry.covariance_rtn_m2) + (geometry.radius_m**2 + 1e-6) * np.eye(3)
    weighted = np.linalg.solve(bulk_m2, axes[2])
    slide = np.eye(3) - np.outer(axes[2], weighted) / (weighted @ axes[2])
    return Zone(size > 0, points_m @ slide.T, axes[2] / np.sqrt(weighted @ axes[2]), slide)


def stretch_of(geometry: Geometry, zone: Zone) -> tuple[Array, str]:
    """Return the map that fattens a needle, and its words. It is linear, so it keeps a path in or out of the zone."""
    axes, shape_m = geometry.form().axes[0], zone.shape_m
    factors = round_factors(_LEAST_SHARES * np.linalg.eigvalsh(shape_m)[2] / norm(axes @ shape_m))
    names = (
        " and ".join(_AXIS_WORDS[axis] for axis in np.argsort(-np.abs(direction)) if abs(direction[axis]) > 0.55)
        for direction in axes
    )
    scales = [f"{name} scale ×{factor:,.0f}" for name, factor in zip(names, factors, strict=True) if factor > 1]
    words = ", ".join(scales) or "true scale"
    return axes.T * factors @ axes, words[0].upper() + words[1:]


def _plane_across(direction: Array) -> Array:
    return axes_from(direction, np.eye(3)[np.argmin(np.abs(direction))])[1:]


def _appeal(backs: Array, shape: Array) -> Array:
    """Score each side for how round the zone looks from it, and for looking a little down on the Earth."""
    lengths = np.linalg.svd(shape, compute_uv=False)
    area = np.prod(lengths) * norm(np.linalg.solve(shape, backs.T).T) / (lengths[0] * lengths[1])
    return np.asarray(area - 0.9 * (backs[:, 0] - 0.25) ** 2 - 5.0 * (np.abs(backs[:, 0]) > 0.88))


def view_of_fast_pass(zone: Zone, stretch: Array, miss_m: Array, velocity_m_s: Array) -> tuple[Array, Array]:
    """Return where to stand, and the normal of the plane that best separates the path from the stretched zone.

    From anywhere in that plane, the path is seen to cross the zone only if it does.
    """
    along = unit(velocity_m_s)
    normals = circle(1441)[:, :2] @ _plane_across(along)
    gaps = normals @ stretch @ miss_m - (normals @ stretch @ zone.ring_m.T).max(axis=1)
    normal = normals[np.argmax(gaps)]
    turns = np.radians([sign * angle for sign in (1, -1) for angle in (*range(28, 63, 4), *range(118, 153, 4))])
    backs = np.outer(np.cos(turns), -along) + np.outer(np.sin(turns), np.cross(normal, along))
    return backs[np.argmax(_appeal(backs, stretch @ zone.shape_m) + 0.08 * np.cos(turns))], normal


def view_of_slow_pass(zone: Zone, stretch: Array, nearest_m: Array, path_m: Array) -> tuple[Array, Array]:
    """Return the same for a curved path: its tightest instant is seen truly, and as little of the rest seems inside."""
    surface, shape = shell(zone.ring_m, zone.pole_m)[::2].reshape(-1, 3) @ stretch, stretch @ zone.shape_m
    normal = unit(np.linalg.solve(shape @ shape, stretch @ nearest_m))
    for spread in (1.0, 0.25, 0.06):
        normals = unit(normal + spread * _DIRECTIONS)
        normal = normals[np.argmax(normals @ stretch @ nearest_m - (normals @ surface.T).max(axis=1))]
    backs = circle(RING_POINTS)[:, :2] @ _plane_across(normal)
    points, rays = np.linalg.solve(shape, stretch @ path_m.T).T, unit(np.linalg.solve(shape, backs.T).T)
    across = np.sum(points**2, axis=1) - (rays @ points.T) ** 2
    seems_inside = ((across < 1) & (norm(points) >= 1)).mean(axis=1)
    return backs[np.argmax(_appeal(backs, shape) - 20 * seems_inside)], normal


def slow_path_m(course: SlowPass, tightest: Geometry, model: str, epsilon: float) -> Array:
    """Return a slow pass about the keep-out zone of its tightest instant.

    Each instant is put as many deviations from that instant's mean as it is from its own, and then on the side of the
    zone's surface that its own risk puts it.
    """
    points_m, form = course.offsets_sigma @ root_of(tightest) + 1e-9, tightest.form()
    if not kappa(tightest, model, epsilon):
        return np.asarray(points_m)
    edge_m = norm(boundary(RISK_MODELS[model], form.with_misses(points_m @ form.axes[0].T), epsilon).miss_m)
    needed = edge_m / norm(points_m)
    scales = np.where(course.risks > epsilon, np.minimum(0.99 * needed, 1.0), np.maximum(needed, 1.0))
    return np.asarray(points_m * scales[:, None])
