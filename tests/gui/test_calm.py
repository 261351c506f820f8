"""The window is calm, hides no danger, and cuts nothing off."""

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QLabel, QPushButton, QWidget

from debrisgui.domain.findings import finding
from debrisgui.domain.settings import SETTINGS, hint
from debrisgui.formats.project.examples import EXAMPLES
from debrisgui.gui import widgets
from tests.gui.looking import clipped, controls, in_sight, is_unscrolled, text_of, words


def scene(app):
    return app.controller.viewport, app.controller.playback


def verdict_in_sight(app):
    return " ".join(text_of(each) for each in in_sight(app.controller.result) if is_unscrolled(each))


def scene_share(app):
    area = sum(part.width() * part.height() for part in scene(app))
    return area / (app.main_window.width() * app.main_window.height())


def faults_everywhere(app):
    """With every fold open, on every tab and page."""
    controller, found = app.controller, []

    def look():
        app.settle()
        app.settle()  # the last drawing is laid out a turn later
        found.extend(clipped(app.main_window, scene(app)))

    controller.show_page("Encounter")
    look()
    for fold in app.main_window.findChildren(widgets.Fold):
        fold.header.setChecked(True)
    for title in controller.drawer.titles:
        controller.show_tab(title)
        look()
    controller.show_page("Events")
    look()
    return sorted(set(found))


def test_the_search_for_clipped_text_finds_it(qtbot):
    table = widgets.rich_label()
    table.setText("<table><tr><td>one cell of several words</td><td>and another one of them</td></tr></table>")
    parts = QLabel("A label that is long"), QPushButton("A button that is long"), table
    qtbot.addWidget(box := QWidget())
    box.setLayout(widgets.column(*parts, widgets.Choice("Choice", "", ["A choice that is long"])))
    box.setFixedWidth(500)
    box.show()
    assert clipped(box) == []
    box.setFixedWidth(90)
    qtbot.wait(20)
    assert {fault.split()[0] for fault in clipped(box)} == {"QLabel", "QPushButton", "Choice"}
    assert any("wraps the cell" in fault for fault in clipped(box))


def test_after_a_plan_the_first_screen_has_few_controls_and_words(app):
    """The scene adds about 10 controls and 50 words."""
    app.plan()
    shown = in_sight(app.main_window, scene(app))
    rows_of_tabs = {each.parent() for each in controls(shown) if each.parent() is app.controller.drawer.names}
    rows_of_tabs |= {each.parent() for each in controls(shown) if each.property("look") == "page"}
    others = [each for each in controls(shown) if each.parent() not in rows_of_tabs]
    assert len(controls(shown)) <= 31 and len(others) + len(rows_of_tabs) <= 22
    recommended = len(words([app.controller.result.recommendation]))
    assert 40 < len(words(shown)) - recommended <= 70 and 0 < recommended <= 35
    assert scene_share(app) > 0.6 and app.controller.drawer.isHidden()


@pytest.mark.parametrize(
    "example",
    [
        "iridium-cosmos",
        "cdm",
        *(pytest.param(name, marks=pytest.mark.slow) for name in ("ten-threats", "paper", "closed-loop")),
    ],
)
def test_nothing_is_clipped_and_no_table_wraps(app, example):
    app.open_example(example)
    app.settle()
    assert clipped(app.main_window, scene(app)) == []
    app.plan()
    for extend in (app.controller.verification.verify, app.controller.verification.compare):
        extend()
        app.settle()
    assert faults_everywhere(app) == []


@pytest.mark.slow
def test_nothing_is_clipped_under_a_failed_plan_or_on_a_large_screen(app):
    app.set("spacecraft.thrust_n", "0.0001")
    assert app.plan().status == "infeasible" and "1 failed" in verdict_in_sight(app)
    assert faults_everywhere(app) == []
    app.main_window.resize(3840, 2160)
    assert faults_everywhere(app) == []


def test_every_setting_has_a_box_that_fits(app):
    tab, offered = app.controller.settings, set()
    app.click(app.controller.setup.all_settings)
    for group in dict.fromkeys(key.partition(".")[0] for key in SETTINGS):
        offered |= set(tab.show_group(group).editors)
        app.settle()
        assert tab.isVisible() and clipped(tab) == []
    assert offered == {key for key in SETTINGS if hint(key, "in_form")}


