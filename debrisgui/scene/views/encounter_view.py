"""The encounter, seen from the mean debris position at TCA."""

import numpy as np
import pyvista as pv
from vtkmodules.vtkRenderingCore import vtkRenderer

from debrisgui import palette
from debrisgui.analysis import units
from debrisgui.analysis.assess.safe_set import circle, kappa
from debrisgui.analysis.result import EncounterSnapshot, Geometry, Replay
from debrisgui.analysis.studies.sweeps import Study
from debrisgui.numeric import Array, apply, norm, unit
from debrisgui.orbits.frames import rtn_axes, triad
from debrisgui.orbits.track import Track
from debrisgui.risk import RISK_MODELS
from debrisgui.scene.clock import countdown, shown_burns, thrust_rtn
from debrisgui.scene.drawing.actors import Actor, Arrow, Dots, Lines, sphere
from debrisgui.scene.drawing.camera import Pose, aspect
from debrisgui.scene.drawing.overlay import INK, Label, Overlay
from debrisgui.scene.views.comparison_layer import ComparisonLayer
from debrisgui.scene.views.stretch import Stretch, safe_surface_m, spread_m

_HALF_PATH = 1.7
_DASHES = 27
_RINGS = np.stack([np.roll(circle(73), shift, axis=1) for shift in range(3)])


