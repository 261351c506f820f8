"""What the readers have found in one file so far."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from debrisgui.conjunction.facts import ObjectFacts
from debrisgui.conjunction.model import Conjunction
from debrisgui.domain.findings import Finding, finding
from debrisgui.domain.library import Library
from debrisgui.formats.limits import Allowance
from debrisgui.orbits.elements import ElementSet
from debrisgui.orbits.ephemeris.table import Ephemeris

_MOST_NAMED = 1000


@dataclass
class Contents:
    """A file's element sets, conjunctions and ephemerides, with a finding for each record skipped or repaired."""

    source: str
    allowance: Allowance
    element_sets: list[ElementSet] = field(default_factory=list)
    conjunctions: list[Conjunction] = field(default_factory=list)
    ephemerides: list[Ephemeris] = field(default_factory=list)
    facts: dict[str, ObjectFacts] = field(default_factory=dict)
    server_error: str = ""
    _findings: dict[Finding, None] = field(default_factory=dict)
    _unnamed_skips: int = 0
    _skips: int = 0

    @property
    def count(self) -> int:
        """How many records were met, whether loaded or skipped."""
        return len(self.element_sets) + len(self.conjunctions) + len(self.ephemerides) + len(self.facts) + self._skips

    def add_element_set(self, elements: ElementSet) -> None:
        """Keep an element set."""
        self.allowance.add_element_set()
        self.element_sets.append(elements)

    def add_cdm(self, conjunction: Conjunction) -> None:
        """Keep a message's conjunction."""
        self.allowance.add_cdm()
        self.conjunctions.append(conjunction)

    def add_ephemeris(self, ephemeris: Ephemeris) -> None:
        """Keep an ephemeris."""
        self.ephemerides.append(ephemeris)

    def add_findings(self, findings: Iterable[Finding]) -> None:
        """Keep findings that name their own subjects."""
        self._findings |= dict.fromkeys(findings)

    def _add_finding(self, code: str, text: str) -> None:
        named = text if text.startswith(f"{self.source}: ") else f"{self.source}: {text}"
        self._findings[finding(code, self.source, text=named)] = None

    def note(self, text: str) -> None:
        """Say something about the file that cost none of its records."""
        if len(self._findings) < _MOST_NAMED // 2:  # leaves room for what was skipped
            self._add_finding("loading_note", text)

    def skip(self, cause: str) -> None:
        """Say why a record was not loaded."""
        self._skips += 1
        if len(self._findings) < _MOST_NAMED:
            self._add_finding("record_skipped", cause)
        else:
            self._unnamed_skips += 1

    def library(self) -> Library:
        """All of it."""
        findings = list(self._findings)
        if count := self._unnamed_skips:
            text = f"{self.source}: {count:,} more records are skipped."
            findings.append(finding("record_skipped", self.source, text=text, count=count))
        return Library(
            tuple(self.element_sets),
            tuple(self.conjunctions),
            findings=tuple(findings),
            ephemerides=tuple(self.ephemerides),
            facts=self.facts,
        )
