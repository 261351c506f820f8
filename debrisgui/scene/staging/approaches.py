"""Stage each close approach of a run: what each control step predicted, and what became of it."""

import numpy as np

from debrisgui.common.numeric import Array, norm, transposed, unit
from debrisgui.domain import units
from debrisgui.domain.figures import Geometry
from debrisgui.domain.replay import EncounterSnapshot, Replay, SlowPass
from debrisgui.orbits.kepler import period_s
from debrisgui.orbits.track import Track
from debrisgui.risk import RISK_MODELS
from debrisgui.scene.mission import Approach, Course, Prediction, Viewpoint
from debrisgui.scene.staging.zones import (
    Zone,
    root_of,
    slow_path_m,
    stretch_of,
    view_of_fast_pass,
    view_of_slow_pass,
    zone_of,
)
from debrisgui.studies.hindsight import estimate_shift_m, listed_miss_m, true_miss_rtn_m

_CROSSING_REACHES = 1.5  # how far out the satellite enters the view of a pass, in the zone's longest semi-axes
_MOST_PATH_POINTS = 400


class _Stager:
    def __init__(self, replay: Replay, index: int, users_epsilon: float) -> None:
        self._users_epsilon = users_epsilon
        self._replay, self._index, self._encounter = replay, index, replay.encounters[index]
        self._last = replay.steps[-1].sightings[index]
        self._is_slow = not self._last.planned.planar

    def _epsilon(self, sighting: EncounterSnapshot) -> float:
        return self._replay.epsilon * sighting.share_of_epsilon

    def _zone(self, sighting: EncounterSnapshot) -> Zone:
        return zone_of(sighting.planned, self._replay.risk_model, self._epsilon(sighting))

    def _course(self, geometry: Geometry, centre_m: Array, zone: Zone, sampled: SlowPass | None) -> Course:
        miss_m, tightest = np.array(geometry.miss_rtn_m), self._last.planned
        course = Course(
            time_s=geometry.time_s,
            miss_m=centre_m + miss_m,
            nearest_m=centre_m + zone.slide @ miss_m,
            velocity_m_s=geometry.velocity_rtn_m_s,
        )
        if not self._is_slow:
            return course
        times_s = np.array([geometry.time_s])
        points_m = (root_of(tightest) @ np.linalg.solve(root_of(geometry), miss_m))[None]
        if sampled:  # a plan that was saved in format 3 or before has only its tightest instant
            is_near = np.abs(sampled.times_s - geometry.time_s) <= period_s(self._replay.coast.states[0]) / 2
            near = np.flatnonzero(is_near)[:: 1 + is_near.sum() // _MOST_PATH_POINTS]
            near = np.union1d(near, np.argmin(np.abs(sampled.times_s - geometry.time_s)))
            times_s = sampled.times_s[near]
            points_m = slow_path_m(sampled, tightest, self._replay.risk_model, self._epsilon(self._last))[near]
        nearest_m = points_m[np.argmin(np.abs(times_s - geometry.time_s))]
        return course.but(miss_m=nearest_m, nearest_m=nearest_m, times_s=times_s, points_m=points_m)

    def _is_inside(self, sighting: EncounterSnapshot, geometry: Geometry) -> bool:
        risk = RISK_MODELS[self._replay.risk_model].risk(geometry.form())[0]
        return bool(risk > self._epsilon(sighting) * (1 + 1e-9))

    def _outcome(self, sighting: EncounterSnapshot, geometry: Geometry, track: Track) -> str:
        """Give the miss as the tables do, and say if the path is in the zone."""
        miss_m = float(norm(np.array(geometry.miss_rtn_m)))
        if geometry.planar and geometry in (self._last.planned, self._last.unmaneuvered):
            miss_m = listed_miss_m(self._replay, self._index, track)
        distance = f"misses by {units.length(miss_m)}" if geometry.planar else f"{units.length(miss_m)} away"
        if geometry is sighting.unmaneuvered and geometry != self._replay.steps[0].sightings[self._index].unmaneuvered:
            distance += " after tracking"  # the verdict gives the miss as it was first known
        return f"{distance}, inside the zone" if self._is_inside(sighting, geometry) else distance

    def _prediction(self, from_s: float, sighting: EncounterSnapshot, is_update: bool) -> Prediction:
        replay, zone = self._replay, self._zone(sighting)
        centre_m = np.zeros(3) if self._is_slow else estimate_shift_m(self._last, sighting)
        limit = f"ε = {units.limit(self._users_epsilon)}"
        if len(replay.encounters) > 1:
            limit = f"{sighting.share_of_epsilon:.0%} of {limit}"
        gaussian = "" if RISK_MODELS[replay.risk_model].is_bound else "Gaussian "
        return Prediction(
            from_s=from_s,
            is_update=is_update,
            holds_ghost=self._is_inside(sighting, sighting.unmaneuvered),
            centre_m=centre_m,
            spread_m=root_of(sighting.planned),
            planned=self._course(sighting.planned, centre_m, zone, self._encounter.planned_pass),
            zone_words=f"{gaussian}keep-out zone for {limit} (the safe set)",
            planned_words=self._outcome(sighting, sighting.planned, replay.flown),
            ghost_words=self._outcome(sighting, sighting.unmaneuvered, replay.coast),
            **zone._asdict(),
        )

    def _predictions(self) -> list[Prediction]:
        """One for each step at which the estimate or the plan changed. Only the last step samples a slow pass."""
        if self._is_slow:
            return [self._prediction(self._replay.start_s, self._last, False)]
        predictions: list[Prediction] = []
        before = None
        for step in self._replay.steps:
            sighting = step.sightings[self._index]
            if before is None or sighting != before.but(so_far=sighting.so_far):
                is_update = before is not None and sighting.unmaneuvered != before.unmaneuvered
                predictions.append(self._prediction(step.time_s, sighting, is_update))
            before = sighting
        return predictions

    def _viewpoint(self, zone: Zone, course: Course) -> Viewpoint:
        stretch, words = stretch_of(self._last.planned, zone)
        if course.points_m is None:
            back, normal = view_of_fast_pass(zone, stretch, course.miss_m, course.velocity_m_s)
        else:
            back, normal = view_of_slow_pass(zone, stretch, course.nearest_m, course.points_m)
        return Viewpoint(stretch=stretch, stretch_words=words, back=back, normal=normal)

    def _end_view(self) -> Viewpoint:
        first = self._replay.steps[0].sightings[self._index]
        along, zone = unit(np.array(first.planned.velocity_rtn_m_s)), self._zone(first)
        flat = zone._replace(ring_m=zone.ring_m - np.outer(zone.ring_m @ along, along), pole_m=1e-6 * along)
        stretch, words = stretch_of(first.planned, flat)
        return Viewpoint(stretch=stretch, stretch_words=words, back=-along, normal=np.zeros(3))

    def _crossing_s(self, course: Course, stretch: Array, reach_m: float) -> tuple[float, float]:
        if course.times_s is None or course.points_m is None:
            half_s = _CROSSING_REACHES * reach_m / max(float(norm(course.velocity_m_s)), 1e-9)
            return course.time_s - half_s, course.time_s + half_s
        far_s = course.times_s[norm(course.points_m @ stretch) > max(_CROSSING_REACHES * reach_m, 1e-9)]
        return (
            float(far_s[far_s < course.time_s].max(initial=course.times_s[0])),
            float(far_s[far_s > course.time_s].min(initial=course.times_s[-1])),
        )

    def _sigmas_m(self) -> tuple[Array, Array, Array]:
        """A plan that was saved in format 9 or before has no history of its covariances."""
        if (spreads := self._encounter.spreads) is None:
            return np.zeros(1), np.zeros((1, 3, 3)), np.zeros((1, 3, 3))
        variances, vectors = np.linalg.eigh(np.array([spreads.satellite_rtn_m2, spreads.other_rtn_m2]))
        own, other = vectors * np.sqrt(np.maximum(variances, 0.0))[..., None, :] @ transposed(vectors)
        return spreads.times_s, own, other

    def approach(self) -> Approach:
        replay, encounter, last = self._replay, self._encounter, self._last
        predictions, zone = self._predictions(), self._zone(last)
        course, view = predictions[-1].planned, self._viewpoint(zone, predictions[-1].planned)
        stretch, threatened = view.stretch, [number for number, row in enumerate(predictions) if row.holds_ghost]
        is_clear = not self._is_inside(last, last.planned)
        reach_m = max(norm(zone.ring_m @ stretch).max(), norm(zone.pole_m), norm(stretch @ course.nearest_m))
        true_miss_m, (times_s, own_m, other_m) = true_miss_rtn_m(replay, self._index, replay.coast), self._sigmas_m()
        return Approach(
            label=encounter.label,
            tca_s=encounter.tca_s,
            pass_s=min(max(course.time_s, replay.start_s), replay.end_s),
            is_slow=self._is_slow,
            is_threat=bool(threatened),
            framed_from=threatened[-1] if threatened and is_clear else len(predictions) - 1,
            track=encounter.debris,
            radius_m=last.planned.radius_m,
            predictions=tuple(predictions),
            ghost=self._course(last.unmaneuvered, np.zeros(3), zone, encounter.unmaneuvered_pass),
            truth_m=None if true_miss_m is None else zone.slide @ (last.unmaneuvered.miss_rtn_m - true_miss_m),
            view=view,
            end_view=view if self._is_slow else self._end_view(),
            crossing_s=self._crossing_s(course, stretch, float(reach_m)),
            spread_times_s=times_s,
            satellite_sigma_m=own_m,
            other_sigma_m=other_m,
        )


def stage_approach(replay: Replay, index: int, users_epsilon: float) -> Approach:
    """Stage one of a replay's encounters. Its zone is named for the user's ε, and drawn for the controller's aim."""
    return _Stager(replay, index, users_epsilon).approach()
