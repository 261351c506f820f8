"""The plots of a trade space."""

from collections.abc import Sequence

import numpy as np

from debrisgui.avoidance.catalogue.induced_risk import induced_pc_limit
from debrisgui.common import palette
from debrisgui.common.times import seconds_between
from debrisgui.domain import units
from debrisgui.domain.burn import Burn
from debrisgui.domain.setting_words import choice_words
from debrisgui.report.charts.chart import Chart, HeatMap, Panel, Series, contour, point
from debrisgui.report.charts.run_charts import dv_unit, time_unit
from debrisgui.studies.trade_space import Curve, TradeSpace

_STYLES = ("o-", "s--", "^-.", "d:", "v-")


def map_units(space: TradeSpace) -> tuple[tuple[float, str], tuple[float, str]]:
    """The units of the risk map's time and Δv axes."""
    return time_unit(float(np.ptp(space.times_s))), dv_unit(float(np.abs(space.sizes_m_s).max()))


def risk_map_chart(space: TradeSpace, tried: Sequence[Burn]) -> Chart:
    """The risk after one burn, against its time and size, with the burns that the user tried."""
    (unit_s, time_name), (unit_m_s, dv_name) = map_units(space)
    risk = space.scenario.risk
    label = space.scenario.risk_model.title
    heat = HeatMap(space.times_s / unit_s, space.sizes_m_s / unit_m_s, space.risks.T, label, risk.limit)
    series = [contour(f"Risk at ε = {risk.limit:g}")]
    if space.optimum:
        series.append(
            point("Cheapest burn", space.optimum[0] / unit_s, space.optimum[1] / unit_m_s, palette.THRUST, "D")
        )
    for burn in tried:
        time_s = seconds_between(space.epoch, burn.start) + burn.duration_s / 2
        series.append(point("Your burn", time_s / unit_s, burn.dv_rtn_m_s[1] / unit_m_s, palette.SERIES[1], "o"))
    axes = f"Burn time from TCA ({time_name})", f"Along-track Δv ({dv_name})"
    caption = (
        "The risk of the planned conjunctions after one along-track burn; for a slow encounter, at its worst instant. "
        "Pinker is riskier, and burns beyond the contour are within ε. Trying a burn runs every other check too."
    )
    if space.others_pc is None or space.others_harm is None:
        return Chart("trade-map", "Risk over burn time and Δv", caption, (Panel(*axes, tuple(series), heat=heat),))
    times, sizes = np.nonzero((space.risks <= risk.limit) & (space.others_harm < 1))
    intervals = Series("Feasible intervals", heat.x[times], heat.y[sizes], palette.SERIES[2], ".")
    most_pc = (space.others_pc_before or 0.0) + induced_pc_limit(space.scenario)
    others = HeatMap(heat.x, heat.y, space.others_pc.T, "Summed Pc of the rest", most_pc)
    caption += (
        " On the right is the summed Pc of everything else in the catalogue, with a contour at the most that it may "
        "be. Each dot is a burn that is within ε and keeps the induced risk within its limits; a feasible interval "
        "can be narrower than a cell."
    )
    most = contour(f"Summed Pc at its limit, {units.probability(most_pc)}")
    panels = Panel(*axes, (intervals, *series), heat=heat), Panel(*axes, (most, *series[1:]), heat=others)
    return Chart("trade-map", "Risk over burn time and Δv", caption, panels)


def _dv_panel(x_label: str, curves: dict[str, Curve], x_unit: float, log_x: bool) -> Panel:
    totals = {name: np.array(curve.delta_v_m_s, dtype=float) for name, curve in curves.items()}
    known = np.concatenate([total[np.isfinite(total)] for total in totals.values()])
    unit_m_s, name = dv_unit(float(np.median(known)) if len(known) else 1.0)
    series = tuple(
        Series(
            label,
            np.array(curves[label].x) / x_unit,
            values / unit_m_s,
            palette.SERIES[index % len(palette.SERIES)],
            _STYLES[index % len(_STYLES)],
        )
        for index, (label, values) in enumerate(totals.items())
    )
    return Panel(
        x_label,
        f"Δv ({name})",
        series,
        log_x and bool(len(known)),
        log_y=bool(len(known) and 0 < 8 * known.min() < known.max()),
    )


def trade_charts(space: TradeSpace, tried: Sequence[Burn] = ()) -> list[Chart]:
    """The risk map, and each Δv curve that the trade space holds."""
    charts = [risk_map_chart(space, tried)]
    gaps = "A gap means that no plan is safe there."
    if space.by_lead_s:
        unit_s, name = time_unit(max(space.by_lead_s.x))
        panel = _dv_panel(f"Earliest burn, from TCA ({name})", {"Cheapest plan": space.by_lead_s}, -unit_s, log_x=False)
        charts.append(
            Chart(
                "trade-lead",
                "What waiting costs",
                f"The least Δv if thrust cannot start before each time. {gaps}",
                (panel,),
            )
        )
    if space.by_epsilon:
        curves = {choice_words("risk.model", model): curve for model, curve in space.by_epsilon.items()}
        panel = _dv_panel("ε (probability)", curves, 1.0, log_x=True)
        charts.append(
            Chart("trade-epsilon", "What ε costs", f"The least Δv for each risk model and limit. {gaps}", (panel,))
        )
    return charts
