"""The text of a saved web page, or of XML that is no CCSDS message."""

import re
from html.parser import HTMLParser
from typing import NamedTuple

from debrisgui.formats.syntax.text import tidy

_PAGE = re.compile(r"<(!doctype\s+html|(html|head|pre|table|div|textarea|br|p|script)[\s>/])", re.IGNORECASE)
_INLINE = {"a", "b", "i", "u", "em", "strong", "span", "font", "tt", "small", "mark", "wbr", "nobr"}
_CELLS = ("td", "th")
_VERBATIM = ("pre", "textarea", "code")
_LEAST_TLE_LENGTH = 50


class Page(NamedTuple):
    """`shown` is what a browser shows, with tabs between a table's cells; `blocks` are its preformatted parts.

    `unseen` are the scripts and the attributes, in which sites keep the lines that they draw from.
    """

    title: str
    shown: str
    blocks: list[str]
    unseen: str


def is_page(text: str) -> bool:
    """Whether a text that is not JSON is a web page or a piece of one."""
    return bool(_PAGE.search(text, 0, 2000))


class _Browser(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.title: list[str] = []
        self.shown: list[str] = []
        self.unseen: list[str] = []
        self.blocks: list[slice] = []
        self._into, self._in_cell = self.shown, False
        self._block_start: tuple[str, int] | None = None

    def _break(self, tag: str) -> None:
        if tag not in _INLINE:
            self._into.append(" " if self._in_cell and not self._block_start else "\n")

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self.unseen += (f"{value}\n" for _, value in attrs if value and len(value) > _LEAST_TLE_LENGTH)
        if tag in (*_CELLS, "tr", "table"):
            self.shown.append("\t" if tag in _CELLS else "\n")
            self._in_cell = tag in _CELLS
            return
        if tag in _VERBATIM and not self._block_start:
            self._block_start = tag, len(self.shown)
        self._into = {"title": self.title, "script": self.unseen, "style": []}.get(tag, self._into)
        self._break(tag)

    def handle_endtag(self, tag: str) -> None:
        if tag in (*_CELLS, "tr", "table"):
            self._in_cell = False
            self.shown.append("\n" if tag == "table" else "")
            return
        if tag != "br":
            self._break(tag)
        if self._block_start and tag == self._block_start[0]:
            self.blocks.append(slice(self._block_start[1], len(self.shown)))
            self._block_start = None
        if tag in ("title", "script", "style"):
            self._into = self.shown

    def handle_data(self, data: str) -> None:
        in_row = self._in_cell or self.shown[-1:] == [""]
        if in_row and not self._block_start and self._into is self.shown:
            if self._in_cell:
                self.shown.append(re.sub(r"[\n\t]+", " ", data))
        else:
            self._into.append(data)

    def unknown_decl(self, data: str) -> None:
        self.shown.append(data.removeprefix("CDATA["))


def read_page(text: str) -> Page:
    """A page's text, with character references such as &nbsp; made plain."""
    browser = _Browser()
    try:
        browser.feed(text)
        browser.close()
    except AssertionError:  # how html.parser refuses a marked section that it does not know
        browser.unseen.append(text)
    blocks = [tidy("".join(browser.shown[block])) for block in browser.blocks]
    title, shown, unseen = (tidy("".join(pieces)) for pieces in (browser.title, browser.shown, browser.unseen))
    return Page(title.strip(), shown, blocks, unseen)
