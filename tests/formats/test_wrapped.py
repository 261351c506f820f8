"""TLE lines and messages inside JSON, tables and web pages; and files that hold neither, named for what they are."""

import base64
import html
import json

import pytest

from debrisgui.common.errors import InputError
from debrisgui.formats import read_files, read_text
from debrisgui.formats.syntax import json_syntax
from tests import made
from tests.formats.samples import NAME, OMM, ONE, RECORDS, TEXTS, TLE, TWO, content
from tests.support import with_checksum

NAME_B, ONE_B, TWO_B = TLE.splitlines()[3:6]
SETS = [(NAME, ONE, TWO), (NAME_B, ONE_B, TWO_B)]
CDMS = made.cdm_texts(made.message())


def rows(template, head="", between="\n", tail=""):
    return head + between.join(template.format(*each) for each in SETS) + tail


NAMED = {
    "records": json.dumps([{"name": n, "line1": a, "line2": b} for n, a, b in SETS]),
    "line 2 first": json.dumps({"meta": {"page": 1}, "member": [{"b": b, "a": a, "satName": n} for n, a, b in SETS]}),
    "line 0": json.dumps([{"tle0": f"0 {n}", "tle1": a, "tle2": b, "updated": "2009-02-09"} for n, a, b in SETS]),
    "name beside": json.dumps([{"info": {"satname": n}, "tle": f"{a}\r\n{b}"} for n, a, b in SETS]),
    "by name": json.dumps({n: [a, b] for n, a, b in SETS}),
    "lists": json.dumps(SETS, indent=1),
    "wrapped lists": json.dumps({"data": [[7, *each] for each in SETS]}),
    "whole file": json.dumps({"data": TLE}),
    "file's lines": json.dumps({"lines": TLE.splitlines()}),
    "a string": json.dumps(TLE),
    "json lines": rows('{{"name": "{}", "tle": ["{}", "{}"]}}'),
    "partial omm": json.dumps(
        [{"OBJECT_NAME": n, "MEAN_MOTION": 14, "TLE_LINE1": a, "TLE_LINE2": b} for n, a, b in SETS]
    ),
    "csv": rows('"{}",US,"{}","{}"', "Object name,country,TLE line 1,TLE line 2\n"),
    "csv, line 2 first": rows("{2};{1};{0}", "l2;l1;name\n"),
    "no header": rows("5\t{}\t{}\t{}"),
    "one cell": rows('{},"{}\n{}"', "name,tle\n"),
    "one row": "name_1,a,b,name_2,c,d\n" + rows("{},{},{}", between=","),
    "one line": rows("{} {} {}"),
    "elements beside": json.dumps([{"name": n, "meanMotion": 14, "tle": [a, b]} for n, a, b in SETS]),
    "after a table": "epoch,inclination\n2009,86\n\n" + TLE,
    "after a note": "TCA = 2009-02-10T16:56\n" + TLE,
    "markdown": rows("| {} | {} | {} |", "| Name | 1 | 2 |\n| - | - | - |\n"),
    "quoted": rows('"{}"\n"{}"\n"{}"'),
    "reply": rows("> {}\n> {}\n> {}"),
    "pre": rows("{}\n{}\n{}", "<!DOCTYPE html><html><title>Sets</title><h1>Today</h1><pre>", tail="</pre></html>"),
    "breaks": rows("<b>{}</b><br>{}<br/>{}", "<html><p>", "</p><p>").replace(" ", "&nbsp;"),
    "html table": rows(
        "<tr>\n<td>{}</td>\n<td>{}<br>{}</td>\n</tr>", "<table><tr><th>Name</th><th>TLE</th></tr>", tail="</table>"
    ),
    "shown and script": rows("<pre>{0}\n{1}\n{2}</pre><script>draw('{1}', '{2}')</script>", "<html>"),
    "json in a page": "<html><pre>" + html.escape(rows('{{"name": "{}", "a": "{}", "b": "{}"}}')),
    "xml": rows("<item><L0>0 {}</L0><L1>{}</L1><L2>{}</L2></item>", '<?xml version="1.0"?><xml>', tail="</xml>"),
}
UNNAMED = {
    "columns": json.dumps({"first": {"0": ONE, "1": ONE_B}, "second": {"0": TWO, "1": TWO_B}}),
    "script": rows('var set = "{1}\\n{2}";', "<html><script>", tail="</script>"),
    "attributes": rows('<div data-a="{1}" data-b="{2}"></div>', "<html>"),
    "code": rows('line1 = "{1}"\nline2 = "{2}"'),
    "no name column": rows("{1},{2}", "line1,line2\n"),
    "two guesses": rows("US,payload,{1},{2}"),
}


