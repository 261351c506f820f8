"""Start the avoidance run, and follow it."""

from collections.abc import Sequence
from functools import partial

from debrisgui.app.studies import Option, Selection, evaluate_without_targets, variants_of
from debrisgui.common.errors import InputError
from debrisgui.common.progress import Stopwatch
from debrisgui.domain.burn import Burn
from debrisgui.domain.findings import ranked
from debrisgui.domain.plan import CatalogueCheck
from debrisgui.domain.result import Result
from debrisgui.domain.runs import Run
from debrisgui.domain.scenario import Scenario
from debrisgui.domain.search import Search
from debrisgui.gui.app_context import AppContext
from debrisgui.gui.model.live_run import Frame, LiveRun
from debrisgui.gui.panels.setup.objects_panel import ObjectsPanel
from debrisgui.gui.worker import Worker
from debrisgui.report import catalogue_summary, summary

_TITLE = "Planning"


class Planner:
    """Runs `plan` on the document's scenario, and keeps the result."""

    def __init__(self, context: AppContext, objects: ObjectsPanel) -> None:
        self._context, self._document, self._objects = context, context.document, objects
        self._following = Worker(context)
        self._following.failed.connect(self._lost_track)
        self._is_watched = False  # read by the run's thread
        self._planned: Scenario | None = None
        self._dragged: Run | None = None  # the run of the ε slider, which its next one replaces
        context.jobs.changed.connect(self._check_run)
        context.document.subscribe(self._check_run, "scenario")
        context.document.subscribe(self._follow_pace, "pace")

    def plan(self, *given: Burn, watched: bool | None = None) -> None:
        """Plan, or evaluate the burns that are given.

        Unless `watched` says, a plan goes at the pace that the user chose.
        """
        context, document = self._context, self._document
        if not self._may_start():
            return
        try:
            search = self._objects.search.value()
            if document.must_screen(search, given, document.assessments):
                self._find_targets(self._objects.satellite_id(), search)
            else:
                self._start(given, search, watched)
        except InputError as error:
            context.report(error)

    def _may_start(self) -> bool:
        context = self._context
        if not context.commit_typing():
            return False
        if context.jobs.busy:
            context.say(f"{context.jobs.titles[0]} is still under way. Try again when it has finished, or press Stop.")
        return not context.jobs.busy

    def compare(self, key: str, values: Sequence[str]) -> None:
        """Plan once for each value of a setting, or for each of its choices, and keep each plan as a ticked run."""
        context, document = self._context, self._document
        if not self._may_start():
            return
        try:
            variants, search = variants_of(document.case, key, values), self._objects.search.value()
        except InputError as error:
            context.report(error)
            return
        self._following.stop()
        document.set_live(None)
        document.begin_plan(search if document.plans_in_catalogue else None)
        context.tab_wanted.emit("Runs")
        work = document.comparing(variants)
        context.jobs.add("Comparing", lambda: work, document.add_comparison, document.add_comparison)

    def _start(self, given: tuple[Burn, ...], search: Search, watched: bool | None) -> None:
        context, document = self._context, self._document
        self._following.stop()
        document.begin_plan(search if document.plans_in_catalogue else None, given)
        self._is_watched = document.is_paced and not given if watched is None else watched
        self._planned = scenario = document.scenario
        stopwatch = Stopwatch()
        run = LiveRun(stopwatch.timing(document.planning(live=True)), lambda: self._is_watched)

        def show(frame: Frame) -> None:
            if document.scenario == scenario:
                document.set_frame(frame)

        context.page_wanted.emit("Encounter")
        context.jobs.add(_TITLE, run.work, lambda result: self._finished(result, stopwatch, run), show)
        document.set_live(document.preview)

    def _find_targets(self, satellite_id: str, search: Search) -> None:
        """Screen the satellite, and plan for whatever is at `act`."""
        context, document = self._context, self._document

        def done(outcome: tuple[Selection, CatalogueCheck]) -> None:
            document.take_targets(outcome)
            if document.case.targets:
                self._start((), search, None)
                return
            rows = outcome[1].conjunctions
            evaluation = evaluate_without_targets(document.case, rows)
            verdict = catalogue_summary.no_target_verdict(document.case, rows, evaluation)
            context.say(
                f"{verdict.headline}. {verdict.sentence}", [found.text for found in ranked(evaluation.findings)], True
            )

        context.jobs.add("Screening", lambda: document.find_targets(satellite_id, search), done)

    def adopt(self, option: Option) -> None:
        """Make an option the plan."""
        if not self._context.jobs.busy and self._context.commit_typing():
            self._document.change_settings(option.settings)
            if not self._document.bring_back_plan():  # which keeps its verification and its re-screening
                self.plan(*option.settings["given"], watched=False)

    def _follow_pace(self) -> None:
        self._is_watched &= self._document.is_paced

    def _check_run(self) -> None:
        """A run is no longer worth watching once other work waits for it, or its scenario has been left."""
        titles = self._context.jobs.titles
        if self._planned is not None and (_TITLE not in titles[:2] or self._document.scenario != self._planned):
            self._planned, self._is_watched = None, False
            self._document.set_live(None)
        self._is_watched &= titles[-1:] == [_TITLE]

    def follow(self) -> None:
        """Plan again as the ε slider moves, if ε is all that has changed since a quick plan."""
        document, result = self._document, self._document.result
        scenario = document.scenario
        quick = scenario.controller.solver == "convex" and not scenario.maneuver.given and not self._context.jobs.busy
        if result and quick and result.scenario.with_settings({"epsilon": scenario.risk.epsilon}) == scenario:
            document.set_live(document.live or result.replay)
            stopwatch = Stopwatch()
            work = stopwatch.timing(document.planning(is_quick=True))
            self._following.start(work, partial(self._followed, stopwatch), interrupt=False)

    def _lost_track(self, error: Exception) -> None:
        self._document.set_live(None)
        self._context.report(error)

    def _followed(self, stopwatch: Stopwatch, result: Result) -> None:
        document = self._document
        if self._following.busy and document.live:
            document.set_live(result.replay)
        elif result.scenario == document.scenario:
            self._finished(result, stopwatch)
            can_both_move = result.evaluation.check("coordination").findings
            if result.status == "infeasible" or document.plans_in_catalogue or can_both_move:
                self.plan(watched=False)  # again, to say what to change, screen the catalogue or price the other side
        else:
            document.set_live(None)

    def _finished(self, result: Result, stopwatch: Stopwatch, run: LiveRun | None = None) -> None:
        document = self._document
        document.turn_to_mover(result)
        is_chosen = document.scenario.conjunctions == result.scenario.conjunctions
        if is_chosen and document.plan_for(document.case.targets) is None:
            document.focus = summary.riskiest_encounter(result)
        last = document.runs[-1] if document.runs else None
        if last and last is self._dragged and (run is None or last.result.scenario == result.scenario):
            document.remove_runs([last.number])
        added = document.add_run(result, stopwatch.seconds)
        self._dragged = None if run else added
        document.set_result(result, run.rounds if run else ())
        verdict, about = summary.verdict(result), result.outcomes[0].before.conjunction.label
        words = f"{verdict.headline}. {verdict.sentence}"
        if document.current_result is not result:  # the status bar must not seem to speak of what is on show
            words = f"The plan for {about} is made, but the scenario has changed since."
        self._context.say(words, result.advice + result.cautions + result.warnings, is_verdict=True)
