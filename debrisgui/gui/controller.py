"""Fills the main window with the panels, and wires them to the document."""

import ctypes
import gc
import sys
from collections.abc import Sequence
from datetime import UTC, datetime
from pathlib import Path

from PySide6.QtWidgets import QPlainTextEdit, QStackedWidget

from debrisgui.app.downloads import update_space_weather
from debrisgui.app.files import SUFFIX
from debrisgui.common.errors import InputError
from debrisgui.common.progress import as_work
from debrisgui.gui import widgets
from debrisgui.gui.actions.calibrating import Calibrating
from debrisgui.gui.actions.details import Details
from debrisgui.gui.actions.exporting import Exporting
from debrisgui.gui.actions.inbox.commands import InboxCommands
from debrisgui.gui.actions.menus import Menus
from debrisgui.gui.actions.opening import Opening
from debrisgui.gui.actions.planner import Planner
from debrisgui.gui.actions.recovery import Recovery
from debrisgui.gui.actions.refresher import Refresher
from debrisgui.gui.actions.saving import Saving
from debrisgui.gui.actions.screening import Screener
from debrisgui.gui.app_context import AppContext
from debrisgui.gui.dialogs.ephemeris_dialog import EphemerisDialog, export_subject
from debrisgui.gui.dialogs.fetch_dialog import FetchDialog
from debrisgui.gui.dialogs.replan_dialog import ReplanDialog
from debrisgui.gui.main_window import MainWindow
from debrisgui.gui.panels.encounter_page import EncounterPage
from debrisgui.gui.panels.events.events_page import EventsPage
from debrisgui.gui.panels.events.events_tabs import EventsTabs
from debrisgui.gui.panels.inbox.inbox_panel import InboxPanel
from debrisgui.gui.panels.job_status import JobStatus
from debrisgui.gui.panels.setup.setup_panel import SetupPanel
from debrisgui.gui.panels.tabs.assessment_tab import AssessmentTab
from debrisgui.gui.panels.tabs.errors_tab import ErrorsTab
from debrisgui.gui.panels.tabs.plane_tab import PlaneTab
from debrisgui.gui.panels.tabs.plots_tab import PlotsTab
from debrisgui.gui.panels.tabs.studies_tab import StudiesTab
from debrisgui.gui.panels.tabs.trade_tab import TradeTab
from debrisgui.gui.panels.tabs.verify_tab import VerifyTab
from debrisgui.gui.panels.tour_bar import TourBar
from debrisgui.gui.panels.verdict.result_panel import ResultPanel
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
        self.setup = SetupPanel(context)
        self.planner, self.exporting = Planner(context, self.setup.objects), Exporting(context)
        self.recovery = Recovery(context)

        plan = self.planner.plan
        self.inbox = InboxCommands(context, self.opening, plan, self.show_inbox)
        self.inbox_panel = InboxPanel(context, self.inbox)
        self.result = ResultPanel(context, self.planner.adopt, self._wait, self.inbox)
        self.viewport, self.playback = Viewport(context), PlaybackBar(context)
        self.plane, self.plots, self.assessment = PlaneTab(context), PlotsTab(context), AssessmentTab(context)
        self.verification, self.trade = VerifyTab(context), TradeTab(context, plan, self.setup.objects.search.value)
        self.studies = StudiesTab(context)
        self.calibrating = Calibrating(context)
        self.errors = ErrorsTab(context, self.calibrating.menu)
        self.messages = QPlainTextEdit(readOnly=True, maximumBlockCount=5000)
        self.messages.setAccessibleName("Log")
        self.events, self.tour = EventsPage(context, plan), TourBar(self)
        self.screener = Screener(context, self.setup.objects, plan)
        self._lay_out()
        self.menus = Menus(self)
        self._connect()
        # Last, so that the views are up to date before these start competing with them.
        self._refresher, self._details = Refresher(context), Details(context)
        self.show_page("Encounter")

    def _lay_out(self) -> None:
        tabs = {
            "Encounter plane": self.plane,
            "Plots": self.plots,
            "Assessment": self.assessment,
            "Verify": self.verification,
            "Trade space": self.trade,
            "Studies": self.studies,
            "TLE accuracy": self.errors,
            "Log": self.messages,
        }
        scene = widgets.column(self.viewport, self.playback, grows=self.viewport)
        scene.setSpacing(0)
        self.encounter_page = EncounterPage(
            self.main_window, self.tour, self.setup, widgets.holder(scene), tabs, self.result
        )
        self.event_tabs = EventsTabs(self.events, self.inbox_panel)
        self._pages = {"Events": self.event_tabs, "Encounter": self.encounter_page}
        self._stack = QStackedWidget()
        for page in self._pages.values():
            self._stack.addWidget(page)
        self.main_window.setCentralWidget(self._stack)
        self.job_status = JobStatus(self.context.jobs, "work", self.context.say)
        self.export_status = JobStatus(self.context.exports, "export", self.context.say)
        for status in (self.job_status, self.export_status):
            self.main_window.statusBar().addPermanentWidget(status)
            status.hide()

    def _connect(self) -> None:
        context, main_window = self.context, self.main_window
        context.jobs.changed.connect(self._show_busy)
        context.jobs.progressed.connect(self._show_progress)
        context.logged.connect(lambda text: self.messages.appendPlainText(f"{datetime.now(UTC):%H:%M:%S}  {text}"))
        context.tab_wanted.connect(self.show_tab)
        context.page_wanted.connect(self._show_wanted_page)
        context.document.subscribe(self._show_title, "file")
        for follower in (self.viewport, self.plane, self.plots.view):
            self.playback.time_changed.connect(follower.set_time)
        self.plots.time_picked.connect(self.playback.seek)
        self.plane.probed.connect(self.viewport.show_probe)
        self.viewport.true_scale_changed.connect(self.plane.view.set_true_scale)
        self.verification.samples_changed.connect(self.viewport.show_samples)
        self.studies.overlay_changed.connect(self.viewport.show_comparison)
        self.setup.epsilon_dragged.connect(self.planner.follow)
        main_window.files_dropped.connect(self._take_dropped)
        main_window.text_dropped.connect(self.opening.open_text)
        main_window.may_close = self.saving.may_close
        main_window.closing.connect(self._shut_down)

    def begin(self, files: Sequence[str], example: str | None, inbox_path: Path | None = None) -> None:
        sys.excepthook = lambda kind, error, trace: self.context.report(error)
        self.context.document.subscribe(self._settle_memory, "replay")
        if inbox_path:
            self.inbox.use(inbox_path)
        elif self.context.inbox_path.exists():
            self.event_tabs.offer_inbox()
        if self.recovery.offer():
            return
        if files:
            self.opening.open_paths(files)
        elif example or not inbox_path:
            self.opening.open_example(example or FIRST_EXAMPLE)

    def _settle_memory(self) -> None:
        """Once the libraries and kernels are loaded, spare them every later collection, which would stall."""
        if self.context.document.replay and not self._settled:
            self._settled = True
            gc.freeze()

    @property
    def is_in_inbox(self) -> bool:
        """Whether the inbox is on show, so that Plan and a dropped file are meant for it."""
        return self.page == "Events" and self.event_tabs.currentWidget() is self.inbox_panel

    def plan(self) -> None:
        if self.is_in_inbox:
            self.inbox_panel.open_selected(and_plan=True)
        else:
            self.planner.plan()

    def _take_dropped(self, paths: list[str]) -> None:
        if self.is_in_inbox and not any(path.endswith(SUFFIX) for path in paths):
            self.inbox.add_paths(paths)
        else:
            self.opening.open_paths(paths)

    def _wait(self) -> None:
        """The option to wait: see its forecast, and for an inbox's event, record it."""
        self._details.forecast()
        self.result.scrolling.ensureWidgetVisible(self.result.forecast)
        if self.context.document.event and self.context.document.current_forecast:
            self.inbox.deciding.on_plan("watch")

    def fetch(self) -> None:
        FetchDialog(self.context, self.opening).open()

    def update_space_weather(self) -> None:
        self.context.jobs.add("Updating the space weather", lambda: as_work(update_space_weather), self.context.say)

    def export_ephemeris(self) -> None:
        if not self.context.commit_typing():
            return
        try:
            subject = export_subject(self.context, self.setup.objects.satellite.currentText().strip())
        except InputError as error:
            self.context.report(error)
            return
        EphemerisDialog(self.context, *subject).open()

    def replan(self) -> None:
        ReplanDialog(self.context, self.playback.time_s, self.planner.plan).open()

    @property
    def page(self) -> str:
        return list(self._pages)[self._stack.currentIndex()]

    def show_page(self, title: str) -> None:
        self._stack.setCurrentWidget(self._pages[title])
        self.menus.pages.actions()[self._stack.currentIndex()].setChecked(True)
        self.menus.enable()
        if title == "Events":
            self.playback.play.setChecked(False)

    def _show_wanted_page(self, title: str) -> None:
        """Whoever asks for the events means those of the open files."""
        if title == "Events":
            self.event_tabs.show_files()
        self.show_page(title)

    def show_inbox(self) -> None:
        self.event_tabs.show_inbox()
        self.show_page("Events")

    def show_tab(self, title: str, enlarged: bool | None = None) -> None:
        self.show_page("Encounter")
        self.encounter_page.show_tab(title, enlarged)

    def _show_busy(self) -> None:
        if not self.context.jobs.busy:
            _release_memory()
            if self.main_window.statusBar().currentMessage() == self._doing:
                self.main_window.statusBar().clearMessage()

    def _show_progress(self, fraction: float, message: str) -> None:
        if message != self._doing:
            self._doing = message
            self.main_window.statusBar().showMessage(message)

    def _show_title(self) -> None:
        document = self.context.document
        name = document.path.name if document.path else document.scenario.name or "Untitled"
        self.main_window.setWindowTitle(f"{name}[*] – debrisgui")
        self.main_window.setWindowModified(document.modified)

    def _shut_down(self) -> None:
        self.encounter_page.save_layout()
        self.playback.play.setChecked(False)
        self.main_window.hide()
        self.context.renders.shut_down()
        for worker in self.main_window.findChildren(Worker):
            worker.shut_down()
        self.inbox.shut_down()
        self.recovery.shut_down()
        self.viewport.shut_down()
