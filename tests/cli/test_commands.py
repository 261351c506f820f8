import os
import subprocess
import sys

import pytest

from tests.support import IRIDIUM_TLE, with_checksum

LINES = IRIDIUM_TLE.read_text().splitlines()
DECAYING = [
    with_checksum(LINES[4][:53] + " 50000-1" + LINES[4][61:]),
    with_checksum(LINES[5][:52] + "16.30000000" + LINES[5][63:]),
]


def test_assess_gives_the_documented_json(cli):
    status, out, _ = cli("assess", IRIDIUM_TLE, "--json", "--hbr", 10)
    (row,) = out["conjunctions"]
    assert status == 0
    assert row["primary"] == {"id": "24946", "name": "IRIDIUM 33"}
    assert (row["tca"], row["hbr_m"]) == ("2009-02-10T16:55:59.806Z", 10)
    assert row["pc_2d"] < row["bounds"]["unimodal"] < row["bounds"]["moment"] <= row["bounds"]["ellipsoid"]
    assert any("assumed covariance" in text for text in out["warnings"])


def test_either_object_can_be_the_primary(cli):
    out = cli("assess", IRIDIUM_TLE, "--json", "--primary", "022675")[1]
    assert out["conjunctions"][0]["secondary"]["id"] == "24946"


def test_plan_saves_a_project_that_plans_the_same_again(cli, tmp_path):
    status, out, _ = cli(
        "plan", IRIDIUM_TLE, "--json", "--lead", "3h", "--set", "mass_kg=600", "--save", tmp_path / "p"
    )
    assert (status, out["status"]) == (0, "safe")
    assert out["conjunctions"][0]["after"]["bounds"]["moment"] <= 0.01
    assert cli("plan", tmp_path / "p", "--json")[1] == out


def test_no_safe_plan_is_exit_status_three(cli):
    status, out, _ = cli("plan", "--example", "iridium-cosmos", "--set", "thrust_n=0")
    assert status == 3
    assert out.startswith("INFEASIBLE") and "What to change" in out


@pytest.mark.parametrize(
    ("lines", "options", "cause"),
    [
        ([*LINES[:5], LINES[5][:40]], [], "line 6: it has 40 characters"),
        ([*LINES[:5], LINES[5].replace("074.0355", "074.0356")], [], "line 6: the checksum"),
        ([*LINES[:5], LINES[5].replace("074.0355", "07x.0355")], [], "line 6: the inclination"),
        ([*LINES[:5], LINES[5][:45] + "x" + LINES[5][46:]], [], "line 6: the mean anomaly"),
        (LINES, ["--secondary", "99999"], "No loaded object has the name or id '99999'"),
        ([*LINES[:4], *DECAYING], ["--start", "2009-06-01"], "COSMOS 2251 (22675) has decayed"),
        (LINES, ["--primary", "24946", "--secondary", "24946"], "same object"),
        (LINES[:3] * 2, [], "same object"),
        (LINES, ["--epsilon", "1"], "between 0 and 1"),
        (LINES, ["--epsilon", "0"], "between 0 and 1"),
        (LINES, ["--epsilon", "nan"], "should be a number"),
        (LINES, ["--days", "nan"], "length in days"),
        (LINES, ["--lead", "soon"], "not a duration"),
        (LINES, ["--set", "colour=red"], "no setting 'colour'"),
        ([], [], "is empty"),
    ],
)
def test_bad_input_is_named(cli, tmp_path, lines, options, cause):
    (tmp_path / "in").write_text("\n".join(lines))
    status, out, err = cli("plan", tmp_path / "in", *options)
    assert (status, out) == (2, "")
    assert cause in err


def run_alone(code, **environment):
    kept = {key: value for key, value in os.environ.items() if key not in ("DISPLAY", "QT_QPA_PLATFORM")}
    return subprocess.run([sys.executable, *code], env=kept | environment, capture_output=True, text=True, timeout=300)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux can lack a display")
@pytest.mark.parametrize(
    ("environment", "cause"),
    [
        ({}, "needs a display"),
        ({"QT_QPA_PLATFORM": "xcb"}, "cannot be opened"),
        ({"QT_QPA_PLATFORM": "minimal"}, "OpenGL"),
    ],
)
def test_no_display_or_no_opengl_is_a_message_and_not_an_abort(environment, cause):
    done = run_alone(["-m", "debrisgui"], **environment)
    assert done.returncode == 2
    assert cause in done.stderr and "Traceback" not in done.stderr


def test_assess_imports_neither_qt_nor_vtk():
    code = "import sys; from debrisgui.cli import main; main(['assess', '--example', 'paper']); print(*sys.modules)"
    modules = set(run_alone(["-c", code]).stdout.split())
    assert "debrisgui.analysis" in modules
    assert not modules & {"PySide6", "vtkmodules", "pyvista"}


def test_a_plan_made_without_a_file_that_could_not_be_read_carries_a_caution(cli, tmp_path):
    (tmp_path / "later.cdm").write_text("CCSDS_CDM_VERS = 1.0\nTCA = soon\n")
    out = cli("plan", IRIDIUM_TLE.with_name("iras-update-1.cdm"), tmp_path / "later.cdm", "--json")[1]
    assert "skipped 1 record" in out["cautions"][0]
