"""Lay out and paint the spans of the timeline: uplinks, the commit time, limits on burning, and others' burns."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QPainter, QPen, QPolygonF

from debrisgui.common import palette
from debrisgui.gui import theme
from debrisgui.scene.mission import Span

_PASS = palette.SERIES[0]
_LEAST_WIDTH = 4.0
_BANDS = ("shadow", "no_burn")
_UNDER = (*_BANDS, "rest")
_CAPTIONS = {"shadow": "shadow", "no_burn": "no burns", "rest": "rest", "routine": "routine", "drag": "drag"}
# The top and the bottom of each kind, as shares of the thrust lane's height.
_HEIGHTS = {"routine": (0.3, 1.0), "drag": (0.3, 1.0), "rest": (0.3, 1.0), "other_burn": (-0.1, 0.3)}


def ink(colour: str, alpha: float = 1.0) -> QColor:
    """Return a colour of the palette as the theme in force draws it."""
    tinted = QColor(palette.tint(colour, theme.is_dark()))
    tinted.setAlphaF(alpha)
    return tinted


class Placed(NamedTuple):
    """A span, and where it is drawn."""

    span: Span
    box: QRectF


class Lanes(NamedTuple):
    """The lane of the passes, the field that holds the risk and the thrust, and the lane of the thrust."""

    ground: QRectF
    field: QRectF
    thrust: QRectF


def place(spans: Iterable[Span], x_of: Callable[[float], float], lanes: Lanes) -> list[Placed]:
    """Place spans in the order in which they are painted. A time with no burns is a band across the whole field."""
    ground, field, thrust = lanes
    placed = []
    for span in spans:
        left = x_of(span.start_s)
        width = max(x_of(span.end_s) - left, 0.0 if span.kind in _UNDER else _LEAST_WIDTH)
        if span.kind == "commit":
            box = QRectF(left, ground.top(), 0.0, thrust.bottom() - ground.top())
        elif span.kind in ("pass", "uplink"):
            inset = 0.3 * ground.height() * (span.kind == "pass") + 0.12 * ground.height() * (span.kind == "uplink")
            box = QRectF(left, ground.top() + inset, max(width - 1, _LEAST_WIDTH), ground.height() - 2 * inset)
        elif span.kind in _BANDS:
            box = QRectF(left, field.top(), width, field.height())
        else:
            top, bottom = _HEIGHTS.get(span.kind, (0.0, 1.0))
            box = QRectF(left, thrust.top() + top * thrust.height(), width, (bottom - top) * thrust.height())
        if left < field.right():
            placed.append(Placed(span, box))
    return sorted(placed, key=lambda own: (own.span.kind not in _UNDER, own.span.kind in ("uplink", "commit")))


def _paint_shape(painter: QPainter, kind: str, box: QRectF) -> None:
    painter.setPen(Qt.PenStyle.NoPen)
    if kind == "shadow":
        painter.fillRect(box, ink(palette.NEUTRAL, 0.18))
    elif kind == "no_burn":
        painter.fillRect(box, QBrush(ink(palette.FAINT, 0.35), Qt.BrushStyle.BDiagPattern))
    elif kind == "rest":
        painter.fillRect(box, ink(palette.THRUST, 0.18))
    elif kind == "drag":
        painter.fillRect(box, ink(palette.THRUST, 0.4))
        painter.fillRect(QRectF(box.left(), box.top(), box.width(), 1.5), ink(palette.THRUST))
    elif kind == "routine":
        painter.fillRect(box, ink(palette.WITHOUT_BURNS, 0.3 if box.width() > 3 * _LEAST_WIDTH else 0.9))
        painter.fillRect(QRectF(box.left(), box.top(), box.width(), 1.5), ink(palette.WITHOUT_BURNS))
    elif kind == "other_burn":
        painter.setBrush(ink(palette.DEBRIS))
        tip, half = QPointF(box.left(), box.bottom()), QPointF(0.6 * box.height(), 0.0)
        painter.drawPolygon(QPolygonF([box.topLeft() - half, box.topLeft() + half, tip]))
        painter.drawRect(QRectF(box.left(), box.top(), box.width(), 2.0))
    elif kind in ("pass", "uplink"):
        painter.setBrush(ink(_PASS, 1.0 if kind == "uplink" else 0.4))
        painter.drawRoundedRect(box, 2, 2)
    elif kind == "commit":
        painter.setPen(QPen(ink(_PASS), 1.2, Qt.PenStyle.DotLine))
        painter.drawLine(box.topLeft(), box.bottomLeft())
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(ink(_PASS))
        corners = ((-4, 0), (0, -4), (4, 0), (0, 4))
        painter.drawPolygon(QPolygonF([box.bottomLeft() + QPointF(*corner) for corner in corners]))
    painter.setBrush(Qt.BrushStyle.NoBrush)


def _captions(painter: QPainter, placed: Sequence[Placed], lanes: Lanes) -> Iterable[tuple[str, QRectF, str]]:
    """Yield the words for the command, and for the first span of each other kind that has room for them."""
    metrics, named = painter.fontMetrics(), set[str]()
    left, caption_y = lanes.ground.left(), lanes.thrust.top() - 0.35 * metrics.height()
    taken = [box for span, box in placed if span.kind not in _CAPTIONS]

    def frame(words: str, x: float, y: float) -> QRectF:
        return QRectF(x, y - metrics.height() / 2, metrics.horizontalAdvance(words) + 6, metrics.height())

    for span, box in sorted(placed, key=lambda own: own.span.kind in _UNDER):
        if span.kind in ("uplink", "commit"):
            words, y = ("command", box.center().y()) if span.kind == "uplink" else ("commit", caption_y)
            after = frame(words, box.right() + 2, y)
            before = after.translated(-after.width() - box.width() - 4, 0)
            has_room = span.kind == "commit" and before.left() > left  # what it commits to comes after it
            places, colour = [before, after] if has_room else [after, before], _PASS
        elif words := _CAPTIONS.get(span.kind, ""):
            first = frame(words, box.left(), max(box.center().y(), box.bottom() - 0.6 * metrics.height()))
            spare = box.width() - first.width()
            places = [first.translated(share * spare, 0) for share in (0.5, 0.05, 0.95) if spare > 0]
            colour = palette.FAINT if span.kind in _UNDER else palette.INK
        else:
            continue
        core = (own for own in places if not any(own.adjusted(0, 3, 0, -3).intersects(other) for other in taken))
        if span.kind not in named and (free := next(core, None)):
            named.add(span.kind)
            taken.append(free)
            yield words, free, colour


def paint_spans(painter: QPainter, placed: Sequence[Placed], lanes: Lanes) -> None:
    """Paint the spans and their captions."""
    for span, box in placed:
        _paint_shape(painter, span.kind, box)
    for words, box, colour in _captions(painter, placed, lanes):
        painter.setPen(ink(colour))
        painter.drawText(box, Qt.AlignmentFlag.AlignCenter, words)


def words_at(placed: Sequence[Placed], point: QPointF) -> str:
    """Name the spans under a point, the topmost first."""
    return "\n".join(span.words for span, box in reversed(placed) if box.adjusted(-4, -3, 4, 3).contains(point))
