"""An event as a scenario: its messages, its satellite's other events and profile, and the burns decided on."""

from datetime import UTC, datetime, timedelta

from debrisgui.common.times import format_utc
from debrisgui.conjunction.model import Conjunction
from debrisgui.domain.findings import Finding, finding, without
from debrisgui.domain.governing import standing_messages
from debrisgui.domain.history import each_once
from debrisgui.domain.profile import with_profile
from debrisgui.domain.scenario import Scenario
from debrisgui.domain.settings import Burn
from debrisgui.domain.wording import Severity
from debrisgui.formats.project.file import Project
from debrisgui.inbox.burns import (
    NOT_DECIDED,
    dealt_with,
    decided_burns,
    may_include,
    planned_again,
    with_budget_beyond,
    with_burns,
)
from debrisgui.inbox.lost_burns import lost_burns, rests_on
from debrisgui.inbox.store.decisions import plan_of
from debrisgui.inbox.store.problems import open_problems
from debrisgui.inbox.store.summaries import Body
from debrisgui.inbox.unknown_burns import passes_of, unknown_burns
from debrisgui.inbox.view import Shown, View

_WEEK = timedelta(days=7)


def burn_finding(code: str, burn: Burn) -> Finding:
    """A finding whose words give a burn's time and size."""
    time = format_utc(burn.start, 0)
    return finding(code, time, time=time, size_m_s=burn.size_m_s)


def _messages(view: View, number: int, satellite_id: str) -> list[Conjunction]:
    return [each.conjunction.seen_from(satellite_id) for each in view.event(number).messages]


def _with_profile_said(scenario: Scenario, view: View, satellite: Body) -> Scenario:
    scenario = with_profile(scenario, view.profiles.get(satellite.id))
    findings = open_problems(view.inbox)
    if satellite.id not in view.profiles:
        craft = scenario.spacecraft
        findings.append(finding("no_profile", satellite.label, mass_kg=craft.mass_kg, thrust_n=craft.thrust_n))
    return scenario.but(findings=(*scenario.findings, *findings))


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
    records = view.burn_records(now)
    decided = {each[0].event: decided_burns(view, each) for each in records.get(satellite.id, ())}
    dropped, joined = ([], set()) if keeps_plans else planned_again(view, shown, decided, now)

    chosen, others = _messages(view, shown.number, satellite.id), []
    ahead = sorted(view.ahead(now, satellite.id), key=lambda each: (each.summary.tca, each.summary.debris))
    left_out = {shown.number} if keeps_plans else {shown.number, *dealt_with(view, shown, decided, ahead)}
    for each in ahead:
        if each.number in joined:
            chosen += _messages(view, each.number, satellite.id)
        elif each.number not in left_out and (is_ahead or each.summary.tca < tca + _WEEK):
            others += standing_messages(_messages(view, each.number, satellite.id))
    scenario = _with_profile_said(Scenario(conjunctions=tuple(chosen), others=tuple(others)), view, satellite)
    scenario = scenario.with_settings({"now": now if is_ahead else None})

    own = decided.get(shown.number, NOT_DECIDED)
    plans = [plan for each in decided.values() for plan in each.plans]
    flown = [burn for each in decided.values() for burn in each.flown]
    planned = each_once((burn for each in decided.values() for burn in each.planned), but=[*flown, *dropped])
    scenario = with_burns(scenario, [*flown, *planned], plans)
    scenario = with_budget_beyond(scenario, each_once(scenario.maneuver.flown, but=own.flown + own.planned))
    unconfirmed = may_include(standing_messages(chosen), dropped, plans)
    scenario = scenario.but(maneuver=scenario.maneuver.but(unconfirmed=each_once(unconfirmed)))
    starts = {each.start for each in scenario.maneuver.flown}
    findings = [
        burn_finding("planned_burn_due" if each.start < now else "planned_burn_kept", each)
        for each in planned
        if each.start in starts
    ]
    for burn in each_once(dropped, but=own.planned):
        is_replaced = any(burn in decided[number].planned for number in joined)
        findings.append(burn_finding("planned_burn_replaced" if is_replaced else "planned_burn_later", burn))
    if shown.summary.debris.id in records:
        findings.append(finding("debris_has_burned", shown.summary.debris.label))
    lost = lost_burns(view, satellite.id) if any(each.primary.ephemeris_name for each in chosen) else []
    lost_in_messages = each_once(each.burn for each in lost if rests_on(each, chosen))
    findings += (burn_finding("lost_burn_in_ephemeris", each) for each in lost_in_messages)
    findings += unknown_burns(view, passes_of(standing_messages(chosen)), planned_again=shown.number)
    return scenario.but(findings=(*scenario.findings, *findings, *_dated_findings(view, shown)))


def event_project(view: View, shown: Shown) -> Project:
    """An event as an ordinary project, with the plan of its latest decision. It is current if only time has passed."""
    scenario = event_scenario(view, shown)
    decisions = view.decisions_on(shown)
    if not (decisions and decisions[-1].is_burn and decisions[-1].plan):
        return Project(scenario=scenario)
    plan = plan_of(view.inbox, decisions[-1].plan)
    if plan.catalogue:
        scenario = scenario.but(findings=(*scenario.findings, finding("catalogue_not_kept")))
    then = plan.scenario.but(findings=without(plan.scenario.findings, "planned_burn_replaced"))
    is_unchanged = then.with_settings({"now": scenario.maneuver.now}) == scenario
    return Project(scenario=plan.scenario if is_unchanged else scenario, result=plan)
