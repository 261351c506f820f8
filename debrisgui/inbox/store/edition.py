"""Tell one build's cached parses and assessments from another's."""

import hashlib
from functools import cache
from pathlib import Path

import astropy_iers_data

import debrisgui
from debrisgui.common.bundled import RESOURCES

RULES = 4
"""Raise this in a release that reads or assesses any CDM differently. Every inbox is then read again, whole."""

_WITHOUT_FIGURES = {"app", "cli", "gui", "outputs", "report", "scene"}


@cache
def _build() -> str:
    """Return a digest of all the code and data that a figure could depend on."""
    root, digest = Path(debrisgui.__file__).parent, hashlib.sha256(astropy_iers_data.__version__.encode())
    folders = sorted(folder for folder in root.iterdir() if folder.is_dir() and folder.name not in _WITHOUT_FIGURES)
    for path in (file for folder in folders for file in sorted(folder.rglob("*.py"))):
        digest.update(path.read_bytes())
    digest.update((RESOURCES / "element-errors.json").read_bytes())
    return digest.hexdigest()[:12]


def edition() -> str:
    """Return the mark of what this build has worked out."""
    return f"{RULES} {_build()}"


def has_same_rules(other: str) -> bool:
    """Whether another edition is meant to give the same figures as this one."""
    return other.startswith(f"{RULES} ")
