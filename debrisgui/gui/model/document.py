"""The one model behind the window. It knows nothing of Qt; views subscribe to its topics."""

from collections import defaultdict, deque
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal

from debrisgui.assessment.catalogue_positions import Sky
from debrisgui.assessment.growth import Growth
from debrisgui.assessment.selection import SEARCH_CODES, choose, covers, table_with, with_earlier_sets
from debrisgui.avoidance.catalogue.unchecked import has_other_objects, with_unchecked_said
from debrisgui.common.times import seconds_between
from debrisgui.conjunction.model import Conjunction
from debrisgui.domain.events import Passes, satellite_of, superseded
from debrisgui.domain.findings import Finding, has, without
from debrisgui.domain.history import burn_record, may_have_burned, plans_for, saved_for, with_burns_of
from debrisgui.domain.profile import Profile, for_satellite
from debrisgui.domain.result import Assessment, Replay, Result
from debrisgui.domain.scenario import Scenario
from debrisgui.domain.settings import RiskSettings
from debrisgui.domain.solver_rounds import SolverRound
from debrisgui.formats.project.file import Project
from debrisgui.gui.model.event_index import EventIndex
from debrisgui.gui.model.live_run import Frame
from debrisgui.gui.model.state import EditHistory, State
from debrisgui.studies.options import Option
from debrisgui.studies.sweeps import Study
from debrisgui.studies.trade_space import TradeSpace
from debrisgui.studies.waiting.forecast import Forecast

Topic = Literal[
    "opened",
    "library",
    "found",
    "scenario",
    "assessments",
    "result",
    "replay",
    "frame",
    "options",
    "growth",
    "view",
    "pace",
    "sky",
    "extras",
    "file",
]
_MOST_REPLACED_PLANS = 20


def _with_typed_time(scenario: Scenario, before: Scenario) -> Scenario:
    """A time before which no burn may start holds for the next satellite too, unless a replan's burns go with it."""
    now, own = before.maneuver.now, scenario.maneuver.now
    if now is None or before.maneuver.flown or before.maneuver.not_flown or (own and own >= now):
        return scenario
    return scenario.with_settings({"now": now})


