"""Format numbers for display. Every view uses these functions, so all views agree."""

import math
from collections.abc import Sequence

_BY_PLACES = tuple(f",.{places}f" for places in range(7))


def _significant(value: float, digits: int) -> str:
    places = digits - 1 - math.floor(math.log10(abs(value))) if value else 0
    if not 0 <= places <= 6:
        places = 0 if places < 0 else 6
    return format(value, _BY_PLACES[places])


def length(metres: float, digits: int = 3) -> str:
    """Format a distance in m or km."""
    return f"{_significant(metres / 1e3, digits)} km" if abs(metres) >= 999.5 else f"{_significant(metres, digits)} m"


def round_length(metres: float) -> str:
    """Format a round distance with no trailing zeros."""
    return f"{metres / 1e3:,g} km" if abs(metres) >= 1e3 else f"{metres:g} m"


def speed(m_s: float) -> str:
    """Format a speed in mm/s or m/s."""
    return f"{_significant(m_s * 1e3, 3)} mm/s" if 0 < abs(m_s) < 0.9995 else f"{_significant(m_s, 3)} m/s"


def mass(kg: float) -> str:
    """Format a mass in g or kg."""
    return f"{_significant(kg * 1e3, 3)} g" if abs(kg) < 0.9995 else f"{_significant(kg, 3)} kg"


def probability(value: float | None) -> str:
    """Format a probability to three digits, with an exponent below 0.001."""
    if value is None:
        return "n/a"
    if value < 1e-300:
        return "< 1e-300"
    return f"{value:.3g}" if value >= 1e-3 else f"{value:.2e}".replace("e-0", "e-")


def limit(value: float) -> str:
    """Format a probability limit, such as 0.01 or 1e-4."""
    if value >= 1e-3:
        return f"{value:g}"
    digits, _, exponent = f"{value:.5e}".partition("e")
    return f"{float(digits):g}e{int(exponent)}"


def span(seconds: float) -> str:
    """Format a duration in the largest unit that keeps it at 2 or more."""
    for limit_s, unit_s, name in ((120, 1, "s"), (7200, 60, "min"), (172_800, 3600, "h")):
        if abs(seconds) < limit_s:
            return f"{seconds / unit_s:.3g} {name}"
    return f"{seconds / 86400:,.0f} days" if abs(seconds) >= 100 * 86400 else f"{seconds / 86400:.3g} days"


def from_tca(lead_s: float) -> str:
    """Format a time `lead_s` before TCA, such as T−3 h, with non-breaking spaces."""
    return f"T{'−' if lead_s >= 0 else '+'}{span(abs(lead_s))}".replace(" ", "\N{NO-BREAK SPACE}")


def count(number: int, noun: str) -> str:
    """Format a number with its noun: "1 burn", "2 burns"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def names(labels: Sequence[str], most: int) -> str:
    """Join names with commas, cutting the list short after `most`."""
    return ", ".join([*labels[:most], "…"] if len(labels) > most else labels)


def days(number: float) -> str:
    """Format a search's length in days, as it was typed."""
    return "1 day" if number == 1 else f"{number:g} days"


def brief_pc(pc: float | None) -> str:
    """A collision probability, with no digits for one that is negligible."""
    return "under 1e-12" if pc is not None and pc < 1e-12 else probability(pc)
