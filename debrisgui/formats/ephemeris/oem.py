"""The Orbit Ephemeris Message (CCSDS 502.0, section 5)."""

import re
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from debrisgui.common.errors import InputError
from debrisgui.formats.contents import Contents
from debrisgui.formats.ephemeris.blocks import Block, Message
from debrisgui.formats.ephemeris.building import Covariances, Segment, add_ephemeris
from debrisgui.formats.ephemeris.naming import Naming
from debrisgui.formats.ephemeris.rows import Line, numbers_of, timed_rows

_DRAG_COMMENT = re.compile(r"(MASS|DRAG_AREA|DRAG_COEFF)\s*=\s*(\d{1,9}(?:\.\d*)?)")


def _drag_m2_kg(comments: Sequence[str]) -> float | None:
    """Cd·A/m, where comments give its parts as NASA's do for the ISS."""
    given = {found[1]: float(found[2]) for comment in comments if (found := _DRAG_COMMENT.fullmatch(comment))}
    return given["DRAG_COEFF"] * given["DRAG_AREA"] / given["MASS"] if len(given) == 3 and given["MASS"] else None


def _covariances(meta: Block, blocks: Sequence[Block], contents: Contents) -> list[Covariances]:
    by_frame: dict[str, list[tuple[int, list[float]]]] = defaultdict(list)
    for block in blocks:
        try:
            frame = block.frame("COV_REF_FRAME", meta.fields.text("REF_FRAME"), may_be_local=True)
            words = [word for _, row in block.rows for word in row]
            with block.naming("EPOCH starts a covariance that cannot be read:"):
                triangle = numbers_of(words, (21,))
            by_frame[frame].append((block.tai_ns("EPOCH", meta.time_system()), triangle))
        except InputError as error:
            contents.skip(f"{error}. The covariance is skipped.")
    epoch = meta.frame_epoch("REF_FRAME_EPOCH")
    return [
        Covariances(np.array([row[0] for row in rows]), np.array([row[1] for row in rows]) * 1e6, frame, epoch)
        for frame, rows in by_frame.items()
    ]


def read_oem(message: Message, contents: Contents) -> None:
    """Add an ephemeris for each object that the message has segments of."""
    parts: list[tuple[Block, list[Line], list[Block]]] = []
    for block in message.blocks:
        if block.kind == "META":
            parts.append((block, list(block.rows), []))
        elif parts and block.kind == "COVARIANCE":
            parts[-1][2].extend([block] if block.rows or block.fields.values else [])
        elif parts:
            parts[-1][1].extend(block.rows)
    if not parts:
        raise InputError("it has no META_START, and so no segment")
    objects: dict[Naming, tuple[list[Segment], list[Covariances]]] = defaultdict(lambda: ([], []))
    notes: list[str] = []
    for meta, lines, blocks in parts:
        meta.check_centre()
        system, frame = meta.time_system(), meta.frame("REF_FRAME")
        rows = timed_rows(lines, (6, 9), contents, system)
        segments, covariances = objects[message.naming(meta, notes)]
        in_metres = rows._replace(values=rows.values * 1e3)
        segments.append(Segment(in_metres, frame, meta.frame_epoch("REF_FRAME_EPOCH"), meta.useable_ns(system)))
        covariances += _covariances(meta, blocks, contents)
    for note in notes:
        contents.note(note)
    for naming, (segments, covariances) in objects.items():
        add_ephemeris(contents, naming, segments, covariances, _drag_m2_kg(message.comments))
