"""Where everything in a frame of the Mission view is drawn, how large, and from where it is seen.

A close view is a few kilometres wide, and what matters in it is often a few metres thick. So small things are enlarged,
by factors that fall as the camera comes closer, and a footnote gives them.
"""

import math
from typing import NamedTuple

import numpy as np

from debrisgui.common.numeric import Array, norm, unit
from debrisgui.scene.drawing.camera import HALF_HEIGHT, RING_POINTS, Camera, eased, looking, rotation, rtn_of
from debrisgui.scene.drawing.canvas import Canvas
from debrisgui.scene.mission import interpolated
from debrisgui.scene.views.backdrop import pitch_to_horizon
from debrisgui.scene.views.moment import Moment
from debrisgui.scene.views.pass_picture import Framing, PassPicture, framing
from debrisgui.scene.views.shots import Rig, chase_back, globe_framing

# Longest semi-axes in half-heights of the globe's view, and the least share of its longest that a semi-axis is given.
_ELLIPSOID_SIZE, _ZONE_SIZE, _THINNEST = 0.19, 0.21, 0.33
_NEAREST_SKY_M = 30e3
_IN_FRAME = 0.72  # of the half-width and the half-height: a close view keeps the satellite within these


def _rounded(factor: float) -> float:
    return float(f"{factor:.1g}" if factor < 10 else f"{factor:.2g}")


def _fattening(shape: Array) -> Array:
    """Return the map that widens the thin axes of an ellipsoid, which is a map of the unit sphere."""
    axes, lengths, _ = np.linalg.svd(shape)
    return np.asarray(axes * np.maximum(_THINNEST * lengths[0] / np.maximum(lengths, 1e-9), 1.0) @ axes.T)


class Scales(NamedTuple):
    """What does not change as a close approach is played.

    Attributes:
        middle_m: What the view of the globe looks at, from `globe_m` away.
        stretch: The map that fattens the pass, which is seen as `framing` says.
        zone: The enlargement of the keep-out zone on the globe, as `satellite` and `other` are of their ellipsoids.
        waiting: The state at TCA of the satellite that did not burn.
    """

    middle_m: Array
    globe_m: float
    stretch: Array
    framing: Framing
    zone: float
    satellite: float
    other: float
    waiting: Array


def scales_of(moment: Moment, aspect: float) -> Scales:
    """Work them out for a view of some width over height."""
    approach, view = moment.approach, moment.approach.view
    middle_m, globe_m = globe_framing(moment.mission.coast.states[0], aspect)
    factors, axes = np.linalg.eigh(view.stretch)
    stretch, since = axes * factors**moment.stretch @ axes.T, min(moment.framed_from, approach.framed_from)
    ends = approach.predictions[0], approach.predictions[-1]
    first_m, last_m = (float(norm(np.vstack([row.ring_m, row.pole_m])).max()) for row in ends)
    own_m, other_m = (
        norm(all_m.reshape(-1, 9)).max() for all_m in (approach.satellite_sigma_m, approach.other_sigma_m)
    )
    size_m = _ELLIPSOID_SIZE * globe_m * HALF_HEIGHT
    shared = _rounded(size_m / max(own_m, other_m, 1e-3))
    return Scales(
        middle_m,
        globe_m,
        stretch,
        framing(
            approach, since, stretch, view.back, (0.6 * aspect, min(0.47, 0.6 * aspect)), 1.0, moment.marks.overlays
        ),
        _rounded(_ZONE_SIZE * globe_m * HALF_HEIGHT / max(first_m**0.7 * last_m**0.3, first_m / 1.5)),
        _rounded(0.7 * size_m / own_m) if 0 < own_m < 0.5 * other_m else shared,  # or its model would hide it
        shared,
        moment.mission.coast.at(approach.tca_s),
    )


