"""Every plan so far, a row for each, and ways to make several at once."""

import html
from collections.abc import Callable, Sequence
from functools import partial
from textwrap import shorten

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QResizeEvent, QShowEvent
from PySide6.QtWidgets import QHeaderView, QLineEdit, QTreeWidget, QTreeWidgetItem, QWidget

from debrisgui.app.studies import MODEL, PROPAGATOR, SOLVER, change_between
from debrisgui.common import palette
from debrisgui.common.errors import InputError
from debrisgui.domain import typed, units
from debrisgui.domain.runs import Run
from debrisgui.domain.setting_words import title_of
from debrisgui.domain.settings import SETTINGS, hint, is_numeric
from debrisgui.gui import theme, widgets
from debrisgui.gui.app_context import AppContext
from debrisgui.gui.panels.setup.settings_form import in_form_terms
from debrisgui.gui.views.chart_view import ChartView
from debrisgui.report import summary
from debrisgui.report.charts.run_overlays import runs_chart
from debrisgui.report.runs import COLUMNS, agreement_of, caveat_of, drawn_runs, run_cells

_COMPARISONS = {
    PROPAGATOR: ("Every propagator", "Plan with each propagator, and keep each one's own plan, safe or not."),
    MODEL: ("Every risk model", "Plan with each risk model. The Gaussian Pc takes its own usual ε."),
    SOLVER: ("Both solvers", "Plan with the convex solver and with the cross-entropy method."),
}
_FIRST_SWEEPS = {"risk.epsilon": "ε", "Q": "Process noise Q", "maneuver.lead": "Warning time"}
_EXAMPLES = {"risk.epsilon": "0.05, 0.01, 0.001", "Q": "0.005, 0.01, 0.05", "maneuver.lead": "1h, 3h, 6h, 12h"}
_VERDICT, _CHANGE = COLUMNS.index("Verdict"), COLUMNS.index("What changed")
_ROOM_FOR_BOTH_EMS = 33


