"""Runs: each plan is kept, compared and gone back to."""

import pytest

from debrisgui.analysis import InputError, compare, finish, study
from debrisgui.app.application import Application
from debrisgui.app.inventing import design_of
from debrisgui.app.pictures import overlays_of
from debrisgui.app.studies import variants_of
from debrisgui.domain import runs as rules
from debrisgui.domain.evaluation import check_result
from debrisgui.domain.findings import finding
from debrisgui.domain.result import plan_of_result, result_of
from debrisgui.domain.settings import SETTINGS, is_duration, is_numeric
from debrisgui.formats import load_project, save_project
from debrisgui.report import summary
from debrisgui.report.charts.run_overlays import runs_chart
from debrisgui.report.exports import plan_exports
from debrisgui.report.runs import drawn_runs, run_cells
from tests import made
from tests.support import application_with, codes, example, planned


def compared(application, key, values=()):
    application.begin_plan(None)
    application.add_comparison(finish(application.comparing(variants_of(application.case, key, values))))
    return application.ticked_runs


def test_each_plan_says_what_changed_and_no_edit_loses_it():
    application = application_with(example("cdm"))
    first = finish(application.plan())
    application.change_settings({"epsilon": 0.001, "lead": "3h"})
    finish(application.plan())
    finish(application.plan())
    design = design_of(application.case.targets, application.case)
    application.edit_encounter(design.with_other(0, design.others[0].with_text("radius_m", "9")))
    finish(application.plan())
    changes = [run.change for run in application.runs]
    assert changes[0::2] == ["First run", "Nothing"] and changes[3] == "GGSE-4: Radius 6 m → 9 m"
    assert changes[1].startswith("ε 0.01 → 0.001; Earliest burn") and application.runs[0].result is first
    with pytest.raises(InputError, match="no longer open"):
        application.go_back_to(application.runs[0])


def test_linear_keeps_its_own_plan_marked_as_not_safe_and_it_can_be_played():
    application = application_with(example("long-horizon"))
    linear, *others = compared(application, "propagator")
    assert [run.result.status for run in (linear, *others)] == ["infeasible", "safe", "safe", "safe"]
    assert linear.result.delta_v_m_s < 0.5 * others[-1].result.delta_v_m_s and linear.result.risk_after > 0.1
    assert "Run 1: Linear (not safe)" in [
        series.label for series in runs_chart(application.ticked_runs, application.scenario).legend
    ]
    assert application.go_back_to(linear) and application.current_result is linear.result
    assert summary.verdict(linear.result).headline.startswith("NOT SAFE") and "own_plan_fails" in codes(linear.result)
    assert [
        overlay.name for overlay in overlays_of(application.ticked_runs, application.scenario, linear.result.replay, 0)
    ] == [
        "Run 2: Unscented (with caveats)",  # another pass is not covered
        "Run 3: Monte Carlo (with caveats)",
        "Run 4: Cubature (with caveats)",
    ]
    application.change_settings({"keep_propagator": False})
    assert finish(application.plan()).status == "safe"


def test_every_risk_model_takes_an_epsilon_of_its_own_kind():
    runs = finish(compare(example("cdm", epsilon=0.02), "model"))
    assert {run.result.scenario.risk.model: run.result.scenario.risk.limit for run in runs} == {
        "ellipsoid": 0.02,
        "moment": 0.02,
        "unimodal": 0.02,
        "gaussian": 1e-6,
        "elliptical": 1e-4,
    }


def test_a_sweep_is_drawn_against_its_setting_and_the_same_as_planning_each_value():
    runs = finish(compare(example("cdm"), "lead", ["3h", "90 min", "6 h"]))
    delta_v, _ = runs_chart(runs, runs[0].result.scenario).panels
    assert (delta_v.x_label, delta_v.series[0].x.tolist()) == ("Earliest burn (h)", [1.5, 3, 6])
    assert runs[0].result.burns == planned("cdm", lead="3h").burns
    swept = finish(study(example("cdm"), "lead", ["3h"], seeds=1))
    assert swept.values == (10800,) and swept.runs[1].delta_v_m_s == pytest.approx(runs[0].result.delta_v_m_s, rel=0.01)


@pytest.mark.parametrize("key", list(filter(is_numeric, SETTINGS)))
def test_any_numeric_setting_can_be_swept_and_a_bad_value_fails_before_any_run(key):
    usual = "1h" if is_duration(key) else "1e-5" if key.endswith("_pc") else "3"
    value = example("paper").typed(key) or usual
    assert len(variants_of(example("paper"), key, [value])) == 1
    with pytest.raises(InputError):
        variants_of(example("paper"), key, [value, "many"])


