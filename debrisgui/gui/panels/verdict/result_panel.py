"""The right-hand panel: the verdict, what it rests on, the findings that matter most, the options and the burns."""

import html
from collections.abc import Callable

from PySide6.QtGui import QColor, QPalette
from PySide6.QtWidgets import QFrame, QWidget

from debrisgui.app.studies import Option
from debrisgui.common import palette
from debrisgui.domain import units
from debrisgui.domain.figures import Assessment
from debrisgui.domain.result import Result
from debrisgui.gui import widgets
from debrisgui.gui.actions.inbox.commands import InboxCommands
from debrisgui.gui.app_context import AppContext
from debrisgui.gui.model.banner import banner, no_target_status
from debrisgui.gui.model.digest import Digest, Point, digest_of_plan, digest_of_rows
from debrisgui.gui.panels.setup.settings_form import in_form_terms
from debrisgui.gui.panels.verdict.options_table import OptionsTable
from debrisgui.report import catalogue_summary, choices, summary, waiting
from debrisgui.report.charts.run_charts import dv_unit
from debrisgui.report.summary import Table, Verdict

_MOST_BURNS, _MOST_OTHERS = 12, 5
_SIGNS = {
    "blocker": ("✖", "#d9453b"),
    "caution": ("▲", "#c28a00"),
    "advice": ("➜", palette.WITH_BURNS),
    "note": ("•", palette.NEUTRAL),
}


def _points_markup(points: tuple[Point, ...]) -> str:
    rows = "".join(
        f'<tr><td width="16" style="color:{_SIGNS[kind][1]}">{_SIGNS[kind][0]}</td>'
        f'<td style="padding-bottom:4px">{html.escape(widgets.breakable(in_form_terms(text)))}</td></tr>'
        for kind, text in points
    )
    return f'<table cellspacing="0" cellpadding="0">{rows}</table>' if rows else ""


def _burns_markup(result: Result) -> str:
    unit_m_s, unit = dv_unit(max(burn.size_m_s for burn in result.burns))
    rows = [
        (start.replace("T", "\n"), duration, *(f"{component / unit_m_s:,.3f}" for component in burn.dv_rtn_m_s))
        for burn, (start, duration, *_) in zip(result.burns, summary.burn_table(result).rows, strict=True)
    ]
    table = Table(("Start\n(UTC)", "Lasts\n(s)", *(f"Δv {axis}\n({unit})" for axis in "RTN")), list(rows[:_MOST_BURNS]))
    more = f" {len(rows) - _MOST_BURNS} more burns are in the report." if len(rows) > _MOST_BURNS else ""
    words = f"Δv {units.speed(result.delta_v_m_s)}, for {units.mass(result.propellant_kg)} of propellant.{more}"
    paragraphs = [
        f"{words} {choices.orbit_sentence(result.replay)}",
        " ".join(catalogue_summary.margin_and_drift(result)),
    ]
    texts = (html.escape(widgets.breakable(in_form_terms(paragraph))) for paragraph in paragraphs if paragraph)
    return widgets.markup_table(table) + "".join(f'<p style="margin:4px 0">{text}</p>' for text in texts)


def _catalogue_markup(result: Result) -> str:
    assert result.catalogue
    table = catalogue_summary.changes_table(result, _MOST_OTHERS)
    rows = [(name, tca[5:-4].replace("T", " "), before, after) for name, tca, _, before, after, _ in table.rows]
    listing = widgets.markup_table(Table((table.header[0], "TCA", "Pc was", "Pc"), list(rows))) if rows else ""
    return f'<p style="margin:4px 0">{html.escape(catalogue_summary.catalogue_sentence(result.catalogue))}</p>{listing}'


def _figures_markup(result: Result | None, shown: int, assessment: Assessment | None) -> str:
    facts = widgets.markup_table(summary.facts(assessment)) if assessment else ""
    if result is None:
        return facts
    outcome = result.outcomes[shown]
    table = summary.comparison(outcome)
    held_to = [row[0] for row in table.rows].index(result.scenario.risk_model.title)
    table = table._replace(header=(outcome.before.conjunction.secondary.label, *table.header[1:]))
    least = f"<p>{html.escape(summary.totals(result, with_pc_only=False))}</p>"
    return f"{widgets.markup_table(table, held_to)}{least}<p><b>As its source gives it</b></p>{facts}"


