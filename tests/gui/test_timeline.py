"""Ground stations, shadows and the commit time in the window."""

from datetime import timedelta

from PySide6.QtCore import QEvent
from PySide6.QtGui import QHelpEvent
from PySide6.QtWidgets import QApplication, QToolTip

from debrisgui.analysis import Scenario
from debrisgui.avoidance.planner import preview
from debrisgui.common.times import format_utc
from debrisgui.domain.burn import Burn
from debrisgui.domain.maneuvers import Maneuver
from debrisgui.domain.scenario import case_of
from debrisgui.formats import save_project
from debrisgui.gui.panels.verdict.result_panel import ResultPanel
from debrisgui.gui.views.timeline import Timeline
from debrisgui.scene.staging.spans import stage_spans
from tests import made
from tests.analysis.test_recommendation import with_routine_burn


def hovered(timeline, kind):
    point = next(box for span, box in timeline.placed_spans() if span.kind == kind).center().toPoint()
    assert timeline.rect().contains(point)
    QApplication.sendEvent(timeline, QHelpEvent(QEvent.Type.ToolTip, point, timeline.mapToGlobal(point)))
    return QToolTip.text()


def test_a_plan_shows_its_uplink_and_counts_down_to_its_commit_time(app, tmp_path):
    app.document.clock = lambda: made.hours(-16)
    app.controller.opening.open_paths(made.written(tmp_path, made.message()))
    app.settle()
    app.click(app.controller.setup.folds["Spacecraft"].header)
    app.set("spacecraft.stations", "98N 11E 5")
    form = next(form for form in app.controller.setup.forms if "spacecraft.stations" in form.editors)
    assert form.complaint.isVisible() and "off the Earth" in form.complaint.text()
    for key, text in (
        ("spacecraft.stations", "48N 11E 5"),
        ("maneuver.commit", "1h"),
        ("maneuver.no_burn", "9:00/10:00"),
    ):
        app.set(key, text)
    form.editors["maneuver.sunlit_only"].click()
    result = app.plan()
    timeline, panel = app.main_window.findChild(Timeline), app.main_window.findChild(ResultPanel)
    assert f"carries the command: {result.uplink.start:%F %T}" in hovered(timeline, "uplink")
    assert f"Commit time: {result.commit_by:%F %T}" in hovered(timeline, "commit")
    assert "shadow" in hovered(timeline, "shadow") and "daily 09:00/10:00" in hovered(timeline, "no_burn")
    QToolTip.hideText()

    app.document.clock = lambda: result.commit_by - timedelta(seconds=3725)
    app.wait(lambda: panel.countdown.left.text() == "Commit in 01:02:05")
    assert panel.headline.text() == "SAFE" and "Commit to" in panel.recommendation.text()
    app.document.clock = lambda: result.commit_by + timedelta(seconds=1)
    app.wait(lambda: "has passed" in panel.countdown.left.text())
    assert panel.headline.text() == "TOO LATE TO COMMIT" and "too late" in panel.recommendation.text()

    spans = app.scene.mission.spans
    save_project(app.document.project(), path := tmp_path / "plan.debris")
    app.open_example("cdm")
    app.plan()
    assert not panel.countdown.isVisible()  # its event is past
    app.controller.opening.open_paths([path])
    app.settle()
    assert app.scene.mission.spans == spans and panel.headline.text() == "TOO LATE TO COMMIT"


def test_routine_burns_and_drag_are_told_apart_from_new_burns():
    routine = Burn(start=made.hours(-10), duration_s=7200, dv_rtn_m_s=(0, 0, 1e-4))
    replay = with_routine_burn([made.message()], routine, flown_in_source="no").replay
    assert [span.kind for span in stage_spans(replay)] == ["commit", "routine", "burn"]
    as_drag = replay.but(burns=(replay.burns[0], replay.burns[1].but(area_m2=0.3)))
    assert "0.3 m²" in next(span.words for span in stage_spans(as_drag) if span.kind == "drag")


def test_the_other_objects_burn_is_named():
    burn = Burn(start=made.hours(-2), dv_rtn_m_s=(0, 1e-4, 0))
    theirs = Maneuver(satellite_id="2", burns=(burn,), state="planned", purpose="routine", source="b.opm")
    replay = preview(case_of(Scenario(conjunctions=(made.message(),))).but(other_maneuvers=(theirs,)))
    assert [span.words for span in stage_spans(replay)] == ["Burn of OBJ-2 (2): 2024-03-10 10:00:00 UTC"]


def test_the_export_menu_writes_the_command_sheet_as_a_page_and_as_a_table(app, pick, tmp_path):
    result = app.plan()
    (action,) = (own for own in app.controller.menus.export.actions() if own.text() == "Command &sheet…")
    for name in ("sheet.pdf", "sheet.csv"):
        pick(tmp_path / name)
        action.trigger()
        app.settle()
    assert (tmp_path / "sheet.pdf").read_bytes().startswith(b"%PDF")
    assert format_utc(result.burns[0].start) in (tmp_path / "sheet.csv").read_text()
