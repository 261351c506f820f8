"""An object's element-set errors against age, with the model's band and its maneuvers."""

from functools import partial

from PySide6.QtGui import QPalette, QShowEvent
from PySide6.QtWidgets import QMenu, QWidget

from debrisgui.app.studies import ObjectErrors, object_errors
from debrisgui.common.errors import InputError
from debrisgui.common.progress import as_work
from debrisgui.domain.library import Library
from debrisgui.domain.setting_groups import UncertaintySettings
from debrisgui.domain.types import ElementSet
from debrisgui.gui import widgets
from debrisgui.gui.app_context import AppContext
from debrisgui.gui.views.chart_view import ChartView
from debrisgui.gui.worker import Worker
from debrisgui.report.charts.error_charts import AXES, object_errors_chart

_NO_SETS = "This tab shows TLE accuracy. Load several TLEs of one object to measure its errors."


class ErrorsTab(QWidget):
    """Lists the two objects of the event on show, and then every other that has a history."""

    def __init__(self, context: AppContext, model_menu: QMenu) -> None:
        super().__init__()
        self._context, self._document = context, context.document
        self._working = Worker(self)
        self.objects = widgets.Choice("Object", "The object whose TLEs are shown.", characters=24)
        self.axis = widgets.Choice("Axis", "Which error to show.", [*AXES, "All three"])
        self.axis.setCurrentText("Along-track")
        self.source = widgets.label(role=QPalette.ColorRole.PlaceholderText)
        self.model_button = widgets.drop_down(
            "Error model", "Score the model on the loaded TLEs, or refit it.", model_menu
        )
        self.view = ChartView(context, "TLE accuracy", _NO_SETS)
        fields = widgets.row(
            self.objects, self.axis, self.source, self.model_button, margin=widgets.MARGIN, grows=self.source
        )
        self.setLayout(widgets.column(fields, self.view, grows=self.view))
        self._listed: tuple[Library, tuple[ElementSet, ...]] | None = None
        self._shown: tuple[ElementSet | None, UncertaintySettings, int] | None = None
        self.objects.activated.connect(self._display)
        self.axis.activated.connect(self._display)
        context.document.subscribe(self._display, "library", "scenario", "assessments", "result")

    def showEvent(self, event: QShowEvent) -> None:
        self._display()

    def _chosen_set(self) -> ElementSet | None:
        library, pair = self._document.library, self._document.focused_and_first()
        flown = tuple(filter(None, (pair[0].secondary.flown_set, pair[0].primary.flown_set))) if pair else ()
        if pair is None and self._listed and self._listed[0] is library and self._document.scenario.conjunctions:
            flown = self._listed[1]  # the table is being assessed again
        if self._listed is None or self._listed[0] is not library or self._listed[1] != flown:
            self._listed, own_ids = (library, flown), [tle.id for tle in flown]
            others = (sets[-1] for key, sets in library.by_id.items() if len(sets) > 1 and key not in own_ids)
            self.objects.clear()
            for tle in (*flown, *others):
                self.objects.addItem(tle.label, tle.id)
        if self.objects.currentIndex() < len(flown):
            return flown[self.objects.currentIndex()] if flown else None
        return library.with_history(library.elements_at(self.objects.currentData(), None))

    def _display(self) -> None:
        if not self.isVisible():
            return
        elements, settings, axis = self._chosen_set(), self._document.scenario.uncertainty, self.axis.currentIndex()
        if (elements, settings, axis) == self._shown:
            return
        self._shown = elements, settings, axis
        self._working.stop()
        for widget in (self.objects, self.axis):
            widget.setEnabled(elements is not None)
        if elements is None:
            self._show_nothing(_NO_SETS)
            return
        self._show_nothing("Measuring the errors…")
        axes = (axis,) if axis < len(AXES) else range(len(AXES))

        def show(errors: ObjectErrors) -> None:
            self.source.setText(f"From {errors.source}.")
            self.view.show_chart(partial(object_errors_chart, errors, axes))

        self._working.start(as_work(partial(object_errors, elements, settings)), show, on_error=self._failed)

    def _show_nothing(self, why: str) -> None:
        self.source.clear()
        self.view.empty.setText(why)
        self.view.show_chart(None)

    def _failed(self, error: Exception) -> None:
        self._show_nothing(str(error))
        if not isinstance(error, InputError):
            self._context.report(error)
