"""The window shows the method at work."""

import time

import numpy as np
import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QImage, QWheelEvent
from PySide6.QtWidgets import QApplication

from debrisgui.app.studies import typed_burn
from debrisgui.common import executors, palette
from debrisgui.domain import units
from debrisgui.gui.dialogs.picture_dialog import PictureDialog
from debrisgui.gui.model import live_run
from debrisgui.gui.panels.tabs import studies_tab
from debrisgui.gui.theme import is_dark
from debrisgui.gui.views.screens import OpenGLScreen
from debrisgui.report.published import figure
from debrisgui.scene.scene import AUTOMATIC
from tests.gui.driver import LEFT, Driver, pixel_of


def scroll(widget, place, steps):
    rest = Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier, Qt.ScrollPhase.NoScrollPhase, False
    wheel = QWheelEvent(QPointF(place), QPointF(widget.mapToGlobal(place)), QPoint(), QPoint(0, 120 * steps), *rest)
    QApplication.sendEvent(widget, wheel)


def timeline_pixels(app, colour):
    """Where the timeline has a colour."""
    image = app.controller.playback.timeline.grab().toImage().convertToFormat(QImage.Format.Format_RGBA8888)
    pixels = np.array(image.constBits()).reshape(image.height(), image.width(), 4)[..., :3]
    return np.abs(pixels - 255 * np.array(palette.rgb(palette.tint(colour, is_dark())))).max(axis=-1) < 40


def test_a_watched_run_shows_each_search_and_step_and_ends_on_the_pass(app, monkeypatch):
    monkeypatch.setattr("debrisgui.gui.actions.staging._FINALE_S", 0.5)
    monkeypatch.setattr(live_run, "_RUN_S", 2.0)
    app.open_example("closed-loop")
    seen, player = [], app.controller.stage.player
    player.changed.connect(lambda: app.scene.is_live and seen.append((app.scene.time_s, bool(app.scene.marks.search))))
    caveats = set()
    player.changed.connect(lambda: app.scene.is_live and caveats.add(app.scene.mission.caveat))
    app.controller.menus.watch.trigger()
    result = app.plan()
    times_s, was_searching = np.array(seen).T
    assert caveats == {"NOT YET CHECKED"}
    assert len(set(times_s)) > len(result.replay.steps) and was_searching.any() and np.ptp(times_s) > 4 * 3600
    app.wait(lambda: not player.is_playing)
    app.settle()
    assert app.scene.time_s == pytest.approx(result.replay.steps[-1].sightings[0].planned.time_s, abs=1e-4)
    assert "keep-out zone for ε = 0.01" in app.scene_text() and app.count_pixels(palette.SOLVER) == 0
    app.controller.playback.rewind.trigger()  # the search is still there to go back to
    app.settle()
    assert "candidates, best" in app.scene_text() and app.count_pixels(palette.SOLVER) > 20


def test_switching_watch_off_in_mid_run_gives_the_answer(app, monkeypatch):
    monkeypatch.setattr(live_run, "_FIRST_SIDES_S", 1e4)
    monkeypatch.setattr(live_run, "_MOST_PAUSES_S", 1e4)
    app.controller.menus.watch.trigger()
    app.press(app.controller.menus.plan)
    app.wait(lambda: app.document.frame)
    app.controller.menus.watch.trigger()
    app.settle()
    assert app.verdict == "SAFE" and not app.controller.stage.player.is_playing


def test_the_timeline_outlines_a_burn_until_it_is_applied_and_its_horizon_moves(app):
    app.open_example("closed-loop")
    playback, solid, bands = app.controller.playback, [], []
    for move in (playback.rewind, playback.to_tca):
        move.trigger()
        app.settle()
        is_thrust = timeline_pixels(app, palette.THRUST)
        solid.append((is_thrust[:-2, :-2] & is_thrust[2:, 2:] & is_thrust[1:-1, 1:-1] & is_thrust[2:, :-2]).sum())
        bands.append(timeline_pixels(app, palette.WITH_BURNS).sum())
        assert is_thrust.sum() > 30 and timeline_pixels(app, palette.DEBRIS).any()
    assert solid[0] < 10 and solid[1] > 100 and bands[0] > 20 and bands[1] == 0


def test_the_chosen_propagator_is_drawn_and_a_switch_overlays_them_all(app):
    viewport = app.controller.viewport
    app.open_example("long-horizon")
    viewport.views.actions()[1].trigger()
    app.controller.playback.to_tca.trigger()
    app.settle()
    app.wait(lambda: app.count_pixels(palette.PROPAGATORS["unscented"]) > 100)  # the display may be a moment behind
    assert "Cubature" not in app.scene_text() and "radial scale ×" in app.scene_text().lower()
    viewport.overlay_all.trigger()
    app.settle()
    assert all(name in app.scene_text() for name in ("Linear", "Unscented", "Monte Carlo", "Cubature"))
    viewport.true_scale.trigger()
    app.settle()
    assert "True scale" in app.scene_text()


