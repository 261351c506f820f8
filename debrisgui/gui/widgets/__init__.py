"""Small widgets that several panels use."""

import html
from collections.abc import Callable, Iterable

from PySide6.QtCore import Qt
from PySide6.QtGui import QPalette, QWheelEvent
from PySide6.QtWidgets import (
    QBoxLayout,
    QComboBox,
    QFormLayout,
    QFrame,
    QHBoxLayout,
    QLabel,
    QLayout,
    QPushButton,
    QScrollArea,
    QSizePolicy,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from debrisgui.report.summary import Table


def label(text: str = "", bold: bool = False, role: QPalette.ColorRole | None = None) -> QLabel:
    """Wrapping text that is never read as markup."""
    widget = QLabel(text, wordWrap=True, textFormat=Qt.TextFormat.PlainText)
    widget.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    widget.setMinimumWidth(1)
    font = widget.font()
    font.setBold(bold)
    widget.setFont(font)
    if role is not None:
        widget.setForegroundRole(role)
    return widget


def rich_label() -> QLabel:
    """For markup made by the functions below, which escape all text."""
    widget = label()
    widget.setTextFormat(Qt.TextFormat.RichText)
    widget.setAlignment(Qt.AlignmentFlag.AlignTop)
    return widget


def markup_table(table: Table, bold_row: int | None = None) -> str:
    """A table as Qt rich text, with every cell escaped."""

    def cells(row: tuple[str, ...], bold: bool) -> str:
        style = "padding-right:4px;font-weight:bold" if bold else "padding-right:4px;"
        return "".join(
            f'<td align="{"right" if column else "left"}" style="{style}">{html.escape(cell)}</td>'
            for column, cell in enumerate(row)
        )

    rows = [cells(row, index == bold_row) for index, row in enumerate(table.rows)]
    if table.header:
        rows.insert(0, cells(table.header, True))
    return f'<table width="100%" cellspacing="0" cellpadding="1"><tr>{"</tr><tr>".join(rows)}</tr></table>'


def markup_notes(title: str, notes: Iterable[str]) -> str:
    """A titled list as Qt rich text, or nothing if it is empty."""
    lines = "".join(f'<p style="margin:2px 0">• {html.escape(note)}</p>' for note in notes)
    return f'<p style="margin:6px 0 0 0"><b>{html.escape(title)}</b></p>{lines}' if lines else ""


def named(widget: QWidget, name: str, tip: str) -> None:
    """Give a widget its accessible name and its tooltip."""
    widget.setAccessibleName(name)
    widget.setToolTip(tip)


def button(text: str, tip: str, action: Callable[[], object]) -> QPushButton:
    """A named push button that calls `action`."""
    widget = QPushButton(text)
    named(widget, text.replace("&", ""), tip)
    widget.clicked.connect(lambda: action())
    return widget


class Choice(QComboBox):
    """A combo box that the wheel scrolls past, so that scrolling a form cannot change a setting."""

    def __init__(self, name: str, tip: str, items: Iterable[str] = (), characters: int = 0) -> None:
        super().__init__()
        named(self, name, tip)
        self.addItems(list(items))
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        if characters:
            self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
            self.setMinimumContentsLength(characters)

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()


def _fill(layout: QBoxLayout, items: Iterable[QWidget | QLayout | None], margin: int, grows: object) -> None:
    layout.setContentsMargins(margin, margin, margin, margin)
    layout.setSpacing(5)
    for item in items:
        if item is None:
            layout.addStretch(1)
        elif isinstance(item, QLayout):
            layout.addLayout(item, int(item is grows))
        else:
            layout.addWidget(item, int(item is grows))


def row(*items: QWidget | QLayout | None, margin: int = 0, grows: object = None) -> QHBoxLayout:
    """None is a gap that stretches; `grows` is the item that takes the spare room."""
    layout = QHBoxLayout()
    _fill(layout, items, margin, grows)
    return layout


def column(*items: QWidget | QLayout | None, margin: int = 0, grows: object = None) -> QVBoxLayout:
    """Widgets and layouts from top to bottom. None is a stretch."""
    layout = QVBoxLayout()
    _fill(layout, items, margin, grows)
    return layout


def form() -> QFormLayout:
    """An empty form layout with the application's spacing."""
    layout = QFormLayout()
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setVerticalSpacing(4)
    layout.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
    return layout


def holder(layout: QLayout) -> QWidget:
    """A plain widget round a layout."""
    widget = QWidget()
    widget.setLayout(layout)
    return widget


def scrolling(layout: QLayout) -> QScrollArea:
    """A layout in an area that scrolls up and down only."""
    area = QScrollArea()
    area.setWidgetResizable(True)
    area.setFrameShape(QFrame.Shape.NoFrame)
    area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    content = holder(layout)
    content.setMinimumWidth(1)
    area.setWidget(content)
    return area


class Fold(QWidget):
    """A heading that opens to show rarely needed fields."""

    def __init__(self, title: str, content: QLayout) -> None:
        super().__init__()
        self.header, body = QToolButton(), holder(content)
        self.header.setText(title)
        self.header.setCheckable(True)
        self.header.setAutoRaise(True)
        self.header.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.header.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        named(self.header, title, "Show or hide these settings.")

        def unfold(shown: bool) -> None:
            body.setVisible(shown)
            self.header.setArrowType(Qt.ArrowType.DownArrow if shown else Qt.ArrowType.RightArrow)

        self.header.toggled.connect(unfold)
        self.setLayout(column(self.header, body))
        unfold(False)
