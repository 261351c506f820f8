"""What a person would count on the screen, and what they would find cut off."""

import html
import re

from PySide6.QtCore import QPoint, QRect, Qt
from PySide6.QtGui import QTextDocument, QTextTable
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QAbstractScrollArea,
    QAbstractSpinBox,
    QComboBox,
    QLabel,
    QLineEdit,
    QScrollArea,
    QSlider,
    QStyle,
    QStyleOptionComboBox,
    QTableView,
    QWidget,
)

_CONTROLS = (QAbstractButton, QSlider, QComboBox, QLineEdit, QAbstractItemView, QAbstractSpinBox)


def in_sight(root, apart_from=()):
    return [
        widget
        for widget in root.findChildren(QWidget)
        if widget.isVisible()
        and widget.window() is root.window()
        and not any(part is widget or part.isAncestorOf(widget) for part in apart_from)
    ]


def controls(widgets):
    """Each button counts, but not the line inside a list."""
    return [each for each in widgets if isinstance(each, _CONTROLS) and not isinstance(each.parent(), _CONTROLS)]


def text_of(widget):
    if isinstance(widget, QLabel) and widget.textFormat() == Qt.TextFormat.RichText:
        return html.unescape(re.sub("<[^>]*>", " ", widget.text()))
    if isinstance(widget, QComboBox):
        return "" if widget.isEditable() else widget.currentText()
    if isinstance(widget, QLineEdit):
        return widget.text() or widget.placeholderText()
    if isinstance(widget, QAbstractButton) and getattr(widget, "toolButtonStyle", str)() == Qt.ToolButtonIconOnly:
        return ""
    return widget.text() if isinstance(widget, QLabel | QAbstractButton) else ""


def words(widgets):
    """Whatever stands between spaces and has a letter in it."""
    return [word for widget in widgets for word in text_of(widget).split() if re.search("[A-Za-z]", word)]


def _document(label):
    document = QTextDocument(defaultFont=label.font(), documentMargin=0)
    (document.setHtml if label.textFormat() == Qt.TextFormat.RichText else document.setPlainText)(label.text())
    document.setTextWidth(label.contentsRect().width())
    return document


def _wrapped_cells(frame):
    for table in frame.childFrames():
        yield from _wrapped_cells(table)
        is_list = isinstance(table, QTextTable) and table.columns() == 2 and len(_cell(table, 0, 0).text()) == 1
        if isinstance(table, QTextTable) and not is_list:
            blocks = (_cell(table, row, column) for row in range(table.rows()) for column in range(table.columns()))
            yield from (block.text() for block in blocks if block.layout().lineCount() > 1)


def _cell(table, row, column):
    return table.cellAt(row, column).firstCursorPosition().block()


def _label_faults(label):
    if not label.wordWrap():
        return ["is too narrow"] * (label.sizeHint().width() > label.width())
    document = _document(label)
    longest = max(map(label.fontMetrics().horizontalAdvance, re.split("[\\s\u200b/-]", text_of(label))))
    return (
        ["is too low"] * (label.heightForWidth(label.width()) > label.height())
        + ["is too narrow"] * (max(document.size().width() - 1, longest) > label.contentsRect().width())
        + [f"wraps the cell {text!r}" for text in _wrapped_cells(document.rootFrame())]
    )


def _choice_faults(box):
    option = QStyleOptionComboBox()
    box.initStyleOption(option)
    room = box.style().subControlRect(QStyle.CC_ComboBox, option, QStyle.SC_ComboBoxEditField, box).width()
    texts = map(box.itemText, range(min(box.count(), 50)))
    return [f"cuts off {text!r}" for text in texts if box.fontMetrics().horizontalAdvance(text) > room]


def _table_faults(table):
    """The last column is for remarks, and takes what room is left."""
    model, width = table.model(), table.fontMetrics().horizontalAdvance
    return [
        f"cuts off {text!r}"
        for column in range(model.columnCount() - 1)
        for text in (
            model.headerData(column, Qt.Orientation.Horizontal),
            *(model.index(row, column).data() for row in range(model.rowCount())),
        )
        if text and width(text) > table.columnWidth(column) - 7
    ]


def _faults(widget):
    parent = widget.parentWidget()
    is_scrolled = isinstance(parent.parentWidget(), QAbstractScrollArea)
    faults = ["sticks out"] * (not is_scrolled and not parent.rect().contains(QRect(widget.pos(), widget.size())))
    if isinstance(widget, QLabel) and widget.text():
        faults += _label_faults(widget)
    elif isinstance(widget, QAbstractButton) and text_of(widget):
        faults += [f"is {widget.size()}, and needs {widget.sizeHint()}"] * (
            widget.sizeHint().expandedTo(widget.size()) != widget.size()
        )
    elif isinstance(widget, QComboBox) and not widget.isEditable():
        faults += _choice_faults(widget)
    elif isinstance(widget, QLineEdit) and not isinstance(parent, _CONTROLS):
        is_cut = widget.fontMetrics().horizontalAdvance(text_of(widget)) > widget.width() - 8
        faults += ["is too narrow"] * (is_cut and not widget.toolTip().startswith(f"{widget.text()}\n"))  # a list
    elif isinstance(widget, QTableView):
        faults += _table_faults(widget)
    if isinstance(widget, QLineEdit | QComboBox) and not isinstance(parent, _CONTROLS):
        faults += ["is too low"] * (widget.height() < widget.sizeHint().height())
    if isinstance(widget, QScrollArea | QTableView):
        faults += ["scrolls sideways"] * (widget.horizontalScrollBar().maximum() > 0)
    return faults


def clipped(root, apart_from=()):
    """A line for each text that is cut off, each table cell that wraps, and each box that does not fit."""
    return [
        f"{type(widget).__name__} {text_of(widget)[:60] or widget.accessibleName()!r} {fault}"
        for widget in in_sight(root, apart_from)
        for fault in _faults(widget)
    ]


def is_unscrolled(widget):
    """Whether the whole of a widget is on the screen as it is."""
    return widget.isVisible() and widget.visibleRegion().boundingRect() == QRect(QPoint(), widget.size())
