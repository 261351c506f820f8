"""The approaches that a plan's burns remove and create, as points on the orbit in the Earth view."""

from collections.abc import Sequence

import numpy as np
from vtkmodules.vtkRenderingCore import vtkRenderer

from debrisgui.common import palette
from debrisgui.domain.figures import Assessment
from debrisgui.orbits.constants import EARTH_RADIUS_M
from debrisgui.scene.drawing.actors import Dots
from debrisgui.scene.drawing.overlay import Label

_MOST_NAMED = 3


def _place(row: Assessment) -> np.ndarray:
    return row.conjunction.primary.state[:3] / EARTH_RADIUS_M


class ChangesLayer:
    """A dot where the satellite is at each one's TCA. The riskiest of those created are named."""

    def __init__(self, renderer: vtkRenderer) -> None:
        self.removed = Dots(renderer, palette.WITHOUT_BURNS, "catalogue", 8)
        self.created = Dots(renderer, palette.SOLVER, "catalogue", 11)
        self._rows: tuple[Sequence[Assessment], Sequence[Assessment]] = (), ()
        self._is_drawn = False

    def show(self, removed: Sequence[Assessment], created: Sequence[Assessment]) -> None:
        self._rows, self._is_drawn = (removed, sorted(created, key=lambda assessment: -(assessment.pc or 0.0))), False

    def hide(self) -> None:
        self.removed.show(False)
        self.created.show(False)
        self._is_drawn = False

    def draw(self) -> None:
        if not self._is_drawn:
            for dots, rows in zip((self.removed, self.created), self._rows, strict=True):
                dots.set(np.array([_place(assessment) for assessment in rows]))
            self._is_drawn = True

    def labels(self) -> list[Label]:
        named = [
            assessment
            for assessment in self._rows[1][:_MOST_NAMED]
            if assessment.level != "clear" and self.created.visible
        ]
        return [
            Label(assessment.conjunction.secondary.label, _place(assessment), palette.SOLVER) for assessment in named
        ]

    def legend(self) -> list[tuple[str, str]]:
        entries = (
            (self.removed, f"● {len(self._rows[0]):,} removed by the burns", palette.WITHOUT_BURNS),
            (self.created, f"● {len(self._rows[1]):,} created", palette.SOLVER),
        )
        return [(words, colour) for dots, words, colour in entries if dots.visible]
