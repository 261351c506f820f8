"""What a CDM says of how well each orbit is known, beyond its covariance."""

import re
from functools import partial

from debrisgui.conjunction.model import DensityError, OrbitFit
from debrisgui.formats.syntax.fields import Fields

_DCP = re.compile("DCP")
_NUMBER = r"([+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d{1,2})?)"
_SIGMA = re.compile(rf"DCP Density Forecast Uncertainty ?[=:] ?{_NUMBER}\s*(?:\[.*)?$", re.IGNORECASE)
_SENSITIVITY = re.compile(
    rf"DCP Sensitivity Vector RTN Pos\w* ?[=:] ?{_NUMBER}[ ,]+{_NUMBER}[ ,]+{_NUMBER}\s*[\[(]?(k?m)?[\])]?$",
    re.IGNORECASE,
)
_MOST_SIZE = 1e12


def read_orbit_fit(fields: Fields, prefix: str) -> OrbitFit | None:
    """A field that is damaged counts as absent; the reader warns of those."""

    def number(key: str, unit: str = "n/a") -> float | None:
        return fields.optional(prefix + key, partial(fields.number, units={unit: 1.0}), [])

    observations = number("OBS_USED")
    fit = OrbitFit(
        observations=None if observations is None or observations < 0 else int(observations),
        last_observation=fields.optional(prefix + "TIME_LASTOB_END", fields.time, []),
        weighted_rms=number("WEIGHTED_RMS"),
        residuals_accepted_percent=number("RESIDUALS_ACCEPTED", "%"),
    )
    return fit if fit != OrbitFit() else None


def read_density_error(fields: Fields, prefix: str, notes: list[str]) -> DensityError | None:
    """From the object's DCP comments, as the 19th Space Defense Squadron writes them."""
    keys = (key for key in fields.values if key.startswith(prefix) and ("COMMENT" in key or "DCP" in key))
    texts = [" ".join(text.split()) for key in keys for _, text in fields.statements(key, _DCP)]
    sigma, vector = (next(filter(None, map(pattern.search, texts)), None) for pattern in (_SIGMA, _SENSITIVITY))
    if sigma and vector:
        scale = 1e3 if (vector[4] or "").lower() == "km" else 1.0
        radial_m, along_m, cross_m = (scale * float(component) for component in vector.groups()[:3])
        if float(sigma[1]) >= 0 and max(float(sigma[1]), abs(radial_m), abs(along_m), abs(cross_m)) < _MOST_SIZE:
            return DensityError(sigma=float(sigma[1]), sensitivity_rtn_m=(radial_m, along_m, cross_m))
    if texts:
        notes.append(f"{fields.source}: the DCP comments of OBJECT{prefix[3]} cannot be read, and are ignored.")
    return None
