"""One step for each old format, from its JSON to the next format's. A step uses none of today's classes."""

import json
from collections.abc import Callable
from typing import Any

Json = dict[str, Any]
# The levels that format 2 came with.
_ACT_PC, _WATCH_PC, _WATCH_BOUND = 1e-4, 1e-7, 0.05


class _FromFormat1:
    """Format 1 was a dump of the classes, with each conjunction in place and sentences for findings."""

    def __init__(self) -> None:
        self.pool: list[Json] = []
        self._places: dict[str, int] = {}

    def conjunction(self, old: Json) -> int:
        place = self._places.setdefault(json.dumps(old, sort_keys=True), len(self.pool))
        if place == len(self.pool):
            self.pool.append(old)
        return place

    def scenario(self, old: Json) -> Json:
        return old | {
            "uncertainty": {"propagator": "linear"} | old.get("uncertainty", {}),  # the default of the time
            "conjunctions": list(map(self.conjunction, old.get("conjunctions", []))),
        }

    def assessment(self, old: Json, propagator: str) -> Json:
        pc, method, level = None, None, "watch"
        if old.get("plane"):
            if old.get("pc_2d_valid"):
                pc, method = old["plane"]["by_model"]["gaussian"], "2d"
            elif old.get("nonlinear"):
                pc, method = old["nonlinear"]["value"], "nonlinear"
        if pc is not None and pc >= _ACT_PC:
            level = "act"
        elif pc is not None and pc < _WATCH_PC:
            bound = (old.get("along_pass") or old["plane"])["by_model"]["moment"]
            level = "clear" if bound < _WATCH_BOUND else "watch"
        along_orbits = self.conjunction(old["along_orbits"]) if old.get("along_orbits") else None
        pooled = {"conjunction": self.conjunction(old["conjunction"]), "along_orbits": along_orbits}
        return _with_findings(old) | pooled | {"pc": pc, "pc_method": method, "level": level, "propagator": propagator}

    def outcomes(self, old: list[Json], propagator: str) -> list[Json]:
        return [{side: self.assessment(outcome[side], propagator) for side in ("before", "after")} for outcome in old]

    def plan(self, old: Json) -> Json:
        scenario = self.scenario(old["scenario"])
        chosen = used = scenario["uncertainty"]["propagator"]
        if any("these figures are the unscented one's" in text for text in old.get("warnings", [])):
            used = "unscented"
        steps = [_renamed(step, "sightings", "snapshots") for step in old["replay"]["steps"]]
        new = _with_findings(old) | {
            "scenario": scenario,
            "propagator_used": used,
            "outcomes": self.outcomes(old["outcomes"], used),
            "replay": old["replay"] | {"steps": steps},
        }
        if found := old.get("rescreening"):
            new["rescreening"] = found | {"outcomes": self.outcomes(found["outcomes"], chosen)}
        return new

    def study(self, old: Json) -> Json:
        runs = [_renamed(run, "first_sightings", "snapshots") for run in old.get("runs", [])]
        return old | {"scenario": self.scenario(old["scenario"]), "runs": runs}


def _renamed(old: Json, before: str, now: str) -> Json:
    return {now if key == before else key: value for key, value in old.items()}


def _with_findings(old: Json) -> Json:
    findings = [
        {"code": f"saved_{severity}", "severity": severity, "subject": "", "values": {"text": text}, "text": text}
        for key, severity in (("cautions", "caution"), ("warnings", "note"))
        for text in old.get(key, [])
    ]
    return {key: value for key, value in old.items() if key not in ("cautions", "warnings")} | {"findings": findings}


def _from_format_1(old: Json) -> Json:
    step, space = _FromFormat1(), old.get("trade_space")
    return _renamed(old, "result", "plan") | {
        "scenario": step.scenario(old["scenario"]),
        "table": list(map(step.conjunction, old.get("conjunctions", []))),
        "plan": step.plan(old["result"]) if old.get("result") else None,
        "studies": list(map(step.study, old.get("studies", []))),
        "trade_space": space | {"scenario": step.scenario(space["scenario"])} if space else None,
        "conjunctions": step.pool,
    }


def _from_format_2(old: Json) -> Json:
    """Format 2 had the kind of a radius only in words. It did not keep the other new keys, which have defaults."""
    conjunctions = [
        row | {"hbr_kind": "exclusion" if "exclusion volume" in row.get("hbr_source", "") else "stated"}
        for row in old.get("conjunctions", [])
    ]
    return old | {"conjunctions": conjunctions}


def _from_format_3(old: Json) -> Json:
    """Format 3 had no burn records and no course of a slow pass. Both may be absent."""
    return old


def _from_format_4(old: Json) -> Json:
    """Up to format 4, every assumed covariance came from the fixed table, and it stays so."""

    def with_table(scenario: Json) -> Json:
        return scenario | {"uncertainty": scenario.get("uncertainty", {}) | {"error_model": "table"}}

    def holding(part: Json | None) -> Json | None:
        return part | {"scenario": with_table(part["scenario"])} if part else part

    new = {key: holding(old.get(key)) for key in ("plan", "trade_space")}
    lists = {key: list(map(holding, old.get(key, []))) for key in ("other_plans", "studies")}
    records = list(map(with_table, old.get("burn_records", [])))
    return old | new | lists | {"scenario": with_table(old["scenario"]), "burn_records": records}


