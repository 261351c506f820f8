"""Fills the main window with the panels, and wires them to the document."""

import ctypes
import gc
import sys
from collections.abc import Sequence
from datetime import UTC, datetime
from pathlib import Path

from PySide6.QtWidgets import QPlainTextEdit, QStackedWidget

from debrisgui.app.downloads import update_space_weather
from debrisgui.app.files import SUFFIX, Project
from debrisgui.app.inbox import is_export
from debrisgui.app.warm_up import warm_up
from debrisgui.common.errors import InputError
from debrisgui.common.progress import as_work
from debrisgui.gui import widgets
from debrisgui.gui.actions.calibrating import Calibrating
from debrisgui.gui.actions.details import Details
from debrisgui.gui.actions.exporting import Exporting
from debrisgui.gui.actions.inbox.commands import InboxCommands
from debrisgui.gui.actions.inventing import Inventing
from debrisgui.gui.actions.menus import Menus
from debrisgui.gui.actions.opening import Opening
from debrisgui.gui.actions.planner import Planner
from debrisgui.gui.actions.recovery import Recovery
from debrisgui.gui.actions.refresher import Refresher
from debrisgui.gui.actions.saving import Saving
from debrisgui.gui.actions.screening import Screener
from debrisgui.gui.actions.staging import Staging
from debrisgui.gui.app_context import AppContext
from debrisgui.gui.dialogs.ephemeris_dialog import EphemerisDialog, export_subject
from debrisgui.gui.dialogs.fetch_dialog import FetchDialog
from debrisgui.gui.dialogs.picture_dialog import PictureDialog
from debrisgui.gui.dialogs.replan_dialog import ReplanDialog
from debrisgui.gui.keyboard import Keyboard
from debrisgui.gui.main_window import MainWindow
from debrisgui.gui.panels.bottom_strip import BottomStrip
from debrisgui.gui.panels.drawer import Drawer
from debrisgui.gui.panels.encounter_page import EncounterPage
from debrisgui.gui.panels.events.events_page import EventsPage
from debrisgui.gui.panels.inbox.inbox_panel import InboxPanel
from debrisgui.gui.panels.job_status import JobStatus
from debrisgui.gui.panels.setup.setup_panel import SetupPanel
from debrisgui.gui.panels.tabs.assessment_tab import AssessmentTab
from debrisgui.gui.panels.tabs.coordination_tab import CoordinationTab
from debrisgui.gui.panels.tabs.errors_tab import ErrorsTab
from debrisgui.gui.panels.tabs.options_tab import OptionsTab
from debrisgui.gui.panels.tabs.plane_tab import PlaneTab
from debrisgui.gui.panels.tabs.plots_tab import PlotsTab
from debrisgui.gui.panels.tabs.runs_tab import RunsTab
from debrisgui.gui.panels.tabs.settings_tab import SettingsTab
from debrisgui.gui.panels.tabs.studies_tab import StudiesTab
from debrisgui.gui.panels.tabs.table_tabs import TableTab, burns_markup, catalogue_markup, figures_markup
from debrisgui.gui.panels.tabs.trade_tab import TradeTab
from debrisgui.gui.panels.tabs.verify_tab import VerifyTab
from debrisgui.gui.panels.top_bar import TopBar
from debrisgui.gui.panels.tour_bar import TourBar
from debrisgui.gui.panels.verdict.result_panel import ResultPanel
from debrisgui.gui.views.stage import Stage
from debrisgui.gui.worker import Worker
from debrisgui.scene.recorded import OPENING_EXAMPLE


def _release_memory() -> None:
    """glibc keeps what the worker threads have freed, which would look like a leak."""
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)


