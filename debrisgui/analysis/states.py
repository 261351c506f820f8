"""Make a conjunction from a script's own numbers."""

from datetime import datetime

import numpy as np
from numpy.typing import ArrayLike
from pydantic import ValidationError

from debrisgui.analysis.arguments import as_array
from debrisgui.common.errors import InputError
from debrisgui.common.numeric import Array
from debrisgui.common.record import as_tuples, first_complaint
from debrisgui.conjunction.model import Conjunction, SpaceObject
from debrisgui.domain import typed

_ASYMMETRY = 1e-6  # of the product of the two deviations
# States at a TCA that is rounded to a millisecond, or for a slow pass to a second, are this far from the closest.
_ROUNDING_M, _ROUNDING_SHARE = 15.0, 0.1


def _covariance(value: ArrayLike, name: str) -> Array:
    given = as_array(value, name)
    if given.shape not in ((3, 3), (6, 6)):
        raise InputError(f"{name} must be 3×3 or 6×6, not of shape {given.shape}. For 1σ, give np.diag(sigma**2).")
    if (given.diagonal() < 0).any():
        raise InputError(f"{name} has a negative variance.")
    if (np.abs(given - given.T) > _ASYMMETRY * np.sqrt(np.outer(given.diagonal(), given.diagonal()))).any():
        raise InputError(f"{name} must be symmetric. Fill in both of its triangles.")
    return np.pad((given + given.T) / 2, (0, 6 - len(given)))


def _body(role: str, name: str, state: ArrayLike, covariance: ArrayLike) -> SpaceObject:
    numbers, covariance_rtn = as_array(state, f"{role}_state"), _covariance(covariance, f"{role}_covariance")
    if numbers.size != 6 or numbers.shape == (3, 2):
        raise InputError(f"{role}_state must be six numbers, a position (m) and a velocity (m/s), not {numbers.shape}.")
    # A zero covariance of the other object keeps no source, so that it counts as a placeholder, as in a CDM.
    source = "the script" if covariance_rtn.any() or role == "primary" else ""
    return SpaceObject(
        id=str(name),
        state_eme2000_m=as_tuples(numbers.ravel()),
        covariance_rtn_m=as_tuples(covariance_rtn),
        covariance_source=source,
    )


def _check_is_at_tca(conjunction: Conjunction) -> None:
    relative, speed_m_s = conjunction.secondary.state - conjunction.primary.state, conjunction.speed_m_s
    to_go_m = -float(relative[:3] @ relative[3:]) / speed_m_s if speed_m_s else 0.0
    if abs(to_go_m) > _ROUNDING_M + _ROUNDING_SHARE * conjunction.miss_m:
        when = f"{abs(to_go_m) / speed_m_s:.3g} s {'later' if to_go_m > 0 else 'earlier'}"
        raise InputError(f"These states are not at their closest approach, which is about {when}. Give those at TCA.")


def conjunction_from_states(
    tca: datetime | str,
    primary_state: ArrayLike,
    secondary_state: ArrayLike,
    primary_covariance: ArrayLike,
    secondary_covariance: ArrayLike,
    hbr_m: float | None = None,
    *,
    primary_id: str = "satellite",
    secondary_id: str = "other object",
    invented: bool = True,
) -> Conjunction:
    """Return the conjunction of two states at their closest approach.

    Args:
        tca: The time of closest approach. With no zone, it is UTC.
        primary_state: The satellite's position (m) and velocity (m/s), in EME2000.
        secondary_state: The same for the other object.
        primary_covariance: The satellite's covariance at TCA, in its own RTN axes and SI units: 3×3 or 6×6.
        secondary_covariance: The same for the other object, in its own RTN axes.
        hbr_m: The combined hard-body radius. With None, the settings' or the default is used.
        primary_id: What to call the satellite.
        secondary_id: What to call the other object. Each object of a scenario needs its own.
        invented: Whether every output says that it is made up. Give False for a real event.
    """
    if hbr_m is not None and (as_array(hbr_m, "hbr_m").shape or not float(hbr_m) > 0):
        raise InputError(f"hbr_m must be one positive number of metres, not {hbr_m!r}.")
    try:
        conjunction = Conjunction(
            source="the script's states",
            tca=typed.moment(tca),
            primary=_body("primary", primary_id, primary_state, primary_covariance),
            secondary=_body("secondary", secondary_id, secondary_state, secondary_covariance),
            hbr_m=hbr_m,
            hbr_source="the script" * (hbr_m is not None),
            invented=invented,
        )
    except ValidationError as error:
        raise InputError(f"These states, in m and m/s, cannot be right: {first_complaint(error)[1]}.") from None
    _check_is_at_tca(conjunction)
    return conjunction
