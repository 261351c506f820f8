"""The sortable table of conjunctions. The rows that are selected are the ones planned for."""

import math
from collections.abc import Callable
from typing import Any

from PySide6.QtCore import (
    QAbstractTableModel,
    QItemSelection,
    QItemSelectionModel,
    QModelIndex,
    QPersistentModelIndex,
    QSize,
    Qt,
)
from PySide6.QtGui import QColor, QPalette
from PySide6.QtWidgets import QAbstractItemView, QTableView, QWidget

from debrisgui import palette
from debrisgui.analysis import units
from debrisgui.analysis.result import Assessment
from debrisgui.conjunction.events import superseded
from debrisgui.conjunction.model import Conjunction
from debrisgui.formats.ccsds.writing import cdm_text
from debrisgui.formats.table_csv import csv_text
from debrisgui.gui import widgets
from debrisgui.gui.app_context import AppContext
from debrisgui.gui.model.document import Document
from debrisgui.report import summary
from debrisgui.report.exports import cdm_name, conjunction_rows

_Index = QModelIndex | QPersistentModelIndex
_RISK_COLUMNS = {5: "gaussian", 6: "moment"}
_SORT_KEYS: list[Callable[[Assessment], Any]] = [
    lambda each: each.conjunction.primary.label,
    lambda each: each.conjunction.secondary.label,
    lambda each: each.conjunction.tca,
    lambda each: each.conjunction.miss_m,
    lambda each: each.conjunction.speed_m_s,
    lambda each: _or_worst(summary.risk_of(each, "gaussian")),
    lambda each: _or_worst(summary.risk_of(each, "moment")),
    summary.flags,
]


def _or_worst(risk: float | None) -> float:
    return math.inf if risk is None else risk