class RunsTab(QWidget):
    """Ticked runs are drawn in the 3D view and the plots. `compare` takes a setting's key and the values to try."""

    def __init__(self, context: AppContext, compare: Callable[[str, Sequence[str]], None]) -> None:
        super().__init__()
        self._context, self._document, self._compare = context, context.document, compare
        self.buttons = {
            key: widgets.button(text, tip, partial(compare, key, ())) for key, (text, tip) in _COMPARISONS.items()
        }
        self.setting = widgets.Choice("Setting to sweep", "The numeric setting to sweep.", (), 17)
        numeric = (key for key in SETTINGS if is_numeric(key) and key not in _FIRST_SWEEPS)
        for key, title in (_FIRST_SWEEPS | {key: title_of(key) for key in numeric}).items():
            self.setting.addItem(title, key)
        self.values = QLineEdit()
        widgets.named(self.values, "Values to sweep", "The values to try, separated by commas.")
        self.sweep = widgets.button("Sweep", "Plan once for each value.", self._sweep)
        self.table = QTreeWidget()
        self.table.setRootIsDecorated(False)
        self.table.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.table.setHeaderLabels(COLUMNS)
        self.table.setSelectionMode(QTreeWidget.SelectionMode.ExtendedSelection)
        widgets.named(self.table, "Runs", "Tick a run to draw it. Double-click it to go back to it.")
        header = self.table.header()
        header.setStretchLastSection(False)
        header.setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        header.setSectionResizeMode(_CHANGE, QHeaderView.ResizeMode.Stretch)
        self.view = ChartView(context, "Runs compared", "Tick some runs to compare them.")
        self.go_back = widgets.button(
            "Go back to it", "Take the selected run's settings, and play its plan.", self._go_back
        )
        self.remove = widgets.button("Remove", "Remove the selected runs.", self._remove)
        self.show_figure = widgets.button("Show the figure", "Switch between the table and the figure.", self._arrange)
        self.show_figure.setCheckable(True)
        self.save_figure = widgets.button(
            "Save the figure…", "Save the figure of the ticked runs, or its data.", self.view.save
        )
        self.hint, self.agreement = widgets.caption(), widgets.label()
        top = widgets.row(*self.buttons.values(), self.setting, self.values, self.sweep, grows=self.values)
        bottom = widgets.row(self.go_back, self.remove, self.hint, self.show_figure, self.save_figure, grows=self.hint)
        layout = widgets.column(top, self.table, self.view, self.agreement, bottom, margin=widgets.MARGIN)
        layout.setStretch(1, 1)
        layout.setStretch(2, 2)
        self.setLayout(layout)
        self.table.itemChanged.connect(self._tick, Qt.ConnectionType.QueuedConnection)
        self.table.itemDoubleClicked.connect(self._go_back, Qt.ConnectionType.QueuedConnection)
        self.table.itemSelectionChanged.connect(self._enable)
        self.setting.currentIndexChanged.connect(self._describe_values)
        self.values.returnPressed.connect(self.sweep.click)
        context.document.subscribe(self._display, "runs", "result", "scenario")
        context.jobs.changed.connect(self._enable)
        self._drawn: object = None
        self._describe_values()

    def showEvent(self, event: QShowEvent) -> None:
        self._display()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._arrange()

    def _arrange(self) -> None:
        has_room = self.height() >= widgets.ems(self, _ROOM_FOR_BOTH_EMS)
        is_figure = self.show_figure.isChecked()
        self.table.setVisible(has_room or not is_figure)
        self.view.setVisible(has_room or is_figure)
        self.show_figure.setVisible(not has_room)
        self.show_figure.setText("Show the table" if is_figure else "Show the figure")

    def _describe_values(self) -> None:
        key = self.setting.currentData()
        unit = "" if key == "Q" else hint(key, "unit")
        self.values.clear()
        self.values.setPlaceholderText(_EXAMPLES.get(key) or f"values{f' ({unit})' * bool(unit)}, with commas")

    def _sweep(self) -> None:
        key = self.setting.currentData()
        self._compare(key, typed.items(self.values.text() or _EXAMPLES.get(key, ""), str))

    def _items(self) -> list[tuple[QTreeWidgetItem, Run]]:
        items = filter(None, map(self.table.topLevelItem, range(self.table.topLevelItemCount())))
        return list(zip(items, self._document.runs, strict=False))

    def _selected(self) -> list[Run]:
        return [run for item, run in self._items() if item.isSelected()]

    def _tick(self) -> None:
        ticked = {run.number for item, run in self._items() if item.checkState(0) == Qt.CheckState.Checked}
        if ticked != {run.number for run in self._document.ticked_runs}:
            self._document.tick_runs(ticked)

    def _remove(self) -> None:
        numbers = {run.number for run in self._selected()}
        question = f"Remove {units.count(len(numbers), 'run')}? This cannot be undone."
        if self._context.ask(question, ["Remove", "Cancel"]) == "Remove":
            self.table.clearSelection()
            self._document.remove_runs(numbers)

    def _go_back(self) -> None:
        if self.go_back.isEnabled() and self._context.commit_typing():
            (run,) = self._selected()
            change = change_between(self._document.scenario, run.result.scenario, {})
            try:
                holds = self._document.go_back_to(run)
            except InputError as error:
                self._context.report(error)
                return
            stale = "The data or the satellite's profile has changed since, so its plan does not hold."
            self._context.say(f"Back at run {run.number}. {f'What changed: {change}.' if holds else stale}")

    def _enable(self) -> None:
        document, count = self._document, len(self.table.selectedItems())
        is_free = not self._context.jobs.busy
        for button in (*self.buttons.values(), self.sweep):
            button.setEnabled(is_free and document.satellite_id is not None)
        self.go_back.setEnabled(is_free and count == 1)
        self.remove.setEnabled(count > 0)
        self.save_figure.setEnabled(bool(document.ticked_runs))

    def _fill(self, item: QTreeWidgetItem, run: Run, colour: str | None) -> None:
        document, verdict = self._document, summary.verdict(run.result)
        cells = list(run_cells(run, document.scenario, document.runs))
        is_plan, is_stale = run.result is document.current_result, not run.is_on_data_of(document.scenario)
        cells[_VERDICT] = shorten(cells[_VERDICT], 36, placeholder="…")
        font = self.table.font()
        font.setBold(is_plan)
        for column, text in enumerate(cells):
            item.setText(column, text)
            item.setFont(column, font)
            item.setForeground(column, QColor(theme.colour("faint" if is_stale else "ink")))
        if caveat_of(run.result):
            item.setForeground(_VERDICT, QColor(theme.colour("danger" if verdict.tone == "infeasible" else "caution")))
        item.setData(_CHANGE, Qt.ItemDataRole.DecorationRole, colour and QColor(palette.tint(colour, theme.is_dark())))
        item.setToolTip(_CHANGE, f"<p>{html.escape(run.change)}</p>")
        item.setToolTip(_VERDICT, f"<p>{html.escape(in_form_terms(f'{verdict.headline}. {verdict.sentence}'))}</p>")
        item.setCheckState(0, Qt.CheckState.Checked if run.is_ticked else Qt.CheckState.Unchecked)

    def _display(self) -> None:
        if not self.isVisible():
            return
        runs, ticked, now = self._document.runs, self._document.ticked_runs, self._document.scenario
        colours = {run.number: drawn.colour for run, drawn in zip(ticked, drawn_runs(ticked, now), strict=True)}
        has_grown = len(runs) > self.table.topLevelItemCount()
        self.table.blockSignals(True)
        while self.table.topLevelItemCount() > len(runs):
            self.table.takeTopLevelItem(len(runs))
        self.table.addTopLevelItems([QTreeWidgetItem() for _ in runs[self.table.topLevelItemCount() :]])
        for item, run in self._items():
            self._fill(item, run, colours.get(run.number))
        self.table.blockSignals(False)
        if has_grown:
            self.table.scrollToBottom()
        self.hint.setText("Ticked runs are drawn in 3D and in the plots." if runs else "Each Plan adds a row here.")
        self.agreement.setText(words := agreement_of(ticked))
        self.agreement.setVisible(bool(words))
        if (
            drawn := ([(id(run.result), run.is_on_data_of(now)) for run in ticked], self._document.focus)
        ) != self._drawn:
            self._drawn = drawn
            self.view.show_chart(partial(runs_chart, ticked, now, self._document.focus) if ticked else None)
        self._enable()
