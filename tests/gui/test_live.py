"""The window shows the method at work."""

import time

import numpy as np
import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QApplication

from debrisgui.common import executors, palette
from debrisgui.gui.model import live_run
from debrisgui.gui.panels import tour_bar
from debrisgui.report.published import FIGURES
from tests.gui.driver import LEFT, pixel_of


@pytest.fixture
def brisk(monkeypatch):
    for name, seconds in (("_SWEEP_S", 0.3), ("_MOST_SOLVING_S", 0.5), ("_STEP_S", 0.05), ("_MOST_WAIT_S", 60)):
        monkeypatch.setattr(live_run, name, seconds)


def test_a_watched_run_shows_the_uncertainty_the_search_and_the_drift(app, brisk):
    views, rounds = [], []
    app.document.subscribe(lambda: views.append(app.document.view), "view")
    app.document.subscribe(lambda: rounds.append(len(app.document.rounds)), "frame")
    app.press(app.controller.menus.watch)
    result = app.plan()
    assert [view for view, before in zip(views[1:], views, strict=False) if view != before] == [
        "uncertainty",
        "encounter",
        "drift",
        "encounter",
    ]
    assert max(rounds) == 1 and app.count_pixels(palette.SOLVER) == 0
    app.controller.playback.rewind.trigger()  # the search is still there to go back to
    app.settle()
    assert app.count_pixels(palette.SOLVER) > 200
    assert "Cheapest directions" in [each.label for each in app.controller.plane.view.chart.panels[0].series]
    app.controller.viewport.views.actions()[2].trigger()
    app.controller.playback.to_tca.trigger()
    app.settle()
    assert app.count_pixels(palette.WITH_BURNS) > 1000 and app.document.current_result is result


def test_switching_watch_off_in_mid_run_gives_the_answer(app, monkeypatch):
    monkeypatch.setattr(live_run, "_SWEEP_S", 1e4)
    app.press(app.controller.menus.watch)
    app.press(app.controller.menus.plan)
    app.wait(lambda: app.document.frame)
    app.press(app.controller.menus.watch)
    app.settle()
    assert app.verdict == "SAFE"


def test_the_chosen_propagator_is_drawn_and_a_switch_overlays_them_all(app):
    viewport = app.controller.viewport
    app.open_example("long-horizon")
    viewport.views.actions()[0].trigger()
    app.settle()
    app.wait(lambda: app.count_pixels(palette.PROPAGATORS["unscented"]) > 300)  # the display may be a moment behind
    assert app.count_pixels(palette.PROPAGATORS["cubature"]) < 300
    wide = np.ptp(np.flatnonzero((np.abs(app.pixels()[70:-30] - [154, 164, 178]).max(axis=-1) < 6).any(axis=1)))
    viewport.overlay_all.trigger()
    app.settle()
    assert all(app.count_pixels(colour) > 300 for colour in palette.PROPAGATORS.values()) and wide > 80
    scales = []
    viewport.plotter.frameSwapped.connect(lambda: scales.append(viewport.scene_view.uncertainty.matrix[1, 1]))
    viewport.true_scale.trigger()
    app.settle()
    matrix = viewport.scene_view.uncertainty.matrix
    assert matrix == pytest.approx(matrix[0, 0] * np.eye(3)) and len(set(scales)) > 2  # by way of other scales


def test_the_mouse_turns_the_view_on_show(app):
    plotter = app.controller.viewport.plotter
    app.plan()
    for view in ("uncertainty", "encounter", "drift", "earth"):
        app.document.set_view(view)
        app.settle()
        camera = app.controller.viewport.scene_view.view.renderer.GetActiveCamera()
        before = camera.GetDirectionOfProjection()
        app.qtbot.mousePress(plotter, LEFT, pos=QPoint(300, 200))
        app.qtbot.mouseMove(plotter, QPoint(400, 240))
        app.qtbot.mouseRelease(plotter, LEFT, pos=QPoint(400, 240))
        app.settle()
        assert np.dot(before, camera.GetDirectionOfProjection()) < 0.95


