"""Pictures of a run, drawn off screen."""

import io
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import imageio_ffmpeg
import numpy as np
import pyvista as pv
from PIL import Image

from debrisgui.common.progress import Progress, Work
from debrisgui.domain.replay import Replay
from debrisgui.scene.clock import nearest_encounter, pass_time_s, run_clock
from debrisgui.scene.scene_view import PLOTTER_OPTIONS, SceneView
from debrisgui.studies.sweeps import Study

_MOST_ENCOUNTERS = 4
_MOVIE_S = 10
_GIF_PALETTE = "split[a][b];[a]palettegen[p];[b][p]paletteuse"


def draw_nothing() -> None:
    """Render an empty picture, which takes no more than a working OpenGL."""
    plotter = pv.Plotter(off_screen=True, window_size=[16, 16])
    plotter.screenshot()
    plotter.close()


@contextmanager
def offscreen_view(size_px: tuple[int, int] = (1500, 720), ratio: float = 1.7) -> Iterator[SceneView]:
    """A `SceneView` with no window, closed on leaving the block."""
    plotter = pv.Plotter(off_screen=True, window_size=list(size_px), **PLOTTER_OPTIONS)
    try:
        assert plotter.render_window is not None
        plotter.render_window.SetDPI(round(72 * ratio))
        plotter.render_window.SetMultiSamples(0)
        scene_view = SceneView(plotter)
        plotter.show(auto_close=False)
        yield scene_view
    finally:
        plotter.close()


def pixels(scene_view: SceneView) -> np.ndarray:
    """Render, and return the image as rows of RGB."""
    scene_view.plotter.render()
    return np.array(scene_view.plotter.image)


def _png(scene_view: SceneView) -> bytes:
    out = io.BytesIO()
    Image.fromarray(pixels(scene_view)).save(out, "PNG")
    return out.getvalue()


def stills(replay: Replay, comparison: Study | None) -> Work[list[tuple[str, str, bytes]]]:
    """Each picture's file stem, caption and PNG."""
    pictures, several = [], len(replay.encounters) > 1
    with offscreen_view() as scene_view:
        for index, encounter in enumerate(replay.encounters[:_MOST_ENCOUNTERS]):
            yield Progress(index / len(replay.encounters), "")
            shots = [("encounter", f"The close approach of {encounter.label} at TCA.")]
            if not several:
                shots.append(("velocity", "The same close approach, seen along the relative velocity."))
            for preset, caption in shots:
                scene_view.show(replay, index)
                scene_view.set_time(pass_time_s(replay, index))
                scene_view.look(preset)
                stem = f"3d-{preset}-{index + 1}" if several else f"3d-{preset}"
                pictures.append((stem, caption, _png(scene_view)))
        if replay.burns:
            scene_view.set_view("drift")
            pictures.append(("3d-drift", "The satellite's drift from its unburned orbit.", _png(scene_view)))
        if comparison and comparison.runs:
            scene_view.encounter.compare(comparison)
            scene_view.show(replay)
            scene_view.look("encounter")
            pictures.append(
                (
                    "3d-propagators",
                    "Each propagator's covariance and planned satellite position at TCA.",
                    _png(scene_view),
                )
            )
    return pictures


def movie(replay: Replay, kind: str) -> Work[bytes]:
    """The playback as the content of an `mp4` or `gif` file."""
    size_px, rate = ((1024, 576), 20) if kind == "mp4" else ((896, 496), 10)
    options = (
        {"codec": "gif", "pix_fmt_out": "pal8", "quality": None, "output_params": ["-filter_complex", _GIF_PALETTE]}
        if kind == "gif"
        else {"quality": 7}
    )
    clock = run_clock(replay)
    with offscreen_view(size_px, 1.0) as scene_view, tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"movie.{kind}")
        writer = imageio_ffmpeg.write_frames(str(path), size_px, fps=rate, **options)
        writer.send(None)
        for position in np.linspace(0, 1, rate * _MOVIE_S).tolist():
            yield Progress(position, "")
            time_s = clock.time_s(position)
            if (index := nearest_encounter(replay, clock, time_s)) != scene_view.index or scene_view.replay is None:
                scene_view.show(replay, index)
            scene_view.time_s = time_s
            scene_view.advance(2 / rate)
            writer.send(np.ascontiguousarray(pixels(scene_view)))
        writer.close()
        return path.read_bytes()
