"""The paper's experiments, on any scenario: many seeded runs with each propagator."""

from collections.abc import Sequence
from concurrent.futures import Executor
from itertools import product
from typing import Literal, get_args

from debrisgui.avoidance.planner import bare_plan
from debrisgui.avoidance.resolve import resolve
from debrisgui.avoidance.setup import SolverOverrides, prepare
from debrisgui.common.errors import InputError
from debrisgui.common.executors import as_finished
from debrisgui.common.progress import Progress, Work, finish
from debrisgui.common.record import Record
from debrisgui.domain.case import Case
from debrisgui.domain.replay import EncounterSnapshot
from debrisgui.domain.scenario import Scenario, case_of
from debrisgui.uncertainty import PAPER_PROPAGATORS

Kind = Literal["epsilon", "noise", "propagators"]
KINDS: tuple[Kind, ...] = get_args(Kind)
DENSITY_PER_Q = 1e4  # the paper's Q, in km²/s² and km²/s⁴, held over steps of 0.01 s
_MOST_RUNS = 100_000


class StudyRun(Record):
    """One run of a study. The `propagators` study keeps `first_sightings`, the encounters at the first step."""

    value: float
    propagator: str
    seed: int
    status: str
    min_distance_m: float
    delta_v_m_s: float
    first_sightings: tuple[EncounterSnapshot, ...] = ()


class Study(Record):
    """Seeded runs of one scenario, for each value and each of the paper's propagators."""

    kind: Kind
    scenario: Scenario
    values: tuple[float, ...]
    seeds: int
    runs: tuple[StudyRun, ...] = ()

    def cases(self) -> list[tuple[int, float, str]]:
        """List each run's (seed, value, propagator), seed by seed so that the plots take shape early."""
        first = self.scenario.controller.seed
        return list(product(range(first, first + self.seeds), self.values, PAPER_PROPAGATORS))

    @property
    def complete(self) -> bool:
        """Whether every run has finished."""
        return len(self.runs) == len(self.cases())


def default_values(scenario: Scenario, kind: Kind) -> tuple[float, ...]:
    """Return the values that a study sweeps when the user names none."""
    if kind == "epsilon":
        return scenario.risk_model.epsilons.study
    if kind == "propagators":
        return (scenario.risk.limit,)
    # With no noise of its own, a scenario gets one that spreads the other object by a kilometre or so in hours.
    q = scenario.uncertainty.noise_velocity_m2_s3 / DENSITY_PER_Q or 5e-12
    return tuple(float(f"{q * share:.6g}") for share in (0.1, 0.2, 1.0))


def _case_for(study: Study, seed: int, value: float, propagator: str) -> Case:
    changes: dict[str, object] = {"seed": seed, "propagator": propagator}
    if study.kind == "noise":
        changes["noise_velocity_m2_s3"] = value * DENSITY_PER_Q
        changes["noise_position_m2_s"] = value * DENSITY_PER_Q * bool(study.scenario.uncertainty.noise_position_m2_s)
    else:
        changes["epsilon"] = value
    return case_of(study.scenario.with_settings(changes))


def _run(task: tuple[Study, int, float, str]) -> StudyRun:
    study, seed, value, propagator = task
    result = finish(bare_plan(_case_for(*task), SolverOverrides(keep_propagator=True)))
    return StudyRun(
        value=value,
        propagator=propagator,
        seed=seed,
        status=result.evaluation.status,
        min_distance_m=result.min_distance_m,
        delta_v_m_s=result.delta_v_m_s,
        first_sightings=result.replay.steps[0].sightings if study.kind == "propagators" else (),
    )


def study(
    scenario: Scenario,
    kind: Kind,
    values: Sequence[float] = (),
    seeds: int = 10,
    executor: Executor | None = None,
    earlier: Study | None = None,
) -> Work[Study]:
    """Sweep ε or Q. `Progress.partial` is the study so far; pass one as `earlier` to resume from it."""
    scenario = scenario.with_settings({"given": ()})
    values = tuple(dict.fromkeys(values if values and kind != "propagators" else default_values(scenario, kind)))
    if not 1 <= seeds <= _MOST_RUNS / (len(values) * len(PAPER_PROPAGATORS)):
        raise InputError(f"A study needs at least 1 seed and at most {_MOST_RUNS:,} runs, not {seeds} seeds.")
    blank = Study(kind=kind, scenario=scenario, values=(), seeds=1 if kind == "propagators" else seeds).but(
        values=values
    )
    cases = blank.cases()
    for value in values:
        prepare(resolve(_case_for(blank, cases[-1][0], value, cases[0][2])))  # a bad value should fail before any run
    kept = earlier.runs if earlier and (earlier.kind, earlier.scenario) == (kind, scenario) else ()
    done = {(run.seed, run.value, run.propagator): run for run in kept}

    def so_far() -> Study:
        return blank.but(runs=tuple(done[case] for case in cases if case in done))

    missing = [case for case in cases if case not in done]
    left = len(missing)
    yield Progress(1 - left / len(cases), "Starting the study", so_far())
    for answer in as_finished(_run, [(blank, *case) for case in missing], executor):
        if answer:
            done[missing[answer[0]]], left = answer[1], left - 1
        yield Progress(1 - left / len(cases), f"Run {len(cases) - left} of {len(cases)}", so_far() if answer else None)
    return so_far()
