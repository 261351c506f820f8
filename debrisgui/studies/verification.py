"""Fly a plan with precise forces against debris distributions that share its moments, and price its robustness."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.stats import binomtest

from debrisgui.assessment.probability import with_nonlinear_pc
from debrisgui.avoidance.catalogue.planner import plan_in_catalogue
from debrisgui.avoidance.catalogue.span import search_behind
from debrisgui.avoidance.checks.precise_forces import precise_replay, shifted
from debrisgui.avoidance.checks.report import risk_finding
from debrisgui.avoidance.plan_record import status_of
from debrisgui.avoidance.planner import amended_plan, bare_plan
from debrisgui.avoidance.setup import Amendments
from debrisgui.common.errors import InputError
from debrisgui.common.numeric import Array, Mask, norm
from debrisgui.common.progress import Progress, Work, as_part
from debrisgui.domain.findings import Finding, blockers, finding, ranked, without
from debrisgui.domain.library import Library
from debrisgui.domain.result import Geometry, NonlinearPc, PreciseReplay, Price, Result, Trial, Verification
from debrisgui.orbits.frames import triad
from debrisgui.risk import RISK_MODELS
from debrisgui.risk.clearance import signed_clearance
from debrisgui.risk.distributions import DISTRIBUTIONS, WORST_CASE, Sampler
from debrisgui.studies.real_errors import REAL_ERRORS, is_measured, real_positions_m
from debrisgui.uncertainty.covariance import factor

SAMPLES = 400_000
_STREAMS = (*DISTRIBUTIONS, REAL_ERRORS)
TRIALS = tuple(sorted(_STREAMS, key=lambda name: name == WORST_CASE))
"""Scripts take the first for the Gaussian, and the last for the worst case."""
_PC_MARGIN = 1.02  # a valid 2D Pc and a sampled one agree no better than this
_REPLAY_MARGIN = 1.01  # above 300 km, precise forces move a plan's bound by less
_MOST_REMAKES, _LEAST_AIM_SHARE = 2, 0.1
_DRAWN = 1200  # kept for the 3D view


def _synthetic_m(geometry: Geometry, sampler: Sampler, rng: np.random.Generator, count: int) -> Array:
    """Debris positions about their mean, in RTN."""
    form = geometry.form()
    clearance, gradient = signed_clearance(form)
    lower = factor(np.array(geometry.covariance_rtn_m2))
    towards = lower.T @ (gradient[0] @ form.axes[0]) + 1e-300
    axes = triad(towards, np.eye(3)[np.argmin(np.abs(towards))])
    return np.asarray(sampler(rng, count, float(clearance[0])) @ axes @ lower.T)


def _hits(geometry: Geometry, positions_m: Array) -> Mask:
    """Whether the satellite's path as flown hits debris at each position."""
    form = geometry.form()
    across = form.axes[0][np.isfinite(form.sigma_m[0])]
    return norm((positions_m - geometry.miss_rtn_m) @ across.T) <= geometry.radius_m


def _with_nonlinear_pcs(result: Result) -> Work[tuple[Result, NonlinearPc]]:
    """The result with each conjunction's nonlinear Pc after the burns, and their sum."""
    outcomes = []
    for number, outcome in enumerate(result.outcomes):
        yield Progress(number / len(result.outcomes) / 2, "Working out the nonlinear Pc after the plan")
        after = (
            outcome.after
            if outcome.after.nonlinear
            else with_nonlinear_pc(outcome.after, result.scenario.controller.seed)
        )
        outcomes.append(outcome.but(after=after))
    pcs = [each.after.nonlinear for each in outcomes if each.after.nonlinear]
    total = pcs[0].but(value=sum(pc.value for pc in pcs), standard_error=math.hypot(*(pc.standard_error for pc in pcs)))
    return result.but(outcomes=tuple(outcomes)), total


def _real_error_findings(result: Result, trial: Trial) -> Iterator[Finding]:
    """The measured errors speak only for a covariance that the fitted model gave."""
    scenario, rows = result.scenario, [each.before.conjunction for each in result.outcomes]
    applies = any(is_measured(body, scenario.uncertainty) for each in rows for body in (each.primary, each.secondary))
    if applies and result.status != "infeasible" and trial.low > scenario.risk.limit:
        yield finding("real_errors_exceed", frequency=trial.collisions / trial.samples)


def _made_again(result: Result, library: Library | None, amendments: Amendments) -> Work[Result]:
    """A plan with these amendments, which heeds the catalogue if the first did."""
    if result.catalogue and library:
        search = search_behind(result, library)
        return (yield from plan_in_catalogue(result.scenario, library, search, amendments=amendments))
    again = yield from amended_plan(result.scenario, amendments)
    if result.catalogue:
        caution = finding("catalogue_unusable", cause="It was not given to verify, which made the plan again.")
        return again.but(findings=ranked([*again.findings, caution]))
    return again


