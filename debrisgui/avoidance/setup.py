"""Build the encounters and the controller's set-up from a resolved case."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from debrisgui.assessment.assumed_covariance import AssumedCovariances
from debrisgui.assessment.encounter_builder import AnchoredConjunction, EncounterBuilder, fix_sigma
from debrisgui.assessment.input_checks import check_inputs, check_rows
from debrisgui.avoidance.corridors import orbit_limits
from debrisgui.avoidance.drag import drag_solver
from debrisgui.avoidance.fixed_burns import arcs_in_data, without_proposed_changes
from debrisgui.avoidance.resolve import Resolved, Row
from debrisgui.avoidance.schedule import SHADOW_MARGIN_S, Schedule, schedule_of, scheduled
from debrisgui.common.errors import InputError
from debrisgui.common.numeric import Array, norm
from debrisgui.conjunction.model import Conjunction
from debrisgui.domain import units
from debrisgui.domain.burn import Burn, burn_arrays, distinct_burns
from debrisgui.domain.case import Case
from debrisgui.domain.findings import Finding, blockers
from debrisgui.domain.levels import danger
from debrisgui.domain.maneuvers import Maneuver
from debrisgui.domain.timing import check_span
from debrisgui.orbits.burns import Burns
from debrisgui.orbits.constants import DAY_S
from debrisgui.orbits.track import Track
from debrisgui.planning import SOLVERS
from debrisgui.planning.constraint_points import ConstraintPoints
from debrisgui.planning.convex.solver import Convex
from debrisgui.planning.cost import Cost
from debrisgui.planning.evaluator import EncounterEvaluator
from debrisgui.planning.limits import Limits
from debrisgui.planning.mpc import MpcSetup
from debrisgui.planning.orbit_limits import OrbitLimits
from debrisgui.planning.problem import Coast, Solver, Tuning
from debrisgui.planning.threat import Threat
from debrisgui.planning.tracking import Timeline, fixes, simulate_truth
from debrisgui.uncertainty import CHECKING_PROPAGATOR

WATCHED_ORBITS, WATCHED_DAYS = 10, 7
"""A slow encounter is checked for this long after TCA, whichever is the shorter."""
_MOST_NOISE = 0.1  # of the orbit's radius, at 1σ
_MOST_SHARE_OF_SPEED = 0.12  # more Δv than this is an orbit transfer, not avoidance
_CLEAR_OF_TCA_S = 120.0
RETURN_ORBITS = 2.0
"""A return to the orbit, or a stop to the drift, may take this long."""
MOST_RESTING_S = 7 * DAY_S
"""The rests between its burns may lengthen a return by this much."""
_FIRST_SLOW_PASSES = 2  # of a co-orbiting pair's close approaches, the solver starts with this many
# Separate random streams, so that the simulated truth is the same whichever solver or propagator runs.
_TRUTH, _FIXES, _SOLVER = 1, 2, 3


@dataclass(frozen=True)
class SolverOverrides:
    """How a run departs from its case after an earlier run failed a check. `notes` say why."""

    aim: float | None = None  # in place of ε
    by_checking_propagator: bool = False  # the checking propagator drives the controller
    shadow_margin_s: float = SHADOW_MARGIN_S
    sampled: bool = False  # every Pc is sampled, valid in 2D or not
    # The slow encounters that are constrained in full, and from when.
    watch_from_s: Mapping[Conjunction, float] = field(default_factory=dict)
    added: tuple[Row, ...] = ()  # also planned for
    recalled: frozenset[Conjunction] = frozenset()  # slow encounters that are no longer deferred
    induced: int = 0  # how many of the added targets the burns induced in the catalogue
    density_scale: float = 1.0  # what precise forces found a shift by drag to be, over what was planned
    remakes: int = 0  # how often the plan was made again for precise forces
    case: Case | None = None  # in place of the case, where a re-screening has added to it
    notes: tuple[Finding, ...] = ()


class InclusionHypothesis(NamedTuple):
    """One maneuver-inclusion hypothesis: a CDM of a row, with the fixed burns that it is assumed to include."""

    row: int
    anchored: AnchoredConjunction


@dataclass(frozen=True, eq=False)
class Run:
    """The inputs of one controller run. `accounts` (the hypotheses), `truths` and the threats share one order."""

    resolved: Resolved
    overrides: SolverOverrides
    builder: EncounterBuilder
    rows: tuple[Row, ...]
    accounts: tuple[InclusionHypothesis, ...]
    truths: tuple[Track | None, ...]
    mpc: MpcSetup
    limits: Limits  # for the whole plan, the return included
    orbit_limits: OrbitLimits | None  # likewise
    last_tca_s: float
    end_s: float
    schedule: Schedule

    @property
    def case(self) -> Case:
        """The case, as the user gave it."""
        return self.resolved.case

    @cached_property
    def routine_burns(self) -> Burns:
        """The fixed burns as they would be without the plan's changes to routine ones."""
        if not self.case.maneuvers.proposed_changes:
            return self.mpc.flown
        return burn_arrays(without_proposed_changes(self.case.maneuvers, self.resolved.flown), self.builder.epoch)

    @property
    def lacks_uplink(self) -> bool:
        """Whether there are ground stations, and no usable pass over one ends before the last TCA."""
        ends_s = (self.resolved.timing.seconds(uplink.end) for uplink in self.schedule.uplinks)
        return bool(self.case.spacecraft.stations) and min(ends_s, default=math.inf) > self.last_tca_s

    def kept_by_return(self, burns: Burns) -> Burns:
        """Return those of some burns that a return does not undo: routine ones, and those of other plans."""
        entries = ((burn, self.case.maneuvers.maneuver_of(burn)) for burn in self.resolved.flown)
        kept = [burn for burn, entry in entries if entry and _is_for_others(entry, self.case)]
        starts_s = burn_arrays(kept, self.builder.epoch).start_s
        is_own = np.isin(burns.start_s, burn_arrays(self.case.uplinked_burns, self.builder.epoch).start_s)
        return burns[(self.limits.is_reserved(burns) & ~is_own) | np.isin(burns.start_s, starts_s)]

    def keeps_orbit_limits(self, burns: Burns) -> bool:
        """Whether burns, including the fixed ones, keep the drift, altitude and longitude limits to first order."""
        return self.orbit_limits is None or self.orbit_limits.kept_by(burns)

    def riskiest(self, points: Sequence[ConstraintPoints]) -> list[int]:
        """Return the index of each row's riskiest hypothesis."""
        chosen: dict[int, int] = {}
        for index, hypothesis in enumerate(self.accounts):
            best = chosen.setdefault(hypothesis.row, index)
            if index != best and points[index].risk(self.mpc.model) > points[best].risk(self.mpc.model):
                chosen[hypothesis.row] = index
        return [chosen[row] for row in range(len(self.rows))]


