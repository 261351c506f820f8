"""Events in which the other object can maneuver too, whether another operator flies it or the user does."""

import email
from datetime import UTC, datetime
from functools import cache

import numpy as np
import pytest
from scipy.integrate import dblquad
from scipy.linalg import null_space

from debrisgui.analysis import Burn, Scenario, finish, plan, select
from debrisgui.app.application import Application
from debrisgui.conjunction.facts import ObjectFacts
from debrisgui.conjunction.model import Operator
from debrisgui.domain.maneuverability import needs_coordination, why_maneuverable
from debrisgui.domain.settings import Settings
from debrisgui.formats import read_files, save_project
from debrisgui.formats.project.file import Project, load_project
from debrisgui.inbox.words import entry_json, remarks
from debrisgui.report.exports import plan_exports
from debrisgui.report.memo import compose_memo
from debrisgui.report.operator_note import operator_note
from tests import made
from tests.inboxes import ACT, CLEAR, this_week
from tests.support import codes, dop853, rtn


def against(cdm, **fields):
    return cdm.but(secondary=cdm.secondary.but(**fields))


def starlink(radial_m=ACT, **fields):
    return against(made.message(radial_m=radial_m), **{"name": "STARLINK-1007"} | fields)


@cache
def starlink_plan():
    return finish(plan(Scenario(conjunctions=starlink(operator=Operator(email="desk@example.org")))))


@pytest.mark.parametrize(
    ("name", "fields", "year", "can"),
    [
        ("STARLINK-1007", {}, 2024, True),
        ("oneweb-0012", {}, 2024, True),
        ("ISS (ZARYA)", {}, 2024, True),
        ("IRIDIUM 106", {}, 2024, True),
        ("IRIDIUM 33", {}, 2009, True),
        ("IRIDIUM 33", {}, 2024, False),
        ("STARLINK-1007", {"maneuverable": False}, 2024, False),
        ("STARLINK-1007", {"facts": ObjectFacts(status="dead")}, 2024, False),
        ("STARLINK-1007 DEB", {}, 2024, False),
        ("ISS OBJECT YJ", {}, 2024, False),
        ("SL-16 R/B", {}, 2024, False),
        ("SL-16 R/B", {"maneuverable": True}, 2024, True),
        ("COSMOS 2251", {}, 2009, False),
        ("THEA", {"facts": ObjectFacts(status="working", rcs_m2=0.05)}, 2024, False),
        ("SENTINEL-1A", {"facts": ObjectFacts(status="working", rcs_m2=5.0)}, 2024, True),
        ("HST", {"facts": ObjectFacts(status="working", rcs_m2=28.0, designator="1990-037B")}, 2024, False),
    ],
)
def test_what_can_maneuver(name, fields, year, can):
    cdm = against(made.message(), name=name, **fields).but(tca=datetime(year, 2, 10, 17, tzinfo=UTC))
    assert needs_coordination(cdm, Settings()) is can


def test_a_profile_outranks_the_class_and_leaves_no_operator_to_consult():
    with_thruster, without = (Settings(other_thrusts_n=(("2", thrust_n),)) for thrust_n in (1.0, 0.0))
    assert why_maneuverable(made.message(), with_thruster) and not why_maneuverable(starlink(), without)
    assert not needs_coordination(starlink(maneuverable=True), with_thruster)


def test_it_is_a_caution_with_a_burn_and_with_none_and_debris_costs_no_second_plan():
    result, quiet = starlink_plan(), finish(plan(Scenario(conjunctions=starlink(3000.0))))
    assert (result.status, quiet.status, result.recommendation.action) == ("safe", "no_action", "coordinate")
    assert codes(result, "caution") == codes(quiet, "caution") == ["coordinate"]
    assert result.evaluation.check("coordination").outcome == "passed"
    memo = str(compose_memo(result, (), None).blocks)
    assert "can maneuver too" in memo and "must not" in memo and "ideal thruster" in memo
    debris = finish(plan(Scenario(conjunctions=made.message(), others=against(made.message(3, 5.0, 3e3), name="O3B"))))
    assert not debris.coordination and not debris.cautions
    assert not any("note" in name for name in plan_exports(Project(scenario=debris.scenario, result=debris)))


