"""The Gaussian collision probability along curved orbits and through slow passes.

Every collision has one first entry into the keep-out sphere. So the probability is the integral, over time
and over the sphere, of the density of first entries: the collision rate of Hall (2021). We estimate it by
importance sampling. Each sample picks a time, a point of the sphere and nine of the twelve errors, and solves
the exact two-body motion for the three that put the pair there. Nothing is linearised in the result, so its
only error is that of sampling, and the cost does not depend on how small the probability is.
"""

import math
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri
from scipy.stats import qmc

from debrisgui.common.numeric import Array, Indices, dense, kernel, norm, unit
from debrisgui.orbits.frames import triad
from debrisgui.risk.collisions import collide, come_within
from debrisgui.risk.design_point import FAR, DesignPoints, at_instants, likeliest_collisions
from debrisgui.risk.gaussian import log_pc
from debrisgui.uncertainty.orbit_pair import NUDGE, OrbitPair, displace, linearise, relative_state

_MOST_CELLS = 1500
_NEGLIGIBLE_M2 = 36.0  # cells this far above the least squared clearance hold a 1e-8 share
_UNDERFLOW_CLEARANCE = 37.0
_POOR_ERROR = 0.02  # relative; with more, plain sampling may do better
_FEWEST_HITS = 1.0  # that plain draws must be expected to score, to be worth making
# Directions are drawn from the whole sphere and from ever smaller caps round the likeliest point.
_CAP_HEIGHTS = 1 - np.cos(np.pi / 4.0 ** np.arange(4))


class Effort(NamedTuple):
    """The first cells of time, the size and number of the batches, the relative error aimed at, and plain draws."""

    cells: int
    batch: int
    least_batches: int
    most_batches: int
    aimed_error: float
    plain_samples: int


PRECISE = Effort(128, 2048, 8, 96, 0.005, 100_000)
QUICK = Effort(64, 128, 4, 256, 0.02, 40_000)
"""Enough to rank a table and set a level."""


class Probability(NamedTuple):
    """A sampled probability."""

    value: float
    standard_error: float


@kernel
def _solve3(matrix: Array, right: Array, out: Array) -> float:
    """Cramer's rule; returns the determinant."""
    determinant = 0.0
    for i in range(3):
        j, k = (i + 1) % 3, (i + 2) % 3
        out[i] = 0.0
        for row in range(3):
            a, b = (row + 1) % 3, (row + 2) % 3
            cofactor = matrix[a, j] * matrix[b, k] - matrix[a, k] * matrix[b, j]
            out[i] += cofactor * right[row]
            determinant += cofactor * matrix[row, 0] if i == 0 else 0.0
    for i in range(3):
        out[i] /= determinant
    return determinant


@kernel
def _entry_rates(
    pair: OrbitPair,
    bases: Array,
    starts: Array,
    cells: Indices,
    times_s: Array,
    normals: Array,
    free: Array,
    since_s: float,
) -> Array:
    """For each sample, the density of first entries per second and per m² of the sphere.

    `bases` (cells × 3 × 12) spans the errors that are solved for, from the values `starts` (cells × 3).
    """
    rates, entering = np.zeros(len(cells)), np.empty((2, len(cells), 6))
    entries, entries_s, count = np.empty(len(cells), np.intp), np.empty(len(cells)), 0
    errors, nudged, elements, other = np.empty(12), np.empty(12), np.empty((2, 6)), np.empty((2, 6))
    state, moved, scratch = np.empty(6), np.empty(6), np.empty(6)
    solved, step, gap, slope = np.empty(3), np.empty(3), np.empty(3), np.empty((3, 3))
    for sample in range(len(cells)):
        basis, time_s = bases[cells[sample]], times_s[sample]
        for i in range(12):
            errors[i] = free[sample, i]
        for axis in range(3):
            solved[axis], step[axis] = starts[cells[sample], axis], starts[cells[sample], axis]
            for i in range(12):
                step[axis] -= basis[axis, i] * free[sample, i]
        determinant, found = 0.0, False
        for iteration in range(12):
            for axis in range(3):
                for i in range(12):
                    errors[i] += step[axis] * basis[axis, i]
            displace(pair, errors, elements)
            relative_state(elements, time_s, state, scratch)
            for axis in range(3):
                gap[axis] = pair.radius_m * normals[sample, axis] - state[axis]
            size_m = abs(gap[0]) + abs(gap[1]) + abs(gap[2])
            found = iteration > 0 and size_m < 1e-5 * pair.radius_m
            if found or not size_m < 1e9 or (iteration > 1 and solved[0] ** 2 + solved[1] ** 2 + solved[2] ** 2 > 1600):
                break
            for axis in range(3):
                for i in range(12):
                    nudged[i] = errors[i] + NUDGE * basis[axis, i]
                displace(pair, nudged, other)
                relative_state(other, time_s, moved, scratch)
                for row in range(3):
                    slope[row, axis] = (moved[row] - state[row]) / NUDGE
            determinant = _solve3(slope, gap, step)
            for axis in range(3):
                solved[axis] += step[axis]
        inward_m_s = -(state[3] * normals[sample, 0] + state[4] * normals[sample, 1] + state[5] * normals[sample, 2])
        if found and inward_m_s > 0:
            density = math.exp(-0.5 * (solved[0] ** 2 + solved[1] ** 2 + solved[2] ** 2)) / math.tau**1.5
            rates[sample] = density * inward_m_s / abs(determinant)
            for row in range(6):
                entering[0, count, row], entering[1, count, row] = elements[0, row], elements[1, row]
            entries[count], entries_s[count], count = sample, time_s, count + 1
    if math.isfinite(since_s):
        first, second = entering[0][:count], entering[1][:count]
        was_inside = come_within(first, second, since_s, entries_s[:count], 0.9999 * pair.radius_m)
        for entry in range(count):
            if was_inside[entry]:
                rates[entries[entry]] = 0.0
    return rates


