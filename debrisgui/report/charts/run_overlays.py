"""Several runs in one plot: laid over the plots of a replay, or in a chart of their own."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from debrisgui.common import palette
from debrisgui.common.numeric import Array, norm
from debrisgui.domain.attitude import fired, is_by_attitude
from debrisgui.domain.burn import burn_arrays
from debrisgui.domain.replay import Replay
from debrisgui.domain.runs import Run, differing_keys
from debrisgui.domain.scenario import Scenario
from debrisgui.domain.setting_words import title_of
from debrisgui.domain.settings import NOISE_KEYS, hint, is_duration, is_numeric
from debrisgui.domain.typed import duration_s
from debrisgui.orbits.kepler import period_s
from debrisgui.report.charts.chart import Q_AXIS, Chart, Panel, Series, plane_scale
from debrisgui.report.charts.plane_chart import PlaneFrame, centre_of, frame_of
from debrisgui.report.charts.run_charts import charted_until_s, dv_unit, step_edges_s, time_unit, unburned_words
from debrisgui.report.runs import CAVEAT, DrawnRun, agreement_of, drawn_runs, least_miss_m
from debrisgui.studies.hindsight import estimate_offset_m

_WIDE_RANGE = 30  # a sweep whose values span this ratio gets a logarithmic axis


def _matching(runs: Iterable[DrawnRun], replay: Replay, index: int) -> Iterator[tuple[DrawnRun, Replay, int]]:
    for run in runs:
        if (place := run.encounter_like(replay, index)) is not None:
            yield run, run.result.replay, place


def _with_series(chart: Chart, number: int, more: Iterable[Series]) -> Chart:
    panel = chart.panels[number]
    series = (*panel.series, *more)
    panel = replace(panel, series=series, scale=panel.scale and plane_scale(series, panel.scale.axis))
    return replace(chart, panels=(*chart.panels[:number], panel, *chart.panels[number + 1 :]))


def _plane_series(runs: Iterable[DrawnRun], replay: Replay, index: int, frame: PlaneFrame) -> Iterator[Series]:
    """Each run's keep-out zone, and where it passes. A run of another geometry is drawn in its own plane's axes."""
    for run, own, place in _matching(runs, replay, index):
        last, offset_m = own.steps[-1].sightings[place], estimate_offset_m(replay, index, own, place)
        epsilon, own_frame = own.epsilon * last.share_of_epsilon, frame_of(own, place, -1)
        axes = own_frame.in_unit_of(frame) if offset_m is None else frame
        centre_m = 0.0 if offset_m is None else centre_of(replay, index, -1) + offset_m
        yield axes.spot(run.label, last.planned, run.colour, run.marker, centre_m)
        yield axes.points(run.label, own_frame.safe_outline_m(last.planned, epsilon) + centre_m, run.colour, run.line)


def _spent(run: DrawnRun, own: Replay, place: int, unit_s: float, unit_m_s: float) -> Series:
    burns = burn_arrays(fired(own.burns), own.epoch)
    times_s = np.unique(np.concatenate([[own.start_s, charted_until_s(own)], burns.start_s - 1e-4, burns.end_s + 1e-4]))
    x, y = (times_s - own.encounters[place].tca_s) / unit_s, burns.delivered(times_s) @ burns.sizes_m_s / unit_m_s
    return Series(run.label, x, y, run.colour, run.line)


def plane_with_runs(chart: Chart, replay: Replay, index: int, number: int, runs: Sequence[DrawnRun]) -> Chart:
    """Lay runs over the encounter plane of a replay's control step."""
    return (
        _with_series(chart, 0, _plane_series(runs, replay, index, frame_of(replay, index, number))) if runs else chart
    )


def distance_with_runs(chart: Chart, replay: Replay, index: int, runs: Sequence[DrawnRun]) -> Chart:
    """Lay runs over a replay's distance chart, each counted from its own TCA."""
    for number, panel in enumerate(chart.panels if runs else ()):
        assert panel.clock
        more, unit_s = [], panel.clock[1]
        for run, own, place in _matching(runs, replay, index):
            encounter = own.encounters[place]
            times_s = np.append(
                encounter.tca_s + unit_s * panel.series[0].x, own.steps[-1].sightings[place].planned.time_s
            )
            times_s = np.unique(np.clip(times_s, own.start_s, own.end_s))
            apart_m = norm((own.flown.at(times_s) - (encounter.truth or encounter.debris).at(times_s))[:, :3])
            x, y = (times_s - encounter.tca_s) / unit_s, np.maximum(apart_m, 1e-2) / 1e3
            more.append(Series(run.label, x, y, run.colour, run.line))
        chart = _with_series(chart, number, more)
    return chart


def thrust_with_runs(chart: Chart, replay: Replay, index: int, runs: Sequence[DrawnRun]) -> Chart:
    """Lay the Δv that runs have spent over a replay's thrust chart."""
    if is_by_attitude(replay.burns):
        return chart
    assert chart.panels[1].clock
    unit_s, unit_m_s = chart.panels[1].clock[1], dv_unit(sum(burn.size_m_s for burn in replay.burns))[0]
    return _with_series(chart, 1, (_spent(*match, unit_s, unit_m_s) for match in _matching(runs, replay, index)))


