"""The alternatives to a plan: no burn, the usual Gaussian Pc rule, or a bound for any distribution."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from debrisgui.avoidance.own_burns import no_burn
from debrisgui.avoidance.planner import bare_plan
from debrisgui.avoidance.setup import SolverOverrides
from debrisgui.common.errors import InputError
from debrisgui.common.progress import Work, as_part
from debrisgui.domain.result import Result, plan_of_result, result_of
from debrisgui.domain.scenario import case_of
from debrisgui.domain.setting_groups import RiskSettings
from debrisgui.uncertainty import CHECKING_PROPAGATOR

NO_BURN, GAUSSIAN_PC, ROBUST, OWN_BURN = "No burn", "Gaussian Pc", "Robust", "Your burn"


class Option(NamedTuple):
    """One option: the settings that select it, and its checked result or else the `obstacle` to one."""

    title: str
    settings: dict[str, Any]
    result: Result | None = None
    obstacle: str = ""


def _choices(result: Result, robust: RiskSettings) -> Iterator[Option]:
    scenario = result.scenario
    own = {"model": scenario.risk.model, "epsilon": scenario.risk.epsilon, "given": ()}
    yield Option(NO_BURN, {"given": (no_burn(plan_of_result(result).case),)})
    if scenario.risk_model.is_bound:
        yield Option(GAUSSIAN_PC, {"model": "gaussian", "epsilon": scenario.levels.act_pc, "given": ()})
        yield Option(ROBUST, own)
    else:
        yield Option(GAUSSIAN_PC, own)
        yield Option(ROBUST, {"model": robust.model, "epsilon": robust.epsilon, "given": ()})
    if any(burn.size_m_s for burn in scenario.maneuver.given):
        yield Option(OWN_BURN, {"given": scenario.maneuver.given})


def _overrides(option: Option, result: Result) -> SolverOverrides:
    """Evaluate no burn with the propagator that made the plan, so that its figure is the verdict's own."""
    was_remade = result.propagator_used == CHECKING_PROPAGATOR.name != result.scenario.uncertainty.propagator
    return SolverOverrides(by_checking_propagator=was_remade and option.title == NO_BURN)


def weigh_options(
    result: Result, robust: RiskSettings | None = None, known: Iterable[Result] = ()
) -> Work[tuple[Option, ...]]:
    """Plan each option and put it through every check. One of them is `result` itself.

    `robust` is the bound to set beside a Gaussian plan. A result in `known` is not made again. The options are not
    screened against a catalogue, and say so.
    """
    choices, made, options = list(_choices(result, robust or RiskSettings())), [result, *known], []
    for number, option in enumerate(choices):
        scenario = result.scenario.with_settings(option.settings)
        own = next((other for other in made if other.scenario == scenario), None)
        try:
            if own is None:
                work = bare_plan(case_of(scenario, result.made_at), _overrides(option, result))
                own = result_of((yield from as_part(work, number, len(choices), "Weighing the options")), scenario)
            options.append(option._replace(result=own))
        except InputError as error:
            options.append(option._replace(obstacle=str(error)))
    return tuple(options)
