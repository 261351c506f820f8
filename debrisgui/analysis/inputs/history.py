"""A satellite's earlier plans and burns. They stay with it, whichever of its events is planned next."""

from collections.abc import Iterable, Sequence
from datetime import datetime

from debrisgui.analysis.inputs.flown_burns import tracked_until, with_answer_settled
from debrisgui.analysis.inputs.scenario import Scenario
from debrisgui.analysis.inputs.settings import Burn
from debrisgui.analysis.result import Result
from debrisgui.conjunction.events import same_pass, satellite_of

_RECORD = ("flown", "unconfirmed", "not_flown", "now", "flown_in_source", "flown_in_source_said", "flown_in_messages")


def with_burns_of(scenario: Scenario, other: Scenario) -> Scenario:
    """The scenario with another's record of burns and its time, and no trial burn."""
    record = {name: getattr(other.maneuver, name) for name in _RECORD}
    return scenario.but(maneuver=scenario.maneuver.but(given=(), **record))


def how_far(scenario: Scenario) -> tuple[int, float, str]:
    """Sorts saved scenarios by how far they have come. The content breaks ties, so the order of loading does not."""
    dates = filter(None, [scenario.maneuver.now, *(each.data_date for each in scenario.conjunctions)])
    latest_s = max((date.timestamp() for date in dates), default=0.0)
    return len(scenario.maneuver.flown), latest_s, scenario.model_dump_json()


def saved_for(satellite_id: str | None, scenarios: Iterable[Scenario]) -> list[Scenario]:
    """A satellite's saved scenarios, the one that has come furthest first."""
    own = (each for each in scenarios if satellite_id and satellite_of(each.conjunctions) == satellite_id)
    return sorted(own, key=how_far, reverse=True)


def plans_in_force(satellite_id: str | None, plans: Sequence[Result]) -> list[Result]:
    """Of plans given oldest first, the satellite's latest for each event. Two for one event are alternatives."""
    standing: list[Result] = []
    for result in reversed(plans):
        taken = [each for later in standing for each in later.scenario.conjunctions]
        replaced = any(same_pass(own, each) for own in result.scenario.conjunctions for each in taken)
        if result.satellite.id == satellite_id and not replaced:
            standing.append(result)
    return standing


def each_once(burns: Iterable[Burn], but: Iterable[Burn] = ()) -> tuple[Burn, ...]:
    """The burns in time order, less those of `but`. A burn is known by its start."""
    left_out = {burn.start for burn in but}
    by_start = {burn.start: burn for burn in burns if burn.start not in left_out}
    return tuple(by_start[start] for start in sorted(by_start))


def latest_data(scenario: Scenario) -> datetime | None:
    """The date of the newest real data on the satellite. Data from after its TCA is hindsight."""
    real = (each for each in scenario.conjunctions + scenario.others if not each.hypothetical)
    return max((date for each in real if (date := tracked_until(each)) and date < each.tca), default=None)


def with_unconfirmed(scenario: Scenario, plans: Sequence[Result], more: Iterable[Burn] = ()) -> Scenario:
    """The scenario with each burn of a safe plan that news has overtaken, and of which nobody said if it was flown."""
    maneuver, due = scenario.maneuver, list(more)
    for result in plans_in_force(satellite_of(scenario.conjunctions), plans):
        known, latest = latest_data(result.scenario), latest_data(scenario)
        if result.status == "safe" and latest and (known is None or latest > known):
            due += [burn for burn in result.burns if burn.role != "flown" and burn.start < latest]
    unconfirmed = each_once([*maneuver.unconfirmed, *due], but=maneuver.flown + maneuver.not_flown)
    return scenario.but(maneuver=maneuver.but(unconfirmed=unconfirmed))


def with_history(scenario: Scenario, saved: Iterable[Scenario], plans: Sequence[Result]) -> Scenario:
    """The scenario with the fullest record of its satellite's burns. Those in another record are unconfirmed."""
    records = saved_for(satellite_of(scenario.conjunctions), saved)
    if records and len(records[0].maneuver.flown) > len(scenario.maneuver.flown):
        scenario = with_burns_of(scenario, with_answer_settled(records[0]))
    elsewhere = [burn for each in records for burn in each.maneuver.flown + each.maneuver.unconfirmed]
    return with_unconfirmed(scenario, plans, elsewhere)
