"""An export as an OEM, as Modified ITC and as an OCM: EME2000, km and UTC."""

from collections.abc import Iterator, Sequence
from datetime import UTC, datetime
from typing import NamedTuple

import numpy as np

from debrisgui.common.numeric import Array, transposed
from debrisgui.common.record import digest_of
from debrisgui.common.times import after
from debrisgui.domain.attitude import spans_of
from debrisgui.domain.object_names import plain_designator
from debrisgui.formats.ccsds.cdm import INVENTED_MARK, ORIGINATOR
from debrisgui.formats.ccsds.orbit_messages import identity_comments, verdict_comments
from debrisgui.formats.ccsds.writing import header, line, plain, stamp
from debrisgui.formats.ephemeris.naming import OWN_MARK
from debrisgui.formats.ephemeris.provenance import Provenance
from debrisgui.orbits.ephemeris.table import LOWER_TRIANGLE
from debrisgui.orbits.frames import rotate_covariance, rtn_axes
from debrisgui.studies.ephemeris.export import Export, Points
from debrisgui.studies.ephemeris.sampling import LAGRANGE_DEGREE

_STATE, _NUMBER = " %.9f" * 3 + " %.12f" * 3, "%.15e"
_UNITS = "[km,km,km,km/s,km/s,km/s]"


class Contact(NamedTuple):
    """Who the satellite belongs to, who sends its ephemeris, and who to call. An OEM has only the `originator`."""

    owner: str = ""
    operator: str = ""
    country: str = ""
    name: str = ""
    phone: str = ""
    email: str = ""
    originator: str = ""
    address: str = ""


def _stamps(export: Export, times_s: Array) -> list[str]:
    start = np.datetime64(export.start.replace(tzinfo=None), "us")
    return list(np.datetime_as_string(start + np.rint(times_s * 1e6).astype("timedelta64[us]")).tolist())


def _rows(form: str, stamps: Sequence[str], values: Array) -> Iterator[str]:
    return (form % (time, *row) for time, row in zip(stamps, values.tolist(), strict=True))


def _numbers(counts: Sequence[int]) -> str:
    """The format of lines that hold so many numbers each."""
    return "\n".join(" ".join([_NUMBER] * count) for count in counts)


def _triangles_km2(covariances: Array) -> Array:
    return covariances[:, *LOWER_TRIANGLE] / 1e6


def _provenance(export: Export) -> list[str]:
    spans = spans_of([*export.burns, *(export.result.burns if export.result else ())])
    return Provenance(export.data_date, export.is_from_elements, export.held).words({span.start for span in spans})


def _notes(export: Export) -> list[str]:
    verdict = verdict_comments(export.result) if export.result else []
    return [
        *identity_comments(export.id, export.is_candidate),
        OWN_MARK,
        *_provenance(export),
        *verdict,
        *export.notes,
        *(finding.text for finding in export.findings if finding.severity != "note"),
    ]


def _interpolation() -> list[str]:
    return [line("INTERPOLATION", "LAGRANGE"), line("INTERPOLATION_DEGREE", str(LAGRANGE_DEGREE))]


def _useable_ends(export: Export, points: Points) -> list[str]:
    return _stamps(export, points.times_s[[export.padding, -1 - export.padding]])


def _useable(export: Export, points: Points) -> list[str]:
    return list(map(line, ("USEABLE_START_TIME", "USEABLE_STOP_TIME"), _useable_ends(export, points)))


def _header(kind: str, version: str, export: Export, originator: str) -> Iterator[str]:
    return header(kind, version, _notes(export), None, plain(originator.strip() or ORIGINATOR))


def message_id(export: Export) -> str:
    """Return an id for an OCM. A provider's CDMs repeat it, so it marks a candidate as Space-Track's file names do."""
    digest = digest_of((export.even.states.tobytes(), export.even.covariances_rtn[[0, -1]].tobytes()))[:8]
    number = export.id if export.id.isdecimal() else "UNKNOWN"
    return f"{number}_{kind_of(export)}_{ORIGINATOR}_{datetime.now(UTC):%Y%m%dT%H%M%S}_{digest}"


def oem_text(export: Export, originator: str = "") -> str:
    """A segment for each smooth part, with an EME2000 covariance at every point."""
    lines = list(_header("OEM", "2.0", export, originator))
    covariance_form = f"EPOCH = %s\nCOV_REF_FRAME = EME2000\n{_numbers(range(1, 7))}"
    for points in export.segments:
        stamps = _stamps(export, points.times_s)
        covariances = rotate_covariance(transposed(rtn_axes(points.states)), points.covariances_rtn)
        lines += [
            "",
            "META_START",
            line("OBJECT_NAME", plain(export.name or export.id)),
            line("OBJECT_ID", plain(export.designator or export.id)),
            line("CENTER_NAME", "EARTH"),
            line("REF_FRAME", "EME2000"),
            line("TIME_SYSTEM", "UTC"),
            line("START_TIME", stamps[0]),
            *_useable(export, points),
            line("STOP_TIME", stamps[-1]),
            *_interpolation(),
            "META_STOP",
            *_rows(f"%s{_STATE}", stamps, points.states / 1e3),
            "COVARIANCE_START",
            *_rows(covariance_form, stamps, _triangles_km2(covariances)),
            "COVARIANCE_STOP",
        ]
    return "\n".join([*lines, ""])


