"""Measure all that a script may rely on, in whichever tree this is run from.

It knows only the two public packages and `debrisgui.cli.main`, so it runs on any release. To record one, go to the top
of that release's tree and run `PYTHONPATH=. python path/to/surface.py > path/to/COMMIT.json`.
"""

import dataclasses
import inspect
import io
import json
import math
import os
import re
import tempfile
import typing
from argparse import ArgumentParser, _AppendAction
from contextlib import redirect_stderr, redirect_stdout, suppress
from datetime import UTC, datetime, timedelta
from functools import cached_property
from pathlib import Path
from unittest import mock

from pydantic import BaseModel
from sgp4.api import WGS72, Satrec

import debrisgui
from debrisgui import analysis, formats
from debrisgui.cli import main

EXAMPLES = Path(debrisgui.__file__).parent.parent / "resources" / "examples"
EXPORTED = {
    f"{package.__name__.rpartition('.')[2]}.{name}": getattr(package, name)
    for package in (analysis, formats)
    for name in package.__all__
}


def _is_ours(kind):
    return inspect.isclass(kind) and kind.__module__.startswith("debrisgui")


def _fields(kind):
    """A record's fields, with their types."""
    if issubclass(kind, BaseModel):
        return {name: field.annotation for name, field in kind.model_fields.items()}
    if dataclasses.is_dataclass(kind):
        names = [field.name for field in dataclasses.fields(kind)]
    else:
        names = getattr(kind, "_fields", ())
    return {name: typing.get_type_hints(kind)[name] for name in names if not name.startswith("_")}


def _members(kind):
    """The public methods and properties that our own classes give it."""
    return {
        name: member
        for base in filter(_is_ours, reversed(kind.__mro__))
        for name, member in vars(base).items()
        if not name.startswith("_") and not hasattr(BaseModel, name)
    }


def _properties(kind):
    """A class's properties, with their types."""
    getters = {
        name: member.fget if isinstance(member, property) else member.func
        for name, member in _members(kind).items()
        if isinstance(member, property | cached_property)
    }
    return {name: typing.get_type_hints(getter).get("return") for name, getter in getters.items()}


def _parameters(function):
    """Each parameter in order, as `name`, `name/` (by position only), `name:` (by keyword only), `*name` or `**name`.

    One that has a default ends in `=`.
    """
    forms = ("{}/", "{}", "*{}", "{}:", "**{}")
    return [
        forms[parameter.kind].format(parameter.name) + "=" * (parameter.default is not parameter.empty)
        for parameter in inspect.signature(function).parameters.values()
    ]


def names():
    """Each exported name, with a class's public members. A method ends in `()`."""
    found = {name: [] for name in EXPORTED}
    for name, kind in EXPORTED.items():
        if inspect.isclass(kind):
            members = (member + "()" * inspect.isroutine(getattr(kind, member, None)) for member in _members(kind))
            plain = {*_fields(kind), *_properties(kind)}
            found[name] = sorted(plain | {member for member in members if member.removesuffix("()") not in plain})
    return found


def signatures():
    """The parameters of each exported function, and of each exported class's constructor and methods."""
    found = {}
    for name, members in names().items():
        with suppress(ValueError):  # an exception with Python's own constructor has no signature
            found[name] = _parameters(EXPORTED[name])
        for method in (member.removesuffix("()") for member in members if member.endswith("()")):
            found[f"{name}.{method}"] = _parameters(getattr(EXPORTED[name], method))
    return found


def _classes_in(annotation):
    if _is_ours(annotation):
        return [annotation]
    return [kind for part in typing.get_args(annotation) for kind in _classes_in(part)]


