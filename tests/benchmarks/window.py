import os
import sys
import tempfile
import time

import numpy as np
from PySide6.QtCore import QEventLoop, QTimer
from PySide6.QtWidgets import QApplication

from debrisgui.gui.launch import SWITCH_INTERVAL_S
from tests.benchmarks.timing import peak_mb, peer, report
from tests.display import start_virtual_display
from tests.gui.driver import Driver


class Bot:
    """The part of pytest-qt's bot that the driver needs, on a real event loop."""

    def wait(self, milliseconds):
        loop = QEventLoop()
        QTimer.singleShot(milliseconds, loop.quit)
        loop.exec()


def longest_stall_ms(app, action):
    ticks, timer = [time.perf_counter()], QTimer(interval=1)
    timer.timeout.connect(lambda: ticks.append(time.perf_counter()))
    timer.start()
    action()
    app.settle()
    return np.diff(ticks).max() * 1e3


def main():
    start_virtual_display()
    with tempfile.TemporaryDirectory() as os.environ["DEBRISGUI_HOME"]:
        application = QApplication([])
        sys.setswitchinterval(SWITCH_INTERVAL_S)
        app = Driver(Bot())
        app.controller.begin([], None)
        for name in ("paper", "iridium-cosmos"):
            app.settle()
            app.open_example(name)
            report(
                f"Longest stall of the event loop during {name} (ms)",
                longest_stall_ms(app, app.controller.planner.plan),
                at_most=100,
            )

        frames, playback = [], app.controller.playback
        app.controller.viewport.plotter.frameSwapped.connect(lambda: frames.append(time.perf_counter()))
        playback.speed.setCurrentText("4×")
        playback.play.trigger()
        app.wait(lambda: not playback.play.isChecked())
        report("Playback at 1366×768, software rendering (frames/s)", len(frames) / np.ptp(frames), at_least=25)

        what = "Memory growth over 20 runs, after 5 to warm up (MB)"
        psutil, sizes_mb = peer("psutil", what), []
        for run in range(25):  # without psutil too, since the peak below counts these runs
            app.document.change_settings({"epsilon": 0.01 + run / 1e3})
            app.controller.planner.plan()
            app.settle()
            if psutil:
                sizes_mb.append(psutil.Process().memory_info().rss / 2**20)
        if psutil:
            report(what, np.median(sizes_mb[-3:]) - np.median(sizes_mb[3:6]), f"of {sizes_mb[-1]:.0f} MB")
        report("Peak memory of the window (MB)", peak_mb(), at_most=1000)
        app.main_window.close()
        application.quit()
