"""Findings: the blockers, cautions and notes that qualify a figure or a verdict. No rule depends on a finding."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from string import Formatter
from textwrap import shorten
from typing import Any, get_args

from debrisgui.common.record import Record
from debrisgui.domain import units
from debrisgui.domain.wording import MORE_LIKE_IT, WORDING, Severity

Value = str | float | int | None
_SEVERITIES = get_args(Severity)
_CODE_ORDER = {code: place for place, code in enumerate(WORDING)}
_UNIT_FORMATS: dict[str, Callable[[float], str]] = {
    "length": units.length,
    "probability": units.probability,
    "span": units.span,
    "speed": units.speed,
}
_MOST_UNMERGED = 2
_MOST_NAMED = 4


class Finding(Record):
    """Something that qualifies a figure or a verdict.

    Attributes:
        code: Its kind, which stays the same from release to release.
        severity: A `blocker` rules out "safe", a `caution` undermines a figure, and a `note` informs.
        subject: The object or the file that it is about, if any.
        values: The figures in its text.
        text: It, in whole sentences.
    """

    code: str
    severity: Severity
    subject: str
    values: dict[str, Value]
    text: str

    def __repr__(self) -> str:
        return f"<Finding {self.code} ({self.severity}): {shorten(self.text, 110, placeholder='…')}>"

    def __hash__(self) -> int:
        return hash((self.code, self.subject, self.text))


@cache
def _template_parts(template: str) -> tuple[tuple[str, str | None, Callable[[Any], str]], ...]:
    """Split a template into runs of literal text, each with the name and formatter of the value that follows it."""
    return tuple(
        (words, name, _UNIT_FORMATS.get(spec or "") or f"{{:{spec or ''}}}".format)
        for words, name, spec, _ in Formatter().parse(template)
    )


def finding(code: str, subject: str = "", *, severity: Severity | None = None, **values: Value) -> Finding:
    """Make the finding for a code in `WORDING`, at that code's usual severity unless another is given."""
    wording, text = WORDING[code], ""
    for words, name, formatter in _template_parts(wording.template):
        text += words
        if name:
            text += subject if name == "subject" else formatter(values[name])
    return Finding(code=code, severity=severity or wording.severity, subject=subject, values=values, text=text)


def _merged(alike: Sequence[Finding]) -> list[Finding]:
    """Merge findings of one code and severity. Identical texts appear once, and many different ones are summarized."""
    subjects_by_text: dict[str, dict[str, None]] = defaultdict(dict)
    first_by_text: dict[str, Finding] = {}
    for found in alike:
        subjects_by_text[found.text][found.subject] = None
        first_by_text.setdefault(found.text, found)
    first, subjects = alike[0], ["; ".join(names) for names in subjects_by_text.values()]
    if len(subjects) <= _MOST_UNMERGED or first.code not in WORDING or not WORDING[first.code].merges:
        distinct = zip(first_by_text.values(), subjects, strict=True)
        return [found if found.subject == subject else found.but(subject=subject) for found, subject in distinct]
    others = units.names(list(dict.fromkeys(filter(None, subjects[1:]))), _MOST_NAMED)
    text = MORE_LIKE_IT.format(text=first.text, count=len(subjects) - 1, about=f", about {others}" if others else "")
    return [first.but(subject="; ".join(dict.fromkeys(subjects)), text=text)]


@cache
def _severity_order(kind: tuple[str, str]) -> tuple[int, int]:
    severity, code = kind
    return _SEVERITIES.index(severity), _CODE_ORDER.get(code, 0)


def ranked(findings: Iterable[Finding]) -> tuple[Finding, ...]:
    """Sort findings, the most severe first, and merge like ones. A duplicate keeps its higher severity."""
    groups: dict[tuple[str, str], list[Finding]] = defaultdict(list)
    for found in findings:
        groups[found.severity, found.code].append(found)
    seen, in_order = set(), []
    for kind in sorted(groups, key=_severity_order):
        alike = []
        for found in groups[kind]:
            if (words := (found.subject, found.text)) not in seen:
                seen.add(words)
                alike.append(found)
        in_order += _merged(alike) if len(alike) > 1 else alike
    return tuple(in_order)


def not_said(findings: Iterable[Finding], said: Iterable[Finding]) -> list[Finding]:
    """Return the findings that `said` does not already make about the same subject, whatever their figures."""
    known = {(found.code, found.subject, found.severity) for found in said}
    return [found for found in findings if (found.code, found.subject, found.severity) not in known]


def at_level(found: Finding, level: str, could_be_act: bool) -> Finding:
    """Adjust the severity of a finding about a conjunction to that conjunction's level."""
    if level == "attached" or (level == "clear" and found.code in ("stale_elements", "lost_along_orbit")):
        return found.but(severity="note")
    return found.but(severity="caution") if could_be_act and found.code == "exclusion_radius" else found


def after_avoidance(found: Finding) -> Finding:
    """Adjust the severity of a finding about a target to a plan that takes it well outside its covariance."""
    return found.but(severity="note") if found.code == "diluted_pc" else found


def with_pair_findings(findings: Iterable[Finding], *of_pair: Finding) -> tuple[Finding, ...]:
    """Put the findings about a pair's summed figures in place of those about one approach's."""
    return *without(findings, "repeated_approaches", "diluted_pc"), *of_pair


def without_pair_note(findings: Iterable[Finding]) -> tuple[Finding, ...]:
    """Drop the note of a pair's summed Pc, which after a plan's burns would contradict the one from before them."""
    return without(findings, "repeated_approaches")


def has(findings: Iterable[Finding], code: str) -> bool:
    """Whether any finding has this code. It is for display only: no rule depends on a finding."""
    return any(found.code == code for found in findings)


def without(findings: Iterable[Finding], *codes: str) -> tuple[Finding, ...]:
    """Return the findings that have none of these codes, for display."""
    return tuple(found for found in findings if found.code not in codes)


def blockers(findings: Iterable[Finding]) -> tuple[Finding, ...]:
    """Return the findings that rule out "safe"."""
    return tuple(found for found in findings if found.severity == "blocker")


def caution_texts(findings: Iterable[Finding]) -> tuple[str, ...]:
    """Return the texts of the blockers and the cautions."""
    return tuple(found.text for found in findings if found.severity != "note")


def note_texts(findings: Iterable[Finding]) -> tuple[str, ...]:
    """Return the texts of the notes."""
    return tuple(found.text for found in findings if found.severity == "note")
