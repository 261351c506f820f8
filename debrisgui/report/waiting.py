"""The words on waiting. Each says that it is a forecast, and none calls anything safe."""

import math

from debrisgui.common.times import format_utc, seconds_between
from debrisgui.domain import units
from debrisgui.studies.waiting.forecast import Forecast, Waiting

WAIT = "Wait"
_LIMITS = (
    "A forecast is not a safe plan. It assumes that the CDMs' covariances are right, covers only this event, and does "
    "not screen against the catalogue."
)


def chance_words(chance: float) -> str:
    """A chance in percent, which is never rounded to a certainty."""
    if chance < 0.01:
        return "under 1%"
    return "over 99%" if chance > 0.99 else f"{chance:.0%}"


def _price(delta_v_m_s: float) -> str:
    if math.isinf(delta_v_m_s):
        return "no safe plan"
    return units.speed(delta_v_m_s) if delta_v_m_s else "no burn"


def wait_cells(forecast: Forecast) -> dict[str, str]:
    """Its column among the options, by the titles of the rows."""
    waiting, cells = forecast.waiting, {"Holds for": "forecast only"}
    if waiting is None:
        return cells | {"Verdict": "no forecast"}
    lead_s = seconds_between(forecast.burn_from, forecast.today.conjunction.tca)
    return cells | {
        "Verdict": f"{chance_words(waiting.chance_at_act)} at act",
        "Δv": f"likely {_price(waiting.likely_m_s)}",
        "Burn time": f"from {units.from_tca(lead_s)}",
        "Pc": f"likely {units.probability(waiting.likely_pc) if waiting.likely_pc > 1e-12 else '< 1e-12'}",
    }


def _deadline_sentence(forecast: Forecast) -> str:
    deadline, start = format_utc(forecast.decide_by, 0), format_utc(forecast.burn_from, 0)
    if forecast.decide_by <= forecast.now:
        return f"The deadline for a burn at the normal Δv cost was {deadline}."
    left = units.span(seconds_between(forecast.now, forecast.decide_by))
    # A past event is forecast from the date of its message, and not from the clock.
    is_from_message = forecast.now == forecast.today.conjunction.created
    when = f"{left} after its CDM" if is_from_message else f"in {left}"
    return f"Decide by {deadline}, {when}, to be free to burn from {start}."


def _last_safe_sentence(forecast: Forecast) -> str:
    last, commit_by = forecast.last_safe, forecast.last_safe_by
    if not (last and commit_by):
        return "On today's data no start gives a safe plan within the satellite's limits."
    if not last.delta_v_m_s:
        return "On today's data, and with any burn already decided on, no further burn is needed."
    words = (
        f"On today's data the last safe plan starts at {units.from_tca(last.lead_s)}, and costs "
        f"{units.speed(last.delta_v_m_s)}."
    )
    if commit_by <= forecast.now:
        return f"{words} It is too late to commit to it."
    if seconds_between(forecast.decide_by, commit_by) < 60:
        return f"{words} It cannot be committed any later."
    return f"{words} It is a fallback, in case the deadline is missed."


def _waiting_sentences(forecast: Forecast, waiting: Waiting) -> list[str]:
    still = "still " if forecast.today.level == "act" else ""
    now, likely = _price(forecast.now_m_s), _price(waiting.likely_m_s)
    prices = f"Δv now: {now}. After waiting, and burning only at act: likely {likely}"
    if waiting.bad_case_m_s:
        prices += f"; {_price(waiting.if_act_m_s)} if it is at act; {_price(waiting.bad_case_m_s)} in a bad case"
    basis = f"its own {waiting.fitted_to} CDMs" if waiting.fitted_to else "the usual pace of tracking"
    return [
        f"Forecast: the chance that it is {still}at act at the deadline is {chance_words(waiting.chance_at_act)}.",
        f"{prices}.",
        f"By {basis}, the long axis of the uncertainty shrinks to about {waiting.long_axis_ratio:.0%} in the last CDM "
        f"before then, expected near {format_utc(waiting.message_at, 0)[:16]}Z.",
    ]


def wait_sentences(forecast: Forecast) -> list[str]:
    """All that there is to say of waiting, from the deadline to the limits of a forecast."""
    waiting = _waiting_sentences(forecast, forecast.waiting) if forecast.waiting else [forecast.obstacle]
    return [_deadline_sentence(forecast), *waiting, _last_safe_sentence(forecast), _LIMITS]
