"""A satellite's earlier plans, and its record of burns across saved projects."""

from collections.abc import Iterable, Sequence
from datetime import datetime
from typing import Any

from debrisgui.conjunction.model import Conjunction
from debrisgui.domain.attitude import fired
from debrisgui.domain.burn import Burn, BurnChange, distinct_burns
from debrisgui.domain.burn_changes import stand_in
from debrisgui.domain.events import Passes, satellite_of
from debrisgui.domain.maneuvers import COUNTED, Maneuver, ManeuverLog, tracked_until
from debrisgui.domain.plan import PlanFigures
from debrisgui.domain.result import Result
from debrisgui.domain.scenario import RECORD_KEYS, Scenario, case_of, log_of

_ROW_EPHEMERIDES: Any = {"__all__": {"primary": {"ephemeris"}, "secondary": {"ephemeris"}}}
_EPHEMERIS_FIELDS = {
    "conjunctions": _ROW_EPHEMERIDES,
    "others": _ROW_EPHEMERIDES,
}  # megabytes each, and the conjunctions name them


def with_burns_of(scenario: Scenario, other: Scenario) -> Scenario:
    """Return a scenario with another's record of burns and its `now`, and without any burns that the user entered."""
    record = {name: getattr(other.maneuver, name) for name in (*RECORD_KEYS, "now")}
    return scenario.but(maneuver=scenario.maneuver.but(given=(), **record), maneuvers=other.maneuvers)


def burn_record(scenario: Scenario) -> Scenario:
    """Return a scenario that holds only the record of burns, and one conjunction to identify the satellite."""
    satellite_id = satellite_of(scenario.conjunctions)
    assert satellite_id is not None
    return with_burns_of(Scenario(conjunctions=(scenario.conjunctions[0].seen_from(satellite_id),)), scenario)


def how_far(scenario: Scenario) -> tuple[int, float, int, float, str]:
    """Return a key that sorts saved scenarios by progress. Content breaks ties, so load order has no effect."""
    maneuver = scenario.maneuver
    return (
        len(maneuver.flown + maneuver.not_flown),
        maneuver.now.timestamp() if maneuver.now else 0.0,
        len(maneuver.not_flown),
        max((row.data_date.timestamp() for row in scenario.conjunctions if row.data_date), default=0.0),
        scenario.model_dump_json(exclude=_EPHEMERIS_FIELDS),
    )


def saved_for(satellite_id: str | None, scenarios: Iterable[Scenario]) -> list[Scenario]:
    """Return a satellite's saved scenarios, the most advanced first."""
    own = [saved for saved in scenarios if satellite_id and satellite_of(saved.conjunctions) == satellite_id]
    return sorted(own, key=how_far, reverse=True) if len(own) > 1 else own


def merged_log(scenarios: Sequence[Scenario], loaded: Iterable[Conjunction], has_new_orbits: bool) -> ManeuverLog:
    """Merge a satellite's records of burns from several saved scenarios, the fullest first.

    A burn that only another record has is unconfirmed. A burn that any record has as cancelled is cancelled, since
    only the user sets that state, whereas "executed" is a replan's default.

    Args:
        scenarios: The saved scenarios.
        loaded: Every conjunction that is loaded now. The user's answer is not assumed of any that is new.
        has_new_orbits: Whether TLEs or ephemerides were loaded beside the projects.
    """
    case, logs = case_of(scenarios[0]), list(map(log_of, scenarios))
    log, satellite_id, known = logs[0].with_maneuvers(*case.displaced), case.satellite_id or "", set(case.conjunctions)
    if has_new_orbits or any(row.involves(satellite_id) and row.seen_from(satellite_id) not in known for row in loaded):
        log = log.with_answer_tied_to([row.seen_from(satellite_id) for row in case.conjunctions])
    elsewhere = (burn for other in logs[1:] for burn in other.as_scheduled.burns(*COUNTED, "unconfirmed"))
    unconfirmed = distinct_burns(burn for burn in elsewhere if not log.maneuver_of(burn))
    cancelled = distinct_burns(burn for other in logs for burn in other.burns("cancelled"))
    log = log.with_maneuvers(Maneuver(satellite_id=satellite_id, burns=unconfirmed, state="unconfirmed"))
    return log.with_maneuvers(Maneuver(satellite_id=satellite_id, burns=cancelled, state="cancelled"))


