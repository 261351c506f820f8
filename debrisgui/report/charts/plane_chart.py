"""The encounter plane: where the satellite passes, against where the debris may be."""

from collections.abc import Iterator, Sequence
from copy import copy

import numpy as np

from debrisgui.assessment.safe_set import circle, kappa, limit_points
from debrisgui.common import palette
from debrisgui.common.numeric import Array, norm
from debrisgui.conjunction.plane import PrincipalForm
from debrisgui.domain import units
from debrisgui.domain.figures import Geometry
from debrisgui.domain.replay import Replay
from debrisgui.domain.solver_rounds import SolverRound
from debrisgui.report.charts.chart import Chart, Panel, Series, level, plane_scale
from debrisgui.report.charts.run_charts import burns_noun, time_unit, unburned_words
from debrisgui.risk import RISK_MODELS
from debrisgui.studies.hindsight import estimate_shift_m, has_news, true_miss_rtn_m

_NEARLY_RADIAL = 0.95  # a cosine


def _section(geometry: Geometry) -> PrincipalForm:
    """The plane to draw. A slow pass has none, so it is seen down the axis on which the miss matters least."""
    form = geometry.form()
    if geometry.planar:
        return form
    hidden = int(np.argmin(np.abs(form.miss_m[0]) / (form.sigma_m[0] + form.radius_m)))
    order = [axis for axis in range(3) if axis != hidden] + [hidden]
    return PrincipalForm(form.miss_m[:, order], form.sigma_m[:, order], form.radius_m, form.axes[:, order])


class PlaneFrame:
    """The axes of a geometry's encounter plane: x along the wide axis of its covariance, and y along the thin one."""

    def __init__(self, geometry: Geometry, model: str, epsilon: float) -> None:
        form = _section(geometry)
        axes = form.axes[0, [1, 0]]
        # Eigenvectors come with either sign; fix them so that the picture does not flip as the plan changes.
        self._axes = axes * np.sign(axes[[0, 1], np.abs(axes).argmax(axis=1)])[:, None]
        self._model, self._is_planar = model, geometry.planar
        is_round = form.sigma_m[0, :2].max() < 1.1 * form.sigma_m[0, :2].min()
        self._names = ("Encounter plane, x", "Encounter plane, y") if is_round else ("Wide axis", "Thin axis")
        self._thin_name = "Radial" if abs(self._axes[1, 0]) > _NEARLY_RADIAL else "Thin-axis"
        reach_m = max(kappa(geometry, model, epsilon), 1.0) * form.sigma_m[0, :2].max() + norm(form.miss_m)[0]
        self._unit_m, self._unit = (1e3, "km") if reach_m > 2000 else (1.0, "m")

    def in_unit_of(self, other: "PlaneFrame") -> "PlaneFrame":
        """Return these axes with another frame's unit of length."""
        frame = copy(self)
        frame._unit_m, frame._unit = other._unit_m, other._unit
        return frame

    def xy(self, offsets_rtn_m: Array) -> Array:
        return np.asarray(offsets_rtn_m @ self._axes.T / self._unit_m)

    def offset_rtn_m(self, x: float, y: float) -> Array:
        return np.asarray(self._unit_m * np.array([x, y]) @ self._axes)

    def points(self, name: str, offsets_rtn_m: Array, colour: str, style: str) -> Series:
        x, y = self.xy(offsets_rtn_m.reshape(-1, 3)).T
        return Series(name, x, y, colour, style)

    def spot(self, name: str, geometry: Geometry, colour: str, style: str, centre_m: Array | float = 0.0) -> Series:
        """Where the satellite passes debris that is estimated to be at `centre_m`."""
        return self.points(name, np.add(geometry.miss_rtn_m, centre_m), colour, style)

    def safe_outline_m(self, geometry: Geometry, epsilon: float) -> Array:
        form, ring = _section(geometry), circle()
        if RISK_MODELS[self._model].is_bound:
            outline_m = kappa(geometry, self._model, epsilon) * ring[:, :2] * form.sigma_m[0, :2]
        else:
            outline_m = limit_points(form, self._model, epsilon, ring)[:, :2]
        return np.asarray(outline_m @ form.axes[0, :2])

    def regions(self, geometry: Geometry, epsilon: float, centre_m: Array | float = 0.0) -> Iterator[Series]:
        """The safe set, the covariance and the satellite's keep-out disc."""
        form, ring, size = _section(geometry), circle()[:, :2], kappa(geometry, self._model, epsilon)

        def area(name: str, outline_m: Array, colour: str, style: str = "-") -> Series:
            x, y = self.xy(outline_m + centre_m).T
            return Series(name, x, y, colour, style, "area")

        if size > 0:
            words = f"Keep-out zone, {size:.3g}σ" if RISK_MODELS[self._model].is_bound else "Keep-out zone, Pc over ε"
            yield area(f"{words}: stay outside", self.safe_outline_m(geometry, epsilon), palette.SAFE_SET)
        yield area("Combined covariance, 1σ", ring * form.sigma_m[0, :2] @ form.axes[0, :2], palette.DEBRIS, "--")
        yield area(
            "Hard-body radius", geometry.miss_rtn_m + geometry.radius_m * ring @ form.axes[0, :2], palette.WITH_BURNS
        )

    def chart(self, label: str, key: str, series: Sequence[Series], more: Sequence[Panel] = ()) -> Chart:
        where = (
            "looking along the relative velocity"
            if self._is_planar
            else "at the tightest instant of this slow encounter"
        )
        # A solver's candidates come and go, and the scale must not follow them.
        scale = plane_scale([shape for shape in series if shape.style not in ".D"], self._thin_name)
        x_label, y_label = (f"{name} ({self._unit})" for name in self._names)
        return Chart(
            f"encounter-plane{key}",
            f"{'Encounter plane' if self._is_planar else 'Tightest instant'}: {label}",
            f"The satellite's place relative to the other object's mean position, {where}. The close approach is safe "
            "when the satellite is outside the pink keep-out zone (the safe set).",
            (Panel(x_label, y_label, tuple(series), scale=scale), *more),
        )