def test_the_inbox_cautions_of_it_but_not_in_the_row_of_a_clear_pass(box):
    box.add(starlink(), against(made.message(3, 5.0, CLEAR), name="STARLINK-1008"))
    at_act, clear = box.entry(-20), box.entry(-20, debris=3)
    assert remarks(at_act) == ["other can maneuver", "1 caution"] and remarks(clear) == []
    assert all("can maneuver" in entry_json(entry)["cautions"][0] for entry in (at_act, clear))
    box.profile("2", mass_kg=500)
    assert not box.entry(-20).summary.cautions


def replayed(cdm, ours, theirs):
    """The Pc, and the other object's state at the old TCA, after both objects' burns. Only scipy propagates."""

    def moved(body, burns):
        listed = [((burn.start - cdm.tca).total_seconds(), burn.duration_s, burn.dv_rtn_m_s) for burn in burns]
        begin_s = min([0.0, *(start_s - 1 for start_s, _, _ in listed)])
        return dop853(dop853(body.state, 0, begin_s), begin_s, 0, listed) if listed else body.state

    first, second = moved(cdm.primary, ours), (at_tca := moved(cdm.secondary, theirs))
    relative = second - first
    delay_s = -relative[:3] @ relative[3:] / (relative[3:] @ relative[3:])
    first, second = dop853(first, 0, delay_s), dop853(second, 0, delay_s)
    plane, bodies = null_space([(second - first)[3:]]), ((cdm.primary, first), (cdm.secondary, second))
    summed = sum(rtn(state).T @ np.array(body.covariance_rtn_m)[:3, :3] @ rtn(state) for body, state in bodies)
    miss, covariance, radius = (second - first)[:3] @ plane, plane.T @ summed @ plane, cdm.hbr_m
    weights = np.linalg.inv(covariance)

    def density(r, angle):
        offset = miss + r * np.array([np.cos(angle), np.sin(angle)])
        return r * np.exp(-offset @ weights @ offset / 2) / (2 * np.pi * np.sqrt(np.linalg.det(covariance)))

    return dblquad(density, 0, 2 * np.pi, 0, radius, epsabs=0, epsrel=1e-3)[0], at_tca


def along(start, dv_m_s):
    return [Burn(start=start, dv_rtn_m_s=(0.0, dv_m_s, 0.0))]


def check_by_replay(result):
    (entry,), cdm = result.coordination, result.outcomes[0].before.conjunction
    assert replayed(cdm, (), entry.theirs.burns)[0] < 1e-9 and entry.undoing
    for burn in entry.undoing:
        (short, _), (_, state), (over, _) = (
            replayed(cdm, result.burns, along(burn.start, share * burn.dv_m_s)) for share in (0.98, 1.0, 1.02)
        )
        assert short < burn.pc < over
        assert replayed(cdm, result.burns, along(burn.start, -burn.dv_m_s))[0] < 1e-9
        higher_m, ahead_m, _ = rtn(cdm.secondary.state) @ (state - cdm.secondary.state)[:3]
        assert burn.higher_m == pytest.approx(higher_m, abs=0.02 * np.hypot(higher_m, ahead_m))
        assert burn.later_s == pytest.approx(-ahead_m / np.linalg.norm(state[3:]), rel=0.02)


@pytest.mark.slow
def test_a_replay_confirms_their_price_and_the_least_burn_that_undoes_the_plan():
    check_by_replay(result := starlink_plan())
    (entry,), cdm = result.coordination, starlink()
    assert entry.theirs.delta_v_m_s == pytest.approx(result.delta_v_m_s, rel=0.1)  # the two orbits are alike
    least = entry.undoing[0]
    for hours in (-23.5, -22.0, -12.0):
        assert replayed(cdm, result.burns, along(made.hours(hours), 0.95 * least.dv_m_s))[0] < least.pc


@pytest.mark.slow
def test_a_replay_confirms_them_on_a_real_cdm(reference):
    check_by_replay(finish(plan(select(read_files([reference / "formats/cdm_spacetrack_itrf_ion_starlink.kvn"])))))


def typed(burn):
    return f"{burn.start:%Y-%m-%dT%H:%M:%S.%f}Z," + ",".join(str(1e3 * part) for part in burn.dv_rtn_m_s)


