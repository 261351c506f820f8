"""Fills the main window with the panels, and wires them to the document."""

import ctypes
import gc
import sys
from collections.abc import Sequence
from datetime import UTC, datetime

from PySide6.QtCore import QByteArray, Qt
from PySide6.QtWidgets import QPlainTextEdit, QProgressBar, QSplitter, QTabWidget, QWidget

from debrisgui.gui import widgets
from debrisgui.gui.actions.exporting import Exporting
from debrisgui.gui.actions.menus import Menus
from debrisgui.gui.actions.opening import Opening
from debrisgui.gui.actions.planner import Planner
from debrisgui.gui.actions.recovery import Recovery
from debrisgui.gui.actions.refresher import Refresher
from debrisgui.gui.actions.saving import Saving
from debrisgui.gui.actions.screening import Screener
from debrisgui.gui.app_context import AppContext
from debrisgui.gui.dialogs.fetch_dialog import FetchDialog
from debrisgui.gui.dialogs.replan_dialog import ReplanDialog
from debrisgui.gui.main_window import MainWindow
from debrisgui.gui.panels.assessment_tab import AssessmentTab
from debrisgui.gui.panels.conjunctions_tab import ConjunctionsTab
from debrisgui.gui.panels.plots_tab import PlotsTab
from debrisgui.gui.panels.result_panel import ResultPanel
from debrisgui.gui.panels.setup_panel import SetupPanel
from debrisgui.gui.panels.studies_tab import StudiesTab
from debrisgui.gui.panels.trade_tab import TradeTab
from debrisgui.gui.panels.verify_tab import VerifyTab
from debrisgui.gui.views.playback_bar import PlaybackBar
from debrisgui.gui.views.viewport import Viewport
from debrisgui.gui.worker import Worker

FIRST_EXAMPLE = "iridium-cosmos"


def _release_memory() -> None:
    """glibc keeps what the worker threads have freed, which would look like a leak."""
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)


