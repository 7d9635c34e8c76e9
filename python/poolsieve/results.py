"""What each pool read."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from poolsieve import _core
from poolsieve._checks import flag_array, number_array, read_only, real_number
from poolsieve._errors import listed
from poolsieve._labels import Labels, split
from poolsieve.design import Design
from poolsieve.findings._finding import Finding, gathered, sentences

__all__ = ["Results"]

_PLAIN = "input-warning"
_LATE_CT = 40.0

_Values = ArrayLike | Mapping[Any, Any]


class Results:
    """One reading for each pool: positive, negative or missing, with or without a Ct. Immutable.

    Make one with `from_binary` or `from_ct`. In both, `missing` is a mask of the pools that
    failed, whose values are ignored, and decodings pass on the `findings` and the plain
    sentences in `warnings`.

    The values may be a mapping, or a series with an index. If its labels are a design's pool ids
    or wells, decoding goes by them, and it refuses labels that match the ids only in part. The
    arrays here, a plain `missing` and the findings' pools stay in the order that was given.
    """

    __slots__ = ("_findings", "_labels", "_native")
    _native: _core.Results
    _findings: tuple[Finding, ...]
    _labels: Labels | None

    def __init__(self, *_: object, **__: object) -> None:
        raise ValueError("make Results with Results.from_binary or Results.from_ct")

    @classmethod
    def from_binary(
        cls,
        outcomes: _Values,
        missing: _Values | None = None,
        *,
        warnings: Iterable[str] = (),
        findings: Iterable[Finding] = (),
    ) -> Results:
        """Results from 1 (or True) for each positive pool and 0 for each negative one."""
        values, labels = _split("outcomes", outcomes)
        failed = _mask(missing, len(values), labels)
        flags = flag_array(
            "outcomes", values if failed is None else np.where(failed, False, values)
        )
        native = _core.Results.from_binary(flags, failed)
        return cls._wrap(native, gathered(findings, warnings, _PLAIN), labels)

    @classmethod
    def from_ct(
        cls,
        ct: _Values,
        cutoff: float | None = None,
        missing: _Values | None = None,
        *,
        control_ct: _Values | None = None,
        warnings: Iterable[str] = (),
        findings: Iterable[Finding] = (),
    ) -> Results:
        """Results from Ct values. NaN, None and a Ct above `cutoff` are no amplification.

        Without a cut-off, Cts of 40 or more are positive too, and draw the finding `late-ct`.
        `control_ct` has the internal control's Ct in each pool, or NaN. It shows inhibition.
        """
        values, labels = _split("ct", ct)
        if values.dtype.kind == "b":
            raise ValueError("ct holds booleans; use Results.from_binary for those")
        native = _core.Results.from_ct(
            values,
            None if cutoff is None else real_number("cutoff", cutoff),
            _mask(missing, len(values), labels),
        )
        if control_ct is not None:
            native = native.with_controls(
                _beside("control_ct", control_ct, len(values), labels), ()
            )
        found = gathered(findings, warnings, _PLAIN)
        if cutoff is None and all(finding.code != "late-ct" for finding in found):
            found += _late(native.ct(), labels)
        return cls._wrap(native, found, labels)

    @classmethod
    def _wrap(
        cls,
        native: _core.Results,
        findings: tuple[Finding, ...] = (),
        labels: Labels | None = None,
    ) -> Results:
        results = object.__new__(cls)
        results._native, results._findings, results._labels = native, findings, labels
        return results

    @property
    def n_pools(self) -> int:
        return self._native.n_pools

    @property
    def positive(self) -> NDArray[np.bool_]:
        """A mask of the positive pools."""
        return read_only(self._native.positive())

    @property
    def negative(self) -> NDArray[np.bool_]:
        """A mask of the negative pools."""
        return read_only(self._native.negative())

    @property
    def missing(self) -> NDArray[np.bool_]:
        """A mask of the pools that count neither way."""
        return read_only(self._native.missing())

    @property
    def ct(self) -> NDArray[np.float64] | None:
        """Each pool's Ct, NaN unless it is positive. None for binary results."""
        values = self._native.ct()
        return read_only(values) if values.size else None

    @property
    def control_ct(self) -> NDArray[np.float64] | None:
        """The internal control's Ct in each pool, NaN where it has none. None if not given."""
        values = self._native.control_ct()
        return read_only(values) if values.size else None

    @property
    def cutoff(self) -> float | None:
        """The latest Ct that counts as positive, if one was set."""
        return self._native.cutoff

    @property
    def warnings(self) -> tuple[str, ...]:
        """The sentences of the findings that are more than notes."""
        return tuple(sentences(self._findings))

    @property
    def findings(self) -> tuple[Finding, ...]:
        """What a person should know about how these were read."""
        return self._findings

    def _for(self, design: Design) -> Results:
        """These results in the order of the design's pools, with no labels left."""
        labels = self._labels
        if labels is not None and (order := labels.order_for(design)) is not None:
            aligned = self._taken(order)
        elif labels is not None:
            aligned = self._wrap(self._native, self._findings + _unused(labels, design))
        else:
            aligned = self
        if self.n_pools != design.n_pools:
            raise ValueError(
                f"the design has {design.n_pools} pools but there are results for {self.n_pools}; "
                "give one result for each pool, and mark failed pools as missing"
            )
        return aligned

    def _taken(self, order: ArrayLike) -> Results:
        """The results in which pool i has the reading, and the findings, of our `order[i]`."""
        old = np.asarray(order)
        new = {pool: at for at, pool in enumerate(old.tolist())}
        findings = tuple(
            dataclasses.replace(each, pools=sorted(new.get(pool, pool) for pool in each.pools))
            for each in self._findings
        )
        state = self._readings()
        for name in ("positive", "missing", "ct", "control_ct"):
            state[name] = None if state[name] is None else state[name][old]
        return self._wrap(_native(state), findings)

    def _changed(self, *, findings: Iterable[Finding] | None = None, **readings: Any) -> Results:
        """A copy with other `findings`, `missing`, or `negative_controls` (their Cts or NaN)."""
        found = self._findings if findings is None else tuple(findings)
        return self._wrap(_native(self._readings() | readings), found, self._labels)

    def _readings(self) -> dict[str, Any]:
        names = ("positive", "missing", "ct", "cutoff", "control_ct")
        readings = {name: getattr(self, name) for name in names}
        return readings | {"negative_controls": self._native.negative_controls}

    def _key(self) -> tuple[object, ...]:
        positive, ct, labels = self.positive, self.ct, self._labels
        readings = None if ct is None else ct[positive].tobytes()
        names = None if labels is None or labels.are_in_usual_order else labels.levels
        controls = np.nan_to_num([*self._native.control_ct(), -1, *self._native.negative_controls])
        return (
            *(each.tobytes() for each in (positive, self.missing, controls)),
            readings,
            self.cutoff,
            names,
        )

    def __eq__(self, other: object) -> bool:
        return self._key() == other._key() if isinstance(other, Results) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._key())

    def __getstate__(self) -> dict[str, Any]:
        labels = None if self._labels is None else tuple(self._labels)
        return {**self._readings(), "findings": self.findings, "labels": labels}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._findings = gathered(state.get("findings", ()), state.get("warnings", ()), _PLAIN)
        self._labels = Labels(*state["labels"]) if state.get("labels") else None
        self._native = _native(state)

    def __repr__(self) -> str:
        return (
            f"Results({'binary' if self.ct is None else 'Ct'}, {self.n_pools} pools: "
            f"{self.positive.sum()} positive, {self.negative.sum()} negative, "
            f"{self.missing.sum()} missing)"
        )