class ResultPanel(QWidget):
    """Shows the current result, or with none the chosen conjunction as it stands."""

    def __init__(
        self, context: AppContext, adopt: Callable[[Option], None], wait: Callable[[], None], inbox: InboxCommands
    ) -> None:
        super().__init__()
        self._document, self._jobs, self._turns = context.document, context.jobs, context.renders
        self.headline, self.sentence = widgets.label(bold=True), widgets.label()
        self.headline.setFont(widgets.scaled(self.headline.font(), 1.25))
        self._banner = QFrame()
        self._banner.setAutoFillBackground(True)
        self._banner.setAccessibleName("Verdict")
        self._banner.setLayout(widgets.column(self.headline, self.sentence, margin=widgets.MARGIN))
        # These two stay outside the part that scrolls.
        self.assumed = widgets.label(bold=True, role=QPalette.ColorRole.BrightText)
        self.radius = widgets.label(role=QPalette.ColorRole.PlaceholderText)
        self.wider_plan = widgets.button("Show its plan", "Select all the events of that plan.", self._show_wider_plan)
        self.record = widgets.button(
            "Record a decision…", "Record a decision in the inbox, together with this plan.", inbox.deciding.on_plan
        )
        pinned = widgets.column(self.assumed, self.radius, self.wider_plan, self.record)
        pinned.setContentsMargins(widgets.MARGIN, 0, widgets.MARGIN, 0)

        self.top, self.rest, self.burns, self.catalogue, self.figures = (widgets.rich_label() for _ in range(5))
        for label in (self.burns, self.catalogue):
            label.setFont(widgets.scaled(self.font(), 0.92))
        self.more = widgets.Fold("More findings", widgets.column(self.rest))
        self.options, self.weighing = OptionsTable(adopt, wait), widgets.label("Comparing the options…")
        self.forecast = widgets.rich_label()
        self._options_part = widgets.holder(widgets.column(widgets.heading("Options"), self.weighing, self.options))
        self._burns_part = widgets.holder(widgets.column(widgets.heading("Burns"), self.burns))
        self._catalogue_part = widgets.holder(
            widgets.column(widgets.heading("The rest of the catalogue"), self.catalogue)
        )
        self.all_figures = widgets.Fold("All the figures", widgets.column(self.figures))
        parts = (
            self.top,
            self.more,
            self._options_part,
            self._burns_part,
            self.forecast,
            self._catalogue_part,
            self.all_figures,
        )
        body = widgets.column(*parts, None)
        body.setContentsMargins(widgets.MARGIN, 0, widgets.MARGIN, widgets.MARGIN)
        self.scrolling = scrolling = widgets.scrolling(body)
        self.setLayout(widgets.column(self._banner, pinned, scrolling, grows=scrolling))
        self.setMinimumWidth(widgets.ems(self, 30.5))
        self._had_result: bool | None = None
        context.document.subscribe(self._display, "result", "assessments", "replay")
        context.document.subscribe(self._show_verdict, "frame")
        context.document.subscribe(self._ask_for_options, "options")
        context.jobs.changed.connect(self._ask_for_options)
        context.jobs.changed.connect(self._show_verdict)
        self._display()

    @property
    def _result(self) -> Result | None:
        return None if self._document.live else self._document.current_result

    def _show_wider_plan(self) -> None:
        if wider := self._document.wider_plan:
            self._document.choose(wider.scenario.conjunctions)
            self._document.change_settings({"given": wider.scenario.maneuver.given})

    def _show_verdict(self) -> None:
        result = self._result
        verdict: Verdict = summary.verdict(result) if result else banner(self._document, self._jobs.busy)
        colours = QPalette()
        colours.setColor(QPalette.ColorRole.Window, QColor(palette.VERDICTS[verdict.tone]))
        colours.setColor(QPalette.ColorRole.WindowText, QColor("white"))
        self._banner.setPalette(colours)
        self.headline.setText(verdict.headline)
        self.sentence.setText(in_form_terms(verdict.sentence))

    def _ask_for_options(self) -> None:
        if not (self._result and self._document.current_options):
            self.options.hide()
        self._turns.ask(self._show_options)

    def _show_options(self) -> None:
        result, options = self._result, self._document.current_options
        forecast = self._document.current_forecast if result else None
        sentences = waiting.wait_sentences(forecast) if forecast else []
        self.forecast.setText(widgets.markup_notes("Wait or burn: a forecast", sentences))
        self.forecast.setVisible(forecast is not None)
        self._options_part.setVisible(result is not None)
        self.weighing.setVisible(not options)
        self.options.setVisible(bool(options))
        if result and options:
            self.options.display(options, forecast, result, self._jobs.busy)

    def _show_digest(self, digest: Digest) -> None:
        for label, text in (
            (self.assumed, widgets.breakable(digest.assumed)),
            (self.radius, digest.radius),
            (self.top, _points_markup(digest.top)),
        ):
            label.setText(text)
            label.setVisible(bool(text))
        self.rest.setText(_points_markup(digest.rest))
        self.more.set_title(digest.rest_title)
        self.more.setVisible(bool(digest.rest))

    def _display(self) -> None:
        """The verdict changes at once. The rest is slow to lay out, and takes a turn of its own."""
        self._show_verdict()
        self._turns.ask(self._show_details)
        self._ask_for_options()

    def _show_details(self) -> None:
        document, result = self._document, self._result
        assessment = document.detailed_assessment()
        if result:
            self._show_digest(digest_of_plan(result, document.shown_index))
        elif quiet := no_target_status(document):
            self._show_digest(digest_of_rows((), document.scenario.but(findings=quiet[1])))
        else:
            self._show_digest(digest_of_rows(document.chosen_assessments(), document.scenario))
        wider = None if result or document.live else document.wider_plan
        self.wider_plan.setVisible(wider is not None)
        self.record.setVisible(bool(result and self._document.event))
        if wider:
            self.wider_plan.setText(f"Show its plan, made for {units.count(len(wider.outcomes), 'event')}")
        self._burns_part.setVisible(bool(result and result.burns))
        self.burns.setText(_burns_markup(result) if result and result.burns else "")
        self._catalogue_part.setVisible(bool(result and result.catalogue))
        self.catalogue.setText(_catalogue_markup(result) if result and result.catalogue else "")
        self.figures.setText(_figures_markup(result, document.shown_index, assessment))
        self.all_figures.setVisible(bool(self.figures.text()))
        if self._had_result != (result is not None):  # before a plan they are all that there is to show
            self._had_result = result is not None
            self.all_figures.header.setChecked(result is None)
