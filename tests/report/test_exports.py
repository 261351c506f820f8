import csv
import html
import io
import json
import os
import subprocess
import sys
import warnings

import ccsds_ndm
import numpy as np
import pytest
from pypdf import PdfReader

from debrisgui.analysis import InputError, Scenario, assess, finish, plan, select, verify
from debrisgui.app.pictures import render
from debrisgui.common.times import parse_utc
from debrisgui.domain.scenario import case_of
from debrisgui.formats import Project, read_files, read_text
from debrisgui.formats.ccsds.writing import comments
from debrisgui.formats.file_names import file_name
from debrisgui.orbits.frames import eme2000_from_teme
from debrisgui.report import summary
from debrisgui.report.contents import compose
from debrisgui.report.exports import assessment_exports, plan_exports, write_folder
from debrisgui.report.pdf import pdf_bytes
from debrisgui.scene.studio import NO_OPENGL
from debrisgui.studies.options import weigh_options
from tests import made
from tests.support import LEO, ROOT, example, planned


def exports_of(result):
    return plan_exports(Project(scenario=result.scenario, result=result))


def pdf_pages(content):
    return [" ".join(page.extract_text().split()) for page in PdfReader(io.BytesIO(content)).pages]


def test_the_report_has_the_pass_the_change_of_orbit_and_the_options_and_no_raw_or_blank_cell():
    result = finish(verify(planned("cdm"), 1000))
    report = compose(Project(scenario=result.scenario, result=result), options=finish(weigh_options(result)))
    cells = [
        cell
        for block in report.blocks
        if isinstance(block, summary.Table)
        for row in (block.header, *block.rows)
        for cell in row
    ]
    assert all(cells) and not [
        cell for cell in cells if "file's," in cell or "0.1orbits" in cell or cell in ("rk8", "moment")
    ]
    first_page, message = pdf_pages(pdf_bytes(report))[0], result.outcomes[0].before.conjunction
    assert f"{message.speed_m_s:,.0f} m/s" in first_page and f"CDM of {message.created:%Y-%m-%d}" in first_page
    assert all(
        words in first_page
        for words in ("Miss R, T, N", "The orbit ends", "No burn", "Gaussian Pc", "Heavy tails", "Any distribution")
    )


@pytest.mark.parametrize("settings", [{"thruster": "electric", "return_to_orbit": True}, {"style": "impulse"}])
@pytest.mark.slow
def test_a_strict_library_reads_our_messages_and_both_orbits_pass_where_the_plan_does(settings, short_flights):
    result = planned("iridium-cosmos", **settings)
    exports = exports_of(result)
    oem, opm, cdm = (ccsds_ndm.from_str(exports[name]()) for name in ("ephemeris.oem", "burns.opm", "after.cdm"))
    assert cdm.body.relative_metadata_data.miss_distance == pytest.approx(
        result.outcomes[0].after.conjunction.miss_m, abs=1e-3
    )
    assert {each.metadata.ref_frame for each in (*oem.segments, opm.segment)} == {"EME2000"}
    assert len(opm.segment.data.maneuver_parameters) == len(result.burns)
    after = result.outcomes[0].after.conjunction
    for name, most_m in (("ephemeris.oem", 1.0), ("burns.opm", 0.01 * after.miss_m)):  # precise forces fly the second
        (ephemeris,) = read_text(exports[name]()).ephemerides
        assert np.linalg.norm((ephemeris.states_at(after.tca, np.zeros(1))[0] - after.primary.state)[:3]) < most_m
        assert ephemeris.is_candidate and ephemeris.id == "24946"


@pytest.mark.parametrize("moment", ["2009-02-10T16:55:59.806", "2023-09-05T00:00:00"])
def test_teme_to_eme2000_matches_astropy(moment):
    with warnings.catch_warnings(action="ignore"):
        from astropy import coordinates, time, units
        from astropy.utils import iers

        with iers.conf.set_temp("auto_download", False):
            when = time.Time(moment)
            teme = coordinates.TEME(coordinates.CartesianRepresentation(LEO[:3] * units.m), obstime=when)
            expected = teme.transform_to(coordinates.PrecessedGeocentric(obstime=when)).cartesian.xyz.value
    assert np.linalg.norm(eme2000_from_teme(parse_utc(moment)) @ LEO[:3] - expected) < 1


@pytest.mark.parametrize(("name", "settings"), [("cdm", {"pointing_error_deg": 3}), ("two-threats", {}), ("paper", {})])
def test_assessing_the_exported_cdms_gives_the_plans_risk(name, settings):
    result = planned(name, **settings)
    messages = [read_text(make()).conjunctions[0] for key, make in exports_of(result).items() if key.endswith(".cdm")]
    again = finish(assess(Scenario(conjunctions=tuple(messages)).with_settings({"propagator": result.propagator_used})))
    assert sum(each.plane.by_model[result.scenario.risk.model] for each in again) == pytest.approx(
        result.risk_after, rel=1e-4
    )


