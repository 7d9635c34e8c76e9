"""Prevalence from the pools' Cts, with the positives' loads fitted alongside.

A pool holds a binomial number of positives, whose log-normal loads add up and are diluted; the
assay turns that into a Ct or none. So the Cts show how many positives lie too near the limit to be
seen, and how many share a pool. All groups have one distribution of loads. The assay's is only the
centre of its prior, since a survey seldom meets the loads that a clinic did. The likelihood is
averaged over that distribution, on a grid that closes in on where the data put it.
"""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.special import gammaln, logsumexp, ndtr, xlog1py, xlogy

from poolsieve._detection import Floats
from poolsieve.assay import Assay
from poolsieve.estimation._pools import Pools
from poolsieve.estimation._readout import chance_by

_PRIOR_SDS = (0.75, 0.3)  # Of the mean log10 load, and of the natural log of its spread.
_LEAST_LOAD_SD = 0.2
_LEAST_CT_SD = 0.4  # Pools are noisier than the replicates of a standard.
_STRAY = 0.002  # The share of Cts that may lie anywhere.
_CT_STEP = 0.25
_DECADES = np.linspace(-6, 14, 201)  # The edges of the cells of load, from the LOD.
_MIDDLES = (_DECADES[1:] + _DECADES[:-1]) / 2
_NEGLIGIBLE = 9.0  # A drop in log likelihood, beyond that of the interval.
_NEGATIVE, _NO_CT = -2, -1  # Outcomes beside the steps of Ct.


class CtFit(NamedTuple):
    """`rates` give each group's estimate and limits at a normal quantile. `assay` has the fitted
    loads."""

    rates: list[Callable[[float], tuple[float, float, float]]]
    assay: Assay


class _Rows(NamedTuple):
    """The distinct pairs of size and outcome in a group."""

    size: Floats
    pools: Floats
    lit: Floats  # The outcome's chance at each load of the undiluted sum.
    empty: Floats  # And with no positive in the pool.


def fit_cts(groups: Sequence[Pools], assay: Assay, cutoff: float | None, z: float) -> CtFit:
    """Each group must have a positive pool."""
    rows = _rows(groups, assay, cutoff)
    ladder = _ladder(max(group.size.max() for group in groups))
    centre = (assay.load_mean - math.log10(assay.lod), math.log(max(assay.load_sd, _LEAST_LOAD_SD)))
    means = centre[0] + np.linspace(-5, 5, 21)
    log_sds = np.linspace(max(centre[1] - 1.5, math.log(_LEAST_LOAD_SD / 2)), centre[1] + 1.5, 11)
    grids = [np.linspace(math.log(1e-3 / (each.size @ each.pools)), 0, 40) for each in rows]
    for rounds_left in range(6, -1, -1):
        sums = np.stack([_sums(ladder, means, sd) for sd in np.exp(log_sds)], axis=-1)
        tables = [_log_likelihood(*pair, ladder, sums) for pair in zip(rows, grids, strict=True)]
        peaks = [_peak(table) for table in tables]
        scores = (means[:, None] - centre[0]) / _PRIOR_SDS[0], (log_sds - centre[1]) / _PRIOR_SDS[1]
        weight = sum(peaks) - (scores[0] ** 2 + scores[1] ** 2) / 2
        curves = [
            logsumexp(table + (weight - peak), axis=(1, 2))
            for table, peak in zip(tables, peaks, strict=True)
        ]
        old = [means, log_sds, *grids]
        heights = [weight.max(axis=1), weight.max(axis=0), *curves]
        new = [_closer(*pair, _NEGLIGIBLE + z**2 / 2) for pair in zip(old, heights, strict=True)]
        if not rounds_left or all(np.ptp(a) > np.ptp(b) / 2 for a, b in zip(new, old, strict=True)):
            break
        means, log_sds, *grids = new
    shares = np.exp(weight - logsumexp(weight))
    fitted = dataclasses.replace(
        assay,
        load_mean=float(shares.sum(axis=1) @ means) + math.log10(assay.lod),
        load_sd=min(math.exp(shares.sum(axis=0) @ log_sds), 10.0),
    )
    return CtFit([partial(_rate, *pair) for pair in zip(grids, curves, strict=True)], fitted)


def _rows(groups: Sequence[Pools], assay: Assay, cutoff: float | None) -> list[_Rows]:
    latest = max(np.nanmax(group.ct, initial=0) for group in groups)
    steps = np.arange(int(latest / _CT_STEP) + 2) * _CT_STEP
    edges = np.append(steps, np.inf if cutoff is None else cutoff)
    noisy = dataclasses.replace(assay, ct_sd=max(assay.ct_sd, _LEAST_CT_SD))
    by = chance_by(edges, assay.lod * 10**_MIDDLES, noisy)
    false = ndtr((edges - assay.ct_at_lod) / assay.ct_slope)  # Background is near the limit.
    by = np.vstack([by, false / max(false[-1], 1e-9)])
    seen = by[:, -1:]
    at = (1 - _STRAY) * np.diff(by[:, :-1]) + _STRAY * seen * _CT_STEP / 40
    amplified = np.hstack([at, 0 * seen, seen])  # Then _NEGATIVE and _NO_CT.
    real, background = amplified[:-1], amplified[-1]
    found = []
    for group in groups:
        step = np.where(np.isnan(group.ct), _NO_CT, np.floor(group.ct / _CT_STEP))
        test = [group.size, group.sensitivity, group.specificity]
        both = np.hstack([[step, *test], [np.full_like(step, _NEGATIVE), *test]])
        counts = np.append(group.positive, group.pools - group.positive)
        kinds, kind = np.unique(both[:, counts > 0], axis=1, return_inverse=True)
        lit, empty = [], []
        for outcome, size, sensitivity, specificity in kinds.T:
            column, dark = int(outcome), 1 - real[:, _NO_CT]
            if column == _NEGATIVE:
                empty.append(specificity)
                chance = (1 - sensitivity) * real[:, _NO_CT] + empty[-1] * dark
            else:
                empty.append((1 - specificity) * background[column])
                chance = sensitivity * real[:, column] + empty[-1] * dark
            lit.append(np.interp(_MIDDLES - math.log10(size), _MIDDLES, np.maximum(chance, 0)))
        count = np.bincount(kind.ravel(), counts[counts > 0]).astype(np.float64)
        found.append(_Rows(kinds[1], count, np.array(lit), np.array(empty)))
    return found


