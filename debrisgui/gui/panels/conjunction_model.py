"""The rows of the conjunction table: ranked and coloured by level, each with its plan."""

import math
from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtGui import QColor, QPalette
from PySide6.QtWidgets import QApplication

from debrisgui import palette
from debrisgui.analysis import units
from debrisgui.analysis.assess.levels import urgency
from debrisgui.analysis.result import Assessment, Result
from debrisgui.gui import widgets
from debrisgui.gui.model.document import Document
from debrisgui.report import summary

_Index = QModelIndex | QPersistentModelIndex
_Role = Qt.ItemDataRole
_FIGURES = summary.conjunction_table([]).header
COLUMNS = (*_FIGURES[:-1], "Plan", _FIGURES[-1])
_SORT_KEYS: dict[str, Callable[[Assessment], Any]] = {
    "Level": urgency,
    "TCA (UTC)": lambda each: each.conjunction.tca,
    "Miss": lambda each: each.conjunction.miss_m,
    "Speed": lambda each: each.conjunction.speed_m_s,
    "Pc": lambda each: _or_worst(each.pc),
    "Worst-case bound": lambda each: _or_worst(each.risk("moment")),
}


def _or_worst(risk: float | None) -> float:
    return math.inf if risk is None else risk


def _plan_words(result: Result, out_of_date: bool) -> str:
    words = {"safe": f"safe, {units.speed(result.delta_v_m_s)}", "no_action": "no action", "infeasible": "not safe"}
    return "out of date" if out_of_date else words[result.status]


class ConjunctionModel(QAbstractTableModel):
    """`order` maps the table's rows to the document's."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._assessments: tuple[Assessment, ...] = ()
        self._sorting = (0, Qt.SortOrder.DescendingOrder)
        self._cells: dict[int, tuple[str, ...]] = {}
        self._plans: dict[tuple[object, ...], str] = {}
        self.order: list[int] = []

    def refresh(self) -> None:
        """Show the document's assessments."""
        self._assessments, self._cells = self._document.assessments[: len(self._document.state.found)], {}
        self.sort(*self._sorting)

    def refresh_plans(self) -> None:
        """Show, beside each row, the latest plan that covers it."""
        document = self._document
        plans = {
            outcome.before.conjunction.identity: words
            for result in document.plans
            for words in [_plan_words(result, not document.still_holds(result))]
            for outcome in result.outcomes
        }
        if plans != self._plans:
            self._plans, self._cells, column = plans, {}, COLUMNS.index("Plan")
            self.dataChanged.emit(self.index(0, column), self.index(self.rowCount() - 1, column))

    def _row_cells(self, row: int) -> tuple[str, ...]:
        if row not in self._cells:
            assessment = self._assessments[row]
            *figures, notes = summary.conjunction_table([assessment]).rows[0]
            self._cells[row] = (*figures, self._plans.get(assessment.conjunction.identity, ""), notes)
        return self._cells[row]

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        self.beginResetModel()
        self._sorting, key = (column, order), _SORT_KEYS.get(COLUMNS[column])
        self.order = sorted(
            range(len(self._assessments)),
            key=lambda row: key(self._assessments[row]) if key else self._row_cells(row)[column],
            reverse=order == Qt.SortOrder.DescendingOrder,
        )
        self.endResetModel()

    def rowCount(self, parent: _Index | None = None) -> int:
        return len(self.order)

    def columnCount(self, parent: _Index | None = None) -> int:
        return len(COLUMNS)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _Role.DisplayRole) -> Any:
        return COLUMNS[section] if role == _Role.DisplayRole and orientation == Qt.Orientation.Horizontal else None

    def data(self, index: _Index, role: int = _Role.DisplayRole) -> Any:
        row = self.order[index.row()]
        assessment = self._assessments[row]
        stands = urgency(assessment)[0]
        if role == _Role.DisplayRole:
            return self._row_cells(row)[index.column()]
        if role == _Role.ToolTipRole:
            return (
                widgets.markup_notes(assessment.conjunction.source, assessment.cautions + assessment.warnings) or None
            )
        if role == _Role.ForegroundRole and not stands:
            return QApplication.palette().color(QPalette.ColorRole.PlaceholderText)
        # The swatch stays in sight when the selection covers the background.
        if role in (_Role.BackgroundRole, _Role.DecorationRole) and COLUMNS[index.column()] == "Level":
            colour = QColor(palette.LEVELS[assessment.level] if stands else palette.NEUTRAL)
            colour.setAlpha(90 if role == _Role.BackgroundRole else 255)
            return colour
        return None
