"""Make conjunctions from a design, and read a design back from any conjunctions."""

from collections.abc import Sequence

import numpy as np

from debrisgui.assessment.input_checks import check_inputs
from debrisgui.common.errors import InputError
from debrisgui.common.numeric import Array, norm
from debrisgui.common.record import Vector3, as_tuples
from debrisgui.common.times import after, seconds_between
from debrisgui.conjunction.model import Conjunction, SpaceObject
from debrisgui.domain.design import Design, OtherObject, Satellite
from debrisgui.domain.events import events
from debrisgui.domain.settings import Settings
from debrisgui.orbits.dynamics import Dynamics, true_pole
from debrisgui.orbits.frames import rtn_axes
from debrisgui.orbits.kepler import is_in_orbit, period_s
from debrisgui.studies.invention import geometry
from debrisgui.uncertainty.defaults import orbital_errors, with_natural_velocity

SOURCE = "an invented encounter"
_LEAST_SPEED_M_S = 1e-3
_TOUCHING_KM = 1e-3  # an apsis this near the satellite's height still counts as crossing it
_DIGITS = 11


def _tidy(value: float, places: int = 6) -> float:
    """Drop the noise of converting to a state and back, so that a typed number reads back as it was typed."""
    return round(float(value), places) + 0.0


def _sigma_rtn_m(body: SpaceObject) -> Vector3:
    assert body.covariance_rtn_m
    radial, along, cross = (_tidy(abs(body.covariance_rtn_m[axis][axis]) ** 0.5) for axis in range(3))
    return radial, along, cross


def _radii_m(row: Conjunction) -> tuple[float, float]:
    """Share the hard-body radius between the two objects: as they say if that adds up, and otherwise equally."""
    assert row.hbr_m
    own_m = row.primary.radius_m
    own_m = own_m if own_m and own_m < row.hbr_m else row.hbr_m / 2
    return own_m, _tidy(row.hbr_m - own_m)


def satellite_in(row: Conjunction) -> Satellite:
    """Describe the primary of a conjunction whose covariances and radius are filled in."""
    body = row.primary
    elements = geometry.elements_of(body.state)
    perigee_km, apogee_km = (_tidy(height_km, 9) for height_km in elements[:2])
    orbit = elements._asdict() | {"perigee_km": perigee_km, "apogee_km": apogee_km}
    if apogee_km - perigee_km < 1e-6:
        orbit |= {"perigee_km": _tidy(perigee_km), "apogee_km": None}
    return Satellite().but(
        id=body.id, name=body.name, tca=row.tca, sigma_rtn_m=_sigma_rtn_m(body), radius_m=_radii_m(row)[0], **orbit
    )


def other_in(row: Conjunction, satellite: Satellite) -> OtherObject:
    """Describe the secondary of a conjunction whose covariances and radius are filled in."""
    own, body = row.primary.state, row.secondary
    crossing = np.append(own[:3], velocity := body.state[3:])
    angle_deg = round(geometry.crossing_deg(own, rtn_axes(crossing)[2]), _DIGITS)
    is_automatic = norm(geometry.crossing_velocity(own, angle_deg, None, True) - velocity) < 1e-6
    heights_km = (None, None) if is_automatic else [_tidy(km, 9) for km in geometry.elements_of(crossing)[:2]]
    assert row.hbr_m
    return OtherObject().but(
        id=body.id,
        name=body.name,
        crossing_deg=180.0 if angle_deg == -180 else angle_deg,
        miss_m=tuple(map(_tidy, geometry.miss_axes(own, velocity) @ (body.state - own)[:3])),
        sigma_rtn_m=_sigma_rtn_m(body),
        radius_m=_tidy(row.hbr_m - satellite.radius_m) if row.hbr_m > satellite.radius_m else _radii_m(row)[1],
        perigee_km=heights_km[0],
        apogee_km=heights_km[1],
        after_s=seconds_between(satellite.tca, row.tca),
        is_climbing=bool(velocity @ own[:3] > -1e-3),
        base=row,
    )


def filled_in(row: Conjunction, settings: Settings) -> Conjunction:
    """Return a conjunction with the radius in use, and with its own covariances or else assumed ones."""
    own = settings.with_values({"uncertainty.covariance": "source", "uncertainty.satellite_covariance": True})
    return check_inputs(row, own).conjunction


def design_of(targets: Sequence[Conjunction], settings: Settings) -> Design:
    """Describe one satellite's conjunctions, real or invented. Of several CDMs about an event, the latest counts."""
    rows = [filled_in(targets[group[-1]], settings) for group in sorted(events(targets), key=min)]
    satellite = satellite_in(rows[0])
    return Design(satellite=satellite, others=tuple(other_in(row, satellite) for row in rows))


def _covariance_rtn(state: Array, sigma_rtn_m: Vector3, base: SpaceObject | None) -> Array:
    """Keep a covariance whose σ and orbit are as they were. A new one has the velocity errors of a steady orbit."""
    if base and _sigma_rtn_m(base) == sigma_rtn_m and np.allclose(_motion(base.state), _motion(state), rtol=0.01):
        return np.array(base.covariance_rtn_m)
    errors, covariance = orbital_errors(state), np.diag([*np.square(sigma_rtn_m), 0.0, 0.0, 0.0])
    a_quarter_later = np.array([sigma_rtn_m[0] * errors.steeper, sigma_rtn_m[2] * errors.tilted])
    return np.asarray(with_natural_velocity(state, covariance) + a_quarter_later.T @ a_quarter_later)


