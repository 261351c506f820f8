"""The control problem, its solvers and the model predictive control loop."""

from collections.abc import Callable

from debrisgui.planning.cem import CrossEntropy
from debrisgui.planning.convex.solver import Convex
from debrisgui.planning.problem import Solver, Tuning
from debrisgui.planning.published_cem import PublishedCrossEntropy

SOLVERS: dict[str, Callable[[Tuning], Solver]] = {
    "convex": lambda tuning: Convex(),
    "cem": lambda tuning: PublishedCrossEntropy(tuning) if tuning.is_as_published else CrossEntropy(tuning),
}
