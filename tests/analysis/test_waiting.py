"""Wait or burn."""

import math

import numpy as np
import pytest

from debrisgui.analysis import InputError, Scenario, finish, plan
from debrisgui.assessment.table import assess_one
from debrisgui.avoidance.resolve import resolve
from debrisgui.common.times import after
from debrisgui.domain.scenario import case_of
from debrisgui.formats import read_files
from debrisgui.report.waiting import wait_sentences
from debrisgui.studies.waiting.forecast import expected_shrinking, wait_or_burn
from debrisgui.studies.waiting.future_cdms import future_cdm, sample_futures
from tests import made, tracking
from tests.support import example


@pytest.mark.parametrize("world", [tracking.first_message, tracking.own_history])
@pytest.mark.slow
def test_the_chances_are_calibrated_to_5_points_and_the_pc_averages_to_todays(world):
    rows = tracking.trials(world, events=100)
    bins = tracking.calibration(rows)
    assert len(bins) == 4 and all(abs(forecast - seen) <= 0.05 for _, forecast, seen in bins), bins
    assert rows[:, 2] == pytest.approx(1.0, abs=0.02)


def test_on_nasas_messages_the_pc_that_sets_the_level_is_kept_too(reference):
    checked = 0
    for message in read_files(sorted((reference / "cara").glob("0*"))[:24:3]).conjunctions:
        scenario = Scenario(conjunctions=(message,))
        (row,) = resolve(case_of(scenario)).planned
        futures = sample_futures(row.assessment, expected_shrinking(row, scenario, after(message.tca, -21600)))
        assert futures.weights @ futures.pcs == pytest.approx(row.assessment.level_pc, rel=0.01)
        checked += row.assessment.level_pc > row.assessment.pc
    assert checked


def test_a_priced_future_has_the_miss_and_the_errors_that_were_sampled():
    today = assess_one(tracking.message((20, 300), (15, 900), 48), Scenario())
    later = assess_one(future_cdm(today, *map(np.array, ((25.0, -40.0), (1.0, 0.1)))), Scenario())
    assert later.pc == pytest.approx(tracking.pc((25, 40), (15, 90))[0], rel=0.01)


def scenario_of(**settings):
    return Scenario(conjunctions=(tracking.message((10, 700), (15, 900), 60),)).with_settings(settings)


def test_the_last_safe_plan_exists_and_none_does_much_later():
    scenario = scenario_of(max_delta_v_m_s=0.2, commit="2h")
    forecast = finish(wait_or_burn(case_of(scenario)))
    result = finish(plan(scenario))
    assert forecast.decide_by == result.commit_by == after(result.burns[0].start, -7200).replace(microsecond=0)
    assert forecast.now_m_s == result.delta_v_m_s

    def status(share):
        now = after(made.TCA, -7200 - share * forecast.last_safe.lead_s - 1)
        return finish(plan(scenario.with_settings({"now": now}), advise=False)).status

    assert (status(1.0), status(0.9)) == ("safe", "infeasible")
    waiting = forecast.waiting
    assert 0.1 < waiting.chance_at_act < 0.5 and waiting.likely_m_s == 0
    assert 0 < waiting.if_act_m_s <= waiting.bad_case_m_s == pytest.approx(forecast.now_m_s, rel=0.3)


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"now": made.hours(-5)}, "deadline has passed"),
        ({"commit": "50h"}, "No further CDM"),
        ({"now": made.hours(-11)}, "is not here"),  # every 8 h from T−60 h, the last before T−6 h is at T−12 h
    ],
)
def test_with_nothing_to_wait_for_there_is_no_chance_to_quote(settings, cause):
    forecast = finish(wait_or_burn(case_of(scenario_of(**settings))))
    assert forecast.waiting is None and cause in forecast.obstacle and "%" not in " ".join(wait_sentences(forecast))


@pytest.mark.parametrize(
    ("settings", "left"), [({}, ", 2.26 days after its CDM,"), ({"now": made.hours(-16)}, ", in 10.2 h,")]
)
def test_the_time_left_says_what_it_counts_from(settings, left):
    assert left in wait_sentences(finish(wait_or_burn(case_of(scenario_of(**settings)))))[0]


def test_where_no_plan_is_safe_the_forecast_says_so():
    forecast = finish(wait_or_burn(case_of(scenario_of(max_delta_v_m_s=1e-4))))
    assert forecast.last_safe is None and forecast.now_m_s == forecast.waiting.bad_case_m_s == math.inf


@pytest.mark.parametrize("name", ["iridium-cosmos", "two-threats"])
def test_element_sets_and_several_events_have_none(name):
    with pytest.raises(InputError, match="one event"):
        finish(wait_or_burn(case_of(example(name))))


def test_the_command_labels_it_a_forecast_and_leaves_the_verdict_alone(cli):
    plain, out = (cli("plan", "--example", "cdm", "--json", *words)[1] for words in ([], ["--wait"]))
    assert 0 < out.pop("forecast")["waiting"]["chance_at_act"] < 1 and out == plain
