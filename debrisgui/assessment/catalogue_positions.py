"""Where every object of a catalogue is at a given moment, for drawing."""

from datetime import datetime

import numpy as np
from sgp4.api import SatrecArray

from debrisgui.common.numeric import Array, norm
from debrisgui.domain.library import Library
from debrisgui.orbits.constants import DAY_S
from debrisgui.orbits.elements import Sgp4Orbit
from debrisgui.orbits.frames import UNIX_EPOCH_JD, eme2000_from_teme


class CataloguePositions:
    """Propagates all the objects of a library together."""

    def __init__(self, library: Library) -> None:
        self.epoch = library.catalogue_date
        orbits = [Sgp4Orbit(library.elements_at(object_id, None), self.epoch) for object_id in library.by_id]
        self.ids = np.array(list(library.objects))  # those with element sets come first
        self.labels = [body.label for body in library.objects.values()]
        places = {object_id: place for place, object_id in enumerate(library.objects)}
        self._ephemerides = {places[object_id]: tables for object_id, tables in library.ephemerides_by_id.items()}
        self._farthest_m = np.array([orbit.farthest_m for orbit in orbits])
        self._satrecs = SatrecArray([orbit.satrec for orbit in orbits])

    def positions_eme2000_m(self, moment: datetime) -> Array:
        """Return all positions. An object with no orbit at `moment` is hidden at the Earth's centre."""
        codes, r_km, _ = self._satrecs.sgp4(np.array([UNIX_EPOCH_JD]), np.array([moment.timestamp() / DAY_S]))
        sound = (codes[:, 0] == 0) & (norm(r_km[:, 0]) * 1e3 < self._farthest_m)
        positions_m = np.zeros((len(self.ids), 3))
        positions_m[: len(sound)] = np.where(sound[:, None], r_km[:, 0], 0.0) @ eme2000_from_teme(moment).T * 1e3
        for place, ephemerides in self._ephemerides.items():
            for ephemeris in (own for own in reversed(ephemerides) if own.start <= moment <= own.stop):
                position_m = ephemeris.states_at(moment, np.zeros(1))[0, :3]
                positions_m[place] = position_m if np.isfinite(position_m).all() else positions_m[place]
        return positions_m
