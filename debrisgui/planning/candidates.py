"""What a solver is weighing, for whoever watches it. Nothing here is worked out unless it is asked for."""

from collections.abc import Callable
from typing import Literal, NamedTuple

from debrisgui.common.numeric import Array, Indices, Mask
from debrisgui.planning.threat import Threat


class Candidates(NamedTuple):
    """One round of a search: sampled plans (a `population`), or ways round the debris (`sides`).

    `misses_m` (candidates × threats × 3) is the satellite less the mean debris, in inertial axes, at `times_s`.
    `kept` are the elites, or the sides worth refining, best first.
    """

    kind: Literal["population", "sides"]
    threats: tuple[Threat, ...]
    times_s: Array
    misses_m: Array
    delta_v_m_s: Array
    feasible: Mask
    kept: Indices


IterationSnapshot = Callable[[], Candidates]
"""What a solver yields to say what it is weighing. A run that nobody watches never calls it."""
