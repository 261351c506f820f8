import json
from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest
from scipy.integrate import dblquad
from scipy.stats import multivariate_t, norm

from debrisgui.analysis import Library, Search, element_covariance, finish, plan, screen, select, verify
from debrisgui.formats import load_project
from debrisgui.report.contents import result_charts
from debrisgui.studies.calibration.backtest import BOUNDS, CLEARANCES, DISC_RISKS, backtest, disc_backtest
from debrisgui.studies.calibration.calibrate import calibrate
from debrisgui.uncertainty.element_errors.model import SHIPPED_FILE, shipped_model
from make_error_model import one_summer
from tests import made
from tests.histories import distance, error_m, history, moved_on, real_histories, state_m
from tests.support import ROOT, codes

OTHER = replace(made.crossing_set(2, 0.0, [40.0, 0, 0]), name="OBJ-2 DEB")
DAYS = "--days", 1.2


@pytest.fixture(scope="module")
def refit(reference):
    return finish(calibrate(one_summer(reference), shipped_model(), refit=True))


@pytest.mark.slow
def test_objects_left_out_of_the_fit_are_covered_and_not_inflated(refit):
    assert len(refit.scores) == 7
    for each in refit.scores[:6]:
        is_debris = each.group.title.startswith("Debris")
        for score in (each.alone, each.with_history):
            assert (np.array(score.beyond) <= ((0.08, 0.02, 0.005) if is_debris else (0.15, 0.08, 0.03))).all()
            assert score.median_sigma > 0.5
        assert each.table.log_score < each.alone.log_score < each.with_history.log_score


@pytest.mark.slow
def test_the_shipped_numbers_are_those_of_a_refit(refit, reference):
    shipped = finish(calibrate(one_summer(reference), shipped_model()))
    again = finish(calibrate(one_summer(reference), refit.model))
    for ours, theirs in zip(shipped.scores[:6], again.scores[:6], strict=True):
        assert ours.with_history.log_score == pytest.approx(theirs.with_history.log_score, abs=0.1)


def test_the_bound_holds_on_real_errors_where_the_gaussian_pc_does_not(refit):
    place = BOUNDS.index(0.01)
    assert all(1e6 * each.gaussian[place] < each.worst_side[place] < 0.01 for each in refit.backtests)
    assert (np.array(refit.backtests[0].worst_side) < BOUNDS).all()
    assert [each.subject for each in refit.findings if each.code == "bound_exceeded"] == ["active satellites"]


def test_the_backtest_of_gaussian_errors_gives_the_gaussian_pc():
    found = backtest("", np.random.default_rng(0).standard_normal((3, 1_000_000)))
    assert found.mean_side[:2] == pytest.approx(norm.sf([2, 3]), rel=0.05) == found.gaussian[:2]


def test_the_discs_of_gaussian_errors_give_the_gaussian_pc():
    found = disc_backtest("", "calm", False, np.random.default_rng(0).standard_normal((3, 2_000_000)))
    exact = dblquad(
        lambda r, turn: r * norm.pdf(4 + r * np.cos(turn)) * norm.pdf(r * np.sin(turn)), 0, 2 * np.pi, 0, 1
    )[0]
    assert CLEARANCES[0] == 3 and DISC_RISKS["gaussian"][0] == pytest.approx(exact)
    assert found.mean_direction[0] == pytest.approx(exact, rel=0.05) and found.worst_direction[-1] == 0


def test_errors_along_one_axis_break_the_heavy_tail_bound_in_their_own_direction_only():
    errors = np.zeros((3, 1000))
    errors[1, :4], errors[1, 4:8] = 11, -11  # whose variance is just under 1
    found = disc_backtest("", "calm", False, errors)
    assert found.worst_direction[-1] == 0.004 and found.mean_direction[-1] < DISC_RISKS["elliptical"][-1]
    assert (DISC_RISKS["elliptical"][-1], DISC_RISKS["moment"][-1]) == pytest.approx((4 / 10**4, 1 / 101))


@pytest.mark.parametrize("name", ["33646", "ONEWEB-0037"])
def test_the_scores_are_those_of_the_covariance_that_a_plan_would_use(reference, name):
    sets = sorted(
        {round(each.epoch.timestamp() / 600): each for each in real_histories(reference).history(name)}.values(),
        key=lambda s: s.epoch,
    )
    (scores,), distances, densities = finish(calibrate(Library(tuple(sets)), shipped_model())).scores, [], []
    for count, flown in enumerate(sets, 1):
        known = Library(tuple(sets[:count]))
        for later in (each for each in sets if timedelta(1) <= each.epoch - flown.epoch <= timedelta(7)):
            error = error_m(state_m(flown, later.epoch), state_m(later, later.epoch))
            covariance = element_covariance(known, flown.id, later.epoch)[:3, :3]
            distances.append(distance(error, covariance))
            densities.append(multivariate_t(shape=covariance / 2, df=4).logpdf(error))
    assert scores.pairs == len(distances)
    assert scores.with_history.median_sigma == pytest.approx(np.median(distances), rel=0.02)
    assert scores.with_history.log_score == pytest.approx(np.mean(densities), abs=0.05)


