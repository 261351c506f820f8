"""Which data counts. Each rule is tried on files and in the inbox, which must agree."""

import pytest

from debrisgui.analysis import Scenario, assess, finish, plan
from debrisgui.app.application import Application
from debrisgui.assessment.table import assess_table
from debrisgui.domain.burn import Burn
from debrisgui.domain.maneuvers import Maneuver, ManeuverLog
from debrisgui.domain.search import Search
from debrisgui.domain.settings import Settings
from tests import made
from tests.inboxes import ACT, CLEAR, Box
from tests.support import codes


def planned(tmp_path, *cdms, inbox=None, at_h=-10):
    application = Application(inbox, lambda: made.hours(at_h))
    finish(application.open(made.written(tmp_path / "files", *cdms)))
    return finish(application.plan())


def verdicts(tmp_path, *cdms):
    """The plan for some CDMs, after checking that the inbox makes the same of them."""
    box = Box(tmp_path)
    box.add(*cdms)
    result, from_inbox = planned(tmp_path, *cdms), finish(plan(box.scenario(-10)))
    assert (result.status, codes(result, "caution")) == (
        from_inbox.status,
        [*filter("no_profile".__ne__, codes(from_inbox, "caution"))],
    )
    assert (box.entry(-10).summary.level == "act") is (result.status == "safe")
    return result


@pytest.mark.parametrize(("older_h", "status"), [(35.0, "safe"), (37.0, "no_action")])
def test_an_alternative_solution_governs_for_36_hours(tmp_path, older_h, status):
    old = made.message(radial_m=ACT, issued_h=-12 - older_h, originator="OTHER")
    result = verdicts(tmp_path, old, made.message(radial_m=CLEAR, issued_h=-12))
    assert result.status == status and ("old_solution_at_act" in codes(result, "caution")) is (status == "no_action")


def test_an_operators_ephemeris_does_not_supersede_the_providers_tracking(tmp_path):
    cdms = made.message(radial_m=ACT), made.message(radial_m=CLEAR, issued_h=-12, ephemeris="upload_1.txt")
    assert verdicts(tmp_path, *cdms).status == "safe"


def test_a_later_cdm_on_a_renamed_ephemeris_supersedes_with_a_caution(tmp_path):
    cdms = (
        made.message(radial_m=miss_m, issued_h=at_h, ephemeris=f"upload{at_h}")
        for miss_m, at_h in ((ACT, -20), (CLEAR, -12))
    )
    result = verdicts(tmp_path, *cdms)
    assert result.status == "no_action" and "left_act_on_ephemeris" in codes(result, "caution")


@pytest.mark.parametrize(
    ("name", "is_candidate"),
    [
        ("MEME_1_OBJ_0701200_special_burn_unclassified.txt", True),
        ("MEME_1_SPECIALSAT_0701200_operational_x_unclassified.txt", False),
        ("specialist.oem", False),
    ],
)
def test_a_candidate_is_known_by_a_field_of_its_name(tmp_path, name, is_candidate):
    application = Application()
    finish(application.open(made.written(tmp_path, made.message(ephemeris=name))))
    assert application.table[0].hypothetical is is_candidate


def test_a_providers_pc_at_act_is_said_on_a_row_that_is_clear():
    (row,) = finish(assess(Scenario(conjunctions=(made.message(radial_m=CLEAR).but(stated_pc=2e-3),))))
    assert row.level == "clear" and "provider_pc_at_act" in codes(row, "caution")


def test_unknown_objects_are_told_apart_by_their_states():
    cdms = (made.message(radial_m=ACT, issued_h=-24), made.message(radial_m=CLEAR, issued_h=-12, angle_deg=40))
    unknown = tuple(cdm.but(secondary=cdm.secondary.but(id="UNKNOWN", name="UNKNOWN")) for cdm in cdms)
    assert finish(plan(Scenario(conjunctions=unknown))).status == "safe"
    assert finish(plan(Scenario(conjunctions=cdms))).status == "no_action"


def test_a_burn_that_the_inbox_holds_counts_in_a_plan_on_files(tmp_path):
    box = Box(tmp_path)
    box.add(made.message())
    burns = box.plan_burn(-20).burns
    hit = made.message(3, at_h=30.0, issued_h=-19.0, aimed_at=burns)
    assert planned(tmp_path, hit).status == "no_action"
    result = planned(tmp_path, hit, inbox=box.path)
    assert result.status == "safe" and [burn.role for burn in result.burns] == ["flown", "avoid"]


def test_a_tle_that_disagrees_with_the_satellites_cdm_is_a_caution(tmp_path):
    others = (made.crossing_set(number, number, (3000.0, 0.0, 0.0)) for number in (7, 8))
    application = Application()
    finish(
        application.open(
            [
                *made.written(tmp_path, made.message()),
                made.omm_file(tmp_path / "sets.json", made.SATELLITE_SET, *others),
            ]
        )
    )
    assert "tle_disagrees" in codes(finish(application.plan(Search(days=2))), "caution")


@pytest.mark.parametrize(
    ("satellite_id", "at_h", "is_explained"), [("1", -15, True), ("1", -200, False), ("9", -15, False)]
)
def test_only_a_recent_burn_of_the_same_satellite_explains_a_new_ephemeris(satellite_id, at_h, is_explained):
    cdms = made.message(radial_m=ACT, ephemeris="a"), made.message(radial_m=CLEAR, issued_h=-12, ephemeris="b")
    burn = Burn(start=made.hours(at_h), dv_rtn_m_s=(0.0, 0.02, 0.0))
    log = ManeuverLog(maneuvers=(Maneuver(satellite_id=satellite_id, burns=(burn,), state="executed"),))
    latest = finish(assess_table(cdms, lambda _: Settings(), log))[-1]
    assert ("left_act_on_ephemeris" in codes(latest)) is not is_explained
