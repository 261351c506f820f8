"""Limits on the orbit, against closed forms and against flights by scipy's integrator."""

from dataclasses import replace
from functools import cache

import erfa
import numpy as np
import pytest
from scipy.integrate import solve_ivp
from sgp4.api import jday

from debrisgui.analysis import Scenario, finish, plan
from debrisgui.avoidance.attempt import run_controller
from debrisgui.avoidance.orbit_change import drift_of
from debrisgui.avoidance.resolve import resolve
from debrisgui.avoidance.setup import prepare
from debrisgui.common.errors import InputError
from debrisgui.common.record import as_tuples
from debrisgui.conjunction.searched import nearest_pass
from debrisgui.domain.burn import Burn
from debrisgui.domain.scenario import case_of
from debrisgui.orbits.burns import Burns
from debrisgui.orbits.mean_orbit import mean_orbit
from debrisgui.planning.problem import Given
from tests import made
from tests.support import LEO, MU, RADIUS, SPIN, codes, dop853, rates, rtn

DAY_S, GEO_M = 86400.0, 42_164_700.0
MOTION = 2 * np.pi / made.ORBIT_S


def scenario_of(*conjunctions, **settings):
    return Scenario(conjunctions=conjunctions or (made.message(),)).with_settings({"keep_for": "1d", **settings})


@cache
def result_of(**settings):
    return finish(plan(scenario_of(**settings)))


def listed(burns):
    return [((each.start - made.TCA).total_seconds(), each.duration_s, each.dv_rtn_m_s) for each in burns]


def sampled(state, begin_s, times_s, drag=0.0):
    options = {"rtol": 1e-10, "atol": 1e-6, "args": (True, drag, None)}
    return solve_ivp(rates, (begin_s, times_s[-1]), state, "DOP853", times_s, **options).y.T


def flights(state, burns, until_s, drag=0.0, count=2000):
    """From the end of the last burn: the times, and the states with the burns and without. `state` is at TCA."""
    begin_s, end_s = burns[0][0], burns[-1][0] + burns[-1][1] + 1e-3
    first, times_s = dop853(state, 0, begin_s, cd_area_over_mass=drag), np.linspace(end_s, until_s, count)
    ends = (dop853(first, begin_s, end_s, each, cd_area_over_mass=drag) for each in (burns, ()))
    return times_s, *(sampled(each, end_s, times_s, drag) for each in ends)


def drifts_m(flown, coast):
    in_rtn = np.array([rtn(theirs) @ ours[:3] for ours, theirs in zip(flown, coast, strict=True)])
    return np.linalg.norm(coast[:, :3], axis=1) * np.unwrap(np.arctan2(in_rtn[:, 1], in_rtn[:, 0]))


def mean_altitude_km(state):
    """The osculating semi-major axis under a window that averages out any ripple."""
    states = sampled(state, 0.0, np.linspace(0.0, 12 * made.ORBIT_S, 1201))
    sizes_m = 1 / (2 / np.linalg.norm(states[:, :3], axis=1) - (states[:, 3:] ** 2).sum(axis=1) / MU)
    return (np.average(sizes_m, weights=np.hanning(1201) ** 2) - RADIUS) / 1e3


@cache
def unburned_km():
    return mean_altitude_km(made.SATELLITE)


def raised_km(result):
    """By Gauss's equation for a circular orbit."""
    return sum(2 * each.dv_rtn_m_s[1] / MOTION for each in result.burns) / 1e3


@pytest.mark.parametrize("state", [LEO, made.SATELLITE, LEO * [1, 1, 1, 1.02, 1.02, 1.02]])
def test_the_mean_altitude_is_the_average_of_the_osculating_one_and_has_no_ripple(state):
    sizes_m = mean_orbit(sampled(state, 0.0, np.linspace(0, 7000, 50)), True).semi_major_axis_m
    assert np.ptp(sizes_m) < 2.0
    assert sizes_m[0] - RADIUS == pytest.approx(1e3 * mean_altitude_km(state), abs=25.0)


