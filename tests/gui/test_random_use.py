"""Seeded sequences of ordinary actions, many of them made before the last has finished.

DEBRISGUI_RANDOM_SEEDS=200 runs a longer search.
"""

import os
import random

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialogButtonBox, QMessageBox

from debrisgui.analysis import finish, plan
from debrisgui.domain.events import satellite_of
from debrisgui.formats import load_project
from debrisgui.formats.project.file import project_text
from debrisgui.gui.actions.exporting import FILES
from debrisgui.gui.dialogs.replan_dialog import ReplanDialog
from debrisgui.report import summary
from tests import made

STEPS = 40
SETTINGS = {
    "risk.epsilon": ["0.01", "0.02", "0.3"],
    "risk.hbr_m": ["", "12"],
    "spacecraft.thrust_n": ["20", "1"],
    "maneuver.lead": ["", "3h"],
}


@pytest.fixture(scope="module")
def messages(tmp_path_factory):
    stranger = made.message(5, at_h=1.0)
    return made.written(
        tmp_path_factory.mktemp("messages"),
        made.message(),
        made.message(3, at_h=2.0, radial_m=700.0),
        stranger.but(primary=stranger.primary.but(id="4", name="OBJ-4")),
        made.message(3, at_h=2.0, radial_m=5.0, issued_h=-12.0),
        made.message(radial_m=900.0, issued_h=-9.0, originator="OTHER"),
        made.message(6, at_h=4.0, radial_m=25.0),
    )


class User:
    """Each `do_` method is one thing that a person might do, if the window lets them."""

    def __init__(self, app, rng, messages, pick, folder):
        self.app, self.rng, self.messages, self.pick, self.folder = app, rng, messages, pick, folder
        self.menus, self.written, self.added, self.flown = app.controller.menus, [], set(), {}

    def _target(self, suffix):
        self.written.append(self.folder / f"{len(self.written)}{suffix}")
        self.pick(self.written[-1])
        return self.written[-1]

    def do_plan(self):
        self.menus.plan.trigger()

    do_plan_again = do_plan

    def do_choose(self):
        page = self.app.controller.events
        if page.model.rowCount():
            modifier = self.rng.choice([Qt.KeyboardModifier.NoModifier] * 3 + [Qt.KeyboardModifier.ControlModifier])
            self.app.click_line(
                self.rng.randrange(page.model.rowCount()), modifier, self.rng.choice([25, 120, 120]), False
            )

    def do_type(self):
        key = self.rng.choice(list(SETTINGS))
        self.app.controller.show_page("Encounter")
        self.app.type(self.app.editor(key), self.rng.choice(SETTINGS[key]) or " ")

    def do_slide(self):
        self.app.qtbot.keyClick(self.app.controller.setup.slider, self.rng.choice([Qt.Key.Key_Left, Qt.Key.Key_Right]))

    def do_adopt(self):
        self.app.controller.show_tab("Options")
        button = self.rng.choice(list(self.app.controller.options.table.buttons.values()))
        if button.isVisible():
            button.click()

    def do_compare(self):
        self.app.controller.show_tab("Runs")
        self.app.controller.runs.sweep.click()

    def do_go_back(self):
        runs = self.app.controller.runs
        self.app.controller.show_tab("Runs")
        if count := runs.table.topLevelItemCount():
            runs.table.setCurrentItem(runs.table.topLevelItem(self.rng.randrange(count)))
            runs.go_back.click()

    def do_swap(self):
        self.app.controller.setup.objects.swap.click()

    def do_replan(self):
        self.menus.replan.trigger()
        for dialog in self.app.main_window.findChildren(ReplanDialog):
            dialog.now.setText("2024-03-10T09:00Z")
            for answer in dialog.answers:
                answer.setCurrentIndex(0)
            dialog.findChild(QDialogButtonBox).accepted.emit()
            dialog.reject()
            dialog.setParent(None)
        if flown := self.app.document.scenario.maneuver.flown:
            self.flown[self.app.document.scenario.conjunctions[0].primary.id] = set(flown)

    def do_add(self):
        path = self.rng.choice(self.messages)
        self.added.add(path.name)
        self.app.controller.opening.open_paths([path], add=True)

    def do_undo_or_redo(self):
        self.app.settle()
        self.rng.choice([self.menus.undo, self.menus.redo]).trigger()
        self.added.clear()
        self.flown.clear()

    def do_stop(self):
        if self.app.controller.context.jobs.titles[:1] == ["Planning"]:
            self.menus.stop.trigger()

    def do_look(self):
        self.rng.choice(self.app.controller.viewport.views.actions()).trigger()
        self.app.controller.show_tab(self.rng.choice(self.app.controller.drawer.titles))

    def do_export(self):
        if any(action.isEnabled() and "JSON" in action.text() for action in self.menus.export.actions()):
            self._target(".json")
            self.app.controller.exporting.one_file(FILES["Result as &JSON…"])

    def do_save_and_reopen(self):
        self.app.settle()
        path, project = self._target(".debris"), self.app.document.project()
        assert self.app.controller.saving.save(ask_where=True)
        assert project_text(load_project(path)) == project_text(project)
        self.app.drop(path)
        assert len(self.app.document.plans) == len(project.all_plans)
        assert {each.identity for each in project.conjunctions} <= {each.identity for each in self.app.document.table}


