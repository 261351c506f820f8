"""The plots of a run against time."""

from dataclasses import replace

import numpy as np

from debrisgui.common import palette
from debrisgui.common.numeric import Array, norm
from debrisgui.conjunction.plane import time_to_closest_s
from debrisgui.domain.attitude import is_by_attitude, spans_words
from debrisgui.domain.burn import burn_arrays
from debrisgui.domain.replay import Replay
from debrisgui.report.charts.chart import Chart, Panel, Series, level, mark
from debrisgui.risk import RISK_MODELS

_AXIS_STYLES = (
    ("Radial thrust", palette.SERIES[1], "--"),
    ("Along-track thrust", palette.THRUST, "-"),
    ("Cross-track thrust", palette.SERIES[2], ":"),
)


def time_unit(span_s: float) -> tuple[float, str]:
    """The unit for a time axis of this span: its length in seconds, and its name."""
    for unit_s, name in ((86400.0, "days"), (3600.0, "h"), (60.0, "min")):
        if span_s > 2.5 * unit_s:
            return unit_s, name
    return 1.0, "s"


def dv_unit(largest_m_s: float) -> tuple[float, str]:
    """The unit for a Δv axis: its size in m/s, and its name."""
    return (1e-3, "mm/s") if largest_m_s < 1 else (1.0, "m/s")


def charted_until_s(replay: Replay) -> float:
    """Return where a plot of the whole run ends. A long coast after a short warning would squeeze the burns flat."""
    burns = burn_arrays(replay.burns, replay.epoch)
    last_s = max([*(encounter.tca_s for encounter in replay.encounters), *burns.end_s.tolist()])
    return float(min(replay.end_s, last_s + (last_s - replay.start_s) / 2))


def step_edges_s(replay: Replay) -> Array:
    """Return the start and the end of each control step, for a plot that holds each step's value."""
    return np.minimum([[step.time_s, step.until_s] for step in replay.steps], charted_until_s(replay)).ravel()


class _RunClock:
    """The whole run's time axis, counted from one encounter's TCA, as the playback's clock is."""

    def __init__(self, replay: Replay, index: int) -> None:
        self._replay = replay
        self._origin_s = replay.encounters[index].tca_s
        self._unit_s, name = time_unit(charted_until_s(replay) - replay.start_s)
        origin = f"TCA {index + 1}" if len(replay.encounters) > 1 else "TCA"
        self._label = f"Time from {origin} ({name})"

    def x(self, times_s: Array) -> Array:
        return (times_s - self._origin_s) / self._unit_s

    def panel(
        self,
        y_label: str,
        series: list[Series],
        log_y: bool = False,
        y_range: tuple[float, float] | None = None,
    ) -> Panel:
        marks = [
            mark("TCA", float(x), palette.NEUTRAL) for x in self.x(np.array([e.tca_s for e in self._replay.encounters]))
        ]
        clock = (self._origin_s, self._unit_s)
        return Panel(self._label, y_label, (*series, *marks), log_y=log_y, y_range=y_range, clock=clock)


def burns_noun(replay: Replay) -> str:
    """What a chart's labels call the plan's maneuvers."""
    return "the change of attitude" if is_by_attitude(replay.burns) else "burns"


def unburned_words(replay: Replay) -> str:
    """The name of the satellite's course if the plan is not executed."""
    if is_by_attitude(replay.burns):
        return "With no new change of attitude" if replay.with_fixed_burns else "In the usual attitude"
    return "With no new burn" if replay.with_fixed_burns else "Without burns"


def distance_chart(replay: Replay, index: int = 0) -> Chart:
    """The distance to one conjunction's debris, without and with burns."""
    encounter, sighting = replay.encounters[index], replay.steps[-1].sightings[index]
    debris, whose = (encounter.truth, "simulated true") if encounter.truth else (encounter.debris, "estimated")
    speed_m_s = max(float(norm(np.array(sighting.planned.velocity_rtn_m_s))), 1e-6)
    reach_s = 4 * (float(norm(np.array(sighting.planned.miss_rtn_m))) + 5 * sighting.planned.radius_m) / speed_m_s
    # The true debris may pass well before or after the mean one.
    passes_s = [
        encounter.tca_s + time_to_closest_s(track.at(encounter.tca_s) - debris.at(encounter.tca_s))
        for track in (replay.no_new_burn, replay.flown)
        if not encounter.half_pass_s
    ]
    reach_s = encounter.half_pass_s or reach_s + 1.2 * float(np.abs(np.array(passes_s) - encounter.tca_s).max())
    near_s = np.clip(encounter.tca_s + reach_s * np.linspace(-1, 1, 601), replay.start_s, replay.end_s)
    near_s = np.union1d(near_s, [*passes_s, sighting.planned.time_s, sighting.unmaneuvered.time_s])
    whole_s = np.union1d(np.linspace(replay.start_s, replay.end_s, 1600), near_s)

    def curves(times_s: Array, x: Array) -> list[Series]:
        flights = [(unburned_words(replay), replay.no_new_burn, palette.WITHOUT_BURNS, "--")]
        if replay.burns:
            flights.append((f"With {burns_noun(replay)}", replay.flown, palette.WITH_BURNS, "-"))
        return [
            *(
                Series(
                    f"{label}, to the {whose} position",
                    x,
                    np.maximum(norm((track.at(times_s) - debris.at(times_s))[:, :3]), 1e-2) / 1e3,
                    colour,
                    style,
                )
                for label, track, colour, style in flights
            ),
            level("Hard-body radius", sighting.planned.radius_m / 1e3, palette.WITH_BURNS, "-."),
        ]

    clock = _RunClock(replay, index)
    unit_s, name = time_unit(2 * reach_s)
    close_up = tuple(curves(near_s, (near_s - encounter.tca_s) / unit_s))
    return Chart(
        f"distance-{index + 1}" if len(replay.encounters) > 1 else "distance",
        f"Distance to {encounter.label}",
        f"Distance to the other object's {whose} position: the whole run, and close to TCA."
        + (" The miss distances in tables are from its estimated position." if encounter.truth else ""),
        (
            clock.panel("Distance (km)", curves(whole_s, clock.x(whole_s)), log_y=True),
            Panel(
                f"Time from TCA ({name})",
                "Distance (km)",
                close_up,
                log_y=True,
                clock=(encounter.tca_s, unit_s),
            ),
        ),
    )