def _from_format_5(old: Json) -> Json:
    """Format 5 had no check against a catalogue, no drift, no margin and no limits on the orbit. All may be absent."""
    return old


def _from_format_6(old: Json) -> Json:
    """Format 6 had no ephemerides, no Cr·A/m, and no precise replay in a verification. All may be absent."""
    return old


def _from_format_7(old: Json) -> Json:
    """Format 7 had no least radius and no time to commit. Both may be absent."""
    return old


def _scenario_from_format_8(old: Json) -> Json:
    """Format 8 kept two facts as findings: the profile that the settings began from, and a screening for targets."""
    new = dict(old)
    for found in old.get("findings", []):
        values, label = found["values"], found["subject"]
        if found["code"] == "profile_used":
            new["profile"] = {"satellite_id": values["id"], "label": label, "mass_kg": values["mass_kg"]}
        elif found["code"] == "week_asked":
            box_m = [1e3 * float(half_km) for half_km in values["box_km"].split(",") if half_km] or None
            search = {"start": values["start"] or None, "days": float(values["days"]), "box_rtn_m": box_m}
            search["threshold_m"] = 1e3 * float(values["threshold_km"])
            new["screened"] = {
                "satellite_id": values["id"],
                "label": label,
                "orbit_count": values["sets"],
                "search": search,
            }
    return new


def _plan_from_format_8(old: Json, conjunctions: list[Json]) -> Json:
    """Format 8 had no dispositions and no record of the checks. A changed catalogue was a finding of the plan."""
    scenario, codes = _scenario_from_format_8(old["scenario"]), {found["code"] for found in old.get("findings", [])}
    if "catalogue_changed" in codes:
        scenario["catalogue"] = {"digest": "changed", "objects": 0, "has_satellite": True}
    now = scenario.get("maneuver", {}).get("now")
    cleared = [found["subject"] for found in old.get("findings", []) if found["code"] == "cleared_by_earlier_burn"]

    def disposition(event: Json) -> str:
        row = conjunctions[event["conjunction"]]
        bodies, level = (row["primary"], row["secondary"]), event.get("level")
        is_searched = row["primary"].get("elements") or row["primary"].get("ephemeris") is not None
        tests = {
            "attached": level == "attached",
            "candidate": any("special" in body.get("ephemeris_name", "").lower() for body in bodies),
            "past": now and row["tca"][:19] <= now[:19],
            "cleared_by_maneuver": level == "act" and any(f"({row['secondary']['id']})" in names for names in cleared),
            "screened": old.get("catalogue") and is_searched and level != "act",
        }
        return next((name for name, holds in tests.items() if holds), "not_covered")

    return old | {
        "scenario": scenario,
        "not_covered": [event | {"disposition": disposition(event)} for event in old.get("not_covered", [])],
    }


def _from_format_8(old: Json) -> Json:
    def holding(part: Json | None) -> Json | None:
        return part | {"scenario": _scenario_from_format_8(part["scenario"])} if part else part

    conjunctions = old.get("conjunctions", [])
    return old | {
        "scenario": _scenario_from_format_8(old["scenario"]),
        "plan": _plan_from_format_8(old["plan"], conjunctions) if old.get("plan") else None,
        "other_plans": [_plan_from_format_8(plan, conjunctions) for plan in old.get("other_plans", [])],
        "studies": list(map(holding, old.get("studies", []))),
        "trade_space": holding(old.get("trade_space")),
    }


def _from_format_9(old: Json) -> Json:
    """Format 9's replay had no horizon, steps' plans, covariances over time, event numbers or fixed burns' track."""
    return old


def _from_format_10(old: Json) -> Json:
    """Format 11 only adds keys: runs, invented encounters and more settings. Each takes its default."""
    return old


def _from_format_11(old: Json) -> Json:
    """Format 12 only adds keys: objects' sizes and status, storms, pairs' Pc and more settings."""
    return old


def _from_format_12(old: Json) -> Json:
    """Format 13 only adds keys: what each ephemeris's file claims of its object."""
    return old


def _from_format_13(old: Json) -> Json:
    """Format 14 only adds keys: the limits of a real spacecraft, and a plan's uplink and commit time."""
    return old


MIGRATIONS: dict[int, Callable[[Json], Json]] = {
    1: _from_format_1,
    2: _from_format_2,
    3: _from_format_3,
    4: _from_format_4,
    5: _from_format_5,
    6: _from_format_6,
    7: _from_format_7,
    8: _from_format_8,
    9: _from_format_9,
    10: _from_format_10,
    11: _from_format_11,
    12: _from_format_12,
    13: _from_format_13,
}
"""By the format that each starts from."""
