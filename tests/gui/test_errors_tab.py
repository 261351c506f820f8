from dataclasses import replace

from debrisgui.gui.dialogs.calibration_dialog import CalibrationDialog
from tests import made
from tests.histories import history

OTHER = replace(made.crossing_set(2, 0.0, [40.0, 0, 0]), name="OBJ-2 DEB")


def labels(app):
    return {series.label for panel in app.controller.errors.view.chart.panels for series in panel.series}


def test_one_objects_history_opens_on_its_errors_and_maneuvers(app, tmp_path):
    sets = history(burn_days_before=6.5)
    app.drop(made.omm_file(tmp_path / "sets", *sets, sets[3]))
    app.settle()
    assert app.controller.errors.isVisible() and "20 earlier sets" in app.controller.errors.source.text()
    assert {"Model, 1σ to 3σ", "Measured", "Over a maneuver", "Maneuver"} <= labels(app)


def test_adding_a_history_outdates_the_plan(app, tmp_path):
    app.drop(made.omm_file(tmp_path / "pair", made.SATELLITE_SET, OTHER))
    first = app.plan()
    app.controller.show_tab("TLE accuracy")
    app.add_files(made.omm_file(tmp_path / "earlier", *history(OTHER, scatter_m=30)[:-1]))
    assert not app.document.still_holds(first) and "SAFE" not in app.verdict
    app.controller.show_tab("TLE accuracy")
    app.settle()
    assert "debris and 20 earlier sets" in app.controller.errors.source.text() and "20 earlier sets" in app.panel_text()
    app.set("uncertainty.assumed_growth_m_per_day", "300")
    assert "a fixed" in app.controller.errors.source.text()
    app.set("uncertainty.error_model", "fitted")
    assert app.document.scenario.uncertainty == first.scenario.uncertainty


def test_a_refit_changes_nothing_until_it_is_used(app, tmp_path):
    debris = (replace(OTHER, id=str(100 + number)) for number in range(24))
    app.drop(made.omm_file(tmp_path / "sets", *(each for last in debris for each in history(last, seed=int(last.id)))))
    shipped = app.document.scenario.uncertainty.calibration
    app.menu(app.controller.calibrating.menu, "Refit")
    dialog = app.main_window.findChild(CalibrationDialog)
    assert "24 objects" in dialog.text.toPlainText() and app.document.scenario.uncertainty.calibration == shipped
    app.click(next(each for each in dialog.buttons.buttons() if each.text().startswith("Use")))
    assert "24 objects" in app.document.scenario.uncertainty.calibration.name
    app.menu(app.controller.calibrating.menu, "shipped")
    assert app.document.scenario.uncertainty.calibration == shipped
