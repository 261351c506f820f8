"""What a careful operator would do about one event, in a sentence or two."""

from collections.abc import Sequence
from datetime import datetime
from typing import Literal, NamedTuple

from debrisgui.common.times import after, format_minute, seconds_between
from debrisgui.conjunction.model import SpaceObject
from debrisgui.domain import units
from debrisgui.domain.attitude import is_by_attitude, spans_words
from debrisgui.domain.burn import Burn
from debrisgui.domain.cadence import last_expected_lead_s
from debrisgui.domain.case import Case
from debrisgui.domain.commit import Commitment, event_deadline
from debrisgui.domain.data_quality import has_assumed_covariance, is_diluted, too_uncertain
from debrisgui.domain.drag_recommendation import last_resort, without_thruster_words
from debrisgui.domain.evaluation import Evaluation
from debrisgui.domain.events import is_later, same_pass, source_of
from debrisgui.domain.figures import Assessment, Outcome
from debrisgui.domain.findings import caution_texts
from debrisgui.domain.maneuverability import before_other_burns, is_left_to_other, is_own, needs_coordination
from debrisgui.domain.setting_words import choice_words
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


def _guessed(row: Assessment) -> list[SpaceObject]:
    """Return a real event's objects whose covariance is assumed."""
    cdm = row.conjunction
    return [] if cdm.invented else list(filter(has_assumed_covariance, (cdm.primary, cdm.secondary)))


def _pc_change(before: Assessment, after: Assessment) -> str:
    return "from {} to {}".format(*(units.brief_pc(row.pair_pc or row.pc) for row in (before, after)))


def _planned_words(burns: Sequence[Burn]) -> str:
    later = f" and the {units.count(len(burns) - 1, 'burn')} after it" * (len(burns) > 1)
    return f"the planned burn of {units.speed(burns[0].size_m_s)} at {format_minute(burns[0].start)}{later}"