def risk_with_runs(chart: Chart, replay: Replay, index: int, runs: Sequence[DrawnRun]) -> Chart:
    """Lay runs over a replay's risk chart. Each ends at its verdict's figure, which a check may have raised."""
    (panel,), more = chart.panels, []
    assert panel.clock and panel.y_range
    for run, own, place in _matching(runs, replay, index):
        risks = np.repeat([*(step.risk for step in own.steps[:-1]), run.result.risk_after], 2)
        x = (step_edges_s(own) - own.encounters[place].tca_s) / panel.clock[1]
        more.append(Series(run.label, x, np.maximum(risks, 1e-300), run.colour, run.line))
    ends = [min(max(curve.y[-1], 1e-12) / 3, panel.y_range[0]) for curve in more] or [panel.y_range[0]]
    y_range = min(ends), max([panel.y_range[1], *(3 * curve.y.max() for curve in more)])
    return _with_series(replace(chart, panels=(replace(panel, y_range=y_range),)), 0, more)


def _swept(runs: Sequence[Run]) -> tuple[str, Array] | None:
    """Return the axis title and the values of the one numeric setting in which some runs differ, if there is one."""
    scenarios = [run.result.scenario for run in runs]
    keys = differing_keys(scenarios)
    if len(runs) < 3 or not all(run.is_on_data_of(scenarios[0]) for run in runs):
        return None
    if tuple(keys) == NOISE_KEYS and all(scenario.paper_q is not None for scenario in scenarios):
        return Q_AXIS, np.array([scenario.paper_q for scenario in scenarios])
    texts = [scenario.typed(key) for scenario in scenarios for key in keys[:1]]
    if len(keys) != 1 or not is_numeric(key := keys[0]) or not all(texts):
        return None
    if not is_duration(key):
        return f"{title_of(key)} ({unit})" if (unit := hint(key, "unit")) else title_of(key), np.array(texts, float)
    seconds = np.array([duration_s(text, period_s(runs[0].result.satellite.state)) for text in texts])
    unit_s, name = time_unit(float(seconds.max()))
    return f"{title_of(key)} ({name})", seconds / unit_s


def _sweep_panel(drawn: Sequence[DrawnRun], x_label: str, x: Array, y_label: str, y: Array) -> Panel:
    order, is_unsafe = np.argsort(x), np.array([run.result.status == "infeasible" for run in drawn])
    series = [Series("Each run", x[order], y[order], palette.WITH_BURNS, "o-")]
    series += [Series("Not safe", x[is_unsafe], y[is_unsafe], palette.SAFE_SET, "x")] * bool(is_unsafe.any())
    return Panel(x_label, y_label, tuple(series), log_x=bool(0 < _WIDE_RANGE * x.min() <= x.max()))


def runs_chart(runs: Sequence[Run], now: Scenario, index: int = 0) -> Chart:
    """Compare some runs: against the setting that they sweep, or else on the encounter plane and in the Δv spent."""
    drawn = drawn_runs(runs, now)
    title = "Runs compared" + ", on other data than the project's" * (not any(run.is_on_data_of(now) for run in runs))
    delta_vs_m_s = np.array([run.result.delta_v_m_s for run in runs])
    (unit_m_s, unit), replay = dv_unit(float(delta_vs_m_s.max())), runs[-1].result.replay
    if swept := _swept(runs):
        misses_km = np.array([least_miss_m(run.result) for run in runs]) / 1e3
        panels = (
            _sweep_panel(drawn, *swept, f"Δv ({unit})", delta_vs_m_s / unit_m_s),
            _sweep_panel(drawn, *swept, "Miss distance (km)", misses_km),
        )
        return Chart("runs", title, f"The Δv and the miss of each run of the sweep. {CAVEAT}", panels)
    index = min(index, len(replay.encounters) - 1)
    frame, (unit_s, name) = frame_of(replay, index, -1), time_unit(charted_until_s(replay) - replay.start_s)
    ghost, centre_m = replay.steps[-1].sightings[index].unmaneuvered, centre_of(replay, index, -1)
    series = [*_plane_series(drawn, replay, index, frame)]
    series.append(frame.spot(unburned_words(replay), ghost, palette.WITHOUT_BURNS, "x", centre_m))
    series.append(Series("Outlines: the keep-out zones", np.empty(0), np.empty(0), palette.NEUTRAL))
    spent = tuple(_spent(*match, unit_s, unit_m_s) for match in _matching(drawn, replay, index))
    plane = frame.chart("", "", series).panels[0]
    caption = "Each run's keep-out zone and where its plan passes on the encounter plane, and the Δv that it spends."
    panels = plane, Panel(f"Time from TCA ({name})", f"Δv spent ({unit})", spent)
    return Chart("runs", title, " ".join(filter(None, [caption, agreement_of(runs), CAVEAT])), panels)
