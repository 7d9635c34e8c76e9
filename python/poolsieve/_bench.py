"""What the lab knows beside the results, in the core's terms, and the core's findings in ours."""

from __future__ import annotations

import dataclasses
import numbers
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any, Literal, get_args

import numpy as np

from poolsieve import _core
from poolsieve._checks import instance, whole_number
from poolsieve.design import Design
from poolsieve.findings._finding import MISHAPS, Finding, Severity, gathered, kinds
from poolsieve.results import Results
from poolsieve.retests import retest_reading

Reorient = Literal["rotated", "transposed"]
_SEVERITIES: tuple[Severity, ...] = get_args(Severity)
_NO_WELLS = np.zeros((0, 3), dtype=np.uint32)
_PLAIN_LAYOUT = _core.bench.Layout(8, 12, _NO_WELLS, _NO_WELLS)
_PLAIN = _core.bench.Bench(_PLAIN_LAYOUT, [], [], [], [], [])


class Bench:
    """One plate with `decode`'s options, checked. `results` are aligned and reoriented."""

    _retests: Sequence[tuple[int, bool, float | None]] = ()
    _inconclusive: Sequence[int] = ()
    _exclude: Sequence[int] = ()
    _suspected: Sequence[Finding] = ()
    is_plain = True  # Whether nothing is known beyond the results, which leaves a support alone.

    def __init__(
        self,
        design: Design,
        results: Results,
        retests: Mapping[Any, float | bool | None] | None = None,
        exclude: Iterable[int | str] | None = None,
        reorient: Reorient | None = None,
        findings: Iterable[Finding] = (),
    ) -> None:
        self.design = instance("design", design, Design)
        self.results = instance("results", results, Results)._for(design)
        if reorient is not None:
            self.results = self._reoriented(reorient)
        self.findings = self.results._findings
        if retests is None and exclude is None and not findings:
            return
        self.is_plain = False
        self._retests = [] if retests is None else self._read(retests)
        self._inconclusive = self._indices("an inconclusive", getattr(retests, "inconclusive", ()))
        self._exclude = [] if exclude is None else self._indices("an excluded", exclude)
        given = gathered(findings, (), "")
        self._suspected = [each for each in given if each.code in MISHAPS]
        self.findings += tuple(getattr(retests, "findings", ()))
        self.findings += tuple(each for each in given if each.code not in MISHAPS)

    @cached_property
    def native(self) -> _core.bench.Bench:
        stops = [_fields(each) for each in self.findings if each.severity == "stop"]
        if self.is_plain and not stops and self.design.layout is None:
            return _PLAIN
        suspected = list(map(_fields, self._suspected))
        return _core.bench.Bench(
            self._layout(), self._retests, self._inconclusive, self._exclude, stops, suspected
        )

    def findings_of(self, native: _core.Decoding) -> tuple[Finding, ...]:
        """Ours, each stop with the samples that it held back, and then the core's, with ids."""
        found = iter(native.findings)
        ours = [
            dataclasses.replace(each, samples=next(found).samples)
            if each.severity == "stop"
            else each
            for each in self.findings
        ]
        return (*ours, *map(self._worded, found))

    def _worded(self, native: _core.bench.Finding) -> Finding:
        design = self.design
        message = native.describe(
            lambda pool: design.pool_ids[pool], lambda sample: design.sample_ids[sample], self._well
        )
        severity = _SEVERITIES[native.severity]
        return Finding(native.code, severity, message, native.pools, native.samples)

    def _well(self, pool: int) -> str:
        from poolsieve.layout import Layout

        layout = self.design.layout or Layout.for_pools(pool + 1)
        well = layout.pool_wells[pool]
        several = self.design.n_pools > 96 if self.design.layout is None else layout.pool_plates[1:]
        return str(well) if several else well.name

    def _layout(self) -> _core.bench.Layout:
        layout = self.design.layout
        if layout is None:
            return _PLAIN_LAYOUT
        from poolsieve.layout import plate_shape

        plates = {name: number for number, name in enumerate(layout.pool_plates)}
        pools, controls = (
            [(plates[well.plate], well.row, well.column) for well in wells if well.plate in plates]
            for wells in (layout.pool_wells, layout.control_wells)
        )
        return _core.bench.Layout(*plate_shape(layout.plate_size), pools, controls or _NO_WELLS)

    def _reoriented(self, how: Reorient) -> Results:
        if how not in get_args(Reorient):
            raise ValueError(f"reorient must be 'rotated' or 'transposed', got {how!r:.60}")
        native, read_as, finding = _core.bench.reorient(
            self.design._native, self.results._native, self._layout(), how == "rotated"
        )
        moved = {source: pool for pool, source in enumerate(read_as)}
        findings = [
            dataclasses.replace(each, pools=sorted(moved.get(pool, pool) for pool in each.pools))
            for each in self.results.findings
        ]
        return Results._wrap(native, (*findings, self._worded(finding)))

    @cached_property
    def _index_of(self) -> dict[str, int]:
        return {name: index for index, name in enumerate(self.design.sample_ids)}

    def _indices(self, kind: str, samples: Iterable[Any]) -> list[int]:
        indices = []
        for key in [samples] if isinstance(samples, str | numbers.Integral) else samples:
            if not isinstance(key, str):
                most = self.design.n_samples - 1
                indices.append(whole_number(f"{kind} sample's index", key, maximum=most))
            elif key in self._index_of:
                indices.append(self._index_of[key])
            else:
                raise ValueError(
                    f"{kind} sample {key!r} matches no sample of the design, "
                    f"whose ids look like {self.design.sample_ids[0]!r}"
                )
        return indices

    def _read(self, retests: Mapping[Any, object]) -> list[tuple[int, bool, float | None]]:
        if not hasattr(retests, "items"):
            raise ValueError(
                "retests must map each sample's index or id to True, False or a Ct; "
                f"got {type(retests).__name__}"
            )
        pairs = list(retests.items())
        indices = self._indices("a retested", [key for key, _ in pairs])
        return [(index, *retest_reading(*pair)) for index, pair in zip(indices, pairs, strict=True)]


def _fields(finding: Finding) -> tuple[str, int, list[int], list[int], bool, bool]:
    kind = kinds().get(finding.code)
    holds = kind.holds if kind else "all"
    severity = _SEVERITIES.index(finding.severity)
    places = list(finding.pools), list(finding.samples)
    return finding.code, severity, *places, holds != "negatives", holds != "positives"
