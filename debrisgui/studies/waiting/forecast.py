"""What waiting for the deadline is likely to bring. It is a forecast, and never makes anything safe."""

import math
from datetime import datetime
from typing import NamedTuple

import numpy as np

from debrisgui.assessment.table import assess_rows
from debrisgui.avoidance.evaluate import COST_CHECKS
from debrisgui.avoidance.optimize import Options, solve
from debrisgui.avoidance.planner import bare_plan
from debrisgui.avoidance.resolve import Resolved, Row, known_from, resolve
from debrisgui.common.errors import InputError
from debrisgui.common.progress import Progress, Work, finish, relay
from debrisgui.common.times import after, format_utc, seconds_between
from debrisgui.conjunction.model import Conjunction
from debrisgui.domain.case import Case
from debrisgui.domain.commit import commit_estimate, commitment_of
from debrisgui.domain.events import events, is_later, source_of
from debrisgui.domain.figures import Assessment
from debrisgui.domain.history import new_delta_v_m_s
from debrisgui.domain.result import Result, result_of
from debrisgui.studies.waiting.deadline import Start, checked_deadline, last_safe_start, normal_lead_s, starting_from
from debrisgui.studies.waiting.future_cdms import FutureCdmSamples, future_cdm, sample_futures
from debrisgui.studies.waiting.shrinking import Shrinking, shrinking_by

PRICED_CDMS = 10
ONLY_FOR = (
    "Waiting is forecast only for one event at a time, from dated, real CDMs that can be planned on, and for a "
    "satellite with a thruster."
)


class Waiting(NamedTuple):
    """A forecast of the event in the last CDM before the deadline, which is expected at `message_at`.

    An operator who waits burns only if the event is then at `act`. `likely_m_s` is the median Δv of all sampled CDMs,
    `if_act_m_s` that of those at `act`, and `bad_case_m_s` the largest planned. Infinity means no safe plan.
    """

    message_at: datetime
    fitted_to: int
    long_axis_ratio: float
    chance_at_act: float
    mean_pc: float
    likely_pc: float
    likely_m_s: float
    if_act_m_s: float
    bad_case_m_s: float


class Forecast(NamedTuple):
    """Burn now, or wait? `now_m_s` is the Δv of today's plan, and infinite if that is not safe.

    `last_safe` is the last start that has a safe plan on today's data, to be committed to by `last_safe_by`.
    Where there is no `waiting`, `obstacle` says why.
    """

    today: Assessment
    now: datetime
    now_m_s: float
    burn_from: datetime
    decide_by: datetime
    last_safe: Start | None
    last_safe_by: datetime | None
    waiting: Waiting | None
    obstacle: str


def can_forecast(case: Case) -> bool:
    """Whether the targets are one event that CDMs report. TLE errors do not shrink as CDM errors do."""
    rows = case.targets
    has_cdms = all(row.created and not row.is_searched for row in rows) and not all(row.hypothetical for row in rows)
    return has_cdms and len(events(rows)) == 1 and case.spacecraft.has_thruster


def _now(resolved: Resolved) -> datetime:
    """Return the time that the user gave, or else the clock's, or for a past event that of its latest CDM."""
    row = resolved.planned[0]
    dates = [*known_from(row, resolved.case), resolved.case.not_before]
    return max(filter(None, dates), default=row.conjunction.tca)


def expected_shrinking(row: Row, case: Case, deadline: datetime) -> Shrinking:
    """Estimate how the covariance will shrink, from the governing CDM and the earlier ones of its source."""
    latest = row.conjunction
    earlier = [cdm for cdm in row.earlier if source_of(cdm) == source_of(latest) and is_later(latest, cdm)]
    rows = [assessed for assessed in (*finish(assess_rows(earlier, case)), row.assessment) if assessed.pc_geometry]
    leads_s = [seconds_between(assessed.conjunction.created or latest.tca, latest.tca) for assessed in rows]
    sigmas_m = np.array([assessed.pc_geometry.form().sigma_m[0, :2] for assessed in rows if assessed.pc_geometry])
    return shrinking_by(leads_s, sigmas_m, seconds_between(deadline, latest.tca))


def _price_m_s(later: Case, cdm: Conjunction) -> Work[float]:
    try:
        work = solve(later.but(targets=(cdm,)), Options(COST_CHECKS))
        trial = (yield from relay(work, lambda _: Progress(0.7, "Pricing the wait"))).trial
    except InputError:
        return math.inf
    return math.inf if trial.has_failed else trial.attempt.new_burns.total_m_s


def _prices_m_s(today: Assessment, samples: FutureCdmSamples, later: Case) -> Work[list[float]]:
    """Return the Δv of representative future CDMs at `act`, equally weighted and cheapest first."""
    at_act = np.flatnonzero((samples.pcs >= later.levels.act_pc) & (samples.weights > 0))
    prices_m_s = []
    for index in samples.evenly(at_act, PRICED_CDMS) if len(at_act) else ():
        prices_m_s.append(
            (yield from _price_m_s(later, future_cdm(today, samples.miss_m[index], samples.ratios[index])))
        )
    return sorted(prices_m_s)


