"""A change to a routine burn must be one that can be commanded and flown, on the day and after the profile changes."""

import numpy as np
import pytest

from debrisgui.common.errors import NoSafeChangeError
from debrisgui.common.progress import finish
from debrisgui.common.times import parse_utc
from debrisgui.domain.history import new_burns
from debrisgui.formats import Project
from debrisgui.inbox.words import plan_words
from debrisgui.report.exports import plan_exports
from debrisgui.report.summary import pc_only_sentence
from debrisgui.studies.options import change_option
from tests import made
from tests.app.test_routine_changes import ARC, GAUSSIAN, KEEPING, plan_of, planned_by_api, routine, typed
from tests.report.test_command_sheet import G0_M_S2, sheet
from tests.support import codes, dop853, rtn

NO_PASS = {"stations": "-89,0,89"}


def adopted(kind, **settings):
    plan = planned_by_api(made.message(aimed_at=[KEEPING]), routine=typed(KEEPING), **settings)
    return finish(change_option(plan, kind))


def test_a_recorded_change_is_checked_against_the_profile(box):
    usual = {"routine": typed(KEEPING), "model": "gaussian", "epsilon": 1e-6}
    box.add(made.message(aimed_at=[KEEPING]))
    box.profile(**usual)
    box.decide(-20, "burn_planned", result=finish(change_option(plan_of(box.scenario(-20)), "move")).result)
    assert plan_words(box.entry(-19).decision.plan).startswith("move the burn of 40.0 mm/s")
    usual |= {"stations": "none", "no_burn": "none", "thruster": "chemical"}
    for limit, cause in (
        (NO_PASS, "No pass"),
        ({"no_burn": "00:00/12:00"}, "times"),
        ({"thruster": "none"}, "thruster"),
    ):
        box.profile(**usual | limit)
        assert cause in box.entry(-19).plan_fails
    box.profile(**usual | {"no_burn": "13:00/14:00"})
    assert not box.entry(-19).plan_fails


def test_a_change_that_cannot_be_commanded_fails_with_its_cause():
    scenario = adopted("skip").result.scenario
    for settings, cause in ((NO_PASS, "no pass"), ({"now": made.hours(-5.5), "commit": "1h"}, "has passed")):
        result = plan_of(scenario.with_settings(settings))
        assert result.status == "infeasible" and cause in result.findings[0].text
        assert not any("Relax several" in advice for advice in result.advice)


@pytest.mark.slow
def test_with_no_safe_change_the_exit_status_is_3_and_the_limit_is_named(cli, box):
    (path,) = made.written(box.folder, made.message(aimed_at=[KEEPING]))
    assert cli("plan", path, *routine(KEEPING), *GAUSSIAN, "--set", "stations=-89,0,89", "--change", "skip")[0] == 3
    with pytest.raises(NoSafeChangeError, match="limits: the allowed burn times"):
        adopted("move", no_burn="00:10/23:50", lead="6h")


def test_after_a_past_change_only_the_new_burn_is_commanded():
    scenario = adopted("skip").result.scenario
    result = plan_of(scenario.but(conjunctions=(made.message(),)).with_settings(now=made.hours(-4), commit="1h"))
    (burn,), (row,) = new_burns([result]), sheet(result)[1]
    assert result.status == "safe" and 3600 <= (burn.start - result.commit_by).total_seconds() < 3601
    assert result.recommendation.text.startswith("Make 1 new burn") and row["action"] == "avoid"


def test_a_resize_is_in_whole_steps_and_does_not_grow_a_forbidden_burn():
    steps = adopted("resize", burn_step_m_s=0.017).change.replacement[0].size_m_s / 0.017
    assert steps == pytest.approx(round(steps))
    with pytest.raises(NoSafeChangeError, match="retrograde only"):
        adopted("resize", burn_step_m_s=0.06, direction="retrograde")


def test_a_routine_burn_with_no_thruster_is_doubted_and_has_no_density_error():
    cdm, settings = made.message(aimed_at=[KEEPING]), {"routine": typed(KEEPING), "max_burns": 0}
    exact, by_drag = (
        planned_by_api(cdm, **settings, **own, given=[{"start": made.hours(-6), "dv_rtn_m_s": (0, 0, 0)}])
        for own in ({}, {"thruster": "none", "drag_areas_m2": "1,3,10"})
    )
    assert by_drag.outcomes[0].after.pc == pytest.approx(exact.outcomes[0].after.pc, rel=1e-3)
    assert "fixed_burn_without_thruster" in codes(by_drag)
    with pytest.raises(NoSafeChangeError, match="no thruster"):
        finish(change_option(by_drag, "resize"))


@pytest.mark.slow
def test_the_sheet_of_a_pause_stops_and_resumes_the_thrust():
    cdm = made.message(burns=[ARC], aimed_at=[ARC], issued_h=-8, ephemeris="own")
    option = finish(change_option(planned_by_api(cdm, routine=typed(ARC), flown_in_source=True), "pause"))
    (page, (stop, resume)), (before, rest) = sheet(option.result), option.change.replacement
    assert (stop["action"], parse_utc(stop["end"]), stop["ignition"], stop["delta_v_m_s"]) == (
        "stop",
        before.end,
        "",
        "",
    )
    assert (resume["action"], parse_utc(resume["ignition"]), parse_utc(resume["end"])) == (
        "resume",
        rest.start,
        ARC.end,
    )
    assert float(resume["propellant_kg"]) == pytest.approx(500 * rest.size_m_s / (220 * G0_M_S2), rel=2e-3)
    along = rtn(dop853(cdm.primary.state, 0, (rest.start - made.TCA).total_seconds()))[1]
    assert np.array([float(resume[f"dv_{axis}_eme2000_m_s"]) for axis in "xyz"]) / rest.size_m_s == pytest.approx(
        along, abs=0.02
    )
    assert "Stop the thrust at" in page and "Resume the thrust at" in page and "earlier burn" not in page
    opm = plan_exports(Project(scenario=option.result.scenario, result=option.result))["burns.opm"]()
    assert "Role: routine" in opm and "Role: flown" not in opm


@pytest.mark.parametrize(("kind", "order"), [("skip", "Do not make"), ("move", "Move"), ("resize", "Change")])
def test_the_sheet_words_a_change_as_one_order(kind, order):
    page, (row,) = sheet(adopted(kind).result)
    assert f"{order} the routine burn of 40.000 mm/s" in page and "0.000000 m" not in page
    assert row["action"] == kind and parse_utc(row["replaces"]) == KEEPING.start
    assert bool(row["ignition"]) is bool(row["delta_v_m_s"]) is (kind != "skip")


def test_the_price_of_the_pc_alone_leaves_out_routine_burns():
    result = planned_by_api(made.message(aimed_at=[KEEPING]), routine=typed(KEEPING))
    assert f"{1e3 * (result.pc_only_delta_v_m_s - 0.04):#.3g} mm/s in new burns" in pc_only_sentence(result)
