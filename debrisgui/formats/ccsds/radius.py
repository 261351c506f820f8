"""The hard-body radius of a CDM. Version 1 of the standard has no keyword for it, so each provider has its own way.

The sources, best first:

1. a combined radius: `EFFECTIVE_HBR`, or an `HBR` that is the message's and not an object's;
2. each object's own: `HBR`, the operator's hard-body radius, or the object radius;
3. for an object with none, its exclusion volume radius, or else half the default;
4. in place of 3, the radii of discs of `AREA_PC`. That is often a radar cross-section, which can be far too small, so
   it counts only where it gives more than both 3 and the default.
"""

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import lru_cache
from typing import Any, NamedTuple

from debrisgui.common.errors import InputError
from debrisgui.conjunction.model import DEFAULT_HBR_M, RadiusKind
from debrisgui.domain import typed
from debrisgui.formats.syntax.fields import OBJECTS, Fields, keyed
from debrisgui.formats.syntax.text import excerpt

_COMBINED, _HBR, _EXCLUSION = "combined HBR", "HBR", "exclusion volume radius"
# Each kind of radius, best first, with the labels that providers give it.
_KINDS = {
    "EFFECTIVE_HBR": "EFFECTIVEHBR",
    _COMBINED: "(COMBINED|TOTAL)(HBR|(OBJECT)?RADIUS)|HBR(COMBINED|TOTAL)",
    _HBR: "(OBJECT)?HBR",
    "operator's hard-body radius": "(OWNER)?OPERATORHBR",
    "object radius": "(OBJECT)?RADIUS",
    _EXCLUSION: "EXCLUSION(VOLUME)?RADIUS",
}
_RANK = list(_KINDS)
_MENTION = re.compile(r"hbr|hard[ _-]?body|radius|radii", re.IGNORECASE)
_OF_SOMETHING_ELSE = re.compile("(?!.*(HBR|HARD)).*(SCREEN|EARTH|EQUATOR|APOGEE|PERIGEE|ORBIT)")
_ABOUT_A_RADIUS = ("SOURCE", "SIGMA", "METHOD", "TYPE")
_STATEMENT = re.compile(r"([^=:]*)[=:](.*)|(.*?)\s([\d.].*)")
_OWNER = re.compile(r"PRIMARY|SECONDARY|(?:OBJECT|OBJ|SAT)? ?[12]\b")
_OWNER_IN_REMARK = re.compile(r"primary|secondary|(?:object|sat) ?[12]", re.IGNORECASE)
_YEAR = re.compile(r"\b(19|20)\d\d\b(?!\s*\[?[cm]?m)")  # as in "Foster 1992"
_FILLER = re.compile(
    r"\b(COMMENT|USER DEFINED|THE|A|OF|IS|FOR|USED|VALUE|S|PC|COMPUTED|CALCULATED|WITH|USING|ASSUMED)\b"
)
_UNIT_IN_LABEL = re.compile(r" (K?M|CM|METERS|METRES)$")
_NO_VALUE = re.compile(r"\s*(n/?a|nan|none|null|nil|unknown|not \w+)?\s*(\[\D*|m\s*)?", re.IGNORECASE)
_DEEPEST, _LONGEST_REMARK = 3, 500
_LEAST_M, _MOST_M = 1e-3, 1e5


class Radius(NamedTuple):
    """The combined radius, or None if the message gives none. `doubts` say why it may not be what was meant.

    `parts` are the two objects' own radii, each where the message states it as such.
    """

    metres: float | None
    source: str
    kind: RadiusKind = "stated"
    doubts: tuple[str, ...] = ()
    parts: tuple[float | None, ...] = (None, None)


class _Stated(NamedTuple):
    """One radius in a message. `owner` is an object's prefix, or empty. `metres` is None if it cannot be read."""

    owner: str
    kind: str
    metres: float | None
    text: str
    leads_object: bool


