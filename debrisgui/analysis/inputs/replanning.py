"""Carry on from a plan that is partly flown."""

from datetime import datetime

from debrisgui.analysis.inputs.scenario import Scenario
from debrisgui.analysis.result import Result
from debrisgui.conjunction.events import events
from debrisgui.conjunction.model import Conjunction
from debrisgui.orbits.times import seconds_between


def replan_from(
    earlier: Result, now: datetime, news: tuple[Conjunction, ...] = (), flown_in_source: bool = False
) -> Scenario:
    """The scenario at `now`: burns that have begun are flown, and `news` of the same events replaces the old.

    Set `flown_in_source` if the satellite's state in the news was found after those burns.
    """
    scenario = earlier.scenario
    everything = tuple(dict.fromkeys(scenario.conjunctions + news))
    related = [group for group in events(everything) if min(group) < len(scenario.conjunctions)]
    flown = [*scenario.maneuver.flown, *(burn for burn in earlier.burns if burn.role != "flown")]
    flown = [burn.but(role="flown") for burn in flown if seconds_between(burn.start, now) > 0]
    changes = {"given": (), "now": now, "flown": tuple(flown), "flown_in_source": flown_in_source}
    return scenario.with_settings(changes).but(
        conjunctions=tuple(everything[index] for group in related for index in group)
    )
