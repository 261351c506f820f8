"""Every figure for no new burn agrees with the others, or says how it differs."""

from types import SimpleNamespace

import numpy as np
import pytest

from debrisgui.analysis import Scenario, finish, plan
from debrisgui.avoidance.planner import preview
from debrisgui.domain import units
from debrisgui.domain.burn import Burn
from debrisgui.domain.scenario import case_of
from debrisgui.formats import Project, load_project, save_project
from debrisgui.gui.model.banner import banner
from debrisgui.report.choices import options_table, why_it_burned
from debrisgui.studies.hindsight import knowledge, listed_miss_m
from debrisgui.studies.options import weigh_options
from tests import made
from tests.support import dop853, planned


def no_burn_bound(result):
    return next(row[1] for row in options_table(finish(weigh_options(result))).rows if row[0] == "Any shape, at most")


def banner_words(scenario):
    case = case_of(scenario)
    idle = {
        "live": None,
        "obstacle": "",
        "events": SimpleNamespace(found=None),
        "table": (),
        "plan_for": lambda _: None,
    }
    return banner(SimpleNamespace(scenario=scenario, case=case, preview=preview(case), **idle), False).sentence


@pytest.mark.slow
def test_a_plan_that_is_remade_with_cubature_has_one_figure_for_no_burn_and_the_banner_names_its_own():
    result = planned("long-horizon", propagator="linear")
    expected = preview(case_of(result.scenario.with_settings({"propagator": "cubature"}))).steps[0].risk
    figures = result.risk_before, result.outcomes[0].before.risk("moment"), knowledge(result.replay, 0, 0).risk
    assert figures == pytest.approx([expected] * 3, rel=1e-3) and no_burn_bound(result) == units.probability(expected)
    words = banner_words(result.scenario)
    assert units.probability(expected) not in words and "by the linear propagator" in words


def test_a_known_burn_counts_in_the_banner_the_option_and_the_replay(tmp_path):
    known = Burn(start=made.hours(-8), dv_rtn_m_s=(0, 0.004, 0))
    scenario = Scenario(conjunctions=(made.message(),)).with_settings({"flown": [known], "flown_in_source": "no"})
    result = finish(plan(scenario))
    save_project(Project(scenario=scenario, result=result), tmp_path / "saved")
    replay = load_project(tmp_path / "saved").result.replay
    drawn = knowledge(replay, 0, 0)
    assert drawn.risk < result.risk_before / 2
    assert no_burn_bound(result) == f"{units.probability(drawn.risk)} with the known burns"
    words = f"known burns and no new one, the Pc for any distribution is at most {units.probability(drawn.risk)}"
    assert words in banner_words(scenario)
    expected = dop853(dop853(made.SATELLITE, 0, -8 * 3600), -8 * 3600, 0, [(-8 * 3600, 0, known.dv_rtn_m_s)])
    assert replay.no_new_burn.at(0.0)[:3] == pytest.approx(expected[:3], abs=1.0)
    assert np.linalg.norm(replay.coast.at(0.0)[:3] - made.SATELLITE[:3]) < 1.0
    assert listed_miss_m(replay, 0, replay.no_new_burn) == pytest.approx(drawn.miss_m, abs=1.0)


def test_with_fixes_each_figure_says_which_estimate_it_is_of():
    result = planned("closed-loop")
    assert result.replay.no_new_burn is result.replay.coast
    assert no_burn_bound(result) == f"{units.probability(result.risk_before)} before the fixes"
    latest = finish(weigh_options(result))[0].result.risk_after
    assert f"the worst-case bound {units.probability(latest)}." in why_it_burned(result.replay, 0)