def assert_no_stale_verdict(app):
    """At any moment, a verdict on show is of the scenario on show, and knew all of its satellite's messages."""
    document, status = app.document, app.controller.context.status.text
    verdicts = ("SAFE", "NO ACTION", "NOT SAFE", "INFEASIBLE")
    if app.verdict.startswith(verdicts) or status.startswith(verdicts):
        result = document.current_result
        known = {each.identity for each in result.scenario.conjunctions + result.scenario.others}
        assert all(each.identity in known for each in document.table if each.involves(result.satellite.id))
        assert app.verdict in (summary.verdict(result).headline, "PLANNING…")
    for shown in app.controller.events.model.plans.values():
        if shown.after:
            then, now = shown.result.scenario, document.scenario
            assert (then.risk, then.spacecraft, then.maneuver.lead) == (now.risk, now.spacecraft, now.maneuver.lead)


def assert_at_rest(app, user):
    document = app.document
    assert not [box.text() for box in app.main_window.findChildren(QMessageBox) if box.detailedText()]
    assert app.verdict not in ("PLANNING…", "LOADING…") and len(document.assessments) == len(document.table)
    assert user.added <= {each.source.rpartition("/")[2] for each in document.table}
    assert user.flown.get(satellite_of(document.scenario.conjunctions), set()) <= set(document.scenario.maneuver.flown)
    assert all(path.exists() for path in user.written)
    mission, replay, result = app.scene.mission, document.replay, document.current_result
    assert (mission is None) == (replay is None)
    if mission:  # the scene is of what the panel speaks of
        assert (mission.epoch, len(mission.burns), app.scene.encounter) == (
            replay.epoch,
            len(replay.burns),
            document.shown_index,
        )
        assert (mission.caveat or app.verdict) == (app.verdict if result else "NO PLAN YET")
        assert mission.caveat or app.verdict in summary.PLAIN_HEADLINES
        assert result is None or mission.risks[-1] == result.risk_after
    for shown in app.controller.events.model.plans.values():
        known = {each.identity for each in shown.result.scenario.conjunctions + shown.result.scenario.others}
        rows = [each for each in document.table if each.involves(shown.result.satellite.id)]
        assert not shown.after or all(each.identity in known for each in rows)
        assert not shown.after or user.flown.get(shown.result.satellite.id, set()) <= set(
            shown.result.scenario.maneuver.flown
        )
    if result := document.current_result:
        again = finish(plan(document.scenario, advise=False))
        assert (again.status, again.burns) == (result.status, result.burns)


@pytest.mark.parametrize("seed", range(int(os.environ.get("DEBRISGUI_RANDOM_SEEDS", "2"))))
@pytest.mark.slow
def test_no_sequence_of_actions_loses_data_or_shows_a_stale_verdict(app, messages, pick, tmp_path, seed):
    rng = random.Random(seed)
    user = User(app, rng, messages, pick, tmp_path)
    actions = [name for name in dir(user) if name.startswith("do_")]
    app.drop(*messages[:3])
    for _ in range(STEPS):
        print(action := rng.choice(actions))
        getattr(user, action)()
        assert_no_stale_verdict(app)
        app.qtbot.wait(rng.choice([0, 5, 40]))
        assert_no_stale_verdict(app)
        if rng.random() < 0.4:
            app.settle()
            assert_at_rest(app, user)
        for box in app.main_window.findChildren(QMessageBox):
            box.accept()
    app.settle()
    assert_at_rest(app, user)