def test_their_burn_is_judged_alone_and_with_ours_and_never_relied_on(run, tmp_path):
    (path,), result = made.written(tmp_path, starlink()), starlink_plan()
    (entry,), ours = result.coordination, typed(result.burns[0])
    clearing = typed(entry.theirs.burns[0].but(dv_rtn_m_s=tuple(1.1 * np.array(entry.theirs.burns[0].dv_rtn_m_s))))
    out = run("plan", path, "--other-burn", clearing)
    assert {"their_burn_clears", "burns_fit_together"} <= {*codes(out)} and out["burns"]
    assert any("only if that burn is executed" in text for text in out["cautions"])
    undoing = typed(along(entry.undoing[0].start, 1.02 * entry.undoing[0].dv_m_s)[0])
    out = run("plan", path, "--other-burn", f"2@{undoing}", "--burn", ours)
    assert out["status"] == "infeasible" and "burns_cancel" in codes(out, "caution")
    out = run("plan", path, "--other-burn", undoing)
    assert out["status"] == "safe" and out["coordination"][0]["superseded_m_s"] == pytest.approx(
        result.delta_v_m_s, 0.02
    )
    assert "their_burn_falls_short" in codes(run("plan", path, "--other-burn", "1h,0,0.1,0"), "caution")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("3h", "WHEN,R,T,N"),
        ("3h,0,0,0", "not all zero"),
        ("2024-03-11T00:00Z,0,5,0", "before TCA"),
        ("1@3h,0,5,0", "id"),
    ],
)
def test_a_bad_burn_of_theirs_is_refused(cli, tmp_path, text, cause):
    status, _, error = cli("plan", *made.written(tmp_path, starlink()), "--other-burn", text)
    assert status == 2 and cause in error


def test_an_event_that_is_clear_on_their_ephemeris_is_so_only_if_their_burn_is_executed(run, tmp_path):
    out = run("plan", *made.written(tmp_path, starlink(3000.0, ephemeris_name="THEIRS")), "--other-burn", "9h,0,0,5")
    assert out["status"] == "no_action" and "their_burn_in_ephemeris" in codes(out, "caution")


def test_their_burn_may_come_as_an_opm(run, reference):
    files = *reference.glob("cara/000037849*"), reference / "consistency/npp_planned_burn.opm"
    out = run("plan", *files, "--primary", "13512")
    assert "their_burn_falls_short" in codes(out, "caution") and out["recommendation"]["action"] == "coordinate"
    assert out["status"] == "safe" and out["coordination"][0]["superseded_m_s"] < out["delta_v_m_s"]


def test_their_burn_is_saved_undone_and_removed(tmp_path):
    def reopened(application):
        save_project(application.project(), tmp_path / "saved.debris")
        finish((again := Application()).open([tmp_path / "saved.debris"]))
        return again

    finish((application := Application()).open(made.written(tmp_path, starlink())))
    application.set_other_burns("2", burns := tuple(along(made.hours(-9), 0.01)))
    result = finish(application.plan())
    application.undo()
    assert not application.case.other_maneuvers and not application.current_result
    application.redo()
    again = reopened(application)
    assert again.other_burns("2") == burns and again.current_result.coordination == result.coordination
    again.set_other_burns("2", ())
    assert not again.current_result and not reopened(again).case.other_maneuvers
    application.choose([])
    assert reopened(application).other_burns("2") == burns


def test_the_inbox_keeps_their_burn_with_a_decision_but_is_not_settled_by_it(box):
    def opened():
        application = Application(box.path, clock=lambda: made.hours(-20))
        application.take_in(finish(application.read_event(box.path, made.hours(-20), 1)))
        return application

    box.add(starlink())
    application, burns = opened(), tuple(along(made.hours(-9), 0.1))
    application.set_other_burns("2", burns)
    assert "their_burn_clears" in codes(finish(application.plan()))
    box.decide(-20, "watch", result=application.current_result)
    entry, application = box.entry(-20), opened()
    assert entry.needs_action and not entry.is_cleared_by_burn and application.other_burns("2") == burns
    application.set_other_burns("2", ())
    box.decide(-20, "burn_planned", result=finish(application.plan()))
    assert box.entry(-20).is_settled and not opened().case.other_maneuvers


def test_the_note_says_what_we_intend_and_ask():
    result = starlink_plan()
    note = plan_exports(Project(scenario=result.scenario, result=result))["note-to-operator-2.txt"]()
    for words in ("To: desk@example.org", "2024-03-10T12:00:00", "miss 10.0 m", "We intend to maneuver", "must not"):
        assert words in note
    assert "We commit to this at 2024-03-10 04:00" in operator_note(result.but(commit_by=made.hours(-8)), "2")
    quiet = finish(plan(Scenario(conjunctions=starlink(3000.0))))
    assert "We intend no maneuver" in operator_note(quiet, "2")


