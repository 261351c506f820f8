"""A failing machine is told from bad input, and ends in a message."""

import os
import socket
import subprocess
import sys
from pathlib import Path

import pytest

from debrisgui.analysis import ResourceError, open_executor
from debrisgui.common import executors
from debrisgui.common.executors import as_finished
from tests.support import ROOT

LOSE_A_CLUSTER = """
import os, socket, subprocess, sys, time
from debrisgui.analysis import ResourceError
from debrisgui.common import cluster, executors

class FatalToSend:
    def __reduce__(self):
        os._exit(1)

cluster._NO_WORKERS_S = 1.0
lost, address = sys.argv[1:]
dask, quiet = [sys.executable, "-m", "dask"], {"stderr": subprocess.DEVNULL, "stdout": subprocess.DEVNULL}
local = ["--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
parts = {
    "scheduler": subprocess.Popen([*dask, "scheduler", "--host", address, *local], **quiet),
    "worker": subprocess.Popen([*dask, "worker", address, "--host", "127.0.0.1", "--no-nanny", *local], **quiet),
}
try:
    while socket.socket().connect_ex(("127.0.0.1", int(address.split(":")[-1]))):  # a busy machine starts it slowly
        time.sleep(0.1)
    with executors.open_executor(address) as executor:
        if lost == "answer":
            list(executors.as_finished(lambda _: FatalToSend(), [0], executor))
        for answer in executors.as_finished(time.sleep, [0.3] * 200, executor):
            if answer:
                parts[lost].kill()
except ResourceError as error:
    print(error)
finally:
    for process in parts.values():
        process.kill()
"""


def test_a_killed_worker_is_not_bad_input():
    with open_executor(workers=2) as pool, pytest.raises(ResourceError, match="worker process was killed"):
        list(as_finished(os._exit, [1], pool))


def test_a_tasks_own_error_is_not_taken_for_a_lost_worker():
    with open_executor(workers=2) as pool, pytest.raises(ValueError, match="invalid literal"):
        list(as_finished(int, ["x"], pool))


@pytest.mark.parametrize("lost", ["scheduler", "worker", "answer"])
@pytest.mark.slow
def test_a_lost_cluster_gives_one_line_and_no_traceback(lost):
    """An answer is lost where the last worker ends after its task, and before the answer is fetched."""
    pytest.importorskip("distributed")
    with socket.create_server(("127.0.0.1", 0)) as free:
        command = [sys.executable, "-c", LOSE_A_CLUSTER, lost, f"tcp://127.0.0.1:{free.getsockname()[1]}"]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=120)
    assert "was lost" in done.stdout and "Traceback" not in done.stderr


def test_windows_gets_no_more_workers_than_it_allows(monkeypatch):
    monkeypatch.setattr(executors, "sys", type("sys", (), {"platform": "win32"}))
    with open_executor(workers=128) as pool:
        assert pool._max_workers == 61


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
def test_output_to_a_full_disk_has_its_own_exit_status():
    with Path("/dev/full").open("w") as full:
        command = [sys.executable, "-m", "debrisgui", "assess", "--example", "cdm", "--json"]
        done = subprocess.run(command, cwd=ROOT, stdout=full, stderr=subprocess.PIPE, text=True)
    assert done.returncode == 4 and "No space left" in done.stderr and "Traceback" not in done.stderr


def test_saving_to_a_full_disk_keeps_the_earlier_file_and_is_not_bad_input(cli, monkeypatch, tmp_path):
    def full(descriptor):
        raise OSError(28, "No space left on device")

    (tmp_path / "saved").write_text("earlier")
    assert cli("plan", "--example", "cdm", "--save", tmp_path / "absent" / "saved")[0] == 2
    monkeypatch.setattr(os, "fsync", full)
    status, _, err = cli("plan", "--example", "cdm", "--save", tmp_path / "saved")
    assert status == 4 and "No space left" in err and (tmp_path / "saved").read_text() == "earlier"
