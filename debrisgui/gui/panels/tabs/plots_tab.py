"""The plots of a run, with a cursor that follows the playback."""

from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from debrisgui.gui import widgets
from debrisgui.gui.app_context import AppContext
from debrisgui.gui.views.chart_view import ChartView
from debrisgui.report.charts.run_charts import distance_chart, risk_chart, thrust_chart
from debrisgui.report.charts.run_overlays import distance_with_runs, risk_with_runs, thrust_with_runs
from debrisgui.report.charts.search_chart import search_chart

_PLOTS = {  # each plot, and how ticked runs are laid over it
    "Distance": (distance_chart, distance_with_runs),
    "Thrust": (thrust_chart, thrust_with_runs),
    "Risk and ε": (risk_chart, risk_with_runs),
}
_SOLVER = "Solver"


class PlotsTab(QWidget):
    """The run's plots. A click on one moves the playback there."""

    time_picked = Signal(float)

    def __init__(self, context: AppContext) -> None:
        super().__init__()
        self._document = context.document
        self.chooser = widgets.index("Plots", "Which plot to show.", [*_PLOTS, _SOLVER])
        self.view = ChartView(context, "Plot", "Choose an event and press Plan to see this.")
        self.setLayout(widgets.row(self.chooser, self.view, grows=self.view))
        self.chooser.currentRowChanged.connect(self._display)
        self.view.clicked.connect(self._pick_time)
        context.document.subscribe(self._display, "replay", "runs")

    def _display(self) -> None:
        document, title = self._document, [*_PLOTS, _SOLVER][self.chooser.currentRow()]
        has_thruster = document.scenario.spacecraft.has_thruster
        self.chooser.item(list(_PLOTS).index("Thrust")).setText("Thrust" if has_thruster else "Attitude")
        if title == _SOLVER:
            self.view.show_chart(partial(search_chart, document.rounds) if document.rounds else None)
        elif replay := document.replay:
            (plot, with_runs), index, runs = _PLOTS[title], document.shown_index, document.runs_beside_plan
            self.view.show_chart(lambda: with_runs(plot(replay, index), replay, index, runs))
        else:
            self.view.show_chart(None)

    def _pick_time(self, panel: int, x: float, y: float) -> None:
        clock = self.view.chart.panels[panel].clock if self.view.chart else None
        if clock:
            self.time_picked.emit(clock[0] + x * clock[1])
