"""Uplink passes, shadows and daily no-burn hours, against satkit and scipy; and the one commit time."""

from datetime import timedelta
from functools import cache

import numpy as np
import pytest

from debrisgui.analysis import Scenario, finish, plan
from debrisgui.app.application import Application
from debrisgui.app.event_files import event_memo
from debrisgui.app.inbox_tasks import in_view
from debrisgui.avoidance.planner import optimize
from debrisgui.avoidance.setup import SolverOverrides
from debrisgui.common.errors import InputError
from debrisgui.common.record import as_tuples
from debrisgui.common.times import format_utc, seconds_between
from debrisgui.domain.commit import uplink_before
from debrisgui.domain.result import result_of
from debrisgui.domain.scenario import case_of
from debrisgui.domain.settings import Settings
from debrisgui.domain.visibility import passes_s, shadows_s
from debrisgui.formats import read_files
from debrisgui.orbits.track import Track
from debrisgui.studies.waiting.forecast import wait_or_burn
from tests import made, sky
from tests.inboxes import Box
from tests.support import MU, codes, dop853
from tests.thrusters import faults

MUNICH, SVALBARD = (48.0, 11.0, 5.0), (78.2, 15.4, 5.0)
GEO_M = 42_164_170.0
GEO = np.array([GEO_M, 0, 0, 0, (MU / GEO_M) ** 0.5, 0])  # over 12°E at `made.TCA`, ten days before an equinox
MOLNIYA = np.array([6.9e6, 0, 0, 0, *(10_020 * np.array([np.cos(1.1), np.sin(1.1)]))])


def planned_for(cdm=None, **settings):
    return finish(plan(Scenario(conjunctions=(cdm or made.message(),)).with_settings(settings)))


def seconds(moment, epoch=made.TCA):
    return seconds_between(epoch, moment)


def replayed(result, times_s):
    """The satellite at times from TCA, with the plan's burns, by scipy."""
    cdm = result.outcomes[0].before.conjunction
    burns = [(seconds(burn.start, cdm.tca), burn.duration_s, burn.dv_rtn_m_s) for burn in result.burns]
    first = dop853(cdm.primary.state, 0, begin_s := min(burns[0][0], *times_s))
    return [dop853(first, begin_s, time_s, burns) for time_s in times_s]


def are_sunlit(result):
    tca = result.outcomes[0].before.conjunction.tca
    times_s = [seconds(burn.start, tca) + share * burn.duration_s for burn in result.burns for share in (0, 1)]
    return all(sky.is_sunlit(tca, *pair) for pair in zip(times_s, replayed(result, times_s), strict=True))


@pytest.mark.parametrize(
    ("state", "station"),
    [(made.SATELLITE, (-33.9, -70.7, 10.0)), (MOLNIYA, MUNICH), (np.append(GEO[:5], 500), (70.0, 30.0, 10.0))],
    ids=["LEO", "eccentric", "inclined GEO"],
)
def test_passes_and_shadows_agree_with_satkit_to_two_seconds(state, station):
    orbit, times_s = sky.orbit(state, -86400, 0), np.linspace(-86400, 0, 1441)
    track = Track(times_s=times_s, states=orbit(times_s).T)
    for spans_s, is_inside in (
        (passes_s(track, made.TCA, [station])[0], lambda t: sky.above_mask_deg(station, made.TCA, t, orbit(t)) > 0),
        (shadows_s(track, made.TCA), lambda t: not sky.is_sunlit(made.TCA, t, orbit(t))),
    ):
        expected_s = sky.edges_s(is_inside, -86400, 1)
        found_s = [edge_s for span_s in spans_s for edge_s in span_s if -86400 < edge_s < 0]
        assert len(expected_s) >= 2 and found_s == pytest.approx(expected_s, abs=2.0)


@pytest.mark.parametrize(
    "given",
    [
        "-33.5,-70.25,5",
        " -33.5 289.75 5 ;",
        "33.5°S, 70.25°W, 5°",
        "33.5 S 70.25 W 5 deg",
        "S33.5 W70.25 5",
        "70.25W 33.5S 5",
        "33°30′S 70°15′00″W 5º",
        "−33,5 −70,25 5",
        "(-33.5, -70.25, 5)",
        "[[-33.5, -70.25, 5]]",
        [(-33.5, 289.75, 5)],
        ["33.5S 70.25W 5"],
        np.array([[-33.5, -70.25, 5]]),
    ],
)
def test_a_station_is_read_as_users_give_it(given):
    assert Settings().with_settings(stations=given).spacecraft.stations == ((-33.5, -70.25, 5.0),)


