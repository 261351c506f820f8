"""The search box and the filters over the Events table."""

from typing import Any

from PySide6.QtCore import QTimer, Signal
from PySide6.QtWidgets import QLineEdit, QWidget

from debrisgui.domain.types import DAY_S
from debrisgui.gui import widgets
from debrisgui.gui.model.event_layout import EventFilter

# For each field of the filter: its name, and its choices. The first of those lets everything through.
_FILTERS: dict[str, tuple[str, dict[str, Any]]] = {
    "levels": (
        "Level",
        {"Any level": (), "Act": ("act",), "Act or watch": ("act", "watch"), "Watch": ("watch",), "Clear": ("clear",)},
    ),
    "least_pc": ("Pc", {"Any Pc": 0.0} | {f"Pc ≥ 1e-{power}": 10.0**-power for power in (3, 4, 5, 6, 7, 10)}),
    "least_bound": (
        "Worst-case bound",
        {"Any bound": 0.0} | {f"Bound ≥ {bound}": bound for bound in (0.5, 0.05, 0.01, 0.001)},
    ),
    "within_s": (
        "Time to TCA",
        {"Any TCA": None, "Within 12 h": DAY_S / 2, "Within 24 h": DAY_S}
        | {f"Within {days} days": days * DAY_S for days in (2, 3, 7)},
    ),
    "plan": (
        "Plan",
        {"Planned or not": "any", "Needs attention": "attention", "Planned": "planned", "Not planned": "unplanned"},
    ),
}
_TYPING_MS = 150


class FilterBar(QWidget):
    """Filters hide rows. They never change what a plan answers for."""

    changed = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.search = QLineEdit(placeholderText="Search by name, id, designator or date", clearButtonEnabled=True)
        widgets.named(
            self.search, "Search the events", "Every word must be in the satellite, the other object or the date."
        )
        self.typing = QTimer(self, singleShot=True, interval=_TYPING_MS)
        self.typing.timeout.connect(self._announce)
        self.search.textChanged.connect(lambda: self.typing.start())
        self.choices = {
            field: widgets.Choice(name, f"Show only some events, by {name[0].lower()}{name[1:]}.", values)
            for field, (name, values) in _FILTERS.items()
        }
        for choice in self.choices.values():
            choice.currentIndexChanged.connect(self._announce)
        self.reset_button = widgets.button("Show all", "Clear the search and the filters.", self.reset)
        self.reset_button.setEnabled(False)
        self.setLayout(widgets.row(self.search, *self.choices.values(), self.reset_button, grows=self.search))

    def reset(self) -> None:
        self.blockSignals(True)
        self.search.clear()
        for choice in self.choices.values():
            choice.setCurrentIndex(0)
        self.blockSignals(False)
        self._announce()

    def _announce(self) -> None:
        self.typing.stop()
        values = {field: _FILTERS[field][1][choice.currentText()] for field, choice in self.choices.items()}
        chosen = EventFilter(self.search.text().strip(), **values)
        self.reset_button.setEnabled(chosen != EventFilter())
        self.changed.emit(chosen)
