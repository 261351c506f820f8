"""The risk after one along-track burn, over a grid of burn times and sizes.

The satellite's state at a constraint point, and the moments there, are smooth functions of the burn's size. So a
few sizes are propagated, and a polynomial through those gives the rest. Sizes are added until the map stops changing.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy.interpolate import BarycentricInterpolator

from debrisgui.common.numeric import Array, dense
from debrisgui.conjunction.plane import own_closest_approach, plane_form
from debrisgui.orbits.burns import Burns
from debrisgui.orbits.frames import rotate_state
from debrisgui.orbits.kepler import shared_axes, to_elements
from debrisgui.planning.constraint_points import summed_risk
from debrisgui.planning.problem import Problem
from debrisgui.planning.threat import Threat
from debrisgui.risk.best_pc import best_pc
from debrisgui.uncertainty.relative import REACH_ORBITS

_NODE_COUNTS = (3, 5, 9, 17, 33)  # each set of Chebyshev nodes holds the one before
_TOLERANCE = 0.01
_TIMES_AT_ONCE = 25

BurnsOfSize = Callable[[float], Burns]
"""For a signed Δv in m/s: one burn for each of the map's times."""


class _Column(NamedTuple):
    """One threat, one size and every burn time: the satellite's states, what curvature adds, and covariances."""

    satellite: Array
    shift_m: Array
    covariance_m2: Array
    execution: Array


class _Mapper:
    def __init__(self, problem: Problem, burns_of_size: BurnsOfSize) -> None:
        self.problem, self._burns_of_size = problem, burns_of_size
        # A slow pass keeps the instants and the moments that it has before the burn.
        slow = [threat for threat in problem.threats if threat.slow]
        self._instants = dict(zip(slow, problem.evaluator.constraint_points(slow, problem.flown), strict=True))
        self._times_s = [
            self._instants[threat].times_s if threat.slow else np.array([threat.tca_s]) for threat in problem.threats
        ]

    def _states(self, burns: Burns) -> Array:
        """(burns × times × 6), with each burn applied alone among the fixed ones."""
        vehicle, flown, times_s = self.problem.evaluator.vehicle, self.problem.flown, np.concatenate(self._times_s)
        states = []
        for rows in np.array_split(np.arange(len(burns)), max(len(burns) // _TIMES_AT_ONCE, 1)):
            alone = burns[rows].with_dv(np.eye(len(rows))[:, :, None] * burns.dv_rtn_m_s[rows])
            plans = flown.with_dv(np.tile(flown.dv_rtn_m_s, (len(rows), 1, 1))) + alone
            from_s = min(plans.start_s.min(), times_s.min())
            first = np.tile(vehicle.states(np.array([from_s]))[0], (len(rows), 1))
            states.append(vehicle.dynamics.propagate(first, from_s, times_s, plans).swapaxes(0, 1))
        return np.concatenate(states)

    def columns(self, size_m_s: float) -> list[_Column]:
        """Each threat's column for one size."""
        burns, evaluator = self._burns_of_size(size_m_s), self.problem.evaluator
        by_threat = np.split(self._states(burns), np.cumsum([len(times_s) for times_s in self._times_s])[:-1], axis=1)
        columns = []
        for threat, satellite in zip(self.problem.threats, by_threat, strict=True):
            if threat.slow:
                columns.append(_Column(satellite, np.zeros(1), np.zeros(1), np.zeros(1)))
                continue
            tca_s, flown = np.array([threat.tca_s]), self.problem.flown
            execution = evaluator.vehicle.execution_covariance(tca_s, flown)
            execution = execution + evaluator.vehicle.execution_covariance_by_burn(tca_s, burns, flown)[0]
            moments = threat.miss_moments(evaluator.plane_propagator, satellite[:, 0])
            columns.append(_Column(satellite[:, 0], *moments, execution))
        return columns

    def _threat_risks(self, threat: Threat, column: _Column) -> Array:
        model = self.problem.model
        if threat.slow:
            risks = model.risk(self._instants[threat].form_for(column.satellite))
            return np.asarray(risks.reshape(len(column.satellite), -1).max(axis=1))
        axes = shared_axes(threat.satellite.state, threat.debris_at_tca)
        own, other = (
            to_elements(dense(rotate_state(axes, np.broadcast_to(states, column.satellite.shape))))
            for states in (column.satellite, threat.debris_at_tca)
        )
        relative = rotate_state(axes.T, own_closest_approach(own, other, REACH_ORBITS)[1])
        covariance_m2 = column.covariance_m2 + column.execution[:, :3, :3]
        if model.is_bound:
            miss_m = relative[:, :3] + column.shift_m
            return model.risk(plane_form(miss_m, relative[:, 3:], covariance_m2, threat.radius_m))
        pairs = None if threat.has_noise else threat.orbit_pairs(column.satellite, column.execution)
        return best_pc(relative, covariance_m2, np.full(len(relative), threat.radius_m), pairs).pc

    def risks(self, columns: Sequence[_Column]) -> Array:
        """The summed risk at each burn time."""
        threats = self.problem.threats
        by_threat = np.column_stack([self._threat_risks(*pair) for pair in zip(threats, columns, strict=True)])
        return summed_risk(by_threat, [threat.event for threat in threats])

    def interpolated(self, flown: dict[float, list[_Column]], sizes_m_s: Array) -> Array:
        """The summed risk (times × sizes), from the columns of the sizes that were propagated."""
        weights = BarycentricInterpolator(list(flown), np.eye(len(flown)), rng=0)(sizes_m_s)
        stacked = [
            [np.array(field) for field in zip(*columns, strict=True)] for columns in zip(*flown.values(), strict=True)
        ]
        return np.column_stack([
            self.risks([_Column(*(np.tensordot(shares, field, 1) for field in fields)) for fields in stacked])
            for shares in weights
        ])  # fmt: skip


def risk_map(problem: Problem, burns_of_size: BurnsOfSize, sizes_m_s: Array) -> Array:
    """The summed risk (times × sizes), as the problem's own evaluator would find it by flying each burn."""
    mapper, flown = _Mapper(problem, burns_of_size), dict[float, list[_Column]]()
    probes_m_s, last = sizes_m_s[2::7], None
    for count in _NODE_COUNTS:
        nodes_m_s = np.cos(np.pi * np.arange(count) / (count - 1)).round(12) * np.abs(sizes_m_s).max()
        flown |= {size_m_s: mapper.columns(size_m_s) for size_m_s in nodes_m_s.tolist() if size_m_s not in flown}
        probed = mapper.interpolated(flown, probes_m_s)
        if last is not None and np.allclose(probed, last, rtol=_TOLERANCE, atol=_TOLERANCE * problem.limit):
            return mapper.interpolated(flown, sizes_m_s)
        last = probed
    return np.column_stack([mapper.risks(mapper.columns(size_m_s)) for size_m_s in sizes_m_s.tolist()])
