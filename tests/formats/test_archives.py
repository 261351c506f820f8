"""Archives and workbooks, whole and damaged, and the limits."""

import bz2
import gzip
import io
import json
import lzma
import subprocess
import sys
import tarfile
import zipfile
from datetime import datetime
from email.message import EmailMessage

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from debrisgui.common.errors import InputError
from debrisgui.formats import limits, load_project, read_files, read_text
from tests import made
from tests.formats.samples import CDM, OMM, ONE, RECORDS, TEXTS, TLE, TWO, content, zipped


def tarred(files, layout=tarfile.PAX_FORMAT):
    with tarfile.open(fileobj=(packed := io.BytesIO()), mode="w", format=layout) as archive:
        for name, data in files.items():
            entry = tarfile.TarInfo(name)
            entry.size = len(data)
            archive.addfile(entry, io.BytesIO(data))
    return packed.getvalue()


def workbook(**sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(list(row))
    book.save(packed := io.BytesIO())
    return packed.getvalue()


PACKERS = {
    "zip": zipped,
    "stored zip": lambda files: zipped(files, zipfile.ZIP_STORED),
    "bzip2 zip": lambda files: zipped(files, zipfile.ZIP_BZIP2),
    "tar": tarred,
    "tar.gz": lambda files: gzip.compress(tarred(files, tarfile.GNU_FORMAT), mtime=0),
    "tar.xz": lambda files: lzma.compress(tarred(files), preset=0),
    "tar.bz2": lambda files: bz2.compress(tarred(files)),
    "zip of gz": lambda files: zipped({name: gzip.compress(data, mtime=0) for name, data in files.items()}),
}
FILES = {"./week/sets.tle": TLE.encode(), "../é.cdm": CDM.encode("utf-16")}
BOTH = content(read_text(TLE))[0], content(read_text(CDM))[1]


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("archives") / "download"

    def run(data):
        path.write_bytes(data)
        try:
            return read_files([path])
        finally:
            assert list(path.parent.parent.glob("*.cdm")) + list(path.parent.iterdir()) == [path]

    return run


def skips(library):
    return " ".join(each.text for each in library.findings if each.code == "record_skipped")


@pytest.mark.parametrize("kind", PACKERS)
def test_an_archive_reads_as_its_folder_would(read, kind):
    library = read(PACKERS[kind](FILES | {"__MACOSX/._sets.tle": b"\0\5", ".DS_Store": b"\0", "notes.txt": b"Hi"}))
    assert content(library) == BOTH and [each.code for each in library.findings] == ["stray_file"]
    assert library.element_sets[0].source.endswith("download/week/sets.tle")


@pytest.mark.parametrize("compress", [gzip.compress, lzma.compress, bz2.compress])
@pytest.mark.parametrize("kind", TEXTS)
def test_a_compressed_file(read, compress, kind):
    assert content(read(compress(TEXTS[kind].encode()))) == content(read_text(TEXTS[kind]))


def test_an_e_mail_and_a_page_saved_as_one_file(read):
    mail = EmailMessage()
    mail["From"] = "screening@example.org"
    mail.set_content(f"<html><pre>{TLE}</pre></html>", subtype="html", cte="quoted-printable")
    mail.add_attachment(zipped({"a.cdm": CDM}), "application", "zip", filename="cdms.zip")
    assert content(read(mail.as_bytes())) == content(read(mail.as_bytes(unixfrom=True))) == BOTH


@settings(max_examples=300)
@given(
    st.lists(st.sampled_from(list(PACKERS)), min_size=1, max_size=2),
    st.lists(st.sampled_from(list(TEXTS)), min_size=1, max_size=3, unique=True),
    st.sampled_from(["whole", "cut", "flipped"]),
    st.floats(0, 1, exclude_max=True),
)
def test_a_damaged_archive_loses_and_changes_nothing_silently(read, layers, kinds, damage, where):
    files = {f"{kind}.cdm": TEXTS[kind].encode() for kind in kinds}
    sets, messages = ([each for kind in kinds for each in content(read_text(TEXTS[kind]))[n]] for n in (0, 1))
    for layer in layers:
        files = {"inner.zip": PACKERS[layer](files)}
    data = bytearray(files["inner.zip"])
    at = int(where * len(data))
    if damage == "cut":
        del data[at:]
    elif damage == "flipped" and layers[-1] != "tar":  # which has no checksum of its members
        data[at] ^= 0x10
    try:
        library = read(bytes(data))
    except InputError as error:
        assert damage != "whole" and "download" in str(error)
        return
    if skips(library):
        assert damage != "whole" and all(each in sets for each in content(library)[0])
    else:
        assert content(library) == (sets, messages)


@pytest.mark.parametrize("at", [512 * 2, 512 * 2 + 100])
def test_a_tar_cut_at_a_header_is_refused(read, at):
    with pytest.raises(InputError, match="damaged"):
        read(tarred({"a": TLE.encode(), "b": CDM.encode()})[:at])


def test_a_compressed_file_is_judged_by_what_is_in_it(tmp_path):
    files = {
        "sets": TLE.encode(),
        "orbit.oem.gz": gzip.compress(b"CCSDS_OEM_VERS = 2.0"),
        "run.log.xz": lzma.compress(b"Hi"),
    }
    for name, data in (files | {"a.cdm.gz": gzip.compress(b"Hi"), "week.zip": b"Hi"}).items():
        (tmp_path / name).write_bytes(data)
    assert [each.code for each in read_files([tmp_path]).findings] == [
        *["record_skipped"] * 2,
        "stray_file",
        "record_skipped",
    ]


@pytest.mark.parametrize(("target", "is_caution"), [("a.cdm", False), ("../a.cdm", True)])
def test_a_link_is_a_caution_only_if_it_leaves_the_archive(read, target, is_caution):
    with tarfile.open(fileobj=(tar := io.BytesIO(tarred({"a.cdm": CDM.encode()}))), mode="a") as archive:
        link = tarfile.TarInfo("latest.cdm")
        link.type, link.linkname = tarfile.SYMTYPE, target
        archive.addfile(link)
    with zipfile.ZipFile(packed := io.BytesIO(zipped({"a.cdm": CDM})), "a") as archive:
        link = zipfile.ZipInfo("latest.cdm")
        link.external_attr = 0o120777 << 16
        archive.writestr(link, target)
    assert [bool(skips(read(each.getvalue()))) for each in (tar, packed)] == [is_caution] * 2


def test_a_member_with_a_password_is_a_caution(read):
    data = bytearray(zipped({"a": TLE, "b": CDM}))
    data[data.rindex(b"PK\x01\x02") + 8] |= 1
    assert "download/b: needs a password" in skips(read(bytes(data)))


def typed_cells(record):
    return [value if key[:6] in ("OBJECT", "EPOCH") else float(value) for key, value in record.items()]


def test_each_sheet_of_a_workbook_is_read(read):
    (flat,) = json.loads(made.cdm_texts(made.message())["json"])
    omm = [["My fleet"], [], [*OMM, "Remark"], *map(typed_cells, RECORDS)]
    library = read(workbook(omm=omm, cdm=[flat, flat.values()], tle=[[line] for line in TLE.splitlines()]))
    assert content(library)[0] == content(read_text(TEXTS["csv"]))[0] + BOTH[0] and not library.warnings
    assert content(library)[1] == content(read_text(json.dumps(flat)))[1]


def test_a_workbook_with_dates_and_with_lines_in_cells(read):
    epoch = datetime.fromisoformat("2009-02-09T08:46:51.345")
    dated, lines = [OMM, (OMM | {"EPOCH": epoch}).values()], [["Name", "TLE"], ["IRIDIUM 33", f"{ONE}\n{TWO}"]]
    first, second = content(read(workbook(dated=dated, lines=lines)))[0]
    assert first.epoch.replace(tzinfo=None) == epoch and second == BOTH[0][0]


def test_a_workbook_with_a_message_in_a_cell(read):
    assert content(read(workbook(cdms=[["Id", "Text"], [1, CDM]]))) == content(read_text(CDM))


def test_a_damaged_workbook_is_named(read):
    with zipfile.ZipFile(io.BytesIO(workbook(omm=[OMM, OMM.values()]))) as whole:
        parts = {name: whole.read(name) for name in whole.namelist()}
    with pytest.raises(InputError, match="workbook is damaged"):
        read(zipped(parts | {"xl/worksheets/sheet2.xml": parts["xl/worksheets/sheet2.xml"][:-99]}))


def test_each_plans_the_members_one_by_one(cli, tmp_path):
    texts = {f"{n}.cdm": made.cdm_texts(made.message(n, radial_m=9000))["kvn"] for n in (2, 3)}
    (tmp_path / "week.zip").write_bytes(zipped(texts | {"notes.txt": "Hi"}))
    status, out, err = cli("plan", tmp_path / "week.zip", "--each", "--json")
    assert [json.loads(line)["source"][-14:] for line in out.splitlines()] == ["week.zip/2.cdm", "week.zip/3.cdm"]
    assert status == 0 and "notes.txt" in err


def test_a_packed_project_keeps_its_burns_and_plans(cli, week, tmp_path):
    (tmp_path / "week.zip").write_bytes(zipped({name: week[name].read_bytes() for name in ("flown", "stranger")}))
    for name, files in {"loose": [week["flown"], week["stranger"]], "packed": [tmp_path / "week.zip"]}.items():
        assert cli("plan", *files, "--primary", "1", "--save", tmp_path / name)[0] == 0
    loose, packed = load_project(tmp_path / "loose"), load_project(tmp_path / "packed")
    assert packed.scenario.maneuver.flown and len(packed.all_plans) == 2 and packed.scenario == loose.scenario


@pytest.mark.parametrize(
    ("limit", "value", "named"),
    [
        ("MOST_FILE_BYTES", 9000, "larger than the limit of 0.009 MB"),
        ("MOST_EXPANDED_BYTES", 9000, "expands to more than the limit"),
        ("MOST_MEMBERS", 3, "more than the limit of 3 files"),
        ("MOST_ELEMENT_SETS", 3, "more than the limit of 3 element sets"),
        ("MOST_CDMS", 1, "more than the limit of 1 CDMs"),
        ("MOST_FIELDS", 20, "more than the limit of 20 fields"),
    ],
)
@pytest.mark.parametrize("kind", ["zip", "tar.gz", "zip of gz"])
def test_a_limit_refuses_the_whole_archive(read, monkeypatch, kind, limit, value, named):
    monkeypatch.setattr(limits, limit, value)
    with pytest.raises(InputError, match=named):
        read(PACKERS[kind](FILES | {f"{name}-again": data for name, data in FILES.items()}))


def test_a_page_has_a_limit_of_its_own(monkeypatch):
    monkeypatch.setattr(limits, "MOST_PAGE_BYTES", 100)
    with pytest.raises(InputError, match="larger than the limit"):
        read_text(f"<html><pre>{TLE}")


def test_archives_within_archives_have_a_limit(read):
    data = TLE.encode()
    for _ in range(limits.MOST_LAYERS):
        data = zipped({"inner": data})
    assert content(read(data)) == content(read_text(TLE))
    with pytest.raises(InputError, match="inside more than the limit"):
        read(gzip.compress(data))


def test_many_damaged_records_are_all_counted():
    library = read_text(TLE + f"{ONE}\n" * 1500)
    assert len(library.findings) < 1100 and "1,500 records" in library.load_findings[-1].text


@pytest.mark.skipif(sys.platform != "linux", reason="needs ulimit -v and sparse files")
@pytest.mark.parametrize(
    ("head", "size", "named"), [(TLE * 4000, 400e6, "limit of 200 MB"), ("", 900e6, "zeros")], ids=["tle", "zeros"]
)
def test_a_huge_file_is_refused_within_2_gb(tmp_path, head, size, named):
    with (tmp_path / "huge.tle").open("w") as file:
        file.write(head)
        file.truncate(int(size))
    command = ["sh", "-c", 'ulimit -v 2000000; exec "$0" -m debrisgui assess "$1"', sys.executable, file.name]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert done.returncode == 2 and named in done.stderr and "Traceback" not in done.stderr
