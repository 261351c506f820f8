"""The encounter, seen from the mean debris position at TCA."""

from functools import partial

import numpy as np
import pyvista as pv
from vtkmodules.vtkRenderingCore import vtkRenderer

from debrisgui.assessment.safe_set import kappa
from debrisgui.common import palette
from debrisgui.common.numeric import Array, norm, unit
from debrisgui.domain import units
from debrisgui.domain.figures import Geometry
from debrisgui.domain.replay import EncounterSnapshot, Replay
from debrisgui.domain.solver_rounds import SolverRound
from debrisgui.orbits.frames import triad
from debrisgui.risk import RISK_MODELS
from debrisgui.scene.clock import executed_share, shown_burns, thrust_rtn
from debrisgui.scene.drawing.actors import RINGS, Actor, Arrow, Dots, Lines, sphere
from debrisgui.scene.drawing.camera import Pose, fitted
from debrisgui.scene.drawing.overlay import INK, Label, Overlay
from debrisgui.scene.drawing.rulers import Rulers
from debrisgui.scene.views.comparison_layer import ComparisonLayer
from debrisgui.scene.views.pass_geometry import HALF_PATH, PassGeometry, clearest_view, root_of
from debrisgui.scene.views.search_layer import SearchLayer
from debrisgui.scene.views.stretch import Stretch, safe_surface_m, spread_m
from debrisgui.scene.views.tracking_layer import TrackingLayer
from debrisgui.studies.hindsight import estimate_shift_m, has_news, knowledge, listed_miss_m
from debrisgui.studies.sweeps import Study

_DASHES = 27


def _miss_words(geometry: Geometry, listed_m: float | None) -> str:
    """`listed_m` is the miss that the tables give, if it is known for this geometry."""
    from_mean_m = float(norm(np.array(geometry.miss_rtn_m)))
    if not geometry.planar:
        return f"{units.length(from_mean_m)} apart at the tightest instant"
    if listed_m is None or abs(listed_m - from_mean_m) < 0.02 * listed_m:
        return f"miss {units.length(listed_m or from_mean_m)}"
    return f"miss {units.length(listed_m)}, or {units.length(from_mean_m)} from the cloud's mean"


