import numpy as np
import pytest
from PySide6.QtCore import Qt

from debrisgui.analysis import Library, Search
from debrisgui.common import palette
from debrisgui.common.progress import as_work
from debrisgui.formats.project.examples import EXAMPLES
from debrisgui.gui.panels.events.event_table import NAME
from tests import made
from tests.support import rows

CONTROL = Qt.KeyboardModifier.ControlModifier


@pytest.fixture
def fleet(app, tmp_path):
    """Two satellites: one with an event at act, an updated one at act and a clear one; one with a late event."""
    other = made.message(5, at_h=60.0, radial_m=15.0)
    messages = [
        made.message(),
        made.message(3, at_h=2.0, radial_m=40.0, issued_h=-30.0),
        made.message(3, at_h=2.0, radial_m=20.0),
        made.message(6, at_h=3.0, radial_m=4000.0),
        other.but(primary=other.primary.but(id="4", name="OBJ-4")),
    ]
    app.drop(*made.written(tmp_path / "in", *messages))
    return app


def debris(app):
    return [name[-2] for name in app.cells(NAME)]


def test_from_cdms_to_a_plan_on_the_latest(app):
    app.drop(*sorted(EXAMPLES.glob("*.cdm")))
    assert app.controller.page == "Encounter" and app.cells("Notes")[0].startswith("3 CDMs")
    app.click_event("GGSE", x=25)
    assert ["superseded" in notes for notes in app.cells("Notes")] == [False, False, True, True]
    app.click_event("update-1")
    app.controller.show_tab("Assessment")
    app.settle()
    assert len(app.controller.assessment.evolution.chart.panels[0].series[0].x) == 3
    assert app.controller.assessment.dilution.chart is not None
    assert all(words in app.tab_text("Figures") for words in ("Nonlinear Pc", "own Pc", "HBR comment"))
    assert app.plan().outcomes[0].before.conjunction.source.endswith("update-3.cdm")


def test_a_folder_fills_a_table_in_which_only_act_is_red(app, reference):
    app.drop(reference / "cara")
    model, levels = app.controller.events.model, app.cells("Level")
    assert app.controller.page == "Events"
    assert sorted(levels) == ["act"] * 11 + ["watch"] * 16  # NASA's Pc is over 1e-4 in ten, and one shares its density
    assert [model.badge(line, "Level") for line in range(model.rowCount())].count(palette.ACT) == 11
    assert float(app.cells("Pc")[0]) == max(map(float, app.cells("Pc")))
    assert app.document.scenario.conjunctions[0].secondary.id == "13512"
    assert app.plan().status == "safe"
    app.set("levels.act_pc", "1e-3")
    assert app.cells("Level").count("act") == 3


def test_events_are_grouped_searched_filtered_and_sorted(fleet, pick, tmp_path):
    app, page = fleet, fleet.controller.events
    assert debris(app) == ["2", "3", "6", "5"] and app.cells("Pc")[1].endswith("▲")
    assert app.cells("TCA in") == ["24 h", "26 h", "27 h", "3.5 days"] and "latest CDM" in page.count.text()
    app.type(page.filters.search, "obj-4", enter=False)
    app.settle()
    assert debris(app) == ["5"] and "hide 3 events, 2 of them at act" in page.warning.text()
    pick(tmp_path / "shown.csv")
    app.click(page.save_table)
    app.settle()
    assert [row["secondary_id"] for row in rows(tmp_path / "shown.csv")] == ["5"]
    for field, choice, expected in (
        ("levels", "Clear", "6"),
        ("least_pc", "Pc ≥ 1e-4", "235"),
        ("least_bound", "Bound ≥ 0.5", "25"),
        ("within_s", "Within 2 days", "236"),
        ("plan", "Planned", ""),
    ):
        app.click(page.filters.reset_button)
        page.filters.choices[field].setCurrentText(choice)
        assert debris(app) == list(expected)
    app.click(page.filters.reset_button)
    page.table.sortByColumn(5, Qt.SortOrder.DescendingOrder)
    assert debris(app) == ["5", "6", "3", "2"]
    app.click_line(2, x=10)
    assert debris(app) == ["5"] and app.document.scenario.conjunctions[0].secondary.id == "2"


