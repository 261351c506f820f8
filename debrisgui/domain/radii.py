"""The hard-body radius of a conjunction, and where it comes from.

Each object's radius is the first of: the user's or a profile's; its CDM's; a loaded table's; its class's.
"""

import math
import re
from typing import NamedTuple

from debrisgui.conjunction.facts import LARGE_RCS_M2, NO_FACTS, ObjectFacts
from debrisgui.conjunction.model import DEFAULT_HBR_M, Conjunction, RadiusKind
from debrisgui.domain.findings import Finding, finding
from debrisgui.domain.settings import Settings
from debrisgui.uncertainty.element_errors.traits import is_passive_name

CLASS_RADII_M = {"fragment": 1.1, "rocket body": 8.0}
"""From NASA CARA's table. The first covers 99% of its radar estimates of fragments, and the second all of its radii of
rocket bodies. It has too few payloads for a figure."""
_FRAGMENT_NAME = re.compile(r"\b(DEB|DEBRIS|COOLANT|NEEDLES|FRAG(MENT)?)\b", re.IGNORECASE)
_WHOLE_PART = re.compile(r"\bDEB\W*[(\[]", re.IGNORECASE)  # as in DEB (TANK), which is no fragment
_IN_CDM = "from the CDM"
_RADIUS_CODES = {"exclusion": "exclusion_radius", "area": "area_radius"}


class Size(NamedTuple):
    """One object's radius, its 1σ, and its source in words. `kind` names a class that it fell back to."""

    radius_m: float
    sigma_m: float
    source: str
    kind: str = ""


_UNKNOWN = Size(DEFAULT_HBR_M / 2, 0.0, "by default", "payload")


def _class_of(name: str, facts: ObjectFacts) -> str:
    """Whatever is not known to be debris or a rocket body may be a payload of any size."""
    if facts.status in ("working", "dead") or "DERELICT" in name.upper():
        return "payload"
    if facts.status == "debris" or (not facts.status and _FRAGMENT_NAME.search(name)):
        return "rocket body" if _WHOLE_PART.search(name) or facts.rcs_m2 >= LARGE_RCS_M2 else "fragment"
    return "rocket body" if facts.status or is_passive_name(name) else "payload"


def size_of(name: str, facts: ObjectFacts, given_m: float | None = None, in_cdm_m: float | None = None) -> Size:
    """Return an object's size. `given_m` is from the user or a profile."""
    if given_m or in_cdm_m:
        return Size(given_m or in_cdm_m or 0.0, 0.0, "set by you" if given_m else _IN_CDM)
    if facts.radius_m:
        basis = f" ({facts.radius_source})" * bool(facts.radius_source)
        return Size(facts.radius_m, facts.radius_sigma_m, f"from the table of radii{basis}")
    kind = _class_of(name, facts)
    return Size(CLASS_RADII_M[kind], 0.0, f"for the class {kind}", kind) if kind in CLASS_RADII_M else _UNKNOWN


def combined_m(own: Size, other: Size) -> float:
    """Combine two sizes as NASA does. With a payload of unknown size, the default radius is the least."""
    radius_m = math.hypot(own.radius_m + other.radius_m, own.sigma_m, other.sigma_m)
    return max(radius_m, DEFAULT_HBR_M) if _UNKNOWN in (own, other) else radius_m


def _given_m(other_id: str, settings: Settings) -> tuple[float | None, float | None]:
    """Return the radii that the user or a profile gives the satellite and the other object."""
    return settings.spacecraft.radius_m, dict(settings.other_sizes_m).get(other_id)


def least_radius_m(other_id: str, settings: Settings) -> float:
    """Return the least combined radius that the satellite's settings or the other object's profile ask for."""
    return max(settings.risk.least_hbr_m or 0.0, dict(settings.other_radii_m).get(other_id, 0.0))


class Radius(NamedTuple):
    """A conjunction's combined radius, as its `hbr_` fields hold it, and what there is to say of it."""

    metres: float
    source: str
    kind: RadiusKind = "stated"
    doubts: tuple[str, ...] = ()
    findings: tuple[Finding, ...] = ()


def _from_sizes(row: Conjunction, own: Size, other: Size) -> Radius:
    radius_m, sizes = combined_m(own, other), ((row.primary, own), (row.secondary, other))
    notes = [
        finding("class_radius", body.label, radius_m=size.radius_m, kind=size.kind)
        for body, size in sizes
        if size.kind in CLASS_RADII_M and radius_m != DEFAULT_HBR_M
    ]
    if _UNKNOWN in (own, other):
        notes.append(finding("default_radius", row.secondary.label, radius_m=radius_m))
    terms = " + ".join(f"{size.radius_m:.3g} m {size.source}" for size in (own, other))
    is_default = _UNKNOWN in (own, other) and radius_m == DEFAULT_HBR_M
    return Radius(radius_m, "default" if is_default else terms, findings=tuple(notes))