def _cell_edges_s(pair: OrbitPair, half_window_s: float, seeds_s: Array, cells: int) -> Array:
    """Times that resolve every dip of the clearance."""
    times_s = np.union1d(
        np.linspace(-half_window_s, half_window_s, cells + 1), np.clip(seeds_s, -half_window_s, half_window_s)
    )
    clearance = at_instants(pair, times_s).clearance
    for _ in range(16):
        squared = np.maximum(clearance, 0.0) ** 2
        padded = np.concatenate([[np.inf], clearance, [np.inf]])
        dip = (clearance <= padded[:-2]) & (clearance <= padded[2:]) & (clearance < FAR)
        matters = (np.minimum(squared[:-1], squared[1:]) < squared.min() + _NEGLIGIBLE_M2) | dip[:-1] | dip[1:]
        coarse = (np.abs(np.diff(squared)) > 1.5) | (np.abs(np.diff(np.maximum(clearance, -4.0))) > 0.4)
        split = np.flatnonzero(matters & coarse)
        if not len(split) or len(times_s) + len(split) > _MOST_CELLS:
            break
        middles_s = (times_s[split] + times_s[split + 1]) / 2
        times_s = np.insert(times_s, split + 1, middles_s)
        clearance = np.insert(clearance, split + 1, at_instants(pair, middles_s).clearance)
    return np.asarray(times_s)


class _Proposal:
    """Where the samples go: cells of time in proportion to a rough collision rate, and points of the sphere."""

    def __init__(self, pair: OrbitPair, edges_s: Array, cells: DesignPoints) -> None:
        self._pair, self._edges_s = pair, edges_s
        form = cells.form
        self._bases = dense(form.axes @ cells.slopes[:, :3] / form.sigma_m[:, :, None])
        self._starts = dense(np.einsum("kij,kj->ki", self._bases, cells.errors))
        squared = np.maximum(cells.clearance, 0.0) ** 2
        squared = np.minimum.reduce([np.pad(squared, 1, "edge")[shift:][: len(squared)] for shift in range(3)])
        speeds_m_s = norm(cells.states[:, 3:]) + np.sqrt((cells.slopes[:, 3:] ** 2).sum(axis=(1, 2)))
        volumes_m3 = np.sqrt(form.sigma_m**2 + pair.radius_m**2 / 3).prod(axis=1)
        rough = np.exp(-0.4 * (squared - squared.min())) * speeds_m_s / volumes_m3 * np.diff(edges_s)
        self._shares = rough / rough.sum()
        poles = unit(cells.states[:, :3] + 1e-9)
        self._frames = triad(poles, np.eye(3)[np.argmin(np.abs(poles), axis=1)])
        sharp = form.sigma_m[np.argmax(rough), 1] < pair.radius_m / 4
        self._cap_shares = np.array([0.55, 0.15, 0.15, 0.15] if sharp else [1.0, 0.0, 0.0, 0.0])

    def estimate(self, uniform: Array, since_s: float) -> float:
        """The mean weight of a batch, from uniform numbers (samples × 15)."""
        cell, within = _pick(self._shares, uniform[:, 0])
        widths_s = np.diff(self._edges_s)[cell]
        cap, depth = _pick(self._cap_shares, uniform[:, 1])
        height, angle = depth * _CAP_HEIGHTS[cap], math.tau * uniform[:, 2]
        across = np.sqrt(height * (2 - height))
        local = np.column_stack([1 - height, across * np.cos(angle), across * np.sin(angle)])
        per_m2 = (
            (height[:, None] <= _CAP_HEIGHTS) @ (self._cap_shares / _CAP_HEIGHTS) / (math.tau * self._pair.radius_m**2)
        )
        normals, times_s = np.einsum("ni,nij->nj", local, self._frames[cell]), self._edges_s[cell] + within * widths_s
        free = dense(ndtri(np.clip(uniform[:, 3:], 1e-12, 1 - 1e-12)))
        rates = _entry_rates(self._pair, self._bases, self._starts, cell, dense(times_s), dense(normals), free, since_s)
        return float(np.mean(rates * widths_s / (self._shares[cell] * per_m2)))


