"""A new risk model is one definition and one registry line."""

import numpy as np
import pytest

from debrisgui.analysis import finish, plan, price_of_robustness
from debrisgui.domain.scenario import case_of
from debrisgui.formats import Project, load_project, save_project
from debrisgui.report.exports import plan_exports
from debrisgui.risk import RISK_MODELS
from debrisgui.risk.bounds import Bound
from debrisgui.studies.trade_space import trade_space
from tests.support import example

# Chebyshev's inequality, halved by symmetry.
SYMMETRIC = Bound(
    "Symmetric bound",
    "every symmetric distribution with this mean and covariance",
    lambda m2: 1 / np.maximum(2 * m2, 1.0),
    lambda epsilon: 1 / (2 * epsilon),
)


def test_a_trial_model_works_in_the_plan_the_json_the_report_and_a_saved_project(monkeypatch, cli, tmp_path):
    monkeypatch.setitem(RISK_MODELS, "symmetric", SYMMETRIC)
    after = cli("plan", "--example", "cdm", "--risk", "symmetric", "--json")[1]["conjunctions"][0]["after"]
    assert after["bounds"]["symmetric"] == pytest.approx(0.01, rel=0.002)
    assert after["bounds"]["moment"] == pytest.approx(1 / 51, rel=0.002)

    scenario = example("cdm", model="symmetric")
    result = finish(price_of_robustness(finish(plan(scenario))))
    project = Project(scenario=scenario, result=result, trade_space=finish(trade_space(case_of(scenario))))
    save_project(project, tmp_path / "p")
    assert "Symmetric bound" in plan_exports(load_project(tmp_path / "p"))["report.html"]()
