"""When an event's next CDMs are expected."""

import math
from collections.abc import Sequence

import numpy as np

LEAST_CDMS = 4
"""An event needs this many CDMs from one source before its own pace counts."""
_USUAL_INTERVAL_S = 8 * 3600.0  # Space-Track screens three times a day
_LEAST_INTERVAL_S = 1800.0  # closer CDMs are one screening, issued twice


def spaced(leads_s: Sequence[float]) -> list[int]:
    """Return the indices of the CDMs that came from separate screenings, given each one's lead, oldest first."""
    kept = [len(leads_s) - 1]
    for index in reversed(range(len(leads_s) - 1)):
        if leads_s[index] - leads_s[kept[0]] >= _LEAST_INTERVAL_S:
            kept.insert(0, index)
    return kept


def last_expected_lead_s(leads_s: Sequence[float], deadline_lead_s: float) -> float:
    """Return the lead of the last CDM that is expected by a deadline. If none is, that is the latest CDM's own.

    Args:
        leads_s: How long before TCA each of one source's CDMs was issued, oldest first.
        deadline_lead_s: How long before TCA the deadline is.
    """
    own_s = np.array(leads_s)[spaced(leads_s)]
    interval_s = float(np.median(-np.diff(own_s))) if len(own_s) >= LEAST_CDMS else _USUAL_INTERVAL_S
    return float(own_s[-1] - interval_s * max(math.floor((own_s[-1] - deadline_lead_s) / interval_s), 0))
