"""A record on disk that a service must not be asked for a while, so that no later run asks it either."""

import json
import time
from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path

from debrisgui.common.errors import InputError
from debrisgui.formats.atomic import write_atomic

LONGEST_S = 24 * 3600.0


@dataclass(frozen=True)
class Hold:
    """The `answer` that a service gave at the Unix time `since_s`, and how long to leave it alone after that."""

    answer: str
    since_s: float
    length_s: float

    @property
    def left_s(self) -> float:
        """How much longer it lasts. A clock that was set back does not prolong it."""
        passed_s = time.time() - self.since_s
        return self.length_s - passed_s if -self.length_s < passed_s < self.length_s else 0.0


def read_hold(path: Path) -> Hold | None:
    """The hold in a file, even if it has ended."""
    with suppress(OSError, ValueError, TypeError, KeyError):
        saved = json.loads(path.read_bytes())
        return Hold(str(saved["answer"]), float(saved["since_s"]), float(saved["length_s"]))
    return None


def start_hold(path: Path, answer: str, length_s: float) -> Hold:
    """Record a hold. The answer that led to it matters more than a failure to write it."""
    hold = Hold(answer, time.time(), min(length_s, LONGEST_S))
    with suppress(OSError, InputError):
        path.parent.mkdir(parents=True, exist_ok=True)
        write_atomic(path, json.dumps(asdict(hold)))
    return hold
