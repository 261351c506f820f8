"""The report as one self-contained HTML file."""

import base64

from jinja2 import Environment, StrictUndefined

from debrisgui.common import palette
from debrisgui.common.bundled import RESOURCES
from debrisgui.report.blocks import Report
from debrisgui.report.charts.drawing import chart_bytes, report_size_in


def html_text(report: Report) -> str:
    """The report as HTML, with its pictures inside."""
    environment = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True)
    environment.filters["kind"] = lambda block: type(block).__name__
    environment.filters["base64"] = lambda content: base64.b64encode(content).decode()
    environment.filters["svg"] = lambda chart: chart_bytes(chart, "svg", report_size_in(chart, 8.0))
    template = environment.from_string((RESOURCES / "templates" / "report.html").read_text("utf-8"))
    return template.render(report=report, tones=palette.VERDICTS)
