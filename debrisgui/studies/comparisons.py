"""Plan one scenario in several ways, and say how two plans' inputs differ."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from debrisgui.avoidance.optimize import Options
from debrisgui.avoidance.planner import check_plannable, optimize
from debrisgui.common.errors import InputError
from debrisgui.common.progress import Progress, Stopwatch, Work, as_part
from debrisgui.domain import units
from debrisgui.domain.case import Case
from debrisgui.domain.design import OtherObject, Satellite
from debrisgui.domain.events import covers
from debrisgui.domain.result import Result, result_of
from debrisgui.domain.runs import MOST_RUNS, Run, differing_keys, is_same_plan, within_limit
from debrisgui.domain.scenario import Scenario, case_of
from debrisgui.domain.setting_words import in_words, title_of
from debrisgui.domain.settings import NOISE_KEYS, Settings, choices_of, full_key
from debrisgui.risk import RISK_MODELS
from debrisgui.studies.invention.conjunctions import design_of
from debrisgui.uncertainty import CHECKING_PROPAGATOR, PAPER_PROPAGATORS

Variant = dict[str, Any]
"""Changes to the settings, as `Settings.with_settings` takes them."""
PROPAGATOR, MODEL, SOLVER = "uncertainty.propagator", "risk.model", "controller.solver"
_KEEP = "uncertainty.keep_propagator"
_MOST_NAMED = 3


class Timed(NamedTuple):
    """A plan, and how long it took to make."""

    result: Result
    seconds: float


def _variant(settings: Settings, key: str, value: Any) -> Variant:
    """A propagator keeps its own plan, to be seen failing. A bound's ε would not suit a Pc, nor the reverse."""
    if key == PROPAGATOR:
        return {key: value, _KEEP: value != CHECKING_PROPAGATOR.name or settings.uncertainty.keep_propagator}
    if key == MODEL and RISK_MODELS[value].epsilons != settings.risk_model.epsilons:
        return {key: value, "risk.epsilon": None}
    if key == "risk.epsilon" and value == settings.risk.limit:
        return {key: settings.risk.epsilon}  # the model's usual ε may be in force without being set
    return {key: value}


def variants_of(settings: Settings, key: str, values: Sequence[Any] = ()) -> list[Variant]:
    """Return a variant for each value of a setting or of `Q`. With no values, a choice gets each of its own."""
    if key.lower() != "q":
        key = full_key(key)
        usual = list(dict.fromkeys([*PAPER_PROPAGATORS * (key == PROPAGATOR), *choices_of(key)]))
        values = [settings.with_settings({key: value}).setting(key) for value in values] or usual
    if not 0 < len(values) <= MOST_RUNS // 2:
        raise InputError(f"A sweep takes from 1 to {MOST_RUNS // 2} values, separated by commas.")
    variants = [_variant(settings, key, value) for value in dict.fromkeys(values)]
    for variant in variants:
        settings.with_settings(variant)  # a bad value must fail before any run
    return variants


def plan_each(cases: Sequence[Case], options: Options, earlier: Sequence[Result] = ()) -> Work[tuple[Timed, ...]]:
    """Plan each case with every check. `Progress.partial` holds the plans so far.

    A plan that repeats an `earlier` one keeps what Verify or a re-screening found of it.
    """
    checked = [result for result in reversed(earlier) if result.verification or result.rescreening]
    made: list[Timed] = []
    for case in cases:  # a bad value should fail before any run
        check_plannable(case)
    for number, case in enumerate(cases):
        stopwatch, words = Stopwatch(), f"Run {number + 1} of {len(cases)}"
        plan = yield from as_part(stopwatch.timing(optimize(case, options, advise=False)), number, len(cases), words)
        result = result_of(plan)
        result = next((known.but() for known in checked if is_same_plan(known, result)), result)
        made.append(Timed(result, stopwatch.seconds))
        yield Progress((number + 1) / len(cases), words, tuple(made))
    return tuple(made)