def plans_for(satellite_id: str | None, plans: Sequence[Result]) -> list[Result]:
    """Of plans given oldest first, return a satellite's: the latest first, and those for candidate CDMs last."""
    own = [plan for plan in reversed(plans) if plan.satellite.id == satellite_id]
    return sorted(own, key=lambda plan: plan.scenario.is_what_if)


def in_force(plans: Sequence[Result]) -> list[Result]:
    """Of a satellite's plans, return the first for each event. Two that share an event are alternatives."""
    current: list[Result] = []
    for plan in plans:
        taken = Passes(row for later in current for row in later.scenario.conjunctions)
        if not any(row in taken for row in plan.scenario.conjunctions):
            current.append(plan)
    return current


def new_burns(plans: Iterable[PlanFigures]) -> list[Burn]:
    """Return the burns that these plans added to the fixed ones."""
    return [burn for plan in plans for burn in plan.burns if burn.role != "flown"]


def is_uplinked(plan: Result, moment: datetime) -> bool:
    """Whether a safe plan's uplink pass has ended by a time, so that its command may be on board."""
    return plan.status == "safe" and plan.uplink is not None and plan.uplink.end <= moment


def commanded_by(plan: Result, moment: datetime) -> list[Burn]:
    """Return a plan's new burns that have begun by a time or, once it is uplinked, all of them."""
    return [burn for burn in new_burns([plan]) if is_uplinked(plan, moment) or burn.start < moment]


def kept_as_uplinked(plan: Result) -> list[Burn]:
    """Return the burns that a plan counts on only because a replan took an earlier plan as uplinked."""
    case = case_of(plan.scenario, plan.made_at) if plan.scenario.spacecraft.stations else None
    return [burn for burn in case.uplinked_burns if burn in case.maneuvers.burns("executed")] if case else []


def changed_burns(plan: Result) -> tuple[BurnChange, ...]:
    """Return the changes that a plan makes to routine burns, in time order. Like new burns, they must be commanded.

    Changes that were decided on before the plan was made are left out, as fixed burns are from `new_burns`.
    """
    proposed = (change for change in plan.scenario.maneuver.changes if change.state == "proposed")
    return tuple(sorted(proposed, key=lambda change: change.start))


def ordered_changes(plan: Result) -> tuple[BurnChange, ...]:
    """Return those of a plan's changes that had not begun when it was made, so that they can still be ordered."""
    return case_of(plan.scenario, plan.made_at).changes_to_command if changed_burns(plan) else ()


def commands_of(plans: Iterable[Result]) -> list[Burn]:
    """Return what deciding on these plans commits to, in time order: new burns, and a stand-in for each change."""
    own = (burn for plan in plans for burn in (*new_burns([plan]), *map(stand_in, changed_burns(plan))))
    return sorted(own, key=lambda burn: burn.start)


def counted_on(plan: Result) -> list[Burn]:
    """Return all of a plan's burns, and a stand-in for each change that it makes or counts on."""
    return [*plan.burns, *map(stand_in, plan.scenario.maneuver.changes)]


def new_delta_v_m_s(plan: PlanFigures) -> float:
    """Return the Δv of a plan's new burns."""
    return sum((burn.size_m_s for burn in fired(new_burns([plan]))), 0.0)


def latest_data(conjunctions: Iterable[Conjunction]) -> datetime | None:
    """Return the date of the newest real data on the satellite, ignoring data dated after its own TCA."""
    real = (row for row in conjunctions if not row.hypothetical)
    return max((date for row in real if (date := tracked_until(row)) and date < row.tca), default=None)
