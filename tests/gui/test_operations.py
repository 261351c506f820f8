import pytest
from PySide6.QtCore import Qt


def test_verify_draws_samples_and_lists_frequencies_and_prices(app):
    app.plan()
    app.tab_text("Verify")
    before, tab = app.pixels(), app.controller.verification
    app.press(app.controller.menus.verify)
    app.settle()
    assert all(words in tab.trials.text() for words in ("Student-t", "Worst case", "Nonlinear Pc"))
    assert (app.pixels() != before).any(axis=-1).sum() > 500
    app.click(tab.price_button)
    app.settle()
    assert "one peak" in tab.prices.text() and app.document.result.verification


def test_the_slider_replans_once_there_is_a_plan(app):
    first = app.plan()
    for _ in range(3):
        app.qtbot.keyClick(app.controller.setup.slider, Qt.Key.Key_Left)
    app.settle()
    result = app.document.current_result
    assert result.risk_after == pytest.approx(0.0071, rel=0.01) and result.delta_v_m_s > first.delta_v_m_s
    assert len(app.scene.mission.burns) == len(result.burns)
    app.controller.menus.undo.trigger()
    assert app.document.scenario == first.scenario


def test_the_view_steps_through_the_encounters(app):
    app.open_example("two-threats")
    app.plan()
    app.controller.playback.to_tca.trigger()
    app.settle()
    assert app.controller.viewport.encounters.currentText() == "2. DEBRIS 2 (90002)"
    assert "DEBRIS 2" in app.scene_text() and "DEBRIS 2" in app.controller.result.figures.other.text()


def test_an_electric_preset_and_a_replan(app):
    app.qtbot.keyClick(app.controller.setup.thruster, Qt.Key.Key_Down)
    assert app.editor("spacecraft.isp_s").text() == "1600"
    first = app.plan()
    result = app.replan("2009-02-10T11:30Z")
    assert (result.status, result.burns[0].role, result.burns[0].start) == ("safe", "flown", first.burns[0].start)
