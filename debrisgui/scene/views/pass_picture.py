"""A close approach in its own coordinates: the keep-out zone, and the paths past it with and without burns."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from debrisgui.common import palette
from debrisgui.common.numeric import Array, Indices, Mask, norm, unit
from debrisgui.scene.drawing.camera import HALF_HEIGHT, looking
from debrisgui.scene.drawing.canvas import Canvas
from debrisgui.scene.drawing.rulers import Axis, draw_rulers
from debrisgui.scene.drawing.solids import CIRCLE, shell
from debrisgui.scene.mission import Approach, Course, Prediction, interpolated

_ALONG = np.linspace(-1, 1, 81)
_MOST_EARLIER = 8
_RTN_WORDS = (("below", "above"), ("behind", "ahead"), ("to the right", "to the left"))
UP = np.array([1.0, 1e-3, 1e-3])
"""Radial, in RTN, but never quite along a line of sight."""


class Search(NamedTuple):
    """A solver's candidates: each one's miss from the estimate of the time, which are safe, and which are kept."""

    misses_m: Array
    feasible: Mask
    kept: Indices
    words: str


class Compared(NamedTuple):
    """One propagator's mean, its 3σ ellipsoid as a map of the unit sphere, and the miss that it plans."""

    name: str
    colour: str
    centre_m: Array
    shape_m: Array
    miss_m: Array


class Overlay(NamedTuple):
    """Another run's last prediction of a close approach, placed about the estimate that is on show."""

    name: str
    colour: str
    prediction: Prediction


class Marks(NamedTuple):
    """What the window adds to a pass, in RTN.

    Attributes:
        samples_m: A verification's samples, each with 1 if it collides and else 0.
        probe_m: A miss that the user points at on the encounter plane.
    """

    search: Search | None = None
    samples_m: Array | None = None
    probe_m: Array | None = None
    compared: Sequence[Compared] = ()
    overlays: Sequence[Overlay] = ()


class Framing(NamedTuple):
    """The middle of a view, in stretched RTN, and the camera's distance from it."""

    focus: Array
    distance: float


def between(approach: Approach, number: int, share: float) -> Prediction:
    """Return a prediction as it is drawn while it grows out of the one before."""
    now = approach.predictions[number]
    if not number or share >= 1:
        return now
    before = approach.predictions[number - 1]

    def mixed(first: Prediction | Course, second: Prediction | Course, *names: str) -> dict[str, Array]:
        return {name: (1 - share) * getattr(first, name) + share * getattr(second, name) for name in names}

    # The ring starts on a principal axis, which may have turned or changed its sign.
    alike = np.argmax(unit(before.ring_m) @ unit(now.ring_m).T, axis=0) if _is_turned(before, now) else slice(None)
    before = before.but(ring_m=before.ring_m[alike])
    planned = now.planned.but(**mixed(before.planned, now.planned, "miss_m", "nearest_m"))
    return now.but(planned=planned, **mixed(before, now, "centre_m", "ring_m", "pole_m", "spread_m"))


def _is_turned(before: Prediction, now: Prediction) -> bool:
    return bool(np.sum(unit(before.ring_m) * unit(now.ring_m), axis=1).mean() < 0.8)


def framing(
    approach: Approach,
    since: int,
    stretch: Array,
    back: Array,
    half_view: tuple[float, float],
    farther: float = 1.0,
    overlays: Sequence[Overlay] = (),
) -> Framing:
    """Frame the zone and the paths from one prediction on, in a share of the view's half-width and half-height.

    The camera may then stand some times `farther` away, with a lens that is as much longer.
    """
    shown = approach.predictions[since], approach.predictions[-1]
    points_m = np.vstack(
        [
            *(row.centre_m + shell(row.ring_m[::3], row.pole_m)[::4].reshape(-1, 3) for row in shown),
            *(np.array([row.planned.nearest_m, row.planned.miss_m]) for row in shown),
            approach.ghost.nearest_m,
            *(overlay.prediction.planned.nearest_m for overlay in overlays),
        ]
    )
    axes = looking(back, UP)
    seen = points_m @ stretch @ axes.T
    middle = (seen.min(axis=0) + seen.max(axis=0)) / 2
    offsets = seen - middle
    distance = (np.abs(offsets[:, :2]) / half_view / HALF_HEIGHT + offsets[:, 2:] / farther).max()
    return Framing(middle @ axes, float(max(distance, 1.6 * norm(offsets).max() / farther)))


