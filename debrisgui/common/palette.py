"""One colour for each thing, in 3D, in plots and in reports.

Red means act and amber a caution, so nothing else takes either. The rest are told apart by colour-blind readers by
their hue or lightness, and every line also has a style of its own.
"""

WITH_BURNS = "#2b8cdb"
WITHOUT_BURNS = "#939ba8"
DEBRIS = "#94b324"
SAFE_SET = "#cc79a7"
KEEP_OUT = "#56b4e9"
THRUST = "#00a87a"
SOLVER = "#9d86f0"
NEUTRAL = "#8a9099"
SERIES = (WITH_BURNS, SAFE_SET, DEBRIS, THRUST, SOLVER, KEEP_OUT)
PROPAGATORS = {"linear": WITH_BURNS, "unscented": SAFE_SET, "monte-carlo": DEBRIS, "cubature": THRUST}
HEAT = "BuPu"  # a matplotlib colour map

# Backgrounds for white text.
ACT, CAUTION = "#b3261e", "#8a6100"
VERDICTS = {"safe": "#00734f", "no_action": "#1764a6", "infeasible": ACT, "doubtful": CAUTION, "none": "#5c636e"}
