"""An event as a scenario: its messages, its satellite's other events and profile, and the burns decided on."""

from collections.abc import Sequence
from datetime import UTC, datetime, timedelta
from typing import NamedTuple

from debrisgui.analysis.assess.standing import replaced_messages
from debrisgui.analysis.findings import Finding, finding
from debrisgui.analysis.inputs.flown_burns import includes, statement
from debrisgui.analysis.inputs.history import each_once, new_burns
from debrisgui.analysis.inputs.profile import with_profile
from debrisgui.analysis.inputs.replanning import settled_by
from debrisgui.analysis.inputs.scenario import Scenario
from debrisgui.analysis.inputs.settings import Burn, BurnInMessage
from debrisgui.analysis.inputs.timing import usual_lead_s
from debrisgui.analysis.result import Result
from debrisgui.analysis.typed import duration_s
from debrisgui.analysis.waiting.deadline import normal_lead_s
from debrisgui.analysis.wording import Severity
from debrisgui.conjunction.model import Conjunction
from debrisgui.formats.project.file import Project
from debrisgui.inbox.store.decisions import Decision, plan_of
from debrisgui.inbox.store.problems import open_problems
from debrisgui.inbox.store.summaries import Body
from debrisgui.inbox.view import Shown, View
from debrisgui.orbits.times import after, format_utc

TRACKED_WITHIN = timedelta(days=3)  # a message that is this much later than a burn is taken to include it
_WEEK = timedelta(days=7)


class DecidedBurns(NamedTuple):
    """One event's burns that are on record as `flown`, and those of its plan in force that are only `planned`."""

    flown: tuple[Burn, ...]
    planned: tuple[Burn, ...]
    plans: tuple[Result, ...]


_NO_BURNS = DecidedBurns((), (), ())


def _decided_burns(view: View, decisions: Sequence[Decision]) -> DecidedBurns:
    """A later decision calls a planned burn off, unless its own plan took that burn as flown."""
    flown: list[Burn] = []
    planned: list[Burn] = []
    plans = []
    for decision in decisions:
        if not decision.is_burn:
            planned = []
        elif decision.plan:
            plans.append(plan := plan_of(view.inbox, decision.plan))
            called_off = each_once(planned, but=plan.burns)
            planned = [*each_once(planned, but=called_off), *new_burns([plan])]
        if decision.kind == "burn_flown":
            flown, planned = flown + planned, []
    return DecidedBurns(each_once(flown), each_once(planned, but=flown), tuple(plans))


def _with_burns(scenario: Scenario, burns: Sequence[Burn], plans: Sequence[Result]) -> Scenario:
    """The burns as fixed. For a message that may or may not include one, the plan holds either way."""
    messages = scenario.conjunctions + scenario.others
    starts = {each.start for each in burns}
    statements: list[BurnInMessage] = [
        statement(burn, each, True)
        for burn in burns
        for each in messages
        if each.created and each.created > burn.start + TRACKED_WITHIN
    ]
    statements += [each for plan in plans for each in settled_by(plan) if each.burn_start in starts]
    maneuver = scenario.maneuver.but(flown_in_messages=tuple(dict.fromkeys(statements)))
    lacking = (burn.but(role="flown") for burn in burns if not all(includes(each, burn, maneuver) for each in messages))
    return scenario.but(maneuver=maneuver.but(flown=each_once(lacking)))


def _burn_finding(code: str, burn: Burn) -> Finding:
    time = format_utc(burn.start, 0)
    return finding(code, time, time=time, size_m_s=burn.size_m_s)


def _messages(view: View, number: int, satellite_id: str) -> list[Conjunction]:
    return [each.conjunction.seen_from(satellite_id) for each in view.event(number).messages]


def _standing(messages: Sequence[Conjunction]) -> list[Conjunction]:
    replaced = replaced_messages(messages, None)
    return [each for index, each in enumerate(messages) if index not in replaced]


def _with_budget_beyond(scenario: Scenario, burns: Sequence[Burn]) -> Scenario:
    """A profile's limits are for one plan, so other events' burns do not use them up."""
    maneuver = scenario.maneuver
    if maneuver.max_burns is not None:
        maneuver = maneuver.but(max_burns=maneuver.max_burns + len(burns))
    if maneuver.max_delta_v_m_s is not None:
        maneuver = maneuver.but(max_delta_v_m_s=maneuver.max_delta_v_m_s + sum(each.size_m_s for each in burns))
    return scenario.but(maneuver=maneuver)


def _planned_again(
    view: View, shown: Shown, decided: dict[int, DecidedBurns], now: datetime
) -> tuple[list[Burn], set[int]]:
    """The planned burns that a new plan for an event does not fly, and the other events that it must answer for.

    A plan can add burns only after those that are fixed. So it takes the place of any that would be in its way.
    """
    summary, maneuver = shown.summary, view.profile(shown.summary.satellite.id).scenario.maneuver
    start = max(now, after(summary.tca, -normal_lead_s(maneuver, summary.orbit_s)))
    own = [each for each in decided.get(shown.number, _NO_BURNS).planned if each.start >= now]
    dropped, joined = list(own), set()
    for number, each in decided.items():
        due = [burn for burn in each.planned if burn.start >= now]
        if any(burn in own or burn.start > start for burn in due):
            dropped += due
            if any(burn in own or burn.start < summary.tca for burn in due):
                joined.add(number)
    return dropped, joined - {shown.number}


