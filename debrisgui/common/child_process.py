"""Run this program again as a child process, whether from its sources or as a frozen build."""

import os
import subprocess
import sys
from collections.abc import Callable, Sequence
from contextlib import suppress

from debrisgui.common.progress import Progress, Work
from debrisgui.common.right_of_way import rest

_POLL_S = 0.1
_NICENESS = 5  # any more, and a window that draws in software would starve the child


def in_child(
    arguments: Sequence[str], progress: Callable[[], Progress], scratch: str | None = None, yielding: bool = False
) -> Work[int]:
    """Run a command line of ours with no output, and return its exit status. Closing the work kills the child.

    Args:
        arguments: What follows the program's name.
        progress: Reads how far the child has come.
        scratch: A folder for the child's temporary files, so that killing it leaves nothing elsewhere.
        yielding: Whether the child runs at a low priority.
    """
    program = [sys.executable] if getattr(sys, "frozen", False) else [sys.executable, "-P", "-m", "debrisgui"]
    child = subprocess.Popen(
        [*program, *arguments],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        env={**os.environ, "TMPDIR": scratch} if scratch else None,
        creationflags=getattr(subprocess, "BELOW_NORMAL_PRIORITY_CLASS", 0) if yielding else 0,
    )
    try:
        if yielding and hasattr(os, "setpriority"):
            with suppress(OSError):
                os.setpriority(os.PRIO_PROCESS, child.pid, os.getpriority(os.PRIO_PROCESS, 0) + _NICENESS)
        while child.poll() is None:
            rest(_POLL_S)
            yield progress()
    finally:
        child.kill()
        child.wait()
    return child.returncode