def watched_in_full(threat: Threat, from_s: float) -> Threat:
    """Extend a slow encounter so that it is constrained from `from_s` until well after TCA."""
    watch_s = min(WATCHED_ORBITS * threat.period_s, WATCHED_DAYS * DAY_S)
    return replace(threat, watch_s=watch_s, watch_from_s=from_s)


def return_opens_s(threats: Sequence[Threat]) -> float:
    """Return the time when the last encounter is over and return burns may begin."""
    return max(threat.tca_s + threat.half_pass_s for threat in threats) + _CLEAR_OF_TCA_S


def _last_burn_s(resolved: Resolved, threats: Sequence[Threat]) -> float:
    """Return a time by which every burn of a plan ends: a trim, a stop to the drift, or a return.

    A return may take twice as long as the avoidance, and wait for its uplink, its rests and the no-burn hours.
    """
    maneuver, timing, opens_s = resolved.case.maneuver, resolved.timing, return_opens_s(threats)
    span_s = RETURN_ORBITS * timing.orbit_s
    if maneuver.returns or maneuver.max_drift_km or maneuver.altitude_band_km or maneuver.longitude_box_deg:
        span_s += 2 * (opens_s - timing.start_s) + DAY_S * bool(maneuver.no_burn or resolved.case.spacecraft.stations)
        span_s += MOST_RESTING_S * bool(timing.rest_s)
    return opens_s + max(span_s, timing.return_within_s * maneuver.return_to_place)


def make_solver(case: Case, is_rough: bool = False, density_scale: float = 1.0) -> Solver:
    """Build the case's solver, with its own random stream."""
    settings = case.controller
    if not case.spacecraft.has_thruster:
        return drag_solver(case.spacecraft, density_scale) if case.spacecraft.steers_by_drag else Coast()
    if settings.solver == "convex" and is_rough:
        return Convex(quick=True)
    rng = np.random.default_rng([settings.seed, _SOLVER])
    sampling = settings.population, settings.iterations, settings.elite_fraction, settings.discount
    return SOLVERS[settings.solver](Tuning(*sampling, rng, case.paper.cem, case.paper.steps_only))


