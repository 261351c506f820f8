"""The trade space, and trying a burn of one's own."""

from collections.abc import Callable

from PySide6.QtWidgets import QLineEdit, QWidget

from debrisgui.app.studies import TradeSpace, trade_space, typed_burn
from debrisgui.common.errors import InputError
from debrisgui.common.progress import Work
from debrisgui.common.times import format_utc
from debrisgui.domain.burn import Burn
from debrisgui.domain.search import Search
from debrisgui.gui import widgets
from debrisgui.gui.app_context import AppContext
from debrisgui.gui.views.chart_view import ChartView
from debrisgui.report.charts.trade_charts import map_units, trade_charts

_PLOTS = ("Risk map", "What waiting costs", "What ε costs")


class TradeTab(QWidget):
    """The risk map and the Δv curves. A click on the map tries that burn."""

    def __init__(self, context: AppContext, fly: Callable[[Burn], None], search: Callable[[], Search]) -> None:
        super().__init__()
        self._context, self._fly, self._search = context, fly, search
        self._shown: tuple[TradeSpace | None, object] = None, None
        self.chooser = widgets.Choice(
            "Trade plot", "Which plot to show. A click on the risk map tries that burn.", _PLOTS
        )
        self.compute_button = widgets.button(
            "Compute", "Map the risk over burn time and Δv, and compute the Δv cost of waiting and of ε.", self.compute
        )
        self.when, self.dv = QLineEdit(placeholderText="3h, or UTC"), QLineEdit(placeholderText="0, 50, 0")
        widgets.named(self.when, "Burn at", "When your burn starts: a duration before TCA, or a UTC time.")
        widgets.named(self.dv, "Δv R, T, N (mm/s)", "Your burn's radial, along-track and cross-track Δv, in mm/s.")
        self.try_button = widgets.button(
            "Try it", "Evaluate the burn that you typed instead of the plan.", self._try_typed
        )
        self.dv.returnPressed.connect(self.try_button.click)
        own = widgets.label("Burn at"), self.when, widgets.label("Δv R, T, N (mm/s)"), self.dv, self.try_button
        for label in own[0], own[2]:
            label.setWordWrap(False)
            label.setMinimumWidth(0)
        controls = widgets.row(self.chooser, self.compute_button, *own, margin=widgets.MARGIN)
        self.view = ChartView(context, "Trade space", "Press Compute. Then click the risk map to try that burn.")
        self.setLayout(widgets.column(controls, self.view, grows=self.view))
        self.chooser.currentIndexChanged.connect(self._display)
        self.view.clicked.connect(self._try_clicked)
        context.document.subscribe(self._display, "extras", "scenario")
        for field in (self.when, self.dv):
            context.turned.connect(field.clear)
        context.jobs.changed.connect(self._display)

    def compute(self) -> None:
        context, document = self._context, self._context.document

        def begin() -> Work[TradeSpace]:
            return trade_space(document.case_with(self._search() if document.plans_in_catalogue else None))

        if context.commit_typing():
            context.jobs.add("Mapping the trade space", begin, document.keep_trade_space, document.keep_trade_space)

    def _try_typed(self) -> None:
        try:
            self._fly(typed_burn(self._context.document.case, self.when.text(), self.dv.text()))
        except InputError as error:
            self._context.report(error)

    def _try_clicked(self, panel: int, x: float, y: float) -> None:
        space = self._context.document.current_trade_space
        if space and self.view.chart and self.view.chart.panels[panel].heat:
            (unit_s, _), (unit_m_s, _) = map_units(space)
            burn = space.burn_at(x * unit_s, y * unit_m_s)
            self.when.setText(format_utc(burn.start))
            self.dv.setText(f"0, {burn.dv_rtn_m_s[1] * 1e3:.3f}, 0")
            self._fly(burn)

    def _display(self) -> None:
        document, index = self._context.document, self.chooser.currentIndex()
        space = document.current_trade_space
        for button in (self.compute_button, self.try_button):
            button.setEnabled(bool(document.scenario.conjunctions) and not self._context.jobs.busy)
        given = document.scenario.maneuver.given
        if space is not self._shown[0] or (index, given) != self._shown[1]:
            self._shown = space, (index, given)
            charts = trade_charts(space, given)[index:] if space else []
            self.view.show_chart((lambda: charts[0]) if charts else None)
