import re

import numpy as np
import pytest
from scipy.integrate import dblquad
from scipy.linalg import null_space
from scipy.stats import multivariate_normal

from debrisgui.analysis import Scenario, assess, finish, plan, replan_from, select
from debrisgui.assessment.table import assess_one
from debrisgui.conjunction.model import DensityError
from debrisgui.formats import read_files, read_text
from debrisgui.formats.ccsds.writing import cdm_text
from tests import made
from tests.support import codes, quick_plan, rows, rtn


def with_density(conjunction, first_m, second_m):
    def body(each, along_m):
        return each.but(density_error=DensityError(sigma=0.2, sensitivity_rtn_m=(0, 5 * along_m, 0)))

    return conjunction.but(primary=body(conjunction.primary, first_m), secondary=body(conjunction.secondary, second_m))


def correlated_pc(path):
    """From the file's own comments, by scipy's quadrature."""
    text, (conjunction,) = path.read_text(), read_files([path]).conjunctions
    sigmas = np.array(re.findall(r"Forecast Uncertainty = (\S+)", text), dtype=float)
    vectors = np.array(re.findall(r"RTN Pos = (\S+) +(\S+) +(\S+)", text), dtype=float)
    bodies = conjunction.primary, conjunction.secondary
    first, second = (
        sigma * vector @ rtn(each.state) for sigma, vector, each in zip(sigmas, vectors, bodies, strict=True)
    )
    covariance = sum(rtn(each.state).T @ np.array(each.covariance_rtn_m)[:3, :3] @ rtn(each.state) for each in bodies)
    covariance -= np.outer(first, second) + np.outer(second, first)
    relative, radius = bodies[1].state - bodies[0].state, conjunction.hbr_m
    plane = null_space(relative[None, 3:]).T
    density = multivariate_normal(plane @ relative[:3], plane @ covariance @ plane.T).pdf
    return dblquad(
        lambda r, a: r * density([r * np.cos(a), r * np.sin(a)]), 0, 2 * np.pi, 0, radius, epsabs=0, epsrel=1e-4
    )[0]


def fast_files(reference):
    return [
        reference / "cara" / row["file"]
        for row in rows(reference / "cara" / "expected.csv")
        if float(row["speed_m_s"]) > 30
    ]


def test_the_correlated_pc_of_nasas_messages(cli, reference):
    ratios = []
    for path in fast_files(reference):
        (row,) = cli("assess", path, "--json")[1]["conjunctions"]
        assert row["pc_2d_correlated"] == pytest.approx(correlated_pc(path), rel=2e-3)
        assert (
            row["covariance_source"] == {"primary": "the message", "secondary": "the message"} and not row["cautions"]
        )
        ratios.append(row["pc_2d_correlated"] / row["pc_2d"])
    assert max(ratios) == pytest.approx(3.2, abs=0.1)


@pytest.mark.parametrize("settings", [{}, {"model": "gaussian", "epsilon": 1e-5}])
@pytest.mark.slow
def test_a_plan_holds_with_the_shared_density_error_too(reference, settings):
    for path in fast_files(reference):
        result = quick_plan(select(read_files([path])).with_settings(settings))
        risk, after = result.scenario.risk, result.outcomes[0].after
        assert result.status != "infeasible" and result.risk_after <= risk.limit
        if result.burns:
            (exported,) = read_text(cdm_text(after)).conjunctions
            assert assess_one(exported, Scenario()).correlated.by_model[risk.model] < 1.02 * risk.limit
            assert after.correlated.by_model[risk.model] <= risk.limit


def test_the_shared_error_alone_can_call_for_action():
    alone = made.message(radial_m=29.5)
    assert assess_one(alone, Scenario()).pc_2d_correlated is None
    shared = with_density(alone, 29, 145)  # which takes some of the along-track error out of the plane
    plain, both = (assess_one(each, Scenario()) for each in (alone, shared))
    settings = {"act_pc": (plain.pc * both.pc_2d_correlated) ** 0.5, "model": "gaussian"}
    settings["epsilon"] = settings["act_pc"]
    results = [finish(plan(Scenario(conjunctions=(each,)).with_settings(settings))) for each in (alone, shared)]
    assert [(each.outcomes[0].before.level, each.status) for each in results] == [
        ("watch", "no_action"),
        ("act", "safe"),
    ]
    assert results[1].pc_only_delta_v_m_s > 0 and "shared_density" in codes(both)


