from PySide6.QtCore import Qt

from debrisgui.formats.project.examples import EXAMPLES
from tests.gui.driver import LEFT


def click_row(app, row):
    table = app.controller.conjunctions.table
    app.qtbot.mouseClick(table.viewport(), LEFT, pos=table.visualRect(table.model().index(row, 1)).center())
    app.settle()


def cells(app, column, role=Qt.ItemDataRole.DisplayRole):
    model = app.controller.conjunctions.model
    return [model.index(row, column).data(role) for row in range(model.rowCount())]


def test_from_cdms_to_a_plan_on_the_latest(app):
    app.drop(*sorted(EXAMPLES.glob("*.cdm")))
    assert app.controller.tabs.currentWidget() is app.controller.conjunctions
    assert sorted("superseded" in notes for notes in cells(app, 7)) == [False, True, True]
    click_row(app, ["superseded" in notes for notes in cells(app, 7)].index(True))
    app.controller.show_tab("Assessment")
    app.settle()
    assert len(app.controller.assessment.evolution.chart.panels[0].series[0].x) == 3
    assert app.controller.assessment.dilution.picture is not None
    assert all(words in app.controller.assessment.facts.text() for words in ("Nonlinear Pc", "own Pc", "HBR comment"))
    assert app.plan().outcomes[0].before.conjunction.source.endswith("update-3.cdm")


def test_a_folder_fills_a_table_that_sorts_by_risk(app, reference):
    app.drop(reference / "cara")
    app.controller.conjunctions.table.sortByColumn(5, Qt.SortOrder.DescendingOrder)
    risks = [float(text) for text in cells(app, 5)]
    assert len(risks) == 27 and risks == sorted(risks, reverse=True)
    colours = cells(app, 5, Qt.ItemDataRole.BackgroundRole)
    assert colours[0] != colours[-1]
    click_row(app, 0)
    assert app.document.scenario.conjunctions[0].secondary.id == "13512"
    assert app.plan().status == "safe"