def _replayed(result: Result) -> Work[tuple[PreciseReplay | None, list[Finding]]]:
    """The precise replay, and a blocker if it refutes the plan; or else a caution that says why there is none."""
    scenario = result.scenario
    try:
        precise = yield from as_part(precise_replay(result), 0, 2, "Flying the plan with precise forces")
    except InputError as error:
        return None, [finding("no_precise_replay", cause=str(error))]
    if result.status == "infeasible" or precise.risk <= _REPLAY_MARGIN * max(scenario.risk.limit, result.risk_after):
        return precise, []
    return precise, [risk_finding(scenario, "precise_forces_refute", risk=precise.risk)]


def _holding(result: Result, library: Library | None) -> Work[tuple[Result, NonlinearPc, PreciseReplay | None]]:
    """The plan, made again while the nonlinear Pc or precise forces refute it; with both of those figures."""
    limit, amendments = result.scenario.risk.limit, Amendments()
    result, total = yield from _with_nonlinear_pcs(result)
    if result.status != "infeasible" and total.value > _PC_MARGIN * limit:
        amendments = Amendments(sampled=True)
        result, total = yield from _with_nonlinear_pcs((yield from _made_again(result, library, amendments)))
    precise, findings = yield from _replayed(result)
    for _ in range(0 if result.scenario.maneuver.given else _MOST_REMAKES):
        if not (precise and blockers(findings)):
            break
        note = risk_finding(result.scenario, "replanned_for_precise_forces", risk=precise.risk)
        aim = result.risk_after * max(limit / precise.risk, _LEAST_AIM_SHARE)
        amendments = replace(amendments, aim=aim, notes=(note,))
        result, total = yield from _with_nonlinear_pcs((yield from _made_again(result, library, amendments)))
        precise, findings = yield from _replayed(result)
    every = ranked([*without(result.findings, "no_precise_replay"), *findings])
    return result.but(findings=every, status=status_of(every, result.burns)), total, precise


def verify(result: Result, samples: int = SAMPLES, library: Library | None = None) -> Work[Result]:
    """The result with its verification, and with the nonlinear Pc of each conjunction after the burns.

    The burns are flown with precise forces, and the trials are of that flight. If it, or the nonlinear Pc, refutes the
    plan, the plan is made again to hold for it. For a plan that was made against a catalogue, that takes the `library`.
    """
    result, total, precise = yield from _holding(result, library)
    seed, model = result.scenario.controller.seed, result.scenario.risk.model
    shifts_m = precise.shifts_rtn_m if precise else [(0.0, 0.0, 0.0)] * len(result.outcomes)
    passes = [
        (each.after.conjunction, shifted(found, shift_m))
        for each, shift_m in zip(result.outcomes, shifts_m, strict=True)
        if (found := each.after.geometry(model))
    ]
    trials = []
    for number, name in enumerate(TRIALS):
        collided, clouds, rng = np.zeros(samples, dtype=bool), [], np.random.default_rng([seed, _STREAMS.index(name)])
        for conjunction, geometry in passes:
            yield Progress(0.5 + number / len(TRIALS) / 2, f"Trying the plan: {name}")
            if name == REAL_ERRORS:
                positions_m = real_positions_m(conjunction, geometry, result.scenario.uncertainty, rng, samples)
            else:
                positions_m = _synthetic_m(geometry, DISTRIBUTIONS[name], rng, samples)
            hits = _hits(geometry, positions_m)
            collided |= hits
            clouds.append(np.column_stack([positions_m, hits])[:_DRAWN])
        low, high = binomtest(int(collided.sum()), samples).proportion_ci()
        trials.append(
            Trial(
                distribution=name,
                collisions=int(collided.sum()),
                samples=samples,
                low=low,
                high=high,
                clouds_rtn_m=np.array(clouds),
            )
        )
    findings = ranked(
        [
            *without(result.findings, "real_errors_exceed"),
            *_real_error_findings(result, trials[TRIALS.index(REAL_ERRORS)]),
        ]
    )
    return result.but(
        verification=Verification(trials=tuple(trials), nonlinear=total, precise=precise), findings=findings
    )


def price_of_robustness(result: Result) -> Work[Result]:
    """The result with a plan's cost under each risk model. The bounds share an ε; `gaussian` has its own."""
    chosen, prices = result.scenario.risk, []
    for number, model in enumerate(RISK_MODELS):
        alike = RISK_MODELS[model].is_bound == result.scenario.risk_model.is_bound
        scenario = result.scenario.with_settings(
            {"given": (), "model": model, "epsilon": chosen.limit if alike else None}
        )
        other = yield from as_part(bare_plan(scenario), number, len(RISK_MODELS), f"Planning with {model}")
        sums = {name: sum(each.after.risk(name) or 0.0 for each in other.outcomes) for name in RISK_MODELS}
        prices.append(
            Price(
                model=model, epsilon=scenario.risk.limit, status=other.status, delta_v_m_s=other.delta_v_m_s, risks=sums
            )
        )
    return result.but(prices=tuple(prices))
