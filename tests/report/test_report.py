"""The report: its first page, its inputs, its settings and its method."""

import html
import io
import re
from dataclasses import replace

import pytest
from PIL import Image
from pypdf import PdfReader
from sgp4.io import verify_checksum

from debrisgui.analysis import Scenario, finish, plan, select
from debrisgui.domain.findings import finding
from debrisgui.domain.library import Library
from debrisgui.formats import Project, read_text
from debrisgui.formats.project.examples import EXAMPLES, example_names
from debrisgui.report import summary
from debrisgui.report.blocks import Snapshot
from debrisgui.report.contents import compose
from debrisgui.report.html import html_text
from debrisgui.report.inputs import tle_lines
from debrisgui.report.method import PAPER, method_paragraph
from debrisgui.report.pdf import pdf_bytes
from tests import ephemerides
from tests.support import IRIDIUM_TLE, ROOT, example, planned


def still(key, size=(160, 80)):
    png = io.BytesIO()
    Image.new("RGB", size, "white").save(png, "png")
    return Snapshot(key, f"The {key} view.", png.getvalue())


def report_of(result, stills=()):
    """The report without its charts, which are slow to draw."""
    report = compose(Project(scenario=result.scenario, result=result), stills)
    return replace(report, blocks=tuple(block for block in report.blocks if not hasattr(block, "panels")))


def pages_of(report):
    return PdfReader(io.BytesIO(pdf_bytes(report))).pages


def words_of(*pages):
    return " ".join(word for page in pages for word in page.extract_text().split())


def table(report, title):
    return next(block for block in report.blocks if isinstance(block, summary.Table) and block.header[0] == title)


@pytest.mark.parametrize("name", example_names())
def test_page_one_has_the_verdict_the_first_picture_and_every_caution(name):
    result = planned(name)
    report = report_of(result, [still("Mission"), still("Drift", (150, 90))])
    first, second, *_ = pages_of(report)
    text = words_of(first)
    assert [image.image.size for image in first.images] == [(160, 80)]
    assert text.index(summary.verdict(result).headline) < text.index("The Mission view.") < text.index("Risk before")
    assert all(caution in text for caution in result.cautions) and "Hard-body radius" in text
    assert ("NOT COVERED" in text) == ("does not cover" in text)
    assert ("tracking in this run is simulated" in text) == (
        name in ("closed-loop", "long-horizon", "paper", "paper-as-published")
    )
    assert words_of(second).count("Method") == 1
    page = html_text(report)
    assert page.index('class="verdict"') < page.index("The Mission view.") < page.index("Risk before")


@pytest.mark.parametrize(("count", "pages"), [(9, 1), (70, 2)])
def test_many_cautions_all_come_before_the_burns(count, pages):
    result = planned("cdm")
    cautions = [finding("catalogue_unusable", cause=f"Cause number {number}.") for number in range(count)]
    report = report_of(result.but(findings=(*cautions, *result.findings)), [still("Mission")])
    text = words_of(*pages_of(report)[:pages])
    assert all(text.index(caution.text) < text.index("Start (UTC)") for caution in cautions)


def test_page_one_lists_the_riskiest_of_many_targets_and_the_rest_follow():
    result = planned("ten-threats")
    first, *rest = pages_of(report_of(result))
    by_risk = sorted(result.outcomes, key=lambda outcome: -outcome.after.risk("moment"))
    labels = [outcome.before.conjunction.secondary.label for outcome in by_risk]
    assert all(label in words_of(first) for label in labels[:6]) and "All 10 are listed" in words_of(first)
    assert all(label in words_of(*rest) for label in labels) and not first.images


def test_the_tles_in_the_report_are_those_of_the_file_and_can_be_loaded_again():
    result = planned("iridium-cosmos")
    report = report_of(result)
    listed = html.unescape(re.search(r"<pre>(.*?)</pre>", html_text(report), re.DOTALL)[1])
    ours, theirs = (re.findall(r"^[12] .*", text, re.MULTILINE) for text in (listed, IRIDIUM_TLE.read_text()))
    verify_checksum(*ours)
    for own, given in zip(ours, theirs, strict=True):
        for columns in (slice(0, 32), slice(53, 61)) if own[0] == "1" else (slice(0, 63),):
            assert own[columns].replace(" ", "0") == given[columns].replace(" ", "0")
    assert all(line in pages_of(report)[1].extract_text() for line in ours)
    again = select(read_text(listed), "24946", ["22675"]).conjunctions[0]
    assert again.miss_m == pytest.approx(result.outcomes[0].before.conjunction.miss_m, abs=1e-3)


