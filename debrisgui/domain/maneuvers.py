"""Which flown burns a message's state already includes.

Counting a burn twice, or not at all, gives a wrong verdict, and no message says which applies. So it is decided for
each burn and message, and where it cannot be, the plan must hold either way.
"""

import hashlib
from collections.abc import Iterable
from datetime import datetime

from debrisgui.common.times import after
from debrisgui.conjunction.model import Conjunction
from debrisgui.domain.scenario import Scenario
from debrisgui.domain.settings import Burn, BurnInMessage, ManeuverSettings
from debrisgui.orbits.ephemeris.sources import OrbitSource, Sources
from debrisgui.orbits.ephemeris.table import Ephemeris


def tracked_until(conjunction: Conjunction) -> datetime | None:
    """The latest that the satellite can have been tracked for this conjunction."""
    source = conjunction.primary.orbit_source
    return source.epoch if source else conjunction.created


def _digest(conjunction: Conjunction) -> str:
    satellite = conjunction.primary
    known_by = satellite.elements.epoch.isoformat() if satellite.elements else repr(satellite.state_eme2000_m)
    if satellite.ephemeris:
        known_by = satellite.ephemeris.digest
    return hashlib.sha256(f"{known_by} {conjunction.created}".encode()).hexdigest()[:12]


def statement(burn: Burn, conjunction: Conjunction, included: bool) -> BurnInMessage:
    """The record that one message does, or does not, include one burn."""
    return BurnInMessage(
        burn_start=burn.start,
        digest=_digest(conjunction),
        originator=conjunction.originator,
        issued=tracked_until(conjunction),
        included=included,
    )


def includes(conjunction: Conjunction, burn: Burn, maneuver: ManeuverSettings) -> bool | None:
    """Whether the satellite's state in a conjunction includes a flown burn; None if that is not known."""
    issued = tracked_until(conjunction)
    settled = [each for each in maneuver.flown_in_messages if each.burn_start == burn.start]
    if own := [each for each in settled if each.digest == _digest(conjunction)]:
        return own[-1].included
    if burn.start >= conjunction.tca:
        return False
    if (ephemeris := conjunction.primary.ephemeris) and ephemeris.holds(burn.start, burn.dv_rtn_m_s):
        return True
    # An operator's ephemeris can hold a burn before it is flown; tracking cannot.
    if issued and not conjunction.primary.ephemeris_name:
        if issued <= burn.start:
            return False
        if issued < after(burn.start, burn.duration_s):
            return None
    for each in settled:
        if (
            each.included
            and each.originator == conjunction.originator
            and issued
            and each.issued
            and each.issued <= issued
        ):
            return True
    return maneuver.answer


def readings(conjunction: Conjunction, maneuver: ManeuverSettings) -> list[tuple[Burn, ...]]:
    """Each set of flown burns that the state may include. Tracking catches up with burns in their order."""
    flown = sorted(maneuver.flown, key=lambda burn: burn.start)
    answers = [includes(conjunction, burn, maneuver) for burn in flown]
    certain = [burn for burn, answer in zip(flown, answers, strict=True) if answer]
    unknown = [burn for burn, answer in zip(flown, answers, strict=True) if answer is None]
    return [(*certain, *unknown[:count]) for count in range(len(unknown) + 1)]


def held_by(source: OrbitSource | None, burns: Iterable[Burn]) -> list[Burn]:
    """Those of the burns that a source itself says that it holds."""
    return [each for each in burns if isinstance(source, Ephemeris) and source.holds(each.start, each.dv_rtn_m_s)]


def source_readings(conjunction: Conjunction, sources: Sources, maneuver: ManeuverSettings) -> list[tuple[Burn, ...]]:
    """The same for all that may give the orbit of the satellite in `conjunction`."""
    found = []
    for each in sources:
        satellite = conjunction.primary.but(elements=each, ephemeris=None, ephemeris_name="")
        if isinstance(each, Ephemeris):
            satellite = satellite.but(elements=None, ephemeris=each, ephemeris_name=each.name_in_messages)
        held = held_by(each, maneuver.flown)  # after the TCA too
        for reading in readings(conjunction.but(primary=satellite, created=None, originator=""), maneuver):
            found.append(tuple(dict.fromkeys([*reading, *held])))
    return list(dict.fromkeys(found))


def with_answer_settled(scenario: Scenario) -> Scenario:
    """`flown_in_source` recorded for the messages that it was said of, so that it does not speak for later ones."""
    maneuver = scenario.maneuver
    if maneuver.answer is None or not maneuver.flown:
        return scenario
    statements = [
        statement(burn, conjunction, answer)
        for burn in maneuver.flown
        for conjunction in scenario.conjunctions + scenario.others
        if (answer := includes(conjunction, burn, maneuver)) is not None
    ]
    settled = tuple(dict.fromkeys([*maneuver.flown_in_messages, *statements]))
    return scenario.with_settings({"flown_in_source": None, "flown_in_messages": settled})