def setting_values(every: Sequence[Settings]) -> Mapping[str, list[str]]:
    """Return, by its title, each setting that differs among some settings, with its value in each."""
    keys, values = differing_keys(every), dict[str, list[str]]()
    if PROPAGATOR in keys and _KEEP in keys:
        keys.remove(_KEEP)
    if "risk.epsilon" in keys and len({settings.risk.limit for settings in every}) == 1:
        keys.remove("risk.epsilon")
    if {*NOISE_KEYS} <= {*keys} and all(settings.paper_q is not None for settings in every):
        keys, values = [key for key in keys if key not in NOISE_KEYS], {"Q": [f"{own.paper_q:g}" for own in every]}
    return {title_of(key): [in_words(settings, key) for settings in every] for key in keys} | values


def _field_changes(old: Satellite | OtherObject, new: Satellite | OtherObject) -> Iterator[str]:
    for name, field in type(new).model_fields.items():
        if field.title and name != "name" and (before := old.in_words(name)) != (now := new.in_words(name)):
            yield f"{new.label}: {field.title} {before} → {now}"


def _data_changes(old: Scenario, new: Scenario) -> Iterator[str]:
    if old.conjunctions and old.conjunctions != new.conjunctions and new.is_invented:
        before, now = design_of(old.conjunctions, old), design_of(new.conjunctions, new)
        earlier = {(other.id, place): other for place, other in enumerate(before.others)}
        if len(before.others) != len(now.others):
            yield units.count(len(now.others), "other object")
        yield from _field_changes(before.satellite, now.satellite)
        for place, other in enumerate(now.others):
            yield from _field_changes(earlier.get((other.id, place), other), other)
    elif not (covers(old.conjunctions, new.conjunctions) and covers(new.conjunctions, old.conjunctions)):
        yield f"For {units.names(list(dict.fromkeys(row.secondary.label for row in new.conjunctions)), 2)}"
    elif (old.conjunctions, old.others, old.catalogue) != (new.conjunctions, new.others, new.catalogue):
        yield "The data"
    if old.maneuver.flown != new.maneuver.flown:
        yield f"After {units.count(len(new.maneuver.flown), 'known burn')}"
    if case_of(old).other_maneuvers != case_of(new).other_maneuvers:
        yield "The other object's burns"


def change_between(old: Scenario | None, new: Scenario, compared: Mapping[str, str]) -> str:
    """Say what changed from one run's scenario to the next, after the values that a comparison gives it, by title."""
    changes = [f"{title}: {value}" for title, value in compared.items()]
    if old is None:
        return "; ".join(changes) or "First run"
    changes += _data_changes(old, new)
    values = setting_values([old, new]).items()
    changes += [f"{title} {before} → {now}" for title, (before, now) in values if title not in compared]
    more = [f"{len(changes) - _MOST_NAMED} more"] * (len(changes) > _MOST_NAMED)
    return "; ".join(changes[:_MOST_NAMED] + more) or "Nothing"


def with_run(
    runs: Sequence[Run], result: Result, seconds: float | None, compared: Mapping[str, str] | None = None
) -> tuple[Run, ...]:
    """Return some runs with one more. One that is `compared` with others is ticked."""
    change = change_between(runs[-1].result.scenario if runs else None, result.scenario, compared or {})
    number = runs[-1].number + 1 if runs else 1
    run = Run.model_construct(
        number=number, result=result, change=change, seconds=seconds, is_ticked=compared is not None
    )
    return within_limit([*runs, run])


def with_comparison(runs: Sequence[Run], made: Sequence[Timed]) -> tuple[Run, ...]:
    """Return some runs, unticked, and then the plans of a comparison so far, ticked."""
    values, own = setting_values([timed.result.scenario for timed in made]), {id(timed.result) for timed in made}
    runs = [run.but(is_ticked=False) for run in runs if id(run.result) not in own]
    for place, (result, seconds) in enumerate(made):
        runs = with_run(runs, result, seconds, {title: words[place] for title, words in values.items()})
    return tuple(runs)
