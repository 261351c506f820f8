from dataclasses import replace
from datetime import timedelta

import pytest
from PySide6.QtCore import Qt

from debrisgui.analysis import Library, Search
from debrisgui.common.times import parse_utc
from debrisgui.formats import Project, load_project, save_project
from debrisgui.formats.ccsds.writing import cdm_text
from tests import made
from tests.support import codes
from tests.weeks import START, neighbours, written

WEEK = ["2023-09-05T00:00Z", "7", "5"]


@pytest.fixture
def open_week(app, reference, tmp_path):
    def pick(satellite_id, *other_ids):
        sets = dict.fromkeys(each for one in (satellite_id, *other_ids) for each in neighbours(one).element_sets)
        app.drop(written(Library(tuple(sets)), tmp_path / "catalogue.3le"))
        app.controller.setup.objects.search.set_texts(WEEK)
        app.controller.show_page("Encounter")
        app.type(app.controller.setup.objects.satellite.line, satellite_id)
        app.settle()

    return pick


def test_open_pick_and_plan_fixes_what_is_at_act_and_harms_nothing_else(app, open_week, tmp_path):
    open_week("32062")
    result = app.plan()
    assert [each.before.level for each in result.outcomes] == ["act"] and app.verdict.startswith("SAFE")
    assert result.catalogue.others_pc_after <= result.catalogue.others_pc_before + 1e-5
    assert all(
        words in app.tab_text(tab)
        for tab, words in (
            ("Burns", "Margin:"),
            ("Burns", "Drift:"),
            ("Catalogue", "the burns remove"),
        )
    )

    assert "Heavy tails" in app.tab_text("Options") and "not checked" not in app.tab_text("Options")

    app.controller.viewport.views.actions()[3].trigger()
    app.settle()
    assert len(app.scene.catalogue.removed_m) and app.scene.catalogue.created
    assert "that the burns remove" in app.scene_text() and "that they create" in app.scene_text()

    save_project(Project(**dict(app.document.project())), tmp_path / "week.debris")
    assert load_project(tmp_path / "week.debris").result.catalogue == result.catalogue

    app.controller.menus.whole_catalogue.trigger()
    app.set("risk.epsilon", "0.02")
    assert "catalogue_unchecked" in codes(app.plan(), "caution") and "CATALOGUE NOT CHECKED" in app.verdict


def test_a_week_with_nothing_at_act_needs_no_action_until_a_level_says_otherwise(app, open_week):
    open_week("39634")
    assert app.plan() is None and app.verdict.startswith("NO ACTION NEEDED") and len(app.cells("Level")) == 11
    assert "get better data" in app.controller.result.recommendation.text()  # one of them is diluted
    app.document.change_settings({"act_pc": 2e-5})
    app.settle()
    assert "NO ACTION" not in app.verdict
    assert "37796" in {each.before.conjunction.secondary.id for each in app.plan().outcomes}


@pytest.mark.parametrize(("clears_debris", "presses_enter"), [(False, True), (True, True), (False, False)])
@pytest.mark.slow
def test_another_satellite_gets_its_own_week(app, open_week, clears_debris, presses_enter):
    objects = app.controller.setup.objects
    open_week("32062", "51658")
    app.plan()
    if clears_debris:
        objects.debris.line.setFocus()
        objects.debris.line.selectAll()
        app.qtbot.keyClick(objects.debris.line, Qt.Key.Key_Delete)
    app.type(objects.satellite.line, "51658", enter=presses_enter)
    app.settle()
    assert not presses_enter or (app.verdict == "READY TO PLAN" and "(51658), and avoids" in app.panel_text())
    result = app.plan()
    assert result.satellite.id == "51658" and [each.before.level for each in result.outcomes] == ["act"]
    app.click_event("38793")
    assert app.verdict == "SAFE" and app.document.current_result.satellite.id == "32062"


def test_debris_that_was_named_stays_for_another_satellite(app, open_week):
    objects = app.controller.setup.objects
    open_week("32062", "51658")
    for line, text in ((objects.debris.line, "38793"), (objects.satellite.line, "51658")):
        app.type(line, text)
        app.settle()
    assert {(each.primary.id, each.secondary.id) for each in app.document.scenario.conjunctions} == {("51658", "38793")}


@pytest.mark.slow
def test_no_action_speaks_only_of_the_satellite_and_the_window_that_were_screened(app, open_week):
    objects = app.controller.setup.objects
    _, days, *_ = objects.search.editors
    open_week("39634", "32062")
    app.plan()
    assert app.verdict == "NO ACTION NEEDED, WITH 2 CAUTIONS" and app.panel_text().count("▲") == 2  # stale, and diluted
    for line, text, verdict in (
        (objects.satellite.line, "32062", "SAFE"),
        (days, "1", "NO ACTION"),
        (days, "7", "SAFE"),
    ):
        app.type(line, text)
        app.settle()
        assert app.verdict == "READY TO PLAN" and "Plan screens" in app.panel_text()
        app.plan()
        assert app.verdict.startswith(verdict)


@pytest.mark.slow
def test_a_saved_plan_brings_its_search_back_and_rescreening_keeps_its_burn(app, open_week, tmp_path):
    search, saved = app.controller.setup.objects.search, tmp_path / "week.debris"
    open_week("32062")
    search.set_texts([WEEK[0], "6", "5", "1, 10, 10"])
    first, typed = app.plan(), search.value()
    search.set_texts(["", "7", "5", ""])
    reopened(app, saved)
    assert search.value() == typed and app.plan().burns == first.burns
    app.press(app.controller.menus.rescreen)
    app.settle()
    result = app.document.current_result
    assert result.rescreening and result.catalogue and result.burns == first.burns


