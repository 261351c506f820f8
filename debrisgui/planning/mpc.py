"""The receding-horizon loop: propagate, solve, apply the first control, advance."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress
from typing import NamedTuple

import numpy as np

from debrisgui.common.numeric import Array
from debrisgui.orbits.burns import NO_BURNS, Burns
from debrisgui.planning.candidates import IterationSnapshot
from debrisgui.planning.constraint_points import ConstraintPoints, total_risk
from debrisgui.planning.cost import Cost
from debrisgui.planning.evaluator import EncounterEvaluator
from debrisgui.planning.limits import Limits
from debrisgui.planning.orbit_limits import OrbitLimits
from debrisgui.planning.problem import Problem, Solver
from debrisgui.planning.threat import Threat
from debrisgui.planning.tracking import Timeline, known_at
from debrisgui.risk.protocol import RiskModel


@dataclass(frozen=True, eq=False)
class MpcSetup:
    """`steps_s` are the edges of the control steps, and `flown` holds the fixed burns.

    A fixed burn that starts after `limits.earliest_s` lies ahead, and new burns may come on either side of it.
    """

    evaluator: EncounterEvaluator
    timelines: tuple[Timeline, ...]
    model: RiskModel
    epsilon: float
    limits: Limits
    cost: Cost
    steps_s: Array
    horizon_s: float = np.inf
    flown: Burns = NO_BURNS
    deferred: frozenset[int] = frozenset()  # threats that are judged, but not given to the solver
    orbit_limits: OrbitLimits | None = None

    def threats_at(self, time_s: float) -> tuple[Threat, ...]:
        """Each threat as the controller knows it at that time."""
        return tuple(known_at(timeline, time_s) for timeline in self.timelines)

    def problem(self, threats: tuple[Threat, ...], limit: float, flown: Burns, now_s: float) -> Problem:
        """The problem of the control step at `now_s`, with the fixed burns and those of earlier steps."""
        until_s = min(now_s + self.horizon_s, max(threat.tca_s for threat in threats))
        steps_s = self.steps_s[(self.steps_s >= now_s) & (self.steps_s <= now_s + self.horizon_s)]
        limits = self.limits.around(self.flown).remaining(flown, now_s, until_s)
        problem = Problem(self.evaluator, threats, self.model, limit, limits, self.cost, flown, steps_s)
        return replace(problem, orbit_limits=self.orbit_limits, in_orbit_until_s=self._last_pass_ends_s)

    @cached_property
    def _last_pass_ends_s(self) -> float:
        """Every pass is checked on the trajectory, even one that is deferred or beyond the horizon."""
        return max(threat.tca_s + threat.half_pass_s for threat in self.threats_at(np.inf))

    def open_loop(self) -> Problem:
        """The whole run as one problem, on the latest estimates."""
        threats = tuple(threat for index, threat in enumerate(self.threats_at(np.inf)) if index not in self.deferred)
        limits = self.limits.around(self.flown).remaining(self.flown, self.steps_s[0], np.inf)
        return Problem(
            self.evaluator,
            threats,
            self.model,
            self.epsilon,
            limits,
            self.cost,
            self.flown,
            self.steps_s,
            self.orbit_limits,
            self._last_pass_ends_s,
        )


@dataclass(frozen=True, eq=False)
class Step:
    """The state of a run after one control step. `points` are those of the burns executed and planned together."""

    time_s: float
    until_s: float
    threats: tuple[Threat, ...]
    flown: Burns
    planned: Burns
    points: list[ConstraintPoints]
    feasible: bool


class MpcStepInput(NamedTuple):
    """A control step as it stands before its solve: the latest estimates, and the rest of the last plan."""

    step: Step


def run_mpc(mpc: MpcSetup, solver: Solver) -> Iterator[Step | MpcStepInput | IterationSnapshot | None]:
    """Yield each control step. Before one that is solved come its outset, and whatever the solver yields."""
    flown, planned = mpc.flown, NO_BURNS
    last_seen: tuple[Threat, ...] = ()
    threats: tuple[Threat, ...] = ()
    points: list[ConstraintPoints] = []
    for now_s, until_s in zip(mpc.steps_s[:-1].tolist(), mpc.steps_s[1:].tolist(), strict=True):
        latest = mpc.threats_at(now_s)
        if latest != threats:
            threats, points = latest, mpc.evaluator.constraint_points(latest, flown + planned)
        past = [threat.tca_s + threat.half_pass_s < now_s for threat in threats]
        in_sight = [threat.tca_s - threat.half_pass_s <= now_s + mpc.horizon_s + 2e-3 for threat in threats]
        ahead = [index for index in range(len(threats)) if not past[index] and index not in mpc.deferred]
        seen = tuple(threats[index] for index in ahead if in_sight[index])
        spent = total_risk(mpc.model, list(compress(points, past)))
        # Encounters beyond the horizon keep their share. If the past has used it all, the rest still get care.
        left = mpc.epsilon - spent if spent < mpc.epsilon else mpc.epsilon
        limit = left * len(seen) / max(len(ahead), 1)
        news = any(threat not in last_seen for threat in seen)
        if seen and (news or not solver.exact):
            yield MpcStepInput(Step(now_s, until_s, threats, flown, planned, points, False))
            planned = yield from solver.solve(mpc.problem(seen, limit, flown, now_s), planned)
            points = mpc.evaluator.constraint_points(threats, flown + planned)
        last_seen = seen
        due = (planned.start_s < until_s) | (until_s == mpc.steps_s[-1])
        flown, planned = flown + planned[due], planned[~due]
        risk = total_risk(mpc.model, list(compress(points, in_sight)))
        yield Step(now_s, until_s, threats, flown, planned, points, risk <= mpc.epsilon)
