"""Bracket the close approaches of another object between the nodes of the satellite's track."""

from typing import NamedTuple

import numpy as np

from debrisgui.common.numeric import Array, norm
from debrisgui.conjunction.approach import least_distances_m
from debrisgui.orbits.track import Track


class Bracket(NamedTuple):
    """A lower bound on one minimum of the distance, and the times either side of it."""

    floor_m: float
    low_s: float
    high_s: float


def node_brackets(satellite: Track, secondary_states: Array) -> list[Bracket]:
    """Bracket every minimum of the distance, lowest bound first. `secondary_states` are at the track's times."""
    times_s, relative_m = satellite.times_s, secondary_states[:, :3] - satellite.states[:, :3]
    distances_m = np.pad(np.nan_to_num(norm(relative_m), nan=np.inf), 1, constant_values=np.inf)
    dips = np.flatnonzero((distances_m[1:-1] < distances_m[:-2]) & (distances_m[1:-1] <= distances_m[2:]))
    nodes = np.clip(dips[:, None] + np.arange(-1, 2), 0, len(times_s) - 1)
    floors_m = least_distances_m(relative_m[nodes], float(np.diff(times_s).max())).min(axis=1)
    return sorted(map(Bracket, floors_m.tolist(), times_s[nodes[:, 0]].tolist(), times_s[nodes[:, 2]].tolist()))