class Adviser(NamedTuple):
    """Advises on each event of one evaluation.

    `new` are the plan's new burns, which have a `commitment` if they can be commanded. `rows` are the events at `act`.
    """

    case: Case
    evaluation: Evaluation
    new: Sequence[Burn]
    rows: Sequence[Assessment]
    commitment: Commitment | None = None

    def _pc(self, row: Assessment) -> str:
        return _pc_words(row, self.case.levels.act_pc)

    @property
    def _is_timed_for_act(self) -> bool:
        """Whether the plan's first event is at `act`. If not, it burns sooner than any event at `act` needs.

        Where the times of burns are limited, the plan's own may be the last that are allowed.
        """
        maneuver = self.case.maneuver
        if maneuver.no_burn or maneuver.burn_at or maneuver.sunlit_only or self.case.spacecraft.stations:
            return True
        rows = (target.with_known_burns or target.before for target in self.evaluation.targets)
        return all(row.level == "act" for row in sorted(rows, key=lambda row: row.conjunction.tca)[:1])

    @property
    def _is_alone(self) -> bool:
        return len({row.conjunction.secondary.id for row in self.rows}) < 2

    def _planned(self, row: Assessment) -> tuple[list[Burn], list[Burn]]:
        """Return the counted burns before a TCA that are not on record as executed: those past due, and the rest."""
        burns = [burn for burn in self.case.maneuvers.burns("planned", "uplinked") if burn.start < row.conjunction.tca]
        burns = [burn for burn in burns if burn.size_m_s]
        due = [burn for burn in burns if burn.start <= self._now(row)]
        return due, burns[len(due) :]

    def _deadline(self, row: Assessment) -> datetime:
        """Return when to commit to a burn that comes before every event at `act` whose data is as good as this one's.

        A pair's negligible approaches do not count.
        """
        ahead = (own for own in self.rows if not self.case.has_passed(own.conjunction))
        as_good = (own for own in ahead if _guessed(row) or not _guessed(own))
        rows = (own for own in as_good if (own.pc or 0.0) >= self.case.levels.watch_pc)
        cdm = min((own.conjunction for own in (row, *rows)), key=lambda cdm: cdm.tca)
        commitment = self.commitment if self._is_timed_for_act else None
        if commitment and self._is_sound(row) and commitment.burn_start < cdm.tca:
            return event_deadline(cdm, self.case, self.case.planned_starts, commitment=commitment)
        deadline = event_deadline(cdm, self.case, self.case.planned_starts)
        return min(deadline, commitment.commit_by) if commitment else deadline

    def by_when(self, row: Assessment) -> str:
        """Word an event's deadline."""
        deadline = self._deadline(row)
        return f"by {format_minute(deadline)}" if deadline > self._now(row) else "at once"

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

    def _is_sound(self, row: Assessment) -> bool:
        """Whether the plan's burns can be executed, and leave neither this event nor a well-known other at `act`."""
        after_burns = (target.after for target in self.evaluation.targets)
        is_left = any(left.level == "act" and same_pass(left.conjunction, row.conjunction) for left in after_burns)
        still_open = (left for left in self.evaluation.not_covered if not is_left_to_other(left.conjunction, self.case))
        is_left |= any(left.level == "act" and not _guessed(left) for left in still_open)
        is_unflyable = caution_texts(self.evaluation.check("spacecraft_limits").findings)
        return self._is_timed_for_act and not (self.evaluation.has_failed or is_left or is_unflyable)

    def _burn_to_make(self, row: Assessment, is_target: bool) -> str:
        """Name the option that takes an event out of `act`, in words that follow "commit to"."""
        is_oversized = not self.case.maneuver.given and self.case.is_swamped_by_errors(len(self.new))
        if is_target and self.new and self._is_sound(row) and not is_oversized:
            if is_by_attitude(self.new):
                return f"the change of attitude ({spans_words(self.new)}, from {format_minute(self.new[0].start)})"
            option = "your burn" if self.case.maneuver.given else f"the {option_title(self.case.risk.model)} plan"
            return f"{option} of {units.speed(sum(burn.size_m_s for burn in self.new))}"
        events = "it" if self._is_alone else "every event at act"
        return f"a {option_title('elliptical')} plan (ε = {units.limit(self.case.levels.act_pc)}) for {events}"

    def _at_act(self, row: Assessment, is_target: bool) -> Recommendation:
        cdm, burn, by = row.conjunction, self._burn_to_make(row, is_target), self.by_when(row)
        other = cdm.secondary
        cannot_move = not (self.case.spacecraft.has_thruster or (is_target and self.new and self._is_sound(row)))
        if guessed := _guessed(row):
            basis = "TLEs" if any(body.flown_set for body in guessed) else "assumed errors"
            left = f" If it stays there and drag cannot clear it, {last_resort(self.case, other)}." * cannot_move
            return Recommendation(
                "get_data",
                f"Get better data before you burn: only {basis} put {other.label} at act, with {self._pc(row)}. "
                f"Ask for {_data_to_ask_for(guessed[-1], row)}, and decide {by}.{left}",
            )
        reason = f"{other.label} is at act, with {self._pc(row)}"
        has_no_plan = is_target and self.evaluation.has_failed and not self.case.maneuver.given
        theirs = [entry for entry in self.case.other_maneuvers if entry.satellite_id == other.id]
        if is_left_to_other(cdm, self.case):
            return Recommendation(
                "monitor",
                f"Let only one of your satellites burn: {reason}, but its own burn for this event is on record. If "
                f"the inbox reopens the event, plan for it again {by}.",
            )
        if cannot_move:
            words = without_thruster_words(self.case, self.evaluation, row, reason, has_no_plan)
            return Recommendation("coordinate", words)
        if needs_coordination(cdm, self.case) or (theirs and not is_own(other, self.case)):
            unless = "Unless a new CDM takes it out of act" if theirs else "Unless they agree to move"
            ask = "can maneuver too"
            if theirs and not self.case.maneuvers.fixed_burns and before_other_burns(cdm, self.case.conjunctions):
                ask = "their own burn raises the risk, so ask them to cancel or change it"
                unless = "Unless that takes the event out of act"
            order = "find a safe burn, since this plan fails, and commit to it" if has_no_plan else f"commit to {burn}"
            return Recommendation(
                "coordinate",
                f"Coordinate with the other operator: {reason}, and {ask}. "
                f"{unless if self._is_alone else 'Whatever they do'}, {order} {by}.",
            )
        if has_no_plan:  # an earlier burn may be the only safe one, so there may be no time to wait
            return Recommendation(
                "burn",
                f"Find a safe burn now: {reason}, and this plan fails. Try another option, or relax a limit.",
            )
        if is_target and self.new and self.case.spacecraft.stations and not self.commitment:
            return Recommendation(
                "burn",
                f"Find a burn that can be commanded: {reason}, and no pass can carry this one. Plan for a later pass, "
                "or add a ground station.",
            )
        if self._expects_cdm(row):
            return Recommendation(
                "monitor",
                f"Prepare to burn, but wait for the next CDM: {reason}. If it stays there, commit to {burn} {by}.",
            )
        return Recommendation("burn", f"Burn: {reason}. Commit to {burn} {by}.")

    def for_cleared(self, row: Assessment, known: Assessment | None) -> Recommendation | None:
        """Insist on any planned burn that takes an event out of `act`. `known` has its figures then, if at hand."""
        (due, ahead), other = self._planned(row), row.conjunction.secondary.label
        if not (due or ahead):
            return None
        effect = f"The known burns take {other} out of act."
        if known:
            rest = "no new one is advised"
            if self.new:
                rest = "do not make the new burn" if self.evaluation.has_failed else "the new burn is optional"
            effect = f"With the known burns, the Pc of {other} falls {_pc_change(row, known)}, so {rest}."
        if ahead:
            return Recommendation("burn", f"Execute {_planned_words(ahead)}. {effect}")
        return Recommendation("monitor", f"Confirm that {_planned_words(due[:1])} was executed. {effect}")

    def for_target(self, target: Outcome) -> Recommendation:
        """Recommend what to do about a target, naming the planned burns if they are what puts it at `act`.

        It never says to cancel them, since an event that is not loaded, or a CDM that includes them, may rely on them.
        """
        row = target.with_known_burns or target.before
        found, ahead = self.for_event(row, is_target=True), self._planned(row)[1]
        is_all_ahead = ahead and ahead[0].start <= self.case.maneuvers.fixed_burns[0].start
        if not (is_all_ahead and row.level == "act" != target.before.level and found.action != "none"):
            return found
        return found._replace(
            text=f"Review {_planned_words(ahead)}: the known burns raise the Pc of {row.conjunction.secondary.label} "
            f"{_pc_change(target.before, row)}. Unless a change to them is screened and found safe for every event, "
            f"commit to {self._burn_to_make(row, is_target=True)} {self.by_when(row)}."
        )

    def _caveat(self, row: Assessment) -> str:
        """Say how a recommendation of no burn stands to the burns that there are, in a sentence or not at all."""
        starts = {*self.case.planned_starts, *(entry.burns[0].start for entry in self.case.displaced)}
        starts -= {burn.start for burn in self.case.maneuvers.fixed_burns}
        if start := min((start for start in starts if start > self._now(row)), default=None):
            when = format_minute(start)
            return f" That is without the burn planned for {when}, which must be called off or checked again."
        if self.new and self.case.maneuver.given:
            return " Do not make your burn, which fails a check." * self.evaluation.has_failed
        return " The plan burns only to meet your stricter ε." * bool(self.new)

    def _under_act(self, row: Assessment, is_target: bool) -> Recommendation:
        other, has_known = row.conjunction.secondary.label, bool(self.case.maneuvers.fixed_burns)
        no_burn, known = "new burn" if has_known else "burn", "with the known burns, " * (has_known and is_target)
        # A slow encounter's level covers one orbit, and a check may have found the danger on a later one.
        is_slow = row.along_pass and is_target and self.evaluation.status != "no_action"
        why = self._caveat(row)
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


def too_late(found: Recommendation, commit_by: datetime) -> Recommendation:
    """Reword the recommendation of a plan whose commit time has passed."""
    return found._replace(
        text=f"It is too late to commit to this plan: its commit time was {format_minute(commit_by)}. "
        "Unless you committed to it by then, plan again."
    )


def option_title(model: str) -> str:
    """Return the name of the option that plans with a risk model."""
    titles = {"gaussian": "Gaussian Pc", "ellipsoid": choice_words("risk.model", "moment")}
    return titles.get(model) or choice_words("risk.model", model)
