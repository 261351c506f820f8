"""What other burns would do, what waiting costs, and what each ε costs."""

import math
from functools import partial
from typing import Any

import numpy as np

from debrisgui.avoidance.catalogue.induced_risk_map import induced_risk_map
from debrisgui.avoidance.evaluate import QUICK_CHECKS
from debrisgui.avoidance.optimize import Options, price_m_s, solve
from debrisgui.avoidance.own_burns import executable_burn
from debrisgui.avoidance.resolve import Resolved, resolve
from debrisgui.avoidance.setup import SolverOverrides, prepare
from debrisgui.common.errors import InputError
from debrisgui.common.numeric import Array
from debrisgui.common.progress import Progress, Work, relay
from debrisgui.common.record import PackedArray, Record, Utc
from debrisgui.common.times import after
from debrisgui.domain.burn import Burn
from debrisgui.domain.case import Case
from debrisgui.domain.scenario import Scenario, scenario_of
from debrisgui.orbits.burns import NO_BURNS, Burns
from debrisgui.planning.limits import Limits
from debrisgui.planning.problem import Problem
from debrisgui.planning.risk_map import risk_map
from debrisgui.risk import RISK_MODELS
from debrisgui.uncertainty import CHECKING_PROPAGATOR

CELLS = 100
_RANGE = 3.0  # the map's largest Δv, as a multiple of the least that is safe
_LEADS = 20
_ONE_IMPULSE = {
    "style": "impulse",
    "along_track_only": True,
    "max_burns": 1,
    "cost": "fuel",
    "return_to_orbit": False,
    "return_to_place": False,
}


class Curve(Record):
    """The least Δv at each x; None where no plan is safe."""

    x: tuple[float, ...]
    delta_v_m_s: tuple[float | None, ...]


class TradeSpace(Record):
    """A map of `risks` (times × sizes) for one along-track burn. Times are seconds from `epoch`, the first TCA.

    With a catalogue, `others_pc` is the summed Pc of everything else after each burn, against `others_pc_before` with
    none. `others_harm` is the burn's induced risk, as a fraction of what is allowed.
    """

    scenario: Scenario
    epoch: Utc
    times_s: PackedArray
    sizes_m_s: PackedArray
    risks: PackedArray
    optimum: tuple[float, float] | None
    others_pc: PackedArray | None = None
    others_pc_before: float | None = None
    others_harm: PackedArray | None = None
    by_lead_s: Curve | None = None
    by_epsilon: dict[str, Curve] | None = None

    def burns_of_size(self, size_m_s: float) -> Burns:
        """Return one column of the map: the burn that `burn_at` gives for each of its times."""
        length_s = executable_burn(self.scenario, self.epoch, (0.0, size_m_s, 0.0)).duration_s
        starts_s = np.maximum(self.times_s - length_s / 2, self.times_s[0])
        return Burns(starts_s, np.full(len(starts_s), length_s), np.tile([0.0, size_m_s, 0.0], (len(starts_s), 1)))

    def burn_at(self, time_s: float, size_m_s: float) -> Burn:
        """Return the burn at a point of the map, as long as the thruster needs and centred on `time_s` if possible.

        If the thruster has a step, the size is the nearest whole number of steps, and at least one.
        """
        if step_m_s := self.scenario.maneuver.burn_step_m_s:
            size_m_s = math.copysign(max(round(abs(size_m_s) / step_m_s), 1) * step_m_s, size_m_s)
        length_s = executable_burn(self.scenario, self.epoch, (0.0, size_m_s, 0.0)).duration_s
        return executable_burn(
            self.scenario, after(self.epoch, max(time_s - length_s / 2, self.times_s[0])), (0.0, size_m_s, 0.0)
        )


def _curve(case: Case, x: Array, changes: list[dict[str, Any]], span: tuple[float, float], message: str) -> Work[Curve]:
    totals = []
    for fraction, change in zip(np.linspace(*span, len(changes)).tolist(), changes, strict=True):
        work = price_m_s(case.with_settings(change))
        totals.append((yield from relay(work, partial(_only, Progress(fraction, message)))))
    return Curve(x=tuple(x.tolist()), delta_v_m_s=tuple(totals))


def _only(shown: Progress, event: Progress) -> Progress:
    return shown


def checking_problems(resolved: Resolved) -> list[Problem]:
    """Build the run's open-loop problem for each propagator that checks a plan, covering slow encounters in full."""
    case, settled_s = resolved.case, resolved.timing.earliest_s + resolved.timing.orbit_s / 2
    watch_from_s = {row.conjunction: settled_s for row in resolved.planned}
    overrides = [
        SolverOverrides(by_checking_propagator=True, watch_from_s=watch_from_s, recalled=frozenset(watch_from_s))
    ]
    if case.risk_model.is_bound and case.propagator.name != CHECKING_PROPAGATOR.name:
        overrides.append(SolverOverrides(recalled=frozenset(watch_from_s)))
    return [prepare(resolved, override).mpc.open_loop() for override in overrides]


