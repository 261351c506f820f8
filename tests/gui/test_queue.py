"""Nothing that the user asked for is dropped by what they ask for next."""

import threading

import pytest

from debrisgui.common.progress import as_work
from debrisgui.gui.actions import exporting
from tests import made


@pytest.fixture
def gate():
    """Work that lasts until the test lets it end."""
    event = threading.Event()
    yield event
    event.set()


def test_an_export_outlasts_a_new_job_and_three_quick_saves_all_land(app, pick, tmp_path, gate):
    app.controller.show_tab("Encounter plane")
    context = app.controller.context
    app.plan()
    context.exports.add("Slow", lambda: as_work(gate.wait), lambda _: None)
    pick(tmp_path / "result.json")
    app.controller.exporting.one_file(exporting.FILES["Result as &JSON…"])
    for number in range(3):
        pick(tmp_path / f"{number}.csv")
        app.controller.plane.view.save()
    assert "next: exporting result.json" in app.controller.export_status.words.text()
    app.controller.opening.open_example("cdm")
    app.wait(lambda: not context.jobs.busy)
    app.answers = ["Cancel"]
    assert not app.main_window.close() and "5 exports" in app.questions[-1]
    gate.set()
    app.answers = ["Finish, then quit"]
    assert app.main_window.close()
    assert "IRIDIUM" in (tmp_path / "result.json").read_text() and len(list(tmp_path.glob("?.csv"))) == 3


def test_files_added_in_quick_succession_are_all_kept_and_stop_ends_only_the_first_job(app, tmp_path, gate):
    paths = made.written(tmp_path, *(made.message(number, at_h=number) for number in (2, 3, 5)))
    app.drop(paths[0])
    app.controller.context.jobs.add("Slow", lambda: as_work(gate.wait), pytest.fail)
    for path in paths[1:]:
        app.controller.opening.open_paths([path], add=True)
    app.press(app.controller.menus.stop)
    gate.set()
    app.settle()
    assert len(app.document.table) == 3
