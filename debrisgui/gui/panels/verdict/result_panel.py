"""The right-hand panel: the verdict, the recommendation, three figures, their cautions, and folds for the rest."""

import html
from collections import Counter
from collections.abc import Iterable

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QPushButton, QWidget

from debrisgui.common import palette
from debrisgui.common.times import seconds_between
from debrisgui.domain import units
from debrisgui.domain.attitude import area_words
from debrisgui.domain.burn import Burn
from debrisgui.domain.result import Result
from debrisgui.gui import theme, widgets
from debrisgui.gui.actions.inbox.commands import InboxCommands
from debrisgui.gui.app_context import AppContext
from debrisgui.gui.model.banner import banner, no_target_status
from debrisgui.gui.model.digest import Digest, Point, digest_of_plan, digest_of_rows
from debrisgui.gui.panels.setup.settings_form import in_form_terms
from debrisgui.gui.panels.verdict.countdown import Countdown
from debrisgui.gui.panels.verdict.figures import KeyFigures
from debrisgui.report import summary
from debrisgui.report.coordination import mover_sentence
from debrisgui.report.operator_note import addressed_ids
from debrisgui.report.summary import Table, Verdict

_MOST_BURNS = 6
_LONGEST_LARGE = 12  # letters of a headline that fit on one line in the large type
_SIGNS = {  # each kind's sign, the theme's colour for that, and the colour for its text
    "blocker": ("✖", "danger", "danger"),
    "caution": ("▲", "caution", "caution"),
    "advice": ("➜", "link", "ink"),
    "note": ("•", "faint", "ink"),
    "failed": ("✖", "danger", "danger"),
    "not_run": ("–", "faint", "faint"),
    "passed": ("✓", "faint", "ink"),
}
_CHECK_WORDS = {"epsilon": "Choice of ε", "nonlinear_pc": "Nonlinear Pc", "verified_pc": "Verified Pc"}


def _points_markup(points: Iterable[Point]) -> str:
    rows = "".join(
        f'<tr><td style="padding-right:6px;color:{theme.colour(_SIGNS[kind][1])}">{_SIGNS[kind][0]}</td>'
        f'<td style="padding-bottom:5px;color:{theme.colour(_SIGNS[kind][2])}">'
        f"{html.escape(widgets.breakable(in_form_terms(text)))}</td></tr>"
        for kind, text in points
    )
    return f'<table cellspacing="0" cellpadding="0">{rows}</table>' if rows else ""


def _size_words(burn: Burn) -> str:
    if burn.area_m2 is None:
        return units.speed(burn.size_m_s)
    return f"{area_words(burn.area_m2)} for {units.span(burn.duration_s)}"


def _burns_markup(result: Result) -> str:
    tca = result.outcomes[0].before.conjunction.tca
    rows = [
        (units.from_tca(seconds_between(burn.start, tca)), _size_words(burn)) for burn in result.burns if burn.size_m_s
    ]
    if len(rows) > _MOST_BURNS:
        rows[_MOST_BURNS - 1 :] = [(f"{len(rows) - _MOST_BURNS + 1:,} more", "")]
    if not result.is_by_attitude:
        rows.append(("Propellant", units.mass(result.propellant_kg)))
    return widgets.markup_table(Table((), rows))


def _check_points(result: Result) -> list[Point]:
    """The failed checks, then those not run, and then those that passed."""
    points = [
        Point(check.outcome, _CHECK_WORDS.get(check.name, check.name.replace("_", " ").capitalize()))
        for check in result.evaluation.checks
    ]
    return sorted(points, key=lambda point: list(_SIGNS).index(point.kind))


def _checks_title(points: Iterable[Point]) -> str:
    counts = Counter(point.kind for point in points)
    kinds = ("failed" if counts["failed"] else "passed", "not_run")
    return "Checks: " + ", ".join(f"{counts[kind]} {kind.replace('_', ' ')}" for kind in kinds if counts[kind])


class _Card(QWidget):
    """A rounded card in the colour of a verdict's tone, with white text."""

    def __init__(self) -> None:
        super().__init__()
        self.tone = "none"
        self.setAccessibleName("Verdict")

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(
                QColor(palette.VERDICTS[self.tone]).darker(120 if theme.is_dark() and self.tone != "doubtful" else 100)
            )
            painter.drawRoundedRect(self.rect(), 7, 7)


