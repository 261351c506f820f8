"""Draws a cell of the Events table."""

from PySide6.QtCore import QModelIndex, QPersistentModelIndex, QRect, Qt
from PySide6.QtGui import QColor, QPainter, QPalette
from PySide6.QtWidgets import QStyle, QStyledItemDelegate, QStyleOptionViewItem

from debrisgui.gui.model.event_layout import MESSAGE, SATELLITE
from debrisgui.gui.panels.events.event_table import COLUMNS, EventTable

_TITLES = list(COLUMNS)
_PAD_PX = 6


class EventPainter(QStyledItemDelegate):
    """Qt's own delegate would call into Python seven times for each cell, which makes scrolling stutter."""

    def __init__(self, model: EventTable) -> None:
        super().__init__(model)
        self._model = model

    def paint(
        self, painter: QPainter, option: QStyleOptionViewItem, index: QModelIndex | QPersistentModelIndex
    ) -> None:
        line, column, colours = index.row(), index.column(), option.palette
        kind, text = self._model.line(line)[0], self._model.text(line, column)
        ink = colours.color(QPalette.ColorRole.PlaceholderText if kind == MESSAGE else QPalette.ColorRole.Text)
        if option.state & QStyle.StateFlag.State_Selected:
            painter.fillRect(option.rect, colours.highlight())
            ink = colours.highlightedText().color()
        elif kind == SATELLITE:
            painter.fillRect(option.rect, colours.window())
        if not text:
            return
        font, box = option.font, option.rect.adjusted(_PAD_PX, 0, -1, 0)
        font.setBold(kind == SATELLITE)
        painter.setFont(font)
        text = painter.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, box.width())
        if badge := self._model.badge(line, _TITLES[column]):
            width = painter.fontMetrics().horizontalAdvance(text) + 8
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(QColor(badge))
            painter.drawRoundedRect(QRect(box.left() - 4, box.top() + 3, width, box.height() - 6), 4, 4)
            ink = QColor("white")
        painter.setPen(ink)
        painter.drawText(box, Qt.AlignmentFlag.AlignVCenter, text)
