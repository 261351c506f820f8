"""A view that plots offsets from an orbit on three axes, each with a scale of its own."""

from collections.abc import Sequence

import numpy as np
from vtkmodules.vtkRenderingCore import vtkRenderer

from debrisgui.common.numeric import Array
from debrisgui.scene.drawing.actors import Actor
from debrisgui.scene.drawing.camera import Pose, fitted
from debrisgui.scene.drawing.overlay import Overlay
from debrisgui.scene.drawing.rulers import Axis, Rulers
from debrisgui.scene.views.stretch import round_factors

_SHARES = np.array([1.0, 0.36, 0.2])  # of the longest extent: what each axis is stretched to fill
_MOST_STRETCH = 1000.0
_BACK = np.array([0.22, 0.2, 1.0])


class GraphView:
    """The scene's x runs along the orbit, y up and z across it. `matrix` takes metres there."""

    def __init__(self, renderer: vtkRenderer, names: Sequence[tuple[str, str]]) -> None:
        self.renderer = renderer
        renderer.GetActiveCamera().ParallelProjectionOn()
        renderer.AutomaticLightCreationOn()
        self.overlay = Overlay(renderer)
        self.rulers = Rulers(renderer)
        self.props: list[Actor] = [*self.rulers.props]
        self.matrix: Array = np.eye(3)
        self._names, self._stretch_share = names, 1.0
        self._box_m: Array | None = None
        self._factors: Array = np.ones(3)

    def clear(self, title: str) -> None:
        """Show nothing but a line of text."""
        self._box_m = None
        for prop in self.props:
            prop.show(False)
        self.overlay.title, self.overlay.notes, self.overlay.legend, self.overlay.labels = title, [], (), ()

    def fit(self, points_m: Array) -> None:
        """Choose the scales so that these points, and the origin, fill the view."""
        low_m, high_m = np.minimum(points_m.min(axis=0), 0.0), np.maximum(points_m.max(axis=0), 0.0)
        longest_m = max(float((high_m - low_m).max()), 1e-3)
        # An axis with next to nothing on it is not blown up to show rounding errors.
        extents_m = np.maximum(high_m - low_m, longest_m * _SHARES / _MOST_STRETCH)
        extents_m[2] = max(extents_m[2], extents_m[1] * _SHARES[2] / _SHARES[1] / 10)
        margins_m = (extents_m - (high_m - low_m)) / 2
        self._box_m = np.array([low_m - margins_m, high_m + margins_m])
        self._factors = round_factors(_SHARES * longest_m / extents_m)
        self.rescale(self._stretch_share)

    def rescale(self, stretch_share: float) -> None:
        """From 1, fully stretched, to 0, true scale."""
        self._stretch_share = stretch_share
        if self._box_m is not None:
            self.matrix = np.diag(self._factors**stretch_share) / np.ptp(self._box_m, axis=0).max()
            self.rulers.set(self.matrix, list(map(Axis, np.eye(3), *self._box_m, self._names)))

    @property
    def stretch_words(self) -> str:
        factors = self._factors**self._stretch_share
        stretched = [
            f"{name} ×{factor:,.0f}"
            for name, factor in zip(("along", "up", "across"), factors, strict=True)
            if factor >= 1.5
        ]
        return f"Scale: {', '.join(stretched)}" if stretched else "True scale"

    def pose(self, preset: str) -> Pose | None:
        if self._box_m is None:
            return None
        corners = np.stack(np.meshgrid(*self._box_m.T), axis=-1).reshape(-1, 3) @ self.matrix
        return fitted(self.renderer, corners, _BACK, np.array([0.0, 1.0, 0.0]))