class EncounterView:
    """The ellipsoids, the passes without and with burns, and their labels."""

    def __init__(self, renderer: vtkRenderer) -> None:
        self.renderer = renderer
        renderer.GetActiveCamera().ParallelProjectionOn()
        renderer.AutomaticLightCreationOn()
        self.overlay = Overlay(renderer)
        self._covariance = Actor(renderer, sphere(), palette.DEBRIS, "covariance", 0.9)
        # Translucent faces are drawn unsorted, so the far ones would blotch the near ones.
        self._covariance.look.BackfaceCullingOn()
        self._safe = Actor(renderer, sphere(), palette.SAFE_SET, "safe set", 0.17)
        self._directions = np.vstack([np.array(self._safe.mesh.points, dtype=float), _RINGS.reshape(-1, 3)])
        self._rings = Lines(renderer, palette.SAFE_SET, "safe set", 1.0)
        self._without = Lines(renderer, palette.WITHOUT_BURNS, "paths", 2.5)
        self._with = Lines(renderer, palette.WITH_BURNS, "paths", 3.0)
        self._without_dot = Dots(renderer, palette.WITHOUT_BURNS, "paths", 9)
        self._with_dot = Dots(renderer, palette.WITH_BURNS, "paths", 9)
        self._tube = Actor(renderer, pv.Cylinder(radius=1, height=2, resolution=24), palette.KEEP_OUT, "keep-out", 0.45)
        self._bubble = Actor(renderer, sphere(), palette.KEEP_OUT, "keep-out", 0.6)
        self._satellite = Dots(renderer, INK, "paths", 12)
        self._shift = Lines(renderer, palette.THRUST, "thrust", 1.5)
        self._arrow = Arrow(renderer, palette.THRUST, "thrust")
        self._samples = Dots(renderer, INK, "samples", 2.5)
        self._hits = Dots(renderer, palette.WITHOUT_BURNS, "samples", 13)
        self.clouds_rtn_m: Array | None = None
        self.props = [prop for prop in vars(self).values() if isinstance(prop, Actor)]
        self.comparison = ComparisonLayer(renderer)
        self.props += self.comparison.props
        self._replay: Replay | None = None
        self._drawn: EncounterSnapshot | None = None
        self._labels: list[Label] = []

    def show(self, replay: Replay | None, index: int) -> None:
        self._replay, self._index, self._drawn = replay, index, None
        if replay is None:
            for prop in self.props:
                prop.show(False)
            self.overlay.title, self.overlay.metres_per_unit = (
                "Choose a conjunction to see its encounter here",
                0.0,
            )
            self.overlay.notes = []
            self.overlay.legend = self.overlay.labels = self.overlay.axes = ()
            return
        self._burns = shown_burns(replay)
        self._courses: dict[Geometry, tuple[Array, Array]] = {}
        first = replay.steps[0].sightings[index]
        self._stretch = Stretch(first.planned, replay.risk_model, replay.epsilon * first.share_of_epsilon)
        self.overlay.metres_per_unit = self._stretch.metres_per_unit
        self.overlay.axes = list(zip("RTN", self._stretch.matrix.T, strict=True))

    def compare(self, study: Study | None) -> None:
        """Show a study of the propagators in place of the run, or go back to the run."""
        self.comparison.study, self._drawn = study if study and study.runs else None, None
        for prop in self.props:
            prop.show(False)

    def _draw_comparison(self, replay: Replay) -> None:
        overlay = self.overlay
        overlay.labels, overlay.legend = self.comparison.draw(
            self._index, self._stretch.matrix, lambda each: self._course(replay, each)[0]
        )
        overlay.title, overlay.notes = "The three propagators at TCA", [self._stretch.words]

    def _relative(self, replay: Replay, track: Track, times_s: Array) -> Array:
        """A slow pass's path, in the turning RTN axes."""
        relative_m = (track.at(times_s) - replay.encounters[self._index].debris.at(times_s))[:, :3]
        return np.asarray(apply(rtn_axes(replay.coast.at(times_s)), relative_m) @ self._stretch.matrix.T)

    def _path(self, replay: Replay, geometry: Geometry, track: Track, count: int) -> Array:
        if geometry.planar:
            centre, direction = self._course(replay, geometry)
            return np.asarray(centre + np.linspace(-_HALF_PATH, _HALF_PATH, count)[:, None] * direction)
        encounter = replay.encounters[self._index]
        return self._relative(replay, track, encounter.tca_s + encounter.half_pass_s * np.linspace(-1, 1, 8 * count))

    def _course(self, replay: Replay, geometry: Geometry) -> tuple[Array, Array]:
        if geometry not in self._courses:
            size = max(kappa(geometry, replay.risk_model, replay.epsilon), 1.0)
            self._courses[geometry] = self._stretch.course(geometry, size)
        return self._courses[geometry]

    def _draw(self, replay: Replay, sighting: EncounterSnapshot) -> None:
        """Everything that changes only from one control step to the next."""
        geometry, matrix, model = sighting.planned, self._stretch.matrix, replay.risk_model
        epsilon = replay.epsilon * sighting.share_of_epsilon
        size = kappa(geometry, model, epsilon)
        self._covariance.place(matrix @ spread_m(geometry))
        surface = safe_surface_m(geometry, model, epsilon, self._directions) @ matrix.T
        count = self._safe.mesh.n_points
        self._safe.mesh.points = surface[:count]
        self._safe.mesh.point_data["Normals"] = unit(surface[:count])
        self._safe.show(size > 0)
        self._rings.set(surface[count:].reshape(_RINGS.shape)[: 3 * (size > 0)])

        def verdict(name: str, each: Geometry, colour: str, dot: Dots) -> Label:
            clear = RISK_MODELS[model].risk(each.form())[0] <= epsilon
            centre = self._course(replay, each)[0]
            dot.set(centre)
            outcome = f"{'clears' if clear else 'crosses'} the safe set" if size else "Pc is under ε"
            miss = units.length(float(norm(np.array(each.miss_rtn_m))))
            return Label(f"{name}: {outcome}\n{'miss' if each.planar else 'then apart by'} {miss}", centre, colour)

        self._without.set(self._path(replay, sighting.unmaneuvered, replay.coast, 2 * _DASHES).reshape(-1, 2, 3))
        self._labels = [verdict("Without burns", sighting.unmaneuvered, palette.WITHOUT_BURNS, self._without_dot)]
        self._with.set(self._path(replay, geometry, replay.flown, 60)[None][: len(replay.burns)])
        self._with_dot.show(False)
        if replay.burns:
            self._labels.insert(0, verdict("With burns", geometry, palette.WITH_BURNS, self._with_dot))
        sigmas_m = np.sqrt(np.maximum(np.linalg.eigvalsh(np.array(geometry.covariance_rtn_m2)), 0))[::-1]
        safe_words = f"{size:.3g}σ" if RISK_MODELS[model].is_bound else f"Pc = {epsilon:.3g}"
        if len(replay.encounters) > 1:
            safe_words += f" for its {sighting.share_of_epsilon:.0%} of ε"
        self.overlay.legend = [
            (
                f"● Safe set, {safe_words}: stay outside it" if size else "● No safe set: Pc cannot reach ε",
                palette.SAFE_SET,
            ),
            (f"● Covariance, 1σ: {' × '.join(units.length(value, 2) for value in sigmas_m)}", palette.DEBRIS),
            (f"● Keep-out radius, {units.length(geometry.radius_m, 2)}", palette.KEEP_OUT),
        ]
        if replay.burns:
            self.overlay.legend.append(("➜ Thrust, and the shift that it makes", palette.THRUST))
        self._drawn = sighting

    def _draw_samples(self, latest: bool) -> list[Label]:
        """A verification's samples belong to the final estimate."""
        clouds = self.clouds_rtn_m
        cloud = clouds[self._index] if clouds is not None and latest and self._index < len(clouds) else np.zeros((0, 4))
        points = cloud[:, :3] @ self._stretch.matrix.T
        hits = points[cloud[:, 3] > 0]
        self._samples.set(points[norm(points) < 4])
        self._hits.set(hits)
        self._covariance.look.SetOpacity(0.25 if len(cloud) else 0.9)
        return [Label(f"{len(hits)} of {len(cloud):,} samples collide", hits[0], INK)] if len(hits) else []

    def set_time(self, time_s: float) -> None:
        replay = self._replay
        if replay is None:
            return
        if self.comparison.study:
            self._draw_comparison(replay)
            return
        number = max(int(np.searchsorted([step.time_s for step in replay.steps], time_s)) - 1, 0)
        step, encounter = replay.steps[number], replay.encounters[self._index]
        sighting, matrix = step.sightings[self._index], self._stretch.matrix
        if sighting != self._drawn:
            self._draw(replay, sighting)
        geometry = sighting.planned

        # The present course slides from where the last step left it as this step's burns are flown.
        earlier = replay.steps[number - 1].sightings[self._index].so_far if number else sighting.unmaneuvered
        due = self._burns[(self._burns.start_s >= step.time_s) & (self._burns.start_s < step.until_s)]
        share = float((due.delivered(np.array([time_s])) @ due.sizes_m_s)[0] / due.total_m_s) if len(due) else 1.0
        (begin, _), (end, direction) = self._course(replay, earlier), self._course(replay, sighting.so_far)
        course = begin + share * (end - begin)
        if geometry.planar:
            velocity = np.array(geometry.velocity_rtn_m_s)
            satellite = matrix @ (geometry.miss_rtn_m + velocity * (time_s - geometry.time_s))
            along, first, second = triad(velocity, np.eye(3)[np.argmin(np.abs(velocity))]) * geometry.radius_m
            self._tube.place(
                np.column_stack([unit(matrix @ along) * _HALF_PATH, matrix @ first, matrix @ second]), course
            )
            in_view = abs((satellite - course) @ direction) < _HALF_PATH
        else:
            satellite = course = self._relative(replay, replay.flown, np.array([time_s]))[0]
            self._tube.show(False)
            in_view = abs(time_s - encounter.tca_s) <= encounter.half_pass_s
        self._bubble.place(matrix * geometry.radius_m, satellite)
        self._bubble.show(in_view)
        self._satellite.set(satellite[None][: int(in_view)])

        thrust = thrust_rtn(self._burns, time_s) * (geometry.planar or in_view)
        self._arrow.set(course, unit(matrix @ thrust) * (0.25 + 0.3 * norm(thrust)))
        moved = np.array([[self._course(replay, sighting.unmaneuvered)[0], course]])
        self._shift.set(moved[: int(geometry.planar and bool(replay.burns))])
        self.overlay.labels = self._labels + self._draw_samples(
            geometry == replay.steps[-1].sightings[self._index].planned
        )
        if in_view:
            self.overlay.labels.append(Label("Satellite", satellite, INK))
        state = "burning" if thrust.any() else "coasting"
        self.overlay.title = f"Encounter with {encounter.label}"
        self.overlay.notes = [self._stretch.words, f"{countdown(replay, self._index, time_s)}, {state}"]
        if not geometry.planar:
            self.overlay.notes.append("Slow pass: the safe set is drawn at its tightest instant")

    def pose(self, preset: str) -> Pose | None:
        """`encounter` looks across the pass so that a path which grazes the safe set is seen to."""
        replay = self._replay
        if replay is None:
            return None
        first, last = (step.sightings[self._index] for step in (replay.steps[0], replay.steps[-1]))
        centre, direction = self._course(replay, first.planned)
        surface = (
            safe_surface_m(
                first.planned, replay.risk_model, replay.epsilon * first.share_of_epsilon, self._directions[::7]
            )
            @ self._stretch.matrix.T
        )
        shape = self._stretch.matrix @ spread_m(first.planned)
        outward = np.linalg.solve(shape @ shape.T + 1e-4 * np.eye(3), centre) if replay.burns else np.zeros(3)
        _, up, side = triad(direction, unit(outward) + 1e-3 * np.array([1.0, 0.03, 0.02]))
        back = -direction if preset == "velocity" else 0.84 * side - 0.54 * direction + 0.25 * up * (not replay.burns)
        if preset == "velocity" and not first.planned.planar:
            up = np.array([1.0, 0.01, 0.02])
        courses = [self._course(replay, each)[0] for s in (first, last) for each in (s.unmaneuvered, s.planned)]
        if self.comparison.study:
            sightings = (each for run in self.comparison.study.runs for each in run.first_sightings[self._index :][:1])
            courses += [self._course(replay, each.planned)[0] for each in sightings]
        axes = triad(back, up)
        seen = np.vstack([surface, self._directions[::7] @ shape.T, *courses]) @ axes.T
        low, high = seen.min(axis=0), seen.max(axis=0)
        half = np.maximum((high - low) / 2, 0.05)
        focus = (low + high) / 2 @ axes - 0.1 * half[1] * axes[1]
        return Pose(
            focus,
            back,
            up,
            20 * float(half.max() + 1),
            max(1.9 * half[1], 1.3 * half[2] / aspect(self.renderer)),
        )