class Layout:
    """Lays a frame out, and aims the canvas's camera.

    Attributes:
        close: How far the picture has become a close view, from 0 to 1.
        passing: How far it has become one of the pass, with paths that are relative to the other object.
        chasing: How far it has become one of the satellite and its ghost.
        far: How much is still drawn of the orbits round the Earth.
        satellite: Where it is drawn, as for `ghost` and `debris`. Their true states are `flown`, `coast` and `other`.
        drift_scale: The enlargement of the satellite's offset from its ghost in a close view.
        own_scale: That of its ellipsoid.
    """

    def __init__(self, canvas: Canvas, moment: Moment, rig: Rig, scales: Scales) -> None:
        self._canvas, self._moment, self._rig, self.scales = canvas, moment, rig, scales
        mission, approach, self.time_s, self.prediction = (
            moment.mission,
            moment.approach,
            moment.time_s,
            moment.prediction,
        )
        self.coast, self.flown = mission.coast.at(self.time_s), mission.flown.at(self.time_s)
        self.other, self.rtn = approach.track.at(self.time_s), rtn_of(self.coast)
        self.orbit_s = math.tau * float(norm(self.coast[:3]) / norm(self.coast[3:]))
        self.close, self.far = eased(rig.closeness), 1 - eased(rig.closeness, 0.25, 0.5)
        self.passing = rig.at_pass * eased(rig.closeness, 0.05, 0.6)
        self.chasing = (1 - rig.at_pass) * eased(rig.closeness, 0.45, 0.8)
        self.is_at_pass = rig.closeness > 0.93 and rig.at_pass > 0.9
        self._frame_drift()
        self._near_m = self._chase_m ** (1 - rig.at_pass) * scales.framing.distance**rig.at_pass
        self.distance_m: float = scales.globe_m ** (1 - rig.closeness) * self._near_m**rig.closeness
        self._place_objects()
        self._aim()

    def _frame_drift(self) -> None:
        """The view of the drift is wide enough for the next third of an orbit, and for the satellite's ellipsoid."""
        mission, approach, share = self._moment.mission, self._moment.approach, self._moment.stretch
        until = np.searchsorted(mission.drift_times_s, max(self.time_s, mission.drift_times_s[0]) + 0.3 * self.orbit_s)
        drift_m = max(float(norm(mission.drift_m[: until + 2]).max()), 1e-3) if mission.ghost_label else 0.0
        self.sigma_m = interpolated(self.time_s, approach.spread_times_s, approach.satellite_sigma_m)
        sigma_m = float(norm(self.sigma_m.ravel()))
        reach_m = max(drift_m, 2.6 * sigma_m, 1.0)
        self.drift_scale = _rounded(reach_m / drift_m) ** share if drift_m else 1.0
        self.own_scale = _rounded(max(reach_m / 3.5 / sigma_m, 1.0)) ** share if sigma_m else 1.0
        self._chase_m = 0.9 * reach_m / HALF_HEIGHT / min(self._canvas.aspect, 1.3)

    def _enlarged(self, on_globe: Array, close_by: Array, close_m: float) -> Array:
        """Blend the maps of the globe and of a close view, so that the size on screen changes evenly."""
        apparent = (1 - self.close) * on_globe / self.scales.globe_m + self.close * close_by / close_m
        share = self._moment.stretch
        return np.asarray((1 - share) * np.eye(3) + share * self.distance_m * apparent)

    def ellipsoid(self, sigma_m: Array, state: Array, is_own: bool) -> Array:
        """Return the map from the unit sphere to an object's 1σ ellipsoid, as it is drawn."""
        fat, scales = _fattening(sigma_m), self.scales
        close_by = is_own * self.own_scale * (1 - self._rig.at_pass) * fat
        scale = self._enlarged((scales.satellite if is_own else scales.other) * fat, close_by, self._chase_m)
        return np.asarray(rtn_of(state).T @ scale @ sigma_m)

    def _place_objects(self) -> None:
        approach, scales, now, passing = self._moment.approach, self.scales, self.prediction, self.passing
        on_globe = scales.zone * _fattening(np.column_stack([now.ring_m[0], now.ring_m[RING_POINTS // 4], now.pole_m]))
        scale, reach_m = self._enlarged(on_globe, scales.stretch, scales.framing.distance), 0.85 * self.distance_m
        # The keep-out zone waits at TCA. That of a slow pass travels with the pair, once the camera is close.
        self._anchor = self.coast if approach.is_slow else scales.waiting
        self._anchor_rtn = rtn_of(self._anchor)
        self.picture = local = PassPicture(self._canvas, approach, self._anchor[:3], self._anchor_rtn, scale, reach_m)
        if approach.is_slow and passing <= 0.5:
            self.picture = PassPicture(
                self._canvas, approach, scales.waiting[:3], rtn_of(scales.waiting), scale, reach_m
            )
        self.drawn_drift_scale = self.drift_scale**self._rig.closeness
        drifted = self.coast[:3] + self.drawn_drift_scale * (self.flown - self.coast)[:3]
        self.satellite = drifted + passing * (local.place_at(approach.predictions[-1].planned, self.time_s) - drifted)
        self.ghost = self.coast[:3] + passing * (local.place_at(approach.ghost, self.time_s) - self.coast[:3])
        self.debris = self.other[:3] + passing * (local.place(now.centre_m) - self.other[:3])

    def _aim(self) -> None:
        canvas, rig, scales, frame = self._canvas, self._rig, self.scales, self.scales.framing
        above = frame.focus / frame.distance - 0.035 * np.eye(3)[0]  # a little low, to leave room for the Earth
        on_pass = self._anchor[:3] + self.distance_m * self.close * above @ self._anchor_rtn
        beside = self.satellite + 0.5 * (self.ghost - self.satellite) * (1 - self.passing)
        near = beside + rig.at_pass * eased(rig.closeness, 0.0, 0.5) * (on_pass - beside)
        focus = near + (scales.middle_m - near) * (1 - self.close) * self.distance_m / scales.globe_m
        # The eye is put in the plane between the path and the zone.
        normal = self._moment.approach.view.normal
        sine = np.clip(
            normal @ (scales.stretch @ self.prediction.planned.nearest_m / frame.distance - above), -0.6, 0.6
        )
        self._graze = normal * sine / math.sqrt(1 - sine**2)
        axes = looking(rig.axes[2] + rig.at_pass * self.close**4 * self._graze @ self._anchor_rtn, rig.axes[1])
        distance_m = self.distance_m / rig.zoom
        eye = rig._replace(axes=axes).eye(focus, distance_m)
        # The camera gives way to keep the satellite in frame, at about the distance of its subject.
        seen = axes @ (self.satellite - eye)
        depth_m = min(max(-seen[2], 0.55 * distance_m), 1.8 * distance_m)
        share = 0.95 + (_IN_FRAME - 0.95) * eased(rig.closeness, 0, 0.15)
        room_m = share * depth_m * HALF_HEIGHT * np.array([canvas.aspect, 1.0])
        eye = eye + rig.holds * (seen - np.append(np.clip(seen[:2], -room_m, room_m), -depth_m)) @ axes
        canvas.camera = canvas.camera._replace(eye=eye, axes=axes)

    def sky_camera(self) -> tuple[Camera, float]:
        """Return the camera for the sky, and how far the Earth has become a mere backdrop.

        In a close view it is seen from beside the orbit, with its limb low, whatever the direction of the view.
        """
        camera, rig, share = self._canvas.camera, self._rig, eased(self._rig.closeness, 0.45, 1.0)
        place_m = self.coast[:3] + self.passing * (self._anchor - self.coast)[:3]
        subject_m = self.satellite + (1 - rig.holds) * self.passing * (place_m - self.satellite)
        offset_m = camera.eye - place_m + share * (place_m - subject_m)
        eye = place_m + min(_NEAREST_SKY_M / self._near_m, 1.0) ** share * offset_m
        usual = (1 - rig.at_pass) * chase_back(1.0) + rig.at_pass * unit(self._moment.approach.view.back + self._graze)
        pitch_rad = share * pitch_to_horizon(place_m, usual[0] * unit(place_m))
        return Camera(eye, camera.axes @ rotation(camera.axes[0], -pitch_rad).T, camera.focal_px), share

    def footnote(self) -> str:
        """Say what is not to scale."""
        rig, approach, scales = self._rig, self._moment.approach, self.scales
        if self._moment.stretch == 0:
            words = "true scale."
        elif rig.closeness < 0.02:
            own = f" (satellite's ×{scales.satellite:,g})" * (scales.satellite != scales.other)
            ellipsoids = f"1σ ellipsoids ×{scales.other:,g}{own}, " * (len(approach.spread_times_s) > 1)
            words = f"{ellipsoids}keep-out zone ×{scales.zone:,g}; thin axes are widened."
        elif rig.closeness < 0.98 or 0.02 < rig.at_pass < 0.98:
            words = "Ellipsoids and offsets are enlarged during the zoom."
        elif rig.at_pass < 0.5:
            parts = [f"drift ×{self.drift_scale:,g}"] * (self.drift_scale != 1)
            parts += [f"1σ ellipsoid ×{self.own_scale:,g}; thin axes are widened"] * bool(self.sigma_m.any())
            words = f"{', '.join(parts) or 'true scale'}."
        else:
            words = f"{approach.view.stretch_words}. Paths are relative."
        if approach.is_slow and self.passing > 0.98:
            words += " In this slow pass the zone turns, so lengths hold only at the tightest instant."
        if approach.truth_m is not None or any(row.is_update for row in approach.predictions):
            words += " The tracking is simulated."
        if not self.prediction.has_zone:
            words += " There is no keep-out zone, since no miss has a Pc as high as ε."
        words = f"{words[0].upper()}{words[1:]}"
        return (
            words.replace("True scale", "True scale, but for the bodies")
            if "True scale" in words
            else f"{words} Bodies are not to scale."
        )
