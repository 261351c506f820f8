"""The command sheet, and the opening of the decision memo."""

import csv
import io
from datetime import timedelta

import numpy as np
import pytest

from debrisgui.analysis import Burn, Scenario, finish, plan
from debrisgui.common.times import parse_utc, seconds_between
from debrisgui.domain import units
from debrisgui.formats import Project
from debrisgui.report.exports import plan_exports
from tests import made
from tests.report.test_exports import pdf_pages
from tests.support import dop853, planned, rtn

G0_M_S2 = 9.80665


def sheet(result, now=None):
    exports = plan_exports(Project(scenario=result.scenario, result=result), now=now)
    (page,) = pdf_pages(exports["commands.pdf"]())
    return page, list(csv.DictReader(io.StringIO(exports["commands.csv"]())))


def made_plan(**settings):
    return finish(plan(Scenario(conjunctions=(made.message(),)).with_settings({"drag": False} | settings)))


def vector(row, name, axes):
    return np.array([float(row[name.format(axis)]) for axis in axes])


def test_the_inertial_delta_v_of_the_csv_gives_the_miss_that_it_expects_when_scipy_propagates_it():
    result = made_plan()
    page, (row,) = sheet(result)
    cdm = result.outcomes[0].before.conjunction
    middle_s = seconds_between(cdm.tca, parse_utc(row["ignition"])) + float(row["duration_s"]) / 2
    state, inertial_m_s = dop853(cdm.primary.state, 0, middle_s), vector(row, "dv_{}_eme2000_m_s", "xyz")
    assert rtn(state) @ inertial_m_s == pytest.approx(vector(row, "dv_{}_m_s", "rtn"), abs=2e-5)
    relative = dop853(state + np.append(np.zeros(3), inertial_m_s), middle_s, 0) - cdm.secondary.state
    miss_m = np.linalg.norm(np.cross(relative[:3], relative[3:])) / np.linalg.norm(relative[3:])
    assert miss_m == pytest.approx(float(row["expected_miss_m"]), rel=0.01)
    rocket_kg = 500 * (1 - np.exp(-float(row["delta_v_m_s"]) / (220 * G0_M_S2)))
    assert float(row["propellant_kg"]) == pytest.approx(rocket_kg, rel=1e-3)
    assert row["ignition"] in page and "DO NOT SEND" not in page and not row["do_not_send"]


def test_a_long_burn_says_how_far_its_thrust_turns_and_a_return_is_named():
    page, rows = sheet(result := planned("cdm", thruster="electric", return_to_orbit=True))
    state = result.satellite.state
    rate_deg_s = np.degrees(np.linalg.norm(state[3:]) / np.linalg.norm(state[:3]))
    assert float(rows[0]["turn_deg"]) == pytest.approx(rate_deg_s * float(rows[0]["duration_s"]) / 2, rel=0.02)
    assert [row["action"] for row in rows] == [burn.role for burn in result.burns] and "fixed attitude" in page


def test_a_burn_that_was_fixed_beforehand_is_not_commanded_again():
    fixed = {"start": made.hours(-8), "dv_rtn_m_s": (0, 0, 0.001)}
    page, rows = sheet(made_plan(flown=[fixed], flown_in_source="no"))
    assert len(rows) == 1 and parse_utc(rows[0]["ignition"]) > made.hours(-7) and "1 earlier burn" in page


def test_an_unsafe_or_a_late_plan_is_marked_on_the_page_and_on_every_row():
    late = made_plan()
    late = late.but(commit_by=late.burns[0].start)
    for (page, rows), reason in (
        (sheet(made_plan(max_delta_v_m_s=1e-4)), "not safe"),
        (sheet(late, late.commit_by + timedelta(seconds=1)), "has passed"),
    ):
        assert "DO NOT SEND" in page and reason in page and rows and all(reason in row["do_not_send"] for row in rows)


def test_a_plan_with_no_burn_has_nothing_to_command():
    page, rows = sheet(finish(plan(Scenario(conjunctions=(made.message(radial_m=3000.0),)))))
    assert "nothing to command" in page and not rows


def test_many_burns_stay_on_one_page_which_says_that_it_is_incomplete():
    burns = [{"start": made.hours(-6 + number / 10), "dv_rtn_m_s": (0, 0.01, 0)} for number in range(30)]
    page, rows = sheet(made_plan(given=burns, style="impulse"))
    assert len(rows) == 30 and "INCOMPLETE" in page


def test_the_memo_opens_with_the_recommendation_and_the_effect_on_the_mission():
    result = planned("cdm")
    (page,) = pdf_pages(plan_exports(Project(scenario=result.scenario, result=result))["memo.pdf"]())
    places = [page.index(words) for words in ("Recommendation", "Effect on the mission", "of propellant", "TCA (UTC)")]
    assert places == sorted(places)


@pytest.mark.parametrize("limit", [{"direction": "retrograde"}, {"no_burn": "05:00/10:00"}, {"stations": "0, 0, 89"}])
def test_a_typed_burn_that_the_spacecraft_cannot_make_is_not_to_be_sent(limit):
    burn = {"start": made.hours(-3), "duration_s": 5, "dv_rtn_m_s": (0, 0.1, 0)}
    page, (row,) = sheet(made_plan(given=[burn], **limit))
    assert "DO NOT SEND" in page and "breaks a limit" in row["do_not_send"]


def test_the_sheet_and_the_memo_show_an_event_as_a_routine_burn_would_leave_it():
    routine = Burn(start=made.hours(-5), dv_rtn_m_s=(0, 0.04, 0))
    scenario = Scenario(conjunctions=(made.message(aimed_at=[routine]),))
    result = finish(plan(scenario.with_settings(flown=[routine], flown_in_source="no")))
    assert result.outcomes[0].before.level == "clear"
    (memo,) = pdf_pages(plan_exports(Project(scenario=result.scenario, result=result))["memo.pdf"]())
    miss = units.length(result.outcomes[0].with_known_burns.conjunction.miss_m)
    assert f"12:00:00Z {miss}" in sheet(result)[0] and "12:00:00Z act" in memo