def test_limits_that_do_not_bind_change_nothing():
    loose = result_of(max_drift_km=500, altitude_band_km="700, 800")
    assert (loose.status, loose.burns) == ("safe", result_of().burns)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_band_that_allows_one_way_gives_the_burn_that_way(sign):
    ours_km = (float(mean_orbit(made.SATELLITE, True).semi_major_axis_m) - RADIUS) / 1e3
    result = result_of(altitude_band_km=tuple(sorted([ours_km - sign * 0.002, ours_km + sign * 5])))
    assert result.status == "safe"
    assert "outside_unburned" not in codes(result)
    assert sign * raised_km(result) > 0.01
    # The debris passes 10 m above, so the two sides cost nearly the same.
    assert result_of().delta_v_m_s <= result.delta_v_m_s < 1.3 * result_of().delta_v_m_s


@pytest.mark.parametrize("sign", [1, -1])
def test_a_satellite_outside_its_band_is_taken_no_farther_out(sign):
    result = result_of(altitude_band_km=tuple(sorted([unburned_km() + sign, unburned_km() + 9 * sign])))
    assert result.status == "safe"
    assert "outside_unburned" in codes(result, "caution")
    assert sign * raised_km(result) > 0.01


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"thruster": "electric"},
        {"style": "continuous"},
        {"burn_at": "3.5orbits"},
        {"along_track_only": True, "max_burns": 2, "min_burn_m_s": 0.005},
        {"solver": "cem", "period": "1h"},
    ],
    ids=str,
)
def test_burns_after_tca_stop_the_drift(settings):
    result = result_of(max_drift_km=3, cutoff="1h", **settings)
    assert result.status == "safe"
    assert result.burns[-1].role == "return"
    assert "return_added" in codes(result, "note")
    _, flown, coast = flights(made.SATELLITE, listed(result.burns), DAY_S)
    assert 2950 < np.abs(drifts_m(flown, coast)).max() <= 3000


def test_the_stop_is_no_dearer_than_hill_s_equations_say():
    """One burn along the track, and one against it just after TCA that leaves the drift to end at the limit."""
    (free,) = result_of(burn_at="3.5orbits", along_track_only=True).burns
    size_m_s, lead_s = free.size_m_s, 3.5 * made.ORBIT_S
    stop_m_s = (3 * size_m_s * (lead_s + DAY_S) - 3000) / (3 * (DAY_S - 120))
    ripple_m_s = 4 * (size_m_s + stop_m_s) / MOTION / (3 * DAY_S)
    result = result_of(burn_at="3.5orbits", along_track_only=True, max_drift_km=3)
    assert result.delta_v_m_s == pytest.approx(size_m_s + stop_m_s, abs=ripple_m_s)


def test_the_limits_hold_for_several_conjunctions():
    threats = made.message(), made.message(3, 5.0, -20.0, angle_deg=60), made.message(4, 9.0, 15.0, angle_deg=140)
    band_km = unburned_km() + 1, unburned_km() + 9
    result = finish(plan(scenario_of(*threats, max_drift_km=4, altitude_band_km=band_km)))
    assert result.status == "safe"
    assert min(np.cumsum([2 * each.dv_rtn_m_s[1] / MOTION for each in result.burns])) > -1.0
    _, flown, coast = flights(made.SATELLITE, listed(result.burns), DAY_S + 9 * 3600)
    assert np.abs(drifts_m(flown, coast)).max() <= 4e3


def test_a_drift_from_a_flown_burn_is_stopped_though_nothing_is_to_be_avoided():
    burn = Burn(start=made.hours(-10), dv_rtn_m_s=(0, 0.05, 0))
    result = finish(plan(scenario_of(made.message(radial_m=3000), flown=(burn,), max_drift_km=8)))
    assert result.status == "safe"
    _, flown, coast = flights(made.SATELLITE, listed(result.burns), DAY_S)
    assert 7900 < np.abs(drifts_m(flown, coast)).max() <= 8000


