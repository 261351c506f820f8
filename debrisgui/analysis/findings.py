"""What qualifies a figure or a verdict, as a value. Code reads a finding's `code`, and never its words."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from string import Formatter
from typing import Any, get_args

from debrisgui.analysis import units
from debrisgui.analysis.wording import MORE_LIKE_IT, WORDING, Severity
from debrisgui.record import Record

Value = str | float | int | None
_SEVERITIES = get_args(Severity)
_PLACE = {code: place for place, code in enumerate(WORDING)}
_UNIT_FORMATS: dict[str, Callable[[float], str]] = {
    "length": units.length,
    "probability": units.probability,
    "span": units.span,
    "speed": units.speed,
}
_MOST_UNMERGED = 2
_MOST_NAMED = 4


class Finding(Record):
    """A `blocker` rules out "safe", a `caution` undermines a figure, and a `note` informs.

    `subject` names the object or file that it is about, if any, and `values` holds the figures in its `text`.
    """

    code: str
    severity: Severity
    subject: str
    values: dict[str, Value]
    text: str

    def __hash__(self) -> int:
        return hash((self.code, self.subject, self.text))


class _UnitFormatter(Formatter):
    def format_field(self, value: Any, format_spec: str) -> str:
        return _UNIT_FORMATS[format_spec](value) if format_spec in _UNIT_FORMATS else format(value, format_spec)


def finding(code: str, subject: str = "", *, severity: Severity | None = None, **values: Value) -> Finding:
    """The finding of a code in `WORDING`, at that code's usual severity unless another is given."""
    wording = WORDING[code]
    text = _UnitFormatter().format(wording.template, subject=subject, **values)
    return Finding(code=code, severity=severity or wording.severity, subject=subject, values=values, text=text)


def _merged(alike: Sequence[Finding]) -> list[Finding]:
    """Findings of one code and severity: equal words are said once, and many become one."""
    subjects_by_text: dict[str, dict[str, None]] = defaultdict(dict)
    first_by_text: dict[str, Finding] = {}
    for each in alike:
        subjects_by_text[each.text][each.subject] = None
        first_by_text.setdefault(each.text, each)
    distinct = [each.but(subject="; ".join(subjects_by_text[text])) for text, each in first_by_text.items()]
    first, *rest = distinct
    if len(distinct) <= _MOST_UNMERGED or first.code not in WORDING or not WORDING[first.code].merges:
        return distinct
    others = units.names(list(dict.fromkeys(each.subject for each in rest)), _MOST_NAMED)
    text = MORE_LIKE_IT.format(text=first.text, count=len(rest), subjects=others)
    return [first.but(subject="; ".join(dict.fromkeys(each.subject for each in distinct)), text=text)]


def ranked(findings: Iterable[Finding]) -> tuple[Finding, ...]:
    """The gravest first, with like ones merged. One that comes at two severities keeps the graver."""
    groups: dict[tuple[str, str], list[Finding]] = defaultdict(list)
    said = set()
    for each in sorted(findings, key=lambda each: (_SEVERITIES.index(each.severity), _PLACE.get(each.code, 0))):
        if (each.subject, each.text) not in said:
            said.add((each.subject, each.text))
            groups[each.severity, each.code].append(each)
    return tuple(each for alike in groups.values() for each in _merged(alike))


def has(findings: Iterable[Finding], code: str) -> bool:
    """Whether any finding has this code."""
    return any(each.code == code for each in findings)


def without(findings: Iterable[Finding], *codes: str) -> tuple[Finding, ...]:
    """The findings that have none of these codes."""
    return tuple(each for each in findings if each.code not in codes)


def blockers(findings: Iterable[Finding]) -> tuple[Finding, ...]:
    """The findings that rule out "safe"."""
    return tuple(each for each in findings if each.severity == "blocker")


def caution_texts(findings: Iterable[Finding]) -> tuple[str, ...]:
    """The words of the blockers and the cautions."""
    return tuple(each.text for each in findings if each.severity != "note")


def note_texts(findings: Iterable[Finding]) -> tuple[str, ...]:
    """The words of the notes."""
    return tuple(each.text for each in findings if each.severity == "note")
