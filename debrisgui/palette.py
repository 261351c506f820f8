"""One colour for each thing, in 3D, in plots and in reports. After Okabe and Ito, for colour-blind readers."""

WITH_BURNS = "#2b8cdb"
WITHOUT_BURNS = "#e0601e"
DEBRIS = "#e6b000"
SAFE_SET = "#cc79a7"
KEEP_OUT = "#56b4e9"
THRUST = "#00a87a"
NEUTRAL = "#8a9099"
SERIES = (WITH_BURNS, WITHOUT_BURNS, THRUST, SAFE_SET, DEBRIS, KEEP_OUT)

# Backgrounds for white text.
VERDICTS = {
    "safe": "#00734f",
    "no_action": "#1764a6",
    "infeasible": "#b3380b",
    "doubtful": "#8a6100",
    "none": "#5c636e",
}
# Red means act and amber a caution, so a row that is only watched is neither.
LEVELS = {"act": "#d62f1f", "watch": KEEP_OUT, "clear": THRUST, "attached": NEUTRAL}
