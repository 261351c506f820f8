"""Small widgets that several panels use."""

import html
import re
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction, QFont, QPalette, QResizeEvent, QWheelEvent
from PySide6.QtWidgets import (
    QBoxLayout,
    QComboBox,
    QFormLayout,
    QFrame,
    QHBoxLayout,
    QLabel,
    QLayout,
    QListWidget,
    QMenu,
    QPushButton,
    QScrollArea,
    QSizePolicy,
    QStyledItemDelegate,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from debrisgui.gui.widgets.icons import set_icon

if TYPE_CHECKING:  # the window's first picture must not wait for the report's imports
    from debrisgui.report.summary import Table

MARGIN, SPACING = 8, 6
PANEL_MARGIN, FIELD_SPACING = 14, 10
SMALL = 0.92
"""The size of lesser text, against the usual."""


def ems(widget: QWidget, count: float) -> int:
    """A width in pixels that follows the size of the font."""
    return round(count * widget.fontInfo().pixelSize())


def scaled(font: QFont, factor: float, bold: bool = False) -> QFont:
    """A font of another size."""
    font.setPointSizeF(font.pointSizeF() * factor)
    font.setBold(bold)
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


def caption(text: str = "") -> QLabel:
    """The small, faint title over a field or a figure."""
    widget = label(text, role=QPalette.ColorRole.PlaceholderText)
    widget.setFont(scaled(widget.font(), SMALL))
    return widget


class ElidedLabel(QLabel):
    """Plain text that ends in an ellipsis where it has no more room. Its tooltip has the whole of it."""

    def __init__(self, lines: int = 1) -> None:
        super().__init__(wordWrap=lines > 1, textFormat=Qt.TextFormat.PlainText)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self._whole, self._lines = "", lines

    def set_whole_text(self, text: str) -> None:
        self._whole, metrics = text, self.fontMetrics()
        self.setToolTip(f"<p>{html.escape(text)}</p>" if text else "")
        room = self.width() * self._lines - (self._lines - 1) * ems(self, 10)  # a line may break a long word early
        self.setText(metrics.elidedText(text, Qt.TextElideMode.ElideRight, max(room, self.width())))

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.set_whole_text(self._whole)


def rich_label() -> QLabel:
    """For markup made by the functions below, which escape all text."""
    widget = label()
    widget.setTextFormat(Qt.TextFormat.RichText)
    widget.setAlignment(Qt.AlignmentFlag.AlignTop)
    return widget


def markup_table(table: "Table", bold_row: int | None = None) -> str:
    """A table as Qt rich text, with every cell escaped and on one line."""

    def cells(row: tuple[str, ...], bold: bool, above_px: int = 2) -> str:
        style = f"white-space:pre;padding:{above_px}px 0 2px 0;" + "font-weight:bold;" * bold
        return "".join(
            f'<td align="right" style="{style}padding-left:24px">{html.escape(cell)}</td>'
            if column
            else f'<td style="{style}">{html.escape(cell)}</td>'
            for column, cell in enumerate(row)
        )

    rows = [cells(row, index == bold_row) for index, row in enumerate(table.rows)]
    if table.header:
        rows.insert(0, cells(table.header, True, 8))
    return f'<table cellspacing="0" cellpadding="0"><tr>{"</tr><tr>".join(rows)}</tr></table>'


def breakable(text: str) -> str:
    """The text, with places to wrap in each word that is too long for a panel, as a file's name can be."""
    return re.sub(r"\S{24,}", lambda word: re.sub(r"(\S{0,20}[_/\\]|\S{20})(?=\S)", "\\1\u200b", word[0]), text)


def markup_notes(title: str, notes: Iterable[str]) -> str:
    """A titled list as Qt rich text, or nothing if it is empty."""
    lines = "".join(f'<p style="margin:2px 0">• {html.escape(breakable(note))}</p>' for note in notes)
    return f'<p style="margin:6px 0 0 0"><b>{html.escape(title)}</b></p>{lines}' if lines else ""


def named(widget: QWidget, name: str, tip: str) -> None:
    """Give a widget its accessible name and its tooltip."""
    widget.setAccessibleName(name)
    widget.setToolTip(tip)


def push_button(text: str) -> QPushButton:
    """A button that a click does not give the focus to, so that its command can check a value still being typed."""
    widget = QPushButton(text)
    widget.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    return widget


def button(text: str, tip: str, action: Callable[[], object]) -> QPushButton:
    """A named push button that calls `action`."""
    widget = push_button(text)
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


def text_button(action: QAction, look: str) -> QToolButton:
    """A button with only the text of an action. `look` is one of the style sheet's."""
    widget = action_button(action)
    widget.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextOnly)
    widget.setProperty("look", look)
    return widget


