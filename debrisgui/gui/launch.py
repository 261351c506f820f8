"""Start the application: check the display, play the recorded run, and load the heavy libraries behind it."""

import importlib
import os
import sys
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import TYPE_CHECKING

from debrisgui.common.errors import InputError

if TYPE_CHECKING:
    from debrisgui.app.files import Project
    from debrisgui.gui.main_window import MainWindow
    from debrisgui.gui.views.stage import Stage

# Python threads share one lock; handing it over often keeps the window live while a worker computes.
SWITCH_INTERVAL_S = 1e-4
_LIBRARY_HINT = (
    "On Debian or Ubuntu, run: sudo apt-get install libgl1 libegl1 libgl1-mesa-dri libdbus-1-3 libfontconfig1 "
    "libglib2.0-0 libxkbcommon-x11-0 libxcb-cursor0 libxcb-icccm4 libxcb-keysyms1 libxcb-shape0 libxcb-image0 "
    "libxcb-render-util0 libxcb-xinerama0"
)
_STILL_WORKS = "The commands, such as `debrisgui plan`, need no display."


def show_stage(main_window: "MainWindow", example: str | None, has_inputs: bool) -> "Stage":
    """Show the window with only its 3D view, which plays the recorded run unless something else is to be opened."""
    from debrisgui.gui.views.stage import Stage
    from debrisgui.scene.recorded import OPENING_EXAMPLE

    stage = Stage(main_window)
    main_window.setCentralWidget(stage)
    if not has_inputs and example in (None, OPENING_EXAMPLE):
        stage.greet()
    main_window.show()
    return stage


def launch(
    files: Sequence[str], example: str | None, inbox: Path | None = None, project: "Project | None" = None
) -> int:
    """Open the window on the files, the example or a project, and run until it closes. Returns the exit status."""
    if sys.platform == "linux" and not any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"))):
        raise InputError(f"The window needs a display, and neither DISPLAY nor WAYLAND_DISPLAY is set. {_STILL_WORKS}")
    if len(files) and not Path(files[0]).exists() and files[0].isalpha():
        raise InputError(f"{files[0]!r} is neither a command nor a file. See debrisgui --help.")
    os.environ["QT_API"] = "pyside6"
    try:
        from PySide6.QtCore import QEventLoop, QTimer

        from debrisgui.gui.main_window import MainWindow, opengl_renderer, start_qt
    except ImportError as error:
        raise InputError(f"Qt cannot be loaded: {error}.\n{_LIBRARY_HINT}") from None

    application = start_qt(f"The window cannot be opened on this display. {_STILL_WORKS}\n{_LIBRARY_HINT}")
    if opengl_renderer() is None:
        raise InputError(f"The window needs OpenGL 3.2, which this display lacks. {_STILL_WORKS}\n{_LIBRARY_HINT}")
    main_window = MainWindow()
    stage = show_stage(main_window, example, bool(files or inbox or project))
    application.processEvents()
    sys.setswitchinterval(SWITCH_INTERVAL_S)
    with ThreadPoolExecutor(1) as pool:
        loading = pool.submit(importlib.import_module, "debrisgui.gui.controller")
        loop, poll = QEventLoop(), QTimer(interval=20)
        poll.timeout.connect(lambda: loop.quit() if loading.done() else None)
        poll.start()
        loop.exec()
        poll.stop()
    if not main_window.isVisible():
        return 0
    workbench = loading.result().MainWindowController(main_window, stage)
    workbench.begin(files, example, inbox, project)
    return application.exec()
