"""What a careful operator would do. A plan is made for whatever the user asks, and this says whether to follow it."""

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
from debrisgui.domain.figures import Assessment
from debrisgui.domain.findings import caution_texts
from debrisgui.domain.levels import danger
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


def _pc_words(row: Assessment) -> str:
    """Give the Pc that sets an event's level."""
    if (row.pair_pc or 0.0) > 1.01 * (row.level_pc or 0.0):
        return f"a summed Pc of {units.probability(row.pair_pc)} over its repeated approaches"
    return f"a Pc of {units.brief_pc(row.level_pc)}"


class _Adviser(NamedTuple):
    """Weighs each event of one evaluation. `new` are the plan's new burns."""

    case: Case
    evaluation: Evaluation
    new: Sequence[Burn]

    def _deadline(self, row: Assessment) -> datetime:
        starts = [*self.case.planned_starts, *(burn.start for burn in self.new)]
        return event_deadline(row.conjunction.tca, self.case.maneuver, period_s(row.conjunction.primary.state), starts)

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
        if is_target and self.new and not (self.evaluation.has_failed or is_left):
            option = "your burn" if self.case.maneuver.given else f"the {option_title(self.case.risk.model)} plan"
            return f"{option} of {units.speed(sum(burn.size_m_s for burn in self.new))}"
        if is_target and self.evaluation.has_failed and not self.case.maneuver.given:
            return "the first safe plan that another option or a relaxed limit gives"
        return f"a {option_title('elliptical')} plan for it"

    def _at_act(self, row: Assessment, is_target: bool) -> Recommendation:
        cdm, deadline = row.conjunction, self._deadline(row)
        other, burn = cdm.secondary, self._burn_to_make(row, is_target)
        by = f"by {_minute(deadline)}" if deadline > self._now(row) else "at once"
        guessed = [] if cdm.invented else list(filter(has_assumed_covariance, (cdm.primary, other)))
        if guessed:
            basis = "TLEs" if any(body.flown_set for body in guessed) else "assumed errors"
            return Recommendation(
                "get_data",
                f"Get better data before you burn: only {basis} put {other.label} at act, with {_pc_words(row)}. "
                f"Ask for {_data_to_ask_for(guessed[-1], row)}, and decide {by}.",
            )
        reason = f"{other.label} is at act, with {_pc_words(row)}"
        if other.maneuverable:
            return Recommendation(
                "coordinate",
                f"Coordinate with the other operator: {reason}, and can maneuver too. "
                f"Unless they agree to move, commit to {burn} {by}.",
            )
        has_no_plan = is_target and self.evaluation.has_failed and not self.case.maneuver.given
        if self._expects_cdm(row) and not has_no_plan:
            return Recommendation(
                "monitor",
                f"Prepare to burn, but wait for the next CDM: {reason}. If it stays there, commit to {burn} {by}.",
            )
        return Recommendation("burn", f"Burn: {reason}. Commit to {burn} {by}.")

    def for_event(self, row: Assessment, is_target: bool) -> Recommendation:
        """Recommend what to do about one event, as it stands with no new burn."""
        other, no_burn = row.conjunction.secondary, "new burn" if self.case.maneuvers.fixed_burns else "burn"
        uncertain = too_uncertain(row) if is_target and self.case.uncertainty.tracking != "fixes" else None
        if uncertain:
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
                f"Get better data: {other.label} has {_pc_words(row)} only because the orbits are so uncertain, and "
                f"it may really be at act. Ask for {_data_to_ask_for(other, row)}.",
            )
        limit = f"under the act level of {units.limit(self.case.levels.act_pc)}"
        known = "With the known burns, " if self.case.maneuvers.fixed_burns and is_target else ""
        # A slow encounter's level covers one orbit, and a check may have found the danger on a later one.
        if row.level == "watch" or (row.along_pass and is_target and self.evaluation.status != "no_action"):
            return Recommendation(
                "monitor",
                f"Monitor it, with no {no_burn} for now. {known}{other.label} has {_pc_words(row)}, {limit}.",
            )
        return Recommendation("none", f"No {no_burn} is advised. {known}{other.label} is clear, with {_pc_words(row)}.")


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
    adviser = _Adviser(case, evaluation, new)
    events = [(target.with_known_burns or target.before, True) for target in evaluation.targets]
    events += [(row, False) for row in _other_events(case, evaluation, catalogue)]
    weighed = [(adviser.for_event(row, is_target), danger(row)) for row, is_target in events]
    usual = Recommendation("none", "No burn is advised. Every close approach that was found is clear.")
    found = max(weighed, key=lambda pair: (get_args(Action).index(pair[0].action), pair[1]), default=(usual,))[0]
    if found.action == "none" and caution_texts(evaluation.findings):
        return found._replace(text=f"{found.text.removesuffix('.')}, but read the cautions before you rely on that.")
    return found
