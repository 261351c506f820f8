"""What a CDM says of how well each orbit is known, beyond its covariance."""

import re
from functools import partial

from debrisgui.conjunction.model import DensityError, OrbitFit
from debrisgui.formats.syntax.fields import Fields

_DCP = re.compile("DCP|DENSITY_FORECAST_UNCERTAINTY")
_NUMBER = r"([+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d{1,2})?)"
_SIGMA = re.compile(rf"Density[ _]Forecast[ _]Uncertainty ?[=:] ?{_NUMBER}\s*(?:\[.*|n/a)?$", re.IGNORECASE)
_SENSITIVITY = re.compile(
    rf"Sensitivity[ _]Vector[ _](?:RTN )?Pos\w* ?[=:] ?"
    rf"\[?{_NUMBER}[ ,]+{_NUMBER}[ ,]+{_NUMBER}\]?\s*[\[(]?(k?m)?[\])]?$",
    re.IGNORECASE,
)
_KEYWORDS = ("DENSITY_FORECAST_UNCERTAINTY", "DCP_SENSITIVITY_VECTOR_POSITION")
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
    models_thrust = fields.text(prefix + "INTRACK_THRUST").upper() == "YES"
    thrust_m_s2 = number("THRUST_ACCELERATION", "m/s2")
    if models_thrust or thrust_m_s2:  # most CDMs give a zero, which says nothing
        fit = fit.but(models_thrust=models_thrust, thrust_m_s2=thrust_m_s2)
    return fit if fit != OrbitFit() else None


def read_density_error(fields: Fields, prefix: str, notes: list[str]) -> DensityError | None:
    """From version 2's keywords, or else from the DCP comments that the 19th Space Defense Squadron writes."""
    keys = [key for key in fields.values if key.startswith(prefix) and not key.endswith(("_UNIT", "_UNITS"))]
    texts = [
        f"{key} = {fields.text(key)} {fields.units.get(key) or fields.text(key + '_UNIT')}"
        for key in keys
        if key.removeprefix(prefix) in _KEYWORDS and fields.text(key)
    ]
    others = (key for key in keys if ("COMMENT" in key or "DCP" in key) and key.removeprefix(prefix) not in _KEYWORDS)
    texts += [text for key in others for _, text in fields.statements(key, _DCP)]
    texts = [" ".join(text.split()) for text in texts]
    sigma, vector = (next(filter(None, map(pattern.search, texts)), None) for pattern in (_SIGMA, _SENSITIVITY))
    if sigma and vector:
        scale = 1e3 if (vector[4] or "").lower() == "km" else 1.0
        radial_m, along_m, cross_m = (scale * float(component) for component in vector.groups()[:3])
        if float(sigma[1]) >= 0 and max(float(sigma[1]), abs(radial_m), abs(along_m), abs(cross_m)) < _MOST_SIZE:
            return DensityError(sigma=float(sigma[1]), sensitivity_rtn_m=(radial_m, along_m, cross_m))
    if texts:
        form = "keywords" if any(fields.text(prefix + key) for key in _KEYWORDS) else "comments"
        notes.append(f"{fields.source}: the DCP {form} of OBJECT{prefix[3]} cannot be read, and are ignored.")
    return None
