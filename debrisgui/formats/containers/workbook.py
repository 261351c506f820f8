"""The sheets of an Excel workbook, each as a table of text."""

import csv
import io
import warnings
import zipfile
from collections.abc import Iterable
from datetime import datetime
from typing import Any

from debrisgui.common.errors import InputError
from debrisgui.formats import limits
from debrisgui.formats.unusable import SAVE_AS_XLSX, UnusableError

_MOST_COLUMNS = 1000
_MOST_ROWS = 1 << 20  # Excel's own limit


def is_office_file(archive: zipfile.ZipFile) -> bool:
    """Whether a zip is a document of Microsoft Office or OpenDocument."""
    return not {"[Content_Types].xml", "META-INF/manifest.xml"}.isdisjoint(archive.namelist())


def _cell_text(value: Any) -> str:
    if isinstance(value, datetime):
        return value.isoformat()
    return "" if value is None else " ".join(str(value).splitlines())


def _is_message(value: Any) -> bool:
    return isinstance(value, str) and "CCSDS_" in value and "\n" in value


def _table(rows: Iterable[tuple[Any, ...]], source: str) -> bytes:
    """Tab-separated, with a line for each row; but a cell that is a whole message keeps its lines.

    A row ends at its last cell, so shorter ones are filled.
    """
    text, width = io.TextIOWrapper(table := io.BytesIO(), "utf-8", "replace", newline=""), 0
    writer = csv.writer(text, delimiter="\t", lineterminator="\n")
    for number, row in enumerate(rows):
        cells = list(map(_cell_text, row[:_MOST_COLUMNS]))
        width = max(width, len(cells))
        if messages := list(filter(_is_message, row)):
            text.write("\n".join([*messages, ""]))
        else:
            writer.writerow(cells + [""] * (width - len(cells)) if any(cells) else [])
        if table.tell() > limits.MOST_FILE_BYTES or number > _MOST_ROWS:
            raise limits.too_large(source, limits.MOST_FILE_BYTES)
    text.flush()
    return table.getvalue()


def sheets(archive: zipfile.ZipFile, content: bytes, source: str) -> list[tuple[str, bytes]]:
    """The name and the table of each sheet that has cells. A formula gives the value that was saved with it."""
    import openpyxl  # a quarter of a second, which other files should not pay

    names = archive.namelist()
    if "word/document.xml" in names or "ppt/presentation.xml" in names:
        raise UnusableError(source, "a Word or PowerPoint document")
    if not any(name.startswith("xl/workbook") and name.endswith(".xml") for name in names):
        raise UnusableError(source, f"an OpenDocument or binary Excel file. {SAVE_AS_XLSX}", may_hide_data=True)
    if sum(member.file_size for member in archive.infolist()) > limits.MOST_FILE_BYTES:
        raise limits.too_large(f"{source}, once expanded", limits.MOST_FILE_BYTES)
    tables = []
    try:
        with warnings.catch_warnings(action="ignore"):  # of styles and extensions, which mean nothing here
            for sheet in openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True).worksheets:
                sheet.reset_dimensions()  # many writers state them wrongly
                tables.append((sheet.title, _table(sheet.iter_rows(values_only=True), source)))
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl has no error of its own for a damaged file
        raise InputError(f"{source}: the workbook is damaged ({str(error).partition(chr(10))[0]}).") from None
    return [(name, table) for name, table in tables if table.strip()]
