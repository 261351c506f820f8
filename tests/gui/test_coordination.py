"""The Coordination tab, and the choice between two of the user's satellites in the window."""

import pytest
from PySide6.QtWidgets import QApplication

from tests import made
from tests.inboxes import Box


@pytest.mark.slow
def test_their_burn_is_typed_judged_and_removed_and_the_note_is_copied(app, tmp_path):
    cdm, tab = made.message(), app.controller.coordination
    app.drop(*made.written(tmp_path, cdm.but(secondary=cdm.secondary.but(name="STARLINK-<b>1"))))
    app.plan()
    app.click(app.controller.result.coordinate)
    assert tab.isVisible() and "STARLINK-&lt;b&gt;1 (2) must not" in tab.words.text()
    app.click(tab.copy)
    assert QApplication.clipboard().text().startswith("To: the operator of STARLINK-<b>1")
    app.type(tab.when, "5h", enter=False)
    app.type(tab.dv, "0, 60")
    assert tab.refusal.isVisible() and not app.document.case.other_maneuvers
    app.type(tab.dv, "0, 60, 0")
    app.settle()
    assert "only if that burn is executed" in tab.words.text() and not tab.refusal.isVisible()
    app.click(tab.remove)
    app.settle()
    assert app.document.current_result and not app.document.case.other_maneuvers


@pytest.mark.slow
def test_the_window_turns_to_the_cheaper_satellite_until_the_user_swaps(app, tmp_path):
    box, document = Box(tmp_path), app.document
    box.profile("1", lead="1h")
    box.profile("2", mass_kg=100)
    document.inbox_path = box.path
    app.drop(*made.written(tmp_path, made.message()))
    app.plan()
    assert document.current_result.satellite.id == "2" and "OBJ-2 (2) is the one to move" in app.panel_text()
    document.swap()
    app.plan()
    assert document.current_result.satellite.id == "1" and "OBJ-2 (2) should move instead" in app.panel_text()
