"""Small widgets that several panels use."""

import html
import re
from collections.abc import Callable, Iterable

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QFont, QPalette, QWheelEvent
from PySide6.QtWidgets import (
    QBoxLayout,
    QComboBox,
    QFormLayout,
    QFrame,
    QHBoxLayout,
    QLabel,
    QLayout,
    QMenu,
    QPushButton,
    QScrollArea,
    QSizePolicy,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from debrisgui.gui.widgets.icons import set_icon
from debrisgui.report.summary import Table

MARGIN, SPACING = 8, 6
PRIMARY = (
    "QAbstractButton { border: none; border-radius: 4px; padding: 4px 12px; font-weight: bold }"
    "QAbstractButton:enabled { background: #1764a6; color: white }"
    "QAbstractButton:enabled:hover, QAbstractButton:focus { background: #2b78bd }"
)
"""The style of the one button that matters most where it stands."""


def ems(widget: QWidget, count: float) -> int:
    """A width in pixels that follows the size of the font."""
    return round(count * widget.fontInfo().pixelSize())


def scaled(font: QFont, factor: float) -> QFont:
    """A font of another size."""
    font.setPointSizeF(font.pointSizeF() * factor)
    return font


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


def heading(text: str) -> QLabel:
    """The title of a part of a panel."""
    widget = label(text, bold=True)
    widget.setContentsMargins(0, SPACING // 2, 0, 0)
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
            f'<td align="{"right" if column else "left"}" style="{style}">{html.escape(cell)}</td>'.replace(
                "\n", "<br>"
            )
            for column, cell in enumerate(row)
        )

    rows = [cells(row, index == bold_row) for index, row in enumerate(table.rows)]
    if table.header:
        rows.insert(0, cells(table.header, True))
    return f'<table width="100%" cellspacing="0" cellpadding="1"><tr>{"</tr><tr>".join(rows)}</tr></table>'


def breakable(text: str) -> str:
    """The text, with places to wrap in each word that is too long for a panel, as a file's name can be."""
    return re.sub(r"\S{32,}", lambda word: re.sub(r"(\S{0,20}[_/\\]|\S{20})(?=\S)", "\\1\u200b", word[0]), text)


def markup_notes(title: str, notes: Iterable[str]) -> str:
    """A titled list as Qt rich text, or nothing if it is empty."""
    lines = "".join(f'<p style="margin:2px 0">• {html.escape(breakable(note))}</p>' for note in notes)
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


def tool_button(icon: str, name: str, tip: str, action: Callable[[], object]) -> QToolButton:
    """A flat button with only an icon."""
    widget = QToolButton(autoRaise=True)
    set_icon(widget, icon)
    named(widget, name, tip)
    widget.clicked.connect(lambda: action())
    return widget


def action_button(action: QAction, with_text: bool = False) -> QToolButton:
    """A flat button for an action that a menu has too."""
    widget = QToolButton(autoRaise=True)
    widget.setDefaultAction(action)
    widget.setAccessibleName(action.iconText())
    if with_text:
        widget.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
    return widget


def menu_button(menu: QMenu, icon: str, tip: str) -> QToolButton:
    """A flat button that opens a menu, and is named after it."""
    widget = tool_button(icon, menu.title().replace("&", ""), tip, lambda: None)
    widget.setMenu(menu)
    widget.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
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
    layout.setSpacing(SPACING)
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
    """A heading that opens to show what is rarely needed."""

    def __init__(self, title: str, content: QLayout) -> None:
        super().__init__()
        self.header, body = QToolButton(), holder(content)
        self.header.setCheckable(True)
        self.header.setAutoRaise(True)
        self.header.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.header.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self.set_title(title)

        def unfold(shown: bool) -> None:
            body.setVisible(shown)
            set_icon(self.header, "chevron-down" if shown else "chevron-right")

        self.header.toggled.connect(unfold)
        self.setLayout(column(self.header, body))
        unfold(False)

    def set_title(self, title: str) -> None:
        self.header.setText(title)
        named(self.header, title or "More", "Show or hide these.")
