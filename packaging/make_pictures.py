"""Remake docs/images from the real window, on a private display. The report's page needs poppler's pdftoppm."""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from PIL import Image
from PySide6.QtGui import QImage

from bootstrap import ROOT

sys.path.insert(0, str(ROOT))

from debrisgui.analysis import study
from debrisgui.app.pictures import render
from debrisgui.common.progress import finish
from debrisgui.formats import load_example
from debrisgui.outputs import figures
from debrisgui.report.exports import plan_exports
from debrisgui.scene.recorded import OPENING_EXAMPLE
from tests.benchmarks.window import in_window
from tests.gui.driver import Driver
from tests.weeks import CATALOGUE

IMAGES = ROOT / "docs" / "images"
FRAMES_PER_S, ANIMATION_S, ANIMATION_PX, MOST_BYTES = 12, 26, (1024, 576), 5_000_000


def screenshot(app: Driver) -> QImage:
    window = app.main_window
    return window.screen().grabWindow(0, *window.geometry().getRect()).toImage()


def save(app: Driver, name: str) -> None:
    app.settle()
    app.qtbot.wait(300)
    screenshot(app).save(str(IMAGES / f"{name}.png"))


def animation(app: Driver) -> None:
    """The playback of the opening example, quickened."""
    app.open_example(OPENING_EXAMPLE)
    app.controller.context.say("")
    player, frames = app.controller.stage.player, []
    save(app, "mission")
    for position in np.linspace(0, 1, FRAMES_PER_S * ANIMATION_S).tolist():
        player.seek(position)
        app.settle()
        image = screenshot(app)
        frame = Image.frombytes("RGB", image.size().toTuple(), bytes(image.constBits()), "raw", "BGRX")
        frames.append(frame.resize(ANIMATION_PX, Image.Resampling.LANCZOS))
    path, durations_ms = IMAGES / "run.webp", [1000 // FRAMES_PER_S] * (len(frames) - 1) + [2500]
    frames[0].save(path, save_all=True, append_images=frames[1:], duration=durations_ms, quality=45)
    if path.stat().st_size >= MOST_BYTES:
        sys.exit(f"{path} has {path.stat().st_size:,} bytes, and must have under {MOST_BYTES:,}.")


def laboratory(app: Driver) -> None:
    controller = app.controller
    app.press(controller.menus.new)
    app.settle()
    controller.context.say("")
    save(app, "new")
    app.open_example("long-horizon")
    controller.show_tab("Runs")
    app.plan()
    app.click(controller.runs.buttons["uncertainty.propagator"])
    save(app, "runs")
    controller.drawer.show_tab()
    scenario = load_example("paper-as-published").scenario.with_settings({"Q": 0.01})
    figures(finish(study(scenario, "epsilon")))["study-epsilon"].savefig(IMAGES / "figure-4.png", dpi=130)


def cdm_tutorial(app: Driver) -> None:
    controller, document = app.controller, app.document
    app.main_window.preferences.setValue("forecast", True)
    app.open_example("cdm")  # the files themselves would put their folder in the picture
    controller.planner.plan()
    save(app, "plan")
    with tempfile.TemporaryDirectory() as folder:
        pdf = Path(folder, "report.pdf")
        rendered = finish(render(document.current_result))
        pdf.write_bytes(plan_exports(document.project(), *rendered, options=document.current_options)["report.pdf"]())
        subprocess.run(["pdftoppm", "-png", "-r", "80", "-singlefile", pdf, IMAGES / "report"], check=True)
    controller.show_tab("Trade space")
    controller.trade.compute()
    save(app, "trade")


def method(app: Driver) -> None:
    app.open_example("long-horizon")
    app.controller.drawer.show_tab()
    app.controller.viewport.set_view("uncertainty")
    app.settle()
    app.controller.playback.to_tca.trigger()
    save(app, "uncertainty")
    app.controller.viewport.set_view("mission")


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
    app.controller.viewport.set_view("catalogue")
    save(app, "catalogue")
    app.controller.viewport.set_view("mission")
    app.controller.show_tab("Trade space")
    app.controller.trade.compute()
    save(app, "lanes")


if __name__ == "__main__":
    in_window(animation, laboratory, cdm_tutorial, method, lanes, events, inbox)
