"""What the lab knows beside the results, in the core's terms, and the core's findings in ours."""

from __future__ import annotations

import copy
import dataclasses
import numbers
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any

from poolsieve import _core
from poolsieve._checks import instance, whole_number
from poolsieve._round import (
    DOES_NOT_FIT,
    PLAIN_LAYOUT,
    Reorient,
    Round,
    RoundFinding,
    later_rounds,
    native_finding,
    native_layout,
    reoriented,
    worded,
)
from poolsieve.assay import Assay
from poolsieve.design import Design
from poolsieve.findings._finding import MISHAPS, Finding, gathered
from poolsieve.results import Results
from poolsieve.retests import retest_reading

RetestsLike = Mapping[Any, float | bool | None]
Accept = Iterable[str] | Mapping[str, str]
_PLAIN = _core.bench.Bench(PLAIN_LAYOUT, [], [], [], [], [], False, [], None)


class Bench:
    """One run with `decode`'s options, checked. `results` are aligned and reoriented."""

    rounds: tuple[Round, ...] = ()
    confirm = False
    accept: Mapping[str, str] = {}
    assay: Assay | None = None
    is_plain = True  # Whether nothing is known beyond the results, which leaves a support alone.
    _retests: Sequence[RetestsLike] = ()
    _exclude: Sequence[int] = ()
    _suspected: Sequence[Finding] = ()

    def __init__(self, design: Design, results: Results, reorient: Reorient | None = None) -> None:
        self.design = instance("design", design, Design)
        self.results = instance("results", results, Results)._for(design)
        if reorient is not None:
            self.results = reoriented(design, self.results, reorient)
        self.findings = self.results._findings

    def take(
        self,
        *,
        retests: RetestsLike | Sequence[RetestsLike] | None,
        exclude: Iterable[int | str] | None,
        findings: Iterable[Finding],
        rounds: Iterable[tuple[Design, Results | None]],
        confirm: bool,
        accept: Accept,
        assay: Assay | None,
    ) -> None:
        """Take in the rest of `decode`'s options."""
        self.is_plain = False
        self._retests = _retest_plates(retests)
        self._exclude = [] if exclude is None else self._indices("an excluded", exclude)
        given = gathered(findings, (), "")
        self._suspected = [each for each in given if each.code in MISHAPS]
        self.findings += tuple(each for each in given if each.code not in MISHAPS)
        self.rounds = later_rounds(self.design, self.results, rounds)
        if confirm not in (True, False):
            raise ValueError(f"confirm must be True or False, got {confirm!r:.60}")
        self.confirm = bool(confirm)
        self.accept = _reasons(accept)
        self.assay = None if assay is None else instance("assay", assay, Assay)

    def misfit_rounds(self) -> set[int]:
        """The later rounds, from 1, whose Cts do not fit the first."""
        rounds = enumerate(self.rounds, 1)
        return {at for at, own in rounds if any(f.code == DOES_NOT_FIT for f in own.findings)}

    def without_misfits(self) -> Bench:
        """A copy in which the core may look for the cause itself."""
        other = copy.copy(self)
        other.rounds = tuple(
            own._replace(findings=tuple(f for f in own.findings if f.code != DOES_NOT_FIT))
            for own in self.rounds
        )
        return other

    @cached_property
    def native(self) -> _core.bench.Bench:
        first = _for_core(self.findings, self.results)
        if self.is_plain and not first and self.design.layout is None:
            return _PLAIN
        return _core.bench.Bench(
            native_layout(self.design),
            self._exclude,
            first,
            list(map(native_finding, self._suspected)),
            [each.native(_for_core(each.findings, each.results)) for each in self.rounds],
            list(map(self._native_retests, self._retests)),
            self.confirm,
            list(self.accept),
            None if self.assay is None else self.assay._native,
        )

    def findings_of(self, native: _core.Decoding) -> tuple[Finding, ...]:
        """The given ones, as the core has settled them, and then the core's own, with ids."""
        answers = iter(native.findings)
        found = list(_settled(self.findings, self.results, answers))
        for number, later in enumerate(self.rounds, 1):
            own = _settled(later.findings, later.results, answers, later.samples)
            found += [RoundFinding.of(each, number, is_worded=False) for each in own]
        for plate in self._retests:
            found += _settled(getattr(plate, "findings", ()), None, answers)
        designs = [self.design, *(later.design for later in self.rounds)]
        for answer in answers:
            own_finding = worded(answer, designs[answer.round], self.design)
            found.append(RoundFinding.of(own_finding, answer.round, is_worded=True))
        return tuple(found)

    def _indices(self, kind: str, samples: Iterable[Any]) -> list[int]:
        indices = []
        for key in [samples] if isinstance(samples, str | numbers.Integral) else samples:
            if not isinstance(key, str):
                most = self.design.n_samples - 1
                indices.append(whole_number(f"{kind} sample's index", key, maximum=most))
            elif key in self.design._sample_places:
                indices.append(self.design._sample_places[key])
            else:
                raise ValueError(
                    f"{kind} sample {key!r} matches no sample of the design, "
                    f"whose ids look like {self.design.sample_ids[0]!r}"
                )
        return indices

    def _native_retests(self, plate: RetestsLike) -> _core.bench.RetestPlate:
        pairs = list(plate.items())
        indices = self._indices("a retested", [key for key, _ in pairs])
        return _core.bench.RetestPlate(
            [(index, *retest_reading(*pair)) for index, pair in zip(indices, pairs, strict=True)],
            self._indices("an inconclusive", getattr(plate, "inconclusive", ())),
            _for_core(getattr(plate, "findings", ()), None),
            getattr(plate, "cutoff", None),
        )


def _retest_plates(retests: object) -> list[RetestsLike]:
    plates: Any = retests if isinstance(retests, list | tuple) else [retests]
    if retests is not None and not all(hasattr(plate, "items") for plate in plates):
        raise ValueError(
            "retests must map each sample's index or id to True, False or a Ct, or be a list of "
            f"such mappings; got {type(retests).__name__}"
        )
    return [] if retests is None else list(plates)


def _reasons(accept: Any) -> dict[str, str]:
    codes = (
        [accept] if isinstance(accept, str) or not isinstance(accept, Iterable) else list(accept)
    )
    if not all(isinstance(code, str) for code in codes):
        raise ValueError(f"accept must be codes of findings, got {accept!r:.60}")
    return {code: accept[code] or "" if isinstance(accept, Mapping) else "" for code in codes}


def _bears_on_calls(finding: Finding, results: Results | None) -> bool:
    """A stop does, and so does a finding on pools without a result."""
    if finding.severity == "stop":
        return True
    if results is None or not finding.pools or finding.samples:
        return False
    pools = list(finding.pools)
    return min(pools) >= 0 and max(pools) < results.n_pools and bool(results.missing[pools].any())


def _for_core(findings: Iterable[Finding], results: Results | None) -> list[Any]:
    return [native_finding(each) for each in findings if _bears_on_calls(each, results)]


def _settled(
    findings: Iterable[Finding],
    results: Results | None,
    answers: Iterator[_core.bench.Finding],
    samples: Any = None,
) -> Iterator[Finding]:
    for each in findings:
        if _bears_on_calls(each, results):
            answer = next(answers)
            if answer.severity or each.severity == "note":
                yield dataclasses.replace(each, samples=answer.samples)
            else:
                message = f"{each.message} Later results have settled this."
                yield dataclasses.replace(each, severity="note", message=message, samples=())
        elif samples is None:
            yield each
        else:
            yield dataclasses.replace(each, samples=sorted(samples[list(each.samples)]))
