"""Simulated fixes clear no real event in silence: in a verdict, an export or the inbox."""

from datetime import timedelta

import pytest

from debrisgui.analysis import finish, plan
from debrisgui.avoidance.planner import optimize
from debrisgui.domain.scenario import case_of
from debrisgui.domain.wording import WORDING
from debrisgui.formats import Project
from debrisgui.report.exports import plan_exports
from tests import made
from tests.support import codes, example

WORDS = WORDING["simulated_tracking"].template[:37]
SHARP = {"fix_sigma_m": 0.1, "fix_sigma_m_s": 1e-6, "satellite_covariance": False}


@pytest.mark.parametrize("setting", ["tracking=fixes", "covariance=fix"])
def test_a_cdm_at_act_that_simulated_fixes_clear_has_a_caution(setting, planned):
    sharp = [word for key, value in SHARP.items() for word in ("--set", f"{key}={value}")]
    result = planned(made.message(radial_m=20.0), "--set", setting, "--set", "cutoff=5h", *sharp)
    assert result.status != "infeasible" and "simulated_tracking" in codes(result, "caution")
    assert "simulated_tracking" not in codes(planned(made.message(radial_m=20.0)))


def test_a_study_of_a_past_pass_has_a_note_and_every_export_says_so():
    result = finish(plan(example("iridium-cosmos", tracking="fixes", period="2h")))
    assert "simulated_tracking" in codes(result, "note")
    exports = plan_exports(Project(scenario=result.scenario, result=result))
    for name in ("report.html", "result.json", "ephemeris.oem", "burns.opm", "after.cdm"):
        assert WORDS in exports[name](), name


def test_the_same_pass_has_a_caution_while_it_is_still_ahead():
    scenario = example("iridium-cosmos", tracking="fixes", period="2h")
    case = case_of(scenario, scenario.conjunctions[0].tca - timedelta(hours=8))
    assert "simulated_tracking" in codes(finish(optimize(case)).evaluation, "caution")


@pytest.mark.parametrize("setting", [{"tracking": "fixes"}, {"covariance": "fix"}])
def test_the_inbox_checks_a_plan_made_on_simulated_fixes_against_the_real_cdm(setting, box):
    box.add(made.message(radial_m=5.0))
    burn = {"start": made.hours(-3), "dv_rtn_m_s": (0, 0.01, 0)}  # a fifth of what the CDM needs
    result = finish(plan(box.scenario(-20).with_settings(SHARP | setting | {"given": [burn]})))
    assert result.status == "safe"
    box.decide(-20, "burn_planned", result=result)
    assert "does not hold on the latest CDMs" in box.entry(-19).reopened
