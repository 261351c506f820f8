"""Render in a child process.

VTK aborts where it finds no OpenGL, and may only be used from one thread. A child process can neither take
the program down nor stall the window.
"""

import os
import pickle
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from debrisgui.analysis.progress import Progress, Work
from debrisgui.analysis.result import Replay
from debrisgui.analysis.studies.sweeps import Study
from debrisgui.errors import InputError


def _in_child(task: str, arguments: tuple[Any, ...], message: str) -> Work[Any]:
    """The task's answer, or None if the child failed."""
    program = [sys.executable] if getattr(sys, "frozen", False) else [sys.executable, "-P", "-m", "debrisgui"]
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "request").write_bytes(pickle.dumps((task, arguments)))
        # The child's own scratch files go in the same folder, so that killing it leaves nothing behind.
        quiet, environment = subprocess.DEVNULL, {**os.environ, "TMPDIR": folder}
        child = subprocess.Popen([*program, "--render-request", folder], stdout=quiet, stderr=quiet, env=environment)
        try:
            done = 0.0
            while child.poll() is None:
                with suppress(subprocess.TimeoutExpired):
                    child.wait(0.1)
                with suppress(OSError, ValueError):
                    done = float(Path(folder, "progress").read_text())
                yield Progress(done, message)
        finally:
            child.kill()
            child.wait()
        reply = Path(folder, "reply")
        return pickle.loads(reply.read_bytes()) if reply.exists() else None


def render_stills(replay: Replay, studies: Sequence[Study] = ()) -> Work[list[tuple[str, str, bytes]]]:
    """The report's pictures, or none where they cannot be rendered."""
    comparison = next((each for each in studies if each.kind == "propagators"), None)
    return (yield from _in_child("stills", (replay, comparison), "Rendering the 3D views")) or []


def render_movie(replay: Replay, kind: str) -> Work[bytes]:
    """The playback as the bytes of a movie file."""
    content: bytes | None = yield from _in_child("movie", (replay, kind), "Rendering the playback")
    if not content:
        raise InputError("The playback could not be rendered: it needs a display or OpenGL.")
    return content


def serve(folder: str) -> int:
    """The child's side."""
    from debrisgui.analysis.progress import finish
    from debrisgui.scene import offscreen

    task, arguments = pickle.loads(Path(folder, "request").read_bytes())
    work = getattr(offscreen, task)(*arguments)
    answer = finish(work, lambda event: Path(folder, "progress").write_text(f"{event.fraction:.3f}"))
    Path(folder, "partial").write_bytes(pickle.dumps(answer))
    Path(folder, "partial").replace(Path(folder, "reply"))
    return 0
