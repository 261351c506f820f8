"""The catalogue as points in the Earth view."""

from collections.abc import Collection
from datetime import datetime

import numpy as np
from vtkmodules.vtkRenderingCore import vtkRenderer

from debrisgui.assessment.catalogue_positions import CataloguePositions
from debrisgui.common import palette
from debrisgui.common.numeric import Array, norm
from debrisgui.orbits.constants import EARTH_RADIUS_M
from debrisgui.scene.drawing.actors import Dots, pixel_ratio
from debrisgui.scene.drawing.overlay import FAINT, INK, Label

_PICK_PX = 9


class CatalogueLayer:
    """A dot for each catalogue object, with the threats picked out."""

    def __init__(self, renderer: vtkRenderer) -> None:
        self._renderer = renderer
        self.others = Dots(renderer, FAINT, "catalogue", 1.0)
        self.threats = Dots(renderer, palette.SAFE_SET, "catalogue", 6)
        self.positions: CataloguePositions | None = None
        self.points: Array = np.zeros((0, 3))
        self._threatening = np.zeros(0, dtype=bool)
        self._picked: int | None = None
        self._moment: datetime | None = None

    def show(self, positions: CataloguePositions | None, threat_ids: Collection[str]) -> None:
        self._picked = self._picked if positions is self.positions else None
        self.positions, self._moment = positions, None
        self._threatening = np.isin(positions.ids, list(threat_ids)) if positions else np.zeros(0, dtype=bool)

    def hide(self) -> None:
        self.others.show(False)
        self.threats.show(False)

    def set_moment(self, moment: datetime | None) -> None:
        moment = moment or (self.positions.epoch if self.positions else None)
        if self.others.allowed and (moment != self._moment or not self.others.visible):
            self._moment = moment
            self.points = (
                self.positions.positions_eme2000_m(moment) / EARTH_RADIUS_M
                if self.positions and moment
                else np.zeros((0, 3))
            )
            self.others.set(self.points)
            self.threats.set(self.points[self._threatening])

    def pick(self, click_px: Array, points_px: Array, in_sight: Array) -> None:
        """Name the object nearest a click, if one is near. Threats win ties, as they are drawn larger."""
        distances_px = np.where(in_sight, norm(points_px - click_px) - 3 * self._threatening, np.inf)
        near = len(distances_px) and distances_px.min() < _PICK_PX * pixel_ratio(self._renderer)
        self._picked = int(np.argmin(distances_px)) if near else None

    def labels(self) -> list[Label]:
        if self.positions is None or self._picked is None or not self.others.visible:
            return []
        return [Label(self.positions.labels[self._picked], self.points[self._picked], INK)]

    def legend(self) -> list[tuple[str, str]]:
        entries = [("· Catalogue (click to name)", FAINT)]
        if self._threatening.any():
            entries.append(("● Threats", palette.SAFE_SET))
        return entries if self.others.visible else []
