import shutil
import subprocess
import sys

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QAbstractButton, QAbstractItemView, QAbstractSlider, QComboBox, QLineEdit, QScrollBar

from debrisgui.formats import Project, save_project
from debrisgui.formats.project.schema import FORMAT_VERSION
from debrisgui.formats.results_json import plan_json
from debrisgui.gui.dialogs.help import HelpWindow
from debrisgui.gui.theme import is_dark
from tests.gui.driver import Driver
from tests.support import IRIDIUM_TLE, ROOT, example

CONTROL = Qt.KeyboardModifier.ControlModifier


def test_undo_and_redo_bring_the_result_back(app):
    result = app.plan()
    app.set("spacecraft.mass_kg", "750")
    app.set("risk.model", "gaussian")
    assert (app.verdict, app.document.scenario.risk.limit) == ("OUT OF DATE", 1e-6)
    while app.document.can_undo:
        app.controller.menus.undo.trigger()
    assert app.document.current_result is result and app.editor("spacecraft.mass_kg").text() == "500"
    app.controller.menus.redo.trigger()
    assert app.document.scenario.spacecraft.mass_kg == 750


def test_a_project_reopens_whole_without_its_source_files(app, pick, tmp_path):
    shutil.copy(IRIDIUM_TLE, tmp_path / "source")
    app.drop(tmp_path / "source")
    app.plan()
    app.press(app.controller.menus.verify)
    app.settle()
    printed = plan_json(app.document.result)
    pick(tmp_path / "kept")
    app.press(app.controller.menus.save)
    assert not app.main_window.isWindowModified()
    (tmp_path / "source").unlink()
    app.open_example("paper")
    app.controller.menus.recent.aboutToShow.emit()
    app.menu(app.controller.menus.recent, "kept.debris")
    assert app.verdict == "SAFE" and plan_json(app.document.current_result) == printed
    assert list(app.document.library.by_id) == ["24946", "22675"] and not app.questions


def test_unsaved_changes_are_asked_about_and_a_failed_save_keeps_the_window(app, pick, tmp_path):
    app.set("risk.epsilon", "0.02")
    app.answers = ["Cancel"]
    app.open_example("paper")
    assert app.document.scenario.risk.limit == 0.02
    pick(tmp_path / "no such folder" / "p.debris")
    app.answers = ["Save"]
    assert not app.main_window.close()
    assert "cannot be written" in app.alert() and len(app.questions) == 2


@pytest.mark.parametrize(("version", "cause"), [(FORMAT_VERSION + 1, "newer"), ("]", "damaged")])
def test_a_newer_or_damaged_project_is_refused_and_left_alone(app, tmp_path, version, cause):
    save_project(Project(scenario=example("cdm")), tmp_path / "p")
    text = (tmp_path / "p").read_text("utf-8").replace(f'"version": {FORMAT_VERSION}', f'"version": {version}')
    (tmp_path / "p").write_text(text, "utf-8")
    state = app.document.selection
    app.drop(tmp_path / "p")
    assert cause in app.alert()
    assert app.document.selection is state and (tmp_path / "p").read_text("utf-8") == text


KILLED = """
import pathlib
from PySide6.QtWidgets import QApplication
from debrisgui.gui.main_window import MainWindow
from debrisgui.gui.controller import MainWindowController
from debrisgui.gui.views.stage import Stage
application = QApplication([])
window = MainWindow()
controller = MainWindowController(window, Stage(window))
controller.context.document.change_settings({"mass_kg": 1234})
controller.context.document.path = pathlib.Path("week 12.debris")
application.exec()
"""


@pytest.mark.slow
def test_after_a_kill_the_next_start_offers_the_unsaved_work(app, tmp_path):
    with subprocess.Popen([sys.executable, "-c", KILLED], cwd=ROOT) as other:
        try:
            app.wait(lambda: list((tmp_path / "home" / "unsaved").glob("[!.]*.debris")))
            assert not app.controller.recovery.offer() and not app.questions  # it is still running
        finally:
            other.kill()
    app.answers = ["Restore"]
    assert app.controller.recovery.offer()
    app.settle()
    assert app.document.scenario.spacecraft.mass_kg == 1234 and app.document.modified
    assert app.document.path.name == "week 12.debris" and "changes to week 12.debris" in app.questions[0]


