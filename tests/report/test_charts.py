"""Charts in files: planes keep their proportions, curves say what they are, and each colour has one meaning."""

import io
import re
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from PIL import Image, ImageColor
from pypdf import PdfReader
from scipy.ndimage import find_objects, label

from debrisgui.analysis import Scenario, assess, finish, plan
from debrisgui.common import palette
from debrisgui.domain.scenario import case_of
from debrisgui.report.charts.assessment_charts import assessed_plane_chart, dilution_chart, evolution_chart
from debrisgui.report.charts.drawing import chart_bytes, sized_chart_bytes
from debrisgui.report.charts.plane_chart import replay_plane_chart
from debrisgui.report.charts.run_charts import distance_chart
from debrisgui.report.charts.search_chart import search_chart
from debrisgui.report.charts.trade_charts import trade_charts
from debrisgui.report.contents import result_charts
from debrisgui.studies.trade_space import trade_space
from tests import made
from tests.support import application_with, example, planned

MEANINGS = {
    palette.WITH_BURNS: "[Ww]ith burns|with the whole plan|Hard-body",
    palette.WITHOUT_BURNS: "[Ww]ithout burns",
    palette.DEBRIS: "covariance|Other object",
    palette.SAFE_SET: "Keep-out|risk|Pc|bound|ε",
    palette.THRUST: "thrust|Δv|burn$|[Mm]aneuver",
    palette.SOLVER: "candidates|directions|elite|Best plan",
}


def zone_alone(name):
    """An example's plane at its first step, with only its keep-out zone, and that zone's length over its width."""
    replay = planned(name).replay
    chart = replay_plane_chart(replay, 0, 0)
    geometry, (panel,) = replay.steps[0].sightings[0].planned, chart.panels
    along = np.array(geometry.velocity_rtn_m_s) / np.linalg.norm(geometry.velocity_rtn_m_s)
    across = np.eye(3) - np.outer(along, along)
    _, thin, wide = np.linalg.eigvalsh(across @ geometry.covariance_rtn_m2 @ across)
    zone = replace(panel.series[0], label="")
    return replace(chart, panels=(replace(panel, series=(zone,)),)), np.sqrt(wide / thin)


def pink_proportions(rgb):
    """The length over the width of the largest pink shape in a picture."""
    red, green, blue = np.moveaxis(np.asarray(rgb, int)[..., :3], -1, 0)
    shapes = find_objects(label((red - green > 18) & (blue - green > 8))[0])
    rows, columns = max(shapes, key=lambda shape: (shape[0].stop - shape[0].start) * (shape[1].stop - shape[1].start))
    return (columns.stop - columns.start) / (rows.stop - rows.start)


@pytest.mark.parametrize("size_px", [(1500, 760), (2000, 600), (900, 1400)])
@pytest.mark.parametrize("name", ["paper", "iras-ggse4", "two-threats"])
def test_a_plane_has_the_scale_that_it_says_at_any_size(name, size_px):
    chart, slenderness = zone_alone(name)
    said = re.search(r"True scale|Radial scale ×(\d+)", text_of(chart))
    assert (said[0] == "True scale") == (name != "two-threats")
    picture = Image.open(io.BytesIO(sized_chart_bytes(chart, "png", size_px, False)))
    assert picture.size == size_px
    assert pink_proportions(picture) == pytest.approx(slenderness / int(said[1] or 1), rel=0.03)


def text_of(chart):
    return PdfReader(io.BytesIO(chart_bytes(chart, "pdf"))).pages[0].extract_text()


def test_a_needle_at_true_scale_is_true_and_can_be_drawn_on_dark():
    chart, slenderness = zone_alone("two-threats")
    picture = Image.open(io.BytesIO(sized_chart_bytes(chart.at_true_scale(), "png", (3840, 2160), True)))
    assert pink_proportions(picture) == pytest.approx(slenderness, rel=0.04)
    assert picture.getpixel((0, 0))[:3] == ImageColor.getrgb(palette.tint(palette.PAPER, True))
    assert "True scale" in text_of(chart.at_true_scale())


@pytest.mark.parametrize(("name", "whose"), [("paper", "simulated true"), ("cdm", "estimated")])
def test_the_distance_and_its_csv_say_whose_position_it_is_to(name, whose):
    names = {row[0] for row in distance_chart(planned(name).replay).rows()}
    assert {f"Without burns, to the {whose} position", f"With burns, to the {whose} position"} <= names


@cache
def many_charts():
    scenario, slow = example("cdm"), Scenario(conjunctions=(made.slow_message((5, 10, 3), (0.01, 0.05, 0.02)),))
    rows = finish(assess(scenario))
    charts = [assessed_plane_chart(rows[-1], scenario.risk), dilution_chart(rows[-1]), evolution_chart(rows)]
    charts += trade_charts(finish(trade_space(case_of(scenario))), planned("cdm").burns)
    charts += result_charts(finish(plan(slow)))
    for name in ("cdm", "paper"):
        events = []
        result = finish(application_with(example(name)).planning(live=True), events.append)
        search = next(event.detail for event in events if event.detail)
        charts += [*result_charts(result), search_chart([search]), replay_plane_chart(search.replay, 0, -1, search)]
    return charts


def test_every_curve_has_a_name_of_its_own_and_a_colour_that_means_it():
    for chart in many_charts():
        looks = {}
        for series in (series for panel in chart.panels for series in panel.series):
            look = series.colour, series.style, series.kind
            assert series.label and looks.setdefault(series.label, look) == look, (chart.key, series.label)
            if series.colour not in (*palette.SERIES, palette.NEUTRAL):
                assert re.search(MEANINGS[series.colour], series.label), (chart.key, series.label)
