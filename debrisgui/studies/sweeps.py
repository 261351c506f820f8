"""The paper's experiments, on any scenario: many seeded runs with each propagator."""

from collections.abc import Sequence
from concurrent.futures import Executor
from contextlib import suppress
from itertools import product

from debrisgui.avoidance.planner import bare_plan, check_plannable
from debrisgui.common.errors import InputError
from debrisgui.common.executors import as_finished
from debrisgui.common.progress import Progress, Work, finish
from debrisgui.common.record import Record
from debrisgui.domain import typed
from debrisgui.domain.case import Case
from debrisgui.domain.replay import EncounterSnapshot
from debrisgui.domain.scenario import Scenario, case_of
from debrisgui.domain.setting_groups import DENSITY_PER_Q
from debrisgui.domain.settings import full_key, has_registered, hint, is_duration, is_numeric, registered
from debrisgui.orbits.kepler import period_s
from debrisgui.uncertainty import PAPER_PROPAGATORS

KINDS = ("epsilon", "noise", "propagators")
"""The paper's experiments. A study may also be of any numeric setting, and its kind is then that setting's key."""
_MOST_RUNS = 100_000


class StudyRun(Record):
    """One run of a study.

    Attributes:
        value: The swept value. A duration is in seconds.
        propagator: The propagator that made the plan, which is kept even if cubature fails it.
        seed: The seed.
        status: The plan's status.
        min_distance_m: The least distance to the other object.
        delta_v_m_s: The plan's Δv.
        first_sightings: In the `propagators` study, each encounter as the first control step saw it.
    """

    value: float
    propagator: str
    seed: int
    status: str
    min_distance_m: float
    delta_v_m_s: float
    first_sightings: tuple[EncounterSnapshot, ...] = ()


class Study(Record):
    """Seeded runs of one scenario, for each value and each propagator.

    Attributes:
        kind: `epsilon`, `noise` (the paper's Q), `propagators`, or the key of the setting that is swept.
        scenario: The scenario that each run changes.
        values: The swept values.
        seeds: How many runs there are for each value and propagator.
        runs: Those that have finished.
        propagators: The paper's three, and any that a script has registered.
    """

    kind: str
    scenario: Scenario
    values: tuple[float, ...]
    seeds: int
    runs: tuple[StudyRun, ...] = ()
    propagators: tuple[str, ...] = PAPER_PROPAGATORS

    def __repr__(self) -> str:
        return f"<Study of {self.kind}: {len(self.runs):,} of {len(self.cases()):,} runs done>"

    def cases(self) -> list[tuple[int, float, str]]:
        """List each run's (seed, value, propagator), seed by seed so that the plots take shape early."""
        first = self.scenario.controller.seed
        return list(product(range(first, first + self.seeds), self.values, self.propagators))

    @property
    def complete(self) -> bool:
        """Whether every run has finished."""
        return len(self.runs) == len(self.cases())


def kind_named(name: str) -> str:
    """Return the kind of study that a name means: one of `KINDS`, or a numeric setting's full key."""
    if (name := {"q": "noise", "risk.epsilon": "epsilon"}.get(name.lower(), name.lower())) in KINDS:
        return name
    with suppress(InputError):
        if is_numeric(key := full_key(name)) and key != "controller.seed":
            return key
    raise InputError(f"There is no study of {name!r}. Choose {', '.join(KINDS)}, or a numeric setting such as lead.")


def typed_values(scenario: Scenario, kind: str, text: str) -> list[float]:
    """Parse the values that a study is to sweep."""
    if kind in KINDS or not is_duration(kind):
        return typed.numbers(text, "" if kind in KINDS else hint(kind, "unit"))
    orbit_s = period_s(scenario.conjunctions[0].primary.state) if scenario.conjunctions else None
    return typed.items(text, lambda part: typed.duration_s(part, orbit_s))


def swept_values(scenario: Scenario, kind: str, value: object) -> list[float]:
    """Return a script's value as numbers. Text is read as it is typed."""
    if isinstance(value, str):
        return typed_values(scenario, kind, value)
    if not isinstance(value, int | float):
        raise InputError("each should be a number")
    return [float(value)]


def default_values(scenario: Scenario, kind: str) -> tuple[float, ...]:
    """Return the values that a study sweeps when the user names none."""
    if kind == "epsilon":
        return scenario.risk_model.epsilons.study
    if kind == "propagators":
        return (scenario.risk.limit,)
    if kind != "noise":
        raise InputError(f"A study of {kind} needs the values to sweep.")
    # With no noise of its own, a scenario gets one that spreads the other object by a kilometre or so in hours.
    q = scenario.uncertainty.noise_velocity_m2_s3 / DENSITY_PER_Q or 5e-12
    return tuple(float(f"{q * share:.6g}") for share in (0.1, 0.2, 1.0))


def _case_for(study: Study, seed: int, value: float, propagator: str) -> Case:
    changes: dict[str, object] = {"seed": seed, "propagator": propagator, "keep_propagator": True}
    if study.kind == "noise":
        changes["noise_velocity_m2_s3"] = value * DENSITY_PER_Q
        changes["noise_position_m2_s"] = value * DENSITY_PER_Q * bool(study.scenario.uncertainty.noise_position_m2_s)
    else:
        changes["epsilon" if study.kind in KINDS else study.kind] = value
    return case_of(study.scenario.with_settings(changes))


def _run(task: tuple[Study, int, float, str]) -> StudyRun:
    study, seed, value, propagator = task
    result = finish(bare_plan(_case_for(*task)))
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
    kind: str,
    values: Sequence[float] = (),
    seeds: int = 10,
    executor: Executor | None = None,
    earlier: Study | None = None,
) -> Work[Study]:
    """Sweep ε, Q or a setting. `Progress.partial` is the study so far; pass one as `earlier` to resume from it."""
    scenario = scenario.with_settings({"given": ()})
    values = tuple(dict.fromkeys(values if values and kind != "propagators" else default_values(scenario, kind)))
    propagators = (*PAPER_PROPAGATORS, *registered("uncertainty.propagator"))
    if not 1 <= seeds <= _MOST_RUNS / (len(values) * len(propagators)):
        raise InputError(f"A study needs at least 1 seed and at most {_MOST_RUNS:,} runs, not {seeds} seeds.")
    seeds = 1 if kind == "propagators" else seeds
    blank = Study.model_construct(kind=kind, scenario=scenario, values=values, seeds=seeds, propagators=propagators)
    for value in values:  # a bad value should fail before any run
        check_plannable(_case_for(blank, scenario.controller.seed + seeds - 1, value, propagators[0]))
    kept = earlier.runs if earlier and (earlier.kind, earlier.scenario) == (kind, scenario) else ()
    return _completed(blank, kept, None if has_registered() else executor)


def _completed(blank: Study, kept: Sequence[StudyRun], executor: Executor | None) -> Work[Study]:
    cases = blank.cases()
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
