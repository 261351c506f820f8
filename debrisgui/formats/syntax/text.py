"""The one place where bytes become text."""

import codecs
import re
from pathlib import Path

from debrisgui.analysis.findings import Finding, finding
from debrisgui.errors import InputError

MOST_BYTES = 1_000_000_000
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_DECLARED = re.compile(rb"\s*<\?xml[^>]{0,100}?encoding\s*=\s*[\"']([\w.-]+)", re.IGNORECASE)
# What web pages and word processors put in place of plain spaces and minus signs.
_ODD_SPACE = re.compile("[\u00a0\u2000-\u200a\u202f\u205f\u3000]")
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff]+")
_NOT_DATA = re.compile(r"^(```|//|#).*", re.MULTILINE)  # code fences and comment lines
_INVISIBLE = re.compile("[\ufeff\u200b\u200e\u200f\u2060\u00ad]")


def noted(source: str, text: str) -> Finding:
    """Something about a file that cost none of its records."""
    return finding("loading_note", source, text=f"{source}: {text}")


def skipped(source: str, text: str) -> Finding:
    """Why a record of a file was not loaded."""
    return finding("record_skipped", source, text=text if text.startswith(f"{source}: ") else f"{source}: {text}")


def read_bytes(path: Path) -> bytes:
    """A file's content, within the size limit."""
    try:
        data = bytearray()
        too_large = path.stat().st_size > MOST_BYTES
        with path.open("rb") as file:  # in pieces, because a pipe has no size
            while not too_large and (piece := file.read(1 << 22)):
                data += piece
                too_large = len(data) > MOST_BYTES
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror or error}.") from None
    if too_large:
        raise InputError(f"{path}: is larger than the limit of {MOST_BYTES // 10**6:,} MB.")
    return bytes(data)


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:400]
    for offset, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if head[offset::2].count(0) > 0.4 * len(head):
            return encoding
    return "utf-8"


def decode(data: bytes, source: str) -> tuple[str, list[Finding]]:
    """The text, and a note if its encoding had to be guessed."""
    encodings = [_encoding(data)]
    if declared := _DECLARED.match(data):
        encodings.append(declared[1].decode())
    for encoding in encodings:
        try:
            return data.decode(encoding), []
        except (UnicodeError, LookupError):
            continue
    if encodings[0] != "utf-8":
        return data.decode(encodings[0], "replace"), [noted(source, f"is damaged {encodings[0].upper()} text.")]
    guess = "is not UTF-8, so it was read as Windows-1252. Numbers are unaffected; check accented names."
    return data.decode("cp1252", "replace"), [noted(source, guess)]


def tidy(text: str) -> str:
    """Plain spaces, minus signs and line ends. Line numbers are kept."""
    if not text.isascii():
        text = _INVISIBLE.sub("", _ODD_SPACE.sub(" ", text)).replace("\u2212", "-")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if text[:1] in ("`", "/", "#"):
        text = _NOT_DATA.sub("", text)
    return text.rstrip("\x1a\x00")


def excerpt(text: object, most: int = 40) -> str:
    """A value quoted for a message, cut short if it is long."""
    text = str(text)
    return repr(text if len(text) <= most else text[:most] + "…")


def one_line(text: str) -> str:
    """A name without control characters, which no output could show."""
    return text if text.isprintable() else _CONTROL.sub(" ", text).strip()
