"""The report as a PDF."""

import io
from collections.abc import Iterable, Sequence
from functools import cache
from typing import Any
from xml.sax.saxutils import escape

import numpy as np
from reportlab import platypus
from reportlab.lib import colors
from reportlab.lib.pagesizes import A4
from reportlab.lib.styles import ParagraphStyle
from reportlab.lib.utils import ImageReader
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.pdfgen.canvas import Canvas

from debrisgui.common import palette
from debrisgui.common.bundled import font_file
from debrisgui.report.blocks import Block, Bullets, Heading, Listing, Paragraph, Report
from debrisgui.report.charts.chart import Chart
from debrisgui.report.charts.drawing import chart_bytes, report_size_in
from debrisgui.report.lettering import drawable
from debrisgui.report.summary import Table, Verdict

_MARGIN_PT = 46
_WIDTH_PT, _HEIGHT_PT = A4[0] - 2 * _MARGIN_PT - 12, A4[1] - 2 * _MARGIN_PT - 12
_PLAIN, _BOLD, _MONO = "DejaVuSans", "DejaVuSans-Bold", "DejaVuSansMono"
_GREY = "#555c66"
_CELL_PT = 7.8
_LONGEST_TEXT = 1500  # a table row cannot break across pages
_LISTING_COLUMNS = 102
_LEAST_PICTURE_PT, _MOST_PICTURE_PT = 170, 330  # in height
_LEAST_SCALE = 0.75  # of page one, which otherwise runs on to page two


@cache
def _register_fonts() -> None:
    for name in (_PLAIN, _BOLD, _MONO):
        pdfmetrics.registerFont(TTFont(name, str(font_file(name))))


def _text(words: str, size: float = 9, font: str = _PLAIN, colour: str = "#1c2026", **style: Any) -> platypus.Paragraph:
    look = ParagraphStyle(
        "text", fontName=font, fontSize=size, leading=1.3 * size, textColor=colors.HexColor(colour), **style
    )
    return platypus.Paragraph(escape(drawable(words)), look)


def _cut_short(words: str) -> str:
    return words if len(words) < _LONGEST_TEXT else words[:_LONGEST_TEXT] + "…"


def _widths_pt(rows: Sequence[Sequence[str]]) -> list[float]:
    """Give each column room for its longest word, and share the rest by what it lacks for its longest cell."""

    def longest_pt(texts: Iterable[str], most_pt: float) -> float:
        widths = (pdfmetrics.stringWidth(drawable(text), _BOLD, _CELL_PT) for text in texts)
        return float(min(max(widths, default=0.0), most_pt) + 8)

    columns = list(zip(*rows, strict=True))
    words = np.array([longest_pt(" ".join(column).split(), 115) for column in columns])
    cells = np.array([longest_pt(column, 200) for column in columns])
    if words.sum() < _WIDTH_PT < cells.sum():
        cells = words + (cells - words) * (_WIDTH_PT - words.sum()) / (cells - words).sum()
    return list(cells * _WIDTH_PT / cells.sum())


def _table(table: Table) -> platypus.Table:
    rows = [table.header, *table.rows]
    cells = [
        [_text(_cut_short(cell), _CELL_PT, _PLAIN if number else _BOLD) for cell in row]
        for number, row in enumerate(rows)
    ]
    style: list[Any] = [
        ("BACKGROUND", (0, 0), (-1, 0), colors.HexColor("#eceef2")),
        ("LINEBELOW", (0, 0), (-1, -1), 0.4, colors.HexColor("#c9ced6")),
        ("VALIGN", (0, 0), (-1, -1), "TOP"),
        *(
            (f"{side}PADDING", (0, 0), (-1, -1), size)
            for side, size in (("TOP", 2), ("BOTTOM", 2), ("LEFT", 3), ("RIGHT", 3))
        ),
    ]
    return platypus.Table(cells, _widths_pt(rows), style=style, repeatRows=1, spaceAfter=7)


def _figure(png: bytes, caption: str, most_height_pt: float) -> list[platypus.Flowable]:
    width, height = ImageReader(io.BytesIO(png)).getSize()
    scale = min(_WIDTH_PT / width, most_height_pt / height)
    image = platypus.Image(io.BytesIO(png), scale * width, scale * height)
    image.keepWithNext = True
    return [image, _text(caption, 8, colour=_GREY, spaceBefore=2, spaceAfter=10)]