@pytest.mark.parametrize("name", ["<b>A&B</b>", "=1+1", "$x_$", "../x"])
@pytest.mark.slow
def test_a_name_from_a_file_stays_text(name, tmp_path):
    conjunction = example("cdm").conjunctions[-1]
    renamed = conjunction.but(
        primary=conjunction.primary.but(name=name), secondary=conjunction.secondary.but(name=name, id=name)
    )
    result = finish(plan(Scenario(conjunctions=(renamed,))))
    exports = exports_of(result)
    page = exports["report.html"]()
    assert f"Collision avoidance: {name}" in html.unescape(page) and "<b>" not in page
    assert f"Collision avoidance: {name}" in pdf_pages(exports["report.pdf"]())[0]
    assert f"Distance to {name}" in pdf_pages(exports["distance.pdf"]())[0]
    assert ccsds_ndm.from_str(exports["burns.opm"]()).segment.metadata.object_name == name

    tle = example("iras-ggse4").conjunctions[0]
    scenario = Scenario(conjunctions=(tle.but(secondary=tle.secondary.but(name=name, id=name)),))
    tables = {
        key: make
        for key, make in assessment_exports(finish(assess(scenario)), (), case_of(scenario)).items()
        if key.endswith((".cdm", "s.csv"))
    }
    assert {path.parent for path in finish(write_folder(tmp_path / "out", tables))} == {tmp_path / "out"}
    (row,) = csv.DictReader(io.StringIO(tables["conjunctions.csv"]()))
    assert row["secondary_name"] == ("'=1+1" if name == "=1+1" else name)


def test_a_failed_or_cancelled_export_keeps_the_earlier_files(tmp_path):
    def full_disk():
        raise OSError(28, "No space left on device")

    (tmp_path / "a").write_text("earlier")
    with pytest.raises(InputError, match="No space"):
        finish(write_folder(tmp_path, {"a": lambda: "new", "b": full_disk}))
    cancelled = write_folder(tmp_path, {"a": lambda: "new", "b": lambda: "new", "c": lambda: "new"})
    for _ in range(3):
        next(cancelled)
    cancelled.close()
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"a": "earlier"}


def test_page_one_stands_alone_and_agrees_with_the_json():
    result = finish(verify(planned("two-threats", cost="energy"), 1000))
    exports = exports_of(result)
    first, *rest = pdf_pages(exports["report.pdf"]())
    printed = json.loads(exports["result.json"]())
    assert summary.verdict(result).sentence in first
    assert f"{printed['delta_v_m_s'] * 1e3:.1f} mm/s" in first and "DEBRIS 2" in first and "Risk before" in first
    for burn in printed["burns"]:
        assert f"{burn['start']} {burn['duration_s']:,.3f} " + " ".join(
            f"{1e3 * value:,.3f}" for value in burn["dv_rtn_m_s"]
        ) in " ".join(rest)
    assert all(words in " ".join(rest) for words in ("No 3D picture", "Worst case", "assumptions", "Seed"))


@pytest.mark.slow
def test_out_needs_no_display_or_opengl(tmp_path):
    environment = {key: value for key, value in os.environ.items() if key != "DISPLAY"} | {
        "VTK_DEFAULT_OPENGL_WINDOW": "vtkXOpenGLRenderWindow"
    }
    command = [sys.executable, "-m", "debrisgui", "plan", "--example", "cdm", "--movie", "none", "--out", tmp_path]
    assert subprocess.run(command, env=environment, capture_output=True).returncode == 0
    assert {"report.pdf", "burns.opm", "ephemeris.oem", "after.cdm", "risk.svg", "risk.csv"} <= {
        path.name for path in tmp_path.iterdir()
    }
    assert (NO_OPENGL in (tmp_path / "report.html").read_text("utf-8")) != (tmp_path / "3d-encounter.png").exists()


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ("offscreen.pictures = lambda *_: os.abort()", "crashed (Abort"),
        ("offscreen.pictures = lambda *_: 1 / 0", "ZeroDivisionError"),
        ("offscreen.draw_nothing = lambda: os.kill(os.getpid(), 9)", "killed"),
        ("offscreen.draw_nothing = os.abort", NO_OPENGL),
    ],
)
@pytest.mark.slow
def test_a_failure_of_the_rendering_process_is_named_for_what_it_is(fault, cause, tmp_path, monkeypatch):
    (tmp_path / "sitecustomize.py").write_text(f"import os\nfrom debrisgui.scene import offscreen\n{fault}")
    monkeypatch.setenv("PYTHONPATH", os.pathsep.join([str(tmp_path), str(ROOT)]))
    result = planned("cdm")
    rendered = finish(render(result, (), "mp4"))
    assert cause in rendered.failure and ("OpenGL" in rendered.failure) == (cause == NO_OPENGL)
    assert cause in plan_exports(Project(scenario=result.scenario, result=result), *rendered)["report.html"]()


def test_what_is_passed_on_names_files_and_no_folder(tmp_path):
    folder = tmp_path / "private plans"
    folder.mkdir()
    made.written(folder / "monday", made.message(issued_h=-30))
    (path,) = made.written(folder / "tuesday", made.message())
    (folder / "notes.txt").write_text("Hi")
    (folder / "cut.cdm").write_text(path.read_text()[:900])
    exports = exports_of(finish(plan(select(read_files([folder])))))
    report = exports["report.html"]()
    assert all(name in report for name in (path.name, "notes.txt", "cut.cdm"))
    texts = [report, *pdf_pages(exports["report.pdf"]()), exports["after.cdm"](), exports["burns.opm"]()]
    assert not any(word in text for text in texts for word in ("private plans", "tuesday", tmp_path.name))


@pytest.mark.parametrize(
    ("source", "name"),
    [
        ("C:\\Users\\me\\a.cdm", "a.cdm"),
        ("/data/fleet.xlsx/Sheet1", "fleet.xlsx/Sheet1"),
        ("/data/week.zip/monday/a.cdm", "week.zip/a.cdm"),
        ("CelesTrak name R/B", "CelesTrak name R/B"),
        ("pasted text", "pasted text"),
    ],
)
def test_a_sources_name(source, name):
    assert file_name(source) == name


def test_a_comment_spells_out_the_symbols_of_our_findings():
    assert list(comments(["Δv is within ε at 3σ"])) == ["COMMENT delta-v is within epsilon at 3 sigma"]
