"""The uncertainty propagators, and default covariances."""

from debrisgui.uncertainty.cubature import Cubature
from debrisgui.uncertainty.linear import Linear
from debrisgui.uncertainty.monte_carlo import MonteCarlo
from debrisgui.uncertainty.protocol import PropagatorFactory
from debrisgui.uncertainty.unscented import Unscented

PROPAGATORS: dict[str, PropagatorFactory] = {
    "cubature": lambda samples, seed: Cubature(),
    "linear": lambda samples, seed: Linear(),
    "unscented": lambda samples, seed: Unscented(),
    "monte-carlo": MonteCarlo,
}
CHECKING_PROPAGATOR = Cubature()
"""Every plan must hold for this propagator, whichever one made it."""
PAPER_PROPAGATORS = ("linear", "unscented", "monte-carlo")
"""Those that the paper compares."""
