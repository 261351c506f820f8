"""Whether a message includes a flown burn is decided for each burn and each message."""

import pytest

from debrisgui.analysis import Scenario, finish, plan, replan_from
from debrisgui.formats.results_json import plan_json
from tests import made
from tests.esa import replayed_risk
from tests.support import codes


@pytest.fixture(scope="module")
def first():
    return finish(plan(Scenario(conjunctions=(made.message(),))))


def weak(burns, share):
    return [burn.but(dv_rtn_m_s=tuple(share * value for value in burn.dv_rtn_m_s)) for burn in burns]


def new_burns(result):
    return [burn for burn in result.burns if burn.role != "flown"]


def true_risk(conjunction, burns):
    """By scipy: the burns flown from the message's own state."""
    printed = [
        {"start": str(each.start), "duration_s": each.duration_s, "dv_rtn_m_s": each.dv_rtn_m_s} for each in burns
    ]
    return replayed_risk(Scenario(conjunctions=(conjunction,)), {"burns": printed})


@pytest.mark.parametrize("share", [0.0, 0.3])
def test_unless_the_user_says_the_plan_holds_whether_or_not_a_later_message_includes_the_burn(first, share):
    news = made.message(issued_h=-3.0, burns=weak(first.burns, share))
    result = finish(plan(replan_from(first, made.hours(-3), (news,))))
    assert result.status == "safe" and new_burns(result) and "flown_either_way" in codes(result)
    assert max(true_risk(news, new_burns(result)), true_risk(news, result.burns)) == pytest.approx(0.01, rel=0.03)


def test_a_message_that_confirms_the_burn_asks_for_no_other(first):
    news = made.message(issued_h=-3.0, burns=weak(first.burns, 1.02))
    result = finish(plan(replan_from(first, made.hours(-3), (news,))))
    assert result.status == "safe" and not new_burns(result)


def test_one_answer_does_not_put_the_burn_into_a_message_that_is_older_than_it(first):
    """The second event's message came before the burn, which flies straight into its debris."""
    confirmed = made.message(issued_h=-3.0, burns=weak(first.burns, 1.02))
    older = made.message(3, at_h=2.0, issued_h=-20.0, aimed_at=first.burns)
    result = finish(plan(replan_from(first, made.hours(-3), (confirmed, older), flown_in_source=True)))
    assert result.status == "safe" and true_risk(older, first.burns) > 0.3
    assert true_risk(confirmed, new_burns(result)) + true_risk(older, result.burns) == pytest.approx(0.01, rel=0.03)


def test_one_message_can_include_the_first_of_two_burns(first):
    news = made.message(issued_h=-4.0, burns=weak(first.burns, 0.3))
    second = finish(plan(replan_from(first, made.hours(-4), (news,), flown_in_source=True)))
    assert [burn.role for burn in second.burns] == ["avoid"]
    third = finish(plan(replan_from(second, made.hours(-0.2))))  # what was said of the first burn is remembered
    assert third.status == "safe" and not new_burns(third)
    assert [burn.start for burn in third.burns] == [second.burns[0].start]
    assert {"flown_included", "flown_added"} <= set(codes(third))


def test_an_answer_does_not_speak_for_messages_that_come_after_it(cli, first, tmp_path):
    early, lagging, later = made.written(
        tmp_path, made.message(), made.message(issued_h=-4.0), made.message(issued_h=-3.0, burns=weak(first.burns, 0.3))
    )
    cli("plan", early, "--save", tmp_path / "p")
    for answer in (["--set", "flown_in_source=no"], ["--includes-burn", "no"]):
        out = cli(
            "plan", tmp_path / "p", lagging, "--replan", made.hours(-4), *answer, "--json", "--save", tmp_path / "q"
        )[1]
        assert [burn["role"] for burn in out["burns"]] == ["flown"]
        out = cli("plan", tmp_path / "q", later, "--json")[1]
        assert [burn["role"] for burn in out["burns"]] == ["flown", "avoid"]


def test_an_operators_ephemeris_may_hold_a_burn_before_it_is_flown():
    before = finish(plan(Scenario(conjunctions=(made.message(ephemeris="ops"),))))
    news = made.message(issued_h=-10.0, ephemeris="ops", burns=weak(before.burns, 0.3))
    result = finish(plan(replan_from(before, made.hours(-3), (news,))))
    assert true_risk(news, new_burns(result)) < 0.0103
    assert plan_json(finish(plan(replan_from(before, made.hours(-3)))))["burns"][-1]["role"] == "flown"
