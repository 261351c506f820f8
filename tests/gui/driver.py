"""Uses the window as a person would: clicks, keys and drops."""

import time

import numpy as np
import shiboken6
from PySide6.QtCore import QMimeData, QPoint, QPointF, Qt, QThread, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent, QImage
from PySide6.QtWidgets import QApplication, QDialogButtonBox, QLabel, QMessageBox, QToolButton

from debrisgui.common import palette
from debrisgui.gui.controller import MainWindowController
from debrisgui.gui.dialogs.replan_dialog import ReplanDialog
from debrisgui.gui.main_window import MainWindow
from debrisgui.gui.model.event_layout import SATELLITE
from debrisgui.gui.panels.events.event_table import COLUMNS, NAME
from debrisgui.gui.theme import is_dark
from debrisgui.gui.views.stage import Stage
from debrisgui.gui.worker import Worker

PATIENCE_S = 180
LEFT = Qt.MouseButton.LeftButton


def pixel_of(view, x, y):
    """Where a place in the data of a chart's first panel is on its canvas."""
    plot = view.plots[0]
    (view_x,), (view_y,) = plot.to_view(np.array([x]), np.array([y]))
    return view.canvas.mapFromScene(plot.box.mapViewToScene(QPointF(view_x, view_y)))


class Driver:
    def __init__(self, qtbot, size=(1366, 768)):
        self.qtbot = qtbot
        self.main_window = MainWindow()
        self.main_window.preferences.setValue("watch", False)
        self.main_window.preferences.setValue("forecast", False)
        self.main_window.setWindowState(Qt.WindowState.WindowNoState)
        self.main_window.resize(*size)
        self.main_window.show()
        self.controller = MainWindowController(self.main_window, Stage(self.main_window))
        self.document = self.controller.context.document
        self.answers, self.questions, self._workers = [], [], []
        self.controller.context.ask = self._answer
        self.main_window.activateWindow()

    def _answer(self, question, answers):
        self.questions.append(question)
        return self.answers.pop(0) if self.answers else "Discard" if "Discard" in answers else answers[0]

    def running_threads(self):
        return [thread for thread in self.main_window.findChildren(QThread) if thread.isRunning()]

    def wait(self, condition):
        deadline = time.monotonic() + PATIENCE_S
        while self.qtbot.wait(20) or not condition():
            assert time.monotonic() < deadline, "the window never reached the awaited state"

    def _is_idle(self):
        # To find the workers takes a walk over every widget, so it waits until the ones last found are idle.
        if not all(worker.idle for worker in self._workers if shiboken6.isValid(worker)):
            return False
        self._workers = self.main_window.findChildren(Worker)
        is_typing = self.controller.events.filters.typing.isActive()
        return all(worker.idle for worker in self._workers) and self.controller.context.renders.idle and not is_typing

    def settle(self):
        self.wait(self._is_idle)

    def open_example(self, name):
        self.controller.menus.examples.fill()
        next(each for each in self.controller.menus.examples.actions() if each.data() == name).trigger()
        self.settle()

    def add_files(self, *paths):
        self.controller.opening.open_paths(paths, add=True)
        self.settle()

    def menu(self, menu, text):
        (action,) = (each for each in menu.actions() if text in each.text().replace("&", ""))
        assert action.isEnabled()
        action.trigger()
        self.settle()

    def click(self, widget):
        assert widget.isEnabled() and widget.isVisible()
        self.qtbot.mouseClick(widget, LEFT)

    def press(self, action):
        """Click a command's button if one is in sight, and otherwise choose it from the menu."""
        assert action.isEnabled()
        menus, large = self.controller.menus, self.controller.setup.plan_button
        buttons = [each for each in self.main_window.findChildren(QToolButton) if each.defaultAction() is action]
        buttons += [large] if action in (menus.plan, menus.stop) else []
        if button := next((each for each in buttons if each.isVisible()), None):
            self.click(button)
        else:
            action.trigger()

    def editor(self, key):
        """A setting's box: the side panel's if it has one, or else that of the Settings tab."""
        forms = (form for form in self.controller.setup.forms if key in form.editors)
        return (next(forms, None) or self.controller.settings.show_group(key.partition(".")[0])).editors[key]

    def tab_text(self, title):
        """All that one tab of the drawer says."""
        self.controller.show_tab(title)
        self.settle()
        labels = self.controller.drawer.currentWidget().findChildren(QLabel)
        return " ".join(label.text() for label in labels if label.isVisible())

    def plan(self):
        self.press(self.controller.menus.plan)
        self.settle()
        return self.document.current_result

    def start_replan(self, now=None):
        self.controller.menus.replan.trigger()
        dialog = self.main_window.findChild(ReplanDialog)
        if now:
            self.type(dialog.now, now, enter=False)
        self.click(dialog.findChild(QDialogButtonBox).button(QDialogButtonBox.StandardButton.Ok))

    def replan(self, now=None):
        self.start_replan(now)
        self.settle()
        return self.document.current_result

    def type(self, editor, text, enter=True):
        editor.setFocus()
        editor.selectAll()
        self.qtbot.keyClicks(editor, text)
        if enter:
            self.qtbot.keyClick(editor, Qt.Key.Key_Return)

    def set(self, key, text):
        editor = self.editor(key)
        if hasattr(editor, "findText"):
            for _ in range(abs(steps := editor.findData(text) - editor.currentIndex())):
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

    def cells(self, title):
        """A column of the Events table, less the satellites' own lines."""
        model = self.controller.events.model
        return [model.index(line, list(COLUMNS).index(title)).data() for line in self._lines()]

    def _lines(self):
        return np.flatnonzero(self.controller.events.model.lines.kinds != SATELLITE).tolist()

    def click_line(self, line, modifier=Qt.KeyboardModifier.NoModifier, x=120, settle=True):
        self.press(self.controller.menus.pages.actions()[1])
        table = self.controller.events.table
        table.scrollTo(table.model().index(line, 0))
        self.qtbot.mouseClick(table.viewport(), LEFT, modifier, QPoint(x, table.rowViewportPosition(line) + 8))
        if settle:
            self.settle()

    def click_event(self, name, **how):
        """The first line that has this in its name."""
        self.click_line(
            next(line for line, text in zip(self._lines(), self.cells(NAME), strict=True) if name in text), **how
        )

    def panel_text(self):
        """All that the verdict panel says, folded or not."""
        return " ".join(label.text() for label in self.controller.result.findChildren(QLabel))

    def pixels(self):
        """The 3D view as it is on the screen. Its framebuffer could be right and never get there."""
        plotter = self.controller.viewport.picture
        corner = plotter.mapToGlobal(QPoint())
        shot = plotter.screen().grabWindow(0, corner.x(), corner.y(), plotter.width(), plotter.height())
        image = shot.toImage().convertToFormat(QImage.Format.Format_RGBA8888)
        return np.array(image.constBits()).reshape(image.height(), image.width(), 4)[..., :3].astype(int)

    @property
    def scene(self):
        return self.controller.stage.player.scene

    def scene_text(self):
        """All that is written in the 3D view."""
        return " | ".join(self.controller.viewport.scene_view.words)

    def count_pixels(self, colour):
        return int(
            (
                np.abs(self.pixels() - 255 * np.array(palette.rgb(palette.tint(colour, is_dark())))).max(axis=-1) < 6
            ).sum()
        )
