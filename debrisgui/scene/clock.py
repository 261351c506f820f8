"""Playback time: how a position on the timeline, from 0 to 1, maps to a time of the run."""

from datetime import datetime
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from debrisgui.common.numeric import Array, norm
from debrisgui.common.times import after, format_utc
from debrisgui.orbits.burns import Burns

_SHORTEST_BURN_S = 0.4  # of playback, so that an impulse can be seen


@lru_cache(maxsize=16)
def _even_steps(count: int) -> Array:
    return np.linspace(0, 1, count)


class Clock(NamedTuple):
    """`times_s` are from `epoch`, at even steps of a playback that lasts `length_s`."""

    epoch: datetime
    times_s: Array
    length_s: float

    def time_s(self, position: float) -> float:
        """Return the time at a position."""
        return float(np.interp(position, _even_steps(len(self.times_s)), self.times_s))

    def positions(self, times_s: Array) -> Array:
        """Return the position of each time."""
        return np.asarray(np.interp(times_s, self.times_s, _even_steps(len(self.times_s))))

    def position(self, time_s: float) -> float:
        """Return the position of a time."""
        return float(self.positions(np.array(time_s)))

    def utc(self, time_s: float, digits: int = 0) -> str:
        """Return a time as a readout gives it."""
        return format_utc(after(self.epoch, time_s), digits).replace("T", " ").replace("Z", " UTC")

    def burn_spans(self, burns: Burns) -> tuple[Array, Array]:
        """Return where each burn starts and ends. One that is too brief to see is drawn out."""
        starts = self.positions(burns.start_s + 1e-5)
        return starts, np.maximum(self.positions(burns.end_s), starts + _SHORTEST_BURN_S / self.length_s)

    def thrust_rtn(self, burns: Burns, position: float) -> Array:
        """Return the thrust at a position, as a share of the run's strongest."""
        starts, ends = self.burn_spans(burns)
        rates = burns.dv_rtn_m_s / np.maximum(burns.duration_s, 1e-3)[:, None]
        is_burning = (starts < position) & (position <= ends) & (burns.start_s >= self.times_s[0] - 1e-3)
        return np.asarray(is_burning @ rates / norm(rates).max(initial=1e-300))


def even_clock(epoch: datetime, start_s: float, end_s: float, length_s: float) -> Clock:
    """Return a clock that runs at one rate."""
    return Clock(epoch, np.array([start_s, max(end_s, start_s + 1e-3)]), length_s)


def countdown(seconds: float) -> str:
    """Format a time from TCA, such as "T − 8 min 46 s"."""
    sign, whole = "T +" if seconds >= 0.005 else "T −", round(abs(seconds))
    if abs(seconds) < 59.995:
        return f"{sign} {abs(seconds):.2f} s"
    days, hours, minutes = whole // 86400, whole // 3600 % 24, whole // 60 % 60
    if days:
        return f"{sign} {days} d {hours:02} h"
    return f"{sign} {hours} h {minutes:02} min" if hours else f"{sign} {minutes} min {whole % 60:02} s"
