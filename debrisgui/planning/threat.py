"""One piece of debris, as the controller knows it at some moment."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from debrisgui.common.numeric import Array, transposed
from debrisgui.conjunction.plane import is_slow
from debrisgui.orbits.dynamics import sample_times_s
from debrisgui.orbits.frames import rotate_covariance, rtn_axes
from debrisgui.orbits.kepler import period_s
from debrisgui.uncertainty.between_nodes import PositionsBetweenNodes
from debrisgui.uncertainty.forecast import Estimate, Forecast
from debrisgui.uncertainty.orbit_pair import OrbitPairs, orbit_pairs, rtn_factors
from debrisgui.uncertainty.protocol import ErrorModel, Moments, Propagator
from debrisgui.uncertainty.relative import ForecastMiss, MissAtTca


@dataclass(frozen=True, eq=False)
class Threat:
    """`satellite` is the estimate of the satellite as the source has it; `tca_s` is that trajectory's closest approach.

    Threats of one `event` are alternative solutions for the same danger, so only the riskiest of them counts.
    """

    tca_s: float
    radius_m: float
    satellite: Estimate
    debris: Estimate
    event: int = 0
    watch_s: float = 0.0  # for a slow pass, if longer than half an orbit
    watch_from_s: float = -math.inf  # that longer watch begins no sooner than this
    _kept_moments: dict[tuple[str, bytes], tuple[Moments, ...]] = field(default_factory=dict, init=False, repr=False)

    def forecasts(self, times_s: Array) -> tuple[Forecast, Forecast]:
        """The error models of the satellite and of the debris."""
        return Forecast(self.satellite, times_s), Forecast(self.debris, times_s)

    @cached_property
    def at_tca(self) -> tuple[Forecast, Forecast]:
        """Both forecasts for TCA alone."""
        return self.forecasts(np.array([self.tca_s]))

    @cached_property
    def _linear(self) -> tuple[Array, Array, Array]:
        """At TCA: both states, both covariances in their own RTN axes, and the miss's slopes by the errors."""
        (satellite, own), (debris, other) = (forecast.linearised() for forecast in self.at_tca)
        states = np.vstack([satellite, debris])
        covariances = np.vstack([own @ transposed(own), other @ transposed(other)])
        return states, rotate_covariance(rtn_axes(states), covariances), np.hstack([own[0, :3], -other[0, :3]])

    @property
    def debris_at_tca(self) -> Array:
        """The error-free debris state."""
        return np.asarray(self._linear[0][1])

    @property
    def has_noise(self) -> bool:
        """Process noise is Gaussian in Cartesian terms, so figures made in orbital elements do not apply."""
        return bool(self.debris.noise_density.any())

    @property
    def is_at_source(self) -> bool:
        """Whether the debris is just as its source gives it, at TCA and with no noise."""
        return self.debris.time_s == self.tca_s and not self.has_noise

    @cached_property
    def period_s(self) -> float:
        """The satellite's orbital period."""
        return period_s(self.satellite.state)

    @cached_property
    def slow(self) -> bool:
        """Whether the pass has no encounter plane."""
        states, _, slopes = self._linear
        return bool(is_slow(states[0, 3:] - states[1, 3:], slopes @ slopes.T, self.radius_m, self.period_s))

    @property
    def half_pass_s(self) -> float:
        """How long before and after TCA the pass is watched."""
        return max(self.period_s / 2, self.watch_s) if self.slow else 0.0

    @cached_property
    def _factors_rtn(self) -> Array:
        return rtn_factors(self._linear[1])

    def orbit_pairs(self, flown: Array, execution: Array | None = None) -> OrbitPairs:
        """Both orbits, for each state (n × 6) that burns give at TCA, with any covariance that they add."""
        return stacked_pairs([self] * len(flown), flown, execution)

    def miss_moments(self, propagator: Propagator, flown: Array) -> Moments:
        """For a fast pass: what curvature adds to the miss, and its covariance, for each state at TCA (n × 6)."""
        model: ErrorModel = ForecastMiss(*self.at_tca, flown)
        if self.is_at_source and propagator.follows_orbit:
            model = MissAtTca(self.orbit_pairs(flown), np.tile(self._linear[2], (len(flown), 1, 1)))
        return propagator.moments(model)

    @cached_property
    def pass_span_s(self) -> tuple[float, float]:
        """The first and the last instant of a slow pass."""
        begin_s = min(self.tca_s - self.period_s / 2, max(self.tca_s - self.watch_s, self.watch_from_s))
        return begin_s, self.tca_s + self.half_pass_s

    @cached_property
    def _at_nodes(self) -> tuple[Forecast, Forecast]:
        return self.forecasts(sample_times_s(self.satellite.state, *self.pass_span_s))

    def position_moments(self, propagator: Propagator, times_s: Array, keep: bool) -> tuple[Moments, ...]:
        """For the satellite and the debris: what curvature adds to the position, and its covariance.

        Burns play no part, so with `keep` they are worked out only once.
        """
        key = propagator.name, times_s.tobytes()
        if key in self._kept_moments:
            return self._kept_moments[key]
        if self.slow and not self.has_noise:
            moments = tuple(propagator.moments(PositionsBetweenNodes(forecast, times_s)) for forecast in self._at_nodes)
        else:
            moments = tuple(_position_moments(propagator, forecast) for forecast in self.forecasts(times_s))
        if keep:
            self._kept_moments[key] = moments
        return moments


def stacked_pairs(threats: Sequence[Threat], flown: Array, execution: Array | None = None) -> OrbitPairs:
    """Each threat's two orbits, with its own row of `flown` and of `execution`."""
    states = np.stack([flown, [threat.debris_at_tca for threat in threats]], axis=1)
    factors = np.array([threat._factors_rtn for threat in threats])
    if execution is not None and execution.any():
        own = np.array([threat._linear[1][0] for threat in threats])
        factors[:, 0] = rtn_factors(own + rotate_covariance(rtn_axes(flown), execution))
    return orbit_pairs(states, factors)


def stacked_moments(threats: Sequence[Threat], propagator: Propagator, flown: Array) -> Moments:
    """Each threat's `miss_moments`, for its own row of `flown`. Those that are as their sources say go together."""
    if all(threat.is_at_source for threat in threats) and propagator.follows_orbit:
        slopes = np.array([threat._linear[2] for threat in threats])
        return propagator.moments(MissAtTca(stacked_pairs(threats, flown), slopes))
    each_own = (threat.miss_moments(propagator, state[None]) for threat, state in zip(threats, flown, strict=True))
    return Moments(*map(np.concatenate, zip(*each_own, strict=True)))


def _position_moments(propagator: Propagator, forecast: Forecast) -> Moments:
    mean, covariance = propagator.moments(forecast)
    return Moments((mean - forecast.linearised()[0])[:, :3], covariance[:, :3, :3])
