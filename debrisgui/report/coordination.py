"""Words on an event in which both objects can move: each side's price, and how the other must not move."""

from collections.abc import Iterator, Sequence

from debrisgui.common.times import format_minute
from debrisgui.conjunction.model import SpaceObject
from debrisgui.domain import units
from debrisgui.domain.burn import Burn
from debrisgui.domain.coordination import MOST_UNDOING_M_S, OTHER_OPERATOR, Coordination, Reason, SidePrice, UndoingBurn
from debrisgui.domain.figures import Outcome
from debrisgui.domain.history import new_burns
from debrisgui.domain.maneuverability import is_own, lacks_thruster
from debrisgui.domain.result import Result
from debrisgui.domain.scenario import case_of
from debrisgui.report.blocks import Block, Heading, Paragraph

TITLE = "Coordination"
_REASONS: dict[Reason, str] = {
    "only_thruster": "only it can maneuver",
    "only_safe": "only its plan is safe",
    "decided": "its burn for this event is already on record",
    "stricter": "only its plan keeps within the ε of both",
    "cheaper": "its burn is cheaper",
    "equal": "neither plan is better",
}


def outcomes_with(result: Result, other_id: str) -> list[Outcome]:
    """Return a plan's targets with one other object."""
    return [outcome for outcome in result.outcomes if outcome.before.conjunction.secondary.id == other_id]


def other_object(result: Result, other_id: str) -> SpaceObject:
    """Return the other object of some of a plan's targets."""
    return outcomes_with(result, other_id)[0].before.conjunction.secondary


def own_price(result: Result) -> SidePrice:
    """Return the price of the plan itself."""
    return SidePrice(status=result.status, burns=tuple(burn for burn in new_burns([result]) if burn.size_m_s))


def direction_words(burns: Sequence[Burn]) -> str:
    """Say what the largest of some burns does to the orbit."""
    largest = max(burns, key=lambda burn: burn.size_m_s)
    if abs(along_m_s := largest.dv_rtn_m_s[1]) < largest.size_m_s / 2:
        return "mostly across the track"
    return "raising the orbit" if along_m_s > 0 else "lowering the orbit"


def price_words(price: SidePrice) -> str:
    """Word one side's price, to follow the name of its object."""
    if price.obstacle:
        return f"is not priced. {price.obstacle.removesuffix('.')}"
    if price.delta_v_m_s is None:
        return "has no safe plan"
    if not price.burns:
        return "needs no new burn"
    how = " by differential drag" * any(burn.area_m2 is not None for burn in price.burns)
    first = format_minute(price.burns[0].start)
    return f"needs {units.speed(price.delta_v_m_s)}{how}, {direction_words(price.burns)} from {first}"


def _is_ahead(result: Result, burn: Burn) -> bool:
    now = case_of(result.scenario, result.made_at).not_before
    return now is None or burn.start >= now


def _known_burn_words(result: Result, other_id: str) -> str:
    """Say which of the other object's known burns its price replaces, and whether it comes on top of any."""
    cdm, phrases = outcomes_with(result, other_id)[0].before.conjunction, {}
    for own in (own for own in result.scenario.maneuvers if own.satellite_id == other_id):
        if own.source == OTHER_OPERATOR:
            phrases[0] = f"{'if it cancels' if _is_ahead(result, own.burns[0]) else 'not counting'} its announced burn"
        elif own.state == "planned" and own.is_for(cdm) and _is_ahead(result, own.burns[0]):
            phrases[1] = "in place of its recorded burn for this event"
        else:
            phrases[2] = "on top of its known burns"
    return "".join(f", and {phrases[place]}" for place in sorted(phrases))


