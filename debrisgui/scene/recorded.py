"""The recorded run that plays while the program starts: the opening example's stored plan, staged beforehand."""

import gzip

from debrisgui.common.bundled import RESOURCES
from debrisgui.scene.mission import Mission

OPENING_EXAMPLE = "closed-loop"
RECORDING = RESOURCES / "opening-run.json.gz"


def recorded_mission() -> Mission:
    """Read it. `packaging/make_examples.py` writes it."""
    return Mission.model_validate_json(gzip.decompress(RECORDING.read_bytes()))


def recording_of(mission: Mission) -> bytes:
    """Return the content of its file."""
    return gzip.compress(mission.model_dump_json().encode(), mtime=0)