def frame_of(replay: Replay, index: int, number: int) -> PlaneFrame:
    """The frame of an encounter at one control step. If the estimate moves, it stays that of the first step."""
    is_fixed = has_news(replay, index) and not replay.encounters[index].half_pass_s
    sighting = replay.steps[0 if is_fixed else number].sightings[index]
    return PlaneFrame(sighting.planned, replay.risk_model, replay.epsilon * sighting.share_of_epsilon)


def centre_of(replay: Replay, index: int, number: int) -> Array:
    """Where the debris is estimated to be at one control step, from where it was at first."""
    if replay.encounters[index].half_pass_s:
        return np.zeros(3)
    return estimate_shift_m(replay.steps[0].sightings[index], replay.steps[number].sightings[index])


def _along_pass(replay: Replay, index: int) -> Iterator[Panel]:
    """A slow pass's figure at every instant, which no one plane can show."""
    encounter = replay.encounters[index]
    if not (encounter.unmaneuvered_pass and encounter.planned_pass):
        return
    unit_s, name = time_unit(float(np.ptp(encounter.planned_pass.times_s)))
    courses = [(f"Risk without {burns_noun(replay)}", encounter.unmaneuvered_pass, palette.WITHOUT_BURNS, "--")]
    if replay.burns:
        courses.append((f"Risk with {burns_noun(replay)}", encounter.planned_pass, palette.WITH_BURNS, "-"))
    least = replay.epsilon * 1e-4
    series = [
        Series(label, (course.times_s - encounter.tca_s) / unit_s, np.maximum(course.risks, least), colour, style)
        for label, course, colour, style in courses
    ]
    series.append(level(f"ε = {units.limit(replay.epsilon)}", replay.epsilon, palette.SAFE_SET))
    title, clock = RISK_MODELS[replay.risk_model].title, (encounter.tca_s, unit_s)
    yield Panel(f"Time from TCA ({name})", title, tuple(series), log_y=True, clock=clock)


def _candidates(frame: PlaneFrame, search: SolverRound, misses_m: Array) -> Iterator[Series]:
    unsafe, safe, kept = (
        ("Unsafe candidates", "Safe candidates", "Elite candidates")
        if search.kind == "population"
        else ("Infeasible directions", "Avoidance directions", "Cheapest directions")
    )
    yield frame.points(unsafe, misses_m[~search.feasible], palette.NEUTRAL, ".")
    yield frame.points(safe, misses_m[search.feasible], palette.SOLVER, ".")
    yield frame.points(kept, misses_m[search.kept], palette.SOLVER, "D")


def replay_plane_chart(replay: Replay, index: int, number: int = -1, search: SolverRound | None = None) -> Chart:
    """The encounter plane of one of a run's conjunctions as a control step saw it, and what the solver weighed."""
    first, sighting = replay.steps[0].sightings[index], replay.steps[number].sightings[index]
    frame, centre_m = frame_of(replay, index, number), centre_of(replay, index, number)
    series = list(frame.regions(sighting.planned, replay.epsilon * sighting.share_of_epsilon, centre_m))
    if centre_m.any():
        outline_m = frame.safe_outline_m(first.planned, replay.epsilon * first.share_of_epsilon)
        series.append(frame.points("Keep-out zone at the first step", outline_m, palette.SAFE_SET, "--"))
    if search and index in search.misses_rtn_m:
        series += _candidates(frame, search, search.misses_rtn_m[index] + centre_m)
    if (miss_m := true_miss_rtn_m(replay, index, replay.no_new_burn)) is not None:
        true_m = first.unmaneuvered.miss_rtn_m - miss_m
        series.append(frame.points("Other object's simulated true position", true_m, palette.DEBRIS, "^"))
    series.append(frame.spot(unburned_words(replay), sighting.unmaneuvered, palette.WITHOUT_BURNS, "x", centre_m))
    if replay.burns:
        series.append(frame.spot(f"With {burns_noun(replay)}", sighting.planned, palette.WITH_BURNS, "+", centre_m))
    key = f"-{index + 1}" if len(replay.encounters) > 1 else ""
    return frame.chart(replay.encounters[index].label, key, series, list(_along_pass(replay, index)))
