"""The paper's experiments, filling in as their runs finish."""

from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QLabel, QLineEdit, QWidget

from debrisgui.app.studies import KINDS, Study, default_values, study, typed_values
from debrisgui.common.errors import InputError
from debrisgui.common.executors import open_executor
from debrisgui.common.progress import Work
from debrisgui.domain import typed
from debrisgui.domain.scenario import Scenario
from debrisgui.gui import widgets
from debrisgui.gui.app_context import AppContext
from debrisgui.gui.views.chart_view import ChartView
from debrisgui.report.charts.study_charts import study_chart, study_title
from debrisgui.report.published import Q_OF_FIGURE_4, figure, has_papers_setup

_QUICK_SEEDS = 3  # the paper has 10


class StudiesTab(QWidget):
    """Starts a study, and shows its plot and table."""

    overlay_changed = Signal(object)  # the study to draw in 3D, or None

    def __init__(self, context: AppContext) -> None:
        super().__init__()
        self._context = context
        self.kind = widgets.Choice("Study", "Which of the paper's experiments to run on this scenario.")
        self._list_kinds()
        self.values, self.seeds = QLineEdit(), QLineEdit("10")
        widgets.named(self.values, "Values", "The values of ε or Q to try, separated by commas.")
        widgets.named(self.seeds, "Seeds", "The number of seeded runs that are averaged for each point.")
        self.run_button = widgets.button(
            "Run", "Run the study on all cores. A stopped study resumes where it was.", self.run
        )
        self.state = widgets.label()
        self.view = ChartView(context, "Study", "Press Run. The plots fill in as the runs finish.")
        self.seeds.setFixedWidth(widgets.ems(self, 4))
        self.state.setWordWrap(False)
        self.state.setMinimumWidth(0)
        fields = self.kind, self.values, QLabel("Seeds"), self.seeds, self.run_button, self.state
        self.setLayout(widgets.column(widgets.row(*fields, margin=widgets.MARGIN), self.view, grows=self.view))
        self.kind.currentIndexChanged.connect(self.values.clear)  # values of ε mean nothing as values of Q
        self.kind.currentIndexChanged.connect(self._display)
        context.document.subscribe(self._display, "extras", "scenario")
        context.turned.connect(self.values.clear)
        context.jobs.changed.connect(self._display)
        self._shown: Study | None = None

    def _list_kinds(self) -> None:
        """List the paper's experiments, and any other that a command or a script has saved in the project."""
        for kind in (*KINDS, *(saved.kind for saved in self._context.document.studies)):
            if self.kind.findData(kind) < 0:
                self.kind.addItem(study_title(kind), kind)

    def _current(self) -> Study | None:
        return next(
            (saved for saved in self._context.document.current_studies if saved.kind == self.kind.currentData()), None
        )

    def run(self) -> None:
        context, kind = self._context, self.kind.currentData()
        try:
            with typed.about("The values", self.values.text()):
                values = typed_values(context.document.scenario, kind, self.values.text())
            with typed.about("The number of seeds", self.seeds.text()):
                seeds = typed.whole_number(self.seeds.text())
        except InputError as error:
            context.report(error)
            return

        def work(scenario: Scenario, earlier: Study | None) -> Work[Study]:
            with open_executor() as executor:
                return (yield from study(scenario, kind, values, seeds, executor, earlier))

        if context.commit_typing():
            begin, show = partial(work, context.document.scenario, self._current()), context.document.keep_study
            context.jobs.add("Running the study", begin, show, show)

    def reproduce(self, kind: str) -> None:
        """On the paper's example, run the study of one of its figures, whose points are then drawn beside ours."""
        self._context.document.change_settings({"Q": Q_OF_FIGURE_4})
        self._context.tab_wanted.emit("Studies")
        self.kind.setCurrentText(study_title(kind))
        self.values.setText(", ".join(f"{value:g}" for value in figure(kind, "linear")))
        self.seeds.setText(str(_QUICK_SEEDS))
        self.run()

    def _display(self) -> None:
        self._list_kinds()
        scenario, kind, current = self._context.document.scenario, self.kind.currentData(), self._current()
        usual = default_values(scenario, kind) if kind in KINDS else current.values if current else ()
        self.values.setPlaceholderText(", ".join(f"{value:g}" for value in usual))
        for field in (self.values, self.seeds):
            field.setEnabled(kind != "propagators")
        self.run_button.setEnabled(bool(scenario.conjunctions) and not self._context.jobs.busy)
        self.run_button.setText("Resume" if current and current.runs and not current.complete else "Run")
        unsafe = sum(run.status == "infeasible" for run in current.runs) if current else 0
        done = f"{len(current.runs)} of {len(current.cases())} runs done" if current else ""
        if not done and kind == "epsilon" and has_papers_setup(scenario) and scenario.paper_q != Q_OF_FIGURE_4:
            done = f"Figure 4 is for Q = {Q_OF_FIGURE_4:g}"
        self.state.setText(f"{done}; {unsafe} not safe" if unsafe else done)
        if current is not self._shown:
            self._shown = current
            self.view.show_chart(partial(study_chart, current) if current and current.runs else None)
        self.overlay_changed.emit(current if kind == "propagators" and self.isVisible() else None)

    def showEvent(self, event: QShowEvent) -> None:
        self._display()

    def hideEvent(self, event: QHideEvent) -> None:
        self.overlay_changed.emit(None)
