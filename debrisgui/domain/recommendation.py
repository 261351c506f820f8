"""What a careful operator would do. A plan is made for whatever the user asks, and this says whether to follow it."""

import math
from collections.abc import Iterator, Sequence
from datetime import datetime
from typing import Literal, NamedTuple, get_args

from debrisgui.common.times import after, seconds_between
from debrisgui.conjunction.model import SpaceObject
from debrisgui.domain import units
from debrisgui.domain.cadence import last_expected_lead_s
from debrisgui.domain.case import Case
from debrisgui.domain.data_quality import has_assumed_covariance, is_diluted, too_uncertain
from debrisgui.domain.evaluation import Evaluation
from debrisgui.domain.events import Passes, is_later, same_pass, source_of
from debrisgui.domain.figures import Assessment, Outcome
from debrisgui.domain.findings import caution_texts
from debrisgui.domain.gaps import Gap, gaps_of_kind
from debrisgui.domain.maneuvers import Burn
from debrisgui.domain.plan import CatalogueCheck
from debrisgui.domain.setting_words import choice_words
from debrisgui.domain.timing import event_deadline
from debrisgui.orbits.kepler import period_s
from debrisgui.uncertainty.element_errors.traits import is_passive_name

Action = Literal["none", "monitor", "get_data", "coordinate", "burn"]
"""In rising order of urgency. docs/method.md says when each applies."""


class Recommendation(NamedTuple):
    """What to do about a satellite's events.

    Attributes:
        action: `none`, `monitor`, `get_data`, `coordinate` or `burn`.
        text: It and its reason, in one or two sentences.
    """

    action: Action
    text: str


def _minute(moment: datetime) -> str:
    return f"{moment:%Y-%m-%d %H:%M} UTC"


def _data_to_ask_for(body: SpaceObject, row: Assessment) -> str:
    if body is row.conjunction.primary:
        return f"the operator's ephemeris of {body.label}"
    if body.orbit_source is None:
        return "more tracking of it"
    if is_passive_name(body.name) or (body.facts and body.facts.status not in ("", "working")):
        return "a CDM from your screening provider"
    return "its operator's ephemeris or a CDM"


def _pc_words(row: Assessment, act_pc: float) -> str:
    """Give the Pc that sets an event's level."""
    if (row.pair_pc or 0.0) > 1.01 * (row.level_pc or 0.0):
        return f"a summed Pc of {units.probability(row.pair_pc)} over its repeated approaches"
    if (row.pc or 0.0) < act_pc <= (row.level_pc or 0.0):
        return f"a Pc of {units.brief_pc(row.level_pc)} with the shared density error"
    return f"a Pc of {units.brief_pc(row.pc)}"


