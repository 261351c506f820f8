"""The propagator at work: the debris's uncertainty, carried from its last estimate to TCA."""

from typing import NamedTuple

import numpy as np
from vtkmodules.vtkRenderingCore import vtkRenderer

from debrisgui.assessment.growth import Growth, Spread
from debrisgui.common import palette
from debrisgui.common.times import seconds_between
from debrisgui.domain import units
from debrisgui.domain.replay import Replay
from debrisgui.domain.setting_words import choice_words
from debrisgui.scene.drawing.actors import RINGS, Actor, Dots, Lines, sphere
from debrisgui.scene.drawing.overlay import FAINT
from debrisgui.scene.views.graph_view import GraphView
from debrisgui.uncertainty import PROPAGATORS
from debrisgui.uncertainty.covariance import factor

REFERENCES = ("linear", "monte-carlo")
"""Drawn beside the chosen propagator: the simplest one, and the scatter that they all stand for."""
_SIGMAS = 3


class _Actors(NamedTuple):
    rings: Lines
    cloud: Dots
    points: Dots


class UncertaintyView(GraphView):
    """Each propagator's points and 3σ ellipsoid, about the debris's error-free orbit."""

    def __init__(self, renderer: vtkRenderer) -> None:
        super().__init__(renderer, (("behind", "ahead"), ("down", "up"), ("left", "right")))
        self._actors = {
            name: _Actors(
                Lines(renderer, colour, "covariance", 1.5),
                Dots(renderer, colour, "samples", 2.5),
                Dots(renderer, colour, "samples", 8.0),
            )
            for name in PROPAGATORS
            for colour in [palette.PROPAGATORS.get(name, palette.SOLVER)]
        }
        self._body = Actor(renderer, sphere(), palette.DEBRIS, "covariance", 0.16)
        self._body.look.BackfaceCullingOn()
        self.props += [self._body, *(prop for actors in self._actors.values() for prop in actors)]
        self.growth: Growth | None = None
        self.chosen, self.overlay_all = "", False
        self._replay: Replay | None = None

    def show(self, replay: Replay | None, index: int) -> None:
        self._replay = replay

    def show_growth(self, growth: Growth | None, chosen: str, obstacle: str = "") -> None:
        self.growth, self.chosen = growth, chosen
        self.clear(
            obstacle or ("Propagating the uncertainty to TCA…" if self._replay else "Choose an event to see it here")
        )
        if growth:
            reaches_m = [
                spread.mean_m + sign * _SIGMAS * np.sqrt(np.einsum("tii->ti", spread.covariance_m2))
                for spread in growth.spreads.values()
                for sign in (-1, 1)
            ]
            clouds_m = [spread.points_m[-1] for spread in growth.spreads.values()]
            self.fit(np.vstack([*reaches_m, *clouds_m]))

    def _draw(self, name: str, spread: Spread) -> tuple[str, str]:
        """Returns its line of the legend."""
        actors, count, is_cloud = self._actors[name], len(spread.points_m), name == REFERENCES[1]
        colour, in_full = palette.PROPAGATORS.get(name, palette.SOLVER), self.overlay_all or name == self.chosen
        shape, centre = _SIGMAS * self.matrix @ factor(spread.covariance_m2), self.matrix @ spread.mean_m
        dots = actors.cloud if is_cloud else actors.points
        dots.set(spread.points_m @ self.matrix)
        dots.paint(colour if in_full else FAINT)
        actors.rings.set((centre + RINGS @ shape.T)[: 3 if in_full or not is_cloud else 0])
        if name == self.chosen:
            self._body.place(shape, centre)
            self._body.paint(colour)
        words = choice_words("uncertainty.propagator", name)
        if is_cloud:
            return f"● {words}: {count:,} samples", colour if in_full else FAINT
        points = f"{count} sigma points, and " if count else ""
        return f"{'●' if count else '━'} {words}: {points}{_SIGMAS}σ ellipsoid", colour

    def set_time(self, time_s: float) -> None:
        growth, replay = self.growth, self._replay
        if growth is None or replay is None:
            return
        own_s = float(np.clip(time_s + seconds_between(growth.epoch, replay.epoch), *growth.times_s[[0, -1]]))
        shown = [name for name in growth.spreads if self.overlay_all or name in (self.chosen, *REFERENCES)]
        for name in growth.spreads.keys() - shown:
            for prop in self._actors[name]:
                prop.show(False)
        self.overlay.legend = [self._draw(name, growth.at(name, own_s)) for name in shown]
        sigmas_m = np.sqrt(growth.at(self.chosen, own_s).covariance_m2.diagonal())
        along, up, across = (units.length(sigma_m, 2) for sigma_m in sigmas_m)
        carried = "At TCA" if own_s > growth.times_s[-1] - 0.01 else f"After {units.span(own_s - growth.times_s[0])}"
        self.overlay.title = f"Where {growth.label} may be, from {growth.origin}"
        self.overlay.notes = [f"{carried}, 1σ is {along} along, {up} up and {across} across", self.stretch_words]
        self.overlay.labels = self.rulers.labels