def _flowables(block: Block, picture_pt: float = _MOST_PICTURE_PT) -> list[platypus.Flowable]:
    if isinstance(block, Verdict):
        lines = [_text(block.headline, 15, _BOLD, "#ffffff"), _text(_cut_short(block.sentence), 10, colour="#ffffff")]
        style: list[Any] = [
            ("BACKGROUND", (0, 0), (0, 0), colors.HexColor(palette.VERDICTS[block.tone])),
            ("BOTTOMPADDING", (0, 0), (0, 0), 7),
        ]
        return [platypus.Table([[lines]], [_WIDTH_PT], style=style, spaceAfter=6)]
    if isinstance(block, Heading):
        return [_text(block.text, 12, _BOLD, spaceBefore=8, spaceAfter=4, keepWithNext=True)]
    if isinstance(block, Paragraph):
        return [_text(block.text, spaceAfter=5)]
    if isinstance(block, Bullets):
        return [_text(f"• {item}", 8.5, leftIndent=8, firstLineIndent=-8, spaceAfter=3) for item in block.items]
    if isinstance(block, Listing):
        look = ParagraphStyle("listing", fontName=_MONO, fontSize=_CELL_PT, leading=1.3 * _CELL_PT, spaceAfter=7)
        return [platypus.Preformatted(drawable("\n".join(block.lines), _MONO), look, maxLineLength=_LISTING_COLUMNS)]
    if isinstance(block, Table):
        return [_table(block)]
    if isinstance(block, Chart):
        return _figure(chart_bytes(block, "png", report_size_in(block, 7.0)), block.caption, _MOST_PICTURE_PT)
    return _figure(block.png, block.caption, picture_pt)


def _height_pt(flowables: Sequence[platypus.Flowable]) -> float:
    canvas = Canvas(io.BytesIO())
    heights = (
        part.wrapOn(canvas, _WIDTH_PT, _HEIGHT_PT)[1] + max(part.getSpaceAfter(), following.getSpaceBefore())
        for part, following in zip(flowables, [*flowables[1:], platypus.Spacer(0, 0)], strict=True)
    )
    return float(sum(heights))


def _first_page(report: Report, blocks: Sequence[Block]) -> list[platypus.Flowable]:
    """Fit blocks to one page: first the picture gives way, and then everything shrinks for as long as it is legible."""

    def laid_out(picture_pt: float) -> list[platypus.Flowable]:
        return [
            _text(_cut_short(report.title), 15, _BOLD),
            _text(_cut_short(report.subtitle), 8.5, colour=_GREY, spaceAfter=8),
            *(flowable for block in blocks for flowable in _flowables(block, picture_pt)),
        ]

    room_pt = _HEIGHT_PT - _height_pt(laid_out(1.0))
    page = laid_out(min(max(room_pt, _LEAST_PICTURE_PT), _MOST_PICTURE_PT))
    if report.is_one_page or _LEAST_SCALE * _height_pt(page) < _HEIGHT_PT:
        return [platypus.KeepInFrame(_WIDTH_PT, _HEIGHT_PT, page, mode="shrink")]
    return page


def pdf_bytes(report: Report) -> bytes:
    """Whatever comes before the first page break is fitted to page one."""
    _register_fonts()
    breaks = [index for index, block in enumerate(report.blocks) if isinstance(block, Heading) and block.new_page]
    split = breaks[0] if breaks else len(report.blocks)
    story = _first_page(report, report.blocks[:split])
    if breaks:
        story.append(platypus.PageBreak())
    story += [flowable for block in report.blocks[split:] for flowable in _flowables(block)]

    def footer(canvas: Any, document: Any) -> None:
        canvas.setFont(_PLAIN, 7.5)
        canvas.drawString(_MARGIN_PT + 6, _MARGIN_PT / 2, drawable(report.title)[:100])
        canvas.drawRightString(A4[0] - _MARGIN_PT - 6, _MARGIN_PT / 2, f"Page {document.page}")

    out = io.BytesIO()
    margins: dict[str, Any] = {f"{side}Margin": _MARGIN_PT for side in ("left", "right", "top", "bottom")}
    platypus.SimpleDocTemplate(out, pagesize=A4, title=report.title, author="debrisgui", **margins).build(
        story, footer, footer
    )
    return out.getvalue()