def test_stations_and_daily_hours_are_shown_as_they_can_be_typed():
    settings = Settings().with_settings(stations=[MUNICH, SVALBARD], no_burn="9:00 to 5:00 pm, 22:00-06:00 UTC, 3h/2h")
    assert settings.maneuver.no_burn == ("09:00/17:00", "22:00/06:00", "3h/2h")
    assert Settings().with_settings({key: settings.typed(key) for key in ("stations", "no_burn")}) == settings


@pytest.mark.parametrize(
    ("key", "given", "cause"),
    [
        ("stations", "48, 11, 5; 95, 11, 5", "latitude of 95° is off the Earth"),
        ("stations", [(48, 400, 5)], "longitude of 400° is off the Earth"),
        ("stations", "48, 11, 90", "elevation of 90° is impossible"),
        ("stations", "48, 11", "LAT, LON, LEAST ELEVATION"),
        ("stations", "48, 11, 5, 78, 15, 5", "semicolons"),
        ("stations", [(48, 11)], "three numbers"),
        ("stations", "-48S, 11, 5", "ambiguous"),
        ("stations", "48E, 11E, 5", "latitude, N or S, comes first"),
        ("no_burn", "09:00/25:00", "00:00 to 24:00"),
        ("no_burn", "09:00/09:00", "end when they start"),
    ],
)
def test_a_bad_station_or_hour_is_refused_with_its_cause(key, given, cause):
    with pytest.raises(InputError, match=cause):
        Settings().with_settings({key: given})


@cache
def passes_over_munich_s():
    orbit = sky.orbit(made.SATELLITE, -86400, 0)
    edges_s = sky.edges_s(lambda t: sky.above_mask_deg(MUNICH, made.TCA, t, orbit(t)) > 0, -86400, 0)
    return list(zip(edges_s[::2], edges_s[1::2], strict=True))


@pytest.mark.parametrize(("now_h", "issued_h"), [(-20, -24), (-10.2, -24), (-30, -10.2)])
def test_the_last_usable_pass_before_the_burn_carries_it_and_sets_the_commit_time(now_h, issued_h):
    result = planned_for(made.message(issued_h=issued_h), stations=[MUNICH], commit="1h", now=made.hours(now_h))
    burn_s, from_s = seconds(result.burns[0].start), 3600 * (max(now_h, issued_h) + 1)
    usable = [(rise_s, set_s) for rise_s, set_s in passes_over_munich_s() if from_s <= rise_s and set_s <= burn_s + 2]
    assert result.status == "safe" and not result.cautions and result.uplink.end <= result.burns[0].start
    assert (seconds(result.uplink.start), seconds(result.uplink.end)) == pytest.approx(usable[-1], abs=3)
    assert result.commit_by == result.uplink.start - timedelta(hours=1)
    assert f"{result.commit_by:%Y-%m-%d %H:%M} UTC" in result.recommendation.text


def test_burns_at_fixed_times_wait_for_their_uplink_too():
    result = planned_for(stations=[MUNICH], burn_at="5.8h, 0.8h", now=made.hours(-8))
    assert [burn.start for burn in result.burns] == [made.hours(-0.8)] and result.status == "safe"


def test_a_station_that_never_sees_the_satellite_is_named_and_troubles_no_event_that_needs_no_burn():
    blind = [(0.0, 100.0, 89.0)]
    result, clear = planned_for(stations=blind), planned_for(made.message(radial_m=4000.0), stations=blind)
    assert (result.status, result.burns, result.uplink, result.commit_by) == ("infeasible", (), None, None)
    assert (
        "No pass that you can still commit to" in result.advice[0] and "spacecraft.stations): that" in result.advice[1]
    )
    assert clear.status == "no_action" and not clear.cautions


def test_a_satellite_that_is_always_in_view_is_commanded_just_before_its_burn():
    cdm = made.message()
    cdm = cdm.but(primary=cdm.primary.but(state_eme2000_m=as_tuples(GEO)))
    uplink = uplink_before(made.hours(-11.9), cdm, (MUNICH,))
    assert (uplink.start, uplink.end) == (made.hours(-12) - timedelta(minutes=10), made.hours(-12))
    assert uplink_before(made.hours(-11.9), cdm, ((48.0, -170.0, 5.0),)) is None


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"thrust_n": 0.01},
        {"return_to_orbit": True},
        {"return_to_place": True},
        {"solver": "cem", "period": "20min"},
    ],
)
def test_every_burn_is_in_sunlight_on_the_maneuvered_orbit(settings):
    result = planned_for(sunlit_only=True, **settings)
    assert result.status == "safe" and not result.cautions and are_sunlit(result)


