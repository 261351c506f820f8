"""Start and stop the avoidance run."""

from debrisgui.analysis.inputs.history import with_unconfirmed
from debrisgui.analysis.inputs.settings import Burn
from debrisgui.analysis.plan.planner import plan
from debrisgui.analysis.result import Replay, Result
from debrisgui.gui.app_context import AppContext
from debrisgui.gui.worker import Worker
from debrisgui.report import summary

_PACING_S = 2.0  # beyond this, a run skips frames rather than keep the user waiting


class Planner:
    """Runs `plan` on the document's scenario, and keeps the result."""

    def __init__(self, context: AppContext) -> None:
        self._context = context
        self._following = Worker(context)
        self._following.failed.connect(context.report)
        context.worker.busy_changed.connect(lambda busy: None if busy else context.document.set_live(None))

    def plan(self, *given: Burn) -> None:
        """Plan, or fly the burns that are given."""
        context = self._context
        if not context.commit_typing() or context.worker.busy:
            return
        context.document.choose(context.document.scenario.conjunctions)  # an older project may lack its other rows
        context.document.change_settings({"given": given})
        scenario = with_unconfirmed(context.document.scenario, context.document.plans)
        context.document.edit(scenario=scenario)

        def show(replay: Replay) -> None:
            if context.document.scenario.conjunctions == scenario.conjunctions:
                context.document.set_live(replay)

        context.worker.start(plan(scenario, live=True), self._finished, show, pacing_s=_PACING_S)
        context.document.set_live(context.document.preview)

    def follow(self) -> None:
        """Plan again as the ε slider moves, if ε is all that has changed since a quick plan."""
        document, result = self._context.document, self._context.document.result
        scenario = document.scenario
        quick = scenario.controller.solver == "convex" and not scenario.maneuver.given and not self._context.worker.busy
        if result and quick and result.scenario.with_settings({"epsilon": scenario.risk.epsilon}) == scenario:
            document.set_live(document.live or result.replay)
            self._following.start(plan(scenario, advise=False), self._followed, interrupt=False)

    def _followed(self, result: Result) -> None:
        document = self._context.document
        if self._following.busy and document.live:
            document.set_live(result.replay)
        elif result.scenario == document.scenario:
            self._finished(result)
            if result.status == "infeasible":
                self.plan()  # again, to say what to change
        else:
            document.set_live(None)

    def _finished(self, result: Result) -> None:
        document = self._context.document
        if document.result is None or document.result.scenario.conjunctions != result.scenario.conjunctions:
            risks = [each.before.risk(result.scenario.risk.model) or 0.0 for each in result.outcomes]
            document.focus = risks.index(max(risks))
        document.set_result(result)
        verdict = summary.verdict(result)
        self._context.say(f"{verdict.headline}. {verdict.sentence}", result.advice + result.cautions + result.warnings)

    def stop(self) -> None:
        if self._context.worker.busy:
            self._context.worker.stop()
            self._context.say("Stopped.")
