import numpy as np
import pytest

from debrisgui.analysis import finish, plan, select
from debrisgui.common.numeric import unit
from debrisgui.common.record import as_tuples
from debrisgui.common.times import parse_utc
from debrisgui.domain.figures import Geometry
from debrisgui.formats import read_files
from debrisgui.orbits.frames import eme2000_from_itrf, sun_direction
from debrisgui.scene.clock import pass_time_s, run_clock
from debrisgui.scene.views.earth_view import globe
from debrisgui.scene.views.pass_geometry import clearest_view, slow_path_m
from debrisgui.scene.views.stretch import Stretch, safe_surface_m
from tests.support import planned

DIRECTIONS = unit(np.random.default_rng(0).normal(size=(40_000, 3)))


@pytest.mark.parametrize(
    ("sigmas_m", "least", "most"), [((1300, 303_000, 1300), 4, 6), ((100, 100, 100), 1, 1.01), ((30, 400, 30), 1.8, 3)]
)
def test_a_needle_is_drawn_legibly_but_still_long_and_at_true_scale_as_it_is(sigmas_m, least, most):
    covariance = as_tuples(np.diag(np.square(sigmas_m, dtype=float)))
    geometry = Geometry(
        time_s=0,
        miss_rtn_m=(5, 0, 0),
        velocity_rtn_m_s=(0, 7e3, 7e3),
        covariance_rtn_m2=covariance,
        radius_m=10,
        planar=True,
    )
    surface_m = safe_surface_m(geometry, "moment", 0.01, DIRECTIONS)
    stretched, true = (
        np.ptp(surface_m @ Stretch(geometry, "moment", 0.01, share).matrix.T, axis=0) for share in (1, 0)
    )
    assert least <= stretched.max() / stretched.min() <= most
    assert true / true[0] == pytest.approx(np.array(sigmas_m) / sigmas_m[0], rel=0.01)


@pytest.mark.parametrize(("model", "margin_m"), [("moment", 12.0), ("gaussian", 0.0)])
def test_the_planned_path_grazes_the_drawn_safe_set(model, margin_m):
    result = planned("cdm", model=model)
    geometry = result.replay.steps[-1].sightings[0].planned
    across = geometry.form().axes[0, :2]
    outline = safe_surface_m(geometry, model, result.replay.epsilon, DIRECTIONS) @ across.T
    assert np.linalg.norm(outline - across @ geometry.miss_rtn_m, axis=1).min() == pytest.approx(margin_m, abs=1)


def test_playback_slows_towards_tca():
    replay = planned("iridium-cosmos").replay
    clock, tca_s = run_clock(replay), pass_time_s(replay, 0)
    assert clock.position(tca_s + 3) - clock.position(tca_s - 3) > 0.1
    assert clock.time_s(clock.position(-5000.0)) == pytest.approx(-5000)


def test_at_the_june_solstice_noon_the_sun_is_over_the_tropic_at_greenwich():
    noon = parse_utc("2024-06-20T12:01:40Z")
    x, y, z = eme2000_from_itrf(noon).T @ sun_direction(noon)
    assert np.degrees([np.arcsin(z), np.arctan2(y, x)]) == pytest.approx([23.44, 0], abs=0.05)
    mesh = globe()
    assert mesh.active_texture_coordinates[np.argmax(mesh.points[:, 0])] == pytest.approx([0.5, 0.5])


def test_a_slow_pass_is_drawn_inside_the_safe_set_only_where_it_is_unsafe(reference):
    replay = finish(plan(select(read_files([reference / "alfano" / "AlfanoTestCase01.cdm"])))).replay
    encounter, tightest = replay.encounters[0], replay.steps[-1].sightings[0].planned
    inverse = np.linalg.inv(tightest.covariance_rtn_m2)
    without, with_burns = (
        np.einsum("ni,ij,nj->n", path_m, inverse, path_m) ** 0.5
        for path_m in (slow_path_m(each, tightest) for each in (encounter.unmaneuvered_pass, encounter.planned_pass))
    )
    assert with_burns.min() > 99**0.5 > without.min()
    assert (encounter.unmaneuvered_pass.risks[without < 99**0.5] > 0.01).all()


def test_a_ring_round_the_safe_set_is_seen_from_where_it_does_not_cross_it():
    angles = np.linspace(0, 2 * np.pi, 200)
    ring = 1.5 * np.column_stack([np.cos(angles), np.sin(angles), 0 * angles])
    assert 1.5 * abs(clearest_view(ring, np.eye(3), np.array([1.0, 0, 0]))[2]) >= 1
