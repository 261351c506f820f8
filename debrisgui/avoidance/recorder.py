"""Record a run's control steps as a `Replay`."""

import math
from bisect import bisect_left
from typing import Literal

import numpy as np

from debrisgui.assessment.assessment import geometry_of
from debrisgui.avoidance.drag import drag_change_m2_kg
from debrisgui.avoidance.setup import Run
from debrisgui.avoidance.spreads import position_spreads
from debrisgui.avoidance.timeline import timeline_spans
from debrisgui.common.numeric import Array, apply, transposed
from debrisgui.common.record import as_tuples
from debrisgui.common.times import after
from debrisgui.domain.burn import Burn
from debrisgui.domain.figures import Geometry
from debrisgui.domain.replay import ControlStep, Encounter, EncounterSnapshot, PositionSpreads, Replay, SlowPass
from debrisgui.domain.solver_rounds import SolverRound
from debrisgui.orbits.burns import NO_BURNS, Burns
from debrisgui.orbits.constants import STANDARD_GRAVITY_M_S2
from debrisgui.orbits.dynamics import sample_times_s
from debrisgui.orbits.frames import rtn_axes
from debrisgui.orbits.track import Track
from debrisgui.planning.candidates import Candidates
from debrisgui.planning.constraint_points import ConstraintPoints, total_risk
from debrisgui.planning.mpc import Step
from debrisgui.planning.threat import Threat

_NEAR_TCA_S = np.concatenate([-(2.0 ** np.arange(-2, 6)), [0.0], 2.0 ** np.arange(-2, 6)])


def satellite_tracks(run: Run, step: Step) -> tuple[Track, Track]:
    """Propagate the satellite without burns, and with all of a step's burns. Nodes are densest near each TCA."""
    vehicle, burns = run.mpc.evaluator.vehicle, step.flown + step.planned
    end_s = max(run.end_s, burns.end_s.max(initial=-math.inf) + 0.02 * (run.end_s - vehicle.start_s))
    tcas_s = [
        np.array([threat.tca_s for threat in step.threats]),
        *(points.tightest().times_s for points in step.points),
    ]
    marks_s = [(np.concatenate(tcas_s)[:, None] + _NEAR_TCA_S).ravel(), burns.start_s, burns.end_s + 1e-3]
    times_s = np.concatenate([sample_times_s(vehicle.state, vehicle.start_s, end_s), *marks_s])
    times_s = np.unique(np.clip(times_s, vehicle.start_s, end_s).round(3))
    coast, maneuvered = (
        Track(times_s=times_s, states=vehicle.states(times_s, applied)) for applied in (NO_BURNS, burns)
    )
    return coast, maneuvered


