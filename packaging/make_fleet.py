"""Remake the example fleet's messages. All of it is invented, and debrisgui's own writer makes each CDM."""

import io
import tarfile
from collections.abc import Iterator
from datetime import timedelta

import numpy as np

from debrisgui.analysis import Scenario
from debrisgui.assessment.table import assess_one
from debrisgui.common.record import as_tuples
from debrisgui.conjunction.model import Conjunction, SpaceObject
from debrisgui.formats.ccsds.writing import cdm_text
from debrisgui.inbox.example import AS_OF, FLEET, MESSAGES
from debrisgui.orbits.constants import EARTH_RADIUS_M, MU_M3_S2
from debrisgui.orbits.dynamics import Dynamics
from make_examples import crossing, tracked

NOTE = "Example only: both objects and every figure are invented."
ORBITS = ((705e3, 98.2), (560e3, 53.0), (825e3, 98.7))  # altitude (m) and inclination (°)
# For each event: the satellite, the hours from `AS_OF` to TCA, and the radial and along-track miss (m) as its first
# message and its last give it.
EVENTS = (
    (0, 31.0, (90, 900), (8, 30)),
    (0, 52.5, (260, -1500), (310, -2100)),
    (0, 77.0, (45, 400), (60, 1500)),
    (0, -20.0, (30, 200), (25, 2400)),
    (1, 58.0, (10, -150), (15, -1300)),
    (1, 23.0, (-420, 3000), (-460, 3300)),
    (1, 96.0, (-70, -2500), (-110, -3100)),
    (2, 44.0, (-55, 500), (-62, 350)),
    (2, 70.0, (700, 200), (640, -400)),
    (2, 11.0, (150, -900), (170, -1900)),
    (2, -41.0, (-300, 4000), (-280, 3700)),
)
LEADS_H = np.arange(120.0, 0.0, -12.0)


def satellite_at(number: int, hours: float) -> SpaceObject:
    (altitude_m, inclination_deg), (object_id, name, _) = ORBITS[number], FLEET[number]
    radius_m, inclination = EARTH_RADIUS_M + altitude_m, np.radians(inclination_deg)
    velocity_m_s = np.sqrt(MU_M3_S2 / radius_m) * np.array([0, np.cos(inclination), np.sin(inclination)])
    state = Dynamics().propagate(np.array([radius_m, 0, 0, *velocity_m_s]), 0.0, np.array([3600 * (hours + 48)]))[0]
    return SpaceObject(id=object_id, name=name, state_eme2000_m=as_tuples(state), maneuverable=True)


def messages() -> Iterator[Conjunction]:
    """Each event's messages. Its errors shrink, and its miss moves from the first to the last."""
    rng = np.random.default_rng(0)
    for number, (satellite, hours, first_m, last_m) in enumerate(EVENTS, 1):
        primary, tca = satellite_at(satellite, hours), AS_OF + timedelta(hours=hours, seconds=number * 371.3)
        for lead_h in LEADS_H:
            left = (lead_h / LEADS_H[0]) ** 1.5
            along_m = (120 + 2400 * left) * rng.uniform(0.93, 1.07)
            miss_m = np.add(last_m, left * np.subtract(first_m, last_m)) + rng.normal(size=2) * [2, 0.1 * along_m]
            made = crossing(primary, tca, number, 50.0 + 9 * number, (*miss_m, 0))
            debris = made.secondary.but(id=str(99200 + number), name=f"INVENTED DEBRIS {number}", maneuverable=False)
            yield made.but(
                primary=tracked(primary, (4, 15 + 150 * left, 4)),
                secondary=tracked(debris, (14 + 8 * left, along_m, 15)),
                created=tca - timedelta(hours=lead_h + 2),
            )


if __name__ == "__main__":
    with tarfile.open(MESSAGES, "w:xz") as archive:
        for each in messages():
            content = cdm_text(assess_one(each, Scenario()), [NOTE]).encode()
            member = tarfile.TarInfo(f"{each.primary.id}-{each.secondary.id}-{each.created:%m%dT%H%M}.cdm")
            member.size = len(content)
            archive.addfile(member, io.BytesIO(content))
