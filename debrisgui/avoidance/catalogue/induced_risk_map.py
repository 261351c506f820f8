"""Map the risk that one burn induces, over a grid of its times and sizes."""

from typing import NamedTuple

import numpy as np

from debrisgui.avoidance.catalogue.maneuvered_orbit import tube_for
from debrisgui.avoidance.catalogue.span import ScreeningSpan, catalogue_for
from debrisgui.avoidance.resolve import resolve
from debrisgui.avoidance.setup import prepare
from debrisgui.common.executors import for_kernels
from debrisgui.common.numeric import Array
from debrisgui.common.progress import Progress, Work
from debrisgui.conjunction.search.sweep import Tube
from debrisgui.domain.case import Case
from debrisgui.domain.library import Library
from debrisgui.domain.search import Search
from debrisgui.orbits.burns import Burns

_TUBE_M = 500e3  # the drift either side of a reference orbit over which its linear model is used
_MOST_TUBES = 25


class InducedRiskMap(NamedTuple):
    """The figures of `InducedRisk` (burns × sizes), and the summed Pc with no burn."""

    pc: Array
    share: Array
    pc_before: float


def induced_risk_map(
    case: Case, library: Library, search: Search, burns: Burns, sizes: Array
) -> Work[InducedRiskMap | None]:
    """Map the induced risk of each burn alone, at multiples of its size. Return None if they drift too far."""
    resolved = resolve(case)
    run, alone = prepare(resolved), [burns[np.array([index])] for index in range(len(burns))]
    with for_kernels(None) as workers:
        span = ScreeningSpan((yield from catalogue_for(resolved, library, search, workers)), run)
        earliest = tube_for(span.orbits[0].response(alone[0])[0])
        count = int(np.ptp(sizes) * earliest.along_m / (2 * _TUBE_M)) + 1
        if count > _MOST_TUBES:
            return None
        figures = np.zeros((3, len(alone), len(sizes)))
        for columns in np.array_split(np.arange(len(sizes)), count):
            middle, most = alone[len(alone) // 2], float(np.abs(sizes[columns]).max())
            reference = middle.with_dv(sizes[columns].mean() * middle.dv_rtn_m_s)
            for orbit in span.orbits:
                centre_m = orbit.response(reference)[0]
                ends_m = [
                    size * orbit.response(end_burn)[0] - centre_m
                    for end_burn in (alone[0], alone[-1])
                    for size in sizes[columns[[0, -1]]]
                ]
                # A burn at another place on the orbit can raise the satellite where this one lowers it.
                tube = Tube(tube_for(np.array(ends_m)).along_m + 2 * most * earliest.off_m, most * earliest.off_m)
                model = yield from span.induced_risk_model(run, orbit, reference, tube)
                for row, burn in enumerate(alone):
                    yield Progress(row / len(alone), "Mapping the catalogue")
                    figures[:, row, columns] = np.maximum(
                        figures[:, row, columns], model.induced_risk(burn, sizes[columns])
                    )
    return InducedRiskMap(figures[0], figures[1], model.pc_before)
