"""Render in a child process.

VTK aborts where it finds no OpenGL, and may only be used from one thread. A child process can neither take
the program down nor stall the window.
"""

import os
import pickle
import signal
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from debrisgui.common.errors import ResourceError
from debrisgui.common.progress import Progress, Work
from debrisgui.domain.replay import Replay
from debrisgui.studies.sweeps import Study

NO_OPENGL = "no display or OpenGL was available"
_KILLED = (-9, -signal.SIGTERM)  # by the system or a person, and not by a graphics driver


class Rendered(NamedTuple):
    """Each picture's file stem, caption and PNG; a movie's kind and content; and a sentence on what is missing."""

    stills: Sequence[tuple[str, str, bytes]] = ()
    movie: tuple[str, bytes] = ("", b"")
    failure: str = ""


def _cause(folder: Path, status: int) -> str:
    """Why the child left no reply."""
    if status in _KILLED:
        return "the rendering process was killed, perhaps for lack of memory"
    if (folder / "probing").exists():
        return NO_OPENGL
    if (folder / "error").exists():
        return f"the rendering process failed ({(folder / 'error').read_text('utf-8')})"
    how = signal.strsignal(-status) if status < 0 else f"exit status {status}"
    return f"the rendering process crashed ({how})"


def _in_child(task: str, arguments: tuple[Any, ...], what: str) -> Work[Any]:
    """The task's answer. Raises `ResourceError` if the child gives none."""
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
                yield Progress(done, f"Rendering the {what}")
        finally:
            child.kill()
            child.wait()
        reply = Path(folder, "reply")
        if not reply.exists():
            raise ResourceError(f"The {what} could not be rendered, because {_cause(Path(folder), child.returncode)}.")
        return pickle.loads(reply.read_bytes())


def render_movie(replay: Replay, kind: str) -> Work[bytes]:
    """The playback as the bytes of a movie file."""
    content: bytes = yield from _in_child("movie", (replay, kind), "playback")
    return content


def render(replay: Replay, studies: Sequence[Study] = (), movie_kind: str = "none") -> Work[Rendered]:
    """The report's pictures, and perhaps a movie. A failure must not cost the other exports, so it is not raised."""
    comparison, rendered = next((study for study in studies if study.kind == "propagators"), None), Rendered()
    try:
        rendered = Rendered((yield from _in_child("stills", (replay, comparison), "3D views")))
        if movie_kind != "none":
            rendered = rendered._replace(movie=(movie_kind, (yield from render_movie(replay, movie_kind))))
    except ResourceError as error:
        return rendered._replace(failure=str(error))
    return rendered


def _answer(folder: Path) -> Any:
    from debrisgui.common.progress import finish
    from debrisgui.scene import offscreen

    # A child that dies while it draws nothing lacks OpenGL. One that dies later has crashed.
    (folder / "probing").touch()
    offscreen.draw_nothing()
    (folder / "probing").unlink()
    task, arguments = pickle.loads((folder / "request").read_bytes())
    work = getattr(offscreen, task)(*arguments)
    return finish(work, lambda event: (folder / "progress").write_text(f"{event.fraction:.3f}"))


def serve(folder: str) -> int:
    """The child's side."""
    try:
        Path(folder, "partial").write_bytes(pickle.dumps(_answer(Path(folder))))
    except Exception as error:
        Path(folder, "error").write_text(" ".join(f"{type(error).__name__}: {error}".split())[:300], "utf-8", "replace")
        return 1
    Path(folder, "partial").replace(Path(folder, "reply"))
    return 0