def test_the_camera_yields_to_the_mouse_at_once_and_one_click_gives_it_back(app):
    viewport, plotter = app.controller.viewport, app.controller.viewport.picture
    app.plan()
    for view in ("uncertainty", "drift", "mission"):
        viewport.set_view(view)
        app.settle()
        before = viewport.scene_view.canvas.camera.axes
        assert viewport.free_button.isHidden()
        app.qtbot.mousePress(plotter, LEFT, pos=QPoint(300, 200))
        app.qtbot.mouseMove(plotter, QPoint(400, 240))
        app.qtbot.mouseRelease(plotter, LEFT, pos=QPoint(400, 240))
        app.settle()
        assert before[2] @ viewport.scene_view.canvas.camera.axes[2] < 0.9
        app.click(viewport.free_button)
        app.settle()
        assert app.scene.camera == AUTOMATIC and viewport.scene_view.canvas.camera.axes == pytest.approx(before)
    scroll(plotter, QPoint(300, 200), -24)  # from the pass, all the way out
    app.settle()
    assert "closest approach" in app.scene_text()


@pytest.mark.parametrize("is_held", [False, True])
def test_the_camera_frames_the_pass_again_after_a_change_of_settings(app, is_held):
    app.plan()
    widths = []
    for epsilon in ("0.01", "0.0002"):  # the zone grows seven times
        if is_held:
            scroll(app.controller.viewport.picture, QPoint(300, 200), 2)
        app.set("risk.epsilon", epsilon)
        app.plan()
        is_pink = (
            np.abs(app.pixels() - 255 * np.array(palette.rgb(palette.tint(palette.SAFE_SET, True)))).max(axis=-1) < 60
        )
        assert not (is_pink[:, 0].any() or is_pink[:, -1].any())
        widths.append(np.ptp(np.flatnonzero(is_pink.any(axis=0))))
    assert min(widths) > 300 and max(widths) < 900


def test_with_a_graphics_card_the_same_picture_is_shown_by_pyvistaqt(app, qtbot, monkeypatch):
    app.plan()
    expected, corner = app.pixels(), app.main_window.geometry()
    monkeypatch.setattr("debrisgui.gui.views.scene_window.draws_in_software", lambda: False)
    app.main_window.hide()
    other = Driver(qtbot)
    try:
        other.main_window.setGeometry(corner)
        other.open_example("iridium-cosmos")
        other.plan()
        picture = other.controller.viewport.picture
        assert isinstance(picture, OpenGLScreen)
        other.wait(lambda: (np.abs(other.pixels() - expected).max(axis=-1) < 25).mean() > 0.97)
        scroll(picture, QPoint(300, 200), -24)
        other.wait(lambda: "closest approach" in other.scene_text())
    finally:
        assert other.main_window.close()
        other.main_window.deleteLater()


def test_a_picture_says_when_its_plan_is_not_safe_or_is_gone(app):
    app.plan()
    assert "SAFE" not in app.scene_text() and "≤ ε" in app.scene_text()
    app.set("spacecraft.thrust_n", "0.0001")
    assert "with no burn" not in app.scene_text() and "inside the zone" in app.scene_text()
    app.plan()
    assert app.verdict == "INFEASIBLE" and app.verdict in app.scene_text() and "> ε" in app.scene_text()


def test_what_the_headline_names_is_in_sight_and_the_figures_say_what_they_leave_out(app):
    app.open_example("long-horizon")
    app.plan()
    assert "ANOTHER PASS" in app.verdict and "0.0436" in app.controller.result.top.text()
    app.open_example("closed-loop")
    app.controller.planner.adopt(app.document.current_options[0])
    app.settle()
    assert app.controller.result.figures.shown["Miss distance"] == "584 m → 122 m" and "122 m" in app.scene_text()
    assert "from before tracking" in app.panel_text()


def test_a_burn_that_only_a_further_check_fails_shows_that_figure_everywhere(app, reference):
    app.drop(next((reference / "cara").glob("000020580_conj_000002017_*.cdm")))
    app.document.change_settings({"magnitude_error_percent": 0, "pointing_error_deg": 0})  # the burn is sized for that
    app.controller.planner.plan(typed_burn(app.document.case, "2023-06-12T18:46:29.766Z", "0, 64.5, 0"))
    app.settle()
    result = app.document.current_result
    figure = units.probability(result.risk_after)
    assert result.outcomes[0].after.risk("moment") < 0.01 < result.risk_after
    assert f"{figure} > ε" in app.scene_text() and "NOT SAFE" in app.scene_text()
    assert app.controller.result.figures.shown["For any distribution, at most"].endswith(f"→ {figure}")
    assert "counts every check" in app.panel_text()


