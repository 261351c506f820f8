"""Verdicts on real messages and the real catalogue, with the right results that the reference data gives."""

from datetime import timedelta

import pytest

from debrisgui.analysis import InputError, Scenario, Search, assess, finish, plan, select, verify
from debrisgui.assessment.table import assess_one
from debrisgui.common.times import parse_utc
from debrisgui.formats import read_files, read_text
from tests.support import codes, quick_plan, rows


@pytest.fixture
def npp(reference):
    (path,) = (reference / "cara").glob("000037849*")
    return path


@pytest.fixture
def edit(reference):
    return lambda name: reference / "verdicts" / f"npp_{name}.cdm"


def cara(reference, prefix, **settings):
    return select(read_files((reference / "cara").glob(f"{prefix}*"))).with_settings(settings)


def mm_s(out):
    return 1e3 * sum(
        sum(value**2 for value in burn["dv_rtn_m_s"]) ** 0.5 for burn in out["burns"] if burn["role"] != "flown"
    )


def test_a_newer_message_beside_a_project_stands(cli, npp, edit, tmp_path):
    assert cli("plan", edit("early"), "--json", "--save", tmp_path / "early.debris")[1]["status"] == "no_action"
    (tmp_path / "npp.cdm").write_bytes(npp.read_bytes())
    for files in ([tmp_path / "early.debris", npp], [npp, tmp_path / "early.debris"], [tmp_path]):
        out = cli("plan", *files, "--json")[1]
        assert (out["status"], mm_s(out)) == ("safe", pytest.approx(14, abs=0.5))
        assert codes(out, "caution") == ["message_jumps"]  # the early message was made by moving the debris 2 km
        table = cli("assess", *files, "--json")[1]["conjunctions"]
        assert [(round(row["miss_m"]), row["level"]) for row in table if not row["superseded"]] == [(99, "act")]


def test_a_replan_plans_for_a_new_object(cli, edit, tmp_path):
    cli("plan", edit("early"), "--save", tmp_path / "p")
    for files in ([tmp_path / "p", edit("new_object")], [edit("new_object"), tmp_path / "p"]):
        out = cli("plan", *files, "--replan", "2021-06-11T14:00", "--json")[1]
        assert (out["status"], mm_s(out)) == ("safe", pytest.approx(13, abs=0.5))


def test_an_object_left_out_is_listed_and_in_the_headline(cli, edit):
    words = "plan", edit("early"), edit("new_object"), "--secondary", 13512
    out = cli(*words, "--json")[1]
    assert [(row["secondary"]["id"], row["level"]) for row in out["not_covered"]] == [("99999", "act")]
    assert codes(out, "caution") == ["not_covered"]
    assert "1 NOT COVERED (1 AT ACT)" in cli(*words)[1].partition("\n")[0]


def test_a_weak_burn_is_never_safe_without_another(cli, npp, edit, tmp_path):
    cli("plan", npp, "--save", tmp_path / "p")
    out = cli("plan", tmp_path / "p", edit("weak_burn"), "--replan", "2021-06-12T06:00", "--json")[1]
    assert out["risk"]["before"] == pytest.approx(0.0735, rel=0.01)
    assert out["status"] == "safe" and mm_s(out) > 5 and "flown_either_way" in codes(out)


def test_no_burn_comes_before_a_late_message(cli, edit):
    out = cli("plan", edit("late"), "--json")[1]
    assert out["burns"][0]["start"] >= "2021-06-12T07:19:05.812Z" and mm_s(out) == pytest.approx(15, abs=0.5)


@pytest.mark.slow
def test_our_export_of_the_plan_is_a_what_if(cli, npp, tmp_path, short_flights):
    first = cli("plan", npp, "--json", "--out", tmp_path, "--movie", "none")[1]
    for files in ([npp, tmp_path / "after.cdm"], [tmp_path]):  # the whole folder, with its plots and reports
        out = cli("plan", *files, "--json")[1]
        assert (out["burns"], out["cautions"]) == (first["burns"], [])
        assert [row["hypothetical"] for row in out["not_covered"]] == [True]


def test_the_default_bound_is_that_of_a_large_monte_carlo_and_the_plan_starts_from_it(reference):
    sampling = Scenario().with_settings({"propagator": "monte-carlo", "samples": 100_000})
    for row in rows(reference / "cara" / "expected.csv"):
        if float(row["speed_m_s"]) > 30:
            scenario = cara(reference, row["file"])
            (ours,), result = finish(assess(scenario)), quick_plan(scenario)
            sampled = assess_one(scenario.conjunctions[0], sampling)
            assert ours.risk("moment") == pytest.approx(sampled.risk("moment"), rel=0.02)
            assert (result.status, result.outcomes[0].before, result.risk_before) == ("safe", ours, ours.risk("moment"))


