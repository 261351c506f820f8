"""Who gets a key: the widget that has the focus, or the window's shortcuts."""

from PySide6.QtCore import QEvent, QObject, Qt, QTimer
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import QAbstractButton, QApplication, QComboBox, QLineEdit, QWidget

_COMMAND = Qt.KeyboardModifier.ControlModifier | Qt.KeyboardModifier.AltModifier | Qt.KeyboardModifier.MetaModifier
_LEAVING = (Qt.Key.Key_Return, Qt.Key.Key_Enter)


def line_of(widget: QObject | None) -> QLineEdit | None:
    """The line that a widget types into, if any. A list holds the focus for its line."""
    editor = widget.lineEdit() if isinstance(widget, QComboBox) else widget
    return editor if isinstance(editor, QLineEdit) else None


class Keyboard(QObject):
    """Keeps the window's shortcuts alive, whichever of its widgets has the focus.

    A field keeps only what is typed, and Undo while it holds typing that is not yet applied. Enter gives the focus up.
    Space presses a button only if the keyboard led to it, and is otherwise free to be a shortcut.
    """

    def __init__(self, window: QWidget) -> None:
        super().__init__(window)
        self._window, self._came_by_keyboard = window, False
        application = QApplication.instance()
        assert isinstance(application, QApplication)
        application.focusChanged.connect(self._follow)

    def _follow(self, old: QWidget | None, new: QWidget | None) -> None:
        # A filter on the whole application would send every event of every widget through Python.
        if old:
            old.removeEventFilter(self)
        if new and new.window() is self._window:
            new.installEventFilter(self)
            has_tabbed = self._window.testAttribute(Qt.WidgetAttribute.WA_KeyboardFocusChange)
            self._came_by_keyboard = has_tabbed and not QApplication.mouseButtons()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if not (isinstance(event, QKeyEvent) and isinstance(watched, QWidget)):
            return False
        line = line_of(watched)
        if event.type() == QEvent.Type.KeyPress and line and event.key() in _LEAVING:
            QTimer.singleShot(0, watched, lambda: release_focus(watched))
        if event.type() != QEvent.Type.ShortcutOverride:
            return False
        if event.modifiers() & _COMMAND:
            # A key that is no shortcut, such as Ctrl+C, still reaches the field afterwards.
            return bool(line and not (line.isModified() and event.matches(QKeySequence.StandardKey.Undo)))
        if event.key() == Qt.Key.Key_Space and isinstance(watched, QAbstractButton | QComboBox):
            event.setAccepted(self._came_by_keyboard)
        return False


def release_focus(field: QWidget) -> None:
    """Pass the focus from a field to what holds it, so that Tab goes on from the same place."""
    if field.hasFocus() and (holder := field.parentWidget()):
        holder.setFocus()