@lru_cache(maxsize=4096)
def _may_state_radius(key: str) -> bool:
    return ("COMMENT" in key or bool(_MENTION.search(key))) and not key.endswith(("_UNIT", "_UNITS"))


def _is_remark(text: str) -> bool:
    return len(text) < _LONGEST_REMARK and bool(_MENTION.search(text))


def radius_comments(record: Mapping[str, Any], owner: str = "", depth: int = 0) -> Iterator[str]:
    """The radii in a JSON record around or inside a message, and in its own records, worded as comments."""
    for key, value in record.items():
        unit = next((record[name] for name in (f"{key}_UNIT", f"{key}_UNITS", "UNIT", "UNITS") if record.get(name)), "")
        if isinstance(value, dict) and depth < _DEEPEST:
            inner = keyed(value)
            if "VALUE" in inner and _MENTION.search(key):
                yield f"{owner} {key} = {inner['VALUE']} {inner.get('UNIT') or inner.get('UNITS') or ''}"
            elif not {"SAT1_X", "CR_R"} & inner.keys():
                named = _OWNER.search(key.replace("_", " "))
                yield from radius_comments(inner, named[0] if named else owner, depth + 1)
        elif value is not None and (_may_state_radius(key) or (isinstance(value, str) and _is_remark(value))):
            is_remark = _MENTION.search(str(value)) or not _MENTION.search(key)
            yield str(value) if is_remark else f"{owner} {key} = {value} {unit}"


def _metres(value: str) -> float | None:
    """A remark may follow the value, as in `50 m (from the operator)`."""
    number, _, remark = value.partition("(")
    of_one_object = len(_OWNER_IN_REMARK.findall(remark)) == 1 or re.search(r"\d", remark.partition(")")[2])
    for text in (value.rstrip(" .").removesuffix(" default"), "" if of_one_object else number):
        with suppress(InputError):
            metres = typed.number(text, "m")
            return metres if metres == 0 or _LEAST_M <= metres <= _MOST_M else None
    return None


def _parsed(owner: str, text: str, leads_object: bool) -> _Stated | None:
    found = _STATEMENT.fullmatch(text)
    label, value = (found[1] or found[3] or "", found[2] or found[4] or "") if found else ("", "")
    if not _MENTION.search(text) or _NO_VALUE.fullmatch(value):
        return None
    words = " ".join(re.findall(r"[A-Z]+|\d+", label.upper()))
    if unit := _UNIT_IN_LABEL.search(words):
        words, value = words[: unit.start()], value if re.search("m", value, re.IGNORECASE) else f"{value} {unit[1]}"
    if named := _OWNER.search(words):
        owner = OBJECTS[named[0].endswith(("2", "SECONDARY"))]
    name = _FILLER.sub("", _OWNER.sub("", words)).replace(" ", "").replace("HARDBODYRADIUS", "HBR")
    kind = next((kind for kind, labels in _KINDS.items() if re.fullmatch(labels, name)), "")
    if not kind and (
        words.endswith(_ABOUT_A_RADIUS)
        or _OF_SOMETHING_ELSE.match(text.upper())
        or not re.search(r"\d", _YEAR.sub("", value))
    ):
        return None
    if kind in _RANK[:2]:
        owner = ""
    elif kind != _HBR:  # no other kind can be of both objects
        owner = owner or OBJECTS[0]
    return _Stated(owner, kind, _metres(value) if kind else None, text, leads_object and not named)


def _stated(fields: Fields) -> Iterator[_Stated]:
    for key in filter(_may_state_radius, fields.values):
        for owner, text in fields.statements(key, _MENTION):
            if (stated := _parsed(owner, text, key in fields.leading)) and stated.metres != 0:
                yield stated


