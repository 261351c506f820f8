"""The two ways in which a PyVista plotter gets on screen.

With a graphics card, PyVistaQt's widget is quickest. But Qt then composes the whole window in OpenGL, which in software
takes as long as drawing the scene. So there the scene is drawn off screen, and painted as an image.
"""

import math
from collections.abc import Callable
from typing import Any

import pyvista as pv
from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QGuiApplication, QImage, QPainter, QPaintEvent, QTransform
from PySide6.QtWidgets import QWidget
from vtkmodules.vtkCommonCore import vtkUnsignedCharArray

from debrisgui.gui import widgets
from debrisgui.gui.main_window import opengl_renderer
from debrisgui.scene.scene_view import PLOTTER_OPTIONS

_SOFTWARE_RENDERERS = ("llvmpipe", "softpipe", "swiftshader")
_MOST_MOVING_PIXELS = 1e6


def draws_in_software() -> bool:
    """Whether there is no graphics card, on an X display, where VTK can surely make a context of its own."""
    name = (opengl_renderer() or "").lower()
    return QGuiApplication.platformName() == "xcb" and any(known in name for known in _SOFTWARE_RENDERERS)


class ImageScreen(QWidget):
    """Shows what an off-screen plotter renders. `lay_out` is called before each render."""

    def __init__(self, parent: QWidget, lay_out: Callable[[], None]) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setMouseTracking(True)
        self.plotter = pv.Plotter(off_screen=True, window_size=[16, 16], **PLOTTER_OPTIONS)
        assert self.plotter.render_window is not None
        self._window: Any = self.plotter.render_window
        self._window.SetMultiSamples(0)
        self._window.SwapBuffersOff()
        self._pixels: Any = vtkUnsignedCharArray()
        self._lay_out, self._image, self._drawn_size = lay_out, QImage(), QSize()
        self.density = 1.0  # pixels drawn to each logical pixel

    def present(self, is_moving: bool = False) -> None:
        """Draw a new frame. A large one that `is_moving` gets fewer pixels, to keep up the rate."""
        self._drawn_size, self.density = self.size(), self.devicePixelRatioF()
        if is_moving:
            self.density = min(self.density, math.sqrt(_MOST_MOVING_PIXELS / (self.width() * self.height())))
        width, height = round(self.density * self.width()), round(self.density * self.height())
        if self._window.GetSize() != (width, height):
            self._window.SetSize(width, height)
        self._lay_out()
        self._window.Render()
        self._window.GetRGBACharPixelData(0, 0, width - 1, height - 1, 0, self._pixels)
        upside_down = QImage(memoryview(self._pixels).cast("B"), width, height, QImage.Format.Format_RGBX8888)
        self._image = upside_down.convertToFormat(QImage.Format.Format_RGB32).transformed(QTransform.fromScale(1, -1))
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        if self._drawn_size != self.size() and self._window:
            self.present()
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
            painter.drawImage(self.rect(), self._image)

    def shut_down(self) -> None:
        self._window = None
        self.plotter.close()


class OpenGLScreen(QWidget):
    """Holds PyVistaQt's widget, and keeps the mouse and the keys from it. `lay_out` is called before each render."""

    def __init__(self, parent: QWidget, lay_out: Callable[[], None]) -> None:
        from pyvistaqt import QtInteractor

        super().__init__(parent)
        self.setMouseTracking(True)
        self.plotter = QtInteractor(self, multi_samples=0, auto_update=False, **PLOTTER_OPTIONS)
        self.plotter.setAcceptDrops(False)  # PyVista would read a dropped file as a mesh
        self.plotter.setFocusPolicy(Qt.FocusPolicy.NoFocus)  # VTK's own keys would close or garble the view
        self.plotter.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        window: Any = self.plotter.render_window
        window.AddObserver("StartEvent", lambda *_: lay_out())
        self.setLayout(widgets.column(self.plotter))

    @property
    def density(self) -> float:
        """Pixels drawn to each logical pixel."""
        return self.devicePixelRatioF()

    def present(self, is_moving: bool = False) -> None:
        """Draw a new frame."""
        QWidget.update(self.plotter)

    def shut_down(self) -> None:
        self.plotter.close()
