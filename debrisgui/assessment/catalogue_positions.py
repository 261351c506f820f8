"""Where every object of a catalogue is at a given moment, and of what type, for drawing."""

import re
from datetime import datetime
from typing import Any

import numpy as np
from sgp4.api import SatrecArray

from debrisgui.common.numeric import Array, norm
from debrisgui.domain.library import Library
from debrisgui.orbits.constants import DAY_S, MU_M3_S2
from debrisgui.orbits.elements import Sgp4Orbit
from debrisgui.orbits.frames import UNIX_EPOCH_JD, eme2000_from_teme
from debrisgui.uncertainty.element_errors.traits import has_name, is_passive_name

_ROCKET_BODY = re.compile(r"\b(R/B|AKM|PKM|ROCKET BODY)\b(?!.*\bDEB)", re.IGNORECASE)
_BATCH = 2000
_STALE_S = 900.0  # over this long, a circular arc stays within a few pixels of an orbit


def object_type(name: str) -> str:
    """Return "payload", "rocket body", "debris" or "unknown". An element set has no type, so this goes by the name."""
    if is_passive_name(name):
        return "rocket body" if _ROCKET_BODY.search(name) else "debris"
    return "payload" if has_name(name) else "unknown"


class CataloguePositions:
    """Propagates all the objects of a library together. Use it from one thread at a time."""

    def __init__(self, library: Library) -> None:
        self._library, self.epoch = library, library.catalogue_date
        orbits = [Sgp4Orbit(library.elements_at(object_id, None), self.epoch) for object_id in library.by_id]
        self.ids = list(library.objects)  # those with element sets come first
        self.labels = [body.label for body in library.objects.values()]
        self.types = [object_type(body.name) for body in library.objects.values()]
        places = {object_id: place for place, object_id in enumerate(library.objects)}
        self._ephemerides = {places[object_id]: tables for object_id, tables in library.ephemerides_by_id.items()}
        self._farthest_m = np.array([orbit.farthest_m for orbit in orbits])
        self._batches = [
            SatrecArray([orbit.satrec for orbit in orbits[at : at + _BATCH]]) for at in range(0, len(orbits), _BATCH)
        ]
        self._states_teme = np.zeros((len(orbits), 6))
        self._rates_rad_s, self._known_s = np.ones(len(orbits)), np.full(len(self._batches), np.inf)

    def __reduce__(self) -> tuple[Any, ...]:
        return CataloguePositions, (self._library,)

    def _propagate(self, batch: int, time_s: float) -> None:
        rows = slice(batch * _BATCH, (batch + 1) * _BATCH)
        codes, r_km, v_km_s = self._batches[batch].sgp4(np.array([UNIX_EPOCH_JD]), np.array([time_s / DAY_S]))
        radii_m = norm(r_km[:, 0]) * 1e3
        is_sound = (codes[:, 0] == 0) & (radii_m < self._farthest_m[rows])
        self._states_teme[rows] = np.where(is_sound[:, None], np.hstack([r_km[:, 0], v_km_s[:, 0]]) * 1e3, 0.0)
        self._rates_rad_s[rows] = np.sqrt(MU_M3_S2 / np.where(is_sound, radii_m, 1e7) ** 3)
        self._known_s[batch] = time_s

    def positions_eme2000_m(self, moment: datetime, is_rough: bool = False) -> Array:
        """Return all positions. An object with no orbit at `moment` is hidden at the Earth's centre.

        If it `is_rough`, only the stalest batch is propagated, and the others are carried on along their arcs.
        """
        time_s = moment.timestamp()
        ages_s = np.abs(time_s - self._known_s)
        is_due = (ages_s > _STALE_S * is_rough) | (np.arange(len(ages_s)) == np.argmax(np.append(ages_s, 0.0)))
        for batch in np.flatnonzero(is_due).tolist():
            self._propagate(batch, time_s)
        states, rates = self._states_teme, self._rates_rad_s
        angles = (rates * np.repeat(time_s - self._known_s, _BATCH)[: len(rates)]).astype(np.float32)
        teme_m = states[:, :3] * np.cos(angles)[:, None] + states[:, 3:] * (np.sin(angles) / rates)[:, None]
        positions_m = np.zeros((len(self.ids), 3))
        positions_m[: len(states)] = teme_m @ eme2000_from_teme(moment).T
        for place, ephemerides in self._ephemerides.items():
            for ephemeris in (own for own in reversed(ephemerides) if own.start <= moment <= own.stop):
                position_m = ephemeris.states_at(moment, np.zeros(1))[0, :3]
                positions_m[place] = position_m if np.isfinite(position_m).all() else positions_m[place]
        return positions_m
