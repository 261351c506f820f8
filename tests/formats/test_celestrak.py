import os
import time

import pytest

from debrisgui.errors import InputError
from debrisgui.formats.services.celestrak import UnreachableError, fetch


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
    with pytest.raises(InputError, match="no element sets for the number 100001"):
        fetch("number", "A0001")


def test_a_403_uses_the_cache_and_says_so(celestrak):
    aged(5)
    celestrak.answer = 403, "GP data has not updated since your last successful download"
    assert all(words in fetch("group", "active").note for words in ("unchanged", "5 h ago"))


@pytest.mark.parametrize("answer", [(403, "blocked"), (500, "oops"), (200, "<html>Sign in</html>")])
def test_an_error_is_never_retried_or_cached(celestrak, answer):
    celestrak.answer = answer
    for asked in (1, 2):
        with pytest.raises(InputError, match=f"answered {answer[0]}"):
            fetch("group", "active")
        assert len(celestrak.requests) == asked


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
