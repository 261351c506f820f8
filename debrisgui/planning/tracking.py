"""The simulated true debris, and the Kalman filter of the fixes that are all the controller sees of it."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from debrisgui.common.errors import InputError
from debrisgui.common.numeric import Array, norm
from debrisgui.orbits.dynamics import sample_times_s
from debrisgui.orbits.kepler import displace_along_orbit
from debrisgui.orbits.track import Track
from debrisgui.planning.threat import Threat
from debrisgui.uncertainty.covariance import factor
from debrisgui.uncertainty.forecast import Estimate, Forecast

Timeline = tuple[tuple[float, Threat], ...]
"""One encounter's estimates in order, each with the time from which it is known."""

_MOST_NOISE_STEPS = 20_000
_MOST_ITERATIONS = 12
_NUDGE, _SETTLED = 0.01, 0.02  # in standard deviations


def simulate_truth(estimate: Estimate, steps_s: Array, end_s: float, rng: np.random.Generator) -> Track:
    """One draw from the estimate, propagated with process noise that is drawn afresh and held over each step.

    The control steps are among its nodes: between nodes, position noise would pass for velocity.
    """
    dynamics, start_s = estimate.dynamics, float(steps_s[0])
    times_s = sample_times_s(estimate.state, start_s, end_s)
    if dynamics.step_s:
        times_s = np.arange(start_s, end_s, max(dynamics.step_s, (end_s - start_s) / _MOST_NOISE_STEPS))
    times_s = np.unique(np.concatenate([times_s, steps_s[steps_s < end_s], [end_s]]).round(3))
    spans_s = np.diff(times_s)[:, None]
    error = factor(estimate.covariance) @ rng.standard_normal(6)
    drawn = displace_along_orbit(estimate.state, error[None])[0]
    jumps = rng.standard_normal((len(spans_s), 6)) * np.sqrt(estimate.noise_density * spans_s)
    jumps[:, :3] += jumps[:, 3:] * spans_s / 2
    states = [dynamics.state_at(drawn, estimate.time_s, times_s[0])]
    for span_s, jump in zip(spans_s[:, 0], jumps, strict=True):
        states.append(dynamics.state_at(states[-1], 0.0, span_s) + jump)
    return Track(times_s=times_s, states=np.array(states))


def updated(estimate: Estimate, time_s: float, measured: Array, sigma: Array) -> Estimate:
    """Propagate an estimate to a fix of the whole state, and combine the two by an iterated Kalman update.

    The state at the fix is x(ξ), where ξ are the estimate's standard errors and the process noise's, added along the
    curved orbit. Gauss-Newton minimizes |ξ|² + |(measured − x(ξ))/σ|² (Bell and Cathey 1993) in square-root information
    form: with J = ∂x/∂ξ and QR = [J/σ; I], the new covariance is (J R⁻¹)(J R⁻¹)ᵀ. The old one is never inverted, so
    it may be singular. If it reaches so far round the orbit that the iteration fails, the filter restarts from the fix.
    """
    forecast = Forecast(estimate, np.array([time_s]))
    errors, unit = np.zeros(6 * forecast.sources), np.eye(6 * forecast.sources)
    at_fix = replace(estimate, time_s=time_s, noise_from_s=time_s)
    with suppress(InputError):  # an iterate left Earth orbit
        for _ in range(_MOST_ITERATIONS):
            points = forecast.propagate(np.vstack([errors, errors + _NUDGE * unit, errors - _NUDGE * unit]))[0]
            ahead, behind = np.split(points[1:], 2)
            slopes = (ahead - behind).T / (2 * _NUDGE)
            orthogonal, triangle = np.linalg.qr(np.vstack([slopes / sigma[:, None], unit]))
            step = orthogonal.T @ np.concatenate([(measured - points[0]) / sigma, -errors])  # in the new deviations
            inverse = np.linalg.inv(triangle)
            if norm(step) < _SETTLED:
                root = slopes @ inverse
                return replace(at_fix, state=points[0] + root @ step, covariance=root @ root.T)
            errors = errors + inverse @ step
    return replace(at_fix, state=measured, covariance=np.diag(sigma**2))


def fixes(first: Threat, truth: Track, times_s: Array, sigma: Array, rng: np.random.Generator) -> Timeline:
    """The first estimate, then its update by each fix, which is the truth plus an error with deviations `sigma`."""
    measured = truth.at(times_s) + rng.standard_normal((len(times_s), 6)) * sigma
    timeline, debris = [(-np.inf, first)], first.debris
    for time_s, state in zip(times_s.tolist(), measured, strict=True):
        debris = updated(debris, time_s, state, sigma)
        timeline.append((time_s, replace(first, debris=debris)))
    return tuple(timeline)


def known_at(timeline: Timeline, time_s: float) -> Threat:
    """The latest knowledge of a threat at that time."""
    return next(threat for known_s, threat in reversed(timeline) if known_s <= time_s)
