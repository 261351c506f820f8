import pytest

from debrisgui.domain import units
from debrisgui.domain.findings import finding
from debrisgui.gui.model.digest import digest_of_plan
from tests.support import planned


def adopt(app, title):
    app.controller.show_tab("Options")
    app.settle()
    app.click(app.controller.options.table.buttons[title])
    app.settle()
    return app.document.current_result


def column_texts(options, title):
    grid, column = options.layout(), list(options.buttons).index(title) + 1
    return [grid.itemAtPosition(row, column).widget().text() for row in range(1, grid.rowCount())]


def test_each_option_is_one_click_from_being_the_plan(app):
    options = app.controller.options.table
    app.controller.show_tab("Options")
    app.set("risk.epsilon", "0.005")
    robust = app.plan()
    titles = "No burn", "Gaussian Pc", "Heavy tails", "Any distribution"
    shown = {title: column_texts(options, title) for title in titles}
    assert "not safe" in shown["No burn"]
    for title, limit in ("Gaussian Pc", 3.2e-6), ("Heavy tails", 1e-4):
        adopted = adopt(app, title)
        assert adopted.scenario.risk.limit == limit and units.speed(adopted.delta_v_m_s) in shown[title]
        assert units.speed(adopted.delta_v_m_s) in app.controller.result.sentence.text()
    assert adopt(app, "No burn").burns == () and app.verdict == "NOT SAFE"
    assert adopt(app, "Any distribution").burns == robust.burns
    assert {title: column_texts(options, title) for title in shown} == shown
    app.set("spacecraft.mass_kg", "900")
    assert not options.isVisible()


def test_an_epsilon_meant_for_a_pc_is_shown_in_sigmas_with_a_way_out(app):
    note = app.controller.setup.forms[0].epsilon_note
    assert "9.95σ" in app.controller.setup.slider.toolTip() and note.isHidden()
    app.set("risk.epsilon", "1e-4")
    assert "100σ" in note.text.text()
    app.click(note.use_heavy_tails)
    result = app.plan()
    assert (result.scenario.risk.model, result.scenario.risk.limit) == ("elliptical", 1e-4) and result.status == "safe"


def test_the_plane_drops_a_plans_marker_that_changed_while_it_was_hidden(app):
    app.controller.show_tab("Encounter plane")
    app.plan()
    marker = app.controller.plane.view.plots[0].marker
    assert marker.isVisible()
    app.controller.show_tab("Assessment")
    adopt(app, "No burn")
    app.controller.show_tab("Encounter plane")
    app.settle()
    assert not marker.isVisible()


def test_an_assumed_covariance_is_in_sight_before_and_after_a_plan(app):
    assumed = app.controller.result.caveats
    assert assumed.isVisible() and "Assumed covariance" in assumed.text()
    app.plan()
    assert assumed.isVisible() and "Assumed covariance" in assumed.text()
    app.open_example("cdm")
    assert not assumed.isVisible()


def test_three_findings_are_in_sight_and_the_fold_counts_the_cautions_that_it_hides():
    result = planned("cdm")
    cautions = tuple(finding("mean_hit", f"DEB {number}", time="noon") for number in range(5))
    digest = digest_of_plan(result.but(findings=cautions + result.findings), 0)
    assert [each.text for each in digest.top] == [each.text for each in cautions[:3]]
    assert digest.rest_title.startswith("2 more cautions")
    assert {each.text for each in result.findings} <= {each.text for each in digest.notes}


@pytest.mark.slow
def test_an_option_loses_neither_the_verified_plan_nor_its_epsilon(app, pick, tmp_path):
    app.set("risk.epsilon", "0.002")
    app.plan()
    app.press(app.controller.menus.verify)
    app.settle()
    pick(tmp_path / "p.debris")
    assert app.controller.saving.save()
    app.drop(tmp_path / "p.debris")
    verified = app.document.current_result
    assert adopt(app, "Any distribution") is verified and adopt(app, "Gaussian Pc") is not verified
    assert adopt(app, "Any distribution") is verified
    adopt(app, "No burn")
    app.controller.menus.undo.trigger()
    assert app.document.current_result is verified
