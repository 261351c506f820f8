"""What is drawn flat over a 3D view: title, legend, labels, axes and scale bar."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pyvista as pv
from vtkmodules.vtkCommonCore import VTK_FONT_FILE, vtkCommand
from vtkmodules.vtkRenderingCore import (
    vtkActor2D,
    vtkPolyDataMapper2D,
    vtkRenderer,
    vtkTextActor,
    vtkTextRenderer,
)

from debrisgui.analysis import units
from debrisgui.bundled import font_file
from debrisgui.numeric import Array, unit
from debrisgui.scene.drawing.actors import pixel_ratio, rgb

INK, FAINT = "#e8ecf2", "#9aa4b2"
_FONT_PX = 12
_MARGIN_PX = 8
_Box = tuple[float, float, float, float]


class Label(NamedTuple):
    """Text tied to a point of the scene."""

    text: str
    position: Array
    colour: str


class Overlay:
    """Set the attributes; they are laid out afresh before each render, clear of each other and of the edges."""

    def __init__(self, renderer: vtkRenderer) -> None:
        # Otherwise VTK reads a name with dollar signs or bars as mathematics.
        vtkTextRenderer.GetInstance().SetDefaultBackend(vtkTextRenderer.FreeType)
        self.title = ""
        self.notes: list[str] = []
        self.legend: Sequence[tuple[str, str]] = ()
        self.labels: Sequence[Label] = ()
        self.axes: Sequence[tuple[str, Array]] = ()
        self.metres_per_unit = 0.0
        self.hidden: set[str] = set()
        self._renderer = renderer
        self._texts: dict[tuple[str, int], tuple[vtkTextActor, list[float]]] = {}
        self._used: set[tuple[str, int]] = set()
        self._strokes = pv.PolyData()
        mapper = vtkPolyDataMapper2D()
        mapper.SetInputData(self._strokes)
        self._pen = vtkActor2D()
        self._pen.SetMapper(mapper)
        self._pen.GetProperty().SetColor(*rgb(FAINT))
        renderer.AddViewProp(self._pen)
        renderer.AddObserver(vtkCommand.StartEvent, lambda *_: self._lay_out())

    def _text(self, key: tuple[str, int], words: str, colour: str) -> tuple[vtkTextActor, list[float]]:
        """The actor for a slot, and its size. VTK rasterises text only when it changes."""
        if key not in self._texts:
            actor = vtkTextActor()
            style = actor.GetTextProperty()
            style.SetFontFamily(VTK_FONT_FILE)
            style.SetFontFile(str(font_file()))
            style.SetFontSize(_FONT_PX)
            style.SetBackgroundColor(*self._renderer.GetBackground())
            style.SetBackgroundOpacity(0.88)
            self._renderer.AddViewProp(actor)
            self._texts[key] = actor, [0.0, 0.0, 0.0]
        actor, size = self._texts[key]
        actor.GetTextProperty().SetColor(*rgb(colour))
        if actor.GetInput() != words or size[2] != pixel_ratio(self._renderer):
            actor.SetInput(words)
            measured = [0.0, 0.0]
            actor.GetSize(self._renderer, measured)
            size[:] = [*measured, pixel_ratio(self._renderer)]
        self._used.add(key)
        return actor, size

    def to_pixels(self, points: Array) -> Array:
        """Points of the scene in this viewport's pixels."""
        width, height = self._renderer.GetSize()
        camera = self._renderer.GetActiveCamera()
        matrix: Any = pv.array_from_vtkmatrix(
            camera.GetCompositeProjectionTransformMatrix(width / max(height, 1), -1, 1)
        )
        projected = points @ matrix[:, :3].T + matrix[:, 3]
        return np.asarray((projected[:, :2] / np.maximum(projected[:, 3:], 1e-9) + 1) / 2 * [width, height])

    def _lay_out(self) -> None:
        width, height = self._renderer.GetSize()
        ratio = pixel_ratio(self._renderer)
        margin, line = _MARGIN_PX * ratio, (_FONT_PX + 4) * ratio
        self._used = set()
        taken: list[_Box] = []
        strokes: list[Sequence[Sequence[float] | Array]] = []

        def put(key: tuple[str, int], words: str, colour: str, x: float, y: float, anchor: float = 0.0) -> None:
            actor, size = self._text(key, words, colour)
            actor.SetPosition(round(x - anchor * size[0]), round(y))
            taken.append((x - anchor * size[0], y, x + (1 - anchor) * size[0], y + line))

        for row, words in enumerate(filter(None, [self.title, *self.notes])):
            put(("head", row), words, FAINT if row else INK, margin, height - margin - (row + 1) * line)
        for row, (words, colour) in enumerate(reversed(self.legend) if "legend" not in self.hidden else ()):
            put(("legend", row), words, colour, margin, margin + row * line)
        if "axes" not in self.hidden:
            view: Any = pv.array_from_vtkmatrix(self._renderer.GetActiveCamera().GetViewTransformMatrix())[:2, :3]
            origin = np.array([width - 46 * ratio, 82 * ratio])
            for row, (name, direction) in enumerate(self.axes):
                tip = view @ unit(direction) * 26 * ratio
                strokes.append([origin, origin + tip])
                x, y = origin + tip + unit(tip) * (9 + 3 * row) * ratio
                put(("axis", row), name, INK, x, y - line / 2, 0.5)
            if self.metres_per_unit:
                per_pixel_m = (
                    2 * self._renderer.GetActiveCamera().GetParallelScale() * self.metres_per_unit / max(height, 1)
                )
                bar_m = _round_down(90 * ratio * per_pixel_m)
                right, left, y = width - margin, width - margin - bar_m / per_pixel_m, margin + 2 * ratio
                strokes += [
                    [(left, y), (right, y)],
                    *([(x, y - 3 * ratio), (x, y + 3 * ratio)] for x in (left, right)),
                ]
                put(("scale", 0), units.length(bar_m, 1), INK, right, y + 5 * ratio, 1.0)
        if "labels" not in self.hidden and self.labels:
            anchors = self.to_pixels(np.array([label.position for label in self.labels]))
            for row, (label, anchor) in enumerate(zip(self.labels, anchors, strict=True)):
                if 0 <= anchor[0] <= width and 0 <= anchor[1] <= height:
                    actor, size = self._text(("label", row), label.text, label.colour)
                    box = _free_place(anchor, size, taken, (width, height), 12 * ratio)
                    actor.SetPosition(round(box[0]), round(box[1]))
                    taken.append(box)
                    strokes.append([anchor, np.clip(anchor, box[:2], box[2:])])

        for key, (actor, _) in self._texts.items():
            actor.SetVisibility(key in self._used)
        self._pen.SetVisibility(bool(strokes))
        if strokes:
            self._strokes.points = np.pad(np.array(strokes, dtype=float).reshape(-1, 2), ((0, 0), (0, 1)))
            self._strokes.lines = np.column_stack(
                [np.full(len(strokes), 2), np.arange(2 * len(strokes)).reshape(-1, 2)]
            )
            self._pen.GetProperty().SetLineWidth(ratio)