def test_a_speed_is_seconds_of_flight_to_a_second_and_the_clock_agrees_with_the_plots(app):
    playback, view = app.controller.playback, app.controller.plots.view
    app.plan()
    app.controller.show_tab("Plots")
    app.settle()
    close_up = view.plots[1]
    assert playback.readout.text() == f"T−0{-close_up.cursor.value():.2f} s" == "T−01.77 s"
    playback.speed.setCurrentText("60×")
    playback.rewind.trigger()
    from_s, begun = playback.time_s, time.monotonic()
    playback.play.trigger()
    playing_since = time.monotonic()
    app.qtbot.wait(300)
    least_s = time.monotonic() - playing_since
    playback._tick()
    assert 60 * least_s <= playback.time_s - from_s <= 60 * (time.monotonic() - begun)
    playback.play.trigger()


def test_the_plane_zooms_reads_out_and_is_linked_to_the_3d_view(app):
    app.plan()
    view = app.controller.plane.view
    miss = next(each for each in view.chart.panels[0].series if each.label == "With burns")
    place = pixel_of(view, miss.x[0], miss.y[0])
    app.qtbot.mouseMove(view.canvas.viewport(), place + QPoint(40, 0))
    app.qtbot.wait(30)
    app.qtbot.mouseMove(view.canvas.viewport(), place)
    app.wait(lambda: "With burns" in view.readout.text())
    assert float(view.readout.text().rpartition(" ")[2]) == pytest.approx(0.01, rel=0.05)
    assert np.linalg.norm(app.controller.viewport.scene_view.encounter.probe_rtn_m) == pytest.approx(17_200, rel=0.02)
    width = view.plots[0].box.viewRect().width()
    rest = Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier, Qt.ScrollPhase.NoScrollPhase, False
    wheel = QWheelEvent(QPointF(place), QPointF(view.canvas.mapToGlobal(place)), QPoint(), QPoint(0, 360), *rest)
    QApplication.sendEvent(view.canvas.viewport(), wheel)
    assert view.plots[0].box.viewRect().width() < 0.6 * width
    app.click(view.fit_button)
    assert view.plots[0].box.viewRect().width() == pytest.approx(width)


@pytest.mark.slow
def test_the_tour_tells_the_papers_story_and_ends_on_its_figures(app, brisk, monkeypatch):
    monkeypatch.setattr(tour_bar, "_SEEDS", 1)
    monkeypatch.setattr(executors, "cores", lambda: 1)  # with one seed, starting a pool costs more than it saves
    for kind, points in FIGURES.items():  # the two ends of each sweep
        monkeypatch.setitem(FIGURES, kind, {propagator: each[::2] for propagator, each in points.items()})
    tour, encounter = app.controller.tour, app.controller.viewport.scene_view.encounter
    app.press(app.controller.menus.tour)
    app.wait(app.controller.playback.play.isChecked)
    for _ in range(2):
        app.click(tour.next)
    app.settle()
    labels = " | ".join(label.text for label in encounter.overlay.labels)
    assert "Without burns: crosses the first keep-out zone\nmiss 41.0 m" in labels
    assert all(words in labels for words in ("True position", "Estimated position"))
    assert any("keep-out zone at the first step" in words for words, _ in encounter.overlay.legend)
    assert "miss of 41.0 m" in app.controller.result.top.text()
    app.click(tour.next)
    for kind in FIGURES:
        app.click(tour.next)
        app.settle()
        series = {each.label: each for each in app.controller.studies.view.chart.panels[0].series}
        assert (
            series["Paper: Linear"].x.tolist()
            == series["Linear"].x.tolist()
            == [each[0] for each in FIGURES[kind]["linear"]]
        )
        assert series["Linear"].y == pytest.approx(series["Paper: Linear"].y, rel=0.45)
    app.click(tour.next)
    assert tour.isHidden()