def _with_profile_said(scenario: Scenario, view: View, satellite: Body) -> Scenario:
    scenario = with_profile(scenario, view.profiles.get(satellite.id))
    findings = [finding("source_failed", name, text=text) for name, text in open_problems(view.inbox)]
    if satellite.id not in view.profiles:
        craft = scenario.spacecraft
        findings.append(finding("no_profile", satellite.label, mass_kg=craft.mass_kg, thrust_n=craft.thrust_n))
    return scenario.but(findings=(*scenario.findings, *findings))


def _dealt_with(view: View, shown: Shown, decided: dict[int, DecidedBurns], others: Sequence[Shown]) -> set[int]:
    """The events that have burns of their own, and are over before any burn for this one can start."""
    summary, maneuver = shown.summary, view.profile(shown.summary.satellite.id).scenario.maneuver
    leads_s = (duration_s(each, summary.orbit_s) for each in filter(None, [maneuver.lead, *maneuver.burn_at]))
    earliest = after(summary.tca, -max(leads_s, default=usual_lead_s(summary.orbit_s)))
    return {each.number for each in others if each.number in decided and each.summary.tca < earliest}


def _dated_findings(view: View, shown: Shown) -> list[Finding]:
    """A view of the past must not pass for today's."""
    if view.as_of is None or view.as_of > datetime.now(UTC) - timedelta(minutes=10):
        return []
    has_later = view.inbox.value("SELECT last_issued_s > ? FROM events WHERE id = ?", view.as_of_s, shown.number)
    severity: Severity = "caution" if has_later or shown.summary.tca > datetime.now(UTC) else "note"
    return [finding("inbox_as_of", severity=severity, time=format_utc(view.as_of, 0))]


def event_scenario(view: View, shown: Shown, keeps_plans: bool = False) -> Scenario:
    """The scenario that plans for an event now. A past one is planned as of its latest message.

    Burns that are flown or begun are fixed, and so are those planned for earlier events. With `keeps_plans`, all are.
    """
    satellite, tca = shown.summary.satellite, shown.summary.tca
    is_ahead = tca > view.now
    now = view.now if is_ahead else min(shown.summary.issued or tca, tca)
    decided = {each[0].event: _decided_burns(view, each) for each in view.burn_records(now).get(satellite.id, ())}
    dropped, joined = ([], set()) if keeps_plans else _planned_again(view, shown, decided, now)

    chosen, others = _messages(view, shown.number, satellite.id), []
    ahead = sorted(view.ahead(now, satellite.id), key=lambda each: (each.summary.tca, each.summary.debris))
    left_out = {shown.number} if keeps_plans else {shown.number, *_dealt_with(view, shown, decided, ahead)}
    for each in ahead:
        if each.number in joined:
            chosen += _messages(view, each.number, satellite.id)
        elif each.number not in left_out and (is_ahead or each.summary.tca < tca + _WEEK):
            others += _standing(_messages(view, each.number, satellite.id))
    scenario = _with_profile_said(Scenario(conjunctions=tuple(chosen), others=tuple(others)), view, satellite)
    scenario = scenario.with_settings({"now": now if is_ahead else None})

    own = decided.get(shown.number, _NO_BURNS)
    flown = [burn for each in decided.values() for burn in each.flown]
    planned = each_once((burn for each in decided.values() for burn in each.planned), but=[*flown, *dropped])
    scenario = _with_burns(scenario, [*flown, *planned], [plan for each in decided.values() for plan in each.plans])
    scenario = _with_budget_beyond(scenario, each_once(scenario.maneuver.flown, but=own.flown + own.planned))
    starts = {each.start for each in scenario.maneuver.flown}
    findings = [
        _burn_finding("planned_burn_due" if each.start < now else "planned_burn_kept", each)
        for each in planned
        if each.start in starts
    ]
    for burn in each_once(dropped, but=own.planned):
        is_replaced = any(burn in decided[number].planned for number in joined)
        findings.append(_burn_finding("planned_burn_replaced" if is_replaced else "planned_burn_later", burn))
    if shown.summary.debris.id in view.burn_records(now):
        findings.append(finding("debris_has_burned", shown.summary.debris.label))
    return scenario.but(findings=(*scenario.findings, *findings, *_dated_findings(view, shown)))


def event_project(view: View, shown: Shown) -> Project:
    """An event as an ordinary project, with the plan of its latest decision. It is current if only time has passed."""
    scenario = event_scenario(view, shown)
    decisions = view.decisions_on(shown)
    if not (decisions and decisions[-1].is_burn and decisions[-1].plan):
        return Project(scenario=scenario)
    plan = plan_of(view.inbox, decisions[-1].plan)
    is_unchanged = plan.scenario.with_settings({"now": scenario.maneuver.now}) == scenario
    return Project(scenario=plan.scenario if is_unchanged else scenario, result=plan)
