"""The bundled examples, each with its title and description."""

import html
from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QPalette
from PySide6.QtWidgets import QMenu, QWidget, QWidgetAction

from debrisgui.app.files import example_names, load_example
from debrisgui.gui import widgets


class ExamplesMenu(QMenu):
    """An entry's `data` is the example's name. The files are read when the menu first opens."""

    def __init__(self, parent: QWidget, open_example: Callable[[str], None]) -> None:
        super().__init__("E&xamples", parent)
        self._open_example = open_example
        self.aboutToShow.connect(self.fill)
        self.hovered.connect(self._highlight)

    def fill(self) -> None:
        for name in example_names() if self.isEmpty() else ():
            scenario, label, action = load_example(name).scenario, widgets.rich_label(), QWidgetAction(self)
            label.setText(f"<b>{html.escape(scenario.name)}</b><br>{html.escape(scenario.description)}")
            label.setTextInteractionFlags(Qt.TextInteractionFlag.NoTextInteraction)
            label.setMargin(widgets.MARGIN)
            label.setMouseTracking(True)
            label.setAutoFillBackground(True)
            width = widgets.ems(self, 40)
            label.setFixedSize(width, label.heightForWidth(width))
            action.setDefaultWidget(label)
            action.setText(scenario.name)
            action.setData(name)
            action.triggered.connect(partial(self._open, name))
            self.addAction(action)
        self._highlight(None)

    def _open(self, name: str) -> None:
        self._open_example(name)

    def _highlight(self, hovered: QAction | None) -> None:
        for action in self.actions():
            assert isinstance(action, QWidgetAction)
            label, is_hovered = action.defaultWidget(), action is hovered
            label.setBackgroundRole(QPalette.ColorRole.Highlight if is_hovered else QPalette.ColorRole.Base)
            label.setForegroundRole(QPalette.ColorRole.HighlightedText if is_hovered else QPalette.ColorRole.Text)
