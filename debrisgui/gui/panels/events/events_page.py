"""Every event, under its satellite. The lines that are selected are the ones planned for."""

from collections.abc import Callable
from typing import get_args

import numpy as np
from PySide6.QtCore import QEvent, QItemSelection, QItemSelectionModel, QModelIndex, QObject, Qt
from PySide6.QtGui import QAction, QKeyEvent, QMouseEvent, QPalette
from PySide6.QtWidgets import QTableView, QWidget

from debrisgui.app.files import cdm_text, csv_text
from debrisgui.common.times import format_utc
from debrisgui.domain import units
from debrisgui.domain.figures import Level
from debrisgui.domain.gaps import gaps_of_kind
from debrisgui.gui import widgets
from debrisgui.gui.app_context import AppContext
from debrisgui.gui.model.event_layout import EVENT, MESSAGE, EventFilter
from debrisgui.gui.model.event_plans import conflicting_plans_warning
from debrisgui.gui.panels.events.event_painter import painted_table
from debrisgui.gui.panels.events.event_table import COLUMNS, LEVEL, EventTable
from debrisgui.gui.panels.events.filter_bar import FilterBar
from debrisgui.report.exports import cdm_name, conjunction_rows

_ARROW_PX = 40


class EventsPage(QWidget):
    """The table, its filters, and the buttons that act on its rows."""

    def __init__(self, context: AppContext, plan: Callable[[], None]) -> None:
        super().__init__()
        self._context, self._document, self._plan = context, context.document, plan
        self._syncing = False
        self.model, self.filters = EventTable(context.document), FilterBar()
        self.model.setParent(self)
        self.table = self._make_table()
        self.filters.changed.connect(self._set_filter)
        self.model.modelReset.connect(self._show_selection)
        self.model.modelReset.connect(self._show_count)
        self.count, self.warning = widgets.label(), widgets.label(role=QPalette.ColorRole.BrightText)
        self.plan_selected = widgets.button("Plan selected", "Plan for the selected events together.", plan)
        self.plan_all = widgets.button(
            "Plan the whole satellite",
            "Plan for every event of the selected satellite, except co-orbiting objects.",
            self._plan_all,
        )
        self.save_table = widgets.button("Table as CSV…", "Save every CDM of the events shown.", self._save_table)
        self.save_row = widgets.button("Event as CDM…", "Save the selected event as a CDM.", self._save_row)
        words = widgets.column(self.count, self.warning)
        self.plan_selected.setProperty("look", "primary")
        self._buttons = widgets.row(
            words, self.save_table, self.save_row, self.plan_all, self.plan_selected, grows=words
        )
        layout = widgets.column(self.filters, self.table, self._buttons, grows=self.table)
        layout.setContentsMargins(widgets.PANEL_MARGIN, widgets.MARGIN, widgets.PANEL_MARGIN, 0)
        layout.setSpacing(widgets.FIELD_SPACING)
        self.setLayout(layout)
        document = context.document
        document.subscribe(self.filters.reset, "opened")
        document.subscribe(self._display, "assessments")
        document.subscribe(self.model.refresh_plans, "result", "table")
        document.subscribe(self._show_count, "table", "scenario")
        document.subscribe(self._show_selection, "scenario")
        self._show_count()

    def offer(self, screen: QAction) -> None:
        """Add a button for the command that finds events in a catalogue."""
        self._buttons.insertWidget(1, widgets.text_button(screen, "plain"))

    def _make_table(self) -> QTableView:
        table = painted_table(self.model, "Events", [widest for _, widest in COLUMNS.values()])
        table.horizontalHeader().setSortIndicator(list(COLUMNS).index(LEVEL), Qt.SortOrder.DescendingOrder)
        table.setSortingEnabled(True)
        table.selectionModel().selectionChanged.connect(self._choose_selected)
        table.doubleClicked.connect(lambda: self._context.page_wanted.emit("Encounter"))
        for watched in (table, table.viewport()):
            watched.installEventFilter(self)
        return table

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """An arrow, clicked or pressed, folds a line without selecting it. Enter goes to the encounter."""
        if isinstance(event, QMouseEvent) and event.type() in (
            QEvent.Type.MouseButtonPress,
            QEvent.Type.MouseButtonDblClick,
        ):
            index = self.table.indexAt(event.position().toPoint())
            on_arrow = index.isValid() and event.position().x() < self.table.columnViewportPosition(0) + _ARROW_PX
            return on_arrow and self._toggle(index, None)
        if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.KeyPress:
            if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
                self._context.page_wanted.emit("Encounter")
                return True
            if event.key() in (Qt.Key.Key_Left, Qt.Key.Key_Right):
                return self._toggle(self.table.currentIndex(), event.key() == Qt.Key.Key_Right)
        return False

    def _toggle(self, index: QModelIndex, wanted: bool | None) -> bool:
        line = index.row()
        if not index.isValid() or self.model.is_open(line) in (None, wanted):
            return False
        self.model.toggle(line)
        self.table.selectionModel().setCurrentIndex(
            self.model.index(line, 0), QItemSelectionModel.SelectionFlag.NoUpdate
        )
        return True

    def _display(self) -> None:
        if self.model.events is not self._document.events:
            self.model.refresh()

    def _set_filter(self, chosen: EventFilter) -> None:
        self.model.filter = chosen
        self.model.lay_out()

    def _show_count(self) -> None:
        document, model, events = self._document, self.model, self.model.events
        levels = events.levels[events.is_real]
        counts = ", ".join(f"{count:,} {level}" for level in get_args(Level) if (count := int((levels == level).sum())))
        words = [units.count(len(events.groups), "event") + (f": {counts}." if counts else ".")]
        if len(events.assessments) < len(document.table):
            words = [f"Assessing {units.count(len(document.table), 'conjunction')}…"]
        windows = [span.facts for span in gaps_of_kind(document.case.gaps, "search_window")]
        words += [f"Searched {window['start']} to {window['end']}." for window in windows[:1]]
        if model.now_is:
            words.append(f"“TCA in” counts from {format_utc(model.now, 0)}, {model.now_is}.")
        self.count.setText(" ".join(words))
        warnings = ["The screening has not finished." if document.is_screening_unfinished else ""]
        if document.scenario.conjunctions and document.satellite_id is None:
            warnings.append("A plan is for one satellite: select the events of only one.")
        if document.maneuvered_ids & events.satellite_numbers.keys():
            warnings.append("These figures leave out executed and decided burns. Plan an event to count them.")
        if events.has_assumed_covariance:
            warnings.append("Some figures rest on an assumed covariance.")
        if hidden := int((~model.shown).sum()):
            at_act = int((~model.shown & events.is_real & (events.levels == "act")).sum())
            warnings.append(f"The filters hide {units.count(hidden, 'event')}, {at_act or 'none'} of them at act.")
            warnings.append("They hide a selected event." if self._is_choice_hidden() else "")
        self.warning.setText(" ".join(filter(None, [*warnings, conflicting_plans_warning(model.plans)])))
        self.warning.setVisible(bool(self.warning.text()))

    def _rows_of(self, line: int) -> list[int]:
        """The table's rows that a line chooses. A satellite's leaves out co-orbiting objects, unless they are all."""
        (kind, number), events = self.model.line(line), self.model.events
        if kind == MESSAGE:
            return events.source_rows(number)
        if kind == EVENT:
            return events.groups[number]
        rows = [row for event in self.model.events_of(number) for row in events.groups[event]]
        return [row for row in rows if not events.found[row].grouped_passes] or rows

    def _choose_selected(self) -> None:
        if self._syncing or self.model.events.found is not self._document.table:
            return
        spans = self.table.selectionModel().selection().toList()
        rows = {row for span in spans for line in range(span.top(), span.bottom() + 1) for row in self._rows_of(line)}
        if rows:
            self._syncing = True
            self._document.choose([self.model.events.found[row] for row in sorted(rows)], "rows")
            self._syncing = False

    def _chosen_lines(self) -> np.ndarray:
        """An event is marked if all its CDMs are chosen or none is in sight; otherwise the chosen ones are."""
        events, lines = self.model.events, self.model.lines
        rows = {events.row_of.get(conjunction.identity, -1) for conjunction in self._document.scenario.conjunctions} - {
            -1
        }
        touched = {events.event_of[row] for row in rows}
        partly = [row for row in rows if not rows.issuperset(events.groups[events.event_of[row]])]
        messages = (lines.kinds == MESSAGE) & np.isin(lines.numbers, partly)
        touched -= {events.event_of[row] for row in lines.numbers[messages].tolist()}
        return np.flatnonzero(messages | ((lines.kinds == EVENT) & np.isin(lines.numbers, list(touched))))

    def _is_choice_hidden(self) -> bool:
        events = self.model.events
        rows = (events.row_of.get(conjunction.identity) for conjunction in self._document.scenario.conjunctions)
        return any(row is not None and not self.model.shown[events.event_of[row]] for row in rows)

    def _show_selection(self) -> None:
        has_choice = self._document.satellite_id is not None
        self.plan_selected.setEnabled(has_choice and not self._is_choice_hidden())
        for button in (self.plan_all, self.save_row):
            button.setEnabled(has_choice)
        self.save_table.setEnabled(bool(self.model.rowCount()))
        if self._syncing:
            return
        lines, selection = self._chosen_lines(), QItemSelection()
        for run in np.split(lines, np.flatnonzero(np.diff(lines) > 1) + 1) if len(lines) else ():
            selection.select(self.model.index(int(run[0]), 0), self.model.index(int(run[-1]), len(COLUMNS) - 1))
        self._syncing = True
        self.table.selectionModel().select(selection, QItemSelectionModel.SelectionFlag.ClearAndSelect)
        self._syncing = False

    def _plan_all(self) -> None:
        document = self._document
        chosen = document.scenario.conjunctions
        document.choose(
            [*chosen, *(conjunction for conjunction in document.scenario.others if not conjunction.grouped_passes)]
        )
        self._plan()

    def _save_table(self) -> None:
        events = self.model.events
        shown = np.flatnonzero(self.model.shown)
        ranked = shown[np.argsort(-events.urgency_ranks[shown])].tolist()

        def table(suffix: str) -> str:
            rows = [events.assessments[row] for event in ranked for row in reversed(events.groups[event])]
            return csv_text(conjunction_rows(rows))

        self._context.save_file("conjunctions", {".csv": "CSV table"}, table)

    def _save_row(self) -> None:
        if assessment := self._document.focused_assessment():
            self._context.save_file(cdm_name(assessment), {".cdm": "CDM"}, lambda suffix: cdm_text(assessment))
