"""The Scenario page: the set-up, the scene over its drawer, and the verdict."""

from functools import partial

from PySide6.QtCore import QByteArray, Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QSplitter, QWidget

from debrisgui.gui import widgets
from debrisgui.gui.main_window import MainWindow
from debrisgui.gui.panels.drawer import Drawer

_DRAWER_SHARE, _TALLEST_DRAWER_EMS = 0.46, 34
_WIDEST_PANEL_EMS = 34


class EncounterPage(QWidget):
    """Only the layout. The panels' widths are remembered from one start to the next, but no panel starts folded."""

    def __init__(
        self, window: MainWindow, tour: QWidget, setup: QWidget, scene: QWidget, drawer: Drawer, result: QWidget
    ) -> None:
        super().__init__()
        self._preferences, self._drawer, self._is_bare = window.preferences, drawer, False
        self._middle = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False, handleWidth=3)
        self.across = QSplitter(Qt.Orientation.Horizontal, handleWidth=1)
        for splitter, parts in ((self._middle, (scene, drawer)), (self.across, (setup, self._middle, result))):
            for part in parts:
                splitter.addWidget(part)
        self._middle.setStretchFactor(0, 1)
        self.across.setCollapsible(1, False)
        self.across.setStretchFactor(1, 1)
        self.across.setSizes([setup.minimumWidth(), window.width() // 2, result.minimumWidth()])
        if isinstance(state := self._preferences.value("layout/panels"), QByteArray):
            self.across.restoreState(state)
        self.panels: dict[QAction, QWidget] = {}
        for panel, title, key in ((setup, "Set-up panel", "Ctrl+["), (result, "Verdict panel", "Ctrl+]")):
            panel.setMaximumWidth(widgets.ems(self, _WIDEST_PANEL_EMS))
            action = QAction(title, self, checkable=True, checked=True)
            action.setShortcut(key)
            action.toggled.connect(self._show_parts)
            self.panels[action] = panel
            self.across.splitterMoved.connect(partial(self._fold_if_collapsed, action))
        layout = widgets.column(tour, self.across, grows=self.across)
        layout.setSpacing(0)
        self.setLayout(layout)
        self._dragged_height = 0
        self._middle.splitterMoved.connect(self._keep_height)
        drawer.changed.connect(self._size_drawer)

    def fit_setup(self) -> None:
        """Give the left-hand panel just the width that its present content asks for, and unfold it."""
        (action, setup), sizes = next(iter(self.panels.items())), self.across.sizes()
        self.across.setSizes([setup.minimumWidth(), sizes[0] + sizes[1] - setup.minimumWidth(), sizes[2]])
        action.setChecked(True)

    def set_bare(self, is_bare: bool) -> None:
        """Leave only the scene, or bring back what was round it."""
        self._is_bare = is_bare
        self._show_parts()

    def _show_parts(self) -> None:
        for action, panel in self.panels.items():
            panel.setVisible(action.isChecked() and not self._is_bare)
        self._drawer.setVisible(bool(self._drawer.tab) and not self._is_bare)

    def _fold_if_collapsed(self, action: QAction, *_: int) -> None:
        """A panel that is dragged shut is folded as by its command, so that it comes back at its usual width."""
        panel, sizes = self.panels[action], self.across.sizes()
        if panel.isVisible() and not sizes[index := self.across.indexOf(panel)]:
            sizes[index], sizes[1] = panel.minimumWidth(), sizes[1] - panel.minimumWidth()
            self.across.setSizes(sizes)
            action.setChecked(False)

    def _keep_height(self) -> None:
        if not self._drawer.enlarge.isChecked():
            self._dragged_height = self._drawer.height()

    def _size_drawer(self) -> None:
        room = self._middle.height()
        usual = self._dragged_height or min(round(_DRAWER_SHARE * room), widgets.ems(self, _TALLEST_DRAWER_EMS))
        height = room if self._drawer.enlarge.isChecked() else usual
        self._middle.setSizes([max(room - height, 1), height])

    def save_layout(self) -> None:
        self._preferences.setValue("layout/panels", self.across.saveState())
