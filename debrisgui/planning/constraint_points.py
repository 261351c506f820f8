"""The places where the chance constraint is checked.

A fast pass has one gate, its encounter plane at the true closest approach. A slow pass has a gate at each of
many instants, among them every instant at which the clearance is least.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from debrisgui.conjunction.plane import PrincipalForm, instant_form, plane_form, time_to_closest_s
from debrisgui.numeric import Array, norm
from debrisgui.orbits.burns import Burns
from debrisgui.planning.threat import Threat
from debrisgui.planning.vehicle import Vehicle
from debrisgui.risk.clearance import signed_clearance
from debrisgui.risk.protocol import RiskModel
from debrisgui.uncertainty.protocol import Propagator
from debrisgui.uncertainty.relative import Separation

_PASS_INSTANTS = 241
_ZOOM_POINTS = 17
_MOST_ZOOMS = 6
_MOST_MINIMA = 6
_TCA_TOLERANCE_S = 1e-3  # the projection onto the plane takes care of what is left


@dataclass(frozen=True, eq=False)
class ConstraintPoints:
    """One threat's constraint under one plan. `debris` is the mean state; the covariance is both objects'."""

    times_s: Array
    satellite: Array
    debris: Array
    covariance_m2: Array
    radius_m: float
    planar: bool

    def form_for(self, satellite: Array) -> PrincipalForm:
        """The form for other satellite states (any number × constraint points × 6), flattened."""
        relative = satellite - self.debris
        if self.planar:
            relative = relative.reshape(-1, 6)
            return plane_form(relative[:, :3], relative[:, 3:], self.covariance_m2, self.radius_m)
        return self.form.with_misses(np.einsum("gij,...gj->...gi", self.form.axes, relative[..., :3]))

    @cached_property
    def form(self) -> PrincipalForm:
        if self.planar:
            return self.form_for(self.satellite)
        return instant_form((self.satellite - self.debris)[:, :3], self.covariance_m2, self.radius_m)

    def risk(self, model: RiskModel) -> float:
        return float(model.risk(self.form).max())

    def only(self, rows: Sequence[int] | np.ndarray) -> "ConstraintPoints":
        picked = (field[rows] for field in (self.times_s, self.satellite, self.debris, self.covariance_m2))
        times_s, satellite, debris, covariance_m2 = picked
        return ConstraintPoints(times_s, satellite, debris, covariance_m2, self.radius_m, self.planar)

    def tightest(self) -> "ConstraintPoints":
        return self.only([int(np.argmin(signed_clearance(self.form)[0]))])


def total_risk(model: RiskModel, points: Sequence[ConstraintPoints]) -> float:
    return sum(each.risk(model) for each in points)


@dataclass(frozen=True, eq=False)
class EncounterEvaluator:
    """Flies a plan on the nonlinear dynamics and propagates the moments to each threat's constraint points."""

    vehicle: Vehicle
    propagator: Propagator

    def constraint_points(self, threats: Sequence[Threat], burns: Burns) -> list[ConstraintPoints]:
        planes = iter(self.planes([threat for threat in threats if not threat.slow], burns))
        return [self._along_pass(threat, burns) if threat.slow else next(planes) for threat in threats]

    def planes(self, threats: Sequence[Threat], burns: Burns) -> list[ConstraintPoints]:
        if not threats:
            return []
        tcas_s = times_s = np.array([threat.tca_s for threat in threats])
        reach_s = threats[0].period_s / 4
        at_tca = satellite = self.vehicle.states(times_s, burns)
        debris = np.array([threat.debris_at_tca for threat in threats])
        for _ in range(20):
            delays_s = np.nan_to_num(time_to_closest_s(satellite - debris))
            if np.abs(delays_s).max() < _TCA_TOLERANCE_S:
                break
            times_s = np.clip(times_s + delays_s, tcas_s - reach_s, tcas_s + reach_s)
            satellite = self.vehicle.states(times_s, burns)
            debris = np.array([
                threat.debris.dynamics.state_at(threat.debris_at_tca, threat.tca_s, time_s)
                for threat, time_s in zip(threats, times_s, strict=True)
            ])  # fmt: skip
        execution = self.vehicle.execution_covariance(times_s, burns)
        points = []
        for index, threat in enumerate(threats):
            row = slice(index, index + 1)
            shift_m, covariance_m2 = self.propagator.moments(Separation(*threat.at_tca, at_tca[row], True))
            mean = debris[row] - np.pad(shift_m, ((0, 0), (0, 3)))
            covariance_m2 = covariance_m2 + execution[row, :3, :3]
            points.append(ConstraintPoints(times_s[row], satellite[row], mean, covariance_m2, threat.radius_m, True))
        return points

    def instants(self, threat: Threat, times_s: Array, burns: Burns) -> ConstraintPoints:
        forecasts = threat.forecasts(times_s)
        satellite = self.vehicle.states(times_s, burns)
        shift_m, covariance_m2 = self.propagator.moments(Separation(*forecasts, satellite, False))
        mean = forecasts[1].linearised()[0] - np.pad(shift_m, ((0, 0), (0, 3)))
        covariance_m2 = covariance_m2 + self.vehicle.execution_covariance(times_s, burns)[:, :3, :3]
        return ConstraintPoints(times_s, satellite, mean, covariance_m2, threat.radius_m, False)

    def _along_pass(self, threat: Threat, burns: Burns) -> ConstraintPoints:
        begin_s = max(threat.tca_s - threat.half_pass_s, self.vehicle.start_s)
        end_s = threat.tca_s + threat.half_pass_s
        grid_s = np.linspace(
            begin_s, end_s, max(_PASS_INSTANTS, round(_PASS_INSTANTS / 2 * (end_s - begin_s) / threat.period_s))
        )
        grid = self.instants(threat, grid_s, burns)
        clearances = np.concatenate([[np.inf], signed_clearance(grid.form)[0], [np.inf]])
        dips = np.flatnonzero((clearances[1:-1] < clearances[:-2]) & (clearances[1:-1] <= clearances[2:]))
        if not len(dips):
            return grid
        # A brief crossing can hide between two high samples, so rank the dips by how low they could go.
        rise = np.nan_to_num(np.maximum(clearances[dips], clearances[dips + 2]) - clearances[dips + 1], posinf=0.0)
        dips = dips[np.argsort(clearances[dips + 1] - rise)[: _MOST_MINIMA * len(grid_s) // _PASS_INSTANTS]]
        centres_s, width_s = grid_s[dips], grid_s[1] - grid_s[0]
        for _ in range(_MOST_ZOOMS):
            times_s = np.clip(centres_s[:, None] + np.linspace(-width_s, width_s, _ZOOM_POINTS), begin_s, end_s)
            values = signed_clearance(self.instants(threat, times_s.ravel(), burns).form)[0].reshape(times_s.shape)
            centres_s = times_s[np.arange(len(dips)), values.argmin(axis=1)]
            width_s *= 2 / (_ZOOM_POINTS - 1)
            if np.ptp(values, axis=1).max() < 1e-2:
                break
        return self.instants(threat, np.union1d(grid_s, centres_s), burns)

    def closest(self, threat: Threat, points: ConstraintPoints, burns: Burns) -> ConstraintPoints:
        """A slow pass seen as the 2D method would see it, at its least mean distance."""
        distances_m = norm((points.satellite - points.debris)[:, :3])
        time_s = np.array([points.times_s[np.argmin(distances_m)] if len(burns) else threat.tca_s])
        instant = self.instants(threat, time_s, burns)
        for _ in range(8 if len(burns) else 0):
            delay_s = np.nan_to_num(time_to_closest_s(instant.satellite - instant.debris))
            trial = self.instants(threat, np.clip(instant.times_s + delay_s, *points.times_s[[0, -1]]), burns)
            if norm(trial.form.miss_m) >= norm(instant.form.miss_m):
                break
            instant = trial
        return ConstraintPoints(
            instant.times_s, instant.satellite, instant.debris, instant.covariance_m2, points.radius_m, True
        )
