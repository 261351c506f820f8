"""The results of Ryu et al. (arXiv 2412.17358), read by eye from their figures 4 and 5."""

from functools import cache

from debrisgui.domain.scenario import Scenario
from debrisgui.formats.project.examples import load_example
from debrisgui.studies.sweeps import DENSITY_PER_Q, Study

PAPER_EXAMPLE = "paper"
Q_OF_FIGURE_4 = 0.01  # the paper does not say, but figure 4 matches figure 5 there
NOISE_OF_FIGURE_4 = dict.fromkeys(("noise_position_m2_s", "noise_velocity_m2_s3"), Q_OF_FIGURE_4 * DENSITY_PER_Q)

# The swept value, then the least distance (m) and the Δv (m/s).
FIGURES: dict[str, dict[str, list[tuple[float, float, float]]]] = {
    "epsilon": {
        "linear": [(0.001, 3860, 746), (0.01, 1990, 291), (0.05, 1160, 184)],
        "unscented": [(0.001, 1360, 251), (0.01, 570, 160), (0.05, 350, 73)],
        "monte-carlo": [(0.001, 1890, 327), (0.01, 990, 178), (0.05, 420, 131)],
    },
    "noise": {
        "linear": [(0.005, 950, 176), (0.01, 1160, 184), (0.05, 2200, 346)],
        "unscented": [(0.005, 320, 65), (0.01, 350, 73), (0.05, 460, 158)],
        "monte-carlo": [(0.005, 630, 124), (0.01, 420, 131), (0.05, 910, 166)],
    },
}


@cache
def _paper() -> Scenario:
    return load_example(PAPER_EXAMPLE).scenario


def is_paper_example(scenario: Scenario) -> bool:
    """Whether a scenario is of the paper's conjunction, whatever its settings."""
    return scenario.conjunctions == _paper().conjunctions


def published(study: Study, propagator: str) -> list[tuple[float, float, float]]:
    """The paper's points for a study, if that repeats the paper's experiment. Other settings would not compare."""
    if study.kind not in FIGURES or not is_paper_example(study.scenario):
        return []
    swept = {"epsilon": 0.5} if study.kind == "epsilon" else NOISE_OF_FIGURE_4
    free = {"seed": 0, "propagator": propagator, **swept}
    paper = _paper().with_settings(NOISE_OF_FIGURE_4 | free)
    return FIGURES[study.kind][propagator] if study.scenario.with_settings(free) == paper else []
