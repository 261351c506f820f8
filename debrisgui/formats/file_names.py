"""Files by their names alone. A report is passed on, and the folders of its inputs are nobody else's business."""

import re
from pathlib import PureWindowsPath

from debrisgui.domain.result import Result

_ARCHIVE = re.compile(r"[^/\\]+\.(?:zip|xlsx|tar|tgz|gz|xz|bz2|eml)/", re.IGNORECASE)
_FILE_CODES = ("record_skipped", "stray_file", "loading_note")


def file_name(source: str) -> str:
    """A source without its folders, of whichever system saved it. An archive's member keeps the archive's name."""
    if source.startswith("CelesTrak "):  # a query, such as for the name R/B
        return source
    archive = _ARCHIVE.search(source)
    return (archive[0] if archive else "") + (PureWindowsPath(source).name or source)


def _folders(result: Result) -> dict[str, str]:
    """All that comes before a file's own name, and what is left of that."""
    rows = result.scenario.conjunctions + result.scenario.others
    sources = {conjunction.source for conjunction in rows}
    sources.update(
        own.source for conjunction in rows for own in (*conjunction.primary.sources, *conjunction.secondary.sources)
    )
    for finding in (*result.findings, *result.scenario.findings):
        sources.update(
            finding.subject.split("; ") if finding.code in _FILE_CODES else [str(finding.values.get("source", ""))]
        )
    names = {source: PureWindowsPath(source).name for source in sources if file_name(source) != source}
    return {source.removesuffix(name): file_name(source).removesuffix(name) for source, name in names.items()}


def with_file_names(result: Result) -> Result:
    """The result with no folder of its inputs in its findings' words."""
    if not (folders := _folders(result)):
        return result
    longest_first = "|".join(map(re.escape, sorted(folders, key=len, reverse=True)))
    any_folder = re.compile(rf"(?<![^\s(])(?:{longest_first})(?=\S)")
    texts = (any_folder.sub(lambda found: folders[found[0]], finding.text) for finding in result.findings)
    return result.but(
        findings=tuple(finding.but(text=text) for finding, text in zip(result.findings, texts, strict=True))
    )