def _native(readings: Mapping[str, Any]) -> _core.Results:
    if readings["ct"] is None:
        return _core.Results.from_binary(readings["positive"], readings["missing"])
    native = _core.Results.from_ct(readings["ct"], readings["cutoff"], readings["missing"])
    control_ct = readings.get("control_ct")
    negative_controls = readings.get("negative_controls", ())
    return native.with_controls(() if control_ct is None else control_ct, negative_controls)


def _split(name: str, given: _Values) -> tuple[NDArray[Any], Labels | None]:
    values, labels = (given, None) if isinstance(given, np.ndarray) else split(given)
    return number_array(name, values, 1), labels


def _mask(missing: _Values | None, pools: int, labels: Labels | None) -> NDArray[np.bool_] | None:
    if missing is None:
        return None
    return flag_array("missing", _beside("missing", missing, pools, labels, "a mask with a flag"))


def _beside(
    name: str, given: _Values, pools: int, labels: Labels | None, kind: str = "a list with a Ct"
) -> NDArray[Any]:
    """More values for the pools, in the order of the readings."""
    values, own = _split(name, given)
    if own is not None and labels is not None:
        order = labels.order_of(own, name)
        values = values if order is None else values[order]
    elif own is not None and own.required:
        raise ValueError(f"{name} can be a mapping only if the results are labelled too")
    if len(values) != pools:
        raise ValueError(f"{name} must be {kind} for each of the {pools} pools, got {len(values)}")
    return values


def _late(ct: NDArray[np.float64], labels: Labels | None) -> tuple[Finding, ...]:
    pools = np.flatnonzero(ct >= _LATE_CT).tolist()
    if not pools:
        return ()
    which = "1 pool" if len(pools) == 1 else f"{len(pools):,} pools"
    if labels is not None and not labels.are_numbers:
        which += f" ({listed([labels.names[pool] for pool in pools])})"
    message = (
        f"No cut-off was given, so a Ct of {_LATE_CT:g} or more counts as positive in {which}. "
        "Some instruments write such a Ct for no amplification."
    )
    return (Finding("late-ct", "check", message, pools),)


def _unused(labels: Labels, design: Design) -> tuple[Finding, ...]:
    if labels.are_numbers:
        return ()
    message = (
        f"The results' labels ({listed(labels.names, 3)}) are not the design's pools "
        f"({listed(design.pool_ids, 3)}), so the results were taken in the order given."
    )
    return (Finding("labels-unused", "check", message),)
