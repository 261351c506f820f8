"""Ephemerides for tests, and a way to read them that shares nothing with ours."""

import lzma
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from functools import cache

import erfa
import numpy as np
from scipy.integrate import solve_ivp

from debrisgui.formats import read_files
from tests import made
from tests.support import REFERENCE, rates, rtn

FOLDER = REFERENCE / "ephemerides"
STARLINK_START = datetime(2023, 1, 29, 11, 24, 42, tzinfo=UTC)
START = made.hours(-12)
KEYS = ("X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT")


def starlink_file(number=48430):
    return next((FOLDER / "starlink").glob(f"MEME_{number}_*"))


@cache
def loaded(path):
    (ephemeris,) = read_files([path]).ephemerides
    return ephemeris


@cache
def starlink_rows(number=48430):
    """Each minute's state and covariance, in the file's own units."""
    words = lzma.decompress(starlink_file(number).read_bytes()).decode().partition("UVW")[2].split()
    return np.array(words, float).reshape(-1, 28)[:, 1:]


def own_set():
    return read_files([FOLDER / "starlink" / "gp_48430.tle"]).elements_at("48430", STARLINK_START)


def lagrange(times_s, values, wanted_s, degree=7):
    first = np.clip(np.searchsorted(times_s, wanted_s) - (degree + 1) // 2, 0, len(times_s) - degree - 1)
    rows = first[:, None] + np.arange(degree + 1)
    nodes, others = times_s[rows] - wanted_s[:, None], ~np.eye(degree + 1, dtype=bool)
    apart = np.where(others, nodes[:, None, :] - nodes[:, :, None], 1.0)
    weights = np.where(others, nodes[:, None, :] / apart, 1.0).prod(axis=2)
    return np.einsum("nk,nkc->nc", weights, values[rows])


def teme_from_eme2000(start, times_s):
    """By the 1976 precession, the 1980 nutation and their equation of the equinoxes."""
    days = (start.timestamp() + times_s + 69.184) / 86400
    nutation = erfa.nut80(2440587.5, days)[0] * np.cos(erfa.obl80(2440587.5, days))
    return erfa.rz(nutation, erfa.pnm80(2440587.5, days))


def starlink_teme(times_s):
    """States at seconds from its start."""
    states = lagrange(60.0 * np.arange(4321), starlink_rows()[:, :6] * 1e3, times_s)
    return np.einsum("nij,nkj->nki", teme_from_eme2000(STARLINK_START, times_s), states.reshape(-1, 2, 3)).reshape(
        -1, 6
    )


@cache
def starlink_threat(at_h=20.0, radial_m=15.0, number=90001):
    """Debris, tracked shortly before, that passes just above Starlink 48430."""
    own = starlink_teme(np.array([at_h * 3600]))[0]
    like = replace(
        made.SATELLITE_SET,
        id=str(number),
        name=f"MADE DEB {number}",
        epoch=STARLINK_START,
        mean_motion_rev_day=15.05,
        inclination_deg=97.0,
        eccentricity=0.004,
    )
    return made.set_through(own[:3] + radial_m * rtn(own)[0], STARLINK_START + timedelta(hours=at_h), like)


def coast(times_s, state=made.SATELLITE, begin_s=0.0):
    """scipy's flight under J2, at rising times."""
    args = (True, 0.0, None)
    flight = solve_ivp(rates, (begin_s, times_s[-1]), state, "DOP853", times_s, rtol=1e-12, atol=1e-8, args=args)
    return flight.y.T


def stamp(time_s, start=START):
    return f"{start + timedelta(seconds=float(time_s)):%Y-%m-%dT%H:%M:%S.%f}"


def segment(times_s, states, start=START, **meta):
    fields = {"OBJECT_NAME": "OBJ-1", "OBJECT_ID": "1", "CENTER_NAME": "EARTH", "REF_FRAME": "EME2000"}
    fields |= {"TIME_SYSTEM": "UTC", "START_TIME": stamp(times_s[0], start), "STOP_TIME": stamp(times_s[-1], start)}
    lines = [f"{key} = {value}" for key, value in (fields | meta).items()]
    rows = (
        " ".join([stamp(t, start), *(f"{x / 1e3:.12f}" for x in row)]) for t, row in zip(times_s, states, strict=True)
    )
    return "\n".join(["META_START", *lines, "META_STOP", *rows, ""])


def oem(*segments, created="2024-03-09T00:00:00"):
    return f"CCSDS_OEM_VERS = 2.0\nCREATION_DATE = {created}\nORIGINATOR = MAKER\n" + "".join(segments)


def opm(state, epoch, *more, frame="EME2000", system="UTC"):
    head = f"OBJECT_NAME = OBJ-1\nOBJECT_ID = 1\nCENTER_NAME = EARTH\nREF_FRAME = {frame}\nTIME_SYSTEM = {system}"
    vector = (f"{key} = {value / 1e3:.12f}" for key, value in zip(KEYS, state, strict=True))
    return "\n".join(["CCSDS_OPM_VERS = 2.0", "ORIGINATOR = MAKER", head, f"EPOCH = {epoch}", *vector, *more, ""])


def written(path, text):
    path.write_text(text, "utf-8")
    return path


def first_state(name):
    """An OPM of the first record of a precise orbit, as that has it."""
    lines = lzma.decompress((FOLDER / "precise" / f"{name}.sp3.xz").read_bytes()).decode().splitlines()
    time, position, velocity = (np.array(each.split()[1:], float) for each in lines[22:25])
    state = np.append(position[:3] * 1e3, velocity[:3] * (1.0 if name == "jason-2" else 0.1))
    return opm(state, "{:.0f}-{:.0f}-{:.0f}T{:.0f}:{:02.0f}:00".format(*time), frame="ITRF", system="TAI")


def errors_and_sigmas(ephemeris, name):
    """The distance from the precise orbit each minute, and the Mahalanobis distance."""
    truth = loaded(FOLDER / "precise" / f"{name}.sp3.xz")
    times_s = np.arange(0.0, min(7 * 86400, (truth.stop - truth.start).total_seconds()), 60)
    ours = ephemeris.states_at(truth.start, times_s)
    errors_m = np.einsum(
        "nij,nj->ni", [rtn(each) for each in ours], (truth.states_at(truth.start, times_s) - ours)[:, :3]
    )
    covariances = ephemeris.covariances_rtn_at(truth.start, times_s)[:, :3, :3]
    squares = np.einsum("ni,ni->n", errors_m, np.linalg.solve(covariances, errors_m[..., None])[..., 0])
    return np.linalg.norm(errors_m, axis=1), np.sqrt(squares)