def test_the_fleet_page_and_the_dialogs_fit(app):
    controller = app.controller
    app.plan()
    app.press(controller.menus.pages.actions()[2])
    app.settle()
    assert clipped(app.main_window) == [] and not controller.context.inbox_path.exists()
    app.click(controller.inbox_panel.empty.example)
    app.settle()
    assert controller.inbox_panel.table.isVisible() and clipped(app.main_window) == []
    for ask in (
        *(controller.fetch, controller.replan, controller.export_ephemeris, controller.opening.paste),
        *(controller.screener.ask, controller.inbox.sync, controller.inbox_panel.profile.click),
        controller.inbox_panel.decide.click,
    ):
        ask()
        app.settle()
        (dialog,) = (each for each in app.main_window.findChildren(QDialog) if each.isVisible())
        for fold in dialog.findChildren(widgets.Fold):
            fold.header.setChecked(True)
        app.settle()
        assert clipped(dialog) == [] and dialog.height() < 720, dialog.windowTitle()
        dialog.reject()


def test_calm_hides_no_danger(app):
    app.set("risk.model", "gaussian")
    result = app.plan()
    assert all(danger in verdict_in_sight(app) for danger in ("Assumed covariance", "only for Gaussian"))
    cautions = tuple(finding("mean_hit", f"DEB {number}", time="noon") for number in range(5))
    app.document.set_result(result.but(findings=cautions + result.findings))
    app.settle()
    assert all(danger in verdict_in_sight(app) for danger in ("5 CAUTIONS", cautions[2].text, "2 more cautions"))
    app.click(app.controller.result.notes_fold.header)
    app.settle()
    assert "Hard-body radius: 20 m" in verdict_in_sight(app)
    app.set("uncertainty.tracking", "fixes")
    assert all(danger in verdict_in_sight(app) for danger in ("OUT OF DATE", "tracking is simulated"))


def test_among_several_encounters_the_figures_say_which_they_are_of(app):
    app.open_example("two-threats")
    result, figures, seen = app.plan(), app.controller.result.figures, set()
    for _ in result.outcomes:
        app.click(figures.next)
        app.settle()
        text = verdict_in_sight(app).replace(result.recommendation.text, "")
        (outcome,) = (each for each in result.outcomes if each.before.conjunction.secondary.label in text)
        shown = [float(text) for text in figures.shown["For any distribution, at most"].split("→")]
        assert shown == pytest.approx([outcome.before.risk("moment"), outcome.after.risk("moment")], rel=0.005)
        seen.add(outcome.before.conjunction.secondary.id)
    assert len(seen) == 2 and "summed over all 2" in verdict_in_sight(app)


def test_the_events_that_a_plan_leaves_out_are_counted_in_sight(app):
    app.open_example("two-threats")
    result = app.plan()
    left_out = result.outcomes[1].before.but(disposition="not_covered")
    app.document.set_result(result.but(not_covered=(left_out,)))
    app.settle()
    assert "1 NOT COVERED" in verdict_in_sight(app)


def test_a_name_opens_the_drawer_and_closes_it_again(app):
    drawer = app.controller.drawer
    app.press(drawer.openers["Plots"])
    assert app.controller.plots.isVisible()
    app.press(drawer.openers["Plots"])
    assert drawer.isHidden()
    app.click(drawer.handle)
    assert app.controller.plots.isVisible()


@pytest.mark.parametrize("way_back", [Qt.Key.Key_F11, Qt.Key.Key_Escape])
def test_full_screen_leaves_only_the_scene_and_comes_back_as_it_was(app, way_back):
    app.controller.show_tab("Plots")
    app.settle()
    app.wait(app.main_window.isActiveWindow)
    before = controls(in_sight(app.main_window, scene(app)))
    app.qtbot.keyClick(app.main_window, Qt.Key.Key_F11)
    app.settle()
    assert app.main_window.isFullScreen() and scene_share(app) > 0.99
    app.qtbot.keyClick(app.main_window, way_back)
    app.settle()
    assert not app.main_window.isFullScreen() and controls(in_sight(app.main_window, scene(app))) == before
    assert app.controller.menus.stop.shortcut().toString() == "Esc"


def test_a_panel_folds_away_and_leaves_a_way_back(app):
    page, panel = app.controller.encounter_page, app.controller.setup
    width, share = panel.width(), scene_share(app)
    page.across.moveSplitter(0, 1)
    app.settle()
    assert panel.isHidden() and scene_share(app) > share + 0.1
    app.click(next(each for each in controls(in_sight(app.controller.strip)) if "Set-up" in each.accessibleName()))
    app.settle()
    assert panel.isVisible() and panel.width() == width


def test_picking_an_object_is_choosing_it_in_its_box(app):
    app.add_files(EXAMPLES / "iras-ggse4.tle")
    for role, object_id in (("satellite", "13777"), ("other", "2828")):
        app.controller.setup.objects.pick(role, object_id)
        app.settle()
    chosen = app.document.scenario.conjunctions[0]
    assert (chosen.primary.id, chosen.secondary.id) == ("13777", "2828")
