"""Runs: every plan that was made in a project, kept so that plans can be compared and gone back to."""

from collections.abc import Sequence

from pydantic import Field

from debrisgui.common.record import Record
from debrisgui.domain.result import Result
from debrisgui.domain.scenario import RECORD_KEYS, Scenario
from debrisgui.domain.settings import SETTINGS, Settings

MOST_RUNS = 100


class Run(Record):
    """One plan, as it was made. Its verdict holds only for its own settings and data. Its burns are not scheduled.

    Attributes:
        number: Its place among the project's runs, from 1.
        result: The plan.
        change: How its inputs differ from those of the run before it, in words.
        seconds: How long it took to make, if that is known.
        is_ticked: Whether it is drawn in the plots and the 3D view.
    """

    number: int = Field(ge=1)
    result: Result
    change: str = ""
    seconds: float | None = None
    is_ticked: bool = False

    def is_on_data_of(self, now: Scenario) -> bool:
        """Whether it was made for just the conjunctions, burns and orbits that a scenario has."""
        then = self.result.scenario
        pairs = (then.conjunctions, now.conjunctions), (then.others, now.others)
        rows = all(old == new or {*old} == {*new} for old, new in pairs)  # hashing thousands of rows is slow
        orbits = (then.catalogue and then.catalogue.digest) == (now.catalogue and now.catalogue.digest)
        return (
            rows
            and orbits
            and then.maneuver.flown == now.maneuver.flown
            and then.maneuver.changes == now.maneuver.changes
        )


def ticked(runs: Sequence[Run]) -> list[Run]:
    """Return the runs that are drawn."""
    return [run for run in runs if run.is_ticked]


def is_same_plan(first: Result, second: Result) -> bool:
    """Whether two results are of the same burns for the same scenario, whatever checks each has had."""
    return first is second or (first.burns == second.burns and first.scenario == second.scenario)


def with_revised(runs: Sequence[Run], earlier: Result, later: Result) -> tuple[Run, ...]:
    """Return some runs, with a plan that has had more checks in place of each copy of an earlier one."""
    return tuple(run.but(result=later) if is_same_plan(run.result, earlier) else run for run in runs)


def differing_keys(every: Sequence[Settings]) -> list[str]:
    """Return the keys of the settings that are not the same in all. The record of executed burns is no setting."""
    keys = (key for key in SETTINGS if key.partition(".")[2] not in RECORD_KEYS)
    return [key for key in keys if any(other.setting(key) != every[0].setting(key) for other in every[1:])]


def within_limit(runs: Sequence[Run]) -> tuple[Run, ...]:
    """Return at most `MOST_RUNS` runs. The oldest go first, but a ticked one only after all the others."""
    spare = sorted(runs[:-1], key=lambda run: run.is_ticked)[: max(len(runs) - MOST_RUNS, 0)]
    dropped = {run.number for run in spare}
    return tuple(run for run in runs if run.number not in dropped)
