"""The 3D views tell the truth, and can be read, in every frame."""

from datetime import timedelta
from functools import cache

import numpy as np
import pytest
from scipy.spatial import ConvexHull, Delaunay
from sgp4.api import jday

from debrisgui.analysis import Scenario, finish, plan, select
from debrisgui.app.pictures import plan_scene
from debrisgui.assessment.catalogue_positions import CataloguePositions, object_type
from debrisgui.avoidance.planner import preview
from debrisgui.common.numeric import unit
from debrisgui.common.record import as_tuples
from debrisgui.common.times import parse_utc
from debrisgui.domain.figures import Geometry
from debrisgui.domain.scenario import case_of
from debrisgui.formats import load_example, read_files
from debrisgui.formats.project.examples import example_names
from debrisgui.orbits.constants import EARTH_RADIUS_M
from debrisgui.orbits.elements import Sgp4Orbit
from debrisgui.orbits.frames import eme2000_from_itrf, sun_direction
from debrisgui.risk import RISK_MODELS
from debrisgui.scene.drawing.camera import Camera, looking
from debrisgui.scene.drawing.solids import shell
from debrisgui.scene.offscreen import offscreen_view, photographer
from debrisgui.scene.recorded import OPENING_EXAMPLE, recorded_mission
from debrisgui.scene.scene import LAYERS, Scene
from debrisgui.scene.staging.zones import stretch_of, view_of_slow_pass, zone_of
from debrisgui.scene.views.backdrop import Daylight, draw_sky
from debrisgui.scene.views.mission_layout import Layout, scales_of
from tests.support import REFERENCE, example, planned

# Slow passes in GEO and MEO, and on an eccentric orbit.
ALFANO = {"geo": 1, "meo": 8, "eccentric": 9}
RUNS = [*example_names(), *(pytest.param(name, marks=pytest.mark.slow) for name in ALFANO)]


@cache
def result_of(name):
    if name in ALFANO:
        return finish(plan(select(read_files([REFERENCE / "alfano" / f"AlfanoTestCase{ALFANO[name]:02}.cdm"]))))
    return planned(name)


@pytest.fixture
def scene(name, request):
    if name in ALFANO:
        request.getfixturevalue("reference")
    return plan_scene(result_of(name))


@pytest.fixture
def view():
    with offscreen_view((960, 560)) as scene_view:
        yield scene_view


def laid_out(view, scene):
    view.canvas.begin(1.0, True, ())
    return Layout(view.canvas, scene.moment, scene.rig, scales_of(scene.moment, view.canvas.aspect))


def geometry(sigmas_m, radius_m=10, miss_m=(5, 0, 0)):
    covariance = as_tuples(np.diag(np.square(sigmas_m, dtype=float)))
    return Geometry(
        time_s=0,
        miss_rtn_m=miss_m,
        velocity_rtn_m_s=(0, 7e3, 7e3),
        covariance_rtn_m2=covariance,
        radius_m=radius_m,
        planar=True,
    )


def test_a_round_zone_has_the_radius_that_cantellis_inequality_gives():
    """With κ² = (1 − ε)/ε, the bound is ε where the disc's edge is κσ from the mean."""
    zone = zone_of(geometry((100, 100, 100)), "moment", 0.01)
    assert np.linalg.norm(zone.ring_m, axis=1) == pytest.approx(100 * 99**0.5 + 10, rel=1e-4)