def test_the_note_of_a_satellite_that_cannot_move_asks_the_other_to_and_keeps_a_cdms_text_on_its_line():
    operator = Operator(organization="Desk\r\nBcc: x@example.org", email="a@example.org\u2028Cc: y@example.org")
    cdm = starlink(name="STARLINK-1\nBcc: z@example.org", operator=operator)
    result = finish(plan(Scenario(conjunctions=cdm).with_settings({"thrust_n": 0})))
    note = operator_note(result, "2")
    assert email.message_from_string(note).keys() == ["To", "Subject"] and note.count("\n") == len(note.splitlines())
    assert "no thruster" in note and "no safe maneuver" in note and "with an ideal thruster" in note
    assert "We intend to" not in note and "Confirm that you will make no" not in note


@pytest.fixture
def pair(box):
    """Satellite 1 may burn only in the last hour, which is dearer."""
    box.profile("1", lead="1h")
    box.profile("2", mass_kg=100)
    box.add(cdm := this_week(made.message()))
    return made.written(box.folder / "files", cdm)[0]


def mover(out):
    (entry,) = out["coordination"]
    return out["conjunctions"][0]["before"]["primary"]["id"], entry["best_mover_id"], entry["reason"]


def test_the_cheaper_of_two_own_satellites_moves_unless_the_user_names_one(run, cli, box, pair, tmp_path):
    out, named = run("plan", pair), run("plan", pair, "--primary", "1", "--save", tmp_path / "named.debris")
    assert mover(out) == ("2", "2", "cheaper") and mover(named) == ("1", "2", "cheaper")
    assert out["coordination"][0]["theirs"]["delta_v_m_s"] == named["delta_v_m_s"] > 1.2 * out["delta_v_m_s"]
    assert named["coordination"][0]["theirs"]["delta_v_m_s"] == out["delta_v_m_s"]
    assert "coordinate" not in (*codes(out), out["recommendation"]["action"])
    assert run("inbox", "plan", "1")["burns"] == out["burns"]
    assert "OBJ-2 (2) should move instead" in cli("plan", tmp_path / "named.debris", "--inbox", box.path)[1]


def test_recording_the_plan_settles_the_event_for_both(run, cli, box, pair, tmp_path):
    run("inbox", "plan", "1", "--save", tmp_path / "plan.debris")
    assert load_project(tmp_path / "plan.debris").result.satellite.id == "2"
    assert cli("inbox", "decide", "1", "burn-planned", "--plan", tmp_path / "plan.debris", "--inbox", box.path)[0] == 0
    assert box.entry(debris=1).is_settled and not box.entry(debris=1).needs_action
    assert run("plan", pair, "--primary", "1")["recommendation"]["text"].startswith("Let only one")
    box.profile("1", lead="30h")  # now the cheaper, but the burn is decided
    assert mover(run("plan", pair)) == mover(run("inbox", "plan", "1")) == ("2", "2", "decided")


@pytest.mark.parametrize(
    ("first", "second", "moves"),
    [
        ({"thrust_n": 0}, {"lead": "1h"}, ("2", "2", "only_thruster")),
        ({"lead": "1h"}, {"max_delta_v_m_s": 1e-4}, ("1", "1", "only_safe")),
        ({"lead": "1h"}, {"epsilon": 0.3}, ("1", "1", "stricter")),
    ],
)
def test_what_outweighs_the_price(run, box, pair, first, second, moves):
    box.profile("1", **first)
    box.profile("2", **second)
    assert mover(run("plan", pair)) == moves


def test_the_other_satellite_is_planned_with_its_own_other_events(run, box, pair):
    later = this_week(made.message(3, 9.0, CLEAR))
    state = dop853(made.message().secondary.state, 0, 9 * 3600.0)
    crossing = np.append(state[:3] * (1 + 1e-6), rtn(state)[2] * made.SPEED_M_S)
    own = later.primary.but(id="2", name="OBJ-2", state_eme2000_m=tuple(state.tolist()))
    box.add(against(later.but(primary=own), state_eme2000_m=tuple(crossing.tolist())))
    out = run("inbox", "plan", "1")
    assert mover(out)[0] == "2" and "OBJ-3" in str(out["not_covered"] + out["conjunctions"])
    assert "inbox_has_others" in codes(run("plan", pair), "caution")
