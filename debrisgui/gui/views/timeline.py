"""The timeline, on which the MPC can be seen: its risk against ε, its thrust, and its horizon."""

import math

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QPen, QPolygonF
from PySide6.QtWidgets import QAbstractSlider

from debrisgui.common import palette
from debrisgui.common.numeric import Array
from debrisgui.domain import units
from debrisgui.gui import theme, widgets
from debrisgui.gui.views.player import Player
from debrisgui.scene.clock import Clock
from debrisgui.scene.mission import Mission, burns_of

_STEPS = 10_000
_ROUND_S = np.array([1, 10, 60, 300, 600, 1800, 3600, 7200, 10800, 21600, 43200, *(86400 * np.arange(1, 15))], float)
_TIP = (
    "Drag to scrub. Pink is the risk if no more burns were executed. Green is thrust: solid once it is applied, and "
    "outlined while it is only planned. Yellow dots are tracking updates. The scale opens out at burns and passes."
)
_LEFT, _RIGHT = Qt.AlignmentFlag.AlignLeft, Qt.AlignmentFlag.AlignRight


def _ink(colour: str, alpha: float = 1.0) -> QColor:
    ink = QColor(palette.tint(colour, theme.is_dark()))
    ink.setAlphaF(alpha)
    return ink


class Timeline(QAbstractSlider):
    """A slider along the player's clock, which goes straight to where it is clicked."""

    def __init__(self, player: Player) -> None:
        super().__init__()
        self.setOrientation(Qt.Orientation.Horizontal)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self._player = player
        widgets.named(self, "Timeline", _TIP)
        self.setRange(0, _STEPS)
        self.setSingleStep(_STEPS // 200)
        self.setPageStep(_STEPS // 10)
        self.setFont(widgets.scaled(self.font(), 0.85))
        self._em = self.fontInfo().pixelSize()
        self.setFixedHeight(8 * self._em)
        self.valueChanged.connect(lambda value: player.seek(value / _STEPS))
        self._ticks: tuple[object, list[tuple[float, str]]] = None, []

    def display(self) -> None:
        self.blockSignals(True)
        self.setValue(round(self._player.scene.position * _STEPS))
        self.blockSignals(False)
        self.update()

    @property
    def _field(self) -> QRectF:
        return QRectF(4 * self._em, 0.5 * self._em, self.width() - 6.5 * self._em, self.height() - 2.6 * self._em)

    def _x(self, positions: Array | float) -> Array:
        return np.asarray(self._field.left() + np.multiply(positions, self._field.width()))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._player.seek((event.position().x() - self._field.left()) / self._field.width())

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self.mousePressEvent(event)

    def _write(self, painter: QPainter, x: float, y: float, text: str, side: Qt.AlignmentFlag | None = None) -> None:
        """Write text that is centred on y, and on x unless it is to start or end there."""
        width = self.fontMetrics().horizontalAdvance(text)
        left = x - width * {_LEFT: 0.0, _RIGHT: 1.0, None: 0.5}[side]
        painter.drawText(QPointF(min(max(left, 0), self.width() - width - 2), y + 0.35 * self._em), text)

    def _times_to_name(self, clock: Clock, mission: Mission | None) -> list[tuple[float, str]]:
        """Return the passes, and round times from the first TCA, that are far enough apart; or else times of day."""
        if mission is None:
            return [(share, clock.utc(clock.time_s(share))[11:16]) for share in np.linspace(0, 1, 7).tolist()]
        passes, (first_s, last_s) = (
            sorted(enumerate(mission.approaches, 1), key=lambda pair: pair[1].tca_s),
            clock.times_s[[0, -1]],
        )
        tca_s = passes[0][1].tca_s
        wanted = [(row.pass_s, f"TCA {number}" if len(passes) > 1 else "TCA") for number, row in passes]
        leads_s = [tca_s - first_s, *_ROUND_S[[6, 3, 0]], *_ROUND_S[::-1]] + [*-_ROUND_S[::-1]] * (len(passes) == 1)
        wanted += [(tca_s - lead_s + 1e-5, units.from_tca(lead_s)) for lead_s in leads_s]
        named: list[tuple[float, str]] = []
        for time_s, words in wanted:
            position, room = clock.position(time_s), self._em * (4.5 if words.startswith("TCA") else 12)
            is_apart = all(abs(position - other) * self._field.width() > room for other, _ in named)
            if is_apart and first_s <= time_s <= last_s + 5 * words.startswith("TCA"):
                named.append((position, words))
        return named

    def _paint_risk(self, painter: QPainter, clock: Clock, mission: Mission, lane: QRectF) -> None:
        """The scale is logarithmic, with ε always at the same height."""
        scene, limit_y = self._player.scene, lane.top() + 0.72 * lane.height()
        decades = np.log10(np.maximum(mission.risks, 1e-300) / mission.epsilon)
        heights = np.where(decades > 0, 0.72 * decades / max(decades.max(), 0.5), np.maximum(decades / 10, -0.28))
        painter.setPen(QPen(_ink(palette.FAINT, 0.5), 1, Qt.PenStyle.DashLine))
        painter.drawLine(QPointF(lane.left(), limit_y), QPointF(lane.right(), limit_y))
        painter.setPen(_ink(palette.FAINT))
        self._write(painter, lane.right() + 0.7 * self._em, limit_y - 1, "ε", _LEFT)
        self._write(painter, lane.left() - 0.7 * self._em, lane.center().y(), "risk", _RIGHT)
        count = max(int(np.searchsorted(mission.risk_times_s, scene.time_s, side="right")), 1)
        xs = self._x(np.append(clock.positions(mission.risk_times_s[:count]), scene.position)).tolist()
        ys = (limit_y - lane.height() * heights[:count]).tolist()
        points = []
        for x, next_x, y in zip(xs, xs[1:], ys, strict=False):  # close points are of one burn, and are joined
            points += [QPointF(x, y)] + [QPointF(next_x, y)] * (next_x - x > 1.2 * self._em or next_x == xs[-1])
        painter.setPen(QPen(_ink(palette.SAFE_SET), 2, j=Qt.PenJoinStyle.RoundJoin))
        painter.drawPolyline(QPolygonF(points))

    def _paint_thrust(self, painter: QPainter, clock: Clock, mission: Mission, lane: QRectF) -> None:
        """A burn's height is its Δv."""
        scene = self._player.scene
        painter.setPen(_ink(palette.FAINT))
        self._write(painter, lane.left() - 0.7 * self._em, lane.center().y(), "thrust", _RIGHT)
        applied, planned = burns_of(mission.burns), mission.plan_at(scene.time_s)
        greatest_m_s = max(burns_of(table).sizes_m_s.max(initial=1e-12) for table in (mission.burns, *mission.plans))
        now_x = float(self._x(scene.position))
        for burns, is_applied in ((planned, False), (applied, True)):
            burns = burns[(burns.start_s >= clock.times_s[0] - 1e-3) & (burns.start_s <= clock.times_s[-1])]
            starts, ends = (self._x(edges).tolist() for edges in clock.burn_spans(burns))
            for left, right, size_m_s in zip(starts, ends, burns.sizes_m_s.tolist(), strict=True):
                height = max(lane.height() * math.sqrt(size_m_s / greatest_m_s), 3.0)
                bar = QRectF(left, lane.bottom() - height, min(max(right - left - 1, 5), lane.right() - left), height)
                if not is_applied:
                    painter.setPen(QPen(_ink(palette.THRUST), 1.2))
                    painter.drawRoundedRect(bar.adjusted(0.6, 0.6, -0.6, -0.6), 1.5, 1.5)
                elif now_x > left:
                    bar.setRight(bar.right() if now_x >= right else min(now_x, bar.right()))
                    painter.fillRect(bar, _ink(palette.THRUST))

    def _paint_horizon(self, painter: QPainter, clock: Clock, mission: Mission) -> None:
        scene, field = self._player.scene, self._field
        left, right = self._x(np.array([scene.position, clock.position(mission.horizon_at(scene.time_s))])).tolist()
        if right > left and (len(mission.plans) > 1 or len(mission.burns) or scene.is_live):
            painter.fillRect(QRectF(left, field.top(), right - left, field.height()), _ink(palette.WITH_BURNS, 0.13))
            if right - left > 8 * self._em:
                painter.setPen(_ink(palette.WITH_BURNS))
                self._write(painter, left + 0.6 * self._em, field.top() + 0.7 * self._em, "MPC horizon", _LEFT)

    def _paint_marks(self, painter: QPainter, clock: Clock, mission: Mission) -> None:
        updates_s = [
            row.from_s for row in mission.approaches[self._player.scene.encounter].predictions if row.is_update
        ]
        painter.setPen(Qt.PenStyle.NoPen)
        for times_s, colour in (
            (updates_s, palette.DEBRIS),
            ([row.pass_s for row in mission.approaches], palette.SAFE_SET),
        ):
            painter.setBrush(_ink(colour))
            for x in self._x(clock.positions(np.array(times_s))).tolist():
                painter.drawEllipse(QPointF(x, self._field.bottom()), 2.8, 2.8)

    def paintEvent(self, event: QPaintEvent) -> None:
        scene, field = self._player.scene, self._field
        if (clock := scene.clock) is None:
            return
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QPen(_ink(palette.FAINT, 0.9 if self.hasFocus() else 0.35), 1))
            painter.drawLine(field.bottomLeft(), field.bottomRight())
            if mission := scene.mission:
                self._paint_horizon(painter, clock, mission)
                self._paint_risk(painter, clock, mission, field.adjusted(0, 0.2 * self._em, 0, -0.45 * field.height()))
                self._paint_thrust(painter, clock, mission, field.adjusted(0, 0.62 * field.height(), 0, 0))
                self._paint_marks(painter, clock, mission)
            key = id(mission), self.width(), len(clock.times_s), clock.epoch, *clock.times_s[[0, -1]]
            if key != self._ticks[0]:
                self._ticks = key, self._times_to_name(clock, mission)
            painter.setPen(_ink(palette.FAINT))
            for position, words in self._ticks[1]:
                self._write(painter, float(self._x(position)), field.bottom() + 1.1 * self._em, words)
            painter.setPen(QPen(_ink(palette.INK), 2))
            x = float(self._x(scene.position))
            painter.drawLine(QPointF(x, field.top()), QPointF(x, field.bottom()))
