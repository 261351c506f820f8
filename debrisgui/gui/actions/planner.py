"""Start the avoidance run, and follow it."""

from collections.abc import Callable

from debrisgui.assessment.selection import is_outdated
from debrisgui.avoidance.catalogue.asked import week_asked
from debrisgui.avoidance.catalogue.targets import Outlook, outlook, with_kept_targets
from debrisgui.avoidance.catalogue.unchecked import with_unchecked_said
from debrisgui.avoidance.planner import plan
from debrisgui.common.errors import InputError
from debrisgui.common.progress import Work
from debrisgui.conjunction.model import Conjunction
from debrisgui.domain.events import Passes
from debrisgui.domain.history import with_unconfirmed
from debrisgui.domain.profile import for_satellite
from debrisgui.domain.result import Result
from debrisgui.domain.scenario import Scenario
from debrisgui.domain.search import Search
from debrisgui.domain.settings import Burn
from debrisgui.gui.app_context import AppContext
from debrisgui.gui.model.live_run import Frame, LiveRun
from debrisgui.gui.panels.setup.objects_panel import ObjectsPanel
from debrisgui.gui.worker import Worker
from debrisgui.report import summary, week
from debrisgui.studies.options import Option

_TITLE = "Planning"


class Planner:
    """Runs `plan` on the document's scenario, and keeps the result."""

    def __init__(self, context: AppContext, objects: ObjectsPanel) -> None:
        self._context, self._document, self._objects = context, context.document, objects
        self._following = Worker(context)
        self._following.failed.connect(self._lost_track)
        self._is_watched = False  # read by the run's thread
        self._planned: Scenario | None = None
        self.before_plan: Callable[[], None] = lambda: None
        context.jobs.changed.connect(self._check_run)
        context.document.subscribe(self._check_run, "scenario")
        context.document.subscribe(self._follow_pace, "pace")

    def plan(self, *given: Burn, watched: bool | None = None) -> None:
        """Plan, or fly the burns that are given. Unless `watched` says, a plan goes at the pace that the user chose."""
        context, document = self._context, self._document
        if not context.commit_typing():
            return
        if context.jobs.busy:
            context.say(f"{context.jobs.titles[0]} is still under way. Try again when it has finished, or press Stop.")
            return
        self.before_plan()
        try:
            search = self._objects.search.value()
            if document.scenario.conjunctions and (given or not self._has_stale_targets(search)):
                self._start(given, search, watched)
            else:
                self._find_targets(self._objects.satellite_id(), search)
        except InputError as error:
            context.report(error)

    def _has_stale_targets(self, search: Search) -> bool:
        """Whether Plan itself chose these events, and may now choose others."""
        document, asked = self._document, week_asked(self._document.scenario)
        if asked is None or asked.satellite_id != document.satellite_id:
            return False
        if asked.is_outdated(document.state.library, search):
            return True
        chosen = Passes(document.scenario.conjunctions)
        at_act = (each.conjunction for each in document.assessments if each.level == "act")
        ahead = (each for each in at_act if not document.scenario.has_passed(each))
        return any(each.involves(asked.satellite_id) and each not in chosen for each in ahead)

    def _start(self, given: tuple[Burn, ...], search: Search, watched: bool | None) -> None:
        context, document = self._context, self._document
        self._following.stop()
        document.choose(document.scenario.conjunctions)  # an older project may lack its other rows
        document.change_settings({"given": given})
        document.edit(scenario=with_unconfirmed(document.scenario, document.plans))
        self._is_watched = document.is_paced and not given if watched is None else watched
        self._planned = scenario = document.scenario
        catalogue = (document.state.library, search) if document.plans_in_catalogue else None
        run = LiveRun(scenario, lambda: self._is_watched, document.growth_start_s, catalogue)

        def show(frame: Frame) -> None:
            if document.scenario == scenario:
                document.set_frame(frame)

        context.page_wanted.emit("Encounter")
        context.jobs.add(_TITLE, run.work, lambda result: self._finished(result, run), show)
        document.set_live(document.preview)

    def _find_targets(self, satellite_id: str, search: Search) -> None:
        """Screen the satellite, and plan for whatever is at `act`. Targets that it may have burned for stay."""
        context, document = self._context, self._document
        library, scenario = document.state.library, document.scenario
        if satellite_id != document.satellite_id:  # its own levels say what is at act
            scenario = for_satellite(scenario, satellite_id, document.profiles)
            document.edit(scenario=scenario)
        has_burns = document.has_burns(satellite_id)
        # Its messages are better data than its element sets, and are planned for as they would be alone.
        messages = library.messages_of(satellite_id)
        kept = scenario.conjunctions if has_burns and document.satellite_id == satellite_id else messages

        def work() -> Work[Outlook]:
            found = yield from outlook(scenario, library, satellite_id, search)
            return (yield from with_kept_targets(found, kept, scenario, has_burns))

        def is_newest(row: Conjunction) -> bool:
            bodies = row.primary, row.secondary
            if not (row.is_searched and all(each.id in library.objects for each in bodies)):
                return False
            sets = filter(None, (each.flown_set for each in bodies))
            return all(each.epoch == library.newest_epoch(each.id) for each in sets) and not is_outdated(row, library)

        def done(found: Outlook) -> None:
            # A fleet's other rows stay, unless newer element sets have put them out of date.
            fleet = [each for each in document.state.found if not each.involves(satellite_id) and is_newest(each)]
            document.choose(found.targets, None, (*library.messages, *fleet, *found.table), found.findings)
            if found.targets:
                self._start((), search, None)
                return
            verdict = week.no_target_verdict(found.label, found.ahead, found.verdict_findings)
            context.say(f"{verdict.headline}. {verdict.sentence}", [each.text for each in found.verdict_findings], True)

        context.jobs.add("Screening", work, done)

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
            self._following.start(plan(scenario, advise=False), self._followed, interrupt=False)

    def _lost_track(self, error: Exception) -> None:
        self._document.set_live(None)
        self._context.report(error)

    def _followed(self, result: Result) -> None:
        document = self._document
        if self._following.busy and document.live:
            document.set_live(result.replay)
        elif result.scenario == document.scenario:
            self._finished(result)
            if result.status == "infeasible" or document.plans_in_catalogue:
                self.plan(watched=False)  # again, to say what to change or to heed the catalogue
        else:
            document.set_live(None)

    def _finished(self, result: Result, run: LiveRun | None = None) -> None:
        document = self._document
        result = with_unchecked_said(result, document.state.library)
        is_chosen = document.scenario.conjunctions == result.scenario.conjunctions
        if is_chosen and document.own_plan is None:
            risks = [each.before.risk(result.scenario.risk.model) or 0.0 for each in result.outcomes]
            document.focus = risks.index(max(risks))
        document.set_result(result, run.rounds if run else ())
        verdict, about = summary.verdict(result), result.outcomes[0].before.conjunction.label
        words = f"{verdict.headline}. {verdict.sentence}"
        if document.current_result is not result:  # the status bar must not seem to speak of what is on show
            words = f"The plan for {about} is made, but the scenario has changed since."
        self._context.say(words, result.advice + result.cautions + result.warnings, is_verdict=True)
