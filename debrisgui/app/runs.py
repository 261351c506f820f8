"""The open project's runs: keep, tick, remove and go back to them."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from typing import Any

from debrisgui.app.state import OpenState
from debrisgui.assessment.selection import Selection, with_news
from debrisgui.avoidance.optimize import Options
from debrisgui.common.errors import InputError
from debrisgui.common.progress import Work
from debrisgui.domain.case_building import build_case
from debrisgui.domain.events import Passes
from debrisgui.domain.profile import PROFILE_KEYS, profile_settings
from debrisgui.domain.result import Result
from debrisgui.domain.runs import Run, differing_keys, ticked, with_revised
from debrisgui.domain.workspace import Workspace
from debrisgui.studies.comparisons import Timed, Variant, plan_each, with_comparison, with_run


class WithRuns(OpenState):
    """An open state that also remembers each plan as a run. No edit and no undo changes the runs."""

    def __init__(self, clock: Callable[[], datetime]) -> None:
        super().__init__(clock)
        self.runs: tuple[Run, ...] = ()
        self._profile_of_run: dict[int, Mapping[str, Any] | None] = {}  # by number, for runs made since opening

    def _profile_for(self, run: Run) -> Mapping[str, Any] | None:
        profile = self.profiles.get(run.result.satellite.id)
        return profile_settings(profile.as_settings) if profile else None

    def _open_runs(self, runs: Sequence[Run], plans: Sequence[Result]) -> None:
        self.runs, self._profile_of_run = _with_plans(runs, plans), {}

    def _set_runs(self, runs: Iterable[Run]) -> None:
        known, self.runs = {run.number for run in self.runs}, tuple(runs)
        self._profile_of_run |= {run.number: self._profile_for(run) for run in self.runs if run.number not in known}
        self.changed(["runs", "file"])

    @property
    def ticked_runs(self) -> list[Run]:
        """The runs that are drawn."""
        return ticked(self.runs)

    def add_run(self, result: Result, seconds: float | None) -> Run:
        """Keep a new plan as a run."""
        self._set_runs(with_run(self.runs, result, seconds))
        return self.runs[-1]

    def tick_runs(self, numbers: Collection[int]) -> None:
        """Tick just these runs."""
        self._set_runs(run.but(is_ticked=run.number in numbers) for run in self.runs)

    def remove_runs(self, numbers: Collection[int]) -> None:
        """Forget some runs. A plan that is one of them stays the plan."""
        self._set_runs(run for run in self.runs if run.number not in numbers)

    def revise(self, earlier: Result, later: Result) -> None:
        """Replace a plan with its verified or re-screened form, in its runs too, so that none keeps an old verdict."""
        self.runs = with_revised(self.runs, earlier, later)
        self.keep(later)
        self.changed(["runs"])

    def comparing(self, variants: Sequence[Variant]) -> Work[tuple[Timed, ...]]:
        """Plan the case as `begin_plan` left it with each of some changes to its settings, for `add_comparison`."""
        requests = (self.request.with_settings(variant, self.profiles) for variant in variants)
        cases = [build_case(self.workspace, request, self.case.now) for request in requests]
        return plan_each(cases, Options(), [run.result for run in self.runs])

    def add_comparison(self, made: Sequence[Timed]) -> None:
        """Keep a comparison's plans as the only ticked runs. If there is no plan, the one for this case becomes it."""
        self._set_runs(with_comparison(self.runs, made))
        if not self.current_result and (plan := next(filter(self._is_current, (timed.result for timed in made)), None)):
            self.keep(plan)

    def go_back_to(self, run: Run) -> bool:
        """Take a run's settings and targets, as one edit. Return whether its plan still holds, and so is the plan."""
        scenario, selection = run.result.scenario, self.selection
        if scenario.is_invented and self.workspace.is_invented:
            if scenario.conjunctions != self.case.targets:
                self._set_plans_aside()
                selection = Selection(Workspace().with_table(scenario.conjunctions), self.request)
        elif not all(map({*self.table, *(row.swapped() for row in self.table)}.__contains__, scenario.conjunctions)):
            raise InputError(f"Run {run.number} was made from data that is no longer open, so it can only be compared.")
        # Updates of its events that came later are chosen too, so that no superseded CDM's figures are shown.
        own, satellite_id = Passes(scenario.conjunctions), run.result.satellite.id
        later = (row.seen_from(satellite_id) for row in selection.workspace.table if row.involves(satellite_id))
        known = {*scenario.conjunctions, *scenario.others}
        updates = [row for row in later if row not in known and not row.is_searched and row in own]
        workspace, request = with_news(selection.choosing(scenario.conjunctions), updates)
        keys = differing_keys([request.settings_in_force(self.profiles), scenario])
        if self._profile_of_run.get(run.number, profile := self._profile_for(run)) != profile:
            keys = [key for key in keys if key not in PROFILE_KEYS]  # a profile that was corrected since stays in force
        changes = {key: scenario.setting(key) for key in keys}
        request = request.with_settings(changes, self.profiles).but(screened=scenario.screened)
        self.edit(Selection(workspace, request))
        if holds := self._is_current(run.result):
            self.keep(run.result)
        return holds

    def _set_plans_aside(self) -> None:
        """Drop the plans of an invented encounter that is about to change. An undo can still bring them back."""
        self._replaced += self.plans
        self.selection = self.selection._replace(workspace=replace(self.workspace, plans=()))


def _with_plans(runs: Sequence[Run], plans: Sequence[Result]) -> tuple[Run, ...]:
    """Return a saved project's runs, with each of its plans as one. A plan may have had more checks than its run."""
    for plan in plans:
        runs = with_revised(runs, plan, plan)
        if all(run.result is not plan for run in runs):
            runs = with_run(runs, plan, None)
    return tuple(runs)
