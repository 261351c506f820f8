"""Files by their names alone. A report is passed on, and the folders of its inputs are nobody else's business."""

import re
from pathlib import PureWindowsPath

from debrisgui.analysis.result import Result

_IN_ARCHIVE = re.compile(r"(?:^|[/\\])([^/\\]+\.(?:zip|xlsx|tar|tgz|gz|xz|bz2|eml)/.*)", re.IGNORECASE)
_FILE_CODES = ("record_skipped", "stray_file", "loading_note")


def file_name(source: str) -> str:
    """A source without its folders, of whichever system saved it. An archive's member keeps the archive's name."""
    if source.startswith("CelesTrak "):  # a query, such as for the name R/B
        return source
    member = _IN_ARCHIVE.search(source)
    return member[1] if member else PureWindowsPath(source).name or source


def _folders(result: Result) -> list[str]:
    rows = result.scenario.conjunctions + result.scenario.others
    sources = {each.source for each in rows}
    sources.update(body.elements.source for each in rows for body in (each.primary, each.secondary) if body.elements)
    for each in (*result.findings, *result.scenario.findings):
        sources.update(each.subject.split("; ") if each.code in _FILE_CODES else [str(each.values.get("source", ""))])
    return sorted({source.removesuffix(file_name(source)) for source in sources} - {""}, key=len, reverse=True)


def with_file_names(result: Result) -> Result:
    """The result with no folder of its inputs in its findings' words."""
    if not (folders := _folders(result)):
        return result
    any_folder = re.compile(rf"(?<![^\s(])(?:{'|'.join(map(re.escape, folders))})(?=\S)")
    return result.but(findings=tuple(each.but(text=any_folder.sub("", each.text)) for each in result.findings))
