"""A script's own propagator, risk model and solver."""

import math

import numpy as np
import pytest

from debrisgui.analysis import (
    InputError,
    compare,
    finish,
    open_executor,
    plan,
    register_propagator,
    register_risk_model,
    register_solver,
    study,
)
from debrisgui.domain.profile import Profile
from debrisgui.formats import load_project, save_project
from debrisgui.outputs import figures
from debrisgui.report import summary
from debrisgui.uncertainty import PROPAGATORS
from tests.support import codes, example, planned

pytestmark = pytest.mark.usefixtures("registries")


def scaled_linear(factor):
    def moments(model):
        value, derivative = model.linearised()
        return value, factor**2 * derivative @ derivative.transpose(0, 2, 1)

    return moments


def along_track(problem):
    """The least single along-track burn in the first slot, by bisection each way."""

    def burn(size_m_s):
        return np.eye(len(problem.start_s))[:, :1] * [0.0, size_m_s, 0.0]

    found = []
    for high in (1.0, -1.0):
        low = 0.0
        for _ in range(20):
            middle = (low + high) / 2
            low, high = (low, middle) if problem.risk(burn(middle)) <= problem.epsilon else (middle, high)
        found.append(burn(high))
    return min(found, key=problem.cost)


def test_a_propagator_works_in_a_plan_and_in_a_study_even_with_a_pool():
    register_propagator("mine", scaled_linear(1.0))
    result = finish(plan(example("cdm", propagator="Mine")))
    assert result.propagator_used == "mine"
    assert result.delta_v_m_s == pytest.approx(planned("cdm", propagator="linear").delta_v_m_s, rel=1e-3)
    with open_executor(workers=2) as executor:
        done = finish(study(example("cdm"), "propagators", executor=executor))
    assert [run.propagator for run in done.runs] == ["linear", "unscented", "monte-carlo", "mine"]
    assert "Mine, 3σ" in [text.get_text() for text in figures(done)["study-propagators"].legends[0].texts]


def test_a_propagator_that_understates_the_errors_never_gives_a_wrong_safe():
    register_propagator("hopeful", scaled_linear(0.01))
    (kept,) = finish(compare(example("cdm"), "propagator", ["hopeful"]))
    remade = finish(plan(example("cdm", propagator="hopeful")))
    assert kept.result.status == "infeasible" and remade.status == "safe"
    assert remade.delta_v_m_s == pytest.approx(planned("cdm").delta_v_m_s, rel=1e-3)


@pytest.mark.parametrize(
    "moments",
    [
        lambda model: 3,
        lambda model: (0, 0),
        scaled_linear(np.nan),
        lambda model: (model.linearised()[0], -scaled_linear(1)(model)[1]),
    ],
)
def test_a_propagator_with_a_wrong_answer_is_named(moments):
    register_propagator("broken", moments)
    with pytest.raises(InputError, match="propagator broken"):
        finish(plan(example("cdm", propagator="broken")))


@pytest.mark.parametrize("bound", [lambda m: 1 / (2 * m**2), lambda m: min(1, 1 / (2 * math.pow(m, 2)))])
def test_a_risk_model_is_met_at_its_own_clearance_and_gets_a_caution(bound):
    register_risk_model("symmetric", bound, "every symmetric distribution")
    result = finish(plan(example("cdm", model="symmetric")))
    assert result.status == "safe" and result.outcomes[0].after.plane.clearance == pytest.approx(50**0.5, rel=1e-3)
    assert codes(result, "caution") == ["own_risk_model"]
    assert summary.key_figures("symmetric", result.outcomes[0].after)[2][0] == "By symmetric, at most"
    assert len(finish(study(result.scenario, "epsilon", [0.05], 1)).runs) == 3
    with pytest.raises(InputError, match="script"):
        Profile("1").changed({"model": "symmetric"})


@pytest.mark.parametrize(
    ("bound", "clearance"), [(lambda m: min(1, 1 / m**4), 100**0.25), (lambda m: 1 / math.exp(m), math.log(100))]
)
def test_a_bound_may_overflow_at_its_ends(bound, clearance):
    register_risk_model("plain", bound)
    assert finish(plan(example("cdm", model="plain"))).outcomes[0].after.plane.clearance == pytest.approx(
        clearance, rel=1e-3
    )


def test_a_solver_is_checked_as_any_other():
    register_solver("bisect", along_track)
    register_solver("idle", lambda problem: 0 * problem.previous)
    result = finish(plan(example("cdm", solver="bisect")))
    assert result.status == "safe" and 1 <= result.delta_v_m_s / planned("cdm").delta_v_m_s < 5
    assert finish(plan(example("cdm", solver="idle"), advise=False)).status == "infeasible"


@pytest.mark.parametrize(
    "call",
    [
        lambda: register_propagator("Linear", scaled_linear(1)),
        lambda: register_propagator("<b>", scaled_linear(1)),
        lambda: register_solver("mine", None),
        lambda: register_risk_model("zero", lambda m: 0 * m),
        lambda: register_risk_model("two", lambda m, epsilon: 1),
        lambda: register_risk_model("rising", lambda m: m),
        lambda: register_risk_model("flat", lambda m: 0 * m + 0.5),
    ],
)
def test_what_cannot_be_registered_is_refused(call):
    with pytest.raises(InputError):
        call()


def test_a_project_that_names_an_unknown_one_says_so_and_is_not_called_damaged(cli, tmp_path):
    register_propagator("mine", scaled_linear(1.0))
    save_project(finish(plan(example("cdm", propagator="mine"))), tmp_path / "p.debris")
    assert load_project(tmp_path / "p.debris").result.propagator_used == "mine"
    del PROPAGATORS["mine"]
    status, _, error = cli("plan", tmp_path / "p.debris")
    assert status == 2 and "register_propagator('mine'" in error and "damaged" not in error