def test_a_message_beside_an_older_projects_copy_of_it_brings_its_density_terms():
    saved = made.message()
    for loaded in ((saved, with_density(saved, 20, 100)), (with_density(saved, 20, 100), saved)):
        assert finish(plan(Scenario(conjunctions=loaded))).outcomes[0].before.pc_2d_correlated


def test_density_terms_that_no_covariance_allows_are_left_out():
    assessment = assess_one(with_density(made.message(), 3000, 3000), Scenario())
    assert assessment.pc_2d_correlated is None and "unsound_density" in codes(assessment)
    assumed = Scenario().with_settings({"covariance": "assumed"})
    assert assess_one(with_density(made.message(), 20, 100), assumed).pc_2d_correlated is None


def with_lines(*lines):
    head, _, tail = made.cdm_texts(made.message())["kvn"].rpartition("CD_AREA_OVER_MASS")
    return read_text("\n".join([head, *lines, f"CD_AREA_OVER_MASS{tail}"])).conjunctions[0]


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("OBS_USED = 6", ["few_observations"]),
        ("OBS_USED = 60", []),
        ("OBS_USED = NaN", []),
        ("TIME_LASTOB_END = 2024-02-28T00:00:00", ["old_observation"]),
        ("TIME_LASTOB_END = 2024-03-09T00:00:00", []),
        ("WEIGHTED_RMS = 5.2", ["poor_fit"]),
        ("WEIGHTED_RMS = 1.4", []),
        ("RESIDUALS_ACCEPTED = 61 [%]", ["poor_fit"]),
    ],
)
def test_a_doubtful_fit_is_a_caution_in_the_plan_and_in_our_copy(line, expected):
    conjunction = with_lines(line)
    assert codes(finish(plan(Scenario(conjunctions=(conjunction,)))), "caution") == expected
    (copy,) = read_text(cdm_text(assess_one(conjunction, Scenario()))).conjunctions
    assert codes(assess_one(copy, Scenario()), "caution") == expected


def test_a_doubtful_fit_stays_a_caution_where_the_pass_seems_clear():
    far = made.message(radial_m=3000.0)
    far = far.but(secondary=far.secondary.but(orbit_fit=with_lines("OBS_USED = 3").secondary.orbit_fit))
    result = finish(plan(Scenario(conjunctions=(far,))))
    assert (result.outcomes[0].before.level, codes(result, "caution")) == ("clear", ["few_observations"])


def test_damaged_density_comments_are_named():
    conjunction = with_lines("COMMENT DCP Density Forecast Uncertainty = high")
    assert conjunction.secondary.density_error is None and "DCP comments of OBJECT2" in conjunction.notes[0]


@pytest.mark.parametrize(("radial_m", "expected"), [(50.0, []), (70.0, ["message_jumps"])])
def test_a_jump_is_measured_against_both_covariances(radial_m, expected):
    # Each message's radial deviation is √(4² + 8²) m, so 4σ of their sum is 50.6 m.
    messages = (
        made.message(issued_h=-40.0, radial_m=-300.0),
        made.message(),
        made.message(radial_m=radial_m, issued_h=-12.0),
    )
    for loaded in (messages, messages[::-1]):
        scenario = Scenario(conjunctions=loaded)
        (standing,) = (each for each in finish(assess(scenario)) if not each.superseded_by)
        assert codes(standing, "caution") == expected == codes(finish(plan(scenario)), "caution")


def test_a_burn_that_came_after_both_messages_does_not_explain_their_jump():
    result = finish(plan([made.message(radial_m=3000.0, issued_h=-70.0), made.message(issued_h=-60.0)]))
    later = finish(plan(replan_from(result, made.hours(-0.5))))
    assert later.scenario.maneuver.flown and "message_jumps" in codes(later, "caution")
