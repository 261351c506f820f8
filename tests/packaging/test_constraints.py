"""The pinned versions agree with the declared ranges."""

import re
import tomllib

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from bootstrap import CONSTRAINTS, ROOT

LINES = [line for line in CONSTRAINTS.read_text("utf-8").splitlines() if not line.startswith("#")]


def test_the_file_holds_only_exact_pins():
    assert [line for line in LINES if not re.fullmatch(r"[a-z0-9-]+==[\w.!]+", line)] == []


def test_every_declared_dependency_has_a_pin_within_its_range():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    groups = [project["dependencies"], *project["optional-dependencies"].values()]
    pins = dict(line.split("==") for line in LINES)
    for requirement in (Requirement(each) for group in groups for each in group):
        pin = pins.get(canonicalize_name(requirement.name))
        assert pin and pin in requirement.specifier, f"{requirement} is pinned at {pin}; run packaging/pin.py"
