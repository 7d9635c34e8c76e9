"""What a decoder says about a plate."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from poolsieve import _core
from poolsieve._bench import Bench
from poolsieve._checks import index_array, number_array, read_only
from poolsieve._round import Round, RoundFinding
from poolsieve.assay import Assay
from poolsieve.design import Design
from poolsieve.findings._finding import Finding, gathered, sentences
from poolsieve.results import Results

__all__ = ["Decoding", "Prevalence"]

_PLAIN = "decoder-warning"


class Prevalence(NamedTuple):
    """The share of samples that are positive, with a 95% interval."""

    estimate: float
    lower: float
    upper: float


class _Fields(NamedTuple):
    support: NDArray[np.int64]
    positive: NDArray[np.int64]
    retest: NDArray[np.int64]
    unexplained_pools: NDArray[np.int64]
    scores: NDArray[np.float64] | None
    probabilities: NDArray[np.float64] | None
    loads: NDArray[np.float64] | None
    expected_missed: float | None
    findings: tuple[Finding, ...]
    not_tested: NDArray[np.int64] = np.zeros(0, dtype=np.int64)
    overturned: NDArray[np.int64] = np.zeros(0, dtype=np.int64)
    prevalence: Prevalence | None = None
    results: Results | None = None
    negative: NDArray[np.bool_] | None = None  # None in what earlier releases stored, as is...
    design: Design | None = None  # ...this.
    tested_alone: NDArray[np.int64] = np.zeros(0, dtype=np.int64)
    measured_ct: NDArray[np.float64] | None = None  # For each of `tested_alone`.
    needs_own_result: NDArray[np.int64] = np.zeros(0, dtype=np.int64)
    accepted: Mapping[str, str] = {}
    rounds: tuple[Round, ...] = ()
    assay: Assay | None = None
    confirm: bool = False


class Decoding:
    """A decoder's best guess, and the calls that a lab should make. Indices are sorted.

    A decoder of your own makes one from its `support`, and optionally `scores`, `findings` and
    `warnings`. The calls then follow the rule that all decoders without probabilities share.
    """

    __slots__ = ("_fields", "_pending", "_support")
    _support: NDArray[np.int64]
    _fields: _Fields | None
    _pending: tuple[_core.Decoder, Bench]

    def __init__(
        self,
        design: Design,
        results: Results,
        support: ArrayLike,
        *,
        scores: ArrayLike | None = None,
        warnings: Iterable[str] = (),
        findings: Iterable[Finding] = (),
    ) -> None:
        bench = Bench(design, results)
        bench.findings += gathered(findings, warnings, _PLAIN)
        fields = self._of_support(bench, support)._all
        if scores is not None:
            scores = number_array("scores", scores, 1).astype(np.float64)
            if len(scores) != design.n_samples:
                raise ValueError(f"scores must have {design.n_samples} values, got {len(scores)}")
        self._fields, self._support = fields._replace(scores=scores), fields.support

    @classmethod
    def _of(cls, fields: _Fields) -> Decoding:
        decoding = object.__new__(cls)
        decoding._fields, decoding._support = fields, fields.support
        return decoding

    @classmethod
    def _of_support(cls, bench: Bench, support: ArrayLike) -> Decoding:
        samples = bench.design.n_samples
        indices = index_array("support", support, samples)
        if len(indices) == samples > 2 and indices.max() <= 1:
            raise ValueError("support must be indices; numpy.flatnonzero turns a mask into those")
        return cls._of(_review(bench, indices.tolist(), None))

    @classmethod
    def _by(cls, decoder: _core.Decoder, bench: Bench, *, defer: bool) -> Decoding:
        """With `defer`, find only the support now, and the rest on first use."""
        if not (defer and bench.is_plain):
            return cls._of(_decode(decoder, bench))
        decoding = object.__new__(cls)
        decoding._support = decoder.support(bench.design._native, bench.results._native)
        decoding._fields, decoding._pending = None, (decoder, bench)
        return decoding

    def _replace(self, **changes: Any) -> Decoding:
        decoding = object.__new__(type(self))
        decoding.__setstate__({**self.__getstate__(), **changes})
        return decoding

    def _reviewed(self, bench: Bench) -> Decoding:
        """These calls, made from the results alone, after the rest of what the bench knows."""
        first = self._all
        final = _review(
            bench, first.support.tolist(), (first.positive.tolist(), first.retest.tolist())
        )
        anew = {
            "unexplained-pool",
            "no-readable-pool",
            *(finding.code for finding in final.findings),
        }
        kept = [finding for finding in first.findings if finding.code not in anew]
        own = ("scores", "probabilities", "loads", "expected_missed", "prevalence")
        final = final._replace(**{name: getattr(first, name) for name in own})
        if final.probabilities is not None:
            final = final._replace(probabilities=final.probabilities.copy())
            np.put(np.asarray(final.probabilities), final.not_tested, np.nan)
        return self._of(final._replace(findings=(*final.findings, *kept)))

    @property
    def _all(self) -> _Fields:
        if self._fields is None:
            self._fields = _decode(*self._pending)
        return self._fields

    @property
    def support(self) -> NDArray[np.int64]:
        """The best single guess at the positive samples."""
        return read_only(self._support)

    @property
    def positive(self) -> NDArray[np.int64]:
        """The samples to report as positive."""
        return read_only(self._all.positive)

    @property
    def retest(self) -> NDArray[np.int64]:
        """The samples to test again, alone or in a later round."""
        return read_only(self._all.retest)

    @property
    def negative(self) -> NDArray[np.int64]:
        """The samples to report as negative: each has a valid result, and nothing against it."""
        fields = self._all
        if fields.negative is not None:
            return read_only(np.flatnonzero(fields.negative))
        others = np.concatenate([fields.positive, fields.retest, fields.not_tested])
        return read_only(np.setdiff1d(np.arange(self._n_samples), others))

    @property
    def tested_alone(self) -> NDArray[np.int64]:
        """The samples with a valid result of their own. The other calls rest on pools."""
        return read_only(self._all.tested_alone)

    @property
    def measured_ct(self) -> NDArray[np.float64]:
        """Each sample's Ct alone, or NaN if it has none. Of several, the earliest."""
        values = np.full(self._n_samples, np.nan)
        if self._all.measured_ct is not None:
            values[self.tested_alone] = self._all.measured_ct
        return read_only(values)

    @property
    def accepted(self) -> dict[str, str]:
        """The codes in `accept` that lifted a stop, each with its reason."""
        return dict(self._all.accepted)

    @property
    def _n_samples(self) -> int:
        """What an earlier release stored may not tell, and then this is the least possible."""
        fields = self._all
        for values in (fields.negative, fields.probabilities, fields.scores):
            if values is not None:
                return len(values)
        return int(max(*fields.positive, *fields.retest, *fields.not_tested, -1, -1)) + 1

    # What the next round is planned from.
    _design = property(lambda self: self._all.design)
    _rounds = property(lambda self: self._all.rounds)
    _assay = property(lambda self: self._all.assay)
    _confirm = property(lambda self: self._all.confirm)
    _test_alone = property(lambda self: self._all.needs_own_result)

    @property
    def not_tested(self) -> NDArray[np.int64]:
        """The excluded samples. They have no call, and NaN as their probability."""
        return read_only(self._all.not_tested)

    @property
    def overturned(self) -> NDArray[np.int64]:
        """The samples whose retest contradicts their pools."""
        return read_only(self._all.overturned)

    @property
    def unexplained_pools(self) -> NDArray[np.int64]:
        """The positive pools with no member in `support`."""
        return read_only(self._all.unexplained_pools)

    @property
    def scores(self) -> NDArray[np.float64] | None:
        """Each sample's score, if the decoder has scores."""
        return _locked(self._all.scores)

    @property
    def probabilities(self) -> NDArray[np.float64] | None:
        """Each sample's chance of being positive, if the decoder has probabilities."""
        return _locked(self._all.probabilities)

    @property
    def loads(self) -> NDArray[np.float64] | None:
        """Each sample's estimated load in copies/mL, if the decoder has loads."""
        return _locked(self._all.loads)

    @property
    def warnings(self) -> list[str]:
        """The sentences of the findings that are more than notes."""
        return sentences(self._all.findings)

    @property
    def findings(self) -> tuple[Finding, ...]:
        """What was noticed in the files and on the plate."""
        return self._all.findings

    @property
    def prevalence(self) -> Prevalence | None:
        """The share of positives, with those that dilution hid, if the decoder can tell."""
        return self._all.prevalence

    @property
    def results(self) -> Results | None:
        """What was decoded: in the design's order, and reoriented if that was asked for."""
        return self._all.results

    @property
    def expected_missed(self) -> float | None:
        """The expected number of positives too weak for any of their pools, if it is known."""
        return self._all.expected_missed

    def __getstate__(self) -> dict[str, Any]:
        return self._all._asdict()

    def __setstate__(self, state: dict[str, Any]) -> None:
        state = dict(state)
        findings = gathered(state.pop("findings", ()), state.pop("warnings", ()), _PLAIN)
        self._fields = _Fields(**state, findings=findings)
        self._support = self._fields.support

    def __repr__(self) -> str:
        lists = ("support", "positive", "retest", "unexplained_pools")
        parts = [f"{name}={_short(getattr(self, name))}" for name in lists]
        if len(self.not_tested):
            parts.append(f"not_tested={_short(self.not_tested)}")
        if self.warnings:
            parts.append(f"warnings={self.warnings}")
        return f"Decoding({', '.join(parts)})"


