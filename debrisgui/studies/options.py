"""The alternatives to a plan: no burn, and a plan in each of the three main risk models."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from debrisgui.avoidance.own_burns import no_burn
from debrisgui.avoidance.planner import bare_plan
from debrisgui.avoidance.setup import SolverOverrides
from debrisgui.common.errors import InputError
from debrisgui.common.progress import Work, as_part
from debrisgui.domain.library import Library
from debrisgui.domain.recommendation import option_title
from debrisgui.domain.result import Result, plan_of_result, result_of
from debrisgui.domain.scenario import case_of
from debrisgui.domain.setting_groups import RiskSettings
from debrisgui.uncertainty import CHECKING_PROPAGATOR

NO_BURN, OWN_BURN = "No burn", "Your burn"
GAUSSIAN_PC, HEAVY_TAILS, ANY_DISTRIBUTION = map(option_title, ("gaussian", "elliptical", "moment"))


class Option(NamedTuple):
    """One option: the settings that select it, and its checked result or else the `obstacle` to one."""

    title: str
    settings: dict[str, Any]
    result: Result | None = None
    obstacle: str = ""


def _choices(result: Result, earlier: Iterable[RiskSettings]) -> Iterator[Option]:
    scenario = result.scenario
    usual = RiskSettings(model="gaussian", epsilon=scenario.levels.gaussian_aim), RiskSettings(model="elliptical")
    risks = {option_title(risk.model): risk for risk in (*usual, RiskSettings())}
    # The Gaussian option follows its own setting. A bound keeps the ε that the user last gave it.
    risks |= {title: risk for risk in earlier if (title := option_title(risk.model)) in risks.keys() - {GAUSSIAN_PC}}
    risks[option_title(scenario.risk.model)] = scenario.risk
    yield Option(NO_BURN, {"given": (no_burn(plan_of_result(result).case),)})
    for title, risk in risks.items():
        yield Option(title, {"model": risk.model, "epsilon": risk.epsilon, "given": ()})
    if any(burn.size_m_s for burn in scenario.maneuver.given):
        yield Option(OWN_BURN, {"given": scenario.maneuver.given})


def _overrides(option: Option, result: Result) -> SolverOverrides:
    """Evaluate no burn with the propagator that made the plan, so that its figure is the verdict's own."""
    was_remade = result.propagator_used == CHECKING_PROPAGATOR.name != result.scenario.uncertainty.propagator
    return SolverOverrides(by_checking_propagator=was_remade and option.title == NO_BURN)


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
    return tuple(options)