def _hypotheses(resolved: Resolved, conjunction: Conjunction) -> list[tuple[Burn, ...]]:
    """List the sets of burns that a CDM may include. Burns that every CDM includes are already part of the orbit."""
    log = resolved.case.maneuvers
    in_orbit = {burn for burn in log.fixed_burns if burn not in resolved.flown and not log.is_arc(burn)}
    return [tuple(burn for burn in included if burn not in in_orbit) for included in log.hypotheses(conjunction)]


def anchor_rows(resolved: Resolved, builder: EncounterBuilder, rows: Sequence[Row]) -> list[InclusionHypothesis]:
    """Place every maneuver-inclusion hypothesis of every row on the builder's orbit, in row order."""
    by_burns: dict[tuple[Burn, ...], list[tuple[int, Conjunction]]] = {}
    for index, row in enumerate(rows):
        for conjunction in row.cdms:
            for included in _hypotheses(resolved, conjunction):
                by_burns.setdefault(included, []).append((index, conjunction))
    hypotheses, covariances = [], AssumedCovariances(resolved.case.uncertainty)
    for included, members in by_burns.items():
        checked = check_rows([conjunction for _, conjunction in members], resolved.case, covariances)
        anchored = builder.anchor(checked, burn_arrays(included, builder.epoch))
        hypotheses += [InclusionHypothesis(index, placed) for (index, _), placed in zip(members, anchored, strict=True)]
    return sorted(hypotheses, key=lambda hypothesis: hypothesis.row)


def _events(rows: Sequence[Row]) -> list[int]:
    """Number each row's event. A co-orbiting pair's close approaches are one event, whose worst instant counts."""
    first_slow: dict[str, int] = {}
    return [
        first_slow.setdefault(row.subject, index)
        if row.assessment.along_pass and row.conjunction.is_searched
        else index
        for index, row in enumerate(rows)
    ]


def _deferred_rows(rows: Sequence[Row], events: Sequence[int], recalled: frozenset[Conjunction]) -> set[int]:
    """Pick the rows left to the checks: avoiding a co-orbiting pair's worst approaches usually clears the rest."""
    deferred: set[int] = set()
    for event in set(events):
        members = sorted(
            (index for index in range(len(rows)) if events[index] == event),
            key=lambda index: danger(rows[index].assessment),
        )
        deferred.update(index for index in members[:-_FIRST_SLOW_PASSES] if rows[index].conjunction not in recalled)
    return deferred


def _is_for_others(entry: Maneuver, case: Case) -> bool:
    """Whether a maneuver is routine, or is the inbox's for other events than the targets."""
    return bool(entry.source) and not any(map(entry.is_for, case.targets))


def _spared_burns(resolved: Resolved) -> list[Burn]:
    """Return the earlier burns that do not use up one plan's limits: routine ones, and those of other events.

    `Limits.around` handles those that lie ahead.
    """
    timing, case = resolved.timing, resolved.case
    earlier = (burn for burn in resolved.flown if timing.seconds(burn.start) <= timing.earliest_s)
    entries = ((burn, case.maneuvers.maneuver_of(burn)) for burn in earlier)
    return [burn for burn, entry in entries if entry and _is_for_others(entry, case)]


def _limits(resolved: Resolved, builder: EncounterBuilder, last_tca_s: float) -> Limits:
    spacecraft, maneuver, timing = resolved.case.spacecraft, resolved.case.maneuver, resolved.timing
    spared = _spared_burns(resolved)
    budget_m_s = math.inf if maneuver.max_delta_v_m_s is None else maneuver.max_delta_v_m_s
    fixed = burn_arrays(resolved.case.maneuvers.fixed_burns, timing.epoch)
    most_m_s = _MOST_SHARE_OF_SPEED * float(norm(builder.vehicle.state[3:]))
    return Limits(
        earliest_s=timing.earliest_s,
        latest_s=last_tca_s - timing.cutoff_s,
        acceleration_m_s2=math.inf if spacecraft.steers_by_drag else spacecraft.thrust_n / spacecraft.mass_kg,
        per_axis=spacecraft.per_axis,
        style=maneuver.style,
        fixed_times_s=timing.fixed_times_s,
        blackouts_s=timing.blackouts_s,
        along_track_only=maneuver.along_track_only,
        direction=maneuver.sense,
        max_burn_s=timing.max_burn_s,
        rest_s=timing.rest_s,
        step_m_s=maneuver.burn_step_m_s,
        fixed_s=tuple(zip(fixed.start_s.tolist(), fixed.end_s.tolist(), strict=True)),
        min_burn_m_s=maneuver.min_burn_m_s,
        max_burns=None if maneuver.max_burns is None else maneuver.max_burns + len(spared),
        max_total_m_s=min(most_m_s, budget_m_s + sum(burn.size_m_s for burn in spared)),
    ).around(burn_arrays(distinct_burns(resolved.flown, but=resolved.case.executed_burns), timing.epoch))


