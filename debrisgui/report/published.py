"""The results of Ryu et al. (arXiv 2412.17358), as they were read from their figures 4 and 5."""

import math
from typing import NamedTuple

from debrisgui.domain import typed
from debrisgui.domain.scenario import Scenario
from debrisgui.studies.sweeps import Study

AS_PUBLISHED_EXAMPLE = "paper-as-published"
Q_OF_FIGURE_4 = 0.01  # the paper does not say, but figure 4 matches figure 5 there
EPSILON_OF_FIGURE_5 = 0.05
_WARNING_S, _THRESHOLD_M, _ACCELERATION_M_S2 = 10.0, 100.0, 50.0


class Point(NamedTuple):
    """The mean and the standard deviation, over the paper's ten runs, of the least distance and of the Δv."""

    distance_m: float
    distance_spread_m: float
    delta_v_m_s: float
    delta_v_spread_m_s: float


# By ε and Q, for the linear, unscented and Monte Carlo propagators.
_POINTS = {
    (0.001, 0.01): ((3860, 10, 746, 3.5), (1360, 130, 251, 52), (1890, 120, 327, 76)),
    (0.01, 0.01): ((1990, 100, 291, 23), (570, 100, 160, 92), (990, 130, 178, 66)),
    (0.05, 0.005): ((950, 160, 176, 42), (320, 90, 65, 14), (630, 150, 124, 52)),
    (0.05, 0.01): ((1160, 130, 184, 27), (350, 50, 73, 31), (420, 220, 131, 20)),
    (0.05, 0.05): ((2200, 110, 346, 19), (460, 50, 158, 107), (910, 210, 166, 63)),
}
POINTS = {
    case: dict(zip(("linear", "unscented", "monte-carlo"), map(Point._make, points), strict=True))
    for case, points in _POINTS.items()
}


def figure(kind: str, propagator: str) -> dict[float, Point]:
    """Return a propagator's points in the figure that sweeps `epsilon` or `noise`, by the swept value."""
    if kind == "epsilon":
        cases = {epsilon: own for (epsilon, q), own in POINTS.items() if q == Q_OF_FIGURE_4}
    else:
        cases = {q: own for (epsilon, q), own in POINTS.items() if epsilon == EPSILON_OF_FIGURE_5}
    return {value: own[propagator] for value, own in cases.items() if propagator in own}


def has_papers_setup(scenario: Scenario) -> bool:
    """Whether one object is avoided with the paper's warning time, threshold and thrust, however it was set up."""
    if len(scenario.conjunctions) != 1 or not scenario.maneuver.lead:
        return False
    spacecraft, radius_m = scenario.spacecraft, scenario.risk.hbr_m or scenario.conjunctions[0].hbr_m or 0.0
    own = typed.duration_s(scenario.maneuver.lead, 1e4), radius_m, spacecraft.thrust_n / spacecraft.mass_kg
    return all(map(math.isclose, own, (_WARNING_S, _THRESHOLD_M, _ACCELERATION_M_S2)))


def published(study: Study, propagator: str) -> dict[float, Point]:
    """The paper's points for a study that has the set-up of its figure. Our method's choices are free to differ."""
    scenario = study.scenario
    is_figure = {"epsilon": scenario.paper_q == Q_OF_FIGURE_4, "noise": scenario.risk.limit == EPSILON_OF_FIGURE_5}
    return figure(study.kind, propagator) if is_figure.get(study.kind) and has_papers_setup(scenario) else {}
