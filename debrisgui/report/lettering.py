"""Text that every output can draw."""

from functools import cache

from matplotlib.ft2font import FT2Font

from debrisgui.common.bundled import font_file


@cache
def _glyphs(font: str) -> frozenset[int]:
    return frozenset(FT2Font(str(font_file(font))).get_charmap())


def drawable(text: str, font: str = "DejaVuSans") -> str:
    """The text, with any character that the font lacks spelt as its code point in place of an empty box."""
    return "".join(char if char == "\n" or ord(char) in _glyphs(font) else f"<U+{ord(char):04X}>" for char in text)
