import json
from pathlib import Path

import pytest

from debrisgui.errors import InputError
from debrisgui.formats import Project, example_names, load_example, load_project, save_project
from debrisgui.formats.project.file import FORMAT_VERSION, project_text
from debrisgui.formats.results_json import plan_json
from tests.support import planned


@pytest.mark.parametrize("name", example_names())
def test_a_scenario_reopens_as_it_was_saved(name, tmp_path):
    save_project(load_example(name), tmp_path / "saved")
    assert load_project(tmp_path / "saved").scenario == load_example(name).scenario
    assert json.loads((tmp_path / "saved").read_text("utf-8"))["version"] == 1


def test_a_result_reopens_exactly(tmp_path):
    result = planned("paper")
    project = Project(scenario=result.scenario, result=result)
    save_project(project, tmp_path / "saved")
    reopened = load_project(tmp_path / "saved")
    assert plan_json(reopened.result) == plan_json(result)
    assert project_text(reopened) == project_text(project)


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda text: text[: len(text) // 2], "damaged"),
        (lambda text: text.replace('"version": 1', '"version": 99'), "newer debrisgui"),
        (lambda text: text.replace('"epsilon": 0.05', '"epsilon": 5'), "scenario.risk.epsilon"),
    ],
)
def test_a_damaged_or_newer_file_is_refused_and_left_alone(damage, cause, tmp_path):
    text = damage(project_text(load_example("paper")))
    (tmp_path / "bad").write_text(text, "utf-8")
    with pytest.raises(InputError, match=cause):
        load_project(tmp_path / "bad")
    assert (tmp_path / "bad").read_text("utf-8") == text


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_a_file_of_each_format_version_opens_whole(version):
    path = Path(__file__).with_name("saved") / f"version-{version}.debris"
    project, saved = load_project(path), json.loads(path.read_text("utf-8"))
    assert project.result.status == "safe" and project.result.scenario == project.scenario
    assert project.result.burns[0].dv_rtn_m_s == tuple(saved["result"]["replay"]["burns"][0]["dv_rtn_m_s"])
    assert project.result.verification and project.result.prices and project.result.rescreening
    assert project.studies[0].complete and project.trade_space.by_epsilon and len(project.element_sets) == 2
