"""What a propagator is given, and what it returns."""

from collections.abc import Callable
from typing import NamedTuple, Protocol

from debrisgui.numeric import Array


class Moments(NamedTuple):
    """A mean (times × k) and a covariance (times × k × k)."""

    mean: Array
    covariance: Array


class ErrorModel(Protocol):
    """A quantity that depends on independent sources of error, each six standard variables."""

    @property
    def sources(self) -> int: ...

    def linearised(self) -> tuple[Array, Array]:
        """The error-free value (times × k) and its derivative by the errors (times × k × 6·sources)."""

    def propagate(self, errors: Array) -> Array:
        """The values (times × points × k) that the errors (points × 6·sources) lead to."""


class Propagator(Protocol):
    def moments(self, model: ErrorModel) -> Moments: ...


PropagatorFactory = Callable[[int, int], Propagator]
"""Makes a propagator from a sample count and a seed."""