def test_an_untidy_history_gives_scores_and_findings(cli, tmp_path):
    sets = history(replace(made.SATELLITE_SET, designator="2020-001A"), days=40)
    sets[30] = moved_on(sets[30], 0, ahead_m=5e5)
    decayed = replace(made.SATELLITE_SET, id="7", mean_motion_rev_day=16.4, bstar_per_radius=0.5)
    path = made.omm_file(tmp_path / "sets", *sets[:8], *sets[20:], sets[25], OTHER, decayed, moved_on(decayed, 3))
    status, out, _ = cli("calibrate", path, "--json", "--out", tmp_path / "out")
    assert status == 0 and {"wild_sets", "history_gap", "repeated_sets"} <= set(codes(out))
    assert [each["name"] for each in out["classes"]] == ["Other active, LEO"]
    assert (tmp_path / "out" / "backtest.png").stat().st_size and "with history" in cli("calibrate", path)[1]


def test_too_little_history_is_refused_by_name(cli, tmp_path):
    status, _, error = cli("calibrate", made.omm_file(tmp_path / "one", made.SATELLITE_SET, OTHER))
    assert status == 2 and "needs a history" in error
    status, _, error = cli("calibrate", made.omm_file(tmp_path / "few", *history()), "--save", tmp_path / "refit")
    assert status == 2 and "at least 10 objects" in error and not (tmp_path / "refit").exists()


def test_a_refit_finds_the_errors_that_were_put_in_and_a_project_keeps_it(cli, tmp_path):
    debris = (replace(OTHER, id=str(100 + number)) for number in range(14))
    sets = [each for last in debris for each in history(last, scatter_m=20, seed=int(last.id))]
    out = cli("calibrate", made.omm_file(tmp_path / "sets", *sets), "--save", tmp_path / "refit.json", "--json")[1]
    assert {"not_refitted", "small_refit"} <= set(codes(out)) and out["refit"]
    assert (
        out["classes"][0]["alone"]["beyond"]["10"]
        == 0
        < cli("calibrate", tmp_path / "sets", "--json")[1]["classes"][0]["alone"]["beyond"]["10"]
    )
    model = json.loads((tmp_path / "refit.json").read_text())["model"]
    # An orbit that is 20 m too high falls behind at 1.5 n × 20 m.
    assert 1 < model["debris"]["along_m_day"] / (1.5 * 2 * np.pi * OTHER.mean_motion_rev_day * 20) < 1.6

    pair = made.omm_file(tmp_path / "pair", made.SATELLITE_SET, OTHER)
    refitted = cli("plan", pair, *DAYS, "--calibration", tmp_path / "refit.json", "--save", tmp_path / "p", "--json")[1]
    assert (
        cli("plan", tmp_path / "p", "--json")[1]["risk"]
        == refitted["risk"]
        != cli("plan", pair, *DAYS, "--json")[1]["risk"]
    )
    sources = refitted["conjunctions"][0]["before"]["covariance_source"]
    assert model["name"] in sources["secondary"] and sources["primary"] == "the fitted model for active satellites"
    assert "is a calibration" in cli("plan", pair, tmp_path / "refit.json", *DAYS)[1]


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda text: text[:900], "damaged"),
        (lambda text: "[]", "not a calibration"),
        (lambda text: text.replace('"version": 2', '"version": 3'), "Upgrade"),
        (lambda text: text.replace('"along_m":', '"along_m":-', 1), "damaged at debris.along_m"),
    ],
)
def test_a_damaged_calibration_is_refused(cli, tmp_path, damage, cause):
    (tmp_path / "bad").write_text(damage(SHIPPED_FILE.read_text()))
    status, _, error = cli("assess", "--example", "cdm", "--calibration", tmp_path / "bad")
    assert status == 2 and cause in error


