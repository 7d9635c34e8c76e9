"""Plates as a real bench gives them, simulated without the package's own simulator."""

from dataclasses import dataclass, replace
from functools import cache
from typing import NamedTuple

import numpy as np

import poolsieve as ps

MISHAPS = ("rotated", "transposed", "swapped", "splashed")


@dataclass(frozen=True)
class Bench:
    """A design, its positives, and an instrument that counts molecules."""

    kind: str
    shape: tuple[int, int, int]
    k: int
    load_mean: float
    load_sd: float
    blanks: float = 0.0
    lod: float = 250.0
    one_molecule: float = 38.5
    slope: float = 3.4
    noise: float = 0.25
    dispensing: float = 0.08
    cutoff: float = 45.0
    past_cts: tuple[float, ...] = ()

    def but(self, **changes):
        return replace(self, **changes)

    @property
    def design(self):
        return _design(self.kind, *self.shape)

    def assay(self, *, loads=True, blanks=True):
        """The truth, for a decoder that is told it."""
        population = {"load_mean": self.load_mean, "load_sd": self.load_sd} if loads else {}
        return ps.Assay(
            detection="poisson",
            lod=self.lod,
            ct_at_lod=self.one_molecule - self.slope * np.log10(np.log(20)),
            ct_slope=self.slope,
            ct_sd=self.noise,
            volume_sd=self.dispensing,
            volume_max=0.5,
            false_positive=self.blanks * blanks,
            **population,
        )


WEAK = Bench("balanced", (384, 48, 4), 4, 4.5, 1.3, blanks=0.01)
ALIKE = Bench("constant_weight", (1140, 90, 3), 10, 6.5, 0.25)
FULL = Bench("balanced", (960, 96, 4), 3, 6.5, 1.0)


class Plate(NamedTuple):
    """`seen` are the positives that put over half a molecule into a pool that amplified."""

    results: ps.Results
    truth: np.ndarray
    seen: np.ndarray


@cache
def _design(kind, samples, pools, weight):
    return getattr(ps.designs, kind)(samples=samples, pools=pools, weight=weight, seed=1)


def plate(bench, seed, mishap=None):
    random = np.random.default_rng([seed, 11])
    design = bench.design
    truth = np.sort(random.choice(design.n_samples, bench.k, replace=False))
    molecules = (
        np.log(20) / bench.lod * 10 ** random.normal(bench.load_mean, bench.load_sd, bench.k)
    )
    if bench.past_cts:
        molecules = 10 ** (
            (bench.one_molecule - random.choice(bench.past_cts, bench.k)) / bench.slope
        )
    shares = np.zeros((design.n_pools, bench.k))
    for at, sample in enumerate(truth):
        pools = design.pools_of(sample)
        shares[pools, at] = molecules[at] / design.pool_sizes[pools]
    dispensed = shares * np.maximum(random.normal(1, bench.dispensing, shares.shape), 0)
    counts = random.poisson(np.minimum(dispensed.sum(axis=1), 1e12))
    ct = bench.one_molecule - bench.slope * np.log10(np.where(counts > 0, counts, np.nan))
    ct += random.normal(0, bench.noise, len(ct))
    blank = (counts == 0) & (random.random(len(ct)) < bench.blanks)
    ct[blank] = random.normal(bench.one_molecule, 1, blank.sum())
    seen = truth[(shares[ct <= bench.cutoff] > 0.5).any(axis=0)]
    ct = np.maximum(ct, 3) if mishap is None else befall(np.maximum(ct, 3), mishap, random)
    return Plate(ps.Results.from_ct(ct, cutoff=bench.cutoff), truth, seen)


def befall(ct, mishap, random):
    """The Cts as read, for pools in whole rows of one 96-well plate."""
    rows = len(ct) // 12
    if mishap == "rotated":
        return ct[::-1]
    if mishap == "transposed":
        shape = (rows, 12) if random.random() < 0.5 else (12, rows)
        return ct.reshape(shape).T.ravel()
    ct, lit = ct.copy(), np.flatnonzero(~np.isnan(ct))
    if not lit.size:
        return ct
    well = random.choice(lit) if mishap == "swapped" else np.nanargmin(ct)
    row, column = divmod(well, 12)
    around = [(row - 1, column), (row + 1, column), (row, column - 1), (row, column + 1)]
    neighbours = [12 * r + c for r, c in around if 0 <= r < rows and 0 <= c < 12]
    if mishap == "swapped":
        other = random.choice(neighbours)
        ct[[well, other]] = ct[[other, well]]
        return ct
    for other in neighbours:
        if random.random() < 0.6:
            ct[other] = np.fmin(ct[other], ct[well] + random.uniform(9, 13))
    return ct


class Score:
    """What some plates' calls came to."""

    def __init__(self, plates, decodings):
        self.plates = len(plates)
        self.seen = sum(len(each.seen) for each in plates)
        self.called = sum(len(each.positive) for each in decodings)
        self.retests = np.mean([len(each.retest) for each in decodings])
        self.false = self.cleared = self.outright = 0
        for each, decoding in zip(plates, decodings, strict=True):
            self.false += len(np.setdiff1d(decoding.positive, each.truth))
            self.outright += len(np.intersect1d(decoding.positive, each.seen))
            self.cleared += len(np.setdiff1d(each.seen, [*decoding.positive, *decoding.retest]))
        self.codes = [{finding.code for finding in each.findings} for each in decodings]

    def share_with(self, *codes):
        return np.mean([bool(found & set(codes)) for found in self.codes])

    def __str__(self):
        return (
            f"cleared {self.cleared / self.seen:5.1%}, outright {self.outright / self.seen:5.1%}, "
            f"false {self.false} of {self.called} ({self.false / max(self.called, 1):.2%}), "
            f"{self.retests:.2f} retests a plate"
        )


def score(bench, seeds, decoder=None, mishap=None):
    plates = [plate(bench, seed, mishap) for seed in seeds]
    return Score(plates, [ps.decode(bench.design, each.results, decoder) for each in plates])
