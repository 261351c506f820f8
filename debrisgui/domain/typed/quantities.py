"""Parse typed numbers with their units, lists and choices."""

import math
import re
import unicodedata
from collections.abc import Callable, Iterable
from decimal import Decimal
from typing import TypeVar

from debrisgui.common.errors import InputError

_Item = TypeVar("_Item")
_MAX_LENGTH = 200
_COMMA_IN_LIST = "it is ambiguous, as a comma can be part of a number; use a point, or semicolons between the values"


def _sizes(*units: tuple[str, float]) -> dict[str, Decimal]:
    """Map each spelling of a unit to its size. A name of several letters also gets a plural."""
    sizes = {name: Decimal(repr(size)) for names, size in units for name in names.split()}
    return {f"{name}s": size for name, size in sizes.items() if len(name) > 1 and name.isalpha()} | sizes


SECONDS = _sizes(
    ("ms millisecond", 1e-3),
    ("s sec second", 1),
    ("m min minute", 60),
    ("h hr hour", 3600),
    ("d day", 86400),
    ("w wk week", 604800),
)
_METRES = _sizes(
    ("m meter metre", 1),
    ("km kilometer kilometre", 1e3),
    ("cm centimeter centimetre", 1e-2),
    ("mm millimeter millimetre", 1e-3),
    ("ft foot feet", 0.3048),
)
# Each group holds the units of one dimension. Outside a duration, m is metres.
_DIMENSIONS = (
    _METRES,
    {name: size for name, size in SECONDS.items() if name != "m"},
    _sizes(("kg kilogram", 1), ("g gram", 1e-3), ("t tonne", 1e3), ("lb", 0.45359237)),
    _sizes(("n newton", 1), ("mn millinewton", 1e-3), ("un μn", 1e-6), ("kn", 1e3)),
    _sizes(("° deg degree", 1), ("rad radian", 180 / math.pi), ("mrad", 0.18 / math.pi)),
    _sizes(("m2 m^2 sqm", 1), ("cm2 cm^2", 1e-4)),
    _sizes(("% percent", 1)),
    {f"{length}/{time}": metres / seconds for length, metres in _METRES.items() for time, seconds in SECONDS.items()},
    {f"{length}/s2": metres for length, metres in _METRES.items()},
)
_SHARES = {"%": Decimal("0.01"), "percent": Decimal("0.01"), "ppm": Decimal("1e-6")}

DIGITS = r"(?:\d+(?:[.,_' ]\d+)*\.?|[.,]\d+)"
_QUANTITY = re.compile(rf"([+-]?)({DIGITS})(?:(?:e|\s*[x×*]\s*10\s*(?:\^|\*\*))([+-]?\d{{1,3}}))?\s*(.*)", re.ASCII)
_RATIO = re.compile(r"(.*?\d)\s*(?:/|in)\s*(\d.*)")
_POWER_OF_TEN = re.compile(r"^10 ?(\^|\*\*)")
_RTN = re.compile(r"\s*R[ =:]+(.+?)[,; ]+T[ =:]+(.+?)[,; ]+N[ =:]+(.+)", re.IGNORECASE)
_SUPERSCRIPT = re.compile("(?<=10)(?=[⁻⁺⁰¹²³⁴-⁹])")


def plain(text: str) -> str:
    """Return text in lower case, with a word processor's special spaces, signs and superscripts made plain."""
    text = unicodedata.normalize("NFKC", _SUPERSCRIPT.sub("^", text)).lower()
    if len(text) > _MAX_LENGTH:
        raise InputError("it is too long")
    return " ".join(re.sub("[\u2212\u2013\u2011]", "-", text).replace("’", "'").split())


def decimal(digits: str, whole: bool = False) -> Decimal:
    """Parse digits with a decimal point or comma, and optional thousands separators.

    A single comma before three digits is ambiguous. It is read as a thousands separator in a `whole` number, and also
    after three digits, where a decimal comma would imply six significant figures.
    """
    if re.fullmatch(r"\d*\.?\d*", digits):
        return Decimal(digits)
    if not whole and re.fullmatch(r"[1-9]\d?,\d{3}", digits):
        thousands, decimals = digits.replace(",", ""), float(digits.replace(",", "."))
        raise InputError(f"it is ambiguous, as a comma can mark thousands or decimals; write {thousands} or {decimals}")
    for point, marks in ((".", ",_' "), (",", "._' ")):
        if found := re.fullmatch(rf"[1-9]\d{{0,2}}([{marks}])\d{{3}}(?:\1\d{{3}})*(?:[{point}]\d*)?", digits):
            return Decimal(digits.replace(found[1], "").replace(point, "."))
    if re.fullmatch(r"\d*,\d+", digits):
        return Decimal(digits.replace(",", "."))
    raise InputError("it should be one number")