def drop_down(text: str, tip: str, menu: QMenu) -> QPushButton:
    """A push button that opens a menu."""
    widget = push_button(text)
    widget.setProperty("has_menu", True)
    widget.setMenu(menu)
    named(widget, text, tip)
    return widget


def set_look(widget: QWidget, look: str) -> None:
    """Give a widget that may be on show already one of the style sheet's looks."""
    if widget.property("look") != look:
        widget.setProperty("look", look)
        widget.style().unpolish(widget)
        widget.style().polish(widget)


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
        self.setItemDelegate(QStyledItemDelegate(self))  # the usual one ignores the style sheet
        self.setMaxVisibleItems(16)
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
    layout.setVerticalSpacing(SPACING)
    layout.setLabelAlignment(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter)
    layout.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
    return layout


def holder(layout: QLayout) -> QWidget:
    """A plain widget round a layout."""
    widget = QWidget()
    widget.setLayout(layout)
    return widget


def scrolling(layout: QLayout, is_wide: bool = False) -> QScrollArea:
    """A layout in an area that scrolls up and down. One that `is_wide` scrolls sideways too, where it must."""
    area = QScrollArea()
    area.setWidgetResizable(True)
    area.setFrameShape(QFrame.Shape.NoFrame)
    area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    content = holder(layout)
    if is_wide:
        for text in content.findChildren(QLabel):
            text.setMinimumWidth(0)  # so that a table asks for its own width
    else:
        area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        content.setMinimumWidth(1)
    area.setWidget(content)
    for part in (content, area.viewport()):
        part.setAutoFillBackground(False)
    return area


def stacked(title: str | QWidget, field: QWidget) -> QWidget:
    """A field or a figure under its title."""
    layout = column(caption(title) if isinstance(title, str) else title, field)
    layout.setSpacing(4)
    return holder(layout)


def index(name: str, tip: str, titles: Iterable[str]) -> QListWidget:
    """A narrow list at the side of a tab, which chooses what the tab shows."""
    widget = QListWidget()
    widget.setProperty("look", "index")
    named(widget, name, tip)
    widget.addItems(list(titles))
    widget.setCurrentRow(0)
    widget.setFixedWidth(ems(widget, 10))
    return widget


def fold_button(title: str, tip: str, look: str = "fold") -> QPushButton:
    """A quiet line of text behind an arrow, which leads to more."""
    widget = push_button(title)
    widget.setAutoDefault(False)
    widget.setProperty("look", look)
    widget.setIconSize(QSize(1, 1) * ems(widget, 1.15))
    set_icon(widget, "chevron-right", "faint")
    named(widget, title or "More", tip)
    return widget


class Fold(QWidget):
    """A heading that opens to show what is rarely needed."""

    def __init__(self, title: str, content: QLayout, look: str = "fold") -> None:
        super().__init__()
        self.header, body = fold_button(title, "Show or hide these.", look), holder(content)
        self.header.setCheckable(True)
        content.setContentsMargins(0, 0, 0, MARGIN)

        def unfold(shown: bool) -> None:
            body.setVisible(shown)
            set_icon(self.header, "chevron-down" if shown else "chevron-right", "faint")

        self.header.toggled.connect(unfold)
        self.setLayout(column(self.header, body))
        unfold(False)

    def set_title(self, title: str) -> None:
        self.header.setText(title)
        self.header.setAccessibleName(title or "More")
