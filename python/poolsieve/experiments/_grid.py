"""A sweep's arguments, checked and laid out as one job for each design."""

from __future__ import annotations

import dataclasses
import itertools
from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from poolsieve._checks import real_number, whole_number
from poolsieve._detection import past_loads
from poolsieve.assay import Assay
from poolsieve.experiments._choices import (
    Choice,
    axis,
    check_size,
    choices,
    combinations,
    is_known,
    make_assay,
)
from poolsieve.experiments._trial import Condition, Job


def make_jobs(
    *,
    designs: Any,
    decoders: Any = None,
    assay: Any = None,
    k: Any = None,
    prevalence: Any = None,
    readout: Any = "binary",
    load_distribution: ArrayLike | None = None,
    fresh_design: bool = True,
    seed: int = 0,
    rounds: Any = None,
) -> list[Job]:
    """The jobs for these arguments of `sweep`."""
    if not isinstance(fresh_design, bool):
        raise ValueError(f"fresh_design must be true or false, got {fresh_design!r:.60}")
    seed = whole_number("seed", seed)
    conditions = _conditions(assay, k, prevalence, readout, rounds)
    loads = None if load_distribution is None else np.sort(past_loads(load_distribution))
    shared = None if decoders is None else _decoders(decoders)

    paired: list[tuple[Choice, tuple[Choice, ...]]] = []
    for entry in axis("designs", designs):
        own = shared
        if isinstance(entry, Mapping) and "decoders" in entry:
            entry = dict(entry)
            own = _decoders(entry.pop("decoders"))
        if own is None:
            raise ValueError('a sweep needs decoders, such as decoders = ["scomp"]')
        paired.extend((design, own) for design in choices("design", entry))
    check_size(len(conditions) * sum(len(own) for _, own in paired))
    if k is None and any(is_known(design.parameters.get("k")) for design, _ in paired):
        raise ValueError("with a prevalence, a design cannot know k; give it the k to expect")
    named = _told_apart([design for design, _ in paired])
    return [
        Job(design, own, conditions, loads, fresh_design, seed)
        for design, (_, own) in zip(named, paired, strict=True)
    ]


def make_assays(assay: Any) -> list[Assay]:
    """The assays that this argument of `sweep` stands for."""
    return [
        make_assay(settings)
        for entry in axis("assay", Assay() if assay is None else assay)
        for settings in (combinations(entry) if isinstance(entry, Mapping) else [entry])
    ]


def _conditions(
    assay: Any, k: Any, prevalence: Any, readout: Any, rounds: Any
) -> tuple[Condition, ...]:
    if (k is None) == (prevalence is None):
        raise ValueError("give either k, the number of positives, or prevalence, their rate")
    positives: list[tuple[int | None, float | None]]
    if k is None:
        positives = [(None, _prevalence(each)) for each in axis("prevalence", prevalence)]
    else:
        positives = [(whole_number("k", each), None) for each in axis("k", k)]
    readouts = axis("readout", readout)
    for each in readouts:
        if each not in ("binary", "ct"):
            raise ValueError(f'readout must be "binary" or "ct", got {each!r:.60}')
    assays = make_assays(assay)
    limits = (
        [None] if rounds is None else [whole_number("rounds", n, 1) for n in axis("rounds", rounds)]
    )
    check_size(len(assays) * len(positives) * len(readouts) * len(limits))
    return tuple(
        Condition(each, count, rate, kind, limit)
        for each, (count, rate), kind, limit in itertools.product(
            assays, positives, readouts, limits
        )
    )


def _prevalence(value: Any) -> float:
    rate = real_number("prevalence", value)
    if not 0 <= rate <= 1:
        raise ValueError(f"prevalence must be from 0 to 1 (0.002 for 0.2%), got {value}")
    return rate


def _decoders(entries: Any) -> tuple[Choice, ...]:
    found = [choice for entry in axis("decoders", entries) for choice in choices("decoder", entry)]
    return tuple(_told_apart(found))


def _told_apart(found: list[Choice]) -> list[Choice]:
    """Number the choices whose rows would otherwise read alike, such as two lambdas."""
    seen: Counter[str] = Counter()
    named = []
    for choice in found:
        key = repr((choice.name, sorted(choice.columns().items())))
        seen[key] += 1
        name = choice.name if seen[key] == 1 else f"{choice.name} ({seen[key]})"
        named.append(dataclasses.replace(choice, name=name))
    return named
