"""One pathogen's decoding, as a call for each sample."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from poolsieve.assay import Assay
from poolsieve.findings._plate import KINDS as CORE_CODES
from poolsieve.retests import retest_reading

if TYPE_CHECKING:
    from poolsieve import Decoding, Design, Finding, Results
    from poolsieve.layout import Well

Call = Literal["negative", "positive", "retest", "not tested", "waiting"]
CALLS: tuple[Call, ...] = ("negative", "positive", "retest", "not tested", "waiting")

_Retests = Mapping[Any, float | bool | None]


class CallRow(NamedTuple):
    """`ct` is the sample's Ct alone: measured, or else estimated. None stands for not known."""

    place: int
    sample: str
    call: Call
    probability: float | None
    ct: float | None
    well: Well | None
    pathogen: str
    codes: str
    label: str  # The pathogens, for people.
    measured_ct: float | None = None
    basis: str | None = None


class RoundView(NamedTuple):
    """One round, for one pathogen. `samples` are indices in the first design."""

    design: Design
    results: Results | None
    samples: NDArray[np.int64]
    unexplained: NDArray[np.int64]
    waiting: Sequence[int]


class Pathogen:
    """The calls for one pathogen. Its name is empty unless it is one of a panel."""

    waiting: Sequence[Sequence[int]] = ()  # In each round, the pools that have no export yet.

    def __init__(
        self,
        design: Design,
        results: Results,
        decoding: Decoding,
        *,
        name: str = "",
        assay: Assay | None = None,
        retests: _Retests | Sequence[_Retests] | None = None,
        waiting: Sequence[Sequence[int]] = (),
    ) -> None:
        self.design, self.decoding, self.name, self.waiting = design, decoding, name, waiting
        turned = any(finding.code == "plate-reoriented" for finding in decoding.findings)
        self.results = (turned and decoding.results) or results
        self.assay, self.retests = assay or Assay(), {} if retests is None else retests

    @cached_property
    def rounds(self) -> list[RoundView]:
        decoding, everyone = self.decoding, np.arange(self.design.n_samples)
        rounds = [(self.design, self.results, everyone, decoding.unexplained_pools)]
        rounds += [(r.design, r.results, r.samples, r.unexplained_pools) for r in decoding._rounds]
        waiting = self.waiting or [range(own.n_pools * (r is None)) for own, r, *_ in rounds]
        return [RoundView(*each, pools) for each, pools in zip(rounds, waiting, strict=True)]

    @cached_property
    def pending(self) -> NDArray[np.bool_]:
        """The samples in a pool that has no export yet."""
        pending = np.zeros(self.design.n_samples, bool)
        for each in self.rounds:
            if len(each.waiting):
                pools, members = each.design.memberships()
                pending[each.samples[members[np.isin(pools, each.waiting)]]] = True
        return pending

    @property
    def findings(self) -> list[Finding]:
        """The decoding's, except that it asks to retest samples that are only waiting."""
        return [
            each
            for each in self.decoding.findings
            if each.code != "no-readable-pool" or not self.pending[list(each.samples)].all()
        ]

    @cached_property
    def alone(self) -> NDArray[np.bool_]:
        """The samples with a valid result of their own."""
        alone = np.zeros(self.design.n_samples, bool)
        alone[self.decoding.tested_alone] = True
        return alone

    @cached_property
    def calls(self) -> NDArray[np.uint8]:
        """Each sample's place in `CALLS`. A pooled negative waits for a test that is running."""
        calls = np.full(self.design.n_samples, CALLS.index("retest"), np.uint8)
        calls[self.decoding.negative] = CALLS.index("negative")
        is_open = ~self.alone | (calls == CALLS.index("retest"))
        calls[self.pending & is_open] = CALLS.index("waiting")
        calls[self.decoding.positive] = CALLS.index("positive")
        calls[self.decoding.not_tested] = CALLS.index("not tested")
        return calls

    @cached_property
    def cts(self) -> NDArray[np.float64]:
        """Each sample's measured Ct; or else, for a positive or a retest, an estimate; or NaN."""
        cts, loads = self.decoding.measured_ct.copy(), self.decoding.loads
        if loads is not None:
            called = np.concatenate([self.decoding.positive, self.decoding.retest])
            called = called[(loads[called] > 0) & (loads[called] < math.inf) & ~self.alone[called]]
            cts[called] = self.assay.ct_of(loads[called])
        return cts

    @cached_property
    def probabilities(self) -> NDArray[np.float64]:
        known = self.decoding.probabilities
        return np.full(self.design.n_samples, np.nan) if known is None else known

    @cached_property
    def codes(self) -> tuple[list[str], NDArray[np.intp]]:
        """The distinct lists of findings' codes, and each sample's place among them."""
        carriers: dict[str, NDArray[np.bool_]] = {}
        for finding in self.decoding.findings:
            mask = carriers.setdefault(finding.code, np.zeros(self.design.n_samples, bool))
            mask[_carriers(self.design, finding, self.alone)] = True
        lists, places = [""], np.zeros(self.design.n_samples, np.intp)
        for code, mask in carriers.items():
            before, after = np.unique(places[mask], return_inverse=True)
            places[mask] = len(lists) + after
            lists += [f"{lists[each]} {code}".lstrip() for each in before]
        return lists, places

    @property
    def _retest_files(self) -> Any:
        return [self.retests] if hasattr(self.retests, "items") else self.retests

    @property
    def retest_count(self) -> int:
        return sum(len(f) + len(getattr(f, "inconclusive", ())) for f in self._retest_files)

    @cached_property
    def retested(self) -> dict[int, str]:
        """'Ct 31.2', 'positive', 'negative' or 'inconclusive', by sample; or several."""
        results: list[tuple[Any, float | bool | str | None]] = []
        for each in self.rounds[1:]:
            results += _tested_alone(each)
        for file in self._retest_files:
            results += [(sample, "inconclusive") for sample in getattr(file, "inconclusive", ())]
            results += file.items()
        readings: dict[int, str] = {}
        for key, value in results:
            sample = self.design._sample_places[key] if isinstance(key, str) else int(key)
            if not isinstance(value, str):
                positive, ct = retest_reading(key, value)
                value = f"Ct {ct:.1f}" if ct else "positive" if positive else "negative"
            readings[sample] = f"{readings[sample]}, then {value}" if sample in readings else value
        return readings

    def called(self, call: Call) -> NDArray[np.intp]:
        return np.flatnonzero(self.calls == CALLS.index(call))

    def rows(self, samples: NDArray[np.intp]) -> list[CallRow]:
        ids, layout = self.design.sample_ids, self.design.layout
        wells, (lists, places) = layout and layout.sample_wells, self.codes
        columns = (
            self.calls,
            self.probabilities,
            self.cts,
            places,
            self.alone,
            self.decoding.measured_ct,
        )
        return [
            CallRow(
                j,
                ids[j],
                CALLS[call],
                None if math.isnan(probability) else probability,
                None if math.isnan(ct) else ct,
                wells[j] if wells else None,
                self.name,
                lists[codes],
                self.name,
                None if math.isnan(measured) else measured,
                None if CALLS[call] == "not tested" else "alone" if alone else "pooled",
            )
            for j, call, probability, ct, codes, alone, measured in zip(
                samples.tolist(), *(column[samples].tolist() for column in columns), strict=True
            )
        ]


def _tested_alone(own: RoundView) -> Iterable[tuple[int, float | bool | str]]:
    results = own.results
    for pool in np.flatnonzero(own.design.pool_sizes == 1).tolist():
        sample = int(own.samples[own.design.samples_of(pool)[0]])
        if results is None or pool in own.waiting:
            continue
        if results.missing[pool]:
            yield sample, "inconclusive"
        else:
            yield sample, results.positive[pool] if results.ct is None else results.ct[pool]


def _carriers(
    design: Design, finding: Finding, alone: NDArray[np.bool_]
) -> NDArray[np.int64] | slice:
    """The samples whose rows carry a finding."""
    if finding.samples:
        return np.array(finding.samples)
    if finding.code in CORE_CODES or finding.severity == "stop" or hasattr(finding, "round"):
        return slice(0)  # The decoder has named every sample that these concern.
    if finding.pools:
        members = np.concatenate([design.samples_of(pool) for pool in finding.pools])
        return np.asarray(members[~alone[members]])  # A result of its own has settled any other.
    return slice(0) if finding.severity == "note" else slice(None)
