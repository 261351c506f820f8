import json
import os

import pytest
from hypothesis import HealthCheck, settings

from debrisgui.cli import main
from tests.celestrak_server import serving
from tests.display import start_virtual_display
from tests.support import REFERENCE

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=60, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


def pytest_configure():
    start_virtual_display()


@pytest.fixture(autouse=True)
def private_home(tmp_path, monkeypatch):
    monkeypatch.setenv("DEBRISGUI_HOME", str(tmp_path / "home"))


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
def celestrak(monkeypatch):
    with serving(monkeypatch) as server:
        yield server
