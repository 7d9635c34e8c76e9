"""What a run's decodings say of the samples that are still open."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from poolsieve.assay import Assay
from poolsieve.decoding import Decoding
from poolsieve.design import Design
from poolsieve.results import Results

Indices = NDArray[np.int64]
Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]

# A sample that so many rounds have tested alone, and not settled, needs a new specimen.
MOST_TESTS_ALONE = 3
_UNSTATED_CT_AT_LOD = 37.0  # The middle of the decoder's prior.


class Tested(NamedTuple):
    """A round: its design, its samples' indices in the first design, and each pathogen's results.

    `results` is empty while the round is waiting.
    """

    design: Design
    samples: Indices
    results: Sequence[Results]


class RunSoFar:
    """The decodings of one run, one for each pathogen."""

    def __init__(self, decodings: Decoding | Iterable[Decoding]) -> None:
        if isinstance(decodings, Mapping):
            decodings = decodings.values()
        self.decodings = list(decodings) if isinstance(decodings, Iterable) else [decodings]
        if not self.decodings or not all(isinstance(one, Decoding) for one in self.decodings):
            raise ValueError(
                "decoding must be what poolsieve.decode gave, or one of those for each pathogen; "
                f"got {decodings!r:.60}"
            )
        first = self.decodings[0]
        if first._design is None or any(one.results is None for one in self.decodings):
            raise ValueError("this decoding does not hold its design; decode the run again")
        self.design: Design = first._design
        for one in self.decodings[1:]:
            if one._design != self.design or len(one._rounds) != len(first._rounds):
                raise ValueError("the decodings must all be of one run, with the same rounds")

    @cached_property
    def rounds(self) -> list[Tested]:
        own = [one.results for one in self.decodings if one.results is not None]
        rounds = [Tested(self.design, np.arange(self.design.n_samples), own)]
        for same in zip(*(one._rounds for one in self.decodings), strict=True):
            results = [each.results for each in same if each.results is not None]
            rounds.append(Tested(same[0].design, np.asarray(same[0].samples), results))
        return rounds

    @property
    def next_number(self) -> int:
        numbers = (each.design.origin.get("round", 0) for each in self.rounds)
        return 1 + max(len(self.rounds), *(each for each in numbers if isinstance(each, int)))

    def mask(self, lists: Iterable[Iterable[int]]) -> Mask:
        mask = np.zeros(self.design.n_samples, bool)
        for samples in lists:
            mask[np.asarray(samples, np.int64)] = True
        return mask

    @cached_property
    def listed(self) -> Mask:
        """The retests of any pathogen."""
        return self.mask(one.retest for one in self.decodings)

    @cached_property
    def only_alone(self) -> Mask:
        """Those whom no pool can settle."""
        return self.mask(
            each for one in self.decodings for each in (one._test_alone, one.tested_alone)
        )

    @cached_property
    def waiting(self) -> Mask:
        """Those in a round that has no results yet."""
        return self.mask(each.samples for each in self.rounds if not each.results)

    @cached_property
    def given_up(self) -> Mask:
        """Retests that have been tested alone too often to try again."""
        times = np.zeros(self.design.n_samples, np.int64)
        for design, samples, _ in self.rounds[1:]:
            pools, members = design.memberships()
            times[samples[members[design.pool_sizes[pools] == 1]]] += 1
        return self.listed & (times >= MOST_TESTS_ALONE)

    @cached_property
    def exposure(self) -> Floats:
        """How much of each sample has been in reactions, as a share of a test alone."""
        total = np.zeros(self.design.n_samples)
        for design, samples, results in self.rounds:
            if results:
                pools, members = design.memberships()
                shares = ~results[0].missing[pools] / design.pool_sizes[pools]
                total[samples] += np.bincount(members, shares, design.n_samples)
        return total


class Scale(NamedTuple):
    """The Ct of one molecule, the latest Ct that is read, and the cycles for tenfold."""

    one_molecule: float
    latest: float
    slope: float

    @classmethod
    def of(cls, decoding: Decoding) -> Scale:
        assay = decoding._assay or Assay(ct_at_lod=_UNSTATED_CT_AT_LOD, detection="poisson")
        cutoff = (decoding.results and decoding.results.cutoff) or math.inf
        latest = min(cutoff, assay.ct_at_lod) if assay.detection == "threshold" else cutoff
        one_molecule = assay.ct_at_lod + assay.ct_slope * math.log10(math.log(20))
        return cls(one_molecule, latest, assay.ct_slope)

    def molecules(self, ct: Floats) -> Floats:
        return 10.0 ** ((self.one_molecule - ct) / self.slope)