def test_a_pc_that_curvature_raises_is_planned_for(reference):
    result = finish(verify(finish(plan(cara(reference, "000035946", model="gaussian", epsilon=1e-4))), 1000))
    assert result.status == "safe" and result.risk_before == pytest.approx(1.506e-4, rel=0.1)  # NASA's Monte Carlo
    assert 0.9e-4 < result.verification.nonlinear.value <= 1e-4
    assert result.pc_only_delta_v_m_s == pytest.approx(result.delta_v_m_s, rel=0.05)


def test_a_pc_that_curvature_lowers_is_no_alarm(reference):
    result = finish(plan(cara(reference, "000039574_conj_000039477", model="gaussian")))
    assert result.status == "no_action" and result.outcomes[0].before.plane.by_model["gaussian"] > 2e-5


@pytest.mark.parametrize("propagator", ["cubature", "linear"])
def test_a_bound_that_the_linear_propagator_understates_is_planned_for(reference, propagator):
    scenario = cara(reference, "000035946", model="unimodal", propagator=propagator)
    result = finish(plan(scenario))
    assert (result.status, result.propagator_used) == ("safe", "cubature")
    assert result.risk_before == pytest.approx(0.14, abs=0.005)
    assert ("replanned_with_judge" in codes(result)) == (propagator == "linear")
    for judge in ("linear", "monte-carlo"):
        flown = scenario.with_settings(
            {"given": result.burns, "propagator": judge, "samples": 20_000, "epsilon": 0.0102}
        )
        assert quick_plan(flown).status == "safe"


@pytest.mark.parametrize("propagator", ["cubature", "monte-carlo"])
def test_a_covariance_that_changes_with_the_drift_does_not_make_the_burn_too_large(reference, propagator):
    result = finish(plan(cara(reference, "000045121_conj_000045957", propagator=propagator)))
    assert result.status == "safe" and result.delta_v_m_s == pytest.approx(8, abs=0.3)


@pytest.fixture(scope="module")
def catalogue(reference):
    return read_files([reference / "screening" / "catalog.3le"])


def test_every_pass_of_a_pair_is_planned_for(catalogue):
    scenario = select(catalogue, "49402", ["46353"], Search(parse_utc("2023-09-05")))
    scenario = scenario.with_settings({"error_model": "table"})
    table, result = finish(assess(scenario)), finish(plan(scenario))
    assert [each.risk("moment") for each in table] == pytest.approx([0.0088, 0.213], rel=0.01)
    assert result.status == "safe" and tuple(each.before for each in result.outcomes) == table


def test_a_future_dated_set_does_not_move_the_window(cli, reference):
    out = cli("screen", reference / "providers" / "tle_future_epoch.3le", "--primary", 39634, "--workers", 1, "--json")[
        1
    ]
    assert [(row["secondary"]["id"], row["tca"][:21]) for row in out["conjunctions"]] == [
        ("41898", "2023-09-06T16:47:49.8")
    ]
    assert parse_utc(out["end"]) - parse_utc(out["start"]) == timedelta(days=7)


def test_the_space_stations_week(cli, reference, catalogue):
    words = "screen", reference / "screening" / "catalog.3le", "--primary", 25544, "--workers", 1
    words += "--set", "error_model=table"
    out = cli(*words, "--json")[1]
    expected = rows(reference / "screening" / "expected.csv")
    docked = {row["secondary"] for row in expected if row["primary"] == "25544" and float(row["speed_m_s"]) < 10}
    assert {row["secondary"]["id"] for row in out["conjunctions"] if row["level"] == "attached"} == docked
    assert [round(row["miss_m"]) for row in out["conjunctions"] if row["level"] == "act"] == [269]
    window, _, _, first, *_ = cli(*words)[1].splitlines()
    assert "searched from 2023-09-05" in window and first.startswith("act")
    with pytest.raises(InputError, match="docked"):
        finish(plan(select(catalogue, "25544", ["55688"], Search(days=0.5))))


def test_a_formation_or_a_fresh_launch_is_not_attached(reference):
    for row in rows(reference / "screening" / "socrates_slow.csv"):
        library = read_text("\n".join(row[f"tle{a}_line{b}"] for a in "12" for b in "12"))
        closest, *_ = library.approaches(*library.by_id, Search(parse_utc(row["tca_utc"]) - timedelta(hours=1), 0.1))
        assert assess_one(closest, Scenario()).level != "attached"
