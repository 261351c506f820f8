"""Start and stop the avoidance run."""

from debrisgui.analysis.planning import plan
from debrisgui.analysis.result import Replay, Result
from debrisgui.gui.desk import Desk
from debrisgui.report import summary

_STEPS_SHOWN = 30  # a longer run skips frames rather than keep the user waiting


class Planner:
    def __init__(self, desk: Desk) -> None:
        self._desk = desk
        desk.worker.busy_changed.connect(lambda busy: None if busy else desk.document.set_live(None))

    def plan(self) -> None:
        desk = self._desk
        if not desk.commit_typing() or desk.worker.busy:
            return
        scenario = desk.document.scenario

        def show(replay: Replay) -> None:
            if desk.document.scenario.conjunctions == scenario.conjunctions:
                desk.document.set_live(replay)

        desk.worker.start(plan(scenario, live=True), self._finished, show, paced=_STEPS_SHOWN)
        desk.document.set_live(desk.document.preview)

    def _finished(self, result: Result) -> None:
        document = self._desk.document
        document.set_result(result.with_load_warnings(document.state.library.warnings))
        verdict = summary.verdict(result)
        self._desk.say(f"{verdict.headline}. {verdict.sentence}", result.advice + result.cautions + result.warnings)

    def stop(self) -> None:
        if self._desk.worker.busy:
            self._desk.worker.stop()
            self._desk.say("Stopped.")
