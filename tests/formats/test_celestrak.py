import json
import os
import time

import pytest

from debrisgui.common.errors import InputError
from debrisgui.formats.services.celestrak import UnreachableError, fetch
from tests.formats.samples import RECORDS

UNCHANGED = "GP data has not updated since your last successful\ndownload of GROUP=active at {} UTC."


@pytest.fixture
def wait(monkeypatch):
    def hours(count):
        now = time.time
        monkeypatch.setattr(time, "time", lambda: now() + count * 3600)

    return hours


def unchanged_since(hours):
    return UNCHANGED.format(time.strftime("%Y-%m-%d %H:%M:%S", time.gmtime(time.time() - hours * 3600)))


def aged(hours):
    path = fetch("group", "active").path
    os.utime(path, (time.time() - hours * 3600,) * 2)


def test_omm_is_asked_for_and_reused_for_two_hours(celestrak):
    assert list(fetch("name", "A&B 1").library.by_id) == ["24946", "123456789", "7"]
    assert "cache" in fetch("name", "a&b 1").note
    assert celestrak.requests == ["/gp.php?NAME=A%26B+1&FORMAT=json"]
    aged(2.1)
    assert "Downloaded" in fetch("group", "active").note


@pytest.mark.parametrize("status", [200, 404])
def test_no_data(celestrak, status):
    celestrak.answer = status, "No GP data found"
    for _ in range(2):
        with pytest.raises(InputError, match="no element sets for the number 100001"):
            fetch("number", "A0001")
    celestrak.answer = 200, json.dumps(RECORDS)
    assert fetch("number", "7") and len(celestrak.requests) == 2


@pytest.mark.parametrize("status", [200, 403])
def test_unchanged_uses_the_cache_and_is_not_asked_again(celestrak, status):
    aged(5)
    celestrak.answer = status, unchanged_since(5)
    assert all(words in fetch("group", "active").note for words in ("unchanged", "5 h ago"))
    assert len(celestrak.requests) == 2


def test_unchanged_since_anothers_download_does_not_vouch_for_an_old_one(celestrak):
    aged(40 * 24)
    celestrak.answer = 403, unchanged_since(1)
    with pytest.raises(UnreachableError, match=r"not at hand.*40 d"):
        fetch("group", "active")


@pytest.mark.parametrize("status", [204, 301, 302, 307, 403, 404, 429, 500, 503])
def test_any_other_status_is_shown_and_stops_every_query(celestrak, cli, status):
    aged(40 * 24)
    celestrak.answer = status, "<html><style>p {}</style><p>Your address is\nblocked.</p></html>"
    celestrak.headers = {"Location": "/moved.php"} if status // 100 == 3 else {}
    for group in ("active", "active", "starlink"):
        code, out, err = cli("fetch", "--group", group)
        assert (code, out) == (2, "") and f"answered {status}" in err
        assert ("'Your address is blocked.'" in err or status == 204) and ("/moved.php" in err) == (status // 100 == 3)
    assert len(celestrak.requests) == 2
    assert "40 d" in fetch("group", "active", use_cache=True).note


def test_the_wait_doubles_until_a_download_succeeds(celestrak, wait):
    def asked_after(hours):
        before = len(celestrak.requests)
        wait(hours)
        with pytest.raises(InputError, match="answered 403"):
            fetch("name", "ISS")
        return len(celestrak.requests) > before

    celestrak.answer = 403, "blocked"
    assert [asked_after(hours) for hours in (0, 1.9, 0.2, 3.9, 0.2)] == [True, False, True, False, True]
    wait(8.1)
    celestrak.answer = 200, json.dumps(RECORDS)
    fetch("group", "active")
    celestrak.answer, celestrak.headers = (403, "blocked"), {"Retry-After": "10800"}
    assert [asked_after(hours) for hours in (0, 2.9, 0.2)] == [True, False, True]


@pytest.mark.parametrize("body", ["<html>Sign in</html>", "Invalid query: GROUP=activ", '[{"error": "no"}]'])
def test_a_200_without_data_is_shown_and_not_asked_again(celestrak, body):
    celestrak.answer = 200, body
    for _ in range(2):
        with pytest.raises(InputError, match=r"answered 200.*(Sign in|Invalid query|error)"):
            fetch("group", "activ")
    assert len(celestrak.requests) == 1


def test_a_download_with_a_bad_record_is_saved_and_not_taken_for_the_cached_one(celestrak, cli, tmp_path):
    aged(30)
    celestrak.answer = 200, json.dumps([RECORDS[2], RECORDS[1] | {"EPOCH": ""}])
    assert cli("fetch", "--group", "active", "--save", tmp_path / "sets")[0] == 0
    assert (tmp_path / "sets").read_text() == celestrak.answer[1]


def test_a_download_cut_short_is_refused(celestrak):
    celestrak.missing_bytes = 100
    with pytest.raises(InputError, match="cut short"):
        fetch("group", "active")


def test_offline_the_cache_is_offered_with_its_age(celestrak, cli, tmp_path):
    aged(30)
    celestrak.shutdown()
    celestrak.server_close()
    with pytest.raises(UnreachableError, match=r"offline.*30 h ago"):
        fetch("group", "active")
    assert "--use-cache" in cli("fetch", "--group", "active")[2]
    assert cli("fetch", "--group", "active", "--use-cache", "--save", tmp_path / "sets")[0] == 0
    assert "IRIDIUM" in (tmp_path / "sets").read_text()
