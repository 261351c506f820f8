"""The lines of the Events table. Satellites, events and CDMs share one flat list, which stays quick at any size."""

import html
import time
from datetime import UTC, datetime
from typing import Any

import numpy as np
from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtGui import QFont

from debrisgui.app.files import file_name
from debrisgui.common import palette
from debrisgui.common.numeric import Array, Mask
from debrisgui.common.times import format_utc, parse_utc
from debrisgui.domain import units
from debrisgui.domain.figures import Assessment
from debrisgui.domain.gaps import gaps_of_kind
from debrisgui.domain.levels import pc_trend
from debrisgui.gui import widgets
from debrisgui.gui.model.document import Document
from debrisgui.gui.model.event_layout import EVENT, MESSAGE, SATELLITE, EventFilter, lay_out
from debrisgui.gui.model.event_plans import EventPlan, event_plans
from debrisgui.report import summary

_Index = QModelIndex | QPersistentModelIndex
_Role = Qt.ItemDataRole
NAME, LEVEL, PLAN = "Satellite and event", "Level", "Plan"
# Each column's tooltip, and a text as wide as it must be.
COLUMNS = {
    NAME: (
        "Click the arrow to fold a satellite, or to list an event's CDMs or a pair's approaches.",
        "      ▸ BREEZE-M DEB (TANK) (123456)",
    ),
    LEVEL: ("The risk level: act, watch or clear. See Help.", " attached "),
    "Pc": (
        "The best Gaussian Pc, summed over a pair's approaches. The arrow compares it with the previous CDM.",
        "8.88e-100 ▲",
    ),
    "Bound": (
        "The worst-case bound: the most that one approach's collision probability can be.",
        "8.88e-10",
    ),
    "Miss": ("The miss distance.", "8,888 km"),
    "TCA (UTC)": ("The time of closest approach.", "2088-88-88 88:88:88"),
    "TCA in": ("The time left until TCA.", "8.88 days"),
    PLAN: ("The verdict of the event's plan.", "safe, 8 cautions, 888 mm/s"),
    "Pc after": ("The Pc with the plan's burns.", "8.88e-100"),
    "Bound after": ("The worst-case bound with the plan's burns, by the plan's own risk model.", "Bound after"),
    "Miss after": ("The miss distance with the plan's burns.", "Miss after"),
    "Notes": ("Remarks on the event. Point at it to see its findings.", "Notes"),
}
_TITLES = list(COLUMNS)
_ARROWS: dict[str | None, str] = {"rising": " ▲", "falling": " ▼"}


def _figures(assessment: Assessment, bound_model: str = "moment") -> tuple[str, str, str]:
    pc, bound = units.probability(assessment.pc), units.probability(assessment.risk(bound_model))
    return pc, bound, units.length(assessment.conjunction.miss_m)