def _unit_size(given: str, unit: str) -> Decimal:
    """Return the factor that converts from the `given` unit to `unit`."""
    given, wanted = (re.sub(r"[\s\[\]()^*]", "", re.sub(" (per|a) ", "/", plain(name))) for name in (given, unit))
    if given in ("", wanted):
        return Decimal(1)
    if not unit and given in _SHARES:
        return _SHARES[given]
    kind = next((sizes for sizes in _DIMENSIONS if wanted in sizes), {})
    if given in kind:
        return kind[given] / kind[wanted]
    raise InputError(f"it should be a number, in {unit}" if unit else "it should be a number, with no unit")


def _quantity(text: str, unit: str, whole: bool) -> Decimal:
    found = _QUANTITY.fullmatch(_POWER_OF_TEN.sub("1e", text))
    if not found:
        raise InputError("it should be a number")
    sign, digits, exponent, given = found.groups("")
    value = decimal(digits, whole).scaleb(int(exponent or 0)) * _unit_size(given, unit)
    if not math.isfinite(value):
        raise InputError("it is out of range")
    return -value if sign == "-" else value


def number(text: str, unit: str = "") -> float:
    """Parse a number and convert it to `unit`, as in `0.5 km`. A dimensionless one may be `1%` or `1/10000`."""
    text = plain(text)
    ratio = None if unit else _RATIO.fullmatch(text)
    if not ratio:
        return float(_quantity(text, unit, whole=False))
    if re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", ratio[2]):
        raise InputError("it is ambiguous, as a point can mark thousands or decimals; write the divisor without one")
    if not (divisor := _quantity(ratio[2], "", whole=True)):
        raise InputError("it divides by zero")
    return float(_quantity(ratio[1], "", whole=False) / divisor)


def whole_number(text: str) -> int:
    """Parse an integer, such as `2,000` or `2e3`."""
    value = _quantity(plain(text), "", whole=True)
    if value != int(value):
        raise InputError("it should be a whole number")
    return int(value)


def items(text: str, read: Callable[[str], _Item], count: int | None = None) -> list[_Item]:
    """Parse a list, applying `read` to each item. The separator is the semicolon if there is one, or else the comma.

    If commas give no valid list, only a comma followed by a space separates items, as in `100, 1,500.5, 200`.
    """

    def split(separator: str) -> list[_Item]:
        parts = [part.strip() for part in text.split(separator) if part.strip()]
        if count is not None and len(parts) != count:
            raise InputError(f"it should be {count} values, separated by commas or semicolons")
        if count is None and separator == "," and re.search(r"(?<![\d.])\d+,0\d+(?![\d.])", text) and read is not str:
            raise InputError(_COMMA_IN_LIST)
        return [read(part) for part in parts]

    try:
        return split(";" if ";" in text else ",")
    except InputError:
        if ";" in text:
            raise
        if ", " in text:
            return split(", ")
        if count is None and re.fullmatch(r"\s*\d+,\d+\s*[^\d,]+", text):
            raise InputError(_COMMA_IN_LIST) from None
        raise


def numbers(text: str, unit: str = "", count: int | None = None) -> list[float]:
    """Parse a list of numbers. If none has a unit, spaces may separate them too."""
    text = text.replace("−", "-")
    if count == 3:  # as results print them: `R 0.1, T -42.7, N 0` and `102 / 471 / 126 m`
        labelled = _RTN.fullmatch(text)
        text = "; ".join(labelled.groups()) if labelled else re.sub(r"(?<=\d) / ", "; ", text)
    if re.fullmatch(r"[\d\s.,eE+-]*", text) and re.search(r"[\d.]\s+[\d.+-]", text):
        text = ", ".join(part.strip(",") for part in text.split())
    values = items(text, lambda part: (number(part, unit), _unit_of(part)), count)
    is_bare = [not given for value, given in values[:-1] if value]
    if any(is_bare) and _unit_size(values[-1][1], unit) != 1:
        raise InputError("it is ambiguous, as its unit may be meant for the last value or for all; give it with each")
    return [value for value, _ in values]


def _unit_of(text: str) -> str:
    """Return the unit that a valid number ends with, or an empty string."""
    text = plain(text)
    found = None if _RATIO.fullmatch(text) else _QUANTITY.fullmatch(_POWER_OF_TEN.sub("1e", text))
    return found[4] if found else ""


def choice(text: str, names: Iterable[str]) -> str:
    """Return the one of `names` that a text matches, ignoring case, spaces, hyphens and underscores."""

    def key(name: str) -> str:
        return re.sub(r"[\s_-]", "", plain(name))

    by_key = {key(name): name for name in names}
    if key(text) not in by_key:
        raise InputError(f"choose one of {', '.join(by_key.values())}")
    return by_key[key(text)]
