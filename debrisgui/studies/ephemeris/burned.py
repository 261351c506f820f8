"""One source's orbit with a plan's burns added: its states, its covariances, and where it is not smooth."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime

import numpy as np

from debrisgui.assessment.assumed_covariance import source_covariances
from debrisgui.avoidance.replayed import vehicle_of
from debrisgui.common.numeric import Array, norm
from debrisgui.common.times import seconds_between
from debrisgui.domain.burn import Burn, burn_arrays
from debrisgui.domain.result import Result, plan_of_result
from debrisgui.domain.scenario import Scenario
from debrisgui.orbits.constants import MU_M3_S2
from debrisgui.orbits.dynamics import sample_times_s
from debrisgui.orbits.elements import Sgp4Orbit
from debrisgui.orbits.ephemeris.sources import EphemerisOrbit, OrbitSource, eme2000_states
from debrisgui.orbits.ephemeris.table import Ephemeris
from debrisgui.orbits.frames import rotate_covariance, rtn_axes
from debrisgui.orbits.maneuvered import Maneuvered
from debrisgui.orbits.track import Track
from debrisgui.planning.drag_vehicle import DragVehicle
from debrisgui.planning.vehicle import Vehicle
from debrisgui.uncertainty.covariance import repaired

_IMPULSE_S = 1e-5  # a track takes this long over an impulse
_INSIDE_S = 4e-5  # a segment's ends are read this far inside it, which is clear of that and of rounding
_MARGIN_S = 6000.0


class BurnedOrbit:
    """An orbit source plus `burns`. It already has the burns `included`. Times are from `origin`; states EME2000."""

    def __init__(
        self,
        source: OrbitSource,
        origin: datetime,
        end_s: float,
        scenario: Scenario,
        result: Result | None,
        included: Sequence[Burn],
        burns: Sequence[Burn],
    ) -> None:
        self.origin, self._source, self._settings = origin, source, scenario.uncertainty
        self._base = EphemerisOrbit(source, origin) if isinstance(source, Ephemeris) else Sgp4Orbit(source, origin)
        self._included, self._burns = burn_arrays(included, origin), burn_arrays(burns, origin)
        self._vehicle: Vehicle | None = None
        self._maneuvered: Maneuvered | None = None
        if result and burns:
            vehicle = vehicle_of(plan_of_result(result.but(scenario=scenario)))
            vehicle = replace(vehicle, start_s=vehicle.start_s + seconds_between(origin, result.replay.epoch))
            vehicle = replace(vehicle, epoch=origin) if isinstance(vehicle, DragVehicle) else vehicle
            self._vehicle, self._maneuvered = self._propagated(vehicle, end_s)

    def _propagated(self, vehicle: Vehicle, end_s: float) -> tuple[Vehicle, Maneuvered]:
        burns, included = self._burns, self._included
        if burns.start_s[0] < vehicle.start_s:
            vehicle = vehicle.started_by(float(burns.start_s[0]), self.unburned_at(burns.start_s[:1])[0])
        grid_s = sample_times_s(vehicle.state, vehicle.start_s, max(end_s, vehicle.start_s) + _MARGIN_S)
        # Twice as many nodes as a screening uses, so that the tracks' own error is centimetres.
        edges_s = np.concatenate([burns.start_s, np.maximum(burns.end_s, burns.start_s + _IMPULSE_S)])
        grid_s = np.unique(np.concatenate([grid_s, (grid_s[:-1] + grid_s[1:]) / 2, edges_s]).round(6).clip(grid_s[0]))
        vehicle = vehicle.lasting(grid_s, included)
        burned, coast = (
            Track(times_s=grid_s, states=vehicle.states(grid_s, applied)) for applied in (included + burns, included)
        )
        return vehicle, Maneuvered(self._base, burned, coast)

    def _delays_s(self, times_s: Array) -> Array:
        return self._maneuvered.delay_s(times_s) if self._maneuvered else np.zeros_like(times_s)

    def _delayed_s(self, unburned_s: Array) -> Array:
        """Return when the maneuvered satellite reaches the positions that the source has at these times."""
        times_s = unburned_s
        for _ in range(4):
            times_s = unburned_s + self._delays_s(times_s)
        return times_s

    def unburned_at(self, times_s: Array) -> Array:
        """Return the source's own states."""
        return eme2000_states(self._base, self.origin, times_s)

    def spans_s(self, begin_s: float, end_s: float, step_s: float) -> Array:
        """Return the intervals (n × 2) between two times in which the orbit is defined."""
        if isinstance(self._source, Ephemeris):
            spans_s = self._delayed_s(self._source.spans_s(self.origin))
        else:
            times_s = np.append(np.arange(begin_s, end_s, step_s), end_s)
            in_orbit = np.logical_and.accumulate(np.isfinite((self._maneuvered or self._base).at(times_s)[:, 0]))
            is_sound = isinstance(self._base, Sgp4Orbit) and self._base.reaches_origin()
            spans_s = np.array([[begin_s, times_s[in_orbit & is_sound].max(initial=begin_s)]])
        return np.clip(spans_s, begin_s, end_s)

    def breaks_s(self) -> Array:
        """Return the times at which the orbit is not smooth: each burn's ends, and the source's own breaks."""
        edges_s = [self._burns.start_s, self._burns.end_s]
        if isinstance(self._source, Ephemeris):
            edges_s.append(self._delayed_s(self._source.seconds_from(self.origin, self._source.arcs.breaks_s())))
        return np.concatenate(edges_s)

    def at(self, times_s: Array) -> tuple[Array, Array]:
        """Return the states, and the RTN covariances including the burns' execution errors."""
        states = eme2000_states(self._maneuvered or self._base, self.origin, times_s)
        if not len(times_s):
            return states, np.zeros((0, 6, 6))
        unburned_s = times_s - self._delays_s(times_s)
        covariances = source_covariances(self._source, self.origin, unburned_s, states, self._settings)
        vehicle, every = self._vehicle, self._included + self._burns
        if vehicle and (vehicle.magnitude_error or vehicle.pointing_error_rad):
            at_s = np.maximum(times_s, vehicle.start_s)
            execution = vehicle.execution_covariance_by_burn(at_s, self._burns, every).sum(axis=1)
            covariances += rotate_covariance(rtn_axes(vehicle.states(at_s, every)), execution)
        try:
            np.linalg.cholesky(covariances)
        except np.linalg.LinAlgError:
            covariances = np.array([repaired(covariance) for covariance in covariances])
        return states, covariances

    def within_segment(self, times_s: Array) -> tuple[Array, Array]:
        """Like `at`, but evaluate the first time after any impulse there, and the last time before any."""
        inward_s = np.zeros(len(times_s))
        inward_s[[0, -1]] = _INSIDE_S, -_INSIDE_S
        states, covariances = self.at(times_s + inward_s)
        states[:, :3] -= inward_s[:, None] * states[:, 3:]
        states[:, 3:] += (inward_s * MU_M3_S2 / norm(states[:, :3]) ** 3)[:, None] * states[:, :3]
        return states, covariances
