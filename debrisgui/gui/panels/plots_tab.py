"""The plots of a run, with a cursor that follows the playback."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QListWidget, QWidget

from debrisgui.analysis.result import Replay
from debrisgui.gui import widgets
from debrisgui.gui.app_context import AppContext
from debrisgui.gui.views.chart_view import ChartView
from debrisgui.report.charts.chart import Chart
from debrisgui.report.charts.run_charts import distance_chart, risk_chart, thrust_chart

_PLOTS: dict[str, Callable[[Replay, int], Chart]] = {
    "Distance": distance_chart,
    "Thrust and Δv": lambda replay, index: thrust_chart(replay),
    "Risk against ε": lambda replay, index: risk_chart(replay),
}


def chart_list(name: str, titles: list[str]) -> QListWidget:
    """A narrow list that chooses the plot beside it."""
    chooser = QListWidget()
    widgets.named(chooser, name, "Which plot to show.")
    chooser.addItems(titles)
    chooser.setCurrentRow(0)
    chooser.setFixedWidth(chooser.sizeHintForColumn(0) + 24)
    return chooser


class PlotsTab(QWidget):
    """The run's plots. A click on one moves the playback there."""

    time_picked = Signal(float)

    def __init__(self, context: AppContext) -> None:
        super().__init__()
        self._document = context.document
        self.chooser = chart_list("Plots", list(_PLOTS))
        self.view = ChartView(context, "Plot", "Choose a conjunction to see its plots.")
        self.setLayout(widgets.row(self.chooser, self.view, margin=4, grows=self.view))
        self.chooser.currentRowChanged.connect(self._display)
        self.view.clicked.connect(self._pick_time)
        context.document.subscribe(self._display, "replay")

    def _display(self) -> None:
        replay, make = self._document.replay, list(_PLOTS.values())[self.chooser.currentRow()]
        self.view.show_chart(partial(make, replay, self._document.shown_index) if replay else None)

    def _pick_time(self, panel: int, x: float, y: float) -> None:
        clock = self.view.chart.panels[panel].clock if self.view.chart else None
        if clock:
            self.time_picked.emit(clock[0] + x * clock[1])
