"""A script written for release 0.1, using all that its manual offered, still runs."""

import inspect
import pkgutil
from importlib import import_module

import pytest

import debrisgui.analysis
from debrisgui.analysis import (
    Assessment,
    Burn,
    InputError,
    Library,
    Progress,
    Result,
    Scenario,
    Screening,
    Search,
    Study,
    assess,
    finish,
    open_executor,
    plan,
    price_of_robustness,
    replan_from,
    rescreen,
    screen,
    study,
    verify,
)
from debrisgui.formats import Project, example_names, load_example, load_project, read_files, read_text, save_project
from tests.support import EXAMPLES


def test_a_script_for_the_first_release(tmp_path):
    library = read_files([EXAMPLES / "iras-ggse4.tle"])
    scenario = Scenario(conjunctions=library.approaches("13777", "2828", Search()))
    scenario = scenario.with_settings({"epsilon": 0.005, "lead": "4h"})
    (assessment,) = finish(assess(scenario, nonlinear=True))
    assert isinstance(assessment, Assessment)
    assert assessment.plane.by_model["gaussian"] == pytest.approx(assessment.nonlinear.value, rel=0.02)

    events = []
    result = finish(verify(finish(plan(scenario), events.append)))
    assert isinstance(result, Result) and isinstance(events[0], Progress) and isinstance(result.burns[0], Burn)
    assert (result.status, result.cautions) == ("safe", ()) and "assumed covariance" in " ".join(result.warnings)
    assert Result.model_validate_json(result.model_dump_json()).warnings == result.warnings
    result = finish(rescreen(finish(price_of_robustness(result)), library))
    save_project(Project(scenario=scenario, result=result), tmp_path / "iras.debris")
    assert load_project(tmp_path / "iras.debris").result.delta_v_m_s == result.delta_v_m_s

    later = replan_from(result, result.outcomes[0].before.conjunction.tca.replace(hour=23, minute=0), (), False)
    assert later.maneuver.flown_in_source is False and finish(plan(later)).burns[0].role == "flown"
    with open_executor(scheduler=None, workers=1) as executor:
        found = finish(screen(library, ["13777"], Search(threshold_m=50e3), executor))
        sweep = finish(study(load_example("cdm").scenario, "epsilon", (0.05,), 1, executor, None))
    assert isinstance(found, Screening) and found.conjunctions and found.warnings == ()
    assert isinstance(sweep, Study) and [run.propagator for run in sweep.runs] == ["linear", "unscented", "monte-carlo"]
    assert Library(library.element_sets, (), None, ("mine",)).warnings == ("mine",) and {
        "cdm",
        "closed-loop",
        "iras-ggse4",
        "iridium-cosmos",
        "long-horizon",
        "paper",
        "ten-threats",
        "two-threats",
    } <= {*example_names()}
    with pytest.raises(InputError):
        read_text("nothing")


def test_the_functions_that_share_a_name_with_a_subfolder_stay_functions():
    for module in pkgutil.walk_packages(debrisgui.analysis.__path__, "debrisgui.analysis."):
        import_module(module.name)
    assert all(inspect.isfunction(getattr(debrisgui.analysis, name)) for name in ("assess", "plan", "screen"))