class Document:
    """The open project: its state, a plan for each event, and what is on show."""

    def __init__(self) -> None:
        self.state = State()
        self.plans: tuple[Result, ...] = ()  # oldest first
        self.events = EventIndex()
        self.preview: Replay | None = None
        self.obstacle = ""  # why the scenario cannot be flown
        self.live: Replay | None = None
        self.frame: Frame | None = None  # of the run under way
        self.options: tuple[Option, ...] = ()
        self.last_bound: RiskSettings | None = None  # to go back to from the Gaussian model
        self._replaced = deque[Result](maxlen=_MOST_REPLACED_PLANS)
        self.growth: Growth | None = None
        self.growth_obstacle = ""
        self.is_paced = False  # whether a plan is slowed down to be watched
        self.heeds_catalogue = True  # whether a plan is made against a loaded catalogue
        self.profiles: Mapping[str, Profile] = {}  # the inbox's, by satellite
        self.forecast: tuple[Scenario, Forecast | None] | None = None  # of waiting, and the scenario that it is for
        self.generation = 0  # counts the projects that have been opened
        self._view = "encounter"
        self._options_for: Scenario | None = None
        self._search: tuple[Replay, tuple[SolverRound, ...]] | None = None
        self.studies: tuple[Study, ...] = ()
        self.trade_space: TradeSpace | None = None
        self.sky: Sky | None = None
        self.focus = 0  # the encounter on show
        self.path: Path | None = None
        self.own_spacecraft = False  # whether the user has described theirs, so that it outlasts opening other files
        self._detailed: tuple[Assessment, Assessment] | None = None
        self._saved = self.contents()
        self._edits = EditHistory()
        self._listeners: dict[Topic, list[Callable[[], object]]] = defaultdict(list)

    def subscribe(self, listener: Callable[[], object], *topics: Topic) -> None:
        for topic in topics:
            self._listeners[topic].append(listener)

    def announce(self, *topics: Topic) -> None:
        for listener in dict.fromkeys(each for topic in topics for each in self._listeners[topic]):
            listener()

    @property
    def scenario(self) -> Scenario:
        return self.state.scenario

    @property
    def satellite_id(self) -> str | None:
        """The satellite that a plan would move; None if nothing is chosen, or the events of several."""
        return satellite_of(self.scenario.conjunctions)

    @property
    def plans_in_catalogue(self) -> bool:
        """Whether a plan for the chosen events is made against the whole catalogue."""
        library = self.state.library
        return (
            self.heeds_catalogue and self.satellite_id in library.objects and has_other_objects(library, self.scenario)
        )

    def has_burns(self, satellite_id: str) -> bool:
        """Whether a satellite has burns on record, or planned ones that were due by the catalogue's date."""
        date = self.state.library.data_date(satellite_id)
        return may_have_burned(self._burns_of(satellite_id), plans_for(satellite_id, self.plans), date)

    @property
    def result(self) -> Result | None:
        """The latest plan for the chosen events, or for some of them, though an input may have changed since."""
        return next((each for each in reversed(self.plans) if covers(self.scenario, each.scenario)), None)

    @property
    def own_plan(self) -> Result | None:
        """The latest plan for just the chosen events, though an input may have changed since."""
        scenario = self.scenario
        own = (
            each for each in reversed(self.plans) if covers(scenario, each.scenario) and covers(each.scenario, scenario)
        )
        return next(own, None)

    @property
    def wider_plan(self) -> Result | None:
        """A plan that still holds for the chosen events, but was made for more of them, or for other messages."""
        scenario = self.scenario
        if not scenario.conjunctions or self.current_result:
            return None
        others = (each for each in reversed(self.plans) if each.scenario.conjunctions != scenario.conjunctions)
        wider = (each for each in others if covers(each.scenario, scenario) and not each.scenario.is_what_if)
        return next(filter(self.still_holds, wider), None)

    @property
    def current_options(self) -> tuple[Option, ...]:
        return self.options if self._options_for == self.scenario else ()

    @property
    def current_forecast(self) -> Forecast | None:
        return self.forecast[1] if self.forecast and self.forecast[0] == self.scenario else None

    @property
    def assessments(self) -> Sequence[Assessment]:
        """Of the table's rows, as far as they have been assessed."""
        return self.events.assessments

    def _rows_for(self, chosen: Sequence[Conjunction], found: Sequence[Conjunction]) -> Sequence[Conjunction]:
        """The rows of a table that may be of the same satellite as those chosen."""
        return self.events.involving(satellite_of(chosen) or "") if found is self.events.found else found

    @property
    def current_result(self) -> Result | None:
        """The plan that was made for just this scenario."""
        return next((each for each in reversed(self.plans) if each.scenario == self.scenario), None)

    def still_holds(self, result: Result) -> bool:
        """Whether a plan has today's settings and record of burns, and knew all that is now known of its satellite."""
        now, then = with_burns_of(self.scenario, self._burns_of(result.satellite.id)), result.scenario
        if result.satellite.id != self.satellite_id:
            now = for_satellite(now, result.satellite.id, self.profiles)
        rows = {"conjunctions": then.conjunctions, "others": then.others, "findings": then.findings}
        if now.but(**rows) != with_burns_of(then, then):
            return False
        if any(each.severity != "note" and each not in then.findings for each in now.findings):
            return False
        known, satellite_id = {each.identity for each in then.conjunctions + then.others}, result.satellite.id
        rows_now = self._rows_for(then.conjunctions, self.state.found)
        if not then.uncertainty.uses_table and result is not self.current_result:
            with_histories = self.state.library.with_histories
            if any(with_histories(each) is not each for each in then.conjunctions + then.others):
                return False
        unknown = [each for each in rows_now if each.involves(satellite_id) and each.identity not in known]
        if not unknown or result is self.current_result:
            return True
        # A fleet's screening lists a pass once for each of its members, and a plan knows only its own.
        own = Passes(each for each in then.conjunctions + then.others if each.is_searched)
        return all(each.is_searched and each.primary.id != satellite_id and each in own for each in unknown)

    @property
    def plans_to_carry_on(self) -> list[Result]:
        """The plans whose burns a replan asks about: the chosen events', and then the satellite's others."""
        return plans_for(self.satellite_id, self._in_saved_order())

    def _in_saved_order(self) -> tuple[Result, ...]:
        """A project's last plan is read as its latest, so an older one may stand there only while it is current."""
        current = self.current_result
        return (*(each for each in self.plans if each is not current), current) if current else self.plans

    def _burns_of(self, satellite_id: str | None) -> Scenario:
        """The scenario that has a satellite's record of burns, whether or not it is the chosen one."""
        if satellite_id == self.satellite_id:
            return self.scenario
        planned = (each.scenario for each in reversed(self.plans) if each.satellite.id == satellite_id)
        return next(iter(saved_for(satellite_id, self.state.left)), None) or next(planned, Scenario())

    @property
    def current_studies(self) -> tuple[Study, ...]:
        return self.project().current().studies if self.studies else ()

    @property
    def current_trade_space(self) -> TradeSpace | None:
        return self.project().current().trade_space if self.trade_space else None

    @property
    def replay(self) -> Replay | None:
        result = self.current_result
        return self.live or (result.replay if result else self.preview)

    @property
    def view(self) -> str:
        """The 3D view on show: the one that a watched run asks for, or else the user's."""
        return self.frame.view if self.frame and self.frame.view else self._view

    @property
    def rounds(self) -> tuple[SolverRound, ...]:
        """The solver's search for the run on show. It is kept for the latest plan alone, and is not saved."""
        if self.frame:
            return self.frame.rounds
        return self._search[1] if self._search and self._search[0] is self.replay else ()

    def round_at(self, time_s: float) -> SolverRound | None:
        """The solver's last round, if it ran in the control step of that time and the pass is still to come."""
        replay, rounds = self.replay, self.rounds
        if not (replay and rounds) or (time_s >= replay.steps[-1].time_s and not self.frame):
            return None
        number = replay.step_at(time_s)
        return next((each for each in reversed(rounds) if each.step == number), None)

    def growth_start_s(self, replay: Replay) -> float | None:
        """When the debris on show was last estimated, from a replay's epoch; None until its cloud is ready."""
        growth = self.growth
        return None if growth is None else float(growth.times_s[0]) + seconds_between(replay.epoch, growth.epoch)

    @property
    def shown_index(self) -> int:
        replay = self.replay
        return min(self.focus, len(replay.encounters) - 1) if replay else 0

    def contents(self) -> tuple[object, ...]:
        return self.state, self.plans, self.studies, self.trade_space

    @property
    def modified(self) -> bool:
        return any(now is not saved for now, saved in zip(self.contents(), self._saved, strict=True))

    def project(self) -> Project:
        """All that is saved."""
        state, plans = self.state, self._in_saved_order()
        project = Project.model_construct(
            scenario=state.scenario,
            conjunctions=state.found,
            element_sets=state.library.element_sets,
            ephemerides=state.library.ephemerides,
            result=plans[-1] if plans else None,
            plans=plans[:-1],
            studies=self.studies,
            trade_space=self.trade_space,
        )
        return project.with_burn_records(self._burns_of(satellite_of(each.conjunctions)) for each in state.left)

    def mark_saved(self, path: Path | None, contents: tuple[object, ...]) -> None:
        self.path, self._saved = path, contents
        self.announce("file")

    def load(self, state: State, project: Project | None = None, path: Path | None = None) -> None:
        """Start afresh, from new files or from a project with its results."""
        self.state = state
        self.plans = project.all_plans if project else self._with_unchecked_said(state.library.plans)
        self.events, self.options, self._options_for = EventIndex(), (), None
        self._replaced.clear()
        self.last_bound = None
        self.preview, self.live, self.frame, self.obstacle, self.focus = None, None, None, "", 0
        self.generation += 1
        self.studies, self.trade_space = (project.studies, project.trade_space) if project else ((), None)
        self.own_spacecraft = self.own_spacecraft if project is None else not project.scenario.name
        self._edits = EditHistory()
        self.path, self._saved = path, self.contents()
        self.announce("opened", "library", "found", "scenario", "assessments", "result", "replay", "view", "file")

    def edit(self, gesture: object = None, **changes: Any) -> None:
        """Change the state. Edits in a row with the same `gesture`, such as one drag, undo as one."""
        if all(
            getattr(self.state, name) is value or getattr(self.state, name) == value for name, value in changes.items()
        ):
            return
        self._edits.record(self.state, gesture)
        self._move_to(replace(self.state, **changes))

    def choose(
        self,
        chosen: Sequence[Conjunction],
        gesture: object = None,
        found: tuple[Conjunction, ...] | None = None,
        findings: tuple[Finding, ...] | None = None,
    ) -> None:
        """Plan for these rows from now on; `found` and `findings` replace the table and what its search said.

        A trial burn stays with its events, and flown burns with their satellite.
        """
        before, found = self.scenario, self.state.found if found is None else found
        satellite_id, earlier_id, left = satellite_of(chosen), satellite_of(before.conjunctions), self.state.left
        scenario = before.but(findings=before.findings if findings is None else findings)
        if satellite_id != earlier_id:
            scenario = for_satellite(scenario, satellite_id, self.profiles)
        scenario = choose(scenario, chosen, self._rows_for(chosen, found))
        if satellite_id != earlier_id:
            scenario = with_burns_of(scenario, self._burns_of(satellite_id) if satellite_id else Scenario())
            scenario = _with_typed_time(scenario, before)
            left = tuple(each for each in left if satellite_of(each.conjunctions) not in (satellite_id, earlier_id))
            left += (burn_record(before),) if earlier_id else ()
        if not (covers(scenario, before) and covers(before, scenario)):
            kept = (
                each.scenario
                for each in self.plans
                if covers(scenario, each.scenario) and covers(each.scenario, scenario)
            )
            own = next(kept, Scenario())
            # These say how the events came to be chosen, so they go and come back with them.
            codes: tuple[str, ...] = ("replanned_after_rescreening",)
            if findings is None:
                codes = SEARCH_CODES if has(own.findings, "week_asked") else (*codes, "week_asked")
            findings = (*without(scenario.findings, *codes), *(each for each in own.findings if each.code in codes))
            scenario = scenario.with_settings({"given": own.maneuver.given}).but(findings=findings)
        self.edit(gesture, found=found, scenario=scenario, left=left)

    def choose_pair(self, selected: Scenario) -> None:
        """Plan for a pair that was just searched. Its passes replace its rows; the satellite's other rows stay."""
        satellite_id, messages = satellite_of(selected.conjunctions), self.state.library.messages
        searched = {each.secondary.id for each in selected.conjunctions + selected.others if each.is_searched}
        screened = [each for each in self.state.found if each.is_searched]
        kept = [each for each in screened if each.primary.id != satellite_id or each.secondary.id not in searched]
        findings = without(self.scenario.findings, "week_asked")
        if not any(each.primary.id == satellite_id for each in kept):  # the table was of other satellites
            kept, findings = [], without(findings, *SEARCH_CODES)
        elif has(findings, "not_screened"):
            findings = without(findings, "not_screened")
        else:  # the catalogue was screened
            selected = selected.but(findings=without(selected.findings, "not_screened"))
        found = (*table_with(selected, messages), *kept)
        self.choose(selected.conjunctions, found=found, findings=tuple(dict.fromkeys(findings + selected.findings)))

    def change_settings(self, changes: Mapping[str, Any], gesture: object = None) -> None:
        """Raises `InputError`, and changes nothing, if a value is refused."""
        scenario, library, found = self.scenario.with_settings(changes), self.state.library, self.state.found
        if self.scenario.uncertainty.uses_table and not scenario.uncertainty.uses_table:
            # An older project's passes carry no history, since the table has no use for one.
            scenario, found = with_earlier_sets(scenario, library), tuple(map(library.with_histories, found))
        self.edit(gesture, scenario=scenario, found=found)

    @property
    def can_undo(self) -> bool:
        return bool(self._edits.earlier)

    @property
    def can_redo(self) -> bool:
        return bool(self._edits.later)

    def forget_edits(self) -> None:
        """After news that no undo may take away."""
        self._edits = EditHistory()
        self.announce("file")

    def undo(self) -> None:
        if self.can_undo:
            self._move_to(self._edits.back(self.state))
            self.bring_back_plan()

    def redo(self) -> None:
        if self.can_redo:
            self._move_to(self._edits.forward(self.state))
            self.bring_back_plan()

    def _move_to(self, state: State) -> None:
        before, self.state = self.state, state
        topics: list[Topic] = ["file"]
        if state.library is not before.library:
            topics.append("library")
            if (
                state.library.element_sets != before.library.element_sets
                or state.library.orbit_count != before.library.orbit_count
            ):
                self._note_new_sets()
                topics.append("result")
        self.own_spacecraft |= state.scenario.spacecraft != before.scenario.spacecraft
        if state.found is not before.found or state.unfinished != before.unfinished:
            topics.append("found")
        if before.scenario.risk_model.is_bound:
            self.last_bound = before.scenario.risk
        if state.scenario is not before.scenario:
            if state.scenario.conjunctions != before.scenario.conjunctions:
                self.preview, self.live, self.frame, self.obstacle, self.focus = None, None, None, "", 0
                topics.append("view")
            topics += ["scenario", "result", "replay"]
        self.announce(*topics)

    def _note_new_sets(self) -> None:
        self.plans = self._with_unchecked_said(each.with_catalogue_changed() for each in self.plans)
        replaced = self._with_unchecked_said(each.with_catalogue_changed() for each in self._replaced)
        self._replaced = deque(replaced, _MOST_REPLACED_PLANS)

    def _with_unchecked_said(self, plans: Iterable[Result]) -> tuple[Result, ...]:
        return tuple(with_unchecked_said(each, self.state.library) for each in plans)

    def set_result(self, result: Result, rounds: tuple[SolverRound, ...] = ()) -> None:
        """Keep a plan, in place of any that it covers."""
        result = with_unchecked_said(result, self.state.library)
        project = Project.model_construct(scenario=self.scenario, plans=self.plans).with_plan(result)
        self._replaced += [each for each in self.plans if all(each is not kept for kept in project.plans)]
        self.plans, self.live, self.frame = (*project.plans, result), None, None
        if rounds:
            self._search = result.replay, rounds
        is_among_options = any(each.result and each.result.replay is result.replay for each in self.options)
        if self._options_for == result.scenario and not is_among_options:
            self._options_for = None
        self.announce("view", "result", "replay", "file")

    def bring_back_plan(self) -> bool:
        """Restore a plan for just this scenario that another has replaced. Returns whether there is a current one."""
        replaced = next((each for each in reversed(self._replaced) if each.scenario == self.scenario), None)
        if replaced and not self.current_result:
            self.set_result(replaced)
        return self.current_result is not None

    def set_plans(self, plans: tuple[Result, ...]) -> None:
        self.plans = self._with_unchecked_said(plans)
        self.announce("result", "replay", "file")

    def set_live(self, replay: Replay | None) -> None:
        if replay is not self.live or self.frame:
            self.live, self.frame = replay, None
            self.announce("view", "replay")

    def set_frame(self, frame: Frame) -> None:
        topics: list[Topic] = ["frame"]
        if frame.replay is not self.live:
            topics.append("replay")
        view_before, self.live, self.frame = self.view, frame.replay, frame
        if self.view != view_before:
            topics.insert(0, "view")
        self.announce(*topics)

    def set_view(self, view: str) -> None:
        self._view, self.frame = view, self.frame and self.frame._replace(view="")
        self.announce("view")

    def set_paced(self, is_paced: bool) -> None:
        self.is_paced = is_paced
        self.announce("pace")

    def set_growth(self, growth: Growth | None, obstacle: str = "") -> None:
        if (growth, obstacle) != (self.growth, self.growth_obstacle):
            self.growth, self.growth_obstacle = growth, obstacle
            self.announce("growth")

    def set_options(self, result: Result, options: tuple[Option, ...]) -> None:
        self.options, self._options_for = options, result.scenario
        self.announce("options")

    def set_forecast(self, result: Result, forecast: Forecast | None) -> None:
        self.forecast = result.scenario, forecast
        self.announce("options")

    def set_preview(self, replay: Replay | None, obstacle: str = "") -> None:
        self.preview, self.obstacle = replay, obstacle
        self.announce("result", "replay")

    def set_events(self, events: EventIndex) -> None:
        self.events = events
        self.announce("assessments")

    def set_study(self, study: Study) -> None:
        self.studies = (*(each for each in self.studies if each.kind != study.kind), study)
        self.announce("extras", "file")

    def set_trade_space(self, space: TradeSpace) -> None:
        self.trade_space = space
        self.announce("extras", "file")

    def set_sky(self, sky: Sky | None) -> None:
        self.sky = sky
        self.announce("sky")

    def set_focus(self, index: int) -> None:
        self.focus = index
        self.announce("result", "replay", "assessments")

    def standing(self) -> list[Conjunction]:
        """The chosen conjunctions, less any superseded message, in time order."""
        replaced = superseded(self.scenario.conjunctions)
        latest = (each for index, each in enumerate(self.scenario.conjunctions) if index not in replaced)
        return sorted(latest, key=lambda each: each.tca)

    def chosen_assessments(self) -> list[Assessment]:
        """The table's rows for the chosen conjunctions that stand."""
        rows = (self.events.row_of.get(each.identity) for each in self.standing())
        return [self.assessments[row] for row in rows if row is not None]

    def focused_and_first(self) -> tuple[Conjunction, Conjunction] | None:
        """The conjunction of the encounter on show, and that of the run's first, with the satellite as primary."""
        result, focused = self.current_result, self.focused_assessment()
        if result and not self.live:
            return result.outcomes[self.shown_index].before.conjunction, result.outcomes[0].before.conjunction
        if focused is None or (satellite_id := self.satellite_id) is None:
            return None
        return focused.conjunction.seen_from(satellite_id), self.standing()[0].seen_from(satellite_id)

    def focused_assessment(self) -> Assessment | None:
        """The table's row for the encounter that is on show."""
        rows, replay = self.chosen_assessments(), self.replay
        if not (replay and rows):
            return next(iter(rows), None)
        shown = replay.encounters[self.shown_index]

        def mismatch(row: Assessment) -> tuple[bool, bool, float]:
            apart_s = abs(seconds_between(replay.epoch, row.conjunction.tca) - shown.tca_s)
            return row.conjunction.hypothetical, row.superseded_by is not None and apart_s > 1e-3, apart_s

        return min(rows, key=mismatch)

    def set_detailed(self, plain: Assessment, detailed: Assessment) -> None:
        self._detailed = plain, detailed
        self.announce("result")

    def detailed_assessment(self) -> Assessment | None:
        """The focused assessment, with its nonlinear Pc once that is known."""
        plain = self.focused_assessment()
        return self._detailed[1] if self._detailed and self._detailed[0] is plain else plain
