"""Decodings as calls by sample and pathogen: what every output is made from."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from poolsieve.assay import Assay
from poolsieve.retests import retest_reading

if TYPE_CHECKING:
    from poolsieve import Decoding, Design, Finding, Results
    from poolsieve.layout import Well

Call = Literal["negative", "positive", "retest", "not tested"]
CALLS: tuple[Call, ...] = ("negative", "positive", "retest", "not tested")


class CallRow(NamedTuple):
    """`ct` is what the sample would read if tested alone. None stands for not known."""

    place: int
    sample: str
    call: Call
    probability: float | None
    ct: float | None
    well: Well | None
    pathogen: str
    codes: str
    label: str  # The pathogens, for people.


class Pathogen:
    """The calls for one pathogen. Its name is empty unless it is one of a panel."""

    def __init__(
        self,
        design: Design,
        results: Results,
        decoding: Decoding,
        *,
        name: str = "",
        assay: Assay | None = None,
        retests: Mapping[Any, float | bool | None] | None = None,
    ) -> None:
        self.design, self.decoding, self.name = design, decoding, name
        turned = any(finding.code == "plate-reoriented" for finding in decoding.findings)
        self.results = (turned and decoding.results) or results
        self.assay, self.retests = assay or Assay(), {} if retests is None else retests

    @cached_property
    def calls(self) -> NDArray[np.uint8]:
        """Each sample's place in `CALLS`."""
        calls = np.zeros(self.design.n_samples, np.uint8)
        calls[self.decoding.retest] = CALLS.index("retest")
        calls[self.decoding.positive] = CALLS.index("positive")
        calls[self.decoding.not_tested] = CALLS.index("not tested")
        return calls

    @cached_property
    def cts(self) -> NDArray[np.float64]:
        """The Ct alone of each positive or retest sample that has a load; NaN for the others."""
        cts, loads = np.full(self.design.n_samples, np.nan), self.decoding.loads
        if loads is not None:
            called = np.concatenate([self.decoding.positive, self.decoding.retest])
            called = called[(loads[called] > 0) & (loads[called] < math.inf)]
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
            mask[_carriers(self.design, finding)] = True
        lists, places = [""], np.zeros(self.design.n_samples, np.intp)
        for code, mask in carriers.items():
            before, after = np.unique(places[mask], return_inverse=True)
            places[mask] = len(lists) + after
            lists += [f"{lists[each]} {code}".lstrip() for each in before]
        return lists, places

    @cached_property
    def retested(self) -> dict[int, str]:
        """'Ct 31.2', 'positive', 'negative' or 'inconclusive', by sample."""
        readings = dict.fromkeys(getattr(self.retests, "inconclusive", ()), "inconclusive")
        for key, value in self.retests.items():
            sample = self.design.sample_ids.index(key) if isinstance(key, str) else int(key)
            positive, ct = retest_reading(key, value)
            readings[sample] = f"Ct {ct:.1f}" if ct else "positive" if positive else "negative"
        return readings

    def called(self, call: Call) -> NDArray[np.intp]:
        return np.flatnonzero(self.calls == CALLS.index(call))

    def rows(self, samples: NDArray[np.intp]) -> list[CallRow]:
        ids, layout = self.design.sample_ids, self.design.layout
        wells, (lists, places) = layout and layout.sample_wells, self.codes
        columns = (self.calls, self.probabilities, self.cts, places)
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
            )
            for j, call, probability, ct, codes in zip(
                samples.tolist(), *(column[samples].tolist() for column in columns), strict=True
            )
        ]


class Calls:
    """The calls for all the pathogens of a run: one, or a panel."""

    def __init__(self, pathogens: Sequence[Pathogen]) -> None:
        self.pathogens, self.design = pathogens, pathogens[0].design
        self.panel = bool(pathogens[0].name)

    def called(self, call: Call) -> NDArray[np.intp]:
        """The samples that are negative for every pathogen, or have another call for any."""
        masks = [each.calls == CALLS.index(call) for each in self.pathogens]
        return np.flatnonzero(
            np.all(masks, axis=0) if call == "negative" else np.any(masks, axis=0)
        )

    def rows(self, *calls: Call) -> list[CallRow]:
        """The rows with one of these calls, by sample and then by pathogen."""
        wanted = [CALLS.index(call) for call in calls]
        rows = (
            row
            for each in self.pathogens
            for row in each.rows(np.flatnonzero(np.isin(each.calls, wanted)))
        )
        return sorted(rows, key=lambda row: row.place)

    @cached_property
    def findings(self) -> tuple[Finding, ...]:
        """Each once. One that not all pathogens share starts with the names of those that do."""
        if len(self.pathogens) == 1:
            return tuple(self.pathogens[0].decoding.findings)
        alike: dict[Finding, dict[str, Sequence[int]]] = {}
        for each in self.pathogens:
            for finding in each.decoding.findings:
                key = dataclasses.replace(finding, samples=())
                alike.setdefault(key, {})[each.name] = finding.samples
        return tuple(
            dataclasses.replace(
                key,
                message=f"{', '.join(samples)}: " * (len(samples) < len(self.pathogens))
                + key.message,
                samples=sorted(set().union(*samples.values())),
            )
            for key, samples in alike.items()
        )

    def by_sample(self, call: Call) -> list[CallRow]:
        """One row for each sample with this call: its likeliest pathogen's, labelled with each."""
        rows: dict[int, list[CallRow]] = {}
        for row in self.rows(call):
            rows.setdefault(row.place, []).append(row)
        return [
            max(own, key=lambda row: row.probability or 0)._replace(
                label="all"
                if len(own) == len(self.pathogens) > 1
                else ", ".join(row.pathogen for row in own)
            )
            for own in rows.values()
        ]

    @property
    def expected_missed(self) -> float | None:
        """The expected number of infections too weak for any of their pools, if it is known."""
        each = [one.decoding.expected_missed for one in self.pathogens]
        return None if None in each else sum(filter(None, each), 0.0)

    def totals(self) -> str:
        """'2 positive, 1 retest, 93 negative', in samples."""
        counts = {call: len(self.called(call)) for call in ("positive", "retest", "not tested")}
        parts = [
            f"{count:,} {call}" for call, count in counts.items() if count or call in CALLS[:3]
        ]
        return ", ".join([*parts, f"{len(self.called('negative')):,} negative"])


def _carriers(design: Design, finding: Finding) -> NDArray[np.int64] | slice:
    """The samples whose rows carry a finding."""
    if finding.samples:
        return np.array(finding.samples)
    if finding.pools:
        return np.concatenate([design.samples_of(pool) for pool in finding.pools])
    return slice(0) if finding.severity == "note" else slice(None)


def ids_of(ids: Sequence[str], indices: Iterable[int]) -> list[str]:
    return [ids[index] for index in indices]


def probability_text(probability: float | None) -> str:
    """'97.3%'. A model is never certain, so the ends read '>99.9%' and '<0.1%'."""
    if probability is None or math.isnan(probability):
        return ""
    if probability > 0.999:
        return ">99.9%"
    return "<0.1%" if probability < 0.001 else f"{probability:.1%}"


def prevalence_text(decoding: Decoding) -> str:
    """'1.2% (0.4% to 2.6%)', or nothing if the decoder gives none."""
    rate = decoding.prevalence
    if rate is None:
        return ""
    estimate, lower, upper = (
        f"{float(f'{100 * share:.2g}'):f}".rstrip("0").rstrip(".") + "%"
        for share in (rate.estimate, rate.lower, rate.upper)
    )
    return f"{estimate} ({lower} to {upper})"
