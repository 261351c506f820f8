"""Every public name, argument, flag, setting key and JSON key of each release is still there.

The JSON files here are what `surface.py` measured on those releases. Add one for each new release, and never edit one.
"""

import json
from functools import cache
from pathlib import Path

import pytest

from tests.released import surface

RELEASES = ("57edf87", "96d8903")
pytestmark = pytest.mark.parametrize("release", RELEASES)


def released(release, part):
    recorded = json.loads(Path(__file__).with_name(f"{release}.json").read_text("utf-8"))[part]
    assert recorded
    return {key: words.split() for key, words in recorded.items()}


@cache
def today(part):
    return getattr(surface, part)()


@pytest.mark.parametrize("part", ["names", "flags", "settings", "json_keys"])
def test_nothing_is_missing(release, part):
    then, now = released(release, part), today(part)
    missing = [key for key in then if key not in now]
    missing += [f"{key} {word}" for key, words in then.items() for word in words if word not in now.get(key, words)]
    assert missing == []


def broken_calls(then, now):
    """The parameters that are gone, have moved or have lost their default, and the new ones that must be given."""
    places = {word.rstrip("/:="): place for place, word in enumerate(now)}
    for place, word in enumerate(then):
        name, kind = word.rstrip("/:="), word.rstrip("=")
        if (new_place := places.pop(name, None)) is None:
            yield f"{name} is gone"
        elif now[new_place].rstrip("=") not in (kind, name):
            yield f"{name} is of another kind"
        elif new_place != place and not kind.endswith(":") and not kind.startswith("**"):
            yield f"{name} has moved"
        elif word.endswith("=") and not now[new_place].endswith("="):
            yield f"{name} has no default"
    yield from (f"{name} is required" for name, place in places.items() if now[place][-1] != "=" and name[0] != "*")


def test_every_call_still_binds(release):
    now = today("signatures")
    broken = [
        f"{name}: {cause}"
        for name, parameters in released(release, "signatures").items()
        for cause in broken_calls(parameters, now.get(name, []))
    ]
    assert broken == []


def by_field(entries):
    return {field: held for field, *held in (entry.split(">") for entry in entries)}


def test_every_record_keeps_its_fields(release):
    """Records are matched by the way to them and not by name, and a field may have become a property."""
    then, now = released(release, "records"), surface.records(with_properties=True)
    pairs, missing = [(name, name) for name in then if "." in name], []
    for old, new in pairs:
        fields = by_field(now[new])
        for field, held in by_field(then[old]).items():
            if field not in fields or len(fields[field]) < len(held):
                missing.append(f"{old}.{field}")
                continue
            for place, kind in enumerate(held):
                pair = kind, kind if kind in fields[field] else fields[field][place]
                pairs += [pair] * (pair not in pairs)
    assert missing == []
