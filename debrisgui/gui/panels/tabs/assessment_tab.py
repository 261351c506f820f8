"""A closer look at the chosen conjunction."""

from functools import partial

from PySide6.QtWidgets import QWidget

from debrisgui.domain.figures import Assessment
from debrisgui.gui import widgets
from debrisgui.gui.app_context import AppContext
from debrisgui.gui.views.chart_view import ChartView
from debrisgui.report.charts.assessment_charts import dilution_chart, evolution_chart


class AssessmentTab(QWidget):
    """Whether its Pc is diluted, and how its CDMs have evolved."""

    def __init__(self, context: AppContext) -> None:
        super().__init__()
        self._document = context.document
        self._shown: Assessment | None = None
        self.dilution = ChartView(context, "Pc against covariance scale", "Choose a conjunction that can be assessed.")
        self.evolution = ChartView(context, "Evolution of the event")
        layout = widgets.row(self.dilution, self.evolution)
        layout.setStretch(0, 3)
        layout.setStretch(1, 5)
        self.setLayout(layout)
        self.evolution.hide()
        context.document.subscribe(self._display, "assessments", "scenario", "result")

    def _display(self) -> None:
        assessment, index = self._document.focused_assessment(), self._document.events
        group = index.updates_of(index.row_of[assessment.conjunction.identity]) if assessment else []
        updates = [index.assessments[row] for row in group]
        self.evolution.setVisible(len(updates) > 1)
        self.evolution.show_chart(
            partial(evolution_chart, updates) if len(updates) > 1 else None, assessment is self._shown
        )
        if assessment is not self._shown:
            self.dilution.show_chart(partial(dilution_chart, assessment) if assessment and assessment.plane else None)
        self._shown = assessment
