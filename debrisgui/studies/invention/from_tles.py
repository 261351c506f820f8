"""Start a design from real TLEs: one for the satellite's orbit, or two that are made to meet."""

from datetime import datetime

import numpy as np
from scipy.optimize import minimize_scalar

from debrisgui.assessment.assumed_covariance import state_at
from debrisgui.common.errors import InputError
from debrisgui.common.numeric import Array, norm, unit
from debrisgui.common.record import as_tuples
from debrisgui.common.times import after
from debrisgui.conjunction.model import Conjunction, SpaceObject
from debrisgui.domain import units
from debrisgui.domain.design import Design, Satellite
from debrisgui.domain.settings import Settings
from debrisgui.domain.timing import usual_lead_s
from debrisgui.orbits.constants import DAY_S
from debrisgui.orbits.elements import ElementSet, Sgp4Orbit
from debrisgui.orbits.frames import eme2000_from_teme, rotate_state, rtn_axes
from debrisgui.studies.invention import geometry
from debrisgui.studies.invention.conjunctions import SOURCE, design_of

_MOST_SHIFT = 0.2  # of the distance from the Earth's centre: an orbit that must move further is another orbit
_SAMPLES = 720
_TURN_WEIGHT = 0.3  # what a radian of change of plane counts for, against a change of height by the whole radius


def _state(tle: ElementSet, moment: datetime) -> Array:
    return rotate_state(eme2000_from_teme(moment), state_at(tle, moment))


def _soonest(tle: ElementSet, data_date: datetime) -> datetime:
    """Return a whole second by which there has been time to maneuver since the data's date."""
    return after(data_date, 2 * usual_lead_s(DAY_S / tle.mean_motion_rev_day)).replace(microsecond=0)


def satellite_on(tle: ElementSet, satellite: Satellite, tca: datetime | None = None) -> Satellite:
    """Return a satellite with a TLE's name and orbit. With no `tca`, the encounter is soon after the TLE's epoch."""
    tca = tca or _soonest(tle, tle.epoch)
    return satellite.but(id=tle.id, name=tle.name, tca=tca, **geometry.elements_of(_state(tle, tca))._asdict())


def _crossing_time(own: ElementSet, other: ElementSet, start: datetime) -> datetime:
    """Find the time in one orbit at which the other object's orbit needs the least change to pass the satellite."""
    low_m, high_m = map(geometry.radius_m, geometry.elements_of(state_at(other, start))[:2])
    state_at(own, start)  # it raises if the satellite has decayed by then

    def change(times_s: Array) -> Array:
        positions, normals = Sgp4Orbit(own, start).at(times_s)[:, :3], rtn_axes(Sgp4Orbit(other, start).at(times_s))
        radii_m = norm(positions)
        shifts = np.abs(np.log(radii_m / np.clip(radii_m, low_m, high_m)))
        turns = np.abs(np.sum(unit(positions) * normals[:, 2], axis=1))
        return np.asarray(np.nan_to_num(shifts + _TURN_WEIGHT * turns, nan=np.inf))

    times_s, step_s = np.linspace(0.0, DAY_S / own.mean_motion_rev_day, _SAMPLES, retstep=True)
    near_s = times_s[np.argmin(change(times_s))]
    best = minimize_scalar(
        lambda time_s: change(np.array([time_s]))[0], bounds=(near_s - step_s, near_s + step_s), method="bounded"
    )
    return after(start, round(best.x, 3))


def _body(tle: ElementSet, moment: datetime) -> SpaceObject:
    return SpaceObject(
        id=tle.id,
        name=tle.name,
        state_eme2000_m=as_tuples(_state(tle, moment)),
        cd_area_over_mass_m2_kg=tle.cd_area_over_mass_m2_kg,
        elements=tle,
    )


def made_to_meet(
    own: ElementSet, other: ElementSet, miss_m: tuple[float, float], settings: Settings, tca: datetime | None = None
) -> tuple[Design, str]:
    """Design an encounter of two real objects, and say in a sentence what was changed to make it.

    The satellite keeps its orbit. The other object is moved round its own to where the two planes cross, and that
    orbit is raised or lowered if it does not reach the satellite's height. Both get the σ of their TLEs at TCA.
    """
    if own.id == other.id:
        raise InputError(f"Both TLEs are of {own.label}. An encounter needs two objects.")
    tca = tca or _crossing_time(own, other, _soonest(own, max(own.epoch, other.epoch)))
    apart = Conjunction(source=SOURCE, tca=tca, primary=_body(own, tca), secondary=_body(other, tca))
    position, normal = apart.primary.state[:3], rtn_axes(apart.secondary.state)[2]
    (low_km, high_km), here_km = (
        geometry.elements_of(apart.secondary.state)[:2],
        geometry.altitude_km(float(norm(position))),
    )
    shift_km = here_km - min(max(here_km, low_km), high_km)
    if 1e3 * abs(shift_km) > _MOST_SHIFT * geometry.radius_m(min(here_km, here_km - shift_km)):
        raise InputError(
            f"The orbits cannot cross: {own.label} comes no nearer than {units.length(1e3 * abs(shift_km))} in height "
            f"to the orbit of {other.label}."
        )
    design = design_of([apart], settings)
    moved = design.others[0].but(
        crossing_deg=geometry.crossing_deg(apart.primary.state, normal),
        miss_m=miss_m,
        perigee_km=low_km + shift_km,
        apogee_km=high_km + shift_km,
    )
    changes = ["moved along its orbit"]
    if abs(shift_km) >= 0.5:
        changes.append(f"{'raised' if shift_km > 0 else 'lowered'} by {units.length(1e3 * abs(shift_km))}")
    if (turn_deg := np.degrees(np.arcsin(abs(unit(position) @ normal)))) >= 0.05:
        changes.append(f"turned {turn_deg:.1f}° out of its plane")
    return design.with_other(0, moved), f"{other.label} was {' and '.join(changes)} to meet {own.label}."
