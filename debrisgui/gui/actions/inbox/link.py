"""The tie between the open project and the inbox's event that it came from."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from pathlib import Path

from PySide6.QtCore import QObject

from debrisgui.analysis.inputs.history import with_burns_of
from debrisgui.analysis.inputs.profile import profile_settings
from debrisgui.analysis.inputs.scenario import Scenario
from debrisgui.analysis.inputs.selection import choose
from debrisgui.conjunction.events import Passes, satellite_of
from debrisgui.errors import InputError
from debrisgui.gui.actions.inbox.tasks import in_one_step
from debrisgui.gui.actions.opening import Opened, Opening, from_project
from debrisgui.gui.app_context import AppContext
from debrisgui.gui.worker import Worker
from debrisgui.inbox.scenarios import event_project, event_scenario
from debrisgui.inbox.view import View


@dataclass
class Origin:
    """The inbox and the time that a project came from, and its event's scenario as the inbox last gave it."""

    path: Path
    as_of: datetime | None
    scenario: Scenario
    generation: int


class InboxLink(QObject):
    """Keeps that project up to date, so that no verdict stays on show once the inbox knows better."""

    def __init__(self, context: AppContext, opening: Opening) -> None:
        super().__init__(context)
        self._context, self._document, self._opening = context, context.document, opening
        self._worker = Worker(self)
        self._origin: Origin | None = None

    @property
    def origin(self) -> Origin | None:
        """None once another project has been opened."""
        return self._origin if self._origin and self._origin.generation == self._document.generation else None

    def open_event(self, path: Path, as_of: datetime | None, number: int, then: Callable[[], None] | None) -> None:
        def read(view: View) -> Opened:
            return from_project(event_project(view, view.numbered(number)))

        def opened() -> None:
            self._origin = Origin(path, as_of, self._document.scenario, self._document.generation)
            self._document.own_spacecraft = False  # it is this satellite's, and no other file's
            self._document.announce("result")
            self._context.page_wanted.emit("Encounter")
            if then:
                then()

        self._opening.start(in_one_step(path, as_of, read), then=opened)

    def move_clock_on(self) -> None:
        """Before a plan: the project may have been open for hours, and a burn must not be planned in the past."""
        origin, scenario, now = self.origin, self._document.scenario, datetime.now(UTC)
        is_live = origin and origin.as_of is None and origin.scenario.maneuver.now
        if is_live and (scenario.maneuver.now is None or scenario.maneuver.now < now):
            self._document.change_settings({"now": now})

    def refresh(self) -> None:
        if (origin := self.origin) is None:
            return
        rows = origin.scenario.conjunctions

        def latest(view: View) -> Scenario:
            return event_scenario(view, view.numbered(view.event_of(rows).number))

        def failed(error: Exception) -> None:
            if not isinstance(error, InputError):
                self._context.report(error)

        work = in_one_step(origin.path, origin.as_of, latest)
        self._worker.start(work, lambda scenario: self._take(origin, scenario), on_error=failed)

    def _take(self, origin: Origin, new: Scenario) -> None:
        document, old = self._document, origin.scenario
        if origin is not self.origin or satellite_of(new.conjunctions) != satellite_of(old.conjunctions):
            return
        origin.scenario, scenario, state = new, document.scenario, document.state
        known = {each.identity for each in state.found}
        news = tuple(each for each in new.conjunctions + new.others if each.identity not in known)
        if document.satellite_id == satellite_of(new.conjunctions):
            before = profile_settings(old)
            scenario = scenario.with_settings({k: v for k, v in profile_settings(new).items() if v != before[k]})
            if new.maneuver.flown != old.maneuver.flown or (news and new.maneuver.flown):
                scenario = with_burns_of(scenario, new)
            own = (each for each in scenario.findings if each not in old.findings or each in new.findings)
            scenario = scenario.but(findings=tuple(dict.fromkeys([*own, *new.findings])))
        if news:
            chosen, found = Passes(scenario.conjunctions), (*state.found, *news)
            scenario = choose(scenario, [*scenario.conjunctions, *(each for each in news if each in chosen)], found)
            library = replace(state.library, conjunctions=(*state.library.conjunctions, *news))
            document.edit(library=library, found=found, scenario=scenario)
            self._context.say("The inbox has newer messages about this satellite. They are added; plan again.")
        else:
            document.edit(scenario=scenario)