def _largest_m_s(problem: Problem, optimum: tuple[float, float] | None, lead_s: float) -> float:
    """Return the map's largest Δv: a few times the cheapest safe burn, or an estimate if there is none."""
    if optimum:
        return _RANGE * abs(optimum[1])
    form = problem.constraint_points(NO_BURNS)[0].tightest().form
    return float(problem.model.required_score(form, problem.limit)[0] * form.sigma_m[0, 1] + form.radius_m[0]) / lead_s


def _sizes_m_s(limits: Limits, largest_m_s: float) -> Array:
    """Return the map's sizes, in the directions that the thruster has and up to what it gives in its longest burn."""
    most_m_s = limits.acceleration_m_s2 * limits.max_burn_s if limits.max_burn_s < math.inf else 0.0
    if most_m_s >= limits.step_m_s > 0:
        most_m_s = limits.step_m_s * math.floor((most_m_s + 2e-6) / limits.step_m_s)
    least = 1 / CELLS
    low, high = {0: (-1.0, 1.0), 1: (least, 1.0), -1: (-1.0, -least)}[limits.direction]
    return np.linspace(low, high, CELLS) * min(largest_m_s, most_m_s or math.inf)


def _risk_map(scenario: Scenario, plain: Case) -> Work[TradeSpace]:
    work = solve(plain.with_settings(_ONE_IMPULSE), Options(QUICK_CHECKS))
    trial = (yield from relay(work, lambda _: Progress(0.0, "Mapping the risk"))).trial
    attempt = trial.attempt
    best, optimum = attempt.new_burns, None
    if len(best) and not trial.has_failed:
        optimum = float(best.start_s[0]), float(best.dv_rtn_m_s[0, 1])
    problems = checking_problems(resolve(plain))
    limits = problems[0].limits
    earliest_s = min(limits.earliest_s, limits.latest_s - 1.0)
    times_s = np.linspace(earliest_s, limits.latest_s, CELLS).round(3)
    sizes_m_s = _sizes_m_s(limits, _largest_m_s(problems[0], optimum, max(-earliest_s, 1.0)))
    epoch = attempt.run.builder.epoch
    space = TradeSpace(
        scenario=scenario, epoch=epoch, times_s=times_s, sizes_m_s=sizes_m_s, risks=np.zeros(0), optimum=optimum
    )
    return space.but(risks=np.max([risk_map(problem, space.burns_of_size, sizes_m_s) for problem in problems], axis=0))


def trade_space(case: Case) -> Work[TradeSpace]:
    """Compute the trade space. `Progress.partial` is the result so far.

    Its curves are real plans, on the first estimate. If the case asks for its catalogue to be screened, the map also
    shows the risk that each burn induces there.
    """
    if not case.spacecraft.has_thruster:
        raise InputError("The trade space prices a thruster's Δv, and this satellite has no thruster.")
    timing = resolve(case).timing
    lead = f"{max(-timing.lead_s, 0.0):.3f}s"
    plain = case.with_settings({"given": (), "burn_at": (), "tracking": "none", "solver": "convex", "lead": lead})
    space = yield from _risk_map(scenario_of(case), plain)
    if case.orbits and case.catalogue and case.catalogue.search:
        yield Progress(0.05, "Mapping the catalogue", space)
        typical_m_s = np.abs(space.sizes_m_s).max() / _RANGE
        work = induced_risk_map(
            plain, case.orbits, case.catalogue.search, space.burns_of_size(typical_m_s), space.sizes_m_s / typical_m_s
        )
        if others := (yield from relay(work, lambda _: Progress(0.05, "Mapping the catalogue"))):
            space = space.but(others_pc=others.pc, others_pc_before=others.pc_before, others_harm=others.share)
    yield Progress(0.1, "Pricing a later start", space)

    leads_s = max(-space.times_s[0], 1.0) * np.linspace(1, 0.03, _LEADS)
    starts = [{"now": after(space.epoch, -lead_s)} for lead_s in leads_s]
    space = space.but(by_lead_s=(yield from _curve(plain, leads_s, starts, (0.1, 0.45), "Pricing a later start")))
    yield Progress(0.45, "Pricing ε", space)
    by_epsilon = {}
    for number, (name, model) in enumerate(RISK_MODELS.items()):
        span = 0.45 + 0.55 * number / len(RISK_MODELS), 0.45 + 0.55 * (number + 1) / len(RISK_MODELS)
        changes = [{"model": name, "epsilon": epsilon} for epsilon in model.epsilons.trade]
        by_epsilon[name] = yield from _curve(
            plain, np.array(model.epsilons.trade), changes, span, f"Pricing ε for {name}"
        )
    return space.but(by_epsilon=by_epsilon)
