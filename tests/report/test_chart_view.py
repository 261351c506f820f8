"""Charts in the window: their proportions, their colours, and saving or copying them."""

import numpy as np
import pytest
from PIL import Image, ImageColor
from PySide6.QtGui import QColor, QImage, QPalette
from PySide6.QtWidgets import QApplication, QFileDialog, QInputDialog

from debrisgui.common import palette
from debrisgui.gui.app_context import AppContext
from debrisgui.gui.main_window import MainWindow
from debrisgui.gui.render_scheduler import RenderScheduler
from debrisgui.gui.views.chart_view import ChartView
from debrisgui.gui.worker import Worker
from tests.report.test_charts import pink_proportions, zone_alone


@pytest.fixture
def context(qtbot):
    window = MainWindow()
    qtbot.addWidget(window)
    context = AppContext(window, RenderScheduler(window))
    yield context
    for worker in context.findChildren(Worker):
        worker.shut_down()


@pytest.fixture
def view(qtbot, context):
    view = ChartView(context, "Plane")
    qtbot.addWidget(view)
    view.resize(950, 280)
    view.show()
    return view


def pixels(qtbot, context, view):
    qtbot.wait(30)
    qtbot.waitUntil(lambda: context.renders.idle)
    image = view.canvas.grab().toImage().convertToFormat(QImage.Format.Format_RGBA8888)
    return np.array(image.constBits()).reshape(image.height(), image.width(), 4)


def choose(view, words):
    menu = view.menu()
    next(action for action in menu.actions() if action.text().startswith(words)).trigger()
    menu.close()


@pytest.mark.parametrize("name", ["paper", "two-threats"])
def test_a_plane_keeps_the_scale_that_it_says_and_stays_in_sight_as_it_is_resized(qtbot, context, view, name):
    chart, slenderness = zone_alone(name)
    view.show_chart(lambda: chart)
    for is_true_scale, size in [(False, (950, 280)), (False, (500, 700)), (True, (1300, 300)), (False, (950, 280))]:
        view.set_true_scale(is_true_scale)
        pixels(qtbot, context, view)
        view.resize(*size)
        drawn, said = pink_proportions(pixels(qtbot, context, view)), view.plots[0].scale_note.text
        assert (said == "True scale") == (is_true_scale or name == "paper")
        assert drawn == pytest.approx(slenderness / int(said.partition("×")[2] or 1), rel=0.04)
        zone, ((left, right), (bottom, top)) = chart.panels[0].series[0], view.plots[0].box.viewRange()
        assert 0.85 < max(np.ptp(zone.x) / (right - left), np.ptp(zone.y) / (top - bottom)) < 1


def test_a_chart_is_drawn_again_in_the_tints_of_a_new_palette(qtbot, context, view):
    chart, _ = zone_alone("paper")
    view.show_chart(lambda: chart)
    for is_dark in (True, False, True):
        colours = QPalette()
        colours.setColor(QPalette.ColorRole.Base, QColor(palette.tint(palette.PAPER, is_dark)))
        view.setPalette(colours)
        rgb = pixels(qtbot, context, view)[..., :3].astype(int)
        off = [np.abs(rgb - ImageColor.getrgb(palette.tint(palette.SAFE_SET, dark))).sum(-1).min() for dark in (0, 1)]
        assert np.argmin(off) == is_dark


def test_a_chart_is_saved_and_copied_at_any_size_on_dark_or_white(qtbot, context, view, tmp_path, monkeypatch):
    chart, _ = zone_alone("paper")
    view.show_chart(lambda: chart)
    pixels(qtbot, context, view)
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(tmp_path / "plane.png"), ""))
    monkeypatch.setattr(context, "alert", lambda *_: None)
    for typed in ("1001x703", "12x99999", "large"):  # the last two are refused
        monkeypatch.setattr(QInputDialog, "getItem", lambda *_, typed=typed: (typed, True))
        choose(view, "Picture size")
    choose(view, "Save")
    choose(view, "Picture on dark")
    choose(view, "Copy")
    qtbot.waitUntil(lambda: not context.exports.busy, timeout=120_000)
    with Image.open(tmp_path / "plane.png") as saved:
        assert saved.size == (1001, 703) and saved.getpixel((0, 0))[:3] == (255, 255, 255)
    copied = QApplication.clipboard().image()
    assert copied.size().toTuple() == (1001, 703) and copied.pixelColor(0, 0).lightness() < 20


def test_a_zoomed_chart_is_copied_as_it_is_seen(qtbot, context, view):
    chart, _ = zone_alone("paper")
    view.show_chart(lambda: chart)
    pixels(qtbot, context, view)
    box = view.plots[0].box
    box.scaleBy((0.05, 0.05))  # to well inside the keep-out zone
    box.sigRangeChangedManually.emit([True, True])
    view.copy()
    qtbot.waitUntil(lambda: not context.exports.busy, timeout=120_000)
    copied = QApplication.clipboard().image().convertToFormat(QImage.Format.Format_RGBA8888)
    rgb = np.array(copied.constBits()).reshape(copied.height(), copied.width(), 4)
    assert ((rgb[..., 0].astype(int) - rgb[..., 1]) > 18).any(axis=0).mean() > 0.8
