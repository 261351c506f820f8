"""The solver's candidates in the encounter view."""

from collections.abc import Callable

import numpy as np
from vtkmodules.vtkRenderingCore import vtkRenderer

from debrisgui.common import palette
from debrisgui.common.numeric import Array
from debrisgui.domain import units
from debrisgui.domain.solver_rounds import SolverRound
from debrisgui.scene.drawing.actors import Dots, Lines
from debrisgui.scene.drawing.overlay import FAINT, INK, Label

_HALF_STROKE = 0.3


class SearchLayer:
    """A dot where each candidate plan would pass, and a stroke along the path of each that is kept."""

    def __init__(self, renderer: vtkRenderer) -> None:
        self._unsafe, self._safe = Dots(renderer, FAINT, "solver", 3.5), Dots(renderer, palette.SOLVER, "solver", 6)
        self._kept, self._strokes = (
            Dots(renderer, palette.THRUST, "solver", 9),
            Lines(renderer, palette.SOLVER, "solver", 1.5),
        )
        self.props = [self._unsafe, self._safe, self._kept, self._strokes]
        self.labels: list[Label] = []
        self.legend: list[tuple[str, str]] = []

    def draw(self, search: SolverRound | None, index: int, place: Callable[[Array], Array], along: Array) -> None:
        """`place` takes misses to the scene, where the pass runs `along` a unit vector."""
        self.labels, self.legend = [], []
        if search is None or index not in search.misses_rtn_m or not self._kept.allowed:
            for prop in self.props:
                prop.show(False)
            return
        points = place(search.misses_rtn_m[index])
        kept = points[search.kept]
        self._unsafe.set(points[~search.feasible])
        self._safe.set(points[search.feasible])
        self._kept.set(kept)
        self._strokes.set(kept[:, None] + np.outer([-_HALF_STROKE, _HALF_STROKE], along))
        named = search.kept[:1] if search.kind == "population" else search.kept
        for rank, candidate in enumerate(named):
            cost = (
                f"about {units.speed(search.delta_v_m_s[candidate])}" if search.feasible[candidate] else "out of reach"
            )
            self.labels.append(Label(f"{'This way' if rank else 'Best so far'}: {cost}", points[candidate], INK))
        if search.kind == "population":
            self.legend = [
                (f"● {int(search.feasible.sum())} safe candidates", palette.SOLVER),
                (f"· {int((~search.feasible).sum())} unsafe", FAINT),
                (f"● {len(kept)} elites, which seed the next round", palette.THRUST),
            ]
        else:
            self.legend = [
                (f"● {len(points)} avoidance directions, each with its Δv", palette.SOLVER),
                ("● The cheapest directions", palette.THRUST),
            ]
