"""What is drawn flat over a 3D view: title, notes, legend and labels."""

import textwrap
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

from debrisgui.common.bundled import font_file
from debrisgui.common.numeric import Array
from debrisgui.scene.drawing.actors import pixel_ratio, rgb

INK, FAINT = "#e8ecf2", "#9aa4b2"
_FONT_PX, _LINE_PX, _LETTER_PX = 12, 16, 6.5
_MARGIN_PX = 8
_ROOMY_PX = 250  # a view less high than this has no room for a legend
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
        self.corner_px = 0.0  # the side of a square at the top right that is kept clear
        self.is_blank = False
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
            style.SetBackgroundOpacity(0.85)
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

    def _is_cramped(self) -> bool:
        return self._renderer.GetSize()[1] < _ROOMY_PX * pixel_ratio(self._renderer)

    def _lay_out_head(self, taken: list[_Box]) -> None:
        width, height = self._renderer.GetSize()
        ratio = pixel_ratio(self._renderer)
        columns = max(int((width - self.corner_px - 2 * _MARGIN_PX * ratio) / (_LETTER_PX * ratio)), 20)
        lines = [(line, INK) for line in textwrap.wrap(self.title, columns)]
        lines += [
            (line, FAINT)
            for note in self.notes[: 1 if self._is_cramped() else None]
            for line in textwrap.wrap(note, columns)
        ]
        for row, (words, colour) in enumerate(lines):
            actor, size = self._text(("head", row), words, colour)
            x, y = _MARGIN_PX * ratio, height - (_MARGIN_PX + (row + 1) * _LINE_PX) * ratio
            actor.SetPosition(round(x), round(y))
            taken.append((x, y, x + size[0], y + _LINE_PX * ratio))

    def _lay_out_legend(self, taken: list[_Box]) -> None:
        """The entries follow each other like words, along the bottom."""
        ratio = pixel_ratio(self._renderer)
        x, row, placed = _MARGIN_PX * ratio, 0, []
        for number, (words, colour) in enumerate(self.legend):
            actor, size = self._text(("legend", number), words, colour)
            if number and x + size[0] > self._renderer.GetSize()[0]:
                x, row = _MARGIN_PX * ratio, row + 1
            placed.append((actor, x, row, size[0]))
            x += size[0] + 2 * _MARGIN_PX * ratio
        for actor, x, own_row, width in placed:
            y = (_MARGIN_PX / 2 + (row - own_row) * _LINE_PX) * ratio
            actor.SetPosition(round(x), round(y))
            taken.append((x, y, x + width, y + _LINE_PX * ratio))

    def _lay_out_labels(self, taken: list[_Box]) -> list[list[Array]]:
        """Returns the strokes that tie them to their points."""
        width, height = self._renderer.GetSize()
        anchors, strokes = self.to_pixels(np.array([label.position for label in self.labels])), []
        ratio = pixel_ratio(self._renderer)
        taken += [(x - 4 * ratio, y - 4 * ratio, x + 4 * ratio, y + 4 * ratio) for x, y in anchors.tolist()]
        for row, (label, anchor) in enumerate(zip(self.labels, anchors, strict=True)):
            if 0 <= anchor[0] <= width and 0 <= anchor[1] <= height:
                actor, size = self._text(("label", row), label.text, label.colour)
                box = _free_place(anchor.tolist(), size, taken, (width, height), 11 * ratio)
                actor.SetPosition(round(box[0]), round(box[1]))
                taken.append(box)
                strokes.append([anchor, np.clip(anchor, box[:2], box[2:])])
        return strokes

    def _lay_out(self) -> None:
        width, height = self._renderer.GetSize()
        self._used, strokes = set(), []
        taken: list[_Box] = [(width - self.corner_px, height - self.corner_px, width, height)]
        if not self.is_blank:
            self._lay_out_head(taken)
            if "legend" not in self.hidden and not self._is_cramped():
                self._lay_out_legend(taken)
            if "labels" not in self.hidden and self.labels:
                strokes = self._lay_out_labels(taken)
        for key, (actor, _) in self._texts.items():
            actor.SetVisibility(key in self._used)
        self._pen.SetVisibility(bool(strokes))
        if strokes:
            self._strokes.points = np.pad(np.array(strokes, dtype=float).reshape(-1, 2), ((0, 0), (0, 1)))
            self._strokes.lines = np.column_stack(
                [np.full(len(strokes), 2), np.arange(2 * len(strokes)).reshape(-1, 2)]
            )
            self._pen.GetProperty().SetLineWidth(pixel_ratio(self._renderer))


def _free_place(
    anchor: Sequence[float], size: Sequence[float], taken: Sequence[_Box], view: tuple[int, int], gap: float
) -> _Box:
    """A box near the anchor, towards the nearer edges if there is room, that overlaps the least."""
    outward_x, outward_y = (1 if anchor[axis] >= view[axis] / 2 else -1 for axis in (0, 1))
    boxes = []
    for distance in (1, 3, 5, 8):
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
