"""The uncertainty propagators, and default covariances."""

from debrisgui.uncertainty.linear import Linear
from debrisgui.uncertainty.monte_carlo import MonteCarlo
from debrisgui.uncertainty.protocol import PropagatorFactory
from debrisgui.uncertainty.unscented import Unscented

PROPAGATORS: dict[str, PropagatorFactory] = {
    "linear": lambda samples, seed: Linear(),
    "unscented": lambda samples, seed: Unscented(),
    "monte-carlo": MonteCarlo,
}
