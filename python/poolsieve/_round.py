"""One round's design, wells and findings, between our terms and the core's."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterable
from typing import Any, Literal, NamedTuple, get_args

import numpy as np
from numpy.typing import NDArray

from poolsieve import _core
from poolsieve._checks import instance
from poolsieve.design import Design
from poolsieve.findings._finding import Finding, Severity, kinds
from poolsieve.results import Results

Reorient = Literal["rotated", "transposed"]
_SEVERITIES: tuple[Severity, ...] = get_args(Severity)
_NO_WELLS = np.zeros((0, 3), dtype=np.uint32)
_NEGATIVE, _MISSING, _POSITIVE = "-", "?", "+"
_CYCLES_APART = 3  # More than a repeat of the plate would differ.
_OFFSETS = (0, -1, 1, -2, 2, -3, 3)  # Between the Cts of two plates.
_TOO_WEAK = 2.0  # Cycles. Four such samples in one pool would be needed to give its Ct.
_SURELY_SEEN = 33.0  # A negative pool is later than this Ct, and than any that was read.
_LEAST_MISFITS = 3, 0.2  # In pools, and as a share of the positive ones.
DOES_NOT_FIT = "round-does-not-fit"
PLAIN_LAYOUT = _core.bench.Layout(8, 12, _NO_WELLS, _NO_WELLS)


class Round(NamedTuple):
    """A round after the first. `results` is None if it has not been run."""

    design: Design
    results: Results | None
    samples: NDArray[np.int64]  # Their indices in the first design.
    unexplained_pools: NDArray[np.int64] = np.zeros(0, dtype=np.int64)
    findings: tuple[Finding, ...] = ()  # With this round's own pools.

    @classmethod
    def after(cls, first: Design, first_results: Results, pair: Any) -> Round:
        if not isinstance(pair, tuple | list) or len(pair) != 2:
            raise ValueError(f"rounds must be pairs of a design and its results, got {pair!r:.60}")
        design, results = pair
        samples = first._check_round(design)
        if results is None:
            return cls(design, None, samples)
        results = instance("a round's results", results, Results)._for(design)
        doubts = _chosen_for_another_day(design, first_results) or _not_fitting(
            first, first_results, cls(design, results, samples)
        )
        return cls(design, results, samples, findings=(*results.findings, *doubts))

    def native(self, findings: list[Any]) -> _core.bench.Round:
        none = np.ones(self.design.n_pools, dtype=bool)
        results = self.results or Results.from_binary(none, missing=none)
        return _core.bench.Round(
            self.design._native,
            self.samples,
            results._native,
            native_layout(self.design),
            findings,
            bool(self.design.origin.get("scheme")),
        )


def later_rounds(first: Design, results: Results, pairs: Iterable[Any]) -> tuple[Round, ...]:
    """A design may come twice, since a plate can be run again. The same Cts may not."""
    rounds = tuple(Round.after(first, results, pair) for pair in pairs)
    read = [
        (each.design, each.results.ct.tobytes(), each.findings)
        for each in rounds
        if each.results and each.results.ct is not None and each.results.positive.any()
    ]
    if len(set(read)) < len(read):
        raise ValueError("rounds has one round twice with the same Cts; give each plate once")
    return rounds


def readings_text(results: Results) -> str:
    """A word for each pool: its whole Ct, or else a sign."""
    words = np.where(results.positive, _POSITIVE, _NEGATIVE).astype(object)
    if results.ct is not None:
        known = results.positive & np.isfinite(results.ct)
        words[known] = [f"{ct:.0f}" for ct in results.ct[known]]
    words[results.missing] = _MISSING
    return " ".join(words)


def _chosen_for_another_day(later: Design, first: Results) -> list[Finding]:
    """A lab may use one design every day, so its fingerprint does not tell the days apart. A round
    therefore keeps the first round's readings, for each pathogen."""
    kept = later.origin.get("first_results")
    if not isinstance(kept, list | tuple) or (now := readings_text(first)) in kept:
        return []
    if any(each.code == "plate-reoriented" for each in first.findings):
        return []
    days = [str(each).split() for each in kept]
    days = [day for day in days if len(day) == first.n_pools and set(day) - {_NEGATIVE, _MISSING}]
    if not days or not all(_differ(day, now.split()) for day in days):
        return []
    message = (
        "This round was chosen for other results of the first round, in which other pools were "
        "positive. It may belong to another day."
    )
    return [Finding("round-of-another-day", "stop", message)]


def _differ(then: list[str], now: list[str]) -> bool:
    """Another cut-off adds positive pools or takes some away, but does not do both."""
    same = gone = new = 0
    for old, own in zip(then, now, strict=True):
        if _MISSING in (old, own):
            continue
        was, still = old != _NEGATIVE, own != _NEGATIVE
        moved = old.isdecimal() and own.isdecimal() and abs(int(old) - int(own)) > _CYCLES_APART
        if was and still and not moved:
            same += 1
        else:
            gone, new = gone + was, new + still
    return gone > 0 and 2 * min(gone, new) >= same


