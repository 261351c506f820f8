import json
import os

import pytest
from hypothesis import HealthCheck, settings

from debrisgui.analysis import Scenario, finish, plan, replan_from
from debrisgui.cli import main
from debrisgui.domain.settings import REGISTRIES
from debrisgui.formats import Project, save_project
from debrisgui.formats.ephemeris import states
from tests import made, space_track_server
from tests.celestrak_server import serving
from tests.display import start_virtual_display
from tests.support import REFERENCE

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=60, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


def pytest_configure():
    start_virtual_display()
    # For the workers and every process that a test starts: there is a worker to each core, and source to compile once.
    os.environ.update(OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1")
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)


def pytest_collection_modifyitems(items):
    """Start with the longest test, which would otherwise run alone at the end."""
    items.sort(key=lambda item: item.path.name != "test_real_weeks.py")


@pytest.fixture(autouse=True)
def private_home(tmp_path, monkeypatch):
    """No test touches the user's own files or keyring, or reaches Space-Track."""
    monkeypatch.setenv("DEBRISGUI_HOME", str(tmp_path / "home"))
    monkeypatch.setenv("PYTHON_KEYRING_BACKEND", "keyring.backends.fail.Keyring")
    for name in ("SPACETRACK_USER", "SPACETRACK_PASSWORD"):
        monkeypatch.delenv(name, raising=False)


@pytest.fixture(scope="session")
def reference():
    if not REFERENCE.is_dir():
        give_up = pytest.fail if os.environ.get("CI") else pytest.skip
        give_up(f"the reference data is absent from {REFERENCE}; set DEBRISGUI_REFERENCE_DATA")
    return REFERENCE


@pytest.fixture
def cli(capsys):
    """Run a command: its exit status, its output (parsed if --json) and its standard error."""

    def run(*words):
        status = main(list(map(str, words)))
        out, err = capsys.readouterr()
        return status, json.loads(out) if "--json" in words and "--each" not in words and out else out, err

    return run


@pytest.fixture
def registries():
    """Whatever a test registers is forgotten after it."""
    before = {key: dict(names) for key, names in REGISTRIES.items()}
    yield
    for key, names in REGISTRIES.items():
        names.clear()
        names.update(before[key])


@pytest.fixture
def short_flights(monkeypatch):
    """A lone state is flown for two days as it is read, and not for ten, which takes seconds."""
    monkeypatch.setattr(states, "FLOWN_DAYS", 2)


@pytest.fixture
def celestrak(monkeypatch):
    with serving(monkeypatch) as server:
        yield server


@pytest.fixture
def space_track(monkeypatch):
    with space_track_server.serving(monkeypatch) as server:
        yield server


@pytest.fixture
def notifications(tmp_path, monkeypatch):
    """The arguments of each call to a stand-in for notify-send."""
    program, log = tmp_path / "bin" / "notify-send", tmp_path / "notified"
    program.parent.mkdir()
    program.write_text(f"#!/bin/sh\nprintf '%s\\0' \"$@\" >> '{log}'\nprintf '\\1' >> '{log}'\n")
    program.chmod(0o755)
    log.touch()
    monkeypatch.setenv("PATH", f"{program.parent}{os.pathsep}{os.environ['PATH']}")
    return lambda: [call.split("\0")[:-1] for call in log.read_text().split("\1")[:-1]]


@pytest.fixture(scope="session")
def week(tmp_path_factory):
    """A plan, the same with its burn flown, a later message that the burn flies into, and another satellite's."""
    folder = tmp_path_factory.mktemp("week")
    first = finish(plan(Scenario(conjunctions=(made.message(),))))
    hit = made.message(3, at_h=2.0, issued_h=-3.5, aimed_at=first.burns)
    stranger = made.message(5, at_h=1.0, issued_h=-2.0)
    stranger = stranger.but(primary=stranger.primary.but(id="4", name="OBJ-4"))
    results = {
        "planned": first,
        "flown": finish(plan(replan_from(first, made.hours(-3)))),
        "unaware": finish(plan(Scenario(conjunctions=(hit,)))),
        "stranger": finish(plan(Scenario(conjunctions=(stranger,)))),
    }
    paths = {name: folder / f"{name}.debris" for name in results}
    for name, result in results.items():
        save_project(Project(scenario=result.scenario, result=result), paths[name])
    return (
        paths | dict(zip(("hit.cdm", "stranger.cdm"), made.written(folder, hit, stranger), strict=True)) | {"hit": hit}
    )
