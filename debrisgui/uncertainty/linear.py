"""First-order propagation: P = Φ P₀ Φᵀ + Q."""

from debrisgui.numeric import transposed
from debrisgui.uncertainty.protocol import ErrorModel, Moments


class Linear:
    def moments(self, model: ErrorModel) -> Moments:
        value, derivative = model.linearised()
        return Moments(value, derivative @ transposed(derivative))