def test_new_element_sets_put_a_check_in_doubt(app, open_week, reference):
    open_week("32062")
    app.plan()
    app.add_files(reference / "formats" / "omm_celestrak_iss.kvn")
    assert app.document.plans and not any(map(app.document.still_holds, app.document.plans))
    assert app.verdict != "SAFE"


def test_targets_that_plan_found_are_found_again_among_newer_element_sets(app, open_week, tmp_path):
    open_week("32062")
    app.controller.setup.objects.search.set_texts([""])  # from the newest sets
    own = app.plan().satellite.elements
    newer = replace(own.alone(), epoch=own.epoch + timedelta(seconds=2))  # 15 km along the orbit
    app.add_files(made.omm_file(tmp_path / "newer.json", newer))
    assert app.plan() is None and app.verdict.startswith("NO ACTION NEEDED")


@pytest.mark.slow
def test_a_replan_takes_up_what_new_element_sets_put_at_act(app, open_week, tmp_path):
    open_week("32062")
    first = app.plan()
    threat = first.outcomes[0].before.conjunction.secondary.elements
    app.add_files(made.omm_file(tmp_path / "twin.json", replace(threat.alone(), id="69993")))
    result = app.replan("2023-09-07T05:00Z")
    assert sorted(each.secondary.id for each in result.scenario.conjunctions) == ["38793", "69993"]
    assert (result.burns[0].role, result.burns[0].start) == ("flown", first.burns[0].start)


def reopened(app, path):
    save_project(Project(**dict(app.document.project())), path)
    app.drop(path)


def test_undo_and_opening_bring_back_the_boxes_with_their_verdict(app, open_week, tmp_path):
    objects = app.controller.setup.objects
    days = objects.search.editors[1]
    open_week("32062", "39634")
    app.type(days, "1")
    app.plan()
    for line, text in ((days, "7"), (objects.satellite.line, "39634")):
        app.type(line, text)
        app.document.undo()
        app.settle()
        assert app.verdict.startswith("NO ACTION") and "to 2023-09-06T00:00" in app.panel_text()
        assert (objects.satellite.currentText(), days.text()) == ("CBERS 2B (32062)", "1")
    reopened(app, tmp_path / "day.debris")
    assert app.verdict.startswith("NO ACTION") and days.isVisible()
    assert (objects.satellite.currentText(), days.text()) == ("CBERS 2B (32062)", "1")
    app.drop(tmp_path / "catalogue.3le")
    assert objects.search.value() == Search()


def test_files_that_join_a_quiet_week_do_not_choose_its_rows(app, open_week, reference, tmp_path):
    open_week("32062")
    target = app.plan().outcomes[0].before
    (tmp_path / "target.cdm").write_text(cdm_text(target.but(conjunction=target.conjunction.but(created=START))))
    app.type(app.controller.setup.objects.search.editors[1], "1")
    assert app.plan() is None
    app.add_files(reference / "formats" / "omm_celestrak_iss.kvn")
    assert app.verdict == "OUT OF DATE" and app.plan() is None and app.verdict.startswith("NO ACTION")
    app.add_files(tmp_path / "target.cdm")
    assert [each.before.conjunction.source for each in app.plan().outcomes] == [str(tmp_path / "target.cdm")]


@pytest.mark.slow
def test_a_reopened_plan_finds_its_targets_again_at_a_lower_level(app, open_week, tmp_path):
    open_week("39634")
    app.document.change_settings({"act_pc": 2e-5, "model": "gaussian", "epsilon": 1e-6})
    app.settle()
    first = app.plan()
    reopened(app, tmp_path / "week.debris")
    app.document.change_settings({"act_pc": 1e-5})
    app.settle()
    at_act = app.cells("Level").count("act")
    assert len(app.plan().scenario.conjunctions) == at_act > len(first.scenario.conjunctions)


def test_a_time_that_was_typed_first_holds_for_whichever_satellite_is_planned(app, open_week):
    now = parse_utc("2023-09-07T07:00Z")
    open_week("39634", "32062")
    app.document.change_settings({"now": now})
    app.plan()
    app.type(app.controller.setup.objects.satellite.line, "32062")
    assert min(each.start for each in app.plan().burns) >= now == app.document.scenario.maneuver.now


def test_a_satellite_that_only_messages_give_gets_those(app, open_week, tmp_path):
    open_week("32062")
    app.add_files(*made.written(tmp_path / "messages", made.message(2, 0.0, 20)))
    for text in ("32062", "1"):
        app.type(app.controller.setup.objects.satellite.line, text)
        app.settle()
    assert app.document.satellite_id == "1"


def test_plan_with_no_satellite_asks_for_one(app, open_week):
    open_week("32062")
    app.controller.setup.objects.satellite.display("")
    app.plan()
    assert "Pick a satellite" in app.alert()


def test_a_thruster_preset_brings_execution_errors_and_with_them_a_margin(app):
    assert app.plan().margin.smaller.amount == 0
    app.controller.setup.thruster.textActivated.emit("Chemical")
    assert app.plan().margin.smaller.amount >= 0.015 and app.controller.setup.thruster.currentText() == "Chemical"
