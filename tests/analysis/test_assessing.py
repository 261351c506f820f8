import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation
from scipy.stats import chi

from debrisgui.analysis import InputError, Scenario, assess, finish, plan
from debrisgui.assessment.probability import with_nonlinear_pc
from debrisgui.assessment.table import assess_one
from debrisgui.common.record import as_tuples
from debrisgui.formats import read_files
from debrisgui.orbits.frames import rotate_state
from debrisgui.risk.nonlinear import nonlinear_pc, plain_pc
from debrisgui.uncertainty.orbit_pair import orbit_pair
from tests import made
from tests.support import example, rows
from tests.validation import alfano_rows, cara_rows

LATEST = example("cdm").conjunctions[-1]


def with_covariance(conjunction, role, covariance):
    return conjunction.but(**{role: getattr(conjunction, role).but(covariance_rtn_m=as_tuples(np.array(covariance)))})


def test_nasas_conjunctions(reference):
    for row, ours in cara_rows(reference):
        assert ours.conjunction.hbr_m == row["hbr_m"]
        assert ours.plane.by_model["gaussian"] == pytest.approx(row["pc_2d"], rel=1e-6, abs=0)
        linear = assess_one(ours.conjunction, Scenario().with_settings({"propagator": "linear"}))
        assert linear.plane.by_model["moment"] == pytest.approx(row["bound_moment"], rel=1e-5)
        assert ours.pc == pytest.approx(row["pc_monte_carlo"], rel=0.1)
        assert ours.pc_method == ("2d" if row["pc_2d_valid"] else "nonlinear")
        assert (ours.level == "act") == (max(row["pc_monte_carlo"], ours.pc_2d_correlated) >= 1e-4)
        assert ours.nonlinear.value == pytest.approx(row["pc_monte_carlo"], rel=0.1)
        assert 0 < ours.nonlinear.standard_error < 0.02 * ours.nonlinear.value
        assert ours.pc_2d_valid == bool(row["pc_2d_valid"])
        assert ours.pc_2d_valid != any("2D assumptions fail" in text for text in ours.warnings)


@pytest.mark.slow
def test_alfanos_slow_and_curved_encounters(reference):
    for row, ours in alfano_rows(reference):
        assert ours.plane.by_model["gaussian"] == pytest.approx(row["pc_2d"], rel=1e-3)
        expected = row["pc_monte_carlo"]
        if "11" in row["file"]:  # the published figure is not that of the CDM's covariances; see docs/validation.md
            expected = plain_pc(
                orbit_pair(ours.conjunction), row["half_window_s"], 400_000, np.random.default_rng(0)
            ).value
        assert abs(ours.nonlinear.value - expected) < max(0.05 * expected, 3 * ours.nonlinear.standard_error)


@pytest.mark.slow
def test_the_quick_pc_of_a_hard_slow_pass_is_near_alfanos(reference):
    # In the other cases his window leaves out crossings that ours holds.
    for row, ours in alfano_rows(reference):
        if not any(case in row["file"] for case in ("06", "07", "11")):
            assert ours.pc == pytest.approx(row["pc_monte_carlo"], rel=0.1)


@pytest.mark.parametrize("sigma_m", [30.0, 400.0])
def test_a_pair_that_may_be_together_as_the_window_opens_is_counted_however_rarely(sigma_m):
    # In so short a window nothing enters, which leaves the mass of a round Gaussian within the sphere.
    body = {"covariance_rtn_m": as_tuples(np.diag([sigma_m**2 / 2] * 3 + [1e-10] * 3))}
    slow = made.slow_message([0, 1, 0], [0, 0, 0.01])
    pair = orbit_pair(slow.but(primary=slow.primary.but(**body), secondary=slow.secondary.but(**body)))
    expected = chi(3).cdf(slow.hbr_m / sigma_m)
    value, error = nonlinear_pc(pair, 1e-3, np.random.default_rng(0))
    assert abs(value - expected) < 3 * error < 3 * expected
    assert value > 0.9 * expected