def test_a_speed_is_seconds_of_flight_to_a_second_and_the_clock_agrees_with_the_plots(app):
    playback, view = app.controller.playback, app.controller.plots.view
    app.plan()
    app.controller.show_tab("Plots")
    app.settle()
    assert f"T − {-view.plots[1].cursor.value():.2f} s" in app.scene_text() and view.plots[1].cursor.value() < -1
    app.menu(playback.speed_menu, "60×")
    playback.rewind.trigger()
    from_s, begun = playback.time_s, time.monotonic()
    playback.play.trigger()
    playing_since = time.monotonic()
    app.qtbot.wait(300)
    least_s = time.monotonic() - playing_since
    app.controller.stage.player.tick()
    assert 60 * least_s <= playback.time_s - from_s <= 60 * (time.monotonic() - begun)
    playback.play.trigger()


def test_the_plane_zooms_reads_out_and_is_linked_to_the_3d_view(app):
    app.plan()
    app.controller.show_tab("Encounter plane")
    app.settle()
    view, planned = app.controller.plane.view, app.document.replay.steps[-1].sightings[0].planned
    miss = next(each for each in view.chart.panels[0].series if each.label == "With burns")
    place = pixel_of(view, miss.x[0], miss.y[0])
    app.qtbot.mouseMove(view.canvas.viewport(), place + QPoint(40, 0))
    app.qtbot.wait(30)
    app.qtbot.mouseMove(view.canvas.viewport(), place)
    app.wait(lambda: "With burns" in view.readout.text())
    assert float(view.readout.text().rpartition(" ")[2]) == pytest.approx(0.01, rel=0.05)
    assert np.linalg.norm(app.scene.marks.probe_m) == pytest.approx(np.linalg.norm(planned.miss_rtn_m), rel=0.02)
    width = view.plots[0].box.viewRect().width()
    scroll(view.canvas.viewport(), place, 3)
    assert view.plots[0].box.viewRect().width() < 0.6 * width
    app.click(view.fit_button)
    assert view.plots[0].box.viewRect().width() == pytest.approx(width)


def test_what_is_seen_is_saved_or_copied_at_any_size_on_dark_or_white(app, pick, tmp_path):
    app.plan()
    app.controller.viewport.look("velocity")
    app.settle()
    on_screen = app.pixels()
    for background, button in (("Dark", "copy_button"), ("White", "save_button")):
        app.controller.menus.picture.trigger()
        (dialog,) = (each for each in app.main_window.findChildren(PictureDialog) if each.isVisible())
        dialog.size_px.setCurrentText("12 x 7")
        app.click(getattr(dialog, button))
        assert "from 200 to 8000" in dialog.complaint.text()
        dialog.size_px.setCurrentText(
            f"{on_screen.shape[1]} x {on_screen.shape[0]}" if background == "Dark" else "701x333"
        )
        dialog.background.setCurrentText(background)
        pick(tmp_path / "view.png")
        app.click(getattr(dialog, button))
        app.settle()
    image = QApplication.clipboard().image().convertToFormat(QImage.Format.Format_RGBA8888)
    copied = np.array(image.constBits()).reshape(image.height(), image.width(), 4)[..., :3]
    assert (np.abs(copied - on_screen).max(axis=-1) < 25).mean() > 0.93
    saved = QImage(str(tmp_path / "view.png"))
    assert saved.size().toTuple() == (701, 333) and saved.pixelColor(700, 0).lightness() == 255


@pytest.mark.slow
@pytest.mark.parametrize(("kind", "title"), [("epsilon", "Figure 4"), ("noise", "Figure 5")])
def test_one_click_reproduces_a_figure_of_the_paper(app, monkeypatch, kind, title):
    monkeypatch.setattr(studies_tab, "_QUICK_SEEDS", 1)
    monkeypatch.setattr(executors, "cores", lambda: 1)  # with one seed, starting a pool costs more than it saves
    app.menu(app.controller.menus.figures, title)
    series = {each.label: each for each in app.controller.studies.view.chart.panels[0].series}
    assert series["Paper: Linear"].x.tolist() == series["Linear"].x.tolist() == list(figure(kind, "linear"))
    assert series["Linear"].y == pytest.approx(series["Paper: Linear"].y, rel=0.45)
