"""Everything that a scenario implies for one run of the controller."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from debrisgui.analysis.assess.encounter_builder import AnchoredConjunction, EncounterBuilder
from debrisgui.analysis.inputs.input_checks import check_inputs
from debrisgui.analysis.inputs.scenario import Scenario
from debrisgui.conjunction.events import events, superseded
from debrisgui.conjunction.model import Conjunction
from debrisgui.errors import InputError
from debrisgui.numeric import Array
from debrisgui.orbits.times import is_date, parse_utc
from debrisgui.orbits.track import Track
from debrisgui.planning import SOLVERS
from debrisgui.planning.cost import Cost
from debrisgui.planning.limits import Limits
from debrisgui.planning.mpc import MpcSetup
from debrisgui.planning.problem import Solver, Tuning
from debrisgui.planning.tracking import Timeline, fixes, simulate_truth
from debrisgui.risk import RISK_MODELS
from debrisgui.uncertainty.unscented import Unscented

_DEFAULT_STEPS = 24
_MOST_STEPS = 2000
_MOST_SHARE_OF_SPEED = 0.12  # more Δv than this is a change of orbit, and no dodge
# Separate random streams, so that the true debris is the same whichever solver or propagator runs.
_TRUTH, _FIXES, _SOLVER = 1, 2, 3


@dataclass(frozen=True)
class Amendments:
    """How a run departs from its scenario after an objection.

    `aim` replaces ε, `curved` replaces the linear propagator, and `watch_s` lengthens the numbered slow passes.
    """

    aim: float | None = None
    curved: bool = False
    watch_s: Mapping[int, float] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Run:
    builder: EncounterBuilder
    anchored: tuple[AnchoredConjunction, ...]
    truths: tuple[Track | None, ...]
    mpc: MpcSetup
    limits: Limits  # for the whole plan, the return included
    end_s: float
    amendments: Amendments


def make_solver(scenario: Scenario) -> Solver:
    settings = scenario.controller
    rng = np.random.default_rng([settings.seed, _SOLVER])
    return SOLVERS[settings.solver](
        Tuning(settings.population, settings.iterations, settings.elite_fraction, settings.discount, rng)
    )


def _steps_s(builder: EncounterBuilder, last_tca_s: float, end_s: float) -> tuple[Array, float]:
    """The edges of the control steps, which go on to the end of the run, and their period."""
    text, horizon = builder.scenario.controller.period, builder.scenario.controller.horizon
    span_s, horizon_s = last_tca_s - builder.start_s, builder.duration_s(horizon) if horizon else math.inf
    usual_s = min(math.ceil(span_s / _DEFAULT_STEPS * 1e3) / 1e3, round(horizon_s / 4, 3))
    period_s = max(usual_s if text is None else builder.duration_s(text), 1e-2)
    if period_s > horizon_s:
        raise InputError(f"A horizon of {horizon} is shorter than the control period, so it could miss the encounter.")
    if span_s / period_s > _MOST_STEPS:
        raise InputError(
            f"The run would have more than {_MOST_STEPS} steps; lengthen the control period or the horizon."
        )
    count = min(math.ceil((end_s - builder.start_s) / period_s), 2 * _MOST_STEPS)
    return (builder.start_s + period_s * np.arange(max(count, 1) + 1)).round(3), period_s


def _limits(builder: EncounterBuilder, last_tca_s: float) -> Limits:
    spacecraft, maneuver = builder.scenario.spacecraft, builder.scenario.maneuver

    def time_s(text: str) -> float:
        return builder.seconds(parse_utc(text)) if is_date(text) else builder.first_tca_s - builder.duration_s(text)

    most_m_s = _MOST_SHARE_OF_SPEED * float(np.linalg.norm(builder.evaluator.vehicle.state[3:]))
    blackouts_s = [[time_s(end) for end in window.split("/")] for window in maneuver.no_burn]
    return Limits(
        earliest_s=max(
            builder.earliest_burn_s(),
            builder.first_tca_s - builder.duration_s(maneuver.lead) - 1e-3 if maneuver.lead else -math.inf,
            builder.seconds(maneuver.now) if maneuver.now else -math.inf,
        ),
        latest_s=last_tca_s - builder.duration_s(maneuver.cutoff),
        acceleration_m_s2=spacecraft.thrust_n / spacecraft.mass_kg,
        per_axis=spacecraft.per_axis,
        style=maneuver.style,
        fixed_times_s=builder.fixed_times_s(),
        blackouts_s=tuple((min(ends_s), max(ends_s)) for ends_s in blackouts_s),
        along_track_only=maneuver.along_track_only,
        min_burn_m_s=maneuver.min_burn_m_s,
        max_burns=maneuver.max_burns,
        max_total_m_s=min(most_m_s, most_m_s if maneuver.max_delta_v_m_s is None else maneuver.max_delta_v_m_s),
    )


def _for_avoidance(limits: Limits, returning: bool) -> Limits:
    """A return takes about as many burns and as much Δv as the avoidance, so half of each is kept for it."""
    if not returning:
        return limits
    most = None if limits.max_burns is None else limits.max_burns // 2
    return replace(limits, max_burns=most, max_total_m_s=limits.max_total_m_s / 2)


def _earlier_messages(builder: EncounterBuilder, latest: AnchoredConjunction) -> Timeline:
    """An event's estimates as its messages were issued. The oldest counts as known from the start."""
    everything, satellite_id = builder.scenario.conjunctions, latest.conjunction.primary.id
    own = {latest.conjunction.identity, latest.conjunction.swapped().identity}
    group = next(each for each in events(everything) if own & {everything[i].identity for i in each})
    timeline = []
    for message in (everything[index] for index in group):
        conjunction, findings = check_inputs(
            message if message.primary.id == satellite_id else message.swapped(), builder.scenario
        )
        if (
            message.created
            and latest.conjunction.created
            and message.created < latest.conjunction.created
            and not findings.blockers
        ):
            timeline.append((builder.seconds(message.created), builder.place(conjunction, findings).threat))
    timeline.append((builder.seconds(latest.conjunction.created or builder.epoch), latest.threat))
    return ((-math.inf, timeline[0][1]), *timeline[1:])