class EncounterView:
    """The ellipsoids, the passes without and with burns, and their labels.

    `search` is the solver's round to draw, `clouds_rtn_m` a verification's samples, and `probe_rtn_m` a miss that
    the user points at on the encounter plane.
    """

    def __init__(self, renderer: vtkRenderer) -> None:
        self.renderer = renderer
        renderer.GetActiveCamera().ParallelProjectionOn()
        renderer.AutomaticLightCreationOn()
        self.overlay = Overlay(renderer)
        self._covariance = Actor(renderer, sphere(), palette.DEBRIS, "covariance", 0.9)
        # Translucent faces are drawn unsorted, so the far ones would blotch the near ones.
        self._covariance.look.BackfaceCullingOn()
        self._safe = Actor(renderer, sphere(), palette.SAFE_SET, "keep-out zone", 0.26)
        self._safe.look.BackfaceCullingOn()
        self._directions = np.vstack([np.array(self._safe.mesh.points, dtype=float), RINGS.reshape(-1, 3)])
        self._rings = Lines(renderer, palette.SAFE_SET, "keep-out zone", 1.0)
        self._without = Lines(renderer, palette.WITHOUT_BURNS, "paths", 2.0)
        self._with = Lines(renderer, palette.WITH_BURNS, "paths", 3.0)
        self._without_dot = Dots(renderer, palette.WITHOUT_BURNS, "paths", 9)
        self._with_dot = Dots(renderer, palette.WITH_BURNS, "paths", 9)
        self._tube = Actor(
            renderer, pv.Cylinder(radius=1, height=2, resolution=24), palette.KEEP_OUT, "hard-body radius", 0.45
        )
        self._bubble = Actor(renderer, sphere(), palette.KEEP_OUT, "hard-body radius", 0.6)
        self._satellite = Dots(renderer, INK, "paths", 12)
        self._shift = Lines(renderer, palette.THRUST, "thrust", 1.5)
        self._arrow = Arrow(renderer, palette.THRUST, "thrust")
        self._samples = Dots(renderer, palette.DEBRIS, "samples", 2.5)
        self._hits = Dots(renderer, INK, "samples", 13)
        self._probe = Lines(renderer, INK, "paths", 1.0)
        self.props = [prop for prop in vars(self).values() if isinstance(prop, Actor)]
        self._rulers, self.comparison = Rulers(renderer), ComparisonLayer(renderer)
        self._searching, self._tracking = SearchLayer(renderer), TrackingLayer(renderer)
        for layer in (self._rulers, self.comparison, self._searching, self._tracking):
            self.props += layer.props
        self.search: SolverRound | None = None
        self.clouds_rtn_m: Array | None = None
        self.probe_rtn_m: Array | None = None
        self._replay: Replay | None = None
        self._stretch_share, self._number = 1.0, 0
        self._drawn: EncounterSnapshot | None = None

    def show(self, replay: Replay | None, index: int) -> None:
        self._replay, self._index = replay, index
        if replay is None:
            for prop in self.props:
                prop.show(False)
            self.overlay.title, self.overlay.notes = "Choose an event to see it here", []
            self.overlay.legend = self.overlay.labels = ()
            return
        self._burns, self._first = shown_burns(replay), replay.steps[0].sightings[index]
        self.rescale(self._stretch_share)

    def rescale(self, stretch_share: float) -> None:
        """From 1, fully stretched, to 0, true scale."""
        self._stretch_share, self._drawn = stretch_share, None
        if replay := self._replay:
            epsilon = replay.epsilon * self._first.share_of_epsilon
            self._stretch = Stretch(self._first.planned, replay.risk_model, epsilon, stretch_share)
            self._pass = PassGeometry(replay, self._stretch)

    def compare(self, study: Study | None) -> None:
        """Show a study of the propagators in place of the run, or go back to the run."""
        self.comparison.study, self._drawn = study if study and study.runs else None, None
        for prop in self.props:
            prop.show(False)

    def _draw_comparison(self) -> None:
        overlay = self.overlay
        self._rulers.set(self._stretch.matrix, self._stretch.axes)
        labels, overlay.legend = self.comparison.draw(self._index, self._stretch.matrix, self._pass.nearest)
        overlay.labels = labels + self._rulers.labels
        overlay.title, overlay.notes = "The three propagators at TCA", [self._stretch.words]

    def _centre(self, sighting: EncounterSnapshot) -> Array:
        """Where an estimate of the debris lies. The first one is the origin."""
        if not sighting.planned.planar:
            return np.zeros(3)
        return self._pass.place(self._first.planned, estimate_shift_m(self._first, sighting))

    def _draw_safe_set(self, replay: Replay, sighting: EncounterSnapshot) -> None:
        geometry, matrix, centre = sighting.planned, self._stretch.matrix, self._centre(sighting)
        epsilon, count = replay.epsilon * sighting.share_of_epsilon, self._safe.mesh.n_points
        size = kappa(geometry, replay.risk_model, epsilon)
        self._covariance.place(matrix @ spread_m(geometry), centre)
        surface = safe_surface_m(geometry, replay.risk_model, epsilon, self._directions) @ matrix.T
        self._safe.set_surface(centre + surface[:count], unit(surface[:count]))
        self._safe.show(size > 0)
        self._rings.set(centre + surface[count:].reshape(RINGS.shape)[: 3 * (size > 0)])
        self._rulers.set(matrix, self._stretch.axes_within(norm(self._points_to_show(replay, sighting)).max()))

        sigmas_m = np.sqrt(np.maximum(np.linalg.eigvalsh(np.array(geometry.covariance_rtn_m2)), 0))[::-1]
        words = f"{size:.3g}σ" if RISK_MODELS[replay.risk_model].is_bound else f"Pc = {units.limit(epsilon)}"
        if len(replay.encounters) > 1:
            words += f" for its {sighting.share_of_epsilon:.0%} of ε"
        self._legend = [
            (
                f"● Keep-out zone (the safe set), {words}" if size else "● No keep-out zone: Pc cannot reach ε",
                palette.SAFE_SET,
            ),
            (f"● Covariance, 1σ: {' × '.join(units.length(value, 2) for value in sigmas_m)}", palette.DEBRIS),
            (f"● Hard-body radius, {units.length(geometry.radius_m, 2)}", palette.KEEP_OUT),
        ]

    def _outcome(self, replay: Replay, sighting: EncounterSnapshot, has_burns: bool, which: str) -> str:
        epsilon, last = replay.epsilon * sighting.share_of_epsilon, replay.steps[-1].sightings[self._index]
        geometry, listed_m = sighting.planned if has_burns else sighting.unmaneuvered, None
        if geometry.planar and geometry == (last.planned if has_burns else last.unmaneuvered):
            listed_m = listed_miss_m(replay, self._index, replay.flown if has_burns else replay.coast)
        if not kappa(sighting.planned, replay.risk_model, epsilon):
            return f"Pc is under ε\n{_miss_words(geometry, listed_m)}"
        is_clear = RISK_MODELS[replay.risk_model].risk(geometry.form())[0] <= epsilon
        return f"{'clears' if is_clear else 'crosses'} {which} keep-out zone\n{_miss_words(geometry, listed_m)}"

    def _draw_paths(self, replay: Replay, sighting: EncounterSnapshot) -> None:
        """Without burns the pass is checked on the first estimate, which is what the controller had to go by."""
        first, planned, encounter = self._first, sighting.planned, replay.encounters[self._index]
        if planned.planar:
            without, with_burns = self._pass.straight(first.unmaneuvered, 2 * _DASHES), self._pass.straight(planned, 2)
            with_burns, without_dot = with_burns + self._centre(sighting), self._pass.nearest(first.unmaneuvered)
        else:
            without = self._pass.slow(encounter.unmaneuvered_pass, planned)
            with_burns = self._pass.slow(encounter.planned_pass, planned)
            offset_sigma = np.linalg.solve(root_of(first.unmaneuvered), first.unmaneuvered.miss_rtn_m)
            without_dot = self._stretch.matrix @ root_of(planned) @ offset_sigma
        self._without.set(without[: len(without) // 2 * 2].reshape(-1, 2, 3))
        self._without_dot.set(without_dot)
        which = ("the", "the") if sighting.unmaneuvered == first.unmaneuvered else ("the first", "the latest")
        words = f"Without burns: {self._outcome(replay, first, False, which[0])}"
        self._labels = [Label(words, without_dot, INK)]
        self._with.set(with_burns[None][: len(replay.burns)])
        self._with_dot.show(False)
        if replay.burns:
            dot = self._centre(sighting) + self._pass.nearest(planned)
            self._with_dot.set(dot)
            self._labels.insert(
                0, Label(f"With burns: {self._outcome(replay, sighting, True, which[1])}", dot, palette.KEEP_OUT)
            )

    def _draw_samples(self, sighting: EncounterSnapshot, is_latest: bool) -> list[Label]:
        """A verification's samples belong to the final estimate."""
        clouds, cloud = self.clouds_rtn_m, np.zeros((0, 4))
        if clouds is not None and is_latest and self._index < len(clouds):
            cloud = clouds[self._index]
        points = cloud[:, :3] @ self._stretch.matrix.T + self._centre(sighting)
        hits = points[cloud[:, 3] > 0]
        self._samples.set(points[norm(points) < 4])
        self._hits.set(hits)
        self._covariance.look.SetOpacity(0.25 if len(cloud) else 0.9)
        return [Label(f"{len(hits)} of the {len(cloud):,} drawn here collide", hits[0], INK)] if len(hits) else []

    def _present_course(self, replay: Replay, number: int, time_s: float) -> Array:
        """Where the satellite would pass if it stopped burning now. It slides as this step's burns are executed."""
        step = replay.steps[number]
        sighting = step.sightings[self._index]
        begin = self._pass.nearest(self._first.unmaneuvered)
        if number:
            earlier = replay.steps[number - 1].sightings[self._index]
            begin = self._centre(earlier) + self._pass.nearest(earlier.so_far)
        share = executed_share(self._burns, step, time_s)
        return begin + share * (self._centre(sighting) + self._pass.nearest(sighting.so_far) - begin)

    def _draw_satellite(self, replay: Replay, number: int, time_s: float) -> list[Label]:
        sighting, matrix = replay.steps[number].sightings[self._index], self._stretch.matrix
        geometry, slow = sighting.planned, replay.encounters[self._index].planned_pass
        course: Array = np.zeros(3)
        satellite = course
        in_view = False
        if geometry.planar:
            course = self._present_course(replay, number, time_s)
            offset_m = geometry.miss_rtn_m + np.array(geometry.velocity_rtn_m_s) * (time_s - geometry.time_s)
            satellite = self._centre(sighting) + matrix @ offset_m
            self._tube.place(self._pass.tube(geometry), course)
            in_view = abs((satellite - course) @ self._pass.direction(geometry)) < HALF_PATH
        elif slow:
            satellite = course = self._pass.along_slow(slow, geometry, time_s)
            in_view = slow.times_s[0] <= time_s <= slow.times_s[-1]
        self._tube.show(geometry.planar)
        self._bubble.place(matrix * geometry.radius_m, satellite)
        self._bubble.show(in_view)
        self._satellite.set(satellite[None][: int(in_view)])
        thrust = thrust_rtn(self._burns, time_s) * (geometry.planar or in_view)
        self._arrow.set(course, unit(matrix @ thrust) * (0.25 + 0.3 * norm(thrust)))
        moved = np.array([[self._pass.nearest(self._first.unmaneuvered), course]])
        self._shift.set(moved[: int(geometry.planar and bool(replay.burns))])
        return [Label("Satellite", satellite, INK)] if in_view else []

    def _notes(self, replay: Replay, number: int) -> list[str]:
        notes = [self._stretch.words]
        if not self._first.planned.planar and replay.encounters[self._index].planned_pass is None:
            notes.append("Slow encounter, at its tightest instant. Plan again to see its whole path.")
        elif not self._first.planned.planar:
            notes.append(
                "Slow encounter: paths are drawn against the turning keep-out zone. Lengths hold at the tightest "
                "instant."
            )
        elif has_news(replay, self._index):
            first, now = knowledge(replay, self._index, 0), knowledge(replay, self._index, number)
            change = (
                f"Tracking has changed the keep-out zone from {units.length(first.reach_m)} to "
                f"{units.length(now.reach_m)}."
            )
            notes.append(change if number else "The controller sees only estimates, never the true position.")
        return notes

    def set_time(self, time_s: float) -> None:
        replay = self._replay
        if replay is None:
            return
        if self.comparison.study:
            self._draw_comparison()
            return
        self._number = number = replay.step_at(time_s)
        sighting = replay.steps[number].sightings[self._index]
        if sighting != self._drawn:
            self._draw_safe_set(replay, sighting)
            self._draw_paths(replay, sighting)
            first_place = partial(self._pass.place, self._first.planned)
            self._tracking.draw(replay, self._index, number, self._stretch.matrix, first_place)
            self._drawn, self._words = sighting, self._notes(replay, number)

        def place(misses_m: Array) -> Array:
            return self._centre(sighting) + self._pass.place(sighting.planned, misses_m)

        along = self._pass.direction(sighting.planned) * sighting.planned.planar
        self._searching.draw(self.search, self._index, place, along)
        self._probe.show(False)
        if self.probe_rtn_m is not None:
            self._probe.set((place(self.probe_rtn_m) + np.outer([-HALF_PATH, HALF_PATH], along))[None])
        is_latest = sighting.planned == replay.steps[-1].sightings[self._index].planned
        self.overlay.labels = [
            *self._labels,
            *self._searching.labels,
            *self._tracking.labels,
            *self._draw_samples(sighting, is_latest),
            *self._draw_satellite(replay, number, time_s),
            *self._rulers.labels,
        ]
        thrust = [("➜ Thrust, and its shift", palette.THRUST)] if replay.burns else []
        self.overlay.legend = [*self._legend, *self._tracking.legend, *(self._searching.legend or thrust)]
        self.overlay.title, self.overlay.notes = f"Encounter with {replay.encounters[self._index].label}", self._words

    @property
    def estimate(self) -> Geometry | None:
        """What is known of the debris at the time on show. The camera follows when that changes."""
        return self._drawn.unmaneuvered if self._drawn else None

    def _points_to_show(self, replay: Replay, sighting: EncounterSnapshot) -> Array:
        """The safe set of one step, and the pass as it was first and last."""
        matrix, directions, last = self._stretch.matrix, self._directions[::7], replay.steps[-1].sightings[self._index]
        epsilon = replay.epsilon * sighting.share_of_epsilon
        shapes_m = (
            safe_surface_m(sighting.planned, replay.risk_model, epsilon, directions),
            directions @ spread_m(sighting.planned).T,
        )
        passes = [self._centre(encounter) + self._pass.nearest(encounter.planned) for encounter in (sighting, last)]
        return np.vstack(
            [
                self._centre(sighting) + np.vstack(shapes_m) @ matrix.T,
                self._pass.nearest(self._first.unmaneuvered),
                *passes,
            ]
        )

    def pose(self, preset: str) -> Pose | None:
        """`encounter` looks across the pass so that a path which grazes the safe set is seen to."""
        replay = self._replay
        if replay is None:
            return None
        first, matrix = self._first, self._stretch.matrix
        epsilon = replay.epsilon * first.share_of_epsilon
        shape, direction = matrix @ spread_m(first.planned), self._pass.direction(first.planned)
        outward = np.zeros(3)
        if replay.burns:
            outward = np.linalg.solve(shape @ shape.T + 1e-12 * np.eye(3), self._pass.nearest(first.planned))
        _, up, side = triad(direction, unit(outward) + 1e-3 * np.array([1.0, 0.03, 0.02]))
        # Of the two oblique views, take the one that shows more of the safe set's length.
        longest = self._stretch.axes[0].direction
        back = 0.84 * side * np.copysign(1, (side @ longest) * (direction @ longest)) - 0.54 * direction
        back = back + 0.25 * up * (not replay.burns)
        if preset == "velocity":
            back = -direction
        elif course := replay.encounters[self._index].planned_pass:
            size = max(kappa(first.planned, replay.risk_model, epsilon), 1.0)
            back = clearest_view(self._pass.slow(course, first.planned), size * shape, back)
        points = [
            self._points_to_show(replay, replay.steps[min(self._number, len(replay.steps) - 1)].sightings[self._index])
        ]
        for run in self.comparison.study.runs if self.comparison.study else ():
            points += [self._pass.nearest(encounter.planned) for encounter in run.first_sightings[self._index :][:1]]
        return fitted(self.renderer, np.vstack(points), back, up * np.copysign(1, up[0]) + 1e-3)  # R is up