def _ladder(largest: float) -> Floats:
    """The numbers of positives that stand for all: each up to 8, then four to a doubling."""
    rungs = list(range(1, 9))
    while rungs[-1] < largest:
        rungs += [2 * rung for rung in rungs[-4:]]
    return np.array([rung for rung in rungs if rung <= largest], dtype=np.float64)


def _sums(ladder: Floats, means: Floats, sd: float) -> Floats:
    """The chance of each cell of load, for the sum of each number of positives, at each mean."""
    edges = np.linspace(-5 * sd, 5 * sd + math.log10(ladder[-1]), 97)
    middles, cells = (edges[1:] + edges[:-1]) / 2, len(edges) - 1
    added = np.log10(np.add.outer(10**middles, 10**middles)).ravel()
    place = np.minimum((added - middles[0]) / (edges[1] - edges[0]), cells - 1.001)
    below, part = place.astype(np.int64), place % 1
    chances: dict[int, Floats] = {1: np.diff(ndtr(edges / sd))}
    for count in map(int, ladder[1:]):
        joint = np.outer(chances[count // 2], chances[count - count // 2]).ravel()
        upper = np.bincount(below + 1, joint * part, cells)
        chances[count] = np.add(np.bincount(below, joint * (1 - part), cells), upper, dtype=float)
    wanted = np.concatenate([[-np.inf], _DECADES[1:-1], [np.inf]])[:, None] - means
    totals = [np.interp(wanted, edges, np.append(0, each.cumsum())) for each in chances.values()]
    return np.diff(np.stack(totals, axis=1), axis=0)


def _log_likelihood(rows: _Rows, log_p: Floats, ladder: Floats, sums: Floats) -> Floats:
    """By prevalence, mean and spread."""
    p, rungs = np.minimum(np.exp(log_p), 1 - 1e-9)[:, None], np.append(0, ladder)
    total = np.zeros((len(p), sums[0, 0].size))
    for size in np.unique(rows.size):
        most = size * p[-1, 0]
        held = rungs[rungs <= min(size, most + 6 * math.sqrt(most) + 6)]
        ways = np.log(np.gradient(held)) - gammaln(held + 1) - gammaln(size - held + 1)
        logs = ways + xlogy(held, p) + xlog1py(size - held, -p)
        binomial = np.exp(logs - logs.max(axis=1, keepdims=True))
        binomial /= binomial.sum(axis=1, keepdims=True)
        mine = rows.size == size
        lit = rows.lit[mine] @ sums.reshape(len(sums), -1)[:, : (len(held) - 1) * total.shape[1]]
        chance = binomial[:, 1:] @ lit.reshape(len(lit), len(held) - 1, -1)
        chance += rows.empty[mine, None, None] * binomial[:, :1] + 1e-300
        total += np.tensordot(rows.pools[mine], np.log(chance), 1)
    return total.reshape(len(p), *sums.shape[2:])


def _peak(table: Floats) -> Floats:
    """The maximum over prevalence, between the grid's points."""
    at = np.clip(table.argmax(axis=0), 1, len(table) - 2)[None]
    left, top, right = (np.take_along_axis(table, at + step, 0)[0] for step in (-1, 0, 1))
    bend = np.maximum(2 * top - left - right, 1e-12)
    gain = np.where(top >= np.maximum(left, right), (right - left) ** 2 / (8 * bend), 0)
    peak: Floats = table.max(axis=0) + gain
    return peak


def _closer(grid: Floats, height: Floats, drop: float) -> Floats:
    kept = np.flatnonzero(height > height.max() - drop)
    ends = grid[max(kept[0] - 1, 0)], grid[min(kept[-1] + 1, len(grid) - 1)]
    return np.linspace(*ends, len(grid))


def _rate(log_p: Floats, curve: Floats, z: float) -> tuple[float, float, float]:
    """The likeliest prevalence and the likelihood-ratio limits. The grid's low end stands for 0."""
    fine = np.linspace(log_p[0], log_p[-1], 4001)
    height = CubicSpline(log_p, np.maximum(curve, curve.max() - 200))(fine)
    p = np.append(0, np.exp(fine[1:]))
    inside = p[height >= height.max() - z**2 / 2]
    return float(p[height.argmax()]), float(inside[0]), float(inside[-1])
