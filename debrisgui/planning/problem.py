"""The chance-constrained problem of one control step, and what a solver is."""

from collections.abc import Generator
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from debrisgui.common.errors import InputError
from debrisgui.common.numeric import Array, norm
from debrisgui.orbits.burns import NO_BURNS, Burns
from debrisgui.planning.candidates import IterationSnapshot
from debrisgui.planning.constraint_points import ConstraintPoints, total_risk
from debrisgui.planning.cost import Cost
from debrisgui.planning.evaluator import EncounterEvaluator
from debrisgui.planning.limits import Limits
from debrisgui.planning.orbit_limits import OrbitLimits
from debrisgui.planning.threat import Threat
from debrisgui.risk.protocol import RiskModel

# Solvers aim this far inside the limit, so that rounding the burn list cannot carry a plan over it.
AIM = 0.9995
_SAME_BURN_M_S = 1e-5


@dataclass(frozen=True, eq=False)
class Problem:
    """Find the cheapest burns within `limits` that, with those `flown`, keep the summed risk within `limit`.

    The `flown` burns are fixed, and some may still lie ahead. Together they must also keep any `orbit_limits`. The
    satellite must still be in orbit after the threats, and at `in_orbit_until_s`, which stands for the run's other
    passes.
    """

    evaluator: EncounterEvaluator
    threats: tuple[Threat, ...]
    model: RiskModel
    limit: float
    limits: Limits
    cost: Cost
    flown: Burns
    steps_s: Array
    orbit_limits: OrbitLimits | None = None
    in_orbit_until_s: float = -np.inf

    def constraint_points(self, planned: Burns) -> list[ConstraintPoints]:
        """Each threat's constraint points, with the fixed and the planned burns."""
        return self.evaluator.constraint_points(self.threats, self.flown + planned)

    @property
    def last_pass_ends_s(self) -> float:
        """The time until which the satellite must stay in orbit."""
        return max(self.in_orbit_until_s, *(threat.tca_s + threat.half_pass_s for threat in self.threats))

    def flyable(self, planned: Burns) -> bool:
        """Whether the satellite is still in orbit at the last pass."""
        return self.evaluator.vehicle.stays_in_orbit(self.flown + planned, self.last_pass_ends_s)

    def breach(self, planned: Burns) -> float:
        """How far the trajectory goes beyond the limits on the orbit: 0 if it keeps them."""
        return self.orbit_limits.breach(self.flown + planned) if self.orbit_limits else 0.0

    def risk(self, planned: Burns) -> float:
        """The risk summed over the threats, or infinity for burns that cannot be executed."""
        return total_risk(self.model, self.constraint_points(planned)) if self.flyable(planned) else np.inf


Solving = Generator[IterationSnapshot | None, None, Burns]
"""A solve in progress. It yields often, so that it can be cancelled and watched, and returns the burns."""


class Solver(Protocol):
    """A way to solve one control step's problem."""

    @property
    def exact(self) -> bool:
        """Whether the rest of its plan stays optimal until there is news, so that it need not run again."""

    def solve(self, problem: Problem, warm: Burns) -> Solving:
        """The cheapest safe burns, or failing that the least risky. `warm` is the rest of the last plan."""


class Tuning(NamedTuple):
    """The settings of a sampling solver. The last two are the switches `paper.cem` and `paper.steps_only`."""

    population: int
    iterations: int
    elite_fraction: float
    discount: float
    rng: np.random.Generator
    is_as_published: bool = False
    checks_steps_only: bool = False


class Coast:
    """A solver that avoids nothing, to see whether any burn is needed."""

    exact = True

    def solve(self, problem: Problem, warm: Burns) -> Solving:
        yield None
        return NO_BURNS


@dataclass(frozen=True)
class Given:
    """A solver that only hands over the user's own burns, less any that repeats a fixed one."""

    burns: Burns
    exact: bool = True

    def solve(self, problem: Problem, warm: Burns) -> Solving:
        yield None
        ahead = problem.flown[problem.limits.is_reserved(problem.flown)]
        for start_s, dv_rtn_m_s in zip(self.burns.start_s, self.burns.dv_rtn_m_s, strict=True):
            fixed_m_s = ahead.dv_rtn_m_s[ahead.start_s == start_s]
            if len(fixed_m_s) and dv_rtn_m_s.any() and norm(fixed_m_s - dv_rtn_m_s).min() > _SAME_BURN_M_S:
                raise InputError("One of these burns starts at the same time as a burn that is already fixed. Move it.")
        burns = self.burns[~np.isin(self.burns.start_s, problem.flown.start_s) & (self.burns.sizes_m_s > 0)]
        if not problem.flyable(burns):
            if problem.evaluator.vehicle.decays_by(problem.last_pass_ends_s):
                raise InputError("With these burns or with none, the satellite does not stay in orbit over the run.")
            raise InputError("These burns would take the satellite into the ground or out of Earth orbit.")
        return burns
