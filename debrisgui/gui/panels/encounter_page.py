"""The Encounter page: the set-up, the 3D view over the tabs, and the verdict."""

from collections.abc import Mapping

from PySide6.QtCore import QByteArray, Qt
from PySide6.QtWidgets import QSplitter, QTabWidget, QWidget

from debrisgui.gui import widgets
from debrisgui.gui.main_window import MainWindow
from debrisgui.gui.widgets.icons import set_icon

_USUAL_HEIGHTS, _ENLARGED_HEIGHTS = [6300, 3700], [0, 10_000]


class EncounterPage(QWidget):
    """Only the layout, which is remembered from one start to the next."""

    def __init__(
        self,
        window: MainWindow,
        tour: QWidget,
        setup: QWidget,
        scene: QWidget,
        tabs: Mapping[str, QWidget],
        result: QWidget,
    ) -> None:
        super().__init__()
        self._preferences, self.tab_titles = window.preferences, list(tabs)
        self.tabs = QTabWidget(documentMode=True)
        self.tabs.tabBar().setAccessibleName("Tabs")
        for title, tab in tabs.items():
            self.tabs.addTab(tab, title)
        self.enlarge = widgets.tool_button(
            "arrow-expand-up", "Enlarge", "Give the plots more room, or less again.", lambda: None
        )
        self.enlarge.setCheckable(True)
        self.enlarge.toggled.connect(self._set_enlarged)
        self.tabs.setCornerWidget(self.enlarge)
        self.splitters: dict[str, QSplitter] = {}
        self._middle = self._split("middle", Qt.Orientation.Vertical, [scene, self.tabs], _USUAL_HEIGHTS, [2, 1])
        widths = [setup.minimumWidth(), window.width() // 2, max(result.minimumWidth(), window.width() * 23 // 100)]
        across = self._split("across", Qt.Orientation.Horizontal, [setup, self._middle, result], widths, [0, 1, 0])
        layout = widgets.column(tour, across, grows=across)
        layout.setSpacing(0)
        self.setLayout(layout)
        self._heights = _USUAL_HEIGHTS

    def _split(
        self, name: str, way: Qt.Orientation, parts: list[QWidget], sizes: list[int], stretches: list[int]
    ) -> QSplitter:
        splitter = self.splitters[name] = QSplitter(way, childrenCollapsible=False)
        for index, (part, stretch) in enumerate(zip(parts, stretches, strict=True)):
            splitter.addWidget(part)
            splitter.setStretchFactor(index, stretch)
        splitter.setSizes(sizes)
        if isinstance(state := self._preferences.value(f"layout/{name}"), QByteArray):
            splitter.restoreState(state)
        return splitter

    def _set_enlarged(self, is_enlarged: bool) -> None:
        set_icon(self.enlarge, "arrow-collapse-down" if is_enlarged else "arrow-expand-up")
        if is_enlarged:
            self._heights = self._middle.sizes()
        self._middle.setSizes(_ENLARGED_HEIGHTS if is_enlarged else self._heights)

    def show_tab(self, title: str, enlarged: bool | None = None) -> None:
        self.tabs.setCurrentIndex(self.tab_titles.index(title))
        if enlarged is not None:
            self.enlarge.setChecked(enlarged)

    def save_layout(self) -> None:
        self.enlarge.setChecked(False)
        for name, splitter in self.splitters.items():
            self._preferences.setValue(f"layout/{name}", splitter.saveState())
