"""Providers' files and typed values, in the window."""

from tests.formats.samples import zipped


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
    assert "desk@example.org" in app.controller.result.notes.text()
