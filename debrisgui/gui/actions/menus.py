"""The menus, the toolbar and their shortcuts."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QMenu, QToolButton

from debrisgui.formats.project.examples import example_names
from debrisgui.gui.actions.exporting import FILES
from debrisgui.gui.dialogs.help import ABOUT, HelpWindow
from debrisgui.gui.theme import THEMES, apply_theme
from debrisgui.gui.views.viewport import menu_button

if TYPE_CHECKING:
    from debrisgui.gui.controller import MainWindowController

_Key = QKeySequence.StandardKey


def _add(menu: QMenu, text: str, slot: Callable[[], object], key: _Key | str = "", tip: str = "") -> QAction:
    action = menu.addAction(text)
    action.triggered.connect(lambda: slot())
    action.setShortcut(QKeySequence(key))
    if tip:
        action.setToolTip(tip)
        action.setStatusTip(tip)
    return action


class Menus:
    """The window's menu bar and toolbar."""

    def __init__(self, controller: "MainWindowController") -> None:
        self._controller = controller
        main_window, document, opening = controller.main_window, controller.context.document, controller.opening
        bar = main_window.menuBar()

        file = bar.addMenu("&File")
        self.open = _add(file, "&Open…", opening.pick_files, _Key.Open, "Open TLE, OMM, CDM or project files.")
        _add(file, "Open &folder…", opening.pick_folder, "Ctrl+Shift+O")
        _add(
            file,
            "A&dd files…",
            partial(opening.pick_files, True),
            "Ctrl+D",
            "Add files to those already loaded.",
        )
        self.paste = _add(file, "&Paste…", opening.paste, "Ctrl+Shift+V", "Paste TLE lines or a CDM.")
        self.fetch = _add(file, "Fe&tch…", controller.fetch, "Ctrl+Shift+F", "Fetch element sets from CelesTrak.")
        self.recent = file.addMenu("Open &recent")
        self.recent.aboutToShow.connect(self._list_recent)
        self.examples = file.addMenu("E&xamples")
        for name in example_names():
            _add(self.examples, name, partial(opening.open_example, name))
        file.addSeparator()
        self.save = _add(
            file, "&Save", controller.saving.save, _Key.Save, "Save the scenario, its data and its results."
        )
        _add(file, "Save &as…", partial(controller.saving.save, True), "Ctrl+Shift+S")
        self.export = file.addMenu("&Export")
        for number, (text, kinds) in enumerate(FILES.items()):
            _add(self.export, text, partial(controller.exporting.one_file, kinds), "" if number else "Ctrl+E")
        _add(self.export, "All &plots…", partial(controller.exporting.folder, False))
        _add(self.export, "E&verything…", partial(controller.exporting.folder, True), "Ctrl+Shift+E")
        file.addSeparator()
        _add(file, "&Quit", main_window.close, "Ctrl+Q")

        edit = bar.addMenu("&Edit")
        self.undo = _add(edit, "&Undo", document.undo, _Key.Undo)
        self.redo = _add(edit, "&Redo", document.redo)
        self.redo.setShortcuts([QKeySequence("Ctrl+Shift+Z"), QKeySequence("Ctrl+Y")])

        run = bar.addMenu("&Run")
        self.plan = _add(
            run,
            "&Plan",
            controller.planner.plan,
            "F5",
            "Find the cheapest burns that keep the risk within ε (F5).",
        )
        self.stop = _add(run, "&Stop", controller.planner.stop, "Esc", "Cancel the work under way (Esc).")
        self.verify = _add(
            run, "&Verify", controller.verification.verify, "F6", "Fly the plan against five debris distributions (F6)."
        )
        self.replan = _add(run, "&Replan…", controller.replan, "Ctrl+R", "Solve again from the burns already flown.")
        self.screen = _add(
            run, "S&creen…", controller.screener.ask, "F4", "Find what comes close in the loaded catalogue (F4)."
        )
        self.rescreen = _add(
            run,
            "R&e-screen",
            controller.screener.rescreen,
            "F7",
            "Check the maneuvered flight against the catalogue (F7).",
        )
        self.plan.setIconText("▶ Plan")
        self.stop.setIconText("■ Stop")
        run.addSeparator()
        run.addActions([controller.playback.play, controller.playback.rewind, controller.playback.to_tca])

        view = bar.addMenu("&View")
        view.addActions(controller.viewport.layouts.actions())
        view.addMenu(controller.viewport.camera_menu)
        view.addMenu(controller.viewport.layer_menu)
        view.addSeparator()
        for index in range(controller.tabs.count()):
            _add(
                view,
                controller.tabs.tabText(index),
                partial(controller.show_tab, controller.tabs.tabText(index)),
                f"Alt+{index + 1}",
            )
        view.addSeparator()
        themes, group = view.addMenu("&Theme"), QActionGroup(main_window)
        for name in THEMES:
            action = group.addAction(_add(themes, name.capitalize(), partial(self._set_theme, name)))
            action.setCheckable(True)
            action.setChecked(name == main_window.preferences.value("theme", "system"))

        helping = bar.addMenu("&Help")
        self.help = _add(helping, "&Help", lambda: HelpWindow(main_window).show(), "F1")
        _add(helping, "&About", lambda: controller.context.ask(ABOUT, ["Close"]))

        self._make_toolbar()
        document.subscribe(self._enable, "scenario", "result", "file")
        controller.context.worker.busy_changed.connect(self._enable)
        self._enable()

    def _make_toolbar(self) -> None:
        self.toolbar = bar = self._controller.main_window.addToolBar("Main")
        bar.setMovable(False)
        bar.toggleViewAction().setVisible(False)
        bar.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextOnly)
        bar.addActions([self.open, self.paste, self.fetch])
        bar.addWidget(menu_button(self.examples, "Open a bundled example."))
        bar.addAction(self.save)
        bar.addSeparator()
        bar.addActions([self.screen, self.plan, self.stop, self.verify, self.rescreen])
        bar.addSeparator()
        self._export_button = menu_button(self.export, "Export the report, the plots or the data of the current plan.")
        bar.addWidget(self._export_button)
        for button in bar.findChildren(QToolButton):
            button.setAccessibleName(button.text().strip("▶■ ") or "More")
        plan = bar.widgetForAction(self.plan)
        plan.setStyleSheet(
            "QToolButton { font-weight: bold; padding: 3px 14px; border-radius: 3px; }"
            "QToolButton:enabled { background: #1764a6; color: white; }"
        )

    def _enable(self) -> None:
        document, busy = self._controller.context.document, self._controller.context.worker.busy
        self.plan.setEnabled(bool(document.scenario.conjunctions) and not busy)
        self.stop.setEnabled(busy)
        catalogue = len(document.state.library.by_id) > 1 and not busy
        self.screen.setEnabled(catalogue)
        self.rescreen.setEnabled(catalogue and document.current_result is not None)
        self.verify.setEnabled(document.current_result is not None and not busy)
        self.replan.setEnabled(bool(document.plans_to_carry_on) and not busy)
        self.undo.setEnabled(document.can_undo)
        self.redo.setEnabled(document.can_redo)
        for action in (self.export.menuAction(), *self.export.actions()):
            action.setEnabled(document.current_result is not None and not busy)
        self._export_button.setEnabled(self.export.menuAction().isEnabled())

    def _list_recent(self) -> None:
        self.recent.clear()
        for name in self._controller.saving.recent():
            _add(self.recent, name.replace("&", "&&"), partial(self._controller.opening.open_paths, [name]))
        if self.recent.isEmpty():
            self.recent.addAction("Nothing yet").setEnabled(False)

    def _set_theme(self, name: str) -> None:
        self._controller.main_window.preferences.setValue("theme", name)
        apply_theme(name)
