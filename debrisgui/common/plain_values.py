"""Turn the values that a script may pass into the plain ones that records hold."""

from datetime import timedelta
from typing import Any

import numpy as np


def plain_value(value: Any) -> Any:
    """Return numpy's scalars and arrays as Python's own, any sequence as a tuple, and a time span as text: `90s`."""
    if isinstance(value, np.datetime64):
        return value.astype("datetime64[us]").item()
    if isinstance(value, timedelta | np.timedelta64):
        return f"{value / np.timedelta64(1, 's'):.15g}s"
    if isinstance(value, np.generic) or (isinstance(value, np.ndarray) and not value.ndim):
        return value.item()
    return tuple(map(plain_value, value)) if type(value) in (list, tuple, range, np.ndarray) else value
