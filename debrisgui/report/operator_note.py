"""Draft a note to the other object's operator, in plain text. The user sends it; the program never does."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

from debrisgui.common.times import format_minute, format_utc
from debrisgui.conjunction.model import Conjunction
from debrisgui.domain import units
from debrisgui.domain.burn import Burn
from debrisgui.domain.burn_changes import change_words
from debrisgui.domain.coordination import Coordination
from debrisgui.domain.figures import Outcome
from debrisgui.domain.history import changed_burns
from debrisgui.domain.maneuverability import before_other_burns, has_other_operator, why_maneuverable
from debrisgui.domain.result import Result
from debrisgui.formats.atomic import file_stem
from debrisgui.report.coordination import must_not_sentences, other_object, outcomes_with, price_words

_MOST_LISTED = 6
_MOST_EXPORTED = 10


def _one_line(text: str) -> str:
    """A CDM's text must not start a line of its own, where a mail program could take it for a header."""
    return " ".join("".join(letter if letter.isprintable() else " " for letter in text).split())


def _listed(lines: Sequence[str]) -> list[str]:
    more = [f"and {len(lines) - _MOST_LISTED:,} more."] * (len(lines) > _MOST_LISTED)
    return [f"- {line}" for line in (*lines[:_MOST_LISTED], *more)]


def _known_burns(result: Result, other_id: str) -> list[Burn]:
    return [burn for own in result.scenario.maneuvers if own.satellite_id == other_id for burn in own.burns]


def _as_loaded(result: Result, outcome: Outcome) -> Conjunction | None:
    """Return an event as it was loaded, if its figures are those with the other object's burns, which raise them."""
    cdm, loaded = outcome.before.conjunction, result.scenario.conjunctions + result.scenario.others
    return before_other_burns(cdm, loaded) if _known_burns(result, cdm.secondary.id) else None


def _event_words(result: Result, outcome: Outcome) -> str:
    row, cdm = outcome.before, outcome.before.conjunction
    source = "our own screening" if cdm.is_searched else f"the CDM{f' from {cdm.originator}' * bool(cdm.originator)}"
    dated = f" of {format_minute(cdm.created)}" if cdm.created and not cdm.is_searched else ""
    if loaded := _as_loaded(result, outcome):
        dated += f", with your burn added. Without it the miss is {units.length(loaded.miss_m)}, and the risk is lower"
    return (
        f"TCA {format_utc(cdm.tca)}: miss {units.length(cdm.miss_m)}, Pc {units.brief_pc(row.pc)} for a combined "
        f"radius of {units.length(cdm.hbr_m or 0.0)}, computed from {source}{dated}."
    )


def _burn_words(burn: Burn) -> str:
    if burn.area_m2 is not None:
        return (
            f"From {format_minute(burn.start)}, for {units.span(burn.duration_s)}: a drag area of {burn.area_m2:g} m²."
        )
    components = ", ".join(f"{component * 1e3:+.1f}" for component in burn.dv_rtn_m_s)
    length = f", over {units.span(burn.duration_s)}" if burn.duration_s else ""
    return f"At {format_utc(burn.start, 0)}: {components} mm/s in our R, T and N{length}."


def _proposal(result: Result, outcomes: Sequence[Outcome], new: Sequence[Burn], opening: str) -> Iterator[str]:
    """Describe a safe plan. It is only a possibility unless it is recommended, or is the user's own burn."""
    changes, action = changed_burns(result), result.recommendation.action
    is_intended = action in ("coordinate", "burn") or bool(result.scenario.maneuver.given)
    verb = "maneuver" if new else "change our routine maneuvers"
    verb = "change its drag" if new and new[0].area_m2 is not None else verb
    if is_intended:
        yield f"{opening}We intend to {verb}:"
    else:
        until = "We need better data before we decide." if action == "get_data" else "We have not decided to act."
        yield f"{opening}{until} If the risk calls for it, we would {verb}:"
    yield from _listed([*(f"We would {change_words(change)}." for change in changes), *map(_burn_words, new)])
    worst = max((outcome.after for outcome in outcomes), key=lambda row: row.pc or 0.0)
    miss = units.length(worst.conjunction.miss_m)
    yield f"We then expect a miss of {miss}, and the Pc to be {units.brief_pc(worst.pc)}."
    if result.commit_by:
        decide = "We commit to this at" if is_intended else "We must decide by"
        yield f"{decide} {format_minute(result.commit_by)}, so please answer before then."
    else:
        start = min([*(burn.start for burn in new), *(change.start for change in changes)])
        yield f"Please answer well before our first maneuver, at {format_minute(start)}."


