"""The manual's code runs, and its links lead somewhere."""

import re
import subprocess
import sys
from pathlib import Path

import pytest
from pypdf import PdfReader

from debrisgui.analysis import select
from debrisgui.formats import read_text

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
# Once the runs are on show, this prints what the window offers, and closes it.
LOOK_AND_CLOSE = """
from PySide6.QtCore import QTimer
from debrisgui.gui.controller import MainWindowController

def begin(self, *arguments, begin=MainWindowController.begin):
    begin(self, *arguments)
    document, timer = self.context.document, QTimer(self.main_window, interval=100)

    def look():
        if document.current_result:
            timer.stop()
            print("window:", self.setup.forms[0].editors["uncertainty.propagator"].currentText(), len(document.runs))
            self.main_window.close()

    timer.timeout.connect(look)
    timer.start()

MainWindowController.begin = begin
"""


def blocks(name, language):
    return re.findall(
        rf"^```{language}\n(.*?)^```", (ROOT / "docs" / name).read_text("utf-8"), re.MULTILINE | re.DOTALL
    )


@pytest.mark.slow
def test_the_python_tutorial_runs_and_its_window_can_be_opened_twice(tmp_path):
    script = "\n".join([LOOK_AND_CLOSE, *blocks("tutorial-python.md", "python"), "show(result)"])
    run = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True, timeout=600)
    assert run.returncode == 0, run.stderr
    assert run.stdout.startswith("safe ") and run.stdout.count("<Result safe (invented)") == 3
    assert run.stdout.endswith("window: Spherical 3\nwindow: Cubature 1\n")
    assert "Run 3: Spherical" in PdfReader(tmp_path / "propagators.pdf").pages[0].extract_text()
    assert "Propagator: Spherical" in " ".join(page.extract_text() for page in PdfReader(tmp_path / "report.pdf").pages)


def test_the_tle_tutorial_finds_the_close_approach_that_it_says():
    scenario = select(read_text(blocks("tutorial-tles.md", "")[0]))
    assert [round(row.miss_m) for row in scenario.conjunctions] == [584]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_to_a_page_and_a_heading(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w\- ]", "", title.lower()).replace(" ", "-") for title in headings], anchor
