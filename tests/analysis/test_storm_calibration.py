"""The error model on every season of the reference data, with its storms."""

import json
from datetime import timedelta

import numpy as np
import pytest

from debrisgui.analysis import Library, Scenario, element_covariance, finish
from debrisgui.common.times import parse_utc
from debrisgui.formats import read_files
from debrisgui.formats.calibration_file import calibration_text
from debrisgui.formats.results_json import calibration_json
from debrisgui.report.calibration_tables import calibration_sections
from debrisgui.studies.calibration.backtest import CLEARANCES, DISC_RISKS
from debrisgui.studies.calibration.calibrate import calibrate
from debrisgui.uncertainty.element_errors.model import SHIPPED_FILE, shipped_model
from make_error_model import every_season, remade
from tests.histories import distance, error_m, state_m

pytestmark = pytest.mark.slow
MAY, NOVEMBER, JANUARY = map(parse_utc, ("2024-05-10T17:00", "2025-11-12T00:00", "2026-01-19T19:00"))


@pytest.fixture(scope="module")
def calibration(reference):
    return remade(reference)


@pytest.fixture(scope="module")
def seasons(reference):
    return every_season(reference)


def is_passive(tle):
    return " DEB" in tle.name or "R/B" in tle.name


def test_the_shipped_model_is_the_one_that_the_script_makes(calibration):
    ours, shipped = json.loads(calibration_text(calibration))["model"], json.loads(SHIPPED_FILE.read_text())["model"]
    assert ours["name"] == shipped["name"] and ours["storm"] == pytest.approx(shipped["storm"], rel=0.05)
    assert SHIPPED_FILE.stat().st_size < 60_000


def test_a_refit_to_every_season_scores_no_better_for_passive_objects_than_the_shipped_model(seasons):
    shipped, refit = (finish(calibrate(seasons, shipped_model(), refit)).scores[:4] for refit in (False, True))
    for ours, theirs in zip(shipped, refit, strict=True):
        assert ours.with_history.log_score == pytest.approx(theirs.with_history.log_score, abs=0.1)


def test_every_class_is_within_its_limits_over_all_seasons(calibration):
    for scores in calibration.scores:
        limits = (0.08, 0.02, 0.005) if scores.group.title.startswith(("Debris", "Dead")) else (0.15, 0.08, 0.03)
        assert (np.array([scores.alone.beyond, scores.with_history.beyond]) <= limits).all()
    assert calibration.scores[3].group.title.startswith("Dead") and calibration.scores[3].alone.median_sigma > 0.5


def test_each_storm_is_covered_by_a_fit_to_the_other_storms_and_objects(calibration):
    passive = [row for row in calibration_json(calibration)["storms"] if row["name"] == "Passive"]
    assert all(row[model]["beyond"]["3"] <= 0.15 for row in passive for model in ("alone", "with_history"))
    for onset in (MAY, NOVEMBER, JANUARY):
        (row,) = (row for row in passive if abs(parse_utc(row["onset"]) - onset) < timedelta(hours=3))
        assert row["no_term"]["beyond"]["3"] > 0.25
    assert len(calibration_sections(calibration)) == 4


@pytest.mark.parametrize("onset", [MAY, JANUARY])
@pytest.mark.parametrize("half", [0, 1])
def test_a_plan_covers_objects_and_a_storm_that_the_fit_never_saw(seasons, onset, half):
    """The fit is given none of their TLEs, and the errors are measured by the sgp4 package alone."""
    passive = {key: sets for key, sets in seasons.by_id.items() if any(map(is_passive, sets))}
    in_storm = sorted(
        key for key, sets in passive.items() if any(abs(tle.epoch - onset) < timedelta(3) for tle in sets)
    )
    left_out = in_storm[half::2]
    seen = [
        tle
        for key in sorted(passive.keys() - left_out)
        for tle in passive[key]
        if abs(tle.epoch - onset) > timedelta(10)
    ]
    scenario = Scenario()
    model = finish(calibrate(Library(tuple(seen)), shipped_model(), refit=True)).model
    assert model.storm != shipped_model().storm
    scenario, distances = scenario.but(uncertainty=scenario.uncertainty.but(calibration=model)), []
    for sets in (passive[key] for key in left_out):
        for tle in (tle for tle in sets if timedelta(-3) <= tle.epoch - onset <= timedelta(2)):
            libraries = Library((tle,)), Library(tuple(earlier for earlier in sets if earlier.epoch <= tle.epoch))
            for later in [later for later in sets if timedelta(1) <= later.epoch - tle.epoch <= timedelta(7)][::3]:
                error = error_m(state_m(tle, later.epoch), state_m(later, later.epoch))
                covariances = (element_covariance(known, tle.id, later.epoch, scenario) for known in libraries)
                distances.append([distance(error, covariance) for covariance in covariances])
    assert len(distances) > 100 and (np.mean(np.array(distances) > 3, axis=0) <= 0.15).all()
    assert (np.median(distances, axis=0) > 0.3).all()


def test_a_storm_in_a_history_does_not_widen_the_calm_weeks_after_it(reference):
    library, calm_days = read_files([reference / "seasons" / "2024-01_to_07.3le.xz"]), ("2024-05-08", "2024-05-22")
    ratios = []
    for key in (key for key, sets in library.by_id.items() if is_passive(sets[0])):
        factors = []
        for tle in (library.elements_at(key, day) for day in calm_days):
            moment, known = tle.epoch + timedelta(1), [own for own in library.by_id[key] if own.epoch <= tle.epoch]
            learned, alone = (element_covariance(Library(tuple(sets)), key, moment) for sets in (known, [tle]))
            factors.append((learned[1, 1] / alone[1, 1]) ** 0.5)
        ratios.append(factors[1] / factors[0])
    assert len(ratios) == 10 and 0.8 < np.median(ratios) < 1.2


def test_where_the_bounds_hold_on_real_errors_and_where_they_fail(calibration):
    elliptical, moment, gaussian = (np.array(DISC_RISKS[name]) for name in ("elliptical", "moment", "gaussian"))
    for test in calibration.discs:
        worst = np.array(test.worst_direction)
        assert (np.array(test.mean_direction) < elliptical).all() and (worst < moment).all()
        if test.title in ("Debris", "Dead payloads"):
            assert (worst < elliptical).all()
        if test.title == "Other active":
            assert worst[-1] > elliptical[-1] and worst[CLEARANCES.index(5)] > 1000 * gaussian[CLEARANCES.index(5)]
    assert [found.subject for found in calibration.findings if found.code == "bound_exceeded"] == ["active satellites"]
