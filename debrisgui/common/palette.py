"""One colour for each thing, in 3D, in plots and in reports.

Each is given as it is drawn on white, and `tint` gives the same hue for a dark background. Colour-blind readers tell
them apart by hue or lightness, and every line also has a style of its own. In panels and tables, red means act and
amber a caution.
"""

WITH_BURNS = "#1479c9"
WITHOUT_BURNS = "#6f7885"
DEBRIS = "#b08900"
SAFE_SET = "#c2458f"
KEEP_OUT = "#56b4e9"
THRUST = "#00946b"
SOLVER = "#7a5fe0"
NEUTRAL = "#8a9099"
# For kinds that only a legend can name. None of them is a colour above.
SERIES = ("#0e8f9e", "#d9620f", "#5b3fa8", "#8c5a3c", "#30363f")
PROPAGATORS = dict(zip(("linear", "unscented", "monte-carlo", "cubature"), SERIES, strict=False))
HEAT = "BuPu"  # a matplotlib colour map

INK, FAINT, PAPER = "#1c2026", "#5f6773", "#ffffff"
"""Text, lesser text, and the background of a picture."""

# Backgrounds for white text.
ACT, CAUTION = "#b3261e", "#8a6100"
VERDICTS = {"safe": "#00734f", "no_action": "#1764a6", "infeasible": ACT, "doubtful": CAUTION, "none": "#5c636e"}

_ON_DARK = {
    WITH_BURNS: "#4cc2ff",
    WITHOUT_BURNS: "#c9d1d9",
    DEBRIS: "#ffd166",
    SAFE_SET: "#f28ac9",
    THRUST: "#3ddc97",
    SOLVER: "#a996f7",
    **dict(zip(SERIES, ("#5fe3e0", "#ff8f4d", "#9b86e8", "#d1a384", "#eef1f5"), strict=True)),
    INK: "#e8ecf2",
    FAINT: "#9aa4b2",
    PAPER: "#05070d",
}


def tint(colour: str, is_dark: bool) -> str:
    """Return a colour of the palette as it is drawn on a dark background, or on a light one."""
    return _ON_DARK.get(colour, colour) if is_dark else colour
