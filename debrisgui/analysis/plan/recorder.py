"""Record a run's control steps as a `Replay`."""

import math

import numpy as np

from debrisgui.analysis.assess.assessment import geometry_of
from debrisgui.analysis.inputs.settings import Burn
from debrisgui.analysis.plan.setup import Run
from debrisgui.analysis.result import ControlStep, Encounter, EncounterSnapshot, Geometry, Replay
from debrisgui.conjunction.approach import distance_minima
from debrisgui.orbits.burns import NO_BURNS, Burns
from debrisgui.orbits.constants import STANDARD_GRAVITY_M_S2
from debrisgui.orbits.dynamics import sample_times_s
from debrisgui.orbits.times import after
from debrisgui.orbits.track import Track
from debrisgui.planning.mpc import Step
from debrisgui.planning.threat import Threat
from debrisgui.record import as_tuples

_NEAR_TCA_S = np.concatenate([-(2.0 ** np.arange(-2, 6)), [0.0], 2.0 ** np.arange(-2, 6)])


class Recorder:
    def __init__(self, run: Run) -> None:
        self._run = run
        self._steps: list[ControlStep] = []
        self._last: Step | None = None
        self._geometries: dict[tuple[tuple[Threat, ...], bytes], list[Geometry]] = {}
        self._drawn: tuple[tuple[tuple[Threat, ...], bytes], Replay] | None = None

    def _geometry(self, threats: tuple[Threat, ...], burns: Burns) -> list[Geometry]:
        key = _key(threats, burns)
        if key not in self._geometries:
            points = self._run.mpc.evaluator.constraint_points(threats, burns)
            self._geometries[key] = list(map(geometry_of, threats, points))
        return self._geometries[key]

    def add(self, step: Step) -> None:
        mpc, threats = self._run.mpc, step.threats
        if self._last is None or step.points is not self._last.points:
            self._geometries[_key(threats, step.flown + step.planned)] = list(map(geometry_of, threats, step.points))
        risks = np.array([points.risk(mpc.model) for points in step.points])
        # Each encounter is drawn with the part of ε that the others leave it, so its safe set tells the truth.
        shares = np.maximum(1 - (risks.sum() - risks) / mpc.epsilon, 1 / (10 * len(risks)))
        views = (self._geometry(threats, burns) for burns in (NO_BURNS, step.flown, step.flown + step.planned))
        sightings = tuple(
            EncounterSnapshot(unmaneuvered=before, so_far=so_far, planned=planned, share_of_epsilon=share)
            for before, so_far, planned, share in zip(*views, shares.tolist(), strict=True)
        )
        self._steps.append(ControlStep(time_s=step.time_s, until_s=step.until_s, risk=risks.sum(), sightings=sightings))
        self._last = step

    def amend(self, step: Step) -> None:
        """Replace the last step by one with more burns after the encounters."""
        self._last = step

    def replay(self) -> Replay:
        """The run so far, with the burns that are still only planned."""
        assert self._last is not None
        burns = self._last.flown + self._last.planned
        key = _key(self._last.threats, burns)
        if self._drawn is None or self._drawn[0] != key:
            self._drawn = key, self._tracks(self._last, burns)
        return self._drawn[1].but(steps=tuple(self._steps))

    def _tracks(self, step: Step, burns: Burns) -> Replay:
        run, vehicle = self._run, self._run.mpc.evaluator.vehicle
        end_s = max(run.end_s, burns.end_s.max(initial=-math.inf) + 0.02 * (run.end_s - vehicle.start_s))
        tcas_s = [
            np.array([threat.tca_s for threat in step.threats]),
            *(points.tightest().times_s for points in step.points),
        ]
        marks_s = [(np.concatenate(tcas_s)[:, None] + _NEAR_TCA_S).ravel(), burns.start_s, burns.end_s + 1e-3]
        times_s = np.concatenate([sample_times_s(vehicle.state, vehicle.start_s, end_s), *marks_s])
        times_s = np.unique(np.clip(times_s, vehicle.start_s, end_s).round(3))
        encounters = tuple(
            Encounter(
                label=anchored.conjunction.secondary.label,
                tca_s=threat.tca_s,
                half_pass_s=threat.half_pass_s,
                debris=Track(times_s=times_s, states=threat.debris.at(times_s)),
                truth=truth,
            )
            for anchored, threat, truth in zip(run.anchored, step.threats, run.truths, strict=True)
        )
        return Replay(
            epoch=run.builder.epoch,
            satellite_label=run.anchored[0].conjunction.primary.label,
            risk_model=run.builder.scenario.risk.model,
            epsilon=run.mpc.epsilon,
            coast=Track(times_s=times_s, states=vehicle.states(times_s)),
            flown=Track(times_s=times_s, states=vehicle.states(times_s, burns)),
            encounters=encounters,
            burns=self._burn_list(burns),
            steps=(),
        )

    def _burn_list(self, burns: Burns) -> tuple[Burn, ...]:
        spacecraft = self._run.builder.scenario.spacecraft
        flown_s, last_tca_s = self._run.mpc.flown.start_s, self._run.anchored[-1].threat.tca_s
        # Thrusters on separate axes each pay for their own component.
        paid_m_s = np.abs(burns.dv_rtn_m_s).sum(axis=1) if spacecraft.per_axis else burns.sizes_m_s
        spent_m_s = np.append(0.0, np.cumsum(paid_m_s))
        used_kg = -spacecraft.mass_kg * np.diff(np.expm1(-spent_m_s / (spacecraft.isp_s * STANDARD_GRAVITY_M_S2)))
        return tuple(
            Burn(
                start=after(self._run.builder.epoch, burns.start_s[index]),
                duration_s=burns.duration_s[index],
                dv_rtn_m_s=as_tuples(burns.dv_rtn_m_s[index]),
                propellant_kg=used_kg[index],
                role="flown" if start_s in flown_s else "return" if start_s > last_tca_s else "avoid",
            )
            for index, start_s in enumerate(burns.start_s)
        )


def _key(threats: tuple[Threat, ...], burns: Burns) -> tuple[tuple[Threat, ...], bytes]:
    return threats, burns.start_s.tobytes() + burns.duration_s.tobytes() + burns.dv_rtn_m_s.tobytes()


def least_distance(
    satellite: Track, debris: Track, near_s: float = 0.0, reach_s: float = math.inf
) -> tuple[float, float]:
    """The least distance between two tracks in continuous time (m) within reach of a time, and when it falls."""
    (closest, *_) = distance_minima(satellite, debris, near_s - reach_s, near_s + reach_s)
    return closest.distance_m, closest.time_s
