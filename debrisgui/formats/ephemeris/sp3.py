"""SP3 precise orbits: Earth-fixed positions in km, and perhaps velocities in dm/s, of one satellite or many."""

from collections import defaultdict

import numpy as np

from debrisgui.common.errors import InputError
from debrisgui.common.numeric import norm
from debrisgui.formats.contents import Contents
from debrisgui.formats.ephemeris.building import Segment, add_ephemeris
from debrisgui.formats.ephemeris.naming import Naming
from debrisgui.formats.ephemeris.rows import TimedRows, timed_rows
from debrisgui.formats.ephemeris.time_systems import TIME_SYSTEMS
from debrisgui.formats.limits import LimitError
from debrisgui.formats.syntax.text import excerpt, one_line

_COLUMNS = slice(4, 18), slice(18, 32), slice(32, 46)
_METRES_PER_SECOND = 0.1


def _time_system(lines: list[str]) -> str:
    """Version a has none, and is in GPS time."""
    number, line = next((numbered for numbered in enumerate(lines[:200], 1) if numbered[1].startswith("%c")), (1, ""))
    system = "".join(line.split()[3:4]).upper().replace("CCC", "") or "GPS"
    if system not in TIME_SYSTEMS:
        raise InputError(
            f"line {number}: the time system is {excerpt(system)}; it must be one of {', '.join(TIME_SYSTEMS)}"
        )
    return system


def _numbers(line: str) -> list[str]:
    """By their columns, since wide ones touch; by their spaces if the columns were lost."""
    fixed = [line[part].strip() for part in _COLUMNS]
    return fixed if all(column[-7:-6] == "." and " " not in column for column in fixed) else line[4:].split()[:3]


def _in_si(rows: TimedRows, contents: Contents) -> TimedRows:
    """Without absent positions, which are zeros. Some producers write velocities in m/s, so the positions decide."""
    kept = rows.values[:, :3].any(axis=1)
    tai_ns, values = (
        rows.tai_ns[kept],
        rows.values[kept] * np.repeat([1e3, _METRES_PER_SECOND], 3)[: rows.values.shape[1]],
    )
    if values.shape[1] == 6 and not values[:, 3:].any(axis=1).all():
        values = values[:, :3]
    elif values.shape[1] == 6 and len(values) > 1:
        gone_m = np.diff(tai_ns) / 1e9 * norm(values[:-1, 3:] + values[1:, 3:]) / 2
        if 5 < np.median(norm(np.diff(values[:, :3], axis=0)) / np.maximum(gone_m, 1e-9)) < 20:
            values[:, 3:] /= _METRES_PER_SECOND
            contents.note("its velocities are in m/s, and not the standard's dm/s. They are read so.")
    return TimedRows(np.array(rows.lines)[kept].tolist(), tai_ns, values)


def read_sp3(text: str, contents: Contents) -> None:
    """Add an ephemeris for each satellite. A lone one goes by its file's name, and any other by its SP3 id."""
    lines, time = text.split("\n"), "?"
    points: dict[str, list[tuple[int, list[str]]]] = defaultdict(list)
    for number, line in enumerate(lines, 1):
        if line.startswith("* "):
            year, month, day, hour, minute, second = [*line[1:].split(), *"??????"][:6]
            whole, _, fraction = second.partition(".")
            time = f"{year}-{month}-{day}T{hour}:{minute:0>2}:{whole:0>2}.{fraction}"
        elif line.startswith("P"):
            points[line[1:4]].append((number, [time, *_numbers(line)]))
        elif line.startswith("V") and line[1:4] in points:
            points[line[1:4]][-1][1].extend(_numbers(line))
    if not points:
        raise InputError("it is an SP3 file with no positions")
    system = _time_system(lines)
    for sp3_id, own in points.items():
        count = 6 if any(len(words) > 4 for _, words in own) else 3
        naming = Naming() if len(points) == 1 else Naming(ids=(f"SP3:{one_line(sp3_id.strip())}",))
        try:
            add_ephemeris(
                contents, naming, [Segment(_in_si(timed_rows(own, (count,), contents, system), contents), "ITRF")]
            )
        except InputError as error:
            if len(points) == 1 or isinstance(error, LimitError):
                raise
            contents.skip(f"{error}. Satellite {excerpt(sp3_id)} is skipped.")