@pytest.mark.parametrize(("model", "epsilon"), [("moment", 0.01), ("ellipsoid", 0.05), ("gaussian", 1e-6)])
@pytest.mark.parametrize(
    ("sigmas_m", "radius_m"), [((1300, 303_000, 1300), 10), ((2, 400, 30), 100), ((50, 50, 50), 20)]
)
def test_a_path_enters_the_drawn_zone_exactly_when_its_risk_exceeds_epsilon(model, epsilon, sigmas_m, radius_m):
    zone, plane = (
        zone_of(geometry(sigmas_m, radius_m), model, epsilon),
        np.array([[1, 0, 0], [0, 0.5**0.5, -(0.5**0.5)]]),
    )
    outline_m = shell(zone.ring_m, zone.pole_m).reshape(-1, 3) @ plane.T
    misses_m = np.random.default_rng(0).uniform(-1.3, 1.3, (300, 2)) * np.abs(outline_m).max(axis=0)
    risks = np.array(
        [
            RISK_MODELS[model].risk(geometry(sigmas_m, radius_m, as_tuples(miss_m @ plane)).form())[0]
            for miss_m in misses_m
        ]
    )
    if not zone.has_zone:
        assert risks.max() <= epsilon
        return
    hull = Delaunay(outline_m[ConvexHull(outline_m).vertices])
    assert (risks[hull.find_simplex(misses_m) >= 0] > epsilon).all() and (risks > epsilon).sum() > 50
    assert (risks[hull.find_simplex(0.98 * misses_m) < 0] <= epsilon).all()


@pytest.mark.parametrize("sigmas_m", [(1300, 303_000, 1300), (30, 400, 30), (100, 100, 100)])
def test_a_needle_is_fattened_by_the_factor_that_is_said_and_its_path_is_left_alone(sigmas_m):
    case = geometry(sigmas_m)
    zone = zone_of(case, "moment", 0.01)
    stretch, words = stretch_of(case, zone)
    spans = np.ptp(zone.ring_m @ stretch, axis=0)
    assert spans[0] > 0.2 * spans.max() and stretch @ case.velocity_rtn_m_s == pytest.approx(case.velocity_rtn_m_s)
    assert words == ("True scale" if sigmas_m[0] == 100 else f"Radial scale ×{stretch[0, 0]:,.0f}")


@pytest.mark.parametrize("name", RUNS)
def test_the_camera_never_cuts_or_loses_the_satellite_and_something_always_moves(scene, view):
    frames = []
    for position in np.linspace(0, 1, round(10 * scene.clock.length_s)):
        frame = scene.told(position)._replace(is_moving=True)
        layout, camera = laid_out(view, frame), view.canvas.camera
        assert (np.abs(camera.pixels(layout.satellite)) < view.canvas.half_px).all(), position
        assert layout.far < 0.5 or camera.clearance(layout.satellite, EARTH_RADIUS_M) > 0, position
        frames.append((camera.axes, np.log(layout.distance_m), frame.time_s, frame.rig.closeness))
    axes, logs, times_s, closeness = map(np.array, zip(*frames, strict=True))
    turns_deg = np.degrees(np.arccos(np.clip((np.einsum("nij,nij->n", axes[1:], axes[:-1]) - 1) / 2, -1, 1)))
    assert turns_deg.max() < 45 and np.abs(np.diff(logs)).max() < 2.2  # in a tenth of a second
    assert (np.diff(times_s) > 0).all() and closeness[0] == 0 and closeness.max() == 1


@pytest.mark.parametrize("name", RUNS)
def test_at_each_pass_a_path_is_seen_to_cross_the_zone_only_if_it_is_unsafe(scene, view, name):
    replay = result_of(name).replay
    for index, approach in enumerate(scene.mission.approaches):
        layout, last = laid_out(view, scene.at_pass(index)), approach.predictions[-1]
        picture, camera = layout.picture, view.canvas.camera
        outline_px = camera.pixels(picture.place(shell(last.ring_m, last.pole_m).reshape(-1, 3)))
        inside = Delaunay(
            outline_px.mean(axis=0) + 0.995 * (outline_px - outline_px.mean(axis=0))[ConvexHull(outline_px).vertices]
        )
        assert (np.abs(outline_px) < view.canvas.half_px).all()
        assert np.ptp(outline_px, axis=0).max() > 80 or not last.holds_ghost  # then an earlier zone is framed
        times_s = [approach.pass_s] if approach.is_slow else np.linspace(*approach.crossing_s, 400)
        path_px = camera.pixels(np.array([picture.place_at(last.planned, time_s) for time_s in times_s]))
        assert (inside.find_simplex(path_px) < 0).all() and "inside" not in last.planned_words
        sighting = replay.steps[-1].sightings[index]
        risk = RISK_MODELS[replay.risk_model].risk(sighting.unmaneuvered.form())[0]
        assert ("inside" in last.ghost_words) == (risk > replay.epsilon * sighting.share_of_epsilon)
        if risk > 1.1 * replay.epsilon * sighting.share_of_epsilon:
            assert inside.find_simplex(camera.pixels(picture.place(approach.ghost.nearest_m))) >= 0