def _round_down(value: float) -> float:
    decade = 10.0 ** math.floor(math.log10(value))
    return max(step * decade for step in (1, 2, 5) if step * decade <= value * (1 + 1e-9))


def _free_place(anchor: Array, size: Sequence[float], taken: Sequence[_Box], view: tuple[int, int], gap: float) -> _Box:
    """A box near the anchor, towards the nearer edges if there is room, that overlaps the least."""
    outward_x, outward_y = (1 if anchor[axis] >= view[axis] / 2 else -1 for axis in (0, 1))
    boxes = []
    for distance in (1, 3, 5):
        for side_x, side_y in (
            (outward_x, outward_y),
            (-outward_x, outward_y),
            (outward_x, -outward_y),
            (-outward_x, -outward_y),
        ):
            x = min(max(anchor[0] + side_x * gap - (side_x < 0) * size[0], 2), max(view[0] - size[0] - 2, 2))
            y = min(max(anchor[1] + side_y * gap * distance - (side_y < 0) * size[1], 2), view[1] - size[1] - 2)
            boxes.append((x, y, x + size[0], y + size[1]))
            if not any(_overlap(boxes[-1], other) for other in taken):
                return boxes[-1]
    return min(boxes, key=lambda box: sum(_overlap(box, other) for other in taken))


def _overlap(a: _Box, b: _Box) -> float:
    return max(min(a[2], b[2]) - max(a[0], b[0]), 0) * max(min(a[3], b[3]) - max(a[1], b[1]), 0)
