"""The bundled example fleet. Its satellites, its debris and its CDMs are invented."""

from pathlib import Path

from debrisgui.common.progress import Work
from debrisgui.common.times import parse_utc
from debrisgui.domain.profile import Profile
from debrisgui.formats.project.examples import EXAMPLES
from debrisgui.inbox.sources.files import add_files
from debrisgui.inbox.store.database import open_inbox
from debrisgui.inbox.store.profiles import keep_profile

MESSAGES = EXAMPLES / "invented-fleet.tar.xz"
AS_OF = parse_utc("2026-03-04T09:00:00Z")
DESCRIPTION = "An example fleet. Its satellites, its debris and every CDM are invented."
_CHEMICAL = {"thruster": "chemical", "magnitude_error_percent": 2, "pointing_error_deg": 1}
_ELECTRIC = {"thruster": "electric", "magnitude_error_percent": 1, "pointing_error_deg": 0.5}
FLEET = (
    ("99101", "INVENTED IMAGER", _CHEMICAL | {"mass_kg": 1150, "least_hbr_m": 8, "commit": "4h"}),
    ("99102", "INVENTED RELAY", _ELECTRIC | {"mass_kg": 260, "least_hbr_m": 6, "commit": "8h", "lead": "12h"}),
    ("99103", "INVENTED SOUNDER", _CHEMICAL | {"mass_kg": 2300, "least_hbr_m": 12, "commit": "6h"}),
)


def make_example(path: Path) -> Work[None]:
    """Fill a scratch inbox with the fleet."""
    with open_inbox(path) as inbox:
        for object_id, name, settings in FLEET:
            keep_profile(inbox, Profile(object_id, name).changed(settings))
        yield from add_files(inbox, [MESSAGES])
