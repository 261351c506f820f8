import numpy as np
import pytest
from PySide6.QtCore import QPoint, QThread
from PySide6.QtWidgets import QApplication, QDialogButtonBox

from debrisgui.common import palette
from debrisgui.formats.project.examples import EXAMPLES
from debrisgui.gui.actions.opening import PasteDialog
from debrisgui.report import summary
from tests.cli.test_commands import DECAYING, LINES
from tests.gui.driver import LEFT


def test_from_a_dropped_file_to_a_report(app, pick, tmp_path):
    controller = app.controller
    app.drop(EXAMPLES / "iras-ggse4.tle")
    assert "68.7 m" in controller.setup.objects.summary.text()
    assert app.verdict == "READY TO PLAN"
    app.set("uncertainty.propagator", "unscented")
    app.set("controller.solver", "cem")
    app.set("risk.epsilon", "0.02")
    assert "> ε" in app.scene_text()

    result = app.plan()
    assert (app.verdict, result.scenario.uncertainty.propagator) == ("SAFE", "unscented")
    assert 0.019 < result.risk_after <= 0.02
    assert app.count_pixels(palette.WITH_BURNS) > 300 and "IRAS (13777) · misses by" in app.scene_text()
    assert app.count_pixels(palette.WITHOUT_BURNS) > 200
    assert len(np.unique(app.pixels()[-95:, 300:600].reshape(-1, 3), axis=0)) > 1000  # the Earth is textured

    playback, at_tca, picture = controller.playback, controller.playback.time_s, app.pixels()
    app.menu(playback.speed_menu, "3,600×")
    playback.play.trigger()
    app.wait(lambda: result.replay.start_s + 60 < playback.time_s < at_tca)
    playback.play.trigger()
    paused = playback.time_s
    app.qtbot.wait(60)
    assert playback.time_s == paused
    app.wait(lambda: (app.pixels() != picture).any())
    app.qtbot.mouseClick(playback.timeline, LEFT, pos=QPoint(playback.timeline.width() // 2, 15))
    assert playback.time_s != paused
    playback.to_tca.trigger()
    assert playback.time_s == at_tca

    pick(tmp_path / "report.html")
    app.menu(controller.menus.export, "Report")
    report = (tmp_path / "report.html").read_text("utf-8")
    assert summary.verdict(result).sentence in report and "image/png" in report
    assert summary.verdict(result).sentence in app.tab_text("Figures")
    pick(tmp_path)
    app.menu(controller.menus.export, "All plots")
    assert {path.stem for path in tmp_path.glob("*/*.png")} == {"distance", "thrust", "risk", "encounter-plane"}

    app.set("risk.epsilon", "0.5")
    assert app.verdict == "OUT OF DATE"
    offered = [each for each in controller.menus.export.actions() if each.isEnabled() and not each.isSeparator()]
    # None of these needs a plan. The ephemeris refuses one that is out of date, and a picture says that there is none.
    assert offered == [controller.menus.picture, controller.menus.movie, controller.menus.ephemeris]
    assert "NO PLAN YET" in app.scene_text()


def test_pasting_and_picking_from_several_objects(app):
    QApplication.clipboard().setText("\n".join(LINES) + "\n" + (EXAMPLES / "iras-ggse4.tle").read_text())
    app.controller.menus.paste.trigger()
    app.click(app.main_window.findChild(PasteDialog).findChild(QDialogButtonBox).buttons()[0])
    app.settle()
    assert app.verdict == "NOTHING TO PLAN YET"
    objects = app.controller.setup.objects
    app.type(objects.satellite.line, "cosmos")
    app.type(objects.debris.line, "24946")
    app.settle()
    assert app.document.scenario.conjunctions[0].primary.id == "22675"
    assert "584 m" in objects.summary.text()


def test_stop_and_then_a_second_run(app):
    app.open_example("paper")
    app.press(app.controller.menus.watch)
    app.press(app.controller.menus.plan)
    app.wait(app.running_threads)
    assert not app.controller.menus.plan.isEnabled()
    app.press(app.controller.menus.stop)
    app.settle()
    assert (app.document.result, app.document.live, app.verdict) == (None, None, "READY TO PLAN (INVENTED)")
    app.press(app.controller.menus.watch)
    assert app.plan().status == "safe"


def test_an_error_in_the_worker_is_shown_and_logged_and_the_window_lives(app, monkeypatch, tmp_path):
    threads = []

    def broken(*arguments, **options):
        threads.append(QThread.currentThread() is not QApplication.instance().thread())
        raise ZeroDivisionError("<b>on purpose</b>")
        yield

    with monkeypatch.context() as patch:
        patch.setattr("debrisgui.app.application.plan_together", broken)
        assert app.plan() is None
    assert threads == [True]
    assert "<b>on purpose</b>" in app.alert()
    assert "ZeroDivisionError" in (tmp_path / "home" / "errors.log").read_text()
    assert app.plan().status == "safe"


def test_closing_in_mid_run(app):
    app.open_example("paper")
    app.press(app.controller.menus.watch)
    app.press(app.controller.menus.plan)
    app.wait(lambda: app.document.frame)
    assert app.main_window.close()
    assert not app.running_threads()


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        ([*LINES[:5], LINES[5][:40]], "line 6"),
        (LINES[:3] * 2, "same object"),
        (["0 IRAS", *(EXAMPLES / "iras-ggse4.tle").read_text().splitlines()[1:3], *DECAYING], "decayed"),
    ],
)
def test_a_bad_file_leaves_the_open_scenario_untouched(app, tmp_path, lines, cause):
    state = app.document.selection
    (tmp_path / "bad.tle").write_text("\n".join(lines))
    app.drop(tmp_path / "bad.tle")
    assert cause in app.alert()
    assert app.document.selection is state


def test_bad_typing_leaves_the_open_scenario_untouched(app):
    state, objects = app.document.selection, app.controller.setup.objects
    for text, cause in (("99999", "No loaded object"), ("24946", "same object")):
        app.type(objects.debris.line, text)
        app.settle()
        assert cause in app.alert()
        assert objects.debris.currentText() == "COSMOS 2251 (22675)"
    # Plan must not go ahead on the old value while a refused one is still in the box.
    app.type(app.editor("risk.epsilon"), "1.5", enter=False)
    assert app.plan() is None
    assert "between 0 and 1" in app.controller.setup.forms[0].complaint.text()
    assert app.document.selection is state


def test_a_value_still_being_typed_is_used_by_plan(app):
    app.type(app.editor("risk.epsilon"), "0.95", enter=False)
    assert app.plan().status == "no_action"
