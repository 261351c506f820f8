from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from debrisgui.analysis import InputError, Library, Scenario, element_covariance
from debrisgui.assessment.assumed_covariance import set_errors
from debrisgui.orbits.dynamics import Dynamics
from debrisgui.orbits.frames import rotate_covariance
from debrisgui.uncertainty.element_errors.model import shipped_model
from debrisgui.uncertainty.element_errors.shapes import cells_of, draw
from debrisgui.uncertainty.element_errors.traits import CLASSES, low_class, traits_of
from tests import made
from tests.histories import error_m, history, moved_on, sentinel_rows, state_m
from tests.support import MU, RADIUS, rtn

SET = made.SATELLITE_SET
DEBRIS = replace(SET, name="OBJ DEB")


def covariance(*sets, days=3.0):
    return element_covariance(Library(tuple(sets)), "1", sets[-1].epoch + timedelta(days))


def sigmas(*sets, days=3.0):
    return np.sqrt(covariance(*sets, days=days).diagonal()[:3])


def found(*sets):
    flown = Library(tuple(sets)).with_history(sets[-1])
    return {each.code for each in set_errors(flown, shipped_model()).findings}


def orbit(perigee_km, apogee_km, elements=DEBRIS):
    size_m = RADIUS + 500 * (perigee_km + apogee_km)
    rev_day = float(np.sqrt(MU / size_m**3) * 43200 / np.pi)
    return replace(elements, mean_motion_rev_day=rev_day, eccentricity=500 * (apogee_km - perigee_km) / size_m)


@pytest.mark.parametrize(
    ("name", "designator", "expected"),
    [
        ("FENGYUN 1C DEB", "1999-025B", "debris"),
        ("SL-16 R/B", "2025-001B", "debris"),
        ("Starlink-3893", "2022-051AX", "starlink"),
        ("DEBUT (ORIZURU)", "1990-013B", "active"),
        ("", "1999-025AXY", "debris"),
        ("", "2009-005AB", "debris"),
        ("", "1998-067A", "active"),
        ("", "2022-051AX", "active"),
        ("TBA - TO BE ASSIGNED", "2026-001C", "active"),
        ("", "", "active"),
    ],
)
def test_whatever_is_not_known_to_be_passive_may_maneuver(name, designator, expected):
    assert CLASSES[low_class(replace(SET, designator=designator), name)] == expected


@pytest.mark.parametrize("heights_km", [(400, 410), (780, 790), (500, 1500)])
def test_the_drag_term_is_the_displacement_that_sgp4_gives(heights_km):
    bare = orbit(*heights_km)
    dragged, moment = replace(bare, bstar_per_radius=2e-4), bare.epoch + timedelta(2)
    ahead_m = error_m(state_m(bare, moment), state_m(dragged, moment))[1]
    assert 4 * traits_of([dragged]).drag_m_day2[0] == pytest.approx(ahead_m, rel=0.1)


def test_errors_grow_with_age_and_drag_from_a_floor():
    by_age = np.array([sigmas(DEBRIS, days=days) for days in (0, 1, 3, 7)])
    assert (by_age[0] >= (102, 471, 126)).all() and (np.diff(by_age, axis=0) > 0).all()  # Flohrer et al.'s floor
    assert sigmas(replace(DEBRIS, bstar_per_radius=0.01))[1] > 5 * sigmas(DEBRIS)[1]
    assert sigmas(replace(SET, name="STARLINK-1"))[1] > sigmas(SET)[1] > sigmas(DEBRIS)[1]


@pytest.mark.parametrize("elements", [DEBRIS, SET])
def test_there_is_no_cliff_between_orbits(elements):
    # Each step raises the apogee by 1%, and then the perigee.
    path = [(800, each) for each in np.geomspace(800, 36_000, 380)]
    path += [(each, 36_000) for each in np.geomspace(800, 35_900, 380)]
    sizes = np.array([sigmas(orbit(*each, elements), days=0.0) for each in path])
    assert np.abs(np.diff(np.log(sizes), axis=0)).max() < 0.2
    assert (sigmas(orbit(800, 2100, elements)) >= 0.95 * sigmas(orbit(800, 1900, elements))).all()


