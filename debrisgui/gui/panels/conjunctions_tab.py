"""The sortable table of conjunctions. The rows that are selected are the ones planned for."""

from collections import Counter
from collections.abc import Callable

from PySide6.QtCore import (
    QItemSelection,
    QItemSelectionModel,
    QSize,
    Qt,
)
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QAbstractItemView, QTableView, QWidget

from debrisgui import palette
from debrisgui.analysis import units
from debrisgui.analysis.assess.levels import urgency
from debrisgui.conjunction.events import superseded
from debrisgui.conjunction.model import Conjunction
from debrisgui.formats.ccsds.writing import cdm_text
from debrisgui.formats.table_csv import csv_text
from debrisgui.gui import widgets
from debrisgui.gui.app_context import AppContext
from debrisgui.gui.panels.conjunction_model import COLUMNS, ConjunctionModel
from debrisgui.report.exports import cdm_name, conjunction_rows


class ConjunctionsTab(QWidget):
    """The table, and the buttons that act on its rows."""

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
        header.setSortIndicator(0, Qt.SortOrder.DescendingOrder)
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
        context.document.subscribe(self._show_count, "assessments", "found", "scenario")
        context.document.subscribe(self._show_plans, "result", "found")
        context.document.subscribe(self._show_selection, "scenario")

    def _display(self) -> None:
        rows_before = self.model.rowCount()
        self.model.refresh()
        if self.model.rowCount() != rows_before or rows_before < 30:
            self.table.resizeColumnsToContents()

    def _show_plans(self) -> None:
        self.model.refresh_plans()
        self.table.resizeColumnToContents(COLUMNS.index("Plan"))

    def _show_count(self) -> None:
        document = self._document
        levels: Counter[str] = Counter(each.level for each in document.assessments if urgency(each)[0])
        counts = ", ".join(f"{levels[level]:,} {level}" for level in palette.LEVELS if levels[level])
        words = [units.count(self.model.rowCount(), "conjunction") + (f": {counts}." if counts else ".")]
        if document.state.unfinished:
            words.append("The screening has not finished.")
        elif document.scenario.maneuver.flown:
            words.append("Flown burns count in the plan, and not in this table.")
        for window in (each.values for each in document.scenario.findings if each.code == "search_window"):
            words.append(f"Searched {window['start']} to {window['end']}.")
        self.count.setText(" ".join(words[:3]))
        self.count.setForegroundRole(
            QPalette.ColorRole.BrightText if self._document.state.unfinished else QPalette.ColorRole.WindowText
        )

    def selected(self) -> list[Conjunction]:
        found = self._document.state.found
        rows = sorted(self.model.order[index.row()] for index in self.table.selectionModel().selectedRows())
        return [found[row] for row in rows if row < len(found)]

    def _with_updates(self, chosen: list[Conjunction]) -> list[Conjunction]:
        """A message brings those that it updates and those that update it, but no rival of another lineage."""
        found = self._document.state.found
        replaced, picked = superseded(found), {each.identity for each in chosen}
        standing = {replaced.get(row, row) for row, each in enumerate(found) if each.identity in picked}
        return [each for row, each in enumerate(found) if replaced.get(row, row) in standing]

    def _plan_all(self) -> None:
        document = self._document
        chosen = document.scenario.conjunctions
        document.choose([*chosen, *(each for each in document.scenario.others if not each.grouped_passes)])
        self._plan()

    def _save_table(self) -> None:
        rows = [self._document.assessments[row] for row in self.model.order]
        self._context.save_file("conjunctions", {".csv": "CSV table"}, lambda suffix: csv_text(conjunction_rows(rows)))

    def _save_row(self) -> None:
        if assessment := self._document.focused_assessment():
            self._context.save_file(cdm_name(assessment), {".cdm": "CDM"}, lambda suffix: cdm_text(assessment))

    def _choose_selected(self) -> None:
        if not self._syncing and (chosen := self.selected()):
            self._document.choose(self._with_updates(chosen), "rows")

    def _show_selection(self) -> None:
        found, chosen = (
            self._document.state.found,
            {each.identity for each in self._document.standing()},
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