def _pick(shares: Array, uniform: Array) -> tuple[Indices, Array]:
    """The bin that each uniform number falls in, and how far through it."""
    edges = np.append(0.0, np.cumsum(shares))
    scaled = uniform * edges[-1] * (1 - 1e-15)
    index = np.searchsorted(edges, scaled, side="right") - 1
    return index, np.clip((scaled - edges[index]) / shares[index], 0.0, 1.0)


def _counted(hits: np.ndarray) -> Probability:
    share = float(hits.mean())
    return Probability(share, math.sqrt(share * (1 - share) / len(hits)))


def plain_pc(pair: OrbitPair, half_window_s: float, samples: int, rng: np.random.Generator) -> Probability:
    """The share of plain draws that collide within `half_window_s` of TCA."""
    return _counted(collide(pair, rng.standard_normal((samples, 12)), -half_window_s, half_window_s))


def _inside_at(pair: OrbitPair, time_s: float, samples: int, rng: np.random.Generator) -> Probability:
    """The chance that the pair is within the sphere at a time. Where draws would find none, a bound stands for it."""
    point = at_instants(pair, np.array([time_s]))
    bound = float(np.exp(log_pc(point.form)[0][0]))
    if point.clearance[0] < FAR and bound * samples < _FEWEST_HITS:
        return Probability(bound, bound / 2)  # the sphere fills about half of the cube that the bound is of
    return _counted(collide(pair, rng.standard_normal((samples, 12)), time_s, time_s + 1e-6))


def fast_window_s(pair: OrbitPair, period_s: float) -> float:
    """Half the time in which a fast pass can end in a collision, short of the orbits' next crossing."""
    state, slopes = np.empty(6), np.empty((6, 12))
    linearise(pair, np.zeros(12), 0.0, state, slopes)
    reach_m = norm(state[:3]) + 40 * np.sqrt((slopes[:3] ** 2).sum()) + 2 * pair.radius_m
    return float(min(reach_m / norm(state[3:]), period_s / 4))


@cache
def _sobol_points(count: int) -> Array:
    return np.asarray(qmc.Sobol(15, rng=0).random(count))


def nonlinear_pc(
    pair: OrbitPair, half_window_s: float, rng: np.random.Generator, effort: Effort = PRECISE
) -> Probability:
    """The probability of a collision within `half_window_s` of TCA, and its standard error."""
    likeliest = likeliest_collisions(pair.elements[None], pair.spread[None], np.array([pair.radius_m]))
    edges_s = _cell_edges_s(pair, half_window_s, np.nan_to_num(likeliest.times_s), effort.cells)
    cells = at_instants(pair, (edges_s[:-1] + edges_s[1:]) / 2)
    if cells.clearance.min() > _UNDERFLOW_CLEARANCE:
        return Probability(0.0, 0.0)
    proposal = _Proposal(pair, edges_s, cells)
    # In a small part of an orbit the relative motion is straight, and enters a sphere only once.
    since_s = -half_window_s if half_window_s * pair.elements[0, 0] > 0.1 else math.inf
    batches: list[float] = []
    while len(batches) < effort.most_batches:
        # A random shift makes each batch an independent estimate (Cranley and Patterson 1976).
        batches.append(proposal.estimate((_sobol_points(effort.batch) + rng.random(15)) % 1.0, since_s))
        value = float(np.mean(batches))
        # Scaled first, because the square of a far tail's probability underflows.
        error = value * float(np.std(np.array(batches) / (value or 1.0))) / math.sqrt(max(len(batches) - 1, 1))
        if len(batches) >= effort.least_batches and 0 < error <= effort.aimed_error * value:
            break
    if cells.clearance[0] < 5:  # the pair may already be together when the window opens
        inside = _inside_at(pair, -half_window_s, effort.plain_samples, rng)
        value, error = value + inside.value, math.hypot(error, inside.standard_error)
    common = cells.clearance.min() < 1 or value * effort.plain_samples > 100
    if common and not 0 < error < _POOR_ERROR * value:
        # A covariance far smaller than the sphere is a hard target to hit, but then plain sampling does well.
        plain = plain_pc(pair, half_window_s, effort.plain_samples, rng)
        if plain.value * effort.plain_samples > 100 and (
            plain.standard_error < error or abs(plain.value - value) > 5 * plain.standard_error
        ):
            return plain
    return Probability(min(value, 1.0), error)
