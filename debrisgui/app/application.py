"""Every action that a user can take, in the window or on the command line."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Any

from debrisgui.analysis.api import price_of_robustness
from debrisgui.app.inbox_tasks import Choice, in_one_step
from debrisgui.app.inventing import invented_scenario
from debrisgui.app.opening import (
    InboxEvent,
    Opened,
    first_choice,
    inbox_data,
    opened_event,
    with_inbox,
    with_later_event,
)
from debrisgui.app.runs import WithRuns
from debrisgui.assessment.screening import Screening, screen
from debrisgui.assessment.selection import Selection, as_saved, selected, with_earlier_sets, with_wider_search
from debrisgui.assessment.table import assess_one, assess_table, assessment_basis, riskiest
from debrisgui.avoidance.catalogue.span import check_has_satellite
from debrisgui.avoidance.checks.rescreening import rescreen_plan
from debrisgui.avoidance.evaluate import PLAN_CHECKS, QUICK_CHECKS, evaluate
from debrisgui.avoidance.optimize import Options
from debrisgui.avoidance.planner import optimize
from debrisgui.common.errors import InputError
from debrisgui.common.progress import Work, as_work, then
from debrisgui.common.times import next_minute, system_clock
from debrisgui.conjunction.model import Conjunction
from debrisgui.domain import units
from debrisgui.domain.burn import Burn, distinct_burns
from debrisgui.domain.case import Case
from debrisgui.domain.case_building import build_case
from debrisgui.domain.catalogue_use import has_other_objects
from debrisgui.domain.coordination import OTHER_OPERATOR
from debrisgui.domain.design import Design
from debrisgui.domain.evaluation import Evaluation
from debrisgui.domain.events import Passes, covers, same_pass
from debrisgui.domain.figures import Assessment
from debrisgui.domain.findings import Finding, finding
from debrisgui.domain.gaps import SEARCH_GAPS
from debrisgui.domain.history import is_uplinked, new_burns, plans_for
from debrisgui.domain.identity.renaming import Renaming
from debrisgui.domain.known_maneuvers import known_log, lacking_burns
from debrisgui.domain.library import Library
from debrisgui.domain.maneuvers import Maneuver, ManeuverLog
from debrisgui.domain.plan import CatalogueCheck, Plan
from debrisgui.domain.profile import own_spacecraft
from debrisgui.domain.replanning import Answers, carry_on
from debrisgui.domain.result import Result, plan_of_result, result_of
from debrisgui.domain.scenario import RECORD_KEYS, Scenario, log_of, scenario_of
from debrisgui.domain.search import Search
from debrisgui.domain.settings import by_full_keys
from debrisgui.domain.workspace import ConjunctionTable, Request, Workspace, settings_by_satellite
from debrisgui.formats.kept_facts import with_kept_facts
from debrisgui.formats.outputs import check_output
from debrisgui.formats.project.file import SUFFIX, Project, project_of
from debrisgui.formats.reading import as_project, expand, listed, reading
from debrisgui.inbox.store.database import default_path
from debrisgui.inbox.store.decisions import Kind
from debrisgui.inbox.view import View
from debrisgui.orbits.ephemeris.table import Ephemeris
from debrisgui.orbits.precise.space_weather import ap_in_use
from debrisgui.studies.own_pair import plan_together
from debrisgui.studies.sweeps import Study
from debrisgui.studies.targets import screened_for_targets, swapped, with_searched_pair
from debrisgui.studies.trade_space import TradeSpace
from debrisgui.studies.verification import verify_plan

Planned = Result | Evaluation
"""A plan, or the evaluation of a satellite that has no target."""


def _naming(selection: Selection) -> Selection:
    """Note that the user has said which satellite moves."""
    return selection._replace(request=selection.request.but(named_id=selection.request.satellite_id))


class Application(WithRuns):
    """One open project, and the inbox beside it.

    An action that takes time comes in two halves. The first returns `Work`, which changes nothing and so may run on
    any thread. The second, whose name starts with `take`, applies its outcome. `open`, `plan` and `refresh` do both.

    Args:
        inbox_path: The inbox from which profiles and decided maneuvers are taken, or None to use none.
        clock: Gives the time now.
    """

    starts_with_errors = False
    """Whether files that come with no settings are planned for a thruster with execution errors, as in the window."""

    def __init__(self, inbox_path: Path | None = None, clock: Callable[[], datetime] = system_clock) -> None:
        super().__init__(clock)
        self.inbox_path = inbox_path
        self.event: InboxEvent | None = None  # the inbox's event that is open, if one is
        self.path: Path | None = None
        self.inputs: tuple[Path, ...] = ()
        self.studies: tuple[Study, ...] = ()
        self.trade_space: TradeSpace | None = None
        self.catalogue_check: CatalogueCheck | None = None  # of the latest screening for targets
        self._has_own_spacecraft = False  # the user has described theirs, so it outlasts opening other files
        self._saved = self.contents()

    # Opening

    def _beside_inbox(self, opened: Opened) -> Opened:
        """An inbox that cannot be read must not keep files from opening."""
        try:
            data = inbox_data(self.inbox_path, opened.selection, self.clock())
        except InputError as error:
            return opened._replace(inbox_error=str(error))
        return opened._replace(selection=with_inbox(opened.selection, data))

    def read_as_saved(self, library: Library, project: Project | None = None, inputs: Sequence[Path] = ()) -> Opened:
        """Prepare what was read, with nothing chosen but what a project had chosen."""
        library = with_kept_facts(library)
        selection = as_saved(library)
        selection.workspace.table.involving(None)  # builds its index here, and not on the thread that draws
        return self._beside_inbox(Opened(selection, library, project, inputs=tuple(inputs)))

    def read_project(self, project: Project, path: Path | None = None) -> Opened:
        """Prepare a project as it was saved."""
        if targets := project.scenario.conjunctions:
            assess_one(targets[0], project.scenario)  # loads the kernels here, and not on the thread that draws
        return self.read_as_saved(project.library(), project, [path] if path else [])._replace(path=path)

    def read_library(self, read: Library, add: bool = False, inputs: Sequence[Path] = ()) -> Work[Opened]:
        """Prepare new data, and choose what to show. With `add`, or if it is only tables, it joins what is open."""
        library, add = read, add or read.is_only_facts
        if read.is_only_facts and self.workspace.is_invented:  # the table is kept, and says nothing of invented objects
            return Opened(self.selection, with_kept_facts(read), is_added=True)
        if add and (read.is_invented or self.workspace.is_invented):
            raise InputError("An invented encounter cannot be combined with other data. Open the files on their own.")
        if add:
            loaded = self._loaded()
            library = replace(Library.merged([loaded, read]), scenario=loaded.scenario, saved_sets=loaded.saved_sets)
        elif all(len(half.objects) == 1 and not half.conjunctions for half in (read, self.library)) and not self.table:
            library = Library.merged([Library(self.library.element_sets, ephemerides=self.library.ephemerides), read])
        opened = self.read_as_saved(library, None, inputs)
        selection = yield from first_choice(opened.selection)
        return self._beside_inbox(opened._replace(selection=selection, library=read, is_added=add))

    def _loaded(self) -> Library:
        return self.project(with_inbox_gaps=False).library()

    def read_identities(self, objects: Mapping[Ephemeris, str]) -> Work[Opened]:
        """Prepare what is open anew, with the user's word on which object some ephemerides are of.

        Each key and its value are as `Library.identifying` takes them.
        """
        library = self._loaded().identifying(objects)
        selection = yield from first_choice(self.read_as_saved(library).selection)
        return self._beside_inbox(Opened(selection, Library(), is_added=True))

    def read_paths(self, paths: Sequence[Path], add: bool = False) -> Work[Opened]:
        """Read files and folders. A project that is opened alone stays the place to save."""
        if len(paths) == 1 and not add and (project := as_project(paths[0])):
            return self.read_project(project, paths[0])
        return (yield from self.read_library((yield from reading(paths)), add, expand(paths)))

    def read_event(self, path: Path, as_of: datetime | None, number: int) -> Work[Opened]:
        """Read one of an inbox's events."""
        return in_one_step(path, as_of, lambda view: opened_event(view, view.numbered(number)), clock=self.clock())

    def take_in(self, opened: Opened) -> None:
        """Make what was read the open project, or add it to that."""
        workspace, request = opened.selection
        if opened.is_added:  # the settings may have been edited while the files were read
            self.inputs += opened.inputs
            inbox = self.workspace.inbox if self.event else workspace.inbox
            renaming = Renaming(workspace.library.ephemerides, self.library.ephemerides)
            plans = workspace.plans if opened.library.scenario else renaming.plans(self.plans)
            own = renaming.record(self.request, renaming.as_planned(self.request.targets, self.plans))
            request = own.choosing(request.targets, inbox.profiles).but(screened=request.screened)
            if self.starts_with_errors and self.request == Request() and not opened.library.scenario:
                request = request.but(has_starting_errors=True)
            self.edit(Selection(replace(workspace, inbox=inbox, plans=plans), request))
            return
        if self.starts_with_errors and not (opened.event or workspace.library.scenario):
            request = request.but(has_starting_errors=True)
        has_settings = opened.event or workspace.library.scenario or request.settings_for in workspace.inbox.profiles
        if self._has_own_spacecraft and not (has_settings or self.case.profile):
            is_same = request.settings_for == self.request.settings_for
            request = request.with_settings(own_spacecraft(self.case, is_same), workspace.inbox.profiles)
            if is_same and self.case.maneuver.routine:  # the typed burns must not come back without their changes
                changes = self.workspace.log(self.satellite_id).changes
                workspace = workspace.with_log(self.satellite_id, workspace.log(self.satellite_id).but(changes=changes))
        if opened.project or opened.event:
            self._has_own_spacecraft = bool(opened.project and not opened.project.scenario.name)
        self.studies, self.trade_space = (
            (opened.project.studies, opened.project.trade_space) if opened.project else ((), None)
        )
        self._open_runs(opened.project.runs if opened.project else (), workspace.plans)
        self.event, self.path, self.inputs, self.catalogue_check = opened.event, opened.path, opened.inputs, None
        self._replaced.clear()
        self.forget_edits()
        self._saved = self._contents_of(Selection(workspace, request))
        self._set(Selection(workspace, request), "opened", "library", "table", "scenario", "plans", "runs", "extras")

    def open(self, paths: Sequence[Path], add: bool = False) -> Work[None]:
        """Open files, or add them to what is open."""
        self.take_in((yield from self.read_paths(paths, add)))

    # Invented encounters

    def edit_encounter(self, design: Design, changes: Mapping[str, Any] | None = None, gesture: object = None) -> None:
        """Make a design the encounter, with any changes to the settings.

        An invented encounter never stands beside real data. So the first edit of a real one opens an unsaved copy in
        its place, which keeps only the settings and the runs.
        """
        request = self.request.with_settings(changes or {}, self.profiles)
        scenario = invented_scenario(design, request.settings_in_force(self.profiles))
        if not self.workspace.is_invented:
            copy = Project.model_construct(scenario=scenario, runs=self.runs)
            self.take_in(self.read_as_saved(copy.library(), copy))
            self.mark_saved(None, None)
        elif scenario.conjunctions != self.case.targets or changes:
            self._set_plans_aside()
            request = request.but(settings=request.settings.but(maneuver=scenario.maneuver, description=""))
            edited = Selection(Workspace().with_table(scenario.conjunctions), request)
            self.edit(edited.choosing(scenario.conjunctions), gesture)

    # The inbox

    def read_inbox(self) -> Work[Opened]:
        """Read what the inbox now says of what is open. Raises `InputError` if it cannot be read."""
        selection, event, now = self.selection, self.event, self.clock()
        if event is None:
            return as_work(
                lambda: Opened(with_inbox(selection, inbox_data(self.inbox_path, selection, now)), self.library)
            )
        satellite_id = event.cdms[0].primary.id
        chosen = [row for row in selection.request.targets if not row.is_searched and row.involves(satellite_id)]

        def latest(view: View) -> Opened:
            try:
                shown = view.event_of(chosen or event.cdms)
            except InputError:  # the chosen CDMs came from a file
                shown = view.event_of(event.cdms)
            return opened_event(view, view.numbered(shown.number).seen_from(satellite_id))

        return in_one_step(event.path, event.as_of, latest, clock=now)

    def take_inbox(self, latest: Opened) -> bool:
        """Apply what `read_inbox` found. Return whether it brought new CDMs, which no undo takes away."""
        table, selection = self.table, with_inbox(self.selection, latest.selection.workspace.inbox)
        if self.event and latest.event:
            self.event, selection = latest.event, with_later_event(self.selection, latest.selection)
        if has_news := selection.workspace.table is not table:
            self.forget_edits()
        self._set(selection)
        return has_news

    def refresh(self) -> Work[None]:
        """Bring what is open up to date with the inbox and the clock."""
        self.take_inbox((yield from self.read_inbox()))

    def decision(self, kind: Kind, note: str = "") -> Choice:
        """Describe a decision on the current plan's event, for `record_decision`."""
        plan = self.current_result
        if plan is None:
            raise InputError("There is no current plan to decide on. Plan first.")
        chosen = Passes(plan.scenario.conjunctions)  # a check may have added an earlier target
        first = next(row for row in (outcome.before.conjunction for outcome in plan.outcomes) if row in chosen)
        cdms = [row for row in plan.scenario.conjunctions if same_pass(row, first)]
        return Choice(lambda view: [view.event_of(cdms)], kind, note, plan)

    # Choosing and setting

    def select(self, primary: str | None, secondaries: Sequence[str], search: Search, is_wider: bool = False) -> None:
        """Choose the targets that some ids mean. With `is_wider`, a saved pair's search is extended to `search`."""
        try:
            selection = selected(self.selection, primary, secondaries, search)
            selection = _naming(selection) if primary or secondaries else selection
            self.edit(with_wider_search(selection, search) if is_wider else selection)
        except InputError as error:  # a skipped record is often the reason that an object is missing
            raise InputError(listed([str(error), *self.library.warnings])) from None

    def choose(self, targets: Sequence[Conjunction], gesture: object = None) -> None:
        """Plan for these rows from now on. Trial burns, and how the targets came about, go with the events."""
        self.edit(self._choosing(self.selection.choosing(targets)), gesture)

    def _choosing(self, selection: Selection) -> Selection:
        request, before = selection.request, self.request.targets
        if request.targets and covers(request.targets, before) and covers(before, request.targets):
            return selection
        planned = plan.scenario if (plan := self.plan_for(request.targets)) else Scenario()
        settings = request.settings.with_values({"maneuver.given": planned.maneuver.given})
        return selection._replace(request=request.but(settings=settings, screened=planned.screened))

    def turn_to(self, satellite_id: str) -> None:
        """Choose a satellite, and none of its events. If it has no orbit to screen, choose its CDMs."""
        cdms = () if satellite_id in self.library.objects else self.library.messages_of(satellite_id)
        workspace, request = self._choosing(self.selection.choosing(cdms))
        self.edit(Selection(workspace, request.turned_to(satellite_id, self.profiles).but(screened=None)))

    def search_pair(self, primary_id: str, secondary_id: str, search: Search) -> Work[Selection]:
        """Search two objects' orbits for their close approaches, for `take_pair`."""
        data = Library(
            self.library.element_sets,
            self.library.messages,
            ephemerides=self.library.ephemerides,
            facts=self.library.known_facts,
        )
        return as_work(lambda: selected(as_saved(data), primary_id, [secondary_id], search))

    def take_pair(self, pair: Selection) -> None:
        """Plan for a pair that was just searched."""
        workspace, request = self._choosing(with_searched_pair(self.selection, pair))
        self.edit(Selection(workspace, request.but(screened=None)))

    def swap(self) -> None:
        """Let the other object maneuver in place of the satellite."""
        self.edit(_naming(self._choosing(swapped(self.selection))))

    def turn_to_mover(self, result: Result) -> None:
        """Swap the objects if `planning` found that the other one, which is the user's too, should move."""
        if {row.swapped() for row in self.request.targets} == {*result.scenario.conjunctions}:
            self.edit(self._choosing(swapped(self.selection)))

    def set_other_burns(self, other_id: str, burns: Sequence[Burn]) -> None:
        """Record the burns that another object's operator has announced, in place of any that were typed before."""
        announced = Maneuver(satellite_id=other_id, burns=distinct_burns(burns), state="planned", source=OTHER_OPERATOR)
        earlier = announced.but(burns=self.other_burns(other_id), state="cancelled")
        log = self.workspace.log(other_id).with_maneuvers(earlier).with_maneuvers(announced)
        self.edit(self.selection._replace(workspace=self.workspace.with_log(other_id, log)))

    def other_burns(self, other_id: str) -> tuple[Burn, ...]:
        """Return the burns that `set_other_burns` has recorded for an object, here or in a plan that the inbox has."""
        log, _ = known_log(self.workspace, other_id)
        return log.keeping(lambda entry, _: entry.source == OTHER_OPERATOR).fixed_burns

    def change_settings(self, changes: Mapping[str, Any], gesture: object = None) -> None:
        """Change settings, as `Settings.with_settings` takes them. A value that is refused raises `InputError`."""
        changes = by_full_keys(changes)
        names = {key: key.partition(".")[2] for key in changes}
        record = {key: changes[key] for key, name in names.items() if name in RECORD_KEYS}
        workspace, satellite_id = self.workspace, self.request.satellite_id
        request = self.request.with_settings({key: changes[key] for key in changes if key not in record}, self.profiles)
        if record:
            log = log_of(scenario_of(self.case.but(maneuvers=workspace.log(satellite_id))).with_settings(record))
            workspace = workspace.with_log(satellite_id, log.but(schedules=workspace.log(satellite_id).schedules))
        if "now" in names.values():  # it takes the place of a replan's time
            logs = {object_id: own.but(replanned_at=None) for object_id, own in workspace.maneuvers.items()}
            workspace = replace(workspace, maneuvers=logs) if logs != workspace.maneuvers else workspace
        selection = Selection(workspace, request)
        if self.case.uncertainty.uses_table and not request.settings.uncertainty.uses_table:
            selection = with_earlier_sets(selection)  # the table has no use for a history, so an older project has none
        changed = request.settings_in_force(self.profiles)
        self._has_own_spacecraft |= own_spacecraft(changed, True) != own_spacecraft(self.case, True)
        self.edit(selection, gesture)

    def withdraw_changes(self) -> None:
        """Go back to the satellite's routine plan. A change that is decided on stays until it is called off."""
        log = self.workspace.log(self.satellite_id).as_scheduled
        self.edit(self.selection._replace(workspace=self.workspace.with_log(self.satellite_id, log)))

    def use_profile(self) -> None:
        """Let the satellite's profile replace what the user had set in its place."""
        self.edit(self.selection._replace(request=self.request.with_profile_restored()))

    # Assessing and screening

    def assess(
        self,
        rows: Sequence[Conjunction],
        nonlinear: bool = False,
        known: dict[Conjunction, Assessment] | None = None,
        executor: Executor | None = None,
    ) -> Work[tuple[Assessment, ...]]:
        """Assess conjunctions, each with its own satellite's profile. The arguments are those of `assess_table`."""
        settings_of = settings_by_satellite(self.request, self.profiles)
        now = self.case.not_before or self.case.now
        return assess_table(rows, settings_of, self.case.maneuvers, nonlinear, known, executor, now)

    @property
    def assessment_basis(self) -> object:
        """All the settings on which the table's assessments depend, and the space weather where it has TLEs."""
        settings_of = settings_by_satellite(self.request, self.profiles)
        own = {*self.profiles, self.request.settings_for or ""}
        usual = assessment_basis(settings_of(""))
        bases = {satellite_id: assessment_basis(settings_of(satellite_id)) for satellite_id in own}
        weather = ap_in_use() if self.library.element_sets else None
        return usual, {satellite_id: basis for satellite_id, basis in bases.items() if basis != usual}, weather

    def burn_cautions(self, rows: Iterable[Conjunction]) -> tuple[Finding, ...]:
        """Name the objects whose known burns the assessments of these rows may leave out."""
        labels = lacking_burns(self.workspace, ConjunctionTable(rows).involving)
        return (finding("table_without_burns", objects=units.names(list(labels.values()), 4)),) if labels else ()

    def screen(
        self, primary_ids: Sequence[str], search: Search, all_pairs: bool = False, executor: Executor | None = None
    ) -> Work[Screening]:
        """Screen satellites, or every pair, against the loaded orbits."""
        return screen(self.library, primary_ids, search, executor, all_pairs=all_pairs)

    def riskiest(self, rows: Sequence[Conjunction]) -> Work[Conjunction | None]:
        """Find the conjunction to look at first."""
        return riskiest(rows, settings_by_satellite(self.request, self.profiles))

    def take_screening(
        self,
        found: Sequence[Conjunction],
        findings: Iterable[Finding] | None,
        gesture: object,
        first: Conjunction | None = None,
    ) -> None:
        """Replace the table by the CDMs and what a screening has found. With no `findings`, it has not finished."""
        findings = [finding("screening_stopped")] if findings is None else findings
        selection = self.selection._replace(workspace=self.workspace.with_table([*self.library.messages, *found]))
        selection = selection.with_gaps(findings, SEARCH_GAPS)
        self.edit(
            self._choosing(selection.choosing([first])) if first and not self.request.targets else selection, gesture
        )

    # Planning

    @property
    def has_catalogue(self) -> bool:
        """Whether the chosen satellite's burns can be screened against other objects that are loaded."""
        return self.satellite_id in self.library.objects and has_other_objects(self.library, self.case.conjunctions)

    def saved_search(self, satellite_id: str | None) -> Search | None:
        """Return the search in which a satellite was last set against the catalogue, if that is still loaded."""
        if satellite_id not in self.library.objects or len(self.library.objects) < 2:
            return None
        for plan in plans_for(satellite_id, self.plans)[:1]:
            if plan.catalogue and (use := plan.scenario.catalogue) and use.search:
                # Newer orbits move the span on to their own date. They never move it back, which would cut its end.
                start = use.search.start
                is_kept = use.digest == self.library.digest or (
                    start and self.library.screening_start([satellite_id or ""]) < start
                )
                return use.search if is_kept else replace(use.search, start=None)
        screened = self.request.screened
        return screened.search if screened and screened.satellite_id == satellite_id else None

    def must_screen(
        self, search: Search, given: Sequence[Burn] = (), table: Sequence[Assessment] | None = None
    ) -> bool:
        """Whether Plan must first screen for targets: there are none, or a screening chose them and may choose anew.

        The assessments of the `table`, if they are at hand, can show that the earlier screening still holds.
        """
        screened, case = self.request.screened, self.case
        if screened is None or given or not case.targets:
            return not case.targets
        if table is None or (screened.search, screened.orbit_count) != (search, self.library.orbit_count):
            return True
        chosen, at_act = Passes(case.targets), (row.conjunction for row in table if row.level == "act")
        return any(
            row.involves(screened.satellite_id) and not case.has_passed(row) and row not in chosen for row in at_act
        )

    def find_targets(
        self, satellite_id: str, search: Search, executor: Executor | None = None
    ) -> Work[tuple[Selection, CatalogueCheck]]:
        """Screen a satellite for whatever is at `act`, for `take_targets`."""
        selection, now = self.selection, self.clock()
        found, check = yield from screened_for_targets(selection, satellite_id, search, next_minute(now), executor)
        return found if self.event else self._beside_inbox(Opened(found, self.library)).selection, check

    def take_targets(self, found: tuple[Selection, CatalogueCheck]) -> None:
        """Choose what a screening found. Settings that were edited meanwhile stay."""
        (workspace, request), self.catalogue_check = found
        own = self.request.turned_to(request.satellite_id, self.profiles)
        workspace = replace(workspace, maneuvers=self.workspace.maneuvers, plans=self.plans)
        self.edit(Selection(workspace, own.but(targets=request.targets, screened=request.screened)))

    def begin_plan(self, search: Search | None, given: Sequence[Burn] = ()) -> None:
        """Settle what the next plan is for, and read the clock.

        Args:
            search: Where its burns are screened against the catalogue, or None to leave that out.
            given: The user's own burns, to evaluate in place of planning.
        """
        request = self.request.but(settings=self.request.settings.with_values({"maneuver.given": tuple(given)}))
        case, log = (
            build_case(self.workspace, request, next_minute(self.clock())),
            self.workspace.log(self.satellite_id),
        )
        # A doubt about an earlier plan's burn must outlast that plan, which the new one may replace.
        earlier = (plan for plan in plans_for(self.satellite_id, self.plans) if plan.live_commit_by)
        sent = new_burns(plan for plan in earlier if is_uplinked(plan, self.clock()))
        sent = [burn for burn in sent if not case.maneuvers.maneuver_of(burn) and not log.maneuver_of(burn)]
        due = (burn for burn in (*case.maneuvers.burns("unconfirmed"), *sent) if not self._is_decided(burn))
        doubtful = distinct_burns(due, but=log.burns("unconfirmed"))
        log = log.with_maneuvers(Maneuver(satellite_id=self.satellite_id or "", burns=doubtful, state="unconfirmed"))
        self.edit(Selection(self.workspace.with_log(self.satellite_id, log), request))
        self._set(
            self.selection._replace(request=self.request.but(search=search))
            if search != self.request.search
            else self.selection
        )

    def case_with(self, search: Search | None) -> Case:
        """Return the case that a plan would be made for now, screened in a search or not at all."""
        return build_case(self.workspace, self.request.but(search=search), next_minute(self.clock()))

    def _is_decided(self, burn: Burn) -> bool:
        return bool(self.workspace.inbox.maneuvers.get(self.satellite_id or "", ManeuverLog()).maneuver_of(burn))

    def planning(self, live: bool = False, is_quick: bool = False, executor: Executor | None = None) -> Work[Result]:
        """Plan the case as `begin_plan` left it, for `keep`. A quick plan leaves out the catalogue and any advice.

        Of two of the user's own satellites, the plan may be the other's. `turn_to_mover` then follows it.
        """
        options = Options(QUICK_CHECKS if is_quick else PLAN_CHECKS, live=live, executor=executor)
        if is_quick:
            return then(optimize(self.case, options, advise=False), result_of)
        return then(plan_together(self.selection, self.case, options), result_of)

    def evaluate(self, burns: Sequence[Burn] = ()) -> Work[Evaluation]:
        """Evaluate new burns, or the case as it stands, without keeping anything."""
        return evaluate(self.case, burns)

    def plan(
        self, search: Search | None = None, given: Sequence[Burn] = (), executor: Executor | None = None
    ) -> Work[Planned]:
        """Plan for the chosen events. With a `search`, screen the satellite for its targets first if need be."""
        satellite_id = self.request.satellite_id if self.request.targets else self.request.settings_for
        if search and satellite_id:
            check_has_satellite(
                self.library,
                satellite_id,
                self.request.targets[0].primary.label if self.request.targets else satellite_id,
            )
            if self.must_screen(search, given):
                self.take_targets((yield from self.find_targets(satellite_id, search, executor)))
        if search and not self.request.targets:
            if given:
                self.check_has_targets()
            return (yield from self.evaluate())
        self.begin_plan(search, given)
        self.turn_to_mover(result := (yield from self.planning(executor=executor)))
        self.add_run(result, None)
        self.keep(result)
        return result

    def check_has_targets(self) -> None:
        """Refuse to evaluate the user's burns for a screened satellite that has no target."""
        if (screened := self.request.screened) and not self.request.targets:
            raise InputError(f"{screened.label} has nothing at act to evaluate burns by. Choose a conjunction first.")

    def replan(self, now: datetime, answers: Answers = None) -> None:
        """Record which burns have begun by a time, so that the next plan carries on from them. See `carry_on`."""
        if not (plans := self.plans_to_carry_on):
            labels = units.names(list(dict.fromkeys(plan.satellite.label for plan in self.plans)), 4)
            raise InputError(f"A replan carries on from the plan for {labels}, and for no other satellite.")
        workspace = self.workspace.with_log(self.satellite_id, carry_on(plans, self.case, now, answers))
        settings = self.request.settings.with_values({"maneuver.given": (), "maneuver.now": None})
        self.edit(Selection(workspace, self.request.but(settings=settings)))

    @property
    def plans_to_carry_on(self) -> list[Result]:
        """The plans whose burns a replan asks about: the chosen events', and then the satellite's others."""
        return plans_for(self.satellite_id, self._in_saved_order())

    def _plan_now(self, result: Result) -> Plan:
        plan = plan_of_result(result, self.library)
        return plan.but(case=plan.case.but(now=next_minute(self.clock())))

    def verifying(self, result: Result) -> Work[Result]:
        """Verify a plan, for `revise`."""
        return then(verify_plan(self._plan_now(result)), result_of)

    def pricing(self, result: Result) -> Work[Result]:
        """Add a plan's cost under each risk model, for `revise`."""
        return price_of_robustness(result)

    def rescreening(self, result: Result, search: Search, executor: Executor | None = None) -> Work[Result]:
        """Re-screen a plan, for `take_rescreening`."""
        return then(rescreen_plan(self._plan_now(result), self.library, search, executor), result_of)

    def take_rescreening(self, earlier: Result, result: Result) -> None:
        """Keep a re-screened plan. What it found joins the table, and the targets if the earlier plan is on show."""
        scenario, known = result.scenario, {*earlier.scenario.conjunctions, *earlier.scenario.others}
        if scenario.conjunctions != earlier.scenario.conjunctions or scenario.others != earlier.scenario.others:
            found = (row for row in scenario.conjunctions + scenario.others if row not in known)
            workspace = replace(self.workspace.with_table([*self.table, *found]), saved_catalogue=scenario.catalogue)
            selection = Selection(workspace, self.request)
            self.edit(selection.choosing(scenario.conjunctions) if self.current_result is earlier else selection)
        self.revise(earlier, result)

    def add_targets(self, rows: Iterable[Conjunction]) -> None:
        """Plan for more close approaches too. One that is already in the table keeps its row."""
        new = [next((known for known in self.table if same_pass(known, row)), row) for row in rows]
        selection = self.selection._replace(workspace=self.workspace.with_table([*self.table, *new]))
        self.edit(self._choosing(selection.choosing([*self.request.targets, *new])))

    def keep_study(self, study: Study) -> None:
        """Keep a study, in place of any earlier one of its kind."""
        self.studies = (*(earlier for earlier in self.studies if earlier.kind != study.kind), study)
        self.changed(["extras", "file"])

    def keep_trade_space(self, space: TradeSpace) -> None:
        """Keep a trade space."""
        self.trade_space = space
        self.changed(["extras", "file"])

    # Saving

    def _in_saved_order(self) -> tuple[Result, ...]:
        """A project's last plan is read as its latest, so an older one may stand there only while it is current."""
        current = self.current_result
        return (*(plan for plan in self.plans if plan is not current), current) if current else self.plans

    def project(self, with_inbox_gaps: bool = True) -> Project:
        """Return all that is saved."""
        scenario = self.scenario
        if not (with_inbox_gaps and scenario.conjunctions):
            gaps = self.case.gaps if with_inbox_gaps else self.workspace.gaps
            log = self.case.maneuvers if scenario.conjunctions else self.workspace.log(None)
            scenario = scenario_of(self.case.but(gaps=gaps, maneuvers=log))
        project = project_of(self.workspace, scenario, self._in_saved_order())
        # Plans that only commands made would otherwise pile up in a file that is replanned each day.
        has_own_runs = any(run.seconds is not None or run.is_ticked for run in self.runs)
        return project.but(runs=self.runs * has_own_runs, studies=self.studies, trade_space=self.trade_space)

    def check_output(self, path: Path) -> None:
        """Refuse a file that an output must not replace: an input, an inbox, or a project that cannot be read."""
        check_output(path, self.protected_files, path.suffix.lower() == SUFFIX)

    @property
    def protected_files(self) -> list[Path]:
        """The inputs, the files that a project's CDMs came from, and the inboxes in use."""
        sources = map(Path, {cdm.source for cdm in self.library.messages})
        return [
            *self.inputs,
            *sources,
            *filter(None, [self.inbox_path, self.event and self.event.path, default_path()]),
        ]

    def _contents_of(self, selection: Selection) -> tuple[object, ...]:
        workspace = selection.workspace
        data = workspace.library, workspace.table, workspace.gaps, workspace.maneuvers, workspace.plans
        return *data, selection.request, self.runs, self.studies, self.trade_space

    def contents(self) -> tuple[object, ...]:
        """Return a token of what is open now, for `mark_saved`."""
        return self._contents_of(self.selection)

    @property
    def modified(self) -> bool:
        """Whether anything has changed since the project was opened or saved."""
        return any(now is not saved for now, saved in zip(self.contents(), self._saved, strict=True))

    def mark_saved(self, path: Path | None, contents: tuple[object, ...] | None) -> None:
        """Note where the project is saved, and what was saved there: a token of `contents`, or None for nothing."""
        self.path, self._saved = path, contents or (None,) * len(self._saved)
        self.changed(["file"])
