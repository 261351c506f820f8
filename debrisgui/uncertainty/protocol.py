"""What a propagator is given, and what it returns."""

from collections.abc import Callable
from typing import NamedTuple, Protocol

from debrisgui.common.numeric import Array


class Moments(NamedTuple):
    """A mean (rows × k) and a covariance (rows × k × k). A row is one time, or one pass."""

    mean: Array
    covariance: Array


class ErrorModel(Protocol):
    """A quantity that depends on independent sources of error, each six standard variables."""

    @property
    def sources(self) -> int: ...

    def linearised(self) -> tuple[Array, Array]:
        """The error-free value (rows × k) and its derivative by the errors (rows × k × 6·sources)."""

    def propagate(self, errors: Array) -> Array:
        """The values (rows × points × k) that the errors (points × 6·sources) lead to."""

    def widest_first(self) -> "ErrorModel":
        """The same model with each source's variables turned, so that its first moves the position most."""


class Propagator(Protocol):
    """A way to get the mean and covariance of an `ErrorModel`."""

    @property
    def name(self) -> str:
        """Its key in `PROPAGATORS`."""

    @property
    def follows_orbit(self) -> bool:
        """Whether errors bend along the orbit and turn with it. If not, they stay fixed in inertial axes."""

    def moments(self, model: ErrorModel) -> Moments:
        """The mean and covariance of each of the model's rows."""


PropagatorFactory = Callable[[int, int], Propagator]
"""Makes a propagator from a sample count and a seed."""
