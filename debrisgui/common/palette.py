"""One colour for each thing, in 3D, in plots and in reports.

Each is given as it is drawn on white, and `tint` gives the same hue for a dark background. Colour-blind readers tell
them apart by hue or lightness, and every line also has a style of its own. In panels and tables, red means act and
amber a caution.
"""

WITH_BURNS = "#0879cb"
WITHOUT_BURNS = "#3a414c"
DEBRIS = "#b08900"
SAFE_SET = "#e858a6"
THRUST = "#008b61"
SOLVER = "#5a2fd0"
NEUTRAL = "#8a9099"
# For kinds that only a legend can name. None of them is a colour above.
SERIES = ("#0e8f9e", "#b84a00", "#25358f", "#835438", "#859a4b")
PROPAGATORS = dict(zip(("linear", "unscented", "monte-carlo", "cubature"), SERIES, strict=False))

INK, FAINT, PAPER = "#1c2026", "#5f6773", "#ffffff"
"""Text, lesser text, and the background of a picture."""

# Backgrounds for white text.
ACT, CAUTION = "#b3261e", "#8a6100"
VERDICTS = {"safe": "#00734f", "no_action": "#1764a6", "infeasible": ACT, "doubtful": CAUTION, "none": "#5c636e"}

_ON_DARK = {
    WITH_BURNS: "#4cc2ff",
    WITHOUT_BURNS: "#eef2f7",
    DEBRIS: "#ffd166",
    SAFE_SET: "#ef78b5",
    THRUST: "#3ddc97",
    SOLVER: "#8a66ff",
    **dict(zip(SERIES, ("#2fd0d6", "#ff8f4d", "#5f7fd0", "#a87f62", "#d8f0a0"), strict=True)),
    INK: "#e8ecf2",
    FAINT: "#9aa4b2",
    PAPER: "#05070d",
}


def rgb(colour: str) -> tuple[float, float, float]:
    """Return a #rrggbb colour as three shares from 0 to 1."""
    red, green, blue = (value / 255 for value in bytes.fromhex(colour[1:7]))
    return red, green, blue


def tint(colour: str, is_dark: bool) -> str:
    """Return a colour of the palette as it is drawn on a dark background, or on a light one."""
    return _ON_DARK.get(colour, colour) if is_dark else colour
