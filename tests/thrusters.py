"""An operator's own reading of a burn list against the thruster's limits, which shares no code with the planner."""

import math
from itertools import pairwise

from debrisgui.common.times import parse_utc
from debrisgui.formats.results_json import plan_json


def faults(result, direction="any", longest_s=math.inf, rest_s=0.0, step_m_s=0.0):
    """The limits that a plan's printed burns break. Fixed burns count only for the rest."""
    burns, spacecraft = plan_json(result)["burns"], result.scenario.spacecraft
    acceleration, found = spacecraft.thrust_n / spacecraft.mass_kg, set()
    for burn in (burn for burn in burns if burn["role"] != "flown"):
        (r, t, n), length_s = burn["dv_rtn_m_s"], burn["duration_s"]
        size = math.hypot(r, t, n)
        pushed = max(abs(r), abs(t), abs(n)) if spacecraft.per_axis else size
        if direction != "any" and (r or n or (t > 0) != (direction == "prograde")):
            found.add("direction")
        if length_s > longest_s or pushed > acceleration * (length_s or longest_s) + 5e-6:
            found.add("longest")
        if step_m_s and abs(size - step_m_s * round(size / step_m_s)) > 1e-6:
            found.add("step")
    for first, second in pairwise(burns):
        gap_s = (parse_utc(second["start"]) - parse_utc(first["start"])).total_seconds() - first["duration_s"]
        if gap_s < rest_s - 1e-6 and {first["role"], second["role"]} != {"flown"}:
            found.add("rest")
    return found