def standing(conjunctions: Sequence[Conjunction]) -> list[Conjunction]:
    """The latest message of each event, in time order, each with the same object as its primary."""
    replaced = superseded(conjunctions)
    latest = [each for index, each in enumerate(conjunctions) if index not in replaced]
    for index, count in Counter(replaced.values()).items():
        note = f"Of {count + 1} messages about this event the latest, {conjunctions[index].source}, is used."
        latest[latest.index(conjunctions[index])] = conjunctions[index].but(notes=(*conjunctions[index].notes, note))
    for satellite_id in (conjunctions[0].primary.id, conjunctions[0].secondary.id):
        if all(satellite_id in (each.primary.id, each.secondary.id) for each in latest):
            oriented = (each if each.primary.id == satellite_id else each.swapped() for each in latest)
            return sorted(oriented, key=lambda each: each.tca)
    labels = list(dict.fromkeys(each.primary.label for each in latest))
    raise InputError(
        "One plan moves one satellite, but these conjunctions are of "
        f"{', '.join(labels[:4])}{', …' * (len(labels) > 4)}. "
        "Choose one satellite's conjunctions (--primary), or plan each file on its own (--each)."
    )


def prepare(scenario: Scenario, amendments: Amendments | None = None) -> Run:
    amendments = amendments or Amendments()
    if not scenario.conjunctions:
        raise InputError("There is no conjunction to plan for. Open element sets or a CDM first.")
    vetted = [check_inputs(conjunction, scenario) for conjunction in standing(scenario.conjunctions)]
    for conjunction, findings in vetted:
        if findings.blockers:
            raise InputError(f"{conjunction.source}: no plan can be made. {' '.join(findings.blockers)}")
    builder = EncounterBuilder(scenario, vetted[0][0])
    if amendments.curved:
        builder.evaluator = replace(builder.evaluator, propagator=Unscented())
    anchored = tuple(builder.place(*pair, amendments.watch_s.get(index, 0.0)) for index, pair in enumerate(vetted))
    controller, uncertainty = scenario.controller, scenario.uncertainty
    last_tca_s = anchored[-1].threat.tca_s
    end_s = max(
        last_tca_s + max(builder.duration_s(controller.run_after), 1.0),
        *(each.threat.tca_s + each.threat.half_pass_s for each in anchored),
    )
    builder.check_span(end_s - builder.start_s)
    steps_s, period_s = _steps_s(builder, last_tca_s, end_s)

    truths: list[Track | None] = []
    timelines: list[Timeline] = []
    for index, threat in enumerate(each.threat for each in anchored):
        truth, timeline = None, ((-np.inf, threat),)
        if uncertainty.covariance == "fix" or uncertainty.tracking == "fixes":
            rng = np.random.default_rng([controller.seed, _TRUTH, index])
            truth = simulate_truth(threat.debris, steps_s, end_s, rng)
        truths.append(truth)
        if truth and uncertainty.tracking == "fixes":
            times_s = steps_s[1:][steps_s[1:] < threat.tca_s - 2e-3]
            rng = np.random.default_rng([controller.seed, _FIXES, index])
            timelines.append(fixes(threat, truth, times_s, builder.fix_sigma(), rng))
        else:
            timelines.append(
                _earlier_messages(builder, anchored[index]) if uncertainty.tracking == "messages" else timeline
            )

    limits = _limits(builder, last_tca_s)
    mpc = MpcSetup(
        evaluator=builder.evaluator,
        timelines=tuple(timelines),
        model=RISK_MODELS[scenario.risk.model],
        epsilon=amendments.aim or scenario.risk.limit,
        limits=_for_avoidance(limits, scenario.maneuver.return_to_orbit),
        flown=builder.flown,
        cost=Cost(controller.cost, period_s, controller.energy_weights),
        steps_s=steps_s,
        horizon_s=np.inf if controller.horizon is None else builder.duration_s(controller.horizon),
    )
    return Run(builder, anchored, tuple(truths), mpc, limits, end_s, amendments)
