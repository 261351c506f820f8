"""The tabs that give a plan's wide tables: its burns, all its figures, and its effect on the catalogue."""

import html
from collections.abc import Callable

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from debrisgui.domain import units
from debrisgui.gui import widgets
from debrisgui.gui.app_context import AppContext
from debrisgui.gui.model.document import Document
from debrisgui.gui.panels.setup.settings_form import in_form_terms
from debrisgui.report import catalogue_summary, choices, summary

_MOST_ROWS = 100


def _paragraphs(*texts: str) -> str:
    return "".join(
        f'<p style="margin:0 0 8px 0">{html.escape(widgets.breakable(in_form_terms(text)))}</p>'
        for text in texts
        if text
    )


def burns_markup(document: Document) -> str:
    """Each burn, what the burns cost, and how far they may be off."""
    result = None if document.live else document.current_result
    if not (result and result.burns):
        return _paragraphs("The plan has no burn." if result else "Make a plan first.")
    left_out = len(result.burns) - _MOST_ROWS
    spent = f"Δv {units.speed(result.delta_v_m_s)}, for {units.mass(result.propellant_kg)} of propellant."
    return _paragraphs(
        f"{summary.spent_sentence(result) if result.is_by_attitude else spent} {choices.orbit_sentence(result.replay)}",
        " ".join(catalogue_summary.margin_and_drift(result)),
        f"The last {units.count(left_out, 'burn')} are only in the exports." if left_out > 0 else "",
    ) + widgets.markup_table(summary.burn_table(result, _MOST_ROWS))


def figures_markup(document: Document) -> str:
    """The verdict in full, the encounter on show before and after the burns, and the conjunction as it was given."""
    result, assessment = None if document.live else document.current_result, document.detailed_assessment()
    tables, above, below = [], "", ""
    if result:
        outcome = result.outcomes[document.shown_index]
        table = summary.comparison(outcome)
        held_to = [row[0] for row in table.rows].index(result.scenario.risk_model.title)
        table = table._replace(header=(outcome.before.conjunction.secondary.label, *table.header[1:]))
        tables.append(widgets.markup_table(table, held_to))
        above = _paragraphs(f"{summary.verdict(result).sentence} {summary.totals(result, with_pc_only=False)}")
    if assessment:
        # The sources are sentences, which a cell could not hold on one line.
        rows = summary.facts(assessment).rows
        sources = [row for row in rows if row[0] == "Radius source"] + summary.covariance_sources(
            assessment.conjunction
        )
        given = summary.Table(("As its source gives it", ""), [row for row in rows if row not in sources])
        tables.append(widgets.markup_table(given))
        below = _paragraphs(" ".join(f"{name}: {source}." for name, source in sources))
    if not tables:
        return _paragraphs("Choose an event to see its figures.")
    cells = "".join(f'<td style="padding:0 36px 8px 0">{table}</td>' for table in tables)
    return f"{above}<table cellspacing=0><tr>{cells}</tr></table>{below}"


def catalogue_markup(document: Document) -> str:
    """The approaches that the burns remove, create and leave."""
    result = None if document.live else document.current_result
    if not (result and result.catalogue):
        return _paragraphs("When a plan is made against a catalogue, this tab lists the approaches of its new orbit.")
    table = catalogue_summary.changes_table(result, _MOST_ROWS)
    listing = widgets.markup_table(table) if table.rows else ""
    return _paragraphs(catalogue_summary.catalogue_sentence(result.catalogue)) + listing


class TableTab(QWidget):
    """Shows what `markup` makes of the document. That is slow to lay out, so it is made only while in sight."""

    def __init__(self, context: AppContext, markup: Callable[[Document], str]) -> None:
        super().__init__()
        self._context, self._markup, self.words = context, markup, widgets.rich_label()
        self.setLayout(widgets.column(widgets.scrolling(widgets.column(self.words, margin=widgets.PANEL_MARGIN), True)))
        context.document.subscribe(self._ask, "result", "assessments", "replay")

    def showEvent(self, event: QShowEvent) -> None:
        self._display()

    def _ask(self) -> None:
        if self.isVisible():
            self._context.renders.ask(self._display)

    def _display(self) -> None:
        self.words.setText(self._markup(self._context.document))
