"""Text over a 3D view: captions at fixed places, and labels that keep clear of what they name."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from vtkmodules.vtkCommonCore import VTK_FONT_FILE
from vtkmodules.vtkRenderingCore import vtkRenderer, vtkTextActor, vtkTextRenderer

from debrisgui.common.bundled import font_file
from debrisgui.common.numeric import Array, norm, unit
from debrisgui.scene.drawing.meshes import Colour

FONT_PX = 12
_TURNS = np.radians([35, 145, -35, -145, 0, 180, 65, 115, -65, -115, 90, -90])
_GAPS_PX = np.array([8.0, 30.0, 60.0, 100.0, 150.0, 220.0])
_DIRECTIONS = np.tile(np.column_stack([np.cos(_TURNS), np.sin(_TURNS)]), (len(_GAPS_PX), 1))
_REACHES_PX = np.repeat(_GAPS_PX, len(_TURNS))
_ALONG = np.column_stack([np.linspace(1, 0, 12), np.linspace(0, 1, 12)])  # points of a leader, from its two ends
_RELUCTANCE = 45.0  # to move a label from where it was, in pixels of leader line


class Label(NamedTuple):
    """Words for the thing that lies within `radius_px` of a point. `key` is the same from frame to frame."""

    key: str
    text: str
    anchor_px: Array
    radius_px: float
    colour: Colour


class _Slot:
    """A text actor. VTK rasterises it again whenever it is touched, so it is touched only when it must change."""

    def __init__(self, renderer: vtkRenderer) -> None:
        self.actor, self.size_px = vtkTextActor(), np.zeros(2)
        self.actor.GetTextProperty().SetFontFamily(VTK_FONT_FILE)
        self._renderer = renderer
        self._shown: object = None
        renderer.AddViewProp(self.actor)

    def set(self, text: str, colour: Colour, font_px: int, is_bold: bool, backing: float) -> None:
        paper = self._renderer.GetBackground()
        if (wanted := (text, colour, font_px, is_bold, backing, paper)) != self._shown:
            self._shown, style = wanted, self.actor.GetTextProperty()
            style.SetFontFile(str(font_file("DejaVuSans-Bold" if is_bold else "DejaVuSans")))
            style.SetFontSize(font_px)
            style.SetColor(*colour)
            style.SetLineSpacing(1.25)
            style.SetBackgroundColor(*paper)
            style.SetBackgroundOpacity(backing)
            self.actor.SetInput(text)
            measured = [0.0, 0.0]
            self.actor.GetSize(self._renderer, measured)
            self.size_px = np.array(measured)


class Lettering:
    """The text of one frame. Places are in pixels from the middle of the view, with y up.

    Attributes:
        boxes: The left, bottom, right and top of all that labels must not cover.
        written: Each text of the frame, with its box.
    """

    def __init__(self, renderer: vtkRenderer) -> None:
        # Otherwise VTK reads a name with dollar signs or bars as mathematics.
        vtkTextRenderer.GetInstance().SetDefaultBackend(vtkTextRenderer.FreeType)
        self._renderer = renderer
        self._slots: dict[str, _Slot] = {}
        self._places: dict[str, int] = {}
        self.begin(np.ones(2), 1.0)

    def begin(self, half_px: Array, ratio: float) -> None:
        """Start a frame of this size, with `ratio` pixels to each logical one."""
        self._half_px, self._ratio = half_px, ratio
        self._used: set[str] = set()
        self.boxes: list[Array] = []
        self.written: list[tuple[str, Array]] = []

    def _slot(self, key: str, text: str, colour: Colour, size: float, is_bold: bool, backing: float) -> _Slot:
        if key not in self._slots:
            self._slots[key] = _Slot(self._renderer)
        window = self._renderer.GetRenderWindow()
        self._slots[key].set(text, colour, round(size * self._ratio * 72 / window.GetDPI()), is_bold, backing)
        self._used.add(key)
        return self._slots[key]

    def _put(self, slot: _Slot, text: str, corner_px: Array) -> Array:
        slot.actor.SetPosition(*np.round(corner_px + self._half_px))
        self.boxes.append(box := np.concatenate([corner_px, corner_px + slot.size_px]))
        self.written.append((text, box))
        return box

    def write(
        self, key: str, text: str, corner_px: Array, colour: Colour, size: float = FONT_PX, is_bold: bool = False
    ) -> Array:
        """Write a caption with its bottom left corner at a place, and return its box."""
        return self._put(self._slot(key, text, colour, size, is_bold, 0.0), text, corner_px)

    def label(self, labels: Sequence[Label], shapes_px: Sequence[Array], lines_px: Array) -> list[Array]:
        """Place the labels, clear of the boxes, of the convex shapes and, if they can be, of the lines' points.

        Returns each one's leader, from its subject to its text.
        """
        subjects = [
            np.concatenate([label.anchor_px - label.radius_px, label.anchor_px + label.radius_px]) for label in labels
        ]
        leaders: list[Array] = []
        backing = 0.6 if sum(self._renderer.GetBackground()) < 1.5 else 0.88
        for label in labels:
            slot = self._slot(f"label {label.key}", label.text, label.colour, FONT_PX, False, backing)
            ends_px = label.anchor_px + _DIRECTIONS * (label.radius_px + self._ratio * _REACHES_PX)[:, None]
            corners_px = ends_px + slot.size_px * (np.clip(2 * _DIRECTIONS, -1, 1) - 1) / 2
            room_px = self._half_px - 4 * self._ratio
            corners_px = np.maximum(np.minimum(corners_px, room_px - slot.size_px), -room_px)
            boxes = np.hstack([corners_px - 3 * self._ratio, corners_px + slot.size_px + 3 * self._ratio])
            cost = _REACHES_PX + np.tile(np.arange(len(_TURNS)), len(_GAPS_PX))
            cost += 2000 * _overlaps(boxes, np.array([*self.boxes, *subjects]))
            cost += 500 * sum(_meets(boxes, shape_px) for shape_px in shapes_px) + 70 * _covers(boxes, lines_px)
            cost += 300 * _covers(boxes, np.array([_ALONG @ leader for leader in leaders]).reshape(-1, 2))
            ways_px = (label.anchor_px + _ALONG[:, 1:, None] * (ends_px - label.anchor_px)).reshape(-1, 2)
            crossed = _overlaps(np.hstack([ways_px, ways_px]), np.array(self.boxes).reshape(-1, 4))
            cost += 300 * crossed.reshape(len(_ALONG), -1).any(axis=0)
            for leader in leaders:
                cost += 120 * _crosses(label.anchor_px, ends_px, leader)
            if label.key in self._places:
                cost[self._places[label.key]] -= _RELUCTANCE
            best = self._places[label.key] = int(np.argmin(cost))
            self._put(slot, label.text, corners_px[best])
            end_px = np.clip(label.anchor_px, boxes[best, :2], boxes[best, 2:])
            length_px = max(float(norm(end_px - label.anchor_px)), 1e-9)
            share = min(0.6 * label.radius_px / length_px, 1.0)
            leaders.append(np.array([label.anchor_px + share * (end_px - label.anchor_px), end_px]))
        return leaders

    def end(self) -> None:
        """Hide what this frame did not write."""
        for key, slot in self._slots.items():
            slot.actor.SetVisibility(key in self._used)
        self._places = {key: place for key, place in self._places.items() if f"label {key}" in self._used}


def _overlaps(boxes: Array, others: Array) -> Array:
    """Count the other boxes that each box overlaps."""
    (left, bottom, right, top), others = boxes.T[..., None], others.T
    is_over = (left < others[2]) & (bottom < others[3]) & (right > others[0]) & (top > others[1])
    return np.asarray(np.count_nonzero(is_over, axis=1))


def _crosses(start_px: Array, ends_px: Array, line_px: Array) -> Array:
    """Return 1 for each line from a point that crosses another line, or runs close beside it."""
    (x, y), (a, b) = (ends_px - start_px).T, line_px - start_px
    sides = (x * a[1] - y * a[0]) * (x * b[1] - y * b[0])
    along = b - a
    others = (along[1] * a[0] - along[0] * a[1]) * (along[0] * (y - a[1]) - along[1] * (x - a[0]))
    is_beside = (norm(a) < 40) & (unit(ends_px - start_px) @ unit(along) > 0.8)
    return np.asarray(((sides < 0) & (others < 0)) | is_beside, dtype=float)


def _covers(boxes: Array, points_px: Array) -> Array:
    """Return 1 for each box that holds any of the points."""
    return np.minimum(_overlaps(boxes, np.hstack([points_px, points_px])), 1)


_NORMALS = np.array([[math.cos(turn), math.sin(turn)] for turn in np.linspace(0, math.tau, 32, endpoint=False)])


def _meets(boxes: Array, shape_px: Array) -> Array:
    """Return 1 for each box that no line separates from a convex shape."""
    middles, halves = (boxes[:, :2] + boxes[:, 2:]) / 2, (boxes[:, 2:] - boxes[:, :2]) / 2
    nearest = middles @ _NORMALS.T - halves @ np.abs(_NORMALS.T)
    return np.asarray((nearest < (shape_px @ _NORMALS.T).max(axis=0)).all(axis=1), dtype=float)
