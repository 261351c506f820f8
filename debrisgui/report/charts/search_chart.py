"""How a solver's search went."""

from collections.abc import Sequence

import numpy as np

from debrisgui.common import palette
from debrisgui.domain.solver_rounds import SolverRound
from debrisgui.report.charts.chart import Chart, Panel, Series
from debrisgui.report.charts.run_charts import dv_unit


def _convergence(rounds: Sequence[SolverRound]) -> Chart:
    unit_m_s, name = dv_unit(rounds[-1].best_m_s)
    x = np.arange(1.0, len(rounds) + 1)
    best = np.array([solver_round.best_m_s for solver_round in rounds]) / unit_m_s
    dearest = np.array([solver_round.delta_v_m_s[solver_round.kept].max() for solver_round in rounds]) / unit_m_s
    begins = np.flatnonzero(np.diff([solver_round.step for solver_round in rounds], prepend=-1))
    series = (
        Series("Costliest elite", x, dearest, palette.SOLVER, "--"),
        Series("Best plan", x, best, palette.SOLVER),
        Series("A control step begins", x[begins], best[begins], palette.NEUTRAL, "o"),
    )
    caption = "The Δv still to be executed, round by round. A search ends when five rounds bring no better plan."
    return Chart("solver", "The cross-entropy search", caption, (Panel("Round", f"Δv ({name})", series),))


def _sides(search: SolverRound) -> Chart:
    costs_m_s = np.where(search.feasible & (search.delta_v_m_s > 0), search.delta_v_m_s, np.nan)
    unit_m_s, name = dv_unit(search.best_m_s)
    x = np.arange(1.0, len(costs_m_s) + 1)
    series = (
        Series("Avoidance directions", x, costs_m_s / unit_m_s, palette.SOLVER, "."),
        Series("Cheapest directions", x[search.kept], costs_m_s[search.kept] / unit_m_s, palette.SOLVER, "D"),
    )
    caption = (
        "The Δv of each direction out of the keep-out zone, by the linear model. The cheapest are then propagated in "
        "full."
    )
    panel = Panel("Avoidance direction", f"Δv ({name})", series, log_y=bool(np.isfinite(costs_m_s).any()))
    return Chart("solver", "The avoidance directions compared", caption, (panel,))


def search_chart(rounds: Sequence[SolverRound]) -> Chart:
    """The convergence of a sampling solver, or the price of each side that the convex one weighed last."""
    return _convergence(rounds) if rounds[-1].kind == "population" else _sides(rounds[-1])
