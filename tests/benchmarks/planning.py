import time

import numpy as np
from scipy.optimize import minimize

from debrisgui.analysis import finish, plan
from debrisgui.domain.spacecraft_settings import STARTING_ERRORS
from debrisgui.orbits.burns import Burns
from debrisgui.planning.convex.solver import Convex
from tests.benchmarks.timing import best_s, report
from tests.esa import by_slsqp, esa_cases
from tests.support import REFERENCE, example, open_loop, solve

AXES = np.vstack([np.eye(3), -np.eye(3)])


def slsqp_with_free_time(problem):
    """One impulse at any time: a start on each side for each orbit of the window."""
    orbit_s, limits, least = problem.threats[0].period_s, problem.limits, np.inf

    def margin(x):
        form = problem.constraint_points(Burns(x[3:] * orbit_s, np.zeros(1), 0.1 * x[None, :3]))[0].form
        return problem.model.score(form)[0][0] - problem.model.required_score(form, problem.limit)[0]

    bounds = [(None, None)] * 3 + [(limits.earliest_s / orbit_s, 0)]
    for orbits in np.arange(0.5, -limits.earliest_s / orbit_s):
        for sign in (1, -1):
            options = {"eps": 1e-4, "ftol": 1e-8}
            found = minimize(
                lambda x: x[:3] @ x[:3],
                [0, sign, 0, -orbits],
                method="SLSQP",
                bounds=bounds,
                constraints={"type": "ineq", "fun": margin},
                options=options,
            )
            least = min(least, 0.1 * np.linalg.norm(found.x[:3])) if margin(found.x) > -1e-4 else least
    return least


def compare(name, scenarios, rival):
    ours, theirs, ratios = [], [], []
    for scenario in scenarios:
        problem, *unused = (open_loop(scenario) for _ in range(4))  # a problem remembers the flights made on it
        seconds, burns = best_s(lambda unused=unused: solve(Convex(), unused.pop()), 3)
        other_s, other = best_s(lambda scenario=scenario, problem=problem: rival(scenario, problem), 1)
        ours.append(seconds), theirs.append(other_s), ratios.append(burns.total_m_s / other)
    report(
        f"One encounter, {name}: times faster than SLSQP",
        sum(theirs) / sum(ours),
        f"Δv at most ×{max(ratios):.4f}",
        at_least=20,
    )
    report(f"One encounter, {name}: median solve (ms)", np.median(ours) * 1e3, at_most=20)


def every_limit(scenario, need_m_s):
    """Limits that bind for a scenario whose free plan takes `need_m_s`: a train of several burns, in short windows."""
    longest_s = 0.3 * need_m_s * scenario.spacecraft.mass_kg / scenario.spacecraft.thrust_n
    return {
        "direction": "prograde",
        "max_burn": f"{longest_s:.3f}s",
        "rest": "5min",
        "burn_step_m_s": float(f"{need_m_s / 30:.1g}"),
        "no_burn": "09:00/11:00",
        "sunlit_only": True,
        "stations": "78.2,15.4,5; -72,2.5,5; 37.9,-75.5,10; -2.9,40.2,5",
        "commit": "30min",
    }


def compare_limits(thruster):
    """The whole run to a verdict, with every limit of a real spacecraft and with none."""
    cdms = [scenario.with_settings(burn_at=(), epsilon=0.05) for scenario, _ in esa_cases(REFERENCE, stride=400)]
    free_s, limited_s, burns = [], [], []
    for scenario in (example("cdm"), example("ten-threats"), *cdms):
        free = scenario.with_settings(STARTING_ERRORS, thruster=thruster, lead="12h")
        seconds, result = best_s(lambda free=free: finish(plan(free)), 3, time.process_time)
        limited = free.with_settings(every_limit(free, result.delta_v_m_s))
        free_s.append(seconds)
        seconds, result = best_s(lambda limited=limited: finish(plan(limited)), 3, time.process_time)
        assert result.status == "safe"
        limited_s.append(seconds), burns.append(len(result.burns))
    ratios = np.divide(limited_s, free_s)
    detail = f"median ×{np.median(ratios):.1f}; {min(burns)} to {max(burns)} burns"
    report(f"Every limit, {thruster}: worst time relative to a free plan", ratios.max(), detail, at_most=5)


def main():
    fixed = [scenario for scenario, _ in esa_cases(REFERENCE, stride=100)]
    compare("fixed time", fixed, lambda scenario, problem: by_slsqp(scenario, 0.1 * AXES))
    free = [scenario.with_settings({"burn_at": (), "style": "impulse"}) for scenario in fixed]
    compare("free time", free, lambda scenario, problem: slsqp_with_free_time(problem))
    report("One encounter: the whole run to a verdict (ms)", best_s(lambda: finish(plan(example("cdm"))))[0] * 1e3)
    compare_limits("chemical")
    compare_limits("electric")
    ten = example("ten-threats")
    seconds = {
        count: best_s(lambda count=count: finish(plan(ten.but(conjunctions=ten.conjunctions[:count]))), 2)[0]
        for count in (2, 5, 10)
    }
    report(
        "Ten conjunctions, time relative to five",
        seconds[10] / seconds[5],
        ", ".join(f"{n}: {s:.2f} s" for n, s in seconds.items()),
    )
