"""Tell one build's cached parses and assessments from another's."""

import hashlib
from functools import cache
from pathlib import Path

import astropy_iers_data

import debrisgui

_FOLDERS = (
    *("orbits", "conjunction", "uncertainty", "risk", "planning", "domain", "assessment", "avoidance", "studies"),
    *("formats/ccsds", "formats/syntax", "inbox/store"),
)


@cache
def edition() -> str:
    """A digest of the code that reads and assesses a CDM, and of the Earth's orientation, which turns its states.

    A corrected figure must reach the CDMs that are in the inbox already.
    """
    root, digest = Path(debrisgui.__file__).parent, hashlib.sha256(astropy_iers_data.__version__.encode())
    for path in (file for folder in _FOLDERS for file in sorted((root / folder).rglob("*.py"))):
        digest.update(path.read_bytes())
    return digest.hexdigest()[:12]
