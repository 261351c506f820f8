"""The inbox's file outlasts kills, full disks, races and upgrades, and one that cannot be trusted is left alone."""

import json
import lzma
import signal
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest

from debrisgui.analysis import InputError
from debrisgui.inbox.store import database, schema
from tests import made
from tests.support import ROOT

SAVED = Path(__file__).with_name("saved")


@pytest.mark.skipif(sys.platform != "linux", reason="it forks, and limits the size of files")
def test_a_kill_a_full_disk_and_a_race_lose_nothing_and_duplicate_nothing(tmp_path):
    ran = subprocess.run(
        [sys.executable, "-m", "tests.inbox.mishaps", tmp_path], cwd=ROOT, capture_output=True, text=True
    )
    assert ran.returncode == 0, ran.stderr
    trials = [json.loads(line) for line in ran.stdout.splitlines()]
    for trial in trials:
        earlier = int(not trial["is_new"])
        whole = {"events": [["2", "act", 2 + earlier], *([each, "act", 2] for each in "345")], "decisions": earlier}
        assert trial["after"] == whole, trial
        assert trial["then"]["decisions"] == earlier and (trial["is_new"] or trial["then"]["events"][0][0] == "2")
        assert trial["then"] == whole or any(trial["ends"]), trial
    ends = {
        kind: {end for each in trials if each["kind"] == kind for end in each["ends"]}
        for kind in {each["kind"] for each in trials}
    }
    assert ends == {
        "kill": {0, -signal.SIGKILL},
        "kill in a write": {0, -signal.SIGXFSZ},
        "full disk": {0, 4},
        "race": {0},
    }
    assert len({json.dumps(each["then"]) for each in trials if each["kind"] == "kill"}) >= 5


def sql(path, statement):
    with closing(sqlite3.connect(path, isolation_level=None)) as connection:
        connection.execute(statement)


def overwrite(path, place, content):
    with path.open("r+b") as file:
        file.seek(place)
        file.write(content)


DAMAGE = {
    "newer": lambda path: sql(path, f"PRAGMA user_version = {len(schema.MIGRATIONS) + 1}"),
    "another program's": lambda path: sql(path, "PRAGMA application_id = 0"),
    "text": lambda path: path.write_text("not a database\n" * 50),
    "one byte": lambda path: path.write_text("x"),
    "cut short": lambda path: path.write_bytes(path.read_bytes()[: path.stat().st_size // 2]),
    "header": lambda path: overwrite(path, 0, b"\0" * 60),
    "a page": lambda path: overwrite(path, 16384 * 9, b"\xa5" * 16384),
    "a message's bytes": lambda path: overwrite(path, path.read_bytes().index(b"\x78\x01") + 200, b"\xa5" * 8),
    "a reading": lambda path: overwrite(path, path.read_bytes().index(b'"covariance_rtn_m"'), b"\0" * 8),
    "a file's name": lambda path: sql(path, "UPDATE documents SET source = CAST(x'ff' AS TEXT)"),
    "a table": lambda path: sql(path, "DROP TABLE decisions"),
}


@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_or_newer_inbox_is_refused_and_left_untouched(box, cli, damage, monkeypatch):
    monkeypatch.setattr(database, "_ALWAYS_CHECKED_BYTES", 0)  # as for a large one, which is checked only if changed
    box.add(made.message())
    (news,) = made.written(box.folder / "in", made.message(3))
    DAMAGE[damage](box.path)
    before = box.path.read_bytes()
    for words in (["list"], ["add", news], ["profile", "1", "--set", "mass_kg=9"], ["watch", news.parent]):
        status, _, err = cli("inbox", *words, "--inbox", box.path)
        assert status == 2 and ("newer debrisgui" if damage == "newer" else "damaged") in err
    assert box.path.read_bytes() == before and sorted(box.folder.glob("inbox*")) == [box.path]


def assert_holds_the_saved_week(box):
    planned, dismissed = box.entry(-20), box.entry(-20, debris=3)
    assert (planned.summary.messages, planned.summary.level, planned.decision.kind) == (2, "act", "burn_planned")
    commit_by = planned.burn.plan.start + (made.hours(-3) - made.TCA)
    assert planned.decide_by == commit_by.replace(second=0, microsecond=0)
    assert box.scenario(-20).spacecraft.mass_kg == 1200
    assert (dismissed.decision.note, len(dismissed.decision.known)) == ("Far enough, für now.", 1)
    assert box.entry(-10, debris=3).reopened and box.scenario(-20, debris=3).maneuver.flown


@pytest.mark.parametrize("version", range(1, len(schema.MIGRATIONS) + 1))
def test_a_file_of_every_version_opens_whole(box, version):
    box.path.write_bytes(lzma.decompress((SAVED / f"version-{version}.sqlite.xz").read_bytes()))
    assert_holds_the_saved_week(box)
    assert box.add(made.message(issued_h=-30)).known == 1


def test_a_migration_is_made_whole_or_not_at_all(box, monkeypatch):
    box.add(made.message())
    before, steps = box.path.read_bytes(), schema.MIGRATIONS
    monkeypatch.setattr(schema, "MIGRATIONS", [*steps, ("CREATE TABLE later (x)", "no such statement")])
    with pytest.raises(InputError):
        box.listing()
    assert box.path.read_bytes() == before
    monkeypatch.setattr(schema, "MIGRATIONS", [*steps, ("CREATE TABLE later (x)",)])
    assert box.entry().summary.messages == 1 and box.rows("PRAGMA user_version") == [(len(steps) + 1,)]
