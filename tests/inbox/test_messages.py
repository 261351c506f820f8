"""Each message is kept once, and an event's figures are those that the same files get anywhere else."""

import json
import random
import zipfile
from datetime import timedelta

import pytest

from debrisgui.analysis import Scenario, assess, finish
from debrisgui.domain.events import events
from debrisgui.domain.levels import urgency
from debrisgui.formats import read_files
from debrisgui.inbox import example, words
from debrisgui.inbox.listing import mark_seen
from debrisgui.inbox.store.database import open_inbox
from tests import made
from tests.inboxes import ACT, CLEAR, WATCH, Box
from tests.support import IRIDIUM_TLE, codes, rows


def test_a_message_is_kept_once_whatever_its_name_line_ends_syntax_or_archive(box, tmp_path):
    texts = made.cdm_texts(made.message())
    for syntax, text in texts.items():
        (tmp_path / f"a.{syntax}").write_text(text)
    (tmp_path / "windows.txt").write_bytes(("\n" + texts["kvn"] + "\n\n").replace("\n", "\r\n").encode("utf-16"))
    with zipfile.ZipFile(tmp_path / "all.zip", "w") as archive:
        archive.writestr("x/one.cdm", texts["kvn"])
        archive.writestr("twice.cdm", texts["kvn"] + "\n" + texts["kvn"])
    first = box.add(tmp_path / "windows.txt")
    again = box.add(tmp_path)  # the folder holds the inbox too
    assert (first.new, again.new, again.known) == (1, 0, 8) and "record_skipped" not in codes(again)
    assert box.entry().summary.messages == 1 and box.rows("SELECT count(*) FROM documents") == [(1,)]


def test_a_copy_that_says_more_is_another_message_and_the_larger_radius_stands(box):
    message = made.message(radial_m=WATCH)
    box.add(message.but(hbr_m=30.0, source="wide.cdm"), message)
    assert (box.entry().summary.messages, box.entry().summary.level) == (2, "act")


def test_a_row_at_act_with_a_pc_below_that_level_says_why(box, reference):
    box.add(*(reference / "cara").glob("000027424_conj_000031201*"), *(reference / "cara").glob("000037849*"))
    aqua, npp = box.entry(debris=31201), box.entry(debris=13512)
    assert aqua.summary.level == npp.summary.level == "act" and aqua.summary.pc < 1e-4 < npp.summary.pc
    assert (words.remarks(aqua), words.remarks(npp)) == (["Pc 1.02e-4 with shared density"], [])


def mixed_week():
    turned = made.message(4, 3.0, ACT, -20).swapped().but(source="turned.cdm")
    late = made.message(6, 0.0, CLEAR, -30)
    return [
        made.message(2, 0.0, ACT, -40),
        made.message(2, 0.0, CLEAR, -20),
        made.message(3, 1.0, CLEAR, -40),
        made.message(3, 1.0, ACT, -30, originator="RIVAL"),
        made.message(3, 1.0, WATCH, -10),
        turned,
        made.message(5, 2.0, WATCH, -30),
        made.message(5, 2.0, ACT, -10, ephemeris="special_1"),
        # Each is within a quarter of an hour of the next alone, so the middle one joins the others.
        *(
            late.but(tca=late.tca + timedelta(seconds=800 * n), created=made.hours(n - 30), source=f"{n}.cdm")
            for n in range(3)
        ),
    ]


def figures(listing):
    return [
        (e.summary.satellite.id, e.summary.debris.id, e.summary.level, e.summary.pc, e.summary.messages)
        for e in listing.entries
    ]


@pytest.mark.parametrize("seed", range(4))
def test_no_order_of_arrival_changes_an_event_and_each_date_shows_what_was_known_then(box, seed):
    messages = mixed_week()
    for each in random.Random(seed).sample(messages, len(messages)):
        box.add(each)
    for at_h in (-35, -25, -5):
        known = [each.seen_from("1") for each in messages if each.created <= made.hours(at_h)]
        table = finish(assess(Scenario(conjunctions=tuple(known))))
        leads = [(max((table[row] for row in group), key=urgency), len(group)) for group in events(known)]
        expected = [("1", row.conjunction.secondary.id, row.level, pytest.approx(row.pc), n) for row, n in leads]
        assert sorted(figures(box.listing(at_h))) == sorted(expected, key=lambda each: each[1])
    assert [each[1:3] for each in figures(box.listing(-5))] == [
        ("3", "act"), ("4", "act"), ("5", "watch"), ("2", "clear"), ("6", "clear"),
    ]  # fmt: skip
    assert [each[1] for each in figures(box.listing(1.5))] == ["4", "5"] and not box.listing(-41).entries


def test_nasas_messages_get_nasas_figures_and_with_no_date_are_listed_as_past(box, reference, cli):
    box.add(reference / "cara")
    status, out, _ = cli("inbox", "list", "--inbox", box.path, "--json")
    assert status == 0 and len(out["events"]) == 27 and all(each["past"] for each in out["events"])
    for row in (
        each for each in rows(reference / "cara" / "expected.csv") if each["pc_2d_valid"] in ("True", "yes", "1")
    ):
        (message,) = read_files([reference / "cara" / row["file"]]).conjunctions
        (event,) = (each for each in out["events"] if each["tca"][:16] == f"{message.tca:%Y-%m-%dT%H:%M}")
        assert event["pc"] == pytest.approx(float(row["pc_2d"]), rel=0.01) and event["decide_by"] < event["tca"]
    levels = [each["level"] for each in out["events"]]
    assert levels == sorted(levels, key=["act", "watch", "clear"].index)


