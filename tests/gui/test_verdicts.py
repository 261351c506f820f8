"""The window reaches the command line's verdict, and each event keeps its own plan and burns."""

import pytest
from PySide6.QtWidgets import QDialogButtonBox

from debrisgui.analysis import Scenario, finish, plan
from debrisgui.domain.spacecraft_settings import STARTING_ERRORS
from debrisgui.formats.results_json import json_text, plan_json
from debrisgui.gui.dialogs.replan_dialog import ReplanDialog
from tests import made
from tests.analysis.test_history import clears_the_hit
from tests.support import codes


def test_a_folder_gets_the_command_lines_verdict_also_after_saving_and_reopening(app, cli, pick, tmp_path):
    folder = tmp_path / "week"
    made.written(
        folder,
        made.message(radial_m=900.0, issued_h=-40.0),
        made.message(),
        made.message(3, at_h=3.0, radial_m=60.0),
        made.message(radial_m=900.0, issued_h=-9.0, ephemeris="special"),
    )
    (folder / "README").write_text("March")
    errors = [word for key, value in STARTING_ERRORS.items() for word in ("--set", f"{key}={value}")]
    expected = cli("plan", folder, *errors, "--json")[1]
    app.drop(folder)
    assert json_text(plan_json(app.plan())) == json_text(expected) and codes(expected, "caution") == ["message_jumps"]
    assert app.verdict == "SAFE, WITH 1 CAUTION"
    pick(tmp_path / "p.debris")
    assert app.controller.saving.save()
    app.open_example("cdm")
    app.drop(tmp_path / "p.debris")
    assert json_text(plan_json(app.document.current_result)) == json_text(expected)
    assert cli("plan", tmp_path / "p.debris", "--json")[1] == expected


def test_planning_just_after_an_edit_still_says_what_is_not_covered(app, tmp_path):
    app.drop(*made.written(tmp_path, made.message(), made.message(3, at_h=-7.0)))
    app.click_event("(2)")
    app.type(app.editor("risk.hbr_m"), "12", enter=False)  # the table is assessed again from here
    assert codes(app.plan(), "caution") == ["not_covered"] and "1 NOT COVERED (1 AT ACT)" in app.verdict


def test_each_event_keeps_its_plan_and_a_trial_burn_stays_with_its_event(app, pick, tmp_path):
    other = made.message(5, at_h=1.0)
    other = other.but(primary=other.primary.but(id="4", name="OBJ-4"))
    app.drop(*made.written(tmp_path / "in", made.message(), other))
    app.click_event("(2)")
    app.controller.show_tab("Trade space")
    app.type(app.controller.trade.when, "3h", enter=False)
    app.type(app.controller.trade.dv, "0, 90, 0")
    app.settle()
    tried = app.document.current_result
    app.click_event("(5)")
    assert app.verdict == "READY TO PLAN" and not app.document.scenario.maneuver.given
    second = app.plan()
    assert all(text.startswith("safe") for text in app.cells("Plan"))
    pick(tmp_path / "p.debris")
    assert app.controller.saving.save()
    app.drop(tmp_path / "p.debris")
    for number, result in ((2, tried), (5, second)):
        app.click_event(f"({number})")
        assert plan_json(app.document.current_result) == plan_json(result)


def test_a_later_message_outdates_the_plan_and_a_replan_asks_about_each_burn(app, tmp_path):
    app.drop(*made.written(tmp_path, made.message()))
    (burn,) = app.plan().burns
    weak = burn.but(dv_rtn_m_s=tuple(0.3 * value for value in burn.dv_rtn_m_s))
    app.add_files(*made.written(tmp_path, made.message(issued_h=-3.0, burns=[weak])))
    assert app.verdict == "OUT OF DATE" and "out of date" in app.cells("Plan")
    app.controller.menus.replan.trigger()
    dialog = app.main_window.findChild(ReplanDialog)
    (answer,) = dialog.answers
    answer.setCurrentText("Executed; later CDMs include it")
    app.click(dialog.findChild(QDialogButtonBox).button(QDialogButtonBox.StandardButton.Ok))
    app.settle()
    result = app.document.current_result
    assert [each.role for each in result.burns] == ["avoid"] and "flown_included" in codes(result)


def test_clicking_a_rival_message_picks_it(app, tmp_path):
    app.drop(*made.written(tmp_path, made.message(), made.message(radial_m=900.0, issued_h=-9.0, originator="OTHER")))
    alone = finish(plan(Scenario(conjunctions=(made.message(),)).with_settings(STARTING_ERRORS)))
    assert app.plan().delta_v_m_s == pytest.approx(alone.delta_v_m_s, rel=0.01)
    app.click_event("OBJ-2", x=25)
    app.click_event("OTHER")
    result = app.plan()
    assert result.status == "no_action" and [each.level for each in result.not_covered] == ["act"]


def test_flown_burns_come_with_a_project_that_is_added_or_opened_among_other_files(app, week):
    app.drop(week["hit.cdm"])
    app.add_files(week["flown"])
    assert clears_the_hit(week, plan_json(app.plan()))
    app.drop(week["flown"], week["stranger"], week["hit.cdm"])
    app.click_event("(3)")
    assert clears_the_hit(week, plan_json(app.plan()))


def test_a_replan_on_one_event_offers_the_burn_planned_for_another(app, week):
    app.drop(week["planned"], week["hit.cdm"])
    assert "Replan" in app.controller.result.sentence.text()
    app.click_event("(3)")
    assert "burn_unconfirmed" in codes(app.plan(), "caution")
    assert clears_the_hit(week, plan_json(app.replan()))
    app.controller.menus.undo.trigger()
    app.settle()
    assert "burn_unconfirmed" in codes(app.document.current_result, "caution")  # the plan from before the replan


def test_a_replan_does_not_guess_whether_a_replaced_plans_burn_was_flown(app, week):
    app.drop(week["planned"], week["hit.cdm"])
    first = app.plan()
    app.controller.menus.replan.trigger()
    dialog = app.main_window.findChild(ReplanDialog)
    accept = dialog.findChild(QDialogButtonBox).button(QDialogButtonBox.StandardButton.Ok)
    app.click(accept)
    assert "whether it was executed" in dialog.complaint.text() and app.document.current_result is first
    dialog.answers[0].setCurrentText("Executed; later CDMs do not include it")
    app.click(accept)
    app.settle()
    assert clears_the_hit(week, plan_json(app.document.current_result))
