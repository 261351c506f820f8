"""Add a script's own propagator, risk model or solver. It lasts as long as the process, and gets every check."""

import inspect
import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from debrisgui.analysis.arguments import as_array
from debrisgui.common.errors import InputError
from debrisgui.common.numeric import Array, transposed
from debrisgui.domain import typed
from debrisgui.domain.settings import REGISTRIES, registered
from debrisgui.orbits.burns import NO_BURNS, Burns
from debrisgui.planning import SOLVERS
from debrisgui.planning.problem import AIM, Problem, Solving
from debrisgui.risk import RISK_MODELS
from debrisgui.risk.bounds import Bound
from debrisgui.uncertainty import PROPAGATORS
from debrisgui.uncertainty.protocol import ErrorModel, Moments

_FARTHEST_SIGMAS = 1e8


def _check(key: str, name: object, function: object) -> None:
    if not (isinstance(name, str) and re.fullmatch(r"[A-Za-z][A-Za-z0-9_-]{0,39}", name)):
        raise InputError(f"The name must be up to 40 letters, digits, hyphens or underscores, not {name!r:.60}.")
    try:
        taken = typed.choice(name, REGISTRIES[key])
    except InputError:
        taken = None
    if taken and not (taken == name and name in registered(key)):  # a notebook's cell may run again
        raise InputError(f"The name {name!r} is taken by {taken!r}. Choose another.")
    if not callable(function):
        raise InputError(f"{name} must be given as a function, and not as {type(function).__name__}.")
    try:
        with suppress(ValueError):  # a compiled function may have no signature
            inspect.signature(function).bind(None)
    except TypeError:
        raise InputError(f"The function of {name} must take one argument.") from None


@dataclass(frozen=True)
class _OwnPropagator:
    name: str
    function: Callable[[ErrorModel], tuple[Array, Array]]
    follows_orbit = True

    def moments(self, model: ErrorModel) -> Moments:
        given, (rows, size) = self.function(model), model.linearised()[0].shape
        if not (isinstance(given, tuple | list) and len(given) == 2):
            raise InputError(f"The propagator {self.name} must return a mean and a covariance.")
        mean = as_array(given[0], f"The mean from the propagator {self.name}", (rows, size))
        covariance = as_array(given[1], f"The covariance from the propagator {self.name}", (rows, size, size))
        if (np.einsum("tii->ti", covariance) < 0).any():
            raise InputError(f"The covariance from the propagator {self.name} has a negative variance.")
        return Moments(mean, (covariance + transposed(covariance)) / 2)


def register_propagator(name: str, moments: Callable[[ErrorModel], tuple[Array, Array]]) -> None:
    """Add a propagator, which the setting `propagator` can then name. Cubature checks its plans.

    Args:
        name: Its name in settings, studies and the window.
        moments: Takes a `model`, and returns a mean (rows × k) and a covariance (rows × k × k). The model has
            `6 * model.sources` independent standard normal errors. `model.propagate(errors)` carries points
            (points × errors) through the nonlinear dynamics to their values (rows × points × k), and
            `model.linearised()` gives the value with no error (rows × k) and its derivative (rows × k × errors).
    """
    _check("uncertainty.propagator", name, moments)
    PROPAGATORS[name] = lambda samples, seed: _OwnPropagator(name, moments)


def _squared_kappa(bound: Callable[[Array], Array], epsilon: Array) -> Array:
    """Find the least κ² with bound(κ) ≤ ε, by bisecting its logarithm. A bound may have steps, so it has no slope."""
    low, high = np.full(np.shape(epsilon), 1e-9), np.full(np.shape(epsilon), _FARTHEST_SIGMAS)
    for _ in range(40):
        is_within = bound(middle := np.sqrt(low * high)) <= epsilon
        low, high = np.where(is_within, low, middle), np.where(is_within, middle, high)
    return np.asarray(high**2)


def _one_at_a_time(bound: Callable[[float], float], clearance: float) -> float:
    """Python's own numbers raise an error where numpy's go to infinity, which happens only at a bound's two ends."""
    try:
        return bound(clearance)
    except ArithmeticError:
        return float(clearance < 1)


