"""The recommendation for a plan that changes a routine burn."""

from collections.abc import Sequence

from debrisgui.domain import units
from debrisgui.domain.burn_changes import change_words, is_due, order_words, price_words
from debrisgui.domain.commit import commit_estimate
from debrisgui.domain.figures import Outcome
from debrisgui.domain.findings import caution_texts
from debrisgui.domain.recommendation import Adviser, Recommendation


def with_changes_ordered(
    found: Recommendation, is_open: bool, adviser: Adviser, targets: Sequence[Outcome]
) -> Recommendation:
    """Put a case's changes to routine burns at the head of a recommendation, whose figures count on them.

    Args:
        found: The recommendation with the changes taken as made.
        is_open: Whether it is about an event that is still at `act` with them.
        adviser: The adviser that made it.
        targets: The targets, whose figures `with_known_burns` are without the plan's own changes.
    """
    case, evaluation = adviser.case, adviser.evaluation
    changes = [change for change in case.maneuvers.changes if change.state != "executed"]
    if not (changes and evaluation.targets):
        return found
    ahead = sorted((own for own in changes if not is_due(own, case.not_before)), key=lambda own: own.start)
    if evaluation.has_failed or (ahead and caution_texts(evaluation.check("spacecraft_limits").findings)):
        fault = "fails a check" if evaluation.has_failed else "breaks a limit"
        text = f"Try another option: the plan to {change_words(changes[0])} {fault}."
        return Recommendation("burn", f"{text} {found.text}" if is_open else text)
    pairs = ((target.with_known_burns or target.before, target.after) for target in targets)
    before, row = max(pairs, key=lambda pair: pair[0].pc or 0.0)
    was, now = (units.brief_pc(own.pair_pc or own.pc) for own in (before, row))
    effect = f"The Pc of {row.conjunction.secondary.label} " + (
        f"is then {now}." if was == now else f"goes from {was} to {now}."
    )
    if adviser.new:
        effect = f"The plan also has {units.speed(sum(burn.size_m_s for burn in adviser.new))} in new burns. {effect}"
    if ahead:
        commitment = adviser.commitment
        deadline = commitment.commit_by if commitment else commit_estimate(ahead[0].start, row.conjunction, case)
        prices = ", and ".join(dict.fromkeys(map(price_words, ahead)))
        own = Recommendation(
            "burn", f"{order_words(ahead)}, and commit by {deadline:%Y-%m-%d %H:%M} UTC. That {prices}."
        )
    else:
        own = Recommendation("monitor", f"Confirm that the order to {change_words(changes[0])} was carried out.")
    if is_open:
        return Recommendation(own.action if ahead else found.action, f"{own.text} {found.text}")
    return own._replace(text=f"{own.text} {effect}")