def _motion(state: Array) -> tuple[float, float]:
    return period_s(state), float(norm(state[:3]))


def _body(described: Satellite | OtherObject, state: Array, base: SpaceObject | None) -> SpaceObject:
    """Only the physical properties of a real object carry over, and nothing that ties it to real tracking."""
    kept = ("cd_area_over_mass_m2_kg", "cr_area_over_mass_m2_kg") if base else ()
    return SpaceObject(
        id=described.id,
        name=" ".join(described.name.split()),
        state_eme2000_m=as_tuples(state),
        covariance_rtn_m=as_tuples(_covariance_rtn(state, described.sigma_rtn_m, base)),
        covariance_source="the invented σ",
        radius_m=described.radius_m,
        **{name: getattr(base, name) for name in kept},
    )


def _first_state(satellite: Satellite) -> Array:
    perigee_km, apogee_km = satellite.perigee_km, satellite.apogee_km or satellite.perigee_km
    if apogee_km < perigee_km:
        raise InputError(f"The apogee, {apogee_km:,.7g} km, must not be below the perigee, {perigee_km:,.7g} km.")
    angles = (getattr(satellite, name) for name in geometry.Elements._fields[2:])
    return geometry.state_of(geometry.Elements(perigee_km, apogee_km, *angles))


def _heights_km(other: OtherObject, own: Array) -> tuple[float, float] | None:
    """Return the other object's perigee and apogee. One that is left out is where it meets the satellite."""
    if other.perigee_km is None and other.apogee_km is None:
        return None
    here_km = geometry.altitude_km(float(norm(own[:3])))
    low_km, high_km = other.perigee_km or here_km, other.apogee_km or here_km
    if not low_km - _TOUCHING_KM <= here_km <= high_km + _TOUCHING_KM:
        stays = f"above {low_km:,.7g}" if low_km > here_km else f"below {high_km:,.7g}"
        raise InputError(
            f"The orbits cannot cross: the satellite is at {here_km:,.7g} km at TCA, and {other.label} stays "
            f"{stays} km. Empty that object's perigee and apogee to have its orbit follow the satellite's."
        )
    return min(low_km, here_km), max(high_km, here_km)


def _conjunction(satellite: Satellite, other: OtherObject, own: Array, first: Conjunction | None) -> Conjunction:
    velocity = geometry.crossing_velocity(own, other.crossing_deg, _heights_km(other, own), other.is_climbing)
    if norm(velocity - own[3:]) < _LEAST_SPEED_M_S:
        raise InputError(
            "The two objects would share one orbit, and so never cross. Give a crossing angle other than 0°, or give "
            f"{other.label} a perigee or an apogee of its own."
        )
    state = np.append(own[:3] + other.miss_m @ geometry.miss_axes(own, velocity), velocity)
    if not is_in_orbit(state):
        raise InputError(f"{other.label} would be on no orbit round the Earth. Give it a lower apogee.")
    base = first
    if first and other.base and _sigma_rtn_m(first.primary) == satellite.sigma_rtn_m:
        # Until the satellite's σ is edited, it keeps the one that it had at each TCA.
        base, satellite = other.base, satellite.but(sigma_rtn_m=_sigma_rtn_m(other.base.primary))
    return Conjunction(
        source=SOURCE,
        tca=after(satellite.tca, other.after_s),
        primary=_body(satellite, own, base.primary if base else None),
        secondary=_body(other, state, other.base.secondary if other.base else None),
        hbr_m=satellite.radius_m + other.radius_m,
        hbr_source="the invented radii",
        invented=True,
    )


def conjunctions_of(design: Design) -> tuple[Conjunction, ...]:
    """Make a design's conjunctions, each marked as invented. Raises `InputError` if the orbits cannot cross."""
    satellite, state = design.satellite, _first_state(design.satellite)
    first = design.others[0].base
    is_on_same_orbit = first is not None and np.allclose(first.primary.state, state, rtol=0, atol=1e-3)
    dynamics, rows = Dynamics(pole=true_pole(satellite.tca.date())), []
    for other in design.others:
        if is_on_same_orbit and first and other.base and seconds_between(first.tca, other.base.tca) == other.after_s:
            own = other.base.primary.state
        else:
            own = dynamics.state_at(state, 0.0, other.after_s) if other.after_s else state
        if not is_in_orbit(own):
            raise InputError(f"The satellite does not stay in orbit until {other.label} passes.")
        rows.append(_conjunction(satellite, other, own, first))
    if len(events(rows)) < len(rows):
        raise InputError("One object cannot pass twice within 15 minutes.")
    return tuple(rows)


def miss_at(other: OtherObject, satellite_from_other_rtn_m: Array) -> tuple[float, float]:
    """Return the `miss_m` that puts the satellite at a place on an object's encounter plane."""
    assert other.base
    own = other.base.primary.state
    radial_m, across_m = geometry.miss_axes(own, other.base.secondary.state[3:]) @ (
        -satellite_from_other_rtn_m @ rtn_axes(own)
    )
    return float(radial_m), float(across_m)
