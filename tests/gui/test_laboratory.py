"""Making an encounter by hand, and comparing runs, in the real window."""

import numpy as np
import pytest
from pypdf import PdfReader
from PySide6.QtCore import QPoint, Qt

from debrisgui.analysis import InputError, finish, register_propagator
from debrisgui.common import palette
from debrisgui.formats.project.examples import EXAMPLES
from debrisgui.gui.actions.opening import PasteDialog
from debrisgui.gui.panels.setup.settings_form import SettingsForm
from tests.analysis.test_extending import scaled_linear
from tests.analysis.test_invention import GEO, IRAS, ISS, tle_file
from tests.gui.driver import LEFT, pixel_of
from tests.gui.looking import clipped


def fill(app, **texts):
    for key, text in texts.items():
        app.type(app.controller.setup.encounter.fields[key.replace("__", ".")], text)
        app.settle()


def choose(app, box, text):
    box.setCurrentText(text)
    box.textActivated.emit(text)
    app.settle()


@pytest.fixture
def form(app):
    app.press(app.controller.menus.new)
    app.settle()
    return app.controller.setup.encounter


def test_the_papers_scenario_is_rebuilt_by_hand_compared_and_exported(app, form, pick, tmp_path):
    assert form.isVisible() and clipped(form) == [] and "INVENTED" in app.verdict and "INVENTED" in app.scene_text()
    fill(app, Q="0.05", risk__epsilon="0.05", other__miss_m="41", acceleration="100 N")
    assert "Shorten the warning time" in app.panel_text() and form.fields["acceleration"].text() == "0.2"
    fill(app, satellite__radius_m="50", other__radius_m="50", maneuver__lead="10 s", acceleration="0.05 km/s^2")
    assert form.fields["uncertainty.noise_velocity_m2_s3"].text() == "500"
    assert app.plan().status == "safe" and app.document.case.spacecraft.thrust_n == 500 * 50
    runs = app.controller.runs
    app.controller.show_tab("Runs")
    app.click(runs.buttons["uncertainty.propagator"])
    app.settle()
    assert [run.is_ticked for run in app.document.runs] == [False, True, True, True, True]
    assert [run.change for run in app.document.runs[1:3]] == ["Propagator: Linear", "Propagator: Unscented"]
    assert "The propagators agree" in runs.agreement.text()
    assert all(f"Run {number}: {name}" in app.scene_text() for number, name in ((2, "Linear"), (4, "Monte Carlo")))
    pick(tmp_path / "figure.pdf")
    app.click(runs.save_figure)
    app.settle()
    text = PdfReader(tmp_path / "figure.pdf").pages[0].extract_text()
    assert "Run 3: Unscented" in text and "invented" in text and "Time from TCA (s)" in text


def test_a_refused_value_is_put_back_with_its_reason_under_it(app, form):
    before = app.document.scenario
    for key, text, cause in (("other.crossing_deg", "0", "never cross"), ("satellite.perigee_km", "low", "number")):
        field, was = form.fields[key], form.fields[key].text()
        fill(app, **{key: text})
        (complaint,) = {label for label in form.complaints.values() if label.isVisible()}
        assert complaint is form.complaints[field] and cause in complaint.text() and field.text() == was
    assert app.document.scenario == before


def test_the_miss_is_dragged_on_the_plane_and_one_undo_takes_it_back(app, form):
    view, before = app.controller.plane.view, app.document.scenario
    start, end = pixel_of(view, 0, -41), pixel_of(view, 600, 120)
    app.qtbot.mouseMove(view.canvas.viewport(), start)
    app.qtbot.mousePress(view.canvas.viewport(), LEFT, Qt.KeyboardModifier.NoModifier, start)
    for share in np.linspace(0.1, 1, 6):
        app.qtbot.wait(40)
        app.qtbot.mouseMove(view.canvas.viewport(), start + (end - start) * share)
    app.qtbot.mouseRelease(view.canvas.viewport(), LEFT, Qt.KeyboardModifier.NoModifier, end)
    app.settle()
    panel = view.chart.panels[0]
    ghost = next(series for series in panel.series if series.label == "Without burns")
    assert "km" in panel.x_label and (ghost.x[0], ghost.y[0]) == pytest.approx((0.6, 0.12), abs=0.01)
    assert [abs(float(text)) for text in form.fields["other.miss_m"].text().split(",")] == pytest.approx(
        [120, 600], abs=10
    )
    app.press(app.controller.menus.undo)
    assert app.document.scenario == before


