"""Simulated tracking of one fast pass, with a Kalman filter and a Pc that share no code with the forecast."""

import numpy as np
from scipy.special import ndtr

from debrisgui.analysis import Scenario
from debrisgui.avoidance.resolve import resolve
from debrisgui.common.record import as_tuples
from debrisgui.domain.scenario import case_of
from debrisgui.studies.waiting.forecast import expected_shrinking
from debrisgui.studies.waiting.future_cdms import sample_futures
from tests import made

BASE = made.message(radial_m=0.0)
RADIUS_M, ACT_PC, DEADLINE_H, INTERVAL_H = 10.0, 1e-4, 7.0, 8.0
_RADIAL = BASE.primary.state[:3] / np.linalg.norm(BASE.primary.state[:3])
_RELATIVE = BASE.secondary.state[3:] - BASE.primary.state[3:]
_ACROSS = np.cross(_RELATIVE, _RADIAL) / np.linalg.norm(_RELATIVE)
_SHARE_IN_PLANE = abs(_ACROSS @ BASE.secondary.state[3:]) / np.linalg.norm(BASE.secondary.state[3:])
BINS = (0.0, 0.1, 0.3, 0.6, 1.0001)


def message(miss_m, sigma_m, lead_h):
    """With this miss and these deviations on the encounter plane: radial, and across."""
    state = BASE.secondary.state + np.append(miss_m[0] * _RADIAL + miss_m[1] * _ACROSS, np.zeros(3))
    own, other = made.covariance(0.1, 0.1, 0.1), made.covariance(sigma_m[0], sigma_m[1] / _SHARE_IN_PLANE, 0.1)
    secondary = BASE.secondary.but(state_eme2000_m=as_tuples(state), covariance_rtn_m=other)
    return BASE.but(primary=BASE.primary.but(covariance_rtn_m=own), secondary=secondary, created=made.hours(-lead_h))


def pc(miss_m, sigma_m):
    """Each row's, by chords of the disc."""
    angles = (np.arange(64) + 0.5) / 64 * np.pi
    x_m, half_m = RADIUS_M * np.cos(angles), RADIUS_M * np.sin(angles)
    (x0, y0), (sx, sy) = (np.atleast_2d(each).T[..., None] for each in (miss_m, sigma_m))
    chords = ndtr((half_m - abs(y0)) / sy) - ndtr((-half_m - abs(y0)) / sy)
    return (np.exp(-0.5 * ((x_m - x0) / sx) ** 2) / sx * chords * half_m).sum(axis=1) * np.pi / 64 / np.sqrt(2 * np.pi)


def tracked(rng, miss_m, sigma_m, later_sigma_m):
    """Draw the truth, measure it just well enough to reach the later deviations, and update the estimate."""
    truth_m = miss_m + sigma_m * rng.normal(size=later_sigma_m.shape)
    information = np.maximum(1 / later_sigma_m**2 - 1 / sigma_m**2, 1e-30)
    measured_m = truth_m + rng.normal(size=truth_m.shape) / np.sqrt(information)
    return later_sigma_m**2 * (miss_m / sigma_m**2 + information * measured_m)


def first_message(rng, futures):
    """One message, 1 to 3 days out. The long axis ends at the published medians, scattered by a factor of 1.6."""
    lead_h, median = [(24.0, 0.45), (48.0, 0.16), (72.0, 0.10)][rng.integers(3)]
    left = np.interp(8.0, [0, 24], [1, 0.45])  # of the way to TCA, the last 8 hours come after the deadline
    ratios = np.minimum(median / left * np.exp(rng.normal(0, np.log(1.6), futures)), 1.0)
    return [lead_h], [rng.uniform(300, 1500)], ratios


def own_history(rng, futures):
    """Six messages. The long axis goes as a power of the time from the data to TCA. Each event has its own."""
    leads_h = INTERVAL_H * (rng.integers(3, 10) + np.arange(5, -1, -1))
    power, steps = rng.uniform(1.0, 2.5), round(leads_h[-1] / INTERVAL_H) - 1
    age_h = rng.uniform(8, 40)
    sizes = ((leads_h + age_h) / (leads_h[-1] + age_h)) ** power * np.exp(np.cumsum(rng.normal(0, 0.08, 6)))
    ratios = ((8.0 + age_h) / (leads_h[-1] + age_h)) ** power * np.exp(rng.normal(0, 0.08 * np.sqrt(steps), futures))
    return leads_h, rng.uniform(300, 1500) * sizes / sizes[-1], np.minimum(ratios, 1.0)


def trials(world, events, futures=200, seed=0):
    """For each event: the forecast chance of act, how often it came true, and the forecast Pc over today's."""
    rng, rows = np.random.default_rng(seed), []
    while len(rows) < events:
        leads_h, long_m, ratios = world(rng, futures)
        sigma_m = np.array([rng.uniform(10, 40), long_m[-1]])
        miss_m = sigma_m * rng.normal(size=2) * [1.3, 0.8]
        if pc(miss_m, sigma_m)[0] < 1e-6:
            continue
        messages = [message(miss_m, (sigma_m[0], each), lead_h) for lead_h, each in zip(leads_h, long_m, strict=True)]
        scenario = Scenario(conjunctions=tuple(messages))
        (row,) = resolve(case_of(scenario)).planned
        forecast = sample_futures(row.assessment, expected_shrinking(row, scenario, made.hours(-DEADLINE_H)))
        ratios[rng.random(futures) < 0.1] = 1.0
        later_m = np.column_stack([np.full(futures, sigma_m[0]), np.maximum(sigma_m[1] * ratios, sigma_m[0])])
        at_act = pc(tracked(rng, miss_m, sigma_m, later_m), later_m) >= ACT_PC
        rows.append(
            (
                forecast.weights @ (forecast.pcs >= ACT_PC),
                at_act.mean(),
                forecast.weights @ forecast.pcs / row.assessment.pc,
            )
        )
    return np.array(rows)


def calibration(rows):
    """For each bin of forecast chances: its count of events, its mean forecast, and the share that came true."""
    bins = np.digitize(rows[:, 0], BINS)
    return [(int((bins == each).sum()), *rows[bins == each, :2].mean(axis=0)) for each in np.unique(bins)]