class ResultPanel(QWidget):
    """Shows the current result, or with none the chosen conjunction as it stands."""

    def __init__(self, context: AppContext, inbox: InboxCommands) -> None:
        super().__init__()
        self._context, self._document, self._jobs = context, context.document, context.jobs
        self.headline, self.sentence, self.card = widgets.label(), widgets.label(), _Card()
        self.card.setStyleSheet("QLabel { color: white }")
        self.countdown = Countdown(context.document)
        self.countdown.expired.connect(self._display)
        self.card.setLayout(widgets.column(self.headline, self.sentence, self.countdown, margin=11))
        self._shown: object = None
        self.recommendation = widgets.label()
        self._recommending = widgets.stacked(widgets.caption("Recommendation"), self.recommendation)
        self.figures = KeyFigures(context.document)
        self.wider_plan = widgets.button("Show its plan", "Select all the events of that plan.", self._show_wider_plan)
        self.record = widgets.button(
            "Record a decision…", "Record a decision in the inbox, together with this plan.", inbox.deciding.on_plan
        )
        self.caveats, self.top, self.rest, self.notes, self.burns, self.checks = (
            widgets.rich_label() for _ in range(6)
        )
        self.radius = widgets.label()
        self.more = widgets.Fold("", widgets.column(self.rest), "warning")
        self.notes_fold = widgets.Fold(
            "", widgets.column(self.radius, self.notes, self._link("All the figures", "Figures"))
        )
        self._catalogue_link = self._link("Effect on the catalogue", "Catalogue")
        self.burns_fold = widgets.Fold(
            "Burns", widgets.column(self.burns, self._link("Times and margins", "Burns"), self._catalogue_link)
        )
        self.checks_fold = widgets.Fold("", widgets.column(self.checks))
        findings = widgets.column(self.caveats, self.top, self.more, self.notes_fold, self.burns_fold, self.checks_fold)
        findings.setSpacing(2)
        small = widgets.holder(findings)
        small.setFont(widgets.scaled(self.font(), widgets.SMALL))
        self.coordinate = widgets.button(
            "Coordination…",
            "Each side's price, how the other object must not move, its burn, and a note to its operator.",
            lambda: context.tab_wanted.emit("Coordination"),
        )
        body = widgets.column(
            self.wider_plan, self._recommending, self.coordinate, self.record, self.figures, small, None
        )
        body.setContentsMargins(12, 0, 10, widgets.PANEL_MARGIN)
        body.setSpacing(widgets.PANEL_MARGIN + 2)
        pinned, scrolling = widgets.column(self.card), widgets.scrolling(body)
        pinned.setContentsMargins(12, widgets.PANEL_MARGIN, 10, widgets.FIELD_SPACING)
        self.setLayout(widgets.column(pinned, scrolling, grows=scrolling))
        self.setMinimumWidth(widgets.ems(self, 18))
        context.document.subscribe(self._display, "result", "assessments", "replay")
        context.document.subscribe(self._show_verdict, "file")
        context.document.subscribe(self._show_verdict, "frame")
        context.jobs.changed.connect(self._show_verdict)
        self._display()

    def _link(self, text: str, tab: str) -> QPushButton:
        link = widgets.button(f"{text}…", f"Open the {tab} tab.", lambda: self._context.tab_wanted.emit(tab))
        link.setProperty("look", "link")
        return link

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange and self.layout():
            self._context.renders.ask(self._display)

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
        sentence = summary.brief_sentence(result) if result else verdict.sentence
        if result and result.is_overdue(self._document.clock()):
            verdict = summary.overdue(verdict)
            sentence = verdict.sentence
        if (
            verdict,
            sentence,
        ) == self._shown:  # a live run asks at each frame, and a repaint is costly beside the scene
            return
        self._shown = verdict, sentence
        self.card.tone = verdict.tone
        self.card.update()
        self.card.setToolTip(f"<p>{html.escape(in_form_terms(verdict.sentence))}</p>")
        size = 1.45 if len(verdict.headline) <= _LONGEST_LARGE else 1.1
        self.headline.setFont(widgets.scaled(self.font(), size, bold=True))
        self.headline.setText(verdict.headline)
        self.sentence.setText(widgets.breakable(in_form_terms(sentence)))

    def _show_digest(self, digest: Digest) -> None:
        for label, text in (
            (self.caveats, _points_markup(Point("caution", text) for text in digest.caveats)),
            (self.top, _points_markup(digest.top)),
            (self.rest, _points_markup(digest.rest)),
            (self.radius, widgets.breakable(digest.radius)),
            (self.notes, _points_markup(digest.notes)),
        ):
            label.setText(text)
            label.setVisible(bool(text))
        self.more.set_title(digest.rest_title)
        self.more.setVisible(bool(digest.rest))
        self.notes_fold.set_title(units.count(len(digest.notes) + bool(digest.radius), "note"))
        self.notes_fold.setVisible(bool(digest.notes or digest.radius))

    def _display(self) -> None:
        """All of it changes at once, so that no verdict is ever seen over the figures or cautions of another."""
        document, result = self._document, self._result
        self._show_verdict()
        self.figures.display()
        quiet = None if result else no_target_status(document)
        source = result or quiet
        advised = result.recommendation_at(document.clock()) if result else quiet and quiet.recommendation
        movers = [mover_sentence(result, entry) for entry in result.coordination] if result else []
        advice = " ".join(filter(None, [*movers, advised.text])) if advised else ""
        self.recommendation.setText(widgets.breakable(advice))
        self.countdown.display(result)
        self._recommending.setVisible(source is not None)
        if result:
            digest, said = digest_of_plan(result, document.shown_index), summary.brief_sentence(result)
            self._show_digest(digest._replace(top=tuple(point for point in digest.top if point.text != said)))
        elif quiet:
            self._show_digest(digest_of_rows((), document.scenario.but(findings=quiet.findings)))
        else:
            self._show_digest(digest_of_rows(document.chosen_assessments(), document.scenario))
        wider = None if result or document.live else document.wider_plan
        self.wider_plan.setVisible(wider is not None)
        self.coordinate.setVisible(bool(result and (result.coordination or addressed_ids(result))))
        self.record.setVisible(bool(result and document.event))
        if wider:
            self.wider_plan.setText(f"Show its plan of {units.count(len(wider.outcomes), 'event')}")
        self.burns_fold.set_title("Attitude" if result and result.is_by_attitude else "Burns")
        self.burns_fold.setVisible(bool(result and result.burns))
        self.burns.setText(_burns_markup(result) if result and result.burns else "")
        self._catalogue_link.setVisible(bool(result and result.catalogue))
        checks = _check_points(result) if result and result.checks else []
        self.checks_fold.setVisible(bool(checks))
        self.checks_fold.set_title(_checks_title(checks))
        self.checks.setText(_points_markup(checks))
