"""Verify a plan with precise forces and with error distributions of the same moments; price its robustness."""

from collections.abc import Iterator

import numpy as np
from scipy.stats import binomtest

from debrisgui.avoidance.checks.precise_forces import precise_forces, shifted, verified_pc
from debrisgui.avoidance.planner import bare_plan, with_plan_checks
from debrisgui.common.numeric import Array, Mask, norm, unit
from debrisgui.common.progress import Progress, Work, as_part
from debrisgui.domain.evaluation import check_result
from debrisgui.domain.figures import Geometry
from debrisgui.domain.findings import Finding, finding
from debrisgui.domain.plan import DistributionTrial, Plan, Price
from debrisgui.orbits.frames import triad
from debrisgui.risk import RISK_MODELS
from debrisgui.risk.clearance import signed_clearance
from debrisgui.risk.distributions import DISTRIBUTIONS, WORST_CASE, HardBody, Sampler
from debrisgui.studies.real_errors import REAL_ERRORS, is_measured, real_positions_m
from debrisgui.uncertainty.covariance import factor

SAMPLES = 400_000
_STREAMS = (*list(DISTRIBUTIONS)[:5], REAL_ERRORS, *list(DISTRIBUTIONS)[5:])  # a trial keeps its random stream
TRIALS = tuple(sorted(_STREAMS, key=lambda name: name == WORST_CASE))
"""Scripts take the first for the Gaussian, and the last for the worst case."""
_DRAWN = 1200  # kept for the 3D view


def _synthetic_m(geometry: Geometry, sampler: Sampler, rng: np.random.Generator, count: int) -> Array:
    """Sample the other object's RTN positions about their mean."""
    form = geometry.form()
    clearance, gradient = signed_clearance(form)
    lower = factor(np.array(geometry.covariance_rtn_m2))
    towards = lower.T @ (gradient[0] @ form.axes[0]) + 1e-300
    sigma_m, miss_m = form.sigma_m[0], form.miss_m[0]
    # Of the form's two thinnest axes, the one that is further from that direction lies in any encounter plane too.
    others = unit(form.axes[0, :2] @ lower + 1e-300)
    axes = triad(towards, others[np.argmin(np.abs(others @ towards))])
    reach = float(norm(miss_m / sigma_m)) + geometry.radius_m / sigma_m[0]
    body = HardBody(float(clearance[0]), reach, int(np.isfinite(sigma_m).sum()))
    return np.asarray(sampler(rng, count, body) @ axes @ lower.T)


def _hits(geometry: Geometry, positions_m: Array) -> Mask:
    """Whether the satellite's propagated path hits the other object at each position."""
    form = geometry.form()
    across = form.axes[0][np.isfinite(form.sigma_m[0])]
    return norm((positions_m - geometry.miss_rtn_m) @ across.T) <= geometry.radius_m


def _real_error_findings(plan: Plan, trial: DistributionTrial) -> Iterator[Finding]:
    """Report if measured errors exceed the risk limit. They apply only to a covariance from the fitted model."""
    case, rows = plan.case, [target.before.conjunction for target in plan.evaluation.targets]
    applies = any(is_measured(body, case.uncertainty) for row in rows for body in (row.primary, row.secondary))
    if applies and not plan.evaluation.has_failed and trial.low > case.risk.limit:
        yield finding("real_errors_exceed", frequency=trial.collisions / trial.samples)


def verify_plan(plan: Plan, samples: int = SAMPLES) -> Work[Plan]:
    """Return the plan with its verification, and with each conjunction's nonlinear Pc after the burns.

    The burns are propagated with precise forces, and the trials use that trajectory. If the plan fails on it or on the
    nonlinear Pc, it is made again to pass that check.
    """
    plan = yield from with_plan_checks(plan, [verified_pc, precise_forces])
    assert plan.verification
    precise = plan.verification.precise
    seed, model = plan.case.controller.seed, plan.case.risk.model
    shifts_m = precise.shifts_rtn_m if precise else [(0.0, 0.0, 0.0)] * len(plan.evaluation.targets)
    passes = [
        (target.after.conjunction, shifted(found, shift_m))
        for target, shift_m in zip(plan.evaluation.targets, shifts_m, strict=True)
        if (found := target.after.geometry(model))
    ]
    trials = []
    for number, name in enumerate(TRIALS):
        collided, clouds, rng = np.zeros(samples, dtype=bool), [], np.random.default_rng([seed, _STREAMS.index(name)])
        for conjunction, geometry in passes:
            yield Progress(0.5 + number / len(TRIALS) / 2, f"Trying the plan: {name}")
            if name == REAL_ERRORS:
                positions_m = real_positions_m(conjunction, geometry, plan.case.uncertainty, rng, samples)
            else:
                positions_m = _synthetic_m(geometry, DISTRIBUTIONS[name], rng, samples)
            hits = _hits(geometry, positions_m)
            collided |= hits
            clouds.append(np.column_stack([positions_m, hits])[:_DRAWN])
        low, high = binomtest(int(collided.sum()), samples).proportion_ci()
        trials.append(
            DistributionTrial(
                distribution=name,
                collisions=int(collided.sum()),
                samples=samples,
                low=low,
                high=high,
                clouds_rtn_m=np.array(clouds),
            )
        )
    result = check_result("real_errors", _real_error_findings(plan, trials[TRIALS.index(REAL_ERRORS)]))
    return plan.but(verification=plan.verification.but(trials=tuple(trials))).with_results([result])


def with_prices(plan: Plan) -> Work[Plan]:
    """Add the cost of a plan under each risk model. `gaussian` and `elliptical` each have an ε of their own."""
    chosen, prices = plan.case.risk, []
    for number, model in enumerate(RISK_MODELS):
        alike = RISK_MODELS[model].epsilons == plan.case.risk_model.epsilons
        case = plan.case.with_settings({"given": (), "model": model, "epsilon": chosen.limit if alike else None})
        other = yield from as_part(bare_plan(case), number, len(RISK_MODELS), f"Planning with {model}")
        sums = {
            name: sum(target.after.risk(name) or 0.0 for target in other.evaluation.targets) for name in RISK_MODELS
        }
        prices.append(
            Price(
                model=model,
                epsilon=case.risk.limit,
                status=other.evaluation.status,
                delta_v_m_s=other.delta_v_m_s,
                risks=sums,
            )
        )
    return plan.but(prices=tuple(prices))
