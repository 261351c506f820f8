"""The right-hand panel: the verdict first, then the figures and assumptions behind it."""

import html
from collections.abc import Iterable
from functools import partial

from PySide6.QtGui import QColor, QPalette
from PySide6.QtWidgets import QFrame, QWidget

from debrisgui import palette
from debrisgui.analysis import units
from debrisgui.analysis.result import Result
from debrisgui.gui import widgets
from debrisgui.gui.app_context import AppContext
from debrisgui.gui.model.document import Document
from debrisgui.gui.panels.settings_form import in_form_terms
from debrisgui.gui.views.chart_view import ChartView
from debrisgui.report import summary
from debrisgui.report.charts.plane_chart import replay_plane_chart
from debrisgui.report.summary import Verdict

_MOST_BURNS_ABOVE_PLOT = 3
_MOST_NOT_COVERED = 8


def _standing(document: Document) -> Verdict:
    """What the banner says while there is no current result."""
    if document.live:
        return Verdict("none", "PLANNING…", "The views follow each control step. Stop cancels the run.")
    if document.obstacle:
        return Verdict("infeasible", "NO PLAN CAN BE MADE", in_form_terms(document.obstacle))
    if not document.scenario.conjunctions:
        return Verdict("none", "NOTHING TO PLAN YET", "Open element sets or CDMs, and pick a conjunction.")
    if document.scenario.maneuver.unconfirmed:
        advice = "The latest data may include an earlier plan's burn. If that burn has begun, choose Run ▸ Replan."
        return Verdict("none", "OUT OF DATE", advice)
    if document.result:
        return Verdict("none", "OUT OF DATE", "An input has changed since the last plan. Press Plan again.")
    if not document.preview:
        return Verdict("none", "LOADING…", "The first start also compiles the kernels, which takes a moment.")
    risk, limit = document.preview.steps[0].risk, document.preview.epsilon
    figure, relation = document.scenario.risk_model.noun, "above" if risk > limit else "against"
    words = f"With no new burn the {figure} is {units.probability(risk)}, {relation} ε = {limit:g}."
    return Verdict("none", "READY TO PLAN", f"{words} Press Plan.")


def _burns_markup(result: Result) -> str:
    if not result.burns:
        return ""
    lines = (
        f'<p style="margin:2px 0">{start}, {duration if duration == "impulse" else duration + " s"}, '
        f"{propellant}<br>R {r}, T {t}, N {n}</p>"
        for start, duration, r, t, n, propellant in summary.burn_table(result.burns).rows
    )
    return '<p style="margin:6px 0 0 0"><b>Burns</b> (Δv in mm/s)</p>' + "".join(lines)


def _listed(title: str, texts: Iterable[str]) -> str:
    return widgets.markup_notes(title, map(in_form_terms, texts))


def _result_markup(result: Result, shown: int) -> tuple[str, str]:
    """What stands above the plot, and what stands below it."""
    outcome = result.outcomes[shown]
    table = summary.comparison(outcome)
    held_to = [row[0] for row in table.rows].index(result.scenario.risk_model.title)
    if len(result.outcomes) > 1:
        table = table._replace(header=(outcome.before.conjunction.secondary.label, *table.header[1:]))
    to_coordinate = [each.text for each in result.findings if each.code == "coordinate"]
    above = [
        _listed("What to change", result.advice),
        _listed("Cautions", result.cautions),
        _listed("Before you burn", to_coordinate if result.burns else ()),
        widgets.markup_table(table, held_to),
    ]
    below = [f"<p>{html.escape(summary.totals(result, with_pc_only=False))}</p>"]  # the banner has that
    below.append(f"<p>{html.escape(summary.radius_sentence([outcome]))}</p>")
    if len(result.burns) <= _MOST_BURNS_ABOVE_PLOT:
        above.append(_burns_markup(result))
    else:
        below.insert(0, _burns_markup(result))
    left_out = [f"{name}, {tca}: {level}, Pc {pc}" for name, tca, level, pc in summary.not_covered_table(result).rows]
    if len(left_out) > _MOST_NOT_COVERED:
        left_out[_MOST_NOT_COVERED:] = [f"… and {len(left_out) - _MOST_NOT_COVERED:,} more, in the table."]
    below += [
        widgets.markup_notes("Not covered", left_out),
        _listed("Notes", (text for text in result.warnings if not result.burns or text not in to_coordinate)),
        _listed("Assumptions", result.assumptions),
    ]
    return "".join(above), "".join(below)


class ResultPanel(QWidget):
    """Shows the current result, or with none the chosen conjunction as it stands."""

    def __init__(self, context: AppContext) -> None:
        super().__init__()
        self._document = context.document
        self.headline, self.sentence, self._more = widgets.label(bold=True), widgets.label(), widgets.label()
        font = self.headline.font()
        font.setPointSizeF(font.pointSizeF() * 1.3)
        self.headline.setFont(font)
        self._banner = QFrame()
        self._banner.setAutoFillBackground(True)
        self._banner.setAccessibleName("Verdict")
        self._banner.setLayout(widgets.column(self.headline, self.sentence, self._more, margin=8))
        self.figures, self.notes = widgets.rich_label(), widgets.rich_label()
        self.plane = ChartView(context, "Encounter plane")
        self.plane.setFixedHeight(16 * self.fontMetrics().height())
        body = widgets.scrolling(widgets.column(self.figures, self.plane, self.notes, None, margin=6))
        self.setLayout(widgets.column(self._banner, body, grows=body))
        self.setMinimumWidth(22 * self.fontMetrics().height())
        context.document.subscribe(self._plot, "replay")
        context.document.subscribe(self._display, "result", "assessments", "replay")
        self._display()

    def _display(self) -> None:
        document = self._document
        result, assessment = None if document.live else document.current_result, document.detailed_assessment()
        verdict = summary.verdict(result) if result else _standing(document)
        colours = QPalette()
        colours.setColor(QPalette.ColorRole.Window, QColor(palette.VERDICTS[verdict.tone]))
        colours.setColor(QPalette.ColorRole.WindowText, QColor("white"))
        self._banner.setPalette(colours)
        self.headline.setText(verdict.headline)
        self.sentence.setText(verdict.sentence)
        pc_only = summary.pc_only_sentence(result) if result and result.status != "no_action" else ""
        self._more.setText(pc_only)
        self._more.setVisible(bool(pc_only))

        figures = notes = ""
        if result:
            figures, notes = _result_markup(result, document.shown_index)
        elif assessment:
            figures = _listed("Cautions", assessment.cautions) + widgets.markup_table(summary.facts(assessment))
            notes = _listed("Notes", assessment.warnings)
        self.figures.setText(figures)
        self.notes.setText(notes)

    def _plot(self) -> None:
        replay, index = self._document.replay, self._document.shown_index
        self.plane.setVisible(replay is not None)
        self.plane.show_chart(partial(replay_plane_chart, replay, index) if replay else None)
