"""Pictures of a run, drawn off screen."""

import io
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
import pyvista as pv
from PIL import Image

from debrisgui.analysis.progress import Progress, Work
from debrisgui.analysis.result import Replay
from debrisgui.scene.clock import pass_time_s
from debrisgui.scene.stage import PLOTTER_OPTIONS, Stage

_MOST_ENCOUNTERS = 4


@contextmanager
def offscreen_stage(size_px: tuple[int, int] = (1500, 720), ratio: float = 1.7) -> Iterator[Stage]:
    plotter = pv.Plotter(off_screen=True, window_size=list(size_px), **PLOTTER_OPTIONS)
    try:
        assert plotter.render_window is not None
        plotter.render_window.SetDPI(round(72 * ratio))
        plotter.render_window.SetMultiSamples(0)
        stage = Stage(plotter)
        plotter.show(auto_close=False)
        yield stage
    finally:
        plotter.close()


def pixels(stage: Stage) -> np.ndarray:
    stage.plotter.render()
    return np.array(stage.plotter.image)


def stills(replay: Replay) -> Work[list[tuple[str, str, bytes]]]:
    """Each picture's file stem, caption and PNG."""
    pictures, several = [], len(replay.encounters) > 1
    with offscreen_stage() as stage:
        for index, encounter in enumerate(replay.encounters[:_MOST_ENCOUNTERS]):
            yield Progress(index / len(replay.encounters), "")
            time_s, when = pass_time_s(replay, index), "at TCA"
            if replay.steps[0].sightings[index].unmaneuvered != replay.steps[-1].sightings[index].unmaneuvered:
                # Tracking shrinks the safe set; the first one is what explains the burns.
                time_s, when = replay.steps[0].until_s, "as foreseen at the first control step"
            shots = [("encounter", "both", f"The pass of {encounter.label} {when}, and the two orbits.")]
            shots += [("velocity", "encounter", "The same pass, seen down the relative velocity.")] * (not several)
            for preset, layout, caption in shots:
                stage.show(replay, index)
                stage.set_layout(layout)
                stage.set_time(time_s)
                stage.look(preset)
                out = io.BytesIO()
                Image.fromarray(pixels(stage)).save(out, "PNG")
                pictures.append((f"3d-{preset}" + f"-{index + 1}" * several, caption, out.getvalue()))
    return pictures
