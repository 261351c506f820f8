"""A watched folder, on a clock that the test moves."""

import shutil
from types import SimpleNamespace

import pytest

from debrisgui.analysis import finish
from debrisgui.cli import inbox_sources
from debrisgui.inbox.sources import folder
from debrisgui.inbox.store.database import open_inbox
from tests import made
from tests.inboxes import this_week


@pytest.fixture
def clock(monkeypatch):
    clock = SimpleNamespace(now_s=0.0)
    monkeypatch.setattr(folder, "time", SimpleNamespace(monotonic=lambda: clock.now_s))
    return clock


@pytest.fixture
def wait(box, clock):
    (box.folder / "in").mkdir()
    watched = folder.WatchedFolder(box.folder / "in")

    def wait(seconds):
        new = 0
        for _ in range(seconds):
            with open_inbox(box.path) as inbox:
                new += finish(watched.take_in(inbox, *watched.look(box.path))).new
            clock.now_s += 1
        return new

    return wait


def test_a_file_is_not_read_while_it_grows_or_has_a_downloads_name(box, wait):
    text, path = made.cdm_texts(made.message())["kvn"], box.folder / "in" / "a.cdm"
    (box.folder / "in" / "b.cdm.part").write_text(made.cdm_texts(made.message(3))["kvn"])
    path.touch()
    assert wait(10) == 0
    for size in range(300, len(text), 300):
        path.write_text(text[:size])
        assert wait(1) == 0
    path.write_text(text)
    assert wait(4) == 1 and wait(4) == 0 and not box.listing().findings and path.read_text() == text


def test_a_writer_that_stalls_is_a_caution_and_then_one_message(box, wait):
    text, path = made.cdm_texts(made.message())["kvn"], box.folder / "in" / "a.cdm"
    path.write_text(text[:900])
    assert wait(4) == 0 and "a.cdm" in box.listing().findings[0].text
    for size in (len(text) - 200, len(text)):
        path.write_text(text[:size])
        wait(4)
    assert box.entry().summary.messages == 1 and not box.listing().findings


def test_a_folder_that_vanishes_is_a_caution_until_it_is_back(box, wait):
    box.add(made.message())
    shutil.rmtree(box.folder / "in")
    assert wait(1) == 0 and "cannot be read" in box.listing().findings[0].text
    made.written(box.folder / "in", made.message(3))
    assert wait(4) == 1 and not box.listing().findings


def test_the_command_announces_a_new_act_once(box, cli, clock, monkeypatch, notifications):
    def sleep(seconds):
        clock.now_s += seconds
        if clock.now_s in (3, 9):
            made.written(box.folder, this_week(made.message(issued_h=clock.now_s - 70)))
        if clock.now_s > 15:
            raise KeyboardInterrupt

    monkeypatch.setattr(inbox_sources, "time", SimpleNamespace(sleep=sleep))
    status, out, _ = cli("inbox", "watch", box.folder, "--inbox", box.path)
    assert status == 130 and out.count("Added 1 CDM") == 2 and out.count("needs action") == 1
    assert len(notifications()) == 1
