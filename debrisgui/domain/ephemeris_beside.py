"""Compare the states in a CDM with an ephemeris of the same object. The CDM always keeps its own states."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from debrisgui.common.numeric import norm, unit
from debrisgui.common.times import format_utc
from debrisgui.conjunction.model import Conjunction, SpaceObject
from debrisgui.domain.events import same_pass
from debrisgui.domain.findings import Finding, finding
from debrisgui.orbits.ephemeris.table import Ephemeris
from debrisgui.orbits.frames import rtn_axes

_DISAGREES_SIGMAS, _LEAST_SIGMA_M = 4.0, 10.0


def _newest_cdm_per_event(messages: Sequence[Conjunction]) -> Iterator[Conjunction]:
    seen: dict[frozenset[str], list[Conjunction]] = defaultdict(list)
    for cdm in sorted(messages, key=lambda row: (row.created or row.tca, row.source), reverse=True):
        earlier = seen[frozenset([cdm.primary.id, cdm.secondary.id])]
        if not any(same_pass(cdm, row) for row in earlier):
            earlier.append(cdm)
            yield cdm


def _compare_states(
    row: Conjunction, body: SpaceObject, other: SpaceObject, own: Sequence[Ephemeris]
) -> Iterator[Finding]:
    at_tca = np.zeros(1)
    for ephemeris in (table for table in own if not table.is_candidate):
        (state,) = ephemeris.states_at(row.tca, at_tca)
        if np.isfinite(state).all():
            apart_m, relative = rtn_axes(body.state) @ (state - body.state)[:3], other.state - state
            covariance = np.nan_to_num(ephemeris.covariances_rtn_at(row.tca, at_tca)[0, :3, :3])
            covariance += np.array(body.covariance_rtn_m or np.zeros((6, 6)))[:3, :3] + _LEAST_SIGMA_M**2 * np.eye(3)
            disagrees = abs(apart_m @ np.linalg.lstsq(covariance, apart_m)[0]) > _DISAGREES_SIGMAS**2
            yield finding(
                "message_disagrees" if disagrees else "message_keeps_states",
                other.label,
                time=format_utc(row.tca, 0),
                own=body.label,
                file=ephemeris.file_name,
                apart_m=float(norm(apart_m)),
                miss_m=float(norm(np.cross(relative[:3], unit(relative[3:])) if relative[3:].any() else relative[:3])),
            )
            return


def ephemeris_beside_findings(
    messages: Sequence[Conjunction], ephemerides: Mapping[str, Sequence[Ephemeris]]
) -> Iterator[Finding]:
    """Yield a finding for each object in an event's newest CDM that also has an ephemeris at TCA."""
    real = (cdm for cdm in messages if ephemerides and not cdm.hypothetical)
    for row in _newest_cdm_per_event([cdm for cdm in real if {cdm.primary.id, cdm.secondary.id} & ephemerides.keys()]):
        for body, other in ((row.primary, row.secondary), (row.secondary, row.primary)):
            yield from _compare_states(row, body, other, ephemerides.get(body.id, ()))