@pytest.mark.slow
def test_each_event_shows_its_own_plan_and_one_never_planned_is_not_out_of_date(fleet):
    app, page = fleet, fleet.controller.events
    first = app.plan()
    assert app.cells("Plan")[0].startswith("safe, 1 caution") and app.cells("Plan")[1:] == [""] * 3
    assert float(app.cells("Bound after")[0]) == pytest.approx(0.01, rel=0.01)
    app.click_event("(3)", modifier=CONTROL)
    assert app.verdict == "READY TO PLAN"
    app.click_event("(3)")
    app.plan()
    assert "only if executed alone" in page.warning.text()
    app.click_event("(2)")
    assert app.document.current_result is first

    app.click_line(0)  # the satellite, and so all its events
    whole = app.plan()
    assert len(whole.outcomes) == 3 and not page.warning.text()
    page.filters.choices["plan"].setCurrentText("Needs attention")
    assert debris(app) == ["5"]
    app.click_event("(5)")
    page.filters.reset()
    app.click_event("(6)")
    app.controller.show_page("Encounter")
    app.click(app.controller.result.wider_plan)
    assert app.document.current_result is whole
    app.set("spacecraft.mass_kg", "900")
    assert app.cells("Plan") == ["out of date"] * 3 + [""] and app.cells("Pc after") == [""] * 4


def test_a_plan_for_a_milder_rival_does_not_make_its_event_look_settled(app, tmp_path):
    app.drop(*made.written(tmp_path, made.message(), made.message(radial_m=-28.0, issued_h=-9.0, originator="OTHER")))
    app.click_event("OBJ-2", x=25)
    app.click_event("OTHER")
    assert app.plan().status == "safe" and app.cells("Plan")[0] == "only for a lower-risk CDM"


def test_a_plan_for_the_debris_is_not_shown_as_the_satellites(fleet):
    app, swap = fleet, fleet.controller.setup.objects.swap
    app.controller.show_page("Encounter")
    app.click(app.controller.setup.folds["Encounter"].header)
    app.click(swap)
    app.plan()
    app.click(swap)
    app.settle()
    assert app.cells("Plan")[0] == "for OBJ-2 (2)" and app.cells("Pc after")[0] == ""


def test_a_message_with_our_satellite_second_is_listed_and_planned_under_it(app, week, tmp_path):
    app.drop(*made.written(tmp_path, made.message(), made.message(3, at_h=2.0).swapped()), week["stranger.cdm"])
    app.click_event("(3)")
    assert sorted(debris(app)) == ["2", "3", "5"] and app.plan().satellite.id == "1"


def test_a_selected_event_that_a_filter_hides_is_not_planned_unseen(fleet):
    page = fleet.controller.events
    fleet.click_event("(6)")
    page.filters.choices["levels"].setCurrentText("Act")
    assert not page.plan_selected.isEnabled() and "hide a selected event" in page.warning.text()


def test_swapping_a_screened_pair_keeps_both_rows_and_their_plans_are_said_to_be_rivals(app, tmp_path):
    sets = made.SATELLITE_SET, made.crossing_set(2, 0.0, np.array([30.0, 0, 0]))
    app.controller.opening.open_library(as_work(lambda: Library(sets)))
    app.settle()
    app.controller.screener.start(["1", "2"], Search(made.hours(-1), 0.06))
    app.settle()
    first = app.plan()
    app.click(app.controller.setup.folds["Encounter"].header)
    app.click(app.controller.setup.objects.swap)
    assert len(app.document.table) == 2 and app.plan().satellite.id != first.satellite.id
    assert "only if executed alone" in app.controller.events.warning.text()


def test_needs_attention_keeps_an_event_that_a_known_burn_may_have_moved(app, week):
    app.drop(week["flown"])
    app.add_files(week["hit.cdm"])
    page = app.controller.events
    page.filters.choices["plan"].setCurrentText("Needs attention")
    app.settle()
    assert page.model.events.levels.tolist() == ["act", "clear"] and page.model.shown.all()
    assert "leave out executed and decided burns" in page.warning.text()


def test_a_pairs_approaches_share_one_row_that_opens(app, reference):
    app.drop(reference / "consistency" / "cerise.3le")
    pcs = [row.pc for row in app.document.events.assessments]
    assert max(pcs) < 1e-4 and app.cells("Level") == ["act"]
    assert float(app.cells("Pc")[0]) == pytest.approx(sum(pcs), rel=0.01)
    assert app.cells("Notes")[0].startswith(f"{len(pcs)} approaches")
    app.click_event("ARIANE", x=25)
    assert [name.strip() for name in app.cells(NAME)[1:]] == [f"Approach {n + 1}" for n in range(len(pcs))]