@pytest.mark.slow
def test_the_advice_names_the_limit_that_stands_in_the_way():
    result = result_of(max_drift_km=0.5, max_burns=1, along_track_only=True, altitude_band_km="700, 800")
    assert result.status == "infeasible"
    assert any("maneuver.max_drift_km" in each for each in result.advice)
    assert not any("altitude_band_km" in each for each in result.advice)


def test_the_users_own_burns_are_refuted_and_left_as_they_are():
    burn = Burn(start=made.hours(-5), dv_rtn_m_s=(0, -0.2, 0))
    band_km = unburned_km() - 0.2, unburned_km() + 0.2
    result = finish(plan(scenario_of(given=(burn,), max_drift_km=20, altitude_band_km=band_km)))
    found = {each.code: each.values for each in result.findings if each.severity == "blocker"}
    assert (result.status, len(result.burns)) == ("infeasible", 1)
    _, flown, coast = flights(made.SATELLITE, listed([burn]), DAY_S)
    assert found["drift_exceeded"]["drift_m"] == pytest.approx(drifts_m(flown, coast).max(), rel=1e-4)
    assert found["leaves_band"]["altitude_km"] == pytest.approx(mean_altitude_km(flown[0]), abs=0.025)


@pytest.mark.parametrize(
    ("key", "text", "words"),
    [
        ("altitude_band_km", "800, 700", "least altitude comes first"),
        ("altitude_band_km", "700, 700", "must be below the greatest"),
        ("altitude_band_km", "-5, 700", "between 0 and"),
        ("longitude_box_deg", "10.1, 9.9", "western edge comes first"),
        ("longitude_box_deg", "10, 10", "western edge comes first"),
        ("longitude_box_deg", "400, 401", "between -360"),
        ("longitude_box_deg", "9.9, 10.1", "for a satellite in GEO"),
        ("keep_for", "31d", "the most is 30 days"),
    ],
)
def test_a_limit_that_makes_no_sense_is_refused(key, text, words):
    with pytest.raises(InputError, match=words):
        finish(plan(scenario_of(**{key: text})))


def earth_fixed(times_s):
    """From EME2000, by the IAU 1976/1980 theory, which the product does not use."""
    days = made.TCA.timestamp() / DAY_S + times_s / DAY_S
    return erfa.rz(erfa.gst94(2440587.5, days), erfa.pnm80(2440587.5, days))


def geo_message(longitude_deg):
    state = np.array(
        [[np.cos(angle := np.radians(longitude_deg)), np.sin(angle), 0], [-np.sin(angle), np.cos(angle), 0]]
    )
    state = ((state * [[GEO_M], [GEO_M * SPIN]]) @ earth_fixed(0.0)).ravel()
    axes, message = rtn(state), made.message()
    other = np.append(state[:3] + 50 * axes[0], GEO_M * SPIN * (np.cos(0.25) * axes[1] + np.sin(0.25) * axes[2]))
    covariance = as_tuples(np.diag([200.0, 400, 200, 1e-3, 1e-3, 1e-3]) ** 2)
    primary, secondary = (
        body.but(state_eme2000_m=as_tuples(each), covariance_rtn_m=covariance)
        for body, each in ((message.primary, state), (message.secondary, other))
    )
    return message.but(primary=primary, secondary=secondary, created=made.hours(-48))