def register_risk_model(
    name: str, bound: Callable[[Any], Any], holds_for: str = "the distributions that its author assumed"
) -> None:
    """Add a bound on the collision probability, which the setting `model` can then name. Its verdicts get a caution.

    Args:
        name: Its name in settings and the window.
        bound: Takes the clearance, which is the Mahalanobis distance from the mean miss to the hard-body disc, and
            returns a probability that falls to 0 as the clearance grows. A value above 1 counts as 1.
        holds_for: The distributions that it covers, in words that can follow "It holds for".
    """
    _check("risk.model", name, bound)
    clearances = np.append(0.0, np.geomspace(1e-3, _FARTHEST_SIGMAS, 500))

    def figure(function: Callable[[Array], Any], clearance: Array) -> Array:
        with np.errstate(divide="ignore", over="ignore", under="ignore"):
            return np.asarray(np.minimum(function(np.maximum(clearance, 1e-100)), 1.0), dtype=np.float64)

    try:
        figure(bound, clearances)
    except (TypeError, ValueError):  # it is written for one number at a time
        bound = np.vectorize(partial(_one_at_a_time, bound), otypes=[np.float64])
    risk = partial(figure, bound)
    values = as_array(risk(clearances), f"The bound {name}, for 501 clearances,", clearances.shape)
    if (np.diff(values) > 1e-12).any() or values.min() < 0 or not values[-1] < 1e-6:
        raise InputError(f"The bound {name} must never rise or be negative, and must fall to 0 as the clearance grows.")
    if values[0] < 0.5:
        raise InputError(f"The bound {name} must be at least 0.5 with no clearance, when the mean miss is a hit.")
    RISK_MODELS[name] = Bound(
        f"Bound, {name}", str(holds_for), lambda m2: risk(np.sqrt(m2)), partial(_squared_kappa, risk), f"By {name}"
    )


class ControlProblem:
    """One control step's problem: choose a Δv for each slot of time, at the least cost, with a risk within `epsilon`.

    A plan is an array (slots × 3) of Δv in m/s, along the satellite's own R, T and N axes.

    Attributes:
        start_s: When each slot starts, in seconds from the first TCA.
        duration_s: How long each lasts. An impulse has 0.
        most_m_s: The most Δv that the thruster gives in each.
        epsilon: The limit on `risk`.
        previous: The rest of the last control step's plan.
        rng: A random generator that follows the scenario's seed.
    """

    def __init__(self, problem: Problem, warm: Burns, rng: np.random.Generator) -> None:
        self._problem, self._slots = problem, problem.limits.slots(problem.steps_s)
        self.start_s, self.duration_s = self._slots.start_s, self._slots.duration_s
        self.most_m_s, self.epsilon, self.rng = problem.limits.caps_m_s(self._slots), AIM * problem.limit, rng
        self.previous = (self.start_s[:, None] == warm.start_s) @ warm.dv_rtn_m_s

    def _burns(self, plan: Any) -> Burns:
        dv_rtn_m_s = as_array(plan, "A solver's plan", (len(self._slots), 3))
        return self._slots.with_dv(self._problem.limits.admit(self._slots, dv_rtn_m_s)).as_printed()

    def risk(self, plan: Array) -> float:
        """Return a plan's risk, summed over the conjunctions, once it is cut back to the spacecraft's limits."""
        return self._problem.risk(self._burns(plan))

    def cost(self, plan: Array) -> float:
        """Return a plan's cost: its Δv, or its squared thrust, as the setting `cost` says."""
        return float(self._problem.cost.of(self._burns(plan)))


@dataclass(frozen=True)
class _OwnSolver:
    function: Callable[[ControlProblem], Any]
    exact: bool
    rng: np.random.Generator

    def solve(self, problem: Problem, warm: Burns) -> Solving:
        yield None
        posed = ControlProblem(problem, warm, self.rng)
        if not len(posed.start_s) or problem.risk(NO_BURNS) <= problem.limit:
            return NO_BURNS
        burns = posed._burns(self.function(posed))
        return burns if problem.flyable(burns) else NO_BURNS


def register_solver(name: str, solve: Callable[[ControlProblem], Any], at_every_step: bool = False) -> None:
    """Add a solver, which the setting `solver` can then name. It is not called where no burn is needed.

    Args:
        name: Its name in settings and the window.
        solve: Takes a `ControlProblem`, and returns a plan.
        at_every_step: Whether to call it at every control step, and not only when the estimate has changed.
    """
    _check("controller.solver", name, solve)
    SOLVERS[name] = lambda tuning: _OwnSolver(solve, not at_every_step, tuning.rng)
