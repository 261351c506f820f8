"""Remake docs/images from the real window, on a private display. The report's page needs poppler's pdftoppm."""

import subprocess
import sys
import tempfile
from pathlib import Path

import imageio_ffmpeg
from PySide6.QtCore import QTimer
from PySide6.QtGui import QImage

from bootstrap import ROOT

sys.path.insert(0, str(ROOT))

from debrisgui.report.exports import plan_exports
from tests.benchmarks.window import in_window
from tests.gui.driver import Driver
from tests.weeks import CATALOGUE

IMAGES = ROOT / "docs" / "images"
FRAMES_PER_S, MOST_BYTES = 12, 3_000_000
GIF_PALETTE = "split[a][b];[a]palettegen=stats_mode=full[p];[b][p]paletteuse=dither=none:diff_mode=rectangle"


def screenshot(app: Driver) -> QImage:
    window = app.main_window
    return window.screen().grabWindow(0, *window.geometry().getRect()).toImage()


def save(app: Driver, name: str) -> None:
    app.settle()
    app.qtbot.wait(300)
    screenshot(app).save(str(IMAGES / f"{name}.png"))


def animation(app: Driver) -> None:
    """A watched plan of the first example, in real time."""
    app.controller.menus.watch.trigger()
    app.settle()
    frames, timer = [], QTimer(interval=1000 // FRAMES_PER_S)
    timer.timeout.connect(lambda: frames.append(screenshot(app)))
    timer.start()
    app.qtbot.wait(900)
    app.controller.planner.plan()
    app.settle()
    app.qtbot.wait(3500)
    timer.stop()
    app.controller.menus.watch.trigger()
    path, size = IMAGES / "run.gif", frames[0].size().toTuple()
    options = {"codec": "gif", "pix_fmt_out": "pal8", "quality": None, "macro_block_size": 1}
    writer = imageio_ffmpeg.write_frames(
        str(path), size, "bgra", fps=FRAMES_PER_S, output_params=["-filter_complex", GIF_PALETTE], **options
    )
    writer.send(None)
    for frame in frames:
        writer.send(bytes(frame.constBits()))
    writer.close()
    if path.stat().st_size >= MOST_BYTES:
        sys.exit(f"{path} has {path.stat().st_size:,} bytes, and must have under {MOST_BYTES:,}.")


def walkthrough(app: Driver) -> None:
    controller, document = app.controller, app.document
    app.main_window.preferences.setValue("forecast", True)
    app.open_example("cdm")  # the files themselves would put their folder in the picture
    controller.planner.plan()
    save(app, "plan")
    with tempfile.TemporaryDirectory() as folder:
        pdf = Path(folder, "report.pdf")
        pdf.write_bytes(plan_exports(document.project(), options=document.current_options)["report.pdf"]())
        subprocess.run(["pdftoppm", "-png", "-r", "80", "-singlefile", pdf, IMAGES / "report"], check=True)
    controller.show_tab("Trade space")
    controller.trade.compute()
    save(app, "trade")


def method(app: Driver) -> None:
    app.open_example("long-horizon")
    app.controller.show_tab("Encounter plane")
    app.document.set_view("uncertainty")
    save(app, "uncertainty")


def events(app: Driver) -> None:
    app.open_example("ten-threats")
    app.controller.planner.plan()
    app.settle()
    app.controller.show_page("Events")
    app.document.choose(app.document.scenario.conjunctions[:1])
    app.main_window.resize(1366, 480)
    save(app, "events")


def inbox(app: Driver) -> None:
    app.menu(app.controller.menus.inbox, "example fleet")
    app.main_window.resize(1366, 720)
    save(app, "inbox")


def lanes(app: Driver) -> None:
    """A real week. It needs the reference data."""
    objects = app.controller.setup.objects
    app.drop(CATALOGUE)
    objects.search.set_texts(["2023-09-05T00:00Z", "7", "5"])
    app.controller.show_page("Encounter")
    app.type(objects.satellite.line, "32062")
    objects.satellite.line.completer().popup().hide()
    app.settle()
    app.plan()
    app.controller.viewport.views.actions()[3].trigger()
    app.controller.show_tab("Trade space")
    app.controller.trade.compute()
    save(app, "lanes")


if __name__ == "__main__":
    in_window(animation, walkthrough, method, lanes, events, inbox)
