"""A day with fewer samples than the lab's layout has places."""

from __future__ import annotations

import dataclasses
import math
from itertools import compress

import numpy as np

from poolsieve import designs
from poolsieve._errors import listed
from poolsieve.design import Design
from poolsieve.findings import Finding
from poolsieve.io._marks import fingerprint

_WORTH_SAYING = 0.8  # The most pools that a smaller design may take, as a share of today's.
_MOST_SAMPLES_SEARCHED = 20_000


def first_places(full: Design, samples: int) -> tuple[Design, Finding]:
    """The first `samples` places of a layout. Pools keep their ids and wells; empty ones go."""
    layout = full.layout
    assert layout is not None
    pools, places = full.memberships()
    pools, places = pools[places < samples], places[places < samples]
    used = np.bincount(pools, minlength=full.n_pools) > 0
    if not used.any():
        raise ValueError(f"the first {samples} places of the layout are in no pool")
    pool_wells = tuple(compress(layout.pool_wells, used))
    plates = {well.plate for well in pool_wells}
    empty = list(compress(full.pool_ids, ~used))
    source = {"fingerprint": fingerprint(full), "samples": full.n_samples, "pools": full.n_pools}
    design = Design.from_memberships(
        (np.cumsum(used) - 1)[pools],
        places,
        pools=len(pool_wells),
        samples=samples,
        sample_ids=full.sample_ids[:samples],
        pool_ids=compress(full.pool_ids, used),
        origin={
            "kind": "partial",
            "layout": {**source, "origin": dict(full.origin)},
            "empty_pools": empty,
        },
    )
    layout = dataclasses.replace(
        layout,
        pool_wells=pool_wells,
        control_wells=tuple(well for well in layout.control_wells if well.plate in plates),
        sample_wells=layout.sample_wells and layout.sample_wells[:samples],
        sample_volumes=layout.sample_volumes and layout.sample_volumes[:samples],
    )
    message = (
        f"Today's {samples:,} samples take the first of the {full.n_samples:,} places of layout "
        f"{source['fingerprint']}."
    )
    if empty:
        message += f" These pools get no sample, and are left out: {listed(empty)}."
    return design.replace(layout=layout), Finding("short-day", "note", message)


def smaller_design(full: Design, today: Design) -> list[Finding]:
    """A finding if far fewer pools would hold today's samples on the full layout's terms.

    Those are its weight, its largest pool and its largest overlap. The design that is named has
    been built and measured.
    """
    samples, weight = today.n_samples, int(today.weights.max())
    if samples > _MOST_SAMPLES_SEARCHED:
        return []
    terms = designs.summary(full)
    pools = max(math.ceil(samples * weight / terms.max_pool_size), weight)
    while pools <= _WORTH_SAYING * today.n_pools and pools < samples:
        if _has_room(samples, pools, weight, terms.largest_overlap):
            found = designs.summary(designs.balanced(samples=samples, pools=pools, weight=weight))
            sturdy = terms.mistakable_samples or not found.mistakable_samples
            if sturdy and found.largest_overlap <= terms.largest_overlap:
                message = (
                    f"A smaller design would do as well as the full layout: these {samples:,} "
                    f"samples fit {pools:,} balanced pools of weight {weight}, not "
                    f"{today.n_pools:,}, with no larger pool or overlap. Today's emptier pools do "
                    "find weak positives a little more often."
                )
                return [Finding("smaller-design", "note", message)]
        pools += math.ceil(pools / 10)
    return []


def _has_room(samples: int, pools: int, weight: int, overlap: int) -> bool:
    """No set of `overlap` + 1 pools may belong to two samples."""
    return samples * math.comb(weight, overlap + 1) <= math.comb(pools, overlap + 1)
