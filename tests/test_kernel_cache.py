"""Compiled kernels never outlive their sources, and need no writable install."""

import os
import shutil
import subprocess
import sys

import pytest

from tests.support import MU, ROOT

# The kernel takes GM from another file. Its first element is the mean motion.
SCRIPT = """
import numpy as np
from debrisgui.orbits.kepler import to_elements
print(to_elements(np.array([[7e6, 0, 0, 0, 7000.0, 1000.0]]))[0, 0], sum(to_elements.stats.cache_hits.values()))
"""


def mean_motion(mu):
    return (mu * (2 / 7e6 - 5e7 / mu) ** 3) ** 0.5


@pytest.fixture
def install(tmp_path):
    folder = tmp_path / "install"
    shutil.copytree(ROOT / "debrisgui", folder / "debrisgui", ignore=shutil.ignore_patterns("__pycache__"))
    return folder


def run(install, cache):
    environment = {key: value for key, value in os.environ.items() if key != "NUMBA_CACHE_DIR"}
    environment |= {"XDG_CACHE_HOME": str(cache), "HOME": str(cache), "PYTHONDONTWRITEBYTECODE": "1"}
    done = subprocess.run([sys.executable, "-c", SCRIPT], cwd=install, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return tuple(map(float, done.stdout.split()))


@pytest.mark.slow
def test_a_change_to_another_file_reaches_a_cached_kernel(install, tmp_path):
    assert run(install, tmp_path / "cache") == pytest.approx((mean_motion(MU), 0))
    assert run(install, tmp_path / "cache") == pytest.approx((mean_motion(MU), 1))
    constants = install / "debrisgui" / "orbits" / "constants.py"
    constants.write_text(constants.read_text().replace("3.986004418e14", "4.2e14"))
    assert run(install, tmp_path / "cache") == pytest.approx((mean_motion(4.2e14), 0))
    assert not list(install.rglob("*.nb?"))


def test_it_runs_where_nothing_can_be_written(install, tmp_path):
    # Files stand where the folders would go, since permissions do not stop root.
    for blocked in (tmp_path / "cache", install / "debrisgui" / "orbits" / "__pycache__"):
        blocked.touch()
    assert run(install, tmp_path / "cache") == pytest.approx((mean_motion(MU), 0))