@pytest.mark.parametrize(
    ("middle_deg", "box"), [(180, "179.98, -179.98"), (0, "359.98, 0.02"), (-75, "-75.02, -74.98")]
)
def test_a_plan_keeps_the_longitude_box(middle_deg, box):
    message = geo_message(middle_deg)

    def farthest_deg(**settings):
        result = finish(plan(scenario_of(message, keep_for="7d", **settings)))
        assert result.status == "safe"
        assert "outside_unburned" not in codes(result)
        times_s, flown, _ = flights(message.primary.state, listed(result.burns), 7 * DAY_S)
        x, y, _ = np.einsum("tij,tj->it", earth_fixed(times_s), flown[:, :3])
        return np.abs((np.degrees(np.arctan2(y, x)) - middle_deg + 180) % 360 - 180).max()

    assert farthest_deg() > 0.03
    assert farthest_deg(longitude_box_deg=box) == pytest.approx(0.02, abs=1e-4)


def test_an_element_sets_longitude_is_that_of_sgp4_plus_the_burns():
    own = replace(made.SATELLITE_SET, mean_motion_rev_day=1.0027, eccentricity=1e-4, inclination_deg=0.05)
    other = replace(own, id="2", name="OBJ-2", inclination_deg=10.0)
    conjunction, burn = (
        nearest_pass(([own], [other]), made.TCA, 9000),
        Burn(start=made.hours(-6), dv_rtn_m_s=(0, 0.3, 0)),
    )

    def sgp4_deg(times_s):
        day, fraction = jday(2024, 3, 10, 12, 0, 0)
        _, r_km, _ = own.satrec().sgp4_array(np.full(len(times_s), day), fraction + times_s / DAY_S)
        return np.degrees(np.arctan2(r_km[:, 1], r_km[:, 0]) - erfa.gmst82(day, fraction + times_s / DAY_S)) % 360

    middle_deg = float(sgp4_deg(np.zeros(1))[0])
    box_deg = middle_deg - 0.3, middle_deg + 0.3
    result = finish(plan(scenario_of(conjunction, given=(burn,), longitude_box_deg=box_deg, keep_for="7d")))
    (values,) = (each.values for each in result.findings if each.code == "leaves_box")
    times_s = np.linspace(0, 7 * DAY_S + (conjunction.tca - made.TCA).total_seconds(), 2000)
    angles = SPIN * (times_s + 6 * 3600)
    hill_deg = np.degrees(0.3 * (4 * np.sin(angles) - 3 * angles) / SPIN / GEO_M)
    assert values["longitude_deg"] == pytest.approx((sgp4_deg(times_s) + hill_deg).min(), abs=1e-3)


@pytest.mark.parametrize(
    "settings", [{}, {"thruster": "electric"}, {"along_track_only": True}, {"max_drift_km": 1.5}], ids=str
)
def test_the_return_to_the_place_restores_it_for_good(settings):
    result = result_of(return_to_place=True, return_within="12h", **settings)
    burns = listed(result.burns)
    assert result.status == "safe"
    assert "place_restored" in codes(result)
    assert burns[-1][0] + burns[-1][1] <= 12 * 3600
    _, flown, coast = flights(made.SATELLITE, burns, 2 * DAY_S)
    assert np.linalg.norm((flown - coast)[:, :3], axis=1).max() < 10.0


def test_the_return_to_the_place_costs_what_phasing_costs():
    """The drift of the lead is undone over the return, at a Δv of lead/return each way, besides undoing the burn."""
    result = result_of(return_to_place=True, return_within="2d")
    avoid, *rest = result.burns
    lead_s = (made.TCA - avoid.start).total_seconds()
    assert {each.role for each in rest} == {"return"}
    least_m_s = avoid.size_m_s * (1 + 2 * lead_s / (2 * DAY_S))
    assert 0.99 * least_m_s < sum(each.size_m_s for each in rest) < 1.07 * least_m_s


@pytest.mark.parametrize("settings", [{"max_burns": 2}, {"return_within": "1min"}], ids=str)
def test_a_place_that_cannot_be_restored_is_a_caution(settings):
    result = result_of(return_to_place=True, **settings)
    assert result.status == "safe"
    assert "place_not_restored" in codes(result, "caution")