@pytest.mark.parametrize("step", [1, -1])
def test_a_providers_own_ids_join_the_norad_ones_in_either_order(box, step):
    own = made.message(issued_h=-30)
    texts = [made.cdm_texts(each)["kvn"] for each in (own, made.message(radial_m=CLEAR))]
    texts = [
        each.replace("OBJECT_NAME = OBJ-2", "OBJECT_NAME = OBJ-2\nINTERNATIONAL_DESIGNATOR = 1999-025A")
        for each in texts
    ]
    texts[0] = texts[0].replace("OBJECT_DESIGNATOR = 2\n", "OBJECT_DESIGNATOR = L77\nCATALOG_NAME = LEOLABS\n")
    for number, text in enumerate(texts[::step]):
        (box.folder / f"{number}.cdm").write_text(text)
        box.add(box.folder / f"{number}.cdm")
    assert [each[1:3] + each[4:] for each in figures(box.listing())] == [("2", "clear", 2)]


@pytest.mark.parametrize("step", [1, -1])
def test_a_file_that_was_read_while_cut_short_leaves_no_second_message(box, step):
    text = made.cdm_texts(made.message())["kvn"]
    for content in (text[: text.rindex("CN_N = ") + 8], text)[::step]:
        (box.folder / "a.cdm").write_text(content)
        box.add(box.folder / "a.cdm")
    whole = Box(box.folder, "whole.sqlite")
    whole.add(made.message())
    assert figures(box.listing()) == figures(whole.listing()) and len(box.rows("SELECT id FROM documents")) == 1


def test_a_file_that_cannot_be_read_is_a_caution_until_it_is_mended(box, cli):
    good, bad = made.written(box.folder / "in", made.message(), made.message(3))
    whole = bad.read_text()
    bad.write_text(whole[:400])
    status, out, _ = cli("inbox", "add", good.parent, IRIDIUM_TLE, "--inbox", box.path, "--json")
    assert (status, out["added"], codes(out)) == (0, 1, ["record_skipped", "not_for_inbox"])
    assert bad.name in box.listing().findings[0].text and "source_failed" in codes(box.scenario(-10), "caution")
    assert cli("inbox", "add", bad, "--inbox", box.path)[0] == 2
    bad.write_text(whole)
    assert box.add(good.parent).new == 1 and not box.listing().findings


def test_a_mistyped_inbox_is_not_made_by_looking_and_is_said_to_be_empty(box, cli):
    status, out, _ = cli("inbox", "--inbox", box.path, "list", "--json")
    assert (status, out["events"], codes(out, "caution")) == (0, [], ["empty_inbox"]) and not box.path.exists()


def test_what_changed_counts_from_the_last_look(box):
    box.add(made.message(2, 0, WATCH, -40), made.message(3, 1, WATCH, -40), made.message(4, 2, WATCH, -40))
    with open_inbox(box.path) as inbox:
        mark_seen(inbox, box.listing().last_message)
    box.add(made.message(2, 0, ACT, -30), made.message(3, 1, WATCH + 2, -30), made.message(5, 3, CLEAR, -30))
    changes = [(words.change_words(each), words.trend(each.summary)) for each in box.listing(-20).entries]
    assert changes == [("was watch", "rising"), ("1 new", "falling"), ("", None), ("new", None)]


def test_the_whole_inbox_exports_to_plain_files_that_fill_another(box, cli, tmp_path):
    box.add(*mixed_week())
    box.profile(mass_kg=900)
    result = box.plan_burn(-9, debris=4)
    assert cli("inbox", "export", tmp_path / "out", "--inbox", box.path)[0] == 0
    exported = sorted(each.read_bytes() for each in (tmp_path / "out" / "messages").iterdir())
    assert exported == sorted(each.read_bytes() for each in (tmp_path / "in").iterdir())
    other = Box(tmp_path, "other.sqlite")
    other.add(tmp_path / "out" / "messages")
    other.profile(mass_kg=900)  # which says from whose side a message is assessed
    assert sorted(figures(other.listing())) == sorted(figures(box.listing()))
    (decision,) = json.loads((tmp_path / "out" / "decisions.json").read_text())["decisions"]
    assert read_files([tmp_path / "out" / decision["plan_file"]]).plans[0].burns == result.burns
    (profile,) = json.loads((tmp_path / "out" / "profiles.json").read_text())["profiles"]
    assert profile["settings"]["spacecraft.mass_kg"] == 900
    assert cli("inbox", "export", tmp_path / "out", "--inbox", box.path)[0] == 2


def test_the_example_fleet_says_that_it_is_invented_and_touches_no_inbox(cli, tmp_path):
    status, out, err = cli("inbox", "list", "--example", "--json")
    assert status == 0 and "invented" in err and not (tmp_path / "home" / "inbox.sqlite").exists()
    assert [each["level"] for each in out["events"]][:3] == ["act", "act", "watch"]
    for each in read_files([example.MESSAGES]).conjunctions:
        assert each.originator == "DEBRISGUI" and "INVENTED" in each.primary.name and "INVENTED" in each.secondary.name