@pytest.mark.parametrize("name", RUNS)
def test_no_label_covers_its_subject_or_other_text_or_leaves_the_view(scene, view):
    frames = [scene.told(position) for position in np.linspace(0, 1, 40)]
    for frame in [scene, *frames, scene._replace(view="drift").at_pass(0)]:
        view.draw(frame)
        boxes = np.array([box for _, box in view.canvas.lettering.written])
        assert (np.abs(boxes) <= np.tile(view.canvas.half_px, 2)).all()
        for label, box in zip(view.canvas.labels, boxes[-len(view.canvas.labels) :], strict=True):
            assert np.linalg.norm(np.clip(label.anchor_px, box[:2], box[2:]) - label.anchor_px) >= label.radius_px
            assert ((box[:2] < boxes[:, 2:]) & (box[2:] > boxes[:, :2])).all(axis=1).sum() == 1
        assert "satellite" in [label.key for label in view.canvas.labels]


@pytest.mark.parametrize("name", RUNS)
def test_the_readout_starts_and_ends_on_the_figures_of_the_banner_and_the_verdict(scene, name):
    result, mission = result_of(name), scene.mission
    assert mission.risk_at(result.replay.end_s) == pytest.approx(result.risk_after, rel=1e-6)
    assert mission.risks[0] == pytest.approx(preview(case_of(result.scenario)).steps[0].risk, rel=1e-4)
    assert mission.delta_v_at(result.replay.end_s) == pytest.approx(result.delta_v_m_s)


def test_a_short_horizon_is_a_band_of_that_length_which_moves_with_the_clock():
    mission = plan_scene(planned("cdm", horizon="2h")).mission
    assert [mission.horizon_at(time_s) - time_s for time_s in (-20_000, -10_000)] == [7200, 7200]
    assert mission.horizon_at(-100) == mission.approaches[0].pass_s and not len(mission.plan_at(-20_000))


def test_the_ghost_executes_a_burn_that_was_fixed_beforehand_and_says_so(view):
    """A burn of Δv along the track drifts by 3 Δv t, with a loop of 4 Δv/n on top."""
    first = planned("cdm")
    burn = first.burns[0].but(dv_rtn_m_s=tuple(-0.01 * np.array(first.burns[0].dv_rtn_m_s)))
    result = finish(plan(first.scenario.with_settings({"flown": (burn,), "now": burn.start + timedelta(hours=1)})))
    scene = plan_scene(result)
    view.draw(scene)
    assert all(words in " ".join(view.words) for words in ("with no new burn", "m/s, with known burns"))
    ghost_m, coast_m = (track.at(0.0)[:3] for track in (scene.mission.coast, result.replay.coast))
    lead_s = (result.replay.epoch - burn.start).total_seconds()
    assert np.linalg.norm(ghost_m - coast_m) == pytest.approx(3 * burn.size_m_s * lead_s, rel=0.15)


@pytest.mark.parametrize("view_name", ["mission", "drift"])
def test_a_picture_says_any_verdict_but_a_plain_one_whatever_is_hidden(view, view_name):
    for name, said in {
        "long-horizon": "SAFE; ANOTHER PASS NOT COVERED (INVENTED)",
        "paper": "INVENTED ENCOUNTER",
        "cdm": "",
    }.items():
        scene = plan_scene(planned(name))
        view.draw(scene._replace(view=view_name, hidden=frozenset(LAYERS)))
        assert scene.mission.caveat == said and said in " ".join(view.words)


