"""Days on the simple designs that labs use, with their faults, simulated without the package's
own simulator, and taken to the end by retests."""

import inspect
from dataclasses import dataclass

import numpy as np

import poolsieve as ps
from bench_plates import Bench

INSTRUMENT = Bench("", (0, 0, 0), 0, 6.0, 1.8)
# Release 0.2.0, which serves as a baseline, reads no control and takes one retest of a sample.
IS_CURRENT = "control_ct" in inspect.signature(ps.Results.from_ct).parameters


def balanced(samples, pools, weight):
    return ps.designs.balanced(samples=samples, pools=pools, weight=weight, seed=1)


@dataclass
class Day:
    """One set of samples. `inhibition` is "delay", or "loss" if it loses molecules in step."""

    design: ps.Design
    seed: int
    k: int | None = None
    prevalence: float = 0.0
    missed: bool = False
    inhibition: str | None = None
    competition: bool = False
    ct_alone: tuple[float, float] | None = None
    bench: Bench = INSTRUMENT

    def __post_init__(self):
        random = self.random = np.random.default_rng([self.seed, 22])
        bench, samples = self.bench, self.design.n_samples
        k = random.binomial(samples, self.prevalence) if self.k is None else self.k
        self.truth = np.sort(random.choice(samples, k, replace=False))
        self.molecules = np.zeros(samples)
        if self.ct_alone:
            decades = (bench.one_molecule - random.uniform(*self.ct_alone, k)) / bench.slope
        else:
            decades = random.normal(bench.load_mean, bench.load_sd, k) + np.log10(3 / bench.lod)
        self.molecules[self.truth] = 10**decades
        inhibits = random.random(samples) < (0.02 if self.inhibition else 0)
        self.delays = np.where(inhibits, random.uniform(2, 6, samples), 0)
        matrix = self.design.to_matrix()
        if self.missed:
            sample = random.choice(self.truth)
            matrix[random.choice(self.design.pools_of(sample)), sample] = 0
        self.results, shares = self._run(matrix, self.design.pool_sizes, np.arange(samples))
        lit = shares[self.results.positive]
        self.seen = np.flatnonzero((lit > 0.5).any(axis=0))
        self.loud = np.flatnonzero(
            ((lit > 30) & (lit > 0.9 * lit.sum(axis=1)[:, None])).any(axis=0)
        )

    def _run(self, matrix, sizes, samples, offset=0.0):
        bench, random = self.bench, self.random
        shares = matrix * self.molecules[samples] / sizes[:, None]
        delays = matrix @ self.delays[samples]
        expected = (shares * random.normal(1, bench.dispensing, shares.shape)).sum(axis=1)
        lost = delays if self.inhibition == "loss" else 0 * delays
        counts = random.poisson(np.minimum(expected * 10 ** (-lost / bench.slope), 1e12))
        ct = bench.one_molecule - bench.slope * np.log10(np.where(counts > 0, counts, np.nan))
        ct = np.maximum(ct + delays - lost + random.normal(0, bench.noise, len(ct)), 3)
        blank = (counts == 0) & (random.random(len(ct)) < bench.blanks)
        ct[blank] = random.normal(bench.one_molecule, 1, blank.sum())
        control = random.normal(26, 0.3, len(ct)) + delays
        if self.competition:
            control += np.nan_to_num(np.maximum(24 - ct, 0)) * random.uniform(0.5, 1.5, len(ct))
        extra = {"control_ct": control + offset} if IS_CURRENT else {}
        return ps.Results.from_ct(ct + offset, cutoff=bench.cutoff, **extra), shares

    def run_round(self, design, offset=0.0):
        """The results of a later round."""
        samples = np.array([self.design.sample_ids.index(name) for name in design.sample_ids])
        return self._run(design.to_matrix(), design.pool_sizes, samples, offset)[0]

    def retest(self, samples):
        ones = np.ones(len(samples))
        return dict(zip(samples, self._run(np.diag(ones), ones, samples)[0].ct, strict=True))

    def to_the_end(self, decoder=None):
        """Sets `first`, `last` and `retests`, the number of single tests."""
        self.first = self.last = ps.decode(self.design, self.results, decoder)
        plates = []
        while len(self.last.retest):
            plates.append(self.retest(self.last.retest))
            joined = {sample: ct for plate in plates for sample, ct in plate.items()}
            given = plates if IS_CURRENT else joined
            self.last = ps.decode(self.design, self.results, decoder, retests=given)
        self.retests = sum(map(len, plates))
        return self


def cleared(days, which="loud"):
    """The share of those positives that are negative at the end."""
    lost = sum(len(np.setdiff1d(getattr(day, which), day.last.positive)) for day in days)
    return lost / sum(len(getattr(day, which)) for day in days)


def false_calls(days):
    """The share of the positive calls from the pools that are false."""
    false = sum(len(np.setdiff1d(day.first.positive, day.truth)) for day in days)
    return false / max(sum(len(day.first.positive) for day in days), 1)


def retests(days):
    return np.mean([day.retests for day in days])


def alarms(decodings, severities=("check", "stop")):
    """The share of decodings that have such a finding."""
    return np.mean([any(f.severity in severities for f in each.findings) for each in decodings])


def cleared_with_every_pool_lit(days, decoder=None):
    lit = lost = 0
    for day in days:
        decoding = ps.decode(day.design, day.results, decoder)
        own = [j for j in day.truth if day.results.positive[day.design.pools_of(j)].all()]
        lit += len(own)
        lost += len(np.setdiff1d(own, [*decoding.positive, *decoding.retest]))
    return lost / lit
