"""A satellite's earlier plans and burns. They stay with it, whichever of its events is planned next."""

from collections.abc import Iterable, Sequence
from datetime import datetime
from typing import Any

from debrisgui.domain.events import same_pass, satellite_of
from debrisgui.domain.maneuvers import tracked_until, with_answer_settled
from debrisgui.domain.result import Result
from debrisgui.domain.scenario import Scenario
from debrisgui.domain.settings import Burn

_RECORD = ("flown", "unconfirmed", "not_flown", "now", "flown_in_source", "flown_in_source_said", "flown_in_messages")

_OF_EACH_ROW: Any = {"__all__": {"primary": {"ephemeris"}, "secondary": {"ephemeris"}}}
_TABLES = {"conjunctions": _OF_EACH_ROW, "others": _OF_EACH_ROW}  # megabytes each, and named in the rows anyway


def with_burns_of(scenario: Scenario, other: Scenario) -> Scenario:
    """The scenario with another's record of burns and its time, and no trial burn."""
    record = {name: getattr(other.maneuver, name) for name in _RECORD}
    return scenario.but(maneuver=scenario.maneuver.but(given=(), **record))


def burn_record(scenario: Scenario) -> Scenario:
    """Just a scenario's record of burns, with one conjunction to say whose it is."""
    satellite_id = satellite_of(scenario.conjunctions)
    assert satellite_id is not None
    return with_burns_of(Scenario(conjunctions=(scenario.conjunctions[0].seen_from(satellite_id),)), scenario)


def _record_depth(scenario: Scenario) -> tuple[int, float]:
    maneuver = scenario.maneuver
    return len(maneuver.flown + maneuver.not_flown), maneuver.now.timestamp() if maneuver.now else 0.0


def how_far(scenario: Scenario) -> tuple[tuple[int, float], int, float, str]:
    """Sorts saved scenarios by how far they have come. The content breaks ties, so the order of loading does not."""
    latest_s = max((each.data_date.timestamp() for each in scenario.conjunctions if each.data_date), default=0.0)
    return (
        _record_depth(scenario),
        len(scenario.maneuver.not_flown),
        latest_s,
        scenario.model_dump_json(exclude=_TABLES),
    )


def saved_for(satellite_id: str | None, scenarios: Iterable[Scenario]) -> list[Scenario]:
    """A satellite's saved scenarios, the one that has come furthest first."""
    own = (each for each in scenarios if satellite_id and satellite_of(each.conjunctions) == satellite_id)
    return sorted(own, key=how_far, reverse=True)


def plans_for(satellite_id: str | None, plans: Sequence[Result]) -> list[Result]:
    """Of plans given oldest first, the satellite's: the latest first, and those for a what-if last."""
    own = [each for each in reversed(plans) if each.satellite.id == satellite_id]
    return sorted(own, key=lambda each: each.scenario.is_what_if)


def in_force(plans: Sequence[Result]) -> list[Result]:
    """Of a satellite's plans, the first for each event. Two that share an event are alternatives."""
    standing: list[Result] = []
    for result in plans:
        taken = [each for later in standing for each in later.scenario.conjunctions]
        if not any(same_pass(own, each) for own in result.scenario.conjunctions for each in taken):
            standing.append(result)
    return standing


def new_burns(plans: Iterable[Result]) -> list[Burn]:
    """The burns that these plans added to those flown."""
    return [burn for each in plans for burn in each.burns if burn.role != "flown"]


def new_delta_v_m_s(plan: Result) -> float:
    """The Δv of a plan's burns that are still to be flown."""
    return sum((each.size_m_s for each in new_burns([plan])), 0.0)


def may_have_burned(scenario: Scenario, plans: Iterable[Result], data_date: datetime) -> bool:
    """Whether a satellite's scenario has burns on record, or its plans have any that were due by the data's date."""
    planned = (burn for each in plans for burn in each.burns)
    return bool(
        scenario.maneuver.flown or scenario.maneuver.unconfirmed or any(each.start < data_date for each in planned)
    )


def each_once(burns: Iterable[Burn], but: Iterable[Burn] = ()) -> tuple[Burn, ...]:
    """The burns in time order, less those of `but`. A burn is the same whatever its role."""

    def key(burn: Burn) -> tuple[datetime, tuple[float, ...]]:
        return burn.start, tuple(round(each, 6) for each in burn.dv_rtn_m_s)

    left_out = set(map(key, but))
    distinct = {key(burn): burn for burn in burns if key(burn) not in left_out}
    return tuple(distinct[each] for each in sorted(distinct))


def latest_data(scenario: Scenario) -> datetime | None:
    """The date of the newest real data on the satellite. Data from after its TCA is hindsight."""
    real = (each for each in scenario.conjunctions + scenario.others if not each.hypothetical)
    return max((date for each in real if (date := tracked_until(each)) and date < each.tca), default=None)


def _own_tables(scenario: Scenario) -> set[str]:
    real = (each.primary for each in scenario.conjunctions + scenario.others if not each.hypothetical)
    return {each.ephemeris.digest for each in real if each.ephemeris}


def _put_in_doubt(result: Result, scenario: Scenario) -> list[Burn]:
    """A plan's burns that precede data it did not know, or that such data's ephemeris may hold."""
    known, latest = latest_data(result.scenario), latest_data(scenario)
    if latest is None or (known and latest <= known and _own_tables(scenario) <= _own_tables(result.scenario)):
        return []
    news = {*scenario.conjunctions} - {*result.scenario.conjunctions, *result.scenario.others}
    until = max([latest, *(each.tca for each in news if each.primary.ephemeris_name and not each.hypothetical)])
    return [burn for burn in new_burns([result]) if burn.start < until]


def with_unconfirmed(scenario: Scenario, plans: Sequence[Result], more: Iterable[Burn] = ()) -> Scenario:
    """The scenario with each burn of a safe plan that news puts in doubt, unless it is known if it was flown."""
    maneuver, doubtful = scenario.maneuver, list(more)
    for result in plans_for(satellite_of(scenario.conjunctions), plans):
        if result.status == "safe":
            doubtful += _put_in_doubt(result, scenario)
    unconfirmed = each_once([*maneuver.unconfirmed, *doubtful], but=maneuver.flown + maneuver.not_flown)
    return scenario.but(maneuver=maneuver.but(unconfirmed=unconfirmed))


def with_history(scenario: Scenario, saved: Iterable[Scenario], plans: Sequence[Result]) -> Scenario:
    """The scenario with the fullest record of its satellite's burns. Those in another record are unconfirmed.

    "Flown" is a replan's default and "not flown" is always the user's word, so that wins whichever record has it.
    """
    records = saved_for(satellite_of(scenario.conjunctions), saved)
    if records and _record_depth(records[0])[0] > 0 and _record_depth(records[0]) > _record_depth(scenario):
        scenario = with_burns_of(scenario, with_answer_settled(records[0]))
    if denied := each_once(burn for each in (scenario, *records) for burn in each.maneuver.not_flown):
        flown = each_once(scenario.maneuver.flown, but=denied)
        scenario = scenario.but(maneuver=scenario.maneuver.but(flown=flown, not_flown=denied))
    elsewhere = [burn for each in records for burn in each.maneuver.flown + each.maneuver.unconfirmed]
    return with_unconfirmed(scenario, plans, elsewhere)
