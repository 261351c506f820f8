"""The choices beside a plan: not to burn, to meet the usual Pc rule alone, or to hold for any distribution."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from debrisgui.avoidance.catalogue.unchecked import with_unchecked_said
from debrisgui.avoidance.own_burns import no_burn
from debrisgui.avoidance.planner import bare_plan
from debrisgui.common.errors import InputError
from debrisgui.common.progress import Work, as_part
from debrisgui.domain.library import Library
from debrisgui.domain.result import Result
from debrisgui.domain.settings import RiskSettings

NO_BURN, PC_ALONE, ROBUST, OWN_BURN = "No burn", "Pc alone", "Robust", "Your burn"


class Option(NamedTuple):
    """The settings that make it the plan, and its own judged result; or else the `obstacle` to one."""

    title: str
    settings: dict[str, Any]
    result: Result | None = None
    obstacle: str = ""


def _choices(result: Result, robust: RiskSettings) -> Iterator[Option]:
    scenario = result.scenario
    own = {"model": scenario.risk.model, "epsilon": scenario.risk.epsilon, "given": ()}
    yield Option(NO_BURN, {"given": (no_burn(result),)})
    if scenario.risk_model.is_bound:
        yield Option(PC_ALONE, {"model": "gaussian", "epsilon": scenario.levels.act_pc, "given": ()})
        yield Option(ROBUST, own)
    else:
        yield Option(PC_ALONE, own)
        yield Option(ROBUST, {"model": robust.model, "epsilon": robust.epsilon, "given": ()})
    if any(burn.size_m_s for burn in scenario.maneuver.given):
        yield Option(OWN_BURN, {"given": scenario.maneuver.given})


def weigh_options(
    result: Result, robust: RiskSettings | None = None, known: Iterable[Result] = (), library: Library | None = None
) -> Work[tuple[Option, ...]]:
    """Each option, planned and put through every check. One of them is `result` itself.

    `robust` is the bound to set beside a Gaussian plan. A result in `known` is not made again. The options are not
    checked against a catalogue in `library`, and say so.
    """
    choices, made, options = list(_choices(result, robust or RiskSettings())), [result, *known], []
    for number, option in enumerate(choices):
        scenario = result.scenario.with_settings(option.settings)
        own = next((each for each in made if each.scenario == scenario), None)
        try:
            own = own or (yield from as_part(bare_plan(scenario), number, len(choices), "Weighing the options"))
            options.append(option._replace(result=with_unchecked_said(own, library) if library else own))
        except InputError as error:
            options.append(option._replace(obstacle=str(error)))
    return tuple(options)
