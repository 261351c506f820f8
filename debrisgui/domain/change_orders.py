"""The recommendation for a plan that changes a routine burn."""

from collections.abc import Sequence

from debrisgui.common.times import format_minute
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
    case, evaluation, new = adviser.case, adviser.evaluation, adviser.new
    changes = [change for change in case.maneuvers.changes if change.state != "executed"]
    if not (changes and evaluation.targets):
        return found
    ahead = sorted((own for own in changes if not is_due(own, case.known_time)), key=lambda own: own.start)
    if evaluation.has_failed or ((ahead or new) and caution_texts(evaluation.check("spacecraft_limits").findings)):
        fault = "fails a check" if evaluation.has_failed else "breaks a limit"
        plan = f"the plan to {change_words(ahead[0])}" if ahead else "this plan"
        text = f"{plan[0].upper()}{plan[1:]} {fault}. {found.text}"
        return Recommendation("burn", text if is_open else f"Try another option: {plan} {fault}.")
    pairs = ((target.with_known_burns or target.before, target.after) for target in targets)
    before, row = max(pairs, key=lambda pair: pair[0].pc or 0.0)
    was, now = (units.brief_pc(own.pair_pc or own.pc) for own in (before, row))
    effect = f"The Pc of {row.conjunction.secondary.label} " + (
        f"is then {now}." if was == now else f"goes from {was} to {now}."
    )
    size, confirm = units.speed(sum(burn.size_m_s for burn in new)), ""
    if due := [own for own in changes if own not in ahead]:
        confirm = f" Confirm that the order to {change_words(due[0])} was carried out."
    if decided := [own for own in ahead if own.state != "proposed"]:  # its commit time is its own plan's
        confirm += f" Keep the order to {change_words(decided[0])}."
        ahead = [own for own in ahead if own not in decided]
    if not (ahead or new):
        text = f"{confirm.strip()} {found.text if is_open else effect}"
        return Recommendation(found.action if is_open else "burn" if decided else "monitor", text)
    commitment, start = adviser.commitment, min(own.start for own in ahead) if ahead else new[0].start
    deadline = commitment.commit_by if commitment else commit_estimate(start, row.conjunction, case)
    by = f"commit by {format_minute(deadline)}"
    if ahead:
        order = f"{order_words(ahead)}, and {by}. That {', and '.join(dict.fromkeys(map(price_words, ahead)))}."
        effect = f"The plan also has {size} in new burns. " * bool(new) + effect
    else:
        order = f"Make {units.count(len(new), 'new burn')} of {size} from {format_minute(start)}, and {by}."
    if is_open and not ahead:  # the recommendation for the event already names the new burns
        return found._replace(text=f"{found.text}{confirm}")
    return Recommendation("burn", f"{order} {found.text if is_open else effect}{confirm}")
