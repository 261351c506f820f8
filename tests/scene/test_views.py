import numpy as np
import pytest

from debrisgui.analysis.result import Geometry
from debrisgui.numeric import unit
from debrisgui.orbits.frames import eme2000_from_itrf, sun_direction
from debrisgui.orbits.times import parse_utc
from debrisgui.record import as_tuples
from debrisgui.scene.clock import Clock, pass_time_s
from debrisgui.scene.views.earth_view import globe
from debrisgui.scene.views.stretch import Stretch, safe_surface_m
from tests.support import planned

DIRECTIONS = unit(np.random.default_rng(0).normal(size=(40_000, 3)))


@pytest.mark.parametrize("sigmas_m", [(10, 10_000, 10), (100, 100, 100), (3, 400, 30)])
def test_any_covariance_is_drawn_at_a_legible_shape(sigmas_m):
    covariance = as_tuples(np.diag(np.square(sigmas_m, dtype=float)))
    geometry = Geometry(
        time_s=0,
        miss_rtn_m=(5, 0, 0),
        velocity_rtn_m_s=(0, 7e3, 7e3),
        covariance_rtn_m2=covariance,
        radius_m=10,
        planar=True,
    )
    half_sizes = np.abs(
        safe_surface_m(geometry, "moment", 0.01, DIRECTIONS) @ Stretch(geometry, "moment", 0.01).matrix.T
    ).max(axis=0)
    assert 0.35 < half_sizes.min() <= half_sizes.max() <= 1


@pytest.mark.parametrize(("model", "margin_m"), [("moment", 12.0), ("gaussian", 0.0)])
def test_the_planned_path_grazes_the_drawn_safe_set(model, margin_m):
    result = planned("cdm", model=model)
    geometry = result.replay.steps[-1].sightings[0].planned
    across = geometry.form().axes[0, :2]
    outline = safe_surface_m(geometry, model, result.replay.epsilon, DIRECTIONS) @ across.T
    assert np.linalg.norm(outline - across @ geometry.miss_rtn_m, axis=1).min() == pytest.approx(margin_m, abs=1)


def test_playback_slows_towards_tca():
    replay = planned("iridium-cosmos").replay
    clock, tca_s = Clock(replay), pass_time_s(replay, 0)
    assert clock.position(tca_s + 3) - clock.position(tca_s - 3) > 0.1
    assert clock.time_s(clock.position(-5000.0)) == pytest.approx(-5000)


def test_at_the_june_solstice_noon_the_sun_is_over_the_tropic_at_greenwich():
    noon = parse_utc("2024-06-20T12:01:40Z")
    x, y, z = eme2000_from_itrf(noon).T @ sun_direction(noon)
    assert np.degrees([np.arcsin(z), np.arctan2(y, x)]) == pytest.approx([23.44, 0], abs=0.05)
    mesh = globe()
    assert mesh.active_texture_coordinates[np.argmax(mesh.points[:, 0])] == pytest.approx([0.5, 0.5])