def test_the_window_can_be_made_to_fit_a_small_screen_with_room_for_its_frame(app):
    app.plan()
    app.controller.tour.show()
    least = app.main_window.minimumSizeHint()
    assert least.width() <= 1366 - 40 and least.height() <= 768 - 80


def test_the_layout_is_remembered(app, qtbot):
    splitter = app.controller.encounter_page.across
    splitter.setSizes([330, 680, 356])
    width = splitter.sizes()[0]
    assert app.main_window.close()
    again = Driver(qtbot)
    qtbot.wait(200)
    again.settle()
    assert again.controller.encounter_page.across.sizes()[0] == pytest.approx(width, abs=5)
    assert again.main_window.close()
    again.main_window.deleteLater()


def test_every_control_has_a_name_and_can_be_reached_by_keyboard(app):
    for row in range(app.controller.settings.groups.count()):
        app.controller.settings.groups.setCurrentRow(row)
    kinds = (QAbstractButton, QAbstractSlider, QComboBox, QLineEdit, QAbstractItemView)
    controls = [each for kind in kinds for each in app.main_window.centralWidget().findChildren(kind)]
    own = [
        each
        for each in controls
        if not isinstance(each, QScrollBar)
        and each.window() is app.main_window
        and not isinstance(each.parent(), kinds)
        and not each.objectName().startswith("qt_")
    ]
    assert len(own) > 70
    assert [each for each in own if not each.accessibleName() or not each.focusPolicy() & Qt.FocusPolicy.TabFocus] == []


def test_planning_and_help_by_keyboard_alone(app):
    app.wait(app.main_window.isActiveWindow)
    app.qtbot.keyClick(app.main_window, Qt.Key.Key_F5)
    app.settle()
    before = app.pixels()
    app.qtbot.keyClick(app.main_window, Qt.Key.Key_6, CONTROL)
    app.settle()
    assert app.verdict == "SAFE" and (app.pixels() != before).any()
    app.qtbot.keyClick(app.main_window, Qt.Key.Key_F1)
    window = app.main_window.findChild(HelpWindow)
    assert all(words in window.text.toPlainText() for words in ("What ε means", "one peak", "safe set"))
    window.close()


def test_the_window_starts_dark_and_is_all_dark_or_all_light(app):
    controller = app.controller
    controller.show_tab("Encounter plane")
    parts = controller.plane.view, controller.setup, controller.result, controller.top_bar, controller.menus.all
    assert is_dark()
    for name in ("light", "dark"):
        controller.menus.set_theme(name)
        app.qtbot.wait(100)
        app.settle()
        lightness = [part.grab().toImage().pixelColor(4, 4).lightness() for part in parts]
        assert is_dark() == (name == "dark") and (max(lightness) < 60 if is_dark() else min(lightness) > 200)
        ink = controller.result.figures.other.palette().windowText().color().lightness()
        assert ink > 200 if is_dark() else ink < 60


def test_the_bare_window_needs_no_heavy_import():
    code = "import sys, debrisgui.cli, debrisgui.gui.launch, debrisgui.gui.main_window; print(*sys.modules)"
    modules = set(
        subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    )
    assert not modules & {"numpy", "numba", "vtkmodules", "matplotlib", "scipy"}


def test_the_users_spacecraft_outlasts_opening_other_files_and_an_examples_does_not(app):
    app.open_example("paper")
    app.drop(IRIDIUM_TLE)
    assert app.document.scenario.spacecraft.thrust_n == 20
    app.set("spacecraft.thrust_n", "0.5")
    app.drop(IRIDIUM_TLE.with_name("iras-update-1.cdm"))
    assert app.document.scenario.spacecraft.thrust_n == 0.5
