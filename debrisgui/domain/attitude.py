"""The rules and the words for a satellite with no thruster, which can only turn more or less area to the airflow."""

import re
from collections.abc import Collection, Iterable, Sequence

from debrisgui.common.times import seconds_between
from debrisgui.conjunction.model import Conjunction
from debrisgui.domain import units
from debrisgui.domain.burn import Burn
from debrisgui.domain.maneuver_settings import THRUSTER_LIMITS, ManeuverSettings
from debrisgui.domain.settings import SETTINGS, Settings
from debrisgui.orbits.constants import DAY_S

LONGEST_LEAD_S = 7 * DAY_S
_SHORTEST_LEAD_S = 6 * 3600.0
_ONLY_FOR_BURNS = (
    *("maneuver.style", "maneuver.burn_at", "maneuver.min_burn_m_s", "maneuver.max_delta_v_m_s"),
    *THRUSTER_LIMITS,
    *("maneuver.return_to_orbit", "maneuver.return_to_place", "controller.solver", "controller.cost"),
)
# "Its burn" and "a prograde burn" are the other object's, which has a thruster.
_SIZE = re.compile(r"(?<=[Bb]urn)(?<! its burn)(?<!grade burn) of [\d.,]+ \w{1,2}/s|, of [\d.,]+ \w{1,2}/s,")
_BURN = re.compile(r"(?<![\w.'\"“/\\-])([Bb])urn(s|ing|ed)?(?![\w-]|\.\w)")


def ignored_limits(settings: Settings) -> dict[str, object]:
    """Return the default of each limit that was set, but means nothing to a satellite that steers by drag."""
    if not settings.spacecraft.steers_by_drag:
        return {}
    defaults = {key: field.default for key, field in SETTINGS.items() if key in _ONLY_FOR_BURNS}
    return {key: default for key, default in defaults.items() if settings.setting(key) != default}


def timed_maneuver(settings: Settings, first: Conjunction | None = None) -> ManeuverSettings:
    """Return the maneuver settings that time a plan.

    The shift by drag needs days. So if the satellite steers by drag, an empty lead reaches back to the date of the
    `first` conjunction's data, or a week at most.
    """
    maneuver = settings.maneuver
    if not settings.spacecraft.steers_by_drag:
        return maneuver
    age_s = seconds_between(first.data_date, first.tca) if first and first.data_date else 0.0
    lead_s = min(max(age_s, _SHORTEST_LEAD_S), LONGEST_LEAD_S) if age_s > 0 else LONGEST_LEAD_S
    return maneuver.but(lead=maneuver.lead or f"{int(lead_s)}s", burn_at=())


def spans_of(burns: Iterable[Burn]) -> list[Burn]:
    """Return those of some burns that are spans out of the usual attitude."""
    return [burn for burn in burns if burn.area_m2 is not None]


def fired(burns: Iterable[Burn]) -> list[Burn]:
    """Return those of some burns for which a thruster fires."""
    return [burn for burn in burns if burn.area_m2 is None]


def is_by_attitude(burns: Sequence[Burn], settings: Settings | None = None) -> bool:
    """Whether a plan is worded in terms of attitude: all its burns are spans or, with none, there is no thruster."""
    return not fired(burns) and bool(burns or (settings and not settings.spacecraft.has_thruster))


def area_words(area_m2: float) -> str:
    """Give an area with its unit."""
    return f"{area_m2:,.4g} m²"


def attitude_words(span: Burn) -> str:
    """Name a span's attitude, as in "more drag at 0.3 m²"."""
    return f"{'more' if span.dv_rtn_m_s[1] < 0 else 'less'} drag at {area_words(span.area_m2 or 0.0)}"


def time_turned(spans: Iterable[Burn]) -> str:
    """Give the total time out of the usual attitude."""
    return units.span(sum(span.duration_s for span in spans))


def spans_words(spans: Sequence[Burn]) -> str:
    """Say how long each attitude is held, as in "14 h of more drag at 0.3 m², in 3 spans"."""
    kinds = dict.fromkeys(map(attitude_words, spans))
    parts = (f"{time_turned(own for own in spans if attitude_words(own) == kind)} of {kind}" for kind in kinds)
    return " and ".join(parts) + f", in {len(spans):,} spans" * (len(spans) > len(kinds))


def without_burn_words(text: str, kept: Collection[str] = ()) -> str:
    """Reword for a change of attitude a text that all plans share: a "burn" becomes a "maneuver", with no Δv.

    Keys of settings, options, file names and the `kept` texts, which are users' own, are left as they are.
    """
    if own := next((words for words in kept if words in text and _BURN.search(words)), None):
        return own.join(without_burn_words(part, kept) for part in text.split(own))
    unsized = _SIZE.sub("", text)
    return _BURN.sub(lambda found: f"{'M' if found[1] == 'B' else 'm'}aneuver{found[2] or ''}", unsized)
