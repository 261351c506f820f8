"""The inbox's events as a table. Its order is the ranking, so it has no other."""

from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt

from debrisgui.app.inbox import Entry, Listing, words
from debrisgui.common import palette
from debrisgui.gui import widgets
from debrisgui.gui.model.event_layout import EVENT, MESSAGE

_Index = QModelIndex | QPersistentModelIndex
_Role = Qt.ItemDataRole
# For each of `words.COLUMNS`: its tooltip, and a text as wide as it must be.
DETAILS = {
    "Event": ("The event's number, as used on the command line.", "8888"),
    "Satellite": (
        "The object that has a profile, or else the one that its CDMs put first.",
        "INVENTED SOUNDER (99103)",
    ),
    "Other object": ("The secondary object of the conjunction.", "INVENTED DEBRIS 10 (99210)"),
    "Level": ("The risk level: act, watch or clear. See Help.", " watch "),
    "Pc": ("The best Gaussian collision probability. The arrow compares it with the previous CDM.", "8.88e-100 ▲"),
    "TCA (UTC)": ("The time of closest approach.", "2088-88-88 88:88"),
    "Decide by": (
        "The last time to commit to a burn at the normal Δv cost, according to the satellite's profile.",
        "2088-88-88 88:88",
    ),
    "Time left": ("The time left to decide.", "8.88 days"),
    "CDMs": ("The number of CDMs for the event.", "CDMs"),
    "Decision": ("The decision in force.", "burn planned"),
    "Changed": ("What has changed since you last looked.", "was watch"),
    "Notes": ("Remarks on the event. Select it for the details.", "Notes"),
}


class EntryTable(QAbstractTableModel):
    """The entries that match every word of `search`."""

    titles = words.COLUMNS

    def __init__(self) -> None:
        super().__init__()
        self.entries: list[Entry] = []
        self._listing: Listing | None = None
        self._cells: dict[int, tuple[str, ...]] = {}

    def display(self, listing: Listing | None, search: str) -> None:
        def matches(entry: Entry) -> bool:
            text = f"{entry.summary.satellite.label} {entry.summary.debris.label} {entry.summary.tca:%Y-%m-%d}"
            return all(word in text.casefold() for word in search.casefold().split())

        self.beginResetModel()
        entries = listing.entries if listing else []
        self._listing, self.entries, self._cells = listing, list(filter(matches, entries)) if search else entries, {}
        self.endResetModel()

    def line(self, line: int) -> tuple[int, int]:
        """As the painter asks. What is past or settled is drawn as faintly as a superseded CDM."""
        entry = self.entries[line]
        return MESSAGE if entry.is_past or entry.is_settled else EVENT, line

    def text(self, line: int, column: int) -> str:
        if line not in self._cells:
            assert self._listing
            self._cells[line] = words.cells(self.entries[line], self._listing)
        return self._cells[line][column]

    def badge(self, line: int, title: str) -> str | None:
        """The colour behind a cell's text, where it calls for something."""
        entry = self.entries[line]
        if title == "Changed" and not entry.is_past and entry.level_seen != entry.summary.level:
            return palette.VERDICTS["no_action"]
        if entry.needs_action and title == "Level" and entry.summary.level == "act":
            return palette.ACT
        if title == "Time left" and entry.is_burn_due:
            return palette.CAUTION
        if title == "Notes" and entry.pc_with_burns and entry.needs_action:
            return palette.ACT
        if entry.needs_action and title == "Decision" and entry.reopened:
            return palette.ACT if entry.burn else palette.CAUTION
        return None

    def rowCount(self, parent: _Index | None = None) -> int:
        return len(self.entries)

    def columnCount(self, parent: _Index | None = None) -> int:
        return len(self.titles)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _Role.DisplayRole) -> Any:
        if orientation != Qt.Orientation.Horizontal:
            return None
        if role == _Role.ToolTipRole:
            return DETAILS[self.titles[section]][0]
        return self.titles[section] if role == _Role.DisplayRole else None

    def data(self, index: _Index, role: int = _Role.DisplayRole) -> Any:
        if role == _Role.ToolTipRole:
            entry = self.entries[index.row()]
            notes = [*words.alerts(entry), *entry.summary.cautions]
            return widgets.markup_notes(entry.summary.debris.label, notes) or None
        return self.text(index.row(), index.column()) if role == _Role.DisplayRole else None
