"""The drawer under the scene, and the row of names that opens it."""

from collections.abc import Mapping, Sequence
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtGui import QAction, QActionGroup, QPalette
from PySide6.QtWidgets import QLayout, QMenu, QStackedWidget, QToolButton, QWidget

from debrisgui.gui import widgets
from debrisgui.gui.widgets.icons import set_icon


class Drawer(QStackedWidget):
    """It shows one tab, or is closed. `names` belongs in the strip below it, and names the `first` tabs."""

    changed = Signal()

    def __init__(self, tabs: Mapping[str, QWidget], first: Sequence[str]) -> None:
        super().__init__()
        self.titles, self._first = list(tabs), first
        self.setAutoFillBackground(True)
        self.setBackgroundRole(QPalette.ColorRole.Base)
        self.openers: dict[str, QAction] = {}
        group, rest = QActionGroup(self), QMenu("More", self)
        group.setExclusionPolicy(QActionGroup.ExclusionPolicy.ExclusiveOptional)
        for title, tab in tabs.items():
            self.addWidget(tab)
            action = self.openers[title] = QAction(title, group, checkable=True, toolTip="Open or close this tab.")
            action.triggered.connect(partial(self._toggle, title))
        rest.addActions([action for title, action in self.openers.items() if title not in first])
        self._more = QToolButton()
        self._more.setProperty("look", "tab")
        self._more.setProperty("has_menu", True)
        self._more.setMenu(rest)
        self._more.setCheckable(True)
        self._more.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        widgets.named(self._more, "More", "The other tabs.")
        self.enlarge = widgets.tool_button(
            "arrow-expand-up", "Enlarge", "Give the drawer more room, or less.", self._show
        )
        self.enlarge.setCheckable(True)
        self.handle = widgets.tool_button(
            "chevron-up", "Drawer", "Open or close the drawer.", lambda: self._toggle(self.titles[self.currentIndex()])
        )
        buttons = (widgets.text_button(self.openers[title], "tab") for title in first)
        row = widgets.row(self.handle, *buttons, self._more, self.enlarge)
        row.setSpacing(2)
        row.setSizeConstraint(QLayout.SizeConstraint.SetFixedSize)  # so that no name is ever squeezed
        self.names = widgets.holder(row)
        self.tab = ""
        self._show()

    def show_tab(self, title: str = "", enlarged: bool | None = None) -> None:
        """Open the drawer at a tab. With no title, close it."""
        if title != self.tab and (focus := self.window().focusWidget()) and self.isAncestorOf(focus):
            self.names.setFocus()  # or the next tab's first field would take the keys
        self.tab = title
        if enlarged is not None or not title:
            self.enlarge.setChecked(bool(enlarged))
        self._show()

    def _toggle(self, title: str) -> None:
        self.show_tab("" if title == self.tab else title)

    def _show(self) -> None:
        is_open, is_among_rest = bool(self.tab), self.tab not in ("", *self._first)
        if is_open:
            self.setCurrentIndex(self.titles.index(self.tab))
        for title, action in self.openers.items():
            action.setChecked(title == self.tab)
        self._more.setText(self.tab if is_among_rest else "More")
        self._more.setChecked(is_among_rest)
        set_icon(self.enlarge, "arrow-collapse-down" if self.enlarge.isChecked() else "arrow-expand-up", "faint")
        set_icon(self.handle, "chevron-down" if is_open else "chevron-up", "faint")
        self.setHidden(not is_open)
        self.enlarge.setVisible(is_open)
        self.changed.emit()
