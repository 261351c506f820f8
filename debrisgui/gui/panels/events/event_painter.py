"""The tables of the Events page, and how their cells are drawn."""

from collections.abc import Sequence

from PySide6.QtCore import QModelIndex, QPersistentModelIndex, QRect, Qt
from PySide6.QtGui import QColor, QPainter, QPalette
from PySide6.QtWidgets import (
    QAbstractItemView,
    QHeaderView,
    QStyle,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTableView,
)

from debrisgui.gui.model.event_layout import MESSAGE, SATELLITE
from debrisgui.gui.panels.events.event_table import EventTable
from debrisgui.gui.panels.inbox.entry_table import EntryTable

_PAD_PX = 6


class EventPainter(QStyledItemDelegate):
    """Qt's own delegate would call into Python seven times for each cell, which makes scrolling stutter."""

    def __init__(self, model: EventTable | EntryTable) -> None:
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
        if badge := self._model.badge(line, self._model.titles[column]):
            width = painter.fontMetrics().horizontalAdvance(text) + 8
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(QColor(badge))
            painter.drawRoundedRect(QRect(box.left() - 4, box.top() + 3, width, box.height() - 6), 4, 4)
            ink = QColor("white")
        painter.setPen(ink)
        painter.drawText(box, Qt.AlignmentFlag.AlignVCenter, text)


def painted_table(model: EventTable | EntryTable, name: str, widest: Sequence[str]) -> QTableView:
    """A table of whole rows, with each column as wide as a text."""
    table = QTableView()
    table.setAccessibleName(name)
    table.setModel(model)
    table.setItemDelegate(EventPainter(model))
    table.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
    table.setTabKeyNavigation(False)
    table.setShowGrid(False)
    table.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
    table.verticalHeader().hide()
    table.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
    table.verticalHeader().setDefaultSectionSize(table.fontMetrics().height() + 10)
    header = table.horizontalHeader()
    header.setStretchLastSection(True)
    header.setHighlightSections(False)
    header.setDefaultAlignment(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter)
    for column, text in enumerate(widest):
        header.resizeSection(column, table.fontMetrics().horizontalAdvance(text) + 18)
    return table
