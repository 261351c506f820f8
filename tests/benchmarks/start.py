"""The first picture, with empty caches, against a bare PyVistaQt globe."""

import os
import statistics
import subprocess
import sys
import tempfile
import time

from tests.benchmarks.timing import report
from tests.display import start_virtual_display

RUNS = 5
BARE = """
import os
from PySide6.QtWidgets import QApplication
from pyvista import examples
from pyvistaqt import QtInteractor
application = QApplication([])
plotter = QtInteractor()
plotter.resize(1366, 768)
plotter.add_mesh(examples.planets.load_planet(), texture=examples.load_globe_texture())
plotter.frameSwapped.connect(lambda: (print("playing", flush=True), os._exit(0)))
plotter.show()
application.exec()
"""
# The real command, which also says when its third frame is up, how long its longest took, and when the verdict came.
OURS = """
import sys, time
from debrisgui.gui import launch
show = launch.show_stage

def watched(main_window, *arguments):
    stage, frames = show(main_window, *arguments), []

    def drawn():
        frames.append(time.perf_counter())
        if len(frames) == 3:
            print("playing", flush=True)
        if any(label.text() == "SAFE" for label in cards()):
            gaps = [later - earlier for earlier, later in zip(frames[2:], frames[3:])]
            print("verdict", len(gaps) / sum(gaps), max(gaps), flush=True)
            main_window.close()

    def cards():
        from PySide6.QtWidgets import QLabel
        return main_window.findChildren(QLabel) if len(frames) % 15 == 0 else ()

    stage.viewport.window_3d.frame_drawn.connect(drawn)
    return stage

launch.show_stage = watched
from debrisgui.cli import main
sys.exit(main([]))
"""


def started(code, until):
    """Return when each line was printed, and its numbers, from a process with a new home and no kernels."""
    with tempfile.TemporaryDirectory() as folder:
        caches = dict.fromkeys(("DEBRISGUI_HOME", "NUMBA_CACHE_DIR", "MESA_SHADER_CACHE_DIR", "MPLCONFIGDIR"), folder)
        begun, lines = time.perf_counter(), {}
        with subprocess.Popen(
            [sys.executable, "-c", code], env=os.environ | caches, stdout=subprocess.PIPE, text=True
        ) as child:
            while until not in lines:
                word, *numbers = child.stdout.readline().split()
                lines[word] = time.perf_counter() - begun, *map(float, numbers)
            child.kill()
        return lines


def main():
    start_virtual_display()
    pairs = [[started(code, "playing")["playing"][0] for code in (BARE, OURS)] for _ in range(RUNS)]
    bare_s, ours_s = map(statistics.median, zip(*pairs, strict=True))
    report(
        "Start to a playing run, against a bare globe",
        ours_s / bare_s,
        f"{ours_s:.2f} s and {bare_s:.2f} s",
        at_most=2.5,
    )
    verdict_s, rate, longest_s = started(OURS, "verdict")["verdict"]
    note = f"meanwhile {rate:.0f} frames/s, and the longest frame took {1e3 * longest_s:.0f} ms"
    report("Start to the verdict, with every kernel compiled (s)", verdict_s, note)
