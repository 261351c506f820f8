"""Checks on the data behind a verdict: its gaps, its dates, and the maneuvers that it may or may not include."""

import math
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime

from debrisgui.assessment.table import past_notes
from debrisgui.avoidance.attempt import Attempt
from debrisgui.avoidance.checks.report import CheckReport
from debrisgui.avoidance.resolve import known_from
from debrisgui.common.times import after, format_utc
from debrisgui.conjunction.model import Conjunction
from debrisgui.domain.burn import Burn, distinct_burns
from debrisgui.domain.burn_changes import change_words, price_words
from debrisgui.domain.burn_matching import burn_gap
from debrisgui.domain.case import Case
from debrisgui.domain.commit import may_be_on_board
from debrisgui.domain.data_quality import has_assumed_covariance, too_uncertain
from debrisgui.domain.figures import Assessment
from debrisgui.domain.findings import Finding, after_avoidance, finding, not_said, without_pair_note
from debrisgui.domain.gaps import gaps_except
from debrisgui.domain.history import latest_data
from debrisgui.domain.maneuvers import ManeuverLog
from debrisgui.domain.scenario import case_findings
from debrisgui.domain.settings import registered
from debrisgui.uncertainty.element_errors.storms import CALM_AP

_CALLED_OFF = 0.5  # a plan with less than this share of an earlier burn is taken as cancelling it
_SAME_ORBIT = 0.5  # of the orbit's radius, or 30° along it, which a week of unmodelled drag cannot explain
_INCLUSION_CODES = {True: "flown_included", False: "flown_added", None: "flown_either_way"}
_ARC_CODES = {True: "flown_included", False: "arc_added", None: "arc_either_way"}


def _date_findings(attempt: Attempt) -> Iterator[Finding]:
    """Report a start that waits for the data, and a burn that precedes its data, as only a user's own can."""
    run, timing = attempt.run, attempt.run.resolved.timing
    if timing.waits_for_data:
        code, date = "commit_clamped" if timing.commit_s else "lead_clamped", after(timing.epoch, timing.earliest_s)
        yield finding(code, date=format_utc(date, 0))
    latest = max((date for row in run.rows for date in known_from(row, run.case)), default=None)
    if latest and len(burns := attempt.new_burns) and burns.start_s[0] < timing.seconds(latest) - 1e-3:
        time = format_utc(after(timing.epoch, burns.start_s[0]), 0)
        yield finding("burn_before_data", time=time, date=format_utc(latest, 0))


def _simulation_findings(case: Case) -> Iterator[Finding]:
    """Say that simulated fixes clear no real event. For a study of a past pass that no CDM reports, it is a note."""
    if case.uncertainty.is_simulated:
        is_study = all(row.invented or (case.now and row.tca < case.now and not row.created) for row in case.targets)
        yield finding("simulated_tracking", severity="note" if is_study and case.targets else "caution")


def _orbit_findings(attempt: Attempt) -> Iterator[Finding]:
    """Report a target whose satellite is nowhere near the one orbit along which the burns are propagated."""
    for _, anchored in attempt.run.accounts:
        stated, followed = anchored.conjunction.primary.state[:3], anchored.threat.satellite.state[:3]
        if (apart_m := math.dist(stated, followed)) > _SAME_ORBIT * math.hypot(*followed):
            yield finding("satellite_states_disagree", anchored.conjunction.secondary.label, apart_m=apart_m)
            return


def data(attempt: Attempt) -> CheckReport:
    """Report the gaps in the data, and whatever undermines a target's figures."""
    run, case = attempt.run, attempt.case
    findings = [*case_findings(case.but(gaps=gaps_except(case.gaps, "not_screened"))), *run.resolved.findings]
    findings += [*run.overrides.notes, *_date_findings(attempt), *_simulation_findings(case), *_orbit_findings(attempt)]
    findings += [finding("own_risk_model", name) for name in registered("risk.model") if name == case.risk.model]
    # A plan for an object that cannot maneuver is most likely for the wrong one of the two.
    satellites = (cdm.primary for row in run.rows for cdm in row.cdms)
    findings += [finding("not_maneuverable", body.label) for body in satellites if body.maneuverable is False][:1]
    for row, maneuvered in zip(run.rows, attempt.sampled, strict=True):
        own = row.assessment.findings
        own = tuple(map(after_avoidance, own)) if len(attempt.burns) else own
        findings += [*own, *not_said(without_pair_note(maneuvered.findings), own)]
    findings += _storm_findings(case, (row.assessment for row in run.rows))
    return CheckReport([*findings, *past_notes((row.conjunction for row in run.rows), case.now)])