class EventTable(QAbstractTableModel):
    """`shown` marks the events that pass the filter, and `now` is the time from which "TCA in" counts."""

    titles = _TITLES

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document, self.events = document, document.events
        self.filter = EventFilter()
        self.plans: dict[int, EventPlan] = {}
        self._sorting = LEVEL, Qt.SortOrder.DescendingOrder
        # These go by name, so that they outlast a new assessment of the table.
        self._folded: set[str] = set()
        self._unfolded: set[tuple[object, ...]] = set()
        self._bold = QFont()
        self._bold.setBold(True)
        self.refresh()

    def refresh(self) -> None:
        """Show the document's events and plans."""
        self.events, self.plans = self._document.events, event_plans(self._document)
        self.lay_out()

    def refresh_plans(self) -> None:
        if self.events is not self._document.events:
            return
        earlier, self.plans = self.plans, event_plans(self._document)
        if [(event, *plan[:2], id(plan.result)) for event, plan in self.plans.items()] != [
            (event, *plan[:2], id(plan.result)) for event, plan in earlier.items()
        ]:
            self.lay_out()

    def _now(self) -> tuple[datetime, str]:
        """Against today's date, data whose every TCA is past would have no time left to sort or filter by."""
        if given := self._document.scenario.maneuver.now:
            return given, "the time that you gave"
        searches = gaps_of_kind(self._document.case.gaps, "search_window")
        is_archive = self.events.tcas_s.max(initial=-np.inf) < time.time()
        if is_archive and searches:
            return parse_utc(str(searches[0].facts["start"])), "the start of the search, since every TCA is past"
        if is_archive and self.events.latest_message:
            return self.events.latest_message, "the latest CDM, since every TCA is past"
        return datetime.now(UTC), ""

    def _of_plans(self, values: dict[int, float]) -> Array:
        column = np.full(len(self.events.groups), -1.0)
        column[list(values)] = list(values.values())
        return column

    def _sort_keys(self, title: str) -> Array:
        events, afters = self.events, {event: plan.after for event, plan in self.plans.items() if plan.after}
        return {
            NAME: events.name_ranks,
            "Pc": events.pcs,
            "Bound": events.bounds,
            "Miss": events.misses_m,
            "TCA (UTC)": events.tcas_s,
            "TCA in": np.where(events.tcas_s >= self.now.timestamp(), events.tcas_s, 2 * events.tcas_s.max(initial=0)),
            PLAN: self._of_plans({event: plan.result.delta_v_m_s for event, plan in self.plans.items()}),
            "Pc after": self._of_plans({event: assessment.pc or 0.0 for event, assessment in afters.items()}),
            "Bound after": self._of_plans(
                {event: assessment.risk("moment") or 0.0 for event, assessment in afters.items()}
            ),
            "Miss after": self._of_plans(
                {event: assessment.conjunction.miss_m for event, assessment in afters.items()}
            ),
        }.get(title, events.urgency_ranks)

    def lay_out(self) -> None:
        self.beginResetModel()
        events, (title, order) = self.events, self._sorting
        self.now, self.now_is = self._now()
        settled = self._of_plans({event: float(plan.is_settled) for event, plan in self.plans.items()})
        # The table's figures leave burns out, so after one no event of that satellite is known to be clear.
        moved = [events.satellite_numbers.get(satellite_id, -1) for satellite_id in self._document.maneuvered_ids]
        is_moved = np.isin(events.satellites, moved)
        self.shown: Mask = self.filter.passes(events, self.now.timestamp(), settled >= 0, settled > 0, is_moved)
        keys = self._sort_keys(title) * (-1 if order == Qt.SortOrder.DescendingOrder else 1)
        folded = [number for number, label in enumerate(events.satellite_labels) if label in self._folded]
        unfolded = [
            events.event_of[events.row_of[identity]] for identity in self._unfolded if identity in events.row_of
        ]
        self.lines = lay_out(events, self.shown, keys, folded, unfolded)
        self._cells: dict[int, tuple[str, ...]] = {}
        self.endResetModel()

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        self._sorting = _TITLES[column], order
        self.lay_out()

    def line(self, line: int) -> tuple[int, int]:
        """A line's kind and number."""
        return int(self.lines.kinds[line]), int(self.lines.numbers[line])

    def is_open(self, line: int) -> bool | None:
        """Whether a line shows what is under it; None if there is nothing."""
        kind, number = self.line(line)
        if kind == SATELLITE:
            return self.events.satellite_labels[number] not in self._folded
        if kind == EVENT and len(self.events.groups[number]) > 1:
            return line + 1 < self.rowCount() and self.line(line + 1)[0] == MESSAGE
        return None

    def toggle(self, line: int) -> None:
        kind, number = self.line(line)
        if kind == SATELLITE:
            self._folded ^= {self.events.satellite_labels[number]}
        elif self.is_open(line) is not None:
            identities = {self.events.found[row].identity for row in self.events.groups[number]}
            self._unfolded = self._unfolded - identities if self.is_open(line) else self._unfolded | identities
        self.lay_out()

    def events_of(self, satellite: int) -> np.ndarray:
        """A satellite's events that pass the filter."""
        return np.flatnonzero(self.shown & (self.events.satellites == satellite))

    def assessment(self, line: int) -> Assessment:
        """A CDM's, or that of the row which stands for an event; for a satellite, for its most urgent one."""
        kind, number = self.line(line)
        if kind == SATELLITE:
            own = self.events_of(number)
            number = own[np.argmax(self.events.urgency_ranks[own])]
        return self.events.assessments[number if kind == MESSAGE else self.events.leads[number]]

    def _satellite_cells(self, line: int, satellite: int) -> tuple[str, ...]:
        own = self.events_of(satellite)
        at_act = int(((self.events.levels[own] == "act") & self.events.is_real[own]).sum())
        cells = dict.fromkeys(_TITLES, "")
        cells[NAME] = f"{'▾' if self.is_open(line) else '▸'} {self.events.satellite_labels[satellite]}"
        cells["TCA (UTC)"] = units.count(len(own), "event")
        cells[LEVEL] = f"{at_act:,} act" if at_act else ""
        return tuple(cells.values())

    def _make_cells(self, line: int) -> tuple[str, ...]:
        kind, number = self.line(line)
        if kind == SATELLITE:
            return self._satellite_cells(line, number)
        assessment = self.assessment(line)
        conjunction, notes = assessment.conjunction, summary.flags(assessment)
        pc, bound, miss = _figures(assessment)
        name, plan = f"            {file_name(conjunction.source)}", None
        if kind == MESSAGE and self.events.is_pair(event := self.events.event_of[number]):
            name = f"            Approach {self.events.groups[event].index(number) + 1}"
        if kind == EVENT:
            arrow = {None: "\u2002", True: "▾", False: "▸"}[self.is_open(line)]
            name, plan = f"    {arrow} {conjunction.secondary.label}", self.plans.get(number)
            pc = units.probability(self.events.pc_of(number))
            pc += _ARROWS.get(pc_trend(self.events.earlier_pc(number), assessment.pc), "")
            if (count := len(self.events.groups[number])) > 1:
                notes = f"{count} {'approaches' if self.events.is_pair(number) else 'CDMs'}, {notes}".strip(", ")
        left_s = (conjunction.tca - self.now).total_seconds()
        times = f"{conjunction.tca:%Y-%m-%d %H:%M:%S}", units.span(left_s) if left_s >= 0 else "past"
        after = _figures(plan.after, plan.bound_model) if plan and plan.after else ("", "", "")
        if plan and plan.after and self.events.is_pair(number):
            after = units.probability(plan.after.pair_pc or plan.after.pc), *after[1:]
        return name, assessment.level, pc, bound, miss, *times, plan.words if plan else "", *after, notes

    def badge(self, line: int, title: str) -> str | None:
        """The colour behind a cell's text. Only what calls for something has one, so a long table stays calm."""
        kind, number = self.line(line)
        if title == LEVEL and kind == EVENT and self.events.is_real[number]:
            return palette.ACT if self.events.levels[number] == "act" else None
        if title == PLAN and kind == EVENT and number in self.plans:
            return palette.VERDICTS[self.plans[number].tone]
        return None

    def rowCount(self, parent: _Index | None = None) -> int:
        return len(self.lines.kinds)

    def columnCount(self, parent: _Index | None = None) -> int:
        return len(COLUMNS)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _Role.DisplayRole) -> Any:
        if orientation != Qt.Orientation.Horizontal:
            return None
        if role == _Role.ToolTipRole:
            return COLUMNS[_TITLES[section]][0]
        return _TITLES[section] if role == _Role.DisplayRole else None

    def text(self, line: int, column: int) -> str:
        if line not in self._cells:
            self._cells[line] = self._make_cells(line)
        return self._cells[line][column]

    def data(self, index: _Index, role: int = _Role.DisplayRole) -> Any:
        if role == _Role.DisplayRole:
            return self.text(index.row(), index.column())
        if role == _Role.ToolTipRole and self.line(index.row())[0] != SATELLITE:
            assessment = self.assessment(index.row())
            conjunction = assessment.conjunction
            head = f"{conjunction.label}, {format_utc(conjunction.tca)}, at {units.speed(conjunction.speed_m_s)}"
            return f"<p>{html.escape(head)}</p>" + widgets.markup_notes(
                conjunction.source, assessment.cautions + assessment.warnings
            )
        return None