def _decode(decoder: _core.Decoder, bench: Bench) -> _Fields:
    plate = bench.design._native, bench.results._native
    return _fields_of(_core.bench.decode(*plate, decoder, bench.native), bench)


def _review(bench: Bench, support: list[int], calls: tuple[list[int], list[int]] | None) -> _Fields:
    plate = bench.design._native, bench.results._native
    return _fields_of(_core.bench.review(*plate, support, calls, bench.native), bench)


def _fields_of(native: _core.Decoding, bench: Bench) -> _Fields:
    prevalence = native.prevalence
    findings = bench.findings_of(native)
    later = [each for each in findings if isinstance(each, RoundFinding)]
    rounds = tuple(
        each._replace(
            unexplained_pools=np.array(native.later_unexplained_pools[at], dtype=np.int64),
            findings=tuple(found.in_round() for found in later if found.round == at + 1),
        )
        for at, each in enumerate(bench.rounds)
    )
    made: dict[str, Any] = {
        "findings": findings,
        "design": bench.design,
        "accepted": {code: bench.accept[code] for code in native.accepted},
        "rounds": rounds,
        "assay": bench.assay,
        "confirm": bench.confirm,
        "prevalence": prevalence and Prevalence(*prevalence),
        "results": bench.results,
    }
    return _Fields._make(
        made[name] if name in made else getattr(native, name) for name in _Fields._fields
    )


def _locked(values: NDArray[np.float64] | None) -> NDArray[np.float64] | None:
    return None if values is None else read_only(values)


def _short(indices: NDArray[np.int64]) -> str:
    more = f", and {len(indices) - 20} more" if len(indices) > 20 else ""
    return f"[{', '.join(map(str, indices[:20]))}{more}]"