class Recorder:
    """Collects control steps. For each row it shows the riskiest maneuver-inclusion hypothesis."""

    def __init__(self, run: Run) -> None:
        self._run = run
        self._steps: list[ControlStep] = []
        self._last: Step | None = None
        self._step_start: Step | None = None
        self._start_replay: Replay | None = None
        self._geometries: dict[tuple[tuple[Threat, ...], bytes], list[Geometry]] = {}
        self._drawn: tuple[tuple[tuple[Threat, ...], bytes], Replay] | None = None
        self._new_burns: tuple[bytes, tuple[Burn, ...]] = NO_BURNS.key, ()
        self._spreads: dict[tuple[int, float], PositionSpreads] = {}

    def _geometry(self, threats: tuple[Threat, ...], burns: Burns) -> list[Geometry]:
        key = threats, burns.key
        if key not in self._geometries:
            points = self._run.mpc.evaluator.constraint_points(threats, burns)
            self._geometries[key] = list(map(geometry_of, threats, points))
        return self._geometries[key]

    def _snapshots(self, step: Step) -> tuple[EncounterSnapshot, ...]:
        mpc, shown = self._run.mpc, self._run.riskiest(step.points)
        threats, points = tuple(step.threats[index] for index in shown), [step.points[index] for index in shown]
        self._geometries[threats, (step.flown + step.planned).key] = list(map(geometry_of, threats, points))
        views = (
            self._geometry(threats, burns) for burns in (self._run.routine_burns, step.flown, step.flown + step.planned)
        )
        # Each encounter is drawn with the part of ε that the others leave it, so its keep-out zone is accurate.
        by_event: dict[int, float] = {}
        for encounter in points:
            by_event[encounter.event] = max(by_event.get(encounter.event, 0.0), encounter.risk(mpc.model))
        left = 1 - sum(by_event.values()) / mpc.epsilon
        least = 1 / len(points) if left < 0 else 1 / (10 * len(points))  # while ε is exceeded, it is shared evenly
        shares = [max(left + by_event[row.event] / mpc.epsilon, least) for row in points]
        return tuple(
            EncounterSnapshot(unmaneuvered=before, so_far=so_far, planned=planned, share_of_epsilon=share)
            for before, so_far, planned, share in zip(*views, shares, strict=True)
        )

    def _planned(self, step: Step) -> tuple[Burn, ...]:
        """Return the step's new burns that had not started before it. Steps with the same plan share its records."""
        burns = step.flown + step.planned
        if self._new_burns[0] != burns.key:
            self._new_burns = burns.key, tuple(burn for burn in self._burn_list(burns) if burn.role != "flown")
        new = self._new_burns[1]
        ahead = new[bisect_left(new, after(self._run.builder.epoch, step.time_s), key=lambda burn: burn.start) :]
        earlier = self._steps[-1].planned if self._steps else None
        return earlier if earlier == ahead else ahead

    def add(self, step: Step) -> None:
        """Record the next control step."""
        changes = {"time_s": step.time_s, "until_s": step.until_s, "planned": self._planned(step)}
        if self._last and step.points is self._last.points and len(step.flown) == len(self._last.flown):
            self._steps.append(self._steps[-1].but(**changes))
        else:
            risk = total_risk(self._run.mpc.model, step.points)
            self._steps.append(ControlStep(risk=risk, sightings=self._snapshots(step), **changes))
        self._last = step

    def begin(self, step_start: Step) -> None:
        """Record the state of the next control step before it is solved."""
        self._step_start, self._start_replay = step_start, None

    def round_of(self, candidates: Candidates) -> SolverRound:
        """Describe the solver's candidates at the current step, for drawing."""
        step_start = self._step_start
        assert step_start is not None
        if self._start_replay is None:
            steps, last = list(self._steps), self._last
            self.add(step_start)
            self._start_replay = self.replay_with_spreads()
            self._steps, self._last = steps, last
        misses_rtn_m: dict[int, Array] = {}
        for encounter, index in enumerate(self._run.riskiest(step_start.points)):
            if (threat := step_start.threats[index]) in candidates.threats:
                column = candidates.threats.index(threat)
                state = threat.satellite.at(candidates.times_s[[column]])[0] if threat.slow else threat.satellite.state
                misses_rtn_m[encounter] = candidates.misses_m[:, column] @ rtn_axes(state).T
        figures = candidates.delta_v_m_s, candidates.feasible, candidates.kept
        return SolverRound(self._start_replay, candidates.kind, misses_rtn_m, *figures)

    def amend(self, step: Step) -> None:
        """Replace the last step by one with more burns after the encounters."""
        self._steps[-1], self._last = self._steps[-1].but(planned=self._planned(step)), step

    def replay(self) -> Replay:
        """Return the run so far, including the burns that are only planned."""
        assert self._last is not None
        burns = self._last.flown + self._last.planned
        key = self._last.threats, burns.key
        if self._drawn is None or self._drawn[0] != key:
            self._drawn = key, self._tracks(self._last, burns)
        return self._drawn[1].but(steps=tuple(self._steps))

    def replay_with_spreads(self) -> Replay:
        """Return `replay` with each object's covariance over time, which only the views need."""
        assert self._last is not None
        replay, encounters = self.replay(), []
        for encounter, index in zip(replay.encounters, self._run.riskiest(self._last.points), strict=True):
            if (key := (index, replay.end_s)) not in self._spreads:
                self._spreads[key] = position_spreads(self._run.mpc.timelines[index], replay.start_s, replay.end_s)
            encounters.append(encounter.but(spreads=self._spreads[key]))
        return replay.but(encounters=tuple(encounters))

    def _tracks(self, step: Step, burns: Burns) -> Replay:
        run = self._run
        coast, maneuvered = satellite_tracks(run, step)
        times_s, fixed, with_fixed_burns = coast.times_s, run.routine_burns, None
        if len(fixed):
            with_fixed_burns = Track(times_s=times_s, states=run.mpc.evaluator.vehicle.states(times_s, fixed))
        encounters = tuple(
            Encounter(
                label=row.subject,
                tca_s=step.threats[index].tca_s,
                half_pass_s=step.threats[index].half_pass_s,
                debris=Track(times_s=times_s, states=step.threats[index].debris.at(times_s)),
                truth=run.truths[index],
                event=step.points[index].event,
                unmaneuvered_pass=self._slow_pass(step.threats[index], None),
                planned_pass=self._slow_pass(step.threats[index], step.points[index]),
            )
            for row, index in zip(run.rows, run.riskiest(step.points), strict=True)
        )
        listed = self._burn_list(burns)
        return Replay(
            epoch=run.builder.epoch,
            satellite_label=run.rows[0].conjunction.primary.label,
            risk_model=run.case.risk.model,
            epsilon=run.mpc.epsilon,
            coast=coast,
            flown=maneuvered,
            with_fixed_burns=with_fixed_burns,
            encounters=encounters,
            burns=listed,
            spans=timeline_spans(run, listed, float(times_s[-1])),
            steps=(),
            horizon_s=run.mpc.horizon_s if times_s[0] + run.mpc.horizon_s < run.last_tca_s - 2e-3 else None,
        )

    def _slow_pass(self, threat: Threat, points: ConstraintPoints | None) -> SlowPass | None:
        """Describe a slow encounter at `points`, or else with no new burn."""
        if not threat.slow:
            return None
        mpc = self._run.mpc
        points = points or mpc.evaluator.constraint_points([threat], self._run.routine_burns)[0]
        form = points.form
        offsets = apply(transposed(form.axes), form.miss_m / form.sigma_m)
        return SlowPass(
            times_s=points.times_s,
            offsets_sigma=apply(rtn_axes(threat.satellite.at(points.times_s)), offsets),
            risks=mpc.model.risk(form),
        )

    def _role(self, start_s: float) -> Literal["avoid", "return", "flown"]:
        if start_s in self._run.mpc.flown.start_s:
            return "flown"
        return "return" if start_s > self._run.last_tca_s else "avoid"

    def _areas_m2(self, burns: Burns) -> list[float | None]:
        """Return the area of each span of drag, and None for a burn. A new span that slows the satellite has more."""
        resolved, spacecraft = self._run.resolved, self._run.case.spacecraft
        known = (burn for burn in (*resolved.case.maneuver.given, *resolved.flown) if burn.size_m_s)
        by_start = {resolved.timing.seconds(burn.start): burn.area_m2 for burn in known}
        least_m2, _, greatest_m2 = (spacecraft.steers_by_drag and spacecraft.drag_areas_m2) or (None, None, None)
        pairs = zip(burns.start_s.tolist(), burns.dv_rtn_m_s[:, 1].tolist(), strict=True)
        return [by_start.get(start_s, greatest_m2 if along_m_s < 0 else least_m2) for start_s, along_m_s in pairs]

    def _burn_list(self, burns: Burns) -> tuple[Burn, ...]:
        spacecraft, areas_m2 = self._run.case.spacecraft, self._areas_m2(burns)
        resolved = self._run.resolved
        changes_m2_kg = {resolved.timing.seconds(burn.start): burn.drag_change_m2_kg for burn in resolved.flown}
        # Thrusters on separate axes each pay for their own component.
        paid_m_s = np.abs(burns.dv_rtn_m_s).sum(axis=1) if spacecraft.per_axis else burns.sizes_m_s
        spent_m_s = np.append(0.0, np.cumsum(paid_m_s * [area_m2 is None for area_m2 in areas_m2]))
        used_kg = -spacecraft.mass_kg * np.diff(np.expm1(-spent_m_s / (spacecraft.isp_s * STANDARD_GRAVITY_M_S2)))
        return tuple(
            Burn(
                start=after(self._run.builder.epoch, burns.start_s[index]),
                duration_s=burns.duration_s[index],
                dv_rtn_m_s=as_tuples(burns.dv_rtn_m_s[index]),
                propellant_kg=used_kg[index] + 0.0,
                area_m2=areas_m2[index],
                drag_change_m2_kg=changes_m2_kg.get(start_s, drag_change_m2_kg(spacecraft, areas_m2[index])),
                role=self._role(start_s),
            )
            for index, start_s in enumerate(burns.start_s)
        )