@pytest.mark.parametrize(
    "changes",
    [
        {"id": "270001"},
        {"id": "799500001", "designator": "UNKNOWN OBJECT"},
        {"id": "L2669", "node_deg": -10.0},
        {"bstar_per_radius": 8.7e-11},
        {"bstar_per_radius": -12.5, "inclination_deg": 180.0},
    ],
)
def test_any_element_set_makes_two_well_formed_lines(changes):
    lines = tle_lines(replace(read_text(IRIDIUM_TLE.read_text()).element_sets[0], **changes))
    verify_checksum(*lines)
    assert list(map(len, lines)) == [69, 69]


def test_each_cdm_is_named_and_the_governing_one_has_its_states():
    page = html_text(report_of(planned("cdm")))
    for number in (1, 2, 3):
        fields = dict(re.findall(r"^(\w+) *= *(\S+)", (EXAMPLES / f"iras-update-{number}.cdm").read_text(), re.M))
        assert f"iras-update-{number}.cdm, from {fields['ORIGINATOR']}, created {fields['CREATION_DATE'][:16]}" in page
        assert (f"{float(fields['X']):.6f}" in page) == (number == 3)


def test_an_ephemeris_is_named_with_its_span(reference):
    ephemeris = ephemerides.loaded(path := ephemerides.starlink_file())
    scenario = select(Library((ephemerides.starlink_threat(),), ephemerides=(ephemeris,)), "48430", ["90001"])
    report = report_of(finish(plan(scenario)))
    ((_, name, _, first, _, states),) = table(report, "Ephemeris of").rows
    assert (name, states) == (path.name, "4,321")  # three days, at one state a minute
    assert first.startswith(f"{ephemerides.STARLINK_START:%Y-%m-%dT%H:%M}") and "1 90001U" in html_text(report)


def test_the_settings_are_the_changed_ones_and_a_few_more():
    usual = table(report_of(planned("cdm")), "Setting").rows
    changed = table(report_of(planned("cdm", pointing_error_deg=3)), "Setting").rows
    assert len(usual) < 10 and {"Risk model", "ε", "Propagator", "Thrust"} <= {row[0] for row in usual}
    assert set(changed) - set(usual) == {("Pointing error", "3 °", "0 °")}


@pytest.mark.parametrize(
    ("name", "settings", "said", "unsaid"),
    [
        ("cdm", {}, ["covariances given", "cubature", "worst-case", "0.01", "convex", "No tracking"], ["imulated"]),
        ("cdm", {"model": "gaussian", "tracking": "messages"}, ["Gaussian distribution only", "Each CDM"], ["worst"]),
        ("cdm", {"horizon": "4h"}, ["looking 4 h ahead"], ["last TCA"]),
        ("iridium-cosmos", {}, ["assumed covariance"], ["covariances given", "catalogue"]),
        ("paper", {}, ["linear", "0.05", "cross-entropy", "squared thrust", "Simulated tracking"], ["convex"]),
        ("two-threats", {}, ["summed over the 2"], []),
    ],
)
def test_the_method_is_that_of_the_plan(name, settings, said, unsaid):
    paragraph = method_paragraph(planned(name, **settings))
    assert [words for words in (*said, *unsaid) if words in paragraph] == said


def test_no_solver_is_claimed_for_the_users_own_burns():
    paragraph = method_paragraph(finish(plan(example("cdm", given=planned("cdm").burns))))
    assert "No solver ran" in paragraph and "MPC" not in paragraph


def test_the_citation_is_the_readmes():
    assert PAPER in " ".join((ROOT / "README.md").read_text("utf-8").replace("*", "").split())
    assert PAPER in html_text(report_of(planned("cdm")))


def test_markup_in_the_inputs_stays_text():
    markup = "</pre><b>A&amp;B</b>"
    cdm, searched = example("cdm").conjunctions[-1], example("iras-ggse4").conjunctions[0]
    named = searched.secondary.but(elements=replace(searched.secondary.elements, name=markup))
    for row in (cdm.but(originator=markup), searched.but(secondary=named)):
        report = report_of(finish(plan(Scenario(conjunctions=(row,), description=markup))))
        page = html_text(report)
        assert "<b>" not in page and html.unescape(page).count(markup) >= 2
        assert words_of(*pages_of(report)).count(markup) >= 2
