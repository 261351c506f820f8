"""The simulated true debris, and the fixes that are all the controller sees of it."""

from dataclasses import replace

import numpy as np

from debrisgui.common.numeric import Array
from debrisgui.orbits.dynamics import sample_times_s
from debrisgui.orbits.kepler import displace_along_orbit
from debrisgui.orbits.track import Track
from debrisgui.planning.threat import Threat
from debrisgui.uncertainty.covariance import factor
from debrisgui.uncertainty.forecast import Estimate

Timeline = tuple[tuple[float, Threat], ...]
"""One encounter's estimates in order, each with the time from which it is known."""

_MOST_NOISE_STEPS = 20_000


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


def fixes(first: Threat, truth: Track, times_s: Array, sigma: Array, rng: np.random.Generator) -> Timeline:
    """The first estimate, then at each time the truth plus an error with deviations `sigma`."""
    measured = truth.at(times_s) + rng.standard_normal((len(times_s), 6)) * sigma
    covariance = np.diag(sigma**2)
    later = (
        (
            time_s,
            replace(first.debris, time_s=time_s, state=state, covariance=covariance, noise_from_s=time_s),
        )
        for time_s, state in zip(times_s.tolist(), measured, strict=True)
    )
    return ((-np.inf, first), *((time_s, replace(first, debris=debris)) for time_s, debris in later))


def known_at(timeline: Timeline, time_s: float) -> Threat:
    """The latest knowledge of a threat at that time."""
    return next(threat for known_s, threat in reversed(timeline) if known_s <= time_s)