@pytest.mark.slow
def test_the_readout_ends_on_the_verdicts_risk_where_the_controller_saw_less(view, reference):
    result = finish(plan(select(read_files([reference / "alfano" / "AlfanoTestCase07.cdm"]))))
    assert result.replay.steps[-1].risk < 0.011 < result.risk_after
    view.draw(scene := plan_scene(result))
    assert scene.mission.risks.min() == result.risk_after and "INFEASIBLE" in view.words
    assert any(words.endswith("> ε = 0.01") for words in view.words)


def test_a_picture_of_simulated_tracking_says_so(view):
    for name, is_simulated in ((OPENING_EXAMPLE, True), ("long-horizon", True), ("cdm", False)):
        view.draw(plan_scene(planned(name)))
        assert ("tracking is simulated" in " ".join(view.words)) == is_simulated


def test_two_objects_that_pass_together_are_two_risks():
    first = example("cdm").conjunctions[-1]
    second = first.but(secondary=first.secondary.but(id="99999", name="TWIN"))
    result = finish(plan(Scenario(conjunctions=(first, second))))
    assert plan_scene(result).mission.risks[0] == pytest.approx(2 * planned("cdm").risk_before, rel=1e-3)


def test_playback_is_slow_at_the_burn_and_at_tca_and_quick_between():
    scene = plan_scene(planned("iridium-cosmos"))
    clock, pass_s, (burn_s, lasts_s, *_) = scene.clock, scene.time_s, scene.mission.burns[0]
    for from_s, until_s, least_s in ((pass_s - 3, pass_s + 3, 2.0), (burn_s, burn_s + lasts_s, 1.5)):
        assert (clock.position(until_s) - clock.position(from_s)) * clock.length_s > least_s
    assert (clock.position(-3600.0) - clock.position(-7200.0)) * clock.length_s < 2
    assert clock.time_s(clock.position(-5000.0)) == pytest.approx(-5000)


def test_each_tracking_update_shrinks_the_ellipsoid_and_the_zone_and_revises_the_plan():
    mission = recorded_mission()
    (approach,) = mission.approaches
    updates_s = [row.from_s for row in approach.predictions if row.is_update]
    sizes_m = [np.linalg.norm(row.ring_m, axis=1).max() for row in approach.predictions]
    sigmas_m = np.linalg.norm(approach.other_sigma_m, axis=(1, 2))
    assert len(updates_s) >= 4 and (np.diff(np.log(sizes_m)) < -0.1).all()
    for time_s in updates_s:
        before, after = np.interp([time_s, time_s + 1], approach.spread_times_s, sigmas_m)
        assert after < 0.9 * before
    assert len({round(mission.plan_at(time_s + 1).total_m_s, 4) for time_s in [-1e9, *updates_s]}) >= 4


def test_the_recording_is_the_opening_examples_stored_plan():
    def compare(kept, fresh, path):
        if isinstance(kept, dict):
            assert kept.keys() == fresh.keys(), path
            for key in kept:
                compare(kept[key], fresh[key], f"{path}.{key}")
        elif isinstance(kept, list):
            for each, other in zip(kept, fresh, strict=True):
                compare(each, other, path)
        else:
            assert kept == (
                pytest.approx(fresh, rel=1e-6, abs=1e-3) if isinstance(kept, float | np.ndarray) else fresh
            ), path

    def fields(value):
        if hasattr(value, "__pydantic_fields__"):
            return {name: fields(each) for name, each in value}
        return [fields(each) for each in value] if isinstance(value, tuple) else value

    compare(fields(recorded_mission()), fields(plan_scene(load_example(OPENING_EXAMPLE).result).mission), "mission")


