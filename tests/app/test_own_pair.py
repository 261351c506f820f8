"""What the inbox and a plan say when the other object's own burns matter, above all between two own satellites."""

from functools import cache

import numpy as np
import pytest

from debrisgui.analysis import finish
from debrisgui.app.application import Application
from debrisgui.common.errors import InputError
from debrisgui.domain.attitude import without_burn_words
from debrisgui.report.coordination import all_sentences
from debrisgui.report.operator_note import operator_note
from debrisgui.studies.options import change_option
from tests import made
from tests.app.test_both_can_move import against, along, replayed, starlink, typed
from tests.support import codes, dop853, rtn

ROUTINE = along(made.hours(-2.5), 0.1)


@cache
def aimed():
    """A clear pass, which the `ROUTINE` burn of object 1 would put at act."""
    return made.message(aimed_at=ROUTINE)


def opened(box, number=1):
    application = Application(box.path, clock=lambda: made.hours(-20))
    application.take_in(finish(application.read_event(box.path, made.hours(-20), number)))
    return application


def own(box, cdm, first=None, second=None):
    box.profile("1", **first or {"mass_kg": 500})
    box.profile("2", **second or {"mass_kg": 500})
    box.add(cdm)


def test_a_routine_burn_of_the_other_satellite_reopens_a_recorded_plan(box):
    own(box, made.message())
    result = box.plan_burn(-20)
    assert box.entry(-20).is_settled
    cancelling = along(made.hours(-5.9), -0.017)
    assert replayed(made.message(), result.burns, cancelling)[0] > 1e-4
    box.profile("2", routine=typed(cancelling[0]))
    assert box.entry(-20).plan_fails and box.entry(-20).needs_action


def test_a_routine_burn_of_the_other_satellite_reopens_a_dismissal_until_it_is_dismissed_again(box):
    own(box, aimed().swapped())
    box.decide(-20, "dismiss", debris=1)
    box.profile("1", routine=typed(ROUTINE[0]))
    assert box.entry(-20, debris=1).needs_action
    box.decide(-20, "dismiss", debris=1)
    assert box.entry(-20, debris=1).is_settled


def test_a_plan_for_debris_leads_the_advice_and_keeps_the_other_satellites_plan_safe(box):
    own(box, shared := made.message(), second={"direction": "retrograde"})
    first = box.plan_burn(-20)
    assert "in place of its recorded burn" in str(all_sentences(finish(swapped_plan(box))))
    state = dop853(shared.secondary.state, 0, 300)
    radial, ahead, normal = rtn(state)
    crossing = np.append(state[:3] + 10 * radial, 7500 * (np.cos(1.7) * ahead + np.sin(1.7) * normal))
    cdm = made.message(3).but(
        tca=made.hours(300 / 3600), primary=shared.secondary.but(state_eme2000_m=tuple(state.tolist()))
    )
    box.add(against(cdm, state_eme2000_m=tuple(crossing.tolist())))
    second = finish(opened(box, 2).plan())
    assert second.status == "safe" and len(second.outcomes) == 2 and second.risk_after <= 0.01
    assert replayed(shared, first.burns, second.burns)[0] < 1e-9
    assert "OBJ-3" in second.recommendation.text.partition(";")[0] and "Let only one" not in second.recommendation.text
    box.decide(-20, "burn_planned", debris=3, result=second)
    assert {(entry.burn.plan.satellite_id, entry.is_settled) for entry in box.listing(-20).entries} == {
        ("1", True),
        ("2", True),
    }


def test_one_satellites_executed_burn_is_never_taken_for_the_others(box):
    own(box, made.message(), second={"lead": "2h"})
    theirs = finish(swapped_plan(box))
    box.plan_burn(-20)
    box.decide(-5, "burn_flown")
    with pytest.raises(InputError, match="executed burn of its other satellite"):
        box.decide(-5, "burn_planned", result=theirs)


def swapped_plan(box):
    (application := opened(box)).swap()
    return application.plan()


def test_the_deadline_is_that_of_the_satellite_that_can_move_in_time(box):
    own(box, made.message(), {"max_delta_v_m_s": 1e-3}, {"commit": "8h"})
    entry, result = box.entry(-20), finish(opened(box).plan())
    assert result.satellite.id == "2" and not entry.has_no_plan
    assert made.hours(-15) < entry.decide_by <= result.commit_by < made.hours(-13)
    box.profile("1", commit="20h")
    assert box.entry(-20).decide_by == entry.decide_by


def test_a_typed_burn_of_an_own_satellite_is_not_relied_on(box):
    own(box, made.message())
    (application := opened(box)).set_other_burns("2", along(made.hours(-6), 0.03))
    result = finish(application.plan())
    assert result.satellite.id == "1" and "their_burn_clears" in codes(result, "caution")
    assert replayed(made.message(), result.burns, ())[0] < 1e-9
    box.decide(-20, "burn_planned", result=result)
    assert box.entry(-20).is_settled


def test_a_change_is_found_for_whichever_satellite_has_the_routine_burn(run, box):
    own(box, cdm := aimed().swapped(), {"routine": typed(ROUTINE[0])})
    out = run("plan", *made.written(box.folder / "files", cdm), "--inbox", box.path, "--change", "skip")
    assert out["conjunctions"][0]["before"]["primary"]["id"] == "1" and "skip the burn" in out["recommendation"]["text"]


def test_nobody_is_named_to_move_without_a_safe_plan(box):
    own(box, made.message(), {"max_delta_v_m_s": 1e-3}, {"thrust_n": 0})
    assert "the one to move" not in str(all_sentences(finish(opened(box).plan())))


def test_a_satellite_with_no_thruster_is_not_told_which_burn_to_avoid(box):
    own(box, made.message(), second={"thrust_n": 0})
    said = str(all_sentences(finish(opened(box).plan())))
    assert "no change of attitude" in said and "grade burn" not in said


def test_the_note_asks_them_to_cancel_a_burn_that_causes_the_danger(box):
    box.profile("2", mass_kg=500)
    box.add(against(aimed().swapped(), id="7", name="STARLINK-1007"))
    (application := opened(box)).set_other_burns("7", ROUTINE)
    result = finish(application.plan())
    note = operator_note(result, "7")
    assert "with your burn added" in note and "Cancel or change your burn of 100 mm/s" in note
    assert "their_burn_endangers" in codes(result, "caution") and "cancel or change" in result.recommendation.text
    assert "if it cancels its announced burn" in str(all_sentences(result))


def test_the_note_gives_a_proposed_change_as_an_intention(box):
    box.profile("1", routine=typed(ROUTINE[0]))
    box.add(against(aimed(), name="STARLINK-1007"))
    application = opened(box)
    application.change_settings(finish(change_option(finish(application.plan()), "move")).settings)
    note = operator_note(finish(application.plan()), "2")
    assert "We intend to change our routine" in note and "move the burn of 100 mm/s" in note and "already" not in note


def test_the_note_commits_to_no_burn_that_is_not_recommended(box):
    box.add(starlink(50.0))
    result = finish(opened(box).plan())
    assert result.burns and result.recommendation.action != "coordinate"
    note = operator_note(result, "2")
    assert "we would maneuver" in note and "We intend" not in note and "We commit" not in note


@pytest.mark.parametrize("text", ["a prograde burn of 10.1 mm/s", "it may include its burn of 30.0 mm/s"])
def test_their_burn_keeps_its_size_in_a_plan_by_attitude(text):
    assert without_burn_words(text) == text.replace("burn", "maneuver")