def _storm_findings(case: Case, rows: Iterable[Assessment]) -> list[Finding]:
    """Say that a what-if storm is in force. It widens assumed covariances, which can lower a Pc."""
    bodies = (body for row in rows for body in (row.conjunction.primary, row.conjunction.secondary))
    storm_ap, is_fitted = case.uncertainty.storm_ap or 0.0, not case.uncertainty.uses_table
    applies = storm_ap > CALM_AP and is_fitted and (case.screened or any(map(has_assumed_covariance, bodies)))
    return [finding("what_if_storm", storm_ap=storm_ap)] if applies else []


def data_without_targets(case: Case, rows: Sequence[Assessment]) -> Iterator[Finding]:
    """Report the gaps in the data of a case with no target, and whatever undermines the figures of a row at `watch`."""
    yield from case_findings(case)
    yield from _storm_findings(case, rows)
    if case.uncertainty.covariance == "fix":  # with no run, there are no later fixes
        yield from _simulation_findings(case)
    watched = [row for row in rows if row.level == "watch" and not case.has_passed(row.conjunction)]
    for row in watched:
        yield from (found.but(severity="caution") for found in row.findings if found.severity != "note")
    orbits = zip(watched, map(too_uncertain, watched), strict=True)
    for row, orbit in [(row, orbit) for row, orbit in orbits if orbit and orbit.body is row.conjunction.primary][:1]:
        time = format_utc(row.conjunction.tca, 0)
        yield finding("too_uncertain", orbit.body.label, time=time, along_m=orbit.along_m)
    if case.screened and case.maneuvers.fixed_burns:
        yield finding("table_without_burns", objects=case.screened.label)


def _burn_finding(code: str, burn: Burn, file: str | None = None) -> Finding:
    return burn_gap(code, burn, file).as_finding()


def _planned_findings(case: Case, new: Sequence[Burn], now: datetime | None) -> Iterator[Finding]:
    """Say which burns count although they are only planned, and which were set aside."""
    log = case.maneuvers
    for change in log.changes:
        yield finding("change_counted", change=change_words(change), price=price_words(change))
    for entry in (entry for entry in log.maneuvers if entry.state in ("planned", "uplinked")):
        for burn in entry.burns:
            if entry.purpose == "routine":
                is_in_data = not case.catalogue and all(
                    log.includes(row, burn) for row in case.conjunctions if burn.start < row.tca
                )
                if log.as_changed(burn) != (burn,) or (is_in_data and not entry.is_in_doubt):
                    continue
                code = "routine_burn_in_doubt" if entry.is_in_doubt else "routine_burn_counted"
                yield _burn_finding(code, burn, file=entry.source)
            elif now and burn.start < now:
                yield _burn_finding("planned_burn_due", burn)
            elif burn not in case.uplinked_burns:
                yield _burn_finding("planned_burn_kept", burn)
    for entry in case.displaced:
        code = "planned_burn_replaced" if any(map(entry.is_for, case.targets)) else "planned_burn_later"
        for burn in distinct_burns(entry.burns, but=new):
            yield _burn_finding("inbox_burn_left_out" if entry.state == "cancelled" else code, burn)


def _inclusion_findings(log: ManeuverLog, cdm: Conjunction, subject: str) -> Iterator[Finding]:
    """Say how each scheduled burn was counted in a CDM. Of one that is changed, say only if the CDM may show either."""
    for burn in log.as_scheduled.fixed_burns:
        answer = log.as_scheduled.includes(cdm, burn)
        if (changed := log.as_changed(burn)) != (burn,):
            if len({tuple(filter({burn, *changed}.__contains__, included)) for included in log.hypotheses(cdm)}) > 1:
                answer = None
            elif not (answer is False and log.is_arc(burn)):
                continue
        codes = _ARC_CODES if log.is_arc(burn) and burn.start < cdm.tca else _INCLUSION_CODES
        yield finding(codes[answer], subject, time=format_utc(burn.start, 0))


def maneuvers(attempt: Attempt) -> CheckReport:
    """Say how each fixed burn was counted in each target's CDM, and which other burns may have been executed."""
    case, log = attempt.case, attempt.case.maneuvers
    now = max(filter(None, [case.not_before, latest_data(case.conjunctions)]), default=None)
    first = attempt.run.rows[0].conjunction
    cdms = ((cdm, row.subject) for row in attempt.run.rows for cdm in row.cdms)
    findings = [found for cdm, subject in cdms for found in _inclusion_findings(log, cdm, subject)]
    for burn in distinct_burns(log.burns("unconfirmed"), but=case.maneuver.given):
        if now and burn.start < now:
            findings.append(_burn_finding("burn_unconfirmed", burn))
        elif may_be_on_board(burn, first, case, now):
            findings.append(_burn_finding("burn_may_be_uplinked", burn))
        elif attempt.new_burns.total_m_s < _CALLED_OFF * burn.size_m_s:
            findings.append(_burn_finding("burn_in_ephemeris", burn))
    findings += [_burn_finding("burn_taken_as_uplinked", burn) for burn in case.uplinked_burns[:1]]
    return CheckReport([*findings, *_planned_findings(case, attempt.replay.burns, now)])
