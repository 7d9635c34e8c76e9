"""A decoding as one record for each sample, for the report and the command line."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Literal, NamedTuple

from poolsieve.assay import Assay

if TYPE_CHECKING:
    from poolsieve import Decoding, Design
    from poolsieve.layout import Well

Call = Literal["positive", "retest", "negative"]


class CallRow(NamedTuple):
    """`ct` is what the sample would read if tested alone. None stands for not known."""

    sample: str
    call: Call
    probability: float | None
    ct: float | None
    well: Well | None


def call_rows(design: Design, decoding: Decoding, assay: Assay | None = None) -> list[CallRow]:
    """A row for each sample, in the design's order. Negative samples have no Ct."""
    unknown = [None] * design.n_samples
    calls: list[Call] = ["negative"] * design.n_samples
    cts: list[float | None] = list(unknown)
    assay = assay or Assay()
    for j in decoding.retest:
        calls[j] = "retest"
    for j in decoding.positive:
        calls[j] = "positive"
    if decoding.loads is not None:
        for j in (*decoding.positive, *decoding.retest):
            if 0 < decoding.loads[j] < math.inf:
                cts[j] = float(assay.ct_of(decoding.loads[j]))
    probabilities = unknown if decoding.probabilities is None else decoding.probabilities.tolist()
    wells = (design.layout and design.layout.sample_wells) or unknown
    return list(map(CallRow, design.sample_ids, calls, probabilities, cts, wells))


def probability_text(probability: float | None) -> str:
    """'97.3%'. A model is never certain, so the ends read '>99.9%' and '<0.1%'."""
    if probability is None or math.isnan(probability):
        return ""
    if probability > 0.999:
        return ">99.9%"
    return "<0.1%" if probability < 0.001 else f"{probability:.1%}"
