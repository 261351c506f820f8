"""The third-party notices, from made-up packages and a few real ones."""

import json
import platform
from importlib.metadata import Distribution, version
from pathlib import Path

import jinja2
import pytest
from PySide6 import QtCore
from pyvista import examples

from debrisgui.common.bundled import font_file
from notices import notices_text, system, texts
from notices.assets import font_notices
from notices.distributions import distribution_notice, sort_by_owner
from notices.document import Notice, NoticeError, document
from notices.ffmpeg import ffmpeg_notice

BUILD = "ffmpeg version n7.1-3-gabc1234 Copyright\nconfiguration: --enable-gpl\n"
TERMS = "under the terms of the GNU {}General Public License as published by\nthe FSF; either version {} of the License"


@pytest.fixture
def gnu(tmp_path, monkeypatch):
    """A machine whose only GNU licences are short stand-ins, in the folder that the builder names."""
    folder = tmp_path / "gnu"
    folder.mkdir()
    for name, (beginning, ending) in texts.COMMON_TEXTS.items():
        (folder / name).write_text(f"   {beginning}\nThe terms of {name}.\n{ending}\n")
    monkeypatch.setattr(texts, "SYSTEM_FOLDERS", [])
    monkeypatch.setenv("DEBRISGUI_LICENCES", str(folder))
    return folder


def installed(site, name, fields="", files=None):
    files = {f"{name}.py": "", f"{name}-1.0.dist-info/METADATA": f"Name: {name}\nVersion: 1.0\n{fields}"} | (
        files or {}
    )
    files[f"{name}-1.0.dist-info/RECORD"] = "".join(f"{path},,\n" for path in files)
    for path, text in files.items():
        (site / path).parent.mkdir(parents=True, exist_ok=True)
        (site / path).write_text(text)
    return Distribution.at(site / f"{name}-1.0.dist-info")


@pytest.mark.slow
def test_the_notices_follow_what_is_bundled(gnu, tmp_path, capsys):
    paths = [jinja2.__file__, QtCore.__file__, json.__file__, font_file(), examples.mapfile, __file__]
    entries = [("", str(path), "DATA") for path in (*paths, tmp_path / "libstray.so")]
    text = notices_text([*entries, ("", "-", "PYMODULE"), ("", "a/link", "SYMLINK")], [Path(__file__).parent])
    assert f"jinja2 {version('jinja2')}" in text.lower() and "Redistribution and use in source" in text
    assert f"Python {platform.python_version()}" in text and "PYTHON SOFTWARE FOUNDATION LICENSE" in text
    assert f"Qt {QtCore.qVersion()}" in text and "The terms of LGPL-3." in text and "The terms of GPL-3." in text
    assert "Files: DejaVuSans.ttf\n" in text and "Bitstream" in text and "Solar System Scope" in text
    assert "reportlab" not in text and "FFmpeg" not in text
    assert text.endswith("come from: libstray.so\n") and "libstray.so" in capsys.readouterr().err


def test_only_a_distribution_with_a_bundled_file_is_an_owner(tmp_path):
    used, unused = installed(tmp_path, "used"), installed(tmp_path, "unused")
    files = [tmp_path / "used.py", tmp_path / "other.so"]
    assert sort_by_owner(files, [unused, used]) == ({used: files[:1]}, files[1:])


def test_a_distribution_gives_all_its_licence_files_and_no_code(tmp_path):
    files = {"a-1.0.dist-info/licenses/AUTHORS": "Ann", "a/vendor/COPYING": "Theirs", "a/license.py": "code"}
    notice = distribution_notice(installed(tmp_path, "a", "License-Expression: MIT\n", files))
    assert (notice.title, notice.licence, list(notice.texts.values())) == ("a 1.0", "MIT", ["Ann", "Theirs"])


def test_a_text_in_the_metadata_will_do_but_a_name_will_not(tmp_path):
    fields = "License: One\n two\n three\n four\n five\nClassifier: License :: OSI Approved :: BSD License\n"
    notice = distribution_notice(installed(tmp_path, "a", fields))
    assert notice.licence == "BSD License" and "five" in document([notice])
    with pytest.raises(NoticeError, match=r"b 1\.0 is bundled but installs no licence text"):
        distribution_notice(installed(tmp_path, "b", "License: MIT\n"))


