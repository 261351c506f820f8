"""Plans by differential drag, for a satellite with no thruster."""

import re
from datetime import timedelta
from functools import cache

import numpy as np
import pytest

from debrisgui.analysis import Burn, InputError, Scenario, finish, plan, replan_from, verify
from debrisgui.cli.terminal import plan_text
from debrisgui.common.record import as_tuples
from debrisgui.formats import Project, load_project, read_files, read_text, save_project
from debrisgui.formats.ccsds.orbit_messages import CANDIDATE_MARK
from debrisgui.formats.results_json import plan_json
from debrisgui.planning.drag_vehicle import DragVehicle
from debrisgui.report.exports import plan_exports
from debrisgui.studies.options import ANY_DISTRIBUTION, Option
from tests import made
from tests.drag_replay import DRAG_COEFFICIENT, replayed, unit_drag
from tests.support import MU, REFERENCE, codes, dop853, planned, quick_plan, rtn

CUBESAT = {"thruster": "none", "mass_kg": 4, "drag_areas_m2": "0.01, 0.03, 0.15", "model": "gaussian", "epsilon": 3e-6}
OF_A_THRUSTER = re.compile(r"(?<![\w.])(burn|propellant|Δv\b)", re.IGNORECASE)


def low_pass(number=2, at_h=0.0, radial_m=5.0, issued_h=-20.0, speed_share=1.0):
    """A CDM for a satellite at 450 km, whose orbit is round unless its speed there is more than a share of 1."""
    radius_m, cdm = 6_828_000.0, made.message(number, at_h, issued_h=issued_h)
    speed_m_s = speed_share * (MU / radius_m) ** 0.5
    own = dop853(np.array([radius_m, 0, 0, 0, speed_m_s * np.cos(0.9), speed_m_s * np.sin(0.9)]), 0, at_h * 3600)
    axes = rtn(own)
    other = np.append(own[:3] + radial_m * axes[0], 7700 * (np.cos(1.7) * axes[1] + np.sin(1.7) * axes[2]))
    return cdm.but(
        primary=cdm.primary.but(state_eme2000_m=as_tuples(own)),
        secondary=cdm.secondary.but(state_eme2000_m=as_tuples(other)),
    )


def cubesat(*passes, **settings):
    return Scenario(conjunctions=passes or (low_pass(),)).with_settings(CUBESAT | settings)


@cache
def low_plan(**settings):
    return finish(plan(cubesat(**settings)))


def planned_shifts_m(result):
    replay = result.replay
    pairs = ((replay.flown.at(row.tca_s), replay.coast.at(row.tca_s)) for row in replay.encounters)
    return np.array([rtn(coast.ravel()) @ (flown - coast).ravel()[:3] for flown, coast in pairs])


def assert_confirmed(result):
    """The independent replay finds the planned shifts to 3%, and the risk within ε to 15%."""
    rows = tuple(outcome.before.conjunction for outcome in result.outcomes)
    shifts_m, risk = replayed(result.scenario.but(conjunctions=rows), plan_json(result))
    planned_m = planned_shifts_m(result)
    assert result.status == "safe" and "drag_shift_confirmed" in codes(result)
    assert np.linalg.norm(shifts_m - planned_m, axis=1).max() < 0.03 * np.linalg.norm(planned_m, axis=1).max()
    assert risk < 1.15 * result.scenario.risk.limit
    return risk


@pytest.mark.slow
@pytest.mark.parametrize("name", ["000028485_conj_000044777", "000043477_conj_000046952"])
def test_an_independent_replay_confirms_plans_on_nasas_cdms_and_finds_no_time_to_spare(reference, name):
    scenario = Scenario(conjunctions=read_files(list((REFERENCE / "cara").glob(f"{name}*"))).conjunctions)
    result = quick_plan(scenario.with_settings(CUBESAT))
    assert assert_confirmed(result) > 0.7 * 3e-6