def impulses(*pairs):
    starts_s, sizes_m_s = np.array(pairs, dtype=float).T
    return Burns(starts_s, np.zeros(len(pairs)), np.outer(sizes_m_s, [0, 1, 0]))


@pytest.mark.parametrize("settings", [{"return_to_place": True}, {"max_drift_km": 1}, {"horizon": "2h"}], ids=str)
def test_given_burns_are_flown_as_they_are(settings):
    burns = impulses((-18_000, 0.05), (300, -0.01), (50_000, -0.01))
    attempt = finish(run_controller(prepare(resolve(case_of(scenario_of(**settings)))), solver=Given(burns)))
    assert attempt.burns.key == burns.key
    assert [each.role for each in attempt.replay.burns] == ["avoid", "return", "return"]


@pytest.mark.parametrize("duration_s", [0.0, 4000.0])
def test_the_linear_test_of_the_limits_agrees_with_a_flight(duration_s):
    burns = replace(impulses((-18_000, 0.05), (300, -0.02)), duration_s=np.full(2, duration_s))
    as_list = list(zip(burns.start_s, burns.duration_s, burns.dv_rtn_m_s, strict=True))
    most_km = np.abs(drifts_m(*flights(made.SATELLITE, as_list, DAY_S)[1:])).max() / 1e3
    run = prepare(resolve(case_of(scenario_of(max_drift_km=most_km))))
    kept = [run.keeps_orbit_limits(burns.with_dv(scale * burns.dv_rtn_m_s)) for scale in (0.999, 1.001, -0.999, -1.001)]
    assert kept == [True, False, True, False]
    assert prepare(resolve(case_of(scenario_of()))).keeps_orbit_limits(impulses((-18_000, 50.0)))


def moved_to(state, drag=0.0):
    message = made.message()
    primary = message.primary.but(state_eme2000_m=as_tuples(state), cd_area_over_mass_m2_kg=drag)
    other = np.append(state[:3] + 100.0, np.linalg.norm(state[3:]) * rtn(state)[2])
    return message.but(primary=primary, secondary=message.secondary.but(state_eme2000_m=as_tuples(other)))


@pytest.mark.parametrize(
    ("state", "drag", "dv_m_s", "days"),
    [
        (made.SATELLITE, 0.0, (0, 0.05, 0), 7),
        (made.SATELLITE, 0.0, (0, -30, 0), 4),
        (made.SATELLITE, 0.0, (0.1, 0, 0), 0.01),
        (np.array([6_760_000.0, 0, 0, 0, 4770, 6022]), 0.02, (0, -0.05, 0.01), 3),
        (np.array([7_000_000.0, 0, 0, 0, 8500, 4500]), 0.0, (0.02, 0.05, 0), 7),
        (geo_message(10).primary.state, 0.0, (0.05, 0.02, 0.1), 7),
    ],
    ids=["leo", "over-half-a-turn", "within-the-replay", "drag", "eccentric", "geo"],
)
@pytest.mark.slow
def test_the_drift_is_that_of_a_flight(state, drag, dv_m_s, days):
    burn = Burn(start=made.hours(-5), dv_rtn_m_s=dv_m_s)
    scenario = scenario_of(moved_to(state, drag), given=(burn,), keep_for=f"{days}d", run_after="1h")
    drift = drift_of(finish(run_controller(prepare(resolve(case_of(scenario))))))
    expected_m = drifts_m(*flights(state, listed([burn]), days * DAY_S, drag, 10_000)[1:])
    assert drift.along_m == pytest.approx(expected_m[np.abs(expected_m).argmax()], rel=0.005)
    assert (drift.until - made.TCA).total_seconds() == pytest.approx(days * DAY_S)


def test_a_plan_with_no_burns_has_no_drift():
    assert drift_of(finish(run_controller(prepare(resolve(case_of(scenario_of(made.message(radial_m=5000)))))))) is None