def records(with_properties=False):
    """The fields of each record that an exported class leads to, as `field` or `field>Record>Record`.

    The name of a record that is not exported serves only to link the entries, and may change.
    """
    labels = {kind: name for name, kind in EXPORTED.items() if inspect.isclass(kind)}
    found, waiting = {}, list(labels)
    for kind in waiting:
        attributes = _fields(kind)
        if with_properties or kind in EXPORTED.values():
            attributes |= _properties(kind)
        entries = []
        for name, annotation in attributes.items():
            held = list(dict.fromkeys(_classes_in(annotation)))
            for new in (other for other in held if other not in labels):
                namesakes = sum(other.__name__ == new.__name__ for other in labels)
                labels[new] = new.__name__ + "'" * namesakes
                waiting.append(new)
            entries.append(">".join([name, *map(labels.get, held)]))
        found[labels[kind]] = sorted(entries)
    return found


def _parser(words):
    """The parser that answers `--help` after these words."""
    with mock.patch.object(ArgumentParser, "print_help", autospec=True) as print_help, suppress(SystemExit):
        main([*words, "--help"])
    return print_help.call_args.args[0]


def flags():
    """Each command's flags and their choices. `#1` is its first positional argument.

    `--flag=` takes a value, `--flag!` takes none, and `--flag+` may be repeated.
    """
    commands = re.findall(r"^  debrisgui (\w+) ", _parser([]).format_help(), re.MULTILINE)
    found, waiting = {}, [[], *([command] for command in commands)]
    for words in waiting:
        facts, place = [], 0
        for action in _parser(words)._actions:
            place += not action.option_strings
            for flag in action.option_strings or [f"#{place}"]:
                facts.append(flag + ("!" if action.nargs == 0 else "="))
                facts += [f"{flag}={choice}" for choice in action.choices or ()]
                facts += [f"{flag}+"] * (isinstance(action, _AppendAction) or action.nargs in ("*", "+"))
            if words == ["inbox"] and not action.option_strings:
                waiting += [["inbox", choice] for choice in action.choices]
        found[" ".join(["debrisgui", *words])] = sorted(facts)
    return found


def settings():
    """Each group's keys. A key is listed if `with_settings` takes it both with its group and alone."""
    scenario, found = analysis.Scenario(), {}
    groups = {name: dict(group) for name, group in scenario if isinstance(group, BaseModel)}
    groups["spacecraft"]["thruster"] = "electric"
    for group, values in groups.items():
        found[group] = []
        for key, value in sorted(values.items()):
            with suppress(analysis.InputError):
                scenario.with_settings({f"{group}.{key}": value}).with_settings({key: value})
                found[group].append(key)
    return found


def _history(path):
    """A month of daily element sets for a few invented satellites, as OMM."""
    sets, first = [], datetime(2024, 1, 1, tzinfo=UTC)
    for number in range(1, 7):
        orbit, rev_day = Satrec(), 14.2 + number / 50
        orbit.sgp4init(WGS72, "i", number, 27029.0, 0, 0, 0, 1e-3, 0, math.radians(98), 0, rev_day * math.tau / 1440, 0)
        for day in range(30):
            sets.append(
                {
                    "OBJECT_NAME": f"SAT-{number}",
                    "NORAD_CAT_ID": number,
                    "EPOCH": f"{first + timedelta(days=day):%Y-%m-%dT%H:%M:%S.%f}",
                    "MEAN_MOTION": rev_day,
                    "ECCENTRICITY": 1e-3,
                    "INCLINATION": 98.0,
                    "RA_OF_ASC_NODE": math.degrees(orbit.nodedot * 1440 * day) % 360,
                    "ARG_OF_PERICENTER": math.degrees(orbit.argpdot * 1440 * day) % 360,
                    "MEAN_ANOMALY": (math.degrees(orbit.mdot * 1440 * day) + 1e-3 * math.sin(number * day**2)) % 360,
                    "BSTAR": 0.0,
                    "MEAN_MOTION_DOT": 0.0,
                    "MEAN_MOTION_DDOT": 0.0,
                }
            )
    path.write_text(json.dumps(sets))
    return path


