"""Whole days of several rounds, on a bench that is simulated without the package's simulator."""

from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np

import poolsieve as ps
from bench_plates import WEAK, Bench

EVERYDAY = Bench("dorfman", (0, 0, 0), 0, 6.0, 1.8)


@cache
def plain(samples, pool_size):
    return ps.designs.dorfman(samples=samples, pool_size=pool_size)


@dataclass(frozen=True)
class Days:
    """A first design, its instrument, and its positives: a prevalence, or else the bench's `k`."""

    design: ps.Design
    bench: Bench = EVERYDAY
    prevalence: float | None = None

    def molecules(self, random):
        """What each sample would put into a reaction of its own, on average."""
        count, bench = self.design.n_samples, self.bench
        k = bench.k if self.prevalence is None else random.binomial(count, self.prevalence)
        loads = np.zeros(count)
        loads[random.choice(count, k, False)] = 10 ** random.normal(
            bench.load_mean, bench.load_sd, k
        )
        return loads * np.log(20) / bench.lod


TENS = Days(plain(930, 10), prevalence=0.01)
TWENTY_FOURS = Days(plain(960, 24), prevalence=0.005)
SURPRISED = Days(ps.designs.balanced(samples=384, pools=48, weight=3, seed=1), prevalence=0.04)
WEAK_DAYS = Days(WEAK.design, WEAK)


def read(design, molecules, bench, random):
    """The results, and the samples that put over half a molecule into a pool that amplified."""
    pools, samples = design.memberships()
    shares = molecules[samples] / design.pool_sizes[pools]
    dispensed = shares * np.maximum(random.normal(1, bench.dispensing, len(shares)), 0)
    counts = random.poisson(np.minimum(np.bincount(pools, dispensed, design.n_pools), 1e12))
    ct = bench.one_molecule - bench.slope * np.log10(np.where(counts > 0, counts, np.nan))
    ct += random.normal(0, bench.noise, len(ct))
    blank = (counts == 0) & (random.random(len(ct)) < bench.blanks)
    ct[blank] = random.normal(bench.one_molecule, 1, blank.sum())
    seen = np.unique(samples[(shares > 0.5) & (ct <= bench.cutoff)[pools]])
    return ps.Results.from_ct(np.maximum(ct, 3), cutoff=bench.cutoff), seen


class Day(NamedTuple):
    tests: list[int]
    expected: float
    seen: int
    lost: int
    called: int
    false: int


def day(days, seed, *, told=True, confirm=False, **limits):
    """Go on until nothing is left to test. The first round is the same whatever the limits."""
    random, design, bench = np.random.default_rng([seed, 24]), days.design, days.bench
    molecules = days.molecules(random)
    decoder = ps.decoders.Bayes(assay=bench.assay() if told else None)
    first, seen = read(design, molecules, bench, random)
    rounds = []
    while True:
        decoding = ps.decode(design, first, decoder, rounds=rounds, confirm=confirm)
        if (later := ps.next_round(decoding, **limits)) is None:
            break
        own = [int(name[1:]) - 1 for name in later.sample_ids]
        rounds.append((later, read(later, molecules[own], bench, random)[0]))
    return Day(
        [design.n_pools, *(later.n_pools for later, _ in rounds)],
        design.n_pools + (rounds[0][0].origin["expected_tests"] if rounds else 0),
        len(seen),
        len(np.setdiff1d(seen, [*decoding.positive, *decoding.retest])),
        len(decoding.positive),
        int((molecules[decoding.positive] == 0).sum()),
    )


class Totals:
    """What some days came to."""

    def __init__(self, days):
        self.days = days = list(days)
        self.tests = np.mean([sum(each.tests) for each in days])
        self.expected = np.mean([each.expected for each in days])
        self.over_three = np.mean([len(each.tests) > 3 for each in days])
        seen, lost, called, false = np.sum([each[2:] for each in days], axis=0)
        self.seen, self.lost, self.false = seen, lost / max(seen, 1), false / max(called, 1)

    def __str__(self):
        rounds = [(*[*each.tests, 0, 0][:3], sum(each.tests[3:])) for each in self.days]
        parts = " + ".join(f"{each:.1f}" for each in np.mean(rounds, axis=0))
        return (
            f"{self.tests:5.1f} tests ({parts}; foreseen {self.expected:.1f}), "
            f"lost {self.lost:.2%} of {self.seen}, false {self.false:.2%}, "
            f"a fourth round on {self.over_three:.1%} of days"
        )