def test_orbits_that_the_data_lacks_get_wide_errors_and_a_note():
    for lacking in (orbit(35_790, 35_800), orbit(300, 35_800), orbit(20_000, 20_200)):
        assert found(lacking) == {"unmeasured_orbit"} and (sigmas(lacking) > 3 * sigmas(DEBRIS)).all()
    assert (sigmas(orbit(35_790, 35_800)) >= 0.99 * sigmas(orbit(35_790, 35_800, SET))).all()
    assert (sigmas(orbit(300, 35_800), days=0) >= (1960, 3897, 1808)).all()  # Flohrer et al.'s, for a transfer orbit
    assert not found(orbit(35_790, 35_800, SET)) and not found(orbit(800, 2100))
    assert found(replace(SET, name="")) == {"unnamed_object"}


def test_a_new_satellite_may_be_raising_its_orbit_and_a_rocket_body_may_not():
    new = replace(SET, designator="2024-030A")
    assert found(new) == {"newly_launched"} and sigmas(new)[1] > 10 * sigmas(SET)[1]
    assert (sigmas(replace(new, name="FALCON 9 R/B")) == sigmas(DEBRIS)).all()


def test_a_nameless_set_in_a_starlink_shell_is_taken_for_one():
    nameless = replace(orbit(540, 545), name="", designator="2022-051AX", inclination_deg=53.2)
    assert (sigmas(nameless) == sigmas(replace(nameless, name="STARLINK-3893"))).all()
    (polar,) = set_errors(replace(nameless, inclination_deg=97.6), shipped_model()).findings
    assert (polar.code, polar.severity) == ("unnamed_object", "caution")


def test_the_velocity_errors_are_those_of_an_orbit():
    # Flown on by two-body motion, the covariance must stay near the model's own for that later time.
    state, dynamics = state_m(DEBRIS, DEBRIS.epoch + timedelta(3)), Dynamics(j2=False)
    inertial, times_s = rotate_covariance(rtn(state).T, covariance(DEBRIS)), np.linspace(600, 12_000, 20)
    for time_s, later, transition in zip(times_s, *dynamics.transition(state, 0.0, times_s), strict=True):
        flown = rotate_covariance(rtn(later), transition @ inertial @ transition.T)
        assert np.sqrt(flown.diagonal()[:3]) == pytest.approx(sigmas(DEBRIS, days=3 + time_s / 86400), rel=0.06)


@given(
    st.floats(250, 40_000),
    st.floats(0, 60_000),
    st.floats(-1e-3, 1e-2),
    st.floats(-5, 60),
    st.sampled_from(["X DEB", "X", "STARLINK"]),
)
def test_any_set_gets_a_true_covariance_or_a_clear_error(perigee_km, above_km, bstar, days, name):
    elements = replace(orbit(perigee_km, perigee_km + above_km), bstar_per_radius=bstar, name=name)
    try:
        matrix = covariance(elements, days=days)
    except InputError as error:
        assert "decayed" in str(error)
        return
    scale = np.sqrt(matrix.diagonal())
    assert np.allclose(matrix, matrix.T) and np.linalg.eigvalsh(matrix / np.outer(scale, scale)).min() > -1e-9


def test_a_history_scales_the_errors_and_a_short_one_stays_near_the_class():
    alone, short, quiet, noisy = (
        sigmas(*sets)[1] for sets in ([SET], history(days=1), history(), history(scatter_m=100))
    )
    assert quiet < short <= 1.1 * alone and quiet < 0.7 * alone and noisy > 3 * alone


@pytest.mark.parametrize("name", ["OBJ DEB", "OBJ", "STARLINK-1"])
def test_an_object_far_worse_than_its_class_gets_about_its_own_errors(name):
    # An orbit that is 300 m too high falls behind at 1.5 n × 300 m.
    real_m = 1.5 * 2 * np.pi * SET.mean_motion_rev_day * 300 * 3
    assert 0.6 < sigmas(*history(replace(SET, name=name), days=30, scatter_m=300))[1] / real_m < 6


