import json

import pytest
from pypdf import PdfReader

from debrisgui.common import palette
from debrisgui.domain import units
from tests.gui.driver import LEFT, pixel_of
from tests.support import IRIDIUM_TLE


@pytest.mark.slow
def test_a_study_fills_in_stops_and_resumes(app):
    tab = app.controller.studies
    app.controller.show_tab("Studies")
    app.type(tab.values, "0.05, 0.01", enter=False)
    app.type(tab.seeds, "1e1", enter=False)
    app.click(tab.run_button)
    app.wait(lambda: app.document.studies and app.document.studies[0].runs)
    app.press(app.controller.menus.stop)
    app.settle()
    kept = app.document.studies[0].runs
    assert tab.run_button.text() == "Resume" and tab.view.chart is not None
    app.click(tab.run_button)
    app.settle()
    assert app.document.studies[0].complete and set(kept) < set(app.document.studies[0].runs)
    tab.kind.setCurrentIndex(2)
    app.click(tab.run_button)
    app.settle()
    assert app.scene_text().count("plan and 3σ") == 3
    assert app.count_pixels(palette.PROPAGATORS["monte-carlo"]) > 20
    app.controller.show_tab("Plots")
    app.settle()
    assert "COSMOS" in app.scene_text() and "plan and 3σ" not in app.scene_text()


@pytest.mark.slow
def test_a_click_on_the_map_and_a_typed_burn_become_the_plan(app):
    tab = app.controller.trade
    app.controller.show_tab("Trade space")
    app.click(tab.compute_button)
    app.settle()
    app.qtbot.mouseMove(tab.view.canvas.viewport(), pixel_of(tab.view, -5.0, -0.7))
    app.qtbot.mouseClick(tab.view.canvas.viewport(), LEFT, pos=pixel_of(tab.view, -5.0, -0.7))
    app.settle()
    assert app.verdict.startswith("SAFE") and abs(app.document.current_result.burns[0].dv_rtn_m_s[1] + 0.7) < 0.03
    assert tab.view.chart is not None
    app.type(tab.when, "2h", enter=False)
    app.type(tab.dv, "0, 5, 0")
    app.settle()
    assert app.verdict == "NOT SAFE"
    assert not app.plan().scenario.maneuver.given


@pytest.mark.slow
def test_the_window_the_report_and_the_json_show_one_result_and_names_stay_text(app, pick, tmp_path):
    lines = IRIDIUM_TLE.read_text().replace("COSMOS 2251", "<b>A&B</b> $x_$")
    (tmp_path / "named").write_text(lines)
    app.drop(tmp_path / "named")
    app.plan()
    for text, name in (("Report", "r.pdf"), ("JSON", "r.json"), ("CDM", "r.cdm")):
        pick(tmp_path / name)
        app.menu(app.controller.menus.export, text)
    printed, page = (
        json.loads((tmp_path / "r.json").read_text()),
        " ".join(PdfReader(tmp_path / "r.pdf").pages[0].extract_text().split()),
    )
    shown = app.panel_text() + app.tab_text("Burns") + app.tab_text("Figures")
    after = printed["conjunctions"][0]["after"]
    for figure in (
        units.speed(printed["delta_v_m_s"]),
        units.length(after["miss_m"]),
        units.probability(after["pc_2d"]),
        printed["burns"][0]["start"],
    ):
        assert figure in shown and figure in page
    assert "&lt;b&gt;A&amp;B&lt;/b&gt;" in app.controller.result.notes.text()
    assert "<b>A&B</b> $x_$" in app.controller.setup.objects.debris.currentText()
    assert "<b>A&B</b>" in (tmp_path / "r.cdm").read_text()