def _waiting(resolved: Resolved, shrinking: Shrinking, lead_s: float) -> Work[Waiting]:
    row, later = resolved.planned[0], starting_from(resolved, lead_s)
    samples = sample_futures(row.assessment, shrinking)
    chance = min(float(samples.weights @ (samples.pcs >= later.levels.act_pc)), 1.0)
    prices_m_s = (yield from _prices_m_s(row.assessment, samples, later)) or [0.0]
    # An event at `act` for which no better data comes is a bad case too, however the samples fell.
    unchanged_m_s = (yield from _price_m_s(later, row.conjunction)) if row.assessment.level == "act" else 0.0
    return Waiting(
        message_at=after(row.conjunction.tca, -shrinking.lead_s),
        fitted_to=shrinking.fitted_to,
        long_axis_ratio=samples.quantile(samples.ratios[:, 1], 0.5),
        chance_at_act=chance,
        mean_pc=float(samples.weights @ samples.pcs),
        likely_pc=samples.quantile(samples.pcs, 0.5),
        likely_m_s=prices_m_s[int(len(prices_m_s) * (chance - 0.5) / chance)] if chance >= 0.5 else 0.0,
        if_act_m_s=prices_m_s[len(prices_m_s) // 2],
        bad_case_m_s=max(*prices_m_s, unchanged_m_s),
    )


def _obstacle(resolved: Resolved, now: datetime, deadline: datetime) -> str:
    row = resolved.planned[0]
    if resolved.case.maneuvers.burns("unconfirmed"):
        return "Its latest CDM may rest on a planned burn, which must then still be executed."
    if deadline <= now:
        return "The deadline has passed, so there is nothing to wait for."
    if row.assessment.along_pass or not row.assessment.pc_geometry:
        return "A slow encounter has no encounter plane on which to forecast."
    if any(burn.start < row.conjunction.tca for burn in resolved.flown):
        return "Its CDMs may lack a burn that comes before TCA, so they do not show what later ones will."
    if resolved.case.uncertainty.covariance != "source":
        return "The covariance is not the CDMs' own, so tracking says nothing of it."
    return ""


def _lack_of_cdms(shrinking: Shrinking, now: datetime, tca: datetime) -> str:
    if shrinking.most <= 0:
        return "No further CDM is expected before the deadline, so there is nothing to wait for."
    if (expected := after(tca, -shrinking.lead_s)) <= now:
        return (
            f"The last CDM before the deadline was expected near {format_utc(expected, 0)[:16]}Z, and is not here. "
            "Fetch it if it has been issued; if not, there is nothing to wait for."
        )
    return ""


def _commit_by(resolved: Resolved, start: Start) -> datetime:
    """Return by when to commit to the plan of a start, or where it has no burn, to be free to burn from then."""
    cdm = resolved.planned[0].conjunction
    commitment = start.commitment
    return commitment.commit_by if commitment else commit_estimate(after(cdm.tca, -start.lead_s), cdm, resolved.case)


def wait_or_burn(case: Case, plan: Result | None = None) -> Work[Forecast]:
    """Forecast the effect of waiting, for a case of one event. `plan` is its plan, if already made."""
    if not can_forecast(case):
        raise InputError(ONLY_FOR)
    yield Progress(0.0, "Forecasting")
    resolved = resolve(case.with_settings({"given": (), "tracking": "none"}))
    row, now = resolved.planned[0], _now(resolved)
    tca, maneuver = row.conjunction.tca, case.maneuver
    shown = plan if plan and plan.status != "infeasible" and plan.commit_by else None
    if plan is None or maneuver.given:
        work = relay(bare_plan(resolved.case), lambda _: Progress(0.1, "Planning on today's data"))
        plan = result_of((yield from work))
    commitment = commitment_of(shown or plan) if shown or plan.status != "infeasible" else None
    deadline, start, burn_from = yield from checked_deadline(case, commitment)
    lead_s = start.lead_s if start else normal_lead_s(resolved)
    last_safe = (yield from last_safe_start(resolved, start)) if start else None
    waiting = None
    if not (obstacle := _obstacle(resolved, now, deadline)):
        shrinking = expected_shrinking(row, resolved.case, deadline)
        if not (obstacle := _lack_of_cdms(shrinking, now, tca)):
            waiting = yield from _waiting(resolved, shrinking, lead_s)
    return Forecast(
        today=row.assessment,
        now=now,
        now_m_s=math.inf if plan.status == "infeasible" else new_delta_v_m_s(plan),
        burn_from=burn_from,
        decide_by=deadline,
        last_safe=last_safe,
        last_safe_by=last_safe and _commit_by(resolved, last_safe),
        waiting=waiting,
        obstacle=obstacle,
    )


def forecast_if_any(case: Case, plan: Result | None = None) -> Work[Forecast | None]:
    """Like `wait_or_burn`, but return None for a case that has no forecast or cannot be planned.

    To wait is to keep the routine plan, so a change to it that is only proposed is left out.
    """
    if proposed := case.maneuvers.proposed_changes:
        case, plan = case.but(maneuvers=case.maneuvers.without_changes(proposed)), None
    try:
        return (yield from wait_or_burn(case, plan))
    except InputError:
        return None