@pytest.mark.parametrize(
    ("lesser", "number", "name"), [("", 2, "GPL-2"), ("", 3, "GPL-3"), ("Lesser ", 2.1, "LGPL-2.1")]
)
def test_ffmpeg_gets_the_licence_that_it_reports(gnu, lesser, number, name):
    text = document([ffmpeg_notice("ffmpeg", BUILD, TERMS.format(lesser, number))])
    assert all(words in text for words in (f"The terms of {name}.", "--enable-gpl", "commit abc1234"))


def test_an_ffmpeg_that_may_not_be_passed_on_is_refused():
    with pytest.raises(NoticeError, match="nonfree parts"):
        ffmpeg_notice("ffmpeg", BUILD, "This version of ffmpeg has nonfree parts compiled in.")


def test_the_icon_font_gets_its_licence_and_another_stops_the_build(gnu, tmp_path):
    owner = installed(tmp_path, "QtAwesome", files={"fonts/materialdesignicons6.ttf": "", "fonts/other.ttf": ""})
    (notice,) = font_notices({owner: [tmp_path / "fonts/materialdesignicons6.ttf"]})
    assert "The terms of Apache-2.0" in notice.texts["Apache-2.0"]
    with pytest.raises(NoticeError, match=r"other\.ttf"):
        font_notices({owner: [tmp_path / "fonts/other.ttf"]})


def test_a_gnu_text_that_is_cut_short_counts_as_missing(gnu):
    (gnu / "GPL-3").write_text((gnu / "GPL-3").read_text()[:60])
    with pytest.raises(NoticeError, match=r"the GPL-3 is needed.*DEBRISGUI_LICENCES"):
        texts.gnu_texts("LGPL-3")


def test_a_debian_library_gets_its_copyright_file_and_the_texts_that_it_cites(gnu, tmp_path, monkeypatch):
    def dpkg(*command):
        return {"/lib/libq.so.1": "libq1:amd64: /lib/libq.so.1", "libq1:amd64": "libq1 2-1 q 2-1"}.get(command[-1], "")

    monkeypatch.setattr(system, "query", dpkg)
    monkeypatch.setattr(system, "DEBIAN_DOCS", tmp_path)
    monkeypatch.setattr(system, "COMMON_LICENCES", gnu)
    files = [Path("/usr/lib/libq.so.1")]
    with pytest.raises(NoticeError, match=r"libq1.copyright cannot be read"):
        system.system_notices(files)
    (tmp_path / "libq1").mkdir()
    (tmp_path / "libq1" / "copyright").write_text("By Q. See /usr/share/common-licenses/GPL-2.0.")
    text = document(system.system_notices(files))
    assert all(words in text for words in ("libq1 2-1", "libq.so.1", "By Q.", "The terms of GPL-2.", "source q=2-1"))


def test_an_rpm_library_gets_its_licence_files_or_a_warning(tmp_path, monkeypatch):
    def rpm(*command):
        answers = {"--file": "q-2-1.x86_64", "--licensefiles": str(tmp_path / "COPYING")}
        return answers.get(command[2], "Zlib\nq-2-1.src.rpm") if command[0] == "rpm" else ""

    monkeypatch.setattr(system, "query", rpm)
    files = [Path("/usr/lib64/libq.so.1")]
    assert "no licence text" in system.system_notices(files)[0].gap
    (tmp_path / "COPYING").write_text("By Q.")
    (notice,) = system.system_notices(files)
    assert (notice.licence, notice.texts, notice.gap) == ("Zlib", {"COPYING": "By Q."}, "")


def test_a_text_that_recurs_is_printed_once():
    text = document([Notice(name, "MIT", texts={"LICENSE": "The words"}) for name in "ab"])
    assert text.count("The words") == 1 and 'The same text as "LICENSE" in section 1.' in text
