"""Choose the one recommendation for a satellite. A plan is made for whatever is asked, so it may advise against it."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple, get_args

from debrisgui.domain import units
from debrisgui.domain.attitude import is_by_attitude, without_burn_words
from debrisgui.domain.burn import Burn
from debrisgui.domain.case import Case
from debrisgui.domain.change_orders import with_changes_ordered
from debrisgui.domain.commit import Commitment
from debrisgui.domain.evaluation import Evaluation
from debrisgui.domain.events import Passes
from debrisgui.domain.figures import Assessment
from debrisgui.domain.findings import caution_texts
from debrisgui.domain.gaps import Gap, gaps_of_kind
from debrisgui.domain.maneuverability import is_left_to_other
from debrisgui.domain.plan import CatalogueCheck
from debrisgui.domain.recommendation import Action, Adviser, Recommendation


def _other_events(case: Case, evaluation: Evaluation, catalogue: CatalogueCheck | None) -> Iterator[Assessment]:
    """Yield the events ahead that are no targets, as they stand with no new burn."""
    yield from evaluation.not_covered
    if catalogue is None:
        yield from (row for row in evaluation.others if row.disposition == "screened")
        return
    cdms = (row for row in evaluation.others if not row.conjunction.is_searched and row.disposition != "candidate")
    known = Passes(row.conjunction for row in (*cdms, *(target.before for target in evaluation.targets)))
    for row in (*catalogue.before, *(outcome.before for outcome in catalogue.beyond if outcome.before.pc)):
        if row.level != "attached" and row.conjunction not in known and not case.has_passed(row.conjunction):
            yield row


def _cleared_by_known_burns(evaluation: Evaluation) -> Iterator[tuple[Assessment, Assessment | None]]:
    """Yield each event that the known burns take out of `act`, with its assessment after them if it is a target."""
    for target in evaluation.targets:
        if (known := target.with_known_burns) and target.before.level == "act" != known.level:
            yield target.before, known
    yield from ((row, None) for row in evaluation.others if row.disposition == "cleared_by_maneuver")


class _Weighed(NamedTuple):
    """A recommendation for one object. An event `is_settled` if either satellite's burn is planned for it."""

    recommendation: Recommendation
    label: str
    is_at_act: bool
    weight: float  # breaks ties: at `act` the earliest comes first, and otherwise the highest Pc
    is_settled: bool = False
    row: Assessment | None = None

    def rank(self) -> tuple[int, int, float]:
        """An open event at `act` comes first, and among those one whose data is good enough to decide on."""
        action = self.recommendation.action
        tier = 0 if not self.is_at_act else 1 if self.is_settled else 2 if action == "get_data" else 3
        return tier, get_args(Action).index(action), self.weight


def _weighed(found: Recommendation, row: Assessment) -> _Weighed:
    is_at_act = row.level == "act" and found.action != "none"
    weight = -row.conjunction.tca.timestamp() if is_at_act else row.level_pc or 0.0
    return _Weighed(found, row.conjunction.secondary.label, is_at_act, weight, row=row)


def _is_others(weighed: _Weighed, case: Case) -> bool:
    """Whether an event at `act` is left to the recorded burn of another of the user's satellites."""
    return bool(weighed.is_at_act and weighed.row and is_left_to_other(weighed.row.conjunction, case))


def _beyond_volume(gap: Gap) -> _Weighed:
    """Weigh a close approach at `act` that a screening met outside its volume, and so has no assessment of."""
    pc = float(gap.facts.get("pc") or 0.0)
    text = (
        f"Get better data: {gap.subject} is at act, with a Pc of {units.probability(pc)}, though it passes outside the "
        "screening volume. Ask for a CDM, or widen the volume to plan for it."
    )
    return _Weighed(Recommendation("get_data", text), gap.subject, True, -math.inf)


def _in_inbox(gap: Gap) -> _Weighed:
    """Weigh the events at `act` that the inbox has and the open files lack."""
    label = str(gap.facts.get("at_act") or "another object")
    text = f"Plan from the inbox: it has {label} at act, which these files lack."
    return _Weighed(Recommendation("get_data", text), label, True, -math.inf)