def _after_executed(limits: Limits, resolved: Resolved) -> Limits:
    """New burns may come before a burn that is only planned, but never before one that has been executed."""
    executed = burn_arrays(
        [burn for burn in resolved.case.executed_burns if burn in resolved.flown], resolved.timing.epoch
    )
    busy_until_s = float((executed.end_s + 1e-3 * (executed.duration_s == 0)).max(initial=-math.inf))
    return replace(limits, earliest_s=max(limits.earliest_s, busy_until_s))


def _for_avoidance(limits: Limits, resolved: Resolved) -> Limits:
    """Reserve half of the burns and of the Δv for a return, which takes about as much as the avoidance."""
    if not resolved.case.maneuver.undoes_new_burns:
        return limits
    spared = _spared_burns(resolved)
    most = None if limits.max_burns is None else (limits.max_burns + len(spared)) // 2
    return replace(
        limits, max_burns=most, max_total_m_s=(limits.max_total_m_s + sum(burn.size_m_s for burn in spared)) / 2
    )


def _orbit_limits(
    resolved: Resolved, builder: EncounterBuilder, threats: Sequence[Threat]
) -> tuple[OrbitLimits | None, OrbitLimits | None]:
    """Return the orbit limits on the whole plan, and those on the avoidance burns alone.

    If a return follows, it stops the drift within an orbit and must keep the limits from then on.
    """
    timing, opens_s = resolved.timing, return_opens_s(threats)
    until_s = max(threat.tca_s for threat in threats) + timing.keep_for_s
    # A weak thruster needs as long to stop a drift as it had to start it.
    span_s = RETURN_ORBITS * timing.orbit_s + np.clip(-timing.earliest_s, 0.0, DAY_S) + timing.rest_s
    closes_s = min(opens_s + span_s, until_s)
    whole = orbit_limits(resolved, builder.vehicle, until_s, (opens_s, closes_s) if opens_s < closes_s else None)
    if not resolved.case.maneuver.undoes_new_burns:
        return whole, whole
    return whole, orbit_limits(resolved, builder.vehicle, min(opens_s + timing.orbit_s, until_s))


def _as_issued(resolved: Resolved, builder: EncounterBuilder, row: Row, latest: AnchoredConjunction) -> Timeline:
    """Return an event's estimates as its CDMs were issued. No burn precedes the oldest, so it holds from the start."""
    timeline = []
    for cdm in row.earlier:
        checked = check_inputs(cdm, resolved.case)
        if cdm.created and not blockers(checked.findings):
            included = burn_arrays(_hypotheses(resolved, cdm)[0], builder.epoch)
            threat = replace(builder.anchor([checked], included)[0].threat, event=latest.threat.event)
            timeline.append((resolved.timing.seconds(cdm.created), threat))
    timeline.append((resolved.timing.seconds(latest.conjunction.created or builder.epoch), latest.threat))
    return ((-math.inf, timeline[0][1]), *timeline[1:])


def _simulated(case: Case, hypothesis: InclusionHypothesis, steps_s: Array, end_s: float) -> tuple[Track, Timeline]:
    """Simulate the secondary's true track from the seed, and the estimates of it that the controller sees."""
    threat, seed = hypothesis.anchored.threat, case.controller.seed
    truth = simulate_truth(threat.debris, steps_s, end_s, np.random.default_rng([seed, _TRUTH, hypothesis.row]))
    if case.uncertainty.tracking != "fixes":
        return truth, ((-math.inf, threat),)
    times_s = steps_s[1:][steps_s[1:] < threat.tca_s - 2e-3]
    rng = np.random.default_rng([seed, _FIXES, hypothesis.row])
    return truth, fixes(threat, truth, times_s, fix_sigma(case.uncertainty), rng)


