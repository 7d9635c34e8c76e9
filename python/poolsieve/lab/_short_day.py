"""The day's samples in a design that exists, which may have more places than there are samples."""

from __future__ import annotations

import math
from collections.abc import Sequence

from poolsieve import designs
from poolsieve._errors import listed, named
from poolsieve.design import Design
from poolsieve.designs._pipetting import channels_of
from poolsieve.designs._places import at_places, with_free_places
from poolsieve.findings import Finding
from poolsieve.io._marks import fingerprint
from poolsieve.lab._inputs import Log
from poolsieve.lab._places import Places
from poolsieve.layout import Well

_OF_ONE_DAY = ("scanned", "take_out", "put_in", "free_places", "kept_together")
_WORTH_SAYING = 0.8  # The most pools that a smaller design may take, as a share of today's.
_MOST_SAMPLES_SEARCHED = 20_000


def filled(log: Log, full: Design, places: Places, *, partial: bool) -> Design:
    """An existing design with the day's samples: by their places with several channels, and
    otherwise in order.
    """
    count, size, sheet = places.count, full.n_samples, places.pooled
    if count > size or (count < size and not partial):
        other = (
            f"give {named('partial', True)} to leave places empty"
            if count < size
            else "split the sheet"
        )
        raise ValueError(
            f"the design has {size} samples, not {count}; make a new design for these samples, "
            f"or {other}"
        )
    by_place = channels_of(full) > 1 and sheet is not None and sheet.wells is not None
    if sheet is not None and (by_place or sheet.ids != full.sample_ids[:count]):
        _check_nobody_moves(full, sheet.ids, sheet.wells if by_place else None, partial=partial)
    if sheet is not None and not by_place and sheet.ids != full.sample_ids[:count]:
        log.note(
            f"The design's samples take the sheet's ids in order: {full.sample_ids[0]} is now "
            f"{sheet.ids[0]}, and so on."
        )
    full = places.with_wells(full)
    if sheet is not None:  # What it says of an earlier day's tubes does not hold for these.
        full = full.replace(origin={k: v for k, v in full.origin.items() if k not in _OF_ONE_DAY})
    if count == size and not by_place:
        return places.with_ids(full)
    source = {"fingerprint": fingerprint(full), "samples": size, "pools": full.n_pools}
    if count < size:
        origin = {"kind": "partial", "layout": {**source, "origin": dict(full.origin)}}
        kept = {key: full.origin[key] for key in ("channels", "turned") if key in full.origin}
        numbered = full.replace(origin={**origin, "empty_pools": [], **kept})
    else:
        numbered = full
    if by_place:
        today = places.racks().fill(numbered)
    else:
        today = with_free_places(at_places(numbered, range(count)), full, range(count, size))
    if count < size:
        which = "their own" if by_place else "the first"
        message = (
            f"Today's {count:,} samples take {which} of the {size:,} places of layout "
            f"{source['fingerprint']}."
        )
        if empty := today.origin["empty_pools"]:
            message += f" These pools get no sample, and are left out: {listed(empty)}."
        log.found(Finding("short-day", "note", message), *smaller_design(full, today))
    return places.with_ids(today)


def _check_nobody_moves(
    design: Design, ids: Sequence[str], wells: Sequence[Well] | None, *, partial: bool
) -> None:
    """Refuse to move people whom the design names: they may have been pipetted already."""
    if partial and design.sample_ids == design.replace(sample_ids=None).sample_ids:
        return  # A layout's places, S1, S2, ..., are nobody.
    shared = set(ids) & set(design.sample_ids)
    if wells is not None and design.layout is not None:
        before = set(zip(design.sample_ids, design.layout.sample_wells or (), strict=True))
        shared -= {name for name, _ in before & set(zip(ids, wells, strict=True))}
    if shared:
        raise ValueError(
            f"the sample sheet has ids of the design, such as {min(shared)!r}, but is not the same "
            f"list in the same order; sort the sheet, add late tubes with {named('late')}, or "
            f"start from a design made with {named('samples')}"
        )


def smaller_design(full: Design, today: Design) -> list[Finding]:
    """A finding if far fewer pools would hold today's samples on the full layout's terms.

    Those are its weight, its largest pool and its largest overlap. The design that is named has
    been built and measured.
    """
    samples, weight = today.n_samples, int(today.weights.max())
    if samples > _MOST_SAMPLES_SEARCHED or channels_of(full) > 1:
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
