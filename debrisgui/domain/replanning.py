"""Replan after burns have begun: record which were executed, and which CDMs include them."""

from collections.abc import Iterable, Sequence
from datetime import datetime
from typing import Final, Literal

from debrisgui.common.errors import InputError
from debrisgui.conjunction.model import Conjunction
from debrisgui.domain.burn import Burn, burn_name, distinct_burns
from debrisgui.domain.case import Case
from debrisgui.domain.history import changed_burns, commanded_by, in_force, is_uplinked, new_burns
from debrisgui.domain.maneuvers import BurnInMessage, Maneuver, ManeuverLog, ManeuverState, statement
from debrisgui.domain.result import Result
from debrisgui.domain.scenario import Scenario, log_of

NOT_FLOWN: Final = "not-flown"
Answer = bool | Literal["not-flown"] | None
"""Whether later CDMs include a burn. None means that it is not known."""
Answers = bool | Sequence[Answer] | None
"""One answer for all the burns, or one for each."""


def _begun(plans: Sequence[Result], recorded: Iterable[Burn], log: ManeuverLog, now: datetime) -> tuple[Burn, ...]:
    """Return the burns that some plans have commanded by now, and those on record that have begun.

    With ground stations, a burn is on record from its uplink, so it counts even if it has yet to begin.
    """
    has_uplinks = any(plan.scenario.spacecraft.stations for plan in plans)
    burns = [burn for burn in recorded if burn.start < now or (has_uplinks and _is_on_board(burn, log, now))]
    burns += [burn for plan in plans for burn in commanded_by(plan, now)]
    return distinct_burns((burn.but(role="flown") for burn in burns), but=log.burns("cancelled"))


def _is_on_board(burn: Burn, log: ManeuverLog, now: datetime) -> bool:
    """Whether the user's own record has a burn, as of a replan that is no later than now."""
    entry = log.maneuver_of(burn)
    return bool(entry and not entry.source) and (log.replanned_at is None or log.replanned_at <= now)


def taken_as_executed(plans: Sequence[Result], log: ManeuverLog, now: datetime) -> tuple[Burn, ...]:
    """Return the burns begun by `now` that count as executed unless the user says otherwise."""
    current = in_force(plans)
    records = (log, *(log_of(plan.scenario) for plan in current))
    own = (record.without_routine().fixed_burns for record in records)
    return _begun(current, (burn for burns in own for burn in burns), log, now)


def burns_begun(plans: Sequence[Result], log: ManeuverLog, now: datetime) -> tuple[Burn, ...]:
    """Return every burn that may have been executed by `now`, in time order. A list of answers has one for each."""
    doubtful = _begun([plan for plan in plans if plan.status == "safe"], log.burns("unconfirmed"), log, now)
    return distinct_burns([*doubtful, *taken_as_executed(plans, log, now)])


def _conjunctions(scenario: Scenario, satellite_id: str) -> list[Conjunction]:
    return [row.seen_from(satellite_id) for row in scenario.conjunctions + scenario.others]


def settled_by(plan: Result, now: datetime | None = None) -> list[BurnInMessage]:
    """Return what a plan establishes about which CDMs include its burns, or only the burns begun by `now`.

    A plan's new burn is not in any CDM that the plan was made from.
    """
    begun = new_burns([plan]) if now is None else commanded_by(plan, now)
    planned_on = _conjunctions(plan.scenario, plan.satellite.id)
    earlier = log_of(plan.scenario).with_answer_tied_to(planned_on).statements
    return [*earlier, *(statement(burn, row, False) for burn in begun for row in planned_on)]


def _answered(plans: Sequence[Result], log: ManeuverLog, now: datetime, answers: Answers) -> dict[Burn, Answer]:
    if not isinstance(answers, Sequence):
        return dict.fromkeys(taken_as_executed(plans, log, now))
    begun = burns_begun(plans, log, now)
    if len(answers) != len(begun):
        names = "; ".join(map(burn_name, begun)) or "there is none"
        raise InputError(f"Give one answer for each burn begun by then ({names}), and not {len(answers)}.")
    return dict(zip(begun, answers, strict=True))


def carry_on(plans: Sequence[Result], case: Case, now: datetime, answers: Answers = None) -> ManeuverLog:
    """Bring a satellite's log of maneuvers up to a time.

    Args:
        plans: The satellite's plans, as `plans_for` orders them.
        case: The satellite's case, which holds the latest CDMs.
        now: Burns that start before this have begun. So, as far as a new plan goes, have those uplinked by then.
        answers: For the burns of `burns_begun`, whether later CDMs include them, or that one was not executed.
    """
    satellite_id = plans[0].satellite.id
    rows = [row.seen_from(satellite_id) for row in case.conjunctions]
    log = case.maneuvers.with_answer_tied_to(rows)
    answered = _answered(plans, log, now, answers)
    executed = tuple(burn for burn, answer in answered.items() if answer != NOT_FLOWN)
    by_state: dict[ManeuverState, tuple[Burn, ...]] = {
        "unconfirmed": burns_begun(plans, log, now),
        "cancelled": tuple(answered),
        "executed": executed,
    }
    log = log.keeping(lambda entry, _: bool(entry.source) or entry.state != "executed")
    for state, burns in by_state.items():
        log = log.with_maneuvers(Maneuver(satellite_id=satellite_id, burns=burns, state=state))
    known = (stated for plan in plans for stated in settled_by(plan, now))
    log = log.but(statements=()).with_statements([*known, *log.statements])
    user_statements = [
        statement(burn, row, answer)
        for burn, answer in answered.items()
        for row in rows
        if isinstance(answer, bool) and log.but(answer=answer).includes(row, burn) is answer
    ]
    sent = {change.key for plan in in_force(plans) if is_uplinked(plan, now) for change in changed_burns(plan)}
    is_sent = (own.state == "proposed" and own.key in sent for own in log.changes)
    changes = tuple(own.but(state="planned") if was else own for own, was in zip(log.changes, is_sent, strict=True))
    return log.with_statements(user_statements).but(
        changes=changes, answer=None if isinstance(answers, Sequence) else answers, replanned_at=now
    )
