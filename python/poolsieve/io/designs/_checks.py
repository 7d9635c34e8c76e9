"""What a design leaves out, for whoever reads, describes or pipettes it."""

from __future__ import annotations

import numpy as np

from poolsieve._errors import listed
from poolsieve.design import Design
from poolsieve.findings import Finding


def left_out(design: Design) -> list[Finding]:
    """Findings for the samples that are in no pool, and for the pools that have no sample."""
    found = []
    if samples := np.flatnonzero(design.weights == 0).tolist():
        names = listed(design.sample_ids[j] for j in samples)
        message = f"These samples need a test of their own, since they are in no pool: {names}."
        found.append(Finding("unpooled-sample", "check", message, samples=samples))
    if pools := np.flatnonzero(design.pool_sizes == 0).tolist():
        message = f"These pools are empty: {listed(design.pool_ids[i] for i in pools)}."
        found.append(Finding("empty-pool", "check", message, pools=pools))
    return found
