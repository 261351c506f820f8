"""Nothing of one scenario, or of one job, is still on show under the next."""

import pytest

from debrisgui.common.progress import Progress
from debrisgui.gui import widgets
from debrisgui.gui.views.chart_view import ChartView
from tests.gui.looking import in_sight, text_of


def everything(app):
    """Every text and plot round the scene, on each tab but the Log, which is a history."""
    controller, seen = app.controller, {}
    for fold in app.main_window.findChildren(widgets.Fold):
        fold.header.setChecked(True)
    for title in controller.drawer.titles:
        controller.show_tab(title)
        app.settle()
        shown = in_sight(controller.encounter_page, (controller.viewport, controller.playback))
        charts = [each.chart for each in shown if isinstance(each, ChartView) and each.chart]
        curves = [
            (series.label, str(series.y)) for chart in charts for panel in chart.panels for series in panel.series
        ]
        seen[title] = [text for each in shown if (text := text_of(each))], curves
    return seen


def leave_traces(app):
    controller = app.controller
    app.plan()
    controller.verification.verify()
    app.settle()
    controller.trade.when.setText("3h")
    controller.trade.dv.setText("0, 50, 0")
    controller.studies.values.setText("0.3, 0.2")
    everything(app)
    app.set("spacecraft.mass_kg", "heavy")
    assert "heavy" in controller.strip.message.text()


def test_nothing_lingers_once_another_project_is_opened(app):
    app.open_example("cdm")
    fresh = everything(app)
    app.open_example("iridium-cosmos")
    leave_traces(app)
    app.open_example("cdm")
    assert "heavy" not in app.controller.strip.message.text()
    assert everything(app) == fresh


@pytest.mark.slow
def test_nothing_lingers_once_another_event_is_chosen(app):
    app.open_example("two-threats")
    app.click_event("DEBRIS 2")
    fresh = everything(app)
    app.click_event("DEBRIS 1")
    leave_traces(app)
    app.click_event("DEBRIS 2")
    assert app.controller.strip.message.text() == ""
    later = everything(app)
    # The runs are the project's history, so the other event's stays, marked as such.
    assert later.pop("Runs") != fresh.pop("Runs") and later == fresh
    table = app.controller.runs.table
    assert any("On other data" in table.topLevelItem(0).text(column) for column in range(table.columnCount()))


def test_a_job_starts_with_an_empty_bar_and_none_of_the_words_of_the_last(app):
    controller, jobs = app.controller, app.controller.context.jobs
    bar, message = controller.job_status.bar, controller.strip.message

    def endless():
        while True:
            yield Progress(0.9, "Nearly there")

    for title in ("First", "Second", "Third"):
        jobs.add(title, endless, print)
    for title in ("Second", "Third", ""):
        app.wait(lambda: bar.value() == 0.9 * bar.maximum() and message.text() == "Nearly there")
        assert bar.isVisible() and controller.setup.plan_button.text().strip() == "Stop"
        jobs.stop()
        assert (bar.value(), message.text()) == (0, "") and controller.job_status.words.text().startswith(title)
