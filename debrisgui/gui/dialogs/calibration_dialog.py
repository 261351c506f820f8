"""The scores of the error model, or of a refit, with the backtest of the guarantee."""

import html
from collections.abc import Callable
from functools import partial

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QTabWidget, QTextBrowser

from debrisgui.app.files import calibration_text
from debrisgui.app.studies import Calibration
from debrisgui.domain.types import ErrorModel
from debrisgui.gui import widgets
from debrisgui.gui.app_context import AppContext
from debrisgui.gui.views.chart_view import ChartView
from debrisgui.report.calibration_tables import calibration_sections
from debrisgui.report.charts.error_charts import backtest_chart


class CalibrationDialog(QDialog):
    """A refit changes nothing until it is used."""

    def __init__(self, context: AppContext, calibration: Calibration, use: Callable[[ErrorModel], None]) -> None:
        super().__init__(context.main_window)
        self.setWindowTitle("Refit of the error model" if calibration.is_refit else "Scores of the error model")
        self.text, self.backtest, tabs = QTextBrowser(), ChartView(context, "Backtest"), QTabWidget()
        self.text.setAccessibleName("Scores")
        sections = calibration_sections(calibration)
        self.text.setHtml(
            "".join(f"<p>{html.escape(sentence)}</p>{widgets.markup_table(table)}" for sentence, table in sections)
            + widgets.markup_notes("Findings", (finding.text for finding in calibration.findings))
        )
        tabs.addTab(self.text, "Scores")
        if calibration.backtests:
            tabs.addTab(self.backtest, "Backtest of the guarantee")
            self.backtest.show_chart(partial(backtest_chart, calibration))
        self.buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        if calibration.is_refit:
            self.buttons.addButton("Use in this project", QDialogButtonBox.ButtonRole.AcceptRole)
            self.buttons.addButton("Save…", QDialogButtonBox.ButtonRole.ActionRole).clicked.connect(
                lambda: context.save_file(
                    "calibration", {".json": "Calibration"}, lambda _: calibration_text(calibration)
                )
            )
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        self.accepted.connect(lambda: use(calibration.model))
        self.finished.connect(self.deleteLater)
        self.setLayout(widgets.column(tabs, self.buttons, margin=widgets.MARGIN))
        self.resize(860, min(620, context.main_window.height()))
