"""The Uncertainty view: the propagator at work, carrying the other object's uncertainty to TCA."""

from typing import NamedTuple

import numpy as np

from debrisgui.common import palette
from debrisgui.common.numeric import Array
from debrisgui.domain import units
from debrisgui.scene.clock import countdown
from debrisgui.scene.drawing.canvas import Canvas
from debrisgui.scene.drawing.solids import CIRCLE
from debrisgui.scene.mission import interpolated
from debrisgui.scene.views.backdrop import daylight_at
from debrisgui.scene.views.graph_view import draw_graph
from debrisgui.scene.views.moment import Moment
from debrisgui.scene.views.shots import Rig

SIGMAS = 3


class Cloud(NamedTuple):
    """One propagator's points, mean and covariance at each time, in a graph's axes. The chosen one is drawn in full."""

    words: str
    colour: str
    is_chosen: bool
    points_m: Array
    mean_m: Array
    covariance_m2: Array


class Clouds(NamedTuple):
    """The propagators on show. `times_s` are from the mission's epoch, and `box_m` holds all that is drawn."""

    title: str
    times_s: Array
    box_m: Array
    clouds: tuple[Cloud, ...]


def draw_uncertainty(canvas: Canvas, moment: Moment, rig: Rig, clouds: Clouds) -> list[tuple[str, str]]:
    """Draw each propagator's points and 3σ ellipsoid, about the error-free orbit. Return the footnotes."""
    approach, time_s, notes = moment.approach, moment.time_s, []
    backdrop = approach.track.at(approach.tca_s), daylight_at(moment.mission, approach.tca_s)
    matrix, scale_words = draw_graph(canvas, rig, clouds.box_m, moment.stretch, *backdrop)
    for cloud in clouds.clouds:
        points_m, mean_m, covariance_m2 = (interpolated(time_s, clouds.times_s, values) for values in cloud[3:])
        variances, vectors = np.linalg.eigh(matrix @ covariance_m2 @ matrix)
        shape, is_sampled = SIGMAS * vectors * np.sqrt(np.maximum(variances, 1e-18)), len(points_m) > 100
        if cloud.is_chosen:
            sigmas = zip(("Along-track", "Radial", "Cross-track"), np.sqrt(covariance_m2.diagonal()), strict=True)
            figures = [(f"{name} σ", units.length(sigma_m, 2)) for name, sigma_m in sigmas]
            canvas.heading(countdown(time_s - approach.tca_s), moment.clock.utc(time_s), figures)
        if cloud.is_chosen and canvas.shows("covariance"):
            canvas.ellipsoid(mean_m @ matrix, shape, cloud.colour)
        elif not is_sampled and canvas.shows("covariance"):
            canvas.rim(mean_m @ matrix, CIRCLE @ shape.T, shape[:, 2], cloud.colour, 1.0)
        if canvas.shows("samples"):
            canvas.dots(points_m @ matrix, cloud.colour, 2.2 if is_sampled else 7.0, 0.65 if is_sampled else 1.0)
        notes.append((cloud.words, cloud.colour))
    canvas.dots(np.zeros(3), palette.DEBRIS, 8.0)
    return [*notes, (f"{clouds.title} {scale_words}", palette.FAINT)]
