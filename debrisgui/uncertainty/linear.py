"""First-order propagation: P = Φ P₀ Φᵀ + Q."""

from debrisgui.common.numeric import transposed
from debrisgui.uncertainty.protocol import ErrorModel, Moments


class Linear:
    """The state transition matrix, on which the 2D Pc is defined."""

    name = "linear"
    follows_orbit = False

    def moments(self, model: ErrorModel) -> Moments:
        value, derivative = model.linearised()
        return Moments(value, derivative @ transposed(derivative))
