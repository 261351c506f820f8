"""Remake the project files in resources/examples from the element sets beside them: those named, or else all.

The element sets are published US catalogue values.
"""

import sys
from datetime import datetime, timedelta
from typing import Any

import numpy as np
from scipy.spatial.transform import Rotation

from debrisgui.analysis import Scenario, Search, finish, plan
from debrisgui.app.pictures import plan_scene
from debrisgui.assessment.table import assess_one
from debrisgui.common.numeric import unit
from debrisgui.common.record import Vector3, as_tuples
from debrisgui.common.times import parse_utc
from debrisgui.conjunction.model import Conjunction, SpaceObject
from debrisgui.formats import Project, read_text, save_project
from debrisgui.formats.ccsds.writing import cdm_text
from debrisgui.formats.project.examples import EXAMPLES, load_example
from debrisgui.orbits.dynamics import Dynamics
from debrisgui.orbits.frames import rtn_axes
from debrisgui.scene.recorded import OPENING_EXAMPLE, RECORDING, recording_of
from debrisgui.uncertainty.defaults import assumed_covariance_rtn

# The paper's Q, in (km/s)² and (km/s²)², is held over each 0.01 s step.
PAPER_NOISE = 0.05 * 1e6 * 0.01
PAPER = {
    "model": "ellipsoid",
    "epsilon": 0.05,
    "hbr_m": 100.0,
    "propagator": "linear",
    "samples": 50,
    "covariance": "fix",
    "tracking": "fixes",
    "satellite_covariance": False,
    "noise_position_m2_s": PAPER_NOISE,
    "noise_velocity_m2_s3": PAPER_NOISE,
    "mass_kg": 300.0,
    "thrust_n": 300.0 * 50.0,
    "per_axis": True,
    "lead": "10s",
    "style": "continuous",
    "j2": False,
    "satellite_cd_area_over_mass_m2_kg": 2.2 * 4.0 / 300,
    "debris_cd_area_over_mass_m2_kg": 2.2 * 0.5 / 50,
    "integrator": "rk4",
    "step_s": 0.01,
    "solver": "cem",
    "cost": "energy",
    "period": "1s",
    "horizon": "10s",
    "run_after": "5s",
}
# The paper's text, with the choices of its predecessor where it is silent. docs/paper.md gives the reasons.
AS_PUBLISHED = PAPER | {
    "model": "moment",
    "tracking": "none",
    "keep_propagator": True,
    "discount": 0.99,
    "paper.cem": True,
    "paper.noiseless_unscented": True,
    "paper.stage_noise": True,
    "paper.raw_samples": True,
}
# The energy cost spreads the Δv over three windows an orbit apart, which leaves each fix something to revise.
# The seed is one whose true miss is nearer than the first estimate, and whose last fix cancels the third burn.
CLOSED_LOOP = {
    "tracking": "fixes",
    "fix_sigma_m": 160.0,
    "fix_sigma_m_s": 0.18,
    "lead": "6h",
    "period": "1h",
    "no_burn": "6h/252min,247min/152min,147min/52min",
    "cutoff": "47min",
    "cost": "energy",
    "mass_kg": 560.0,
    "seed": 141,
}
# Assumed: a 3U body of 10 × 10 × 34 cm, end on, on its side, and broadside with two deployed panels.
THEA = {"thruster": "none", "mass_kg": 4.0, "drag_areas_m2": (0.01, 0.034, 0.1), "model": "elliptical"}
WITH_PLAN = ("closed-loop",)


def real_pass(name: str, search: Search | None = None, derelict: str = "") -> Conjunction:
    """The closest approach in a file of two TLEs. The second, if named as `derelict`, gets the errors of debris."""
    text = (EXAMPLES / f"{name}.tle").read_text()
    library = read_text(text.replace(derelict, f"{derelict} DERELICT") if derelict else text, f"{name}.tle")
    first, second = library.by_id
    closest = min(library.approaches(first, second, search), key=lambda row: row.miss_m)
    return closest.but(secondary=closest.secondary.but(name=derelict)) if derelict else closest