def test_no_later_set_and_no_order_of_loading_changes_a_covariance():
    sets, moment = history(scatter_m=5), SET.epoch + timedelta(0.5)
    later = [moved_on(SET, days, ahead_m=9e4) for days in (1, 2, 3)]
    expected = element_covariance(Library(tuple(sets)), "1", moment)
    for loaded in (sets + later, (sets + later)[::-1], sets[::2] + later + sets[1::2]):
        assert (element_covariance(Library(tuple(loaded)), "OBJ-1", moment.isoformat()) == expected).all()


def test_a_wild_set_is_noticed_and_teaches_nothing():
    sets = history(DEBRIS)
    spoiled = [*sets[:12], moved_on(sets[12], 0, ahead_m=4e5), *sets[13:]]
    assert found(*spoiled) == {"wild_sets"} and not found(*sets)
    assert sigmas(*spoiled) == pytest.approx(sigmas(*sets), rel=0.05)


def test_a_newest_set_that_jumps_gets_a_caution_and_wider_errors():
    sets = history()
    jumped = [*sets[:-1], moved_on(SET, 0, ahead_m=2e5)]
    assert "newest_set_jumps" in found(*jumped) and sigmas(*jumped)[1] > 5 * sigmas(*sets)[1]


def test_a_maneuver_is_noticed_with_its_date():
    flown = Library(tuple(history(burn_days_before=6.5))).with_history(SET)
    (seen,) = set_errors(flown, shipped_model()).findings
    assert seen.code == "maneuvers_seen" and seen.values == {"maneuvers": "1 jump", "epoch": "2024-03-03T12:00:00Z"}


def test_gaps_repeats_and_another_objects_sets_give_findings():
    sets = history(replace(SET, designator="2020-001A"), days=30)
    other = replace(moved_on(sets[20], 0.3, ahead_m=3e6), designator="1999-025B")
    assert found(*sets[:5], *sets[18:]) == {"history_gap"}
    assert found(sets[-3], *sets) == {"repeated_sets"} and not found(replace(sets[-3], source="a project"), *sets)
    assert found(other, *sets) == {"foreign_sets"} and (sigmas(other, *sets) == sigmas(*sets)).all()
    assert (sigmas(sets[0], sets[-1]) == sigmas(sets[-1])).all()


@pytest.mark.parametrize(
    ("settings", "along_m"),
    [
        ({"assumed_sigma_rtn_m": "10, 300, 30", "assumed_growth_m_per_day": 200}, 500),
        ({"assumed_sigma_rtn_m": "10, 4000, 30"}, 5000),
        ({"assumed_growth_m_per_day": 1500}, np.hypot(471, 3000)),
        ({"error_model": "table"}, np.hypot(471, 3000)),
    ],
)
def test_a_fixed_size_or_growth_chooses_the_table(settings, along_m):
    scenario, library, moment = Scenario().with_settings(settings), Library(tuple(history())), SET.epoch + timedelta(2)
    assert element_covariance(library, "1", moment, scenario)[1, 1] ** 0.5 == pytest.approx(along_m, rel=1e-4)
    assert scenario.with_settings({"error_model": "fitted"}) == Scenario()


def test_a_fixed_size_cannot_go_with_the_fitted_model():
    with pytest.raises(InputError, match="belongs to the table"):
        Scenario().with_settings({"error_model": "fitted", "assumed_growth_m_per_day": 10})


def test_errors_drawn_from_a_summary_have_the_tails_that_it_was_made_from():
    rng = np.random.default_rng(0)
    errors = rng.standard_t(3, (3, 400_000))
    drawn = draw(cells_of(errors), rng, 400_000)
    for sigmas_out in (1, 4, 16):
        assert np.mean(drawn > sigmas_out) == pytest.approx(np.mean(errors > sigmas_out), rel=0.15)


@pytest.mark.slow
def test_sentinel_3a_is_covered_at_every_age_and_not_overstated_with_its_history(reference):
    for real_m, alone_m, with_history_m in sentinel_rows(reference):
        assert (real_m < alone_m).all() and (real_m < with_history_m).all() and (with_history_m < 4 * real_m).all()