class MainWindowController:
    """Owns the panels and actions of one window, and starts its plans."""

    def __init__(self, main_window: MainWindow) -> None:
        self.main_window = main_window
        self._settled, self._doing = False, ""
        self.context = context = AppContext(main_window)
        self.saving = Saving(context)
        self.opening = Opening(context, self.saving)
        self.planner, self.exporting = Planner(context), Exporting(context)
        self.recovery = Recovery(context)
        self._refresher = Refresher(context)

        self.setup, self.viewport, self.playback, self.result = (
            SetupPanel(context),
            Viewport(context),
            PlaybackBar(context),
            ResultPanel(context),
        )
        self.plots, self.conjunctions = PlotsTab(context), ConjunctionsTab(context, self.planner.plan)
        self.screener = Screener(context, self.setup.objects, self.planner.plan)
        self.messages = QPlainTextEdit(readOnly=True, maximumBlockCount=5000)
        self.messages.setAccessibleName("Messages")
        self.tabs = QTabWidget()
        self.tabs.tabBar().setAccessibleName("Tabs")
        self.tabs.addTab(self.plots, "Plots")
        self.tabs.addTab(self.conjunctions, "Conjunctions")
        self.assessment = AssessmentTab(context)
        self.tabs.addTab(self.assessment, "Assessment")
        self.verification = VerifyTab(context)
        self.verification.samples_changed.connect(self.viewport.show_samples)
        self.tabs.addTab(self.verification, "Verify")
        self.trade, self.studies = TradeTab(context, self.planner.plan), StudiesTab(context)
        self.studies.overlay_changed.connect(self.viewport.show_comparison)
        self.tabs.addTab(self.trade, "Trade space")
        self.tabs.addTab(self.studies, "Studies")
        self.tabs.addTab(self.messages, "Messages")
        self._lay_out()
        self.menus = Menus(self)

        self.progress = QProgressBar(maximum=1000, textVisible=False)
        self.progress.setMaximumWidth(260)
        self.progress.setAccessibleName("Progress")
        main_window.statusBar().addPermanentWidget(self.progress)
        self.progress.hide()
        context.worker.busy_changed.connect(self._show_busy)
        context.worker.progressed.connect(self._show_progress)
        context.logged.connect(lambda text: self.messages.appendPlainText(f"{datetime.now(UTC):%H:%M:%S}  {text}"))
        context.tab_wanted.connect(self.show_tab)
        context.document.subscribe(self._show_title, "file")
        self.playback.time_changed.connect(self.viewport.set_time)
        self.playback.time_changed.connect(self.plots.view.set_time)
        self.setup.epsilon_dragged.connect(self.planner.follow)
        self.plots.time_picked.connect(self.playback.seek)
        main_window.files_dropped.connect(self.opening.open_paths)
        main_window.text_dropped.connect(self.opening.open_text)
        main_window.may_close = self.saving.may_discard
        main_window.closing.connect(self._shut_down)

    def _lay_out(self) -> None:
        self._splitters: dict[str, QSplitter] = {}

        def split(name: str, orientation: Qt.Orientation, parts: list[tuple[QWidget, int, int]]) -> QSplitter:
            splitter = self._splitters[name] = QSplitter(orientation, childrenCollapsible=False)
            for index, (widget, _, stretch) in enumerate(parts):
                splitter.addWidget(widget)
                splitter.setStretchFactor(index, stretch)
            splitter.setSizes([size for _, size, _ in parts])
            if isinstance(state := self.main_window.preferences.value(f"layout/{name}"), QByteArray):
                splitter.restoreState(state)
            return splitter

        across, down = Qt.Orientation.Horizontal, Qt.Orientation.Vertical
        width, height = self.main_window.width(), self.main_window.height()
        scene_view = widgets.holder(widgets.column(self.viewport, self.playback, grows=self.viewport))
        upper = split("upper", across, [(scene_view, width * 54 // 100, 1), (self.result, width * 22 // 100, 0)])
        right = split("right", down, [(upper, height * 62 // 100, 1), (self.tabs, height * 28 // 100, 1)])
        self.main_window.setCentralWidget(split("main", across, [(self.setup, 100, 0), (right, width, 1)]))

    def begin(self, files: Sequence[str], example: str | None) -> None:
        sys.excepthook = lambda kind, error, trace: self.context.report(error)
        self.context.document.subscribe(self._settle_memory, "replay")
        if self.recovery.offer():
            return
        if files:
            self.opening.open_paths(files)
        else:
            self.opening.open_example(example or FIRST_EXAMPLE)

    def _settle_memory(self) -> None:
        """Once the libraries and kernels are loaded, spare them every later collection, which would stall."""
        if self.context.document.replay and not self._settled:
            self._settled = True
            gc.freeze()

    def fetch(self) -> None:
        FetchDialog(self.context, self.opening).open()

    def replan(self) -> None:
        ReplanDialog(self.context, self.playback.time_s, self.planner.plan).open()

    def show_tab(self, title: str) -> None:
        self.tabs.setCurrentIndex([self.tabs.tabText(index) for index in range(self.tabs.count())].index(title))

    def _show_busy(self, busy: bool) -> None:
        self.progress.setVisible(busy)
        self.progress.setValue(0)
        if not busy:
            _release_memory()
        if not busy and self.main_window.statusBar().currentMessage() == self._doing:
            self.main_window.statusBar().clearMessage()

    def _show_progress(self, fraction: float, message: str) -> None:
        self.progress.setValue(round(fraction * self.progress.maximum()))
        self._doing = message
        self.main_window.statusBar().showMessage(message)

    def _show_title(self) -> None:
        document = self.context.document
        name = document.path.name if document.path else document.scenario.name or "Untitled"
        self.main_window.setWindowTitle(f"{name}[*] – debrisgui")
        self.main_window.setWindowModified(document.modified)

    def _shut_down(self) -> None:
        for name, splitter in self._splitters.items():
            self.main_window.preferences.setValue(f"layout/{name}", splitter.saveState())
        self.playback.play.setChecked(False)
        self.main_window.hide()
        for worker in self.main_window.findChildren(Worker):
            worker.shut_down()
        self.recovery.shut_down()
        self.viewport.shut_down()