def paper_pass() -> Conjunction:
    real = real_pass("starlink-thea", Search(parse_utc("2024-01-12T16:00:00Z"), days=1 / 24))
    debris = real.secondary.state
    debris[:3] += (41 / real.miss_m - 1) * (debris - real.primary.state)[:3]
    note = "This is a reconstruction: the paper's element sets are unpublished, so THEA was moved to its 41 m miss."
    return real.but(
        source="paper example",
        primary=real.primary.but(elements=None),
        secondary=real.secondary.but(state_eme2000_m=as_tuples(np.array(debris)), elements=None),
        notes=(note,),
        invented=True,
    )


def closed_loop_pass() -> Conjunction:
    """The real Iridium pass, with covariances as if both objects had been tracked six hours before it."""

    def assumed(body: SpaceObject, sigma_rtn_m: Vector3, growth_m_per_day: float) -> SpaceObject:
        covariance = as_tuples(assumed_covariance_rtn(body.state, 6 * 3600.0, sigma_rtn_m, growth_m_per_day))
        return body.but(covariance_rtn_m=covariance, covariance_source="an assumption of the example", elements=None)

    real = real_pass("iridium-cosmos")
    return real.but(
        source="closed-loop example",
        primary=assumed(real.primary, (10, 20, 10), 100),
        secondary=assumed(real.secondary, (22, 60, 30), 2000),
        hbr_m=20.0,
        notes=("The orbits are from the TLEs of 9 February 2009. The covariances and the radius are assumed.",),
    )


def thea_pass() -> Conjunction:
    """The paper's pass as THEA's operator would see it, in an invented CDM of two days before."""
    seen = paper_pass().swapped()
    note = "The covariances, the radius and the CDM's date are invented."
    return seen.but(
        source="THEA example",
        primary=tracked(seen.primary, (12, 250, 15)),
        secondary=tracked(seen.secondary, (8, 150, 10)),
        hbr_m=6.0,
        created=seen.tca.replace(minute=0, second=0, microsecond=0) - timedelta(days=2),
        notes=(*seen.notes, note),
    )


def tracked(each: SpaceObject, sigma_rtn_m: Vector3, shift_rtn_m: Vector3 = (0, 0, 0)) -> SpaceObject:
    """An object as a CDM would give it, with a made-up covariance."""
    state = each.state + np.append(shift_rtn_m @ rtn_axes(each.state), np.zeros(3))
    covariance = assumed_covariance_rtn(state, 0.0, sigma_rtn_m, 0.0)
    return each.but(state_eme2000_m=as_tuples(state), covariance_rtn_m=as_tuples(covariance), elements=None)


def write_cdms() -> list[Conjunction]:
    """Three invented updates on the real IRAS pass, written by debrisgui and read back."""
    real, messages = real_pass("iras-ggse4"), []
    for number, (days, scale, radial_m) in enumerate([(3, 4.0, 45), (2, 2.0, 12), (1, 1.0, 0)], 1):
        conjunction = real.but(
            primary=tracked(real.primary, (4 * scale, 60 * scale, 4 * scale)),
            secondary=tracked(real.secondary, (11 * scale, 420 * scale, 14 * scale), (radial_m, 0, 0)),
            hbr_m=12.0,
        )
        note = "Example only: the pass is real, but the covariances and the updates are invented."
        text = cdm_text(assess_one(conjunction, Scenario()), [note], real.tca - timedelta(days=days))
        (EXAMPLES / f"iras-update-{number}.cdm").write_text(text)
        messages += read_text(text, f"iras-update-{number}.cdm").conjunctions
    return messages


def crossing(
    primary: SpaceObject, tca: datetime, number: int, angle_deg: float, miss_rtn_m: Vector3, faster: float = 1.0
) -> Conjunction:
    """Invented debris on an orbit turned about the satellite's radial axis."""
    axes = rtn_axes(primary.state)
    velocity_m_s = Rotation.from_rotvec(np.radians(angle_deg) * axes[0]).apply(primary.state[3:]) * (
        faster + 0.0013 * number
    )
    miss_m, along = miss_rtn_m @ axes, unit(velocity_m_s - primary.state[3:])
    state = np.append(primary.state[:3] + miss_m - along * (miss_m @ along), velocity_m_s)
    debris = SpaceObject(id=str(90000 + number), name=f"DEBRIS {number}", state_eme2000_m=as_tuples(state))
    return Conjunction(
        source="invented",
        tca=tca,
        primary=tracked(primary, (4, 40, 4)),
        secondary=tracked(debris, (10, 150, 12)),
        hbr_m=10.0,
        invented=True,
    )


