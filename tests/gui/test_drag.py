import pytest


@pytest.mark.slow
def test_thea_turns_with_no_flame_and_bad_areas_are_refused_beside_their_field(app):
    app.open_example("thea")
    assert app.controller.setup.thruster.currentText() == "None (drag)"
    (span,) = app.plan().burns
    assert (
        app.verdict == "SAFE, WITH 1 CAUTION (INVENTED)"
        and "more drag at 0.1 m²" in app.controller.result.sentence.text()
    )
    assert "burn" not in app.panel_text().lower() and "propellant" not in app.panel_text().lower()
    player = app.controller.stage.player
    begin_s = (span.start - app.document.current_result.replay.epoch).total_seconds()
    player.show(player.scene.at_time(begin_s + span.duration_s / 2))
    app.settle()
    assert "more drag at 0.1 m²" in app.scene_text() and "burn" not in app.scene_text()
    assert player.scene.mission.risk_at(begin_s + span.duration_s / 2) > 1e-4
    app.set("spacecraft.drag_areas_m2", "0.1, 0.03, 0.01")
    assert app.document.scenario.spacecraft.drag_areas_m2 == (0.01, 0.034, 0.1)
    assert any("out of order" in form.complaint.text() for form in app.controller.setup.forms)
