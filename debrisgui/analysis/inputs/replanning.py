"""Carry on from a plan that is partly flown."""

from collections.abc import Sequence
from datetime import datetime

from debrisgui.analysis.inputs.flown_burns import includes, statement, with_answer_settled
from debrisgui.analysis.inputs.scenario import Scenario
from debrisgui.analysis.inputs.selection import with_news
from debrisgui.analysis.inputs.settings import Burn
from debrisgui.analysis.result import Result
from debrisgui.conjunction.model import Conjunction
from debrisgui.errors import InputError

Answers = bool | Sequence[bool | None] | None
"""Whether later messages include the flown burns: one answer for all, or one for each. None is "not known"."""


def burns_begun(earlier: Result, now: datetime) -> tuple[Burn, ...]:
    """The burns of a plan, and of those before it, that have started by `now`."""
    burns = [*earlier.scenario.maneuver.flown, *(burn for burn in earlier.burns if burn.role != "flown")]
    return tuple(burn.but(role="flown") for burn in burns if burn.start < now)


def carry_on(earlier: Result, scenario: Scenario, now: datetime, flown_in_source: Answers = None) -> Scenario:
    """`scenario`, which holds the latest messages, as it stands at `now` after the burns of `earlier`."""
    scenario, flown = with_answer_settled(scenario), burns_begun(earlier, now)
    one_answer = flown_in_source is None or isinstance(flown_in_source, bool)
    answers = list(flown_in_source) if isinstance(flown_in_source, Sequence) else [flown_in_source] * len(flown)
    if len(answers) != len(flown):
        raise InputError(f"{len(flown)} burns have been flown by then, but there are answers for {len(answers)}.")

    def messages(known: Scenario) -> list[Conjunction]:
        return [each.seen_from(earlier.satellite.id) for each in known.conjunctions + known.others]

    # A burn cannot be in the messages that it was planned on.
    new_burns = [burn for burn in flown if burn not in earlier.scenario.maneuver.flown]
    statements = [
        *with_answer_settled(earlier.scenario).maneuver.flown_in_messages,
        *scenario.maneuver.flown_in_messages,
    ]
    statements += [statement(burn, each, False) for burn in new_burns for each in messages(earlier.scenario)]
    maneuver = scenario.maneuver.but(flown=flown, flown_in_messages=tuple(statements))
    for burn, answer in zip(flown, answers, strict=True):
        if answer is not None and not one_answer:
            answered = maneuver.but(flown_in_source=answer, flown_in_source_said=True)
            open_to_it = [each for each in messages(scenario) if includes(each, burn, answered) is answer]
            statements += [statement(burn, each, answer) for each in open_to_it]
    return scenario.with_settings(
        {
            "given": (),
            "now": now,
            "flown": flown,
            "flown_in_source": flown_in_source if one_answer else None,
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
    return carry_on(earlier, with_news(earlier.scenario, news), now, flown_in_source)
