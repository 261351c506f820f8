"""The plots and tables of a study."""

from collections.abc import Iterator

import numpy as np

from debrisgui.assessment.safe_set import circle
from debrisgui.common import palette
from debrisgui.domain import units
from debrisgui.domain.setting_words import choice_words, title_of
from debrisgui.domain.settings import hint, is_duration
from debrisgui.report.charts.chart import LINES, MARKERS, Q_AXIS, Chart, Panel, Series, plane_scale, point
from debrisgui.report.charts.run_charts import dv_unit
from debrisgui.report.published import published
from debrisgui.report.summary import Table
from debrisgui.studies.sweeps import Study, StudyRun

_TITLES = {"epsilon": "Sweep of ε", "noise": "Sweep of the process noise Q", "propagators": "The three propagators"}
_AXES = {"epsilon": "ε (probability)", "noise": Q_AXIS}


def study_title(kind: str) -> str:
    """The name of a kind of study."""
    return _TITLES.get(kind) or f"Sweep of “{title_of(kind)}”"


def _axis(kind: str) -> str:
    if kind in _TITLES:
        return _AXES.get(kind, _AXES["epsilon"])
    unit = "s" if is_duration(kind) else hint(kind, "unit")
    return f"{title_of(kind)} ({unit})" if unit else title_of(kind)


def _look(study: Study, propagator: str) -> tuple[str, str, str]:
    """A propagator's colour, marker and line."""
    place = min(study.propagators.index(propagator), len(MARKERS) - 1)
    return palette.PROPAGATORS.get(propagator, palette.SERIES[-1]), MARKERS[place], LINES[place]


def _words(propagator: str) -> str:
    return choice_words("uncertainty.propagator", propagator)


def _groups(study: Study) -> Iterator[tuple[float, str, list[StudyRun]]]:
    for value in study.values:
        for name in study.propagators:
            if runs := [run for run in study.runs if (run.value, run.propagator) == (value, name)]:
                yield value, name, runs


def _mean_and_deviation(runs: list[StudyRun], quantity: str) -> tuple[float, float]:
    values = [getattr(run, quantity) for run in runs]
    return float(np.mean(values)), float(np.std(values, ddof=min(len(values) - 1, 1)))


def study_table(study: Study) -> Table:
    """A row for each value and propagator, with the mean and deviation over the seeds."""
    rows = []
    for value, name, runs in _groups(study):
        # One run has no deviation, and "± 0" would claim one.
        distance, dv = (
            _mean_and_deviation(runs, quantity)[: len(runs)] for quantity in ("min_distance_m", "delta_v_m_s")
        )
        safe = f"{sum(run.status != 'infeasible' for run in runs)} of {len(runs)}"
        rows.append(
            (f"{value:g}", name, " ± ".join(map(units.length, distance)), " ± ".join(map(units.speed, dv)), safe)
        )
    swept = {"noise": "Q", "epsilon": "ε", "propagators": "ε"}.get(study.kind) or _axis(study.kind)
    return Table((swept, "Propagator", "Least distance", "Δv", "Safe"), list(rows))


def _sweep_chart(study: Study) -> Chart:
    unit_m_s, unit_name = dv_unit(max((run.delta_v_m_s for run in study.runs), default=1.0))

    def panel(quantity: str, y_label: str, scale: float) -> Panel:
        series = []
        for name in study.propagators:
            colour, marker, line = _look(study, name)
            points = sorted(
                (value, *_mean_and_deviation(runs, quantity)) for value, own, runs in _groups(study) if own == name
            )
            if points:
                x, y, spread = np.array(points).T
                series.append(Series(_words(name), x, y / scale, colour, marker + line, spread=spread / scale))
            if printed := published(study, name):
                figures = np.array(list(printed.values())).T / scale
                y, spread = figures[:2] if quantity == "min_distance_m" else figures[2:]
                series.append(Series(f"Paper: {_words(name)}", np.array([*printed]), y, colour, ".", "band", spread))
        if unsafe := [
            (value, _mean_and_deviation(runs, quantity)[0] / scale)
            for value, _, runs in _groups(study)
            if any(run.status == "infeasible" for run in runs)
        ]:
            x, y = np.array(unsafe).T
            series.append(Series("Not safe, in some or all runs", x, y, palette.SAFE_SET, "x"))
        return Panel(_axis(study.kind), y_label, tuple(series), log_x=min(study.values) > 0 and bool(series))

    return Chart(
        f"study-{study.kind}",
        study_title(study.kind),
        (
            f"Mean and standard deviation over {study.seeds} seeds; {len(study.runs)} of {len(study.cases())} "
            "runs are done." + (" The shaded bands are the paper's error bars." if published(study, "linear") else "")
        ),
        (panel("min_distance_m", "Least distance (km)", 1e3), panel("delta_v_m_s", f"Δv ({unit_name})", unit_m_s)),
    )


def _propagators_chart(study: Study) -> Chart:
    series: list[Series] = []
    for run in study.runs:
        sighting, first = run.first_sightings[0], study.runs[0].first_sightings[0]
        colour, marker, line = _look(study, run.propagator)
        plane = first.planned.form().axes[0, [1, 0]]
        mean_m = plane @ (np.array(first.unmaneuvered.miss_rtn_m) - sighting.unmaneuvered.miss_rtn_m)
        lower = np.linalg.cholesky(plane @ np.array(sighting.planned.covariance_rtn_m2) @ plane.T + 1e-9 * np.eye(2))
        ring_km, satellite_km = (
            (mean_m + 3 * circle()[:, :2] @ lower.T) / 1e3,
            (mean_m + plane @ sighting.planned.miss_rtn_m) / 1e3,
        )
        series.append(Series(f"{_words(run.propagator)}, 3σ", ring_km[:, 0], ring_km[:, 1], colour, line))
        name = f"Satellite, {_words(run.propagator)}" + " (not safe)" * (run.status == "infeasible")
        series.append(point(name, satellite_km[0], satellite_km[1], colour, marker))
    return Chart(
        "study-propagators",
        study_title("propagators"),
        (
            "Each propagator's covariance on the encounter plane at the first control step, and where its plan "
            "puts the satellite."
        ),
        (Panel("Wide axis (km)", "Thin axis (km)", tuple(series), scale=plane_scale(series, "Thin-axis")),),
    )


def study_chart(study: Study) -> Chart:
    """The plot that suits the kind of study."""
    return _propagators_chart(study) if study.kind == "propagators" else _sweep_chart(study)