def orbits(library):
    return [(each.id, each.satrec().sgp4_tsince(9)) for each in library.element_sets]


@pytest.mark.parametrize("form", NAMED)
def test_tle_lines_load_with_their_names(form):
    library = read_text(NAMED[form])
    assert (content(library), library.warnings) == (content(read_text(TLE)), ())


@pytest.mark.parametrize("form", UNNAMED)
def test_tle_lines_load_and_take_no_wrong_name(form):
    library = read_text(UNNAMED[form])
    assert orbits(library) == orbits(read_text(TLE))
    assert [each.name for each in library.element_sets] == ["", ""] and not library.warnings


@pytest.mark.parametrize("form", [*NAMED, *UNNAMED])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_in_other_encodings_and_letter_case(form, encoding, tmp_path):
    (tmp_path / "sets").write_bytes((NAMED | UNNAMED)[form].lower().replace("\n", "\r\n").encode(encoding))
    assert orbits(read_files([tmp_path / "sets"])) == orbits(read_text(TLE))


@pytest.mark.parametrize("form", [*NAMED, *UNNAMED])
@pytest.mark.parametrize(("old", "new"), [("86.3996", "86.3997"), ("86.3996", "8x.3996"), ("14.34219614", "")])
def test_a_damaged_line_is_named_and_costs_no_other(form, old, new):
    library = read_text((NAMED | UNNAMED)[form].replace(old, new))
    assert orbits(library) == orbits(read_text(TLE))[1:]
    assert "record_skipped" in {each.code for each in library.findings}


def test_a_line_is_never_paired_with_one_of_another_epoch():
    later = with_checksum(ONE.replace("09040.", "09041."))
    library = read_text(json.dumps({"history": [{"a": later}, {"a": ONE, "b": TWO}]}))
    assert [each.epoch.day for each in library.element_sets] == [9] and "no second line" in library.warnings[0]


@pytest.mark.parametrize("epoch", ["09/02/2009 08:46", "2009-02-09 08:46:51"])
def test_a_rows_own_lines_stand_in_for_an_epoch_that_a_spreadsheet_spoilt(epoch):
    row = OMM | {"EPOCH": epoch, "TLE_LINE1": ONE, "TLE_LINE2": TWO}
    assert content(read_text(",".join(row) + "\n" + ",".join(row.values()))) == content(read_text(json.dumps(OMM)))
    with pytest.raises(InputError, match="SGP4-XP"):
        read_text(json.dumps(row | {"MEAN_ELEMENT_THEORY": "SGP4-XP"}))


def camel(key):
    first, *rest = key.lower().split("_")
    return first + "".join(map(str.title, rest))


def nested(key=str, units=False, order=1):
    (flat,) = json.loads(CDMS["json"])
    objects = [{name[5:]: value for name, value in flat.items() if name[:5] == f"SAT{n}_"} for n in (1, 2)]
    for each in objects if units else ():
        each["X"] = {"value": float(each["X"]) * 1e3, "units": "m"}
    segments = [{"data": {key(name): value for name, value in each.items()}} for each in objects]
    header = {key(name): value for name, value in flat.items() if not name.startswith("SAT")}
    return {"header": header, "body": {"segment": segments[::order]}}


SUMMARY = {"tca": "2024-03-10T12:00:00Z", "missDistance": 10}
WRAPPED = {
    **{f"{kind} text": {"value": [SUMMARY | {"cdm": text}]} for kind, text in CDMS.items() if kind != "csv"},
    "fields": SUMMARY | {"cdm": json.loads(CDMS["json"])[0]},
    "summary beside": {"conjunction": SUMMARY, "links": [{"self": "here"}], "message": CDMS["kvn"]},
    "lines": {"cdm": CDMS["kvn"].splitlines()},
    "list of texts": [CDMS["xml"]],
    "base64": {"content": base64.b64encode(CDMS["kvn"].encode()).decode()},
    "camel case": {camel(key): value for key, value in json.loads(CDMS["json"])[0].items()},
    "nested": nested(),
    "nested, camel case": {"count": 1, "results": [nested(camel)]},
    "nested, reversed": nested(order=-1, units=True),
}


