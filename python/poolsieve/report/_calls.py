"""Decodings as calls by sample and pathogen: what every output is made from."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from poolsieve.report._pathogen import CALLS as CALLS
from poolsieve.report._pathogen import Call as Call
from poolsieve.report._pathogen import CallRow as CallRow
from poolsieve.report._pathogen import Pathogen as Pathogen

if TYPE_CHECKING:
    from poolsieve import Decoding, Finding


class Calls:
    """The calls for all the pathogens of a run: one, or a panel."""

    controls: Sequence[Mapping[str, Any]] = ()

    def __init__(
        self, pathogens: Sequence[Pathogen], controls: Sequence[Mapping[str, Any]] = ()
    ) -> None:
        self.pathogens, self.design, self.controls = pathogens, pathogens[0].design, controls
        self.panel = bool(pathogens[0].name)

    @property
    def pending(self) -> NDArray[np.bool_]:
        return self.pathogens[0].pending

    @property
    def tests(self) -> int:
        """The pools and single samples that have been read."""
        pools = sum(each.design.n_pools - len(each.waiting) for each in self.pathogens[0].rounds)
        return pools + max(one.retest_count for one in self.pathogens)

    @property
    def accepted(self) -> dict[str, str]:
        """The reason for each stop that the lab has lifted, by its code."""
        return {k: why for one in self.pathogens for k, why in one.decoding.accepted.items()}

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
            return tuple(self.pathogens[0].findings)
        alike: dict[Finding, dict[str, Sequence[int]]] = {}
        for each in self.pathogens:
            for finding in each.findings:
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
        counts = {call: len(self.called(call)) for call in CALLS[1:]}
        parts = [
            f"{count:,} {call}" for call, count in counts.items() if count or call in CALLS[:3]
        ]
        return ", ".join([*parts, f"{len(self.called('negative')):,} negative"])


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
