from PySide6.QtCore import Qt

from debrisgui.formats.project.examples import EXAMPLES
from debrisgui.gui.panels.conjunction_model import COLUMNS
from tests.gui.driver import LEFT


def click_row(app, row):
    table = app.controller.conjunctions.table
    app.qtbot.mouseClick(table.viewport(), LEFT, pos=table.visualRect(table.model().index(row, 1)).center())
    app.settle()


def cells(app, name, role=Qt.ItemDataRole.DisplayRole):
    model, column = app.controller.conjunctions.model, COLUMNS.index(name)
    return [model.index(row, column).data(role) for row in range(model.rowCount())]


def test_from_cdms_to_a_plan_on_the_latest(app):
    app.drop(*sorted(EXAMPLES.glob("*.cdm")))
    assert app.controller.tabs.currentWidget() is app.controller.conjunctions
    assert sorted("superseded" in notes for notes in cells(app, "Notes")) == [False, True, True]
    click_row(app, ["superseded" in notes for notes in cells(app, "Notes")].index(True))
    app.controller.show_tab("Assessment")
    app.settle()
    assert len(app.controller.assessment.evolution.chart.panels[0].series[0].x) == 3
    assert app.controller.assessment.dilution.picture is not None
    assert all(words in app.controller.assessment.facts.text() for words in ("Nonlinear Pc", "own Pc", "HBR comment"))
    assert app.plan().outcomes[0].before.conjunction.source.endswith("update-3.cdm")


def test_a_folder_fills_a_table_that_is_ranked_and_coloured_by_level(app, reference):
    app.drop(reference / "cara")
    levels, colours = cells(app, "Level"), cells(app, "Level", Qt.ItemDataRole.BackgroundRole)
    assert levels == ["act"] * 10 + ["watch"] * 17  # NASA's Pc is over 1e-4 in ten
    assert len({colour.name() for colour in colours[:10]}) == 1 and colours[9] != colours[10]
    risks = [float(text) for text in cells(app, "Pc")]
    assert risks == sorted(risks, reverse=True)
    assert app.document.scenario.conjunctions[0].secondary.id == "13512"
    assert app.plan().status == "safe"
    app.set("levels.act_pc", "1e-3")
    assert cells(app, "Level").count("act") == 3