@pytest.mark.parametrize("form", WRAPPED)
def test_a_wrapped_cdm_is_the_cdm(form):
    library = read_text(json.dumps(WRAPPED[form]))
    assert (content(library), library.warnings) == (content(read_text(CDMS["kvn"])), ())


@pytest.mark.parametrize("kind", ["kvn", "xml", "json"])
def test_a_message_in_a_page(kind):
    page = f"<html><nav>Home</nav><pre>{html.escape(CDMS[kind])}</pre><footer>Contact</footer></html>"
    assert content(read_text(page)) == content(read_text(CDMS["kvn"]))


@pytest.mark.parametrize("cdm", [CDMS["kvn"], json.loads(CDMS["json"])[0]], ids=["text", "fields"])
@pytest.mark.parametrize(
    "wrapper",
    [
        {"hardBodyRadius": 33},
        {"hbr": 0.033, "hbrUnits": "km"},
        {"hbr": 0.033, "unit": "km"},
        {"metadata": {"hbr": {"value": 3300, "unit": "cm"}}},
        {"primary": {"radius": 30}, "secondary": {"radius": 3}},
        {"notes": "HBR = 33 m"},
    ],
)
def test_a_wrappers_radius_counts(cdm, wrapper):
    text = json.dumps(wrapper | {"cdm": cdm})
    assert read_text(text.replace("HBR = 10.0", "none")).conjunctions[0].hbr_m == pytest.approx(33)
    assert read_text(text).conjunctions[0].hbr_doubts


def encoded(text):
    return base64.b64encode(text.encode()).decode()


SECOND = made.cdm_texts(made.message(3))
TWO_CDMS = {
    **{
        f"base64, padded {n}": json.dumps({"cdms": [encoded(CDMS["kvn"] + " " * n), encoded(SECOND["kvn"])]})
        for n in range(3)
    },
    "base64, marked": json.dumps({"a": CDMS["kvn"], "b": "data:;base64," + encoded("\ufeff" + SECOND["xml"])}),
    "lists of lines": json.dumps([CDMS["kvn"].splitlines(), SECOND["kvn"].splitlines()]),
    "xml, kvn": f"{CDMS['xml']}\n{SECOND['kvn']}",
    "kvn, xml": f"{CDMS['kvn']}\n{SECOND['xml']}",
    "csv, csv": f"{CDMS['csv']}\n" + "\n".join(",".join(row.split(",")[::-1]) for row in SECOND["csv"].split("\n")),
    "reply": CDMS["kvn"] + "\n" + "".join(f"> {line}\n" for line in SECOND["kvn"].splitlines()),
    "page": f"<html><pre>{CDMS['kvn']}</pre><div>{SECOND['kvn'].replace(chr(10), '<br>')}</div>",
    "escaped": f"<list><item>{html.escape(CDMS['xml'])}</item><item>{html.escape(SECOND['xml'])}</item></list>",
}


@pytest.mark.parametrize("form", TWO_CDMS)
def test_both_cdms_of_a_file_load(form):
    library = read_text(TWO_CDMS[form])
    assert ({each.secondary.id for each in library.conjunctions}, library.warnings) == ({"2", "3"}, ())


def test_a_cdm_in_a_form_that_is_not_read_is_a_caution():
    assert "1 CDM in a form that is not read" in read_text(f"{CDMS['kvn']}\n{SECOND['json']}").warnings[0]


def test_a_failed_entry_among_others_is_named():
    for value in ({"a": CDMS["kvn"], "b": {"error": "Too Many Requests"}}, [CDMS["kvn"], "429 Too Many Requests"]):
        assert "Too Many Requests" in read_text(json.dumps(value)).warnings[0]


@pytest.mark.parametrize("content", ["", "<html><title>Just a moment...</title>"])
def test_an_empty_file_or_a_page_under_the_name_of_data_is_a_caution(content, tmp_path):
    (tmp_path / "sets").write_text(TLE)
    for name in ("cdm.xml", "notes.html"):
        (tmp_path / name).write_text(content)
    assert [each.code for each in read_files([tmp_path]).findings] == ["record_skipped", "stray_file"]


