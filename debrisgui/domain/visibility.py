"""When a ground station sees a satellite, and when the satellite is in the Earth's shadow.

Times are seconds from an epoch, and tracks are in EME2000. Each function covers the whole of its track.
"""

import math
from collections.abc import Callable, Sequence
from datetime import datetime
from functools import partial

import erfa
import numpy as np

from debrisgui.common.numeric import Array, norm
from debrisgui.domain.typed import Station
from debrisgui.orbits.constants import DAY_S, EARTH_RADIUS_M, EARTH_RATE_RAD_S
from debrisgui.orbits.frames import UNIX_EPOCH_JD, eme2000_from_itrf
from debrisgui.orbits.track import Track

Spans = list[tuple[float, float]]

SHORTEST_SPAN_S = 30.0
"""The step of the search. Every pass or shadow that lasts this long is found."""
_REFINEMENTS = 2
_SUN_RADIUS_M = 6.957e8
_SUN_LAG_S = 499.0 - 69.2  # the Sun is seen where it was one light time ago, and its ephemeris runs on TT


def _spans(track: Track, margins: Sequence[Callable[[Array, Array], Array]]) -> list[Spans]:
    """Return the spans in which each function of the times and the positions is positive, by the secant method."""
    begin_s, end_s = track.span_s
    times_s = np.linspace(begin_s, end_s, math.ceil((end_s - begin_s) / SHORTEST_SPAN_S) + 1)
    positions_m, found = track.at(times_s)[:, :3], []
    for margin in margins:
        values = np.nan_to_num(margin(times_s, positions_m), nan=-1.0)
        index = np.flatnonzero(np.diff(values > 0))
        low_s, high_s, low, high = times_s[index], times_s[index + 1], values[index], values[index + 1]
        for _ in range(_REFINEMENTS if len(index) else 0):
            guess_s = low_s + (high_s - low_s) * low / (low - high)
            value = np.nan_to_num(margin(guess_s, track.at(guess_s)[:, :3]), nan=-1.0)
            is_low = (value > 0) == (low > 0)
            low_s, low = np.where(is_low, guess_s, low_s), np.where(is_low, value, low)
            high_s, high = np.where(is_low, high_s, guess_s), np.where(is_low, high, value)
        edges_s = (low_s + (high_s - low_s) * low / (low - high)).tolist()
        edges_s = [begin_s] * bool(values[0] > 0) + edges_s + [end_s] * bool(values[-1] > 0)
        found.append(list(zip(edges_s[::2], edges_s[1::2], strict=True)))
    return found


def _above_mask(earth_axes: Array, station: Station, times_s: Array, positions_m: Array) -> Array:
    """Return the sine of the elevation less that of the least one. The Earth turns evenly about its pole."""
    latitude, longitude, least = map(math.radians, station)
    from_axis_m, _, north_m = erfa.gd2gc(erfa.WGS84, 0.0, latitude, 0.0)
    turn = longitude + EARTH_RATE_RAD_S * times_s
    x_m, y_m, z_m = (positions_m @ earth_axes).T
    cos, sin = np.cos(turn), np.sin(turn)
    out_m, east_m, up_axis_m = x_m * cos + y_m * sin - from_axis_m, y_m * cos - x_m * sin, z_m - north_m
    height_m = out_m * math.cos(latitude) + up_axis_m * math.sin(latitude)
    return np.asarray(height_m / np.sqrt(out_m**2 + east_m**2 + up_axis_m**2) - math.sin(least))


def passes_s(track: Track, epoch: datetime, stations: Sequence[Station]) -> list[Spans]:
    """Return, for each station, the spans in which the satellite is above its least elevation, with no refraction."""
    earth_axes = eme2000_from_itrf(epoch)
    return _spans(track, [partial(_above_mask, earth_axes, station) for station in stations])


def shadows_s(track: Track, epoch: datetime) -> Spans:
    """Return the spans in which the Earth, as a sphere of its equatorial radius, hides any part of the Sun's disc."""
    begin_s, end_s = track.span_s
    nodes_s = np.linspace(begin_s, end_s, math.ceil((end_s - begin_s) / DAY_S) + 1)
    days = (epoch.timestamp() + nodes_s - _SUN_LAG_S) / DAY_S
    suns_m = -erfa.DAU * erfa.ufunc.epv00(UNIX_EPOCH_JD, days)[0]["p"]

    def overlap_rad(times_s: Array, positions_m: Array) -> Array:
        to_sun_m = np.column_stack([np.interp(times_s, nodes_s, axis_m) for axis_m in suns_m.T]) - positions_m
        sun_m, earth_m = norm(to_sun_m), norm(positions_m)
        apart = np.arccos(np.clip(-np.einsum("ij,ij->i", to_sun_m, positions_m) / (sun_m * earth_m), -1.0, 1.0))
        return np.asarray(np.arcsin(np.minimum(EARTH_RADIUS_M / earth_m, 1.0)) + _SUN_RADIUS_M / sun_m - apart)

    return _spans(track, [overlap_rad])[0]