def _check_noise(case: Case, span_s: float, radius_m: float) -> None:
    """Refuse process noise so large that the other object could be anywhere by TCA. Tracking fixes would narrow it."""
    noise = case.uncertainty
    sigma_m = math.sqrt(noise.noise_position_m2_s * span_s + noise.noise_velocity_m2_s3 * span_s**3 / 3)
    if sigma_m > _MOST_NOISE * radius_m and noise.tracking != "fixes":
        raise InputError(
            f"In the {units.span(span_s)} before TCA, the process noise spreads the other object by "
            f"{units.length(sigma_m)}, so there is no encounter left to avoid. Shorten the warning time "
            "(maneuver.lead), or lower the noise."
        )


def prepare(
    resolved: Resolved, overrides: SolverOverrides | None = None, builder: EncounterBuilder | None = None
) -> Run:
    """Build the encounters and the controller for one run. An earlier run's `builder` saves propagating again."""
    case, timing, overrides = resolved.case, resolved.timing, overrides or SolverOverrides()
    if builder is None:
        first = resolved.planned[0].conjunction
        included = burn_arrays(_hypotheses(resolved, first)[0], timing.epoch)
        builder = EncounterBuilder(case, first, timing.epoch, timing.start_s, included)
        if arcs := arcs_in_data(case.maneuvers, [cdm for row in resolved.planned for cdm in row.cdms], resolved.flown):
            builder.vehicle = replace(builder.vehicle, exact_s=tuple(timing.seconds(arc.start) for arc in arcs))
    rows = tuple(sorted(resolved.planned + overrides.added, key=lambda row: row.conjunction.tca))
    events, hypotheses = _events(rows), []
    for index, anchored in anchor_rows(resolved, builder, rows):
        threat = replace(anchored.threat, event=events[index])
        if rows[index].conjunction in overrides.watch_from_s:
            threat = watched_in_full(threat, overrides.watch_from_s[rows[index].conjunction])
        hypotheses.append(InclusionHypothesis(index, replace(anchored, threat=threat)))
    threats = [hypothesis.anchored.threat for hypothesis in hypotheses]
    last_tca_s = max(threat.tca_s for threat in threats)
    end_s = max(last_tca_s + timing.run_after_s, *(threat.tca_s + threat.half_pass_s for threat in threats))
    check_span(case, end_s - timing.start_s)
    _check_noise(case, last_tca_s - timing.start_s, float(norm(builder.vehicle.state[:3])))
    steps_s, period_s = timing.control_steps_s(last_tca_s, end_s)
    schedule = schedule_of(resolved, builder.vehicle, last_tca_s, _last_burn_s(resolved, threats))
    resolved = replace(resolved, timing=scheduled(resolved, schedule, last_tca_s, overrides.shadow_margin_s))

    uncertainty, truths, timelines = case.uncertainty, list[Track | None](), list[Timeline]()
    for hypothesis in hypotheses:
        truth: Track | None = None
        timeline: Timeline = ((-math.inf, hypothesis.anchored.threat),)
        if uncertainty.is_simulated:
            truth, timeline = _simulated(case, hypothesis, steps_s, end_s)
        if uncertainty.tracking == "messages":
            timeline = _as_issued(resolved, builder, rows[hypothesis.row], hypothesis.anchored)
        truths.append(truth)
        timelines.append(timeline)

    limits, deferred = _limits(resolved, builder, last_tca_s), _deferred_rows(rows, events, overrides.recalled)
    evaluator = EncounterEvaluator(
        builder.vehicle, CHECKING_PROPAGATOR if overrides.by_checking_propagator else case.propagator
    )
    on_whole_plan, on_avoidance = _orbit_limits(resolved, builder, threats)
    mpc = MpcSetup(
        evaluator=evaluator.for_model(case.risk_model),
        timelines=tuple(timelines),
        model=case.risk_model,
        epsilon=overrides.aim or case.risk.limit,
        limits=_for_avoidance(_after_executed(limits, resolved), resolved),
        cost=Cost(case.controller.cost, period_s, case.controller.energy_weights),
        steps_s=steps_s,
        horizon_s=timing.horizon_s,
        flown=burn_arrays(resolved.flown, timing.epoch),
        deferred=frozenset(index for index, hypothesis in enumerate(hypotheses) if hypothesis.row in deferred),
        orbit_limits=on_avoidance,
    )
    return Run(
        resolved,
        overrides,
        builder,
        rows,
        tuple(hypotheses),
        tuple(truths),
        mpc,
        limits,
        on_whole_plan,
        last_tca_s,
        end_s,
        schedule,
    )
