"""The misses as linear functions of the burns, and the supporting lines of the unsafe region."""

import math
from functools import cached_property, partial

import numpy as np
from scipy.special import ndtri

from debrisgui.common.memo import Memo
from debrisgui.common.numeric import Array, Indices, norm, transposed
from debrisgui.conjunction.plane import PrincipalForm
from debrisgui.orbits.burns import Burns
from debrisgui.orbits.frames import triad
from debrisgui.planning.constraint_points import ConstraintPoints, summed_risk, total_risk
from debrisgui.planning.convex.allocation import allocate
from debrisgui.planning.convex.cone import Cuts
from debrisgui.planning.convex.room import LimitHeadroom
from debrisgui.planning.problem import AIM, Problem
from debrisgui.planning.vehicle import BurnSensitivity
from debrisgui.risk.clearance import signed_clearance
from debrisgui.risk.protocol import boundary

_SAME_PLACE_RAD = 0.01  # round the orbit, which puts the slopes out by about 1%
_NEGLIGIBLE = 1e-9  # of the limit: a Pc that need not be integrated
_MOST_CUTS_PER_PASS = 40  # added to the cone program in one round
_MOST_POINTS = 300  # of a slow pass that are modelled; the rest are thinned out


def _likeliest_delay_s(points: ConstraintPoints) -> Array:
    """How long after the point's time the likeliest collision would come.

    A burn also tilts the relative velocity, and by then the tilt has moved the path by the delay times it.
    """
    clearance, gradient = signed_clearance(points.form)
    error_m = np.maximum(clearance, 0.0) * (points.covariance_m2[0] @ (gradient[0] @ points.form.axes[0]))
    miss_m, velocity_m_s = np.split(points.satellite - points.debris, 2, axis=1)
    return np.asarray(velocity_m_s @ (error_m - miss_m[0]) / norm(velocity_m_s) ** 2)


def _thinned(points: ConstraintPoints) -> ConstraintPoints:
    """Of a pass that is watched for many orbits: the dips, the tightest instants, and the rest more sparsely."""
    if len(points.times_s) <= _MOST_POINTS:
        return points
    clearances = signed_clearance(points.form)[0]
    padded = np.pad(clearances, 1, constant_values=np.inf)
    kept = (clearances <= padded[:-2]) & (clearances <= padded[2:])
    kept[:: math.ceil(len(kept) / _MOST_POINTS)] = True
    kept[np.argsort(clearances)[:_MOST_CUTS_PER_PASS]] = True
    return points.only(np.flatnonzero(kept))


