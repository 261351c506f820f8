"""The chance-constrained problem of one control step, and what a solver is."""

from collections.abc import Generator
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from debrisgui.numeric import Array, norm
from debrisgui.orbits.burns import Burns
from debrisgui.planning.gates import Gates, Lookout, total_risk
from debrisgui.planning.limits import Limits
from debrisgui.planning.threat import Threat
from debrisgui.risk.protocol import RiskModel

# Solvers aim this far inside the limit, so that rounding the burn list cannot carry a plan over it.
AIM = 0.998


@dataclass(frozen=True)
class Cost:
    """`fuel` is Σ|Δv|. `energy` is the paper's Σ uᵀRu, with R = diag(weights), for a step of `period_s`."""

    kind: str
    period_s: float
    weights: tuple[float, float, float] = (1.0, 1.0, 1.0)

    def energy_weights(self, slots: Burns) -> Array:
        """The factor of each squared Δv component. An impulse counts as spread over one step."""
        duration_s = np.where(slots.duration_s > 0, slots.duration_s, self.period_s)
        return np.asarray(np.array(self.weights) / (duration_s * self.period_s)[:, None])

    def of(self, burns: Burns) -> Array:
        if self.kind == "fuel":
            return np.asarray(norm(burns.dv_rtn_m_s).sum(axis=-1))
        return np.asarray((self.energy_weights(burns) * burns.dv_rtn_m_s**2).sum(axis=(-2, -1)))


@dataclass(frozen=True, eq=False)
class Problem:
    """Find the cheapest burns within `limits` that, after those `flown`, keep the summed risk within `limit`."""

    lookout: Lookout
    threats: tuple[Threat, ...]
    model: RiskModel
    limit: float
    limits: Limits
    cost: Cost
    flown: Burns
    steps_s: Array

    def gates(self, planned: Burns) -> list[Gates]:
        return self.lookout.gates(self.threats, self.flown + planned)

    def risk(self, planned: Burns) -> float:
        return total_risk(self.model, self.gates(planned))


Solving = Generator[None, None, Burns]
"""A solve in progress. It yields often, so that it can be cancelled, and returns the burns."""


class Solver(Protocol):
    @property
    def exact(self) -> bool:
        """Whether the rest of its plan stays optimal until there is news, so that it need not run again."""

    def solve(self, problem: Problem, warm: Burns) -> Solving:
        """The cheapest safe burns, or failing that the least risky. `warm` is the rest of the last plan."""
