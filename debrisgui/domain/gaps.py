"""Gaps in the data: what loading, searching and the inbox could not give, as facts with no wording."""

from collections.abc import Iterable

from debrisgui.common.record import Record
from debrisgui.domain.findings import Finding, Value, finding
from debrisgui.domain.wording import WORDING, Severity

_OWN_WORDS = "own words"


class Gap(Record):
    """One limit of the data behind a case, such as a skipped record or a stretch of time that was not searched.

    `kind` is the code of the finding that reports it, and `facts` are the figures that the finding quotes.
    """

    kind: str
    subject: str
    facts: dict[str, Value]
    severity: Severity

    def __hash__(self) -> int:
        return hash((self.kind, self.subject))

    def as_finding(self) -> Finding:
        """Return the finding that reports this gap."""
        if _OWN_WORDS not in self.facts:
            return finding(self.kind, self.subject, severity=self.severity, **self.facts)
        values = {name: value for name, value in self.facts.items() if name != _OWN_WORDS}
        text = str(self.facts[_OWN_WORDS])
        return Finding(code=self.kind, severity=self.severity, subject=self.subject, values=values, text=text)


def gap(kind: str, subject: str = "", *, severity: Severity | None = None, **facts: Value) -> Gap:
    """Make a gap of a kind in `WORDING`, at that kind's usual severity unless another is given."""
    return Gap(kind=kind, subject=subject, facts=facts, severity=severity or WORDING[kind].severity)


def gaps_of(findings: Iterable[Finding]) -> tuple[Gap, ...]:
    """Convert a reader's or a search's findings to gaps. One that no longer fits its template keeps its own text."""
    gaps = []
    for reported in findings:
        found = Gap(kind=reported.code, subject=reported.subject, facts=reported.values, severity=reported.severity)
        try:
            found.as_finding()
        except (KeyError, TypeError, ValueError):
            found = found.but(facts=reported.values | {_OWN_WORDS: reported.text})
        gaps.append(found)
    return tuple(dict.fromkeys(gaps))


def findings_of(gaps: Iterable[Gap]) -> tuple[Finding, ...]:
    """Return the findings that report these gaps."""
    return tuple(map(Gap.as_finding, gaps))


def gaps_of_kind(gaps: Iterable[Gap], *kinds: str) -> tuple[Gap, ...]:
    """Return the gaps that are of these kinds."""
    return tuple(found for found in gaps if found.kind in kinds)


def gaps_except(gaps: Iterable[Gap], *kinds: str) -> tuple[Gap, ...]:
    """Return the gaps that are of none of these kinds."""
    return tuple(found for found in gaps if found.kind not in kinds)


EPHEMERIS_GAPS = (
    *("span_not_screened", "others_not_screened", "ephemeris_ends", "ephemeris_unused", "ephemeris_contradicted"),
    *("candidate_used", "candidate_unused", "ephemeris_used", "ephemeris_superseded", "ephemeris_holds_burns"),
    *("no_space_weather", "stale_space_weather", "assumed_drag", "assumed_state_covariance"),
)
"""The gaps in the ephemerides that a search used."""
SEARCH_GAPS = (
    *("search_window", "narrow_search", "not_screened", "screening_stopped", "newer_elements", "primary_not_screened"),
    *("left_out", "decaying", "stale_objects", "older_set_used", "act_beyond_volume", "catalogue_cut_short"),
    *("passive_satellite", "replanned_after_rescreening", *EPHEMERIS_GAPS),
)
"""The gaps of a search, which the next search replaces."""
INBOX_GAPS = (
    "inbox_has_later",
    "inbox_burn_left_out",
    "inbox_burn_called_off",
    "inbox_has_others",
    "profile_is_stricter",
    "burn_records_disagree",
    "other_burn_unconfirmed",
    "routine_burn_revised",
    "typed_burn_disagrees",
    "change_lapsed",
    "change_overruled",
    "change_unconfirmed",
    "other_burn_changed",
    "routine_burn_in_doubt",
)
"""Where the open files, their plans and the inbox differ. These are always recomputed, never read from a project."""
