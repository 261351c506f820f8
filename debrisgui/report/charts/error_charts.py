"""Plots of the errors of element sets: one object's, and the backtest of the guarantee."""

from collections.abc import Sequence

import numpy as np

from debrisgui.common import palette
from debrisgui.common.times import format_utc
from debrisgui.report.charts.chart import Chart, Panel, Series, mark
from debrisgui.studies.calibration.backtest import BOUNDS, CLEARANCES, DISC_RISKS, Backtest, DiscBacktest
from debrisgui.studies.calibration.calibrate import Calibration
from debrisgui.studies.calibration.object_errors import ObjectErrors

AXES = ("Radial", "Along-track", "Cross-track")
_LEAST_KM, _LEAST_SHARE = 1e-3, 1e-7
_MOST_DOTS, _MOST_MARKS = 400, 60


def _error_panel(errors: ObjectErrors, axis: int) -> Panel:
    pairs, ages_days, sigmas_km = errors.residuals, errors.ages_days, errors.sigmas_m[axis] / 1e3
    sizes_km, series = np.maximum(np.abs(pairs.errors_m[axis]) / 1e3, _LEAST_KM), []
    outline = np.append(ages_days, ages_days[::-1]), np.append(3 * sigmas_km, sigmas_km[::-1])
    series.append(Series("Model, 1σ to 3σ", *outline, palette.SERIES[1], kind="area"))
    for label, is_shown, colour, style in (
        ("Measured", ~errors.spans_maneuver & ~errors.spans_storm, palette.SERIES[2], "o"),
        ("Over a storm", errors.spans_storm & ~errors.spans_maneuver, palette.SERIES[0], "s"),
        ("Over a maneuver", errors.spans_maneuver, palette.THRUST, "^"),
    ):
        rows = np.flatnonzero(is_shown)[:: len(is_shown) // _MOST_DOTS + 1]
        if len(rows):
            series.append(Series(label, pairs.age_days[rows], sizes_km[rows], colour, style))
    series.append(Series("Model, 1σ", ages_days, sigmas_km, palette.SERIES[1]))  # over the points
    if errors.class_sigmas_m is not None:
        series.append(Series("1σ with no history", ages_days, errors.class_sigmas_m[axis] / 1e3, palette.NEUTRAL, "--"))
    return Panel("Age (days)", f"{'RTN'[axis]} error (km)", tuple(series), log_y=True)


def _height_panel(errors: ObjectErrors) -> Panel:
    days, heights_m = errors.epochs_days, errors.heights_m - errors.heights_m[-1]
    series = [Series("Mean height", days[~errors.is_wild], heights_m[~errors.is_wild], palette.SERIES[3])]
    series += [mark("Maneuver", days[place], palette.THRUST, "--") for place in errors.maneuvers[-_MOST_MARKS:]]
    if errors.is_wild.any():
        series.append(Series("Outlier TLE", days[errors.is_wild], heights_m[errors.is_wild], palette.SERIES[1], "x"))
    return Panel("Epoch (days)", "Height (m)", tuple(series))


def object_errors_chart(errors: ObjectErrors, axes: Sequence[int] = (0, 1, 2), key: str = "") -> Chart:
    """An object's errors against age, and beside them its orbit's size with its maneuvers."""
    panels = [_error_panel(errors, axis) for axis in axes]
    if len(errors.epochs_days) > 1:
        panels.append(_height_panel(errors))
    caption = (
        "Each point is an earlier TLE propagated to a later one's epoch. The band is that of the set of "
        f"{format_utc(errors.flown.epoch, 0)}, from {errors.source}; it includes the error that all sets share, which "
        "the points cannot show. Epochs and heights count from that set."
    )
    return Chart(f"element-errors{key}", f"TLE accuracy: {errors.flown.label}", caption, tuple(panels))


def _shares(label: str, x: Sequence[float], shares: Sequence[float], colour: str, style: str) -> Series:
    """A line on a logarithmic axis, without the places that no error reached."""
    is_shown = np.array(shares) > 0
    return Series(label, np.array(x, dtype=float)[is_shown], np.array(shares)[is_shown], colour, style)


def _half_space_panel(test: Backtest) -> Panel:
    series = (
        _shares("Worst-case bound", BOUNDS, BOUNDS, palette.SAFE_SET, "--"),
        _shares("Real, worst direction", BOUNDS, test.worst_side, palette.SERIES[0], "o-"),
        _shares("Real, mean direction", BOUNDS, test.mean_side, palette.SERIES[1], "s-"),
        _shares("Gaussian Pc", BOUNDS, np.maximum(test.gaussian, 1e-30).tolist(), palette.NEUTRAL, ":"),
    )
    return Panel("Bound", f"Share beyond a plane: {test.title.lower()}", series, True, True, (_LEAST_SHARE, 1.0))


def _disc_panel(tests: Sequence[DiscBacktest]) -> Panel:
    """The highest share of any class, in one kind of weather."""
    worst = np.max([test.worst_direction for test in tests], axis=0).tolist()
    mean = np.max([test.mean_direction for test in tests], axis=0).tolist()
    series = (
        _shares("Worst-case bound", CLEARANCES, DISC_RISKS["moment"], palette.SAFE_SET, "--"),
        _shares("Heavy-tail bound", CLEARANCES, DISC_RISKS["elliptical"], palette.SERIES[3], "-."),
        _shares("Real, worst direction", CLEARANCES, worst, palette.SERIES[0], "o-"),
        _shares("Real, mean direction", CLEARANCES, mean, palette.SERIES[1], "s-"),
        _shares("Gaussian Pc", CLEARANCES, DISC_RISKS["gaussian"], palette.NEUTRAL, ":"),
    )
    y_label = f"Share in a disc: worst class, {tests[0].weather}"
    return Panel("Clearance (σ)", y_label, series, log_y=True, y_range=(_LEAST_SHARE, 1.0))


def backtest_chart(calibration: Calibration) -> Chart:
    """How often real errors reached a keep-out region, beside its bounds and its Gaussian Pc."""
    panels = [_half_space_panel(test) for test in calibration.backtests]
    alone = [test for test in calibration.discs if not test.with_history]
    for weather in dict.fromkeys(test.weather for test in alone):
        panels.append(_disc_panel([test for test in alone if test.weather == weather]))
    caption = (
        "The first region is all that lies beyond a plane, at the distance that gives each bound. The second is a disc "
        "of 1σ radius in the radial and along-track plane. A line ends where no later set fell in the region."
    )
    return Chart("backtest", "The bounds, tried on real element sets", caption, tuple(panels))
