"""The strip along the bottom: the drawer's names, the latest message, and the jobs under way."""

from collections.abc import Sequence

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QAction, QPalette
from PySide6.QtWidgets import QToolButton, QWidget

from debrisgui.gui import widgets
from debrisgui.gui.app_context import AppContext
from debrisgui.gui.panels.encounter_page import EncounterPage


class BottomStrip(QWidget):
    """It repeats no verdict that the verdict panel has shown. A folded panel leaves a button here to unfold it."""

    def __init__(self, context: AppContext, page: EncounterPage, names: QWidget, jobs: Sequence[QWidget]) -> None:
        super().__init__()
        self._context, self._page, self._names = context, page, names
        self._setup, self._verdict = page.panels.values()
        self.message = widgets.ElidedLabel(lines=2)
        self.message.setAccessibleName("Status")
        self.message.setFont(widgets.scaled(self.font(), widgets.SMALL))
        self.message.setForegroundRole(QPalette.ColorRole.PlaceholderText)
        self.message.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self._indent = QWidget()
        self._seen: object = None
        self._unfolders: dict[QAction, QToolButton] = {
            action: widgets.tool_button(icon, action.text(), f"Show the {action.text().lower()}.", action.toggle)
            for action, icon in zip(page.panels, ("dock-left", "dock-right"), strict=True)
        }
        left, right = self._unfolders.values()
        row = widgets.row(self._indent, left, names, self.message, *jobs, right, grows=self.message)
        row.setContentsMargins(widgets.MARGIN, 0, widgets.PANEL_MARGIN, 0)
        self.setLayout(row)
        self.setFixedHeight(widgets.ems(self, 2.7))
        for watched in (page, self._setup, self._verdict):
            watched.installEventFilter(self)
        context.status_changed.connect(self._display)
        self._display()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.Show, QEvent.Type.Hide, QEvent.Type.Resize) and not event.spontaneous():
            self._display()
        return False

    def _display(self) -> None:
        status, is_on_page = self._context.status, not self._page.isHidden()
        if status.is_verdict and is_on_page and not self._verdict.isHidden():
            self._seen = status
        self.message.set_whole_text("" if status is self._seen else status.text)
        self._names.setVisible(is_on_page)
        self._indent.setVisible(is_on_page and not self._setup.isHidden())
        self._indent.setFixedWidth(max(self._setup.width() - widgets.MARGIN, 0))
        for action, button in self._unfolders.items():
            button.setVisible(is_on_page and not action.isChecked())
