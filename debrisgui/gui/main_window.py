"""The bare main window, which needs nothing but Qt and so can appear at once."""

import os
import signal
import sys
from collections.abc import Callable
from functools import cache

from PySide6.QtCore import (
    QByteArray,
    QSettings,
    QSize,
    Qt,
    QtMsgType,
    Signal,
    qInstallMessageHandler,
)
from PySide6.QtGui import (
    QCloseEvent,
    QDragEnterEvent,
    QDropEvent,
    QIcon,
    QMouseEvent,
    QOffscreenSurface,
    QOpenGLContext,
    QSurfaceFormat,
)
from PySide6.QtWidgets import QApplication, QMainWindow

from debrisgui.common.bundled import RESOURCES
from debrisgui.common.home import data_folder
from debrisgui.gui.theme import THEMES, apply_theme

_GL_RENDERER = 0x1F01
_FIRST_SIZE = QSize(1600, 960)
_ROOM_FOR_FRAME = QSize(40, 80)  # a window manager adds its title and borders outside the size that is asked for


def start_qt(failure: str) -> QApplication:
    """The application. Qt aborts when it cannot reach the display, so that is turned into a message."""
    if isinstance(running := QApplication.instance(), QApplication):  # a script may open a window more than once
        return running
    heard: list[str] = []

    def listen(kind: QtMsgType, context: object, message: str) -> None:
        if kind == QtMsgType.QtFatalMsg:
            print(
                f"debrisgui: {failure}\nQt said: {' '.join(heard[:2] or [message])}",
                file=sys.stderr,
                flush=True,
            )
            os._exit(2)
        heard.append(message.rstrip(".") + ".")

    qInstallMessageHandler(listen)
    application = QApplication(["debrisgui"])
    qInstallMessageHandler(None)
    application.setDesktopFileName("debrisgui")
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    return application


@cache
def opengl_renderer() -> str | None:
    """The name of the OpenGL renderer, or None if there is none that VTK can use."""
    wanted = QSurfaceFormat()
    wanted.setVersion(3, 2)
    wanted.setProfile(QSurfaceFormat.OpenGLContextProfile.CoreProfile)
    wanted.setRenderableType(QSurfaceFormat.RenderableType.OpenGL)
    context, surface = QOpenGLContext(), QOffscreenSurface()
    context.setFormat(wanted)
    if not context.create() or (context.format().majorVersion(), context.format().minorVersion()) < (3, 2):
        return None
    surface.setFormat(context.format())
    surface.create()
    if not context.makeCurrent(surface):
        return None
    name = str(context.functions().glGetString(_GL_RENDERER))
    context.doneCurrent()
    return name


class MainWindow(QMainWindow):
    """The frame that holds the pages, and takes dropped files and text."""

    files_dropped = Signal(list)
    text_dropped = Signal(str)
    closing = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.preferences = QSettings(str(data_folder() / "preferences.ini"), QSettings.Format.IniFormat)
        self.may_close: Callable[[], bool] = lambda: True
        apply_theme(str(self.preferences.value("theme", THEMES[0])))
        self.setWindowTitle("debrisgui")
        self.setWindowIcon(QIcon(str(RESOURCES / "icons" / "debrisgui.svg")))
        self.setAcceptDrops(True)
        geometry = self.preferences.value("geometry")
        if not (isinstance(geometry, QByteArray) and self.restoreGeometry(geometry)):
            room = QApplication.primaryScreen().availableGeometry()
            wanted = _FIRST_SIZE.expandedTo(room.size() * 0.75)
            self.resize(wanted.boundedTo(room.size() - _ROOM_FOR_FRAME))
            if self.size() != wanted:  # a small screen has no pixel to spare
                self.setWindowState(Qt.WindowState.WindowMaximized)
        self.set_full_screen(False)  # as the last session may have ended

    def set_full_screen(self, is_full: bool) -> None:
        """Fill the screen, or go back to the size from before."""
        others = self.windowState() & ~Qt.WindowState.WindowFullScreen
        self.setWindowState(others | Qt.WindowState.WindowFullScreen if is_full else others)

    def take_keys(self) -> None:
        """Take the focus from any field, so that every key is the window's."""
        if central := self.centralWidget():
            central.setFocus()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.take_keys()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if event.mimeData().hasUrls() or event.mimeData().hasText():
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        paths = [url.toLocalFile() for url in event.mimeData().urls() if url.isLocalFile()]
        event.acceptProposedAction()
        if paths:
            self.files_dropped.emit(paths)
        else:
            self.text_dropped.emit(event.mimeData().text())

    def closeEvent(self, event: QCloseEvent) -> None:
        if not self.may_close():
            event.ignore()
            return
        self.preferences.setValue("geometry", self.saveGeometry())
        self.closing.emit()
        self.preferences.sync()
        event.accept()
