"""The ways to begin, offered over the recorded run."""

from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QFrame, QPushButton

from debrisgui.gui import widgets

_WAYS = {
    "Tour": "See how the method works, in two minutes.",
    "New encounter": "Make an encounter by hand: its orbits, its miss and its errors.",
    "Paste TLEs": "Paste two TLEs: your satellite's, and then the other object's.",
    "Open": "Open element sets, CDMs, ephemerides or a project.",
    "Examples": "Open another example.",
}


class Welcome(QFrame):
    """`wanted` holds the last button's name until the rest of the window, which may still be loading, has taken it."""

    chosen = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.setAutoFillBackground(True)
        self.setBackgroundRole(QPalette.ColorRole.Base)
        self.wanted = ""
        self.buttons: dict[str, QPushButton] = {
            name: widgets.button(name, tip, partial(self._choose, name)) for name, tip in _WAYS.items()
        }
        self.buttons["Tour"].setProperty("look", "primary")
        words = widgets.label("Welcome to debrisgui. To begin:")
        close = widgets.tool_button("close", "Close the welcome", "Close this.", self.hide)
        row = widgets.row(words, *self.buttons.values(), close, grows=words)
        row.setContentsMargins(2 * widgets.MARGIN, widgets.SPACING, widgets.MARGIN, widgets.SPACING)
        self.setLayout(row)
        self.hide()

    def _choose(self, name: str) -> None:
        self.wanted = name
        self.chosen.emit()
