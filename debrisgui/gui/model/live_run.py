"""A plan as the window shows it being made. The pace is set here, so it never touches a script."""

import time
from collections.abc import Callable
from typing import NamedTuple

from debrisgui.common.progress import Progress, Work, expand
from debrisgui.common.right_of_way import rest
from debrisgui.domain.replay import Replay
from debrisgui.domain.result import Result
from debrisgui.domain.solver_rounds import SolverRound

_FRAME_S = 0.01
_RUN_S = 6.0  # for the control steps from the start to the last TCA
_FIRST_SIDES_S, _LATER_SIDES_S, _FIRST_ROUNDS_S, _LATER_ROUND_S = 2.0, 0.7, 0.4, 0.06
_MOST_PAUSES_S = 16.0  # after that the run goes at its own speed
_INTO_STEP_S = 1e-3


class Frame(NamedTuple):
    """A moment of a live run, and whether the run is being slowed down to be watched."""

    replay: Replay
    time_s: float
    caption: str
    is_watched: bool
    rounds: tuple[SolverRound, ...] = ()


class LiveRun:
    """Follows `planning`. While `is_watched()`, it pauses at each search, and plays each control step."""

    def __init__(self, planning: Work[Result], is_watched: Callable[[], bool]) -> None:
        self._planning, self._is_watched = planning, is_watched
        self.rounds: tuple[SolverRound, ...] = ()
        self._pauses_left_s = _MOST_PAUSES_S

    def _play(
        self, event: Progress, replay: Replay, caption: str, span_s: tuple[float, float], seconds: float
    ) -> Work[None]:
        """Go from one time of the run to another, in some seconds if the run is watched."""
        seconds, begun_s, share = min(seconds, self._pauses_left_s), time.monotonic(), 0.0
        self._pauses_left_s -= seconds
        while share < 1:
            if is_slow := self._is_watched() and seconds > 0:
                rest(_FRAME_S)
            share = min((time.monotonic() - begun_s) / seconds, 1.0) if is_slow else 1.0
            time_s = span_s[0] + share * (span_s[1] - span_s[0])
            yield Progress(
                event.fraction, event.message, Frame(replay, time_s, caption, self._is_watched(), self.rounds)
            )

    def _show_event(self, event: Progress) -> Work[None]:
        if isinstance(search := event.detail, SolverRound):
            is_new_attempt = bool(self.rounds) and search.step < self.rounds[-1].step
            self.rounds = (search,) if is_new_attempt else (*self.rounds, search)
            caption = "The MPC seeks the cheapest way out of the pink keep-out zone."
            if search.kind == "sides":
                seconds = _FIRST_SIDES_S if len(self.rounds) == 1 else _LATER_SIDES_S
            else:
                seconds = _LATER_ROUND_S if search.step else _FIRST_ROUNDS_S
            time_s = search.replay.steps[-1].time_s + _INTO_STEP_S
            yield from self._play(event, search.replay, caption, (time_s, time_s), seconds)
        elif isinstance(replay := event.partial, Replay):
            step, last_s = replay.steps[-1], max(encounter.tca_s for encounter in replay.encounters)
            span_s = step.time_s + _INTO_STEP_S, min(step.until_s, last_s)
            seconds = _RUN_S * max(span_s[1] - span_s[0], 0.0) / max(last_s - replay.start_s, 1e-3)
            yield from self._play(
                event, replay, "The MPC executes one step of its plan, then looks again.", span_s, seconds
            )
        else:
            yield Progress(event.fraction, event.message)

    def work(self) -> Work[Result]:
        return expand(self._planning, self._show_event)
