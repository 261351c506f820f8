"""Text that every output can draw."""

from functools import cache

from matplotlib.ft2font import FT2Font

from debrisgui.common.bundled import font_file


@cache
def _glyphs() -> frozenset[int]:
    return frozenset(FT2Font(str(font_file())).get_charmap())


def drawable(text: str) -> str:
    """The text, with any character that the font lacks spelt as its code point in place of an empty box."""
    return "".join(char if char == "\n" or ord(char) in _glyphs() else f"<U+{ord(char):04X}>" for char in text)
