"""One script, run by the first release and by this checkout. It needs the git history."""

import os
import subprocess
import sys
import tarfile
import tempfile
from contextlib import ExitStack, contextmanager
from pathlib import Path

from tests.support import RELEASED, ROOT


@contextmanager
def both_versions(script, *arguments):
    """The two processes, the released one first. Each answers a line with a line."""
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        subprocess.run(["git", "archive", "-o", folder / "old.tar", RELEASED], cwd=ROOT, check=True)
        with tarfile.open(folder / "old.tar") as archive:
            archive.extractall(folder, filter="data")
        command, pipes = (
            [sys.executable, "-c", script, *arguments],
            {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE},
        )
        yield [
            stack.enter_context(
                subprocess.Popen(command, cwd=root, env=os.environ | {"PYTHONPATH": str(root)}, text=True, **pipes)
            )
            for root in (folder, ROOT)
        ]


def ask(server, line):
    print(line, file=server.stdin, flush=True)
    return server.stdout.readline()
