"""Carry on from plans that are partly flown."""

from collections.abc import Sequence
from datetime import datetime
from typing import Final, Literal

from debrisgui.analysis import units
from debrisgui.analysis.inputs.flown_burns import includes, statement, with_answer_settled
from debrisgui.analysis.inputs.history import each_once
from debrisgui.analysis.inputs.scenario import Scenario
from debrisgui.analysis.inputs.selection import with_news
from debrisgui.analysis.inputs.settings import Burn, BurnInMessage
from debrisgui.analysis.result import Result
from debrisgui.conjunction.model import Conjunction
from debrisgui.errors import InputError
from debrisgui.orbits.times import format_utc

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
    records = [scenario.maneuver, *(each.scenario.maneuver for each in plans)]
    burns = [burn for each in plans for burn in each.burns if burn.role != "flown"]
    burns += [burn for record in records for burn in record.flown]
    begun = (burn.but(role="flown") for burn in burns if burn.start < now)
    return each_once(begun, but=scenario.maneuver.not_flown)


def burns_begun(plans: Sequence[Result], scenario: Scenario, now: datetime) -> tuple[Burn, ...]:
    """Every burn that may have been flown by `now`, in time order. A list of answers has one for each."""
    unconfirmed = (burn.but(role="flown") for burn in scenario.maneuver.unconfirmed if burn.start < now)
    return each_once([*unconfirmed, *taken_as_flown(plans, scenario, now)])


def _messages(scenario: Scenario, satellite_id: str) -> list[Conjunction]:
    return [each.seen_from(satellite_id) for each in scenario.conjunctions + scenario.others]


def _settled_by(plan: Result, now: datetime) -> list[BurnInMessage]:
    """What a plan knew of its burns. A new one cannot be in the messages that it was planned on."""
    begun = [burn for burn in plan.burns if burn.role != "flown" and burn.start < now]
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
    """`scenario`, which holds the latest messages, as it stands at `now` after its satellite's plans in force."""
    scenario = with_answer_settled(scenario)
    answered = _answered(plans, scenario, now, answers)
    flown = tuple(burn for burn, answer in answered.items() if answer != NOT_FLOWN)
    statements = [each for plan in plans for each in _settled_by(plan, now)] + [*scenario.maneuver.flown_in_messages]
    maneuver = scenario.maneuver.but(flown=flown, flown_in_messages=tuple(statements))
    for burn, answer in answered.items():
        if isinstance(answer, bool):
            said = maneuver.but(flown_in_source=answer, flown_in_source_said=True)
            messages = _messages(scenario, plans[0].satellite.id)
            statements += [statement(burn, each, answer) for each in messages if includes(each, burn, said) is answer]
    return scenario.with_settings(
        {
            "given": (),
            "now": now,
            "flown": flown,
            "unconfirmed": each_once(maneuver.unconfirmed, but=answered),
            "not_flown": each_once([*maneuver.not_flown, *answered], but=flown),
            "flown_in_source": None if isinstance(answers, Sequence) else answers,
            "flown_in_messages": tuple(dict.fromkeys(statements)),
        }
    )


def replan_from(
    earlier: Result, now: datetime, news: tuple[Conjunction, ...] = (), flown_in_source: Answers = None
) -> Scenario:
    """The scenario at `now`: burns that have begun are flown, and `news` of this satellite is planned for.

    `flown_in_source` says whether messages that are later than a flown burn include it. Where it does not say,
    the plan holds either way.
    """
    return carry_on([earlier], with_news(earlier.scenario, news), now, flown_in_source)