def test_burns_that_move_the_shadows_by_more_than_the_margin_are_planned_again():
    case = case_of(Scenario(conjunctions=(made.message(),)).with_settings(sunlit_only=True))
    assert not are_sunlit(planned_for())
    result = result_of(finish(optimize(case, overrides=SolverOverrides(shadow_margin_s=-120.0))))
    assert result.status == "safe" and not result.cautions and are_sunlit(result)


@pytest.mark.parametrize("hours", ["05:00/17:00", "20:00/11:30", "06:00/07:00, 12:00/02:00, 5h/4h"])
def test_daily_hours_hold_for_the_avoidance_and_the_return_and_leave_room_for_both(hours):
    result = planned_for(made.message(issued_h=-48), no_burn=hours, return_to_orbit=True)
    assert result.status == "safe" and "orbit_restored" in codes(result) and not result.cautions
    for begin, end in (window.split("/") for window in hours.split(", ") if ":" in window):
        for time in (f"{burn.start:%H:%M}" for burn in result.burns):
            assert not (begin <= time < end if begin < end else time >= begin or time < end)


def test_a_typed_burn_is_told_each_limit_that_it_breaks():
    limits = {"sunlit_only": True, "no_burn": "06:00/07:00", "stations": [MUNICH], "now": made.hours(-8)}
    result = planned_for(given=planned_for().burns, **limits)
    assert set(codes(result, "caution")) == {"burn_in_shadow", "burn_in_daily_window", "burn_before_uplink"}
    assert result.commit_by is None and "your burn" not in result.recommendation.text
    assert not planned_for(given=planned_for(**limits).burns, **limits).cautions


@pytest.mark.parametrize(
    ("settings", "key"),
    [
        ({"sunlit_only": True, "burn_at": "5.85h"}, "maneuver.sunlit_only"),
        ({"no_burn": "05:00/17:00", "lead": "6h"}, "maneuver.no_burn"),
        ({"stations": [MUNICH], "now": made.hours(-8), "max_delta_v_m_s": 0.02}, "spacecraft.stations"),
    ],
)
def test_the_advice_names_the_limit_to_relax(settings, key):
    result = planned_for(**settings)
    assert result.status == "infeasible" and any(f"({key}): that gives a safe plan" in text for text in result.advice)


@pytest.mark.parametrize(("stations", "at_h"), [((), -20), ([MUNICH], -20), ([MUNICH], -9)])
def test_the_inbox_the_plan_the_forecast_and_the_memo_give_one_commit_time(tmp_path, cli, stations, at_h):
    box = Box(tmp_path)
    box.add(made.message())
    box.profile(stations=stations, commit="1h", sunlit_only=True, no_burn="09:00/10:30")
    before = box.entry(at_h).decide_by
    forecast = finish(wait_or_burn(box.case(at_h)))
    memo = repr(finish(in_view(box.path, made.hours(at_h), lambda view: event_memo(view, view.numbered(1)))))
    result = box.plan_burn(at_h)
    assert before == forecast.decide_by == result.commit_by == box.entry(at_h + 0.1).decide_by
    assert memo.count(format_utc(before, 0)) == 2 and f"by {before:%Y-%m-%d %H:%M} UTC" in memo
    assert before == (result.uplink or result.burns[0]).start.replace(microsecond=0) - timedelta(hours=1)
    other = Box(tmp_path, "other.sqlite")
    assert cli("inbox", "add", box.export(), "--inbox", other.path)[0] == 0
    assert other.entry(at_h + 0.1).decide_by == before and other.case(at_h).spacecraft == box.case(at_h).spacecraft


def test_an_event_that_is_not_planned_for_is_due_before_the_last_pass_that_precedes_its_window(tmp_path):
    box = Box(tmp_path)
    box.add(made.message(radial_m=44.0))
    box.profile(stations=[MUNICH], commit="1h")
    rise_s = max(rise_s for rise_s, set_s in passes_over_munich_s() if set_s < -6 * 3600)
    entry = box.entry(-20)
    assert entry.summary.level == "watch" and -62 < seconds(entry.decide_by) + 3600 - rise_s < 2


