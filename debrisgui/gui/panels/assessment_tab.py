"""A closer look at the chosen conjunction."""

from functools import partial

from PySide6.QtWidgets import QWidget

from debrisgui.analysis.assess.probability import with_nonlinear_pc
from debrisgui.analysis.result import Assessment
from debrisgui.conjunction.events import events
from debrisgui.gui import widgets
from debrisgui.gui.app_context import AppContext
from debrisgui.gui.views.chart_view import ChartView
from debrisgui.gui.worker import Worker, as_work
from debrisgui.report import summary
from debrisgui.report.charts.assessment_charts import dilution_chart, evolution_chart


class AssessmentTab(QWidget):
    """It also works out the chosen conjunction's nonlinear Pc, which the result panel shows too."""

    def __init__(self, context: AppContext) -> None:
        super().__init__()
        self._document = context.document
        self._worker = Worker(self)
        self._worker.failed.connect(context.report)
        self._shown: Assessment | None = None
        self._updates: list[Assessment] = []
        self.facts = widgets.rich_label()
        self.dilution = ChartView(context, "Pc against covariance scale", "Choose a conjunction that can be assessed.")
        self.evolution = ChartView(context, "Evolution of the event")
        facts = widgets.scrolling(widgets.column(self.facts))
        facts.setFixedWidth(21 * self.fontMetrics().height())
        layout = widgets.row(facts, self.dilution, self.evolution, margin=4)
        layout.setStretch(1, 3)
        layout.setStretch(2, 4)
        self.setLayout(layout)
        context.document.subscribe(self._display, "assessments", "scenario", "result")

    def _display(self) -> None:
        document = self._document
        assessment, rows = document.focused_assessment(), document.assessments
        group = next(
            (each for each in events([row.conjunction for row in rows]) if any(rows[i] is assessment for i in each)), []
        )
        updates = [rows[index] for index in group]
        if assessment is self._shown and len(updates) == len(self._updates):
            return
        self._shown, self._updates = assessment, updates
        self.evolution.setVisible(len(updates) > 1)
        self.evolution.show_chart(partial(evolution_chart, updates) if len(updates) > 1 else None)
        self.dilution.show_chart(partial(dilution_chart, assessment) if assessment and assessment.plane else None)
        self._show_facts()
        if assessment and assessment.plane:
            work = as_work(partial(with_nonlinear_pc, assessment, document.scenario.controller.seed))
            self._worker.start(work, partial(self._add_nonlinear, assessment))

    def _add_nonlinear(self, plain: Assessment, detailed: Assessment) -> None:
        self._document.set_detailed(plain, detailed)
        self._show_facts()

    def _show_facts(self) -> None:
        assessment = self._document.detailed_assessment()
        notes = widgets.markup_notes("Findings", assessment.cautions + assessment.warnings) if assessment else ""
        self.facts.setText(widgets.markup_table(summary.facts(assessment)) + notes if assessment else "")