def test_presets_a_tle_and_more_objects(app, form, tmp_path):
    choose(app, form.orbit, "GEO")
    assert form.fields["satellite.perigee_km"].text() == "35786" and not app.document.obstacle
    choose(app, form.orbit, "From a TLE…")
    dialog = app.main_window.findChild(PasteDialog)
    dialog.editor.setPlainText(IRAS)
    dialog.accept()
    app.click(form.add)
    app.settle()
    fill(app, other__miss_m="0, 90", other__after_s="3 h")
    assert [(row.primary.name, round(row.miss_m)) for row in app.document.case.targets] == [("IRAS", 41), ("IRAS", 90)]
    assert form.others.currentText() == "Debris 2" and len(app.plan().outcomes) == 2
    app.click(form.remove)
    app.settle()
    assert len(app.document.case.targets) == 1 and not form.remove.isEnabled()


def test_editing_real_data_makes_a_copy_that_keeps_the_runs_and_asks_before_losing_work(app):
    real, form = app.plan(), app.controller.setup.encounter
    app.press(app.controller.menus.edit_encounter)
    app.settle()
    app.answers = ["Cancel"]
    fill(app, other__miss_m="10, 10")
    assert app.document.current_result is real and "unsaved" in app.questions[-1]
    fill(app, other__miss_m="10, 10")
    assert app.document.case.is_invented and not app.document.library.objects and app.document.modified
    assert form.isVisible() and app.plan() and app.document.runs[0].result is real
    app.controller.show_tab("Runs")
    rows = map(app.controller.runs.table.topLevelItem, range(2))
    assert [row.text(1).startswith("Invented") for row in rows] == [False, True]
    app.open_example("cdm")
    assert not form.isVisible() and app.controller.setup.plan_button.isVisible()


def test_two_tles_that_do_not_meet_are_made_to(app, tmp_path):
    button = app.controller.setup.make_pass
    assert not button.isVisible()
    app.drop(tle_file(tmp_path, ISS, GEO)[0])
    app.click(button)
    app.settle()
    assert "cannot cross" in app.alert() and not app.document.case.is_invented
    app.drop(tle_file(tmp_path, ISS, IRAS)[0])
    app.click(button)
    app.settle()
    assert app.document.case.targets[0].miss_m == pytest.approx(41) and "lowered" in app.controller.context.status.text
    assert "(INVENTED)" in app.verdict


def test_runs_are_ticked_drawn_gone_back_to_and_removed(app):
    first, runs = app.plan(), app.controller.runs
    for _ in range(3):
        app.qtbot.keyClick(app.controller.setup.slider, Qt.Key.Key_Left)
        app.settle()
    assert len(app.document.runs) == 2  # the slider's plans share one row
    app.controller.show_tab("Runs")
    app.settle()
    row = runs.table.visualItemRect(runs.table.topLevelItem(0))
    app.qtbot.mouseClick(runs.table.viewport(), LEFT, pos=row.topLeft() + QPoint(12, row.height() // 2))
    app.settle()
    assert "Run 1" in app.scene_text() and app.count_pixels(palette.SERIES[0]) > 10
    for tab, view in (("Plots", app.controller.plots.view), ("Encounter plane", app.controller.plane.view)):
        app.controller.show_tab(tab)
        app.settle()
        assert "Run 1" in [series.label for series in view.chart.legend]
    app.controller.show_tab("Runs")
    runs.table.setCurrentItem(runs.table.topLevelItem(0))
    app.click(runs.go_back)
    assert app.document.current_result is first and app.editor("risk.epsilon").text() == "0.01"
    app.answers = ["Cancel", "Remove"]
    app.click(runs.remove)
    assert len(app.document.runs) == 2
    app.click(runs.remove)
    assert [run.number for run in app.document.runs] == [2] and app.document.current_result is first


def test_a_sweep_plans_for_each_value_and_a_bad_one_is_named(app):
    runs = app.controller.runs
    app.controller.show_tab("Runs")
    runs.setting.setCurrentText("Mass")
    app.type(runs.values, "100, heavy")
    assert "'heavy'" in app.alert() and not app.document.runs
    app.type(runs.values, "100, 0.5 t, 900")
    app.settle()
    assert [run.result.scenario.spacecraft.mass_kg for run in app.document.ticked_runs] == [100, 500, 900]
    assert app.document.current_result is app.document.runs[1].result


def test_a_registered_propagator_is_offered(app, registries):
    register_propagator("mine", scaled_linear(1.0))
    form = SettingsForm(app.controller.context, ["uncertainty.propagator"])
    form.setParent(app.main_window)
    assert form.editors["uncertainty.propagator"].findText("Mine") > 0
    app.controller.planner.compare("uncertainty.propagator", ())
    app.settle()
    assert app.document.runs[-1].result.propagator_used == "mine"


def test_an_encounter_stays_invented_while_none_of_it_is_chosen(app, form):
    plan, runs = app.plan(), app.controller.runs
    app.document.choose(())
    with pytest.raises(InputError, match="invented"):
        finish(app.document.open([EXAMPLES / "iras-update-3.cdm"], add=True))
    app.controller.show_tab("Runs")
    app.settle()
    runs.table.setCurrentItem(runs.table.topLevelItem(0))
    app.click(runs.go_back)
    assert app.document.current_result is plan
