import numpy as np

from debrisgui.analysis import finish, plan
from debrisgui.orbits.atmosphere import BANDS
from debrisgui.orbits.burns import Burns
from debrisgui.orbits.dynamics import Dynamics
from tests.benchmarks.timing import best_s, peer, report
from tests.support import J2, LEO, MU, RADIUS, SPIN, example


def numpy_rollouts(states, thrust_rtn, step, steps):
    """RK4 with the same forces as the paper example, vectorised over the candidates."""

    def rates(y, thrust):
        r, v = y[:3], y[3:]
        size = np.sqrt((r * r).sum(axis=0))
        altitude_km = (size - RADIUS) / 1e3
        base, density, scale = BANDS[np.searchsorted(BANDS[:, 0], altitude_km) - 1].T
        wind = v - SPIN * np.array([-r[1], r[0], 0 * size])
        drag = -0.015 * density * np.exp((base - altitude_km) / scale) * np.sqrt((wind * wind).sum(axis=0)) * wind
        radial, normal = r / size, np.cross(r, v, axis=0)
        normal /= np.sqrt((normal * normal).sum(axis=0))
        push = thrust[0] * radial + thrust[1] * np.cross(normal, radial, axis=0) + thrust[2] * normal
        return np.concatenate([v, -MU * r / size**3 + drag + push])

    y = states.T.copy()
    for thrust in np.repeat(thrust_rtn.transpose(1, 2, 0), steps, axis=0):
        a = rates(y, thrust)
        b = rates(y + step / 2 * a, thrust)
        c = rates(y + step / 2 * b, thrust)
        y = y + step / 6 * (a + 2 * b + 2 * c + rates(y + step * c, thrust))
    return y.T


def heyoka_flight(heyoka, states, tolerance):
    x, y, z, *velocity = heyoka.make_vars(*"xyzuvw")
    r2 = heyoka.sum([x * x, y * y, z * z])
    central, oblate = -(r2**-1.5), 1.5 * J2 / r2
    flat = central * (1 + oblate * (1 - 5 * z * z / r2))
    system = zip([x, y, z, *velocity], [*velocity, flat * x, flat * y, (flat + 2 * central * oblate) * z], strict=True)
    lanes, unit_s = heyoka.recommended_simd_size(), (RADIUS**3 / MU) ** 0.5
    scale = np.repeat([RADIUS, RADIUS / unit_s], 3)
    integrator = heyoka.taylor_adaptive_batch(list(system), np.ones((6, lanes)), tol=tolerance)

    def propagate():
        out = []
        for batch in (states / scale).reshape(-1, lanes, 6):
            integrator.set_time(0.0)
            integrator.state[:] = batch.T
            integrator.propagate_until(86400 / unit_s)
            out.append(integrator.state.T * scale)
        return np.concatenate(out)

    return propagate


def day_within_a_metre_s(heyoka, states):
    """Our least time and heyoka's to fly the states for a day, and end within 1 m of heyoka's finest answer."""
    truth = heyoka_flight(heyoka, states, 1e-15)()

    def fastest_within_a_metre(flights):
        timed = [best_s(flight) for flight in flights]
        return min(seconds for seconds, out in timed if np.linalg.norm((out - truth)[:, :3], axis=1).max() < 1)

    ours = fastest_within_a_metre(
        lambda step=step: Dynamics(step_s=step).state_at(states, 0, 86400) for step in (120, 240, 300, 360)
    )
    theirs = fastest_within_a_metre(heyoka_flight(heyoka, states, 10.0**-digits) for digits in range(6, 12))
    return ours, theirs


def main():
    rng = np.random.default_rng(0)
    states, thrust = np.tile(LEO, (256, 1)), rng.normal(0, 20, (256, 10, 3))
    burns = Burns(np.arange(10.0), np.ones(10), thrust)
    ours, mine = best_s(lambda: Dynamics(False, 0.03, "rk4", 0.01).state_at(states, 0, 10, burns))
    theirs, other = best_s(lambda: numpy_rollouts(states, thrust, 0.01, 100), 3)
    assert np.abs(mine - other).max() < 1e-3
    report("CEM rollouts, times faster than a vectorised numpy RK4", theirs / ours, f"{ours * 1e3:.1f} ms", at_least=25)

    seconds = best_s(lambda: finish(plan(example("paper"))), 3)[0]
    report("Paper example, times faster than real time", 15 / seconds, f"{seconds:.2f} s", at_least=4)

    what = "1,024 orbits for a day at 1 m, time relative to heyoka"
    if heyoka := peer("heyoka", what):
        ours, theirs = day_within_a_metre_s(heyoka, LEO + rng.normal(size=(1024, 6)) * np.repeat([1e3, 1.0], 3))
        report(what, ours / theirs, f"{ours * 1e3:.1f} ms", at_most=1.5)