def test_the_shift_is_that_of_the_closed_form():
    result = low_plan()
    (span,), coast, epoch = result.burns, result.replay.coast, result.replay.epoch
    begin_s = (span.start - epoch).total_seconds()
    times_s = np.linspace(begin_s, begin_s + span.duration_s, 200)
    drags = [unit_drag(epoch + timedelta(seconds=time_s), coast.at(time_s).ravel()) for time_s in times_s]
    change_m_s2 = DRAG_COEFFICIENT * (0.15 - 0.03) / 4 * np.linalg.norm(drags, axis=1).mean()
    # The span is the difference of two that last until TCA, each of which gives 1.5 Δa t².
    assert planned_shifts_m(result)[0, 1] == pytest.approx(
        1.5 * change_m_s2 * (times_s[[0, -1]] ** 2 @ [1, -1]), rel=0.05
    )


def test_the_json_holds_the_attitude_and_no_burn():
    printed = plan_json(low_plan())
    assert (printed["burns"], printed["delta_v_m_s"], printed["propellant_kg"]) == ([], 0, 0)
    assert [(*span, span["area_m2"]) for span in printed["attitude"]] == [("start", "duration_s", "area_m2", 0.15)]
    assert low_plan().burns[0].start >= made.hours(-20) and plan_json(planned("cdm"))["attitude"] == []


def test_less_drag_is_used_where_it_is_the_stronger():
    result = low_plan(drag_areas_m2="0.01, 0.15, 0.15")
    assert [span.area_m2 for span in result.burns] == [0.01] and planned_shifts_m(result)[0, 1] < 0
    assert_confirmed(result)


def test_spans_keep_to_the_windows_and_share_one_error_of_the_density():
    closed = [(hour, hour - 0.75) for hour in range(20, 1, -1)]
    result = low_plan(no_burn=",".join(f"{begin}h/{end}h" for begin, end in closed))
    assert len(result.burns) > 3 and result.status == "safe"
    for span in result.burns:
        end = span.start + timedelta(seconds=span.duration_s)
        assert all(end <= made.hours(-begin) or span.start >= made.hours(-until) for begin, until in closed)
    (outcome,) = result.outcomes
    before, after = (row.conjunction.primary.covariance_rtn_m[1][1] for row in (outcome.before, outcome.after))
    assert (after - before) ** 0.5 == pytest.approx(0.25 * abs(planned_shifts_m(result)[0, 1]), rel=0.02)


@pytest.mark.slow
def test_one_plan_clears_several_passes():
    assert_confirmed(quick_plan(cubesat(low_pass(), low_pass(3, 5.0, -8.0))))


@pytest.mark.slow
def test_an_eccentric_orbit_is_dragged_only_near_its_perigee():
    assert_confirmed(quick_plan(cubesat(low_pass(speed_share=1.04, issued_h=-40))))


def test_a_plan_whose_shift_precise_forces_refute_is_made_again(monkeypatch):
    true = DragVehicle._drag_rtn_m_s2
    monkeypatch.setattr(DragVehicle, "_drag_rtn_m_s2", lambda *arguments: 1.5 * true(*arguments))
    result = quick_plan(cubesat())
    assert result.status == "safe"
    assert result.burns[0].duration_s == pytest.approx(low_plan().burns[0].duration_s, rel=0.05)


def test_a_given_span_is_held_to_precise_forces_and_to_the_areas():
    (span,) = low_plan().burns
    boasting = span.but(dv_rtn_m_s=as_tuples(1.3 * np.array(span.dv_rtn_m_s)))
    assert codes(quick_plan(cubesat(given=(boasting,))), "blocker") == ["drag_shift_off"]
    assert codes(quick_plan(cubesat(given=(span,), drag_areas_m2="0.01,0.03,0.1")), "blocker") == ["area_out_of_reach"]


@pytest.mark.parametrize("settings", [{}, {"drag_areas_m2": None, "style": "impulse"}])
def test_a_burn_with_no_thruster_is_not_safe(settings):
    result = quick_plan(cubesat(given=(Burn(start=made.hours(-5), dv_rtn_m_s=(0, 0.1, 0)),), **settings))
    assert (result.status, codes(result, "blocker")) == ("infeasible", ["burn_without_thruster"])


