"""Keeps the preview and the table's assessments in step with the scenario, in the background."""

import gc
from dataclasses import replace

from PySide6.QtCore import QObject

from debrisgui.app.studies import CataloguePositions, preview
from debrisgui.common.errors import InputError
from debrisgui.common.progress import Progress, Work, as_work, relay
from debrisgui.domain.figures import Assessment
from debrisgui.domain.replay import Replay
from debrisgui.domain.types import Conjunction
from debrisgui.gui.app_context import AppContext
from debrisgui.gui.model.event_index import EventIndex
from debrisgui.gui.worker import Worker
from debrisgui.scene.staging.extras import stage_catalogue

_LARGE_TABLE = 5000


class Refresher(QObject):
    """Three workers: one for the preview, one for the table and one for the catalogue's points."""

    def __init__(self, context: AppContext) -> None:
        super().__init__(context)
        self._context, self._document = context, context.document
        self._previewing, self._assessing, self._charting = Worker(self), Worker(self), Worker(self)
        self._assessing.failed.connect(context.report)
        self._basis: object = None
        self._found: tuple[Conjunction, ...] | None = None
        self._known: dict[Conjunction, Assessment] = {}
        context.document.subscribe(self._forget, "opened")
        context.document.subscribe(self._chart_sky, "library")
        context.document.subscribe(self._preview, "scenario")
        context.document.subscribe(self._assess, "scenario", "table", "plans")

    def _forget(self) -> None:
        self._basis = self._found = None

    def _chart_sky(self) -> None:
        library = self._document.library
        self._charting.stop()
        self._document.set_catalogue(None)
        if len(library.objects) > 2:
            self._charting.start(
                as_work(lambda: stage_catalogue(CataloguePositions(library))),
                self._document.set_catalogue,
                on_error=self._context.report,
            )

    def _preview(self) -> None:
        case, generation = self._document.case, self._document.generation

        def show(outcome: Replay | Exception) -> None:
            is_earlier_edit = (
                case.is_invented and self._document.preview is not None and generation == self._document.generation
            )
            if case.targets != self._document.case.targets and not is_earlier_edit:
                return
            if isinstance(outcome, Replay):
                self._document.set_preview(outcome)
            elif isinstance(outcome, InputError):
                self._document.set_preview(None, str(outcome))
            else:
                self._context.report(outcome)

        if case.targets:
            self._previewing.start(as_work(lambda: preview(case)), show, on_error=show, interrupt=False)

    def _assess(self) -> None:
        document = self._document
        found, basis = document.table, document.assessment_basis
        if basis == self._basis and found is self._found:
            return
        grew = basis == self._basis and self._found is not None and found[: len(self._found)] == self._found
        if basis != self._basis:
            self._known = {}
        self._basis, self._found = basis, found
        if not grew:
            document.set_events(EventIndex())
        work = _indexed(found, document.assess(found, known=self._known))
        self._assessing.start(work, document.set_events, document.set_events, interrupt=not grew)


def _indexed(found: tuple[Conjunction, ...], assessing: Work[tuple[Assessment, ...]]) -> Work[EventIndex]:
    """The table's events. The rows so far are shown each time that their number has doubled."""
    shown = 0

    def spare_collections() -> None:
        if len(found) > _LARGE_TABLE:  # a full collection over its rows would stall the window for a second
            gc.freeze()

    def with_index(event: Progress) -> Progress:
        nonlocal shown
        spare_collections()
        if event.partial is None or len(event.partial) < 2 * shown:
            return replace(event, partial=None)
        shown = len(event.partial)
        return replace(event, partial=EventIndex(found, event.partial))

    spare_collections()
    return EventIndex(found, (yield from relay(assessing, with_index)))
