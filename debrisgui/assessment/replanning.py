"""Carry on from plans that are partly flown."""

from collections.abc import Sequence
from datetime import datetime
from typing import Final, Literal

from debrisgui.assessment.selection import with_news
from debrisgui.common.errors import InputError
from debrisgui.common.times import format_utc
from debrisgui.conjunction.model import Conjunction
from debrisgui.domain import units
from debrisgui.domain.history import each_once, in_force, new_burns, plans_for
from debrisgui.domain.maneuvers import includes, statement, with_answer_settled
from debrisgui.domain.result import Result
from debrisgui.domain.scenario import Scenario
from debrisgui.domain.settings import Burn, BurnInMessage

NOT_FLOWN: Final = "not-flown"
Answer = bool | Literal["not-flown"] | None
"""Whether later messages include a burn. None is "not known"."""
Answers = bool | Sequence[Answer] | None
"""One answer for all the burns, or one for each."""


def burn_name(burn: Burn) -> str:
    """A burn, as the user is asked about it."""
    return f"{units.speed(burn.size_m_s)} at {format_utc(burn.start, 0)}"


def taken_as_flown(plans: Sequence[Result], scenario: Scenario, now: datetime) -> tuple[Burn, ...]:
    """The burns begun by `now` that count as flown unless the user says otherwise: those of the plans in force."""
    standing = in_force(plans)
    records = [scenario.maneuver, *(each.scenario.maneuver for each in standing)]
    burns = [*new_burns(standing), *(burn for record in records for burn in record.flown)]
    begun = (burn.but(role="flown") for burn in burns if burn.start < now)
    return each_once(begun, but=scenario.maneuver.not_flown)


def burns_begun(plans: Sequence[Result], scenario: Scenario, now: datetime) -> tuple[Burn, ...]:
    """Every burn that may have been flown by `now`, in time order. A list of answers has one for each."""
    others = [*scenario.maneuver.unconfirmed, *new_burns(each for each in plans if each.status == "safe")]
    begun = (burn.but(role="flown") for burn in others if burn.start < now)
    return each_once([*begun, *taken_as_flown(plans, scenario, now)], but=scenario.maneuver.not_flown)


def _messages(scenario: Scenario, satellite_id: str) -> list[Conjunction]:
    return [each.seen_from(satellite_id) for each in scenario.conjunctions + scenario.others]


def settled_by(plan: Result, now: datetime | None = None) -> list[BurnInMessage]:
    """What a plan knew of its burns, or of those begun by `now`: a new one is in no message that it was made on."""
    begun = [burn for burn in new_burns([plan]) if now is None or burn.start < now]
    planned_on = _messages(plan.scenario, plan.satellite.id)
    earlier = with_answer_settled(plan.scenario).maneuver.flown_in_messages
    return [*earlier, *(statement(burn, each, False) for burn in begun for each in planned_on)]


def _answered(plans: Sequence[Result], scenario: Scenario, now: datetime, answers: Answers) -> dict[Burn, Answer]:
    if not isinstance(answers, Sequence):
        return dict.fromkeys(taken_as_flown(plans, scenario, now))
    begun = burns_begun(plans, scenario, now)
    if len(answers) != len(begun):
        names = "; ".join(map(burn_name, begun)) or "there is none"
        raise InputError(f"Give one answer for each burn begun by then ({names}), and not {len(answers)}.")
    return dict(zip(begun, answers, strict=True))


def carry_on(plans: Sequence[Result], scenario: Scenario, now: datetime, answers: Answers = None) -> Scenario:
    """`scenario`, which holds the latest messages, as it stands at `now` after `plans_for` its satellite."""
    scenario = with_answer_settled(scenario)
    answered = _answered(plans, scenario, now, answers)
    flown = tuple(burn for burn, answer in answered.items() if answer != NOT_FLOWN)
    statements = [each for plan in plans for each in settled_by(plan, now)] + [*scenario.maneuver.flown_in_messages]
    maneuver = scenario.maneuver.but(flown=flown, flown_in_messages=tuple(statements))
    messages = _messages(scenario, plans[0].satellite.id)
    for burn, answer in answered.items():
        if isinstance(answer, bool):
            said = maneuver.but(flown_in_source=answer, flown_in_source_said=True)
            statements += [statement(burn, each, answer) for each in messages if includes(each, burn, said) is answer]
    return scenario.with_settings(
        {
            "given": (),
            "now": now,
            "flown": flown,
            "unconfirmed": each_once([*burns_begun(plans, scenario, now), *maneuver.unconfirmed], but=answered),
            "not_flown": each_once([*maneuver.not_flown, *answered], but=flown),
            "flown_in_source": None if isinstance(answers, Sequence) else answers,
            "flown_in_messages": tuple(dict.fromkeys(statements)),
        }
    )


def replan_from(
    earlier: Result | Sequence[Result],
    now: datetime,
    news: tuple[Conjunction, ...] = (),
    flown_in_source: Answers = None,
) -> Scenario:
    """The scenario at `now`: burns that have begun are flown, and `news` of this satellite is planned for.

    `earlier` is a plan, or a project's `all_plans`, of which the last names the satellite. `flown_in_source` says
    whether messages that are later than a flown burn include it. Where it does not say, the plan holds either way.
    """
    plans = [earlier] if isinstance(earlier, Result) else earlier
    if not plans:
        raise InputError("There is no plan to carry on from.")
    return carry_on(plans_for(plans[-1].satellite.id, plans), with_news(plans[-1].scenario, news), now, flown_in_source)
