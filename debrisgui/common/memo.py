"""A small store of recent answers, for work that a solver, the recorder and the checks all ask for."""

from collections.abc import Callable, Hashable
from typing import Generic, TypeVar

_Answer = TypeVar("_Answer")


class Memo(Generic[_Answer]):
    """Keeps the last few answers by key. Callers must not change what they get."""

    def __init__(self, size: int = 12) -> None:
        self._size = size
        self._answers: dict[Hashable, _Answer] = {}

    def get(self, key: Hashable, work_out: Callable[[], _Answer]) -> _Answer:
        """The kept answer, or else a new one."""
        self._answers[key] = answer = self._answers.pop(key) if key in self._answers else work_out()
        if len(self._answers) > self._size:
            del self._answers[next(iter(self._answers))]
        return answer
