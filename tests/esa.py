"""ESA's conjunctions as scenarios, and an independent replay of a printed plan."""

from datetime import UTC, datetime

import numpy as np
from scipy.integrate import quad
from scipy.optimize import minimize, minimize_scalar, newton
from scipy.stats import norm

from debrisgui.analysis import Scenario
from debrisgui.avoidance.resolve import resolve
from debrisgui.common.record import as_tuples
from debrisgui.common.times import parse_utc
from debrisgui.conjunction.model import Conjunction, SpaceObject
from debrisgui.domain.scenario import case_of
from debrisgui.studies.trade_space import checking_problems
from tests.support import dop853, rows, rtn

TCA = datetime(2020, 6, 1, tzinfo=UTC)


def esa_cases(reference, stride=1):
    """Each conjunction with one impulse 2.5 orbits ahead, and its row of burns.csv."""
    burns = {
        row["id"]: {key: float(value) for key, value in row.items()} for row in rows(reference / "esa" / "burns.csv")
    }
    for row in rows(reference / "esa" / "conjunctions.csv")[::stride]:
        values = np.array(list(row.values()), dtype=float)

        def body(name, numbers):
            rr, tt, nn, rt, rn, tn = numbers[6:] * 1e6
            covariance = np.pad([[rr, rt, rn], [rt, tt, tn], [rn, tn, nn]], (0, 3))
            return SpaceObject(
                id=name, state_eme2000_m=as_tuples(numbers[:6] * 1e3), covariance_rtn_m=as_tuples(covariance)
            )

        conjunction = Conjunction(
            source=row["ID"],
            tca=TCA,
            primary=body("1", values[2:14]),
            secondary=body("2", values[14:26]),
            hbr_m=values[1] * 1e3,
        )
        yield (
            Scenario(conjunctions=(conjunction,)).with_settings({"burn_at": "2.5orbits", "drag": False}),
            burns[row["ID"]],
        )


def esa_targets(scenario, row):
    """Each comparison's name, its scenario, the reference Δv and the most that ours may be (mm/s)."""
    published = row["published_dv_mm_s"]
    at_published = scenario.with_settings({"model": "gaussian", "epsilon": row["exact_pc_after_published"]})
    yield "The published burn, at its Pc", at_published, published, 1.01 * published + 0.01
    for name, model, column in (
        ("Pc 1e-6", "gaussian", "least_dv_pc_1e-6_mm_s"),
        ("moment 0.01", "moment", "least_dv_moment_0.01_mm_s"),
    ):
        yield (
            f"The linearised optimum, at {name}",
            scenario.with_settings({"model": model, "propagator": "linear"}),  # as the reference is
            row[column],
            1.03 * row[column],
        )


def plane_risk(model, miss, covariance, radius):
    """A risk figure by brute force, sharing no code with the product."""
    variances, vectors = np.linalg.eigh(covariance)
    (x, y), (sigma_x, sigma_y) = vectors.T @ miss, np.sqrt(variances)
    if model == "gaussian":

        def strip(angle):
            half = radius * np.cos(angle)
            return (
                half
                * norm.pdf(radius * np.sin(angle), x, sigma_x)
                * (norm.sf(abs(y) - half, 0, sigma_y) - norm.sf(abs(y) + half, 0, sigma_y))
            )

        return quad(strip, -np.pi / 2, np.pi / 2, epsabs=0, epsrel=1e-6, limit=200)[0]

    def squared(angle):
        return ((radius * np.cos(angle) - x) / sigma_x) ** 2 + ((radius * np.sin(angle) - y) / sigma_y) ** 2

    angles = np.linspace(0, 2 * np.pi, 3601)
    near = angles[np.argmin(squared(angles))]
    m2 = minimize_scalar(squared, bounds=(near - 0.002, near + 0.002), method="bounded").fun * (np.hypot(x, y) > radius)
    if model == "elliptical":
        return min(4 / (9 * (1 + m2)), radius**2 / (sigma_x * sigma_y * m2) * min(1, 4 / m2)) if m2 else 1.0
    return {"moment": 1 / (1 + m2), "ellipsoid": 3 / max(m2, 3), "unimodal": 4 / (9 * (1 + m2))}[model]


def replayed_risk(scenario, printed):
    """The summed risk of a plan's JSON, flown by scipy with J2 and no drag."""
    conjunctions = sorted(scenario.conjunctions, key=lambda each: each.tca)
    origin = conjunctions[0].tca
    burns = [
        ((parse_utc(each["start"]) - origin).total_seconds(), each["duration_s"], each["dv_rtn_m_s"])
        for each in printed["burns"]
    ]
    begin = min([0.0, *(start for start, _, _ in burns)])
    first, total = dop853(conjunctions[0].primary.state, 0, begin), 0.0
    for each in conjunctions:
        tca, source, debris = (each.tca - origin).total_seconds(), each.primary.state, each.secondary.state
        coast, flown = dop853(first, begin, tca), dop853(first, begin, tca, burns)
        turn = np.kron(np.eye(2), rtn(source).T @ rtn(coast))
        moved = source + turn @ (flown - coast)

        def relative(delay, moved=moved, debris=debris):
            return dop853(moved, 0, delay) - dop853(debris, 0, delay)

        closest = relative(newton(lambda delay, f=relative: np.dot(*f(delay).reshape(2, 3)), 0.0, x1=0.1, tol=1e-6))
        plane = np.linalg.svd(closest[None, 3:])[2][1:]
        covariance = sum(
            rtn(body.state).T @ np.array(body.covariance_rtn_m)[:3, :3] @ rtn(body.state)
            for body in (each.primary, each.secondary)
        )
        total += plane_risk(scenario.risk.model, plane @ closest[:3], plane @ covariance @ plane.T, each.hbr_m)
    return total


def by_slsqp(scenario, starts):
    """The least Δv of the one impulse that multi-start SLSQP finds on the nonlinear problem (m/s)."""
    problems = checking_problems(resolve(case_of(scenario)))
    slot, least = problems[0].limits.slots(problems[0].steps_s), np.inf

    def margin(dv, scale):
        model, limit = problems[0].model, problems[0].limit
        forms = [problem.constraint_points(slot.with_dv(scale * dv[None]))[0].form for problem in problems]
        return np.array([model.score(form)[0][0] - model.required_score(form, limit)[0] for form in forms])

    for start in starts:
        scale = np.linalg.norm(start)
        constraint = {"type": "ineq", "fun": margin, "args": (scale,)}
        found = minimize(
            lambda dv: dv @ dv,
            start / scale,
            method="SLSQP",
            bounds=[(-10, 10)] * 3,  # or a wild step leaves orbit
            constraints=constraint,
            options={"eps": 1e-4, "ftol": 1e-7},
        )
        if margin(found.x, scale).min() > -1e-4:
            least = min(least, scale * np.linalg.norm(found.x))
    return least
