"""One VTK renderer, on which a view draws each frame afresh. The actors are pooled, so a frame allocates none."""

import math
import textwrap
from collections.abc import Collection, Sequence

import numpy as np
from vtkmodules.vtkRenderingCore import vtkRenderer

from debrisgui.common import palette
from debrisgui.common.numeric import Array, norm, unit
from debrisgui.scene.drawing.camera import HALF_HEIGHT, Camera
from debrisgui.scene.drawing.lettering import FONT_PX, Label, Lettering
from debrisgui.scene.drawing.meshes import Colour
from debrisgui.scene.drawing.sky import Sky
from debrisgui.scene.drawing.solids import CIRCLE, Glass, Spacecraft, outline, shell
from debrisgui.scene.drawing.strokes import Specks, Strokes

MARGIN_PX = 16
_MOST_SHELLS, _MOST_LINE_POINTS = 8, 300
_LINE_PX, _LETTER_PX = 20, 6.6


def _union(boxes: Sequence[Array]) -> Array:
    corners = np.array(boxes)
    return np.concatenate([corners[:, :2].min(axis=0), corners[:, 2:].max(axis=0)])


class Canvas:
    """Points are in the scene of `camera`. Widths and sizes are in logical pixels, and colours are the palette's."""

    def __init__(self, renderer: vtkRenderer) -> None:
        self.renderer = renderer
        renderer.SetUseOIT(False)  # translucent actors are drawn in order
        renderer.AutomaticLightCreationOn()
        lens = renderer.GetActiveCamera()
        lens.SetPosition(0, 0, 0)
        lens.SetFocalPoint(0, 0, -1)
        lens.SetViewUp(0, 1, 0)
        self.sky, self._specks = Sky(renderer), Specks(renderer)
        self._shells = [Glass(renderer) for _ in range(_MOST_SHELLS)]
        self.strokes, self._spacecraft, self.lettering = Strokes(renderer), Spacecraft(renderer), Lettering(renderer)
        self.begin(1.0, True, ())

    def begin(self, ratio: float, is_dark: bool, hidden: Collection[str]) -> None:
        """Start a frame, with `ratio` pixels to each logical one. `hidden` names the layers to leave out."""
        self.ratio, self.is_dark, self._hidden = ratio, is_dark, hidden
        self.half_px = np.maximum(self.renderer.GetSize(), 2) / 2
        self.camera = Camera(np.zeros(3), np.eye(3), float(self.half_px[1]) / HALF_HEIGHT)
        self.renderer.SetBackground(*self.colour(palette.PAPER))
        self.labels: list[Label] = []
        self._shapes_px: list[Array] = []
        self._lines_px: list[Array] = [np.zeros((0, 2))]
        self._shell_count = 0
        self.controls_px: list[Array] = []  # the boxes of the widgets that lie over the view
        self._captions: dict[str, list[Array]] = {"top": [], "bottom": []}
        self._badge: tuple[Array, Array] | None = None
        self.lettering.begin(self.half_px, ratio)
        actors: list[Sky | Specks | Spacecraft | Glass] = [self.sky, self._specks, self._spacecraft, *self._shells]
        for actor in actors:
            actor.hide()

    def shows(self, layer: str) -> bool:
        """Whether the user wants a layer drawn."""
        return layer not in self._hidden

    @property
    def aspect(self) -> float:
        """The view's width over its height."""
        return float(self.half_px[0] / self.half_px[1])

    def colour(self, colour: str) -> Colour:
        """Return a colour of the palette as it is on this background."""
        return palette.rgb(palette.tint(colour, self.is_dark))

    def rgba(self, colour: str, alpha: Array | float = 1.0) -> Array:
        """Return the colour with each of some opacities."""
        rgba = np.empty((*np.shape(alpha), 4))
        rgba[..., :3], rgba[..., 3] = self.colour(colour), alpha
        return rgba

    def line(self, points: Array, colour: str, width: Array | float, alpha: Array | float = 1.0) -> None:
        """Draw a polyline, or a stack of them. Labels keep off those that stand out."""
        if points.shape[-2] > 1 and points.size and np.max(alpha) > 0.01:
            points_px = self.camera.pixels(points)
            self.strokes.lines(points_px, self.rgba(colour, alpha), self.ratio * width)
            if np.max(alpha) * np.max(width) > 1.0:
                self._lines_px.append(points_px.reshape(-1, 2))

    def dashes(self, points: Array, colour: str, width: float, alpha: Array | float = 1.0) -> None:
        """Draw every other segment of a polyline."""
        count = len(points) // 2 * 2
        alphas = np.broadcast_to(alpha, len(points))[:count].reshape(-1, 2)
        self.line(points[:count].reshape(-1, 2, 3), colour, width, alphas if count else 0.0)

    def dots(self, points: Array, colour: str, size: float, alpha: Array | float = 1.0, blur: float = 0.0) -> None:
        """Draw discs of a diameter, with their edges blurred if they are to glow."""
        points_px = self.camera.pixels(points.reshape(-1, 3))
        self.strokes.dots(points_px, self.rgba(colour, alpha), self.ratio * size, self.ratio * blur)

    def specks(self, points_px: Array, rgba: Array, size: float) -> None:
        """Draw a great many points, which are on screen already."""
        self._specks.show(points_px, rgba, self.ratio * size, self.camera.focal_px)

    def ring(self, point: Array, colour: str, radius: float, alpha: float = 1.0, width: float = 1.5) -> None:
        """Draw a circle on screen round a point."""
        points_px = self.camera.pixels(point) + self.ratio * radius * CIRCLE[::2, :2]
        self.strokes.lines(points_px, self.rgba(colour, alpha), self.ratio * width)

    def rim(self, centre: Array, ring: Array, pole: Array, colour: str, alpha: float) -> Array | None:
        """Draw only the outline of a `shell`, and return it on screen; None if the camera is in or beside it."""
        points_px = self.camera.pixels(centre + shell(ring, pole).reshape(-1, 3))
        if not np.isfinite(points_px).all():
            return None
        self.strokes.lines(rim_px := outline(points_px), self.rgba(colour, alpha), 1.3 * self.ratio)
        return rim_px

    def glass(self, centre: Array, ring: Array, pole: Array, colour: str, alpha: float = 1.0) -> Array | None:
        """Draw a translucent `shell`, and return its outline on screen. Labels keep off it."""
        if alpha < 0.01 or (rim_px := self.rim(centre, ring, pole, colour, 0.85 * alpha)) is None:
            return None
        self._shells[self._shell_count].show(self.camera, centre, ring, pole, self.colour(colour), alpha)
        self._shell_count += 1
        self._shapes_px.append(rim_px)
        return rim_px

    def ellipsoid(self, centre: Array, shape: Array, colour: str, alpha: float = 1.0) -> Array | None:
        """Draw the image of the unit sphere under the map `shape`, in glass."""
        axes, lengths, _ = np.linalg.svd(shape)
        semi_axes = (axes * np.maximum(lengths, 1e-4 * lengths[0] + 1e-12)).T
        return self.glass(centre, CIRCLE @ semi_axes, semi_axes[2], colour, alpha)

    def spacecraft(self, point: Array, rtn: Array, half_span: float) -> None:
        """Draw the satellite's model."""
        if np.isfinite(place_px := self.camera.pixels(point)).all():
            self._spacecraft.show(self.camera, self.strokes, place_px, rtn, self.ratio * half_span)

    def plume(self, point: Array, thrust: Array, length: float) -> None:
        """Draw the exhaust of a thrust, whose size is from 0 to 1. It keeps some length even when seen end on."""
        away = -self.camera.axes[:2] @ unit(thrust)
        reach_px = self.ratio * length * (0.55 + 0.45 * float(norm(thrust))) * max(float(norm(away)), 0.45)
        shares = np.linspace(0, 1, 12)
        points_px = self.camera.pixels(point) + reach_px * shares[:, None] * unit(away + 1e-6)
        widths_px = self.ratio * length * (0.05 + 0.2 * shares**0.7)
        self.strokes.lines(points_px, self.rgba(palette.THRUST, (1 - shares) ** 1.2), widths_px, widths_px)
        self.strokes.lines(points_px, self.rgba("#ffffff", (1 - shares) ** 3), widths_px / 3, widths_px / 3)
        self._lines_px.append(points_px)

    def arrow(self, point: Array, direction: Array, colour: str, length: float) -> None:
        """Draw an arrow of a length on screen."""
        along = unit(self.camera.axes[:2] @ direction + 1e-9)
        reaches = np.array([0.0, length - 9, length - 8.9, length])
        points_px = self.camera.pixels(point) + self.ratio * reaches[:, None] * along
        self.strokes.lines(points_px, self.rgba(colour), self.ratio * np.array([2.2, 2.2, 9.0, 0.0]))
        self._lines_px.append(points_px)

    def label(self, key: str, text: str, point: Array, colour: str, radius: float = 7.0) -> None:
        """Name what lies within a radius of a point, if that is in view."""
        self.label_on_screen(key, text, self.camera.pixels(point), colour, radius)

    def label_on_screen(self, key: str, text: str, place_px: Array, colour: str, radius: float) -> None:
        """Name what lies at a place on screen."""
        if text and (np.abs(place_px) < self.half_px).all() and self.shows("labels"):
            self.labels.append(Label(key, text, place_px, self.ratio * radius, self.colour(colour)))

    def corner_px(self, x: float, y: float) -> Array:
        """Return a place from the left edge, and from the bottom if `y` is positive and else from the top."""
        return np.asarray(self.ratio * np.array([x, y]) - self.half_px * [1.0, math.copysign(1.0, y)])

    def heading(self, title: str, subtitle: str, figures: Sequence[tuple[str, str]] = ()) -> None:
        """Write the readout at the top left: a title, a line under it, and named figures."""
        if not self.shows("readout"):
            return
        ink, faint, write = self.colour(palette.INK), self.colour(palette.FAINT), self.lettering.write
        written = len(self.lettering.boxes)
        write("title", title, self.corner_px(MARGIN_PX, -38), ink, 20, is_bold=True)
        if subtitle:
            write("subtitle", subtitle, self.corner_px(MARGIN_PX, -57), faint, FONT_PX - 1)
        for row, (name, value) in enumerate(figures):
            write(f"name {row}", name, self.corner_px(MARGIN_PX, -85 - _LINE_PX * row), faint)
            write(f"value {row}", value, self.corner_px(MARGIN_PX + 98, -85 - _LINE_PX * row), ink)
        self._captions["top"] = self.lettering.boxes[written:]

    def footnotes(self, notes: Sequence[tuple[str, str]], kept_clear: float) -> None:
        """Write lines of a colour each at the bottom left, short of a width at the right that is kept clear."""
        columns = max(int((2 * self.half_px[0] / self.ratio - kept_clear - 2 * MARGIN_PX) / _LETTER_PX * 1.1), 24)
        lines = [(line, colour) for text, colour in notes for line in textwrap.wrap(text, columns)]
        for row, (line, colour) in enumerate(reversed(lines)):
            corner_px = self.corner_px(MARGIN_PX, 8 + (_LINE_PX - 3) * row)
            box_px = self.lettering.write(f"note {row}", line, corner_px, self.colour(colour), FONT_PX - 1)
            self._captions["bottom"].append(box_px)

    def border(self) -> None:
        """Draw a line round the view."""
        corners_px = (self.half_px - 0.5 * self.ratio) * np.array([[-1, -1], [1, -1], [1, 1], [-1, 1], [-1, -1]])
        sides_px = np.stack([corners_px[:-1], corners_px[1:]], axis=1)
        self.strokes.lines(sides_px, self.rgba(palette.FAINT, 0.35), self.ratio)

    def _plate(self, box_px: Array, rgba: Array, blur: float) -> None:
        left, bottom, right, top = box_px + self.ratio * np.array([-5, -4, 5, 4])
        middle_px = np.column_stack(
            [[left - self.ratio * blur, left, right, right + self.ratio * blur], np.full(4, (bottom + top) / 2)]
        )
        fading = np.ones((4, 4))
        fading[[0, 3], 3] = 0.0
        self.strokes.lines(middle_px, rgba * fading, top - bottom + self.ratio * blur, self.ratio * blur)

    def badge(self, text: str, colour: str) -> None:
        """Write a warning in white on a colour, under the readout. No layer hides it."""
        lines, top_px = (
            textwrap.wrap(text, 26),
            min((box[1] for box in self._captions["top"]), default=self.half_px[1] - 4 * self.ratio),
        )
        corners_px = [
            np.array([self.corner_px(MARGIN_PX + 5, 1)[0], top_px - self.ratio * (28 + 17 * row)])
            for row in range(len(lines))
        ]
        boxes = [
            self.lettering.write(f"badge {row}", line, corners_px[row], (1.0, 1.0, 1.0), FONT_PX, True)
            for row, line in enumerate(lines)
        ]
        self._badge = _union(boxes), np.array([*palette.rgb(colour), 1.0])

    def _back_captions(self) -> None:
        """Let the picture fade behind the captions and the controls, so that they can be read over anything."""
        groups = [_union(boxes) for boxes in self._captions.values() if boxes]
        for box_px in groups + [box_px for box_px in self.controls_px if box_px[2] > box_px[0]]:
            self._plate(box_px, self.rgba(palette.PAPER, 0.72 if self.is_dark else 0.85), 12.0)
        if self._badge:
            self._plate(*self._badge, 0.01)

    def end(self) -> None:
        """Place the labels, and hand the frame to VTK."""
        self._back_captions()
        lines_px = np.concatenate(self._lines_px)
        lines_px = lines_px[(np.abs(lines_px) < self.half_px).all(axis=1)]
        lines_px = lines_px[:: 1 + len(lines_px) // _MOST_LINE_POINTS]
        for label, leader_px in zip(
            self.labels, self.lettering.label(self.labels, self._shapes_px, lines_px), strict=True
        ):
            self.strokes.lines(leader_px, np.array([*label.colour, 0.6]), 0.9 * self.ratio)
        self.lettering.end()
        focal_px, lens = self.camera.focal_px, self.renderer.GetActiveCamera()
        self.strokes.flush(focal_px, float(norm(self.half_px)) + 20 * self.ratio)
        lens.SetViewAngle(2 * math.degrees(math.atan(self.half_px[1] / focal_px)))
        lens.SetClippingRange(0.02 * focal_px, 20 * focal_px)
