"""The three propagators' covariances and planned satellite positions, overlaid in the encounter view."""

from collections.abc import Callable

import numpy as np
from vtkmodules.vtkRenderingCore import vtkRenderer

from debrisgui.assessment.safe_set import circle
from debrisgui.common import palette
from debrisgui.common.numeric import Array
from debrisgui.domain.figures import Geometry
from debrisgui.scene.drawing.actors import Dots, Lines
from debrisgui.scene.drawing.overlay import Label
from debrisgui.scene.views.stretch import spread_m
from debrisgui.studies.sweeps import Study
from debrisgui.uncertainty import PAPER_PROPAGATORS

_SIGMAS = 3
_ACROSS = np.linspace(-0.8, 0.8, 5)
# Each propagator's hoops go round a different axis, so that ellipsoids which coincide can still be told apart.
_HOOPS = circle(49) * np.sqrt(1 - _ACROSS**2)[:, None, None] + _ACROSS[:, None, None] * [0, 0, 1]


class ComparisonLayer:
    """The actors that draw a propagator study."""

    def __init__(self, renderer: vtkRenderer) -> None:
        self.study: Study | None = None
        colours = {name: palette.PROPAGATORS[name] for name in PAPER_PROPAGATORS}
        self._actors = {
            name: (Lines(renderer, colour, "covariance", 2.0), Dots(renderer, colour, "paths", 12), colour)
            for name, colour in colours.items()
        }
        self.props = [prop for hoops, dot, _ in self._actors.values() for prop in (hoops, dot)]

    def draw(
        self, index: int, matrix: Array, place: Callable[[Geometry], Array]
    ) -> tuple[list[Label], list[tuple[str, str]]]:
        """Returns its labels and its legend."""
        for prop in self.props:
            prop.show(False)
        labels, legend = [], []
        runs = [run for run in self.study.runs if index < len(run.first_sightings)] if self.study else []
        for number, run in enumerate(runs):
            (hoops, dot, colour), sighting = self._actors[run.propagator], run.first_sightings[index]
            mean = place(runs[0].first_sightings[index].unmaneuvered) - place(sighting.unmaneuvered)
            hoops.set(mean + _SIGMAS * np.roll(_HOOPS, number, axis=2) @ (matrix @ spread_m(sighting.planned)).T)
            dot.set(mean + place(sighting.planned))
            labels.append(Label(f"Satellite, {run.propagator}", mean + place(sighting.planned), colour))
            legend.append((f"━ {run.propagator}, {_SIGMAS}σ", colour))
        return labels, legend