@pytest.mark.parametrize(
    ("entry", "cause"), [(SUMMARY, "is a summary"), ({"error": "rate limit"}, "rate limit"), ({"a": 1}, "neither")]
)
def test_an_entry_without_its_cdm_is_named(entry, cause):
    entries = [{"cdm": CDMS["kvn"]}, entry]
    for value in (entries, entries[::-1], {"value": entries}):
        library = read_text(json.dumps(value))
        assert len(library.conjunctions) == 1 and cause in library.warnings[0]


def test_two_nested_cdms_stay_two():
    assert len(read_text(json.dumps({"value": [nested(), nested(order=-1)]})).conjunctions) == 2


def test_a_large_wrapper_is_read_entry_by_entry(monkeypatch):
    monkeypatch.setattr(json_syntax, "_LARGEST_RECORD", 1000)
    text = json.dumps({"meta": {"page": 1}, "a[": "x", "result": {"data": RECORDS * 9, "count": 27}, "links": {}})
    library = read_text(text)
    assert (len(library.element_sets), library.warnings) == (27, ())
    assert "cut short" in read_text(text[: text.index("}]") + 1]).warnings[0]


def test_a_hole_in_a_file_is_named():
    assert "line 4: binary" in read_text(TLE.replace(NAME_B, "\0" * 200)).warnings[0]


def test_a_list_cut_between_two_records_says_so():
    assert "cut short" in read_text(TEXTS["json"].rpartition("},")[0] + "},").warnings[0]


@pytest.mark.parametrize(
    ("data", "named", "is_caution"),
    [
        (b'[{"error":"You\'ve violated your query rate limit."}]', "server's error.*query rate limit", True),
        (b'{"statusCode": 401, "message": "Bad token"}', "server's error: 'Bad token'", True),
        (b'{"error": {"code": 500, "message": "Boom"}}', "server's error.*Boom", True),
        (b'{"detail": "Authentication credentials were not provided."}', "server's error.*credentials", True),
        (b"<html><head><title>403 Forbidden</title></head><body>nginx</body>", "server's error: '403 Forbidden", True),
        (b"<Error><Code>AccessDenied</Code><Message>Access Denied</Message></Error>", "server's error.*Denied", True),
        (b"No GP data found", "server's error: 'No GP data found'", True),
        (b"GP data has not updated since your last successful\ndownload", "server's error: 'GP data has", True),
        (json.dumps([SUMMARY]).encode(), "summary", True),
        (b"sat,debris,closest approach,pc\n1,2,2024-01-01,1e-4", "summary", False),
        (b"<html><title>Welcome</title><p>Our services</p>", "web page that starts 'Welcome Our services'", False),
        (b"OBJECT_NAME,PERIOD,INCLINATION\nISS,92,51.6", "table that starts 'OBJECT_NAME,", False),
        (b'{"status": "error", "reason": "token expired"}', "server's error.*token expired", True),
        (b"<Error><Code>NoSuchKey</Code></Error>", "server's error.*NoSuchKey", True),
        (b"Covariance errors are 1-sigma. Log in for more.", "text that starts", False),
        (b'{"title": "Week 23", "message": "Export finished"}', "JSON that starts", False),
        (b"Thruster B is unavailable, and blocked by a downlink.\nPointing error: 1 deg", "text that starts", False),
        (b"[]", "JSON that starts", False),
        (b"CCSDS_OEM_VERS = 2.0\nOBJECT_NAME = ISS", "no META_START", True),
        (b"%PDF-1.7\n" + TLE.encode(), "PDF", False),
        (b"7z\xbc\xaf\x27\x1c\0\0", "7-Zip archive.*Unpack", True),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "Save it as .xlsx", True),
        (bytes(5000), "zeros", True),
        (bytes(range(256)) * 9, "binary data", False),
        (b"", "empty", False),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_cannot_be_used_is_named_for_what_it_is(data, named, is_caution, tmp_path):
    (tmp_path / "download").write_bytes(data)
    with pytest.raises(InputError, match=named):
        read_files([tmp_path / "download"])
    (tmp_path / "sets").write_text(TLE)
    (found,) = read_files([tmp_path]).findings
    assert found.code == ("record_skipped" if is_caution else "stray_file")
