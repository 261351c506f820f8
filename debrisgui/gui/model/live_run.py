"""A plan as the window shows it being made. The pace is set here, so it never touches a script."""

import time
from collections.abc import Callable
from typing import NamedTuple

from debrisgui.app.studies import preview
from debrisgui.common.progress import Progress, Work, expand
from debrisgui.common.right_of_way import rest
from debrisgui.domain.case import Case
from debrisgui.domain.maneuvers import burn_arrays
from debrisgui.domain.replay import Replay
from debrisgui.domain.result import Result
from debrisgui.domain.solver_rounds import SolverRound

_FRAME_S = 0.01
_SWEEP_S = 3.0
_MOST_WAIT_S = 3.0  # for the cloud, which another worker makes
_FIRST_SIDES_S, _FIRST_ROUNDS_S, _LATER_ROUND_S, _STEP_S = 3.5, 0.5, 0.08, 0.3
_MOST_SOLVING_S = 10.0  # of pauses; after that the search runs at its own speed
_INTO_STEP_S = 1e-3


class Frame(NamedTuple):
    """A moment of a live run, in the 3D `view` that shows it best; if none is named, the user's view stays."""

    replay: Replay
    time_s: float
    caption: str
    view: str = ""
    rounds: tuple[SolverRound, ...] = ()


class LiveRun:
    """Plans a scenario. While `is_watched()`, it pauses to show the uncertainty grow, the search, and the drift.

    `planning` makes the plan for `case`. `growth_start_s` gives the time of the other object's last estimate, once
    its cloud is ready to draw.
    """

    def __init__(
        self,
        case: Case,
        planning: Work[Result],
        is_watched: Callable[[], bool],
        growth_start_s: Callable[[Replay], float | None],
    ) -> None:
        self._case, self._planning, self._is_watched, self._growth_start_s = case, planning, is_watched, growth_start_s
        self.rounds: tuple[SolverRound, ...] = ()
        self._pauses_left_s = _MOST_SOLVING_S

    def _pause(self, seconds: float, event: Progress) -> Work[None]:
        until_s = time.monotonic() + seconds
        while self._is_watched() and time.monotonic() < until_s:
            rest(_FRAME_S)
            yield Progress(event.fraction, event.message)

    def _sweep(self, frame: Frame, until_s: float, event: Progress) -> Work[None]:
        """From the frame's time to another, and a short rest there."""
        begun_s, share = time.monotonic(), 0.0
        while self._is_watched() and share < 1:
            rest(_FRAME_S)
            share = min((time.monotonic() - begun_s) / _SWEEP_S, 1.0)
            time_s = frame.time_s + share * (until_s - frame.time_s)
            yield Progress(event.fraction, event.message, frame._replace(time_s=time_s))
        yield from self._pause(2 * _STEP_S, event)

    def _show_growth(self) -> Work[None]:
        event, replay = Progress(0.0, "Propagating the uncertainty to TCA"), preview(self._case)
        for _ in range(round(_MOST_WAIT_S / _STEP_S)):
            if (start_s := self._growth_start_s(replay)) is not None:
                caption = "1. The other object's state and covariance are propagated to TCA."
                tca_s = max(encounter.tca_s for encounter in replay.encounters)
                yield from self._sweep(Frame(replay, start_s, caption, "uncertainty"), tca_s, event)
                return
            yield from self._pause(_STEP_S, event)

    def _frame_of(self, event: Progress) -> tuple[Frame | None, float]:
        """What an event of the plan has to show, and for how long."""
        view = "encounter" if self._is_watched() else ""
        if isinstance(search := event.detail, SolverRound):
            is_new_attempt = bool(self.rounds) and search.step < self.rounds[-1].step
            self.rounds = (search,) if is_new_attempt else (*self.rounds, search)
            caption = (
                "2. The solver seeks the cheapest way out of the pink keep-out zone (the safe set). Outside it the "
                f"collision probability is within ε, for {self._case.risk_model.holds_for}."
            )
            frame = Frame(search.replay, search.replay.steps[-1].time_s + _INTO_STEP_S, caption, view, self.rounds)
            if search.kind == "sides" and len(self.rounds) == 1:
                return frame, _FIRST_SIDES_S
            return frame, _LATER_ROUND_S if search.step else _FIRST_ROUNDS_S
        if isinstance(replay := event.partial, Replay):
            step, caption = replay.steps[-1], "2. The controller executes one step, then plans again."
            has_news = len(replay.steps) > 1 and step.sightings != replay.steps[-2].sightings
            frame = Frame(replay, min(step.until_s, replay.encounters[-1].tca_s), caption, view, self.rounds)
            return frame, _STEP_S * has_news
        return None, 0.0

    def _show_event(self, event: Progress) -> Work[None]:
        frame, pause_s = self._frame_of(event)
        yield Progress(event.fraction, event.message, frame)
        yield from self._pause(min(pause_s, self._pauses_left_s), event)
        self._pauses_left_s -= pause_s

    def work(self) -> Work[Result]:
        if self._is_watched():
            yield from self._show_growth()
        result = yield from expand(self._planning, self._show_event)
        if result.burns:
            replay, caption = result.replay, "3. A small burn, made early, grows into a wide miss."
            frame = Frame(replay, burn_arrays(replay.burns, replay.epoch).start_s[0], caption, "drift", self.rounds)
            yield from self._sweep(frame, replay.encounters[-1].tca_s, Progress(1.0, "Simulating the plan"))
        return result