class LinearModel:
    """Exact at the plan `base`, and first-order around it. Misses are in each constraint point's principal axes."""

    def __init__(self, problem: Problem, base: Burns, earlier: "LinearModel | None" = None) -> None:
        """The slopes of an `earlier` model are reused if it has the satellite in nearly the same places."""
        self.problem, self.base = problem, base
        points = problem.constraint_points(base)
        self.risk, self.points = total_risk(problem.model, points), list(map(_thinned, points))
        self.form = PrincipalForm(
            *map(np.concatenate, zip(*(constraint.form for constraint in self.points), strict=True))
        )
        self.owner = np.repeat(np.arange(len(self.points)), [len(constraint.times_s) for constraint in self.points])
        self.events = [constraint.event for constraint in self.points]
        self.all_planar = all(constraint.planar for constraint in self.points)
        self.limit = AIM * problem.limit
        times_s = np.concatenate([constraint.times_s for constraint in self.points])
        states = np.concatenate([constraint.satellite for constraint in self.points])
        if earlier and self.all_planar and earlier._serves(states):
            self._sensitivity: BurnSensitivity = earlier._sensitivity
            self._linearised_at: Array = earlier._linearised_at
        else:
            self._sensitivity = problem.evaluator.vehicle.sensitivity(problem.flown + base, times_s)
            self._linearised_at = states
        # A burn's largest effect is along the velocity, so the slopes are turned to where that now points.
        then, now = (triad(reference[:, 3:], reference[:, :3]) for reference in (self._linearised_at, states))
        axes = self.form.axes * np.isfinite(self.form.sigma_m)[:, :, None] @ transposed(now) @ then
        delays_s = np.concatenate(
            [
                _likeliest_delay_s(constraint) if constraint.planar and len(base) else 0 * constraint.times_s
                for constraint in self.points
            ]
        )
        self._by_start = np.concatenate([axes, axes * delays_s[:, None, None]], axis=2) @ self._sensitivity.transitions
        self._effects: Memo[Array] = Memo(6)
        self.unmoved_m = self.form.miss_m - self.shift_m(base)
        self.room = LimitHeadroom(problem.orbit_limits, problem.flown, base) if problem.orbit_limits else None

    def _serves(self, states: Array) -> bool:
        apart_rad = norm((states - self._linearised_at)[:, :3]) / norm(states[:, :3])
        return bool(apart_rad.max() < _SAME_PLACE_RAD)

    def effect(self, slots: Burns) -> Array:
        """Each miss's change for each m/s in each slot (constraint points × slots × 3 × 3)."""
        key = slots.start_s.tobytes() + slots.duration_s.tobytes()
        return self._effects.get(
            key, partial(self._sensitivity.through, self._by_start, self._sensitivity.times_s, slots)
        )

    def shift_m(self, burns: Burns) -> Array:
        """How far the burns move the satellite at each constraint point."""
        return np.asarray(np.einsum("gkij,kj->gi", self.effect(burns), burns.dv_rtn_m_s))

    def misses_m(self, burns: Burns) -> Array:
        """The miss at each constraint point with the burns."""
        return self.unmoved_m + self.shift_m(burns)

    def point_risks(self, form: PrincipalForm) -> Array:
        """The risk of each miss. A Pc is less than the normal tail beyond the clearance, which is quicker to find."""
        model = self.problem.model
        if model.is_bound:
            return model.risk(form)
        near, risks = ~(signed_clearance(form)[0] > -ndtri(_NEGLIGIBLE * self.limit)), np.zeros(len(form.miss_m))
        risks[near] = model.risk(form.take(near))
        return risks

    def risks(self, misses_m: Array) -> Array:
        """Each threat's risk, for misses of shape (any number × constraint points × 3)."""
        risks = self.point_risks(self.form.with_misses(misses_m)).reshape(-1, len(self.owner))
        return np.asarray(np.maximum.reduceat(risks, np.searchsorted(self.owner, np.arange(len(self.points))), axis=1))

    def total_risks(self, misses_m: Array) -> Array:
        """The summed risk of each set of misses."""
        return summed_risk(self.risks(misses_m), self.events)

    @cached_property
    def _peak_risks(self) -> Array:
        return np.asarray(self.risks(np.zeros_like(self.unmoved_m))[0])

    def _watched(self, scores: Array, required: Array) -> Indices:
        """The constraint points that get a cut.

        Of a slow pass, those are the tightest instants. Their neighbours join once the pass is nearly clear;
        before that, their lines would pull it to opposite sides.
        """
        chosen = []
        for threat in range(len(self.points)):
            rows = np.flatnonzero(self.owner == threat)
            ratio = np.concatenate([[np.inf], scores[rows] / np.maximum(required[rows], 1e-3), [np.inf]])
            dips = (ratio[1:-1] < ratio[:-2]) & (ratio[1:-1] <= ratio[2:])
            near = np.flatnonzero(~dips & (ratio[1:-1] < 1.6) & (ratio.min() > 0.7))
            chosen += [rows[dips], rows[near[:: 1 + len(near) // _MOST_CUTS_PER_PASS]]]
        return np.concatenate(chosen)

    def cuts(self, misses_m: Array) -> Cuts:
        """Supporting lines that keep each miss on the side of the debris that it has in `misses_m`."""
        model, count = self.problem.model, len(self.points)
        form = self.form._replace(miss_m=np.where(norm(misses_m)[:, None] > 1e-9, misses_m, [1e-6, 0.0, 0.0]))
        required, (scores, gradients) = model.required_score(form, self.limit), model.score(form)
        rows = np.arange(len(scores)) if self.all_planar else self._watched(scores, required)
        budget = 1.0
        if count > 1:
            # A threat so diluted that no miss could matter gets its worst case, and no line to stay behind.
            peaks = self._peak_risks / self.limit
            harmless = peaks < 0.1 / count
            budget -= float(peaks[harmless].sum())
            rows = rows[~harmless[self.owner[rows]]] if not harmless.all() else rows
        form, required, scores, gradients = form.take(rows), required[rows], scores[rows], gradients[rows]
        points_m = np.array(form.miss_m)
        if (inside := (scores < 0.9 * required) & (required > 0)).any():
            edge = boundary(model, form.take(inside), self.limit)
            points_m[inside], (scores[inside], gradients[inside]) = edge.miss_m, model.score(edge)
        constant = scores + np.sum(gradients * (self.unmoved_m[rows] - points_m), axis=1)
        allocation = None
        if count > 1:
            threats, shares = self.owner[rows], self.risks(misses_m)[0] / self.limit
            allocation = allocate(model, form, self.limit, np.array(self.events)[threats], shares[threats], budget)
        else:
            constant = np.where(required > 0, constant, np.abs(constant) + 1e3)  # no miss here can exceed ε
        return Cuts(partial(self._slopes, rows, gradients), constant, required, allocation, self.room)

    def _slopes(self, rows: Indices, gradients: Array, slots: Burns) -> Array:
        weights = np.zeros((len(self.owner), 1, 3))
        weights[rows, 0] = gradients
        by_axis = self.effect(slots).swapaxes(1, 2).reshape(len(weights), 3, -1)
        return np.asarray((weights @ by_axis)[rows].reshape(len(rows), len(slots), 3))