def test_a_thrusters_limits_are_ignored_openly():
    result = low_plan(burn_at="1h", max_delta_v_m_s=0.0, return_to_orbit=True)
    assert result.burns == low_plan().burns and "thruster_limits_ignored" in codes(result, "caution")


def test_a_replan_counts_the_span_whether_or_not_the_new_cdm_includes_it():
    first = low_plan()
    later = quick_plan(replan_from(first, made.hours(-12), low_pass(radial_m=4.0, issued_h=-12.5)))
    assert later.burns[0] == first.burns[0].but(role="flown") and later.status == "safe"
    assert len(later.burns) > 1 and all(span.area_m2 for span in later.burns)  # the CDM may show it still in danger
    assert (later.delta_v_m_s, later.propellant_kg) == (0, 0)


def test_verify_changes_the_area_and_agrees():
    verified = finish(verify(low_plan(), 2000))
    assert verified.status == "safe" and verified.evaluation.check("precise_forces").outcome == "passed"
    assert np.linalg.norm(verified.verification.precise.shifts_rtn_m) < 0.03 * np.linalg.norm(
        planned_shifts_m(verified)
    )


@pytest.mark.parametrize(
    ("settings", "other", "said", "advised"),
    [
        ({"drag_areas_m2": None}, "OBJ", "tell the other operator", "spacecraft.drag_areas_m2"),
        ({"drag_areas_m2": "0.03,0.03,0.031"}, "COSMOS 2251 DEB", "nobody can move", "m² to the airflow"),
        ({"lead": "1h"}, "OBJ", "drag is too weak", "maneuver.lead"),
    ],
)
def test_where_drag_cannot_suffice_what_is_left_is_recommended(settings, other, said, advised):
    cdm = low_pass()
    result = finish(plan(cubesat(cdm.but(secondary=cdm.secondary.but(name=other)), **settings)))
    action, text = result.recommendation
    assert (result.status, action) == ("infeasible", "coordinate") and said in text and "least area" in text
    assert any(advised in line for line in result.advice)
    assert not re.search("thrust_n|epsilon|ε", " ".join(result.advice)) and not OF_A_THRUSTER.search(plan_text(result))


def test_no_advice_raises_epsilon():
    advice = planned("iridium-cosmos", solver="cem", lead="20min", thrust_n=0.1).advice
    assert advice and not re.search("epsilon|ε", " ".join(advice))


@pytest.mark.parametrize("areas", ["0.3, 0.2, 0.4", "0.1, 0.3, 0.2", "0, 0.1, 0.2", "-1, 1, 2", "0.1, 0.2"])
def test_bad_areas_are_refused_by_the_fields_name(areas):
    with pytest.raises(InputError, match="drag_areas_m2"):
        Scenario().with_settings({"drag_areas_m2": areas})


def test_areas_may_be_equal_and_have_units():
    areas_m2 = Scenario().with_settings({"drag_areas_m2": "100 cm², 100 cm2, 0.3 m²"}).spacecraft.drag_areas_m2
    assert areas_m2 == pytest.approx((0.01, 0.01, 0.3))


@pytest.mark.slow
def test_nothing_that_is_shown_or_exported_speaks_of_a_thruster(tmp_path):
    result = low_plan()
    project = Project(scenario=result.scenario, result=result)
    files = plan_exports(project, options=[Option(ANY_DISTRIBUTION, {"model": "moment"}, result)])
    report = re.sub(r"<svg.*?</svg>|<[^>]*>", " ", files["report.html"](), flags=re.DOTALL)
    opm, oem = files["burns.opm"](), files["ephemeris.oem"]()
    for text in plan_text(result), report, *(file.replace(CANDIDATE_MARK, "") for file in (opm, oem)):
        assert not [text[max(found.start() - 40, 0) : found.end() + 20] for found in OF_A_THRUSTER.finditer(text)]
    assert "MAN_" not in opm and "Change of attitude" in opm
    assert [held.start for held in read_text(oem).ephemerides[0].burns] == [result.burns[0].start] and "DRAG_RTN" in oem
    save_project(project, tmp_path / "drag.debris")
    assert load_project(tmp_path / "drag.debris").result.burns == result.burns
