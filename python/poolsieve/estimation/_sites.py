"""How the prevalence varies between sites: a beta distribution, on a grid of prevalences.

The correlation of two samples of one site sets its variance, correlation p (1 - p).
"""

from __future__ import annotations

from functools import lru_cache

import numpy as np
from scipy.special import betainc, betaln, expit

from poolsieve._detection import Floats

LOGITS = np.concatenate(
    [
        np.arange(-20, -12, 1.0),
        np.arange(-12, -8, 0.25),
        np.arange(-8, 1, 0.125),
        np.arange(1, 6, 0.5),
    ]
)
"""Of the grid. It also has the prevalences 0 and 1."""

CORRELATIONS = np.concatenate([[0], np.geomspace(1e-4, 0.5, 22), [0.75]])


def prevalences(logits: Floats) -> Floats:
    return np.concatenate([[0], expit(logits), [1]])


def site_shares(means: Floats, correlation: float, grid: Floats) -> Floats:
    """For each mean, the share of sites at each prevalence of the grid.

    A site between two points is divided between them, so that the mean is kept exactly.
    """
    mean, total = means[:, None], 1 / correlation - 1
    a, b = mean * total, (1 - mean) * total
    below = betainc(a, b, grid)
    with np.errstate(divide="ignore"):
        edge = np.exp(a * np.log(grid) + b * np.log1p(-grid) - betaln(a, b)) / total
    cell = np.diff(below)
    upper = np.clip((cell * (mean - grid[:-1]) - np.diff(edge)) / np.diff(grid), 0, np.abs(cell))
    shares: Floats = np.pad(np.abs(cell) - upper, [(0, 0), (0, 1)]) + np.pad(
        upper, [(0, 0), (1, 0)]
    )
    return shares


@lru_cache(maxsize=2)
def transitions(logits: tuple[float, ...]) -> Floats:
    """By correlation, the mean, and the site's prevalence."""
    grid = prevalences(np.array(logits))
    found = np.tile(np.eye(len(grid)), (len(CORRELATIONS), 1, 1))
    for each, correlation in zip(found[1:], CORRELATIONS[1:], strict=True):
        each[1:-1] = site_shares(grid[1:-1], correlation, grid)
    return found
