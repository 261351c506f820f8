"""Orbits that are flown side by side, against scipy's integration of each alone."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from debrisgui.conjunction.plane import own_closest_approach
from debrisgui.orbits.kepler import to_elements
from debrisgui.orbits.kepler_batch import LANES
from debrisgui.risk.collisions import come_within
from tests.support import MU

PAIRS = LANES + 7


def two_body(state, begin_s, end_s):
    def rates(_, y):
        return np.append(y[3:], -MU * y[:3] / np.linalg.norm(y[:3]) ** 3)

    return solve_ivp(rates, (begin_s, end_s), state, "DOP853", rtol=1e-12, atol=1e-7).y[:, -1]


@pytest.fixture(scope="module")
def passes():
    """Both objects' elements at time 0, for pairs that pass at known times, from nearly round to eccentric."""
    rng = np.random.default_rng(0)
    times_s, misses_m, states = rng.uniform(-150, 150, PAIRS), rng.uniform(5, 40, PAIRS), []
    for time_s, miss_m in zip(times_s, misses_m, strict=True):
        angle = rng.uniform(0, 2 * np.pi)
        up, east = np.array([np.cos(angle), np.sin(angle), 0]), np.array([-np.sin(angle), np.cos(angle), 0])
        speeds_m_s, headings = np.sqrt(MU / 7e6) * rng.uniform(1, 1.3, 2), [rng.uniform(0.3, 1), -rng.uniform(0.3, 1)]
        velocities = [v * (np.cos(h) * east + [0, 0, np.sin(h)]) for v, h in zip(speeds_m_s, headings, strict=True)]
        pair = np.append((7e6 + miss_m) * up, velocities[0]), np.append(7e6 * up, velocities[1])
        states.append([two_body(each, time_s, 0.0) for each in pair])
    first, second = (to_elements(np.array(states)[:, body].copy()) for body in (0, 1))
    return first, second, times_s, misses_m


def test_each_pair_is_flown_to_its_own_closest_approach_whatever_its_neighbours(passes):
    first, second, times_s, misses_m = passes
    delays_s, relative = own_closest_approach(first, second, 0.25)
    assert delays_s == pytest.approx(times_s, abs=1e-6)
    assert np.linalg.norm(relative[:, :3], axis=1) == pytest.approx(misses_m, abs=1e-4)
    for row in range(PAIRS):
        assert (own_closest_approach(first[row : row + 1], second[row : row + 1], 0.25)[1] == relative[row]).all()


def test_a_pair_collides_only_if_it_passes_within_the_radius_before_its_end(passes):
    first, second, times_s, misses_m = passes
    ends_s = times_s + np.where(np.arange(PAIRS) % 3, 100.0, -1.0)
    # A chord between two steps sags, so a miss within a metre of the radius may count either way.
    sure = np.abs(misses_m - 20) > 1
    expected = (misses_m < 20) & (ends_s > times_s)
    assert 10 < expected.sum() < PAIRS - 10
    assert (come_within(first, second, -400.0, ends_s, 20.0) == expected)[sure].all()


def test_elements_of_no_closed_orbit_spoil_only_their_own_lane(passes):
    first, second, times_s, _ = passes
    first = first.copy()
    first[3, 1], first[5, 0] = 1.2, -1e-3
    delays_s, relative = own_closest_approach(first, second, 0.25)
    sound = np.isfinite(relative).all(axis=1)
    assert np.flatnonzero(~sound).tolist() == [3, 5]
    assert delays_s[sound] == pytest.approx(times_s[sound], abs=1e-6)
    assert come_within(first, second, -400.0, np.full(PAIRS, 400.0), 100.0).tolist() == sound.tolist()
