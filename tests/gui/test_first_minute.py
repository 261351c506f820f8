"""The recorded run, the welcome and the tour."""

import subprocess
import sys
import threading

import pytest
from PySide6.QtWidgets import QApplication, QDialogButtonBox

from debrisgui.common.progress import Progress
from debrisgui.gui.actions.opening import PasteDialog
from debrisgui.gui.panels.tour_bar import STOPS
from tests.gui.driver import Driver
from tests.support import IRIDIUM_TLE


@pytest.fixture
def starting(qtbot, monkeypatch):
    """A window that has just opened, and whose kernels go on compiling until `compiled` is set."""
    compiled = threading.Event()

    def warm_up():
        while not compiled.wait(0.02):
            yield Progress(0.25, "Compiling the numerical kernels, once: 11 of 44")

    monkeypatch.setattr("debrisgui.gui.controller.warm_up", warm_up)
    monkeypatch.setattr(sys, "excepthook", sys.excepthook)
    app = Driver(qtbot)
    app.controller.stage.greet()
    app.controller.begin([], None)
    app.compiled = compiled
    yield app
    compiled.set()
    app.answers = ["Discard"]
    assert app.main_window.close()
    app.main_window.deleteLater()


def test_the_recorded_run_is_drawn_with_no_kernel_and_no_heavy_library():
    code = (
        "import sys; from PySide6.QtWidgets import *; application = QApplication([]);"
        "from debrisgui.gui.views.stage import Stage; stage = Stage(None); stage.greet(); stage.show();"
        "window = stage.viewport.window_3d\n"
        "for step in range(11): stage.player.seek(step / 10); window._draw_frame()\n"
        "print(*sys.modules, *window.scene_view.words, flush=True); import os; os._exit(0)"
    )
    said = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert "keep-out zone" in said and not set(said.split()) & {"numba", "scipy", "pyqtgraph", "sgp4"}


def test_the_recorded_run_plays_on_while_the_kernels_compile_and_its_verdict_follows(starting):
    app, player = starting, starting.controller.stage.player
    app.wait(lambda: app.scene.position > 0.01)
    assert app.verdict == "LOADING…" and app.controller.stage.welcome.isVisible()
    app.compiled.set()
    app.wait(lambda: app.verdict == "SAFE" and app.controller.staging._staged)
    assert player.is_playing and app.scene.position > 0.01 and app.controller.stage.welcome.isVisible()
    app.drop(IRIDIUM_TLE)
    assert not player.is_playing and app.controller.stage.welcome.isHidden() and "> ε" in app.scene_text()


def test_the_tour_waits_for_nothing_names_the_mpc_and_loads_tles(starting):
    app, tour, stretches = starting, starting.controller.tour, []
    app.click(app.controller.stage.welcome.buttons["Tour"])
    for _ in STOPS[1:]:
        assert app.controller.stage.player.is_playing and app.controller.context.jobs.busy
        stretches.append(app.scene.position)
        app.click(tour.next)
    assert len(set(stretches)) == len(stretches)
    words = " ".join(f"{stop.title} {stop.text}" for stop in STOPS)
    assert "model predictive controller (MPC)" in words and len(words.split()) < 2 * 150  # two minutes of reading
    app.click(tour.sample)
    dialog = app.main_window.findChild(PasteDialog)
    app.click(dialog.findChild(QDialogButtonBox).button(QDialogButtonBox.StandardButton.Open))
    app.compiled.set()
    app.wait(lambda: app.verdict == "READY TO PLAN")
    app.settle()
    assert tour.isHidden() and "IRAS" in app.scene_text()


def test_the_tour_never_plays_its_run_beside_another_verdict(app):
    app.plan()
    app.answers = ["Cancel"]
    app.controller.menus.tour.trigger()
    app.settle()
    assert app.controller.tour.isHidden() and len(app.scene.mission.approaches[0].predictions) == 1
    app.controller.menus.tour.trigger()
    app.wait(app.controller.tour.isVisible)
    assert "avoids" in app.document.scenario.name and app.controller.stage.player.is_playing
    app.set("risk.epsilon", "0.001")
    assert app.controller.tour.isHidden()


def test_a_button_of_the_welcome_is_remembered_until_the_window_has_loaded(starting):
    welcome = starting.controller.stage.welcome
    welcome.blockSignals(True)
    starting.click(welcome.buttons["Paste TLEs"])
    assert starting.main_window.findChild(PasteDialog) is None
    starting.controller.begin([], None)
    assert QApplication.activeModalWidget() is starting.main_window.findChild(PasteDialog)
    QApplication.activeModalWidget().reject()
