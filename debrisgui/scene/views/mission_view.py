"""The Mission view: one picture of a run that zooms without a cut from the globe to a burn and to the pass."""

import numpy as np

from debrisgui.common import palette
from debrisgui.common.numeric import Array, norm, unit
from debrisgui.domain import units
from debrisgui.scene.clock import countdown
from debrisgui.scene.drawing.camera import eased, rtn_of
from debrisgui.scene.drawing.canvas import Canvas
from debrisgui.scene.mission import burns_of, interpolated
from debrisgui.scene.views.backdrop import daylight_at, draw_orbit, draw_sky, draw_trail, in_sight
from debrisgui.scene.views.mission_layout import Layout, Scales
from debrisgui.scene.views.moment import Moment
from debrisgui.scene.views.shots import Rig

_PULSE_S = 1.1  # of playback, for the ring that marks a tracking update
_BOTH_WAYS, _BEHIND = np.linspace(-1, 1, 41), np.linspace(1, 0, 12)


class _Painter:
    def __init__(self, canvas: Canvas, moment: Moment, rig: Rig, layout: Layout) -> None:
        self._canvas, self._moment, self._rig, self._at = canvas, moment, rig, layout
        self._mission, self._approach, self._number = moment.mission, moment.approach, moment.number
        self._ghost_label = moment.mission.ghost_label
        # There a dot marks where the ghost passes, and a second mark for where it is would only confuse.
        self._at_fast_pass = 0.0 if moment.approach.is_slow else rig.at_pass * eased(rig.closeness, 0.8, 0.93)
        self._zone_px = np.inf
        places_m = np.array([layout.satellite, layout.ghost, layout.debris, layout.scales.waiting[:3]])
        seen = 1 - layout.far * (1 - in_sight(canvas, places_m))
        self._satellite_seen, self._ghost_seen, self._debris_seen, self._zone_seen = seen.tolist()

    def readout(self) -> None:
        """Write the clock, the range, the Δv used and the predicted risk."""
        mission, at = self._mission, self._at
        risk, used_m_s, from_tca_s = (
            mission.risk_at(at.time_s),
            mission.delta_v_at(at.time_s),
            at.time_s - self._approach.tca_s,
        )
        count, relation = len(mission.approaches), "≤" if risk <= mission.epsilon else ">"
        figures = [
            ("Range", units.length(float(norm((at.flown - at.other)[:3])))),
            (
                "Δv used",
                units.speed(used_m_s) + ", with known burns" * mission.has_known_burns if used_m_s > 1e-6 else "none",
            ),
            (
                "Summed risk" if count > 1 else "Predicted risk",
                f"{units.probability(risk)} {relation} ε = {units.limit(mission.epsilon)}",
            ),
        ]
        if mission.attitudes:
            figures[1] = "Attitude", mission.attitude_at(at.time_s) or "usual"
        utc = self._moment.clock.utc(at.time_s, int(abs(from_tca_s) < 60))
        which = f" · T is TCA {self._moment.encounter + 1}" * (count > 1)
        self._canvas.heading(countdown(from_tca_s), utc + which, figures)

    def sky(self) -> None:
        canvas, (camera, share) = self._canvas, self._at.sky_camera()
        strength = 1 - (0.2 if canvas.is_dark else 0.45) * share
        draw_sky(canvas, camera, daylight_at(self._mission, self._at.time_s), strength)

    def orbits(self) -> None:
        canvas, at = self._canvas, self._at
        trailing = (1 - at.passing) * (1 - at.chasing) * (1 - eased(self._rig.closeness, 0.55, 0.8))
        if canvas.shows("paths") and max(trailing, at.far) > 0.01:
            for state, head_m, colour in (
                (at.other, at.debris, palette.DEBRIS),
                (at.flown, at.satellite, palette.WITH_BURNS),
            ):
                draw_orbit(canvas, state, colour, at.far)
                draw_trail(canvas, state, head_m, colour, trailing, 0.9 * at.distance_m)

    def ellipsoids(self) -> None:
        """Each object's own. At the pass they give way to the combined one."""
        canvas, approach, at = self._canvas, self._approach, self._at
        alpha = (1 - eased(at.passing, 0.3, 0.9)) * (1 - 0.45 * at.close) * canvas.shows("covariance")
        other_m = interpolated(at.time_s, approach.spread_times_s, approach.other_sigma_m)
        update = approach.predictions[self._number]
        if update.is_update and (share := self._moment.changed) < 1:
            before_m = interpolated(update.from_s, approach.spread_times_s, approach.other_sigma_m)
            other_m = share * other_m + (1 - share) * before_m
        if other_m.any() and (shown := alpha * at.far * self._debris_seen) > 0.01:
            canvas.ellipsoid(at.debris, at.ellipsoid(other_m, at.other, False), palette.DEBRIS, shown)
        if at.sigma_m.any() and (shown := alpha * self._satellite_seen) > 0.01:
            canvas.ellipsoid(at.satellite, at.ellipsoid(at.sigma_m, at.flown, True), palette.WITH_BURNS, shown)

    def drift(self) -> None:
        """The ghost's orbit, the path by which the satellite has left it, and the path to come."""
        canvas, mission, at = self._canvas, self._mission, self._at
        if at.chasing < 0.01 or not canvas.shows("paths"):
            return
        track = at.ghost + np.outer(0.8 * at.distance_m * _BOTH_WAYS, unit(at.coast[3:]))
        colour = palette.WITHOUT_BURNS if self._ghost_label else palette.WITH_BURNS
        canvas.line(track, colour, 1.3, 0.6 * at.chasing * np.minimum(2 * (1 - np.abs(_BOTH_WAYS)), 1))
        if not self._ghost_label:
            return
        first_s, last_s = mission.drift_times_s[[0, -1]]
        now_s = min(max(at.time_s, first_s), last_s)
        past_s = np.linspace(now_s, max(now_s - 1.5 * at.orbit_s, first_s), 100)
        times_s = np.append(past_s, np.linspace(now_s, min(now_s + 0.5 * at.orbit_s, last_s), 60))
        coast = mission.coast.at(times_s)
        drift_m = np.einsum("nij,nj->ni", rtn_of(coast), (mission.flown.at(times_s) - coast)[:, :3])
        past, ahead = np.split(at.satellite + at.drawn_drift_scale * (drift_m - drift_m[0]) @ at.rtn, [len(past_s)])
        canvas.line(past, palette.WITH_BURNS, 3.0, at.chasing * np.linspace(1, 0.1, len(past)))
        canvas.dashes(ahead, palette.WITH_BURNS, 1.6, at.chasing * np.linspace(0.8, 0.1, len(ahead)))

    def keep_out_zone(self) -> None:
        at, rig = self._at, self._rig
        alpha = max(1 - eased(rig.closeness, 0.0, 0.12), rig.at_pass) * self._zone_seen
        alpha *= abs(2 * at.passing - 1) if self._approach.is_slow else 1.0
        rim_px = at.picture.zone(at.prediction, alpha)
        if rim_px is not None and rig.at_pass:
            self._zone_px = float(np.ptp(rim_px, axis=0).max()) / self._canvas.ratio
        if rim_px is not None and at.is_at_pass:
            self._name_outline("zone", at.prediction.zone_words, rim_px)
        elif rim_px is not None and alpha > 0.5 and rig.closeness < 0.1:
            self._canvas.label_on_screen(
                "zone", "closest approach", rim_px[np.argmax(rim_px[:, 1])], palette.SAFE_SET, 2.0
            )

    def close_approach(self) -> None:
        """The paths past the other object, and what the window has added to them."""
        canvas, approach, at, marks = self._canvas, self._approach, self._at, self._moment.marks
        picture, prediction = at.picture, at.prediction
        if (alpha := eased(at.passing, 0.5, 1.0) * eased(self._rig.closeness, 0.3, 0.7)) < 0.01:
            return
        if self._number < len(approach.predictions) - 1:  # a verification's samples are of the final estimate
            marks = marks._replace(samples_m=None)
        picture.earlier_paths(self._number, alpha)
        first_px = picture.first_zone(self._number, alpha)
        picture.estimate(prediction, alpha, marks.samples_m is not None)
        if not approach.is_slow and canvas.shows("paths"):
            heading = unit(approach.track.at(approach.tca_s)[3:])
            wake = at.debris - np.outer(0.8 * at.distance_m * _BEHIND, heading)
            canvas.line(wake, palette.DEBRIS, 1.6, 0.7 * alpha * (1 - _BEHIND))
        if self._ghost_label:
            picture.path(approach.ghost, palette.WITHOUT_BURNS, 2.0, alpha, at.time_s if approach.is_slow else None)
        picture.path(prediction.planned, palette.WITH_BURNS, 3.4, alpha, at.time_s)
        if at.is_at_pass:
            self._name_pass(first_px)
            picture.marks(prediction, marks)

    def _name_outline(self, key: str, words: str, rim_px: Array) -> None:
        """Name it on the side away from the satellite's path."""
        canvas, middle_px = self._canvas, rim_px.mean(axis=0)
        path_px = np.nan_to_num(canvas.camera.pixels(self._at.picture.place(self._at.prediction.planned.miss_m)))
        away = unit(middle_px - path_px) - np.array([0.5, 0.0])
        if len(inside_px := rim_px[(np.abs(rim_px) < 0.85 * canvas.half_px).all(axis=1)]):
            place_px = inside_px[np.argmax(unit(inside_px - middle_px) @ away)]
            canvas.label_on_screen(key, words, place_px, palette.SAFE_SET, 2.0)

    def _name_pass(self, first_px: Array | None) -> None:
        canvas, approach, picture, prediction = self._canvas, self._approach, self._at.picture, self._at.prediction
        if self._ghost_label:
            nearest = picture.place(approach.ghost.nearest_m)
            canvas.dots(nearest, palette.WITHOUT_BURNS, 9.0)
            canvas.label("ghost", f"{self._ghost_label} · {prediction.ghost_words}", nearest, palette.WITHOUT_BURNS)
        canvas.label("other", f"{approach.label}, with 1σ of covariance", self._at.debris, palette.DEBRIS)
        if first_px is not None:
            self._name_outline("first zone", "the zone before tracking", first_px)
        if approach.truth_m is not None and canvas.shows("true position"):
            canvas.ring(picture.place(approach.truth_m), palette.DEBRIS, 4.0)
            canvas.label("truth", "true position (simulated)", picture.place(approach.truth_m), palette.FAINT)
        if canvas.shows("axes"):
            picture.rulers(prediction)

    def other_object(self) -> None:
        canvas, at = self._canvas, self._at
        alpha = self._debris_seen * max(at.far, self._rig.at_pass)
        canvas.dots(at.debris, palette.DEBRIS, 9.0, 0.3 * alpha, 12.0)
        canvas.dots(at.debris, palette.DEBRIS, 7.0, alpha)
        age = float(self._moment.age_s) / _PULSE_S if self._approach.predictions[self._number].is_update else 1.0
        if age < 1:
            strength = (0.35 * at.far + 0.65 * alpha) * min(4 * age, 1 - age**3)
            canvas.ring(at.debris, palette.DEBRIS, 10 + 46 * (1 - age) ** 2, strength, 2.0)
        if (alpha > 0.5 or age < 1) and self._rig.closeness < 0.5:
            canvas.label(
                "other", self._approach.label + " · tracking update" * (age < 1), at.debris, palette.DEBRIS, 14.0
            )

    def satellite(self) -> None:
        canvas, mission, at = self._canvas, self._mission, self._at
        size, words, place = min(19 + 21 * at.close, max(self._zone_px / 6, 14)), mission.satellite_label, at.satellite
        ghost_px, place_px = canvas.camera.pixels(np.array([at.ghost, place]))
        apart = float(norm(ghost_px - place_px)) / canvas.ratio
        if self._ghost_label and apart > 3 and self._ghost_seen > 0.5:
            canvas.ring(at.ghost, palette.WITHOUT_BURNS, 5.0, 0.9 * (1 - self._at_fast_pass))
            if at.chasing > 0.9 and apart > 0.7 * size:
                away = units.length(float(norm((at.flown - at.coast)[:3])), 2)
                canvas.label("ghost", f"{self._ghost_label} · {away} away", at.ghost, palette.WITHOUT_BURNS)
        if self._satellite_seen < 0.5:
            canvas.ring(place, palette.WITH_BURNS, 4.0, 0.6)
            return
        thrust = self._moment.clock.thrust_rtn(burns_of(mission.burns), self._moment.position)
        if mission.attitudes:
            words += f" · {attitude}" if (attitude := mission.attitude_at(at.time_s)) else ""
        elif thrust.any() and canvas.shows("thrust"):
            canvas.plume(place, thrust @ at.rtn, 3.0 * size)
            words += " · burning"
        canvas.spacecraft(place, at.rtn, size)
        if at.is_at_pass:
            words = f"{mission.satellite_label} · {at.prediction.planned_words}"
            if not (np.abs(place_px) < canvas.half_px).all():  # the user holds the camera, long before the pass
                place, size = at.picture.place(at.prediction.planned.nearest_m), 5.0
                canvas.dots(place, palette.WITH_BURNS, 9.0)
        canvas.label("satellite", words, place, palette.WITH_BURNS, size)
        canvas.labels.sort(key=lambda label: label.key != "satellite")


def draw_mission(canvas: Canvas, moment: Moment, rig: Rig, scales: Scales) -> list[tuple[str, str]]:
    """Draw a frame of the Mission view, and return its footnotes."""
    layout = Layout(canvas, moment, rig, scales)
    painter = _Painter(canvas, moment, rig, layout)
    painter.readout()
    painter.sky()
    painter.orbits()
    painter.drift()
    painter.keep_out_zone()
    painter.close_approach()
    painter.ellipsoids()
    painter.other_object()
    painter.satellite()
    return [(layout.footnote(), palette.FAINT)]