def _best(stated: list[_Stated], doubts: list[str]) -> dict[str, tuple[str, float]]:
    """The kind and size of the best radius of each object, and of the message."""
    # NASA puts its combined HBR just before OBJECT1, where others put that object's own, and then the other's too.
    lone = not any(radius.kind == _HBR and radius.owner == OBJECTS[1] for radius in stated)
    sizes_m: dict[str, dict[str, set[float]]] = defaultdict(lambda: defaultdict(set))
    for radius in stated:
        if radius.metres:
            of_message = lone and radius.kind == _HBR and radius.leads_object
            sizes_m["" if of_message else radius.owner][radius.kind].add(radius.metres)
    best = {}
    for owner, by_kind in sizes_m.items():
        kind = min(by_kind, key=_RANK.index)
        best[owner] = kind, max(by_kind[kind])
        if len(by_kind[kind]) > 1:
            listed = " and ".join(f"{size_m:g} m" for size_m in sorted(by_kind[kind]))
            doubts.append(f"its {kind} is given as {listed}, and the largest is used")
    return best


def _area_radius_m(fields: Fields, owner: str) -> float:
    with suppress(InputError):  # the note on unneeded fields names it
        radius_m = math.sqrt(max(fields.number(owner + "AREA_PC", {"m2": 1.0, "km2": 1e6}), 0.0) / math.pi)
        return radius_m if _LEAST_M <= radius_m <= _MOST_M else 0.0
    return 0.0


def _summed(fields: Fields, best: dict[str, tuple[str, float]]) -> Radius:
    """The sum of a radius for each object."""
    parts = {owner: best.get(owner, ("", DEFAULT_HBR_M / 2)) for owner in OBJECTS}
    unknown = [owner for owner in OBJECTS if parts[owner][0] in ("", _EXCLUSION)]
    by_area = {owner: ("AREA_PC", area_m) for owner in unknown if (area_m := _area_radius_m(fields, owner))}
    with_areas_m = sum((parts | by_area)[owner][1] for owner in unknown)
    if with_areas_m > max(sum(parts[owner][1] for owner in unknown), len(unknown) * DEFAULT_HBR_M / 2):
        parts |= by_area
    kinds = list(dict.fromkeys(kind for kind, _ in parts.values() if kind))
    if not kinds:
        return Radius(None, "")
    terms = " + ".join(f"{size_m:.4g} m{'' if kind else ' by default'}" for kind, size_m in parts.values())
    total_m, source = sum(size_m for _, size_m in parts.values()), f"file's {' and '.join(kinds)}, {terms}"
    if _EXCLUSION in kinds:
        return Radius(total_m, source, "exclusion")
    stated_m = tuple(size_m if kind in _KINDS else None for kind, size_m in parts.values())
    return Radius(total_m, source, "area" if "AREA_PC" in kinds else "stated", parts=stated_m)


def read_radius(fields: Fields, notes: list[str]) -> Radius:
    """The message's best radius. One that cannot be read is a doubt, or only a note if a better one was read."""
    stated, doubts = list(_stated(fields)), list[str]()
    doubts += [f"{key} is given twice, with different values" for key in fields.repeated if _MENTION.search(key)]
    best = _best(stated, doubts)
    if "" in best:
        kind, metres = best[""]
        radius = Radius(metres, "file's HBR comment" if kind == _HBR else f"file's {kind}")
        own_m = [size_m for owner, (kind, size_m) in best.items() if owner and kind != _EXCLUSION]
        if sum(own_m) > 1.01 * metres:
            terms = " + ".join(f"{size_m:g} m" for size_m in own_m)
            doubts.append(f"its combined radius, {metres:g} m, is used, but its objects' own make {terms}")
    else:
        radius = _summed(fields, best)
    for statement in stated:
        if statement.metres is None:
            used = best.get("") or best.get(statement.owner)
            if statement.kind and used and _RANK.index(used[0]) < _RANK.index(statement.kind):
                notes.append(f"{fields.source}: {excerpt(statement.text, 80)} cannot be read, and is not needed.")
            else:
                doubts.append(f"{excerpt(statement.text, 80)} cannot be read as a radius")
    return radius._replace(doubts=tuple(doubts))
