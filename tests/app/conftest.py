import pytest

from debrisgui.formats.project.file import load_project
from tests import made
from tests.inboxes import Box


@pytest.fixture
def box(tmp_path):
    box = Box(tmp_path)
    box.profile(mass_kg=500)
    return box


@pytest.fixture
def run(cli, box):
    return lambda *words: cli(*words, "--inbox", box.path, "--json")[1]


@pytest.fixture
def planned(run, box):
    """Plan from files beside the inbox, and return the plan as it was saved."""

    def plan(*words):
        words = [made.written(box.folder / "files", word)[0] if hasattr(word, "tca") else word for word in words]
        out = run("plan", *words, "--save", box.folder / "saved.debris")
        assert isinstance(out, dict), out  # or the plan that is loaded would be an earlier one
        return load_project(box.folder / "saved.debris").result

    return plan
