"""Space-Track, as a local server plays it. The live service is not tried."""

import json
import logging
from types import SimpleNamespace

import keyring
import pytest

from debrisgui.common import right_of_way
from debrisgui.formats import read_files
from debrisgui.formats.services import back_off, request_log
from tests import made
from tests.formats.samples import RECORDS
from tests.space_track_server import BREACH, PASSWORD, USER

HOUR_S = 3600.0


@pytest.fixture
def clock(monkeypatch):
    clock = SimpleNamespace(now_s=1.8e9)
    for module in (request_log, back_off):
        monkeypatch.setattr(module, "time", SimpleNamespace(time=lambda: clock.now_s))
    monkeypatch.setattr(right_of_way, "rest", lambda seconds: setattr(clock, "now_s", clock.now_s + 10))
    return clock


def publish(server, count):
    record = json.loads(made.cdm_texts(made.message())["json"])[0]
    for number in range(len(server.rows["cdm"]) + 1, len(server.rows["cdm"]) + count + 1):
        server.rows["cdm"].append(record | {"CDM_ID": str(7 * number), "SAT2_OBJECT_DESIGNATOR": str(100 + number)})


@pytest.fixture
def sync(space_track, box, cli, clock):
    publish(space_track, 5)
    return lambda *words: cli("inbox", "sync", "--inbox", box.path, "--json", *words)


def test_it_pages_through_and_asks_again_only_after_8_hours_and_only_for_what_is_new(sync, space_track, box, clock):
    assert sync()[1]["added"] == 5 and len(box.listing().entries) == 5 and not box.listing().findings
    publish(space_track, 1)
    clock.now_s += 7.9 * HOUR_S
    before = len(space_track.requests)
    status, out, err = sync()
    assert (status, out["synced"], len(space_track.requests)) == (0, False, before) and "due in 6 min" in err
    clock.now_s += 0.2 * HOUR_S
    assert (sync()[1]["added"], space_track.queries[-2]["cdm_id"]) == (1, ">35")


@pytest.mark.parametrize(
    "fault", [(503, "down"), (200, '[{"CDM_ID": "21", "TCA"'), (200, '[{"error": "busy"}]'), (200, "<html>")]
)
def test_one_that_breaks_off_is_a_caution_and_goes_on_where_it_was(sync, space_track, box, fault):
    space_track.faults[2] = fault
    status, _, err = sync()
    assert status == 2 and "Added 2 CDMs" in err and "did not finish" in box.listing().findings[0].text
    out = sync()[1]
    assert (out["added"], out["known"], space_track.queries[2]["cdm_id"]) == (3, 0, ">14")
    assert not box.listing().findings and not sync()[1]["synced"]


def test_a_failed_login_comes_with_a_success_status_and_costs_no_turn(sync, space_track, monkeypatch):
    monkeypatch.setenv("SPACETRACK_PASSWORD", "wrong")
    status, _, err = sync()
    assert status == 2 and "refused the login" in err and len(space_track.requests) == 1
    monkeypatch.setenv("SPACETRACK_PASSWORD", PASSWORD)
    assert sync()[1]["added"] == 5


def test_an_expired_login_is_made_again(sync, space_track):
    space_track.faults[2] = 401, '{"error": "expired"}'
    assert sync()[1]["added"] == 5 and space_track.requests.count("/ajaxauth/login") == 2


def test_a_rate_breach_stops_every_request_for_a_while_across_runs(sync, space_track, clock):
    space_track.faults[2] = BREACH
    assert "rate limit" in sync()[2]
    before = len(space_track.requests)
    assert sync()[0] == sync("--catalogue")[0] == 2 and len(space_track.requests) == before
    clock.now_s += HOUR_S
    assert sync()[1]["added"] == 3


def test_it_keeps_under_30_a_minute_and_300_an_hour_across_runs(sync, space_track, clock, monkeypatch):
    times_s = []
    space_track.requests = type("Timed", (list,), {"append": lambda self, path: times_s.append(clock.now_s)})()
    monkeypatch.setattr(
        "rush.limiters.periodic.PeriodicLimiter.rate_limit", lambda *_, **__: SimpleNamespace(limited=False)
    )
    space_track.most_rows = 1
    space_track.rows["gp_history"] = [RECORDS[0] | {"GP_ID": str(number)} for number in range(1, 311)]
    status, _, err = sync("--history", "25544")
    assert status == 2 and "hourly limit" in err and sync()[0] == 2 and len(times_s) == 299
    clock.now_s += HOUR_S
    assert sync("--history", "25544")[0] == 0 and space_track.queries[-1]["gp_id"] == ">310"
    for count, span_s in ((30, 60), (300, HOUR_S)):
        assert min(late - early for early, late in zip(times_s, times_s[count - 1 :], strict=False)) > span_s
    assert len({each["gp_id"] for each in space_track.queries}) == len(space_track.queries)


def test_the_catalogue_is_downloaded_once_an_hour(sync, space_track, clock):
    space_track.rows["gp"] = RECORDS
    paths = [sync("--catalogue")[1]["files"] for _ in range(2)]
    assert paths[0] == paths[1] and len(read_files(paths[0]).element_sets) == len(RECORDS)
    assert len(space_track.queries) == 1
    clock.now_s += HOUR_S + 1
    assert sync("--catalogue")[0] == 0 and len(space_track.queries) == 2


def test_the_password_goes_to_the_keyring_and_nowhere_else(sync, space_track, cli, monkeypatch, tmp_path, caplog):
    caplog.set_level(logging.DEBUG)
    for name in ("SPACETRACK_USER", "SPACETRACK_PASSWORD"):
        monkeypatch.delenv(name)
    assert "inbox login" in sync()[2]
    monkeypatch.setattr("getpass.getpass", lambda: PASSWORD)
    assert "no keyring" in cli("inbox", "login", USER)[2]
    ring = {}
    monkeypatch.setattr(keyring, "set_password", lambda service, user, password: ring.update({user: password}))
    monkeypatch.setattr(keyring, "get_password", lambda service, user: ring.get(user))
    space_track.faults[2] = 400, json.dumps({"echo": PASSWORD})
    said = [cli("inbox", "login", USER), sync(), sync()]
    assert [each[0] for each in said] == [0, 2, 0] and ring == {USER: PASSWORD}
    files = b"".join(each.read_bytes() for each in tmp_path.rglob("*") if each.is_file())
    assert b"horse" not in files and "horse" not in f"{said} {caplog.text}"


def test_a_password_is_not_sent_in_the_clear(sync, monkeypatch):
    monkeypatch.setenv("DEBRISGUI_SPACETRACK_URL", "http://space-track.invalid/")
    assert "only over https" in sync()[2]


def test_an_inbox_whose_turn_another_has_taken_says_so(sync, cli, box, tmp_path):
    cli("inbox", "sync", "--inbox", tmp_path / "other.sqlite")
    assert not sync()[1]["synced"] and "not synced" in box.listing().findings[0].text
