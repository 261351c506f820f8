"""Uses the window as a person would: clicks, keys and drops."""

import time

import numpy as np
from PySide6.QtCore import QMimeData, QPointF, Qt, QThread, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent, QImage
from PySide6.QtWidgets import QApplication, QMessageBox

from debrisgui.gui.controller import MainWindowController
from debrisgui.gui.main_window import MainWindow
from debrisgui.gui.views.chart_view import ChartView
from debrisgui.gui.worker import Worker
from debrisgui.scene.drawing.actors import rgb

PATIENCE_S = 180
LEFT = Qt.MouseButton.LeftButton


class Driver:
    def __init__(self, qtbot):
        self.qtbot = qtbot
        self.main_window = MainWindow()
        self.main_window.resize(1366, 768)
        self.main_window.show()
        self.controller = MainWindowController(self.main_window)
        self.document = self.controller.context.document
        self.answers, self.questions = [], []
        self.controller.context.ask = self._answer
        self.main_window.activateWindow()

    def _answer(self, question, answers):
        self.questions.append(question)
        return self.answers.pop(0) if self.answers else "Discard" if "Discard" in answers else answers[0]

    def running_threads(self):
        return [thread for thread in self.main_window.findChildren(QThread) if thread.isRunning()]

    def wait(self, condition):
        deadline = time.monotonic() + PATIENCE_S
        while self.qtbot.wait(40) or not condition():
            assert time.monotonic() < deadline, "the window never reached the awaited state"

    def settle(self):
        self.wait(
            lambda: (
                all(worker.idle for worker in self.main_window.findChildren(Worker))
                and all(view.up_to_date for view in self.main_window.findChildren(ChartView))
                and not self.controller.viewport.gliding
            )
        )

    def open_example(self, name):
        self.menu(self.controller.menus.examples, name)

    def menu(self, menu, text):
        (action,) = (each for each in menu.actions() if text in each.text().replace("&", ""))
        assert action.isEnabled()
        action.trigger()
        self.settle()

    def click(self, widget):
        assert widget.isEnabled() and widget.isVisible()
        self.qtbot.mouseClick(widget, LEFT)

    def press(self, action):
        self.click(self.controller.menus.toolbar.widgetForAction(action))

    def plan(self):
        self.press(self.controller.menus.plan)
        self.settle()
        return self.document.current_result

    def type(self, editor, text, enter=True):
        editor.setFocus()
        editor.selectAll()
        self.qtbot.keyClicks(editor, text)
        if enter:
            self.qtbot.keyClick(editor, Qt.Key.Key_Return)

    def set(self, key, text):
        editor = self.controller.setup.editor(key)
        if hasattr(editor, "findText"):
            for _ in range(abs(steps := editor.findText(text) - editor.currentIndex())):
                self.qtbot.keyClick(editor, Qt.Key.Key_Down if steps > 0 else Qt.Key.Key_Up)
        else:
            self.type(editor, text)
        self.settle()

    def drop(self, *paths):
        data = QMimeData()
        data.setUrls([QUrl.fromLocalFile(str(path)) for path in paths])
        rest = (Qt.DropAction.CopyAction, data, LEFT, Qt.KeyboardModifier.NoModifier)
        QApplication.sendEvent(self.main_window, QDragEnterEvent(QPointF(600, 300), *rest))
        QApplication.sendEvent(self.main_window, QDropEvent(QPointF(600, 300), *rest))
        self.settle()

    def alert(self):
        """The text of the message box that is showing, which is then dismissed."""
        (box,) = (each for each in self.main_window.findChildren(QMessageBox) if each.isVisible())
        box.accept()
        return box.text()

    @property
    def verdict(self):
        return self.controller.result.headline.text()

    def pixels(self):
        image = self.controller.viewport.plotter.grabFramebuffer().convertToFormat(QImage.Format.Format_RGBA8888)
        return np.array(image.constBits()).reshape(image.height(), image.width(), 4)[..., :3].astype(int)

    def count_pixels(self, colour):
        return int((np.abs(self.pixels() - 255 * np.array(rgb(colour))).max(axis=-1) < 6).sum())
