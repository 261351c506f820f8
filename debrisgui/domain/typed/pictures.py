"""Parse the size of a picture and the length of a movie."""

import re

from debrisgui.common.errors import InputError
from debrisgui.domain.typed.quantities import plain, whole_number
from debrisgui.domain.typed.times import duration_s

_LEAST_PX, _MOST_PX = 200, 8000
_SHORTEST_S, _LONGEST_S = 1, 600


def picture_size(text: str) -> tuple[int, int]:
    """Parse a width and a height in pixels, such as `1920x1080` or `1920 × 1080 px`."""
    sides = re.split(r" ?(?:[x×*]|by|, ) ?| ", plain(text).removesuffix("px").strip())
    sides = sides[0].split(",") if len(sides) == 1 else sides
    if len(sides) != 2 or not all(
        re.fullmatch(r"[\d,]+", side) and _LEAST_PX <= whole_number(side) <= _MOST_PX for side in sides
    ):
        raise InputError(f"give a width and a height from {_LEAST_PX} to {_MOST_PX} pixels, such as 1920x1080")
    return whole_number(sides[0]), whole_number(sides[1])


def movie_length(text: str) -> float:
    """Parse a duration, in seconds unless it has a unit."""
    length_s = duration_s(f"{text} s" if re.fullmatch(r"[\d.,\s]+", text) else text)
    if not _SHORTEST_S <= length_s <= _LONGEST_S:
        raise InputError(f"a movie lasts from {_SHORTEST_S} s to {_LONGEST_S // 60} min")
    return length_s
