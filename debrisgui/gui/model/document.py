"""The model behind the window. It knows nothing of Qt; views subscribe to its topics."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import Literal

from debrisgui.app.application import Application
from debrisgui.app.inbox import default_path
from debrisgui.app.state import Topic
from debrisgui.app.studies import Forecast, Growth, Option, Study, TradeSpace
from debrisgui.common.times import seconds_between
from debrisgui.domain.events import superseded
from debrisgui.domain.figures import Assessment
from debrisgui.domain.gaps import gaps_of_kind
from debrisgui.domain.recommendation import option_title
from debrisgui.domain.replay import Replay
from debrisgui.domain.result import Result
from debrisgui.domain.scenario import Scenario
from debrisgui.domain.setting_groups import RiskSettings
from debrisgui.domain.solver_rounds import SolverRound
from debrisgui.domain.types import Conjunction
from debrisgui.gui.model.event_index import EventIndex
from debrisgui.gui.model.live_run import Frame
from debrisgui.report.runs import DrawnRun, drawn_runs
from debrisgui.scene.views.catalogue_view import Catalogue

ViewTopic = (
    Topic | Literal["assessments", "result", "replay", "frame", "options", "growth", "view", "pace", "catalogue"]
)


class Document(Application):
    """The application, and what the window has on show of it."""

    starts_with_errors = True

    def __init__(self) -> None:
        super().__init__(default_path())
        self.events = EventIndex()
        self.preview: Replay | None = None
        self.obstacle = ""  # why the case cannot be propagated
        self.live: Replay | None = None
        self.frame: Frame | None = None  # of the run under way
        self.options: tuple[Option, ...] = ()
        self.tried_risks: dict[str, RiskSettings] = {}  # by option, the settings that the user last gave it
        self.growth: Growth | None = None
        self.growth_obstacle = ""
        self.is_paced = False  # whether a plan is slowed down to be watched
        self.screens_catalogue = True  # whether a plan is screened against a loaded catalogue
        self.forecast: tuple[Scenario, Forecast | None] | None = None  # of waiting, and the scenario that it is for
        self.generation = 0  # counts the projects that have been opened
        self.catalogue: Catalogue | None = None  # staged for drawing
        self.focus = 0  # the encounter on show
        self.view = ""  # the 3D view on show
        self._shown_targets: tuple[Conjunction, ...] = ()
        self._options_for: Scenario | None = None
        self._search: tuple[Replay, tuple[SolverRound, ...]] | None = None
        self._detailed: tuple[Assessment, Assessment] | None = None
        self._listeners: dict[ViewTopic, list[Callable[[], object]]] = defaultdict(list)

    def subscribe(self, listener: Callable[[], object], *topics: ViewTopic) -> None:
        for topic in topics:
            self._listeners[topic].append(listener)

    def announce(self, *topics: ViewTopic) -> None:
        for listener in dict.fromkeys(listener for topic in topics for listener in self._listeners[topic]):
            listener()

    def changed(self, topics: Sequence[Topic]) -> None:
        """Drop what was on show of the earlier state, and tell the views."""
        announced: list[ViewTopic] = [*topics]
        if "opened" in topics:
            self.generation += 1
            self.events, self.options, self._options_for, self.tried_risks = EventIndex(), (), None, {}
            announced.append("assessments")
        if "opened" in topics or self.case.targets != self._shown_targets:
            # An invented encounter that is being edited stays on show until its new preview is ready.
            is_edit = (
                self.case.is_invented and "opened" not in topics and len(self.case.targets) == len(self._shown_targets)
            )
            self.live, self.frame, self.obstacle = None, None, ""
            self.preview, self.focus = (self.preview, self.focus) if is_edit else (None, 0)
            self._shown_targets = self.case.targets
        self.tried_risks[option_title(self.case.risk.model)] = self.case.risk
        self.announce(*announced, *(("result", "replay") if {"scenario", "plans", "library"} & {*topics} else ()))

    @property
    def plans_in_catalogue(self) -> bool:
        """Whether a plan for the chosen events is screened against the whole catalogue."""
        return self.screens_catalogue and self.has_catalogue

    @property
    def is_screening_unfinished(self) -> bool:
        """Whether the table is from a screening that has not run to its end."""
        return bool(gaps_of_kind(self.workspace.gaps, "screening_stopped"))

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
    def runs_beside_plan(self) -> list[DrawnRun]:
        """The ticked runs to lay over the plots: all but the one on show, and none while a plan is being made."""
        return (
            []
            if self.live
            else [run for run in drawn_runs(self.ticked_runs, self.scenario) if run.result.replay is not self.replay]
        )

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
        return next((solver_round for solver_round in reversed(rounds) if solver_round.step == number), None)

    @property
    def shown_index(self) -> int:
        replay = self.replay
        return min(self.focus, len(replay.encounters) - 1) if replay else 0

    def set_result(self, result: Result, rounds: tuple[SolverRound, ...] = (), earlier: Result | None = None) -> None:
        """Keep a plan and show it, with the solver's search if that is given. It may revise an `earlier` one."""
        self.live, self.frame = None, None
        if rounds:
            self._search = result.replay, rounds
        is_among_options = any(option.result and option.result.replay is result.replay for option in self.options)
        if self._options_for == result.scenario and not is_among_options:
            self._options_for = None
        if earlier:
            self.revise(earlier, result)
        else:
            self.keep(result)

    def set_live(self, replay: Replay | None) -> None:
        if replay is not self.live or self.frame:
            self.live, self.frame = replay, None
            self.announce("replay")

    def set_frame(self, frame: Frame) -> None:
        is_new, self.live, self.frame = frame.replay is not self.live, frame.replay, frame
        self.announce(*(("frame", "replay") if is_new else ("frame",)))

    def set_view(self, view: str) -> None:
        if view != self.view:
            self.view = view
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

    def set_catalogue(self, catalogue: Catalogue | None) -> None:
        self.catalogue = catalogue
        self.announce("catalogue")

    def set_focus(self, index: int) -> None:
        self.focus = index
        self.announce("result", "replay", "assessments")

    def governing_cdms(self) -> list[Conjunction]:
        """The chosen conjunctions, less any superseded CDM, in time order."""
        replaced = superseded(self.scenario.conjunctions)
        latest = (conjunction for index, conjunction in enumerate(self.scenario.conjunctions) if index not in replaced)
        return sorted(latest, key=lambda conjunction: conjunction.tca)

    def chosen_assessments(self) -> list[Assessment]:
        """The table's rows for the chosen conjunctions that govern."""
        rows = (self.events.row_of.get(conjunction.identity) for conjunction in self.governing_cdms())
        return [self.assessments[row] for row in rows if row is not None]

    def focused_and_first(self) -> tuple[Conjunction, Conjunction] | None:
        """The conjunction of the encounter on show, and that of the run's first, with the satellite as primary."""
        result, focused = self.current_result, self.focused_assessment()
        if result and not self.live:
            return result.outcomes[self.shown_index].before.conjunction, result.outcomes[0].before.conjunction
        if focused is None or (satellite_id := self.satellite_id) is None:
            return None
        return focused.conjunction.seen_from(satellite_id), self.governing_cdms()[0].seen_from(satellite_id)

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