def test_the_nonlinear_error_estimate_is_honest():
    assessment = assess_one(LATEST, Scenario())
    runs = [with_nonlinear_pc(assessment, seed).nonlinear for seed in range(12)]
    assert np.std([run.value for run in runs]) == pytest.approx(np.mean([run.standard_error for run in runs]), rel=0.6)
    assert runs[0].value == pytest.approx(assessment.plane.by_model["gaussian"], rel=0.02)


@pytest.mark.parametrize(("sigma_m", "hbr_m"), [(0.3, 80.0), (1.0, 66.0), (2.0, 58.0)])
def test_the_nonlinear_pc_of_a_covariance_far_smaller_than_the_sphere(sigma_m, hbr_m):
    tiny = np.diag([sigma_m**2] * 3 + [1e-8] * 3)
    conjunction = with_covariance(with_covariance(LATEST, "primary", tiny), "secondary", tiny).but(hbr_m=hbr_m)
    assessment = with_nonlinear_pc(assess_one(conjunction, Scenario()), 0)
    assert assessment.nonlinear.value == pytest.approx(assessment.plane.by_model["gaussian"], rel=0.1)


@given(st.integers(0, 2**32 - 1), st.booleans())
def test_risk_is_unchanged_by_rotating_the_frame_or_swapping_the_objects(seed, swap):
    turn = Rotation.random(rng=seed).as_matrix()
    objects = {role: getattr(LATEST, role) for role in ("primary", "secondary")}
    turned = LATEST.but(
        **{role: each.but(state_eme2000_m=as_tuples(rotate_state(turn, each.state))) for role, each in objects.items()}
    )
    changed = assess_one(turned.swapped() if swap else turned, Scenario())
    assert changed.plane.by_model == pytest.approx(assess_one(LATEST, Scenario()).plane.by_model, rel=1e-6)


def test_the_latest_message_stands_whatever_the_order():
    first, second, third = example("cdm").conjunctions
    scenario = Scenario(conjunctions=(second, third, first, third.but(source="copy")))
    assert [each.superseded_by is None for each in finish(assess(scenario))] == [False, False, False, True]
    (outcome,) = finish(plan(scenario)).outcomes
    assert outcome.before.conjunction.created == third.created


def test_messages_that_cannot_be_ordered_all_stand():
    first, second, _ = (each.but(created=None) for each in example("cdm").conjunctions)
    assert [each.superseded_by for each in finish(assess(Scenario(conjunctions=(first, second))))] == [None, None]


@pytest.mark.parametrize("variance", [0.0, 6.4e7**2])
def test_a_placeholder_covariance_never_gives_a_plan(variance):
    filler = np.diag([variance] * 3 + [0.0] * 3)
    scenario = Scenario(
        conjunctions=(with_covariance(with_covariance(LATEST, "primary", filler), "secondary", filler),)
    )
    assert "placeholder" in " ".join(finish(assess(scenario))[0].cautions)
    with pytest.raises(InputError, match="placeholder"):
        finish(plan(scenario.with_settings({"model": "gaussian"})))
    assert finish(plan(scenario.with_settings({"covariance": "assumed"}))).status == "safe"


def test_stale_elements_are_a_caution():
    conjunction = example("iras-ggse4").conjunctions[0]
    late = conjunction.but(tca=conjunction.tca.replace(month=3))
    assert "stale" in assess_one(late, Scenario()).cautions[0]


def test_the_bounds_stay_above_nasas_monte_carlo_with_every_propagator(reference):
    for row in rows(reference / "cara" / "expected.csv"):
        (conjunction,) = read_files([reference / "cara" / row["file"]]).conjunctions
        for name in ("unscented", "monte-carlo"):
            bound = assess_one(conjunction, Scenario().with_settings({"propagator": name, "samples": 200})).governing
            assert bound.by_model["moment"] > float(row["pc_monte_carlo_high"])
