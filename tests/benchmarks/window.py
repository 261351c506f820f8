import os
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from PySide6.QtCore import QEventLoop, QObject, Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from debrisgui.gui.launch import SWITCH_INTERVAL_S
from debrisgui.scene.recorded import OPENING_EXAMPLE
from tests.benchmarks.timing import peak_mb, peer, report
from tests.display import start_virtual_display
from tests.gui.driver import Driver
from tests.weeks import CATALOGUE

RUNS = 3


class Bot:
    """The part of pytest-qt's bot that the driver needs, on a real event loop."""

    keyClick, keyClicks, mouseClick = map(staticmethod, (QTest.keyClick, QTest.keyClicks, QTest.mouseClick))

    def wait(self, milliseconds):
        loop = QEventLoop()
        QTimer.singleShot(milliseconds, loop.quit)
        loop.exec()


def longest_stall_ms(app, action):
    ticks, timer = [time.perf_counter()], QTimer(interval=1, timerType=Qt.TimerType.PreciseTimer)
    timer.timeout.connect(lambda: ticks.append(time.perf_counter()))
    timer.start()
    action()
    app.wait(lambda: not app.controller.context.jobs.busy)
    app.qtbot.wait(1000)  # a watched plan goes on to play its pass
    app.controller.stage.player.pause()
    app.settle()
    return np.diff(ticks).max() * 1e3


def open_with_cloud(app, name):
    app.open_example(name)
    app.controller.stage.player.pause()
    app.document.change_settings({"propagator": "monte-carlo", "samples": 2000})
    app.settle()


def stolen_s():
    """How long a virtual machine's host has kept its cores from it so far, where Linux says."""
    stat = Path("/proc/stat")
    return int(stat.read_text().split()[8]) / os.sysconf("SC_CLK_TCK") if stat.exists() else 0.0


def stalls(app):
    for name in ("closed-loop", "paper", "long-horizon"):
        for is_paced in (True, False):
            app.document.set_paced(is_paced)
            stalls_ms, stolen_before_s = [], stolen_s()
            for _ in range(RUNS):
                open_with_cloud(app, name)
                stalls_ms.append(longest_stall_ms(app, app.controller.planner.plan))
            each = ", ".join(f"{stall_ms:.0f}" for stall_ms in stalls_ms)
            report(
                f"Longest stall in {name}, {'watched' if is_paced else 'at once'}: {each} (ms)",
                max(stalls_ms),
                f"the host took {stolen_s() - stolen_before_s:.1f} s",
                at_most=100,
            )


def play(app, what, seconds):
    frames, player = [], app.controller.stage.player
    connection = app.controller.viewport.window_3d.frame_drawn.connect(lambda: frames.append(time.perf_counter()))
    player.seek(0.0)
    app.settle()
    frames.clear()
    player.play()
    app.qtbot.wait(round(1e3 * seconds))
    player.pause()
    QObject.disconnect(connection)
    worst = np.histogram(frames, np.arange(frames[0], frames[-1], 1.0))[0].min()
    note = f"{worst} in the slowest second; the longest frame took {1e3 * np.diff(frames).max():.0f} ms"
    report(f"Playback of {what} (frames/s)", (len(frames) - 1) / np.ptp(frames), note, at_least=30)


def frame_rates(app):
    viewport = app.controller.viewport
    app.open_example(OPENING_EXAMPLE)
    play(app, "the whole opening example", app.scene.clock.length_s)
    for tab in ("Plots", "Encounter plane"):
        app.controller.show_tab(tab)
        play(app, f"the same over the {tab} tab", 6)
    app.controller.drawer.show_tab()
    for view in ("uncertainty", "drift"):
        viewport.set_view(view)
        play(app, f"the {view} view", 5)
    viewport.set_view("mission")
    if CATALOGUE.exists():
        app.drop(CATALOGUE)
        app.controller.show_page("Encounter")
        app.settle()
        play(app, f"a catalogue of {len(app.scene.catalogue.ids):,} objects", 6)


def memory(app):
    what = "Memory growth over 20 runs, after 5 to warm up (MB)"
    psutil, sizes_mb = peer("psutil", what), []
    app.open_example("iridium-cosmos")
    for run in range(25):  # without psutil too, since the peak below counts these runs
        app.document.change_settings({"epsilon": 0.01 + run / 1e3})
        app.controller.planner.plan()
        app.settle()
        if psutil:
            sizes_mb.append(psutil.Process().memory_info().rss / 2**20)
    if psutil:
        report(what, np.median(sizes_mb[-3:]) - np.median(sizes_mb[3:6]), f"of {sizes_mb[-1]:.0f} MB")
    report("Peak memory of the window (MB)", peak_mb(), at_most=1000)


def in_window(*measures):
    """Call each with the real window, at 1366×768 on a private display."""
    start_virtual_display()
    with tempfile.TemporaryDirectory() as os.environ["DEBRISGUI_HOME"]:
        application = QApplication([])
        sys.setswitchinterval(SWITCH_INTERVAL_S)
        app = Driver(Bot())
        app.controller.begin([], None)
        sys.excepthook = sys.__excepthook__  # the window would show a failure only on the private display
        app.settle()
        for measure in measures:
            measure(app)
        app.main_window.close()
        application.quit()


def main():
    in_window(stalls, frame_rates, memory)
