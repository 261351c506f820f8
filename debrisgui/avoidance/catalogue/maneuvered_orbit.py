"""The satellite's orbit over the screening span, with burns added to it."""

from collections.abc import Sequence
from datetime import datetime
from functools import cached_property, partial

import numpy as np

from debrisgui.assessment.catalogue import Catalogue
from debrisgui.common.memo import Memo
from debrisgui.common.numeric import Array, dense, norm, transposed
from debrisgui.common.times import seconds_between
from debrisgui.conjunction.search.sweep import Tube
from debrisgui.domain.burn import Burn, burn_arrays, net_burns
from debrisgui.orbits.burns import Burns
from debrisgui.orbits.dynamics import Dynamics, sample_times_s
from debrisgui.orbits.ephemeris.sources import eme2000_states
from debrisgui.orbits.ephemeris.table import Ephemeris
from debrisgui.orbits.frames import rotate_covariance, rtn_axes, triad
from debrisgui.orbits.kepler import period_s
from debrisgui.orbits.maneuvered import Maneuvered
from debrisgui.orbits.track import Track
from debrisgui.planning.drag_vehicle import DragVehicle
from debrisgui.planning.vehicle import BurnSensitivity, Vehicle


def path_axes(states: Array) -> Array:
    """Return axes as rows: along the velocity, up, and across. A delay is along the first on any orbit, unlike RTN."""
    return triad(states[..., 3:], states[..., :3])


def tube_for(displacements_m: Array) -> Tube:
    """Return the tube that holds displacements given in `path_axes`."""
    return Tube(float(np.abs(displacements_m[..., 0]).max()), float(norm(displacements_m[..., 1:]).max()))


def coasting_vehicle(catalogue: Catalogue, row: int) -> Vehicle:
    """Return a vehicle on a row's orbit, from the catalogue's start. An ephemeris may begin after that."""
    source = catalogue.objects[row]
    state = source.states[0] if isinstance(source, Ephemeris) else catalogue.orbit(row).at(dense([0.0]))[0]
    return Vehicle(Dynamics(), 0.0, dense(state))


class ManeuveredOrbit:
    """The orbit in one row of a catalogue, with the `vehicle` that gives the effect of burns on it.

    Its source contains the burns `included`, and `lacking` turns those into the `fixed` ones. Burn times are
    seconds from `epoch`, as the vehicle's are. Every other time is from the catalogue's start.
    """

    def __init__(
        self,
        catalogue: Catalogue,
        row: int,
        vehicle: Vehicle,
        epoch: datetime,
        fixed: Sequence[Burn] = (),
        included: Sequence[Burn] = (),
    ) -> None:
        self.catalogue, self.row, self._offset_s = catalogue, row, seconds_between(catalogue.start, epoch)
        self._included = burn_arrays(included, epoch)
        self.lacking = burn_arrays(net_burns(fixed, included), epoch)
        if (first_s := float(self.lacking.start_s.min(initial=np.inf))) < vehicle.start_s:
            # A run starts after a burn that its CDMs include, and an older TLE may still lack it.
            then_s = np.array([first_s + self._offset_s])
            vehicle = vehicle.started_by(first_s, eme2000_states(catalogue.orbit(row), catalogue.start, then_s)[0])
        end_s = max(catalogue.span_s - self._offset_s, vehicle.start_s) + period_s(vehicle.state)
        self._grid_s = sample_times_s(vehicle.state, vehicle.start_s, end_s)
        vehicle = vehicle.lasting(self._grid_s, self._included)
        self._coast = vehicle.states(self._grid_s, self._included)
        self.vehicle, self._responses = vehicle, Memo[tuple[Array, Array | None]](8)

    @property
    def times_s(self) -> Array:
        """The times of the tables that `response` gives."""
        return self._grid_s + self._offset_s

    def moved(self, new: Burns) -> dict[int, Maneuvered]:
        """Return {row: its orbit with the lacking and the new burns}, for a catalogue. It is empty with no burns."""
        if not len(self.lacking + new):
            return {}
        maneuvered = self.vehicle.states(self._grid_s, self._included + self.lacking + new)
        tracks = (Track(times_s=self.times_s, states=states) for states in (maneuvered, self._coast))
        return {self.row: Maneuvered(self.catalogue.orbit(self.row), *tracks)}

    @cached_property
    def _sensitivity(self) -> BurnSensitivity:
        return BurnSensitivity(self.vehicle, self._included, self._grid_s)

    @cached_property
    def _axes(self) -> Array:
        return path_axes(self._coast)

    def response(self, burns: Burns) -> tuple[Array, Array | None]:
        """Return the first-order displacement by burns, and any covariance of their errors, in `path_axes`."""
        return self._responses.get(burns.key, partial(self._response, burns))

    def _response(self, burns: Burns) -> tuple[Array, Array | None]:
        effect, vehicle = self._sensitivity.of(burns, slice(0, 3)), self.vehicle
        by_burn_m = np.einsum("tij,tbj->tbi", self._axes, np.einsum("tbij,bj->tbi", effect, burns.dv_rtn_m_s))
        if not (vehicle.magnitude_error or vehicle.pointing_error_rad):
            return by_burn_m.sum(axis=1), None
        if isinstance(vehicle, DragVehicle):  # all of its spans are off alike
            by_burn_m, effect = by_burn_m.sum(axis=1, keepdims=True), np.zeros_like(effect)
        # A pointing error is one in every direction, less that along the burn.
        turned = self._axes[:, None] @ effect * (vehicle.pointing_error_rad * burns.sizes_m_s)[:, None, None]
        along_m2 = (vehicle.magnitude_error**2 - vehicle.pointing_error_rad**2) * transposed(by_burn_m) @ by_burn_m
        return by_burn_m.sum(axis=1), along_m2 + (turned @ transposed(turned)).sum(axis=1)

    def execution_rtn(self, new: Burns, times_s: Array) -> Array | None:
        """Return the execution covariances (times × 6 × 6) of the lacking and new burns, or None if they are exact."""
        vehicle, added = self.vehicle, self.lacking + new
        if not (len(times_s) and len(added) and (vehicle.magnitude_error or vehicle.pointing_error_rad)):
            return None
        at_s, every = np.maximum(times_s - self._offset_s, vehicle.start_s), self._included + added
        covariances = vehicle.execution_covariance_by_burn(at_s, added, every).sum(axis=1)
        return rotate_covariance(rtn_axes(vehicle.states(at_s, every)), covariances)
