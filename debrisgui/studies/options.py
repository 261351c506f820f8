"""The alternatives to a plan: no burn, a plan in each of the three main risk models, and changes to routine burns."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from debrisgui.avoidance.own_burns import no_burn
from debrisgui.avoidance.planner import bare_plan
from debrisgui.avoidance.routine_changes import ChangePlan, RoutineChanges, own_changes
from debrisgui.avoidance.setup import SolverOverrides
from debrisgui.common.errors import InputError
from debrisgui.common.progress import Work, as_part, stage
from debrisgui.domain.burn import BurnChange, ChangeKind
from debrisgui.domain.library import Library
from debrisgui.domain.recommendation import option_title
from debrisgui.domain.result import Result, plan_of_result, result_of
from debrisgui.domain.scenario import case_of
from debrisgui.domain.setting_groups import RiskSettings
from debrisgui.uncertainty import CHECKING_PROPAGATOR

NO_BURN, OWN_BURN = "No burn", "Your burn"
GAUSSIAN_PC, HEAVY_TAILS, ANY_DISTRIBUTION = map(option_title, ("gaussian", "elliptical", "moment"))
CHANGE_TITLES: dict[ChangeKind, str] = {
    "move": "Move a burn",
    "resize": "Resize a burn",
    "skip": "Skip a burn",
    "pause": "Pause the arc",
}


class Option(NamedTuple):
    """One option: the settings that select it, and its checked result or else the `obstacle` to one.

    An option that changes a routine burn has that `change`.
    """

    title: str
    settings: dict[str, Any]
    result: Result | None = None
    obstacle: str = ""
    change: BurnChange | None = None


def _choices(result: Result, earlier: Iterable[RiskSettings]) -> Iterator[Option]:
    scenario = result.scenario
    usual = RiskSettings(model="gaussian", epsilon=scenario.levels.gaussian_aim), RiskSettings(model="elliptical")
    risks = {option_title(risk.model): risk for risk in (*usual, RiskSettings())}
    # The Gaussian option follows its own setting. A bound keeps the ε that the user last gave it.
    risks |= {title: risk for risk in earlier if (title := option_title(risk.model)) in risks.keys() - {GAUSSIAN_PC}}
    risks[option_title(scenario.risk.model)] = scenario.risk
    case = plan_of_result(result).case
    routine = {"changes": case.maneuvers.without_changes(own).changes} if (own := own_changes(case)) else {}
    yield Option(NO_BURN, {"given": (no_burn(case),)} | routine)
    for title, risk in risks.items():
        yield Option(title, {"model": risk.model, "epsilon": risk.epsilon, "given": ()} | routine)
    if any(burn.size_m_s for burn in scenario.maneuver.given):
        yield Option(OWN_BURN, {"given": scenario.maneuver.given})


def _overrides(option: Option, result: Result) -> SolverOverrides:
    """Evaluate no burn with the propagator that made the plan, so that its figure is the verdict's own."""
    was_remade = result.propagator_used == CHECKING_PROPAGATOR.name != result.scenario.uncertainty.propagator
    return SolverOverrides(by_checking_propagator=was_remade and option.title == NO_BURN)


def _option_of(result: Result, found: ChangePlan) -> Option:
    change, plan = found
    settings = {"changes": plan.case.maneuvers.changes, "given": ()}
    changed = result_of(plan, result.scenario.with_settings(settings))
    return Option(CHANGE_TITLES[change.kind], settings, changed, change=change)


def _change_option(result: Result, changes: RoutineChanges, kind: ChangeKind) -> Work[Option]:
    try:
        return _option_of(result, (yield from changes.safe_change(kind)))
    except InputError as error:
        return Option(CHANGE_TITLES[kind], {}, obstacle=str(error))


def change_option(result: Result, kind: ChangeKind, orbits: Library | None = None) -> Work[Option]:
    """Find the mildest safe change of one kind that can take a plan's place. Raise `InputError` if there is none."""
    changes = RoutineChanges(case_of(result.scenario, result.made_at, orbits))
    return _option_of(result, (yield from changes.safe_change(kind)))


def _change_options(result: Result, orbits: Library | None, is_needed: bool) -> Work[list[Option]]:
    """Weigh each kind of change, if any action `is_needed`. A change that is adopted stands for its kind."""
    case = case_of(result.scenario, result.made_at, orbits)
    settings = {"changes": case.maneuvers.changes, "given": case.maneuver.given}
    options = {own.kind: Option(CHANGE_TITLES[own.kind], settings, result, change=own) for own in own_changes(case)}
    if is_needed:
        changes = RoutineChanges(case)
        for kind in (kind for kind in changes.kinds if kind not in options):
            options[kind] = yield from _change_option(result, changes, kind)
    return [options[kind] for kind in CHANGE_TITLES if kind in options]


def weigh_options(
    result: Result, orbits: Library | None = None, earlier: Iterable[RiskSettings] = (), known: Iterable[Result] = ()
) -> Work[tuple[Option, ...]]:
    """Plan each option and put it through every check that the plan went through. One of them is `result` itself.

    Args:
        result: The plan.
        orbits: The catalogue that it was screened against, if it was.
        earlier: The risk models and limits that the user has tried, oldest first.
        known: Results that need not be made again.
    """
    choices, made, options = list(_choices(result, earlier)), [result, *known], []
    for number, option in enumerate(choices):
        scenario = result.scenario.with_settings(option.settings)
        own = next((other for other in made if other.scenario == scenario), None)
        try:
            if own is None:
                case = case_of(scenario, result.made_at, orbits)
                work = bare_plan(case, _overrides(option, result), is_screened=True)
                own = result_of((yield from as_part(work, number, len(choices), "Weighing the options")), scenario)
            options.append(option._replace(result=own))
        except InputError as error:
            options.append(option._replace(obstacle=str(error)))
    is_needed = bool(options[0].result and options[0].result.status == "infeasible")
    return *options, *(yield from stage(_change_options(result, orbits, is_needed), 1.0, 1.0, "Weighing the options"))