def _attitude_chart(replay: Replay, clock: _RunClock, times_s: Array) -> Chart:
    spans, x = burn_arrays(replay.burns, replay.epoch), clock.x(times_s)
    is_held = ((spans.start_s < times_s[:, None]) & (times_s[:, None] < spans.end_s)).astype(float)
    change = Series(
        "Mean change of drag", x, is_held @ (-1e6 * spans.dv_rtn_m_s[:, 1] / spans.duration_s), palette.THRUST
    )
    turned = Series("Time so far", x, spans.delivered(times_s) @ spans.duration_s / 3600, palette.THRUST, "-.")
    return Chart(
        "thrust",
        "Attitude and drag",
        f"The change of drag from that of the usual attitude, and the time out of it: {spans_words(replay.burns)}.",
        (clock.panel("Change of drag (µm/s²)", [change]), clock.panel("Time turned (h)", [turned])),
    )


def thrust_chart(replay: Replay, index: int = 0) -> Chart:
    """The thrust, or the impulses, along each RTN axis through the run."""
    burns, clock = burn_arrays(replay.burns, replay.epoch), _RunClock(replay, index)
    edges_s = np.concatenate([[replay.start_s, charted_until_s(replay)], burns.start_s, burns.end_s])
    times_s = np.unique(np.concatenate([edges_s - 1e-4, edges_s + 1e-4]))
    if is_by_attitude(replay.burns):
        return _attitude_chart(replay, clock, times_s)
    unit_m_s, name = dv_unit(burns.total_m_s)
    if len(burns) and not burns.duration_s.any():
        active = np.abs(times_s[:, None] - burns.start_s - 1e-4) < 1e-5
        values, y_label = active @ burns.dv_rtn_m_s / unit_m_s, f"Impulse ({name})"
    else:
        active = (burns.start_s < times_s[:, None]) & (times_s[:, None] < burns.end_s)
        values = active / np.maximum(burns.duration_s, 1e-9) @ burns.dv_rtn_m_s
        scale, prefix = (1e-3, "m") if np.abs(values).max() < 1 else (1.0, "")
        values, y_label = values / scale, f"Thrust ({prefix}m/s²)"
    x = clock.x(times_s)
    thrust = [
        Series(label, x, values[:, axis], colour, style) for axis, (label, colour, style) in enumerate(_AXIS_STYLES)
    ]
    spent = Series("Δv spent", x, burns.delivered(times_s) @ burns.sizes_m_s / unit_m_s, palette.THRUST, "-.")
    return Chart(
        "thrust",
        "Thrust and cumulative Δv",
        "Thrust along the satellite's own axes, and the Δv spent so far.",
        (clock.panel(y_label, thrust), clock.panel(f"Δv ({name})", [spent])),
    )


def risk_chart(replay: Replay, index: int = 0) -> Chart:
    """The risk that the controller saw at each step, against ε."""
    model, clock = RISK_MODELS[replay.risk_model], _RunClock(replay, index)
    x = clock.x(step_edges_s(replay))

    def curve(label: str, view: str, colour: str, style: str) -> Series:
        risks = [
            sum(model.risk(getattr(encounter, view).form())[0] for encounter in step.sightings) for step in replay.steps
        ]
        return Series(label, x, np.maximum(np.repeat(risks, 2), 1e-300), colour, style)

    series = [curve(f"Predicted risk without {burns_noun(replay)}", "unmaneuvered", palette.WITHOUT_BURNS, "--")]
    if replay.burns:
        so_far = curve(
            f"Predicted risk with the {burns_noun(replay).removeprefix('the ')} so far",
            "so_far",
            palette.SAFE_SET,
            "-.",
        )
        series.append(replace(so_far, y=np.append(series[0].y[0], np.repeat(so_far.y[::2], 2)[:-1])))
        series.append(curve("Predicted risk with the whole plan", "planned", palette.WITH_BURNS, "-"))
    least, most = min(curve.y.min() for curve in series), max(curve.y.max() for curve in series)
    y_range = (min(max(least, replay.epsilon * 1e-6), replay.epsilon) / 3, max(most, replay.epsilon) * 3)
    series.append(level(f"ε = {replay.epsilon:g}", replay.epsilon, palette.SAFE_SET))
    return Chart(
        "risk",
        "Predicted risk against ε",
        f"The {model.noun} at TCA as the controller estimated it at each control step. A safe plan ends at or under ε.",
        (clock.panel(model.title, series, True, y_range),),
    )
