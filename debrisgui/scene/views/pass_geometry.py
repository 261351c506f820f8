"""Where an encounter's paths lie in the scene."""

import numpy as np

from debrisgui.assessment.safe_set import kappa
from debrisgui.common.numeric import Array, norm, unit
from debrisgui.domain.figures import Geometry
from debrisgui.domain.replay import Replay, SlowPass
from debrisgui.orbits.frames import triad
from debrisgui.orbits.kepler import period_s
from debrisgui.scene.views.stretch import Stretch
from debrisgui.uncertainty.covariance import symmetric_power

HALF_PATH = 1.7
_VIEWPOINTS = unit(np.random.default_rng(0).normal(size=(300, 3)))


def root_of(geometry: Geometry) -> Array:
    """The symmetric square root of the covariance, in metres."""
    return symmetric_power(np.array(geometry.covariance_rtn_m2), 0.5, 1e-6)


def slow_path_m(course: SlowPass, tightest: Geometry) -> Array:
    """A slow pass about the ellipsoid of its tightest instant.

    Each instant is put as many deviations from that ellipsoid as it is from its own, so the path enters the drawn
    safe set only where the pass enters the real one.
    """
    return np.asarray(course.offsets_sigma @ root_of(tightest))


def clearest_view(path: Array, shape: Array, usual: Array) -> Array:
    """The direction, near `usual`, from which least of a path seems to cross the ellipsoid `shape` × unit sphere."""
    directions = np.vstack([unit(usual), _VIEWPOINTS])
    points, rays = np.linalg.solve(shape, path.T).T, unit(np.linalg.solve(shape, directions.T).T)
    across = np.sum(points**2, axis=1) - (rays @ points.T) ** 2
    seems_inside = ((across < 1) & (norm(points) >= 1)).mean(axis=1)
    return np.asarray(directions[np.argmin(seems_inside - 0.01 * directions @ unit(usual))])


class PassGeometry:
    """An encounter of a run under a stretch. Its figures are kept, since playback asks for them at every frame."""

    def __init__(self, replay: Replay, stretch: Stretch) -> None:
        self._replay, self.matrix = replay, stretch.matrix
        self._slides: dict[Geometry, Array] = {}

    def _slide(self, geometry: Geometry) -> Array:
        """The map from a straight pass's miss to the point at which it comes nearest the safe set, in the scene."""
        if geometry not in self._slides:
            slide: Array = np.eye(3)
            if geometry.planar:
                size = max(kappa(geometry, self._replay.risk_model, self._replay.epsilon), 1.0)
                shape = size**2 * np.array(geometry.covariance_rtn_m2) + geometry.radius_m**2 * np.eye(3)
                velocity = np.array(geometry.velocity_rtn_m_s)
                weighted = np.linalg.solve(shape, velocity)
                slide = slide - np.outer(velocity, weighted) / (weighted @ velocity)
            self._slides[geometry] = self.matrix @ slide
        return self._slides[geometry]

    def place(self, geometry: Geometry, misses_m: Array) -> Array:
        """Where passes that are parallel to this one, with other misses, come nearest the safe set."""
        return np.asarray(misses_m @ self._slide(geometry).T)

    def nearest(self, geometry: Geometry) -> Array:
        """Where this pass comes nearest the safe set."""
        return self.place(geometry, np.array(geometry.miss_rtn_m))

    def direction(self, geometry: Geometry) -> Array:
        return unit(self.matrix @ geometry.velocity_rtn_m_s)

    def straight(self, geometry: Geometry, count: int) -> Array:
        """Points along a fast pass."""
        steps = np.linspace(-HALF_PATH, HALF_PATH, count)[:, None]
        return np.asarray(self.nearest(geometry) + steps * self.direction(geometry))

    def tube(self, geometry: Geometry) -> Array:
        """The map from a unit cylinder to the region that the satellite's keep-out sphere sweeps."""
        velocity = np.array(geometry.velocity_rtn_m_s)
        _, first, second = triad(velocity, np.eye(3)[np.argmin(np.abs(velocity))]) * geometry.radius_m
        return np.column_stack([self.direction(geometry) * HALF_PATH, self.matrix @ first, self.matrix @ second])

    def slow(self, course: SlowPass | None, tightest: Geometry) -> Array:
        """Points along the orbit of a slow pass that is riskiest. A plan saved in format 3 or before has none."""
        if course is None:
            return np.zeros((0, 3))
        worst_s = course.times_s[np.lexsort((norm(course.offsets_sigma), -course.risks))[0]]
        is_near = np.abs(course.times_s - worst_s) <= period_s(self._replay.coast.states[0]) / 2
        return np.asarray(slow_path_m(course, tightest)[is_near] @ self.matrix.T)

    def along_slow(self, course: SlowPass, tightest: Geometry, time_s: float) -> Array:
        """Where a slow pass is at a time."""
        offset_m = [np.interp(time_s, course.times_s, axis_m) for axis_m in slow_path_m(course, tightest).T]
        return np.asarray(self.matrix @ offset_m)