def test_every_route_to_a_pass_learns_from_the_same_history(cli, tmp_path):
    earlier = made.omm_file(tmp_path / "earlier", *history(OTHER, scatter_m=30)[:-1])
    pair, ids = made.omm_file(tmp_path / "pair", made.SATELLITE_SET, OTHER), ("--primary", 1, "--secondary", 2)
    alone = cli("plan", pair, *DAYS, "--save", tmp_path / "alone", "--json")[1]
    cli("plan", pair, earlier, *DAYS, "--save", tmp_path / "both")
    routes = [
        ("assess", pair, earlier),
        ("assess", earlier, pair, *ids),
        ("screen", earlier, pair, *ids, "--workers", 1),
    ]
    routes += [
        ("assess", tmp_path / "both"),
        ("assess", tmp_path / "alone", earlier),
        ("assess", earlier, tmp_path / "alone"),
    ]
    rows = [max(cli(*words, *DAYS, "--json")[1]["conjunctions"], key=lambda row: row["pc"]) for words in routes]
    assert {row["covariance_source"]["secondary"] for row in rows} == {
        "the fitted model for debris and 20 earlier sets"
    }
    assert [row["pc"] for row in rows] == pytest.approx([rows[0]["pc"]] * len(rows), rel=1e-4)
    assert rows[0]["pc"] < 0.7 * max(each["before"]["pc"] for each in alone["conjunctions"])

    project = load_project(tmp_path / "both")
    debris = project.result.outcomes[0].before.conjunction.secondary
    expected = element_covariance(project.library(), "2", project.result.outcomes[0].before.conjunction.tca)
    assert np.diagonal(debris.covariance_rtn_m) == pytest.approx(expected.diagonal(), rel=1e-6)
    assert project.current().result and result_charts(project.result)[-1].key == "element-errors-1"


def test_a_name_that_is_loaded_beside_a_project_counts(cli, tmp_path):
    nameless = made.omm_file(tmp_path / "pair", made.SATELLITE_SET, replace(OTHER, name=""))
    named = made.omm_file(tmp_path / "named", made.SATELLITE_SET, replace(OTHER, name="STARLINK-2"))
    assert "unnamed_object" in codes(cli("plan", nameless, *DAYS, "--save", tmp_path / "p", "--json")[1])
    beside, alone = (cli("plan", *files, *DAYS, "--json")[1] for files in ([tmp_path / "p", named], [named]))
    assert beside["risk"] == pytest.approx(alone["risk"]) and "unnamed_object" not in codes(beside)


def test_a_threshold_far_inside_the_errors_gets_a_note(cli, tmp_path):
    path = made.omm_file(tmp_path / "pair", replace(made.SATELLITE_SET, name="STARLINK-1"), OTHER)
    for words in (["assess"], ["screen", "--workers", 1]):
        found = [codes(cli(*words, path, "--threshold-km", km, "--json")[1]) for km in (5, 100)]
        assert ["narrow_search" in each for each in found] == [True, False]


def test_a_search_in_the_past_learns_from_no_later_set():
    later = [moved_on(OTHER, days, ahead_m=1e5) for days in (0.5, 2)]
    library, search = Library((made.SATELLITE_SET, *later, *history(OTHER))), Search(made.hours(-20), 1.0)
    for row in (*select(library, search=search).conjunctions, *finish(screen(library, ["1"], search)).conjunctions):
        assert row.secondary.elements.epoch == OTHER.epoch > max(each.epoch for each in row.secondary.elements.earlier)


def test_an_older_project_keeps_its_table_until_it_is_told_otherwise(cli, tmp_path):
    for version in ("1", "1-replanned", "2", "3", "4"):
        project = load_project(ROOT / "tests" / "formats" / "saved" / f"version-{version}.debris")
        parts = project, *project.all_plans, *project.studies, *filter(None, [project.trade_space])
        assert all(each.scenario.uncertainty.uses_table for each in parts)
    cli("plan", made.omm_file(tmp_path / "pair", made.SATELLITE_SET, OTHER), *DAYS, "--save", tmp_path / "p")
    saved = json.loads((tmp_path / "p").read_text("utf-8")) | {"version": 4, "plan": None}
    del saved["scenario"]["uncertainty"]["error_model"], saved["scenario"]["uncertainty"]["calibration"]
    (tmp_path / "p").write_text(json.dumps(saved))
    for words, source in (((), "a fixed 102 / 471 / 126 m"), (("--set", "error_model=fitted"), "the fitted model")):
        out = cli("assess", tmp_path / "p", *words, "--json")[1]
        assert out["conjunctions"][0]["covariance_source"]["secondary"].startswith(source)
        assert ("fixed_table" in codes(out)) == (not words)


def test_real_errors_refute_a_gaussian_plan_and_not_a_robust_one():
    starlink = replace(OTHER, name="STARLINK-2")
    scenario = select(Library((made.SATELLITE_SET, starlink)), search=Search(made.hours(-0.1), 0.01))
    scenario = scenario.with_settings({"hbr_m": 500})
    for settings, expected in (({}, False), ({"model": "gaussian", "epsilon": 1e-6}, True)):
        result = finish(verify(finish(verify(finish(plan(scenario.with_settings(settings)))))))
        (real,) = (each for each in result.verification.trials if each.distribution == "Real errors")
        assert (
            (real.low > result.scenario.risk.limit) == expected == codes(result, "caution").count("real_errors_exceed")
        )