class MainWindowController:
    """Owns the panels and actions of one window, and starts its plans."""

    def __init__(self, main_window: MainWindow, stage: Stage) -> None:
        self.main_window, self.stage = main_window, stage
        self._settled = False
        self.context = context = AppContext(main_window, stage.renders)
        self.saving = Saving(context)
        self.opening = Opening(context, self.saving)
        self.inventing = Inventing(context, self.opening, self.saving)
        self.setup = SetupPanel(context, self.inventing)
        self.planner, self.exporting = Planner(context, self.setup.objects), Exporting(context)
        self.recovery = Recovery(context)

        plan = self.planner.plan
        self.inbox = InboxCommands(context, self.opening, plan, self.show_inbox)
        self.inbox_panel = InboxPanel(context, self.inbox)
        self.result, self.options = (
            ResultPanel(context, self.inbox),
            OptionsTab(context, self.planner.adopt, self._wait),
        )
        self.burns, self.figures = TableTab(context, burns_markup), TableTab(context, figures_markup)
        self.catalogue, self.settings = TableTab(context, catalogue_markup), SettingsTab(context)
        self.viewport, self.playback = stage.viewport, stage.playback
        self.staging = Staging(context, stage, self.setup.objects.pick)
        self.plane, self.plots, self.assessment = (
            PlaneTab(context, self.inventing),
            PlotsTab(context),
            AssessmentTab(context),
        )
        self.verification, self.trade = VerifyTab(context), TradeTab(context, plan, self.setup.objects.search.value)
        self.studies, self.runs = StudiesTab(context), RunsTab(context, self.planner.compare)
        self.coordination = CoordinationTab(context, plan)
        self.calibrating = Calibrating(context)
        self.errors = ErrorsTab(context, self.calibrating.menu)
        self.messages = QPlainTextEdit(readOnly=True, maximumBlockCount=5000)
        self.messages.setAccessibleName("Log")
        self.messages.setProperty("look", "index")
        self.events, self.tour = EventsPage(context, plan), TourBar(self)
        self.screener = Screener(context, self.setup.objects, plan)
        self._lay_out()
        self._connect()
        # Last, so that the views are up to date before these start competing with them.
        self._refresher, self._details = Refresher(context), Details(context)
        self.show_page("Encounter")

    def _lay_out(self) -> None:
        first = {
            "Runs": self.runs,
            "Options": self.options,
            "Plots": self.plots,
            "Encounter plane": self.plane,
            "Verify": self.verification,
            "Studies": self.studies,
        }
        rest = {
            "Coordination": self.coordination,
            "Trade space": self.trade,
            "Burns": self.burns,
            "Figures": self.figures,
            "Catalogue": self.catalogue,
            "Assessment": self.assessment,
            "TLE accuracy": self.errors,
            "Settings": self.settings,
            "Log": self.messages,
        }
        self.drawer = Drawer(first | rest, list(first))
        self.encounter_page = EncounterPage(
            self.main_window, self.tour, self.setup, self.stage, self.drawer, self.result
        )
        self._pages = {"Encounter": self.encounter_page, "Events": self.events, "Fleet": self.inbox_panel}
        self._stack = QStackedWidget()
        for page in self._pages.values():
            self._stack.addWidget(page)
        self.job_status = JobStatus(self.context.jobs, "work", self.context.say)
        self.export_status = JobStatus(self.context.exports, "export", self.context.say)
        self.menus = menus = Menus(self)
        self.setup.offer(menus.plan, menus.stop, menus.screen)
        self.events.offer(menus.screen)
        self.inbox_panel.offer(menus.inbox)
        self.viewport.offer(menus.picture, menus.full_screen)
        self.top_bar = TopBar(menus)
        jobs = self.job_status, self.export_status
        self.strip = BottomStrip(self.context, self.encounter_page, self.drawer.names, jobs)
        frame = widgets.column(self.top_bar, self._stack, self.strip, grows=self._stack)
        frame.setSpacing(0)
        self.main_window.setCentralWidget(central := widgets.holder(frame))
        central.show()  # at once, so that it can hold the focus
        central.setFocus()
        self._keyboard = Keyboard(self.main_window)

    def _connect(self) -> None:
        context, main_window = self.context, self.main_window
        context.jobs.changed.connect(self._release_when_idle)
        context.logged.connect(lambda text: self.messages.appendPlainText(f"{datetime.now(UTC):%H:%M:%S}  {text}"))
        context.tab_wanted.connect(self.show_tab)
        context.page_wanted.connect(self.show_page)
        context.document.subscribe(self._show_title, "file")
        for follower in (self.plane, self.plots.view):
            self.playback.time_changed.connect(follower.set_time)
        self.plots.time_picked.connect(self.playback.seek)
        self.plane.probed.connect(self.staging.show_probe)
        self.viewport.true_scale_changed.connect(self.plane.view.set_true_scale)
        self.verification.samples_changed.connect(self.staging.show_samples)
        self.studies.overlay_changed.connect(self.staging.show_comparison)
        self.setup.switched.connect(self.encounter_page.fit_setup)
        self.setup.epsilon_dragged.connect(self.planner.follow)
        self.stage.welcome.chosen.connect(self._follow_welcome)
        context.document.subscribe(self._end_greeting, "file", "replay")
        main_window.files_dropped.connect(self._take_dropped)
        main_window.text_dropped.connect(self.opening.open_text)
        main_window.may_close = self.saving.may_close
        main_window.closing.connect(self._shut_down)

    def begin(
        self, files: Sequence[str], example: str | None, inbox_path: Path | None = None, project: Project | None = None
    ) -> None:
        sys.excepthook = lambda kind, error, trace: self.context.report(error)
        self.context.document.subscribe(self._settle_memory, "replay")
        self.context.jobs.add("Starting", warm_up, lambda _: None)
        if inbox_path:
            self.inbox.use(inbox_path)
        if project:
            self.opening.start(lambda: as_work(lambda: self.context.document.read_project(project)))
            return
        if self.recovery.offer():
            self.stage.welcome.hide()
            return
        if files:
            self.opening.open_paths(files)
        elif example or not inbox_path:
            self.opening.open_example(example or OPENING_EXAMPLE)
        self._follow_welcome()

    @property
    def is_greeting(self) -> bool:
        """Whether the recorded run is on show, and nothing else has been opened or changed."""
        document = self.context.document
        return self.stage.has_greeted and document.generation <= 1 and not (document.generation and document.modified)

    def _follow_welcome(self) -> None:
        welcome = self.stage.welcome
        wanted, welcome.wanted = welcome.wanted, ""
        if wanted == "Examples":
            self.menus.examples.popup(welcome.buttons[wanted].mapToGlobal(welcome.buttons[wanted].rect().bottomLeft()))
        elif wanted:
            menus = self.menus
            {"Tour": menus.tour, "New encounter": menus.new, "Paste TLEs": menus.paste, "Open": menus.open}[
                wanted
            ].trigger()

    def _end_greeting(self) -> None:
        if self.stage.has_greeted and (self.context.document.live or not self.is_greeting):
            self.stage.end_greeting()

    def save_picture(self, is_movie: bool) -> None:
        self.show_page("Encounter")
        PictureDialog(self.context, self.stage, is_movie).open()

    def _settle_memory(self) -> None:
        """Once the libraries and kernels are loaded, spare them every later collection, which would stall."""
        if self.context.document.replay and not self._settled:
            self._settled = True
            gc.freeze()

    @property
    def is_in_inbox(self) -> bool:
        """Whether the inbox is on show, so that Plan and a dropped file are meant for it."""
        return self.page == "Fleet"

    def plan(self) -> None:
        if self.is_in_inbox:
            self.inbox_panel.open_selected(and_plan=True)
        else:
            self.planner.plan()

    def _take_dropped(self, paths: list[str]) -> None:
        is_for_inbox = self.is_in_inbox or any(is_export(Path(path)) for path in paths)
        if is_for_inbox and not any(path.endswith(SUFFIX) for path in paths):
            self.inbox.add_paths(paths)
        else:
            self.opening.open_paths(paths)

    def _wait(self) -> None:
        """The option to wait: see its forecast, and for an inbox's event, record it."""
        self._details.forecast()
        self.options.scroll_to_forecast()
        if self.context.document.event and self.context.document.current_forecast:
            self.inbox.deciding.on_plan("watch")

    def fetch(self) -> None:
        FetchDialog(self.context, self.opening).open()

    def update_space_weather(self) -> None:
        def take(news: str) -> None:
            self.context.document.notice_space_weather()
            self.context.say(news)

        self.context.jobs.add("Updating the space weather", lambda: as_work(update_space_weather), take)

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
        """Turn to "Encounter", which is the Scenario page, to "Events" or to "Fleet"."""
        if title != "Encounter":
            self.playback.play.setChecked(False)
            self.menus.full_screen.setChecked(False)
        if title != self.page:
            self.main_window.take_keys()  # or the page's first field would take the keys
        self._stack.setCurrentWidget(self._pages[title])
        self.menus.pages.actions()[self._stack.currentIndex()].setChecked(True)
        self.menus.enable()

    def show_inbox(self) -> None:
        self.show_page("Fleet")

    def show_tab(self, title: str, enlarged: bool | None = None) -> None:
        self.menus.full_screen.setChecked(False)
        self.show_page("Encounter")
        self.drawer.show_tab(title, enlarged)

    def set_full_screen(self, is_full: bool) -> None:
        """Leave only the scene, on the whole screen, or come back. `menus.full_screen` calls this."""
        if is_full:
            self.show_page("Encounter")
            self.main_window.take_keys()
        self.encounter_page.set_bare(is_full)
        for bar in (self.top_bar, self.strip):
            bar.setVisible(not is_full)
        self.main_window.set_full_screen(is_full)

    def _release_when_idle(self) -> None:
        if not self.context.jobs.busy:
            _release_memory()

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