def _intent(result: Result, outcomes: Sequence[Outcome]) -> Iterator[str]:
    tca, has_failed = outcomes[-1].before.conjunction.tca, result.status == "infeasible"
    burns = [burn for burn in result.burns if burn.size_m_s and burn.start < tca]
    changes = changed_burns(result)
    burns = [burn for burn in burns if not any(own.contains(burn) for change in changes for own in change.burns)]
    fixed, new = ([burn for burn in burns if (burn.role == "flown") is is_fixed] for is_fixed in (True, False))
    no_thruster = "Our satellite has no thruster. " * (result.scenario.spacecraft.thrust_n == 0)
    if fixed:
        yield "These maneuvers of ours are already executed or decided on:"
        yield from _listed(list(map(_burn_words, fixed)))
    if has_failed:
        yield f"{no_thruster}We have no safe maneuver for this event at present."
    elif not (new or changes):
        yield f"{no_thruster}We intend no {'further ' * bool(fixed)}maneuver before TCA."
    else:
        yield from _proposal(result, outcomes, new, no_thruster)


def _requests(result: Result, outcomes: Sequence[Outcome], entry: Coordination | None) -> Iterator[str]:
    cdm = outcomes[0].before.conjunction
    other, can_move = cdm.secondary, bool(why_maneuverable(cdm, result.scenario))
    known = _known_burns(result, other.id)
    is_cause = any(
        found.code == "their_burn_endangers" and found.subject == other.label
        for found in result.evaluation.check("coordination").findings
    ) or any(own.before.level == "act" and not own.with_known_burns and _as_loaded(result, own) for own in outcomes)
    named = [
        f"your burn of {units.speed(burn.size_m_s)} at {format_minute(burn.start)}" for burn in known[:_MOST_LISTED]
    ]
    if is_cause and named:
        yield f"Cancel or change {' or '.join(named)} if you still can, since it raises the risk of a collision."
    if result.status == "infeasible":
        yield "Tell us whether you will maneuver." if can_move else "Tell us whether you have any way to maneuver."
        if entry and entry.theirs.delta_v_m_s:
            yield f"By our estimate, with an ideal thruster, {other.label} {price_words(entry.theirs)}."
    else:
        yield f"Confirm that you will make no {'other ' * bool(known)}maneuver before TCA without telling us first."
    for burn in named:
        yield f"Tell us {'whether' if is_cause else 'when'} {burn} has been executed."
    yield "Send us your latest ephemeris, and the time and the R, T and N of any burn that you plan before TCA."


def operator_note(result: Result, other_id: str) -> str:
    """Draft the note about one of a plan's other objects: the event, what we intend, and what we ask."""
    other, outcomes, satellite = other_object(result, other_id), outcomes_with(result, other_id), result.satellite
    entry = next((entry for entry in result.coordination if entry.other_id == other_id), None)
    operators = (row.secondary.operator for row in result.scenario.conjunctions if row.secondary.id == other_id)
    operator = other.operator or next(filter(None, operators), None)
    tca = outcomes[0].before.conjunction.tca
    lines = [
        f"To: {(operator and operator.contact) or f'the operator of {other.label}, whose contact is not given'}",
        f"Subject: Close approach of {satellite.label} and {other.label} at {format_minute(tca)}",
        "",
        *["This encounter is invented, and this note is only an exercise."] * result.scenario.is_invented,
        f"We operate {satellite.label}, and predict a close approach with your {other.label}:",
        *_listed([_event_words(result, outcome) for outcome in outcomes]),
        "",
        *_intent(result, outcomes),
        *(must_not_sentences(result, entry)[: len(entry.undoing)] if entry and entry.undoing else ()),
        "",
        "What we ask of you:",
        *(f"- {request}" for request in _requests(result, outcomes, entry)),
    ]
    return "".join(f"{_one_line(line)}\n" for line in lines)


def addressed_ids(result: Result) -> list[str]:
    """Return the other objects that have an operator to write to, the riskiest first."""
    rows = sorted((outcome.before for outcome in result.outcomes), key=lambda row: -(row.pc or 0.0))
    moving = {entry.other_id for entry in result.coordination} - dict(result.scenario.other_thrusts_n).keys()
    cdms = (row.conjunction for row in rows)
    operated = (cdm for cdm in cdms if cdm.secondary.id in moving or has_other_operator(cdm, result.scenario))
    return list(dict.fromkeys(cdm.secondary.id for cdm in operated))


def note_exports(result: Result) -> dict[str, Callable[[], str | bytes]]:
    """Return a file for each of the riskiest few objects that have an operator to write to."""
    return {
        f"note-to-operator-{file_stem(other_id[:24])}.txt": partial(operator_note, result, other_id)
        for other_id in addressed_ids(result)[:_MOST_EXPORTED]
    }
