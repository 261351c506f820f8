"""The inbox's cautions on open files and projects that did not come from it."""

from functools import partial

from PySide6.QtCore import QObject

from debrisgui.common.errors import InputError
from debrisgui.gui.actions.inbox.link import InboxLink
from debrisgui.gui.app_context import AppContext
from debrisgui.gui.worker import Worker, as_work
from debrisgui.inbox.for_files import Known, changes_cautions, known_of, with_known
from debrisgui.inbox.sources.files import stamp_of


class FileCautions(QObject):
    """Puts their plan out of date when the inbox learns of something that they lack. With no inbox it is idle."""

    def __init__(self, context: AppContext, link: InboxLink) -> None:
        super().__init__(context)
        self._context, self._document, self._link, self._worker = context, context.document, link, Worker(self)
        self._asked: object = None
        context.document.subscribe(self.follow, "scenario")

    def _basis(self) -> object:
        scenario, stamp = self._document.scenario, stamp_of(self._context.inbox_path)
        return self._document.generation, stamp, scenario.conjunctions, scenario.maneuver.flown

    def follow(self) -> None:
        path, state = self._context.inbox_path, self._document.state
        if self._link.origin or not (state.scenario.conjunctions and path.exists()) or self._basis() == self._asked:
            return
        self._asked = self._basis()
        work = as_work(partial(known_of, path, state.scenario, state.library.plans))
        self._worker.start(work, self._take, on_error=self._fail)

    def _fail(self, error: Exception) -> None:
        if not isinstance(error, InputError):  # opening the files has said that the inbox cannot be read
            self._context.report(error)

    def _take(self, known: Known) -> None:
        document = self._document
        if self._basis() != self._asked:
            self.follow()
        elif not self._link.origin and changes_cautions(document.scenario, known):
            document.edit(scenario=with_known(document.scenario, known))
            document.forget_edits()
            self._context.say("The inbox's cautions on what is open have changed.", [f.text for f in known.findings])
