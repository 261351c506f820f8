"""When the data is too poor for a Pc to settle a close approach."""

import math
from typing import NamedTuple

from debrisgui.conjunction.model import SpaceObject
from debrisgui.domain.figures import Assessment
from debrisgui.domain.findings import Finding, finding
from debrisgui.domain.setting_groups import LevelSettings

_DILUTED_WITHIN = math.sqrt(2)  # within this clearance, a smaller covariance gives a higher Pc
# The along-track 1σ beyond which no plan is made, as an angle round the orbit: 280 km in LEO, and 7 km where the
# encounter is slow. A keep-out zone of ten such deviations bends away from any encounter plane.
_MOST_FAST_RAD, _MOST_SLOW_RAD = 0.04, 0.001


def heavy_tail_bound(row: Assessment) -> float:
    """Return the elliptical bound on the encounter plane, summed over the pair's approaches once those are known."""
    return row.pair_bound or (row.plane.by_model.get("elliptical", 0.0) if row.plane else 0.0)


def is_diluted(row: Assessment, levels: LevelSettings) -> bool:
    """Whether a Pc is under `act` only because the covariance is large, so that better data could put it there.

    That is so where the miss lies well inside the covariance, and the pair's heavy-tail bound reaches the `act` level.
    """
    if row.level != "watch" or row.plane is None or row.plane.clearance >= _DILUTED_WITHIN:
        return False
    return heavy_tail_bound(row) >= levels.act_pc


def dilution_findings(row: Assessment, levels: LevelSettings) -> list[Finding]:
    """Return a caution if a close approach's Pc is diluted."""
    if not is_diluted(row, levels):
        return []
    subject = row.conjunction.secondary.label
    return [finding("diluted_pc", subject, pc=row.pair_pc or row.pc, bound=heavy_tail_bound(row))]


def has_assumed_covariance(body: SpaceObject) -> bool:
    """Whether an assessed object's covariance is a guess, as a TLE's is, and does not come from its tracking."""
    return body.covariance_is_default and _along_track_sigma_m(body) > 0


def _along_track_sigma_m(body: SpaceObject) -> float:
    return math.sqrt(abs(body.covariance_rtn_m[1][1])) if body.covariance_rtn_m else 0.0


class UncertainOrbit(NamedTuple):
    """An object whose orbit is too uncertain to plan on, and its along-track 1σ at TCA."""

    body: SpaceObject
    along_m: float


def too_uncertain(row: Assessment) -> UncertainOrbit | None:
    """Return the more uncertain of a close approach's two objects, if its assumed errors rule out a sensible plan."""
    bodies = row.conjunction.primary, row.conjunction.secondary
    guessed = [body for body in bodies if body.orbit_source and has_assumed_covariance(body)]
    worst = max(guessed, key=_along_track_sigma_m, default=None)
    if worst is None:
        return None
    most_m = (_MOST_SLOW_RAD if row.along_pass else _MOST_FAST_RAD) * math.hypot(*worst.state_eme2000_m[:3])
    return UncertainOrbit(worst, along_m) if (along_m := _along_track_sigma_m(worst)) > most_m else None
