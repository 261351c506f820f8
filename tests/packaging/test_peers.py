"""A benchmark's peer library is optional."""

import json

import pytest

from tests.benchmarks.timing import peer


def test_a_peer_that_imports_is_handed_over_in_silence(capsys):
    assert peer("json", "A figure") is json
    assert capsys.readouterr().out == ""


@pytest.mark.parametrize(
    ("source", "cause"),
    [(None, "No module named 'rival'"), ("raise OSError('wrong C library\\nand more')", "OSError: wrong C library")],
)
def test_a_peer_that_is_absent_or_broken_gives_one_line(tmp_path, monkeypatch, capsys, source, cause):
    if source:
        (tmp_path / "rival.py").write_text(source)
    monkeypatch.syspath_prepend(tmp_path)
    assert peer("rival", "A figure") is None
    (line,) = capsys.readouterr().out.splitlines()
    assert line.startswith("A figure") and "skipped: rival" in line and cause in line
