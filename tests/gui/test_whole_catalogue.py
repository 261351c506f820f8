import pytest

from debrisgui import palette
from debrisgui.formats import Project, load_project, save_project
from tests.support import codes
from tests.weeks import neighbours, written

WEEK = ["2023-09-05T00:00Z", "7", "5"]


@pytest.fixture
def open_week(app, reference, tmp_path):
    def pick(satellite_id):
        app.drop(written(neighbours(satellite_id), tmp_path / "catalogue.3le"))
        app.controller.setup.objects.search.set_texts(WEEK)
        app.controller.show_page("Encounter")
        app.type(app.controller.setup.objects.satellite.line, satellite_id)
        app.settle()

    return pick


def test_open_pick_and_plan_fixes_what_is_at_act_and_harms_nothing_else(app, open_week, tmp_path):
    open_week("32062")
    result = app.plan()
    assert [each.before.level for each in result.outcomes] == ["act"] and app.verdict.startswith("SAFE")
    assert result.catalogue.others_pc_after <= result.catalogue.others_pc_before + 1e-5
    assert all(
        words in app.panel_text() for words in ("Margin:", "Drift:", "the burns remove", "catalogue not checked")
    )

    app.controller.viewport.views.actions()[3].trigger()
    app.settle()
    assert app.count_pixels(palette.SOLVER) > 20
    assert any("removed by the burns" in words for words, _ in app.controller.viewport.scene_view.earth.overlay.legend)

    save_project(Project(**dict(app.document.project())), tmp_path / "week.debris")
    assert load_project(tmp_path / "week.debris").result.catalogue == result.catalogue

    app.controller.menus.whole_catalogue.trigger()
    app.set("risk.epsilon", "0.02")
    assert "catalogue_unchecked" in codes(app.plan(), "caution") and "CATALOGUE NOT CHECKED" in app.verdict


def test_a_week_with_nothing_at_act_needs_no_action_until_a_level_says_otherwise(app, open_week):
    open_week("39634")
    assert app.plan() is None and app.verdict.startswith("NO ACTION NEEDED") and len(app.cells("Level")) == 12
    app.document.change_settings({"act_pc": 2e-5})
    app.settle()
    assert "NO ACTION" not in app.verdict
    assert "37796" in {each.before.conjunction.secondary.id for each in app.plan().outcomes}


def test_new_element_sets_put_a_check_in_doubt(app, open_week, reference):
    open_week("32062")
    app.plan()
    app.add_files(reference / "formats" / "omm_celestrak_iss.kvn")
    assert all("catalogue_changed" in codes(each, "caution") for each in app.document.plans) and app.document.plans
    assert app.verdict != "SAFE"


def test_plan_with_no_satellite_asks_for_one(app, open_week):
    open_week("32062")
    app.controller.setup.objects.satellite.display("")
    app.plan()
    assert "Pick a satellite" in app.alert()


def test_a_thruster_preset_brings_execution_errors_and_with_them_a_margin(app):
    assert app.plan().margin.smaller.amount == 0
    app.controller.setup.thruster.textActivated.emit("Chemical")
    assert app.plan().margin.smaller.amount >= 0.015 and app.controller.setup.thruster.currentText() == "Chemical"
