"""The Orbit Comprehensive Message (CCSDS 502.0, section 6): its Cartesian trajectories and covariances."""

from collections import defaultdict

import numpy as np

from debrisgui.common.errors import InputError
from debrisgui.formats.contents import Contents
from debrisgui.formats.ephemeris.blocks import Block, Message
from debrisgui.formats.ephemeris.building import Covariances, Segment, add_ephemeris
from debrisgui.formats.ephemeris.rows import timed_rows
from debrisgui.formats.ephemeris.states import add_state, areas_over_mass_m2_kg
from debrisgui.formats.syntax.text import excerpt

_SIZES = {"CARTP": 3, "CARTPV": 6, "CARTPVA": 9}


def _size(block: Block, key: str) -> int:
    kind = block.fields.text(key).upper() or "CARTPV"
    if kind not in _SIZES:
        raise block.fields.fault(key, f"is {excerpt(kind)}; only {', '.join(_SIZES)} are read")
    return _SIZES[kind]


def _metres_per_unit(block: Block, key: str) -> float:
    """The standard's is the kilometre. A file that says otherwise is believed."""
    units = (block.fields.units.get(key) or block.fields.text(key) or "km").lower().split(",")
    lengths = {each.strip().partition("*")[0].partition("/")[0] for each in units}
    if lengths not in ({"km"}, {"m"}):
        raise block.fields.fault(key, "must be all in km, or all in m")
    return 1e3 if lengths == {"km"} else 1.0


def _segment(block: Block, system: str, epoch_ns: int, contents: Contents) -> Segment:
    block.check_centre()
    frame, scale = block.frame("TRAJ_REF_FRAME", "ICRF3"), _metres_per_unit(block, "TRAJ_UNITS")
    rows = timed_rows(block.rows, (_size(block, "TRAJ_TYPE"),), contents, system, epoch_ns)
    in_metres = rows._replace(values=rows.values[:, :6] * scale)
    return Segment(in_metres, frame, block.frame_epoch("TRAJ_FRAME_EPOCH"), block.useable_ns(system))


def _covariances(block: Block, system: str, epoch_ns: int, contents: Contents) -> Covariances:
    size, ordering = _size(block, "COV_TYPE"), block.fields.text("COV_ORDERING").upper() or "LTM"
    places = {"LTM": np.tril_indices(size), "UTM": np.triu_indices(size), "FULL": np.divmod(np.arange(size**2), size)}
    if ordering not in places:
        raise block.fields.fault("COV_ORDERING", f"is {excerpt(ordering)}; only {', '.join(places)} are read")
    frame, (first, second) = block.frame("COV_REF_FRAME", "TNW_INERTIAL", may_be_local=True), places[ordering]
    rows = timed_rows(block.rows, (len(first),), contents, system, epoch_ns)
    matrices = np.zeros((len(rows.lines), 9, 9))
    matrices[:, first, second] = matrices[:, second, first] = rows.values * _metres_per_unit(block, "COV_UNITS") ** 2
    return Covariances(rows.tai_ns, matrices[:, *np.tril_indices(6)], frame, block.frame_epoch("COV_FRAME_EPOCH"))


def read_ocm(message: Message, contents: Contents) -> None:
    """Add the message's trajectory, and any candidate one. A trajectory of one state is flown."""
    blocks = defaultdict(list)
    for block in message.blocks:
        blocks[block.kind].append(block)
    if not (blocks["META"] and blocks["TRAJ"]):
        raise InputError("it has no META block, or no TRAJ block")
    meta, notes = blocks["META"][0], list[str]()
    system, naming = meta.time_system("UTC"), message.naming(meta, notes)
    epoch_ns, covariances = meta.tai_ns("EPOCH_TZERO", system), []
    for block in blocks["COV"]:
        try:
            covariances.append(_covariances(block, system, epoch_ns, contents))
        except InputError as error:
            contents.skip(f"{error}. The covariances are skipped.")
    areas_m2_kg = areas_over_mass_m2_kg(
        (blocks["PHYS"] or [meta])[0].fields,
        "WET_MASS",
        ("DRAG_CONST_AREA", "DRAG_COEFF_NOM"),
        ("SRP_CONST_AREA", "SOLAR_RAD_COEFF"),
    )
    by_kind = defaultdict(list)
    for block in blocks["TRAJ"]:
        is_candidate = naming.is_candidate or block.fields.text("TRAJ_BASIS").upper() == "CANDIDATE"
        by_kind[is_candidate].append(_segment(block, system, epoch_ns, contents))
    for is_candidate, segments in by_kind.items():
        named = naming._replace(is_candidate=is_candidate)
        if sum(len(each.rows) for each in blocks["TRAJ"]) > 1 or segments[0].rows.values.shape != (1, 6):
            add_ephemeris(contents, named, segments, covariances, areas_m2_kg[0])
        elif blocks["MAN"]:
            raise InputError("it has one state and a MAN block, which is not read. Give its burns in an OPM")
        else:
            add_state(contents, named, segments[0], covariances, areas_m2_kg)
    for note in notes:
        contents.note(note)