def series(passes: list[tuple[Any, ...]]) -> tuple[Conjunction, ...]:
    """Passes of IRAS, each given by its hours after the first, and the arguments of `crossing`."""
    real = real_pass("iras-ggse4")
    states = Dynamics().propagate(real.primary.state, 0.0, 3600 * np.array([each[0] for each in passes]))
    return tuple(
        crossing(real.primary.but(state_eme2000_m=as_tuples(state)), real.tca + timedelta(hours=hours), number, *rest)
        for number, (state, (hours, *rest)) in enumerate(zip(states, passes, strict=True), 1)
    )


def scenarios() -> dict[str, Scenario]:
    return {
        "closed-loop": Scenario(
            name="Iridium 33 avoids Cosmos 2251",
            description="The real orbits of the 2009 collision, with a simulated radar fix every hour. "
            "Each fix shrinks the keep-out zone, and the MPC revises its burns.",
            conjunctions=(closed_loop_pass(),),
        ).with_settings(CLOSED_LOOP),
        "paper": Scenario(
            name="The paper's example, corrected",
            description="The example of Ryu et al. (arXiv 2412.17358): ten seconds of warning and 5 g of thrust. "
            "The tracking errors, the drag areas and the CEM settings are our assumptions.",
            conjunctions=(paper_pass(),),
        ).with_settings(PAPER),
        "paper-as-published": Scenario(
            name="The paper as published",
            description="The same encounter, with the paper's printed or likely choices in place of our corrections. "
            "Each is a switch under Settings ▸ Paper.",
            conjunctions=(paper_pass(),),
        ).with_settings(AS_PUBLISHED),
        "iridium-cosmos": Scenario(
            name="Iridium 33 and Cosmos 2251",
            description="They collided on 10 February 2009. The day before, their element sets gave a 584 m miss.",
            conjunctions=(real_pass("iridium-cosmos", derelict="COSMOS 2251"),),
        ),
        "cdm": Scenario(
            name="Three CDMs about one event",
            description="Three invented CDMs about the real pass of IRAS and GGSE-4. The plan uses the latest.",
            conjunctions=tuple(write_cdms()),
        ),
        "two-threats": Scenario(
            name="Two threats",
            description="Invented debris. The cheapest dodge of the first object alone runs into the second.",
            conjunctions=series([(0.0, 100.0, (6, 60, 0)), (2.6, 70.0, (0, 1700, 0))]),
        ),
        "ten-threats": Scenario(
            name="Ten threats in three days",
            description="Invented debris: ten passes in three days, avoided with an electric thruster.",
            conjunctions=series(
                [(8.0 * n, 40.0 + 13 * n, (25 * np.cos(2 * n), 300 * np.sin(5 * n), 0)) for n in range(10)]
            ),
        ).with_settings({"thruster": "electric", "lead": "12h"}),
        "long-horizon": Scenario(
            name="A long horizon",
            description=(
                "Invented debris on an eccentric orbit, last tracked two days before TCA. Here the propagators differ."
            ),
            conjunctions=series([(0.0, 150.0, (300, 0, 0), 1.2)]),
        ).with_settings(
            {"covariance": "fix", "fix_sigma_m_s": 0.5, "lead": "2d", "drag": False, "propagator": "unscented"}
        ),
        "thea": Scenario(
            name="THEA avoids by drag",
            description="The paper's 3U CubeSat has no thruster, so it turns broadside to the air. The miss and the "
            "covariances are invented, and its mass and areas are assumed.",
            conjunctions=(thea_pass(),),
        ).with_settings(THEA),
        "iras-ggse4": Scenario(
            name="IRAS and GGSE-4",
            description="Two dead satellites that narrowly missed on 29 January 2020. Here IRAS is given a thruster.",
            conjunctions=(real_pass("iras-ggse4"),),
        ),
    }


if __name__ == "__main__":
    for name, scenario in scenarios().items():
        if name in (sys.argv[1:] or [name]):
            result = finish(plan(scenario)) if name in WITH_PLAN else None
            save_project(Project(scenario=scenario, result=result), EXAMPLES / f"{name}.debris")
    stored = load_example(OPENING_EXAMPLE).result
    assert stored
    RECORDING.write_bytes(recording_of(plan_scene(stored).mission))
