"""The paper's switches, and its figures."""

import csv
import math

import numpy as np
import pytest
from scipy.linalg import sqrtm

from debrisgui.analysis import InputError, assess, finish, plan, study
from debrisgui.report.charts.study_charts import study_chart
from debrisgui.report.published import POINTS
from tests.support import codes, example

SOUND = {"noiseless_unscented": False, "stage_noise": False, "raw_samples": False}
# Over 10 s an axis gains σ₀² + (σᵥ t)² from the first estimate, and q (t + t³/3) from the noise.
FIRST_M2, NOISE_M2 = 10.0**2 + 10.0**2, 500.0 * (10 + 1000 / 3)


def variance_m2(over_axes=np.mean, **settings):
    (row,) = finish(assess(example("paper-as-published", **SOUND | settings)))
    return float(over_axes(row.plane.geometry.form().sigma_m[0, :2] ** 2))


@pytest.mark.parametrize("propagator", ["linear", "unscented", "monte-carlo", "cubature"])
def test_with_no_switch_the_propagators_agree_with_the_closed_form(propagator):
    assert variance_m2(propagator=propagator) == pytest.approx(FIRST_M2 + NOISE_M2, rel=0.01)


def test_each_switch_changes_only_its_own_propagator_and_by_what_its_formula_says():
    assert variance_m2(propagator="unscented", noiseless_unscented=True) == pytest.approx(FIRST_M2, rel=0.01)
    staged = variance_m2(propagator="monte-carlo", stage_noise=True)
    assert staged == pytest.approx(FIRST_M2 + NOISE_M2 * (1 + 4 + 4 + 1) / 36, rel=0.01)
    position, velocity = np.diag(sqrtm(6 * np.diag([0.01**2, 0.001**2]))) / 6 * 1e6
    # These points are 49 m/s off, so the curve of the orbit widens one axis. The closed form is for the other.
    printed = variance_m2(np.min, propagator="unscented", noiseless_unscented=True, printed_sigma_points=True)
    assert printed == pytest.approx(position + velocity * 100, rel=0.01)
    raw = [variance_m2(propagator="monte-carlo", raw_samples=True, seed=seed) for seed in range(40)]
    assert np.std(raw) / np.mean(raw) == pytest.approx(math.sqrt(2 / 49 / 2), rel=0.35)
    every = dict.fromkeys([*SOUND, "printed_sigma_points"], True)
    for untouched in ("linear", "cubature"):
        assert variance_m2(propagator=untouched, **every) == variance_m2(propagator=untouched)


def test_no_switch_makes_an_unsafe_plan_safe():
    for propagator in ("unscented", "monte-carlo"):
        kept = finish(plan(example("paper-as-published", propagator=propagator)))
        assert kept.status == "infeasible" and "own_plan_fails" in codes(kept) and kept.burns
    remade = finish(plan(example("paper-as-published", propagator="unscented", keep_propagator=False)))
    reach_m = math.sqrt((1 / 0.05 - 1) * (FIRST_M2 + NOISE_M2)) + 100
    assert remade.status == "safe" and remade.outcomes[0].after.conjunction.miss_m > 0.995 * reach_m
    for seed in range(3):
        stepwise = finish(plan(example("paper-as-published", steps_only=True, seed=seed), advise=False))
        assert stepwise.status == "infeasible" or stepwise.outcomes[0].after.conjunction.miss_m > 0.995 * reach_m


def test_a_study_marks_the_points_that_are_not_safe():
    done = finish(study(example("paper-as-published"), "epsilon", [0.05], 1))
    (marks,) = (series for series in study_chart(done).panels[1].series if series.label.startswith("Not safe"))
    assert marks.y.tolist() == [run.delta_v_m_s for run in done.runs if run.propagator != "linear"]


def test_the_published_cem_says_that_it_cannot_plan_impulses():
    with pytest.raises(InputError, match="impulses"):
        finish(plan(example("paper-as-published", style="impulse")))


def test_the_points_are_those_read_from_the_figures(reference):
    rows = list(csv.DictReader((reference / "paper" / "figures_4_5.csv").read_text().splitlines()))
    assert len(rows) == 15
    for row in rows:
        point = POINTS[float(row["epsilon"]), float(row["Q"])][row["propagator"]]
        read = [float(row[key]) for key in list(row)[3:]]
        assert point == pytest.approx([1e3 * read[0], 1e3 * read[1], *read[2:]], abs=0.51)


@pytest.mark.slow
@pytest.mark.parametrize(("epsilon", "q"), POINTS)
def test_the_linear_delta_v_is_within_30_percent_of_the_papers(epsilon, q):
    cases = (example("paper-as-published", epsilon=epsilon, Q=q, seed=seed) for seed in range(10))
    delta_v_m_s = np.mean([finish(plan(scenario, advise=False)).delta_v_m_s for scenario in cases])
    assert delta_v_m_s == pytest.approx(POINTS[epsilon, q]["linear"].delta_v_m_s, rel=0.3)


def test_a_study_is_drawn_over_the_error_bars_only_where_it_has_the_papers_setup():
    def bands(**settings):
        done = finish(study(example("paper-as-published", solver="convex", **settings), "epsilon", [0.05], 1))
        return [series for series in study_chart(done).panels[1].series if series.kind == "band"]

    assert [band.spread.tolist() for band in bands(Q=0.01)] == [[3.5, 23, 27], [52, 92, 31], [76, 66, 20]]
    assert not bands(Q=0.02) and not bands(Q=0.01, hbr_m=50)
