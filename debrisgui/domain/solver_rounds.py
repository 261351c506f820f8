"""A solver's search, as the views draw it."""

from typing import Literal, NamedTuple

from debrisgui.common.numeric import Array, Indices, Mask
from debrisgui.domain.replay import Replay


class SolverRound(NamedTuple):
    """One solver iteration at the last control step of `replay`, which holds the plan from before that step's search.

    `misses_rtn_m` gives each candidate's miss vector, for each encounter that the solver sees. The other fields are
    those of `planning.candidates.Candidates`.
    """

    replay: Replay
    kind: Literal["population", "sides"]
    misses_rtn_m: dict[int, Array]
    delta_v_m_s: Array
    feasible: Mask
    kept: Indices

    @property
    def step(self) -> int:
        """The index of the control step, from 0."""
        return len(self.replay.steps) - 1

    @property
    def best_m_s(self) -> float:
        """The Δv of the leading candidate."""
        return float(self.delta_v_m_s[self.kept[0]])
