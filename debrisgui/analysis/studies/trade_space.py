"""What other burns would do, what waiting costs, and what each ε costs."""

from typing import Any

import numpy as np

from debrisgui.analysis.inputs.scenario import Scenario
from debrisgui.analysis.inputs.settings import Burn
from debrisgui.analysis.inputs.typed import flyable_burn
from debrisgui.analysis.plan.setup import prepare
from debrisgui.analysis.progress import Progress, Work, relay
from debrisgui.numeric import Array
from debrisgui.orbits.burns import NO_BURNS
from debrisgui.orbits.times import after
from debrisgui.planning.convex.solver import Convex
from debrisgui.planning.risk_map import risk_map
from debrisgui.record import PackedArray, Record, Utc
from debrisgui.risk import RISK_MODELS

CELLS = 100
_RANGE = 3.0  # the map's largest Δv, as a multiple of the least that is safe
_LEADS = 20
_EPSILONS = {"bound": (0.1, 0.05, 0.02, 0.01, 0.005, 0.002, 0.001), "gaussian": (1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8)}
_ONE_IMPULSE = {"style": "impulse", "along_track_only": True, "max_burns": 1, "cost": "fuel", "return_to_orbit": False}


class Curve(Record):
    """The least Δv at each x; None where no plan is safe."""

    x: tuple[float, ...]
    delta_v_m_s: tuple[float | None, ...]


class TradeSpace(Record):
    """`risks` is (times × sizes), for one along-track impulse. Times are seconds from `epoch`, the first TCA."""

    scenario: Scenario
    epoch: Utc
    times_s: PackedArray
    sizes_m_s: PackedArray
    risks: PackedArray
    optimum: tuple[float, float] | None
    by_lead_s: Curve | None = None
    by_epsilon: dict[str, Curve] | None = None

    def burn_at(self, time_s: float, size_m_s: float) -> Burn:
        """The burn of a point of the map, as long as the thruster needs and centred on that time if it can be."""
        length_s = flyable_burn(self.scenario, self.epoch, (0.0, size_m_s, 0.0)).duration_s
        return flyable_burn(
            self.scenario, after(self.epoch, max(time_s - length_s / 2, self.times_s[0])), (0.0, size_m_s, 0.0)
        )


def _cheapest(scenario: Scenario, changes: dict[str, Any], event: Progress) -> Work[tuple[Array, Array] | None]:
    """The times and Δv of the cheapest safe burns on the first estimate."""
    problem = prepare(scenario.with_settings(changes)).mpc.open_loop()
    yield event
    burns = yield from relay(Convex().solve(problem, NO_BURNS), lambda _: Progress(event.fraction, event.message))
    return (burns.start_s, burns.dv_rtn_m_s) if problem.risk(burns) <= problem.limit else None


def _curve(
    scenario: Scenario, x: Array, changes: list[dict[str, Any]], span: tuple[float, float], message: str
) -> Work[Curve]:
    totals: list[float | None] = []
    for fraction, each in zip(np.linspace(*span, len(changes)).tolist(), changes, strict=True):
        found = yield from _cheapest(scenario, each, Progress(fraction, message))
        totals.append(float(np.linalg.norm(found[1], axis=1).sum()) if found else None)
    return Curve(x=tuple(x.tolist()), delta_v_m_s=tuple(totals))


def trade_space(scenario: Scenario) -> Work[TradeSpace]:
    """Each event's `partial` is the trade space so far. It is judged on the first estimate, with no tracking."""
    lead = f"{max(-prepare(scenario).builder.earliest_burn_s(), 0.0):.3f}s"
    plain = scenario.with_settings({"given": (), "burn_at": (), "tracking": "none", "lead": lead})
    best = yield from _cheapest(plain, _ONE_IMPULSE, Progress(0.0, "Mapping the risk"))
    run = prepare(plain)
    problem, epoch = run.mpc.open_loop(), run.builder.epoch
    earliest_s = min(problem.limits.earliest_s, -1.0)
    optimum = (float(best[0][0]), float(best[1][0, 1])) if best and len(best[0]) else None
    form = problem.constraint_points(NO_BURNS)[0].tightest().form
    rough_m_s = (
        problem.model.required_score(form, problem.limit)[0] * form.sigma_m[0, 1] + form.radius_m[0]
    ) / -earliest_s
    times_s = np.linspace(earliest_s, max(problem.limits.latest_s, earliest_s + 1.0), CELLS).round(3)
    sizes_m_s = np.linspace(-_RANGE, _RANGE, CELLS) * (abs(optimum[1]) if optimum else rough_m_s / 3)
    space = TradeSpace(
        scenario=scenario,
        epoch=epoch,
        times_s=times_s,
        sizes_m_s=sizes_m_s,
        risks=risk_map(problem, times_s, sizes_m_s),
        optimum=optimum,
    )
    yield Progress(0.1, "Pricing a later start", space)

    leads_s = -earliest_s * np.linspace(1, 0.03, _LEADS)
    by_lead = yield from _curve(
        plain, leads_s, [{"now": after(epoch, -each)} for each in leads_s], (0.1, 0.45), "Pricing a later start"
    )
    space = space.but(by_lead_s=by_lead)
    yield Progress(0.45, "Pricing ε", space)
    by_epsilon = {}
    for number, model in enumerate(RISK_MODELS):
        epsilons = _EPSILONS.get(model, _EPSILONS["bound"])
        span = 0.45 + 0.55 * number / len(RISK_MODELS), 0.45 + 0.55 * (number + 1) / len(RISK_MODELS)
        changes = [{"model": model, "epsilon": each} for each in epsilons]
        by_epsilon[model] = yield from _curve(plain, np.array(epsilons), changes, span, f"Pricing ε for {model}")
    return space.but(by_epsilon=by_epsilon)