def test_the_earth_is_the_right_way_round_and_lit_where_it_is_day(view):
    """At noon in Greenwich in June, the Sahara is sunlit sand, and Australia is dark but can be made out."""
    noon = parse_utc("2024-06-20T12:01:40Z")
    daylight = Daylight(eme2000_from_itrf(noon), sun_direction(noon))

    def colour_at(latitude_deg, longitude_deg):
        latitude, longitude = np.radians([latitude_deg, longitude_deg])
        up = daylight.earth_axes @ [
            np.cos(latitude) * np.cos(longitude),
            np.cos(latitude) * np.sin(longitude),
            np.sin(latitude),
        ]
        view.draw(Scene())
        view.canvas.begin(1.0, True, ())
        draw_sky(view.canvas, Camera(3e7 * up, looking(up, np.eye(3)[2]), view.canvas.camera.focal_px), daylight)
        view.canvas.end()
        view.plotter.render()
        return np.array(view.plotter.image)[276:284, 476:484].mean(axis=(0, 1))

    sahara, atlantic, australia, pacific = (
        colour_at(*place) for place in ((23, 12), (23, -40), (-25, 133), (-25, -150))
    )
    assert sahara[0] > 150 > sahara[2] - 20 and atlantic[2] > 2 * atlantic[0]
    assert 15 < australia[0] < 60 and australia[0] > 1.5 * pacific[0]


def test_lines_are_antialiased():
    scene = plan_scene(planned("cdm"))._replace(
        hidden=frozenset({"earth", "labels", "readout", "axes", "keep-out zone", "covariance"}), is_dark=False
    )
    with photographer((960, 560)) as take:
        red = np.array(take(scene))[:500, :, 0]
    assert ((red > 60) & (red < 220)).sum() > 0.5 * (red <= 60).sum() > 200


def test_a_ring_round_the_zone_is_seen_from_where_it_does_not_cross_it():
    angles = np.linspace(0, 2 * np.pi, 200)
    ring = 1.5 * np.column_stack([np.cos(angles), np.sin(angles), 0 * angles])
    ball = zone_of(geometry((0.1,) * 3, 0.005).but(planar=False), "moment", 0.01)
    back, normal = view_of_slow_pass(ball, np.eye(3), ring[0], ring)
    assert 1.5 * abs(back[2]) >= 1 and normal[0] > 0.99


@pytest.mark.parametrize(
    ("name", "kind"),
    [
        ("IRIDIUM 33", "payload"),
        ("DEBUT (ORIZURU)", "payload"),
        ("SL-16 R/B", "rocket body"),
        ("ARIANE 5 R/B DEB", "debris"),
        ("COSMOS 2251 DEB", "debris"),
        ("OBJECT A", "unknown"),
        ("", "unknown"),
    ],
)
def test_an_objects_type_is_read_from_its_name(name, kind):
    assert object_type(name) == kind


def test_a_moving_catalogue_is_nearly_right_and_a_still_one_is_sgp4s(reference):
    library = read_files([reference / "screening" / "catalog.3le"])
    positions = CataloguePositions(library)
    for step in range(30):
        moment = positions.epoch + timedelta(seconds=4 * step)
        rough_m = positions.positions_eme2000_m(moment, True)
    exact_m = positions.positions_eme2000_m(moment)
    assert np.percentile(np.linalg.norm(rough_m - exact_m, axis=1), 99) < 1000
    index = positions.ids.index("39634")
    satrec = Sgp4Orbit(library.elements_at("39634", None), moment).satrec
    _, teme_km, _ = satrec.sgp4(*jday(*moment.timetuple()[:5], moment.second + moment.microsecond / 1e6))
    assert np.linalg.norm(exact_m[index]) == pytest.approx(1e3 * np.linalg.norm(teme_km), abs=1)
    assert unit(exact_m[index]) @ unit(np.array(teme_km)) > np.cos(np.radians(0.4))  # precession since 2000
