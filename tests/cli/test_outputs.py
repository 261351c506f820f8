"""No output replaces an inbox, a project that cannot be read, or an input other than the project being updated."""

import pytest

from debrisgui.analysis import InputError
from debrisgui.formats import load_example, load_project, save_project
from tests import made
from tests.inboxes import Box

STUDY = ("study", "epsilon", "--seeds", 1, "--values", 0.05, "--workers", 1)
NEWER = '{"format": "debrisgui", "version": 99}'


@pytest.fixture
def cdm(tmp_path):
    return made.written(tmp_path / "in", made.message())[0]


def refused(cli, path, *words):
    before = path.read_bytes()
    status, _, error = cli(*words)
    return status == 2 and "would be lost" in error and path.read_bytes() == before


@pytest.mark.parametrize("command", [("plan",), STUDY])
def test_an_input_is_not_replaced_however_it_is_named(cli, cdm, tmp_path, command):
    (link := tmp_path / "link.debris").symlink_to(cdm)
    assert refused(cli, cdm, *command, cdm, "--save", cdm)
    assert refused(cli, cdm, *command, cdm.parent, "--save", cdm)
    assert refused(cli, cdm, *command, cdm, "--save", link)


def test_an_inbox_is_not_replaced_whether_or_not_it_is_in_use(cli, cdm, tmp_path):
    box = Box(tmp_path, "fleet.debris")
    box.add(cdm)
    assert refused(cli, box.path, "plan", cdm, "--inbox", box.path, "--save", box.path)
    assert refused(cli, box.path, "plan", cdm, "--save", box.path)
    assert refused(cli, box.path, "inbox", "export", box.path, "--event", 1, "--inbox", box.path)


@pytest.mark.parametrize("text", [NEWER, NEWER[:20], "\0" * 40])
def test_a_project_that_cannot_be_read_is_not_replaced(cli, cdm, tmp_path, text):
    (project := tmp_path / "event.debris").write_text(text)
    assert refused(cli, project, "plan", project, cdm, "--save", project)
    assert refused(cli, project, "plan", cdm, "--save", project)
    with pytest.raises(InputError, match="cannot be read"):
        save_project(load_example("cdm"), project)


def test_a_folder_of_exports_does_not_replace_an_input(cli, cdm, tmp_path):
    named_as_export = cdm.rename(cdm.with_name("conjunctions.json"))
    assert refused(cli, named_as_export, "assess", named_as_export, "--out", cdm.parent)


def test_the_project_that_is_being_updated_is_replaced(cli, cdm, tmp_path):
    project = tmp_path / "event.debris"
    assert cli("plan", cdm, "--save", project)[0] == 0
    assert cli("plan", project, "--epsilon", 0.005, "--save", project)[0] == 0
    assert load_project(project).result.scenario.risk.epsilon == 0.005
