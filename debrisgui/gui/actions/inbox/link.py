"""The tie between the open project and the inbox's event that it came from."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from pathlib import Path

from PySide6.QtCore import QObject, QTimer

from debrisgui.assessment.selection import choose
from debrisgui.common.errors import InputError
from debrisgui.domain.events import Passes, events
from debrisgui.domain.findings import without
from debrisgui.domain.governing import standing_messages
from debrisgui.domain.profile import profile_settings
from debrisgui.domain.scenario import Scenario
from debrisgui.gui.actions.inbox.tasks import in_one_step
from debrisgui.gui.actions.opening import Opened, Opening, from_project
from debrisgui.gui.app_context import AppContext
from debrisgui.gui.worker import Worker
from debrisgui.inbox.scenarios import event_project, event_scenario
from debrisgui.inbox.sources.files import stamp_of
from debrisgui.inbox.store.decisions import burn_in_force
from debrisgui.inbox.view import View

_EVERY_MS = 500


@dataclass
class Origin:
    """The inbox and the time that a project came from, and its event's scenario as the inbox last gave it."""

    path: Path
    as_of: datetime | None
    scenario: Scenario
    generation: int
    has_planned_burn: bool = False


class InboxLink(QObject):
    """Keeps that project up to date, so that no verdict stays on show once the inbox knows better."""

    def __init__(self, context: AppContext, opening: Opening) -> None:
        super().__init__(context)
        self._context, self._document, self._opening = context, context.document, opening
        self._worker = Worker(self)
        self._origin: Origin | None = None
        self._followed: object = None
        self._timer = QTimer(self, interval=_EVERY_MS)
        self._timer.timeout.connect(self.follow)
        context.document.subscribe(self.follow, "scenario")

    @property
    def origin(self) -> Origin | None:
        """None once another project has been opened."""
        return self._origin if self._origin and self._origin.generation == self._document.generation else None

    def open_event(self, path: Path, as_of: datetime | None, number: int, then: Callable[[], None] | None) -> None:
        def read(view: View) -> Opened:
            return from_project(event_project(view, view.numbered(number)))._replace(is_from_inbox=True)

        def opened() -> None:
            scenario = self._document.scenario
            followed = scenario.but(findings=without(scenario.findings, "catalogue_not_kept"))  # so that it stays
            self._origin = Origin(path, as_of, followed, self._document.generation)
            self._document.own_spacecraft = False  # it is this satellite's, and no other file's
            self._document.announce("result")
            self._timer.start()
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

    def follow(self) -> None:
        """Ask again whenever the inbox has changed, or the user has turned to another of the satellite's events."""
        origin, rows = self.origin, self._document.scenario.conjunctions
        if origin is None:
            self._timer.stop()
            return
        rows = tuple(each for each in rows if not each.is_searched) or origin.scenario.conjunctions
        if (basis := (origin.generation, stamp_of(origin.path), rows[0].identity)) == self._followed:
            return
        self._followed, satellite_id = basis, origin.scenario.conjunctions[0].primary.id

        def latest(view: View) -> tuple[Scenario, bool]:
            shown = view.event_of(rows if rows[0].involves(satellite_id) else origin.scenario.conjunctions)
            burn = burn_in_force(view.decisions_on(shown))
            scenario = event_scenario(view, view.numbered(shown.number).seen_from(satellite_id))
            return scenario, burn is not None and burn.kind == "burn_planned"

        work = in_one_step(origin.path, origin.as_of, latest)
        self._worker.start(work, lambda found: self._take(origin, *found), on_error=self._fail)

    def _fail(self, error: Exception) -> None:
        if isinstance(error, InputError):
            self._context.say(f"The open event cannot be compared with the inbox. {error}")
        else:
            self._context.report(error)

    def _take(self, origin: Origin, new: Scenario, has_planned_burn: bool) -> None:
        origin.has_planned_burn = has_planned_burn
        document, old, state = self._document, origin.scenario, self._document.state
        if origin is not self.origin:
            return
        origin.scenario, scenario = new, document.scenario
        if document.satellite_id == new.conjunctions[0].primary.id:
            scenario = _with_changes(scenario, old, new)
        rows, known = new.conjunctions + new.others, {each.identity for each in state.found}
        news = tuple(each for each in standing_messages(rows) if each.identity not in known)
        found, library = state.found, state.library
        if news:
            found, library = (*found, *news), replace(library, conjunctions=(*library.conjunctions, *news))
            self._context.say("The inbox has newer messages about this satellite. They are added; plan again.")
        # An event whose burn this plan takes the place of must be planned for too.
        together = Passes(scenario.conjunctions + (new.conjunctions if len(events(new.conjunctions)) > 1 else ()))
        chosen = Passes(scenario.conjunctions)
        joining = [each for each in found if each in together and (each in news or each not in chosen)]
        if news or joining:
            scenario = choose(scenario, [*scenario.conjunctions, *joining], found)
        if news or scenario != document.scenario:
            document.edit(library=library, found=found, scenario=scenario)
            document.forget_edits()


def _with_changes(scenario: Scenario, old: Scenario, new: Scenario) -> Scenario:
    """What has changed between two of the inbox's scenarios, made to the user's. Their own edits stay otherwise."""
    before = profile_settings(old)
    scenario = scenario.with_settings(
        {key: value for key, value in profile_settings(new).items() if value != before[key]}
    )
    if (new.maneuver.flown, new.maneuver.flown_in_messages) != (old.maneuver.flown, old.maneuver.flown_in_messages):
        maneuver = scenario.maneuver.but(flown=new.maneuver.flown, flown_in_messages=new.maneuver.flown_in_messages)
        scenario = scenario.but(maneuver=maneuver)
    if new.maneuver.unconfirmed != old.maneuver.unconfirmed:
        scenario = scenario.but(maneuver=scenario.maneuver.but(unconfirmed=new.maneuver.unconfirmed))
    # That a plan replaces a burn stays true once it is recorded, and must not put it out of date then.
    outdated = [each for each in without(old.findings, "planned_burn_replaced") if each not in new.findings]
    own = (each for each in scenario.findings if each not in outdated)
    return scenario.but(findings=tuple(dict.fromkeys([*own, *new.findings])))