def _price_sentences(result: Result, entry: Coordination) -> Iterator[str]:
    other = other_object(result, entry.other_id)
    whole = ", for all the events of this plan," * (len(outcomes_with(result, other.id)) < len(result.outcomes))
    if own_price(result).burns and any(burn.size_m_s for burn in result.scenario.maneuver.given):
        price, verdict = units.speed(sum(burn.size_m_s for burn in own_price(result).burns)), result.status
        yield f"Your burn for {result.satellite.label} takes {price}{', and is not safe' * (verdict == 'infeasible')}."
    else:
        yield f"{result.satellite.label}{whole} {price_words(own_price(result))}."
    means = "its own profile" if is_own(other, result.scenario) else "an ideal thruster and no limits"
    basis = f"To move alone, with {means}"
    basis += _known_burn_words(result, other.id)
    yield f"{f'{basis}, ' * (not entry.theirs.obstacle)}{other.label} {price_words(entry.theirs)}."
    routine = (own for own in result.scenario.maneuvers if own.satellite_id == other.id and own.purpose == "routine")
    if entry.reason and entry.theirs.burns and any(_is_ahead(result, burn) for own in routine for burn in own.burns):
        yield f"A change to a routine burn of {other.label} may cost less. Swap the objects to see those options."


def mover_sentence(result: Result, entry: Coordination) -> str:
    """Say which of two of the user's satellites should move, and why. For any other pair it is empty."""
    other = other_object(result, entry.other_id)
    if entry.reason is None or (entry.reason == "equal" and not own_price(result).burns):
        return ""
    if result.status == "infeasible" and entry.theirs.delta_v_m_s is None:
        return ""
    if entry.best_mover_id == other.id:
        return f"{other.label} should move instead, since {_REASONS[entry.reason]}. Swap the objects to plan for it."
    return f"{result.satellite.label} is the one to move, since {_REASONS[entry.reason]}."


def _undoing_words(burn: UndoingBurn) -> str:
    shift = f"{abs(burn.later_s):.2g} s {'later' if burn.later_s > 0 else 'earlier'}"
    shift += f" and {units.length(abs(burn.higher_m))} {'higher' if burn.higher_m > 0 else 'lower'}"
    return (
        f"a {'prograde' if burn.dv_m_s > 0 else 'retrograde'} burn of {units.speed(abs(burn.dv_m_s))} at "
        f"{format_minute(burn.start)} would bring it to the crossing {shift}, "
        f"and the Pc up to {units.probability(burn.pc)}"
    )


def must_not_sentences(result: Result, entry: Coordination) -> list[str]:
    """Say which way the other object must not move for the verdict to hold."""
    other = other_object(result, entry.other_id)
    label = other.label
    if entry.undoing is None:
        rule = "change of attitude" if lacks_thruster(other, result.scenario) else "burn"
        return [f"This result holds only if {label} makes no {rule} that it does not count."] * (
            result.status != "infeasible"
        )
    if not entry.undoing:
        return [f"No along-track burn by {label} of up to {units.speed(MOST_UNDOING_M_S)} would bring the danger back."]
    first, *rest = entry.undoing
    verbs = ["raise" if burn.dv_m_s > 0 else "lower" for burn in entry.undoing]
    return [
        f"{label} must not {verbs[0]} its orbit: {_undoing_words(first)}.",
        *(f"Nor is it free to {verbs[1]} it: {_undoing_words(burn)}." for burn in rest),
        *["A smaller burn can already take the plan above its ε."] * bool(result.burns),
    ]


def _basis_sentences(result: Result, entry: Coordination) -> Iterator[str]:
    other = other_object(result, entry.other_id)
    if entry.superseded_m_s is not None:
        need = units.speed(entry.superseded_m_s) if entry.superseded_m_s else "another change of attitude"
        yield (
            f"Without the burn of {other.label} you would need {need}, but that plan is "
            "not safe with it. Do not use a plan that was made before you knew of that burn."
        )
    if other.ephemeris or other.ephemeris_name:
        yield f"The orbit of {other.label} is its operator's ephemeris, so any burn planned in it must be executed."


def sentences(result: Result, entry: Coordination) -> list[str]:
    """Say all that a plan has worked out about one other object."""
    found = (mover_sentence(result, entry), *_price_sentences(result, entry), *must_not_sentences(result, entry))
    return [*filter(None, found), *_basis_sentences(result, entry)]


def all_sentences(result: Result) -> list[str]:
    """Say it of every other object that can maneuver."""
    return list(dict.fromkeys(sentence for entry in result.coordination for sentence in sentences(result, entry)))


def coordination_blocks(result: Result) -> Iterator[Block]:
    """Yield a heading and a paragraph on the most urgent other object that can maneuver, if there is one."""
    for entry in result.coordination[:1]:
        yield Heading(TITLE)
        yield Paragraph(" ".join(sentences(result, entry)))