def test_runs_are_saved_and_reported_and_a_command_adds_none_to_a_plain_project(cli, tmp_path):
    application, path = application_with(example("cdm")), tmp_path / "runs.debris"
    compared(application, "epsilon", ["0.01", "0.001"])
    save_project(application.project(), path)
    reopened = Application()
    finish(reopened.open([path]))
    cells = [[run_cells(run, own.scenario) for run in own.runs] for own in (reopened, application)]
    assert cells[0] == cells[1] and "other data" not in str(cells) and not reopened.modified
    assert reopened.runs[0].result is reopened.current_result and len(reopened.ticked_runs) == 2
    exports = plan_exports(reopened.project())
    assert "1 (this plan)" in exports["report.html"]() and "Run 2: ε 0.001" in exports["runs.csv"]()
    cli("plan", path, "--epsilon", "0.02", "--save", path)
    assert len(load_project(path).runs) == 3
    for _ in range(2):
        cli(
            "plan",
            *([plain] if (plain := tmp_path / "plain.debris").exists() else ["--example", "cdm"]),
            "--save",
            plain,
        )
    assert load_project(plain).runs == ()


def test_a_run_on_older_data_never_becomes_the_plan(tmp_path):
    application = Application()
    finish(application.open(made.written(tmp_path / "a", made.message(radial_m=900.0))))
    assert finish(application.plan()).status == "no_action"
    finish(application.open(made.written(tmp_path / "b", made.message(issued_h=-12.0)), add=True))
    (run,) = application.runs
    assert not run.is_on_data_of(application.scenario) and not application.go_back_to(run)
    assert application.current_result is None and len(application.case.targets) == 2
    application.tick_runs([1])
    plan = finish(application.plan())
    exports = plan_exports(application.project())
    assert (
        "On other data: No action needed" in exports["report.html"]()
        and "on other data" in exports["runs.svg"]().decode()
    )
    assert exports["runs-table.csv"]().splitlines()[1].lower().endswith("true")
    (overlay,) = overlays_of(application.ticked_runs, plan.scenario, plan.replay, 0)
    assert overlay.name == "Run 1 (on other data)"


def test_a_comparison_that_repeats_a_verified_plan_keeps_what_verify_found():
    application = application_with(example("cdm"))
    first = finish(application.plan())
    application.revise(first, finish(application.verifying(first)))
    same, other = compared(application, "epsilon", ["0.01", "0.02"])
    assert same.result.verification and not other.result.verification and len(application.runs) == 3


def test_a_run_follows_a_later_check_that_fails_its_plan():
    application = application_with(example("cdm"))
    finish(application.plan())
    result = finish(application.plan())
    failure = check_result("precise_forces", [finding("precise_forces_refute", figure="bound", risk=0.5)])
    application.revise(result, result_of(plan_of_result(result).with_results([failure]), result.scenario))
    assert [run.result.status for run in application.runs] == ["infeasible"] * 2
    assert application.go_back_to(application.runs[0]) and application.current_result.status == "infeasible"


def test_the_oldest_unticked_runs_go_first(monkeypatch):
    monkeypatch.setattr(rules, "MOST_RUNS", 3)
    application = application_with(example("cdm"))
    for number in range(5):
        application.add_run(planned("cdm"), 0.1)
        application.tick_runs({1} if number else {1, 2})
    assert [run.number for run in application.runs] == [1, 4, 5]


def test_going_back_never_undoes_a_profile_that_was_corrected_since(box):
    application = Application(box.path)
    finish(application.open(made.written(box.folder / "a", made.message(radial_m=120.0))))
    swept = compared(application, "mass_kg", ["500", "100"])
    assert application.go_back_to(swept[1]) and application.go_back_to(swept[0])
    assert swept[0].result.status == "no_action"
    box.profile(mass_kg=500, least_hbr_m=60)
    finish(application.refresh())
    assert not application.go_back_to(swept[0]) and application.case.risk.least_hbr_m == 60
    assert finish(application.plan()).burns


def test_an_invented_run_is_drawn_only_beside_its_own_object():
    application = application_with(example("cdm"))
    design = design_of(application.case.targets, application.case).with_one_more()
    for edited in (design, design.without(0)):
        application.edit_encounter(edited)
        finish(application.plan())
    both, second = drawn_runs(application.runs, application.scenario)
    assert both.encounter_like(second.result.replay, 0) == 1
    assert [second.encounter_like(both.result.replay, index) for index in range(2)] == [None, 0]