class PassPicture:
    """Draws a close approach about `origin`, where `axes` are RTN. `scale` maps offsets in RTN as they are drawn.

    A fast pass's travel along its path is never scaled. `reach` is how far such a path is drawn each way.
    """

    def __init__(
        self, canvas: Canvas, approach: Approach, origin: Array, axes: Array, scale: Array, reach: float
    ) -> None:
        self._canvas, self._approach, self._reach = canvas, approach, reach
        self._origin, self._axes, self._to_scene = origin, axes, scale.T @ axes

    def place(self, offsets_m: Array) -> Array:
        """Return where offsets from the final estimate are drawn."""
        return np.asarray(self._origin + offsets_m @ self._to_scene)

    def place_at(self, course: Course, time_s: float) -> Array:
        """Return where a course is at a time."""
        if course.times_s is None or course.points_m is None:
            return np.asarray(self.place(course.miss_m) + (time_s - course.time_s) * course.velocity_m_s @ self._axes)
        return self.place(interpolated(time_s, course.times_s, course.points_m))

    def zone(self, prediction: Prediction, alpha: float) -> Array | None:
        """Draw the keep-out zone, and return its outline on screen."""
        if alpha < 0.01 or not (prediction.has_zone and self._canvas.shows("keep-out zone")):
            return None
        shape = prediction.ring_m @ self._to_scene, prediction.pole_m @ self._to_scene
        return self._canvas.glass(self.place(prediction.centre_m), *shape, palette.SAFE_SET, alpha)

    def estimate(self, prediction: Prediction, alpha: float, is_sampled: bool) -> None:
        """Draw the combined covariance and the hard-body radius about the other object."""
        canvas, centre = self._canvas, self.place(prediction.centre_m)
        if canvas.shows("covariance"):
            shape = self._to_scene.T @ prediction.spread_m
            canvas.ellipsoid(centre, shape, palette.DEBRIS, alpha * (0.4 if is_sampled else 1.0))
        if canvas.shows("hard-body radius"):
            sphere = self._approach.radius_m * self._to_scene
            canvas.rim(centre, CIRCLE @ sphere, sphere[2], palette.WITH_BURNS, 0.45 * alpha)

    def path(self, course: Course, colour: str, width: float, alpha: float, now_s: float | None = None) -> None:
        """Draw a course: solid up to `now_s`, and dashed after it. With no time given, all of it is solid."""
        if not self._canvas.shows("paths"):
            return
        times_s: Array
        points: Array
        if course.times_s is None or course.points_m is None:
            speed_m_s = float(norm(course.velocity_m_s))
            nearest = self.place(course.nearest_m)
            nearest_s = (
                course.time_s
                + (nearest - self.place(course.miss_m)) @ self._axes.T @ course.velocity_m_s / speed_m_s**2
            )
            times_s = nearest_s + self._reach / speed_m_s * _ALONG
            points = nearest + np.outer(times_s - nearest_s, course.velocity_m_s @ self._axes)
            fading = np.minimum(2.2 * (1 - np.abs(_ALONG)), 1.0)
        else:
            times_s, points = course.times_s, self.place(course.points_m)
            fading = np.minimum(8 * (1 - np.abs(np.linspace(-1, 1, len(points)))), 1.0)
        if now_s is None or now_s >= times_s[-1]:
            self._canvas.line(points, colour, width, alpha * fading)
            return
        done = int(np.searchsorted(times_s, now_s))
        past = np.vstack([points[:done], self.place_at(course, now_s)])
        self._canvas.line(past, colour, width, alpha * np.append(fading[:done], fading[done]))
        self._canvas.dashes(points[done + done % 2 :], colour, 0.6 * width, 0.75 * alpha * fading[done + done % 2 :])

    def earlier_paths(self, number: int, alpha: float) -> None:
        """Draw the paths that were predicted before a prediction, fading with their age."""
        for age, earlier in enumerate(reversed(self._approach.predictions[max(number - _MOST_EARLIER, 0) : number])):
            self.path(earlier.planned, palette.WITH_BURNS, 1.2, alpha * 0.5 * 0.75**age)

    def first_zone(self, number: int, alpha: float) -> Array | None:
        """Draw the outline that the zone had before tracking changed it, if that is in view, and return it."""
        predictions, canvas = self._approach.predictions, self._canvas
        first, is_tracked = predictions[0], any(row.is_update for row in predictions[: number + 1])
        centre, ring = self.place(first.centre_m), first.ring_m @ self._to_scene
        is_in_view = (np.abs(canvas.camera.pixels(centre + ring[::6])) < 1.1 * canvas.half_px).all()
        if not (is_tracked and first.has_zone and is_in_view and canvas.shows("keep-out zone")):
            return None
        return canvas.rim(centre, ring, first.pole_m @ self._to_scene, palette.SAFE_SET, 0.4 * alpha)

    def rulers(self, prediction: Prediction) -> None:
        """Draw graduated RTN axes through the other object."""
        reaches_m = 1.2 * np.sqrt(np.max(prediction.ring_m**2, axis=0) + prediction.pole_m**2)
        axes = list(map(Axis, np.eye(3), -reaches_m, reaches_m, _RTN_WORDS))
        draw_rulers(self._canvas, self.place(prediction.centre_m), self._to_scene.T, axes)

    def search(self, prediction: Prediction, search: Search) -> None:
        """Draw a dot where each of the solver's candidates would pass."""
        canvas, points = self._canvas, self.place(prediction.centre_m + search.misses_m @ prediction.slide.T)
        canvas.dots(points[~search.feasible], palette.FAINT, 2.5, 0.7)
        canvas.dots(points[search.feasible], palette.SOLVER, 4.5)
        canvas.dots(points[search.kept], palette.THRUST, 6.0)

    def marks(self, prediction: Prediction, marks: Marks) -> None:
        """Draw and name what the window has added."""
        canvas = self._canvas
        if marks.samples_m is not None and canvas.shows("samples"):
            points, is_hit = self.place(marks.samples_m[:, :3]), marks.samples_m[:, 3] > 0
            canvas.dots(points, palette.DEBRIS, 2.2, 0.8)
            canvas.dots(points[is_hit], palette.INK, 8.0)
            if is_hit.any():
                words = f"{is_hit.sum()} of the {len(points):,} drawn here collide"
                canvas.label("hits", words, points[is_hit][0], palette.INK)
        if marks.search and canvas.shows("solver"):
            self.search(prediction, marks.search)
            best_m = prediction.centre_m + prediction.slide @ marks.search.misses_m[marks.search.kept[0]]
            canvas.label("search", marks.search.words, self.place(best_m), palette.THRUST)
        if marks.probe_m is not None:
            miss_m, nearest_m = (
                prediction.centre_m + each for each in (marks.probe_m, prediction.slide @ marks.probe_m)
            )
            self.path(prediction.planned.but(miss_m=miss_m, nearest_m=nearest_m), palette.INK, 1.2, 0.9)
        for name, colour, last in marks.overlays:
            if last.has_zone and canvas.shows("keep-out zone"):
                shape = last.ring_m @ self._to_scene, last.pole_m @ self._to_scene
                canvas.rim(self.place(last.centre_m), *shape, colour, 0.8)
            self.path(last.planned, colour, 2.2, 1.0)
            canvas.dots(nearest := self.place(last.planned.nearest_m), colour, 9.0)
            canvas.label(name, name, nearest, colour)
        for compared in marks.compared:
            centre = self.place(prediction.slide @ compared.centre_m)
            canvas.ellipsoid(centre, self._to_scene.T @ compared.shape_m, compared.colour, 0.6)
            canvas.dots(
                satellite := self.place(prediction.slide @ (compared.centre_m + compared.miss_m)), compared.colour, 9.0
            )
            canvas.label(compared.name, f"{compared.name}: plan and 3σ", satellite, compared.colour)