def test_stations_that_are_added_later_reopen_only_a_plan_that_they_cannot_carry(tmp_path):
    box = Box(tmp_path)
    box.add(made.message())
    box.plan_burn(-20)
    box.add(made.message(issued_h=-8))  # after the pass that carried the command
    box.profile(stations=[MUNICH])
    assert not box.entry(-7.5).plan_fails
    box.profile(stations=[(0, 100, 89)])
    assert "No pass can carry" in box.entry(-7.5).plan_fails


def test_the_command_line_gives_the_uplink_and_the_commit_time(tmp_path, cli):
    (path,) = made.written(tmp_path, made.message())
    words = "plan", path, "--set", "stations=48°N 11°E 5", "--set", "commit=2h"
    out, text = cli(*words, "--json")[1], cli(*words)[1]
    rise_s = max(rise_s for rise_s, set_s in passes_over_munich_s() if set_s < -6 * 3600)
    assert (
        out["uplink"]["station"] == "48°N 11°E"
        and out["commit_by"][:16] == format_utc(made.hours(rise_s / 3600 - 2))[:16]
    )
    assert out["uplink"]["start"] < out["uplink"]["end"] < out["burns"][0]["start"] and out["commit_by"][:19] in text


def test_a_plan_is_no_longer_recommended_once_its_commit_time_has_passed(tmp_path):
    application = Application(clock=lambda: made.hours(-20))
    finish(application.open(made.written(tmp_path, made.message())))
    result, second = finish(application.plan()), timedelta(seconds=1)
    assert result.recommendation_at(result.commit_by - second) == result.recommendation
    assert "too late" in result.recommendation_at(result.commit_by + second).text
    assert not planned_for().is_overdue(made.hours(1000))  # it was made in hindsight


@pytest.mark.slow
def test_plans_for_the_reference_cdms_keep_all_three_limits_in_an_independent_replay(reference):
    stations, count = [SVALBARD, (-25.9, 27.7, 10.0), (19.0, -155.7, 5.0)], 0
    for path in sorted((reference / "cara").glob("*.cdm"))[::3]:
        (cdm,) = read_files([path]).conjunctions
        limits = {"stations": stations, "commit": "1h", "sunlit_only": True, "no_burn": "09:00/17:00"}
        result = finish(plan(Scenario(conjunctions=(cdm,)).with_settings(limits), advise=False))
        if result.status != "safe":
            assert planned_for(cdm).status != "safe"
            continue
        count, uplink = count + 1, result.uplink
        (station,) = (own for own in stations if uplink.station.startswith(f"{abs(own[0]):g}°"))
        rise_s, set_s = seconds(uplink.start, cdm.tca), seconds(uplink.end, cdm.tca)
        times_s = [rise_s - 4, rise_s + 3, set_s - 3, set_s + 4]
        pairs = zip(times_s, replayed(result, times_s), strict=True)
        assert [sky.above_mask_deg(station, cdm.tca, *pair) > 0 for pair in pairs] == [False, True, True, False]
        assert cdm.created <= result.commit_by < uplink.end <= result.burns[0].start and are_sunlit(result)
        assert not any(9 <= burn.start.hour < 17 for burn in result.burns)
    assert count >= 8


@pytest.mark.slow
@pytest.mark.parametrize("direction", ["prograde", "retrograde"])
@pytest.mark.parametrize("name", ["000037849*", "000028485*", "000040059*"])
def test_a_train_with_every_limit_gives_its_miss_in_an_independent_replay(reference, name, direction):
    (cdm,) = read_files(sorted((reference / "cara").glob(name))).conjunctions
    limits = {"thruster": "electric", "direction": direction, "max_burn": "2min", "burn_step_m_s": 0.002, "drag": False}
    result = planned_for(
        cdm, stations=[SVALBARD, (-2.9, 40.2, 5.0)], sunlit_only=True, no_burn="09:00/10:00", lead="20h", **limits
    )
    assert result.status == "safe" and not faults(result, direction, 120, 120, 0.002) and are_sunlit(result)
    assert result.uplink.end <= result.burns[0].start and all(burn.start.hour != 9 for burn in result.burns)
    relative = replayed(result, [0.0])[0] - cdm.secondary.state
    miss_m = np.linalg.norm(np.cross(relative[:3], relative[3:])) / np.linalg.norm(relative[3:])
    assert miss_m == pytest.approx(result.outcomes[0].after.conjunction.miss_m, rel=0.01)
