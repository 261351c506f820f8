"""Whether the other object of a conjunction can maneuver, and so whether its operator must be consulted."""

import math
import re
from collections.abc import Iterable
from datetime import date

from debrisgui.conjunction.facts import LARGE_RCS_M2, NO_FACTS
from debrisgui.conjunction.model import Conjunction, SpaceObject
from debrisgui.domain.case import Case
from debrisgui.domain.events import same_pass
from debrisgui.domain.findings import Finding, finding
from debrisgui.domain.settings import Settings
from debrisgui.domain.wording import Severity
from debrisgui.uncertainty.element_errors.traits import is_passive_name

# The names of each class that maneuvers, and the last day on which it is taken to. The first match counts.
_CLASSES = (
    (r"STARLINK|ONEWEB|KUIPER|QIANFAN|HULIANWANG|GUOWANG|O3B|ICEYE|SKYSAT[- ]C", date.max),
    (r"IRIDIUM[- ]1\d\d\b|GLOBALSTAR[- ]M(07[3-9]|0[89]\d|1\d\d)\b|ORBCOMM[- ]FM ?1\d\d\b", date.max),
    (r"IRIDIUM[- ]33\b", date(2009, 2, 10)),  # when it was destroyed
    (r"IRIDIUM[- ]\d\d?\b", date(2019, 12, 31)),  # the first generation, whose last satellite was retired that year
    (r"(ISS|CSS)( ?\(.*\))?$|INTERNATIONAL SPACE STATION|TIANHE", date.max),
)
_NO_THRUSTER = {"1990-037B", "2004-047A"}  # Hubble and Swift, which are large and working
_GEO_RADIUS_M, _GEO_REACH_M = 42.164e6, 0.2e6


def _by_class(body: SpaceObject, day: date) -> str:
    """Most small satellites have no thruster, so to be working is not enough."""
    facts = body.facts or NO_FACTS
    if is_passive_name(body.name) or facts.status not in ("", "working"):
        return ""
    until = next((until for names, until in _CLASSES if re.match(names, body.name.strip(), re.IGNORECASE)), date.min)
    if day <= until:
        return "as satellites of its class do"
    is_in_geo = abs(math.hypot(*body.state_eme2000_m[:3]) - _GEO_RADIUS_M) < _GEO_REACH_M
    if facts.status == "working" and facts.designator not in _NO_THRUSTER:
        return "as most working payloads of its size and orbit do" * (is_in_geo or facts.rcs_m2 >= LARGE_RCS_M2)
    return ""


def is_own(body: SpaceObject, settings: Settings) -> bool:
    """Whether another object is one of the user's satellites, which it is if it has a profile."""
    return body.id in dict(settings.other_thrusts_n)


def lacks_thruster(body: SpaceObject, settings: Settings) -> bool:
    """Whether another object is one of the user's satellites, and its profile gives it no thruster."""
    return dict(settings.other_thrusts_n).get(body.id) == 0


def is_left_to_other(conjunction: Conjunction, case: Case) -> bool:
    """Whether the other object is the user's own, and has a burn on record for this event."""
    other = conjunction.secondary
    theirs = (entry for entry in case.other_maneuvers if entry.satellite_id == other.id)
    return is_own(other, case) and any(entry.is_for(conjunction) for entry in theirs)


def before_other_burns(assessed: Conjunction, loaded: Iterable[Conjunction]) -> Conjunction | None:
    """Return a conjunction as it was loaded, if it was assessed with the other object's burns added to it.

    The riskiest case is the one that is assessed, so those burns then raise the risk.
    """
    same = [cdm for cdm in loaded if (cdm.tca, cdm.created) == (assessed.tca, assessed.created)]
    same = [cdm.seen_from(assessed.primary.id) for cdm in same if same_pass(cdm, assessed)]
    is_as_loaded = any(cdm.secondary.state_eme2000_m == assessed.secondary.state_eme2000_m for cdm in same)
    return same[0] if same and not is_as_loaded else None


def why_maneuverable(conjunction: Conjunction, settings: Settings) -> str:
    """Say on what evidence a conjunction's other object can maneuver at TCA.

    Its CDM counts first, whichever way it answers. Next comes its profile, and last its class.

    Returns:
        Words that follow "it can maneuver,", or "" if it cannot or nothing shows that it can.
    """
    body = conjunction.secondary
    if body.maneuverable is not None:
        return "as its CDM says" * body.maneuverable
    if is_own(body, settings):
        return "as its profile says" * (dict(settings.other_thrusts_n)[body.id] > 0)
    return _by_class(body, conjunction.tca.date())


def needs_coordination(conjunction: Conjunction, settings: Settings) -> bool:
    """Whether the other object can maneuver, and someone else decides whether it does."""
    return bool(why_maneuverable(conjunction, settings)) and not is_own(conjunction.secondary, settings)


def has_other_operator(conjunction: Conjunction, settings: Settings) -> bool:
    """Whether someone else is known to operate the other object, even if it cannot maneuver."""
    body = conjunction.secondary
    is_operated = body.operator or (body.facts or NO_FACTS).status == "working"
    return needs_coordination(conjunction, settings) or (bool(is_operated) and not is_own(body, settings))


def coordination_findings(conjunction: Conjunction, settings: Settings, severity: Severity) -> list[Finding]:
    """Say that the other object can maneuver too. Only another operator's is given at the `severity`."""
    body, evidence = conjunction.secondary, why_maneuverable(conjunction, settings)
    if not evidence:
        return []
    if is_own(body, settings):
        return [finding("own_satellite", body.label)]
    contact = (body.operator and body.operator.contact) or "not given"
    return [finding("coordinate", body.label, severity=severity, evidence=evidence, contact=contact)]