def itc_text(export: Export) -> str:
    """Even steps, each with its RTN covariance. The third line, which is free text, names the object."""
    points = export.even
    moments = [after(export.start, time_s) for time_s in points.times_s.tolist()]
    stamps = [f"{time:%Y%j%H%M%S}.{time.microsecond // 1000:03}" for time in moments]
    values = np.hstack([points.states / 1e3, _triangles_km2(points.covariances_rtn)])
    object_id, name = (plain(text).replace(":", " ") for text in (export.id, export.name))
    source = " ".join(["debrisgui", *[INVENTED_MARK] * export.is_invented, *_provenance(export)])
    lines = [
        f"created:{datetime.now(UTC):%F %T} UTC",
        f"ephemeris_start:{moments[0]:%F %T} UTC ephemeris_stop:{moments[-1]:%F %T} UTC step_size:{export.step_s:g}",
        f"ephemeris_source:{source} object_id:{object_id} object_name:{name} basis:{kind_of(export)}",
        "UVW",
        *_rows(f"%s{_STATE}\n{_numbers([7, 7, 7])}", stamps, values),
    ]
    return "\n".join([*lines, ""])


def kind_of(export: Export) -> str:
    """Space-Track's word for it."""
    return "special" if export.is_candidate else "operational"


def _ocm_metadata(export: Export, contact: Contact) -> Iterator[str]:
    fields = {
        "OBJECT_NAME": export.name or export.id,
        "INTERNATIONAL_DESIGNATOR": export.designator if plain_designator(export.designator) else "UNKNOWN",
        "CATALOG_NAME": "CSPOC" if export.id.isdecimal() else "",
        "OBJECT_DESIGNATOR": export.id,
        "ORIGINATOR_POC": contact.name,
        "ORIGINATOR_PHONE": contact.phone,
        "ORIGINATOR_EMAIL": contact.email,
        "ORIGINATOR_ADDRESS": contact.address,
        "OPERATOR": contact.operator,
        "OWNER": contact.owner,
        "COUNTRY": contact.country,
        "TIME_SYSTEM": "UTC",
        "EPOCH_TZERO": stamp(export.first),
    }
    yield from (line(key, plain(text)) for key, text in fields.items() if text.strip())
    yield line("OCM_DATA_ELEMENTS", ",".join(kind for kind in ("ORB", "COV") for _ in export.segments))
    yield line("START_TIME", _useable_ends(export, export.segments[0])[0])
    yield line("STOP_TIME", _useable_ends(export, export.segments[-1])[1])


def ocm_text(export: Export, contact: Contact, own_id: str, for_tracss: bool) -> str:
    """A TRAJ and a COV block for each segment, with covariances in RSW_INERTIAL. `own_id` is its MESSAGE_ID.

    TraCSS has words of its own for TRAJ_BASIS, which strict CCSDS readers refuse.
    """
    basis = "CANDIDATE" if export.is_candidate else "OPERATIONAL"
    lines = [
        *_header("OCM", "3.0", export, contact.originator),
        line("MESSAGE_ID", own_id),
        "META_START",
        *_ocm_metadata(export, contact),
        "META_STOP",
    ]
    for number, points in enumerate(export.segments, 1):
        lines += [
            "TRAJ_START",
            line("TRAJ_ID", str(number)),
            line("TRAJ_BASIS", basis if for_tracss else "PREDICTED"),
            *_interpolation(),
            line("CENTER_NAME", "EARTH"),
            line("TRAJ_REF_FRAME", "EME2000"),
            *_useable(export, points),
            line("TRAJ_TYPE", "CARTPV"),
            line("TRAJ_UNITS", _UNITS),
            *_rows(f"%s{_STATE}", _stamps(export, points.times_s), points.states / 1e3),
            "TRAJ_STOP",
        ]
    for number, points in enumerate(export.segments, 1):
        lines += [
            "COV_START",
            line("COV_ID", str(number)),
            line("COV_REF_FRAME", "RSW_INERTIAL"),
            line("COV_TYPE", "CARTPV"),
            line("COV_ORDERING", "LTM"),
            line("COV_UNITS", _UNITS),
            *_rows(f"%s {_numbers([21])}", _stamps(export, points.times_s), _triangles_km2(points.covariances_rtn)),
            "COV_STOP",
        ]
    return "\n".join([*lines, ""])
