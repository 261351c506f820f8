"""What a plan costs."""

from dataclasses import dataclass

import numpy as np

from debrisgui.common.numeric import Array, norm
from debrisgui.orbits.burns import Burns


@dataclass(frozen=True)
class Cost:
    """`fuel` is Σ|Δv|. `energy` is the paper's Σ uᵀRu, with R = diag(weights), for a step of `period_s`."""

    kind: str
    period_s: float
    weights: tuple[float, float, float] = (1.0, 1.0, 1.0)

    def energy_weights(self, slots: Burns) -> Array:
        """The factor of each squared Δv component. An impulse counts as spread over one step."""
        duration_s = np.where(slots.duration_s > 0, slots.duration_s, self.period_s)
        return np.asarray(np.array(self.weights) / (duration_s * self.period_s)[:, None])

    def of(self, burns: Burns) -> Array:
        """The cost of a burn list, or of each in a stack: Σ|Δv| for fuel, else the weighted squares."""
        if self.kind == "fuel":
            return np.asarray(norm(burns.dv_rtn_m_s).sum(axis=-1))
        return np.asarray((self.energy_weights(burns) * burns.dv_rtn_m_s**2).sum(axis=(-2, -1)))
