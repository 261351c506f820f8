"""A forecast as JSON. Keys may be added, never renamed."""

import math

from debrisgui.common.times import after, format_utc
from debrisgui.formats.results_json import Json
from debrisgui.studies.waiting.forecast import Forecast, Waiting


def _price(delta_v_m_s: float) -> float | None:
    return delta_v_m_s if math.isfinite(delta_v_m_s) else None


def _waiting_json(waiting: Waiting) -> Json:
    return {
        "chance_at_act": waiting.chance_at_act,
        "mean_pc": waiting.mean_pc,
        "likely_pc": waiting.likely_pc,
        "likely_delta_v_m_s": _price(waiting.likely_m_s),
        "if_act_delta_v_m_s": _price(waiting.if_act_m_s),
        "bad_case_delta_v_m_s": _price(waiting.bad_case_m_s),
        "message_expected": format_utc(waiting.message_at),
        "long_axis_ratio": waiting.long_axis_ratio,
        "own_messages": waiting.fitted_to,
    }


def forecast_json(forecast: Forecast) -> Json:
    """A Δv of null means that no plan is safe."""
    last_safe = None
    if forecast.last_safe and forecast.last_safe_by:
        last_safe = {
            "start": format_utc(after(forecast.today.conjunction.tca, -forecast.last_safe.lead_s)),
            "commit_by": format_utc(forecast.last_safe_by),
            "delta_v_m_s": forecast.last_safe.delta_v_m_s,
        }
    return {
        "now": format_utc(forecast.now),
        "decide_by": format_utc(forecast.decide_by),
        "burn_from": format_utc(forecast.burn_from),
        "now_delta_v_m_s": _price(forecast.now_m_s),
        "last_safe": last_safe,
        "waiting": _waiting_json(forecast.waiting) if forecast.waiting else None,
        "obstacle": forecast.obstacle or None,
    }
