"""Providers' files and typed values, in the window."""

import keyring
from keyring.backends import null
from PySide6.QtWidgets import QLabel

from debrisgui.gui.dialogs.space_track_dialog import HISTORY, MESSAGES, SpaceTrackDialog
from tests.formats.samples import RECORDS, zipped
from tests.space_track_server import PASSWORD


def test_a_zipped_message_shows_its_radius_and_whom_to_call(app, reference, tmp_path):
    text = (reference / "providers" / "cdm_effective_hbr.kvn").read_text()
    before, _, after = text.rpartition("MANEUVERABLE")
    marked = f"{before}MANEUVERABLE = YES\nOPERATOR_EMAIL = desk@example.org\n{after.partition(chr(10))[2]}"
    (tmp_path / "week.zip").write_bytes(zipped({"monday/a.cdm": marked}))
    app.drop(tmp_path / "week.zip")
    assert "EFFECTIVE_HBR" in app.controller.result.radius.text()
    app.set("risk.epsilon", "1/1000")
    app.set("maneuver.lead", "6 hours")
    assert app.plan().scenario.risk.limit == 1e-3 and app.verdict.startswith("SAFE")
    assert all(words in app.controller.result.radius.text() for words in ("17.3 m", "EFFECTIVE_HBR"))
    assert "desk@example.org" in " ".join(label.text() for label in app.controller.result.findChildren(QLabel))


def ask_space_track(app, password="", what=MESSAGES, numbers=""):
    app.menu(app.controller.menus.inbox, "Space-Track")
    (dialog,) = (each for each in app.main_window.findChildren(SpaceTrackDialog) if each.isVisible())
    dialog.password.setText(password)
    dialog.keeps.setChecked(True)
    dialog.what.setCurrentText(what)
    dialog.object_id.setText(numbers)
    app.click(dialog.download)
    app.settle()
    return app.alert()


def test_the_window_shares_the_command_lines_waits_and_says_that_a_password_is_not_kept(
    app, space_track, cli, monkeypatch
):
    monkeypatch.setattr(keyring.core, "_keyring_backend", null.Keyring())
    space_track.password = "the account is locked"
    assert cli("inbox", "sync")[0] == 2
    assert "not sent again" in ask_space_track(app) and len(space_track.requests) == 1
    space_track.password, space_track.faults["cdm"] = PASSWORD, (500, "down")
    said = ask_space_track(app, PASSWORD)
    assert all(words in said for words in ("answered 500", "tried again for 8 h", "not kept"))
    assert cli("inbox", "sync", "--catalogue")[0] == 2 and len(space_track.requests) == 3


def test_several_histories_open_from_one_query(app, space_track):
    space_track.rows["gp_history"] = RECORDS
    assert "not kept" in ask_space_track(app, PASSWORD, HISTORY, "24946, 7")
    assert set(app.document.library.by_id) == {"24946", "7"} and len(space_track.queries) == 1
