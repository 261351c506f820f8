"""Names and notes stay text."""

import csv
import json
import os

import pytest
from pypdf import PdfReader

from debrisgui.inbox.alarms import alarm_words, notify_send
from tests import made

NAMES = ["'); DROP TABLE messages; --", '=HYPERLINK("x")', "<b>A&B</b> \\n $(id) {0} %s", "../../up", "--version"]


def named(name):
    message = made.message()
    return message.but(primary=message.primary.but(name=name), secondary=message.secondary.but(name=name, id=name))


@pytest.mark.parametrize("name", NAMES)
def test_in_sql_json_and_the_exported_files(box, cli, tmp_path, name):
    note, common = f"{name}\nsecond line\x1b[2J é", ("--inbox", box.path)
    box.add(named(name))
    box.profile(mass_kg=900)
    assert cli("inbox", "decide", 1, "watch", f"--note={note}", *common)[0] == 0
    (event,) = cli("inbox", "list", "--json", *common)[1]["events"]
    assert (event["satellite"]["name"], event["debris"]["id"], event["decisions"][0]["note"]) == (name, name, note)
    assert cli("inbox", "export", tmp_path / "out", *common)[0] == 0
    with (tmp_path / "out" / "events.csv").open(newline="") as file:
        (row,) = csv.DictReader(file)
    guard = "'" if name[0] in "=-" else ""
    assert (row["satellite_name"], row["note"]) == (guard + name, guard + note)
    assert json.loads((tmp_path / "out" / "decisions.json").read_text())["decisions"][0]["note"] == note


def test_in_the_memo_which_is_one_page_however_long_the_notes(box, cli, tmp_path):
    box.add(named(NAMES[2]))
    for number in range(6):
        box.decide(-20 + number / 10, "watch", NAMES[2], f"<font size=99>{number}</font> " + "and so on " * 300)
    common = "--inbox", box.path, "--as-of", "2024-03-09T18:00"
    assert cli("inbox", "export", tmp_path / "memo.pdf", "--event", 1, *common)[0] == 0
    (page,) = PdfReader(tmp_path / "memo.pdf").pages
    text = " ".join(page.extract_text().split())
    assert NAMES[2] in text and "<font size=99>5</font>" in text and "If you wait: a forecast" in text


def test_in_a_notification(box, notifications):
    box.add(named(NAMES[2]))
    assert notify_send(*alarm_words(box.listing(-20).entries))
    ((*options, title, body),) = notifications()
    assert options[-1] == "--" and title == "An event needs action"
    assert body.startswith("&lt;b&gt;A&amp;B&lt;/b&gt; \\\\n $(id) {0} %s (1) and ")


def test_a_file_whose_name_is_not_utf_8_is_kept_and_exported(box, cli, tmp_path):
    path = tmp_path / os.fsdecode(b"caf\xe9 '.cdm")
    path.write_text(made.cdm_texts(made.message())["kvn"])
    assert box.add(path).new == 1 and cli("inbox", "export", tmp_path / "out", "--inbox", box.path)[0] == 0
    assert [each.read_bytes() for each in (tmp_path / "out" / "messages").iterdir()] == [path.read_bytes()]
