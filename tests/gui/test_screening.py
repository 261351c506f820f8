import pytest
from PySide6.QtWidgets import QDialog, QDialogButtonBox

from debrisgui.analysis import Search
from debrisgui.common.times import parse_utc
from debrisgui.formats import read_files
from debrisgui.gui.actions.screening import ScreenDialog
from debrisgui.gui.dialogs.fetch_dialog import FetchDialog
from tests.support import codes, rows


def accept(app, kind):
    (dialog,) = (each for each in app.main_window.findChildren(kind) if each.isVisible())
    box = dialog.findChild(QDialogButtonBox)
    app.click(next(each for each in box.buttons() if box.buttonRole(each) == QDialogButtonBox.ButtonRole.AcceptRole))


def start_screening(app):
    app.press(app.controller.menus.screen)
    dialog = next(each for each in app.main_window.findChildren(ScreenDialog) if each.isVisible())
    app.type(dialog.filter, "sentinel 1a", enter=False)
    dialog.add()
    dialog.search.set_texts(["2023-09-05T00:00Z", "5", "5"])
    accept(app, ScreenDialog)


@pytest.mark.slow
def test_from_a_catalogue_to_a_rescreened_plan(app, reference, pick, tmp_path):
    app.drop(reference / "screening" / "catalog.3le")
    start_screening(app)
    app.press(app.controller.menus.stop)
    app.settle()
    assert "has not finished" in app.controller.events.warning.text()
    start_screening(app)
    app.settle()
    tab = app.controller.events
    expected = [
        row
        for row in rows(reference / "screening" / "expected.csv")
        if row["primary"] == "39634" and row["tca"] < "2023-09-10"
    ]
    assert len(app.cells("Level")) == len(expected)

    assert {app.scene.catalogue.ids[index] for index in app.scene.catalogue.threats} == {
        row["secondary"] for row in expected
    }

    app.controller.show_page("Events")
    for button, name in ((tab.save_table, "table.csv"), (tab.save_row, "row.cdm")):
        pick(tmp_path / name)
        app.click(button)
        app.settle()
    assert len(rows(tmp_path / "table.csv")) == len(expected)
    assert read_files([tmp_path / "row.cdm"]).conjunctions[0].primary.id == "39634"

    app.controller.menus.whole_catalogue.trigger()  # off, so that re-screening has something to find
    app.set("risk.epsilon", "0.002")
    app.set("uncertainty.error_model", "table")  # its plans for a whole week take seconds, and add no passes
    app.document.change_settings({"magnitude_error_percent": 0, "pointing_error_deg": 0})  # errors would add passes
    app.controller.setup.objects.search.set_texts(["", "3", "5"])
    app.plan()
    app.press(app.controller.menus.rescreen)
    app.settle()
    added = len(app.document.result.rescreening.outcomes)
    accept(app, QDialog)
    app.settle()
    assert len(app.document.current_result.outcomes) == 1 + added
    app.controller.show_page("Events")
    app.click(tab.plan_all)
    app.settle()
    assert len(app.document.current_result.outcomes) == len(app.cells("Level")) > added


def test_what_is_typed_in_the_screening_dialog_is_screened_or_refused(app, reference):
    app.drop(reference / "providers" / "tle_future_epoch.3le")
    app.press(app.controller.menus.screen)
    dialog = app.main_window.findChild(ScreenDialog)
    app.type(dialog.filter, "2014-016A")
    app.type(dialog.filter, "3")  # part of two labels, and no object's id
    assert dialog.chosen.count() == 1 and "'3'" in dialog.complaint.text()
    app.type(dialog.filter, "Hubble", enter=False)
    accept(app, ScreenDialog)
    assert dialog.isVisible() and "'Hubble'" in dialog.complaint.text()
    app.type(dialog.filter, "tansat", enter=False)
    accept(app, ScreenDialog)
    app.settle()
    assert {each.primary.id for each in app.document.table} == {"39634", "41898"}


def test_fetching(app, celestrak):
    assert not celestrak.requests
    app.press(app.controller.menus.fetch)
    app.type(app.main_window.findChild(FetchDialog).value, "25544", enter=False)
    accept(app, FetchDialog)
    app.settle()
    assert celestrak.requests == ["/gp.php?CATNR=25544&FORMAT=json"]
    assert "123456789" in app.document.library.by_id


def test_the_riskiest_row_is_chosen_and_a_plan_that_leaves_it_out_says_so(app, reference):
    app.drop(reference / "screening" / "catalog.3le")
    app.controller.screener.start(["39634"], Search(parse_utc("2023-09-05T00:00Z"), 3))
    app.settle()
    assert app.document.scenario.conjunctions[0].secondary.id == "37327"
    nearest = min(app.document.table, key=lambda each: each.miss_m)
    app.document.choose([nearest])
    app.controller.menus.whole_catalogue.trigger()  # off: that plan's burn removes the pass
    assert any("37327" in each for each in app.plan().cautions)
    assert "CAUTION" in app.verdict and "NOT COVERED" in app.verdict


def test_visiting_the_pickers_or_typing_a_debris_keeps_the_rest_of_a_screening(app, reference):
    app.drop(reference / "screening" / "catalog.3le")
    app.controller.screener.start(["39634"], Search(parse_utc("2023-09-05T00:00Z"), 3))
    app.settle()
    screened = {each.secondary.id for each in app.document.table}
    objects, state = app.controller.setup.objects, app.document.selection
    app.controller.show_page("Encounter")
    for line in (objects.satellite.line, objects.debris.line, app.editor("risk.epsilon")):
        app.click(line)  # into each box, and out again
        line.setFocus()
        app.settle()
    assert app.document.selection is state
    app.type(objects.debris.line, "41898")
    app.settle()
    app.controller.menus.whole_catalogue.trigger()  # off, so that the plan knows only the table
    result = app.plan()
    assert {each.conjunction.secondary.id for each in result.not_covered} == screened - {"41898"}
    assert any("37327" in each for each in result.cautions) and "not_screened" not in codes(result)


def test_a_fetched_satcat_joins_what_is_open_and_puts_its_plan_out_of_date(app, celestrak):
    along_m2 = app.plan().outcomes[0].before.conjunction.secondary.covariance_rtn_m[1][1]
    celestrak.answer = 200, "OBJECT_ID,NORAD_CAT_ID,OBJECT_TYPE,OPS_STATUS_CODE\n1993-036A,22675,PAY,-\n"
    app.press(app.controller.menus.fetch)
    app.main_window.findChild(FetchDialog).kind.setCurrentText("SATCAT")
    accept(app, FetchDialog)
    app.settle()
    assert app.document.current_result is None
    result = app.plan()
    assert "listed_as_dead" in codes(result)
    assert result.outcomes[0].before.conjunction.secondary.covariance_rtn_m[1][1] < along_m2