class _Adviser(NamedTuple):
    """Weighs the events `rows` of one evaluation. `new` are the plan's new burns."""

    case: Case
    evaluation: Evaluation
    new: Sequence[Burn]
    rows: Sequence[Assessment]

    def _pc(self, row: Assessment) -> str:
        return _pc_words(row, self.case.levels.act_pc)

    def _deadline(self, row: Assessment) -> datetime:
        """Return when to commit to a burn, which must come before all but the negligible approaches of a pair."""
        cdm, least_pc = row.conjunction, self.case.levels.watch_pc
        pair = (own for own in self.rows if own.conjunction.secondary.id == cdm.secondary.id and own.level == "act")
        tca = min([cdm.tca, *(own.conjunction.tca for own in pair if (own.pc or 0.0) >= least_pc)])
        starts = [*self.case.planned_starts, *(burn.start for burn in self.new)]
        return event_deadline(tca, self.case.maneuver, period_s(cdm.primary.state), starts)

    def _now(self, row: Assessment) -> datetime:
        """Return the clock's time, or for a past event that of its data."""
        cdm = row.conjunction
        return max(filter(None, [self.case.not_before, cdm.data_date]), default=cdm.tca)

    def _expects_cdm(self, row: Assessment) -> bool:
        """Whether another CDM should come between now and the event's deadline."""
        latest = row.conjunction
        if latest.invented or latest.data_date is None:
            return False
        earlier = (
            cdm.created
            for cdm in self.case.conjunctions
            if cdm.created and same_pass(cdm, latest) and source_of(cdm) == source_of(latest) and is_later(latest, cdm)
        )
        leads_s = [seconds_between(date, latest.tca) for date in (*sorted(earlier), latest.data_date)]
        lead_s = last_expected_lead_s(leads_s, seconds_between(self._deadline(row), latest.tca))
        return lead_s < leads_s[-1] and after(latest.tca, -lead_s) > self._now(row)

    def _burn_to_make(self, row: Assessment, is_target: bool) -> str:
        """Name the option that takes an event out of `act`, in words that follow "commit to"."""
        after_burns = (target.after for target in self.evaluation.targets)
        is_left = any(left.level == "act" and same_pass(left.conjunction, row.conjunction) for left in after_burns)
        is_unflyable = self.evaluation.check("spacecraft_limits").findings
        if is_target and self.new and not (self.evaluation.has_failed or is_left or is_unflyable):
            option = "your burn" if self.case.maneuver.given else f"the {option_title(self.case.risk.model)} plan"
            return f"{option} of {units.speed(sum(burn.size_m_s for burn in self.new))}"
        return f"a {option_title('elliptical')} plan for it at ε = {units.limit(self.case.levels.act_pc)}"

    def _at_act(self, row: Assessment, is_target: bool) -> Recommendation:
        cdm, deadline = row.conjunction, self._deadline(row)
        other, burn = cdm.secondary, self._burn_to_make(row, is_target)
        by = f"by {_minute(deadline)}" if deadline > self._now(row) else "at once"
        guessed = [] if cdm.invented else list(filter(has_assumed_covariance, (cdm.primary, other)))
        if guessed:
            basis = "TLEs" if any(body.flown_set for body in guessed) else "assumed errors"
            return Recommendation(
                "get_data",
                f"Get better data before you burn: only {basis} put {other.label} at act, with {self._pc(row)}. "
                f"Ask for {_data_to_ask_for(guessed[-1], row)}, and decide {by}.",
            )
        reason = f"{other.label} is at act, with {self._pc(row)}"
        has_no_plan = is_target and self.evaluation.has_failed and not self.case.maneuver.given
        if other.maneuverable:
            burn = "a safe burn, which this plan is not," if has_no_plan else burn
            return Recommendation(
                "coordinate",
                f"Coordinate with the other operator: {reason}, and can maneuver too. "
                f"Unless they agree to move, commit to {burn} {by}.",
            )
        if has_no_plan:  # an earlier burn may be the only safe one, so there may be no time to wait
            return Recommendation(
                "burn",
                f"Find a safe burn now: {reason}, and this plan fails. Try another option or relax a limit, "
                f"and commit {by}.",
            )
        if self._expects_cdm(row):
            return Recommendation(
                "monitor",
                f"Prepare to burn, but wait for the next CDM: {reason}. If it stays there, commit to {burn} {by}.",
            )
        return Recommendation("burn", f"Burn: {reason}. Commit to {burn} {by}.")

    def for_planned_burn(self, target: Outcome) -> Recommendation | None:
        """Insist on a planned burn that is all that keeps a target out of `act`."""
        row, known = target.before, target.with_known_burns
        planned = [
            burn for burn in self.case.maneuvers.burns("planned", "uplinked") if burn.start < row.conjunction.tca
        ]
        if not (planned and known and row.level == "act" != known.level):
            return None
        ahead = [burn for burn in planned if burn.start > self._now(row)]
        first = (ahead or planned)[0]
        burn = f"the planned burn of {units.speed(first.size_m_s)} at {_minute(first.start)}"
        burn += f", and the {units.count(len(ahead) - 1, 'burn')} after it" * (len(ahead) > 1)
        effect = (
            f"With the known burns, the Pc of {row.conjunction.secondary.label} falls from "
            f"{units.brief_pc(row.pair_pc or row.pc)} to {units.brief_pc(known.pair_pc or known.pc)}, "
            "so no new one is advised."
        )
        if ahead:
            return Recommendation("burn", f"Execute {burn}. {effect}")
        return Recommendation("monitor", f"Confirm that {burn} was executed. {effect}")

    def _under_act(self, row: Assessment, is_target: bool) -> Recommendation:
        other, has_known = row.conjunction.secondary.label, bool(self.case.maneuvers.fixed_burns)
        no_burn, known = "new burn" if has_known else "burn", "with the known burns, " * (has_known and is_target)
        # A slow encounter's level covers one orbit, and a check may have found the danger on a later one.
        is_slow = row.along_pass and is_target and self.evaluation.status != "no_action"
        why = " The plan burns only to meet your stricter ε." * bool(self.new and not self.case.maneuver.given)
        if row.level == "watch" or is_slow:
            limit = f"under the act level of {units.limit(self.case.levels.act_pc)}"
            return Recommendation(
                "monitor", f"Monitor it, with no {no_burn} for now: {known}{other} has {self._pc(row)}, {limit}.{why}"
            )
        return Recommendation("none", f"No {no_burn} is advised: {known}{other} is clear, with {self._pc(row)}.{why}")

    def for_event(self, row: Assessment, is_target: bool) -> Recommendation:
        """Recommend what to do about one event, as it stands with no new burn."""
        other = row.conjunction.secondary
        if self.case.has_passed(row.conjunction):
            return Recommendation("none", f"No burn is advised: the close approach of {other.label} is over.")
        uncertain = too_uncertain(row) if self.case.uncertainty.tracking != "fixes" else None
        # A catalogue has many poorly known objects, which matter only to a user who asks for a plan against one.
        is_chosen = is_target or any(same_pass(row.conjunction, target) for target in self.case.targets)
        if uncertain and (is_chosen or (uncertain.body is row.conjunction.primary and row.level != "act")):
            return Recommendation(
                "get_data",
                f"Get better data: the orbit of {uncertain.body.label} is too uncertain to plan on, at 1σ of "
                f"{units.length(uncertain.along_m)} along its track. Ask for {_data_to_ask_for(uncertain.body, row)}.",
            )
        if row.pc is None or not row.is_usable:
            return Recommendation("get_data", f"Get better data: {other.label} cannot be assessed. Ask for a new CDM.")
        if row.level == "act":
            return self._at_act(row, is_target)
        if is_diluted(row, self.case.levels):
            return Recommendation(
                "get_data",
                f"Get better data: {other.label} has {self._pc(row)} only because the orbits are so uncertain, and "
                f"it may really be at act. Ask for {_data_to_ask_for(other, row)}.",
            )
        return self._under_act(row, is_target)