def _slow_pair(history, path):
    """Two satellites that pass at under 1 m/s, since a slow encounter has keys of its own."""
    first = json.loads(history.read_text())[0]
    path.write_text(json.dumps([first, first | {"OBJECT_NAME": "SAT-2", "NORAD_CAT_ID": 2, "RA_OF_ASC_NODE": 0.005}]))
    return path


def _runs(folder):
    """For each document: the command, its arguments, and flags to add where the release has them."""
    pair, messages = EXAMPLES / "iras-ggse4.tle", sorted(EXAMPLES.glob("iras-update-*.cdm"))
    alone, inbox = ["--workers", "1"], ["--inbox", folder / "inbox.sqlite"]
    extras = ["--verify", "--compare", "--rescreen", "--wait", "--whole-catalogue"]
    quiet = ["--primary", "13777", "--whole-catalogue", "--set", "act_pc=0.5", "--set", "watch_pc=1e-9"]
    history = _history(folder / "history.json")
    return {
        "assess": ("assess", [pair], ["--nonlinear"]),
        "assess, slow": ("assess", [_slow_pair(history, folder / "slow.json")], []),
        "plan": ("plan", [pair, "--primary", "13777", "--secondary", "2828", *alone], extras),
        "plan, waiting": ("plan", [*messages[:2], "--wait", "--set", "now=2020-01-28T00:00:00Z"], []),
        "plan, no action": ("plan", [pair, *quiet, *alone], []),
        "screen": ("screen", [pair, *alone], ["--nonlinear"]),
        "study": ("study", ["epsilon", "--example", "cdm", "--values", "0.05", "--seeds", "1", *alone], []),
        "calibrate": ("calibrate", [history], []),
        "ephemeris": ("ephemeris", [pair, "--primary", "13777", "--days", "1", "--save", folder / "iras.oem"], []),
        "inbox add": ("inbox add", [*messages, *inbox], []),
        "inbox decide": ("inbox decide", ["1", "watch", "--as-of", "2020-01-28T00:00:00Z", *inbox], []),
        "inbox list": ("inbox list", ["--as-of", "2020-01-28T00:00:00Z", *inbox], []),
        "inbox show": ("inbox show", ["1", "--as-of", "2020-01-28T00:00:00Z", *inbox], []),
        "inbox profile": ("inbox profile", ["13777", "--set", "mass_kg=1000", *inbox], []),
        "inbox profile, all": ("inbox profile", inbox, []),
    }


def _key_paths(value, path=""):
    """Each object's path, with one of its keys. `[]` stands for any item of a list."""
    if isinstance(value, list):
        for item in value:
            yield from _key_paths(item, f"{path}[]")
    elif isinstance(value, dict):
        for key, item in value.items():
            yield path, key
            yield from _key_paths(item, f"{path}.{key}")


def json_keys():
    """The keys of every object in each command's `--json`. A run that the release has no flags for is left out."""
    found, known = {}, flags()
    with tempfile.TemporaryDirectory() as folder, mock.patch.dict(os.environ, DEBRISGUI_HOME=folder):
        for name, (command, arguments, extras) in _runs(Path(folder)).items():
            offered = {fact.rstrip("=!") for fact in known.get(f"debrisgui {command}", ())}
            words = [*map(str, arguments), *(flag for flag in [*extras, "--json"] if flag in offered)]
            if not offered or any(word.startswith("--") and word not in offered for word in words):
                continue
            with redirect_stdout(io.StringIO()) as out, redirect_stderr(io.StringIO()) as errors:
                status = main([*command.split(), *words])
            if status:
                raise RuntimeError(f"{name} ended with status {status}: {errors.getvalue()}")
            for path, key in _key_paths(json.loads(out.getvalue()) if "--json" in words else None):
                found.setdefault(f"{name}: ${path}", set()).add(key)
    return {path: sorted(keys) for path, keys in found.items()}


PARTS = (names, signatures, records, flags, settings, json_keys)

if __name__ == "__main__":
    measured = {part.__name__: {key: " ".join(words) for key, words in sorted(part().items())} for part in PARTS}
    print(json.dumps(measured, indent=0))
