"""Pictures and movies of a scene, drawn off screen."""

import io
import math
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import imageio_ffmpeg
import numpy as np
import pyvista as pv
from PIL import Image

from debrisgui.common.progress import Progress, Work
from debrisgui.scene.scene import Scene
from debrisgui.scene.scene_view import PLOTTER_OPTIONS, SceneView

_USUAL_PX = (960, 560)  # text and lines have their usual size in a picture of this size, and scale with it
_MOST_SAMPLED_PX = 4096
_FRAMES_PER_S = {"mp4": 30, "gif": 15}
_GIF_PALETTE = "split[a][b];[a]palettegen[p];[b][p]paletteuse=dither=bayer:bayer_scale=4:diff_mode=rectangle"


def draw_nothing() -> None:
    """Render an empty picture, which takes no more than a working OpenGL."""
    plotter = pv.Plotter(off_screen=True, window_size=[16, 16])
    plotter.screenshot()
    plotter.close()


@contextmanager
def offscreen_view(size_px: tuple[int, int]) -> Iterator[SceneView]:
    """Open a `SceneView` with no window, and close it on leaving the block."""
    plotter = pv.Plotter(off_screen=True, window_size=list(size_px), **PLOTTER_OPTIONS)
    try:
        assert plotter.render_window is not None
        plotter.render_window.SetMultiSamples(0)
        plotter.show(auto_close=False)
        scene_view = SceneView(plotter)
        scene_view.ratio = min(size_px[0] / _USUAL_PX[0], size_px[1] / _USUAL_PX[1])
        yield scene_view
    finally:
        plotter.close()


@contextmanager
def photographer(size_px: tuple[int, int], samples: int = 1) -> Iterator[Callable[[Scene], Image.Image]]:
    """Give a function that takes a picture of a scene. It is drawn `samples` times as large, and reduced."""
    with offscreen_view((samples * size_px[0], samples * size_px[1])) as scene_view:

        def take(scene: Scene) -> Image.Image:
            scene_view.draw(scene)
            scene_view.plotter.render()
            return Image.fromarray(np.array(scene_view.plotter.image)).reduce(samples)

        yield take


def pictures(scenes: Sequence[Scene], size_px: tuple[int, int]) -> Work[list[bytes]]:
    """Return each scene as a PNG."""
    files = []
    with photographer(size_px, 2 if 2 * max(size_px) <= _MOST_SAMPLED_PX else 1) as take:
        for number, scene in enumerate(scenes):
            yield Progress(number / len(scenes), "")
            take(scene._replace(is_moving=False, is_rough=False)).save(out := io.BytesIO(), "PNG")
            files.append(out.getvalue())
    return files


def movie(scene: Scene, size_px: tuple[int, int], kind: str, length_s: float) -> Work[bytes]:
    """Return a scene's whole playback as the content of an `mp4` or `gif` file."""
    options: dict[str, object] = (
        {"codec": "gif", "pix_fmt_out": "pal8", "quality": None, "output_params": ["-filter_complex", _GIF_PALETTE]}
        if kind == "gif"
        else {"quality": None, "output_params": ["-crf", "18", "-preset", "faster", "-movflags", "+faststart"]}
    )
    if kind == "mp4" and (size_px[0] % 2 or size_px[1] % 2):  # H.264's usual colour format needs even sides
        options["pix_fmt_out"] = "yuv444p"
    rate = _FRAMES_PER_S[kind]
    with photographer(size_px) as take, tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"movie.{kind}")
        writer = imageio_ffmpeg.write_frames(str(path), size_px, fps=rate, macro_block_size=1, **options)
        writer.send(None)
        for position in np.linspace(0, 1, max(math.ceil(rate * length_s), 2)).tolist():
            yield Progress(position, "")
            writer.send(take(scene.told(position)._replace(is_moving=True, is_rough=False)).tobytes())
        writer.close()
        return path.read_bytes()
