"""The frames that ephemerides name, and the way from each into EME2000."""

import re
from datetime import datetime

import numpy as np

from debrisgui.common.errors import InputError
from debrisgui.common.numeric import Array, norm, transposed
from debrisgui.formats.syntax.text import excerpt
from debrisgui.orbits import frames
from debrisgui.orbits.frames import EME2000_FROM_GCRF, from_turning_axes, rotate_covariance, rtn_axes, triad

_NAMES = {
    "EME2000": r"EME2000|J2000|J2K|MEME|M(EAN)?J2000",
    "GCRF": r"[GI]CRF\d?|GCRS|INERTIAL",
    "TEME": r"TEME(OFDATE)?",
    "TOD": r"TOD(EARTH)?|TRUEOFDATE",
    "MOD": r"MOD(EARTH)?|MEANOFDATE",
    "ITRF": r"ITRF?\d*|IG[SB]\d*|SLR\d+|WGS84|ECE?F|ECR|FIXED(EARTH)?",
    "PEF": r"EFG|TDR|GRC|PEF|GTOD",
}
_LOCAL_NAMES = {
    "RTN": r"(RTN|RSW|RIC|UVW|QSW)(INERTIAL)?",
    "TNW": r"TNW(INERTIAL)?",
    "turning RTN": r"(RTN|RSW)ROTATING",
    "turning TNW": r"TNWROTATING",
}
_OF_DATE = {
    "TEME": frames.eme2000_from_teme,
    "TOD": frames.eme2000_from_true_of_date,
    "MOD": frames.eme2000_from_mean_of_date,
}
EARTH_FIXED = ("ITRF", "PEF")


def frame_named(text: str, may_be_local: bool = False) -> str:
    """Our name for a frame. An orbit's own axes will do for a covariance or a burn."""
    plain = re.sub(r"[-_ ]", "", text.upper())
    for frame, pattern in (_NAMES | _LOCAL_NAMES if may_be_local else _NAMES).items():
        if re.fullmatch(pattern, plain):
            return frame
    known = f"{'RTN, TNW, ' if may_be_local else ''}EME2000, GCRF, ITRF, EFG, TEME, TOD or MOD"
    raise InputError(f"is {excerpt(text)}; it must be {known}")


def maps_to_eme2000(frame: str, origin: datetime, clock_s: Array, frame_epoch: datetime | None = None) -> Array:
    """The maps (… × 6 × 6) of a state at each time. A frame of date is that of `frame_epoch`, if there is one."""
    if frame in EARTH_FIXED:
        return from_turning_axes(*frames.earth_fixed_turns(origin, clock_s, with_polar_motion=frame == "ITRF"))
    rotations = EME2000_FROM_GCRF if frame == "GCRF" else np.eye(3)
    if frame in _OF_DATE:
        rotations = _OF_DATE[frame](frame_epoch) if frame_epoch else frames.at_times(_OF_DATE[frame], origin, clock_s)
    return from_turning_axes(rotations, np.zeros(3))


def covariances_to_rtn(
    covariances: Array, frame: str, states: Array, origin: datetime, clock_s: Array, frame_epoch: datetime | None = None
) -> Array:
    """Covariances in a frame, at some EME2000 states, as a CDM has them: inertial errors resolved on RTN axes."""
    if frame == "RTN":
        return covariances
    if frame in _LOCAL_NAMES:
        axes = rtn_axes(states) if frame.endswith("RTN") else triad(states[:, 3:], -states[:, :3])
        spins_rad_s = np.cross(states[:, :3], states[:, 3:]) / norm(states[:, :3])[:, None] ** 2
        maps = from_turning_axes(transposed(axes), spins_rad_s * frame.startswith("turning"))
    else:
        maps = maps_to_eme2000(frame, origin, clock_s, frame_epoch)
    return rotate_covariance(rtn_axes(states), maps @ covariances @ transposed(maps))
