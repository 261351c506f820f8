"""From burns to constraint points: propagate the plan and the moments through the nonlinear dynamics."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from debrisgui.common.memo import Memo
from debrisgui.common.numeric import Array, Mask, apply, norm, transposed
from debrisgui.conjunction.plane import time_to_closest_s
from debrisgui.orbits.burns import Burns
from debrisgui.orbits.dynamics import coasted
from debrisgui.orbits.frames import rtn_turn
from debrisgui.orbits.kepler import is_in_orbit
from debrisgui.planning.constraint_points import ConstraintPoints
from debrisgui.planning.threat import Threat, stacked_moments, stacked_pairs
from debrisgui.planning.vehicle import Vehicle
from debrisgui.risk.best_pc import BestPc, best_pc
from debrisgui.risk.clearance import signed_clearance
from debrisgui.risk.protocol import RiskModel
from debrisgui.uncertainty.linear import Linear
from debrisgui.uncertainty.protocol import Propagator
from debrisgui.uncertainty.relative import REACH_ORBITS

TCA_TOLERANCE_S = 1e-3  # the projection onto the plane takes care of what is left
_PASS_INSTANTS = 241  # to a slow pass, and to every two orbits of a longer one
_ZOOM_POINTS = 17  # each zoom on a least clearance narrows the search eightfold
_MOST_ZOOMS = 6
_MOST_MINIMA = 12  # that are zoomed on, the lowest first
_NEAR_LEAST = 2.0  # a dip this many times higher than the least clearance cannot matter
_ZOOM_TOLERANCE = 2e-4  # of the squared clearance, and so about that of a bound
_MOST_BEND = 0.05


def _is_least(clearances: Array) -> Mask:
    """For rows of three even samples: whether the middle one is as good as the minimum between the outer two.

    Near a minimum the squared clearance is a parabola in time, whose vertex lies (a − c)²/8(a − 2b + c) under b.
    """
    before, middle, later = np.maximum(np.nan_to_num(clearances, posinf=1e9), 0.0).T ** 2
    bend = before - 2 * middle + later
    resolved = bend < _MOST_BEND * np.maximum(middle, 1.0)
    return np.asarray(resolved & ((before - later) ** 2 <= 8 * bend * _ZOOM_TOLERANCE * np.maximum(middle, 1.0)))


@dataclass(frozen=True, eq=False)
class EncounterEvaluator:
    """Gives each threat's constraint points under a plan.

    With `for_pc`, a fast pass's point is that of its best Gaussian Pc, and not that of the moments.
    """

    vehicle: Vehicle
    propagator: Propagator
    for_pc: bool = False
    _points: Memo[list[ConstraintPoints]] = field(default_factory=Memo, init=False, repr=False)

    def for_model(self, model: RiskModel) -> "EncounterEvaluator":
        """The evaluator whose points give this model's figure."""
        return replace(self, for_pc=not model.is_bound)

    @property
    def plane_propagator(self) -> Propagator:
        """The propagator behind a fast pass's figure. Curved moments would make a Gaussian Pc wrong."""
        return Linear() if self.for_pc else self.propagator

    def constraint_points(self, threats: Sequence[Threat], burns: Burns) -> list[ConstraintPoints]:
        """One entry for each threat."""
        return list(self._points.get((tuple(threats), burns.key), lambda: self._constraint_points(threats, burns)))

    def _constraint_points(self, threats: Sequence[Threat], burns: Burns) -> list[ConstraintPoints]:
        fast = [threat for threat in threats if not threat.slow]
        planes = iter(self._pc_planes(fast, burns) if self.for_pc else self.planes(fast, burns))
        return [self._along_pass(threat, burns) if threat.slow else next(planes) for threat in threats]

    def _closest_approaches(self, threats: Sequence[Threat], burns: Burns) -> tuple[Array, Array, Array, Array]:
        """The satellite's states at the original TCAs; then the new TCAs, and both objects' states at those."""
        tcas_s, reach_s = np.array([threat.tca_s for threat in threats]), REACH_ORBITS * threats[0].period_s
        at_tca = self.vehicle.states(tcas_s, burns)
        times_s, satellite = tcas_s.copy(), at_tca.copy()
        debris = np.array([threat.debris_at_tca for threat in threats])
        for _ in range(20):
            delays_s = np.nan_to_num(time_to_closest_s(satellite - debris))
            better_s = np.clip(times_s + delays_s, tcas_s - reach_s, tcas_s + reach_s)
            moving = np.flatnonzero(np.abs(better_s - times_s) >= TCA_TOLERANCE_S)
            if not len(moving):
                break
            spans_s = better_s - times_s
            debris[moving] = coasted(
                [threats[index].debris.dynamics for index in moving.tolist()], debris[moving], spans_s[moving]
            )
            # Between burns the satellite coasts, and need not be flown from the start again.
            first_s, last_s = np.sort([times_s[moving], better_s[moving]], axis=0)[:, :, None]
            is_burning = ((burns.end_s >= first_s) & (burns.start_s <= last_s)).any(axis=1)
            free = moving[~is_burning]
            satellite[free] = coasted([self.vehicle.dynamics] * len(free), satellite[free], spans_s[free])
            for index in moving[is_burning]:
                satellite[index] = self.vehicle.states(better_s[[index]], burns)[0]
            times_s[moving] = better_s[moving]
        return at_tca, times_s, satellite, debris

    def _planes(self, threats: Sequence[Threat], burns: Burns) -> tuple[list[ConstraintPoints], Array]:
        if not threats:
            return [], np.zeros((0, 6))
        at_tca, times_s, satellite, debris = self._closest_approaches(threats, burns)
        execution_m2 = self.vehicle.execution_covariance(times_s, burns)[:, :3, :3]
        shift_m, covariance_m2 = stacked_moments(threats, self.plane_propagator, at_tca)
        debris[:, :3] -= shift_m
        rows = (column[:, None] for column in (times_s, satellite, debris, covariance_m2 + execution_m2))
        planes = [
            ConstraintPoints(time_s, own, other, spread_m2, threat.radius_m, True, threat.event)
            for threat, time_s, own, other, spread_m2 in zip(threats, *rows, strict=True)
        ]
        return planes, at_tca

    def planes(self, threats: Sequence[Threat], burns: Burns) -> list[ConstraintPoints]:
        """Each fast pass's encounter plane, at its true closest approach."""
        return self._planes(threats, burns)[0]

    def _best_pcs(self, threats: Sequence[Threat], burns: Burns) -> list[tuple[ConstraintPoints, BestPc]]:
        """Each fast pass's linear plane, and its best Pc."""
        if not threats:
            return []
        planes, at_tca = replace(self, for_pc=True)._planes(threats, burns)
        execution = self.vehicle.execution_covariance(np.array([threat.tca_s for threat in threats]), burns)
        # Process noise is one setting for the whole scenario.
        pairs = None if any(threat.has_noise for threat in threats) else stacked_pairs(threats, at_tca, execution)
        best = best_pc(
            np.concatenate([points.satellite - points.debris for points in planes]),
            np.concatenate([points.covariance_m2 for points in planes]),
            np.array([threat.radius_m for threat in threats]),
            pairs,
        )
        return [(plane, BestPc._make(field[[row]] for field in best)) for row, plane in enumerate(planes)]

    def best_pcs(self, threats: Sequence[Threat], burns: Burns) -> list[float]:
        """Each fast pass's best Gaussian Pc."""
        return [float(best.pc[0]) for _, best in self._best_pcs(threats, burns)]

    def _pc_planes(self, threats: Sequence[Threat], burns: Burns) -> list[ConstraintPoints]:
        """The plane of the best Pc. Burns are also held to the 2D Pc, by which a provider will assess them."""
        planes = []
        for threat, (plane, best) in zip(threats, self._best_pcs(threats, burns), strict=True):
            if best.moved[0] and (best.pc[0] > best.pc_2d[0] or not len(burns)):
                times_s = np.maximum(threat.tca_s + best.delays_s, self.vehicle.start_s)
                satellite = self.vehicle.states(times_s, burns)
                debris = satellite - best.relative
                plane = replace(
                    plane, times_s=times_s, satellite=satellite, debris=debris, covariance_m2=best.covariance_m2
                )
            planes.append(plane)
        return planes

    def instants(self, threat: Threat, times_s: Array, burns: Burns, keep: bool = False) -> ConstraintPoints:
        """The constraint in three dimensions at each time. `keep` is for times that will be asked for again."""
        (own_shift_m, own_m2), (shift_m, debris_m2) = threat.position_moments(self.propagator, times_s, keep)
        satellite, mean = self.vehicle.states(times_s, burns), threat.debris.at(times_s)
        if self.propagator.follows_orbit and len(burns):
            # The satellite's errors lie along its orbit, so they turn with it when burns move it round.
            turn = rtn_turn(threat.satellite.at(times_s), satellite)
            own_shift_m, own_m2 = apply(turn, own_shift_m), turn @ own_m2 @ transposed(turn)
        mean[:, :3] += shift_m - own_shift_m
        covariance_m2 = own_m2 + debris_m2 + self.vehicle.execution_covariance(times_s, burns)[:, :3, :3]
        return ConstraintPoints(times_s, satellite, mean, covariance_m2, threat.radius_m, False, threat.event)

    def _along_pass(self, threat: Threat, burns: Burns) -> ConstraintPoints:
        begin_s, end_s = max(threat.pass_span_s[0], self.vehicle.start_s), threat.pass_span_s[1]
        grid_s = np.linspace(
            begin_s, end_s, max(_PASS_INSTANTS, round(_PASS_INSTANTS / 2 * (end_s - begin_s) / threat.period_s))
        )
        grid = self.instants(threat, grid_s, burns, keep=True)
        clearances = np.concatenate([[np.inf], signed_clearance(grid.form)[0], [np.inf]])
        dips = np.flatnonzero((clearances[1:-1] < clearances[:-2]) & (clearances[1:-1] <= clearances[2:]))
        if not len(dips):
            return grid
        # A brief crossing can hide between two high samples, so rank the dips by how low they could go.
        rise = np.nan_to_num(np.maximum(clearances[dips], clearances[dips + 2]) - clearances[dips + 1], posinf=0.0)
        floors = clearances[dips + 1] - rise
        order = np.argsort(floors)[:_MOST_MINIMA]
        dips = dips[order[floors[order] < _NEAR_LEAST * (max(clearances.min(), 0.0) + 1)]]
        centres_s = grid_s[dips[~_is_least(clearances[dips[:, None] + np.arange(3)])]]
        width_s, points = grid_s[1] - grid_s[0], grid
        for zoom in range(1, _MOST_ZOOMS + 1):
            if not len(centres_s):
                break
            times_s = np.clip(centres_s[:, None] + np.linspace(-width_s, width_s, _ZOOM_POINTS), begin_s, end_s)
            zoomed = self.instants(threat, times_s.ravel(), burns)
            values = signed_clearance(zoomed.form)[0]
            least = values.reshape(times_s.shape)[:, 1:-1].argmin(axis=1) + 1 + _ZOOM_POINTS * np.arange(len(times_s))
            found = _is_least(values[least[:, None] + np.arange(-1, 2)]) | (zoom == _MOST_ZOOMS)
            points = points.joined(zoomed.only(least[found]))
            centres_s, width_s = zoomed.times_s[least[~found]], width_s * 2 / (_ZOOM_POINTS - 1)
        return points

    def closest(self, threat: Threat, points: ConstraintPoints, burns: Burns) -> ConstraintPoints:
        """A slow pass seen as the 2D method would see it, at its least mean distance while the debris is in orbit."""
        nearest = int(np.argmin(np.abs(points.times_s - threat.tca_s)))
        if not len(burns) and abs(points.times_s[nearest] - threat.tca_s) < TCA_TOLERANCE_S:
            return replace(points.only([nearest]), planar=True)
        distances_m = norm((points.satellite - points.debris)[:, :3])
        distances_m[~is_in_orbit(threat.debris.at(points.times_s))] = np.inf
        time_s = np.array([points.times_s[np.argmin(distances_m)] if len(burns) else threat.tca_s])
        instant = self.instants(threat, time_s, burns)
        for _ in range(8 if len(burns) else 0):
            delay_s = np.nan_to_num(time_to_closest_s(instant.satellite - instant.debris))
            trial = self.instants(threat, np.clip(instant.times_s + delay_s, *points.times_s[[0, -1]]), burns)
            if norm(trial.form.miss_m) >= norm(instant.form.miss_m) or not is_in_orbit(
                threat.debris.at(trial.times_s)[0]
            ):
                break
            instant = trial
        return replace(instant, planar=True)