def _with_least(own: Size, other: Size, least_m: float | None) -> tuple[Size, Size]:
    """Return the sizes to combine when the user has set a least combined radius.

    If the satellite's size is unknown, that radius replaces the defaults. It already allows for a fragment or a
    payload of unknown size, but any other object's radius is added to the satellite's share.
    """
    if not least_m or own != _UNKNOWN:
        return own, other
    nothing = Size(0.0, 0.0, "for a payload of unknown size")
    if other == _UNKNOWN or other.kind == "fragment":
        return nothing, nothing if other == _UNKNOWN else other
    return Size(min(least_m, own.radius_m), 0.0, "for an unknown size"), other


def _from_cdm(row: Conjunction, stated_m: float) -> Radius:
    subject = row.secondary.label
    notes = [finding(_RADIUS_CODES[row.hbr_kind], subject, radius_m=stated_m)] if row.hbr_kind != "stated" else []
    return Radius(stated_m, row.hbr_source or "as given", row.hbr_kind, findings=tuple(notes))


def _is_outweighed(row: Conjunction, stated_m: float, sizes: tuple[Size, Size]) -> bool:
    """Whether a CDM's radius is a stand-in, wholly or for one object, and known sizes are too large to ignore."""
    is_partial = bool(row.primary.radius_m) != bool(row.secondary.radius_m)
    known_m = sum(size.radius_m for size in sizes if not size.kind and size.source != _IN_CDM)
    return (row.hbr_kind != "stated" or is_partial) and known_m > stated_m / 2


def _unraised(row: Conjunction, settings: Settings) -> Radius:
    """Work out the radius before any least radius raises it."""
    given_m = _given_m(row.secondary.id, settings)
    own, other = (
        size_of(body.name, body.facts or NO_FACTS, radius_m, body.radius_m)
        for body, radius_m in zip((row.primary, row.secondary), given_m, strict=True)
    )
    if row.hbr_m is None:
        return _from_sizes(row, *_with_least(own, other, settings.risk.least_hbr_m))
    if row.invented or not (any(given_m) or _is_outweighed(row, row.hbr_m, (own, other))):
        return _from_cdm(row, row.hbr_m)
    if row.primary.radius_m and row.secondary.radius_m:
        return _from_sizes(row, own, other)
    # A CDM that gives only the sum does not say how much of it is whose, so a size can only raise it.
    share = Size(min(_UNKNOWN.radius_m, row.hbr_m), 0.0, "for an unknown size")
    raised = _from_sizes(row, *(share if size == _UNKNOWN else size for size in (own, other)))
    return raised if raised.metres > row.hbr_m else _from_cdm(row, row.hbr_m)


def _far_under_table(row: Conjunction, radius_m: float, settings: Settings) -> list[str]:
    """Doubt a radius that is under half of a table's radii for the objects whose size the user has not given."""
    given_m = _given_m(row.secondary.id, settings)
    bodies = (body for body, own_m in zip((row.primary, row.secondary), given_m, strict=True) if not own_m)
    table_m = sum(body.facts.radius_m or 0.0 for body in bodies if body.facts)
    return [f"the table of radii gives {table_m:.3g} m"] if table_m > 2 * radius_m else []


def radius_of(row: Conjunction, settings: Settings) -> Radius:
    """Return the combined hard-body radius with which a conjunction is assessed."""
    subject, risk = row.secondary.label, settings.risk
    if risk.hbr_m is not None:
        is_smaller = row.hbr_kind == "stated" and risk.hbr_m < (row.hbr_m or 0.0) and not row.is_searched
        notes = [finding("smaller_radius", subject, radius_m=risk.hbr_m, stated_m=row.hbr_m)] if is_smaller else []
        return Radius(risk.hbr_m, "set by you", findings=tuple(notes))
    radius, least_m = _unraised(row, settings), least_radius_m(row.secondary.id, settings)
    if least_m > radius.metres:
        radius = Radius(least_m, "your least radius" if least_m == risk.least_hbr_m else f"the profile of {subject}")
    else:
        radius = radius._replace(doubts=row.hbr_doubts)
    texts = (*radius.doubts, *_far_under_table(row, radius.metres, settings))
    doubts = (finding("doubtful_radius", subject, radius_m=radius.metres, doubt=text) for text in texts)
    return radius._replace(findings=(*radius.findings, *doubts))


def searched_radius_m(
    own: tuple[str, ObjectFacts], other: tuple[str, ObjectFacts], other_id: str, settings: Settings
) -> float:
    """Return the radius that `radius_of` gives any approach of two orbits, from each object's name and facts."""
    own_m, other_m = _given_m(other_id, settings)
    sizes = size_of(*own, own_m), size_of(*other, other_m)
    radius_m = combined_m(*_with_least(*sizes, settings.risk.least_hbr_m))
    return settings.risk.hbr_m or max(radius_m, least_radius_m(other_id, settings))