class ConjunctionModel(QAbstractTableModel):
    """`order` maps the table's rows to the document's."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._header = summary.conjunction_table([]).header
        self._assessments: tuple[Assessment, ...] = ()
        self._sorting = (2, Qt.SortOrder.AscendingOrder)
        self._cells: dict[int, tuple[str, ...]] = {}
        self.order: list[int] = []

    def refresh(self) -> None:
        self._assessments, self._cells = self._document.assessments[: len(self._document.state.found)], {}
        self.sort(*self._sorting)

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        self.beginResetModel()
        self._sorting, key = (column, order), _SORT_KEYS[column]
        rows = range(len(self._assessments))
        self.order = sorted(
            rows, key=lambda row: key(self._assessments[row]), reverse=order == Qt.SortOrder.DescendingOrder
        )
        self.endResetModel()

    def rowCount(self, parent: _Index | None = None) -> int:
        return len(self.order)

    def columnCount(self, parent: _Index | None = None) -> int:
        return len(self._header)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        shown = role == Qt.ItemDataRole.DisplayRole and orientation == Qt.Orientation.Horizontal
        return self._header[section] if shown else None

    def data(self, index: _Index, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        row, column = self.order[index.row()], index.column()
        assessment = self._assessments[row]
        if role == Qt.ItemDataRole.DisplayRole:
            if row not in self._cells:
                self._cells[row] = summary.conjunction_table([assessment]).rows[0]
            return self._cells[row][column]
        if role == Qt.ItemDataRole.ToolTipRole:
            return (
                widgets.markup_notes(assessment.conjunction.source, assessment.cautions + assessment.warnings) or None
            )
        # The swatch stays in sight when the selection covers the background.
        if role in (Qt.ItemDataRole.BackgroundRole, Qt.ItemDataRole.DecorationRole) and column in _RISK_COLUMNS:
            colour = QColor(
                palette.LEVELS[summary.risk_level(assessment, _RISK_COLUMNS[column], self._document.scenario.risk)]
            )
            colour.setAlpha(90 if role == Qt.ItemDataRole.BackgroundRole else 255)
            return colour
        return None


class ConjunctionsTab(QWidget):
    def __init__(self, context: AppContext, plan: Callable[[], None]) -> None:
        super().__init__()
        self._context, self._document, self._plan = context, context.document, plan
        self._syncing = False
        self.model, self.table = ConjunctionModel(context.document), QTableView()
        self.model.setParent(self)
        table = self.table
        table.setAccessibleName("Conjunctions")
        table.setModel(self.model)
        table.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        table.setTabKeyNavigation(False)
        table.setWordWrap(False)
        table.setIconSize(QSize(10, 10))
        table.verticalHeader().hide()
        table.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        header = table.horizontalHeader()
        header.setStretchLastSection(True)
        header.setHighlightSections(False)
        header.setResizeContentsPrecision(12)
        header.setSortIndicator(2, Qt.SortOrder.AscendingOrder)
        table.setSortingEnabled(True)
        table.selectionModel().selectionChanged.connect(self._choose_selected)
        table.doubleClicked.connect(lambda: plan())
        self.model.modelReset.connect(self._show_selection)
        self.count = widgets.label()
        self.plan_selected = widgets.button("Plan selected", "Plan for the selected rows together.", plan)
        self.plan_all = widgets.button(
            "Plan all of this satellite's",
            "Plan for every row of the selected satellite, except co-orbiting objects.",
            self._plan_all,
        )
        self.save_table = widgets.button("Table as CSV…", "Save the whole table.", self._save_table)
        self.save_row = widgets.button(
            "Row as CDM…", "Save the selected row as a conjunction data message.", self._save_row
        )
        self.buttons = widgets.row(
            self.count, self.save_table, self.save_row, self.plan_all, self.plan_selected, grows=self.count
        )
        self.setLayout(widgets.column(table, self.buttons, margin=4, grows=table))
        context.document.subscribe(self._display, "assessments")
        context.document.subscribe(self._show_count, "assessments", "found")
        context.document.subscribe(self._show_selection, "scenario")

    def _display(self) -> None:
        rows_before = self.model.rowCount()
        self.model.refresh()
        if self.model.rowCount() != rows_before or rows_before < 30:
            self.table.resizeColumnsToContents()

    def _show_count(self) -> None:
        words = (
            "The screening has not finished."
            if self._document.state.unfinished
            else "Red: over the limit. Amber: near it, or in doubt."
        )
        self.count.setText(f"{units.count(self.model.rowCount(), 'conjunction')}. {words}")
        self.count.setForegroundRole(
            QPalette.ColorRole.BrightText if self._document.state.unfinished else QPalette.ColorRole.WindowText
        )

    def selected(self) -> list[Conjunction]:
        found = self._document.state.found
        rows = sorted(self.model.order[index.row()] for index in self.table.selectionModel().selectedRows())
        return [found[row] for row in rows if row < len(found)]

    def _with_latest(self, chosen: list[Conjunction]) -> tuple[Conjunction, ...]:
        """A superseded message brings the latest one with it, since that is the one to plan on."""
        found = self._document.state.found
        later = [found[new] for old, new in superseded(found).items() if found[old] in chosen]
        return tuple(dict.fromkeys(chosen + later))

    def _plan_all(self) -> None:
        document = self._document
        satellite_id = document.scenario.conjunctions[0].primary.id
        rows = tuple(
            each for each in document.state.found if each.primary.id == satellite_id and not each.grouped_passes
        )
        document.edit(scenario=document.scenario.but(conjunctions=rows or document.scenario.conjunctions))
        self._plan()

    def _save_table(self) -> None:
        rows = [self._document.assessments[row] for row in self.model.order]
        self._context.save_file("conjunctions", {".csv": "CSV table"}, lambda suffix: csv_text(conjunction_rows(rows)))

    def _save_row(self) -> None:
        if assessment := self._document.focused_assessment():
            self._context.save_file(cdm_name(assessment), {".cdm": "CDM"}, lambda suffix: cdm_text(assessment))

    def _choose_selected(self) -> None:
        if not self._syncing and (chosen := self.selected()):
            self._document.edit("rows", scenario=self._document.scenario.but(conjunctions=self._with_latest(chosen)))

    def _show_selection(self) -> None:
        found, chosen = (
            self._document.state.found,
            {each.identity for each in self._document.scenario.conjunctions},
        )
        selection = QItemSelection()
        for position, row in enumerate(self.model.order):
            if row < len(found) and found[row].identity in chosen:
                selection.select(self.model.index(position, 0), self.model.index(position, 0))
        self._syncing = True
        flags = QItemSelectionModel.SelectionFlag
        self.table.selectionModel().select(selection, flags.ClearAndSelect | flags.Rows)
        self._syncing = False
        for button in (self.plan_selected, self.plan_all, self.save_row):
            button.setEnabled(bool(chosen))
        self.save_table.setEnabled(bool(self.model.order))
        self.table.viewport().update()