def option_title(model: str) -> str:
    """Return the name of the option that plans with a risk model."""
    titles = {"gaussian": "Gaussian Pc", "ellipsoid": choice_words("risk.model", "moment")}
    return titles.get(model) or choice_words("risk.model", model)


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


class _Weighed(NamedTuple):
    """A recommendation for one object. An event `is_settled` if a planned burn takes it out of `act`."""

    recommendation: Recommendation
    label: str
    is_at_act: bool
    weight: float  # breaks ties: at `act` the earliest comes first, and otherwise the highest Pc
    is_settled: bool = False

    def rank(self) -> tuple[int, int, float]:
        """An open event at `act` comes first, and among those one whose data is good enough to decide on."""
        action = self.recommendation.action
        tier = 0 if not self.is_at_act else 1 if self.is_settled else 2 if action == "get_data" else 3
        return tier, get_args(Action).index(action), self.weight


def _weighed(found: Recommendation, row: Assessment) -> _Weighed:
    is_at_act = row.level == "act" and found.action != "none"
    weight = -row.conjunction.tca.timestamp() if is_at_act else row.level_pc or 0.0
    return _Weighed(found, row.conjunction.secondary.label, is_at_act, weight)


def _beyond_volume(gap: Gap) -> _Weighed:
    """Weigh a close approach at `act` that a screening met outside its volume, and so has no assessment of."""
    pc = float(gap.facts.get("pc") or 0.0)
    text = (
        f"Get better data: {gap.subject} is at act, with a Pc of {units.probability(pc)}, though it passes outside the "
        "screening volume. Ask for a CDM, or widen the volume to plan for it."
    )
    return _Weighed(Recommendation("get_data", text), gap.subject, True, -math.inf)


def recommend(
    case: Case, evaluation: Evaluation, new: Sequence[Burn] = (), catalogue: CatalogueCheck | None = None
) -> Recommendation:
    """Recommend the most urgent action that any of a satellite's events calls for.

    Args:
        case: The satellite's situation.
        evaluation: The verdict on its plan, or on no burn.
        new: The plan's new burns.
        catalogue: The plan's screening, if it was screened.
    """
    events = [(target.with_known_burns or target.before, True) for target in evaluation.targets]
    events += [(row, False) for row in _other_events(case, evaluation, catalogue)]
    adviser = _Adviser(case, evaluation, new, [row for row, _ in events if row.level == "act"])
    weighed = [_weighed(adviser.for_event(row, is_target), row) for row, is_target in events]
    planned = ((adviser.for_planned_burn(target), target.before) for target in evaluation.targets)
    weighed += [_weighed(found, row)._replace(is_settled=True) for found, row in planned if found]
    weighed += map(_beyond_volume, gaps_of_kind(case.gaps, "act_beyond_volume"))
    first = max(weighed, key=_Weighed.rank, default=None)
    found = first.recommendation if first else Recommendation("none", "No burn is advised: every event is clear.")
    dated = max(filter(None, (row.conjunction.data_date for row, _ in events)), default=None)
    if dated and case.now and case.not_before is None and not case.is_invented and found.action != "none":
        # Every TCA is past, so this is what was to be done at the time.
        found = found._replace(text=f"As of {dated:%Y-%m-%d}, {found.text[0].lower()}{found.text[1:]}")
    if others := {own.label for own in weighed if own.is_at_act and not own.is_settled} - {first and first.label}:
        ending = f"; {units.count(len(others), 'other object')} {'is' if len(others) == 1 else 'are'} at act too."
    elif found.action == "none" and caution_texts(evaluation.findings):
        ending = "; read the cautions before you rely on that."
    else:
        return found
    return found._replace(text=found.text.removesuffix(".") + ending)
