"""The timeline, on which the MPC can be seen: its risk against ε, its thrust, its horizon and its limits."""

import html
import math

import numpy as np
from PySide6.QtCore import QEvent, QPointF, QRectF, Qt
from PySide6.QtGui import QHelpEvent, QMouseEvent, QPainter, QPaintEvent, QPen, QPolygonF
from PySide6.QtWidgets import QAbstractSlider, QToolTip

from debrisgui.common import palette
from debrisgui.common.numeric import Array
from debrisgui.domain import units
from debrisgui.gui import widgets
from debrisgui.gui.views.player import Player
from debrisgui.gui.views.timeline_spans import Lanes, Placed, ink, paint_spans, place, words_at
from debrisgui.scene.clock import Clock
from debrisgui.scene.mission import Mission, burns_of

_STEPS = 10_000
_HEIGHT_EMS, _GROUND_EMS, _PRELUDE_EMS = 8.0, 1.7, 12.0
_ROUND_S = np.array([1, 10, 60, 300, 600, 1800, 3600, 7200, 10800, 21600, 43200, *(86400 * np.arange(1, 15))], float)
_TIP = (
    "Drag to scrub. Pink is the risk if no more burns were executed. Green is thrust: solid once it is applied, and "
    "outlined while it is only planned. Yellow dots are tracking updates. The scale opens out at burns and passes. "
    "Point at anything else to see its name."
)
_LEFT, _RIGHT = Qt.AlignmentFlag.AlignLeft, Qt.AlignmentFlag.AlignRight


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
        self.setFixedHeight(round(_HEIGHT_EMS * self._em))
        self._has_ground = False
        self._prelude_s: tuple[float, float] | None = None
        self._placed: tuple[Mission | None, object, list[Placed]] = None, None, []
        self.valueChanged.connect(lambda value: player.seek(value / _STEPS))
        self._ticks: tuple[object, list[tuple[float, str]]] = None, []

    def display(self) -> None:
        self.blockSignals(True)
        self.setValue(round(self._player.scene.position * _STEPS))
        self.blockSignals(False)
        self._make_room()
        self.update()

    def _make_room(self) -> None:
        """Passes get a lane of their own. A command that comes before the run gets a stretch to the left of it."""
        scene = self._player.scene
        spans, first_s = (scene.mission.spans, scene.clock.times_s[0]) if scene.mission and scene.clock else ((), 0.0)
        early_s = [span.start_s for span in spans if span.kind in ("commit", "uplink") and span.start_s < first_s - 1]
        self._prelude_s = (min(early_s), first_s) if early_s else None
        self._has_ground = any(span.kind in ("pass", "uplink") for span in spans)
        self.setFixedHeight(round((_HEIGHT_EMS + _GROUND_EMS * self._has_ground) * self._em))

    @property
    def _field(self) -> QRectF:
        """The risk and the thrust of the run itself."""
        left = (4 + _PRELUDE_EMS * bool(self._prelude_s)) * self._em
        top = (0.5 + _GROUND_EMS * self._has_ground) * self._em
        return QRectF(left, top, self.width() - 2.5 * self._em - left, self.height() - 2.1 * self._em - top)

    @property
    def _lanes(self) -> Lanes:
        field, em = self._field, self._em
        ground = QRectF(4 * em, 0.4 * em, field.right() - 4 * em, 1.4 * em)
        return Lanes(ground, field, field.adjusted(0, 0.62 * field.height(), 0, 0))

    def placed_spans(self) -> list[Placed]:
        """Return where the mission's spans are drawn."""
        clock, mission, field = self._player.scene.clock, self._player.scene.mission, self._field
        if not (clock and mission):
            return []

        def x_of(time_s: float) -> float:
            return float(self._x(clock.position(time_s + 1e-5)))

        def early_x_of(time_s: float) -> float:
            if not self._prelude_s or time_s >= self._prelude_s[1]:
                return x_of(time_s)
            return float(np.interp(time_s, self._prelude_s, (5.0 * self._em, field.left() - 2.0 * self._em)))

        if mission is not self._placed[0] or field != self._placed[1]:
            lanes = self._lanes
            command = [span for span in mission.spans if span.kind in ("commit", "uplink")]
            rest = (span for span in mission.spans if span not in command and span.end_s >= clock.times_s[0])
            self._placed = mission, field, place(rest, x_of, lanes) + place(command, early_x_of, lanes)
        return self._placed[2]

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and (words := words_at(self.placed_spans(), QPointF(event.pos()))):
            QToolTip.showText(event.globalPos(), f'<p style="white-space:pre">{html.escape(words)}</p>', self)
            return True
        return super().event(event)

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

    def _name(self, painter: QPainter, lane: QRectF, words: str) -> None:
        self._write(painter, 3.3 * self._em, lane.center().y(), words, _RIGHT)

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
        painter.setPen(QPen(ink(palette.FAINT, 0.5), 1, Qt.PenStyle.DashLine))
        painter.drawLine(QPointF(lane.left(), limit_y), QPointF(lane.right(), limit_y))
        painter.setPen(ink(palette.FAINT))
        self._write(painter, lane.right() + 0.7 * self._em, limit_y - 1, "ε", _LEFT)
        self._name(painter, lane, "risk")
        count = max(int(np.searchsorted(mission.risk_times_s, scene.time_s, side="right")), 1)
        xs = self._x(np.append(clock.positions(mission.risk_times_s[:count]), scene.position)).tolist()
        ys = (limit_y - lane.height() * heights[:count]).tolist()
        points = []
        for x, next_x, y in zip(xs, xs[1:], ys, strict=False):  # close points are of one burn, and are joined
            points += [QPointF(x, y)] + [QPointF(next_x, y)] * (next_x - x > 1.2 * self._em or next_x == xs[-1])
        painter.setPen(QPen(ink(palette.SAFE_SET), 2, j=Qt.PenJoinStyle.RoundJoin))
        painter.drawPolyline(QPolygonF(points))

    def _paint_thrust(self, painter: QPainter, clock: Clock, mission: Mission, lane: QRectF) -> None:
        """A burn's height is its Δv."""
        scene = self._player.scene
        painter.setPen(ink(palette.FAINT))
        self._name(painter, lane, "thrust")
        apart_s = [span.start_s for span in mission.spans if span.kind in ("routine", "drag")]  # drawn as spans

        tables = [burns_of(table) for table in (mission.burns, *mission.plans)] + [mission.plan_at(scene.time_s)]
        tables = [burns[~np.isin(burns.start_s.round(3), apart_s) & (burns.sizes_m_s > 0)] for burns in tables]
        applied, planned = tables[0], tables[-1]
        greatest_m_s = max(burns.sizes_m_s.max(initial=1e-12) for burns in tables)
        now_x = float(self._x(scene.position))
        for burns, is_applied in ((planned, False), (applied, True)):
            burns = burns[(burns.start_s >= clock.times_s[0] - 1e-3) & (burns.start_s <= clock.times_s[-1])]
            starts, ends = (self._x(edges).tolist() for edges in clock.burn_spans(burns))
            for left, right, size_m_s in zip(starts, ends, burns.sizes_m_s.tolist(), strict=True):
                height = max(lane.height() * math.sqrt(size_m_s / greatest_m_s), 3.0)
                bar = QRectF(left, lane.bottom() - height, min(max(right - left - 1, 5), lane.right() - left), height)
                if not is_applied:
                    painter.setPen(QPen(ink(palette.THRUST), 1.2))
                    painter.drawRoundedRect(bar.adjusted(0.6, 0.6, -0.6, -0.6), 1.5, 1.5)
                elif now_x > left:
                    bar.setRight(bar.right() if now_x >= right else min(now_x, bar.right()))
                    painter.fillRect(bar, ink(palette.THRUST))

    def _paint_horizon(self, painter: QPainter, clock: Clock, mission: Mission) -> None:
        scene, field = self._player.scene, self._field
        left, right = self._x(np.array([scene.position, clock.position(mission.horizon_at(scene.time_s))])).tolist()
        if right > left and (len(mission.plans) > 1 or len(mission.burns) or scene.is_live):
            painter.fillRect(QRectF(left, field.top(), right - left, field.height()), ink(palette.WITH_BURNS, 0.13))
            if right - left > 8 * self._em:
                painter.setPen(ink(palette.WITH_BURNS))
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
            painter.setBrush(ink(colour))
            for x in self._x(clock.positions(np.array(times_s))).tolist():
                painter.drawEllipse(QPointF(x, self._field.bottom()), 2.8, 2.8)

    def _paint_spans(self, painter: QPainter, mission: Mission) -> None:
        field, em = self._field, self._em
        painter.setPen(ink(palette.FAINT))
        if self._has_ground:
            self._name(painter, self._lanes.ground, "uplink")
        if self._prelude_s:  # its scale is its own, so the axis is broken
            lead_s = min(approach.tca_s for approach in mission.approaches) - self._prelude_s[0]
            self._write(painter, 5 * em, field.bottom() + 1.1 * em, units.from_tca(lead_s))
            painter.setPen(QPen(ink(palette.FAINT, 0.5), 1))
            gap = QPointF(field.left() - 0.7 * em, field.bottom())
            painter.drawLine(QPointF(4 * em, field.bottom()), gap - QPointF(0.6 * em, 0))
            for middle in (gap, gap - QPointF(0.4 * em, 0)):
                painter.drawLine(middle + QPointF(-2, 4), middle + QPointF(2, -4))
        paint_spans(painter, self.placed_spans(), self._lanes)

    def paintEvent(self, event: QPaintEvent) -> None:
        scene, field = self._player.scene, self._field
        if (clock := scene.clock) is None:
            return
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QPen(ink(palette.FAINT, 0.9 if self.hasFocus() else 0.35), 1))
            painter.drawLine(field.bottomLeft(), field.bottomRight())
            if mission := scene.mission:
                self._paint_horizon(painter, clock, mission)
                self._paint_spans(painter, mission)
                self._paint_risk(painter, clock, mission, field.adjusted(0, 0.2 * self._em, 0, -0.45 * field.height()))
                self._paint_thrust(painter, clock, mission, self._lanes.thrust)
                self._paint_marks(painter, clock, mission)
            key = id(mission), field.width(), len(clock.times_s), clock.epoch, *clock.times_s[[0, -1]]
            if key != self._ticks[0]:
                self._ticks = key, self._times_to_name(clock, mission)
            painter.setPen(ink(palette.FAINT))
            for position, words in self._ticks[1]:
                self._write(painter, float(self._x(position)), field.bottom() + 1.1 * self._em, words)
            painter.setPen(QPen(ink(palette.INK), 2))
            x = float(self._x(scene.position))
            painter.drawLine(QPointF(x, field.top()), QPointF(x, field.bottom()))
