"""The selected event: its forecast, its record of decisions, and how its risk has moved."""

import html
from typing import NamedTuple

from PySide6.QtWidgets import QWidget

from debrisgui.app.inbox import Entry, View, alerts, decision_sentence, event_case
from debrisgui.app.inbox_tasks import in_view
from debrisgui.app.studies import Forecast, assess_rows, forecast_if_any
from debrisgui.common.errors import InputError
from debrisgui.common.progress import Progress, Work, relay
from debrisgui.domain.figures import Assessment
from debrisgui.gui import widgets
from debrisgui.gui.actions.inbox.browser import InboxBrowser
from debrisgui.gui.app_context import AppContext
from debrisgui.gui.panels.setup.settings_form import in_form_terms
from debrisgui.gui.views.chart_view import ChartView
from debrisgui.gui.worker import Worker
from debrisgui.report import waiting
from debrisgui.report.charts.assessment_charts import evolution_chart

_NO_PROFILE = "This satellite has no profile, so the deadline and the Δv assume 500 kg and no lead time to commit."


class _Found(NamedTuple):
    messages: list[Assessment]
    forecast: Forecast | None


def _wants_forecast(entry: Entry) -> bool:
    return not (entry.is_past or entry.is_settled) and entry.summary.level in ("act", "watch")


def _look_into(view: View, entry: Entry) -> Work[_Found]:
    """The CDMs are shown while the forecast is still being made."""
    case = event_case(view, entry.shown)
    work = assess_rows(case.targets, case)
    messages = yield from relay(work, lambda event: Progress(0.0, event.message))
    yield Progress(0.1, "Forecasting", messages)
    return _Found(messages, (yield from forecast_if_any(case)) if _wants_forecast(entry) else None)


class EntryDetails(QWidget):
    """Words on the left, and the plot on the right."""

    def __init__(self, context: AppContext, browser: InboxBrowser) -> None:
        super().__init__()
        self._context, self._browser, self._worker = context, browser, Worker(self)
        self._entry: Entry | None = None
        self._event: object = None
        self.forecast: Forecast | None = None
        self.words = widgets.rich_label()
        self.chart = ChartView(context, "How the event has evolved", "Select an event to see how its risk has moved.")
        layout = widgets.row(widgets.scrolling(widgets.column(self.words, None)), self.chart)
        for index in range(2):
            layout.setStretch(index, 1)
        self.setLayout(layout)

    def display(self, entry: Entry | None) -> None:
        # Each listing has new entries, and the forecast moves with the clock, the profile and the other events.
        browser, is_listed_anew = self._browser, entry is not self._entry
        event = entry and (browser.path, entry.shown)
        if event != self._event:
            self.forecast = None
            self.chart.show_chart(None)
        if entry is None:
            self._worker.stop()
        elif is_listed_anew:
            work = in_view(browser.path, browser.as_of, lambda view: _look_into(view, entry))
            self._worker.start(work, self._take, self._show_messages, self._fail)
        self._entry, self._event = entry, event
        self._show_words()

    def _show_messages(self, messages: list[Assessment]) -> None:
        self.chart.show_chart(lambda: evolution_chart(messages), keep_zoom=self.chart.chart is not None)

    def _take(self, found: _Found) -> None:
        self.forecast = found.forecast
        self._show_messages(found.messages)
        self._show_words()

    def _fail(self, error: Exception) -> None:
        self._show_words()
        if not isinstance(error, InputError):
            self._context.report(error)

    def _show_words(self) -> None:
        entry = self._entry
        if entry is None:
            self.words.setText("")
            return
        summary, wait = entry.summary, []
        if _wants_forecast(entry):
            wait = ["Forecasting…" if self._worker.busy else "There is no forecast for this event."]
            wait = waiting.wait_sentences(self.forecast) if self.forecast else wait
        cautions = [*map(in_form_terms, summary.cautions), *([] if entry.has_profile or not wait else [_NO_PROFILE])]
        self.words.setText(
            f"<b>{html.escape(f'{summary.satellite.label} and {summary.debris.label}')}</b>"
            + widgets.markup_notes("Alerts", map(in_form_terms, alerts(entry)))
            + widgets.markup_notes("Cautions", cautions)
            + widgets.markup_notes("Wait or burn: a forecast", wait)
            + widgets.markup_notes("Decisions", map(decision_sentence, reversed(entry.decisions)))
        )
