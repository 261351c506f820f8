"""One piece of debris, as the controller knows it at some moment."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from debrisgui.conjunction.plane import is_slow
from debrisgui.numeric import Array
from debrisgui.orbits.kepler import period_s
from debrisgui.uncertainty.forecast import Estimate, Forecast


@dataclass(frozen=True, eq=False)
class Threat:
    """`satellite` is the estimate of the satellite with no burns; `tca_s` is that flight's closest approach."""

    tca_s: float
    radius_m: float
    satellite: Estimate
    debris: Estimate
    watch_s: float = 0.0  # for a slow pass, if longer than half an orbit

    def forecasts(self, times_s: Array) -> tuple[Forecast, Forecast]:
        return Forecast(self.satellite, times_s), Forecast(self.debris, times_s)

    @cached_property
    def at_tca(self) -> tuple[Forecast, Forecast]:
        return self.forecasts(np.array([self.tca_s]))

    @cached_property
    def debris_at_tca(self) -> Array:
        return np.asarray(self.at_tca[1].linearised()[0][0])

    @cached_property
    def period_s(self) -> float:
        return period_s(self.satellite.state)

    @cached_property
    def slow(self) -> bool:
        (satellite, first), (debris, second) = (forecast.linearised() for forecast in self.at_tca)
        spread = np.hstack([first[0, :3], second[0, :3]])
        return is_slow((satellite - debris)[0, 3:], spread @ spread.T, self.radius_m, self.period_s)

    @property
    def half_pass_s(self) -> float:
        """How long before and after TCA the pass is watched."""
        return max(self.period_s / 2, self.watch_s) if self.slow else 0.0