def _not_fitting(first: Design, before: Results, later: Round) -> list[Finding]:
    """A pool does not fit if other pools show each of its samples to be far too weak for it.
    Many such pools, in both rounds, mean that the results are not those of these pools."""
    after = later.results
    if after is None or after.ct is None or before.ct is None or not after.positive.any():
        return []
    if any(each.severity == "stop" for each in (*before.findings, *after.findings)):
        return []
    pools = [first.samples_of(pool) for pool in range(first.n_pools)]
    pools += [later.samples[later.design.samples_of(pool)] for pool in range(later.design.n_pools)]
    sizes, samples = np.array(list(map(len, pools))), np.concatenate(pools)
    owners = np.repeat(np.arange(len(pools)), sizes)
    is_later = np.arange(len(pools)) >= first.n_pools
    ct = np.append(before.ct, after.ct)
    positive = np.append(before.positive, after.positive) & np.isfinite(ct) & (sizes > 0)
    unread = np.where(np.append(before.negative, after.negative), 0, -np.inf)
    ct = np.where(positive, ct, unread + ct[positive].max(initial=_SURELY_SEEN))
    for offset in _OFFSETS:
        undiluted = ct + offset * is_later - np.log2(np.maximum(sizes, 1))
        earliest = np.full(first.n_samples, -np.inf)
        np.maximum.at(earliest, samples, undiluted[owners])
        misfit = positive.copy()
        misfit[owners[earliest[samples] <= undiluted[owners] + _TOO_WEAK]] = False
        least = max(_LEAST_MISFITS[0], _LEAST_MISFITS[1] * positive.sum())
        if misfit.sum() < least or not misfit[is_later].any():
            return []
    message = (
        "The Cts of this round do not fit those of the first round. The export may belong to "
        "another run, or its pools may be in another order."
    )
    return [Finding(DOES_NOT_FIT, "stop", message)]


@dataclasses.dataclass(frozen=True)
class RoundFinding(Finding):
    """A finding on a later round. `pools` stays empty, since it counts the first design's."""

    round: int = 0  # 1 for the second round.
    round_pools: tuple[int, ...] = ()

    @classmethod
    def of(cls, finding: Finding, number: int, *, is_worded: bool) -> Finding:
        if number == 0:
            return finding
        message = finding.message if is_worded else f"Round {number + 1}: {finding.message}"
        pools = tuple(finding.pools)
        return cls(finding.code, finding.severity, message, (), finding.samples, number, pools)

    def in_round(self) -> Finding:
        return Finding(self.code, self.severity, self.message, self.round_pools, self.samples)


def native_finding(finding: Finding) -> tuple[str, int, list[int], list[int], bool, bool, int]:
    kind = kinds().get(finding.code)
    holds = kind.holds if kind else "all"
    return (
        finding.code,
        _SEVERITIES.index(finding.severity),
        list(getattr(finding, "round_pools", finding.pools)),
        list(finding.samples),
        holds != "negatives",
        holds != "positives",
        getattr(finding, "round", 0),
    )


def worded(native: _core.bench.Finding, design: Design, first: Design) -> Finding:
    """One of the core's findings, on the pools of `design` and the samples of `first`."""
    message = native.describe(
        lambda pool: design.pool_ids[pool], first._sample_id, lambda pool: _well(design, pool)
    )
    return Finding(native.code, _SEVERITIES[native.severity], message, native.pools, native.samples)


def _well(design: Design, pool: int) -> str:
    from poolsieve.layout import Layout

    layout = design.layout or Layout.for_pools(pool + 1)
    well = layout.pool_wells[pool]
    several = design.n_pools > 96 if design.layout is None else layout.pool_plates[1:]
    return str(well) if several else well.name


def native_layout(design: Design) -> _core.bench.Layout:
    layout = design.layout
    if layout is None:
        return PLAIN_LAYOUT
    from poolsieve.layout import plate_shape

    plates = {name: number for number, name in enumerate(layout.pool_plates)}
    pools, controls = (
        [(plates[well.plate], well.row, well.column) for well in wells if well.plate in plates]
        for wells in (layout.pool_wells, layout.control_wells)
    )
    return _core.bench.Layout(*plate_shape(layout.plate_size), pools, controls or _NO_WELLS)


def reoriented(design: Design, results: Results, how: str) -> Results:
    """The results as they would have read without that mishap, with a finding that says so."""
    if how not in get_args(Reorient):
        raise ValueError(f"reorient must be 'rotated' or 'transposed', got {how!r:.60}")
    results = results._for(design)
    native, read_as, finding, _ = _core.bench.reorient(
        design._native, results._native, native_layout(design), how == "rotated"
    )
    moved = {source: pool for pool, source in enumerate(read_as)}
    findings = [
        dataclasses.replace(each, pools=sorted(moved.get(pool, pool) for pool in each.pools))
        for each in results.findings
    ]
    return Results._wrap(native, (*findings, worded(finding, design, design)))
