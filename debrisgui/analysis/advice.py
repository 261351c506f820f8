"""When no plan is safe, find out which limit stands in the way."""

from collections.abc import Iterator
from typing import Any

from debrisgui.analysis import units
from debrisgui.analysis.progress import Progress, Work, relay
from debrisgui.analysis.result import Result
from debrisgui.analysis.run import make_solver, prepare
from debrisgui.analysis.scenario import Scenario
from debrisgui.errors import InputError
from debrisgui.orbits.burns import NO_BURNS


def _relaxations(scenario: Scenario) -> Iterator[list[tuple[str, dict[str, Any]]]]:
    """For each limit, the changes to try, mildest first."""
    lead_s = max(-prepare(scenario).world.earliest_burn_s(), 1.0)
    if scenario.maneuver.burn_at:
        yield [("Let the burn time be free (maneuver.burn_at)", {"burn_at": ()})]
        return
    leads_s = [float(f"{lead_s * times:.2g}") for times in (2, 5, 20, 200)]
    yield [(f"Start {units.span(each)} before TCA (maneuver.lead)", {"lead": f"{each}s"}) for each in leads_s]
    thrusts_n = [float(f"{max(scenario.spacecraft.thrust_n, 1e-3) * times:.2g}") for times in (2, 10, 100, 1e4)]
    yield [(f"Raise the thrust to {each:g} N (spacecraft.thrust_n)", {"thrust_n": each}) for each in thrusts_n]


def _safe_dv_m_s(scenario: Scenario) -> Work[float | None]:
    try:
        problem = prepare(scenario.with_settings({"period": None})).mission.open_loop()
        solving = make_solver(scenario).solve(problem, NO_BURNS)
        burns = yield from relay(solving, lambda _: Progress(0.97, "No safe plan: looking for the limit to relax"))
        return burns.total_m_s if problem.risk(burns) <= problem.limit else None
    except InputError:
        return None


def what_to_change(result: Result) -> Work[tuple[str, ...]]:
    """Each single change that was tried and gives a safe plan."""
    advice = []
    for trials in _relaxations(result.scenario):
        for words, changes in trials:
            dv_m_s = yield from _safe_dv_m_s(result.scenario.with_settings(changes))
            if dv_m_s is not None:
                advice.append(f"{words}: that gives a safe plan of about {units.speed(dv_m_s)}.")
                break
    if not advice:
        advice.append(
            "No single change that was tried suffices: start earlier with more thrust, or get better tracking."
        )
    if result.risk_after < 0.5:
        advice.append(f"Or accept the best risk reached, {units.probability(result.risk_after)} (risk.epsilon).")
    return tuple(advice)