def _endings(first: _Weighed, weighed: Sequence[_Weighed], adviser: Adviser) -> Iterator[str]:
    """Yield a clause for each thing that the leading recommendation must not hide."""
    at_act = sorted((own for own in weighed if own.is_at_act and not own.is_settled), key=lambda own: -own.weight)
    if others := [own for own in at_act if own.label != first.label]:
        next_up, more = others[0], len({own.label for own in others}) - 1
        is_sooner = next_up.row and next_up.weight > first.weight
        when = f" and must be decided {adviser.by_when(next_up.row)}" if next_up.row and is_sooner else ""
        yield f"{next_up.label} is at act too{when}" + f", with {more:,} more" * bool(more)
    if not (first.is_settled or adviser.case.maneuvers.changes) and (
        kept := [own for own in weighed if own.is_settled]
    ):
        if ours := [own for own in kept if not _is_others(own, adviser.case)]:
            yield f"keep the planned burn, which takes {ours[0].label} out of act"
        else:
            yield f"{kept[0].label} has its own burn on record for its event with this satellite"
    if not first.is_at_act and first.recommendation.action != "get_data" and caution_texts(adviser.evaluation.findings):
        yield "read the cautions before you rely on that"


def recommend(
    case: Case,
    evaluation: Evaluation,
    new: Sequence[Burn] = (),
    catalogue: CatalogueCheck | None = None,
    commitment: Commitment | None = None,
) -> Recommendation:
    """Recommend the most urgent action that any of a satellite's events calls for.

    Args:
        case: The satellite's situation.
        evaluation: The verdict on its plan, or on no burn.
        new: The plan's new burns.
        catalogue: The plan's screening, if it was screened.
        commitment: When the new burns start, and their commit time.
    """
    as_planned = evaluation.targets
    if case.maneuvers.proposed_changes:  # the events are weighed as the change leaves them
        evaluation = evaluation.but(targets=tuple(target.but(with_known_burns=target.after) for target in as_planned))
    targets = [target.with_known_burns or target.before for target in evaluation.targets]
    rest = list(_other_events(case, evaluation, catalogue))
    at_act = [row for row in (*targets, *rest) if row.level == "act" and not is_left_to_other(row.conjunction, case)]
    adviser = Adviser(case, evaluation, new, at_act, commitment)
    weighed = list(map(_weighed, map(adviser.for_target, evaluation.targets), targets))
    weighed += [_weighed(adviser.for_event(row, is_target=False), row) for row in rest]
    weighed = [own._replace(is_settled=_is_others(own, case)) for own in weighed]
    cleared = ((adviser.for_cleared(row, known), row) for row, known in _cleared_by_known_burns(evaluation))
    weighed += [_weighed(found, row)._replace(is_settled=True) for found, row in cleared if found]
    weighed += [_in_inbox(gap) for gap in gaps_of_kind(case.gaps, "inbox_has_others") if gap.severity != "note"]
    weighed += map(_beyond_volume, gaps_of_kind(case.gaps, "act_beyond_volume"))
    usual = _Weighed(Recommendation("none", "No burn is advised: every event is clear."), "", False, 0.0)
    first = max(weighed, key=_Weighed.rank, default=usual)
    found = with_changes_ordered(first.recommendation, first.is_at_act and not first.is_settled, adviser, as_planned)
    dated = max(filter(None, (row.conjunction.data_date for row in (*targets, *rest))), default=None)
    if dated and case.now and case.not_before is None and not case.is_invented and found.action != "none":
        # Every TCA is past, so this is what was to be done at the time.
        found = found._replace(text=f"As of {dated:%Y-%m-%d}, {found.text[0].lower()}{found.text[1:]}")
    text = "; ".join([found.text.removesuffix("."), *_endings(first, weighed, adviser)]) + "."
    if is_by_attitude([*new, *case.maneuvers.fixed_burns], case):
        text = without_burn_words(text, [own.label for own in weighed])
    return found._replace(text=text)
